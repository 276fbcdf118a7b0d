package lure

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/internal/slice"
)

// MaxOrder is the largest order of a System.
const MaxOrder = 32

// maxEntry keeps products of entries within the range of a float64.
const maxEntry = 1e120

// These bound the cost of exact arithmetic on the entries.
const (
	maxBits           = 4096
	maxBitsTimesOrder = 2560 * MaxOrder
)

// System is a constant method (A, B, C). Its entries are rationals, about which
// proofs are made; computations use the nearest float64 values.
type System struct {
	exactA         exact.Matrix
	exactB, exactC []exact.Number
	exactFixed     []exact.Number
	a, b, c        []float64 // a is stored by rows
	fixed          []float64
	adjustment     float64
	reduction      *Reduction
}

// NewSystem returns the system with the square matrix A, the column B and the
// row C. G must have a pole at 1. If rounding has moved that pole, as it does in
// 1 + β, one entry of A is changed by a rounding error to restore it; see
// [System.Adjustment].
func NewSystem(a mat.Matrix, b, c []float64) (*System, error) {
	if a == nil {
		return nil, errors.New("matrix A is missing")
	}
	rows, columns := a.Dims()
	if err := checkOrder(rows); err != nil {
		return nil, err
	}
	if columns != rows {
		return nil, fmt.Errorf("matrix A is %d×%d: it must be square", rows, columns)
	}
	entries := make(exact.Matrix, rows)
	for i := range entries {
		row := mat.Row(nil, i, a)
		if err := checkEntries(fmt.Sprintf("row %d of A", i+1), row); err != nil {
			return nil, err
		}
		entries[i] = exact.Floats(row)
	}
	if err := cmp.Or(checkEntries("B", b), checkEntries("C", c)); err != nil {
		return nil, err
	}
	return newSystem(entries, exact.Floats(b), exact.Floats(c))
}

// NewRationalSystem is NewSystem for entries, such as 1/3, that a float64 cannot hold.
func NewRationalSystem(a [][]*big.Rat, b, c []*big.Rat) (*System, error) {
	if err := checkOrder(len(a)); err != nil {
		return nil, err
	}
	rows := make(exact.Matrix, 0, len(a)+2)
	for _, row := range append(slices.Clone(a), b, c) {
		if slices.Contains(row, nil) {
			return nil, errors.New("an entry of A, B or C is nil")
		}
		rows = append(rows, exact.FromRats(row))
	}
	return newSystem(rows[:len(a)], rows[len(a)], rows[len(a)+1])
}

// Momentum returns the system of
//
//	x⁺ = x + β(x − x⁻) − α∇f(x + γ(x − x⁻))
//
// in the coordinates (x, x − x⁻), where no entry is rounded. With β = γ = 0 it
// is the gradient method, of order 1.
func Momentum(alpha, beta, gamma float64) (*System, error) {
	if err := checkEntries("(α, β, γ)", []float64{alpha, beta, gamma}); err != nil {
		return nil, err
	}
	if alpha == 0 {
		return nil, errors.New("α = 0 never uses the gradient: α must not be 0")
	}
	s := &System{a: []float64{1, beta, 0, beta}, b: []float64{-alpha, -alpha}, c: []float64{1, gamma}, fixed: []float64{1, 0}}
	if beta == 0 && gamma == 0 {
		s.a, s.b, s.c, s.fixed = s.a[:1], s.b[:1], s.c[:1], s.fixed[:1]
	}
	s.exactA = slice.Rows(exact.Floats(s.a), s.Order())
	s.exactB, s.exactC, s.exactFixed = exact.Floats(s.b), exact.Floats(s.c), exact.Floats(s.fixed)
	return s, nil
}

func newSystem(a exact.Matrix, b, c []exact.Number) (*System, error) {
	n := len(a)
	s := &System{exactA: a, exactB: b, exactC: c, b: exact.ToFloats(b), c: exact.ToFloats(c)}
	for i, row := range a {
		if len(row) != n {
			return nil, fmt.Errorf("row %d of A has %d entries: A has %d rows and must be square", i+1, len(row), n)
		}
		rounded := exact.ToFloats(row)
		if err := checkEntries(fmt.Sprintf("row %d of A", i+1), rounded); err != nil {
			return nil, err
		}
		s.a = append(s.a, rounded...)
	}
	switch {
	case len(b) != n:
		return nil, fmt.Errorf("column B has %d entries: A is %d×%d, so it must have %d", len(b), n, n, n)
	case len(c) != n:
		return nil, fmt.Errorf("row C has %d entries: A is %d×%d, so it must have %d", len(c), n, n, n)
	}
	if err := cmp.Or(checkEntries("B", s.b), checkEntries("C", s.c)); err != nil {
		return nil, err
	}
	if bits := min(maxBits, maxBitsTimesOrder/n); !append(a[:n:n], b, c).FitsIn(bits) {
		return nil, fmt.Errorf("the entries of A, B and C are too long: at order %d they must fit in %d bits over one denominator", n, bits)
	}
	if err := s.placePoleAtOne(); err != nil {
		return nil, err
	}
	return s, nil
}

func checkOrder(n int) error {
	if n < 1 || n > MaxOrder {
		return fmt.Errorf("matrix A has %d rows: the order must lie between 1 and %d", n, MaxOrder)
	}
	return nil
}

func checkEntries(name string, xs []float64) error { return limit.Entries(name, xs, maxEntry) }

// Order returns the number of states.
func (s *System) Order() int { return len(s.b) }

// A returns a copy of A.
func (s *System) A() *mat.Dense { return mat.NewDense(s.Order(), s.Order(), slices.Clone(s.a)) }

// B returns a copy of B.
func (s *System) B() []float64 { return slices.Clone(s.b) }

// C returns a copy of C.
func (s *System) C() []float64 { return slices.Clone(s.c) }

// Rational returns copies of A, B and C without rounding.
func (s *System) Rational() (a [][]*big.Rat, b, c []*big.Rat) {
	return s.exactA.Rats(), exact.Rats(s.exactB), exact.Rats(s.exactC)
}

// FixedPoint returns the state that rests at y = 1: Av = v and Cv = 1. A run
// from x₀ starts at v·x₀, and ξ* = v·x*.
func (s *System) FixedPoint() []float64 { return slices.Clone(s.fixed) }

// Adjustment returns the amount by which one entry of A was changed to put the
// pole exactly at 1, or 0 if the pole was there. Results hold for the changed A.
func (s *System) Adjustment() float64 { return s.adjustment }

// Reduction is [Model.Reduction], for the system of a model.
func (s *System) Reduction() *Reduction { return s.reduction }
