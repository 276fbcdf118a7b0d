package lmi

import (
	"context"
	"errors"
	"math"

	"github.com/lureopt/lureopt/internal/dense"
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

// smallestSize is the least size of a multiplier's terms, within what the solver and a float64 hold.
const smallestSize = 1e-280

// NewRatioProgram starts a program whose P has the given order. Bound and Unit are its first scalars.
func NewRatioProgram(order int) *RatioProgram {
	p := &RatioProgram{Program: Program{Order: order}}
	p.Bound, p.Unit = p.Multiplier("the bound"), p.Multiplier("the unit of the bound")
	return p
}

// Ratio returns the Bound/Unit that a point proves, or the reason why it fails the exact check.
func (p *RatioProgram) Ratio(point Point) (exact.Number, error) {
	if err := p.Check(point, exact.One()); err != nil {
		return exact.Number{}, err
	}
	unit := point.Scalars[p.Unit]
	if unit.IsZero() {
		return exact.Number{}, errors.New("the unit of the bound is 0")
	}
	return point.Scalars[p.Bound].Quo(unit), nil
}

// Guess is a rough picture of the worst case. It only suggests coordinates, so no proof depends on it.
type Guess struct {
	Signals []dense.Rows // for each block, a root of the Gram matrix of its signals
	States  []dense.Rows // roots of matrices that P may resemble, to be tried in turn
	Values  []float64    // for each row, the size of the value whose coefficient it collects
}

// ratioAttempts are tried in turn, until one is both proved and accurate. The first nearly always is, unless
// the method's rate is within 10⁻⁶ of 1. A wider margin survives more rounding, and costs more of the bound.
// Where a method is slow, the terms of P far exceed the unit, and a multiplier may have to cancel
// them: the multipliers are then expected at that excess to the power stiffPower.
var ratioAttempts = []struct{ margin, stiffPower float64 }{
	{4e-9, 0.5}, {1e-11, 0.5}, {1e-7, 0.5}, {1e-9, 0.25}, {1e-9, 0.75}, {1e-6, 0.75}, {1e-4, 0.5}, {1e-4, 1}, {1e-2, 0.5},
}

// ratioAccuracy is the share by which a ratio may exceed the least, which is 10⁻⁶ of its root.
const ratioAccuracy = 2e-6

// Least returns the point with the least [RatioProgram.Ratio] that it finds, and that ratio, or nil.
func (p *RatioProgram) Least(ctx context.Context, guess Guess) (best *Point, least exact.Number, err error) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	for _, attempt := range ratioAttempts {
		refuted := 0
		for _, state := range guess.States {
			s := p.scaleFor(guess.Signals, state, guess.Values, attempt.stiffPower)
			w.assembleRatio(p, s, attempt.margin)
			result, usable := SolveRatio(ctx, &w.solver, &w.problem, attempt.margin, nil)
			if !usable {
				continue
			}
			point := s.point(w.values(result))
			ratio, err := p.Ratio(point)
			if err != nil {
				if provesNothing(result.Iterate) {
					refuted++
				}
				continue
			}
			if best == nil || ratio.Cmp(least) < 0 {
				best, least = &point, ratio
			}
			if Doubt(result.Iterate)+attempt.margin*w.dualSize(result) <= ratioAccuracy {
				return best, least, nil
			}
		}
		if refuted == len(guess.States) || ctx.Err() != nil {
			break
		}
	}
	return best, least, ctx.Err()
}

// scaleFor returns the coordinates in which a [Guess], with one of its states, has unit size.
func (p *RatioProgram) scaleFor(signals []dense.Rows, state dense.Rows, values []float64, stiffPower float64) *scale {
	s := newScale(&p.Program, signals, state, convertQuickly)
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
	stiffness = math.Pow(stiffness, stiffPower)
	for i, size := range s.scalars {
		size = max(size, smallestSize)
		if Variable(i) == p.Bound || Variable(i) == p.Unit {
			s.scalars[i] = powerOfTwo(1 / size)
		} else {
			s.scalars[i] = powerOfTwo(stiffness / size)
		}
	}
	for i, value := range values {
		s.rows[i] = value / stiffness
	}
	return s
}

// assembleRatio poses: maximise Unit, with Bound at 1 and every block and row at least margin·Unit.
// That is always feasible, and its value is 0 if the program proves nothing.
func (w *workspace) assembleRatio(p *RatioProgram, s *scale, margin float64) {
	w.problem.Reset()
	w.scalars, w.blocks, w.rows = w.scalars[:0], w.blocks[:0], w.rows[:0]
	w.p = w.problem.Symmetric(p.Order)
	for i, scalar := range p.Scalars {
		x := sdp.Constant
		if Variable(i) != p.Bound {
			x = w.problem.Scalar()
			if !scalar.Free {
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
	const unreachable = 1e-15 // so that only the monitor ends a solve that makes progress
	result, err := solver.Solve(ctx, problem, sdp.Options{Scaled: true, Tolerance: unreachable, Monitor: func(at sdp.Iterate) bool {
		return watch != nil && watch(at) || withinMargin(at, margin) || provesNothing(at)
	}})
	return result, err == nil && result.Status != sdp.PrimalInfeasible && result.Status != sdp.DualInfeasible && dense.Rows{result.X}.Finite()
}

// withinMargin reports whether the iterate's errors leave most of the margin for the exact check.
func withinMargin(at sdp.Iterate, margin float64) bool {
	return Doubt(at) <= margin/4 && at.DualResidual <= margin/8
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
	const nothing = 1e-12 // where a guess puts Unit near 1
	return at.Iterations > 0 && max(math.Abs(at.Objective), math.Abs(at.DualObjective), at.DualResidual) <= nothing
}
