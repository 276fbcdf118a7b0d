package methods

import (
	"math"

	"github.com/lureopt/lureopt/lure"
)

// Conditions are the facts about a run on which published bounds depend. With only
// Class and Distance set, they describe exact gradients and no constraint.
type Conditions struct {
	// Class holds f. It need not be the class that the method was tuned for.
	Class lure.Class
	// Distance is ‖x₀ − x*‖, or more.
	Distance float64
	// Gradient is ‖∇f(x₀)‖, or 0 if that is not known.
	Gradient float64
	// Constrained says that there is a feasible set.
	Constrained bool
	// Reach is the largest ‖x − x*‖ in the feasible set, or 0 if there is none.
	Reach float64
	// Divergence is D_ψ(x*, x₀) for a mirror map ψ that is 1-strongly convex in the
	// Euclidean norm. With 0 it is Distance²/2, as for ψ = ‖x‖²/2.
	Divergence float64
	// Noise is nil for exact gradients.
	Noise *Guarantee
	// Spectrum is nil unless f is quadratic. It returns the eigenvalues of the Hessian
	// Σ, and x₀ − x* along its eigenvectors.
	Spectrum func() (eigenvalues, offset []float64)
}

// Guarantee lists what is known of the errors η_k in the gradient. A limit of 0 or
// +Inf promises nothing.
type Guarantee struct {
	// ZeroMean says that η_k has mean 0, whatever came before.
	ZeroMean bool
	// Variance and Decay give E‖η_k‖² ≤ Variance/k^Decay.
	Variance, Decay float64
	// Tau says that η_k does not depend on the point, and has a covariance below Tau²·Σ.
	Tau float64
	// Bounded gives |⟨η_k, y − z⟩| ≤ Bounded for all feasible y and z (d'Aspremont).
	Bounded float64
	// Inexact and L make it a (δ, L)-oracle of Devolder, Glineur and Nesterov.
	Inexact, L float64
}

func promised(limit float64) bool { return limit > 0 && !math.IsInf(limit, 1) }

func (g *Guarantee) varianceAt(k int) float64 {
	if g.Decay == 0 {
		return g.Variance
	}
	return g.Variance * math.Pow(float64(k), -g.Decay)
}

// roundingSlack lets a condition that holds with equality survive rounding.
const roundingSlack = 1e-14

// entryRounding is the share of the distance that a step may leave only because its
// entries are rounded. At L = m a theorem promises 0, which a step such as 1/3 misses by
// this much. So no factor of a bound is taken to be less.
const entryRounding = 0x1p-50

// within reports whether f lies in the given class.
func (c Conditions) within(class lure.Class) bool {
	return c.Class.M >= class.M && c.Class.L <= class.L
}

// plain reports whether f lies in the given class, with no noise and no constraint.
func (c Conditions) plain(class lure.Class) bool {
	return c.within(class) && c.Noise == nil && !c.Constrained
}

// Bound is a published guarantee. It is a formula for exact arithmetic, not a
// checked proof. Where it would vanish, it allows for the rounding of the method's entries.
type Bound struct {
	Source  string
	Measure lure.Measure
	// OnMean says that it bounds the expectation, which a single run may exceed.
	OnMean bool
	// values returns a function to be called with k = 1, 2, … in turn.
	values func() func(k int) float64
	direct bool // that function may also be called with any k
}

// Bounds returns the method's published bounds whose hypotheses the conditions meet.
func (m Method) Bounds(c Conditions) []Bound {
	if m.bounds == nil || c.Class.CheckConvex() != nil || !(c.Distance >= 0) {
		return nil
	}
	return m.bounds(c)
}

// At returns the bound after each of the given numbers of steps. It is +Inf where
// the bound says nothing: at step 0, away from the horizon of a method that is tuned
// for one, and from the first weight that breaks a hypothesis. Steps that rise cost
// one pass in all.
func (b Bound) At(steps ...int) []float64 {
	values := make([]float64, len(steps))
	if b.values == nil {
		b = formula("", lure.Gap, func(float64) float64 { return math.Inf(1) })
	}
	next, k, value := b.values(), 0, math.Inf(1)
	for i, step := range steps {
		if step < k {
			next, k, value = b.values(), 0, math.Inf(1)
		}
		if b.direct {
			k = max(k, step-1)
		}
		for k < step {
			k++
			value = next(k)
		}
		values[i] = value
		if math.IsNaN(value) {
			values[i] = math.Inf(1)
		}
	}
	return values
}

// The values of Bound.OnMean.
const inEveryRun, onMean = false, true

// formula returns a bound that needs no sum over the steps before.
func formula(source string, measure lure.Measure, at func(k float64) float64) Bound {
	return Bound{Source: source, Measure: measure, direct: true, values: func() func(int) float64 {
		return func(k int) float64 { return at(float64(k)) }
	}}
}

// atHorizon returns a bound that holds after the given number of steps only.
func atHorizon(source string, measure lure.Measure, steps int, value func() float64) Bound {
	return formula(source, measure, func(k float64) float64 {
		if k != float64(steps) {
			return math.Inf(1)
		}
		return value()
	})
}

// negligible is where a shrinking factor stops, short of the slow subnormal
// numbers, and short of 0, which would be a false bound.
const negligible = 0x1p-900

// power returns ρᵏ, and no less than negligible.
func power(rho, k float64) float64 { return max(math.Pow(rho, k), negligible) }
