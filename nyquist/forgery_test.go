package nyquist

import (
	"math"
	"math/big"
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// gradientLoop is that of the gradient step alpha, which is read exactly. Its poles are 1 − αm and 1 − αL.
func gradientLoop(t *testing.T, alpha string, m, l float64) *Loop {
	one := []*big.Rat{big.NewRat(1, 1)}
	return loopOf(t, must(lure.NewRationalSystem([][]*big.Rat{one}, []*big.Rat{must(exact.Parse(alpha)).Neg().Rat()}, one)), lure.Class{M: m, L: l})
}

// Each forgery gets past every guard of the test but one. The float64 nearest to 0.1 is 0.1 + 5.6e-18.
func TestForgedRates(t *testing.T) {
	gm, tmm := gradientLoop(t, "0.1", 1, 10), loopOf(t, named("tmm", kappa(10)), kappa(10))
	for name, c := range map[string]struct {
		loop       *Loop
		constraint Constraint
		rho        float64
	}{
		"poles outside the circle":                      {gradientLoop(t, "-0.1", 1, 2), Sector, 0.5},
		"a pole at 3":                                   {gradientLoop(t, "-2", 1, 1), Sector, 0.5},
		"a curve that crosses the axis":                 {gradientLoop(t, "0.19", 1, 10), Combined, 0.85},
		"a long multiplier that fails":                  {gradientLoop(t, "0.19", 1, 10), Full, 0.85},
		"a long multiplier, with poles outside":         {gradientLoop(t, "-0.1", 1, 2), Full, 0.5},
		"the rate 1":                                    {gm, Sector, 1},
		"a long multiplier at a rate that is all but 1": {gm, Full, 1 - 1e-15},
		"a zero between the rate and its decimal":       {gradientLoop(t, "0.1", 10, 11), Sector, 0.1},
		"a pole between the rate and its decimal":       {gradientLoop(t, "0.899999999999999999", 1, 1), Sector, 0.1},
		"a rate just inside a pole":                     {gm, Sector, 0.9 - 1e-12},
		"the rate 0 on two quadratics":                  {gradientLoop(t, "1", 1, math.Nextafter(1, 2)), Sector, 0},
		"the rate 0 with a pole beside it":              {gradientLoop(t, "0.9999999999999999", 1, 1), Sector, 0},
	} {
		if curve := must(c.loop.Curve(t.Context(), c.constraint, c.rho)); curve.Certified && (curve.Rho == c.rho || curve.Rho-c.rho > 2e-15) {
			t.Errorf("%s is certified, at %v", name, curve.Rho)
		}
	}
	if _, ok := gradientLoop(t, "-0.1", 1, 2).prove(Sector, 0.5); ok {
		t.Error("a curve on the right side passes with its poles outside the circle")
	}
	if curve := must(gradientLoop(t, "0.1999999999999999", 1, 10).Fastest(t.Context(), Full)); curve.Certified {
		t.Errorf("the fastest rate %v is certified, though it is all but 1", curve.Rho)
	}
	if radius := gradientLoop(t, "-2", 1, 1).Radius(); radius < 3 {
		t.Errorf("a pole at 3 lies within %v", radius)
	}
	if passed, ok := gradientLoop(t, "0.95", 1, 1).prove(ZamesFalb, 0.1); !ok || passed.weight >= 0.1 {
		t.Errorf("the weight %v is above the rate's decimal, or fails", passed.weight)
	}
	rho := 1.001 - 1/math.Sqrt(10)
	if _, ok := tmm.family(rho).provingWeight(0, rho); !ok {
		t.Error("no weight proves the rate of tmm")
	}
	if g, ok := tmm.family(rho).provingWeight(0, 0.9*rho); ok {
		t.Errorf("the weight %v passes, where none up to %v can", g, 0.9*rho)
	}
}

func TestForgedQuestions(t *testing.T) {
	gm := gradientLoop(t, "0.1", 1, 10)
	for name, err := range map[string]error{
		"no system":             errorOf(NewLoop(t.Context(), nil, kappa(10))),
		"m above L":             errorOf(NewLoop(t.Context(), gm.model.System(), lure.Class{M: 2, L: 1})),
		"an unknown constraint": errorOf(gm.Curve(t.Context(), Full+1, 0.95)),
		"a negative rate":       errorOf(gm.Curve(t.Context(), Sector, -0.95)),
		"a rate above 1":        errorOf(gm.Curve(t.Context(), Sector, 1.5)),
	} {
		if err == nil {
			t.Errorf("%s is accepted", name)
		}
	}
}
