package iqc_test

import (
	"math/big"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/iqc"
	"github.com/lureopt/lureopt/lure"
)

// Each forgery gets past every guard of the check but one. The released functions reach them all, and can also give a noise twice.
func TestForgedProofs(t *testing.T) {
	type constraints = []iqc.Constraint
	class, sector, offByOne := lure.Class{M: 1, L: 2}, iqc.Sector(), iqc.ZamesFalb(1)
	step := func(alpha float64) *lure.System {
		return testenv.Must(lure.NewSystem(mat.NewDense(1, 1, []float64{1}), []float64{-alpha}, []float64{1}))
	}
	descent, tiny := step(0.5), big.NewRat(-1, 1e18)
	found := testenv.Must(iqc.Rate(t.Context(), descent, class, constraints{offByOne}, iqc.Options{Lower: 0.75}))
	diagonal, half := [][]*big.Rat{{big.NewRat(1, 1), nil}, {nil, big.NewRat(1, 1000)}}, big.NewRat(1, 2)
	for name, c := range map[string]struct {
		system      *lure.System
		constraints constraints
		proof       iqc.Proof
		honest      bool
	}{
		"the sector alone":              {descent, constraints{sector, offByOne}, iqc.Proof{Rho: 0.75, P: diagonal, Multipliers: []*big.Rat{half, nil}}, true},
		"Zames–Falb alone":              {descent, constraints{sector, offByOne}, iqc.Proof{Rho: found.Rho, P: found.P, Multipliers: []*big.Rat{nil, found.Multipliers[0]}}, true},
		"a negative Zames–Falb weight":  {descent, constraints{sector, offByOne}, iqc.Proof{Rho: 0.75, P: diagonal, Multipliers: []*big.Rat{half, tiny}}, false},
		"a negative sector weight":      {descent, constraints{sector, offByOne}, iqc.Proof{Rho: found.Rho, P: found.P, Multipliers: []*big.Rat{tiny, found.Multipliers[0]}}, false},
		"a negative V that decreases":   {step(-0.5), constraints{sector}, iqc.Proof{Rho: 0.75, P: [][]*big.Rat{{big.NewRat(-1, 1)}}, Multipliers: []*big.Rat{big.NewRat(3, 2)}}, false},
		"noise that a second one hides": {descent, constraints{sector, offByOne, iqc.RelativeNoise(2), iqc.RelativeNoise(0)}, iqc.Proof{Rho: 0.75, P: diagonal, Multipliers: []*big.Rat{half, nil}}, false},
	} {
		if err := c.proof.Check(c.system, class, c.constraints); (err == nil) != c.honest {
			t.Errorf("%s: %v", name, err)
		}
	}
	for _, c := range []constraints{{sector, iqc.ZamesFalb(0)}, {iqc.ZamesFalb(iqc.MaxOrder + 1)}, {iqc.RelativeNoise(0.1)}} {
		if _, err := iqc.Problem(t.Context(), descent, class, c, 0.75); err == nil {
			t.Errorf("the constraints %v are accepted", c)
		}
	}
}
