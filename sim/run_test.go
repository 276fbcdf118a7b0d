package sim_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

func TestSeedDecidesAndJobsDoNot(t *testing.T) {
	p := over(t, must(problem.Cycle(10)), problem.Simplex{})
	run := func(seed uint64, jobs int) *sim.Result {
		return simulate(t, "axgd:restart=2", p, sim.Options{Steps: 50, Runs: 9, Seed: seed, Jobs: jobs, Noise: problem.Gaussian{Sigma: 0.5}})
	}
	one, many, other := run(1, 1), run(1, 5), run(2, 1)
	for i := range one.Runs {
		if !slices.Equal(one.Runs[i].Gap, many.Runs[i].Gap) || slices.Equal(one.Runs[i].Gap, other.Runs[i].Gap) {
			t.Errorf("run %d depends on the jobs, or does not on the seed", i)
		}
	}
}

func TestStatistics(t *testing.T) {
	result := simulate(t, "gm", must(problem.Cycle(5)), sim.Options{Steps: 3, Runs: 4, Quantile: 1.0 / 3, Noise: problem.Gaussian{Sigma: 1}})
	var gaps []float64
	for _, run := range result.Runs {
		gaps = append(gaps, last(run.Gap))
	}
	slices.Sort(gaps)
	mean := floats.Sum(gaps) / 4
	got := []float64{last(result.Low), last(result.Median), last(result.High), last(result.Mean), last(result.Variance)}
	want := []float64{gaps[1], (gaps[1] + gaps[2]) / 2, gaps[2], mean, (floats.Dot(gaps, gaps) - 4*mean*mean) / 3}
	if !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("low, median, high, mean and variance are %v, want %v", got, want)
	}
}

func TestDivergentRunSpoilsNoOther(t *testing.T) {
	p, calls := must(problem.Spanning(lure.Class{M: 1, L: 10}, 3)), 0
	result := simulate(t, "gm", p, sim.Options{Steps: 20, Runs: 5, Jobs: 1, Perturb: func(g []float64) {
		if calls++; calls == 25 {
			g[0] = math.NaN()
		}
	}})
	want := last(simulate(t, "gm", p, sim.Options{Steps: 20}).Median)
	if spoilt := result.Runs[1]; result.Diverged != 1 || !spoilt.Diverged || spoilt.Steps != 5 || !math.IsInf(spoilt.Gap[5], 1) || math.IsInf(spoilt.Gap[4], 1) {
		t.Errorf("%d runs diverged, and the second is %+v", result.Diverged, spoilt)
	}
	if last(result.Median) != want || last(result.Mean) != want || !math.IsInf(last(result.High), 1) {
		t.Errorf("median %g, mean %g, high %g: want %g twice and +Inf", last(result.Median), last(result.Mean), last(result.High), want)
	}
}

func TestDivergenceAtAnySpeed(t *testing.T) {
	p := must(problem.Diagonal([]float64{1}))
	for _, alpha := range []float64{2.01, 2.5, 100, 1e20, 1e100} {
		result := must(sim.Run(t.Context(), must(methods.New("gm", methods.Setup{Class: p.Class()}, methods.Setting{Key: "alpha", Value: alpha})), p, sim.Options{}))
		if result.Diverged != 1 || !near(result.Rate, alpha-1, 1e-9) {
			t.Errorf("α = %g: %d runs diverged, at the rate %g", alpha, result.Diverged, result.Rate)
		}
	}
}

// shifted returns a diagonal quadratic whose minimiser is far enough from 0 for
// rounding to stop a run.
func shifted(eigenvalues ...float64) *problem.Problem {
	return must(problem.Quadratic(mat.NewDiagDense(len(eigenvalues), eigenvalues), slices.Repeat([]float64{math.Pi}, len(eigenvalues))))
}

func TestObservedRateIsTheSpectralRadius(t *testing.T) {
	rng, accurate := rand.New(rand.NewPCG(3, 4)), 0
	const cases = 200
	for i := range cases {
		parameters := methods.Parameters{Alpha: 0.25 * rng.Float64(), Beta: rng.Float64(), Gamma: rng.Float64()}
		method, radius := must(methods.Momentum(parameters)), 0.0
		for _, curvature := range []float64{1, 10} {
			radius = max(radius, cmplx.Abs(method.System().TransferFunction().LoopShift(curvature).Poles()[0]))
		}
		p := []*problem.Problem{must(problem.Diagonal([]float64{1, 10})), shifted(1, 10)}[i%2]
		result := must(sim.Run(t.Context(), method, p, sim.Options{Steps: 3000, Samples: 1}))
		if near(math.Log(result.Rate), math.Log(radius), 1e-3) {
			accurate++
		}
		// The worst cases swing so slowly that rounding ends them within two periods.
		if !math.IsNaN(result.Rate) && !near(result.Rate, radius, 0.04) {
			t.Errorf("%s on %v: observed %g, but the spectral radius is %g", method.Name(), p, result.Rate, radius)
		}
	}
	if accurate < cases*9/10 {
		t.Errorf("only %d of %d runs had log ρ right to three digits", accurate, cases)
	}
}

