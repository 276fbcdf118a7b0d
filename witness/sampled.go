package witness

import (
	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/lure"
)

// sampled is a member of an exact class through samples (y, p), with u = shift·y + gain·p.
//
// A function or a set has p ∈ ∂q(b), where b is y − p if it is smooth and y if not, and q is the lower
// convex hull of the samples' heights over their b. An operator answers with the p that is
// furthest inside its sector with every sample; by Kirszbraun's theorem one is inside with them all.
type sampled struct {
	operator    bool
	shift, gain float64
	yy, yp, pp  float64 // the sector is yy‖Δy‖² + yp⟨Δy, Δp⟩ + pp‖Δp‖² ≥ 0
	y, p        dense.Rows
	heights     []float64
}

// newSampled starts with the solution as its only sample.
func newSampled(class interpolation.Class, dim int) *sampled {
	s := &sampled{operator: class.Members == interpolation.Matrices, shift: class.Shift.Float(), gain: class.Gain.Float()}
	slopes := class.Slopes()
	ofP := func(slope exact.Number) float64 { return slope.Sub(class.Shift).Quo(class.Gain).Float() }
	switch {
	case class.SmoothConvex(): // also where the gain is 0
		s.yp, s.pp = 1, -1
	case slopes.High == nil:
		s.yy, s.yp = -ofP(slopes.Low), 1
	default:
		low, high := ofP(slopes.Low), ofP(*slopes.High)
		s.yy, s.yp, s.pp = -low*high, low+high, -1
	}
	s.add(make([]float64, dim), make([]float64, dim), 0)
	return s
}

func (s *sampled) add(y, p []float64, height float64) {
	s.y, s.p, s.heights = append(s.y, y), append(s.p, p), append(s.heights, height)
}

func (s *sampled) term(class lure.Term) Term {
	t := Term{Class: class, Answer: s.answer, Resolvent: s.resolvent}
	if isSmoothFunction(class.Conditions()) {
		t.Value = s.value
	}
	return t
}

// value is for a smooth function.
func (s *sampled) value(y []float64) float64 {
	h, _ := s.hull(1).envelope(y)
	return s.shift*floats.Dot(y, y)/2 + s.gain*h
}

func (s *sampled) answer(u, y []float64) {
	p := s.signal(y, 0)
	floats.AddScaledTo(u, floats.ScaleTo(u, s.shift, y), s.gain, p)
}

func (s *sampled) resolvent(y, v []float64, step float64) {
	floats.ScaleTo(y, 1/(1+step*s.shift), v)
	c := -step * s.gain / (1 + step*s.shift)
	floats.AddScaled(y, c, s.signal(y, c))
}

// hull returns the corners of t·q.
func (s *sampled) hull(t float64) finiteHull {
	h := newFiniteHull(len(s.y), len(s.y[0]))
	for i, corner := range h.corners {
		floats.AddScaledTo(corner, s.y[i], s.pp, s.p[i])
		h.heights[i] = t * s.heights[i]
	}
	return h
}

// signal returns the p at the point y = v + cp, for c ≤ 0.
func (s *sampled) signal(v []float64, c float64) []float64 {
	if !s.operator {
		t := -s.pp - c // v = b + tp, so tp is the slope of the envelope of tq
		_, slope := s.hull(t).envelope(v)
		return floats.ScaleTo(slope, 1/t, slope)
	}
	// Each sample confines p to a ball, and the envelope at 0 gives the point of least greatest power.
	balls := newFiniteHull(len(s.y), len(v))
	a := -(c*c*s.yy + c*s.yp + s.pp)
	lean := (2*c*s.yy + s.yp) / (2 * a)
	for i, corner := range balls.corners {
		floats.AddScaled(floats.SubTo(corner, v, s.y[i]), c, s.p[i])
		squaredRadius := (lean*lean + s.yy/a) * floats.Dot(corner, corner)
		floats.Sub(floats.ScaleTo(corner, -lean, corner), s.p[i])
		balls.heights[i] = (squaredRadius - floats.Dot(corner, corner)) / 2
	}
	_, p := balls.envelope(make([]float64, len(v)))
	return p
}
