package problem

import (
	"math"
	"testing"
)

// A unit impulse at k has the coordinates (cos + sin)(2πjk/n)/√n. The lengths are even and
// odd, smooth and prime.
func TestCycleCoordinatesKeepTheirDigits(t *testing.T) {
	for _, n := range []int{3, 4, 7, 64, 7 * 11 * 13, 101, 202, 97 * 89, 100_003, 1_000_000} {
		v, k := make([]float64, n), int64(2*n/3)
		v[k] = math.Sqrt(float64(n))
		worst := 0.0
		for j, got := range laplacian(n).coordinates(v) {
			sin, cos := math.Sincos(2 * math.Pi * float64(int64(j)*k%int64(n)) / float64(n))
			worst = max(worst, math.Abs(got-cos-sin))
		}
		if !(worst <= 1e-13) {
			t.Errorf("n = %d: a coordinate is off by %g", n, worst)
		}
	}
}
