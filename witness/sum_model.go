package witness

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// sampledCase builds terms through the samples of the sum, given the loop with its terms idle. A run
// stays on the sum for the given number of passes, or until that has shrunk or grown by 10¹⁰⁰.
//
// A set is the epigraph of a convex function so flat that its extra coordinate is lost in rounding.
// What is left of its projection, measured from the solution and its normal, is that function's prox.
func (w spiralSum) sampledCase(model *lure.Model, loop lmi.Loop, delta float64, passes int) (*Case, error) {
	const mostPasses, mostDecades = 100_000, 100
	if passes < 1 || passes > mostPasses {
		return nil, fmt.Errorf("%d passes are out of range: a sum of spirals is built for between 1 and %d", passes, mostPasses)
	}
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

	built, noises := &Case{Model: model, Rate: w.Rate}, make([]sampledNoise, len(pass.Steps))
	terms, values := make([]*sampled, len(loop.Classes)), w.Sum.Values
	for i, term := range model.Terms() {
		class := loop.Classes[i]
		if class.Idle() {
			built.Terms = append(built.Terms, scalarTerm(term, class.Shift.Float()))
			continue
		}
		terms[i] = newSampled(class, 2*len(spirals))
		built.Terms = append(built.Terms, terms[i].term(term))
	}
	for call, step := range pass.Steps {
		height := 0.0
		if loop.Classes[step.Term].HasValues() {
			height, values = values[0], values[1:]
		}
		for k := range int(min(float64(passes), 1+mostDecades/math.Abs(math.Log10(w.Rate)))) {
			terms[step.Term].add(at(step.Y, k), at(step.P, k), height*math.Pow(w.Rate, float64(2*k)))
			if step.E != nil {
				noises[call].add(at(step.Gradient, k), at(step.E.Times(exact.Float(delta)), k))
			}
		}
	}
	if delta > 0 {
		direct := directCalls(model)
		built.perturb = func(call int, u []float64) { noises[direct[call%len(direct)]].perturb(u) }
	}
	var err error
	if built.Start, err = startOf(slice.Make(n, func(i int) []float64 { return at(lmi.Signal(i), 0) })); err != nil {
		return nil, err
	}
	return built, nil
}

// forcedState returns the amplitude of the state that inputs of the given amplitudes keep up, at
// the frequency 1 + offset. The change of the state is given as forms in itself and the inputs.
func forcedState(change []lmi.Form, offset complex128, inputs []complex128) []complex128 {
	n := len(change)
	rows := slice.Map(change, func(f lmi.Form) []float64 { return exact.ToFloats(f.Padded(n)) })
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
