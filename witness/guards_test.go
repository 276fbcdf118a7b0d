package witness

// Each forgery here is refused by one guard, and passes the others.

import (
	"math"
	"math/big"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
)

// atRest is the offset of ζ = 0. Every method has a pole that far out, so no later guard hides an earlier one.
var atRest = Complex{Re: -1}

func TestGuardsOfOneGradient(t *testing.T) {
	type claim struct {
		Witness
		trial
	}
	descent := trial{system: must(lure.Momentum(1.0/16, 0, 0)), class: lure.Class{M: 1, L: 10}}
	quadratic := func() claim { return claim{Witness{Kind: KindQuadratic, Offset: atRest, Curvature: 5}, descent} }
	sum := func() claim { return claim{realSum(1-5.5/16, []float64{0.5}, []float64{0.125}), descent} }
	spiral := func() claim {
		system, class, w, _ := example{"hb", 10, 0}.build(t, 1)
		return claim{*w, trial{system: system, class: class}}
	}
	for _, c := range []struct {
		name   string
		from   func() claim
		forge  func(*claim)
		reason string
	}{
		{"no system", quadratic, func(c *claim) { c.system = nil }, "no constant system"},
		{"an empty system", quadratic, func(c *claim) { c.system = new(lure.System) }, "no constant system"},
		{"a class that is not convex", quadratic, func(c *claim) { c.class.M = -1 }, "-1"},
		{"a negative δ", quadratic, func(c *claim) { c.delta = -1 }, "δ = -1"},
		{"an infinite δ", quadratic, func(c *claim) { c.delta = math.Inf(1) }, "δ = +Inf"},
		{"a quadratic with a sum", quadratic, func(c *claim) { c.Sum = new(Sum) }, "no other has"},
		{"a quadratic beyond its ζ", quadratic, func(c *claim) { c.Rate = 2 }, "claims the rate"},
		{"a quadratic with a tilt", quadratic, func(c *claim) { c.Tilt = 1 }, "no tilt"},
		{"a flat quadratic", quadratic, func(c *claim) { c.Curvature = 0.5 }, "outside"},
		{"a steep quadratic", quadratic, func(c *claim) { c.Curvature = 11 }, "outside"},
		{"a spiral whose noise cancels the gradient", spiral, func(c *claim) { c.Noise, c.delta = Complex{Re: -1}, 1 }, "cannot follow"},
		{"a sum without spirals", sum, func(c *claim) { c.Sum = nil }, "has a sum"},
		{"a sum under a huge δ", sum, func(c *claim) { c.delta = 1e7 }, "δ = 1e+07"},
		{"a sum with a noise", sum, func(c *claim) { c.Noise.Re = 1 }, "has no noise"},
		{"a sum with a curvature", sum, func(c *claim) { c.Curvature = 1 }, "has no noise"},
		{"a sum with a tilt", sum, func(c *claim) { c.Tilt = 1 }, "has no noise"},
		{"a sum with a stride", sum, func(c *claim) { c.Stride = 1 }, "has no noise"},
		{"a sum that grows", sum, func(c *claim) { c.Rate = 2 }, "with the solution"},
		{"a sum whose one term is idle", sum, func(c *claim) { c.Witness = realSum(2, nil, nil, 0) }, "at least one"},
	} {
		forged := c.from()
		if err := forged.Check(forged.system, forged.class, forged.delta); err != nil {
			t.Fatal(c.name, err)
		}
		c.forge(&forged)
		testenv.Refused(t, c.name, forged.Check(forged.system, forged.class, forged.delta), c.reason)
	}
}

// The step 1/16 on the curvature 8 halves y, whose variance is then (1/16)²/(1 − 1/4).
func TestGuardsOfASensitivity(t *testing.T) {
	short, long, class := must(lure.Momentum(1.0/16, 0, 0)), must(lure.Momentum(0.5, 0, 0)), lure.Class{M: 1, L: 10}
	deviation := math.Sqrt(1.0 / 192)
	if err := CheckSensitivity(short, class, deviation*(1-1e-15), 8); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		name             string
		system           *lure.System
		lower, curvature float64
		reason           string
	}{
		{"no system", nil, 0, 8, "no constant system"},
		{"a flat quadratic", short, 0, 0.5, "outside"},
		{"a steep quadratic", short, 0, 11, "outside"},
		{"a negative bound", short, -1, 8, "between 0 and"},
		{"a bound above the deviation", short, deviation * (1 + 1e-15), 8, "between 0 and"},
		{"a finite bound of an unstable loop", long, 0, 8, "must be infinite"},
	} {
		testenv.Refused(t, c.name, CheckSensitivity(c.system, class, c.lower, c.curvature), c.reason)
	}
}

// withMargins returns x in fixed point, plus so many margins.
func withMargins(x *big.Int, margins float64) *big.Int {
	return new(big.Int).Add(x, new(big.Int).Rsh(fixed(margins), marginBits))
}

func TestGuardsOfTheWalk(t *testing.T) {
	zero, quarterTurn := fixed(0), fixedPoint{fixed(0), fixed(0.5)}
	fourFifths := new(big.Int).Quo(fixed(4), big.NewInt(5))
	for _, c := range []struct {
		name        string
		slack, tilt *big.Int
		reason      string
	}{ // At η = i/2, g(η) = 5T/4 − 1, and T = 1/2 is enough for all later powers.
		{"a first power that fails", fixed(0.5), zero, "1 steps apart"},
		{"a first power within the margin", withMargins(fourFifths, 0.5), zero, "1 steps apart"},
		{"a minimiser within the margin", withMargins(fixed(4), 0.5), fixed(4), "minimiser"},
	} {
		walk := powerWalk{slack: c.slack, tilt: c.tilt}
		testenv.Refused(t, c.name, walk.run(quarterTurn, 1), c.reason)
	}

	walk, half := powerWalk{slack: fixed(1), tilt: zero}, fixedPoint{fixed(0.5), zero}
	if err := walk.run(half, 1); err != nil {
		t.Fatal(err)
	}
	// K = 17/8, so two steps from 1/2 sag by K/4, and by 21/16 margins for rounding.
	enough, short := withMargins(fixed(17.0/32), 1.4), withMargins(fixed(17.0/32), 1.2)
	if !walk.spans(half, 1, enough, enough) || walk.spans(half, 1, short, enough) || walk.spans(half, 1, enough, short) {
		t.Error("a block is accepted with an end too low, or refused with both high enough")
	}

	// For T = 3/4 the tail starts at 1/3, and the allowances for rounding move that inwards by two margins.
	third := new(big.Int).Quo(fixed(1), big.NewInt(3))
	for _, c := range []struct {
		name        string
		slack, tilt float64
		radius      *big.Int
		want        bool
	}{
		{"a disc inside the tail", 0.75, 0, withMargins(third, -2.25), true},
		{"a disc within the margins", 0.75, 0, withMargins(third, -1.75), false},
		{"a disc beyond the unit circle", 2, 0, fixed(4), false},
		{"a disc whose room is negative", 1, 1000, third, false},
	} {
		walk.slack, walk.tilt = fixed(c.slack), fixed(c.tilt)
		if got := walk.inTail(fixedPoint{c.radius, zero}); got != c.want {
			t.Errorf("%s is accepted: %t", c.name, got)
		}
	}
}
