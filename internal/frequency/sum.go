package frequency

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/internal/slice"
)

// Limits on a sum of spirals. They bound the cost of its check.
const (
	MaxSpirals = 600
	maxWalk    = 1 << 26 // lags times spirals
	// MaxExponent bounds a tangent or an amplitude: it is 0, or within 2^±MaxExponent in size.
	MaxExponent = 500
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
	return cmplx.Rect(rho, 2*math.Atan(s.Tangent))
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
	for i, pair := range l.Pairs {
		if pair.Relation != Sector {
			continue
		}
		if w := newWalk(own(i), nil, nil); w.near <= w.rounding(0) {
			return errors.New("the spirals' noise is not below its bound")
		}
	}
	steps := maxWalk / len(planes)
	for from, to := range l.Related() {
		near, far, crosses := append(own(from), values[from].Neg()), []exact.Number{values[to]}, make([]exact.Complex, len(planes))
		for j, p := range planes {
			crosses[j] = p.product(from, to)
			if l.Pairs[from].Relation == Monotone {
				crosses[j] = crosses[j].Add(p.product(to, from).Conj())
			}
		}
		if l.Pairs[from].Relation == Monotone {
			far = own(to)
		}
		if s.Rho > 1 {
			near, far = far, near
		}
		if err := newWalk(near, far, crosses).check(planes, s.Rho, from != to, &steps); err != nil {
			if len(l.Pairs) > 2 || from != to {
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
	case !l.Realisable:
		return nil, errors.New("spirals that obey the inequalities of an operator in two classes at once need not lie on one such operator")
	case !inRange(s.Rho) || s.Rho <= 0 || s.Rho == 1:
		return nil, fmt.Errorf("the spirals have the modulus %g: it must be positive, of moderate size and not 1", s.Rho)
	case len(s.Spirals) < 1 || len(s.Spirals) > MaxSpirals:
		return nil, fmt.Errorf("the sum has %d spirals: it must have between 1 and %d", len(s.Spirals), MaxSpirals)
	}
	for j, spiral := range s.Spirals {
		if len(spiral.Amplitudes) != l.Channels {
			return nil, fmt.Errorf("spiral %d has %d amplitudes: the method needs %d", j+1, len(spiral.Amplitudes), l.Channels)
		}
		if !inRange(spiral.Tangent) || slices.ContainsFunc(spiral.Amplitudes, func(z complex128) bool { return !inRange(real(z)) || !inRange(imag(z)) }) {
			return nil, fmt.Errorf("spiral %d holds a number out of range: each must be 0, or between 2^−%d and 2^%[2]d in size", j+1, MaxExponent)
		}
	}
	values, given := make([]exact.Number, len(l.Pairs)), s.Values
	for i, p := range l.Pairs {
		if p.Relation != Subgradient {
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
	return limit.Finite(x) && max(exponent, -exponent) <= MaxExponent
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
	for range len(l.Nominal) - 1 {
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
	p.factor = at(l.Denominator)
	p.divisor = p.factor.Norm()
	for _, s := range l.PairSignals() {
		var value exact.Complex
		for k, numerator := range s.Numerators {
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
