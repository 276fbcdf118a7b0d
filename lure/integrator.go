package lure

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
)

// roundingAllowance is the largest change, relative to an entry of A, that still
// counts as undoing a rounding error.
const roundingAllowance = 1e-9

var errCancelledPole = errors.New("G(z) = C(zI − A)⁻¹B has its pole at 1 cancelled by a zero: the gradient must drive, and y must see, every state that A leaves at rest")

// placePoleAtOne makes sure that A − I is exactly singular and that G has the
// pole, and finds the fixed point. A pole that is 10⁻¹⁶ off would move the
// method's limit away from the minimiser, and no rate would be true.
func (s *System) placePoleAtOne() error {
	if determinant := s.exactA.MinusIdentity().Determinant(); !determinant.IsZero() && !s.absorb(determinant) {
		return s.noPoleError()
	}
	// At z = 1 the numerator of G is, up to its sign, the determinant of [A−I B; C 0].
	bordered := append(s.exactA.MinusIdentity().Beside(slice.Rows(s.exactB, 1)), append(slices.Clone(s.exactC), exact.Number{}))
	// If that is not 0, then [A−I B; C 0](v, u) = (0, 1) has one solution, with u = 0.
	n := s.Order()
	solution := bordered.Solve(append(make([]exact.Number, n), exact.One()))
	if solution == nil {
		return errCancelledPole
	}
	s.exactFixed, s.fixed = solution[:n], exact.ToFloats(solution[:n])
	if err := checkEntries("the fixed point", s.fixed); err != nil {
		return fmt.Errorf("the state is scaled too unevenly: %w", err)
	}
	return nil
}

// absorb cancels det(A − I) by changing the entry of A to which it is most
// sensitive, and reports whether a rounding error was enough.
func (s *System) absorb(determinant exact.Number) bool {
	n := s.Order()
	row, column, ok := s.mostSensitiveEntry()
	if !ok {
		return false
	}
	// The determinant is affine in one entry.
	probe := s.exactA.MinusIdentity()
	probe[row][column] = probe[row][column].Add(exact.One())
	slope := probe.Determinant().Sub(determinant)
	if slope.IsZero() {
		return false
	}
	change := determinant.Quo(slope).Neg()
	if !(math.Abs(change.Float()) <= roundingAllowance*math.Abs(s.a[row*n+column])) {
		return false
	}
	s.exactA[row][column] = s.exactA[row][column].Add(change)
	s.a[row*n+column], s.adjustment = s.exactA[row][column].Float(), change.Float()
	return true
}

// mostSensitiveEntry finds the largest |A[i][j]·cofactor[i][j]|. The cofactors of
// the nearly singular A − I are the products of its two null vectors' entries.
func (s *System) mostSensitiveEntry() (row, column int, ok bool) {
	n := s.Order()
	d := s.A()
	for i := range n {
		d.Set(i, i, d.At(i, i)-1)
	}
	var svd mat.SVD
	if !svd.Factorize(d, mat.SVDFull) {
		return 0, 0, false
	}
	var left, right mat.Dense
	svd.UTo(&left)
	svd.VTo(&right)
	weights := make([]float64, n*n)
	for k, entry := range s.a {
		weights[k] = math.Abs(entry * left.At(k/n, n-1) * right.At(k%n, n-1))
	}
	best := floats.MaxIdx(weights)
	return best / n, best % n, true
}

func (s *System) noPoleError() error {
	const rule = "the method needs a pole at 1, or the minimiser is not a fixed point"
	poles := s.TransferFunction().Poles()
	if len(poles) == 0 {
		return errors.New(rule)
	}
	nearest := poles[floats.MinIdx(slice.Map(poles, func(p complex128) float64 { return cmplx.Abs(p - 1) }))]
	if imag(nearest) != 0 {
		return fmt.Errorf("the eigenvalue of A nearest to 1 is %.12g: %s", nearest, rule)
	}
	return fmt.Errorf("the eigenvalue of A nearest to 1 is %.12g: %s", real(nearest), rule)
}
