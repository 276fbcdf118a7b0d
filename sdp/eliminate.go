package sdp

import "math"

// elimination rewrites a problem without its equalities. Gauss–Jordan
// elimination expresses one variable for each equality in the others.
type elimination struct {
	reduced  Problem
	formulas [][]term  // at v+1, the value of v in the reduced problem's variables
	table    []float64 // the equalities, one a row, with the constant last
	pivots   []int     // for each equality the variable that it removes, or −1
	uses     []int     // how many rows and blocks hold each variable
	renamed  []Variable
}

// cancelled is the share of a summand below which a sum is taken to be rounding
// error. Left in, it would pass for a constraint and be scaled up.
const cancelled = 1e-14

// addExactly is y += w·x, with sums that cancel set to zero.
func addExactly(y []float64, w float64, x []float64) {
	y = y[:len(x)]
	for i, v := range x {
		sum := y[i] + w*v
		if math.Abs(sum) < cancelled*math.Abs(y[i]) {
			sum = 0
		}
		y[i] = sum
	}
}

// reduce returns an equivalent of p that has no equalities, and the same blocks
// and rows. If the equalities contradict each other, it has one more row, −1 ≥ 0.
func (e *elimination) reduce(p *Problem) (*Problem, error) {
	if p.err != nil || len(p.equalities) == 0 {
		return p, p.err
	}
	const copies = 3 // the table of equations, with an allowance for the formulas made from it
	if err := checkMemory(copies * float64(len(p.equalities)) * float64(p.variables+1)); err != nil {
		return nil, err
	}
	q := &e.reduced
	q.Reset()
	consistent := e.solveEqualities(p)
	e.writeFormulas(p)
	q.objective = e.substitute(q.objective, p.objective)
	for i, row := range p.rows {
		q.Row()
		q.rows[i] = e.substitute(q.rows[i], row)
	}
	for i := range p.blocks {
		e.substituteBlock(q.Block(p.blocks[i].order), &p.blocks[i])
	}
	if !consistent {
		q.Row().Add(Constant, -1)
	}
	return q, q.err
}

func (e *elimination) solveEqualities(p *Problem) (consistent bool) {
	width := p.variables + 1
	e.table, e.pivots = zeroed(e.table, len(p.equalities)*width), resize(e.pivots, len(p.equalities))
	for i, terms := range p.equalities {
		p.accumulate(e.table[i*width:], 1, terms)
	}
	e.countUses(p)
	consistent = true
	for i := range p.equalities {
		row := e.table[i*width:][:width]
		pivot := e.choosePivot(row[:p.variables])
		e.pivots[i] = pivot
		if pivot < 0 {
			consistent = consistent && row[p.variables] == 0
			continue
		}
		divisor := row[pivot]
		for j := range row {
			row[j] /= divisor
		}
		for k := range p.equalities {
			if other := e.table[k*width:][:width]; k != i && other[pivot] != 0 {
				addExactly(other, -other[pivot], row)
			}
		}
	}
	return consistent
}

func (e *elimination) countUses(p *Problem) {
	e.uses = zeroed(e.uses, p.variables+1)
	for _, row := range p.rows {
		for _, t := range row {
			e.uses[p.column(t.variable)]++
		}
	}
	for i := range p.blocks {
		b := &p.blocks[i]
		for _, v := range b.filled {
			e.uses[p.column(v)] += b.order
		}
		for _, t := range b.entries {
			e.uses[p.column(t.variable)]++
		}
		for _, t := range b.products {
			e.uses[p.column(t.variable)] += b.order
		}
	}
}

// choosePivot returns the least used variable among those with a large
// coefficient, since whatever holds it will hold the whole equality; or −1.
func (e *elimination) choosePivot(row []float64) int {
	largest, pivot := 0.0, -1
	for _, w := range row {
		largest = max(largest, math.Abs(w))
	}
	for j, w := range row {
		if math.Abs(w) > largest/8 && (pivot < 0 || e.uses[j] < e.uses[pivot]) {
			pivot = j
		}
	}
	return pivot
}

func (e *elimination) writeFormulas(p *Problem) {
	const removed = Constant - 1
	width := p.variables + 1
	e.renamed = zeroed(e.renamed, width)
	e.renamed[p.variables] = Constant
	for _, pivot := range e.pivots {
		if pivot >= 0 {
			e.renamed[pivot] = removed
		}
	}
	e.formulas = appendEmpty(e.formulas[:0])
	e.formulas[0] = append(e.formulas[0], term{Constant, 1})
	for v := range p.variables {
		e.formulas = appendEmpty(e.formulas)
		if e.renamed[v] != removed {
			e.renamed[v] = e.reduced.Scalar()
			e.formulas[v+1] = append(e.formulas[v+1], term{e.renamed[v], 1})
		}
	}
	for i, pivot := range e.pivots {
		for j, w := range e.table[i*width:][:width] {
			if pivot >= 0 && j != pivot && w != 0 {
				e.formulas[pivot+1] = append(e.formulas[pivot+1], term{e.renamed[j], -w})
			}
		}
	}
}

// substitute appends the terms, in the reduced problem's variables, to out.
func (e *elimination) substitute(out, terms []term) []term {
	for _, t := range terms {
		for _, f := range e.formulas[t.variable+1] {
			out = append(out, term{f.variable, t.weight * f.weight})
		}
	}
	return out
}

func (e *elimination) substituteBlock(out Block, b *blockData) {
	for k, v := range b.filled {
		for _, f := range e.formulas[v+1] {
			if sum := out.fill(f.variable); sum != nil {
				addExactly(sum, f.weight, b.coefficient(k))
			}
		}
	}
	d := out.data()
	d.entries, d.products = e.substituteEntries(d.entries, b.entries), e.substituteEntries(d.products, b.products)
	d.factors = append(d.factors, b.factors...)
}

func (e *elimination) substituteEntries(out, entries []entry) []entry {
	for _, t := range entries {
		for _, f := range e.formulas[t.variable+1] {
			out = append(out, entry{term{f.variable, t.weight * f.weight}, t.i, t.j})
		}
	}
	return out
}

// restore sets x to the variables of p at the point y of the reduced problem,
// which has the constant last.
func (e *elimination) restore(x []float64, p *Problem, y []float64) {
	if len(p.equalities) == 0 {
		copy(x, y)
		return
	}
	for v := range x {
		x[v] = e.reduced.evaluate(e.formulas[v+1], y)
	}
}

// addTo adds w to *sum, with a sum that cancels set to zero.
func addTo(sum *float64, w float64) {
	if *sum += w; math.Abs(*sum) < cancelled*math.Abs(w) {
		*sum = 0
	}
}
