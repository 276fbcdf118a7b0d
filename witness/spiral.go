package witness

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
)

type spiralKind struct{}

func (spiralKind) describe(w *Witness) string { return describeSpiral(w.Zeta()) }

func describeSpiral(zeta complex128) string {
	return fmt.Sprintf("a spiral that turns by %.4g° a step", degrees(zeta))
}

func (spiralKind) check(c *checker, w *Witness) error {
	if err := c.checkZeta(w); err != nil {
		return err
	}
	if w.Curvature != 0 {
		return errors.New("the witness is a spiral, whose curvature follows from ζ and d and must not be given")
	}
	if err := limit.Between("the witness's stride %v", w.Stride, 1, maxStride); err != nil {
		return err
	}
	point := c.spiralPoint(w)
	if point.gradient.IsZero() || point.at.IsZero() {
		return fmt.Errorf("the method cannot follow the witness's spiral: no gradient solves G(ζ)(1 + d)s = 1 at ζ = %v", w.Zeta())
	}
	v := point.p.Mul(point.b.Conj())
	if v.Re.Sign() <= 0 {
		return fmt.Errorf("the witness's spiral needs the gradient %.9g·y, which no function in %v has", point.gradient.Over(point.at), c.class)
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
		return fmt.Errorf("the witness's spiral is not shown to lie on a function in %v: %w", c.class, err)
	}
	return nil
}

func (spiralKind) build(c *checker, w *Witness, in *Instance) (err error) {
	point := c.spiralPoint(w)
	v := point.p.Mul(point.b.Conj())
	level, angle := powerLogarithm(w.Offset.value(), 1)
	if level > 0 {
		level, angle = -level, -angle
	}
	in.hull = &hull{
		planes: []spiralPlane{{point.b.Over(point.y), angle, strideTurn(w.Stride, angle)}},
		height: v.Re.Sub(v.Im.Mul(exact.Float(w.Tilt))).Over(point.y.Norm().Shift(1)),
		decay:  -level, stride: float64(w.Stride),
	}
	in.start, err = startingState(c.system, w.Offset.value(), point.gradient.Over(point.at)*(1+w.Noise.value()))
	return err
}

// spiralPoint is a point of a spiral, at two scales that need no division.
type spiralPoint struct {
	at, gradient exact.Complex // s = gradient/at = D(ζ)/((1 + d)N(ζ))
	y, p, b      exact.Complex // the signals of the class's inequality
}

func (c *checker) spiralPoint(w *Witness) spiralPoint {
	offset, class := exact.ComplexOf(w.Offset.value()), c.class.Term().Conditions()
	s := spiralPoint{at: c.Numerator.At(offset).Mul(exact.ComplexOf(w.Noise.value()).PlusOne()), gradient: c.Denominator.At(offset)}
	s.y, s.p = s.at.Scale(class.Gain), s.gradient.Sub(s.at.Scale(class.Shift))
	_, yp, pp := class.Inequalities[0].Sector()
	s.b = s.y.Scale(yp).Add(s.p.Scale(pp))
	return s
}
