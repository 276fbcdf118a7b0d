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

var primalDualText, regularizedText = varyingText("primal-dual"), varyingText("regularized")

// buildPrimalDual builds the accelerated method that Pokutta derives from a duality gap. After
// its first step it is constant: the fast gradient method in the coordinates (x, w − x).
func buildPrimalDual(setup Setup, _ settings) (Method, error) {
	method, err := primalDual(setup.Class, nil)
	if err != nil {
		return Method{}, err
	}
	stages, err := method.Schedule().Stages(2)
	if err != nil {
		return Method{}, err
	}
	method.system, err = lure.NewSystem(mat.NewDense(2, 2, stages[1].A), stages[1].B, stages[1].C)
	return method.withRate(math.Sqrt(fastest(setup.Class).rho)), err
}

// MixedIn returns primal-dual with a mixed-in sequence: after each step, x is the
// better of the method's own point and the rival's. The guarantee is unchanged.
func MixedIn(class lure.Class, rival Rival) (Method, error) {
	if rival == nil {
		return Method{}, errors.New("the rival sequence is missing")
	}
	method, err := primalDual(class, rival)
	if err != nil {
		return Method{}, err
	}
	method.name = "mixed-in"
	return method.tunedFor(class), nil
}

// buildMonotone has a gradient step from the last point as the rival, so that f never rises
// when gradients are exact.
func buildMonotone(setup Setup, _ settings) (Method, error) {
	return primalDual(setup.Class, func(dst, previous []float64, _ int, gradient func(dst, x []float64)) {
		gradient(dst, previous)
		floats.AddScaledTo(dst, previous, -1/setup.Class.L, dst)
	})
}

// primalDual has τ = 1 in its first step, which makes w the minimiser of a true lower bound
// on f. That takes the place of the text's start lines, and of their gradient.
func primalDual(class lure.Class, rival Rival) (Method, error) {
	if err := class.Check(); err != nil {
		return Method{}, err
	}
	tau := primalDualText().program.Tuning(class)[0]
	method, err := withDualityGap(varying{text: primalDualText, setup: Setup{Class: class}, states: []string{"x", "w"}, supplied: func(k int) float64 {
		if k == 1 {
			return 1
		}
		return tau
	}}, 0)
	method.extras.Rival = rival
	return method, err
}

// maxRegularizedKappa keeps τ far above the rounding error of 1 − τ.
const maxRegularizedKappa = 1e24

// buildRegularized builds primal-dual on f(x) + μ‖x − x₀‖²/2, with μ = ε/(2D²). If
// ‖x₀ − x*‖ ≤ D, it reaches f − f* ≤ ε in O(D√(L/ε)·log(1/ε)) steps on any L-smooth
// convex f. It does not converge to x*.
func buildRegularized(setup Setup, given settings) (Method, error) {
	eps, ok := given.get("eps")
	if !ok {
		return Method{}, errors.New("the accuracy is missing: add it, as in regularized:eps=1e-3")
	}
	class, distance := setup.Class, given.or("distance", cmp.Or(setup.Distance, 1))
	if err := cmp.Or(class.CheckConvex(), checkPositive("eps", eps), checkPositive("distance", distance)); err != nil {
		return Method{}, err
	}
	ridge := eps / (2 * distance * distance)
	if !(ridge >= class.L/maxRegularizedKappa && ridge <= class.L*maxRegularizedKappa) {
		return Method{}, fmt.Errorf("eps = %g is out of range: eps/(2·distance²) = %g must lie within a factor %g of L = %g", eps, ridge, maxRegularizedKappa, class.L)
	}
	v := varying{text: regularizedText, settings: settings{{"eps", eps}, {"distance", distance}}, setup: Setup{Class: lure.Class{L: class.L}}, states: []string{"x", "w", "x0"}}
	if _, ok := given.get("distance"); !ok {
		v.note = "# In a simulation, the built-in takes distance from the problem unless it is given.\n"
	}
	return withDualityGap(v, ridge)
}

// withDualityGap returns a method that runs on f + ridge·‖x − x₀‖²/2, and whose gap on that
// shrinks by 1 − τ a step.
func withDualityGap(v varying, ridge float64) (Method, error) {
	v.watched, v.complete = []string{"tau"}, func(stage *lure.Stage, scalars []float64) { stage.Weight = scalars[0] }
	method, _, err := v.method()
	class := v.setup.Class
	method.extras.Curvature = class.M
	method.bounds = func(c Conditions) []Bound {
		if !c.plain(class) {
			return nil
		}
		m, smoothness, gradient := class.M+ridge, class.L+ridge, cmp.Or(c.Gradient, c.Class.L*c.Distance)
		firstGap, bias := gradient*gradient*max(1/m-1/smoothness, entryRounding/m)/2, ridge*c.Distance*c.Distance/2
		factor := max(1-math.Sqrt(m/smoothness), entryRounding)
		return []Bound{formula(firstPrinciples, lure.Gap, func(k float64) float64 { return firstGap*power(factor, k-1) + bias })}
	}
	return method, err
}
