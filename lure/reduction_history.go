package lure

import (
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
)

// history is the start and two windows of a run. Each vector is a row of weights on x₀ and
// on the answers of the different calls, so what holds of the rows holds on every problem.
type history struct {
	window     int
	afterFirst exact.Matrix // the state after the first window
	samples    [][]*sample  // by pass and call
}

// sample is a point with its answer, and the pass and the call that made it. The start is pass −1.
type sample struct {
	term, pass, call int
	point, answer    []exact.Number
}

// unroll returns the history of the full pass. With no window, every call has an answer of its own.
// It takes the rows of x₀ and the answers from basis, which for a proof is [exact.Identity].
func (r *Reduction) unroll(basis func(signals int) exact.Matrix) (history, error) {
	h, pass := history{window: r.Window}, r.Pass.exact()
	signals := basis(1 + len(r.Start.Terms) + 2*r.Window*len(pass.terms))
	var known []*sample
	take := func(k int, p exactPass, state exact.Matrix) (next exact.Matrix, samples []*sample) {
		inputs := slices.Clone(state)
		for i, term := range p.terms {
			argument := exact.Polynomial(exact.Matrix{slices.Concat(p.c[i], p.d[i][:i])}.Times(inputs)[0])
			point := func(answer []exact.Number) []exact.Number { return argument.PlusTimes(p.d[i][i], answer) }
			// A call has one outcome, so a sample that solves its equation is that outcome.
			j := slices.IndexFunc(known, func(s *sample) bool { return r.Window > 0 && s.term == term && equal(s.point, point(s.answer)) })
			if j < 0 {
				j = len(known)
				known = append(known, &sample{term, k, i, point(signals[1+j]), signals[1+j]})
			}
			inputs, samples = append(inputs, known[j].answer), append(samples, known[j])
		}
		return reduced(p.a.Beside(p.b).Times(inputs)), samples
	}
	state, _ := take(-1, r.Start.exact(), signals[:1])
	h.afterFirst, h.samples = state, make([][]*sample, 2*r.Window)
	for k := range h.samples {
		if !r.affords(state) {
			return history{}, errReductionTooLong
		}
		if k == r.Window {
			h.afterFirst = state
		}
		state, h.samples[k] = take(k, pass, state)
	}
	return h, nil
}

// state returns the states and the stored answers after the first window.
func (h history) state(e extension) exact.Matrix {
	state := slices.Clone(h.afterFirst)
	for _, a := range e.stored {
		state = append(state, h.samples[h.window-a.lag][a.call].answer)
	}
	return state
}
