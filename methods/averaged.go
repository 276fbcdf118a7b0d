package methods

import (
	"cmp"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/lure"
)

const averagingPaper = "Dieuleveut, Flammarion and Bach 2017, "

// sgd is the recursion of Dieuleveut, Flammarion and Bach,
//
//	θ_k = ν − γ(u + λ(ν − θ₀)),  ν = θ_{k−1} + δ_{k−1}(θ_{k−1} − θ_{k−2}),
//
// which reports θ_k or the mean of θ₀, …, θ_k. Its state is θ and, as far as they are
// needed, θ − θ⁻, mean − θ and θ₀ − θ.
type sgd struct {
	gamma, lambda float64
	delta         func(k int) float64 // nil for no momentum
	averaged      bool
}

func (s sgd) method(name string) (Method, error) {
	if err := checkPositive("gamma", s.gamma); err != nil {
		return Method{}, err
	}
	order := 1
	index := func(needed bool) int {
		if !needed {
			return 0
		}
		order++
		return order - 1
	}
	velocity, mean, anchor := index(s.delta != nil), index(s.averaged), index(s.lambda != 0)
	method, err := generated(name, order, 0, func() lure.Generator {
		// θ moves by move·ξ − γu, and state i by share[i] times that.
		k, move, share := 0, make([]float64, order), make([]float64, order)
		projections := []lure.Projection{{Row: make([]float64, order), Column: share}}
		projections[0].Row[0], share[0] = 1, 1
		return func(stage *lure.Stage) {
			k++
			kept := float64(k) / float64(k+1)
			if velocity > 0 {
				stage.C[velocity] = s.delta(k - 1)
				move[velocity], share[velocity] = stage.C[velocity]*(1-s.gamma*s.lambda), 1
			}
			if mean > 0 {
				stage.Output[mean], share[mean] = 1, -kept
			}
			if anchor > 0 {
				move[anchor], share[anchor] = s.gamma*s.lambda, -1
			}
			for i := range order {
				for j := 1; j < order; j++ {
					stage.A[i*order+j] = share[i] * move[j]
				}
				stage.B[i] = -share[i] * s.gamma
			}
			if mean > 0 {
				stage.A[mean*order+mean] = kept
			}
			if anchor > 0 {
				stage.A[anchor*order+anchor]++
			}
			stage.Projections = projections
		}
	})
	if s.averaged {
		method.point = "mean"
	}
	return method, err
}

// AveragedSGD returns AvSGD: gradient steps of length γ, reporting their mean.
func AveragedSGD(gamma float64) (Method, error) {
	return sgd{gamma: gamma, averaged: true}.method(spec("avsgd", Setting{"gamma", gamma}))
}

// AcceleratedSGD returns AccSGD: Nesterov's method with the step γ and, after step k,
// the momentum max(0, 1 − c/k). The usual c is 3.
func AcceleratedSGD(gamma, c float64) (Method, error) {
	if err := checkPositive("c", c); err != nil {
		return Method{}, err
	}
	delta := func(k int) float64 { return max(0, 1-c/float64(k)) }
	return sgd{gamma: gamma, delta: delta}.method(spec("accsgd", Setting{"gamma", gamma}, Setting{"c", c}))
}

// AveragedAcceleratedSGD returns AvAccSGD, which has the step γ and the constant
// momentum δ in [0, 1], and reports the mean. Its bound is for δ = 1 on quadratics.
func AveragedAcceleratedSGD(gamma, delta float64) (Method, error) {
	method, err := averagedAccelerated(gamma, delta, 0)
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

// RegularizedAveragedSGD returns AvAccSGD with the ridge λ = 1/(γ(n + 1)²) about θ₀,
// for a horizon of n steps. Its bound, which need not depend on the dimension, is for
// δ ≥ 1 − 2/(n + 2) and γ(L + λ) ≤ 1 on quadratics.
func RegularizedAveragedSGD(gamma, delta float64, steps int) (Method, error) {
	if err := checkHorizon(steps); err != nil {
		return Method{}, err
	}
	n := float64(steps)
	lambda := 1 / (gamma * (n + 1) * (n + 1))
	method, err := averagedAccelerated(gamma, delta, lambda)
	method.name += ",regularized=1"
	method.bounds = func(c Conditions) []Bound {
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

func averagedAccelerated(gamma, delta, lambda float64) (Method, error) {
	if !(delta >= 0 && delta <= 1) {
		return Method{}, fmt.Errorf("delta = %g is out of range: the momentum must lie between 0 and 1", delta)
	}
	s := sgd{gamma: gamma, lambda: lambda, delta: func(int) float64 { return delta }, averaged: true}
	return s.method(spec("avaccsgd", Setting{"gamma", gamma}, Setting{"delta", delta}))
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

// sgdStep returns the given gamma, or else 1/tr Σ, but no more than share/L.
func sgdStep(setup Setup, given settings, share float64) (float64, error) {
	return given.or("gamma", 1/max(setup.Trace, setup.Class.L/share)), setup.Class.CheckConvex()
}

func buildAveragedSGD(setup Setup, given settings) (Method, error) {
	gamma, err := sgdStep(setup, given, 1)
	if err != nil {
		return Method{}, err
	}
	return AveragedSGD(gamma)
}

func buildAcceleratedSGD(setup Setup, given settings) (Method, error) {
	gamma, err := sgdStep(setup, given, 1)
	if err != nil {
		return Method{}, err
	}
	return AcceleratedSGD(gamma, given.or("c", 3))
}

func buildAveragedAcceleratedSGD(setup Setup, given settings) (Method, error) {
	regularized, settingErr := given.whole("regularized", 1)
	span := float64(setup.Steps) + 1
	gamma, classErr := sgdStep(setup, given, 1-float64(regularized)/(span*span))
	switch {
	case settingErr != nil || classErr != nil:
		return Method{}, cmp.Or(settingErr, classErr)
	case regularized == 1:
		return RegularizedAveragedSGD(gamma, given.or("delta", 1), setup.Steps)
	}
	return AveragedAcceleratedSGD(gamma, given.or("delta", 1))
}
