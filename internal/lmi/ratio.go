package lmi

import (
	"context"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/sdp"
)

// RatioProgram is a Program whose every solution proves that some worst case is
// at most Bound/Unit. Its weights do not depend on a rate. Unit multiplies what
// would be the constant terms, so that the inequalities stay homogeneous.
type RatioProgram struct {
	Program
	Bound, Unit Variable
}

// smallestSize is the least size of a multiplier's terms, within what the solver and a float64 hold.
const smallestSize = 1e-280

func newRatioProgram(order int) RatioProgram {
	p := RatioProgram{Program: Program{Order: order}}
	p.Bound, p.Unit = p.Multiplier("the bound"), p.Multiplier("the unit of the bound")
	return p
}

// scaleFor returns the coordinates in which a guess at the worst case has unit
// size. The guess gives a root of the Gram matrix of each block's signals, and the
// size of the value whose coefficient each row collects.
//
// Where a method is slow, the terms of P far exceed the unit, and a multiplier may
// have to cancel them. lean runs from 0, if it need not, to 1.
func (p *RatioProgram) scaleFor(signals []dense.Rows, state dense.Rows, values []float64, lean float64) *scale {
	s := newScale(&p.Program, signals, state, convertQuickly)
	s.scalars, s.rows = make([]float64, len(p.Scalars)), slices.Clone(values)
	for i, block := range p.Blocks {
		for j, t := range block.products {
			u, v := s.blocks[i].u[j], s.blocks[i].v[j]
			s.scalars[t.variable] += math.Abs(t.weight.Value.Float()) * math.Sqrt(dense.Inner(u, u)) * math.Sqrt(dense.Inner(v, v))
		}
	}
	for i, row := range p.Rows {
		for _, t := range row.terms {
			s.scalars[t.variable] += math.Abs(t.weight.Value.Float()) * values[i]
		}
	}
	stiffness := 1.0
	for _, forms := range s.blocks[0].quadratics {
		stiffness = max(stiffness, forms[0].Transposed().Times(forms[1]).Largest())
	}
	stiffness = math.Pow(stiffness, lean)
	for i, size := range s.scalars {
		size = max(size, smallestSize)
		if s.scalars[i] = powerOfTwo(stiffness / size); Variable(i) == p.Bound || Variable(i) == p.Unit {
			s.scalars[i] = powerOfTwo(1 / size)
		}
	}
	for i := range s.rows {
		s.rows[i] /= stiffness
	}
	return s
}

// assembleRatio poses: maximise Unit, with Bound at 1 and every block and row at least margin·Unit.
// That is always feasible, and its value is 0 if the program proves nothing.
func (w *workspace) assembleRatio(p *RatioProgram, s *scale, margin float64) {
	w.problem.Reset()
	w.scalars, w.blocks, w.rows, w.p = w.scalars[:0], w.blocks[:0], w.rows[:0], sdp.Symmetric{}
	if p.Order > 0 {
		w.p = w.problem.Symmetric(p.Order)
	}
	for i, scalar := range p.Scalars {
		x := sdp.Constant
		if Variable(i) != p.Bound {
			if x = w.problem.Scalar(); !scalar.Free {
				w.problem.Row().Add(x, 1)
			}
		}
		w.scalars = append(w.scalars, x)
	}
	w.problem.Minimize(w.scalars[p.Unit], -1)
	w.addConstraints(s, 0, false, w.scalars[p.Unit], margin)
}

// SolveRatio maximises the Unit of a scaled problem, until the residuals vanish beside the
// margin or watch, if not nil, says to stop. It reports whether the result holds a point.
func SolveRatio(ctx context.Context, solver *sdp.Solver, problem *sdp.Problem, margin float64, watch func(sdp.Iterate) (stop bool)) (result sdp.Result, usable bool) {
	result, err := solver.Solve(ctx, problem, sdp.Options{Scaled: true, Tolerance: 1e-15, Monitor: func(at sdp.Iterate) bool {
		return watch != nil && watch(at) || Doubt(at) <= margin/4 && at.DualResidual <= margin/8 || provesNothing(at)
	}})
	return result, err == nil && result.Status != sdp.PrimalInfeasible && result.Status != sdp.DualInfeasible && dense.Rows{result.X}.Finite()
}

// Doubt returns the share of itself by which the iterate's Unit may be off.
func Doubt(at sdp.Iterate) float64 {
	return max(math.Abs(at.Objective-at.DualObjective), at.PrimalResidual, at.DualResidual) / math.Abs(at.Objective)
}

// dualSize returns the share of Unit that each unit of margin costs.
func (w *workspace) dualSize(result sdp.Result) (size float64) {
	for _, block := range w.blocks {
		if block != (sdp.Block{}) {
			size += result.Dual(block).Trace()
		}
	}
	for _, row := range w.rows {
		size += result.RowDual(row)
	}
	return size
}

// provesNothing reports whether Unit has been driven to 0.
func provesNothing(at sdp.Iterate) bool {
	const nothing = 1e-12
	return at.Iterations > 0 && max(math.Abs(at.Objective), math.Abs(at.DualObjective), at.DualResidual) <= nothing
}
