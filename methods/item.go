package methods

import (
	"math"

	"github.com/lureopt/lureopt/lure"
)

// InformationTheoretic returns the information-theoretic exact method of Taylor and
// Drori. With q = m/L,
//
//	y = (1 − β)z + βx,  x⁺ = y − ∇f(y)/L,  z⁺ = (1 − qδ)z + qδy − δ∇f(y)/L.
//
// It reports z. No first-order method has a smaller worst-case distance than its
// ‖x₀ − x*‖/√(1 + qA_k). The class may have m = 0, where that promises no progress.
func InformationTheoretic(class lure.Class) (Method, error) {
	if err := class.CheckConvex(); err != nil {
		return Method{}, err
	}
	q := class.M / class.L
	// The state is (z, x − z).
	method, err := generated("item", 2, 0, func() lure.Generator {
		weight := itemWeight{q: q, below: 1}
		return func(stage *lure.Stage) {
			beta, delta := weight.next()
			setPair(stage, beta, q*delta*beta, -delta/class.L, (1-q*delta)*beta, (delta-1)/class.L)
		}
	})
	method.point = "z"
	method.bounds = func(c Conditions) []Bound {
		if !c.plain(class) {
			return nil
		}
		return []Bound{{Source: "Taylor and Drori 2021", Measure: lure.Distance, values: func() func(int) float64 {
			weight := itemWeight{q: q, below: 1, slack: 2 * entryRounding}
			return func(int) float64 {
				weight.next()
				return c.Distance * math.Sqrt(weight.below/(weight.below+q*weight.above))
			}
		}}}
	}
	return method, err
}

// itemWeight is A_k = above/below, a fraction so that it can start at 0 and grow
// without overflow:
//
//	A⁺ = ((1 + q)A + 2(1 + √((1 + A)(1 + qA))))/(1 − q)².
type itemWeight struct {
	q, above, below float64
	slack           float64 // added to 1 − q
}

// next moves to A⁺, and returns β = A/((1 − q)A⁺) and
// δ = ((1 − q)²A⁺ − (1 + q)A)/(2(1 + q + qA)).
func (w *itemWeight) next() (beta, delta float64) {
	q := w.q
	growth := w.below + math.Sqrt((w.below+w.above)*(w.below+q*w.above))
	top := (1+q)*w.above + 2*growth
	beta, delta = (1-q)*w.above/top, growth/((1+q)*w.below+q*w.above)
	w.above, w.below = 1, max(w.below*(1-q+w.slack)*(1-q+w.slack)/top, negligible)
	return beta, delta
}
