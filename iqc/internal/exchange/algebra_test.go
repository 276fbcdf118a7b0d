package exchange

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/lureopt/lureopt/internal/frequency"
)

// A matrix game's solution is optimal when neither player can do better against the other's.
func TestProgramSolvesGamesFromAnyBasis(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var p program
	for trial := range 300 {
		rows, columns := 2+rng.IntN(20), 2+rng.IntN(20)
		p.reset(rows, columns, 1)
		for i := range rows {
			p.tight[i] = rng.IntN(2) == 0
			for j := range columns {
				p.basic[j] = rng.IntN(2) == 0
				switch {
				case i == 0 || j == 0:
					p.row(i)[j] = -float64(min(i+j, 1))
				case trial%3 == 0: // many ties
					p.row(i)[j] = float64(rng.IntN(3) - 1)
				case j%2 == 0: // nearly equal columns
					p.row(i)[j] = p.row(i)[j-1] + 1e-7*rng.NormFloat64()
				default:
					p.row(i)[j] = rng.NormFloat64()
				}
			}
		}
		if !p.solve() {
			t.Fatalf("trial %d is not solved", trial)
		}
		worst, gains := 0.0, make([]float64, columns)
		gains[0] = 1
		for i := range rows {
			slack := float64(1 - min(i, 1))
			for j, a := range p.row(i) {
				slack, gains[j] = slack+a*p.x[j], gains[j]+a*p.y[i]
			}
			worst = max(worst, -slack)
			if i > 0 {
				worst = max(worst, -p.y[i])
			}
		}
		for j, gain := range gains[1:] {
			worst = max(worst, gain, -p.x[1+j])
		}
		if worst = max(worst, math.Abs(gains[0]), math.Abs(p.x[0]-p.y[0])); !(worst < 1e-12) {
			t.Errorf("trial %d is off by %g", trial, worst)
		}
	}
}

// The matrix is diagonal in the basis of a random reflection.
func TestLargestEigenvalue(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for n := 1; n <= frequency.MaxChannels; n++ {
		normal, size := make([]complex128, n), 0.0
		for i := range normal {
			normal[i] = complex(rng.NormFloat64(), rng.NormFloat64())
			size += squared(normal[i])
		}
		reflection := func(i, k int) complex128 {
			return complex(float64(1-min(max(i-k, k-i), 1)), 0) - normal[i]*cmplx.Conj(normal[k])*complex(2/size, 0)
		}
		matrix := func() (h []complex128) {
			for entry := range n * n {
				h = append(h, 0)
				for k := range n {
					h[entry] += reflection(entry/n, k) * complex(float64(1-3*k), 0) * cmplx.Conj(reflection(entry%n, k))
				}
			}
			return h
		}
		vector, overlap := make([]complex128, n), complex128(0)
		quick, value := largestEigenvalue(matrix(), n, nil), largestEigenvalue(matrix(), n, vector)
		for i, x := range vector {
			overlap += cmplx.Conj(reflection(i, 0)) * x
		}
		if max(math.Abs(quick-1), math.Abs(value-1), math.Abs(cmplx.Abs(overlap)-1)) > 1e-13 {
			t.Errorf("order %d: %v and %v, with the overlap %v", n, quick, value, overlap)
		}
	}
}
