package witness

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/frequency"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// Sum is a run that shrinks, or grows, by exactly the witness's Rate ρ at each step. It has a spiral
// in each of J orthogonal planes, so its function is on 2J dimensions. Such runs come as near as
// one likes to the true worst-case rate, which one spiral may not.
//
// Write f = m‖·‖²/2 + (L − m)h, p = ∇h, and δe for the noise. At step k the run has
// h − ‖p‖²/2 = Value·ρ²ᵏ.
type Sum struct {
	Spirals []Part    `json:"spirals"`
	Values  []float64 `json:"values"` // one for each call of a function in a step
	// Idle lists the terms of a model that are the flattest member of their class, such as the whole
	// space or the function 0. Their calls have no amplitudes and no values.
	Idle []int `json:"idle,omitempty"`
}

// Part is the spiral of a [Sum] in one plane, read as ℂ. It turns by ω at each step, so that it is
// multiplied by ζ = ρe^(iω) = ρ(1 + i·Tangent)/(1 − i·Tangent).
type Part struct {
	Tangent    float64   `json:"tangent"`    // tan(ω/2)
	Amplitudes []Complex `json:"amplitudes"` // at step 0: p, and under noise e, of each call in turn
}

// spiralSum is the witness that a [Sum] describes.
type spiralSum struct{ *Witness }

func (w spiralSum) Describe(terms []lure.Term) string {
	if w.Sum == nil {
		return "no witness"
	}
	text := fmt.Sprintf("a sum of %d spirals in %d dimensions", len(w.Sum.Spirals), 2*len(w.Sum.Spirals))
	if len(w.Sum.Spirals) == 1 {
		text = describeSpiral(complex(1, w.Sum.Spirals[0].Tangent) / complex(1, -w.Sum.Spirals[0].Tangent))
	}
	var moving, others []string
	for i, term := range terms {
		switch {
		case slices.Contains(w.Sum.Idle, i):
			flattest := Member{Matrix: exact.Matrix{{term.Conditions().Shift}}.Rats()}
			others = append(others, flattest.describe(term.Conditions())+" for "+term.Name)
		case isSet(term):
			others = append(others, "an epigraph in one more dimension for "+term.Name)
		default:
			moving = append(moving, term.Name)
		}
	}
	if len(others) > 0 && len(moving) > 0 {
		text += " for " + strings.Join(moving, " and ")
	}
	return strings.Join(append([]string{text}, others...), ", and ")
}

func (w spiralSum) check(model *lure.Model, delta float64) error {
	loop, l, err := w.loops(model, delta)
	if err != nil {
		return err
	}
	if w.Noise != (Complex{}) || w.Curvature != 0 || w.Tilt != 0 || w.Stride != 0 {
		return errors.New("the witness is a sum of spirals, which has no noise d, curvature, tilt or stride")
	}
	if err := l.CheckSum(w.sum()); err != nil {
		return err
	}
	return w.checkEpigraphs(model.Terms(), loop)
}

// loops returns the model's loop with the sum's terms idle, in time and in frequency.
func (w spiralSum) loops(model *lure.Model, delta float64) (lmi.Loop, *frequency.Loop, error) {
	loop, err := lmi.NewLoop(model, delta)
	if err != nil {
		return loop, nil, err
	}
	if loop, err = loop.WithIdle(w.Sum.Idle); err != nil {
		return loop, nil, err
	}
	l, err := frequency.NewLoop(loop)
	return loop, l, err
}

func (w spiralSum) sum() *frequency.Sum {
	s := &frequency.Sum{Rho: w.Rate, Values: w.Sum.Values}
	for _, part := range w.Sum.Spirals {
		s.Spirals = append(s.Spirals, frequency.Spiral{Tangent: part.Tangent, Amplitudes: slice.Map(part.Amplitudes, Complex.value)})
	}
	return s
}

func (w spiralSum) build(model *lure.Model, delta float64, passes int) (*Case, error) {
	loop, l, err := w.loops(model, delta)
	if err != nil {
		return nil, err
	}
	if c, err := newOneGradient(model, delta); err == nil {
		return w.selfSimilarCase(c, l)
	}
	return w.sampledCase(model, loop, delta, passes)
}

// selfSimilarCase builds the function through all the points of the sum, so that a run stays on it for ever.
func (w spiralSum) selfSimilarCase(c *oneGradient, l *frequency.Loop) (*Case, error) {
	system, m := c.model.System(), c.flattest
	sum, level := w.sum(), math.Log(w.Rate)
	signals, size := make([][]complex128, len(sum.Spirals)), 0.0
	for j, spiral := range sum.Spirals {
		signals[j] = l.Signals(sum.Rho, spiral) // p, then b = y − p
		size = math.Hypot(size, cmplx.Abs(signals[j][0]+signals[j][1]))
	}
	h := &hull{height: sum.Values[0] / size / size, decay: math.Abs(level), stride: 1}
	noise := &orbitNoise{hull: h, delta: c.delta}
	built := &Case{
		Terms: []Term{h.function(c)}, Start: mat.NewDense(system.Order(), 2*len(signals), nil),
		Model: c.model, Rate: w.Rate, perturb: noise.perturb, costly: h.decay < costlyDecay,
	}
	for j, spiral := range sum.Spirals {
		// Each plane is scaled so that ‖y₀‖ = 1, and turned so that y₀ lies on its first axis.
		y := signals[j][0] + signals[j][1]
		unit, angle := cmplx.Rect(1/size, -cmplx.Phase(y)), 2*math.Atan(spiral.Tangent)
		p, r := estimate.Scaled(signals[j][0]*unit, c.L.Sub(c.m).Float()), complex128(0)
		if c.delta > 0 {
			r = estimate.Scaled(spiral.Amplitudes[1]*unit, c.delta)
		}
		noise.first, noise.gradient = append(noise.first, r), math.Hypot(noise.gradient, cmplx.Abs(estimate.Scaled(y*unit, m)+p))

		// The state is the response of the loop on the flattest quadratic to the rest of its input.
		state := resolve(system, offsetAt(w.Rate-1, angle), complex(m, 0), system.B())
		if state == nil {
			return nil, errStartingState
		}
		for i, x := range state {
			setPoint(built.Start.RawRowView(i), j, x*(p+r))
		}
		built.turns = append(built.turns, angle)
		if level > 0 {
			angle = -angle
		}
		h.planes = append(h.planes, spiralPlane{signals[j][1] * unit, angle, angle})
	}
	return built, nil
}

// orbitNoise is the noise of a sum. It is bounded only over all planes together, so in one of
// them it may be too large a multiple of the gradient for a run to stay on the spirals. So it
// tells the step from the size of the gradient, and adds the error that is due there.
type orbitNoise struct {
	hull            *hull
	first           []complex128 // the error at step 0
	gradient, delta float64      // the size of the gradient there
}

func (n *orbitNoise) perturb(_ int, gradient []float64) {
	size := floats.Norm(gradient, 2)
	if n.delta == 0 || size == 0 || !limit.Finite(size) {
		return
	}
	k := math.Round(-math.Log(size/n.gradient) / n.hull.decay)
	root := n.hull.root(k)
	scale := min(root*root, n.delta*size/cmplxs.Norm(n.first, 2))
	for j, p := range n.hull.planes {
		setPoint(gradient, j, pointIn(gradient, j)+estimate.Scaled(n.first[j]*p.direction(k), min(scale, math.MaxFloat64)))
	}
}
