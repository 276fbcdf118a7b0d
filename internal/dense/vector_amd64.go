//go:build !purego

package dense

import "golang.org/x/sys/cpu"

// vectorized reports whether the kernels in assembly can run.
var vectorized = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// wide reports whether mulVector may use AVX-512.
var wide = cpu.X86.HasAVX512F

// The kernels check no bounds, and need every size to be positive.

//go:noescape
func mulVector(m, n, k int, alpha float64, a *float64, down, across int, b *float64, bStride int, c *float64, cStride int, add bool)

//go:noescape
func mulVecVector(m, n int, a *float64, stride int, x, y *float64)

//go:noescape
func addScaledVector(n int, alpha float64, x, y *float64)

//go:noescape
func scaleVector(n int, alpha float64, x, y *float64)

//go:noescape
func rotateVector(n int, c, s float64, x, y *float64)

//go:noescape
func addFourRowsVector(n int, a *float64, stride int, x, y *float64)

//go:noescape
func dotVector(n int, x, y *float64) float64

//go:noescape
func transposeVector(m, n int, a *float64, aStride int, t *float64, tStride int)

//go:noescape
func updateVector(n int, a *float64, stride int, v, p, x, y *float64)

//go:noescape
func sweepVector(count int, rotations, last *float64)
