package sim_test

import (
	"errors"
	"strings"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

func TestStatusOfTheObjectiveEndsTheWork(t *testing.T) {
	class, errBroken := lure.Class{M: 1, L: 100}, errors.New("broken")
	gradients := 0
	objective := func(limit int, status optimize.Status, err error) (*problem.Problem, error) {
		gradients = 0
		return problem.New(optimize.Problem{
			Func: func(x []float64) float64 { return x[0] * x[0] / 2 },
			Grad: func(dst, x []float64) { gradients++; dst[0] = x[0] },
			Status: func() (optimize.Status, error) {
				if gradients >= limit {
					return status, err
				}
				return optimize.NotTerminated, nil
			},
		}, problem.Options{Class: class, Start: []float64{1}})
	}
	if _, err := objective(1, optimize.Failure, errBroken); !errors.Is(err, errBroken) {
		t.Errorf("New returns %v", err)
	}
	if _, err := must(objective(5, optimize.NotTerminated, errBroken)).Solve(t.Context()); !errors.Is(err, errBroken) || gradients > 6 {
		t.Errorf("Solve returns %v after %d gradients", err, gradients)
	}
	for _, spec := range []string{"gm", "x = x - grad(x)/L; x = x - grad(x)/L"} {
		method := must(methods.Parse(spec, methods.Setup{Class: class}))
		_, err := sim.Run(t.Context(), method, must(objective(9, optimize.GradientEvaluationLimit, nil)), sim.Options{})
		if err == nil || !strings.Contains(err.Error(), "GradientEvaluationLimit") || gradients > 10 {
			t.Errorf("%s: Run returns %v after %d gradients", spec, err, gradients)
		}
		if _, err := sim.Run(t.Context(), method, must(objective(100, optimize.Failure, nil)), sim.Options{Steps: 20}); err != nil {
			t.Errorf("%s: a run within the limit returns %v", spec, err)
		}
	}
}
