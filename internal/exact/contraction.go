package exact

// In the norm of G = Σ (Aᵀ)ᵏ(CᵀC + εI)Aᵏ, a stable A is a contraction and C is at most 1.
// For a small ε, B is no larger than the response from B to C demands. So in coordinates Tξ
// with TᵀT = G no entry is large, and nothing cancels that need not. T is only computed
// roughly, but it is triangular with powers of two on its diagonal, so its inverse is exact and short.

import "math/big"

// ContractingCoordinates returns T and its inverse, such that TAT⁻¹, TB and CT⁻¹ lose no
// more to rounding than the system itself demands. It returns nil if it finds none.
func ContractingCoordinates(a, b, c Matrix) (t, inverse Matrix) {
	n := len(a)
	poles, radius := a.MinusIdentity().Characteristic(), 0
	for !poles.StableWithin(One().Shift(radius)) { // an unstable A is scaled down by 2^radius
		radius = 2*radius + 1
	}
	a = NewMatrix(n).PlusTimes(One().Shift(-radius), a)
	const (
		mostBits, mostPrecision = 1 << 20, 2048 // of all of T and of one entry, which bound the work
		slack                   = 4             // bits by which a squared norm may exceed that in ideal coordinates
	)
	for bits := 32; bits*n*n <= mostBits && bits <= mostPrecision; bits *= 2 {
		g := gramian(a, b, c, 4*bits)
		if t = triangularRoot(g, 4*bits, bits); t == nil {
			continue
		}
		inverse, _ = t.Solutions(n, Identity(n))
		within := func(m Matrix, bound Number) bool {
			return m.Times(m.Transposed()).Trace().Cmp(bound.Shift(slack)) <= 0
		}
		if within(t.Times(a).Times(inverse), Int(n)) && within(c.Times(inverse), Int(n)) && within(t.Times(b), g.Congruence(b).Trace()) {
			return t, inverse
		}
	}
	return nil, nil
}

// gramian returns G by doubling the number of its terms, or nil if rounding makes the powers grow.
func gramian(a, b, c Matrix, bits int) Matrix {
	const maxDoublings, share = 64, -10
	seen, all := c.Transposed().Times(c), Identity(len(a))
	for range maxDoublings {
		a = a.shortened(bits)
		size := a.Times(a.Transposed()).Trace()
		if size.IsZero() || size.Exponent() < -bits/4 {
			break
		}
		if size.Exponent() > bits {
			return nil
		}
		seen, all = seen.PlusTimes(One(), seen.Congruence(a)).shortened(bits), all.PlusTimes(One(), all.Congruence(a)).shortened(bits)
		a = a.Times(a)
	}
	response, whole := seen.Congruence(b).Trace(), all.Congruence(b).Trace()
	if response.Sign() <= 0 || whole.Sign() <= 0 {
		return nil
	}
	return seen.PlusTimes(One().Shift(response.Exponent()-whole.Exponent()+share), all)
}

// triangularRoot returns an upper triangular T with TᵀT near g, or nil if g does not appear definite.
func triangularRoot(g Matrix, workingBits, bits int) Matrix {
	if g == nil {
		return nil
	}
	g, t := g.Clone(), NewMatrix(len(g))
	for k, row := range g {
		if row[k].Sign() <= 0 {
			return nil
		}
		for i := k; i < len(g); i++ {
			ratio := row[i].Quo(row[k]).shortened(workingBits)
			t[k][i] = ratio.shortened(bits).Shift(row[k].Exponent() >> 1)
			for j := i; j < len(g) && i > k; j++ {
				g[i][j] = g[i][j].Sub(ratio.Mul(row[j])).shortened(workingBits)
			}
		}
	}
	return t
}

// shortened cuts x to about the given number of leading bits.
func (x Number) shortened(bits int) Number {
	if x.IsZero() {
		return x
	}
	shift, mantissa := bits-x.Exponent(), new(big.Int)
	x.Shift(shift).truncate(mantissa)
	zeros := mantissa.TrailingZeroBits()
	return Number{mantissa: mantissa.Rsh(mantissa, zeros), exponent: int(zeros) - shift}
}

func (m Matrix) shortened(bits int) Matrix {
	short := m.Clone()
	for _, row := range short {
		for j, x := range row {
			row[j] = x.shortened(bits)
		}
	}
	return short
}
