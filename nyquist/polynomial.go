package nyquist

import (
	"math/big"
	"slices"
)

// polynomial holds integer coefficients, the constant first. Its length fixes its
// formal degree d: the last coefficient may be 0, which is a root at infinity.
// No operation changes a coefficient once made.
type polynomial []*big.Int

func integers(coefficients ...int64) polynomial {
	p := make(polynomial, len(coefficients))
	for i, c := range coefficients {
		p[i] = big.NewInt(c)
	}
	return p
}

func zeros(length int) polynomial { return integers(make([]int64, length)...) }

func product(a, b *big.Int) *big.Int { return new(big.Int).Mul(a, b) }

// fraction returns the numerator and denominator of the finite x.
func fraction(x float64) (numerator, denominator *big.Int) {
	r := new(big.Rat).SetFloat64(x)
	return r.Num(), r.Denom()
}

// quotient returns a/b, rounded. b must not be 0.
func quotient(a, b *big.Int) float64 {
	const precision = 96
	round := func(x *big.Int) *big.Float { return new(big.Float).SetPrec(precision).SetInt(x) }
	q, _ := new(big.Float).Quo(round(a), round(b)).Float64()
	return q
}

// combination returns a·p − b·q.
func combination(a *big.Int, p polynomial, b *big.Int, q polynomial) polynomial {
	result := zeros(max(len(p), len(q)))
	for i, c := range p {
		result[i].Mul(a, c)
	}
	var term big.Int
	for i, c := range q {
		result[i].Sub(result[i], term.Mul(b, c))
	}
	return result
}

func (p polynomial) times(q polynomial) polynomial {
	result := zeros(len(p) + len(q) - 1)
	var term big.Int
	for i, a := range p {
		for j, b := range q {
			result[i+j].Add(result[i+j], term.Mul(a, b))
		}
	}
	return result
}

func (p polynomial) derivative() polynomial {
	result := make(polynomial, len(p)-1)
	for i := range result {
		result[i] = product(p[i+1], big.NewInt(int64(i+1)))
	}
	return result
}

// mirrored returns p(−s).
func (p polynomial) mirrored() polynomial {
	result := slices.Clone(p)
	for i := 1; i < len(p); i += 2 {
		result[i] = new(big.Int).Neg(p[i])
	}
	return result
}

// onAxis returns the polynomials in u = t² with p(it) = re(u) + it·im(u).
func (p polynomial) onAxis() (re, im polynomial) {
	var parts [2]polynomial
	for i, c := range p {
		parts[i%2] = append(parts[i%2], c)
	}
	return parts[0].mirrored(), parts[1].mirrored()
}

// substitute returns bottomᵈ·p(top/bottom), for top and bottom of one length.
func (p polynomial) substitute(top, bottom polynomial) polynomial {
	result, power := p[len(p)-1:], integers(1)
	var term big.Int
	for _, c := range slices.Backward(p[:len(p)-1]) {
		result, power = result.times(top), power.times(bottom)
		for i := range result {
			result[i].Add(result[i], term.Mul(c, power[i]))
		}
	}
	return result
}

// at returns bottomᵈ·p(top/bottom).
func (p polynomial) at(top, bottom *big.Int) *big.Int {
	value, power := new(big.Int), big.NewInt(1)
	var term big.Int
	for _, c := range slices.Backward(p) {
		value.Add(term.Mul(value, top), value.Mul(c, power))
		power.Mul(power, bottom)
	}
	return value
}

// reduce divides the polynomials, not all 0, by the common factor of all their coefficients.
func reduce(polynomials ...polynomial) []polynomial {
	common := new(big.Int)
	for _, c := range slices.Concat(polynomials...) {
		common.GCD(nil, nil, common, c)
	}
	reduced := make([]polynomial, len(polynomials))
	for i, p := range polynomials {
		for _, c := range p {
			reduced[i] = append(reduced[i], new(big.Int).Quo(c, common))
		}
	}
	return reduced
}

// reversed returns sᵈp(1/s).
func (p polynomial) reversed() polynomial {
	result := slices.Clone(p)
	slices.Reverse(result)
	return result
}
