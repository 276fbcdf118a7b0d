package horizon

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/sdp"
)

// program poses: maximise Unit, with Bound at 1, and with S, the weight of each value and
// each pivot at least margin·Unit. Its dual solution is the Gram matrix of a worst case.
// Only the multipliers in the working set are variables; the others are 0.
type program struct {
	*coordinates
	working, dropped []bool  // for each form: it is in the working set, and it has left that once
	floor            float64 // the least eigenvalue that is asked of the Gram matrix

	problem   sdp.Problem
	solver    *sdp.Solver
	block     sdp.Block
	variables []sdp.Variable
	rows      map[int]sdp.Row // by the number of a value
	pivots    map[int]sdp.Row // by the number of a form
	// dependents lists, for each multiplier, the pivots that depend on it.
	dependents [][]multiple
}

// multiple is a weight times a form, both in the solver's units.
type multiple struct {
	form   int
	weight float64
}

// firstWorkingSet marks the inequalities between near neighbours, and those with the last sample or the solution.
func (p *Problem) firstWorkingSet() []bool {
	const near = 2 // most published proofs use only consecutive samples, and a step may make two
	working := slices.Repeat([]bool{true}, len(p.forms))
	for _, t := range p.terms {
		t.eachPair(func(_, i, j, k int) {
			working[k] = max(i-j, j-i) <= near || min(i, j) == 0 || max(i, j) == len(t.samples)-1
		})
	}
	return working
}

func newProgram(c *coordinates, working []bool, solver *sdp.Solver) *program {
	p := &program{coordinates: c, working: working, dropped: make([]bool, len(working)), solver: solver, dependents: make([][]multiple, len(c.forms))}
	if len(c.face.equations) > 0 {
		p.floor = c.gramFloor / float64(c.order)
	}
	for _, d := range c.duplicates {
		d.eachInequality(func(forth, back int) { working[forth], working[back] = true, true })
	}
	for _, e := range c.face.equations {
		for k, weight := range e.weights {
			if e.pivot && c.face.settled[k] == nil {
				pivot := e.solves[0]
				p.dependents[k] = append(p.dependents[k], multiple{pivot, -wideOf(weight).shifted(c.units[k] - c.units[pivot])})
			}
		}
	}
	return p
}

// eligible reports whether the multiplier of a form can be a variable.
func (p *program) eligible(k int) bool { return p.face.settled[k] == nil && !p.zero[k] }

// assemble states the program on the working set.
func (p *program) assemble() {
	p.problem.Reset()
	p.block, p.rows, p.pivots = p.problem.Block(p.order), make(map[int]sdp.Row), make(map[int]sdp.Row)
	p.variables = slices.Repeat([]sdp.Variable{sdp.Constant}, len(p.forms))
	for k := unit; k < len(p.forms); k++ {
		if k == unit || p.working[k] && p.eligible(k) {
			p.variables[k] = p.problem.Scalar()
			p.problem.Row().Add(p.variables[k], 1)
		}
	}
	for _, t := range p.face.levels {
		const allowance = 1.01 // takes back the margin, and a little more to leave the solver an interior
		for _, s := range t.samples[1:] {
			p.row(p.rows, s.y).Add(p.variables[unit], allowance*p.margin)
		}
	}
	products := p.vectors.products()
	for k, x := range p.variables {
		if k == bound || x != sdp.Constant {
			p.subtractWithPivots(x, multiple{k, 1}, products)
		}
	}
	if p.mayVanish() {
		p.subtractWithPivots(p.variables[unit], multiple{bound, -1}, products)
		rest := p.problem.Row()
		rest.Add(sdp.Constant, 1)
		rest.Add(p.variables[unit], -1)
	}
	p.block.AddIdentity(p.variables[unit], -p.margin)
	p.problem.Minimize(p.variables[unit], -1)
}

// row returns the row with that key. A new one must be at least margin·Unit.
func (p *program) row(rows map[int]sdp.Row, key int) sdp.Row {
	if _, ok := rows[key]; !ok {
		rows[key] = p.problem.Row()
		rows[key].Add(p.variables[unit], -p.margin)
	}
	return rows[key]
}

// subtractWithPivots subtracts from S the variable times the multiple, and the forms of the pivots that depend on it.
func (p *program) subtractWithPivots(x sdp.Variable, m multiple, products productVisitor) {
	p.subtract(x, m, products)
	for _, pivot := range p.dependents[m.form] {
		pivot.weight *= m.weight
		p.row(p.pivots, pivot.form).Add(x, pivot.weight)
		p.subtract(x, pivot, products)
	}
}

