package problem

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Mirror is a mirror map: a function ψ on a feasible set, 1-strongly convex in the
// Euclidean norm. Its methods do not allocate, and dst may be the other argument.
type Mirror interface {
	// ToDual sets dst = ∇ψ(x).
	ToDual(dst, x []float64)
	// ToPrimal sets dst = ∇ψ*(z), the feasible point that maximises ⟨z, x⟩ − ψ(x).
	ToPrimal(dst, z []float64)
	// Divergence returns D(x, y) = ψ(x) − ψ(y) − ⟨∇ψ(y), x − y⟩.
	Divergence(x, y []float64) float64
}

// Euclidean is ψ(x) = ‖x‖²/2 on Set, or on the whole space if Set is nil.
type Euclidean struct {
	Set Set
}

// ToDual implements [Mirror].
func (Euclidean) ToDual(dst, x []float64) { copy(dst, x) }

// ToPrimal implements [Mirror] by projection.
func (e Euclidean) ToPrimal(dst, z []float64) {
	copy(dst, z)
	project(e.Set, dst)
}

// Divergence returns ‖x − y‖²/2.
func (Euclidean) Divergence(x, y []float64) float64 {
	distance := floats.Distance(x, y, 2)
	return distance * distance / 2
}

// Entropy is ψ(x) = Σ x_i log x_i on the [Simplex]. It is 1-strongly convex in the
// ℓ1 norm too.
type Entropy struct{}

// smallestWeight stands in for 0 under a logarithm.
const smallestWeight = 0x1p-1022

// ToDual implements [Mirror], up to a constant, which ToPrimal ignores. An entry
// 0 counts as the smallest normal number, so that the result is finite.
func (Entropy) ToDual(dst, x []float64) {
	for i, v := range x {
		dst[i] = math.Log(max(v, smallestWeight))
	}
}

// ToPrimal implements [Mirror] by the softmax, which no finite z overflows.
func (Entropy) ToPrimal(dst, z []float64) {
	top := floats.Max(z)
	for i, v := range z {
		dst[i] = math.Exp(v - top)
	}
	floats.Scale(1/floats.Sum(dst), dst)
}

// Divergence returns the Kullback–Leibler divergence Σ x_i log(x_i/y_i), with an
// entry 0 of y read as in ToDual.
func (Entropy) Divergence(x, y []float64) float64 {
	total := 0.0
	for i, v := range x {
		if v > 0 {
			total += v * math.Log(v/max(y[i], smallestWeight))
		}
	}
	return max(total, 0)
}
