//go:build !amd64 || purego

package problem

func dot4(dst *[4]float64, rows []float64, stride int, x []float64) {
	portableDot4(dst, rows, stride, x)
}

func axpy4(dst, rows []float64, stride int, weights *[4]float64) {
	portableAxpy4(dst, rows, stride, weights)
}
