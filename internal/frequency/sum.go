package frequency

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/internal/slice"
)

// Limits on a sum of spirals. They bound the cost of its check.
const (
	MaxSpirals = 600
	maxWalk    = 1 << 26 // lags times spirals
	// A tangent or an amplitude is 0, or within 2^±maxExponent in size.
	maxExponent = 500
)

// Sum is a run of the method that shrinks, or grows, by exactly Rho at each step. It is a sum
// of spirals, each in a plane of its own. Every number stands for the rational that it denotes.
type Sum struct {
	Rho     float64
	Spirals []Spiral
	Values  []float64 // q at step 0, for each call of a function
}

// Spiral is the part of a run in one plane, read as ℂ. At step k each channel is its amplitude
// times ζᵏ, where ζ = ρ(1 + i·Tangent)/(1 − i·Tangent) has exactly the modulus ρ.
type Spiral struct {
	Tangent    float64
	Amplitudes []complex128 // p, and under noise e, of each call in turn
}

// Zeta returns the spiral's ζ, rounded.
func (s Spiral) Zeta(rho float64) complex128 {
	return estimate.Scaled(unit(2*math.Atan(s.Tangent)), rho)
}

// Signals returns the amplitudes of p and b of each pair in turn, rounded. For a smooth function
// they are its p and y − p, and for a noise u − e and u + e.
func (l *Loop) Signals(rho float64, s Spiral) []complex128 {
	p := l.newPlane(rho, s)
	return slice.Map(p.signals, func(z exact.Complex) complex128 { return z.Over(p.factor) })
}

// CheckSum returns nil if the sum is a run of the loop on members of its classes, and otherwise the reason.
func (l *Loop) CheckSum(s *Sum) error {
	values, err := l.vetSum(s)
	if err != nil {
		return err
	}
	planes := make([]plane, len(s.Spirals))
	for j, spiral := range s.Spirals {
		if planes[j] = l.newPlane(s.Rho, spiral); planes[j].divisor.IsZero() {
			return fmt.Errorf("spiral %d turns at a pole of the nominal loop", j+1)
		}
	}
	own := func(i int) (terms []exact.Number) { // of ⟨p, b⟩
		for _, p := range planes {
			terms = append(terms, p.product(i, i).Re)
		}
		return terms
	}
	for i, pair := range l.pairs {
		if w := newWalk(own(i), nil, nil); pair.relation == sector && w.near <= w.rounding(0) {
			return errors.New("the spirals' noise is not below its bound")
		}
	}
	steps := maxWalk / len(planes)
	for from, to := range l.related() {
		near, far, crosses := append(own(from), values[from].Neg()), []exact.Number{values[to]}, make([]exact.Complex, len(planes))
		for j, p := range planes {
			if crosses[j] = p.product(from, to); l.pairs[from].relation == monotone {
				crosses[j] = crosses[j].Add(p.product(to, from).Conj())
			}
		}
		if l.pairs[from].relation == monotone {
			far = own(to)
		}
		if s.Rho > 1 {
			near, far = far, near
		}
		if err := newWalk(near, far, crosses).check(planes, s.Rho, from != to, &steps); err != nil {
			if len(l.pairs) > 2 || from != to {
				return fmt.Errorf("between pairs %d and %d, %w", from, to, err)
			}
			return err
		}
	}
	return nil
}

// vetSum checks the shape and the size of a sum, and returns the value of each pair.
func (l *Loop) vetSum(s *Sum) (values []exact.Number, err error) {
	switch {
	case !l.realisable:
		return nil, errors.New("spirals that obey the inequalities of an operator in two classes at once need not lie on one such operator")
	case !inRange(s.Rho) || s.Rho <= 0 || s.Rho == 1:
		return nil, fmt.Errorf("the spirals have the modulus %g: it must be positive, of moderate size and not 1", s.Rho)
	case len(s.Spirals) < 1 || len(s.Spirals) > MaxSpirals:
		return nil, fmt.Errorf("the sum has %d spirals: it must have between 1 and %d", len(s.Spirals), MaxSpirals)
	}
	for j, spiral := range s.Spirals {
		if len(spiral.Amplitudes) != l.channels {
			return nil, fmt.Errorf("spiral %d has %d amplitudes: the method needs %d", j+1, len(spiral.Amplitudes), l.channels)
		}
		if !inRange(spiral.Tangent) || slices.ContainsFunc(spiral.Amplitudes, func(z complex128) bool { return !inRange(real(z)) || !inRange(imag(z)) }) {
			return nil, fmt.Errorf("spiral %d holds a number out of range: each must be 0, or between 2^−%d and 2^%[2]d in size", j+1, maxExponent)
		}
	}
	values, given := make([]exact.Number, len(l.pairs)), s.Values
	for i, p := range l.pairs {
		if p.relation != subgradient {
			continue
		}
		if len(given) == 0 || !(given[0] > 0 && given[0] <= math.MaxFloat64) {
			return nil, errors.New("the sum needs a positive, finite value for each call of a function")
		}
		values[i], given = exact.Float(given[0]), given[1:]
	}
	if len(given) > 0 {
		return nil, fmt.Errorf("the sum has %d values: the method needs %d", len(s.Values), len(s.Values)-len(given))
	}
	return values, nil
}

