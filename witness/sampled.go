package witness

import (
	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/interpolation"
)

// sampled is a term through samples (y, p) that obey the one inequality of its class.
//
// A function has p ∈ ∂q(b), where b is y − p if it is smooth and y if not, and q is the lower
// convex hull of the samples' heights over their b. An operator answers with the p that is
// furthest inside its inequality with every sample; by Kirszbraun's theorem one obeys them all.
type sampled struct {
	function    bool
	shift, gain float64
	yy, yp, pp  float64 // the class's sector
	y, p        [][]float64
	heights     []float64
}

// newSampled starts with the solution as its only sample.
func newSampled(class interpolation.Class, dim int) *sampled {
	yy, yp, pp := class.Inequalities[0].Sector()
	s := &sampled{function: class.HasValues(), shift: class.Shift.Float(), gain: class.Gain.Float(), yy: yy.Float(), yp: yp.Float(), pp: pp.Float()}
	s.add(make([]float64, dim), make([]float64, dim), 0)
	return s
}

func (s *sampled) add(y, p []float64, height float64) {
	s.y, s.p, s.heights = append(s.y, y), append(s.p, p), append(s.heights, height)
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

// signal returns the p at the point y = v + cp, for c ≤ 0.
func (s *sampled) signal(v []float64, c float64) []float64 {
	f := Interpolant{corners: dense.NewRows(len(s.y), len(v)), heights: make([]float64, len(s.y))}
	if s.function {
		t := -s.pp - c // v = b + tp, so tp is the slope of the envelope of tq
		for i, corner := range f.corners {
			floats.AddScaledTo(corner, s.y[i], s.pp, s.p[i])
			f.heights[i] = t * s.heights[i]
		}
		_, slope := f.envelope(v)
		return floats.ScaleTo(slope, 1/t, slope)
	}
	// Each sample confines p to a ball, and the envelope at 0 gives the point of least greatest power.
	a := -(c*c*s.yy + c*s.yp + s.pp)
	lean := (2*c*s.yy + s.yp) / (2 * a)
	for i, corner := range f.corners {
		floats.AddScaled(floats.SubTo(corner, v, s.y[i]), c, s.p[i])
		squaredRadius := (lean*lean + s.yy/a) * floats.Dot(corner, corner)
		floats.Sub(floats.ScaleTo(corner, -lean, corner), s.p[i])
		f.heights[i] = (squaredRadius - floats.Dot(corner, corner)) / 2
	}
	_, p := f.envelope(make([]float64, len(v)))
	return p
}
