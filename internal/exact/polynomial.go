package exact

import (
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/slice"
)

// Polynomial holds coefficients, the constant first. Its length fixes its formal
// degree d: the last coefficient may be 0, which is a root at infinity.
type Polynomial []Number

// Ints returns the polynomial with the given coefficients.
func Ints(coefficients ...int) Polynomial { return slice.Map(coefficients, Int) }

// Trim drops the leading coefficients that are 0.
func (p Polynomial) Trim() Polynomial {
	for len(p) > 0 && p[len(p)-1].IsZero() {
		p = p[:len(p)-1]
	}
	return p
}

// Scale returns x·p.
func (p Polynomial) Scale(x Number) Polynomial { return Polynomial{}.PlusTimes(x, p) }

// PlusTimes returns p + x·q.
func (p Polynomial) PlusTimes(x Number, q Polynomial) Polynomial {
	sum := make(Polynomial, max(len(p), len(q)))
	copy(sum, p)
	for i, c := range q {
		sum[i] = sum[i].Add(x.Mul(c))
	}
	return sum
}

// Mul returns pq.
func (p Polynomial) Mul(q Polynomial) Polynomial {
	a, scaleA := p.integers()
	b, scaleB := q.integers()
	return fromIntegers(convolve(a, b), scaleA.Mul(scaleB))
}

// Derivative returns p′.
func (p Polynomial) Derivative() Polynomial {
	return slice.Make(len(p)-1, func(i int) Number { return p[i+1].Mul(Int(i + 1)) })
}

// Mirrored returns p(−s).
func (p Polynomial) Mirrored() Polynomial {
	result := slices.Clone(p)
	for i := 1; i < len(p); i += 2 {
		result[i] = p[i].Neg()
	}
	return result
}

// Reversed returns sᵈp(1/s).
func (p Polynomial) Reversed() Polynomial {
	result := slices.Clone(p)
	slices.Reverse(result)
	return result
}

// OnAxis returns the polynomials in u = t² with p(it) = re(u) + it·im(u).
func (p Polynomial) OnAxis() (re, im Polynomial) {
	var parts [2]Polynomial
	for i, c := range p {
		if i%4 >= 2 {
			c = c.Neg()
		}
		parts[i%2] = append(parts[i%2], c)
	}
	return parts[0], parts[1]
}

// Substitute returns bottomᵈ·p(top/bottom), for top and bottom of one length.
func (p Polynomial) Substitute(top, bottom Polynomial) Polynomial {
	coefficients, scale := p.integers()
	parts, partScale := Matrix{top, bottom}.integers()
	result, power := coefficients[len(p)-1:], []big.Int{*unit}
	var term big.Int
	for k := len(p) - 2; k >= 0; k-- {
		result, power, scale = convolve(result, parts[0]), convolve(power, parts[1]), scale.Mul(partScale)
		for i := range result {
			result[i].Add(&result[i], term.Mul(&coefficients[k], &power[i]))
		}
	}
	return fromIntegers(result, scale)
}

// Expand sets terms to p(w), p′(w), p″(w)/2 and so on, and returns it.
func (p Polynomial) Expand(w Complex, terms []Complex) []Complex {
	clear(terms)
	for _, coefficient := range slices.Backward(p) {
		for i := len(terms) - 1; i > 0; i-- {
			terms[i] = terms[i].Mul(w).Add(terms[i-1])
		}
		terms[0] = terms[0].Mul(w).Add(Complex{Re: coefficient})
	}
	return terms
}

// At returns p(w).
func (p Polynomial) At(w Complex) Complex { return p.Expand(w, make([]Complex, 1))[0] }

// AtRatio returns bottomᵈ·p(top/bottom).
func (p Polynomial) AtRatio(top, bottom *big.Int) Number {
	coefficients, scale := p.integers()
	return scale.Mul(integer(atRatio(coefficients, top, bottom)))
}

// Quo returns p/q, for a q that divides p and whose last coefficient is not 0.
func (p Polynomial) Quo(q Polynomial) Polynomial {
	rest, quotient := slices.Clone(p), make(Polynomial, len(p)-len(q)+1)
	for k := len(quotient) - 1; k >= 0; k-- {
		quotient[k] = rest[k+len(q)-1].Quo(q[len(q)-1])
		copy(rest[k:], rest[k:].PlusTimes(quotient[k].Neg(), q))
	}
	return quotient
}

// Primitive returns the positive multiple of p whose coefficients are coprime integers.
func (p Polynomial) Primitive() Polynomial {
	coefficients, _ := p.integers()
	var common big.Int
	for i := range coefficients {
		common.GCD(nil, nil, &common, &coefficients[i])
	}
	for i := 0; i < len(p) && common.Sign() != 0; i++ {
		coefficients[i].Quo(&coefficients[i], &common)
	}
	return fromIntegers(coefficients, One())
}

// GCD returns a greatest common divisor of p and q, which are not 0.
func (p Polynomial) GCD(q Polynomial) Polynomial {
	// Euclid's integers grow long. A common factor would still be one modulo a prime
	// that spares the leading coefficient, and there they stay short.
	prime := big.NewInt(1<<61 - 1)
	residues := func(p Polynomial) Polynomial {
		coefficients, _ := p.integers()
		for i := range coefficients {
			coefficients[i].Mod(&coefficients[i], prime)
		}
		return fromIntegers(coefficients, One())
	}
	p, q = p.Trim().Primitive(), q.Trim().Primitive()
	if short := residues(p).Trim(); len(short) == len(p) && len(euclid(short, residues(q).Trim(), residues)) == 1 {
		return Ints(1)
	}
	return euclid(p, q, Polynomial.Primitive)
}

// euclid is Euclid's algorithm without division. It shortens each remainder.
func euclid(p, q Polynomial, shorten func(Polynomial) Polynomial) Polynomial {
	for len(q) > 0 {
		for len(p) >= len(q) {
			raised := append(make(Polynomial, len(p)-len(q)), q...)
			p = p.Scale(q[len(q)-1]).PlusTimes(p[len(p)-1].Neg(), raised).Trim()
		}
		p, q = q, shorten(p).Trim()
	}
	return p
}

// Long products are formed in place, on integers with one scale.

func (p Polynomial) integers() (coefficients []big.Int, scale Number) {
	rows, scale := Matrix{p}.integers()
	return rows[0], scale
}

func fromIntegers(coefficients []big.Int, scale Number) Polynomial {
	return slice.Make(len(coefficients), func(i int) Number { return scale.Mul(integer(&coefficients[i])) })
}

func convolve(a, b []big.Int) []big.Int {
	result := make([]big.Int, max(len(a)+len(b)-1, 0))
	var term big.Int
	for i := range a {
		for j := 0; j < len(b) && a[i].Sign() != 0; j++ {
			result[i+j].Add(&result[i+j], term.Mul(&a[i], &b[j]))
		}
	}
	return result
}

func atRatio(coefficients []big.Int, top, bottom *big.Int) *big.Int {
	value, power := new(big.Int), big.NewInt(1)
	var term big.Int
	for i := len(coefficients) - 1; i >= 0; i-- {
		value.Add(term.Mul(value, top), value.Mul(&coefficients[i], power))
		power.Mul(power, bottom)
	}
	return value
}
