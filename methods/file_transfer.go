package methods

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// decodeTransfer reads a file that gives G(z), and realises it in lowest terms in the
// controllable canonical form.
func decodeTransfer(name string, fields map[string]json.RawMessage) (Method, error) {
	const shape = `write G(z) = −0.1/(z − 1) as {"numerator": [-0.1], "denominator": [1, -1]}`
	for _, key := range []string{"A", "B", "C", "D", "output", "steps", "start"} {
		if fields[key] != nil {
			return Method{}, fmt.Errorf("the file has both a transfer function and %q, which goes with matrices: give one or the other", key)
		}
	}
	var parts [2]exact.Polynomial
	for i, key := range []string{"numerator", "denominator"} {
		if fields[key] == nil {
			return Method{}, fmt.Errorf("the key %q is missing: %s", key, shape)
		}
		coefficients, err := decodeVector(key, fields[key])
		if err != nil {
			return Method{}, err
		}
		slices.Reverse(coefficients)
		switch parts[i] = exact.Polynomial(exact.FromRats(coefficients)).Trim(); {
		case len(parts[i]) == 0:
			return Method{}, fmt.Errorf("the %s is zero: %s", key, shape)
		case len(parts[i]) > lure.MaxOrder+1 || !exact.Matrix{parts[i]}.FitsIn(maxTransferBits/len(parts[i])):
			return Method{}, fmt.Errorf("the %s is too large: its degree may be %d, and at degree %d it must fit in %d bits over one denominator", key, lure.MaxOrder, len(parts[i])-1, maxTransferBits/len(parts[i]))
		}
	}
	if len(parts[0]) >= len(parts[1]) {
		return Method{}, fmt.Errorf("the numerator has degree %d and the denominator %d: the first must be lower, since y cannot depend on the gradient taken at y", len(parts[0])-1, len(parts[1])-1)
	}
	g := exact.Transfer{Numerator: parts[0], Denominator: parts[1]}.LowestTerms()
	n := len(g.Denominator) - 1
	a, c := exact.NewMatrix(n), make([]exact.Number, n)
	for j := range n {
		a[0][j] = g.Denominator[n-1-j].Neg()
		if j > 0 {
			a[j][j-1] = exact.One()
		}
	}
	copy(c, g.Numerator)
	slices.Reverse(c)
	system, err := lure.NewRationalSystem(a.Rats(), firstState(n), exact.Rats(c))
	if err != nil {
		return Method{}, fmt.Errorf("the roots of the denominator are the eigenvalues of A, and %w", err)
	}
	return Custom(name, system), nil
}

// maxTransferBits bounds the cost of cancelling common factors.
const maxTransferBits = 8192