func TestObservedRateIgnoresTheRoundingFloor(t *testing.T) {
	for _, steps := range []int{2000, 50_000, 300_000} {
		if result := simulate(t, "gm", shifted(1, 100), sim.Options{Steps: steps}); !near(result.Rate, 0.99, 1e-6) {
			t.Errorf("%d steps give the rate %g, want 0.99", steps, result.Rate)
		}
	}
	if result := simulate(t, "gm", must(problem.Diagonal([]float64{2})), sim.Options{}); result.Rate != 0 {
		t.Errorf("a run that ends in one step has the rate %g, want 0", result.Rate)
	}
}

func TestNoRateWhereThereIsNone(t *testing.T) {
	p := must(problem.Spanning(lure.Class{M: 1, L: 10}, 5))
	for name, result := range map[string]*sim.Result{
		"a power law":       simulate(t, "avsgd", p, sim.Options{}),
		"additive noise":    simulate(t, "gm", p, sim.Options{Noise: problem.Gaussian{Sigma: 0.1}}),
		"another minimiser": simulate(t, "ogm", must(problem.Diagonal([]float64{0, 1})), sim.Options{}),
		"three steps":       simulate(t, "gm", p, sim.Options{Steps: 3}),
		"a start at x*":     simulate(t, "gm", must(p.WithStart(make([]float64, 5))), sim.Options{}),
	} {
		if !math.IsNaN(result.Rate) || result.Diverged > 0 {
			t.Errorf("%s gives the rate %g and %d divergent runs", name, result.Rate, result.Diverged)
		}
	}
}

// For the gradient method the worst error shortens the step on the flattest direction.
func TestAdversarySeesTheMethod(t *testing.T) {
	p := must(must(problem.Diagonal([]float64{1, 10})).WithStart([]float64{1, 0}))
	if result := simulate(t, "gm", p, sim.Options{Noise: problem.Relative{Delta: 0.3}}); !near(result.Rate, 0.93, 1e-9) {
		t.Errorf("the rate is %g, want 1 − (1 − δ)/κ = 0.93", result.Rate)
	}
	for _, name := range []string{"fgm", "agd+", "axgd", "ogm"} {
		second := func(direction problem.Direction) (query float64) {
			options := sim.Options{Steps: 2, Noise: problem.Relative{Delta: 0.3, Direction: direction}}
			runner, calls := must(sim.NewRunner(tuned(name, p, options), p, options, 0)), 0
			runner.Observe(func(y, _ []float64) {
				if calls++; calls == 2 {
					query = floats.Norm(y, 2)
				}
			})
			runner.Step()
			runner.Step()
			return query
		}
		if worst := second(problem.Worst); !near(worst, max(second(problem.Along), second(problem.Against)), 1e-12) {
			t.Errorf("%s: the worst error leaves the next query at %g, which is not the farthest", name, worst)
		}
	}
}

func TestRestartsMeasureNoiseOfUnknownVariance(t *testing.T) {
	p := must(problem.Cycle(20))
	weak := simulate(t, "agd+:restart=2", p, sim.Options{Steps: 100, Noise: problem.Relative{Delta: 0.01, Direction: problem.Random}})
	strong := simulate(t, "agd+:restart=2", p, sim.Options{Steps: 100, Noise: problem.Relative{Delta: 0.9, Direction: problem.Against}})
	if len(weak.Runs[0].Restarts) != 0 || len(strong.Runs[0].Restarts) != 2 {
		t.Errorf("restarts after %v under weak noise and %v under strong", weak.Runs[0].Restarts, strong.Runs[0].Restarts)
	}
}

func TestUsersObjectiveWithoutOptimum(t *testing.T) {
	p := must(problem.New(optimize.Problem{
		Func: func(x []float64) float64 { return 3 + (x[0]-1)*(x[0]-1) },
		Grad: func(g, x []float64) { g[0] = 2 * (x[0] - 1) },
	}, problem.Options{Class: lure.Class{M: 1, L: 4}, Start: []float64{5}}))
	result := simulate(t, "primal-dual", p, sim.Options{Tolerance: 1e-9})
	if f := last(result.Median); !(f >= 3 && f <= 3+1e-9) || result.Bounds != nil || !math.IsNaN(result.Rate) {
		t.Errorf("f = %v, with the bounds %v and the rate %g", f, result.Bounds, result.Rate)
	}
}

func TestEveryMethodReachesAConstrainedOptimum(t *testing.T) {
	p := over(t, shifted(1, 3, 8), problem.Ball{Radius: 1})
	for _, name := range []string{"gm", "fgm", "rmm:nu=0.5", "agd", "agd+", "axgd", "mu-agd+", "primal-dual", "monotone", "regularized:eps=1e-4", "avsgd", "accsgd", "avaccsgd", "ogm", "item"} {
		result := simulate(t, name, p, sim.Options{})
		if lowest := floats.Min(result.Median); last(result.Median) > 2e-3*result.Median[0] || lowest < -1e-12 {
			t.Errorf("%s ends with the gap %g, and its least is %g", name, last(result.Median), lowest)
		}
	}
}

