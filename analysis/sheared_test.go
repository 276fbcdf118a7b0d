package analysis_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
)

func TestAShearCostsNoProof(t *testing.T) {
	class := classOf(10)
	plain := methodOf(t, "momentum:alpha=0.1,beta=0.5,gamma=0.5", class).System()
	rational := func(stage lure.RationalStage) *lure.System {
		system, err := lure.NewRationalSystem(stage.A, stage.B, stage.C)
		if err != nil {
			t.Fatal(err)
		}
		return system
	}
	// The same method with a third state, which nothing drives and y does not see.
	a, b, c := plain.Rational()
	zero, huge := new(big.Rat), exact.Float(1e25).Quo(exact.Int(7))
	hidden := rational(lure.RationalStage{A: [][]*big.Rat{append(a[0], zero), append(a[1], zero), {zero, zero, big.NewRat(1, 3)}}, B: append(b, zero), C: append(c, zero)})
	for name, system := range map[string]*lure.System{
		"sheared.json":  methodOf(t, testenv.Case(t, "faults/sheared.json"), class).System(),
		"by 1e100":      rational(sheared(plain, []shear{{0, 1, exact.Float(1e100)}})),
		"both ways":     rational(sheared(plain, []shear{{0, 1, huge}, {1, 0, huge}})),
		"a hidden mode": rational(sheared(hidden, []shear{{0, 2, huge}, {2, 1, huge}, {1, 0, exact.Int(1000)}})),
	} {
		for _, options := range []analysis.Options{{}, {Analysis: analysis.Lyapunov, Lift: 1, Delta: 0.1}} {
			got, want := bracketOf(t, system, class, options), bracketOf(t, plain, class, options)
			if !(math.Abs(got.Upper-want.Upper) < 1e-6 && math.Abs(got.Lower-want.Lower) < 1e-6) {
				t.Errorf("%s: %v, want %v", name, got, want)
			}
			if claim, err := verified(encoded(t, got)); err != nil || claim.System.String() != system.String() {
				t.Errorf("%s: the certificate is about %v: %v", name, claim.System, err)
			}
		}
	}
}
