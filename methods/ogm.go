package methods

import (
	"cmp"

	"github.com/lureopt/lureopt/lure"
)

var optimizedGradientText = varyingText("ogm")

// buildOptimizedGradient builds the method of Kim and Fessler, which ends after N steps. No
// first-order method has a smaller worst-case gap on F(0, L) than its L‖x₀ − x*‖²/(2θ_N²).
func buildOptimizedGradient(setup Setup, _ settings) (Method, error) {
	if err := cmp.Or(setup.Class.CheckConvex(), checkHorizon(setup.Steps)); err != nil {
		return Method{}, err
	}
	method, thetas, err := varying{text: optimizedGradientText, setup: setup, states: []string{"y", "x"}, ends: true, watched: []string{"theta"}}.method()
	method.bounds = func(c Conditions) []Bound {
		if !c.plain(lure.Class{L: setup.Class.L}) {
			return nil
		}
		return []Bound{atHorizon("Kim and Fessler 2016", lure.Gap, setup.Steps, func() float64 {
			next, theta := thetas(), 0.0
			for range setup.Steps {
				theta = next()[0]
			}
			return setup.Class.L * c.Distance * c.Distance / (2 * theta * theta)
		})}
	}
	return method, err
}
