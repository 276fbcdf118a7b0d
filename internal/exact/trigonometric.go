package exact

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"math/bits"
	"slices"
)

// CircleMatrix is a Hermitian matrix H(ω) = Σ H_k·e^(ikω) with real H_k, of which few need
// be other than 0 however large k gets. Make one with [NewCircleMatrix].
type CircleMatrix [][]map[int]Number // the lower triangle, by row, column and k

// NewCircleMatrix returns the zero matrix of order n.
func NewCircleMatrix(n int) CircleMatrix {
	m := make(CircleMatrix, n)
	for i := range m {
		for range i + 1 {
			m[i] = append(m[i], map[int]Number{})
		}
	}
	return m
}

// Add adds x·e^(ikω) to the entry (i, j), and its conjugate to the entry (j, i).
func (m CircleMatrix) Add(i, j, k int, x Number) {
	if i >= j {
		m[i][j][k] = m[i][j][k].Add(x)
	}
	if i <= j {
		m[j][i][-k] = m[j][i][-k].Add(x)
	}
}

// IndefiniteError says that a CircleMatrix is not positive definite, or all but so.
type IndefiniteError struct {
	Omega float64 // where that shows; NaN if it shows in the mean over the circle
}

func (e IndefiniteError) Error() string {
	if math.IsNaN(e.Omega) {
		return "it is not definite on average over the circle"
	}
	return fmt.Sprintf("it is not definite near the angle %.9g", e.Omega)
}

// Limits on the work of a test: the products of coefficients in a determinant, its number of
// terms times its degree, and the operations on words in all its arcs.
const (
	maxProducts   = 1 << 22
	maxSeriesSize = 1 << 25
	maxArcWork    = 1 << 33
)

var errCircleWork = errors.New("it has too many terms of too high a degree to be tested")

// PositiveDefinite returns nil if H(ω) is proved positive definite for every ω.
//
// It scales rows and columns by powers of two, truncates the coefficients to integers, and takes
// the number of truncations in each row from its diagonal, which leaves a matrix below H. That is
// definite everywhere if it is so at ω = 0 and its determinant, a sum of cosines, is never 0.
func (m CircleMatrix) PositiveDefinite() (err error) {
	// The precisions rise by whole words of 64 bits, less two, and end at over twice the first.
	for _, precision := range []int{64*len(m) - 2, 64*len(m) + 62, 128*len(m) + 190} {
		var tooClose bool
		if tooClose, err = m.definiteWithin(precision); !tooClose {
			break
		}
	}
	return err
}

func (m CircleMatrix) definiteWithin(precision int) (tooClose bool, err error) {
	entries, ok := m.truncated(precision)
	if !ok {
		return false, IndefiniteError{math.NaN()}
	}
	atZero := NewMatrix(len(m))
	for i, row := range entries {
		for j, entry := range row {
			sum := new(big.Int)
			for _, x := range entry {
				sum.Add(sum, x)
			}
			atZero[i][j] = integer(sum)
		}
	}
	if atZero.DefiniteWithin(precision) != Definite {
		return true, IndefiniteError{0}
	}
	determinant, ok := sparseDeterminant(entries)
	if !ok {
		return false, errCircleWork
	}
	series := newCosineSeries(determinant, precision)
	if int64(len(series.orders))*int64(series.n/4) > maxSeriesSize {
		return false, errCircleWork
	}
	return series.positive()
}

// sparse is Σ c_k·e^(ikω), by k.
type sparse map[int]*big.Int

