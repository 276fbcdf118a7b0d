package witness

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/lure"
)

// Kind says what sort of function a witness is.
type Kind string

// The kinds of witness.
const (
	KindQuadratic Kind = "quadratic" // f = s‖y‖²/2
	KindSpiral    Kind = "spiral"    // f(ζy) = |ζ|²f(y), with ∇f(ζᵏ) = sζᵏ for a complex s
	KindSum       Kind = "sum"       // spirals of one modulus in orthogonal planes; see [Sum]
)

// kind is all that depends on the Kind of a witness. Each has a file, and a line in kinds.
type kind interface {
	// check returns nil if the record, whose numbers are finite, proves its Rate.
	check(c *checker, w *Witness) error
	describe(w *Witness) string
	// build fills in the function, the noise and the start of a checked record.
	build(c *checker, w *Witness, in *Instance) error
}

var kinds = map[Kind]kind{
	KindQuadratic: quadraticKind{},
	KindSpiral:    spiralKind{},
	KindSum:       sumKind{},
}

// Complex is a complex number that JSON can hold.
type Complex struct {
	Re float64 `json:"re"`
	Im float64 `json:"im"`
}

func complexOf(z complex128) Complex { return Complex{real(z) + 0, imag(z) + 0} }

func (z Complex) value() complex128 { return complex(z.Re, z.Im) }

// Witness is the record of a lower bound. Each number stands for the rational
// that its float64 denotes.
type Witness struct {
	Kind Kind `json:"kind"`
	// Rate is the lower bound, at most |ζ|. From 1 up the method does not converge.
	Rate float64 `json:"rate"`
	// Offset is ζ − 1, which keeps the digits that a ζ near 1 would lose. For a
	// quadratic, ζ is the slowest closed-loop pole or lies just inside it.
	Offset Complex `json:"offset"`
	// Noise is d: the method receives (1 + d)∇f.
	Noise Complex `json:"noise"`
	// Curvature is the s of a quadratic. That of a spiral follows from ζ and d.
	Curvature float64 `json:"curvature,omitempty"`
	// Tilt is the λ that fixes a spiral's values: f(ζᵏ) = |ζ|²ᵏ(Re s − λ Im s)/2.
	Tilt float64 `json:"tilt,omitempty"`
	// Stride is an n ≥ 1 for which a spiral's ζⁿ is near 1. It only shortens the check.
	Stride int `json:"stride,omitempty"`
	// Sum holds the spirals of a sum. Its Offset is that of the first of them, and proves nothing.
	Sum *Sum `json:"sum,omitempty"`
}

// Zeta returns ζ, the factor by which one step turns and scales the state.
func (w *Witness) Zeta() complex128 { return 1 + w.Offset.value() }

// String describes the function and the noise, as in "a quadratic of curvature 10".
func (w *Witness) String() string {
	if w == nil || kinds[w.Kind] == nil {
		return "no witness"
	}
	text, gain := kinds[w.Kind].describe(w), 1+w.Noise.value()
	if gain != 1 {
		text += fmt.Sprintf(", with each gradient scaled by %.4g", cmplx.Abs(gain))
	}
	if turn := degrees(gain); turn > 1e-3 {
		text += fmt.Sprintf(" and turned by %.3g°", turn)
	}
	return text
}

func degrees(z complex128) float64 { return math.Abs(cmplx.Phase(z)) * 180 / math.Pi }

// Check returns nil if the record proves that the system's worst-case rate on
// the class, under relative noise δ, is at least w.Rate, and otherwise the reason
// why it does not. It computes with integers only, and searches for nothing.
func (w *Witness) Check(system *lure.System, class lure.Class, delta float64) error {
	_, err := w.verified(system, class, delta)
	return err
}

func (w *Witness) verified(system *lure.System, class lure.Class, delta float64) (*checker, error) {
	if w == nil {
		return nil, errors.New("the witness is missing")
	}
	c, err := newChecker(system, class, delta)
	if err != nil {
		return nil, err
	}
	return c, c.check(w)
}

// checker holds what every check for one method, class and δ shares.
type checker struct {
	exact.Transfer
	system *lure.System
	class  lure.Class
	delta  float64
}

func newChecker(system *lure.System, class lure.Class, delta float64) (*checker, error) {
	if system == nil || system.Order() == 0 {
		return nil, errors.New("the system is missing: a witness needs a constant method (A, B, C)")
	}
	if err := class.Check(); err != nil {
		return nil, err
	}
	if !(delta >= 0 && limit.Finite(delta)) {
		return nil, fmt.Errorf("δ = %g is out of range: it must be finite and at least 0", delta)
	}
	return &checker{exact.NewTransfer(system.Rational()), system, class, delta}, nil
}

func (c *checker) check(w *Witness) error {
	if kinds[w.Kind] == nil {
		return fmt.Errorf("the witness is of kind %.40q: it must be one of %q", w.Kind, slices.Sorted(maps.Keys(kinds)))
	}
	if !limit.Finite(w.Rate, w.Offset.Re, w.Offset.Im, w.Noise.Re, w.Noise.Im, w.Curvature, w.Tilt) {
		return errNotFinite
	}
	if (w.Sum != nil) != (w.Kind == KindSum) {
		return fmt.Errorf("the witness is of kind %q: one of kind %q has a sum, and no other has", w.Kind, KindSum)
	}
	return kinds[w.Kind].check(c, w)
}

var errNotFinite = errors.New("the witness holds a number that is not finite")

// checkZeta holds d against δ, and the rate against ζ.
func (c *checker) checkZeta(w *Witness) error {
	if exact.ComplexOf(w.Noise.value()).Norm().Cmp(square(c.delta)) > 0 {
		return fmt.Errorf("the witness's noise d = %v is larger than δ = %v", w.Noise.value(), c.delta)
	}
	return checkModulus(w.Rate, w.Offset)
}

func checkModulus(rate float64, offset Complex) error {
	if rate < 0 || square(rate).Cmp(exact.ComplexOf(offset.value()).PlusOne().Norm()) > 0 {
		return fmt.Errorf("the witness claims the rate %v: it must lie between 0 and the modulus of ζ = 1 + %v", rate, offset.value())
	}
	return nil
}

// modulusBelow returns |1 + offset|, rounded down.
func modulusBelow(offset complex128) float64 {
	zeta := exact.ComplexOf(offset).PlusOne()
	if imag(offset) == 0 {
		return zeta.Re.Abs().FloatBelow()
	}
	norm := zeta.Norm()
	rate := math.Nextafter(min(math.Hypot(zeta.Re.Float(), imag(offset)), math.MaxFloat64), math.MaxFloat64)
	for square(rate).Cmp(norm) > 0 {
		rate = math.Nextafter(rate, 0)
	}
	return rate
}

func square(x float64) exact.Number {
	number := exact.Float(x)
	return number.Mul(number)
}
