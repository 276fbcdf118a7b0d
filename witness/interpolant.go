package witness

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/lure"
)

// Interpolant is a function of a class that is built from samples. It is safe from many goroutines.
type Interpolant struct {
	class   lure.Class
	corners [][]float64
	heights []float64
}

// NewInterpolant returns f = m‖y‖²/2 + (L − m)h, for a convex and 1-smooth h that is
// built from the given points, gradients and values. Whatever these are, f is in
// the class. If they obey the interpolation inequalities, among themselves and with
// a minimum of 0 at the origin, then h passes through them all.
func NewInterpolant(class lure.Class, points, gradients [][]float64, values []float64) (*Interpolant, error) {
	if err := class.CheckConvex(); err != nil {
		return nil, err
	}
	if len(points) == 0 || len(points[0]) == 0 {
		return nil, errors.New("the samples are missing: an interpolant needs at least one point")
	}
	if len(gradients) != len(points) || len(values) != len(points) {
		return nil, fmt.Errorf("there are %d gradients and %d values: there must be one of each for the %d points", len(gradients), len(values), len(points))
	}
	dim := len(points[0])
	f := &Interpolant{class: class, corners: [][]float64{make([]float64, dim)}, heights: []float64{0}}
	for k, y := range points {
		p := gradients[k]
		if len(y) != dim || len(p) != dim {
			return nil, fmt.Errorf("sample %d has a point of %d entries and a gradient of %d: both must have %d", k+1, len(y), len(p), dim)
		}
		corner, height := floats.SubTo(make([]float64, dim), y, p), values[k]-floats.Dot(p, p)/2
		if !limit.Finite(height, floats.Dot(corner, corner)) {
			return nil, fmt.Errorf("sample %d is not finite, or too large to square", k+1)
		}
		f.corners, f.heights = append(f.corners, corner), append(f.heights, height)
	}
	return f, nil
}

// Dim returns the number of entries of a point.
func (f *Interpolant) Dim() int { return len(f.corners[0]) }

// Value returns f(y).
func (f *Interpolant) Value(y []float64) float64 {
	h, _ := f.envelope(y)
	return f.class.M*floats.Dot(y, y)/2 + (f.class.L-f.class.M)*h
}

// Gradient sets gradient to ∇f(y). The two may be the same slice.
func (f *Interpolant) Gradient(gradient, y []float64) {
	_, p := f.envelope(y)
	floats.AddScaledTo(gradient, floats.ScaleTo(gradient, f.class.M, y), f.class.L-f.class.M, p)
}

// envelope returns h(y) and ∇h(y).
func (f *Interpolant) envelope(y []float64) (value float64, p []float64) {
	next, least := 0, math.Inf(1)
	for k, x := range f.corners {
		if cost := f.heights[k] + math.Pow(floats.Distance(y, x, 2), 2)/2; cost < least {
			next, least = k, cost
		}
	}
	face := newFace(nil, y, min(len(y)+1, len(f.corners))+1)
	for cuts := 0; next >= 0 && cuts <= 8*len(f.corners); cuts++ {
		if copy(face.next(), f.corners[next]); !face.add(f.heights[next]) {
			break
		}
		highest := face.level()
		next = -1
		for k, x := range f.corners {
			if level, rounding := face.plane(x, f.heights[k]); level-rounding > highest {
				next, highest = k, level-rounding
			}
		}
	}
	return face.value(), face.slope
}
