package analysis

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// CheckName rebuilds the built-in method that the certificate names, so that a proof for
// one method cannot pass under the name of another. It compares the matrices to 12 digits,
// since the last ones of a formula vary between machines. Without TunedFor the name is only
// a label, and it returns nil.
func (c Certificate) CheckName() error { return checkName(c.Method, c.TunedFor, c.bracket.question) }

func checkName(name string, tunedFor *lure.Class, q question) error {
	if tunedFor == nil {
		return nil
	}
	named, err := builtIn(name, methods.Setup{Class: *tunedFor})
	if err != nil {
		return err
	}
	if q.model == nil || named.Model() == nil {
		return fmt.Errorf("the matrices are not those of %s tuned for %v", named.Name(), *tunedFor)
	}
	got, want := fullPass(q.model), fullPass(named.Model())
	got = withoutCancellation(got, want)
	alike := func(a, b *big.Rat) bool {
		x, y := exact.Rat(a).Float(), exact.Rat(b).Float()
		return math.Abs(x-y) <= 1e-12*math.Abs(y)
	}
	entries := func(p lure.Pass) []*big.Rat { return slices.Concat(slices.Concat(p.A, p.B, p.C, p.D)...) }
	if r := q.model.Reduction(); r != nil { // the claim then depends on the start too
		found := named.Model().Noiseless().Reduction()
		if found == nil || !slices.EqualFunc(rowsOf(lure.Run{Start: r.Start}), rowsOf(lure.Run{Start: found.Start}), alikeRows) {
			return fmt.Errorf("the start is not that of %s tuned for %v", named.Name(), *tunedFor)
		}
	}
	if !slices.Equal(got.Terms, want.Terms) || !slices.EqualFunc(entries(got), entries(want), alike) {
		return fmt.Errorf("the matrices are not those of %s tuned for %v", named.Name(), *tunedFor)
	}
	return nil
}

// cancellation is what rounding can leave in an entry that is a difference, such as 1 − τ, as
// a share of the largest entry of its matrix: a few units in the last place of that.
const cancellation = 0x1p-49

// withoutCancellation returns got with the entries of want wherever only that parts the two. A
// small entry has few right digits, and two ways to compute it, as in two releases, differ in the rest.
func withoutCancellation(got, want lure.Pass) lure.Pass {
	merge := func(got, want [][]*big.Rat) [][]*big.Rat {
		allowed := cancellation * floats.Norm(exact.ToFloats(exact.FromRats(slices.Concat(want...))), math.Inf(1))
		merged := slice.Map(got, slices.Clone)
		for i := range min(len(got), len(want)) {
			for j := range min(len(got[i]), len(want[i])) {
				if math.Abs(exact.Rat(got[i][j]).Float()-exact.Rat(want[i][j]).Float()) <= allowed {
					merged[i][j] = want[i][j]
				}
			}
		}
		return merged
	}
	got.A, got.B, got.C = merge(got.A, want.A), merge(got.B, want.B), merge(got.C, want.C)
	return got
}

// builtIn is [methods.Parse] for a name from a file, which must not lead to another file.
func builtIn(name string, setup methods.Setup) (methods.Method, error) {
	entry, _, _ := strings.Cut(name, ":")
	if _, err := methods.Lookup(entry); err != nil {
		return methods.Method{}, fmt.Errorf("the method %.40q is said to be built in, but is not", name)
	}
	return methods.Parse(name, setup)
}
