package exact

// Each case here gets past every guard of its test but one.

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
)

func intMatrix(rows ...[]int) (m Matrix) {
	for _, row := range rows {
		m = append(m, Ints(row...))
	}
	return m
}

func TestForgedDefiniteMatrices(t *testing.T) {
	huge := One().Shift(math.MaxInt / 2) // it cannot be written out
	for name, accepted := range map[string]bool{
		"a negative pivot":                intMatrix([]int{1, 2}, []int{2, 1}).PositiveSemidefinite(),
		"a zero pivot":                    intMatrix([]int{1, 1}, []int{1, 1}).PositiveDefinite(),
		"a zero pivot above an entry":     intMatrix([]int{0, 1}, []int{1, 1}).PositiveSemidefinite(),
		"a zero on the diagonal":          intMatrix([]int{0}).PositiveDefinite(),
		"a huge entry off the diagonal":   Matrix{{One(), huge}, {huge, One()}}.PositiveDefinite(),
		"a negative pivot in fixed point": intMatrix([]int{1, 2}, []int{2, 1}).PositiveDefinite(),
		"a root outside the circle":       Ints(-1, 1).StableWithin(One()),
		"a singular matrix of Hermite's":  Ints(2, 2, 1).Mul(Ints(1, 2)).Mul(Ints(1, 4)).StableWithin(One()), // z = ±i, 1/2 and 3/4
	} {
		if accepted {
			t.Errorf("%s is accepted", name)
		}
	}
}

// Truncation leaves a singular matrix on either side of the cone, so only the allowances keep it undecided.
func TestForgedRoundingOfSingularMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 100 {
		factor := Matrix{nil, nil}
		for i := range 6 {
			factor[i%2] = append(factor[i%2], Int(1+rng.IntN(99)).Quo(Int(101)))
		}
		if m := factor.Transposed().Times(factor); m.DefiniteWithin(64) != TooClose {
			t.Fatalf("the singular %v gets the verdict %d", m, m.DefiniteWithin(64))
		}
	}
}

func TestForgedPositivePolynomials(t *testing.T) {
	for name, p := range map[string]Polynomial{
		"a root at 0":                        Ints(0, 1),
		"a root at π":                        Ints(1, 0),
		"a dip in the first half":            Ints(1, -5, 6),
		"a dip in the second half":           Ints(6, -5, 1),
		"a double root that no halving hits": Ints(1, -4, 4),
	} {
		if _, ok := p.PositiveOnCircle(); ok {
			t.Errorf("%s is accepted", name)
		}
	}
}

// cosines returns Σ c_k·cos kω, as a matrix of order 1.
func cosines(coefficients map[int]Number) CircleMatrix {
	m := NewCircleMatrix(1)
	for k, c := range coefficients {
		m.Add(0, 0, k, c.Shift(-1))
	}
	return m
}

func TestForgedCircleMatrices(t *testing.T) {
	// pair returns [1 b; b̄ 1], which is definite where |b| < 1.
	pair := func(b map[int]Number) CircleMatrix {
		m := NewCircleMatrix(2)
		m.Add(0, 0, 0, One().Shift(-1))
		m.Add(1, 1, 0, One().Shift(-1))
		for k, x := range b {
			m.Add(1, 0, k, x)
		}
		return m
	}
	// The terms are lost when they are cut to 126 bits, and together they take b(0) past 1.
	lastBit := One().Shift(-126)
	hidden := map[int]Number{0: One().Sub(Int(20).Mul(lastBit))}
	for k := 1; k <= 40; k++ {
		hidden[k] = Float(0.9).Mul(lastBit)
	}
	negative := NewCircleMatrix(3) // two eigenvalues are −1/2, so the determinant is positive
	for i := range 3 {
		for j := range i + 1 {
			negative.Add(i, j, 0, map[bool]Number{true: Float(0.5), false: Float(1.5)}[i == j])
		}
	}
	for name, m := range map[string]CircleMatrix{
		"a mean of 0":              cosines(map[int]Number{1: One()}),
		"a huge coefficient":       cosines(map[int]Number{0: One(), 1: One().Shift(math.MaxInt / 2)}),
		"terms that are truncated": pair(hidden),
		"two negative eigenvalues": negative,
		"a dip at π alone":         cosines(map[int]Number{0: One().Sub(Float(1e-9)), 1: One()}),
	} {
		if err := m.PositiveDefinite(); !errors.As(err, new(IndefiniteError)) {
			t.Errorf("%s: %v", name, err)
		}
	}
	for a := -0.95; a < 1; a += 0.1 { // 2(cos ω − a)² − 10⁻¹², which dips inside an arc
		x := Float(a)
		if cosines(map[int]Number{0: One().Add(x.Mul(x).Shift(1)).Sub(Float(1e-12)), 1: x.Shift(2).Neg(), 2: One()}).PositiveDefinite() == nil {
			t.Errorf("a dip at cos ω = %v is accepted", a)
		}
	}

	long := map[int]Number{}
	for k := range 2100 {
		long[k] = Float(1e-4)
	}
	for name, m := range map[string]CircleMatrix{"terms": pair(long), "degree": cosines(map[int]Number{0: Int(2), math.MaxInt >> 6: One()})} {
		if err := m.PositiveDefinite(); !errors.Is(err, errCircleWork) {
			t.Errorf("the limit on the %s gives %v", name, err)
		}
	}
}

func TestForgedCosineSeries(t *testing.T) {
	// In the series's own units, f(0) is 30 without the small terms, which are lost, and negative with them.
	const precision, unitBits = 62, 10
	units := func(x float64) *big.Int { return big.NewInt(int64(x * (1 << unitBits))) }
	half := new(big.Int).Lsh(unit, precision-2+unitBits)
	f := sparse{0: new(big.Int).Add(new(big.Int).Lsh(half, 1), units(-2)), 1: new(big.Int).Sub(units(16), half)}
	for k := 2; k < 62; k++ {
		f[k] = units(-0.26)
	}
	if _, err := newCosineSeries(f, precision).positive(); err == nil {
		t.Error("a series that is negative by its rounding error is accepted")
	}

	spent := newCosineSeries(sparse{0: big.NewInt(1)}, precision)
	spent.work = maxArcWork + 1
	if _, err := spent.positive(); !errors.Is(err, errCircleWork) {
		t.Errorf("the limit on the work gives %v", err)
	}
}

func TestForgedNumbers(t *testing.T) {
	for _, text := range []string{strings.Repeat("1", MaxDigits+1), "1e401", "1e-401", "1/0", "0x10"} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%.20s is read", text)
		}
	}
	if (Matrix{{One().Shift(60), One().Shift(-60)}}).FitsIn(100) {
		t.Error("numbers that span 120 bits fit in 100")
	}
	for _, x := range []Number{Int(-4), Int(2)} {
		if root, ok := x.Root(); ok {
			t.Errorf("%v has the root %v", x, root)
		}
	}
}
