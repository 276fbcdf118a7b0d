package frequency

import (
	"errors"
	"fmt"
	"math/bits"

	"github.com/lureopt/lureopt/internal/exact"
)

// walk checks the inequalities between two pairs, lag by lag. With r the lesser of ρ and 1/ρ,
// and η_j = r·e^(iω_j), those of the lags s and −s are
//
//	near + r²ˢ·far − Re Σ cross_j·η_jˢ ≥ 0,     r²ˢ·near + far − Re Σ cross_j·conj(η_j)ˢ ≥ 0.
//
// It holds these numbers as integers whose sizes sum to less than 2⁶¹, and powers as multiples of 2⁻⁶².
type walk struct {
	near, far int64
	crosses   []fixedComplex
}

type fixedComplex struct {
	re, im int64
}

const fractionBits = 62

// fixedMul returns ab/2⁶², rounded down.
func fixedMul(a, b int64) int64 {
	high, low := bits.Mul64(uint64(a), uint64(b))
	high -= uint64(a>>63&b) + uint64(b>>63&a)
	return int64(high<<(64-fractionBits) | low>>fractionBits)
}

// newWalk takes the terms whose sums are near and far.
func newWalk(near, far []exact.Number, crosses []exact.Complex) walk {
	var size exact.Number
	sum := func(terms ...exact.Number) (total exact.Number) {
		for _, x := range terms {
			total, size = total.Add(x), size.Add(x.Abs())
		}
		return total
	}
	totalNear, totalFar := sum(near...), sum(far...)
	for _, z := range crosses {
		sum(z.Re, z.Im)
	}
	if size.IsZero() {
		return walk{}
	}
	fix := func(x exact.Number) int64 { return x.Shift(fractionBits - 2 - size.Exponent()).Int64() }
	w := walk{near: fix(totalNear), far: fix(totalFar)}
	for _, z := range crosses {
		w.crosses = append(w.crosses, fixedComplex{fix(z.Re), fix(z.Im)})
	}
	return w
}

// rounding bounds the error of either side at a lag. Each step moves a power by less than 5 units
// of 2⁻⁶², and so a side by less than 5; each number and each product adds less than 2 more.
func (w walk) rounding(lag int) int64 { return int64(8*lag + 8*len(w.crosses) + 8) }

// check walks until r^s·Σ|cross_j| is below near and far, which covers all longer lags. It takes
// the steps from those that are left.
func (w walk) check(planes []plane, rho float64, lagZero bool, stepsLeft *int) error {
	if min(w.near, w.far) <= w.rounding(0) {
		return errors.New("the spirals do not strictly obey the inequalities with the solution")
	}
	decay := exact.Float(rho)
	if rho > 1 {
		decay = exact.One().Quo(decay)
	}
	fix := func(x exact.Number) int64 { return x.Shift(fractionBits).Int64() }
	steps, powers := make([]fixedComplex, len(planes)), make([]fixedComplex, len(planes))
	var amplitude int64
	for j, p := range planes {
		eta := quotient(p.turn.Mul(p.turn).Scale(decay), p.turn.Norm())
		steps[j], powers[j] = fixedComplex{fix(eta.Re), fix(eta.Im)}, fixedComplex{re: 1 << fractionBits}
		amplitude += max(w.crosses[j].re, -w.crosses[j].re) + max(w.crosses[j].im, -w.crosses[j].im)
	}
	step, radius := fix(decay), int64(1)<<fractionBits
	covered := func(radius int64, lag int) bool {
		return fixedMul(radius, amplitude)+w.rounding(lag) <= min(w.near, w.far)
	}
	reachable := covered(radius, 0)
	for power, lag := step, 1; lag <= *stepsLeft && !reachable; power, lag = fixedMul(power, power), 2*lag {
		reachable = covered(power, lag)
	}
	for lag := 0; !covered(radius, lag); lag++ {
		*stepsLeft--
		if *stepsLeft < 0 || !reachable {
			return fmt.Errorf("the spirals' modulus %v is too near 1 for their slack: at most %d lags can be checked", rho, maxWalk/len(planes))
		}
		var even, odd int64
		for j, z := range powers {
			even, odd = even+fixedMul(w.crosses[j].re, z.re), odd+fixedMul(w.crosses[j].im, z.im)
			eta := steps[j]
			powers[j] = fixedComplex{fixedMul(z.re, eta.re) - fixedMul(z.im, eta.im), fixedMul(z.re, eta.im) + fixedMul(z.im, eta.re)}
		}
		square := fixedMul(radius, radius)
		for side, slack := range [2]int64{w.near + fixedMul(square, w.far) - even + odd, fixedMul(square, w.near) + w.far - even - odd} {
			if slack < w.rounding(lag) && (lag > 0 || lagZero) {
				return fmt.Errorf("the spirals are not shown to obey the inequality of the lag %d", lag*(1-2*side))
			}
		}
		radius = fixedMul(radius, step)
	}
	return nil
}
