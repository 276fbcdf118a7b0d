package sdp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestLargestEigenvalue(t *testing.T) {
	for _, n := range []int{1, 2, 3, 4, 5, 9, 17, 60} {
		a := mat.NewSymDense(n, randomVector(newRand(uint64(n)), n*n))
		p := withCosts(1)
		b := p.Block(n)
		b.AddIdentity(0, 1)
		for i := range n {
			for j := range i + 1 {
				b.AddEntry(Constant, i, j, -a.At(i, j))
			}
		}
		verify(t, p, wantOptimum(t, p, eigenvalues(t, a)[n-1]), 1e-7)
	}
}

// The Lovász number of an odd cycle is n·cos(π/n)/(1 + cos(π/n)).
func TestLovaszNumberOfCycles(t *testing.T) {
	for _, n := range []int{5, 7, 51} {
		p := withCosts(1)
		b := p.Block(n)
		b.AddIdentity(0, 1)
		ones := slices.Repeat([]float64{1}, n)
		b.AddProduct(Constant, -1, ones, ones)
		for i := range n {
			b.AddEntry(p.Scalar(), i, (i+1)%n, 1)
		}
		c := math.Cos(math.Pi / float64(n))
		verify(t, p, wantOptimum(t, p, float64(n)*c/(1+c)), 1e-7)
	}
}

// planted returns a problem whose optimum is known, since it is built round a
// complementary pair. With slackRank + dualRank below the order, complementarity is
// not strict; with many or few variables, one side has many solutions.
func planted(seed uint64, variables, order, slackRank, dualRank int, density float64) (*Problem, float64) {
	rng := newRand(seed)
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(mat.NewDense(order, order, randomVector(rng, order*order)))
	qr.QTo(&q)
	s, z := mat.NewSymDense(order, nil), mat.NewSymDense(order, nil)
	for i := range slackRank {
		s.SymRankOne(s, 1+rng.Float64(), q.ColView(i))
	}
	for i := range dualRank {
		z.SymRankOne(z, 1+rng.Float64(), q.ColView(order-1-i))
	}
	p, optimum := new(Problem), 0.0
	b := p.Block(order)
	for k, x := range randomVector(rng, variables) {
		v, cost := p.Scalar(), 0.0
		for i := range order {
			for j := range i + 1 {
				w := rng.NormFloat64()
				if k == 0 && i == j { // I among the coefficients gives an interior
					w = 1
				} else if k == 0 || rng.Float64() > density {
					continue
				}
				b.AddEntry(v, i, j, w)
				s.SetSym(i, j, s.At(i, j)-w*x)
				cost += w * z.At(i, j)
				if i != j {
					cost += w * z.At(i, j)
				}
			}
		}
		p.Minimize(v, cost)
		optimum += cost * x
	}
	for i := range order {
		for j := range i + 1 {
			b.AddEntry(Constant, i, j, s.At(i, j))
		}
	}
	return p, optimum
}

func TestPlantedOptima(t *testing.T) {
	for seed := range uint64(200) {
		rng := newRand(seed)
		order := 2 + rng.IntN(9)
		dualRank := 1 + rng.IntN(order-1)
		p, optimum := planted(seed, 1+rng.IntN(triangle(order)/2), order, rng.IntN(order-dualRank+1), dualRank, 1)
		t.Run(fmt.Sprint(seed), func(t *testing.T) { verify(t, p, wantOptimum(t, p, optimum), 1e-6) })
	}
}

func TestSparseBlocks(t *testing.T) {
	for seed, density := range []float64{0.002, 0.005, 0.01} {
		p, optimum := planted(uint64(seed), 90, 40, 25, 12, density)
		var s Solver
		r, err := s.Solve(t.Context(), p, Options{Tolerance: 1e-10})
		if err != nil || len(s.operator.sparseBlocks) != 1 || r.Status != Optimal || math.Abs(r.Objective-optimum) > 1e-8 {
			t.Fatalf("density %g: %v, %d sparse blocks, %v %+v, want %g", density, err, len(s.operator.sparseBlocks), r.Status, r.Iterate, optimum)
		}
		verify(t, p, r, 1e-8)
	}
}

