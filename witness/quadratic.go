package witness

import (
	"errors"
	"fmt"
	"math/cmplx"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// quadratic is the witness f = s‖y‖²/2 for one gradient.
type quadratic struct{ *Witness }

func (w quadratic) Describe([]lure.Term) string {
	return fmt.Sprintf("a quadratic of curvature %.6g", w.Curvature)
}

func (w quadratic) check(model *lure.Model, delta float64) error {
	c, err := w.loopOf(model, delta)
	if err != nil {
		return err
	}
	return w.checkOn(c)
}

func (w quadratic) checkOn(c *oneGradient) error {
	if err := c.checkZeta(w.Witness); err != nil {
		return err
	}
	if w.Tilt != 0 || w.Stride != 0 {
		return errors.New("the witness is a quadratic, which has no tilt and no stride")
	}
	if err := c.checkCurvature(w.Curvature); err != nil {
		return err
	}
	if !c.closedLoop(w.Curvature, w.Noise.value()).hasRootBeyond(w.Offset.value()) {
		return fmt.Errorf("on the witness's quadratic, of curvature %v, the method is not shown to have a pole as far out as ζ = %v", w.Curvature, w.Zeta())
	}
	return nil
}

func (w quadratic) build(model *lure.Model, delta float64, _ int) (*Case, error) {
	c, err := w.loopOf(model, delta)
	if err != nil {
		return nil, err
	}
	g, err := c.rounded()
	if err != nil {
		return nil, err
	}
	// The record's ζ lies just inside the pole that it stands for.
	search, d := quadraticSearch{g: g, class: c.class}, w.Noise.value()
	pole := search.slowest(w.Curvature, d).offset
	if estimate.NotFinite(pole) {
		return nil, errRange
	}
	return w.planeCase(model, scalarTerm(model.Terms()[0], w.Curvature), c.closedLoop(w.Curvature, d).polish(pole), complex(w.Curvature, 0))
}

// closedLoop is D − (1 + d)sN, whose roots are the eigenvalues of A + (1 + d)sBC,
// less 1. It is kept as its real and its imaginary part.
type closedLoop struct {
	re, im exact.Polynomial
}

func (c *oneGradient) closedLoop(s float64, d complex128) closedLoop {
	gain := exact.ComplexOf(d).PlusOne().Scale(c.curvature(s))
	return closedLoop{c.ClosedLoop(gain.Re), c.Numerator.Scale(gain.Im.Neg()).Trim()}
}

func (p closedLoop) degree() int { return len(p.re) - 1 }

// expand returns p(w), p′(w) and p″(w)/2, or the first count of them.
func (p closedLoop) expand(w complex128, count int) (terms [3]exact.Complex) {
	var imaginary [3]exact.Complex
	at := exact.ComplexOf(w)
	p.re.Expand(at, terms[:count])
	for i, x := range p.im.Expand(at, imaginary[:count]) {
		terms[i] = exact.Complex{Re: terms[i].Re.Sub(x.Im), Im: terms[i].Im.Add(x.Re)}
	}
	return terms
}

// hasRootBeyond reports whether p is proved to have a root z with |z| ≥ |ζ|, where
// ζ = 1 + offset. Each root with |z| < |ζ| has Re ζ/(ζ − z) > 1/2, and over the n
// roots these sum to Re ζp′/p; so Re ζp′/p ≤ n/2, or p = 0, is a proof. It holds
// just inside any root, simple or not.
func (p closedLoop) hasRootBeyond(offset complex128) bool {
	terms := p.expand(offset, 2)
	value, slope := terms[0], terms[1]
	return exact.ComplexOf(offset).PlusOne().Mul(slope).Dot(value).Shift(1).Cmp(exact.Int(p.degree()).Mul(value.Norm())) <= 0
}

// polish returns the outermost root of p in the cluster at w. It solves the local
// quadratic, so a double root, of which floating point gives half the digits, is
// found in one step.
func (p closedLoop) polish(w complex128) complex128 {
	const steps = 60     // Newton's method gains a bit a step even at a multiple root
	const cluster = 1e-4 // as a share of w: about the distance by which rounding splits a fourfold root
	for i := range steps {
		terms := p.expand(w, 3)
		step := -terms[0].Over(terms[1])
		if !terms[2].IsZero() {
			far, near := estimate.SolveQuadratic(terms[1].Over(terms[2]), terms[0].Over(terms[2]))
			step = near
			mayChangeRoot := i < steps/2 // the other half of the steps is left for converging
			if mayChangeRoot && cmplx.Abs(far) < cluster*cmplx.Abs(w) && excess(w+far) > excess(w+near) {
				step = far
			}
		}
		if estimate.NotFinite(w + step) {
			break
		}
		w = estimate.Shorten(w + step)
		if p.degree() <= 2 || cmplx.Abs(step) <= 4*roundoff*cmplx.Abs(w) {
			break
		}
	}
	return w
}
