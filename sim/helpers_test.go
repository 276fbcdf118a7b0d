package sim_test

import (
	"math"
	"slices"
	"testing"

	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

// must unwraps a result that cannot fail in a correct test.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// tuned returns the method of a spec, tuned for the problem and the options.
func tuned(text string, p *problem.Problem, options sim.Options) methods.Method {
	return must(methods.Parse(text, must(sim.Setup(p, options))))
}

func simulate(t *testing.T, text string, p *problem.Problem, options sim.Options) *sim.Result {
	t.Helper()
	result, err := sim.Run(t.Context(), tuned(text, p, options), p, options)
	if err != nil {
		t.Fatalf("%s on %v: %v", text, p, err)
	}
	return result
}

func over(t *testing.T, p *problem.Problem, set problem.Set) *problem.Problem {
	if set == nil {
		return p
	}
	return must(p.Over(t.Context(), set))
}

func last(values []float64) float64 { return values[len(values)-1] }

func at(result *sim.Result, values []float64, step int) float64 {
	return values[slices.Index(result.Steps, step)]
}

func near(got, want, relative float64) bool { return math.Abs(got-want) <= relative*math.Abs(want) }