// With more variables than the optimum pins down, the Schur matrix has condition 1/μ².
func TestThinMarginsOfDegenerateProblems(t *testing.T) {
	orthogonalized := 0
	for seed := range uint64(20) {
		p, optimum := planted(seed, 14, 6, 4, 2, 1)
		for _, margin := range []float64{1e-10, -1e-10} {
			p.Minimize(Constant, margin-optimum)
			optimum = margin
			var s Solver
			r, _ := s.Solve(t.Context(), p, Options{Tolerance: 1e-12})
			if !(math.Abs(r.Objective-margin) <= 1e-11) {
				t.Errorf("seed %d: got %v %+v, want %g", seed, r.Status, r.Iterate, margin)
			}
			if s.newton.projector.method == byQR {
				orthogonalized++
			}
		}
	}
	if orthogonalized == 0 {
		t.Error("no problem was hard enough to need orthogonalizing")
	}
}

// performanceEstimate is the worst f(x_N) − f* of the gradient method with step 1
// on 1-smooth convex functions with ‖x₀ − x*‖ ≤ 1. The signals are x₀ and the
// gradients, and point N+1 is the minimizer.
func performanceEstimate(steps int) *Problem {
	n := steps + 2
	x, g := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for k := range steps + 1 {
		x.Set(k, 0, 1)
		g.Set(k, k+1, 1)
		for j := range k {
			x.Set(k, j+1, -1)
		}
	}
	difference := func(m *mat.Dense, i, j int) []float64 {
		var d mat.VecDense
		d.SubVec(m.RowView(i), m.RowView(j))
		return d.RawVector().Data
	}
	p := withCosts(1)
	b := p.Block(n)
	b.AddEntry(0, 0, 0, 1)
	values := make([]Row, n)
	for k := range values {
		values[k] = p.Row()
	}
	values[steps].Add(Constant, -1)
	for i := range n {
		for j := range n {
			if i == j {
				continue
			}
			lambda := p.Scalar()
			p.Row().Add(lambda, 1)
			b.AddProduct(lambda, 1, g.RawRowView(j), difference(x, i, j))
			b.AddProduct(lambda, 0.5, difference(g, i, j), difference(g, i, j))
			if i <= steps {
				values[i].Add(lambda, -1)
			}
			if j <= steps {
				values[j].Add(lambda, 1)
			}
		}
	}
	return p
}

// Drori and Teboulle's closed form is 1/(4N + 2).
func TestPerformanceEstimation(t *testing.T) {
	for _, steps := range []int{1, 2, 5, 10} {
		r := solve(t, performanceEstimate(steps), Options{Tolerance: 1e-10})
		if want := 1 / float64(4*steps+2); r.Status != Optimal || math.Abs(r.Objective-want) > 1e-9 {
			t.Errorf("N = %d: got %v %+v, want %g", steps, r.Status, r.Iterate, want)
		}
	}
}

func TestResultsDoNotDependOnHistory(t *testing.T) {
	sparse, _ := planted(1, 90, 40, 25, 12, 0.01)
	problems := []*Problem{
		newMargin(1, 10, 3, 5).build(new(Problem)), sparse, performanceEstimate(3),
		newMargin(2, 25, 14, 6, 4).build(new(Problem)), withCosts(1), withCosts(),
	}
	var group sync.WaitGroup
	for seed := range uint64(3) {
		group.Add(1)
		go func() {
			defer group.Done()
			var reused Solver
			for _, i := range newRand(seed).Perm(2 * len(problems)) {
				p, options := problems[i%len(problems)], Options{Tolerance: 1e-13}
				got, err := reused.Solve(t.Context(), p, options)
				want, _ := new(Solver).Solve(t.Context(), p, options)
				if err != nil || got.Iterate != want.Iterate || !slices.Equal(got.X, want.X) {
					t.Errorf("a used solver gives %+v (%v), and a new one %+v", got.Iterate, err, want.Iterate)
				}
			}
		}()
	}
	group.Wait()
}

