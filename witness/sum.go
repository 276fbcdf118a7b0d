package witness

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/frequency"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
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

type sumKind struct{}

func (sumKind) describe(w *Witness) string {
	switch {
	case w.Sum == nil:
		return "no witness"
	case len(w.Sum.Spirals) == 1:
		return describeSpiral(complex(1, w.Sum.Spirals[0].Tangent) / complex(1, -w.Sum.Spirals[0].Tangent))
	}
	return fmt.Sprintf("a sum of %d spirals in %d dimensions", len(w.Sum.Spirals), 2*len(w.Sum.Spirals))
}

func (sumKind) check(c *checker, w *Witness) error {
	model, _ := lmi.SystemModel(c.system, c.class) // NewLoop refuses nil
	loop, err := lmi.NewLoop(model, c.delta)
	if err != nil {
		return err
	}
	if loop, err = loop.WithIdle(w.Sum.Idle); err != nil {
		return err
	}
	return w.checkSum(loop)
}

func (w *Witness) checkSum(loop lmi.Loop) error {
	if w.Noise != (Complex{}) || w.Curvature != 0 || w.Tilt != 0 || w.Stride != 0 {
		return errors.New("the witness is a sum of spirals, which has no noise d, curvature, tilt or stride")
	}
	l, err := frequency.NewLoop(loop)
	if err != nil {
		return err
	}
	return l.CheckSum(w.sum())
}

func (w *Witness) sum() *frequency.Sum {
	s := &frequency.Sum{Rho: w.Rate, Values: w.Sum.Values}
	for _, part := range w.Sum.Spirals {
		s.Spirals = append(s.Spirals, frequency.Spiral{Tangent: part.Tangent, Amplitudes: slice.Map(part.Amplitudes, Complex.value)})
	}
	return s
}

func (sumKind) build(c *checker, w *Witness, in *Instance) error {
	model, _ := lmi.SystemModel(c.system, c.class) // NewLoop refuses nil
	loop, err := lmi.NewLoop(model, c.delta)
	if err != nil {
		return err
	}
	l, err := frequency.NewLoop(loop)
	if err != nil {
		return err
	}
	sum, level := w.sum(), math.Log(w.Rate)
	signals, size := make([][]complex128, len(sum.Spirals)), 0.0
	for j, spiral := range sum.Spirals {
		signals[j] = l.Signals(sum.Rho, spiral) // p, then b = y − p
		size = math.Hypot(size, cmplx.Abs(signals[j][0]+signals[j][1]))
	}
	in.hull = &hull{height: sum.Values[0] / size / size, decay: math.Abs(level), stride: 1}
	in.start = mat.NewDense(c.system.Order(), 2*len(signals), nil)
	noise := &orbitNoise{hull: in.hull, delta: c.delta}
	for j, spiral := range sum.Spirals {
		// Each plane is scaled so that ‖y₀‖ = 1, and turned so that y₀ lies on its first axis.
		y := signals[j][0] + signals[j][1]
		unit, angle := cmplx.Rect(1/size, -cmplx.Phase(y)), 2*math.Atan(spiral.Tangent)
		p, r := estimate.Scaled(signals[j][0]*unit, c.class.L-c.class.M), complex128(0)
		if c.delta > 0 {
			r = estimate.Scaled(spiral.Amplitudes[1]*unit, c.delta)
		}
		noise.first, noise.gradient = append(noise.first, r), math.Hypot(noise.gradient, cmplx.Abs(estimate.Scaled(y*unit, c.class.M)+p))

		// The state is the response of the loop on the flattest quadratic to the rest of its input.
		state := resolve(c.system, offsetAt(w.Rate-1, angle), complex(c.class.M, 0), c.system.B())
		if state == nil {
			return errStartingState
		}
		for i, x := range state {
			setPoint(in.start.RawRowView(i), j, x*(p+r))
		}
		if j == 0 {
			in.zeta = spiral.Zeta(sum.Rho)
		}
		if level > 0 {
			angle = -angle
		}
		in.hull.planes = append(in.hull.planes, spiralPlane{signals[j][1] * unit, angle, angle})
	}
	in.noise = noise
	return nil
}

// orbitNoise is the noise of a sum. It is bounded only over all planes together, so in one of
// them it may be too large a multiple of the gradient for a run to stay on the spirals. So it
// tells the step from the size of the gradient, and adds the error that is due there.
type orbitNoise struct {
	hull            *hull
	first           []complex128 // the error at step 0
	gradient, delta float64      // the size of the gradient there
}

func (n *orbitNoise) perturb(gradient []float64) {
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