// subtract subtracts from S the variable times the multiple. The slack that the dual must leave in that
// form, and the floor of its Gram matrix, are terms of the objective.
func (p *program) subtract(x sdp.Variable, m multiple, products productVisitor) {
	slack := p.minSlack[m.form]
	products(p.forms[m.form], func(weight wide, u, v []float64) {
		w := weight.shifted(p.units[m.form])
		p.block.AddProduct(x, -m.weight*w, u, v)
		if p.floor > 0 {
			slack -= p.floor * w * dense.Inner(u, v)
		}
	})
	for _, v := range p.forms[m.form].values {
		p.row(p.rows, v.at).Add(x, -m.weight*p.valueWeight(m.form, v))
	}
	if x != sdp.Constant && slack != 0 {
		p.problem.Minimize(x, -m.weight*slack)
	}
}

// mayVanish reports whether the worst case may be 0. Then Bound is 1 − Unit, which keeps Unit finite.
func (p *program) mayVanish() bool { return p.highest.Sign() <= 0 }

func (p *program) valueWeight(k int, v weightedValue) float64 {
	return wideOf(v.weight).shifted(p.units[k] + p.sizes.values[v.at])
}

// solution is the outcome of one solve, in the solver's units.
type solution struct {
	sdp.Iterate
	x      []float64  // the multiplier of each form
	root   dense.Rows // of the Gram matrix
	values map[int]float64
	// slacks holds each form's value in the worst case, less its minSlack. For a
	// pivot it is what the free directions must add, negated; for other forms that is included.
	slacks []float64
}

// solve solves until the doubt is within the given share, and returns nil if it ends with no point.
func (p *program) solve(ctx context.Context, accuracy float64, watch func(share float64)) *solution {
	p.assemble()
	result, usable := lmi.SolveRatio(ctx, p.solver, &p.problem, accuracy, func(at sdp.Iterate) bool {
		watch(math.Log(lmi.Doubt(at)) / math.Log(p.margin))
		return false
	})
	if !usable {
		return nil
	}
	s := &solution{Iterate: result.Iterate, x: make([]float64, len(p.forms)), values: make(map[int]float64)}
	gram := dense.RowsOf(result.Dual(p.block))
	for i := range gram {
		gram[i][i] += p.floor
	}
	if s.root = gram.Root(resolution, resolution); !s.root.Finite() {
		return nil
	}
	for k, x := range p.variables {
		if x != sdp.Constant {
			s.x[k] = max(result.X[x], 0)
		}
	}
	s.x[bound] = 1
	if p.mayVanish() {
		s.x[bound] = max(1-s.x[unit], 0)
	}
	for at, row := range p.rows {
		s.values[at] = result.RowDual(row)
	}
	s.slacks = scaled{p.vectors.rows.Times(s.root), p.vectors.exponents}.quadratics(p.forms, p.units)
	for k, f := range p.forms {
		for _, v := range f.values {
			s.slacks[k] += p.valueWeight(k, v) * s.values[v.at]
		}
		s.slacks[k] -= p.minSlack[k]
	}
	for k, row := range p.pivots {
		s.slacks[k] -= result.RowDual(row)
	}
	for k, dependents := range p.dependents {
		for _, f := range dependents {
			s.slacks[k] += f.weight * s.slacks[f.form]
		}
	}
	return s
}

// revise changes the working set, and returns the worst violation of an inequality outside it.
// The most violated come in. Those that are far from active go out, but each only once, so that the rounds end.
func (p *program) revise(s *solution) (violation float64) {
	var inside, outside []int
	violated := 0
	for k := firstInequality + p.noiseForms(); k < len(p.forms); k++ {
		switch {
		case !p.eligible(k):
		case p.working[k]:
			inside = append(inside, k)
		default:
			outside = append(outside, k)
			if s.slacks[k] < -p.minSlack[k] {
				violated, violation = violated+1, max(violation, -s.slacks[k])
			}
		}
	}
	if violated == 0 {
		return 0
	}
	// Some that are nearly violated come in too, which saves later rounds. A solve costs the
	// cube of the working set, so that grows by at most half.
	nearly, most := len(inside)/8, len(inside)/2+1
	slices.SortStableFunc(outside, func(i, j int) int { return cmp.Compare(s.slacks[i], s.slacks[j]) })
	for _, k := range outside[:min(violated+nearly, most, len(outside))] {
		p.working[k] = true
	}
	for _, k := range inside {
		const far = 0.01 // a slack below this share of the violation may well vanish in the next round
		inactive := s.slacks[k] > max(far*violation, s.x[k])
		boundsAValue := len(p.forms[k].values) == 1 // its other sample is the solution
		if inactive && !boundsAValue && !p.dropped[k] {
			p.working[k], p.dropped[k] = false, true
		}
	}
	return violation
}

// multipliers undoes the scaling without rounding.
func (p *program) multipliers(s *solution) []exact.Number {
	x := exact.Floats(s.x)
	for k := range x {
		x[k] = x[k].Shift(p.units[k])
	}
	p.coverDuplicates(x, s.x[unit])
	for _, t := range p.face.levels {
		p.face.complete(x)
		p.cancelValues(t, x)
	}
	p.face.complete(x)
	return x
}
