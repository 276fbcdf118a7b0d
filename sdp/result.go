package sdp

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/dense"
)

// Status says how a solve ended. Primal and dual are as in SDPA: the primal is
// the problem as it was built.
type Status int

// With Failed and Inaccurate, the result is the best iterate.
const (
	// Failed means that the solver stalled, or ran out of iterations, far from an answer.
	Failed Status = iota
	// Optimal means that the gap and both residuals are within the tolerance.
	Optimal
	// Inaccurate means that they are within 1e-3, but the solver got no further.
	Inaccurate
	// PrimalInfeasible means that no point meets the constraints. The duals are the
	// certificate: Z ⪰ 0 with tr(FᵢZ) = 0 and tr(F₀Z) = −1, to within DualResidual.
	PrimalInfeasible
	// DualInfeasible means that the problem is unbounded, if it is feasible. X is the
	// certificate: cᵀx = −1, and the slacks Σ xᵢFᵢ are ⪰ 0 to within PrimalResidual.
	DualInfeasible
	// Stopped means that Options.Monitor asked to stop. The result is that iterate.
	Stopped
)

// String returns the status in lower-case words, such as "primal infeasible".
func (s Status) String() string {
	names := [...]string{"failed", "optimal", "inaccurate", "primal infeasible", "dual infeasible", "stopped"}
	if s < 0 || int(s) >= len(names) {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return names[s]
}

// Result is the outcome of a solve. X and the matrices lie in the Solver's
// storage: copy what must outlast its next solve.
//
// With a certificate of infeasibility both objectives are +Inf (primal) or −Inf
// (dual), the certificate's residual is set, and the other side is zero.
type Result struct {
	Status Status
	Iterate
	X []float64 // indexed by Variable
	// LeastSize is what a certificate of infeasibility shows even with its residual, up to
	// rounding error: a feasible x would have an entry of at least this size (primal), or a
	// feasible Z such a trace (dual). It is 0 under Options.Scaled. See also [Problem.Proves].
	LeastSize float64
	output    *output
}

// output is the storage of a Result.
type output struct {
	slacks, duals       []mat.SymDense
	rowSlacks, rowDuals []float64
	units               []float64 // the diagonal that equilibrates S from both sides: the blocks, then the rows
}

// Slack returns the value of b at X.
func (r Result) Slack(b Block) *mat.SymDense { return &r.output.slacks[b.index] }

// Dual returns the multiplier of b, which is positive semidefinite.
func (r Result) Dual(b Block) *mat.SymDense { return &r.output.duals[b.index] }

// RowSlack returns the value of row at X.
func (r Result) RowSlack(row Row) float64 { return r.output.rowSlacks[row.index] }

// RowDual returns the multiplier of row, which is not negative.
func (r Result) RowDual(row Row) float64 { return r.output.rowDuals[row.index] }

// result unscales the best iterate. It measures the primal residual anew from
// the problem's own data, and lets the status stand only if that bears it out.
func (s *Solver) result(p *Problem, status Status, iterations int) Result {
	r := Result{Status: s.best.status, Iterate: s.best.Iterate, X: s.store.vector(p.variables), output: &s.output}
	r.Iterations = iterations
	if status == Failed {
		copy(s.x, s.best.x)
		copy(s.cone.state, s.best.cone)
	} else {
		r.Status = status
	}
	primalUnit, dualWeight := s.tau(), 1/s.tau()
	switch r.Status {
	case PrimalInfeasible:
		primalUnit, dualWeight = math.Inf(1), dualWeight/(r.DualObjective-s.offset)
		r.Iterate = Iterate{Iterations: iterations, Objective: math.Inf(1), DualObjective: math.Inf(1), DualResidual: s.best.merit}
	case DualInfeasible:
		s.x[s.problem.variables] = 0
		primalUnit, dualWeight = -dense.Dot(s.cost, s.x), 0
		r.Iterate = Iterate{Iterations: iterations, Objective: math.Inf(-1), DualObjective: math.Inf(-1)}
	}
	for i := range s.x { // a division, as in the objective, so that the two round alike
		s.x[i] /= primalUnit
	}
	s.elimination.restore(r.X, p, s.x)
	s.writeDuals(dualWeight)
	r.PrimalResidual = s.evaluate()

	if r.Status == PrimalInfeasible || r.Status == DualInfeasible {
		r.LeastSize = s.leastSize(r)
	}
	switch r.Status {
	case DualInfeasible:
		if r.PrimalResidual *= s.unit(); !(r.PrimalResidual <= looseRayTolerance) {
			r.Status = Failed
		}
	case Optimal:
		if merit := r.merit(); !(merit <= looseTolerance || merit <= s.options.Tolerance) {
			r.Status = Failed
		} else if merit > s.options.Tolerance {
			r.Status = Inaccurate
		}
	}
	return r
}

func (o *output) allocate(p *Problem, store *arena) {
	o.slacks, o.duals = resize(o.slacks, len(p.blocks)), resize(o.duals, len(p.blocks))
	for k := range p.blocks {
		n := p.blocks[k].order
		for _, out := range [...]*mat.SymDense{&o.slacks[k], &o.duals[k]} {
			m := store.matrix(n, n)
			out.SetRawSymmetric(blas64.Symmetric{N: n, Stride: m.Stride, Data: m.Data, Uplo: blas.Upper})
		}
	}
	o.rowSlacks, o.rowDuals = store.vector(len(p.rows)), store.vector(len(p.rows))
}

// writeUnits sets the output's units from the scaling.
func (s *Solver) writeUnits() {
	units := s.store.vector(s.cone.degree)[:0]
	for k := range s.cone.blocks {
		for _, d := range s.cone.blocks[k].balance {
			units = append(units, d*math.Sqrt(s.scaling.constraint[k]))
		}
	}
	for _, at := range s.operator.rows.place {
		units = append(units, math.Sqrt(s.scaling.constraint[len(s.cone.blocks)+at]))
	}
	s.output.units = units
}

func view(m *mat.SymDense) dense.Matrix {
	raw := m.RawSymmetric()
	return dense.Matrix{Data: raw.Data, Stride: raw.Stride}
}

func (s *Solver) writeDuals(weight float64) {
	for k := range s.cone.blocks {
		s.cone.dual(view(&s.output.duals[k]), weight, &s.cone.blocks[k])
	}
	for i, at := range s.operator.rows.place {
		s.output.rowDuals[i] = weight * s.cone.rows.g[at] * s.cone.rows.lambda[at]
	}
}

// evaluate sets the slacks from the problem's own data at s.x, and returns how
// far the least of their equilibrated eigenvalues is below 0.
func (s *Solver) evaluate() float64 {
	p, out := s.problem, &s.output
	least := 0.0
	for i, row := range p.rows {
		out.rowSlacks[i] = p.evaluate(row, s.x)
		least = min(least, out.rowSlacks[i]*s.scaling.constraint[len(p.blocks)+s.operator.rows.place[i]])
	}
	for k := range p.blocks {
		b := &s.cone.blocks[k]
		values, slack, scaled := s.cone.work[1][:triangle(b.order)], view(&out.slacks[k]), s.cone.scratch(0, b)
		p.evaluateBlock(values, &p.blocks[k], s.x)
		clear(scaled.Data[:len(slack.Data)])
		for i, d := range b.balance {
			for j, x := range values[triangle(i):][:i+1] {
				at, mirror := i*slack.Stride+j, j*slack.Stride+i
				slack.Data[at], slack.Data[mirror] = x, x
				x *= s.scaling.constraint[k] * d * b.balance[j]
				scaled.Data[at], scaled.Data[mirror] = x, x
			}
		}
		// A Cholesky factor is quicker, and keeps the digits of rows that differ in size.
		if !s.options.Scaled || b.order >= dense.Large {
			factor := s.cone.scratch(2, b)
			copy(factor.Data, scaled.Data[:len(slack.Data)])
			if s.cone.factor(b.order, factor) {
				continue
			}
		}
		s.cone.eigen.Reduce(b.order, scaled)
		least = s.cone.eigen.Least(1, least, stepTolerance)
	}
	return math.Abs(least) * s.scaling.constant()
}
