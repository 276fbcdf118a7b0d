package methods

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/lure"
)

var strongText, strongPowerText = varyingText("mu-agd+"), varyingText("mu-agd+-power")

// buildStrongAGDPlus builds μAGD+, the AGD+ for strongly convex functions. Its bounds need
// ratios θ = a_k/A_k of at most √(m/L). Under the weights a_k = k^p the error from noise
// vanishes, but their first ratios exceed that unless κ is small or they are capped.
//
// The state is (x, v − x), where v minimises a model below f, and keeps 1 − step·m of its dual offset.
func buildStrongAGDPlus(setup Setup, given settings) (Method, error) {
	class := setup.Class
	v := varying{text: strongText, settings: given, setup: setup, states: []string{"x", "v"}, watched: []string{"theta", "step"}}
	if _, powered := given.get("p"); powered {
		v.text = strongPowerText
	}
	if err := cmp.Or(checkStrongSettings(given), class.Check()); err != nil {
		return Method{}, err
	}
	v.complete = func(stage *lure.Stage, scalars []float64) {
		mapDualPoint(stage, lure.Lazy, scalars[0]).Memory = 1 - scalars[1]*class.M
	}
	method, ratios, err := v.method()
	method.bounds = func(c Conditions) []Bound { return strongBounds(c, class, ratios) }
	return method, err
}

func checkStrongSettings(given settings) error {
	ratio, ratioErr := given.positive("ratio")
	capped, capErr := given.whole("cap", 1)
	p, powered := given.get("p")
	switch {
	case ratioErr != nil || capErr != nil:
		return cmp.Or(ratioErr, capErr)
	case powered && ratio != 0:
		return errors.New("give ratio or p, not both")
	case powered:
		return checkPower(p, 0)
	case capped == 1:
		return errors.New("cap limits the weights k^p: add p, as in mu-agd+:p=2,cap=1")
	case ratio > 1:
		return fmt.Errorf("ratio = %g is out of range: it must be above 0 and at most 1", ratio)
	}
	return nil
}

// strongBounds are (L − m)‖x₀ − x*‖²/(2A_k) plus a running mean of the noise. With a
// constant ratio 1/A_k is (1 − θ)^(k−1): the paper's exponent k is one too many.
func strongBounds(c Conditions, class lure.Class, ratios scalarStream) []Bound {
	if !c.within(class) {
		return nil
	}
	first, fastest := max(class.L-class.M, entryRounding*class.L)*c.Distance*c.Distance/2, math.Sqrt(class.M/class.L)*(1+roundingSlack)
	bound := func(source string, expected bool, term func(k int, theta float64) float64) Bound {
		return Bound{Source: agdPlusPaper + source, Measure: lure.Gap, OnMean: expected, values: func() func(int) float64 {
			next, mean, inverse, valid := ratios(), 0.0, 1.0, true
			return func(k int) float64 {
				theta := next()[0]
				if k > 1 {
					inverse = max(inverse*max(1-theta, entryRounding), negligible)
				}
				valid = valid && (k == 1 || theta <= fastest)
				if !valid {
					return math.Inf(1)
				}
				mean = (1-theta)*mean + theta*term(k, theta)
				return first*inverse + mean
			}
		}}
	}
	if c.Noise == nil {
		return []Bound{bound("Corollary 6.5", inEveryRun, func(int, float64) float64 { return 0 })}
	}
	var bounds []Bound
	if promised(c.Noise.Variance) && promised(c.Reach) {
		bounds = append(bounds, bound("Corollary 6.5, bounded set", onMean, func(k int, _ float64) float64 {
			return c.Reach * math.Sqrt(c.Noise.varianceAt(k))
		}))
	}
	if promised(c.Noise.Variance) && c.Noise.ZeroMean {
		bounds = append(bounds, bound("Corollary 6.5, zero-mean noise", onMean, func(k int, theta float64) float64 {
			return theta * c.Noise.varianceAt(k) / class.M
		}))
	}
	return bounds
}
