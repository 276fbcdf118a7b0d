package dense

import "gonum.org/v1/gonum/floats"

// Combine returns Σ weights_i·vectors_i. That is buffer, or else the one vector itself that
// the weights select. The weights may be fewer than the vectors.
func Combine(buffer, weights []float64, vectors [][]float64) (sum []float64) {
	for i, weight := range weights {
		switch {
		case weight == 0:
		case sum != nil:
			sum = floats.AddScaledTo(buffer, sum, weight, vectors[i])
		case weight == 1:
			sum = vectors[i]
		default:
			sum = floats.ScaleTo(buffer, weight, vectors[i])
		}
	}
	if sum == nil {
		clear(buffer)
		return buffer
	}
	return sum
}