func inRange(x float64) bool {
	_, exponent := math.Frexp(x)
	return limit.Finite(x) && max(exponent, -exponent) <= maxExponent
}

// plane is a spiral with its signals worked out.
type plane struct {
	turn    exact.Complex   // τ = 1 + i·Tangent
	factor  exact.Complex   // χ(ζ)·conj(τ)ⁿ
	divisor exact.Number    // its squared size
	signals []exact.Complex // p and b of each pair, times the factor
}

// quotientBits is the precision of the quotients that a walk starts from.
const quotientBits = 128

func (l *Loop) newPlane(rho float64, spiral Spiral) plane {
	p := plane{turn: exact.ComplexOf(complex(1, spiral.Tangent))}
	// ζᵏ·conj(τ)ⁿ = (ρτ)ᵏ·conj(τ)ⁿ⁻ᵏ needs no division.
	powers, above := []exact.Complex{{Re: exact.One()}}, p.turn.Scale(exact.Float(rho))
	for range len(l.nominal) - 1 {
		top := powers[len(powers)-1].Mul(above)
		for k := range powers {
			powers[k] = powers[k].Mul(p.turn.Conj())
		}
		powers = append(powers, top)
	}
	at := func(polynomial exact.Polynomial) (value exact.Complex) {
		for k, c := range polynomial {
			value = value.Add(powers[k].Scale(c))
		}
		return value
	}
	p.factor = at(l.denominator)
	p.divisor = p.factor.Norm()
	for _, s := range l.signals() {
		var value exact.Complex
		for k, numerator := range s.numerators {
			value = value.Add(at(numerator).Mul(exact.ComplexOf(spiral.Amplitudes[k])))
		}
		p.signals = append(p.signals, value)
	}
	return p
}

// product returns conj(p)·b, for the p of one pair and the b of another.
func (p plane) product(from, to int) exact.Complex {
	return quotient(p.signals[2*from].Conj().Mul(p.signals[2*to+1]), p.divisor)
}

func quotient(z exact.Complex, x exact.Number) exact.Complex {
	return exact.Complex{Re: z.Re.QuoWithin(x, quotientBits), Im: z.Im.QuoWithin(x, quotientBits)}
}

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
		if *stepsLeft--; *stepsLeft < 0 || !reachable {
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

// sum returns the last primal solution, the largest spiral first.
func (e *exchange) sum() *Sum {
	l, s := e.loop, &Sum{Rho: e.rho}
	flushed := func(x float64) float64 {
		if math.Abs(x) < 0x1p-499 {
			return 0
		}
		return x
	}
	spirals := e.spirals()
	slices.SortStableFunc(spirals, func(a, b column) int { return cmp.Compare(b.mass, a.mass) })
	for _, c := range spirals {
		spiral := Spiral{Tangent: flushed(math.Tan(c.omega / 2))}
		for _, amplitude := range c.signals[len(c.signals)-l.channels:] {
			amplitude = estimate.Scaled(amplitude, math.Sqrt(c.mass))
			spiral.Amplitudes = append(spiral.Amplitudes, complex(flushed(real(amplitude)), flushed(imag(amplitude))))
		}
		s.Spirals = append(s.Spirals, spiral)
	}
	for i, p := range l.pairs {
		if p.relation == subgradient {
			s.Values = append(s.Values, e.values[i]/(p.p.scale*p.b.scale))
		}
	}
	return s
}
