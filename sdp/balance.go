package sdp

import (
	"math"
	"slices"
)

// balance minimizes the sum of the squared logarithms of the scaled coefficients
// (Curtis and Reid, 1972). The minimum is the same however the problem was scaled
// before, which does not hold of a scaling by the largest coefficients.
//
// A coefficient is scaled by its column and by two nodes: its row and column
// within a block, or twice the same node where a constraint has one factor.
type balance struct {
	edges        []edge
	node, column []float64 // logarithms of the factors, to base 2
	thorough     bool
}

type edge struct {
	nodes       [2]int32
	column, log int32
}

func (b *balance) add(first, second, column int, w float64) {
	if w = math.Abs(w); w >= minCoefficient {
		_, log := math.Frexp(w)
		b.edges = append(b.edges, edge{[2]int32{int32(first), int32(second)}, int32(column), int32(log)})
	}
}

// solve centres the nodes and the columns by turns.
func (b *balance) solve(nodes, columns int, store *arena) {
	maxPasses, settled := 100, 0.1 // settled is a change in log₂ of a scale, which need only be roughly right
	if b.thorough {                // along a chain, as in a moment matrix, a pass moves little
		const edgeVisits, passOverhead = 20_000_000, 1000 // the work allowed, and the fixed cost of a pass, in edges
		maxPasses, settled = max(maxPasses, edgeVisits/(len(b.edges)+passOverhead)), 1e-3
	}
	b.node, b.column = store.vector(nodes), store.vector(columns)
	sum, count := store.vector(max(nodes, columns)), store.vector(max(nodes, columns))
	center := func(logs []float64, byColumn bool) (change float64) {
		clear(sum)
		clear(count)
		for _, e := range b.edges {
			log := float64(e.log) + b.node[e.nodes[0]] + b.node[e.nodes[1]] + b.column[e.column]
			if byColumn {
				sum[e.column] += log
				count[e.column]++
				continue
			}
			for _, i := range e.nodes {
				sum[i] += log
				count[i] += 2 // both nodes move, so each goes half the way
			}
		}
		for i := range logs {
			mean := sum[i] / max(count[i], 1)
			logs[i], change = logs[i]-mean, max(change, math.Abs(mean))
		}
		return change
	}
	for range maxPasses {
		if max(center(b.node, false), center(b.column, true)) < settled {
			return
		}
	}
}

func powerOfTwo(log float64) float64 { return math.Ldexp(1, int(math.Round(log))) }

// balanceBlocks finds for each block a diagonal D such that in DFᵢD no row is far
// larger than another. Unless thorough, D is I where the block's diagonal is well scaled.
func (b *balance) balanceBlocks(p *Problem, c *cone, thorough bool, store *arena) {
	b.thorough = thorough
	anyBadlyScaled := false
	for k := range p.blocks {
		block := &c.blocks[k]
		clear(block.balance)
		block.badlyScaled = thorough || p.blocks[k].diagonalSpread(block.balance) > wideSpread
		anyBadlyScaled = anyBadlyScaled || block.badlyScaled
		setOnes(block.balance)
	}
	if !anyBadlyScaled {
		return
	}
	b.solve(b.addProblem(p), p.variables+1, store)
	logs := b.node
	for k := range c.blocks {
		if block := &c.blocks[k]; block.badlyScaled {
			middle := (slices.Min(logs[:block.order]) + slices.Max(logs[:block.order])) / 2
			for i := range block.balance {
				block.balance[i] = powerOfTwo(logs[i] - middle)
			}
		}
		logs = logs[c.blocks[k].order:]
	}
}

// diagonalSpread compares the largest coefficients of the entries on the
// diagonal. It needs a zeroed vector of the block's order.
func (d *blockData) diagonalSpread(sizes []float64) float64 {
	for k := range d.filled {
		values := d.coefficient(k)
		for i, size := range sizes {
			if x := math.Abs(values[triangle(i)+i]); x > size {
				sizes[i] = x
			}
		}
	}
	for _, e := range d.entries {
		if e.i == e.j {
			sizes[e.i] = max(sizes[e.i], math.Abs(e.weight))
		}
	}
	for _, e := range d.products {
		for i, x := range d.factor(e.i) {
			sizes[i] = max(sizes[i], math.Abs(e.weight*x*d.factor(e.j)[i]))
		}
	}
	return spreadOf(sizes)
}

// addProblem makes a node of each row of each block, each row, and the objective.
// Of a dense coefficient or a product it takes the diagonal, since much of the rest can be
// rounding error in place of a zero.
func (b *balance) addProblem(p *Problem) (nodes int) {
	b.edges = b.edges[:0]
	for k := range p.blocks {
		d := &p.blocks[k]
		for l, v := range d.filled {
			for i := range d.order {
				b.add(nodes+i, nodes+i, p.column(v), d.coefficient(l)[packed(i, i)])
			}
		}
		for _, e := range d.entries {
			b.add(nodes+int(e.i), nodes+int(e.j), p.column(e.variable), e.weight)
		}
		for _, e := range d.products {
			for i, x := range d.factor(e.i) {
				b.add(nodes+i, nodes+i, p.column(e.variable), e.weight*x*d.factor(e.j)[i])
			}
		}
		nodes += d.order
	}
	for _, row := range p.rows {
		for _, t := range row {
			b.add(nodes, nodes, p.column(t.variable), t.weight)
		}
		nodes++
	}
	for _, t := range p.objective {
		if t.variable != Constant {
			b.add(nodes, nodes, int(t.variable), t.weight)
		}
	}
	return nodes + 1
}
