package exact

import (
	"math"
	"math/big"
	"slices"
)

// A polynomial p of degree d in u = tan²(ω/2) is studied through
//
//	x = sin²(ω/2) = (1 − cos ω)/2,  u = x/(1 − x),
//
// as (1 − x)ᵈp(u), a polynomial in cos ω on 0 ≤ x ≤ 1. On any interval it lies
// between the least and the greatest of its Bernstein coefficients, takes the
// first and the last at the ends, and has no more roots than they have changes
// of sign. Halving the interval takes only additions, and is exact.

// maxHalvings ends the halving round a multiple root. It is far past the 2⁻¹⁰⁶
// in x that a pole one rounding error from the circle calls for.
const maxHalvings = 300

// Frequency is the point x = index/2^level.
type Frequency struct {
	index *big.Int
	level uint
}

// Ratio returns u as a fraction, whose bottom is 0 at ω = π.
func (f Frequency) Ratio() (top, bottom *big.Int) {
	bottom = new(big.Int).Lsh(unit, f.level)
	return f.index, bottom.Sub(bottom, f.index)
}

// Omega returns ω.
func (f Frequency) Omega() float64 {
	top, bottom := f.Ratio()
	whole := integer(new(big.Int).Add(top, bottom))
	return 2 * math.Atan2(math.Sqrt(integer(top).Over(whole)), math.Sqrt(integer(bottom).Over(whole)))
}

// A frequency also names the interval from itself to the next of its level.
func (f Frequency) next() Frequency {
	return Frequency{new(big.Int).Add(f.index, unit), f.level}
}
func (f Frequency) finer() Frequency { return Frequency{new(big.Int).Lsh(f.index, 1), f.level + 1} }
func (f Frequency) middle() Frequency {
	middle := f.finer()
	middle.index.Add(middle.index, unit)
	return middle
}

// piece holds a positive multiple of the Bernstein coefficients on one interval.
type piece struct {
	start        Frequency
	coefficients []big.Int
}

func wholeCircle(p []big.Int) piece {
	d := int64(len(p) - 1)
	coefficients := make([]big.Int, len(p))
	var left, right big.Int
	for i := range p {
		coefficients[i].Mul(&p[i], left.Mul(left.MulRange(1, int64(i)), right.MulRange(1, d-int64(i))))
	}
	return piece{Frequency{new(big.Int), 0}, coefficients}
}

// halve is de Casteljau's algorithm. It uses up p.
func (p piece) halve() (left, right piece) {
	work, d := p.coefficients, len(p.coefficients)-1
	left, right = piece{p.start.finer(), make([]big.Int, d+1)}, piece{p.start.middle(), work}
	words := 0
	for i := range work {
		words = max(words, len(work[i].Bits())+d/32+3)
	}
	room := make([]big.Word, (d+1)*words) // one allocation for all
	for k := 0; k <= d; k++ {
		left.coefficients[k].SetBits(room[k*words:k*words:(k+1)*words]).Lsh(&work[0], uint(d-k))
		for i := range d - k {
			work[i].Add(&work[i], &work[i+1])
		}
		work[d-k].Lsh(&work[d-k], uint(d-k))
	}
	return left, right
}

// signs returns the signs of the coefficients, with zeros and repeats left out.
func (p piece) signs() []int {
	var signs []int
	for i := range p.coefficients {
		if sign := p.coefficients[i].Sign(); sign != 0 {
			signs = append(signs, sign)
		}
	}
	return slices.Compact(signs)
}

// PositiveOnCircle reports whether p, in u = tan²(ω/2), is proved positive for
// 0 ≤ ω ≤ π. If not, it is 0 or less at the frequency returned, or all but 0.
func (p Polynomial) PositiveOnCircle() (counterexample Frequency, ok bool) {
	coefficients, _ := p.integers()
	return wholeCircle(coefficients).positive()
}

func (p piece) positive() (counterexample Frequency, ok bool) {
	switch {
	case p.coefficients[0].Sign() <= 0 || p.start.level == maxHalvings:
		return p.start, false
	case p.coefficients[len(p.coefficients)-1].Sign() <= 0:
		return p.start.next(), false
	case !slices.ContainsFunc(p.coefficients, func(c big.Int) bool { return c.Sign() < 0 }):
		return Frequency{}, true
	}
	left, right := p.halve()
	if counterexample, ok = left.positive(); !ok {
		return counterexample, false
	}
	return right.positive()
}

// risingRoots returns frequencies among which, to about 48 bits, is each one
// inside the interval at which the polynomial, given again as whole, turns from
// negative to positive.
func (p piece) risingRoots(whole []big.Int) []Frequency {
	switch signs := p.signs(); {
	case len(signs) < 2 || len(signs) == 2 && signs[0] > 0:
		return nil
	case len(signs) == 2:
		return []Frequency{refine(whole, p.start)}
	case p.start.level == maxHalvings:
		return []Frequency{p.start.middle()}
	}
	left, right := p.halve()
	var roots []Frequency
	if right.coefficients[0].Sign() == 0 {
		roots = append(roots, right.start)
	}
	return slices.Concat(roots, left.risingRoots(whole), right.risingRoots(whole))
}

// refine bisects an interval with one rising root, until it is small beside both
// its first width and its distance from the ends of the circle.
func refine(p []big.Int, start Frequency) Frequency {
	const bits = 48
	for least := start.level + bits; start.level < maxHalvings+bits; {
		if top, bottom := start.Ratio(); start.level >= least && min(top.BitLen(), bottom.BitLen()) > bits {
			break
		}
		middle := start.middle()
		if top, bottom := middle.Ratio(); atRatio(p, top, bottom).Sign() < 0 {
			start = middle
		} else {
			start = start.finer()
		}
	}
	return start.middle()
}

// LowestOnCircle returns the least value of p/q on the circle, and the frequencies that
// were candidates, with the best first. The two have one degree, and q ≥ 0.
func LowestOnCircle(p, q Polynomial) (value float64, candidates []Frequency) {
	slope, _ := p.Derivative().Mul(q).PlusTimes(Int(-1), p.Mul(q.Derivative())).integers()
	origin := Frequency{new(big.Int), 0}
	// The last two stand in for an end that is a pole.
	nearOrigin := Frequency{unit, maxHalvings}
	_, nearEnd := nearOrigin.Ratio()
	candidates = append(wholeCircle(slope).risingRoots(slope), origin, origin.next(), nearOrigin, Frequency{nearEnd, maxHalvings})
	value = math.Inf(1)
	for i, f := range candidates {
		if bottom := q.AtRatio(f.Ratio()); !bottom.IsZero() {
			if v := p.AtRatio(f.Ratio()).Over(bottom); v <= value {
				value, candidates[0], candidates[i] = v, f, candidates[0]
			}
		}
	}
	return value, candidates
}