// truncated returns the whole matrix in integers, as PositiveDefinite describes. It fails if the
// mean of a diagonal entry is not positive, or another coefficient is too large beside the means.
func (m CircleMatrix) truncated(precision int) (entries [][]sparse, ok bool) {
	halves := make([]int, len(m))
	for i := range m {
		if m[i][i][0].Sign() <= 0 {
			return nil, false
		}
		halves[i], entries = (precision-m[i][i][0].Exponent())>>1, append(entries, make([]sparse, len(m)))
	}
	for i, row := range m {
		for j, entry := range row {
			entries[i][j], entries[j][i] = sparse{}, sparse{}
			for k, x := range entry {
				if x = x.Shift(halves[i] + halves[j]); x.IsZero() {
					continue
				} else if x.Exponent() > precision+4 {
					return nil, false
				}
				if i != j || k >= 0 {
					cut := new(big.Int)
					x.truncate(cut)
					entries[i][j][k], entries[j][i][-k] = cut, cut
				}
			}
		}
	}
	for i, row := range entries {
		for _, entry := range row {
			row[i][0].Sub(row[i][0], big.NewInt(int64(len(entry))))
		}
	}
	return entries, true
}

// sparseDeterminant expands along the rows, and keeps the minor of each set of columns. It
// fails if that takes too many products.
func sparseDeterminant(entries [][]sparse) (determinant sparse, ok bool) {
	minors, work := make([]sparse, 1<<len(entries)), 0
	var term big.Int
	for set := 1; set < len(minors); set++ {
		row := entries[bits.OnesCount(uint(set))-1]
		if set&(set-1) == 0 {
			minors[set] = row[bits.TrailingZeros(uint(set))]
			continue
		}
		minor := sparse{}
		for j, entry := range row {
			if set>>j&1 == 0 {
				continue
			}
			rest, accumulate := minors[set&^(1<<j)], (*big.Int).Add
			if bits.OnesCount(uint(set>>j))%2 == 0 {
				accumulate = (*big.Int).Sub
			}
			if work += len(entry) * len(rest); work > maxProducts {
				return nil, false
			}
			for k, x := range entry {
				for l, y := range rest {
					if set == len(minors)-1 && k+l < 0 { // the determinant is even in ω
						continue
					}
					sum := minor[k+l]
					if sum == nil {
						sum = new(big.Int)
						minor[k+l] = sum
					}
					accumulate(sum, sum, term.Mul(x, y))
				}
			}
		}
		minors[set] = minor
	}
	return minors[len(minors)-1], true
}

// cosineSeries is f(ω) = Σ c_k·cos kω, in units in which Σ|c_k| < 2^precision.
//
// Cover the circle by N arcs ω = θ + hx, |x| ≤ 1, with θ a multiple of 2π/N and h = 13/(4N) > π/N.
// On an arc, by Taylor's theorem,
//
//	f = Σ_(i<d) xⁱ·Σ_k w_ik·cos(kθ + iπ/2) + R,   w_ik = c_k(kh)ⁱ/i!,   |R| ≤ Σ_k |w_dk|.
//
// N is at least twice the degree, so kh < 1.63. Then each w_ik is off by less than 4 units when it is
// found from the last by a truncating division, and Σ_k |w_ik| < 2^(precision+1).
type cosineSeries struct {
	precision int
	work      int64
	orders    []int // the k
	negative  []bool
	last      []big.Int  // |w_ik| for the highest i that has been needed
	weights   []planes   // |w_ik|, by i
	sizes     []*big.Int // Σ_k |w_ik|, by i
	n         int        // N
	cosines   planes     // (1 + cos(2πj/N))·2^precision for 0 ≤ j < N, off by less than 2
	gathered  [4]planes  // on the present arc, the same for c_k's sign times cos(kθ + iπ/2), by i mod 4
}

// planes holds natural numbers by word and then by number, so that a long sum of products needs
// none of the bookkeeping of math/big, which would take ten times as long.
type planes [][]big.Word

func newPlanes(numbers []big.Int, length int) planes {
	p := make(planes, (length+bits.UintSize-1)/bits.UintSize)
	for i := range p {
		p[i] = make([]big.Word, len(numbers))
	}
	for n := range numbers {
		for i, word := range numbers[n].Bits() {
			p[i][n] = word
		}
	}
	return p
}

