package sdp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
)

func proves(tb testing.TB, p *Problem, r Result) bool {
	return testenv.Must(p.Proves(tb.Context(), r))
}

func wantProof(tb testing.TB, name string, p *Problem, status Status) {
	tb.Helper()
	if r := solve(tb, p, Options{}); r.Status != status || !proves(tb, p, r) {
		tb.Errorf("%s: %v %+v is no proof of %v", name, r.Status, r.Iterate, status)
	}
}

func readFile(tb testing.TB, path string) *Problem {
	tb.Helper()
	return read(tb, testenv.Read(tb, path))
}

// randomInfeasible returns a problem with a certificate of full rank, and numbers of 17 digits.
func randomInfeasible(seed uint64, variables, order int, status Status) *Problem {
	rng, p := newRand(seed), new(Problem)
	b := p.Block(order)
	for v := Constant; int(v) < variables; v++ {
		diagonal, shift := randomVector(rng, order), 0.0
		for _, x := range diagonal {
			shift -= x / float64(order) // so that Z = I is a ray
		}
		cost := rng.NormFloat64()
		if v == Constant {
			shift--
		} else {
			p.Scalar()
		}
		if v == 0 && status == DualInfeasible {
			shift, cost = 3*float64(order), -1
		}
		p.Minimize(v, cost)
		for i, x := range diagonal {
			for j, w := range append(randomVector(rng, i), x+shift) {
				b.AddEntry(v, i, j, w)
			}
		}
	}
	return p
}

func TestProofsOfRandomProblems(t *testing.T) {
	for seed := range uint64(12) {
		wild := func() float64 { return math.Pow(10, float64(newRand(seed).IntN(9)-4)) }
		for _, status := range []Status{PrimalInfeasible, DualInfeasible} {
			name, p := fmt.Sprint(seed), randomInfeasible(seed, 2+int(seed), 7, status)
			wantProof(t, name, p, status)
			wantProof(t, name+" as a file", read(t, write(t, p)), status)
			wantProof(t, name+" with idle rows", mixed(seed, status), status)
			wantProof(t, name+" rescaled", rescaled(p, wild, wild, wild), status)
		}
	}
}

func TestProofsOnAFace(t *testing.T) {
	for name, c := range map[string]struct {
		file   string
		status Status
	}{
		"decimals that cancel":   {"1\n1\n-3\n0\n1 1 1 1 0.1\n1 1 2 2 -0.3\n1 1 3 3 0\n0 1 1 1 1\n", PrimalInfeasible},
		"a zero row of Z":        {"2\n1\n2\n0 0\n0 1 1 1 1\n1 1 2 2 1\n2 1 1 2 0.7\n", PrimalInfeasible},
		"Z = vvᵀ, v = (3, −2)":   {"2\n1\n2\n0 0\n0 1 1 1 1\n1 1 1 1 0.4\n1 1 1 2 0.6\n1 1 2 2 0.9\n2 1 1 1 4\n2 1 2 2 -9\n", PrimalInfeasible},
		"dependent columns":      {"2\n1\n-2\n0 0\n0 1 1 1 1\n1 1 1 1 0.1\n1 1 2 2 -0.2\n2 1 1 1 0.3\n2 1 2 2 -0.6\n", PrimalInfeasible},
		"S = vvᵀ, v = (1, 3)":    {"1\n1\n2\n-1\n0 1 1 1 -1\n1 1 1 1 0.1\n1 1 1 2 0.3\n1 1 2 2 0.9\n", DualInfeasible},
		"a ray along two bounds": {"2\n1\n-2\n-1 0\n0 1 1 1 -1\n1 1 1 1 0.1\n2 1 1 1 -0.7\n1 1 2 2 -0.3\n2 1 2 2 2.1\n", DualInfeasible},
		"a free variable":        {"2\n1\n-1\n0 1\n1 1 1 1 1\n", DualInfeasible},
		"no variables":           {"0\n1\n2\n\n0 1 1 2 1\n", PrimalInfeasible},
	} {
		wantProof(t, name, read(t, c.file), c.status)
	}
}

func TestProofsWithEqualities(t *testing.T) {
	with := func(p *Problem, equalities ...[]float64) *Problem {
		for v := range Variable(p.variables) {
			p.Row().Add(v, 1)
		}
		for _, weights := range equalities {
			e := p.Equality()
			for i, w := range weights {
				e.Add(Variable(i-1), w)
			}
		}
		return p
	}
	wantProof(t, "a negative sum", with(withCosts(1, 2), []float64{1, 0.3, 0.7}), PrimalInfeasible)
	wantProof(t, "a contradiction", with(withCosts(1, 2), []float64{-1, 1, 3}, []float64{-3, 2, 6}), PrimalInfeasible)
	wantProof(t, "a ray", with(withCosts(-1, 0), []float64{5, 0.3, -0.7}), DualInfeasible)
}

