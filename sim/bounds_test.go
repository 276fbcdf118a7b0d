package sim_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

func sources(result *sim.Result) []string {
	var names []string
	for _, bound := range result.Bounds {
		_, name, found := strings.Cut(bound.Source, "2018, ")
		if !found {
			name = bound.Source
		}
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

// Each case lists the bounds that apply, which must be exactly those returned, and hold.
func TestBoundsApplyAndHold(t *testing.T) {
	cycle, kinked := must(problem.Cycle(20)), must(problem.Kinked(lure.Class{M: 1, L: 16}, 5, 1))
	synthetic := must(problem.Synthetic(8, 1))
	simplex, box := over(t, cycle, problem.Simplex{}), over(t, must(kinked.WithStart([]float64{1, 0, 0.5, 2, 0.3})), problem.Box{Lo: 0.01, Hi: 1})
	const (
		theorem, proposition, lemma = "Theorem 3.4", "Proposition 3.5", "Lemma 3.7"
		bounded, inexact            = "section 5.1, bounded noise", "section 5.1, inexact oracle"
		averaging                   = "Dieuleveut, Flammarion and Bach 2017, "
		principles                  = "Pokutta, Acceleration from First Principles"
	)
	gaussian, relative := problem.Gaussian{Sigma: 0.1}, problem.Relative{Delta: 0.2}
	for _, c := range []struct {
		spec   string
		p      *problem.Problem
		noise  problem.Noise
		mirror problem.Mirror
		want   []string
	}{
		{spec: "gm", p: kinked, want: []string{"Drori and Teboulle 2014", "contraction of the gradient step"}},
		{spec: "gm-fast", p: kinked, want: []string{"contraction of the gradient step"}},
		{spec: "gm", p: simplex, want: []string{"Beck and Teboulle 2009"}},
		{spec: "gm", p: kinked, noise: gaussian},
		{spec: "fgm", p: kinked, want: []string{"Nesterov 2004"}},
		{spec: "fgm", p: box},
		{spec: "hb", p: kinked},
		{spec: "agd", p: simplex, want: []string{theorem}},
		{spec: "axgd", p: simplex, mirror: problem.Entropy{}, want: []string{theorem}},
		{spec: "agd", p: cycle, noise: gaussian},
		{spec: "agd+", p: kinked, want: []string{theorem}},
		{spec: "agd+", p: simplex, mirror: problem.Entropy{}, want: []string{theorem}},
		{spec: "agd+:restart=2", p: cycle, want: []string{theorem}},
		{spec: "agd+:restart=1", p: cycle, noise: gaussian},
		{spec: "agd+:scale=1.01", p: cycle},
		{spec: "agd+", p: cycle, noise: relative},
		{spec: "agd+", p: cycle, noise: gaussian, want: []string{lemma}},
		{spec: "agd+", p: cycle, noise: problem.Gaussian{Sigma: 1, Decay: 3}, want: []string{lemma}},
		{spec: "agd+", p: simplex, noise: gaussian, want: []string{lemma, proposition}},
		{spec: "agd+", p: simplex, noise: gaussian, mirror: problem.Entropy{}, want: []string{lemma, proposition}},
		{spec: "agd+:p=-0.5", p: cycle, noise: problem.Gaussian{Sigma: 2}, want: []string{"Corollary 4.1", lemma}},
		{spec: "to-agd+", p: cycle, noise: gaussian, want: []string{"Corollary 3.9", lemma}},
		{spec: "to-agd+:variance=1", p: cycle, noise: problem.Gaussian{Sigma: 1e4}, want: []string{lemma}},
		{spec: "agd+", p: simplex, noise: problem.Bounded{Delta: 0.05}, want: []string{bounded, inexact}},
		{spec: "agd+", p: kinked, noise: problem.Inexact{Delta: 0.01}, want: []string{inexact}},
		{spec: "mu-agd+", p: kinked, want: []string{"Corollary 6.5"}},
		{spec: "mu-agd+", p: box, want: []string{"Corollary 6.5"}},
		{spec: "mu-agd+", p: box, noise: gaussian, want: []string{"Corollary 6.5, bounded set", "Corollary 6.5, zero-mean noise"}},
		{spec: "mu-agd+:p=2,cap=1", p: kinked, noise: gaussian, want: []string{"Corollary 6.5, zero-mean noise"}},
		{spec: "mu-agd+", p: kinked, noise: relative},
		{spec: "primal-dual", p: kinked, want: []string{principles}},
		{spec: "monotone", p: kinked, want: []string{principles}},
		{spec: "monotone", p: box},
		{spec: "regularized:eps=0.01", p: cycle, want: []string{principles}},
		{spec: "avaccsgd", p: synthetic, noise: problem.Hessian{Tau: 1}, want: []string{averaging + "Theorem 1"}},
		{spec: "avaccsgd", p: synthetic, noise: gaussian, want: []string{averaging + "Theorem 1"}},
		{spec: "avaccsgd:regularized=1", p: synthetic, noise: problem.Hessian{Tau: 1}, want: []string{averaging + "Theorem 2"}},
		{spec: "avaccsgd:regularized=1", p: cycle, want: []string{averaging + "Theorem 2"}},
		{spec: "avaccsgd:regularized=1,delta=0.9", p: synthetic},
		{spec: "avaccsgd:delta=0.9", p: synthetic},
		{spec: "avaccsgd:gamma=1.1", p: synthetic},
		{spec: "avaccsgd", p: cycle, noise: gaussian},
		{spec: "avaccsgd", p: kinked},
		{spec: "ogm", p: cycle, want: []string{"Kim and Fessler 2016"}},
		{spec: "ogm", p: simplex},
		{spec: "item", p: kinked, want: []string{"Taylor and Drori 2021"}},
	} {
		result := simulate(t, c.spec, c.p, sim.Options{Steps: 80, Runs: 40, Noise: c.noise, Mirror: c.mirror})
		if got := sources(result); !slices.Equal(got, c.want) {
			t.Errorf("%s on %v with %v has the bounds %q, want %q", c.spec, c.p, c.noise, got, c.want)
		}
		for _, bound := range result.Bounds {
			for k, limit := range bound.Gap {
				gap := result.Mean[k]
				for _, run := range result.Runs {
					if !bound.OnMean {
						gap = max(gap, run.Gap[k])
					}
				}
				if !(gap <= limit) {
					t.Errorf("%s on %v with %v: the gap %g at step %d is above %g, %s", c.spec, c.p, c.noise, gap, k, limit, bound.Source)
					break
				}
			}
		}
	}
}

func TestPowerWeightsLoseTheirBound(t *testing.T) {
	result := simulate(t, "mu-agd+:p=2", must(problem.Spanning(lure.Class{M: 1, L: 100}, 5)), sim.Options{Steps: 500})
	if first := slices.IndexFunc(result.Bounds[0].Gap[2:], func(b float64) bool { return !math.IsInf(b, 1) }); first >= 0 {
		t.Errorf("a_2/A_2 is above √(m/L), yet there is a bound at step %d", first+2)
	}
}

func TestRobustMomentumLyapunovFunction(t *testing.T) {
	class := lure.Class{M: 2, L: 60}
	for i := range 12 {
		nu, quadratic := []float64{0, 0.2, 0.5, methods.MaxNu(class)}[i%4], i < 4
		p, tuning := must(problem.Kinked(class, 4, uint64(i))), must(methods.TuneRobust(class, nu))
		if quadratic {
			p = must(problem.Spanning(class, 2))
		}
		v := lyapunov.RobustMomentum{Class: class, Rho: tuning.Rho, Lambda: tuning.Lambda, Minimizer: make([]float64, p.Dim())}
		runner, oracle := must(sim.NewRunner(must(methods.New("rmm", methods.Setup{Class: class}, methods.Setting{Key: "nu", Value: nu})), p, sim.Options{}, 0)), must(p.Oracle(nil, 0, 0))
		var step lyapunov.RobustStep
		runner.Observe(func(y, u []float64) {
			step.Query, step.Gradient, step.Gap = slices.Clone(y), slices.Clone(u), oracle.Gap(y)
		})
		before, closest := math.Inf(1), 0.0
		for before > 1e-9 && runner.Step() {
			step.Point, step.Difference = runner.State(0), runner.State(1)
			value, slope := v.After(step)
			allowed := tuning.Rho*tuning.Rho*before - nu*slope
			if !(value > 0 && value <= allowed*(1+1e-9)) {
				t.Fatalf("ν = %g: V_%d = %g, and at most %g is allowed", nu, runner.Steps(), value, allowed)
			}
			before, closest = value, max(closest, value/allowed)
		}
		if quadratic && closest < 1-1e-9 {
			t.Errorf("ν = %g: V reaches %g of what is allowed, but curvatures m and L give equality", nu, closest)
		}
	}
}

func TestDualityGapShrinksAndMonotoneNeverRises(t *testing.T) {
	class := lure.Class{M: 1, L: 400}
	rises := map[string]bool{}
	for _, p := range []*problem.Problem{must(problem.Kinked(class, 5, 4)), must(problem.Spanning(class, 10))} {
		for _, name := range []string{"primal-dual", "monotone"} {
			run := simulate(t, name, p, sim.Options{Steps: 200}).Runs[0]
			for k := 1; k <= 200; k++ {
				if gap := run.DualityGap[k]; !(gap >= run.Gap[k] && gap <= (1-1.0/20)*run.DualityGap[k-1]*(1+1e-14)) {
					t.Fatalf("%s on %v, step %d: the duality gap went from %g to %g, with f − f* = %g", name, p, k, run.DualityGap[k-1], gap, run.Gap[k])
				}
				rises[name] = rises[name] || run.Gap[k] > run.Gap[k-1]
			}
		}
	}
	if rises["monotone"] || !rises["primal-dual"] {
		t.Errorf("rises: %v; only primal-dual should", rises)
	}
}

func TestStopOnDualityGap(t *testing.T) {
	p := must(problem.Kinked(lure.Class{M: 1, L: 100}, 5, 4))
	result := simulate(t, "primal-dual", p, sim.Options{Steps: 100_000, Samples: 10, Tolerance: 1e-6, Runs: 3})
	run := result.Runs[2]
	if last(run.DualityGap) > 1e-6 || last(result.Median) > 1e-6 || result.Steps[len(result.Steps)-1] != run.Steps {
		t.Errorf("stopped at step %d of %v with the duality gap %g", run.Steps, result.Steps, last(run.DualityGap))
	}
	if earlier := simulate(t, "primal-dual", p, sim.Options{Steps: run.Steps - 1}); last(earlier.Runs[0].DualityGap) <= 1e-6 {
		t.Errorf("the tolerance was met before step %d", run.Steps)
	}
	if noisy := simulate(t, "primal-dual", p, sim.Options{Noise: problem.Gaussian{Sigma: 1}}); noisy.Runs[0].DualityGap != nil {
		t.Error("noisy gradients prove nothing, yet there is a duality gap")
	}
}

func TestRegularizedReachesItsAccuracy(t *testing.T) {
	for spec, eps := range map[string]float64{"regularized:eps=1e-2": 1e-2, "regularized:eps=1e-4": 1e-4} {
		result := simulate(t, spec, must(problem.Cycle(30)), sim.Options{Steps: 20_000, Samples: 10})
		if gap, bound := last(result.Median), last(result.Bounds[0].Gap); !(gap <= bound && bound <= eps) {
			t.Errorf("%s ends with the gap %g and the bound %g", spec, gap, bound)
		}
	}
}
