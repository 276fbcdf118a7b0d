package exact

import (
	"errors"
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// circleGram returns F*F + shift·I for a matrix F of sparse polynomials in e^(iω), whose terms are by power.
func circleGram(f [][]map[int]Number, shift Number) CircleMatrix {
	m := NewCircleMatrix(len(f[0]))
	for _, row := range f {
		for i, left := range row {
			for j, right := range row {
				for k, x := range left {
					for l, y := range right {
						m.Add(i, j, l-k, x.Mul(y).Shift(-1))
					}
				}
			}
		}
	}
	for i := range m {
		m.Add(i, i, 0, shift.Shift(-1))
	}
	return m
}

// F has a column that is 0 at one angle, which no grid holds, and nowhere else. So F*F is singular
// there, and any shift decides, however narrow the violation is.
func TestCircleMatrixFindsAViolationBetweenSamples(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 12 {
		order, lag, cos := 1+trial%3, 1+rng.IntN(1<<(trial%7)), Int(rng.IntN(199)-99).Quo(Int(101))
		f := make([][]map[int]Number, order)
		for i := range f {
			for j := range order {
				f[i] = append(f[i], map[int]Number{})
				if i < j {
					f[i][j][rng.IntN(9)] = Float(rng.NormFloat64())
				}
			}
			f[i][i] = map[int]Number{0: Int(3), lag: One()}
		}
		f[0][0] = map[int]Number{}
		for k, x := range map[int]Number{0: Int(3), lag: Int(-2)} { // times 1 − 2z·cos + z²
			for l, y := range []Number{One(), cos.Shift(1).Neg(), One()} {
				f[0][0][k+l] = f[0][0][k+l].Add(x.Mul(y))
			}
		}
		for _, size := range []Number{One().Shift(-20), One().Shift(-90), One().Shift(-140)} {
			if err := circleGram(f, size).PositiveDefinite(); err != nil {
				t.Errorf("trial %d, raised by %g: %v", trial, size.Float(), err)
			}
			var where IndefiniteError
			if err := circleGram(f, size.Neg()).PositiveDefinite(); !errors.As(err, &where) || math.Abs(math.Cos(where.Omega)-cos.Float()) > 1e-2 {
				t.Errorf("trial %d, lowered by %g: got %v, want a violation at %g", trial, size.Float(), err, math.Acos(cos.Float()))
			}
		}
		if trial < 2 && circleGram(f, Number{}).PositiveDefinite() == nil {
			t.Errorf("trial %d: a singular matrix passes", trial)
		}
	}
}

func TestCircleMatrixAgreesWithAFineGrid(t *testing.T) {
	rng, decided := rand.New(rand.NewPCG(3, 4)), [2]int{}
	for trial := range 60 {
		m, entries := NewCircleMatrix(2), [2][2]map[int]float64{{{0: 2}, {}}, {{}, {0: 2}}}
		for range 5 {
			entries[rng.IntN(2)][rng.IntN(2)][rng.IntN(41)-20] += rng.NormFloat64()
		}
		least := math.Inf(1)
		for step := range 2001 {
			var h [2][2]complex128
			for i, row := range entries {
				for j, entry := range row {
					for k, x := range entry {
						if step == 0 {
							m.Add(i, j, k, Float(x))
						}
						term := cmplx.Rect(x, float64(k*step)*math.Pi/2000)
						h[i][j] += term
						h[j][i] += cmplx.Conj(term)
					}
				}
			}
			least = min(least, real(h[0][0]+h[1][1])/2-math.Hypot(real(h[0][0]-h[1][1])/2, cmplx.Abs(h[0][1])))
		}
		if math.Abs(least) < 0.01 {
			continue
		}
		decided[int(math.Copysign(0.5, least)+0.5)]++
		if err := m.PositiveDefinite(); (err == nil) != (least > 0) {
			t.Errorf("trial %d: the least eigenvalue is %g, but got %v", trial, least, err)
		}
	}
	if min(decided[0], decided[1]) < 10 {
		t.Errorf("only %v matrices were indefinite and definite", decided)
	}
}

func TestCircleMatrixRefusesWhatADeterminantWouldPass(t *testing.T) {
	negative, indefinite, huge := NewCircleMatrix(2), NewCircleMatrix(3), NewCircleMatrix(1)
	for i := range 3 {
		negative.Add(i%2, i%2, 0, Int(-1))
		indefinite.Add(i, i, 0, One())
		indefinite.Add(i, (i+1)%3, 0, Int(3)) // the eigenvalues are 8, −1 and −1
	}
	huge.Add(0, 0, 0, Int(1000))
	for k := range 900 {
		huge.Add(0, 0, 99*k, One())
	}
	for name, m := range map[string]CircleMatrix{"negative": negative, "indefinite": indefinite, "zero": NewCircleMatrix(1), "huge": huge} {
		if m.PositiveDefinite() == nil {
			t.Errorf("the %s matrix passes", name)
		}
	}
}

// 2cos²θ = 1 + cos 2θ ties each entry to another, and so all of them to cos 0 = 1.
func TestCosineTableIsAsExactAsItClaims(t *testing.T) {
	const n, precision = 1 << 12, 190
	table := cosineTable(n, precision)
	for j := range table {
		cos, doubled := integer(&table[j]).Shift(-precision), integer(&table[2*j%n]).Shift(-precision)
		defect := cos.Mul(cos).Shift(1).Sub(One()).Sub(doubled).Shift(precision).Float()
		if math.Abs(defect) > 5.01 || math.Abs(cos.Float()-math.Cos(2*math.Pi*float64(j)/n)) > 1e-14 {
			t.Fatalf("entry %d is %v, with a defect of %g units", j, cos.Float(), defect)
		}
	}
}

func longNumbers(rng *rand.Rand, count, length int) []big.Int {
	numbers := make([]big.Int, count)
	for i := range numbers {
		numbers[i].Lsh(unit, uint(length)).Sub(&numbers[i], big.NewInt(1+rng.Int64N(1<<uint(rng.IntN(62)))))
	}
	return numbers
}

func bigDot(sum *big.Int, x, y []big.Int) {
	var term big.Int
	sum.SetInt64(0)
	for i := range x {
		sum.Add(sum, term.Mul(&x[i], &y[i]))
	}
}

func TestPlanesCarryAsMathBigDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	var got, want big.Int
	for _, length := range []int{64, 65, 128, 191, 320} {
		x, y := longNumbers(rng, 300, length), longNumbers(rng, 300, 192)
		newPlanes(x, length).dot(&got, newPlanes(y, 192))
		bigDot(&want, x, y)
		if got.Cmp(&want) != 0 {
			t.Errorf("%d bits: %v, want %v", length, &got, &want)
		}
	}
}

