package estimate

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
)

// RootsInZ returns the roots in z of a polynomial in w = z − 1, real or in conjugate pairs and
// the largest first, or nil if they are beyond a float64.
func RootsInZ(p exact.Polynomial) (found []complex128) {
	const roundingError = 1e-12 // a smaller imaginary part, beside the real one, is taken as 0
	offsets := Roots(p)
	if slices.ContainsFunc(offsets, NotFinite) {
		return nil
	}
	for len(offsets) > 0 {
		w := offsets[0]
		mirror := slices.Index(offsets, slices.MinFunc(offsets, func(p, q complex128) int {
			return cmp.Compare(cmplx.Abs(p-cmplx.Conj(w)), cmplx.Abs(q-cmplx.Conj(w)))
		}))
		if mirror == 0 || math.Abs(imag(w)) <= roundingError*math.Abs(real(w)) {
			found = append(found, complex(1+real(w), 0))
		} else {
			z := complex(1+real(w), math.Abs(imag(w)))
			found, offsets = append(found, z, cmplx.Conj(z)), slices.Delete(offsets, mirror, mirror+1)
		}
		offsets = offsets[1:]
	}
	slices.SortStableFunc(found, func(p, q complex128) int { return cmp.Compare(cmplx.Abs(q), cmplx.Abs(p)) })
	return found
}
