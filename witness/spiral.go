package witness

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/lure"
)

// spiral is a witness for one gradient whose function is the same at each turn and scaling by ζ.
type spiral struct{ *Witness }

func (w spiral) Describe([]lure.Term) string { return describeSpiral(w.Zeta()) }

func describeSpiral(zeta complex128) string {
	return fmt.Sprintf("a spiral that turns by %.4g° a step", degrees(zeta))
}

func (w spiral) check(model *lure.Model, delta float64) error {
	c, err := w.loopOf(model, delta)
	if err != nil {
		return err
	}
	return w.checkOn(c)
}

func (w spiral) checkOn(c *oneGradient) error {
	if err := c.checkZeta(w.Witness); err != nil {
		return err
	}
	if w.Curvature != 0 {
		return errors.New("the witness is a spiral, whose curvature follows from ζ and d and must not be given")
	}
	if err := limit.Between("the witness's stride %v", w.Stride, 1, maxStride); err != nil {
		return err
	}
	point := c.spiralPoint(w.Witness)
	if point.gradient.IsZero() || point.at.IsZero() {
		return fmt.Errorf("the method cannot follow the witness's spiral: no gradient solves G(ζ)(1 + d)s = 1 at ζ = %v", w.Zeta())
	}
	v := point.p.Mul(point.b.Conj())
	if v.Re.Sign() <= 0 {
		return fmt.Errorf("the witness's spiral needs the gradient %.9g·y, which no function in %v has", point.gradient.Over(point.at), c)
	}
	slack := new(big.Int).Lsh(big.NewInt(1), maxSlackBits+fractionBits)
	if v.Re.Cmp(v.Im.Abs().Shift(maxSlackBits)) < 0 {
		slack = fixedQuotient(v.Re, v.Im.Abs())
	}
	eta, norm := exact.ComplexOf(w.Offset.value()).PlusOne(), exact.One()
	switch eta.Norm().Cmp(norm) {
	case 0:
		return fmt.Errorf("the witness's ζ = %v lies on the unit circle: a spiral must shrink or grow", w.Zeta())
	case 1:
		eta, norm = eta.Conj(), eta.Norm()
	}
	walk := powerWalk{slack: slack, tilt: fixedQuotient(exact.Float(w.Tilt), exact.One())}
	if err := walk.run(fixedPoint{fixedQuotient(eta.Re, norm), fixedQuotient(eta.Im, norm)}, w.Stride); err != nil {
		return fmt.Errorf("the witness's spiral is not shown to lie on a function in %v: %w", c, err)
	}
	return nil
}

func (w spiral) build(model *lure.Model, delta float64, _ int) (*Case, error) {
	c, err := w.loopOf(model, delta)
	if err != nil {
		return nil, err
	}
	point := c.spiralPoint(w.Witness)
	v := point.p.Mul(point.b.Conj())
	level, angle := powerLogarithm(w.Offset.value(), 1)
	if level > 0 {
		level, angle = -level, -angle
	}
	h := &hull{
		planes: []spiralPlane{{point.b.Over(point.y), angle, strideTurn(w.Stride, angle)}},
		height: v.Re.Sub(v.Im.Mul(exact.Float(w.Tilt))).Over(point.y.Norm().Shift(1)),
		decay:  -level, stride: float64(w.Stride),
	}
	built, err := w.planeCase(model, h.function(c), w.Offset.value(), point.gradient.Over(point.at))
	if err == nil {
		built.costly = h.decay < costlyDecay
	}
	return built, err
}

// isUnstableSpiral reports whether rounding would shake a run off a checked bound's spiral; see [Options.Stable].
func isUnstableSpiral(bound Bound, model *lure.Model, delta float64) bool {
	if w, ok := bound.(*Witness); !ok || w.Kind != KindSpiral {
		return false
	}
	c, err := newOneGradient(model, delta)
	return err == nil && !c.tooWide && stableTolerance*c.class.Kappa() > defaultTolerance
}

// spiralPoint is a point of a spiral, at two scales that need no division.
type spiralPoint struct {
	at, gradient exact.Complex // s = gradient/at = D(ζ)/((1 + d)N(ζ))
	y, p, b      exact.Complex // p = ∇h(y) and b = y − p, where f = m‖·‖²/2 + (L − m)h
}

func (c *oneGradient) spiralPoint(w *Witness) spiralPoint {
	offset := exact.ComplexOf(w.Offset.value())
	s := spiralPoint{at: c.Numerator.At(offset).Mul(exact.ComplexOf(w.Noise.value()).PlusOne()), gradient: c.Denominator.At(offset)}
	s.y, s.p = s.at.Scale(c.L.Sub(c.m)), s.gradient.Sub(s.at.Scale(c.m))
	s.b = s.y.Sub(s.p)
	return s
}
