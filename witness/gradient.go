package witness

import (
	"cmp"
	"errors"
	"fmt"
	"math/cmplx"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/lure"
)

// oneGradient is a model whose pass is one gradient of a function in F(m, L), under the noise δ.
// Checks read m and L, which are exact, and searches read the class.
type oneGradient struct {
	exact.Transfer
	model    *lure.Model
	m, L     exact.Number
	delta    float64
	flattest float64    // m, rounded
	class    lure.Class // m and L rounded, but with a larger m if tooWide
	// tooWide says that m is 0, or so far below L that the searches cover only a part of the class.
	tooWide bool
}

// widestRatio is the κ of the part that is searched of a class that is too wide. Beyond it rounding hides m.
const widestRatio = 1e12

var errOtherShape = errors.New("a pass of the method is not one gradient of a smooth convex function")

func newOneGradient(model *lure.Model, delta float64) (*oneGradient, error) {
	if model == nil || model.System() == nil {
		return nil, errOtherShape
	}
	class := model.Terms()[0].Conditions()
	g := &oneGradient{model: model, m: class.Shift, L: class.Shift.Add(class.Gain), delta: delta}
	g.flattest = g.m.Float()
	g.class = lure.Class{M: g.flattest, L: g.L.Float()}
	if !class.SmoothConvex() || g.class.CheckConvex() != nil {
		return nil, errOtherShape
	}
	if !(delta >= 0 && limit.Finite(delta)) {
		return nil, fmt.Errorf("δ = %g is out of range: it must be finite and at least 0", delta)
	}
	g.tooWide = g.class.Check() != nil
	if g.tooWide {
		g.class.M = g.class.L / widestRatio
	}
	g.Transfer = exact.NewTransfer(model.System().Rational())
	return g, nil
}

// String names the class.
func (c *oneGradient) String() string { return lure.Class{M: c.flattest, L: c.class.L}.String() }

// curvature returns the number that a record's curvature stands for. A float64 cannot hold an m or
// an L such as 1/3, and the worst quadratic is most often there, so the nearest float64 stands for it.
func (c *oneGradient) curvature(s float64) exact.Number {
	switch s {
	case c.flattest:
		return c.m
	case c.class.L:
		return c.L
	}
	return exact.Float(s)
}

// checkCurvature returns an error unless the quadratic of a record's curvature is in the class.
func (c *oneGradient) checkCurvature(s float64) error {
	if !limit.Finite(s) || c.curvature(s).Cmp(c.m) < 0 || c.curvature(s).Cmp(c.L) > 0 {
		return fmt.Errorf("the witness's curvature %v is outside %v", s, c)
	}
	return nil
}

// loopOf is newOneGradient for a record of a kind that needs that shape.
func (w *Witness) loopOf(model *lure.Model, delta float64) (*oneGradient, error) {
	c, err := newOneGradient(model, delta)
	if errors.Is(err, errOtherShape) {
		return nil, fmt.Errorf("the witness is of kind %q, but %w: it must be linear, or a sum with its spirals", w.Kind, err)
	}
	return c, err
}

// checkZeta holds d against δ, and the rate against ζ.
func (c *oneGradient) checkZeta(w *Witness) error {
	return cmp.Or(checkNoise(w.Noise, c.delta), checkModulus(w.Rate, w.Offset))
}

// planeCase returns the case of a record in one plane, on which the state is multiplied by 1 + offset
// at each step, and the gradient is the slope times y.
func (w *Witness) planeCase(model *lure.Model, f Term, offset, slope complex128) (*Case, error) {
	gain := 1 + w.Noise.value()
	start, err := startingState(model.System(), offset, slope*gain)
	if err != nil {
		return nil, err
	}
	perturb := func(_ int, gradient []float64) { multiply(gradient, gain) }
	return &Case{Terms: []Term{f}, Start: start, Model: model, Rate: w.Rate, perturb: perturb, turns: []float64{cmplx.Phase(w.Zeta())}}, nil
}