// Each pair of files is the same in float64. Only the first is infeasible.
func TestProofsTakeTheNumbersAsWritten(t *testing.T) {
	const primal = "2\n1\n-2\n0 0\n0 1 1 1 1\n1 1 1 1 1\n1 1 2 2 -1\n2 1 1 1 %s\n2 1 2 2 %s\n"
	const dual = "1\n1\n2\n-1\n0 1 1 1 -1\n0 1 2 2 -1\n1 1 1 1 0.1\n1 1 1 2 0.3\n1 1 2 2 %s\n"
	for _, files := range [][2]string{
		{fmt.Sprintf(primal, "0.1", "-1D-1"), fmt.Sprintf(primal, "0.1", "-0.10000000000000000001")},
		{fmt.Sprintf(primal, "0e-400", "-.0"), fmt.Sprintf(primal, "1e-400", "0")},
		{fmt.Sprintf(dual, "+.90"), fmt.Sprintf(dual, "0.89999999999999999999999")},
	} {
		for i, file := range files {
			p := read(t, file)
			r := solve(t, p, Options{})
			if proved := proves(t, p, r); proved != (i == 0) || r.Status == Optimal || !(r.LeastSize > 1e6) {
				t.Errorf("%q is %v, with the size %g, and proved is %t", file, r.Status, r.LeastSize, proved)
			}
		}
	}
}

func TestTermsAddedToAFileCount(t *testing.T) {
	const file = "1\n2\n1 -1\n0\n0 1 1 1 0.3\n1 1 1 1 0.1\n1 2 1 1 -0.1\n" // x ≥ 3 and x ≤ 0
	p := read(t, file)
	r := solve(t, p, Options{})
	for added, want := range map[float64]bool{0.25: true, 0.5: false} {
		q := read(t, file)
		q.Rows()[0].Add(Constant, added)
		if proves(t, q, r) != want {
			t.Errorf("with %g added, proved is %t", added, !want)
		}
	}
}

// A feasible problem has no proof, whatever is offered as its certificate.
func TestFeasibleProblemsAreNeverProved(t *testing.T) {
	for seed := range uint64(20) {
		for _, status := range []Status{PrimalInfeasible, DualInfeasible} {
			p := mixed(seed, Optimal)
			r := solve(t, p, Options{MaxIterations: 1 + int(seed)})
			r.Status = status
			if proves(t, p, r) || proves(t, p, Result{Status: status}) {
				t.Errorf("seed %d: a problem with an optimum is proved %v", seed, status)
			}
		}
	}
}

func TestLeastSizeIsBelowThatOfASolution(t *testing.T) {
	for _, gap := range []float64{1e-3, 1e-6, 1e-9} {
		// x − y ≥ 1 and (1 + gap)·y ≥ x hold from y = 1/gap on.
		p := withCosts(0, 0)
		addRow(p, -1, 1, -1)
		addRow(p, 0, -1, 1+gap)
		var s Solver
		best := 0.0
		for limit := 1; limit < 8; limit++ {
			if _, err := s.attempt(t.Context(), p, Options{MaxIterations: limit}); err != nil {
				t.Fatal(err)
			}
			best = max(best, s.leastPoint())
		}
		if best > 1.001/gap+1 || best < 0.01/gap {
			t.Errorf("the least solution has size %g, but the bound is %g", 1/gap+1, best)
		}
	}
}

