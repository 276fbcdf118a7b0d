package problem

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// epsilon is the spacing of float64 values at 1.
const epsilon = 0x1p-52

// norm returns ‖x‖. It rescales only where the squares leave the normal range.
func norm(x []float64) float64 {
	if square := floats.Dot(x, x); square > 1e-280 && square < 1e280 {
		return math.Sqrt(square)
	}
	return floats.Norm(x, 2)
}

// normalize scales x to unit length, and reports whether it had a direction.
func normalize(x []float64) bool {
	length := norm(x)
	if length > 0 && length < 1e-290 { // a subnormal length has few digits and no reciprocal
		floats.Scale(0x1p200, x)
		length = norm(x)
	}
	if !(length > 0 && length <= math.MaxFloat64) {
		return false
	}
	floats.Scale(1/length, x)
	return true
}

func fillNormal(x []float64, rng *rand.Rand) {
	for i := range x {
		x[i] = rng.NormFloat64()
	}
}

// newGenerator returns the generator of one stream of a seed. The two are hashed,
// since PCG states that are close give related output.
func newGenerator(seed, stream uint64) *rand.Rand {
	first := splitMix(seed)
	second := splitMix(first + stream)
	return rand.New(rand.NewPCG(first^splitMix(second), second))
}

// splitMix is the output function of Steele, Lea and Flood's SplitMix64.
func splitMix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// problemStream draws random problems, apart from the noise of any run.
const problemStream = math.MaxUint64

func randomUnit(dim int, rng *rand.Rand) []float64 {
	x := make([]float64, dim)
	for !normalize(x) {
		fillNormal(x, rng)
	}
	return x
}

// randomFrame returns a random matrix with orthonormal columns.
func randomFrame(rows, columns int, rng *rand.Rand) matrix {
	entries := make([]float64, rows*columns)
	fillNormal(entries, rng)
	var qr mat.QR
	qr.Factorize(mat.NewDense(rows, columns, entries))
	var q mat.Dense
	qr.QTo(&q)
	return matrixOf(q.Slice(0, rows, 0, columns))
}

// A sum adds many terms with the rounding error of a few (Neumaier's method).
type sum struct{ head, tail float64 }

func (s *sum) add(x float64) {
	total := s.head + x
	if math.Abs(s.head) >= math.Abs(x) {
		s.tail += (s.head - total) + x
	} else {
		s.tail += (x - total) + s.head
	}
	s.head = total
}

func (s *sum) total() float64 {
	if math.IsInf(s.head, 0) {
		return s.head
	}
	return s.head + s.tail
}
