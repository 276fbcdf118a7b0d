package methods

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/lure"
)

// StrongAGDPlus returns μAGD+, the AGD+ for strongly convex functions, with a_1 = 1
// and then the constant ratio a_k/A_k, in (0, 1]. Its bounds need a ratio of at most
// √(m/L), for which 0 stands.
func StrongAGDPlus(class lure.Class, ratio float64) (Method, error) {
	name := "mu-agd+"
	if ratio != 0 {
		name = spec(name, Setting{"ratio", ratio})
	}
	if !(ratio >= 0 && ratio <= 1) {
		return Method{}, fmt.Errorf("ratio = %g is out of range: it must be above 0 and at most 1", ratio)
	}
	ratio = cmp.Or(ratio, math.Sqrt(class.M/class.L))
	return strong(name, class, 1, func(int, float64) float64 { return ratio })
}

// StrongAGDPlusWithPower returns μAGD+ with the weights a_k = k^p, p ≥ 0, under which
// the error from noise vanishes. Their first ratios a_k/A_k exceed √(m/L) unless κ is
// small, and then no bound holds. With capped, those ratios are lowered to √(m/L).
func StrongAGDPlusWithPower(class lure.Class, p float64, capped bool) (Method, error) {
	if err := checkPower(p, 0); err != nil {
		return Method{}, err
	}
	name, limit := spec("mu-agd+", Setting{"p", p}), 1.0
	if capped {
		name, limit = name+",cap=1", math.Sqrt(class.M/class.L)
	}
	return strong(name, class, limit, func(k int, before float64) float64 {
		return before / (before + math.Pow(float64(k-1)/float64(k), p))
	})
}

// ratioStream yields θ = a_k/A_k and 1/A_k, since A_k itself overflows in long runs.
type ratioStream struct {
	rule           func(k int, before float64) float64 // θ_k from θ_{k−1}, before the limit
	limit          float64
	k              int
	ratio, inverse float64
}

func (r *ratioStream) next() (theta, inverse float64) {
	if r.k++; r.k == 1 {
		r.ratio, r.inverse = 1, 1
		return 1, 1
	}
	r.ratio = r.rule(r.k, r.ratio)
	theta = min(r.ratio, r.limit)
	r.inverse = max(r.inverse*(1-theta), negligible)
	return theta, r.inverse
}

// strong builds μAGD+ on the state (y, v − y). With the query x = (y + θv)/(1 + θ),
// the minimiser v of the lower model moves by s(m(x − v) − u), where
// s = a_k/(mA_k + L − m), and y⁺ = (1 − θ)y + θv⁺.
func strong(name string, class lure.Class, limit float64, rule func(int, float64) float64) (Method, error) {
	if err := class.Check(); err != nil {
		return Method{}, err
	}
	ratios := ratioStream{rule: rule, limit: limit}
	method, err := generated(name, 2, 0, func() lure.Generator {
		stream, projections := ratios, []lure.Projection{dualProjection(lure.Lazy)}
		return func(stage *lure.Stage) {
			theta, inverse := stream.next()
			s := theta / (class.M + (class.L-class.M)*inverse)
			kept := 1 - s*class.M/(1+theta)
			setPair(stage, theta/(1+theta), theta*kept, -theta*s, (1-theta)*kept, -(1-theta)*s)
			projections[0].Memory, projections[0].Column[0], projections[0].Column[1] = 1-s*class.M, theta, 1-theta
			stage.Projections = projections
		}
	})
	method.bounds = func(c Conditions) []Bound { return strongBounds(c, class, ratios) }
	return method, err
}

// strongBounds are (L − m)‖x₀ − x*‖²/(2A_k) plus a running mean of the noise. With a
// constant ratio 1/A_k is (1 − θ)^(k−1): the paper's exponent k is one too many.
func strongBounds(c Conditions, class lure.Class, ratios ratioStream) []Bound {
	if !c.within(class) {
		return nil
	}
	first, fastest := max(class.L-class.M, entryRounding*class.L)*c.Distance*c.Distance/2, math.Sqrt(class.M/class.L)*(1+roundingSlack)
	bound := func(source string, expected bool, term func(k int, theta float64) float64) Bound {
		return Bound{Source: agdPlusPaper + source, Measure: lure.Gap, OnMean: expected, values: func() func(int) float64 {
			stream, mean, inverse, valid := ratios, 0.0, 1.0, true
			return func(k int) float64 {
				theta, _ := stream.next()
				if k > 1 {
					inverse = max(inverse*max(1-theta, entryRounding), negligible)
				}
				if valid = valid && (k == 1 || theta <= fastest); !valid {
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

func buildStrongAGDPlus(setup Setup, given settings) (Method, error) {
	ratio, ratioErr := given.positive("ratio")
	capped, capErr := given.whole("cap", 1)
	p, powered := given.get("p")
	switch {
	case ratioErr != nil || capErr != nil:
		return Method{}, cmp.Or(ratioErr, capErr)
	case powered && ratio != 0:
		return Method{}, errors.New("give ratio or p, not both")
	case powered:
		return StrongAGDPlusWithPower(setup.Class, p, capped == 1)
	case capped == 1:
		return Method{}, errors.New("cap limits the weights k^p: add p, as in mu-agd+:p=2,cap=1")
	}
	return StrongAGDPlus(setup.Class, ratio)
}
