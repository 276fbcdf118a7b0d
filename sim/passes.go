package sim

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/problem"
)

// takeStart sets the state from the starting point x.
func (r *Runner) takeStart(start *lure.RoundedPass, x []float64) error {
	vectors := append([][]float64{x}, r.results(start)...)
	if err := r.makeCalls(start, vectors, r.terms, nil, nil); err != nil {
		return err
	}
	for i, row := range start.Next {
		copy(r.state.Row(i), dense.Combine(r.state.Row(i), row, vectors))
	}
	return nil
}

// takePass takes the next pass of the phase, and reports whether it could.
func (r *Runner) takePass() bool {
	if r.err != nil {
		return false
	}
	pass, output, err := r.phase.next()
	if err != nil {
		if !errors.Is(err, io.EOF) {
			r.err = err
		}
		return false
	}
	results, query := r.results(pass), r.query
	r.pass, r.output, r.query, r.reported = pass, output, nil, nil
	if r.err = r.makeCalls(pass, r.vectors[:r.order+len(results)], r.terms, query, firstPoint(output)); r.err != nil {
		return false
	}
	hooksMoveState := r.constraint != nil || r.comparison != nil
	if pass.Ahead != nil && !hooksMoveState {
		r.query = r.state.TakeAndRead(pass, results, pass.Ahead)
		results[0], r.buffers.argument = r.buffers.argument, results[0] // the next call must not write over its query
		return true
	}
	r.state.Take(pass, results)
	if r.constraint != nil {
		r.err = r.constraint.apply(r.state, pass, output.Next[0], results[0])
	}
	return r.err == nil
}

// takeOutput returns the reported point.
func (r *Runner) takeOutput() []float64 {
	if len(r.output.Calls) > 0 {
		count := r.order + len(r.results(r.output))
		r.err = cmp.Or(r.err, r.makeCalls(r.output, r.vectors[:count], r.exactTerms, nil, []float64{1}))
	}
	return dense.Combine(r.buffers.point, r.output.Next[0], r.vectors)
}

// results returns a vector for each call of a pass, which it makes the first time.
func (r *Runner) results(pass *lure.RoundedPass) [][]float64 {
	for len(r.vectors) < r.order+len(pass.Calls) {
		r.vectors = append(r.vectors, make([]float64, len(r.buffers.argument)))
	}
	return r.vectors[r.order:][:len(pass.Calls)]
}

// makeCalls writes the results of a pass to the vectors that follow its inputs. y is its first
// argument, and the point after it has the following weights on its rows. Either is nil if it is not known.
func (r *Runner) makeCalls(pass *lure.RoundedPass, vectors [][]float64, terms []problem.Term, y, following []float64) error {
	inputs := len(vectors) - len(pass.Calls)
	for i := range pass.Calls {
		call := &pass.Calls[i]
		if i > 0 || y == nil {
			y = dense.Combine(r.buffers.argument, call.Argument, vectors)
		}
		term, result := &terms[call.Term], vectors[inputs+i]
		if call.Step == 0 {
			term.Answer(result, y)
		} else if err := term.Prox(result, r.asArgument(y), call.Step); err != nil {
			return fmt.Errorf("the prox of %s: %w", term.Class.Name, err)
		}
		if r.mapping != nil {
			r.mapping.replace(vectors[:inputs+i+1], y, r.mapping.pointAfter(pass, i, inputs, following))
		}
	}
	return nil
}

// asArgument returns y in the buffer of arguments, since a user's prox may work in place.
func (r *Runner) asArgument(y []float64) []float64 {
	if &y[0] != &r.buffers.argument[0] {
		copy(r.buffers.argument, y)
	}
	return r.buffers.argument
}

// weightAfter returns the weight of a pass's state or result j in the point row·ξ⁺.
func weightAfter(row []float64, pass *lure.RoundedPass, j int) (weight float64) {
	for i, share := range row {
		if j < len(pass.Next[i]) {
			weight += share * pass.Next[i][j]
		}
	}
	return weight
}
