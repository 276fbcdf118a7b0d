package methods

import (
	"cmp"
	"math"

	"github.com/lureopt/lureopt/lure"
)

const agdPlusPaper = "Cohen, Diakonikolas and Orecchia 2018, "

// weightedTheorems are the bounds of AGD+ with given weights. In the paper's
// letters μ, the strong convexity of ψ, is the L that the method was tuned for.
type weightedTheorems struct {
	mu      float64
	weights scalarStream // a_k
	tuned   bool         // the weights are those of Corollary 3.9
}

// weightedSums are the sums up to step k from which the bounds are made.
type weightedSums struct {
	k          int
	total      float64 // A_k
	totals     float64 // ΣA_i
	deviations float64 // Σa_i·√E‖η_i‖², which bounds Σa_i·E‖η_i‖
	energy     float64 // Σa_i²·E‖η_i‖²
	slowing    bool    // every a_i is 1/√i
}

// bound returns (D_ψ(x*, x₀) + excess)/A_k, for as long as a_k²/A_k ≤ μ/smoothness.
func (t weightedTheorems) bound(c Conditions, source string, mean bool, smoothness float64, excess func(s *weightedSums) float64) Bound {
	divergence := t.divergence(c)
	return Bound{Source: agdPlusPaper + source, Measure: lure.Gap, OnMean: mean, values: func() func(int) float64 {
		next, s, valid := t.weights(), weightedSums{slowing: true}, true
		return func(k int) float64 {
			a := next()[0]
			s.k, s.total = k, s.total+a
			s.totals += s.total
			valid = valid && a*(a/s.total)*smoothness <= t.mu*(1+roundingSlack)
			if !valid {
				return math.Inf(1)
			}
			s.slowing = s.slowing && isSlowing(a, k)
			if c.Noise != nil {
				variance := c.Noise.varianceAt(k)
				s.deviations += a * math.Sqrt(variance)
				s.energy += a * a * variance
			}
			return (divergence + excess(&s)) / s.total
		}
	}}
}

// isSlowing reports whether a_k is 1/√k.
func isSlowing(a float64, k int) bool { return math.Abs(a*math.Sqrt(float64(k))-1) <= roundingSlack }

// beginsSlowing reports whether the first weights are 1/√k. The bound looks at the rest.
func (t weightedTheorems) beginsSlowing() bool {
	next := t.weights()
	return isSlowing(next()[0], 1) && isSlowing(next()[0], 2)
}

// divergence returns D_ψ(x*, x₀).
func (t weightedTheorems) divergence(c Conditions) float64 {
	return t.mu * cmp.Or(c.Divergence, c.Distance*c.Distance/2)
}

// exact returns the bound without noise. AGD and AXGD share it, but the gradient
// step of AGD needs f to be as smooth as it was tuned for.
func (t weightedTheorems) exact(c Conditions) []Bound {
	if c.Noise != nil || c.Class.L > t.mu {
		return nil
	}
	return []Bound{t.bound(c, "Theorem 3.4", inEveryRun, t.mu, func(*weightedSums) float64 { return 0 })}
}

// all returns the bounds of AGD+ itself.
func (t weightedTheorems) all(c Conditions) []Bound {
	var bounds []Bound
	add := func(applies bool, source string, mean bool, smoothness float64, excess func(*weightedSums) float64) {
		if applies {
			bounds = append(bounds, t.bound(c, source, mean, smoothness, excess))
		}
	}
	noise, smoothness := c.Noise, c.Class.L
	if noise == nil {
		add(true, "Theorem 3.4", inEveryRun, smoothness, func(*weightedSums) float64 { return 0 })
		return bounds
	}
	unbiased := noise.ZeroMean && promised(noise.Variance)
	add(promised(noise.Variance) && promised(c.Reach), "Proposition 3.5", onMean, smoothness,
		func(s *weightedSums) float64 { return c.Reach * s.deviations })
	add(unbiased, "Lemma 3.7", onMean, smoothness,
		func(s *weightedSums) float64 { return s.energy / t.mu })
	add(unbiased && t.tuned, "Corollary 3.9", onMean, smoothness, func(s *weightedSums) float64 {
		if root := math.Sqrt(s.energy); root <= t.mu*(1+1e-9) {
			return max(root, s.energy/t.mu)
		}
		return math.Inf(1)
	})
	add(unbiased && t.beginsSlowing(), "Corollary 4.1", onMean, smoothness, func(s *weightedSums) float64 {
		if !s.slowing {
			return math.Inf(1)
		}
		// Up to k = 3 the printed formula can lie below Lemma 3.7, from which it is derived.
		k, divergence := float64(s.k), t.divergence(c)
		printed := (divergence + math.Log(k+1)*noise.Variance/t.mu) / math.Sqrt(k)
		return max(printed*s.total-divergence, s.energy/t.mu)
	})
	add(promised(noise.Bounded), "section 5.1, bounded noise", inEveryRun, smoothness,
		func(s *weightedSums) float64 { return noise.Bounded * s.total })
	add(promised(noise.Inexact) && promised(noise.L), "section 5.1, inexact oracle", inEveryRun, noise.L,
		func(s *weightedSums) float64 { return noise.Inexact * s.totals })
	return bounds
}
