package witness

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// CheckModel is [Witness.Check] for a method with any calls and terms, whose witness is a sum of spirals.
func (w *Witness) CheckModel(model *lure.Model, delta float64) error {
	loop, err := lmi.NewLoop(model, delta)
	switch {
	case err != nil:
		return err
	case w == nil:
		return errors.New("the witness is missing")
	case w.Kind != KindSum || w.Sum == nil:
		return fmt.Errorf("the witness is of kind %.40q: with these terms it must be linear, or a sum with its spirals", w.Kind)
	case !limit.Finite(w.Rate, w.Offset.Re, w.Offset.Im):
		return errNotFinite
	}
	if loop, err = loop.WithIdle(w.Sum.Idle); err != nil {
		return err
	}
	if err := w.checkSum(loop); err != nil {
		return err
	}
	return w.checkEpigraphs(model.Terms(), loop)
}

// Describe is [Witness.String] for the witness of a model with these terms. It names
// the member of each idle term, and the sets that need a dimension of their own.
func (w *Witness) Describe(terms []lure.Term) string {
	if w == nil || w.Sum == nil {
		return w.String()
	}
	var moving, others []string
	for i, term := range terms {
		switch {
		case slices.Contains(w.Sum.Idle, i):
			flattest := Member{Matrix: exact.Matrix{{term.Conditions().Shift}}.Rats()}
			others = append(others, flattest.describe(term)+" for "+term.Name)
		case isSet(term):
			others = append(others, "an epigraph in one more dimension for "+term.Name)
		default:
			moving = append(moving, term.Name)
		}
	}
	text := w.String()
	if len(others) > 0 && len(moving) > 0 {
		text += " for " + strings.Join(moving, " and ")
	}
	return strings.Join(append([]string{text}, others...), ", and ")
}

// ModelInstance checks the sum, as CheckModel does, and builds terms through its samples. A run
// stays on the sum for the given number of passes, or until that has shrunk or grown by 10¹⁰⁰.
//
// A set is the epigraph of a convex function so flat that its extra coordinate is lost in rounding.
// What is left of its projection, measured from the solution and its normal, is that function's prox.
func (w *Witness) ModelInstance(model *lure.Model, delta float64, passes int) (*ModelInstance, error) {
	const mostPasses = 100_000
	if passes < 1 || passes > mostPasses {
		return nil, fmt.Errorf("%d passes are out of range: a sum of spirals is built for between 1 and %d", passes, mostPasses)
	}
	if err := w.CheckModel(model, delta); err != nil {
		return nil, err
	}
	whole, _ := lmi.NewLoop(model, delta)
	whole, t := whole.Conditioned()
	loop, _ := whole.WithIdle(w.Sum.Idle)
	n, spirals := loop.Order(), w.sum().Spirals
	pass := loop.Pass(lmi.Signals(n), n)
	amplitudes := make([][]complex128, len(spirals)) // of the states and the inputs
	for j, spiral := range spirals {
		state := forcedState(pass.Change, spiral.Zeta(w.Rate)-1, spiral.Amplitudes)
		if state == nil {
			return nil, errStartingState
		}
		amplitudes[j] = append(state, spiral.Amplitudes...)
	}
	// at returns the vector that a form in the states and the inputs has in pass k.
	at := func(form lmi.Form, k int) []float64 {
		vector, weights := make([]float64, 2*len(spirals)), exact.ToFloats(form)
		for j, spiral := range spirals {
			var sum complex128
			for i, weight := range weights {
				sum += estimate.Scaled(amplitudes[j][i], weight)
			}
			setPoint(vector, j, sum*cmplx.Rect(math.Pow(w.Rate, float64(k)), 2*math.Atan(spiral.Tangent)*float64(k)))
		}
		return vector
	}

	in, noises := &ModelInstance{rate: w.Rate}, make([]sampledNoise, len(pass.Steps))
	terms, values := make([]*sampled, len(loop.Classes)), w.Sum.Values
	for i, class := range loop.Classes {
		if class.Idle() {
			in.terms = append(in.terms, idleTerm(class.Shift.Float()))
			continue
		}
		terms[i] = newSampled(class, 2*len(spirals))
		in.terms = append(in.terms, terms[i])
	}
	for call, step := range pass.Steps {
		height := 0.0
		if terms[step.Term].function {
			height, values = values[0], values[1:]
		}
		for k := range int(min(float64(passes), 1+100/math.Abs(math.Log10(w.Rate)))) {
			terms[step.Term].add(at(step.Y, k), at(step.P, k), height*math.Pow(w.Rate, float64(2*k)))
			if step.E != nil {
				noises[call].add(at(step.Gradient, k), at(step.E.Times(exact.Float(delta)), k))
			}
		}
	}
	if delta > 0 {
		in.perturb = func(call int, u []float64) { noises[call].perturb(u) }
	}
	state := slice.Make(n, func(i int) []float64 { return at(lmi.Signal(i), 0) })
	return in, in.setStart(state, whole, t)
}

// idleTerm is the product with a number, in any dimension.
type idleTerm float64

func (t idleTerm) answer(u, y []float64) { floats.ScaleTo(u, float64(t), y) }

func (t idleTerm) resolvent(y, v []float64, step float64) {
	floats.ScaleTo(y, 1/(1+step*float64(t)), v)
}

// forcedState returns the amplitude of the state that inputs of the given amplitudes keep up, at
// the frequency 1 + offset. The change of the state is given as forms in itself and the inputs.
func forcedState(change []lmi.Form, offset complex128, inputs []complex128) []complex128 {
	n := len(change)
	rows := slice.Map(change, func(f lmi.Form) []float64 { return exact.ToFloats(f.Plus(make(lmi.Form, n))) })
	forces := make([]complex128, n)
	for i, row := range rows {
		for j, weight := range row[n:] {
			forces[i] += estimate.Scaled(inputs[j], weight)
		}
	}
	return solveComplex(forces, func(i, j int) complex128 {
		if i == j {
			return offset - complex(rows[i][j], 0)
		}
		return complex(-rows[i][j], 0)
	})
}

// sampledNoise is the noise of one call: that of the sample whose answer is nearest, scaled to the answer.
type sampledNoise struct {
	answers, noises [][]float64
}

func (s *sampledNoise) add(u, r []float64) {
	s.answers, s.noises = append(s.answers, u), append(s.noises, r)
}

func (s *sampledNoise) perturb(u []float64) {
	nearest, least := -1, math.Inf(1)
	for i, answer := range s.answers {
		if distance := floats.Distance(answer, u, 2); distance < least {
			nearest, least = i, distance
		}
	}
	if nearest >= 0 {
		floats.AddScaled(u, floats.Norm(u, 2)/floats.Norm(s.answers[nearest], 2), s.noises[nearest])
	}
}