// dot sets sum to Σ p_n·q_n.
func (p planes) dot(sum *big.Int, q planes) {
	total := sum.Bits()[:0]
	total = append(total, make([]big.Word, len(p)+len(q)+1)...)
	for i, left := range p {
		for j, right := range q {
			var low, middle, high uint
			for n, word := range right[:len(left)] {
				top, bottom := bits.Mul(uint(left[n]), uint(word))
				var carry uint
				low, carry = bits.Add(low, bottom, 0)
				middle, carry = bits.Add(middle, top, carry)
				high += carry
			}
			part := [3]uint{low, middle, high}
			for k, carry := 0, uint(0); i+j+k < len(total); k++ {
				var word uint
				if k < len(part) {
					word = part[k]
				}
				word, carry = bits.Add(uint(total[i+j+k]), word, carry)
				total[i+j+k] = big.Word(word)
			}
		}
	}
	sum.SetBits(total)
}

// newCosineSeries takes the coefficients of e^(ikω), which are even in k, and reads those with k ≥ 0.
func newCosineSeries(f sparse, precision int) *cosineSeries {
	s := &cosineSeries{precision: precision, orders: slices.Sorted(maps.Keys(f))}
	s.orders = s.orders[slices.IndexFunc(s.orders, func(k int) bool { return k >= 0 }):]
	s.n = max(8, 1<<bits.Len(uint(2*s.orders[len(s.orders)-1])))
	s.last, s.negative = make([]big.Int, len(s.orders)), make([]bool, len(s.orders))
	size := new(big.Int)
	for n, k := range s.orders {
		s.negative[n] = f[k].Sign() < 0
		size.Add(size, s.last[n].Lsh(s.last[n].Abs(f[k]), uint(min(k, 1))))
	}
	for n := range s.last {
		s.last[n].Rsh(s.last[n].Lsh(&s.last[n], uint(precision)), uint(size.BitLen()))
	}
	return s
}

// extendTo finds the w_ik up to a given i.
func (s *cosineSeries) extendTo(i int) {
	for next := len(s.weights); next <= i; next++ {
		size, divisor := new(big.Int), big.NewInt(4*int64(s.n)*int64(next))
		var factor, numerator, remainder big.Int
		for n, k := range s.orders {
			if next > 0 {
				s.last[n].QuoRem(numerator.Mul(&s.last[n], factor.SetInt64(13*int64(k))), divisor, &remainder)
			}
			size.Add(size, &s.last[n])
		}
		s.weights, s.sizes = append(s.weights, newPlanes(s.last, size.BitLen())), append(s.sizes, size)
	}
}

// coefficient sets x to that of xⁱ on the arc about 2πj/N. On each arc, i must go up from 0.
func (s *cosineSeries) coefficient(x *big.Int, j, i int) {
	gathered := s.gathered[i%4]
	for word := 0; i < 4 && word < len(gathered); word++ {
		from, to := s.cosines[word], gathered[word]
		for n, k := range s.orders {
			index := k*j + i*(s.n/4)
			if s.negative[n] {
				index += s.n / 2
			}
			to[n] = from[index&(s.n-1)]
		}
	}
	s.weights[i].dot(x, gathered)
	s.work += int64(len(s.orders)*len(gathered)*len(s.weights[i]) + 100)
	x.Sub(x.Rsh(x, uint(s.precision)), s.sizes[i])
}

// cosineTable returns cos(2πj/n)·2^precision for a power of two n ≥ 4. It halves a right angle,
// and takes powers of the result, with so many more bits that only the last truncation counts.
func cosineTable(n, precision int) []big.Int {
	const guard = 64
	scale := uint(precision + guard)
	one := new(big.Int).Lsh(unit, scale)
	stepCos, stepSin := new(big.Int), new(big.Int).Set(one)
	for m := 4; m < n; m *= 2 {
		stepCos.Sqrt(stepCos.Lsh(stepCos.Add(stepCos, one), scale-1))
		stepSin.Quo(stepSin.Lsh(stepSin, scale-1), stepCos)
	}
	table, cos, sin := make([]big.Int, n), one, new(big.Int)
	var a, b, c, d big.Int
	for j := range n / 4 {
		table[j].Rsh(cos, guard)
		table[n/2-j].Neg(&table[j])
		table[n/2+j].Neg(&table[j])
		table[(n-j)%n].Set(&table[j])
		a.Sub(a.Mul(cos, stepCos), b.Mul(sin, stepSin))
		c.Add(c.Mul(cos, stepSin), d.Mul(sin, stepCos))
		cos.Rsh(&a, scale)
		sin.Rsh(&c, scale)
	}
	return table
}

