//go:build csdp

package main

import (
	"math"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// bisect is the baseline: the way that the papers find a rate. It tries ρ = 1 and
// then halves [0, 1] down to 1e-6, which is 21 solves. It returns +Inf, after one
// solve, if there is no rate below 1.
func bisect(p methods.Parameters, class lure.Class, delta float64) (rho float64, solves int) {
	holds := func(rho float64) bool {
		solves++
		margin, solved := papersMargin(p, class, delta, rho)
		return solved && margin > 0
	}
	if !holds(1) {
		return math.Inf(1), solves
	}
	low, high := 0.0, 1.0
	for high-low > rateTolerance {
		if middle := (low + high) / 2; holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high, solves
}

// papersMargin returns the margin, with Σλ = 1, by which P ⪰ 0, λ ≥ 0 and
//
//	V⁺ − ρ²V + λ₁ab + λ₂a(b − ρ²b⁻) + λ₃(g² − e²) ≤ 0
//
// can hold. Here g = ∇f(y), a = g − my, b = Ly − g, the noise is δe, and V is the
// form P on (x, x − x⁻, b⁻). It shares no code with the toolkit's LMI.
func papersMargin(p methods.Parameters, class lure.Class, delta, rho float64) (margin float64, solved bool) {
	signals, multipliers := 5, 3 // x, x − x⁻, b⁻, g, e
	if delta == 0 {
		signals, multipliers = 4, 2
	}
	const states, entries = 3, 6
	variables := entries + multipliers // λ₁ follows from the sum, and the margin comes last
	unit := [][]float64{{1, 0, 0, 0, 0}, {0, 1, 0, 0, 0}, {0, 0, 1, 0, 0}, {0, 0, 0, 1, 0}, {0, 0, 0, 0, 1}}
	a := []float64{-class.M, -class.M * p.Gamma, 0, 1, 0}
	b := []float64{class.L, class.L * p.Gamma, 0, -1, 0}
	next := [][]float64{{1, p.Beta, 0, -p.Alpha, -p.Alpha * delta}, {0, p.Beta, 0, -p.Alpha, -p.Alpha * delta}, b}

	decrease, positivity, signs := newCSDPBlock(signals, variables), newCSDPBlock(states, variables), newCSDPBlock(multipliers, variables)
	for k, at := range [entries][2]int{{0, 0}, {1, 0}, {1, 1}, {2, 0}, {2, 1}, {2, 2}} {
		i, j := at[0], at[1]
		decrease.addProduct(k+1, rho*rho, unit[i], unit[j])
		decrease.addProduct(k+1, -1, next[i], next[j])
		positivity.addProduct(k+1, 1, unit[i], unit[j])
	}
	addSector := func(variable int, w float64) {
		decrease.addProduct(variable, -w, a, b)
		signs.addProduct(variable, w, unit[0], unit[0])
	}
	addSector(0, 1)
	for i := 1; i < multipliers; i++ {
		addSector(entries+i, -1)
		signs.addProduct(entries+i, 1, unit[i], unit[i])
	}
	const zamesFalb, noise = entries + 1, entries + 2
	decrease.addProduct(zamesFalb, -1, a, b)
	decrease.addProduct(zamesFalb, rho*rho, a, unit[2])
	if delta > 0 {
		decrease.addProduct(noise, -1, unit[3], unit[3])
		decrease.addProduct(noise, 1, unit[4], unit[4])
	}
	for _, block := range []csdpBlock{decrease, positivity, signs} {
		for i := range block.order {
			block.addProduct(variables, -1, unit[i], unit[i])
		}
	}
	return maximizeLast(variables, decrease, positivity, signs)
}