func TestStepsDoNotAllocate(t *testing.T) {
	free := must(problem.Spanning(lure.Class{M: 1, L: 10}, 70))
	for _, c := range transcriptions() {
		for _, p := range []*problem.Problem{free, over(t, free, problem.Simplex{})} {
			for _, noise := range []problem.Noise{nil, problem.Gaussian{Sigma: 5}, problem.Relative{Delta: 0.1}} {
				options := sim.Options{Noise: noise}
				runner := must(sim.NewRunner(tuned(c.spec, p, options), p, options, 0))
				if allocations := testing.AllocsPerRun(1, func() {
					for range 20 {
						runner.Step()
						runner.Gap()
					}
				}); allocations != 0 {
					t.Errorf("%s on %v with %v allocates %g times in 20 steps", c.spec, p, noise, allocations)
				}
			}
		}
	}
}

func TestMemoryDoesNotGrowWithTheSteps(t *testing.T) {
	allocated := func(steps int) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		simulate(t, "agd+", must(problem.Cycle(3)), sim.Options{Steps: steps})
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	if short, long := allocated(5000), allocated(500_000); long > 2*short {
		t.Errorf("a hundred times the steps take %d bytes in place of %d", long, short)
	}
}

func TestCancelAndProgress(t *testing.T) {
	p := must(problem.Cycle(100))
	method := tuned("gm", p, sim.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := sim.Run(ctx, method, p, sim.Options{Steps: sim.MaxSteps, Progress: func(int, int) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
	var done, total int
	must(sim.Run(t.Context(), method, p, sim.Options{Steps: 130, Runs: 3, Noise: problem.Gaussian{Sigma: 1}, Progress: func(d, n int) { done, total = d, n }}))
	if done != 390 || total != 390 {
		t.Errorf("progress ended at %d of %d, want 390", done, total)
	}
}

func TestRefusals(t *testing.T) {
	p := must(problem.Spanning(lure.Class{M: 1, L: 10}, 3))
	ball, gm := over(t, p, problem.Ball{Radius: 1}), tuned("gm", p, sim.Options{})
	delayed := must(methods.Decode("late", []byte(`{"A": [[1, 1], [0, 0]], "B": [0, -0.01], "C": [1, 0]}`)))
	for _, c := range []struct {
		want    string
		method  methods.Method
		p       *problem.Problem
		options sim.Options
	}{
		{"the method is empty", methods.Method{}, p, sim.Options{}},
		{"the problem is empty", gm, nil, sim.Options{}},
		{"steps = -1", gm, p, sim.Options{Steps: -1}},
		{"runs = 1000001", gm, p, sim.Options{Runs: sim.MaxRuns + 1}},
		{"the limit is", gm, p, sim.Options{Runs: sim.MaxRuns, Noise: problem.Gaussian{Sigma: 1}}},
		{"quantile = 0.7", gm, p, sim.Options{Quantile: 0.7}},
		{"tolerance = NaN", gm, p, sim.Options{Tolerance: math.NaN()}},
		{"no duality gap", gm, p, sim.Options{Tolerance: 1}},
		{"ends after 5", must(methods.Parse("ogm", methods.Setup{Class: p.Class(), Steps: 5})), p, sim.Options{Steps: 6}},
		{"σ = -1", gm, p, sim.Options{Noise: problem.Gaussian{Sigma: -1}}},
		{"for the simplex", gm, ball, sim.Options{Mirror: problem.Entropy{}}},
		{"has no set", gm, ball, sim.Options{Mirror: problem.Euclidean{}}},
		{"must be 1×3", gm, p, sim.Options{State: mat.NewDense(2, 3, nil)}},
		{"must be finite", gm, p, sim.Options{State: mat.NewDense(1, 3, []float64{0, math.NaN(), 0})}},
		{"late: it cannot run over a set", delayed, ball, sim.Options{}},
	} {
		if _, err := sim.Run(t.Context(), c.method, c.p, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}

func TestResultSaysWhenItHoldsNoGap(t *testing.T) {
	class := lure.Class{M: 1, L: 1}
	p := must(problem.New(optimize.Problem{
		Func: func(x []float64) float64 { return 7 + (x[0]-2)*(x[0]-2)/2 },
		Grad: func(dst, x []float64) { dst[0] = x[0] - 2 },
	}, problem.Options{Class: class, Start: []float64{0}}))
	gm, options := must(methods.Parse("gm", methods.Setup{Class: class})), sim.Options{Steps: 3}
	if r := must(sim.Run(t.Context(), gm, p, options)); last(r.Median) != 7 || !strings.Contains(r.Warning, "Solve") {
		t.Errorf("before Solve: median %g, warning %q", last(r.Median), r.Warning)
	}
	if r := must(sim.Run(t.Context(), gm, must(p.Solve(t.Context())), options)); last(r.Median) != 0 || r.Warning != "" {
		t.Errorf("after Solve: median %g, warning %q", last(r.Median), r.Warning)
	}
}
