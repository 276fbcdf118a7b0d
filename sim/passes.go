package sim

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/problem"
)

// passes is the state of a method of several calls or terms.
type passes struct {
	// There is one of each for each term of the method. The output takes no noise.
	terms, exactTerms []problem.Term
	set               problem.Set
	mapping           *gradientMapping // nil unless the run adds the projections
	yield             lure.NextPass
	output            *lure.RoundedPass // nil once point holds its result
	state, previous   [][]float64
	vectors           [][]float64 // the states, and then the results of a pass
	results           [][]float64
	argument, point   []float64
}

// beginPasses gives the method its terms, and makes its start.
func (r *Runner) beginPasses(iteration *lure.Iteration, p *problem.Problem, options Options) error {
	given, mapped := r.oracle.Terms(), needsMapping(iteration, p)
	if mapped {
		given = given[:1]
	}
	terms, noisy, err := bind(iteration, given, p.IsSum())
	if err != nil {
		return err
	}
	start, yield := iteration.Rounded()
	s := &passes{terms: slices.Clone(terms), exactTerms: terms, set: p.Set(), yield: yield, argument: p.Start(), point: p.Start()}
	if mapped {
		s.mapping = newGradientMapping(iteration.Terms[0], p)
	}
	if r.passes = s; noisy >= 0 {
		s.terms[noisy].Answer = func(dst, y []float64) {
			if r.queryOracle(dst, y); r.observe != nil {
				r.observe(y, dst)
			}
		}
	} else if !options.exact(p) {
		return errors.New("noise enters gradients, and the method takes none: leave the noise out")
	}
	for range start.Next {
		s.state, s.previous = append(s.state, make([]float64, p.Dim())), append(s.previous, make([]float64, p.Dim()))
	}
	if options.State == nil {
		return s.take(s.state, &start, [][]float64{p.Start()}, s.terms, nil)
	}
	for i, row := range s.state {
		mat.Row(row, i, options.State)
	}
	return nil
}

func (r *Runner) takePass() bool {
	var pass *lure.RoundedPass
	s := r.passes
	if r.err == nil {
		pass, s.output, r.err = s.yield()
	}
	if r.err == nil {
		s.state, s.previous = s.previous, s.state
		r.err = s.take(s.state, pass, s.previous, s.terms, firstPoint(s.output))
	}
	if r.err != nil {
		s.output = nil
		return false
	}
	r.steps++
	return true
}

// passOutput returns the reported point, whose calls it makes once a step at most.
func (r *Runner) passOutput() []float64 {
	s := r.passes
	if s.output != nil {
		s.output, r.err = nil, s.take([][]float64{s.point}, s.output, s.state, s.exactTerms, []float64{1})
	}
	return s.point
}

// take makes the calls of a pass from a state, and writes its rows to next. The point that
// follows the pass has the given weights on those rows, which are nil if it is not known.
func (p *passes) take(next [][]float64, pass *lure.RoundedPass, state [][]float64, terms []problem.Term, following []float64) error {
	p.vectors = append(p.vectors[:0], state...)
	for i, call := range pass.Calls {
		if i == len(p.results) {
			p.results = append(p.results, make([]float64, len(p.argument)))
		}
		combine(p.argument, call.Argument, p.vectors)
		if term := &terms[call.Term]; call.Step == 0 {
			term.Answer(p.results[i], p.argument)
		} else if err := term.Prox(p.results[i], p.argument, call.Step); err != nil {
			return fmt.Errorf("the prox of %s: %w", term.Class.Name, err)
		}
		p.vectors = append(p.vectors, p.results[i])
		if p.mapping != nil {
			p.mapping.replace(p.vectors, p.argument, p.mapping.pointAfter(pass, i, following))
		}
	}
	for i, row := range pass.Next {
		combine(next[i], row, p.vectors)
	}
	return nil
}

func combine(dst, weights []float64, vectors [][]float64) {
	clear(dst)
	for i, weight := range weights {
		if weight != 0 {
			floats.AddScaled(dst, weight, vectors[i])
		}
	}
}
