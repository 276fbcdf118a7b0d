package sim_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

// A certificate says that ‖x_k − x*‖/ρᵏ is bounded. The runs are long enough for a rate
// that is too low by 1% of log ρ to let that ratio grow tenfold.
func TestNoRunIsSlowerThanItsCertifiedRate(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	certified, tight := 0, 0
	for trial := range 24 {
		class := lure.Class{M: 0.5, L: 0.5 * (2 + 18*rng.Float64())}
		method := must(methods.Momentum(methods.Parameters{Alpha: (0.4 + rng.Float64()) / class.L, Beta: 0.6 * rng.Float64(), Gamma: 0.6 * rng.Float64()}))
		delta := 0.3 * rng.Float64() * float64(trial%3) / 2
		bracket := must(analysis.RateOf(t.Context(), method.On(class), analysis.Options{Delta: delta, Analysis: analysis.IQC}))
		if bracket.Verdict != analysis.Converges {
			continue
		}
		certified++
		closest := 0.0
		for _, p := range []*problem.Problem{must(problem.Kinked(class, 3, uint64(trial))), must(problem.Spanning(class, 3))} {
			for _, direction := range []problem.Direction{problem.Worst, problem.Along, problem.Against, problem.Random} {
				options := sim.Options{Seed: uint64(trial), Noise: problem.Relative{Delta: delta, Direction: direction}}
				runner, steps := must(sim.NewRunner(method, p, options, 0)), int(-300/math.Log(bracket.Upper))
				var peaks [2]float64 // in the first fifth of the run, and after it
				for runner.Steps() < steps && runner.Step() {
					part := min(5*runner.Steps()/steps, 1)
					peaks[part] = max(peaks[part], floats.Norm(runner.Point(), 2)/math.Pow(bracket.Upper, float64(runner.Steps())))
				}
				if !(peaks[1] <= 1.01*peaks[0]) {
					t.Errorf("%s on %v with %v: the distance over %gᵏ grows from %g to %g", method.Name(), p, options.Noise, bracket.Upper, peaks[0], peaks[1])
				}
				closest = max(closest, peaks[1]/peaks[0])
			}
		}
		if closest > 0.01 {
			tight++
		}
	}
	if certified < 15 || tight < 10 {
		t.Errorf("%d methods were certified and %d had a run that meets the rate: too few for the test to bite", certified, tight)
	}
}

// Slow methods swing and overshoot for a long time, which must not pass for divergence.
func TestStableRunsAreNotCalledDivergent(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	for range 300 {
		p := must(problem.Diagonal([]float64{math.Pow(10, -6*rng.Float64()), 1}))
		parameters := methods.Parameters{Alpha: 4 * rng.Float64(), Beta: 1 - math.Pow(10, -4*rng.Float64())}
		method := must(methods.Momentum(parameters))
		radius := cmplx.Abs(method.System().TransferFunction().LoopShift(1).Poles()[0])
		result := must(sim.Run(t.Context(), method, p, sim.Options{Steps: 10 + rng.IntN(300), Samples: 1}))
		if result.Diverged > 0 && radius < 1 {
			t.Errorf("%s has the spectral radius %g, yet is said to diverge", method.Name(), radius)
		}
	}
}
