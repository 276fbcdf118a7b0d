package exact

import "math/big"

// PositiveDefinite reports whether the symmetric m, of which only the lower
// triangle is read, is positive definite.
//
// Fraction-free elimination decides this, but its integers grow with the order
// and with the length of the entries. So a test in fixed point goes first, and
// leaves to it only the matrices that are all but singular.
func (m Matrix) PositiveDefinite() bool {
	switch m.DefiniteWithin(128) {
	case Definite:
		return true
	case NotDefinite:
		return false
	}
	return m.eliminate(false)
}

// PositiveSemidefinite is PositiveDefinite for the closed cone.
func (m Matrix) PositiveSemidefinite() bool {
	return m.DefiniteWithin(128) == Definite || m.eliminate(true)
}

// eliminate runs symmetric fraction-free elimination, whose pivots are the
// leading principal minors. A zero pivot is in order only in a zero column.
func (m Matrix) eliminate(allowSingular bool) bool {
	rows, _ := m.integers()
	previous := unit
	for k := range rows {
		pivot := &rows[k][k]
		if pivot.Sign() < 0 || pivot.Sign() == 0 && !allowSingular {
			return false
		}
		if pivot.Sign() == 0 {
			for _, row := range rows[k+1:] {
				if row[k].Sign() != 0 {
					return false
				}
			}
			continue
		}
		for i := k + 1; i < len(rows); i++ {
			for j := k + 1; j <= i; j++ {
				bareiss(&rows[i][j], pivot, &rows[i][k], &rows[j][k], previous)
			}
		}
		previous = pivot
	}
	return true
}

// Definiteness is the outcome of DefiniteWithin.
type Definiteness int

// Definite and NotDefinite are both proved.
const (
	TooClose Definiteness = iota
	Definite
	NotDefinite
)

// DefiniteWithin tests the symmetric m for positive definiteness in integers of
// about the given length, at a cost that does not depend on its entries.
//
// Scale rows and columns by powers of two until the diagonal has that many bits,
// truncate to integers, and eliminate, truncating each update. This is the exact
// elimination of a matrix each of whose entries is off by less than n, which is
// less than n² in norm. So m is definite if all pivots are positive after n² has
// been taken from the diagonal, and it is not if one fails after n² has been added.
func (m Matrix) DefiniteWithin(bits int) Definiteness {
	n := len(m)
	halves := make([]int, n)
	for i := range m {
		if m[i][i].Sign() <= 0 {
			return NotDefinite
		}
		halves[i] = (bits - m[i][i].Exponent()) >> 1
	}
	for i := range m {
		for j, x := range m[i][:i] {
			if !x.IsZero() && x.Exponent()+halves[i]+halves[j] > bits+4 {
				return NotDefinite // m[i][j]² > m[i][i]·m[j][j]
			}
		}
	}
	switch {
	case m.truncatedPivotsPositive(halves, -n*n):
		return Definite
	case !m.truncatedPivotsPositive(halves, n*n):
		return NotDefinite
	}
	return TooClose
}

func (m Matrix) truncatedPivotsPositive(halves []int, shift int) bool {
	n := len(m)
	work := make([]big.Int, n*n)
	var update, remainder, quotient big.Int
	for i := range n {
		row := work[i*n:]
		for j := range i + 1 {
			m[i][j].Shift(halves[i] + halves[j]).truncate(&row[j])
			if i == j {
				row[i].Add(&row[i], update.SetInt64(int64(shift)))
			}
			for k := range j {
				quotient.QuoRem(update.Mul(&row[k], &work[j*n+k]), &work[k*n+k], &remainder)
				row[j].Sub(&row[j], &quotient)
			}
		}
		if row[i].Sign() <= 0 {
			return false
		}
	}
	return true
}