func TestSolvingAgainAllocatesNothing(t *testing.T) {
	sparse, _ := planted(1, 90, 40, 25, 12, 0.01)
	var p Problem
	m := newMargin(1, 25, 14, 6, 4)
	for name, build := range map[string]func() *Problem{
		"rebuilt": func() *Problem { return m.build(&p) },
		"sparse":  func() *Problem { return sparse },
	} {
		var s Solver
		if count := testing.AllocsPerRun(2, func() { _, _ = s.Solve(t.Context(), build(), Options{Tolerance: 1e-14}) }); count != 0 {
			t.Errorf("%s: %g allocations", name, count)
		}
	}
}

func TestMonitorStops(t *testing.T) {
	var seen []Iterate
	p := newMargin(1, 10, 3, 5).build(new(Problem))
	r := solve(t, p, Options{Monitor: func(now Iterate) bool {
		seen = append(seen, now)
		return now.Iterations == 3
	}})
	if r.Status != Stopped || len(seen) != 4 || r.Iterations != 3 || r.Objective != seen[3].Objective || math.Abs(r.X[0]+r.Objective) > 1e-15 {
		t.Errorf("got %v %+v with t = %g after %+v", r.Status, r.Iterate, r.X[0], seen)
	}
	if r.PrimalResidual > seen[3].PrimalResidual {
		t.Errorf("the monitor was told of a residual of %g, but it is %g", seen[3].PrimalResidual, r.PrimalResidual)
	}
}

func TestStatusShortOfTheTolerance(t *testing.T) {
	p, optimum := planted(1, 8, 6, 4, 2, 1)
	if r := solve(t, p, Options{MaxIterations: 1}); r.Status != Failed || r.Iterations != 1 {
		t.Errorf("after one step: %v %+v", r.Status, r.Iterate)
	}
	r := solve(t, p, Options{Tolerance: 1e-30})
	if r.Status != Inaccurate || math.Abs(r.Objective-optimum) > 1e-11 || r.Iterations > 40 {
		t.Errorf("with a tolerance out of reach: %v %+v, want the best iterate, %g", r.Status, r.Iterate, optimum)
	}
}

// lateContext ends after it has been asked so many times.
type lateContext struct {
	context.Context
	left int
}

func (c *lateContext) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellationAtAnyMoment(t *testing.T) {
	sparse, _ := planted(1, 90, 40, 25, 12, 0.01)
	for _, p := range []*Problem{sparse, performanceEstimate(6)} {
		var s Solver
		counter, options := &lateContext{t.Context(), math.MaxInt}, Options{Tolerance: 1e-13}
		want, _ := new(Solver).Solve(counter, p, options)
		asked := math.MaxInt - counter.left
		for moment := 0; moment < asked; moment += 1 + asked/10 {
			if _, err := s.Solve(&lateContext{t.Context(), moment}, p, options); !errors.Is(err, context.Canceled) {
				t.Fatalf("cancelled at check %d: %v", moment, err)
			}
		}
		if got, _ := s.Solve(t.Context(), p, options); got.Iterate != want.Iterate {
			t.Errorf("after cancellations %+v, want %+v", got.Iterate, want.Iterate)
		}
	}
}

func benchmarkSolve(b *testing.B, build func() *Problem) {
	var s Solver
	iterations := 0
	b.ReportAllocs()
	for b.Loop() {
		r, err := s.Solve(b.Context(), build(), Options{})
		if err != nil || r.Status != Optimal {
			b.Fatal(r.Status, err)
		}
		iterations += r.Iterations
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(iterations), "ns/iteration")
}

func BenchmarkMargin(b *testing.B) {
	for _, m := range []margin{newMargin(1, 10, 3, 5), newMargin(1, 25, 14, 6, 4), newMargin(1, 80, 46, 10, 8), newMargin(1, 200, 100, 20, 12)} {
		b.Run(fmt.Sprintf("variables=%d", m.variables), func(b *testing.B) {
			var p Problem
			benchmarkSolve(b, func() *Problem { return m.build(&p) })
		})
	}
}

func BenchmarkPerformanceEstimation(b *testing.B) {
	for _, steps := range []int{10, 30} {
		b.Run(fmt.Sprintf("steps=%d", steps), func(b *testing.B) {
			benchmarkSolve(b, func() *Problem { return performanceEstimate(steps) })
		})
	}
}
