package lmi

import (
	"context"
	"math"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/sdp"
)

// RatioProgram is a Program whose every solution proves that some worst case is
// at most Bound/Unit. Its weights do not depend on a rate. Unit multiplies what
// would be the constant terms, so that the inequalities stay homogeneous.
type RatioProgram struct {
	Program
	Bound, Unit Variable
}

func newRatioProgram(order int) RatioProgram {
	p := RatioProgram{Program: Program{Order: order}}
	p.Bound, p.Unit = p.Multiplier("the bound"), p.Multiplier("the unit of the bound")
	return p
}

// scaleFor returns the coordinates in which a guess at the worst case has unit
// size. The guess gives a root of the Gram matrix of each block's signals, and the
// size of the value whose coefficient each row collects.
func (p *RatioProgram) scaleFor(signals []dense, state dense, values []float64) *scale {
	s := newScale(&p.Program, signals, state)
	s.scalars, s.rows = make([]float64, len(p.Scalars)), values
	for i, block := range p.Blocks {
		for j, t := range block.products {
			u, v := s.blocks[i].u[j], s.blocks[i].v[j]
			s.scalars[t.variable] += math.Abs(t.weight.Value.Float()) * math.Sqrt(dot(u, u)) * math.Sqrt(dot(v, v))
		}
	}
	for i, row := range p.Rows {
		for _, t := range row.terms {
			s.scalars[t.variable] += math.Abs(t.weight.Value.Float()) * values[i]
		}
	}
	for i, size := range s.scalars {
		s.scalars[i] = powerOfTwo(1 / size)
	}
	return s
}

// assembleRatio poses: minimise Bound, with Unit at 1 and every block and row at least the margin.
func (w *workspace) assembleRatio(p *RatioProgram, s *scale, margin float64) {
	w.problem.Reset()
	w.scalars, w.blocks, w.rows, w.p = w.scalars[:0], w.blocks[:0], w.rows[:0], sdp.Symmetric{}
	if p.Order > 0 {
		w.p = w.problem.Symmetric(p.Order)
	}
	for i, scalar := range p.Scalars {
		x := sdp.Constant
		if Variable(i) != p.Unit {
			if x = w.problem.Scalar(); !scalar.Free {
				w.problem.Row().Add(x, 1)
			}
		}
		w.scalars = append(w.scalars, x)
	}
	w.problem.Minimize(w.scalars[p.Bound], 1)
	w.addConstraints(s, 0, false, sdp.Constant, margin)
}

// solveRatio solves what has been assembled. It reports whether the result holds a point.
func (w *workspace) solveRatio(ctx context.Context, options sdp.Options) (result sdp.Result, usable bool) {
	result, err := w.solver.Solve(ctx, &w.problem, options)
	return result, err == nil && result.Status != sdp.PrimalInfeasible && result.Status != sdp.DualInfeasible && dense{result.X}.finite()
}

// proves returns the bound that the point proves, if it passes the exact check.
func (p *RatioProgram) proves(point Point) (bound exact.Number, ok bool) {
	if p.Check(point, exact.One()) != nil || point.Scalars[p.Unit].Sign() <= 0 {
		return exact.Number{}, false
	}
	return point.Scalars[p.Bound].Quo(point.Scalars[p.Unit]), true
}
