package sim_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

func finalMean(t *testing.T, method methods.Method, p *problem.Problem, options sim.Options) float64 {
	t.Helper()
	e := must(sim.ExactMean(t.Context(), method, p, options))
	return e.Mean[len(e.Mean)-1]
}

// The values were computed with NumPy.
func TestExactMeanOfAveragedAcceleratedSGD(t *testing.T) {
	p := must(problem.Synthetic(25, 1))
	optimum, _ := p.Optimum()
	spectrum, _ := p.Spectrum()
	method := must(methods.Parse("avaccsgd", methods.Setup{Class: p.Class(), Trace: spectrum.Trace()}))
	for steps, want := range map[int]float64{100: 0.0831579, 1000: 0.0162657} {
		got := finalMean(t, method, must(p.WithStart(optimum.Point)), sim.Options{Steps: steps, Noise: problem.Hessian{Tau: 1}})
		if !(math.Abs(got-want) <= 5e-8) {
			t.Errorf("after %d steps the mean is %.9f, want %.7f", steps, got, want)
		}
	}
}

// The closed form is Van Scoy and Lessard's, for the variance of the query y.
func TestExactMeanTendsToTheH2Norm(t *testing.T) {
	const sigma = 0.3
	for _, c := range []methods.Parameters{{Alpha: 0.1}, {Alpha: 0.15, Beta: 0.4}, {Alpha: 0.1, Beta: 0.52, Gamma: 0.52}, {Alpha: 0.05, Beta: 0.8, Gamma: 0.3}} {
		curvatures, want := []float64{1, 3, 10}, 0.0
		for _, l := range curvatures {
			a, b, g := c.Alpha, c.Beta, c.Gamma
			want += l / 2 * sigma * sigma * a * (1 + b + (1+2*g)*a*g*l) / (l * (1 - b + a*g*l) * (2 + 2*b - (1+2*g)*a*l))
		}
		method := methods.Custom("momentum", must(lure.Momentum(c.Alpha, c.Beta, c.Gamma)))
		got := finalMean(t, method, must(problem.Diagonal(curvatures)), sim.Options{Steps: 500, Noise: problem.Gaussian{Sigma: sigma}})
		if !(math.Abs(got-want) <= 1e-13*want) {
			t.Errorf("%+v settles at %.15g, want %.15g", c, got, want)
		}
	}
}

func TestExactMeanMatchesRuns(t *testing.T) {
	const runs = 400
	for _, c := range []struct {
		p     *problem.Problem
		noise problem.Noise
	}{
		{must(problem.Cycle(7)), problem.Gaussian{Sigma: 0.2, Decay: 1}},
		{must(problem.Cycle(6)), problem.Hessian{Tau: 0.1}},
		{must(problem.Synthetic(5, 2)), problem.Hessian{Tau: 0.5}},
	} {
		options := sim.Options{Steps: 20, Samples: 6, Runs: runs, Noise: c.noise}
		for _, name := range []string{"gm", "agd", "agd+", "axgd", "to-agd+", "ogm", "avsgd", "accsgd", "avaccsgd"} {
			method := must(methods.New(name, must(sim.Setup(c.p, options))))
			exact, sampled := must(sim.ExactMean(t.Context(), method, c.p, options)), must(sim.Run(t.Context(), method, c.p, options))
			quiet := must(sim.Run(t.Context(), method, c.p, sim.Options{Steps: 20, Samples: 6}))
			if !slices.Equal(exact.Steps, sampled.Steps) {
				t.Fatalf("the steps are %v, and those of the runs %v", exact.Steps, sampled.Steps)
			}
			for i, k := range exact.Steps {
				if allowed := 4*math.Sqrt(sampled.Variance[i]/runs) + 1e-14; !(math.Abs(exact.Mean[i]-sampled.Mean[i]) <= allowed) {
					t.Errorf("%s on %v, step %d: the mean is %g, and that of the runs %g ± %g", name, c.p, k, exact.Mean[i], sampled.Mean[i], allowed)
				}
				if !(math.Abs(math.Sqrt(exact.Bias[i])-math.Sqrt(quiet.Mean[i])) <= 1e-14) {
					t.Errorf("%s on %v, step %d: the bias is %g, and the gap without noise %g", name, c.p, k, exact.Bias[i], quiet.Mean[i])
				}
			}
		}
	}
}

// With γλ = 1/2 and δ = 1 the iterates forget the noise, so the mean of n + 1 of them
// holds each η with a weight that is a partial sum of the impulse response.
func TestExactMeanKeepsItsDigitsUnderLongAveraging(t *testing.T) {
	const steps, gamma = 200_000, 0.5
	var theta, previous, weight, want float64
	for k := range steps {
		next := (1 - gamma) * (2*theta - previous)
		if k == 0 {
			next = gamma
		}
		theta, previous, weight = next, theta, weight+next
		want += weight * weight
	}
	want /= 2 * (steps + 1) * (steps + 1)
	p := must(must(problem.Diagonal([]float64{1})).WithStart([]float64{0}))
	got := finalMean(t, must(methods.New("avaccsgd", methods.Setup{Class: p.Class()}, methods.Setting{Key: "gamma", Value: gamma})), p, sim.Options{Steps: steps, Noise: problem.Gaussian{Sigma: 1}})
	if !(math.Abs(got-want) <= 1e-10*want) {
		t.Errorf("the mean is %.15g, want %.15g", got, want)
	}
}

func TestExactMeanOfADivergentMethodIsInfinite(t *testing.T) {
	p := must(problem.Diagonal([]float64{0, 1, 10}))
	method := must(methods.Momentum(methods.Parameters{Alpha: 1, Beta: 0.5}))
	if got := finalMean(t, method, p, sim.Options{Noise: problem.Gaussian{Sigma: 1}}); !math.IsInf(got, 1) {
		t.Errorf("the mean is %g", got)
	}
}

func TestExactMeanSaysWhatItNeeds(t *testing.T) {
	cycle := must(problem.Cycle(5))
	plain := must(methods.Parse("gm", methods.Setup{Class: cycle.Class()}))
	for _, c := range []struct {
		method  methods.Method
		p       *problem.Problem
		options sim.Options
		want    string
	}{
		{must(methods.Parse("agd+:restart=1", methods.Setup{Class: cycle.Class()})), cycle, sim.Options{}, "a linear method"},
		{plain, problem.Counterexample(), sim.Options{}, "a quadratic"},
		{plain, must(cycle.Over(t.Context(), problem.Simplex{})), sim.Options{}, "no feasible set"},
		{plain, cycle, sim.Options{Noise: problem.Relative{Delta: 0.1, Direction: problem.Random}}, "not relative noise"},
		{plain, cycle, sim.Options{Perturb: func([]float64) {}}, "Perturb"},
		{plain, cycle, sim.Options{Steps: -1}, "steps = -1"},
	} {
		if _, err := sim.ExactMean(t.Context(), c.method, c.p, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got the error %v, want one with %q", err, c.want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := sim.ExactMean(ctx, plain, cycle, sim.Options{Steps: sim.MaxSteps}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v from a cancelled call", err)
	}
}
