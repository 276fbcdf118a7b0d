package methods

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/lure"
)

const firstPrinciples = "Pokutta, Acceleration from First Principles"

// PrimalDual returns the accelerated method that Pokutta derives from a duality
// gap. With τ = √(m/L),
//
//	y = (x + τw)/(1 + τ),  x⁺ = y − ∇f(y)/L,  w⁺ = (1 − τ)w + τ(y − ∇f(y)/m).
//
// The first step has τ = 1, which makes w the minimiser of a true lower bound on f.
// From then on the gap shrinks by 1 − τ a step, and the method is its constant
// System: the fast gradient method in the coordinates (x, w − x).
func PrimalDual(class lure.Class) (Method, error) {
	method, err := primalDual("primal-dual", class, 0)
	if err != nil {
		return Method{}, err
	}
	stages, err := method.schedule.Stages(2)
	if err != nil {
		return Method{}, err
	}
	if method.system, err = lure.NewSystem(mat.NewDense(2, 2, stages[1].A), stages[1].B, stages[1].C); err != nil {
		return Method{}, err
	}
	return method.withRate(math.Sqrt(fastest(class).rho)), nil
}

// MixedIn returns [PrimalDual] with a mixed-in sequence: after each step, x is the
// better of the method's own point and the rival's. The guarantee is unchanged.
func MixedIn(class lure.Class, rival Rival) (Method, error) {
	if rival == nil {
		return Method{}, errors.New("the rival sequence is missing")
	}
	method, err := primalDual("mixed-in", class, 0)
	method.extras.Rival = rival
	return method, err
}

// Monotone returns [MixedIn] with a gradient step from the last point as the rival,
// so that f never rises when gradients are exact. It takes two gradients a step.
func Monotone(class lure.Class) (Method, error) {
	method, err := MixedIn(class, func(dst, previous []float64, _ int, gradient func(dst, x []float64)) {
		gradient(dst, previous)
		floats.AddScaledTo(dst, previous, -1/class.L, dst)
	})
	method.name = "monotone"
	return method, err
}

// Regularized returns [PrimalDual] on f(x) + μ‖x − x₀‖²/2, with μ = ε/(2D²). If
// ‖x₀ − x*‖ ≤ D, it reaches f − f* ≤ ε in O(D√(L/ε)·log(1/ε)) steps on any L-smooth
// convex f. It does not converge to x*.
func Regularized(class lure.Class, eps, distance float64) (Method, error) {
	if err := cmp.Or(class.CheckConvex(), checkPositive("eps", eps), checkPositive("distance", distance)); err != nil {
		return Method{}, err
	}
	ridge := eps / (2 * distance * distance)
	if !(ridge >= class.L/maxRegularizedKappa && ridge <= class.L*maxRegularizedKappa) {
		return Method{}, fmt.Errorf("eps = %g is out of range: eps/(2·distance²) = %g must lie within a factor %g of L = %g", eps, ridge, maxRegularizedKappa, class.L)
	}
	return primalDual(spec("regularized", Setting{"eps", eps}, Setting{"distance", distance}), lure.Class{L: class.L}, ridge)
}

// maxRegularizedKappa keeps τ far above the rounding error of 1 − τ.
const maxRegularizedKappa = 1e24

// primalDual runs on f + ridge·‖x − x₀‖²/2. Its state is (x, w − x), and with a
// ridge also x₀ − x.
func primalDual(name string, class lure.Class, ridge float64) (Method, error) {
	order := 3
	if ridge == 0 {
		if err := class.Check(); err != nil {
			return Method{}, err
		}
		order = 2
	}
	m, smoothness := class.M+ridge, class.L+ridge
	ratio := math.Sqrt(m / smoothness)
	method, err := generated(name, order, 0, func() lure.Generator {
		tau := 1.0
		return func(stage *lure.Stage) {
			mix := tau / (1 + tau)
			// The states move by these multiples of w − x and of the whole gradient.
			drift := [3]float64{mix, (1 - tau) / (1 + tau), -mix}
			gain := [3]float64{-1 / smoothness, 1/smoothness - tau/m, 1 / smoothness}
			for i := range order {
				stage.A[i*order+1], stage.B[i] = drift[i]+gain[i]*ridge*mix, gain[i]
				if order == 3 {
					stage.A[i*order+2] = -gain[i] * ridge
				}
			}
			if order == 3 {
				stage.A[8]++
			}
			stage.C[1], stage.Weight, tau = mix, tau, ratio
		}
	})
	method.extras.Curvature = class.M
	method.bounds = func(c Conditions) []Bound {
		if !c.plain(class) {
			return nil
		}
		gradient := cmp.Or(c.Gradient, c.Class.L*c.Distance)
		firstGap, bias := gradient*gradient*max(1/m-1/smoothness, entryRounding/m)/2, ridge*c.Distance*c.Distance/2
		return []Bound{formula(firstPrinciples, lure.Gap, func(k float64) float64 { return firstGap*power(max(1-ratio, entryRounding), k-1) + bias })}
	}
	return method, err
}

func buildRegularized(setup Setup, given settings) (Method, error) {
	eps, ok := given.get("eps")
	if !ok {
		return Method{}, errors.New("the accuracy is missing: add it, as in regularized:eps=1e-3")
	}
	return Regularized(setup.Class, eps, given.or("distance", cmp.Or(setup.Distance, 1)))
}
