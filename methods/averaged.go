package methods

import (
	"cmp"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/lure"
)

const averagingPaper = "Dieuleveut, Flammarion and Bach 2017, "

var (
	averagedText, acceleratedText                    = varyingText("avsgd"), varyingText("accsgd")
	averagedAcceleratedText, regularizedAveragedText = varyingText("avaccsgd"), varyingText("avaccsgd-regularized")
)

// sgd returns a method of Dieuleveut, Flammarion and Bach with its step γ: the one given, or
// else 1/tr Σ, but no more than share/L.
func sgd(v varying, share float64) (method Method, gamma float64, err error) {
	gamma, ok := v.settings.get("gamma")
	if !ok {
		gamma = 1 / max(v.setup.Trace, v.setup.Class.L/share)
		v.settings = append(settings{{"gamma", gamma}}, v.settings...)
		v.note = "# In a simulation on a quadratic, the built-in lowers gamma to 1/trace of the Hessian unless it is given.\n"
	}
	if err := cmp.Or(v.setup.Class.CheckConvex(), checkPositive("gamma", gamma)); err != nil {
		return Method{}, 0, err
	}
	v.complete = func(stage *lure.Stage, _ []float64) { // x is projected, and the others follow as they follow the gradient
		column := firstProjection(stage, 1).Column
		for i, entry := range stage.B {
			column[i] = entry / stage.B[0]
		}
	}
	method, _, err = v.method()
	return method, gamma, err
}

func buildAveragedSGD(setup Setup, given settings) (Method, error) {
	method, _, err := sgd(varying{text: averagedText, settings: given, setup: setup, states: []string{"x", "mean"}}, 1)
	return method, err
}

func buildAcceleratedSGD(setup Setup, given settings) (Method, error) {
	if _, err := given.positive("c"); err != nil {
		return Method{}, err
	}
	method, _, err := sgd(varying{text: acceleratedText, settings: given, setup: setup, states: []string{"x", "x_prev"}}, 1)
	return method, err
}

// buildAveragedAcceleratedSGD has a bound for δ = 1 on quadratics.
func buildAveragedAcceleratedSGD(setup Setup, given settings) (Method, error) {
	regularized, err := given.whole("regularized", 1)
	v, delta := varying{text: averagedAcceleratedText, settings: given, setup: setup, states: []string{"x", "x_prev", "mean"}}, given.or("delta", 1)
	switch {
	case err != nil:
		return Method{}, err
	case !(delta >= 0 && delta <= 1):
		return Method{}, fmt.Errorf("delta = %g is out of range: the momentum must lie between 0 and 1", delta)
	case regularized == 1:
		return regularizedAveraged(v, delta)
	}
	method, gamma, err := sgd(v, 1)
	method.bounds = func(c Conditions) []Bound {
		tau, ok := c.leastSquares()
		if !ok || delta != 1 || gamma*c.Class.L > 1+roundingSlack {
			return nil
		}
		eigenvalues, _ := c.Spectrum()
		return c.onMeanIfNoisy(formula(averagingPaper+"Theorem 1", lure.Gap, func(k float64) float64 {
			return 36*c.Distance*c.Distance/(gamma*(k+1)*(k+1)) + 8*tau*tau*float64(len(eigenvalues))/(k+1)
		}))
	}
	return method, err
}

// regularizedAveraged adds the ridge λ = 1/(γ(n + 1)²) about x₀, for a horizon of n steps. Its bound,
// which need not depend on the dimension, is for δ ≥ 1 − 2/(n + 2) and γ(L + λ) ≤ 1 on quadratics.
func regularizedAveraged(v varying, delta float64) (Method, error) {
	steps := v.setup.Steps
	if err := checkHorizon(steps); err != nil {
		return Method{}, err
	}
	n := float64(steps)
	v.text, v.states = regularizedAveragedText, append(v.states, "x0")
	method, gamma, err := sgd(v, 1-1/((n+1)*(n+1)))
	method.bounds = func(c Conditions) []Bound {
		lambda := 1 / (gamma * (n + 1) * (n + 1))
		tau, ok := c.leastSquares()
		if !ok || delta < 1-2/(n+2) || gamma*(c.Class.L+lambda) > 1+roundingSlack {
			return nil
		}
		return c.onMeanIfNoisy(atHorizon(averagingPaper+"Theorem 2", lure.Gap, steps, func() float64 {
			eigenvalues, offset := c.Spectrum()
			bias := leastMoment(eigenvalues, lambda, func(i int) float64 { return offset[i] * offset[i] })
			variance := leastMoment(eigenvalues, lambda, func(int) float64 { return 1 })
			return 74*lambda*bias + 8*tau*tau*variance/(n+1)
		}))
	}
	return method, err
}

// leastMoment returns the least Σ weight_i·(s_i/λ)^r for r in [0, 1], which is convex
// in r. Both terms of Theorem 2 have this form, and any r gives a true bound.
func leastMoment(eigenvalues []float64, lambda float64, weight func(i int) float64) float64 {
	moment := func(r float64) float64 {
		sum := 0.0
		for i, s := range eigenvalues {
			sum += weight(i) * math.Pow(max(s, 0)/lambda, r)
		}
		return sum
	}
	low, high := 0.0, 1.0
	for high-low > 1e-6 {
		if third := (high - low) / 3; moment(low+third) < moment(high-third) {
			high -= third
		} else {
			low += third
		}
	}
	return min(moment(low), moment(high))
}

// leastSquares returns τ, if f is an unconstrained quadratic under additive noise of
// covariance at most τ²Σ.
func (c Conditions) leastSquares() (tau float64, ok bool) {
	ok = c.Spectrum != nil && !c.Constrained
	if c.Noise == nil {
		return 0, ok
	}
	return c.Noise.Tau, ok && c.Noise.ZeroMean && promised(c.Noise.Tau)
}

func (c Conditions) onMeanIfNoisy(bound Bound) []Bound {
	bound.OnMean = c.Noise != nil
	return []Bound{bound}
}
