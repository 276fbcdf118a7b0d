//go:build !purego

package problem

import "golang.org/x/sys/cpu"

func hasVectors() bool { return cpu.X86.HasAVX2 && cpu.X86.HasFMA }

func dot4(dst *[4]float64, rows []float64, stride int, x []float64) {
	if hasVectors() {
		vectorDot4(dst, rows, stride, x)
	} else {
		portableDot4(dst, rows, stride, x)
	}
}

func axpy4(dst, rows []float64, stride int, weights *[4]float64) {
	if hasVectors() {
		vectorAxpy4(dst, rows, stride, weights)
	} else {
		portableAxpy4(dst, rows, stride, weights)
	}
}

//go:noescape
func vectorDot4(dst *[4]float64, rows []float64, stride int, x []float64)

//go:noescape
func vectorAxpy4(dst, rows []float64, stride int, weights *[4]float64)
