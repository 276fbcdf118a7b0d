package witness

import (
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// exactTransfer is G = N/D. D is a positive multiple of det(zI − A): nothing is cancelled.
type exactTransfer struct {
	numerator, denominator polynomial
}

// closedLoop returns D − (1 + d)sN, whose roots are the eigenvalues of A + (1 + d)sBC.
func (g exactTransfer) closedLoop(s float64, d complex128) polynomial {
	gain, p := gaussianOf(d).plusOne().scale(exact.Float(s)), slices.Clone(g.denominator)
	for i, coefficient := range g.numerator {
		p[i] = p[i].sub(gain.mul(coefficient))
	}
	return p
}

// newExactTransfer uses det(wI − [0 C; B A−I]) = wD − N. It never divides, since a
// greatest common divisor at every step would cost more than all the rest.
func newExactTransfer(system *lure.System) exactTransfer {
	rows := bordered(system)
	scale := clearDenominators(rows, rows[:len(rows)-1])
	lastScale := clearDenominators(rows[len(rows)-1:], rows[len(rows)-1:])
	m := exact.NewMatrix(len(rows))
	for i, row := range rows {
		for j, x := range row {
			m[i][j] = exact.Rat(x)
		}
	}
	n := len(m) - 1
	inner := make(exact.Matrix, n)
	for i := range inner {
		inner[i] = m[i+1][1:]
		if i < n-1 {
			inner[i][i] = inner[i][i].Sub(scale)
		}
	}
	inner[n-1][n-1] = inner[n-1][n-1].Sub(scale.Mul(lastScale))

	// Both determinants are polynomials in scale·w.
	denominator, whole := characteristic(inner, lastScale), characteristic(m, lastScale)
	g, power := exactTransfer{make(polynomial, n), make(polynomial, n+1)}, exact.One()
	denominator = append(denominator, exact.Number{})
	for i := range n + 1 {
		if i < n {
			g.numerator[i].re = denominator[n+1-i].Sub(whole[n+1-i]).Mul(power)
		}
		power = power.Mul(scale)
		g.denominator[i].re = denominator[n-i].Mul(power)
	}
	return g
}

// bordered returns [0 C; B A], with the states renumbered so that the row with the
// longest denominator is the last. When a pole has been moved to 1, one entry
// has a denominator as long as a determinant, and this keeps it out of the other rows.
func bordered(system *lure.System) [][]*big.Rat {
	a, b, c := system.Rational()
	rows := append(make([][]*big.Rat, 0, len(a)+1), append([]*big.Rat{new(big.Rat)}, c...))
	last, longest, most := len(a), 0, 0
	for i := range a {
		rows = append(rows, append([]*big.Rat{b[i]}, a[i]...))
		for _, x := range a[i] {
			if bits := x.Denom().BitLen(); bits >= most {
				longest, most = i+1, bits
			}
		}
	}
	rows[longest], rows[last] = rows[last], rows[longest]
	for _, row := range rows {
		row[longest], row[last] = row[last], row[longest]
	}
	return rows
}

// clearDenominators multiplies the rows by the least odd number that leaves only
// powers of two as denominators in the chosen ones, and returns that number.
func clearDenominators(rows, chosen [][]*big.Rat) exact.Number {
	common := big.NewInt(1)
	var odd, divisor big.Int
	for _, row := range chosen {
		for _, x := range row {
			if odd.Rsh(x.Denom(), x.Denom().TrailingZeroBits()).BitLen() > 1 {
				common.Mul(common, odd.Quo(&odd, divisor.GCD(nil, nil, common, &odd)))
			}
		}
	}
	if common.BitLen() == 1 {
		return exact.One()
	}
	scale := new(big.Rat).SetInt(common)
	for _, row := range rows {
		for _, x := range row {
			x.Mul(x, scale)
		}
	}
	return exact.Rat(scale)
}

// characteristic returns det(w·diag(1, …, 1, last) − m), the highest power first, by
// Berkowitz's rule: bordering M by a row, a column and a corner multiplies its
// determinant by w − corner − Σ row·Mʲ·column/wʲ⁺¹.
func characteristic(m exact.Matrix, last exact.Number) []exact.Number {
	determinant := []exact.Number{exact.One()}
	for k, row := range m {
		next := append(slices.Clone(determinant), exact.Number{})
		if k == len(m)-1 {
			for i := range determinant {
				next[i] = next[i].Mul(last)
			}
		}
		subtract := func(term exact.Number, from int) {
			for i := from; i < len(next); i++ {
				next[i] = next[i].Sub(term.Mul(determinant[i-from]))
			}
		}
		subtract(row[k], 1)
		column, image := make([]exact.Number, k), make([]exact.Number, k)
		for i := range column {
			column[i] = m[i][k]
		}
		for j := range k {
			subtract(exact.Dot(column, row), j+2)
			for i := 0; i < k && j+1 < k; i++ {
				image[i] = exact.Dot(column, m[i])
			}
			column, image = image, column
		}
		determinant = next
	}
	return determinant
}
