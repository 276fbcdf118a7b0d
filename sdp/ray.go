package sdp

import (
	"math"
	"slices"
)

// summationError is a generous share of a sum's terms for its rounding error.
const summationError = 1e-14

// leastSize returns the LeastSize of a result with a ray, and leaves what Proves needs.
func (s *Solver) leastSize(r Result) float64 {
	const unbounded = 1e300 // a coefficient may have underflowed
	var size float64
	switch {
	case s.options.Scaled:
		s.writeUnits()
	case r.Status == PrimalInfeasible:
		size = s.leastPoint()
	default:
		size = s.leastTrace(r.PrimalResidual)
	}
	if math.IsNaN(size) {
		return 0
	}
	return min(size, unbounded)
}

// leastPoint returns how large some entry of a feasible x must be, given the ray Z:
// 0 ≤ tr(S(x)·Z) ≤ tr(F₀Z) + max |xᵢ|·Σ |tr(FᵢZ)|.
func (s *Solver) leastPoint() float64 {
	traces, sizes := s.traces(0)
	sum, m := 0.0, s.problem.variables
	for i, trace := range traces[:m] {
		sum += math.Abs(trace) + summationError*sizes[i]
	}
	if gain := -traces[m] - summationError*sizes[m]; gain > 0 {
		return gain / sum
	}
	return 0
}

// leastTrace returns how large the trace of a feasible Z must be, given the ray x and
// the equilibrated violation of S = Σ xᵢFᵢ ⪰ 0: −1 = cᵀx = tr(SZ) ≥ λmin(S)·tr(Z).
func (s *Solver) leastTrace(violation float64) float64 {
	if len(s.output.units) == 0 {
		return math.Inf(1)
	}
	terms, unit := 0.0, slices.Min(s.output.units)
	for _, l := range s.operator.workspace.links {
		if int(l.constraint) < len(s.scaling.constraint)-1 {
			terms += l.size * s.scaling.constraint[l.constraint] * math.Abs(s.x[l.column])
		}
	}
	return unit * unit / (violation/s.scaling.constant() + summationError*terms)
}

// traces returns each tr(FᵢZ) of the result from the problem's own data, and the sum of the
// sizes of its terms. It leaves out the rows of Z below the share vanishing of the largest.
func (s *Solver) traces(vanishing float64) (traces, sizes []float64) {
	p, traces, sizes := s.problem, s.newton.residual, s.newton.g
	clear(traces)
	clear(sizes)
	add := func(t term, z float64) {
		traces[p.column(t.variable)] += t.weight * z
		sizes[p.column(t.variable)] += math.Abs(t.weight * z)
	}
	diagonal := s.dualDiagonal()
	floor, work := vanishing*slices.Max(diagonal), &s.operator.workspace
	for k := range p.blocks {
		b, z := &p.blocks[k], view(&s.output.duals[k])
		addEntries := func(entries []entry) {
			for _, e := range entries {
				x := z.Row(int(e.i))[e.j]
				if min(diagonal[e.i], diagonal[e.j]) > floor {
					add(e.term, x)
					if e.i != e.j {
						add(e.term, x)
					}
				}
			}
			work.entries = entries
		}
		addEntries(b.appendUnfactored(work.entries[:0]))
		for _, e := range b.products {
			addEntries(b.appendProduct(work.entries[:0], e))
		}
		diagonal = diagonal[b.order:]
	}
	for i, row := range p.rows {
		for k := 0; k < len(row) && diagonal[i] > floor; k++ {
			add(row[k], s.output.rowDuals[i])
		}
	}
	return traces, sizes
}
