package witness

import (
	"math"
	"testing"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestQuadraticMeetsTheGradientMethodsClosedForm(t *testing.T) {
	for _, m := range []float64{1e-80, 1, 3, 1e70} {
		for _, kappa := range []float64{1, 1.001, 2, 10, 1e4, 1e8, 1e11} {
			for _, delta := range []float64{0, 1e-9, 0.25, 0.999, 1, 3} {
				class := lure.Class{M: m, L: m * kappa}
				for _, alpha := range []float64{1 / class.L, 2 / (class.L + m), 2.5 / class.L} {
					want := max(1-alpha*m*(1-delta), 1-alpha*class.L*(1-delta), alpha*class.L*(1+delta)-1)
					got := must(Quadratic(must(lure.Momentum(alpha, 0, 0)), class, delta)).Rate
					if math.Abs(got-want) > 2e-15*max(1, want) {
						t.Errorf("%v, α = %g, δ = %g: rate %v, want %v", class, alpha, delta, got, want)
					}
				}
			}
		}
	}
}

func BenchmarkQuadratic(b *testing.B) {
	class := lure.Class{M: 1, L: 10}
	for _, method := range []methods.Method{must(methods.FastGradient(class)), must(methods.HeavyBall(class)), must(methods.RobustMomentum(class, 0.5))} {
		for name, delta := range map[string]float64{"exact": 0, "noisy": 0.25} {
			b.Run(method.Name()+"/"+name, func(b *testing.B) {
				for b.Loop() {
					must(Quadratic(method.System(), class, delta))
				}
			})
		}
	}
}