// Sparse problems of a few small numbers are mostly infeasible, and often on a face.
func TestMostSmallInfeasibleProblemsAreProved(t *testing.T) {
	infeasible, proved := 0, 0
	for seed := range uint64(600) {
		rng, extreme := newRand(seed), seed%4 == 0
		values := []string{"1", "-1", "2", "-3", "0.1", "-0.3", "0.7", "1e8", "1e50", "-1e-50", "1e-320"}
		if !extreme {
			values = values[:7]
		}
		variables := rng.IntN(5)
		file := fmt.Sprintf("%d\n2\n3 -2\n", variables)
		for range variables {
			file += []string{"0 ", "0 ", "1 ", "-0.3 "}[rng.IntN(4)]
		}
		for matrix := range variables + 1 {
			for _, place := range []string{"1 1 1", "1 1 2", "1 1 3", "1 2 2", "1 2 3", "1 3 3", "2 1 1", "2 2 2"} {
				if rng.IntN(5) < 2 {
					file += fmt.Sprintf("\n%d %s %s", matrix, place, values[rng.IntN(len(values))])
				}
			}
		}
		p := read(t, file)
		r := solve(t, p, Options{})
		if !(r.LeastSize >= 0) {
			t.Errorf("%q has the size %g", file, r.LeastSize)
		}
		ok := proves(t, p, r)
		if !extreme && (r.Status == PrimalInfeasible || r.Status == DualInfeasible) {
			infeasible++
			if ok {
				proved++
			}
		}
	}
	if infeasible < 200 || 100*proved < 95*infeasible {
		t.Errorf("%d of %d are proved", proved, infeasible)
	}
}

func TestProofCanBeCancelled(t *testing.T) {
	p := randomInfeasible(1, 5, 4, PrimalInfeasible)
	r := solve(t, p, Options{})
	if _, err := p.Proves(&lateContext{t.Context(), 0}, r); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// moments minimizes the mean of a measure on [low, high], over its moments up to 2·degree.
func moments(low, high float64, degree int) *Problem {
	p := withCosts(make([]float64, 2*degree)...)
	p.Minimize(0, 1)
	for _, weight := range [][]float64{{1}, {-low, 1}, {high, -1}} {
		b := p.Block(degree + 2 - len(weight))
		for i := range b.Order() {
			for j := range i + 1 {
				for power, w := range weight {
					b.AddEntry(Variable(i+j+power-1), i, j, w)
				}
			}
		}
	}
	return p
}

// passivity asks for P ⪰ 0 with AᵀP + PA ⪯ 0 and PB = Cᵀ, where A is diagonal and of this size.
func passivity(order int, stiffness float64) *Problem {
	p := new(Problem)
	P, kyp, positive := p.Symmetric(order), p.Block(order+1), p.Block(order)
	for i := range order {
		for j := range i + 1 {
			kyp.AddEntry(P.At(i, j), i, j, float64(3*(i+j)+2)*stiffness)
			positive.AddEntry(P.At(i, j), i, j, 1)
		}
		kyp.AddEntry(P.At(i, order-1), i, order, -1)
		kyp.AddEntry(Constant, i, order, 1+2*float64(i/(order-1)))
	}
	return p
}

func TestLargeSolutionsAreFound(t *testing.T) {
	for _, interval := range [][2]float64{{100, 200}, {10, 20}, {1e4, 3e4}, {-300, -100}, {100, 101}, {-50, 500}} {
		for _, degree := range []int{2, 3, 4, 6} {
			r := solve(t, moments(interval[0], interval[1], degree), Options{})
			if r.Status != Optimal || math.Abs(r.Objective/interval[0]-1) > 1e-6 {
				t.Errorf("degree %d on %g: %v %+v", degree, interval, r.Status, r.Iterate)
			}
		}
	}
	for order := 2; order < 6; order++ {
		for _, stiffness := range []float64{1e4, 1e8, 1e12} {
			p := passivity(order, stiffness)
			if r := solve(t, p, Options{}); r.Status != Optimal || math.Abs(r.X[len(r.X)-1]-3) > 1e-3 {
				t.Errorf("order %d, stiffness %g: %v at %g", order, stiffness, r.Status, r.X)
			}
		}
	}
	wantOptimum(t, readFile(t, testenv.Case(t, "faults/moment-interval.dat-s")), 100)
	r := wantOptimum(t, readFile(t, testenv.Case(t, "faults/stiff-passivity.dat-s")), 0)
	if math.Abs(r.X[1]-1) > 1e-5 || math.Abs(r.X[2]-3) > 1e-5 || r.X[0] < 25.0/48 {
		t.Errorf("x = %g, want at least 25/48, then 1 and 3", r.X)
	}
	wantProof(t, "an empty interval", moments(200, 100, 3), PrimalInfeasible)
}

func BenchmarkProves(b *testing.B) {
	for _, variables := range []int{10, 80} {
		b.Run(fmt.Sprint("variables=", variables), func(b *testing.B) {
			var file strings.Builder
			_ = randomInfeasible(1, variables, 30, PrimalInfeasible).WriteSDPA(&file)
			p := read(b, file.String())
			r := solve(b, p, Options{})
			for b.Loop() {
				if !proves(b, p, r) {
					b.Fatal("not proved")
				}
			}
		})
	}
}
