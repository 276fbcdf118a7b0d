package lure

import (
	"fmt"
	"math/big"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
)

// Quantities writes what a checked reduction conserves, as in "x - xp + 0.1*grad(f, xp)".
func (r *Reduction) Quantities() []string {
	return slice.Map(r.Conserved, func(row []*big.Rat) string { return sumText(row, r.Names) })
}

// Invariants writes the combinations of states that no pass of the model changes, given the
// names of the states before any reduction. A model that has one has no rate below 1.
func (m *Model) Invariants(states []string) []string {
	if r := m.reduction; r != nil {
		kept, _ := r.embedding(len(r.Names))
		states = slice.Map(kept, func(i int) string { return r.Names[i] })
	}
	if len(states) != m.Order() {
		return nil
	}
	rows, _ := m.pass.a.MinusIdentity().Beside(m.pass.b).Transposed().Kernel().Echelon()
	return slice.Map(rows.Rats(), func(row []*big.Rat) string { return sumText(row, states) })
}

// answerName names a stored answer by a call that repeats it, if the state gives that call's point.
func (r *Reduction) answerName(terms []Term, a storedAnswer) string {
	term := terms[r.Pass.Terms[a.call]]
	for _, repeat := range r.Repeats {
		if (storedAnswer{repeat.Earlier, repeat.Lag}) != a || !exact.AllZero(exact.FromRats(r.Pass.D[repeat.Call])) {
			continue
		}
		point := sumText(r.Pass.C[repeat.Call], r.Names)
		switch term.Kind {
		case FunctionTerm:
			return fmt.Sprintf("grad(%s, %s)", term.Name, point)
		case MapTerm:
			return fmt.Sprintf("(%[2]s - %[1]s(%[2]s))", term.Name, point)
		default:
			return fmt.Sprintf("%s(%s)", term.Name, point)
		}
	}
	return fmt.Sprintf("(the answer of %s to call %d in pass k - %d)", term.Name, a.call+1, a.lag)
}

func sumText(weights []*big.Rat, names []string) string {
	return exact.SumText(slice.Map(exact.FromRats(weights), func(x exact.Number) string { return fmt.Sprintf("%.12g", x.Float()) }), "*", names)
}