func BenchmarkLongSumOfProducts(b *testing.B) {
	rng := rand.New(rand.NewPCG(5, 6))
	x, y := longNumbers(rng, 500, 126), longNumbers(rng, 500, 128)
	var sum big.Int
	b.Run("planes", func(b *testing.B) {
		for p, q := newPlanes(x, 126), newPlanes(y, 128); b.Loop(); {
			p.dot(&sum, q)
		}
	})
	b.Run("big", func(b *testing.B) {
		for b.Loop() {
			bigDot(&sum, x, y)
		}
	})
}

func TestQuotientsPowersAndRoots(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for range 200 {
		x, y := Float(rng.NormFloat64()).Quo(Int(1+rng.IntN(99))), Float(rng.NormFloat64()).Shift(rng.IntN(999)).Quo(Int(1+rng.IntN(99)))
		if want := x.Quo(y); x.QuoWithin(y, 100).Sub(want).Abs().Shift(100).Cmp(want.Abs()) >= 0 {
			t.Errorf("%v/%v is off", x, y)
		}
		if root, ok := x.Pow(6).Root(); !ok || root.Cmp(x.Mul(x).Mul(x).Abs()) != 0 {
			t.Errorf("the root of %v⁶ is %v", x, root)
		}
		if _, ok := x.Pow(2).Shift(1).Root(); ok {
			t.Errorf("2·%v² has a rational root", x)
		}
		if got, want := x.Shift(20).Int64(), int64(x.Float()*(1<<20)); got != want {
			t.Errorf("%v·2²⁰ is cut to %d, want %d", x, got, want)
		}
	}
}
