package horizon

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
)

// linearRun is a run in the plane, read as ℂ, on which each term has p = slope·y and each
// noise is e = Noise·answer. Whatever the classes, these are real members of them.
type linearRun struct {
	Slopes []slope        `json:"slopes"`
	Noise  exact.Number   `json:"noise"`
	Inputs []exact.Number `json:"inputs"`
}

// slope is a complex number, or ∞ for the term that allows only y = 0.
type slope struct {
	Re       exact.Number `json:"re"`
	Im       exact.Number `json:"im"`
	Infinite bool         `json:"infinite,omitempty"`
}

func (s slope) complex() exact.Complex { return exact.Complex{Re: s.Re, Im: s.Im} }

// admits reports whether the class has a member with that slope. The slope 0 of a set is the whole space.
func (t *term) admits(s slope) bool {
	switch {
	case s.Infinite:
		return !t.class.SingleValued() && s.complex().IsZero()
	case t.affine() || t.isSet():
		return s.complex().IsZero()
	}
	outside := func(sector interpolation.Sector) bool {
		if sector.High == nil {
			return s.Re.Cmp(sector.Low) < 0
		}
		return s.Im.Mul(s.Im).Cmp(squaredHeight(sector, s.Re)) > 0
	}
	return (t.rotates() || s.Im.IsZero()) && !slices.ContainsFunc(t.sectors, outside)
}

// squaredHeight returns the most that Im² can be at re in the disc of a bounded sector. It is negative beside the disc.
func squaredHeight(sector interpolation.Sector, re exact.Number) exact.Number {
	return re.Sub(sector.Low).Mul(sector.High.Sub(re))
}

// checkLinear returns an error unless the run is on members of the classes, with a solution at the origin.
func (p *Problem) checkLinear(l linearRun) error {
	if len(l.Slopes) != len(p.terms) || len(l.Inputs) != p.inputs {
		return fmt.Errorf("there are %d slopes and %d inputs where the run has %d and %d", len(l.Slopes), len(l.Inputs), len(p.terms), p.inputs)
	}
	if l.Noise.Abs().Cmp(exact.One()) > 0 {
		return errors.New("the noise is too large")
	}
	for i, t := range p.terms {
		if !t.admits(l.Slopes[i]) {
			return fmt.Errorf("slope %d is not that of a member of %v", i+1, t.declared)
		}
		if t.isSet() && !l.Slopes[i].Infinite && !t.samples[0].answer.Dot(l.Inputs).IsZero() {
			return fmt.Errorf("%.40s is the whole space, but its u* is not 0", t.declared.Name)
		}
	}
	return nil
}

// A response returns the signal w of a sample of the term, which has y + α·w and p + β·w.
type response func(term int, y, p exact.Complex, alpha, beta exact.Number) exact.Complex

func (l linearRun) respond(term int, y, p exact.Complex, alpha, beta exact.Number) exact.Complex {
	if l.Slopes[term].Infinite {
		if alpha.IsZero() { // an average of the term's points, which are all 0
			return exact.Complex{}
		}
		return y.Scale(exact.Int(-1).Quo(alpha))
	}
	slope := l.Slopes[term].complex()
	w := slope.Mul(y).Sub(p)
	if alpha.IsZero() || w.IsZero() { // a direct call has β = 1
		return w
	}
	divisor := exact.Complex{Re: beta}.Sub(slope.Scale(alpha))
	if divisor.Im.IsZero() {
		return w.Scale(exact.One().Quo(divisor.Re))
	}
	return w.Mul(divisor.Conj()).Scale(exact.One().Quo(divisor.Norm()))
}

// planar is a run in the plane, on which every function is quadratic.
type planar struct {
	vectors exact.Matrix // the problem's, perhaps rounded
	re, im  lmi.Form     // of each signal
}

// follow takes the run from the inputs to the given number of signals. Each is passed
// through shorten as soon as it is known.
func (p *Problem) follow(r planar, respond response, noise exact.Number, signals int, shorten func(exact.Number) exact.Number) planar {
	for _, o := range p.origins[:signals-p.inputs] {
		own, w := len(r.re), r.vector(o.at)
		if o.noise {
			w = w.Scale(noise)
		} else {
			w = respond(o.term, w, r.vector(o.at+1), entry(r.vectors[o.at], own), entry(r.vectors[o.at+1], own))
		}
		r.re, r.im = append(r.re, shorten(w.Re)), append(r.im, shorten(w.Im))
	}
	return r
}

