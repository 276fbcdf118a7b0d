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
	working, dropped []bool
	floor            float64 // the least eigenvalue that is asked of the Gram matrix

	problem   sdp.Problem
	solver    *sdp.Solver
	block     sdp.Block
	variables []sdp.Variable
	rows      map[int]sdp.Row // by the number of a value
	pivots    map[int]sdp.Row // by the number of a form
	// followers lists, for each multiplier, the pivots that move with it.
	followers [][]share
}

// share is a multiple of a form, both in the solver's units.
type share struct {
	form   int
	weight float64
}

// firstWorkingSet marks the inequalities between near neighbours, and those with the last sample or the solution.
func (p *Problem) firstWorkingSet() []bool {
	const near = 2
	working := slices.Repeat([]bool{true}, len(p.forms))
	for _, t := range p.terms {
		t.eachPair(func(_, i, j, k int) {
			working[k] = max(i-j, j-i) <= near || min(i, j) == 0 || max(i, j) == len(t.samples)-1
		})
	}
	return working
}

func newProgram(c *coordinates, working []bool, solver *sdp.Solver) *program {
	p := &program{coordinates: c, working: working, dropped: make([]bool, len(working)), solver: solver, followers: make([][]share, len(c.forms))}
	if len(c.face.equations) > 0 {
		p.floor = c.bulk / float64(c.order)
	}
	for _, t := range c.twins {
		for _, table := range t.term.pairs {
			if forth, back := table[t.sample][t.original], table[t.original][t.sample]; forth != unstated {
				working[forth], working[back] = true, true
			}
		}
	}
	for _, e := range c.face.equations {
		for k, weight := range e.weights {
			if e.pivot && c.face.settled[k] == nil {
				pivot := e.solves[0]
				p.followers[k] = append(p.followers[k], share{pivot, -wideOf(weight).shifted(c.units[k] - c.units[pivot])})
			}
		}
	}
	return p
}

// eligible reports whether the multiplier of a form can be a variable.
func (p *program) eligible(k int) bool { return p.face.settled[k] == nil && !p.void[k] }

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
	row := func(rows map[int]sdp.Row, key int) sdp.Row {
		if _, ok := rows[key]; !ok {
			rows[key] = p.problem.Row()
			rows[key].Add(p.variables[unit], -p.margin)
		}
		return rows[key]
	}
	for _, t := range p.face.levels {
		const allowance = 1.01 // takes back the margin, and a little more to leave the solver an interior
		for _, s := range t.samples[1:] {
			row(p.rows, s.y).Add(p.variables[unit], allowance*p.margin)
		}
	}
	products := p.vectors.products()
	subtract := func(x sdp.Variable, k int, times float64) {
		for i, s := range slices.Concat([]share{{k, 1}}, p.followers[k]) {
			if s.weight *= times; i > 0 {
				row(p.pivots, s.form).Add(x, s.weight)
			}
			room := p.room[s.form]
			products(p.forms[s.form], func(weight wide, u, v []float64) {
				w := weight.shifted(p.units[s.form])
				p.block.AddProduct(x, -s.weight*w, u, v)
				if p.floor > 0 {
					room -= p.floor * w * dense.Inner(u, v)
				}
			})
			for _, v := range p.forms[s.form].values {
				row(p.rows, v.at).Add(x, -s.weight*p.valueWeight(s.form, v))
			}
			if x != sdp.Constant && room != 0 {
				p.problem.Minimize(x, -s.weight*room)
			}
		}
	}
	for k, x := range p.variables {
		if k == bound || x != sdp.Constant {
			subtract(x, k, 1)
		}
	}
	if p.mayVanish() {
		subtract(p.variables[unit], bound, -1)
		rest := p.problem.Row()
		rest.Add(sdp.Constant, 1)
		rest.Add(p.variables[unit], -1)
	}
	p.block.AddIdentity(p.variables[unit], -p.margin)
	p.problem.Minimize(p.variables[unit], -1)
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
	// slacks holds each form's value in the worst case, less the room asked of it. For a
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
	const resolution = 1e-16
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
	if s.x[bound] = 1; p.mayVanish() {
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
		s.slacks[k] -= p.room[k]
	}
	for k, row := range p.pivots {
		s.slacks[k] -= result.RowDual(row)
	}
	for k, followers := range p.followers {
		for _, f := range followers {
			s.slacks[k] += f.weight * s.slacks[f.form]
		}
	}
	return s
}

// revise changes the working set, and returns the worst breach of an inequality outside it.
// The most broken come in, with some that are nearly so, which saves later rounds. Those
// that are far from tight go out, but each only once, so that the rounds end.
func (p *program) revise(s *solution) (breach float64) {
	var inside, outside []int
	broken := 0
	for k := firstInequality + p.noiseForms(); k < len(p.forms); k++ {
		switch {
		case !p.eligible(k):
		case p.working[k]:
			inside = append(inside, k)
		default:
			if outside = append(outside, k); s.slacks[k] < -p.room[k] {
				broken, breach = broken+1, max(breach, -s.slacks[k])
			}
		}
	}
	if broken == 0 {
		return 0
	}
	slices.SortStableFunc(outside, func(i, j int) int { return cmp.Compare(s.slacks[i], s.slacks[j]) })
	for _, k := range outside[:min(broken+len(inside)/8, len(inside)/2+1, len(outside))] {
		p.working[k] = true
	}
	for _, k := range inside {
		const far = 0.01
		// An inequality with the solution keeps a value within bounds.
		if withSolution := len(p.forms[k].values) == 1; !withSolution && !p.dropped[k] && s.slacks[k] > max(far*breach, s.x[k]) {
			p.working[k], p.dropped[k] = false, true
		}
	}
	return breach
}

// multipliers undoes the scaling without rounding.
func (p *program) multipliers(s *solution) []exact.Number {
	x := exact.Floats(s.x)
	for k := range x {
		x[k] = x[k].Shift(p.units[k])
	}
	p.coverTwins(x, s.x[unit])
	for _, t := range p.face.levels {
		p.face.complete(x)
		p.cancelValues(t, x)
	}
	p.face.complete(x)
	return x
}
