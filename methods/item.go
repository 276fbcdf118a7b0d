package methods

import (
	"math"

	"github.com/lureopt/lureopt/lure"
)

var informationTheoreticText = varyingText("item")

// buildInformationTheoretic builds the method of Taylor and Drori. With q = m/L, no first-order
// method has a smaller worst-case distance than its ‖x₀ − x*‖/√(1 + qA_k), which each step
// multiplies by 1 − qδ. The class may have m = 0, where that promises no progress.
func buildInformationTheoretic(setup Setup, _ settings) (Method, error) {
	class := setup.Class
	if err := class.CheckConvex(); err != nil {
		return Method{}, err
	}
	method, deltas, err := varying{text: informationTheoreticText, setup: setup, states: []string{"z", "x"}, watched: []string{"delta"}}.method()
	method.bounds = func(c Conditions) []Bound {
		if !c.plain(class) {
			return nil
		}
		return []Bound{{Source: "Taylor and Drori 2021", Measure: lure.Distance, values: func() func(int) float64 {
			next, share := deltas(), 1.0
			return func(int) float64 {
				share = max(share*min(1-class.M/class.L*next()[0]+entryRounding, 1), math.Sqrt(negligible)) // a gap is its square
				return c.Distance * share
			}
		}}}
	}
	return method, err
}
