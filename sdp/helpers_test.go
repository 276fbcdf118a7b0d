package sdp

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/testenv"
)

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func randomVector(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func solve(tb testing.TB, p *Problem, options Options) Result {
	return testenv.Must(new(Solver).Solve(tb.Context(), p, options))
}

// wantOptimum solves p and requires a relative error of at most 1e-7.
func wantOptimum(tb testing.TB, p *Problem, want float64) Result {
	tb.Helper()
	r := solve(tb, p, Options{})
	if r.Status != Optimal || !(math.Abs(r.Objective-want) <= 1e-7*max(1, math.Abs(want))) {
		tb.Fatalf("got %v %+v, want the optimum %g", r.Status, r.Iterate, want)
	}
	return r
}

// addRow adds the row constant + Σ weights[i]·xᵢ ≥ 0.
func addRow(p *Problem, constant float64, weights ...float64) {
	row := p.Row()
	row.Add(Constant, constant)
	for i, w := range weights {
		row.Add(Variable(i), w)
	}
}

// withCosts returns a problem with one variable for each cost.
func withCosts(costs ...float64) *Problem {
	p := new(Problem)
	for _, c := range costs {
		p.Minimize(p.Scalar(), c)
	}
	return p
}

// margin is a random problem of the shape that a rate gives: maximize t subject
// to blocks ⪰ tI, rows ≥ t and a total trace of 1.
type margin struct {
	variables, rows int
	orders          []int
	vectors         [][]float64
}

func newMargin(seed uint64, variables, rows int, orders ...int) margin {
	m, rng := margin{variables: variables, rows: rows, orders: orders}, newRand(seed)
	for _, n := range orders {
		for range 2 * variables {
			m.vectors = append(m.vectors, randomVector(rng, n))
		}
	}
	return m
}

func (m margin) build(p *Problem) *Problem {
	p.Reset()
	t, trace := p.Scalar(), p.Equality()
	for range m.variables - 1 {
		p.Scalar()
	}
	for k, n := range m.orders {
		b, vectors := p.Block(n), m.vectors[2*k*m.variables:]
		for v := 1; v < m.variables; v++ {
			b.AddProduct(Variable(v), 1, vectors[2*v], vectors[2*v+1])
		}
		trace.AddTrace(b)
		b.AddIdentity(t, -1)
	}
	for i := range m.rows {
		r := p.Row()
		r.Add(Variable(1+i), 1)
		trace.AddRow(r)
		r.Add(t, -1)
	}
	trace.Add(Constant, -1)
	p.Minimize(t, -1)
	return p
}

// audit recomputes a result from a problem's terms, with gonum and no scaling.
type audit struct {
	cost       []float64 // c, then the objective's constant
	traces     []float64 // tr(FᵢZ), then tr(F₀Z)
	sizes      []float64 // the same sums, of absolute values
	leastSlack float64   // the least eigenvalue of τF₀ + Σ xᵢFᵢ
	leastDual  float64   // that of Z, over the largest
	value      float64   // cᵀx
}

func newAudit(tb testing.TB, p *Problem, r Result, tau float64) audit {
	tb.Helper()
	x := append(append([]float64{}, r.X...), tau)
	a := audit{cost: make([]float64, len(x)), traces: make([]float64, len(x)), sizes: make([]float64, len(x))}
	p.accumulate(a.cost, 1, p.objective)
	a.value = p.evaluate(p.objective, x)
	add := func(t term, z float64) {
		a.traces[p.column(t.variable)] += t.weight * z
		a.sizes[p.column(t.variable)] += math.Abs(t.weight * z)
	}
	for _, row := range p.Rows() {
		for _, t := range p.rows[row.index] {
			add(t, r.RowDual(row))
		}
		a.leastSlack, a.leastDual = min(a.leastSlack, p.evaluate(p.rows[row.index], x)), min(a.leastDual, r.RowDual(row))
	}
	for _, b := range p.Blocks() {
		slack, z := mat.NewSymDense(b.Order(), nil), r.Dual(b)
		for _, e := range b.data().allEntries() {
			i, j := int(e.i), int(e.j)
			slack.SetSym(i, j, slack.At(i, j)+e.weight*x[p.column(e.variable)])
			add(e.term, z.At(i, j))
			if i != j {
				add(e.term, z.At(i, j))
			}
		}
		if !mat.EqualApprox(slack, r.Slack(b), 1e-9*(1+mat.Norm(slack, 1))) {
			tb.Errorf("the slack of block %d is not its value at X", b.index)
		}
		a.leastSlack = min(a.leastSlack, eigenvalues(tb, slack)[0])
		if values := eigenvalues(tb, z); values[0] < 0 {
			a.leastDual = min(a.leastDual, values[0]/math.Abs(values[len(values)-1]))
		}
	}
	return a
}

func eigenvalues(tb testing.TB, m mat.Symmetric) []float64 {
	tb.Helper()
	var eigen mat.EigenSym
	if !eigen.Factorize(m, false) {
		tb.Fatal("gonum finds no eigenvalues")
	}
	return eigen.Values(nil)
}

// verify requires that r, of a problem without equalities, be what its status says.
func verify(tb testing.TB, p *Problem, r Result, tolerance float64) {
	tb.Helper()
	require := func(what string, size float64) {
		tb.Helper()
		if !(size <= tolerance) {
			tb.Errorf("%v, but the %s is %g", r.Status, what, size)
		}
	}
	tau := 1.0
	if r.Status == DualInfeasible || r.Status == PrimalInfeasible {
		tau = 0
	}
	a, m := newAudit(tb, p, r, tau), p.variables
	require("negative part of Z", -a.leastDual)
	require("negative part of S", -a.leastSlack)
	switch r.Status {
	case Optimal:
		for i := range m {
			require("dual residual", math.Abs(a.traces[i]-a.cost[i])/(1+a.sizes[i]))
		}
		require("gap", math.Abs(a.value+a.traces[m]-a.cost[m])/(1+math.Abs(a.value)))
		require("error in Objective", math.Abs(a.value-r.Objective)/(1+math.Abs(a.value)))
	case PrimalInfeasible:
		for i := range m {
			require("trace against a coefficient", math.Abs(a.traces[i]))
		}
		require("error in tr(F₀Z) = −1", math.Abs(a.traces[m]+1))
	case DualInfeasible:
		require("error in cᵀx = −1", math.Abs(a.value+1))
	default:
		tb.Errorf("the status is %v: %+v", r.Status, r.Iterate)
	}
}
