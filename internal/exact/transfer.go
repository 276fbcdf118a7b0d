package exact

import (
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/slice"
)

// Transfer is G = N/D, in powers of w = z − 1. A slow method has its poles crowded
// near z = 1, where powers of z would lose them once rounded and powers of w do not.
type Transfer struct {
	Numerator, Denominator Polynomial
}

// NewTransfer is Matrix.Transfer for the rationals of a system.
func NewTransfer(a [][]*big.Rat, b, c []*big.Rat) Transfer {
	return MatrixFromRats(a).Transfer(FromRats(b), FromRats(c))
}

// Transfer returns c(zI − m)⁻¹b. D is a positive multiple of det(zI − m), so
// nothing is cancelled, and N has one coefficient less.
func (m Matrix) Transfer(b, c []Number) Transfer {
	// det(wI − [m−I b; c 0]) = wD − N.
	n, inner := len(m), m.MinusIdentity()
	whole := append(inner.Beside(slice.Rows(b, 1)), append(slices.Clone(c), Number{}))
	var denominator, bordered Polynomial
	if whole.oddDenominator(unit) == unit { // then one recursion gives both
		denominator, bordered = whole.berkowitz(One())
	} else {
		denominator, bordered = inner.Characteristic(), whole.Characteristic()
	}
	numerator := append(Polynomial{{}}, denominator...).PlusTimes(Int(-1), bordered)
	both := Matrix{numerator[:n], denominator}
	both.ClearDenominators()
	return Transfer{both[0], both[1]}
}

// ClosedLoop returns D − sN, a positive multiple of det(zI − A − sBC).
func (g Transfer) ClosedLoop(s Number) Polynomial {
	return g.Denominator.PlusTimes(s.Neg(), g.Numerator)
}

// LowestTerms cancels the common factors of a G other than 0, and makes D monic.
func (g Transfer) LowestTerms() Transfer {
	common := g.Denominator.GCD(g.Numerator)
	common = common.Scale(g.Denominator[len(g.Denominator)-1].Quo(common[len(common)-1]))
	return Transfer{g.Numerator.Trim().Quo(common), g.Denominator.Quo(common)}
}

// Characteristic returns det(wI − m). It never divides, since a greatest common
// divisor at every step would cost more than all the rest.
func (m Matrix) Characteristic() Polynomial {
	// When a pole has been moved to 1, one entry has a denominator as long as a
	// determinant. Its row goes last, where it can have a scale of its own.
	m, last := m.Clone(), len(m)-1
	if last < 0 {
		return Ints(1)
	}
	longest, most := last, 0
	for i, row := range m {
		for _, x := range row {
			if bits := x.oddPart().BitLen(); bits >= most {
				longest, most = i, bits
			}
		}
	}
	m[longest], m[last] = m[last], m[longest]
	for _, row := range m {
		row[longest], row[last] = row[last], row[longest]
	}
	scale := m[:last].oddDenominator(unit)
	lastScale := m[last:].oddDenominator(scale)
	m[:last].multiply(scale)
	m[last:].multiply(lastScale)
	if lastScale == unit {
		_, p := m.berkowitz(One())
		return p
	}
	divisor := new(big.Int).Quo(lastScale, scale)
	_, p := m.berkowitz(integer(divisor))
	for i := last + 1; i >= 0; i-- {
		p[i], divisor = p[i].Mul(Number{mantissa: unit, odd: divisor}), product(divisor, scale)
	}
	return p
}

// berkowitz returns det(w·diag(1, …, 1, last) − m), after the same for its largest leading block.
// Bordering M by a row, a column and a corner multiplies its determinant by
// w − corner − Σ row·Mʲ·column/wʲ⁺¹.
func (m Matrix) berkowitz(last Number) (leading, whole Polynomial) {
	determinant := Ints(1) // the highest power first
	for k, row := range m {
		next := append(slices.Clone(determinant), Number{})
		if k == len(m)-1 {
			next = next.Scale(last)
		}
		subtract := func(term Number, from int) {
			for i := from; i < len(next); i++ {
				next[i] = next[i].Sub(term.Mul(determinant[i-from]))
			}
		}
		subtract(row[k], 1)
		column, image := m[:k].Column(k), make([]Number, k)
		for j := range k {
			subtract(Dot(column, row), j+2)
			for i := 0; i < k && j+1 < k; i++ {
				image[i] = Dot(column, m[i])
			}
			column, image = image, column
		}
		leading, determinant = determinant, next
	}
	return leading.Reversed(), determinant.Reversed()
}

// InZ rewrites a polynomial in w = z − 1 in powers of z.
func (p Polynomial) InZ() Polynomial { return p.Substitute(Ints(-1, 1), Ints(1, 0)) }

// HalfPlane returns (1 − s)ᵈp(w), where w + 1 = ρ(1 + s)/(1 − s). The disc |z| < ρ
// becomes the left half-plane, and z = ρe^(iω) becomes s = i·tan(ω/2).
func (p Polynomial) HalfPlane(rho Number) Polynomial {
	return p.Substitute(Polynomial{rho.Sub(One()), rho.Add(One())}, Ints(1, -1))
}

// StableWithin reports whether all d roots w of p are proved to have |1 + w| < ρ.
// By Hermite's criterion they do exactly when H is positive definite, where
//
//	q(s)q(t) − q(−s)q(−t) = 2(s + t)·Σ H[i][j]sⁱtʲ,  q = p.HalfPlane(ρ).
func (p Polynomial) StableWithin(rho Number) bool {
	q, d := p.HalfPlane(rho), len(p)-1
	h := NewMatrix(d)
	for i := range d {
		for j := i; j < d; j += 2 {
			entry := q[i].Mul(q[j+1])
			if i > 0 && j+1 < d {
				entry = entry.Sub(h[i-1][j+1])
			}
			h[i][j], h[j][i] = entry, entry
		}
	}
	// A matrix that is still too close to call is singular, or as good as.
	for bits := 128; bits <= 8192; bits *= 4 {
		if verdict := h.DefiniteWithin(bits); verdict != TooClose {
			return verdict == Definite
		}
	}
	return false
}
