package methods

import (
	"cmp"
	"math"

	"github.com/lureopt/lureopt/lure"
)

// OptimizedGradient returns the optimized gradient method of Kim and Fessler,
//
//	x⁺ = y − ∇f(y)/L,  y⁺ = x⁺ + ((θ − 1)(x⁺ − x) + θ(x⁺ − y))/θ⁺,
//
// which reports y and ends after the given number of steps N. No first-order method
// has a smaller worst-case gap on F(0, L) than its L‖x₀ − x*‖²/(2θ_N²).
func OptimizedGradient(class lure.Class, steps int) (Method, error) {
	if err := cmp.Or(class.CheckConvex(), checkHorizon(steps)); err != nil {
		return Method{}, err
	}
	// The state is (y, x − y).
	method, err := generated("ogm", 2, steps, func() lure.Generator {
		k, theta := 0, 1.0
		return func(stage *lure.Stage) {
			k++
			next := nextTheta(theta, k == steps)
			momentum, push := (theta-1)/next, (2*theta-1)/next
			setPair(stage, 0, -momentum, -(1+push)/class.L, momentum, push/class.L)
			theta = next
		}
	})
	method.point = queryPoint
	method.bounds = func(c Conditions) []Bound {
		if !c.plain(lure.Class{L: class.L}) {
			return nil
		}
		return []Bound{atHorizon("Kim and Fessler 2016", lure.Gap, steps, func() float64 {
			theta := 1.0
			for k := 1; k <= steps; k++ {
				theta = nextTheta(theta, k == steps)
			}
			return class.L * c.Distance * c.Distance / (2 * theta * theta)
		})}
	}
	return method, err
}

func nextTheta(theta float64, last bool) float64 {
	if last {
		return (1 + math.Sqrt(1+8*theta*theta)) / 2
	}
	return (1 + math.Sqrt(1+4*theta*theta)) / 2
}

func buildOptimizedGradient(setup Setup, _ settings) (Method, error) {
	return OptimizedGradient(setup.Class, setup.Steps)
}