// followExactly returns the first signals of a linear run.
func (p *Problem) followExactly(l linearRun, signals int) planar {
	return p.follow(planar{p.vectors, slices.Clone(l.Inputs), make(lmi.Form, p.inputs)}, l.respond, l.Noise, signals, exact.Number.Reduced)
}

func (r planar) vector(at int) exact.Complex {
	f := lmi.Form(r.vectors[at])
	return exact.Complex{Re: f.Dot(r.re), Im: f.Dot(r.im)}
}

func (r planar) inner(a, b int) exact.Number { return r.vector(a).Dot(r.vector(b)) }

// value returns h = ⟨y, p⟩/2.
func (r planar) value(at int) exact.Number { return r.inner(at, at+1).Shift(-1) }

func (r planar) evaluate(f form) exact.Number { return f.quadratic(r.inner).Add(f.linear(r.value)) }

// signals returns a row for each signal, with a second column only if the run leaves the real line.
func (r planar) signals() exact.Matrix {
	signals, rotates := make(exact.Matrix, len(r.re)), !r.im.IsZero()
	for i := range signals {
		signals[i] = []exact.Number{r.re[i]}
		if rotates {
			signals[i] = append(signals[i], r.im[i])
		}
	}
	return signals
}

// usableInputs returns the number of inputs that may differ from 0: only x₀ if a set is the whole space.
func (p *Problem) usableInputs(slopes []slope) int {
	for i, t := range p.terms {
		if t.isSet() && !slopes[i].Infinite {
			return 1
		}
	}
	return p.inputs
}

// givenKernel returns a basis of the inputs that change given in no run with the slopes and noise of l.
func (p *Problem) givenKernel(l linearRun) exact.Matrix {
	given := func(inputs lmi.Form) exact.Number {
		l.Inputs = p.padded(inputs)
		return p.followExactly(l, p.givenSignals).evaluate(p.forms[bound])
	}
	n := p.usableInputs(l.Slopes)
	q := exact.NewMatrix(n)
	for i := range n {
		q[i][i] = given(lmi.Signal(i))
		for j := range i {
			q[i][j] = given(lmi.Signal(i).Plus(lmi.Signal(j))).Sub(q[i][i]).Sub(q[j][j]).Shift(-1)
			q[j][i] = q[i][j]
		}
	}
	kernel := q.Kernel()
	for i := range kernel {
		kernel[i] = p.padded(kernel[i])
	}
	return kernel
}

func (p *Problem) padded(inputs lmi.Form) lmi.Form { return inputs.Plus(make(lmi.Form, p.inputs)) }

// corners returns the runs, without inputs, in which each term has its least or its greatest real slope.
func (p *Problem) corners() []linearRun {
	corners := []linearRun{{}}
	for _, t := range p.terms {
		var longer []linearRun
		for _, corner := range corners {
			longer = append(longer, linearRun{Slopes: append(slices.Clip(corner.Slopes), t.slope(position{}))})
			if !t.affine() {
				longer = append(longer, linearRun{Slopes: append(slices.Clip(corner.Slopes), t.slope(position{re: 1}))})
			}
		}
		corners = longer
	}
	return corners
}

// position places a slope in its class. Its real part lies the share re, in [0, 1], of the way from the
// least to the greatest, and its imaginary part is the share im, in [−1, 1], of the most that is allowed there.
type position struct{ re, im float64 }

// slope returns the linear member at the position.
func (t *term) slope(at position) (s slope) {
	// An unlimited range is divided by what the first prox does: it removes that share of its argument.
	unlimited := func(share float64) exact.Number {
		if t.step.IsZero() {
			return exact.Number{}
		}
		return exact.Float(share / (1 - share)).Quo(t.step).Rounded()
	}
	low, high := t.slopes.Low, t.slopes.High
	switch {
	case high == nil && at.re == 1:
		return slope{Infinite: true}
	case t.isSet() || t.affine():
		return s
	case high == nil:
		s.Re = low.Add(unlimited(at.re))
	default:
		s.Re = low.Add(high.Sub(low).Mul(exact.Float(at.re)))
	}
	if at.im == 0 || !t.rotates() {
		return s
	}
	if high == nil {
		const nearlyAll = 0.99 // the share 1 would be an infinite rotation, which is no slope
		s.Im = unlimited(min(math.Abs(at.im), nearlyAll))
		if at.im < 0 {
			s.Im = s.Im.Neg()
		}
		return s
	}
	height := math.Inf(1)
	for _, sector := range t.sectors {
		if sector.High != nil {
			height = min(height, squaredHeight(sector, s.Re).RootBelow())
		}
	}
	s.Im = exact.Float(height * at.im)
	return s
}
