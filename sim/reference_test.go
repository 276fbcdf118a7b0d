package sim_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

// The gaps were computed with NumPy.
func TestCycleWithoutNoise(t *testing.T) {
	for name, want := range map[string][3]float64{
		"gm":   {0.13171875, 0.05768534381, 0.01493465098},
		"agd":  {0.13171875, 0.03965683183, 0.0003264891398},
		"agd+": {0.1357421875, 0.04001662829, 0.0003265179785},
		"axgd": {0.1467185547, 0.04064997794, 0.0003303413746},
	} {
		result := simulate(t, name, must(problem.Cycle(100)), sim.Options{Steps: 100})
		for i, k := range []int{2, 10, 100} {
			if !near(result.Median[k], want[i], 1e-9) {
				t.Errorf("%s has the gap %.12g at step %d, want %.12g", name, result.Median[k], k, want[i])
			}
		}
	}
}

// The medians were computed with NumPy, to two digits. The tolerance is three standard
// errors of a median of 100 runs, and that rounding.
func TestCycleWithNoise(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes many steps")
	}
	for name, want := range map[string]float64{"gm": 0.087, "agd+": 0.86, "agd:restart=2": 0.090, "agd+:restart=2": 0.029, "axgd:restart=2": 0.027} {
		result := simulate(t, name, must(problem.Cycle(100)), sim.Options{Runs: 100, Samples: 1, Seed: 1, Noise: problem.Gaussian{Sigma: 0.1}})
		if got := last(result.Median); math.Abs(got-want) > 3*1.25*math.Sqrt(last(result.Variance)/100)+0.02*want {
			t.Errorf("%s has the median %.3g ± %.2g, want %g", name, got, math.Sqrt(last(result.Variance)/100), want)
		}
	}
}

// The means were computed with NumPy, by propagating the covariance.
func TestAveragedAcceleratedVariance(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes many steps")
	}
	p := must(problem.Synthetic(25, 1))
	optimum, _ := p.Optimum()
	const runs = 150
	result := simulate(t, "avaccsgd", must(p.WithStart(optimum.Point)), sim.Options{Runs: runs, Samples: 20, Noise: problem.Hessian{Tau: 1}})
	for step, want := range map[int]float64{100: 0.0831579, 1000: 0.0162657} {
		if got := at(result, result.Mean, step); math.Abs(got-want) > 3*math.Sqrt(at(result, result.Variance, step)/runs) {
			t.Errorf("the mean gap at step %d is %g, want %g", step, got, want)
		}
	}
}

// Figure 4 of the robust momentum paper. The rates are spectral radii, computed with NumPy.
func TestRelativeNoiseOfBothSigns(t *testing.T) {
	p := must(problem.Diagonal([]float64{1, 10}))
	for _, c := range []struct {
		spec        string
		delta, rate float64
	}{{"tmm", 0.25, 1.26379}, {"fgm", 0.5, 1.01552}, {"rmm:nu=0.55", 0.5, 0.91787}} {
		along := simulate(t, c.spec, p, sim.Options{Noise: problem.Relative{Delta: c.delta, Direction: problem.Along}})
		if !near(along.Rate, c.rate, 1e-5) || (along.Diverged == 1) != (c.rate > 1) {
			t.Errorf("%s with (1 + %g)∇f has the rate %g and %d divergent runs, want the rate %g", c.spec, c.delta, along.Rate, along.Diverged, c.rate)
		}
		against := simulate(t, c.spec, p, sim.Options{Noise: problem.Relative{Delta: c.delta, Direction: problem.Against}})
		if !(against.Rate < 0.95) || against.Diverged > 0 {
			t.Errorf("%s with (1 − %g)∇f has the rate %g: it should converge", c.spec, c.delta, against.Rate)
		}
	}
}

// The cycle is that of Lessard, Recht and Packard.
func TestHeavyBallCycle(t *testing.T) {
	p := problem.Counterexample()
	runner := must(sim.NewRunner(tuned("hb", p, sim.Options{}), p, sim.Options{}, 0))
	var points []float64
	for runner.Steps() < 300 && runner.Step() {
		points = append(points, runner.Point()[0]*1225)
	}
	cycle := slices.Sorted(slices.Values(points[297:]))
	for i, want := range []float64{-2208, 792, 2592} {
		if !near(cycle[i], want, 1e-12) {
			t.Errorf("the cycle is %v/1225", cycle)
		}
	}
	if result := simulate(t, "hb", p, sim.Options{}); !near(result.Rate, 1, 1e-9) || result.Diverged > 0 {
		t.Errorf("a cycle has the rate 1 and stays bounded: got %g and %d divergent runs", result.Rate, result.Diverged)
	}
}

func TestMillionSteps(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes many steps")
	}
	p := must(problem.Spanning(lure.Class{M: 1, L: 10}, 2))
	for _, name := range []string{"mu-agd+", "mu-agd+:p=3,cap=1"} {
		result := simulate(t, name, p, sim.Options{Steps: 1_000_000, Noise: problem.Gaussian{Sigma: 0.01}})
		if gap, bound := last(result.Median), last(result.Bounds[0].Gap); result.Diverged > 0 || !(gap < 20*bound && bound < 1e-4) || len(result.Steps) > 1001 {
			t.Errorf("%s ends with the gap %g, the bound %g and %d samples", name, gap, bound, len(result.Steps))
		}
	}
}

func TestImpulseResponseMatchesTransferFunction(t *testing.T) {
	const length, radius = 1024, 1.05 // radius^−length is far below the tolerance
	rng := rand.New(rand.NewPCG(1, 2))
	for range 10 {
		system := must(lure.Momentum(rng.Float64(), rng.Float64(), 2*rng.Float64()))
		for j, got := range must(sim.ZTransform(must(sim.ImpulseResponse(system, length)), radius)) {
			want := system.TransferFunction().At(cmplx.Rect(radius, 2*math.Pi*float64(j)/length))
			if cmplx.Abs(got-want) > 1e-10*(1+cmplx.Abs(want)) {
				t.Fatalf("bin %d is %v, and G is %v", j, got, want)
			}
		}
	}
}