// positive returns nil if the series is proved positive everywhere.
func (s *cosineSeries) positive() (tooClose bool, err error) {
	n, one := s.n, new(big.Int).Lsh(unit, uint(s.precision))
	raised := cosineTable(n, s.precision)
	for j := range raised {
		raised[j].Add(&raised[j], one)
	}
	s.cosines = newPlanes(raised, s.precision+2)
	for i := range s.gathered {
		s.gathered[i] = newPlanes(make([]big.Int, len(s.orders)), s.precision+2)
	}
	var taylor []big.Int
	for j := range n/2 + 1 {
		if s.work > maxArcWork {
			return false, errCircleWork
		}
		if x, verdict := s.onArc(j, &taylor); verdict != Definite {
			return verdict == TooClose, IndefiniteError{math.Abs(2*math.Pi*float64(j)+3.25*x) / float64(n)}
		}
	}
	return false, nil
}

// onArc raises the order of the Taylor polynomial on one arc until it decides. If the series is
// not shown to be positive, x is the place.
func (s *cosineSeries) onArc(j int, storage *[]big.Int) (x float64, verdict Definiteness) {
	rounding := int64(4*len(s.orders) + 8) // of one coefficient
	var term, spread, bound big.Int
	nextTrial := 0
	for d := 1; ; d++ {
		if len(*storage) < d {
			*storage = append(*storage, big.Int{})
		}
		taylor := (*storage)[:d]
		s.extendTo(d)
		s.coefficient(&taylor[d-1], j, d-1)
		if d > 1 {
			spread.Add(&spread, term.Abs(&taylor[d-1]))
		}
		remainder := s.sizes[d]
		last := remainder.Cmp(term.SetInt64(rounding)) <= 0
		bound.Add(remainder, term.SetInt64(rounding*int64(d+1)))
		if term.Add(&spread, &bound).Cmp(&taylor[0]) < 0 {
			return 0, Definite
		}
		if taylor[0].Cmp(term.SetInt64(-rounding)) < 0 {
			return 0, NotDefinite
		}
		if !last && (d < nextTrial || term.Lsh(&bound, 4).Cmp(&taylor[0]) > 0) {
			continue
		}
		// Each halving gains about two bits, and lengthens d numbers by d bits.
		halvings := int64(max(spread.BitLen()-bound.BitLen(), 2) / 2)
		s.work += int64(d*d) * halvings * (8 + halvings*int64(d)/128)
		x, ok := exceeds(taylor, &bound)
		if ok {
			return 0, Definite
		}
		nextTrial = d + 3 + d/4
		if last {
			if x, ok := exceeds(taylor, bound.Neg(&bound)); !ok {
				return x, NotDefinite
			}
			return x, TooClose
		}
	}
}

// exceeds reports whether a polynomial is proved to exceed a bound for −1 ≤ x ≤ 1, and if not,
// where it does not.
func exceeds(coefficients []big.Int, bound *big.Int) (x float64, ok bool) {
	p := make([]big.Int, len(coefficients))
	for i := range p {
		p[i].Set(&coefficients[i])
	}
	p[0].Sub(&p[0], bound)
	shift := func(step func(z, a, b *big.Int) *big.Int) {
		for i := range p {
			for k := len(p) - 2; k >= i; k-- {
				step(&p[k], &p[k], &p[k+1])
			}
		}
	}
	// Put x = 2t − 1, and then t = u/(1 + u).
	shift((*big.Int).Sub)
	for i := range p {
		p[i].Lsh(&p[i], uint(i))
	}
	slices.Reverse(p)
	shift((*big.Int).Add)
	slices.Reverse(p)
	at, ok := wholeCircle(p).positive()
	if ok {
		return 0, true
	}
	return integer(at.index).Shift(1-int(at.level)).Float() - 1, false
}
