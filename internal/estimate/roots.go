package estimate

import (
	"math"
	"math/cmplx"

	"github.com/lureopt/lureopt/internal/exact"
)

// Roots returns the roots of p, a polynomial in w = z − 1, each to nearly full
// precision, since p is evaluated exactly. One beyond a float64 is not finite.
func Roots(p exact.Polynomial) []complex128 {
	var found []complex128
	for p = p.Trim(); len(p) > 1 && p[0].IsZero(); {
		found, p = append(found, 0), p[1:]
	}
	for len(p) > 3 && p.At(exact.ComplexOf(-1)).IsZero() { // a delay: divide by z
		found, p = append(found, -1), p.Quo(exact.Ints(1, 1))
	}
	n := len(p) - 1
	monic := func(i int) complex128 { return exact.Complex{Re: p[i]}.Over(exact.Complex{Re: p[n]}) }
	switch n {
	case -1, 0:
		return found
	case 1:
		return append(found, -monic(0))
	case 2:
		large, small := SolveQuadratic(monic(1), monic(0))
		return append(found, large, small)
	}
	roots, terms := Ring(n, 1+cmplx.Abs(monic(n-1)-complex(float64(n), 0))/float64(n)), make([]exact.Complex, 2)
	Aberth(roots, func(w complex128) complex128 {
		if NotFinite(w) {
			return 0
		}
		p.Expand(exact.ComplexOf(Shorten(w)), terms)
		return terms[0].Over(terms[1])
	})
	return append(found, roots...)
}

// Aberth moves up to 64 roots at once, given Newton's step p/p′.
func Aberth(roots []complex128, newton func(complex128) complex128) {
	const (
		maxSweeps     = 150   // a multiple root is approached only linearly
		roundingError = 1e-14 // a root has settled once its step is this share of it
	)
	var settled uint64
	for sweep := 0; sweep < maxSweeps && settled != 1<<len(roots)-1; sweep++ {
		for i, w := range roots {
			if settled>>i&1 == 1 {
				continue
			}
			var repulsion complex128
			for _, other := range roots {
				if other != w {
					repulsion += Reciprocal(w - other)
				}
			}
			step := newton(w)
			if step *= Reciprocal(1 - step*repulsion); !NotFinite(step) {
				roots[i] -= step
			}
			if NotFinite(step) || Taxicab(step) <= roundingError*Taxicab(w) {
				settled |= 1 << i
			}
		}
	}
}

// Ring returns n starting points about z = 0, with no symmetry in the real axis.
func Ring(n int, radius float64) []complex128 {
	points := make([]complex128, n)
	for i := range points {
		points[i] = cmplx.Rect(radius, (2*math.Pi*float64(i)+1)/float64(n)) - 1
	}
	return points
}

// SolveQuadratic returns the roots of w² + bw + c.
func SolveQuadratic(b, c complex128) (large, small complex128) {
	if Taxicab(b) > 1e150 { // b² is about to overflow
		return -b, -c / b
	}
	root := cmplx.Sqrt(b*b - 4*c)
	if Dot(root, b) < 0 {
		root = -root
	}
	if large = (b + root) * -0.5; large == 0 {
		return 0, 0
	}
	return large, c * Reciprocal(large)
}
