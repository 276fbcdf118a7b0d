package horizon

import (
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
)

// Sample is a call in the worst run, with x* = 0 and given = 1. Answer is the gradient,
// normal vector or operator's value at Point.
type Sample struct {
	Point, Answer []float64
	Value         float64 // f(Point) − f(x*), for a function

	p []float64 // the class's own signal
	h float64   // and its value
}

// Path is the run of a witness, rounded.
type Path struct {
	Start   []float64
	Samples [][]Sample  // of each term, the solution first
	Noises  [][]float64 // the error r in each direct call, or nil if δ = 0
}

func (p *Problem) path(a *attained) (path Path) {
	scale := exact.One()
	if a.given.Sign() > 0 {
		half := a.given.Exponent() / 2
		scale = exact.Float(1 / math.Sqrt(a.given.Shift(-2*half).Float())).Shift(-half)
	}
	forms := append(slices.Clip(p.vectors), lmi.Signal(0))
	for _, t := range p.terms {
		forms = append(forms, t.samples[0].answer)
	}
	vectors := forms.Times(a.signals)
	for _, v := range vectors {
		for i, x := range v {
			v[i] = x.Rounded().Mul(scale)
		}
	}
	path.Start = exact.ToFloats(vectors[len(p.vectors)])
	for index, t := range p.terms {
		star, samples := lmi.Form(vectors[len(p.vectors)+1+index]), make([]Sample, len(t.samples))
		shift, gain := t.class.Shift.Rounded(), t.class.Gain.Rounded()
		for i, s := range t.samples {
			y, own := lmi.Form(vectors[s.y]), lmi.Form(vectors[s.p])
			answer := own
			if t.samples[0].p == 0 {
				answer = star.PlusTimes(shift, y).PlusTimes(gain, own)
			}
			samples[i] = Sample{Point: exact.ToFloats(y), Answer: exact.ToFloats(answer), p: exact.ToFloats(own)}
			if t.class.HasValues() && i > 0 {
				h := a.value(s.y).Rounded().Mul(scale).Mul(scale)
				samples[i].h, samples[i].Value = h.Float(), star.PlusTimes(shift.Shift(-1), y).Dot(y).Add(gain.Mul(h)).Float()
			}
		}
		path.Samples = append(path.Samples, samples)
	}
	for _, e := range p.noises {
		path.Noises = append(path.Noises, exact.ToFloats(lmi.Form(vectors[e]).Times(p.delta)))
	}
	return path
}

// finite reports whether the run is within the range of a float64.
func (path Path) finite() bool {
	all := append(dense.Rows{path.Start}, path.Noises...)
	for _, s := range slices.Concat(path.Samples...) {
		all = append(all, s.Point, s.Answer, s.p, []float64{s.Value, s.h})
	}
	return all.Finite()
}

// Smooth returns the samples of h, where the first term is f = m‖·‖²/2 + (L − m)h. The solution is
// among them only if there is no other.
func (path Path) Smooth() (points, gradients [][]float64, values []float64) {
	if len(path.Samples) == 0 {
		return nil, nil, nil
	}
	for _, s := range path.Samples[0][min(1, len(path.Samples[0])-1):] {
		points, gradients, values = append(points, s.Point), append(gradients, s.p), append(values, s.h)
	}
	return points, gradients, values
}
