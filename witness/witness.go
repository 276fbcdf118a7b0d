package witness

import (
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

// kinds reads a record as the bound of its Kind, which may take its numbers to be finite.
var kinds = map[Kind]func(*Witness) Bound{
	KindQuadratic: func(w *Witness) Bound { return quadratic{w} },
	KindSpiral:    func(w *Witness) Bound { return spiral{w} },
	KindSum:       func(w *Witness) Bound { return spiralSum{w} },
}

// Complex is a complex number that JSON can hold.
type Complex struct {
	Re float64 `json:"re"`
	Im float64 `json:"im"`
}

func complexOf(z complex128) Complex { return Complex{real(z) + 0, imag(z) + 0} }

func (z Complex) value() complex128 { return complex(z.Re, z.Im) }

// Witness is the record of a [Bound] on whose witness the state turns and scales by one factor ζ, or by one in each
// of several planes. Each number stands for the rational that its float64 denotes.
type Witness struct {
	Kind Kind `json:"kind"`
	// Rate is the lower bound, at most |ζ|. From 1 up the method does not converge.
	Rate float64 `json:"rate"`
	// Offset is ζ − 1, which keeps the digits that a ζ near 1 would lose. For a
	// quadratic, ζ is the slowest closed-loop pole or lies just inside it.
	Offset Complex `json:"offset"`
	// Noise is d: the method receives (1 + d)∇f.
	Noise Complex `json:"noise"`
	// Curvature is the s of a quadratic, where the float64 nearest to m or to L stands for that
	// number. That of a spiral follows from ζ and d.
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

// Lower returns Rate.
func (w *Witness) Lower() float64 { return w.Rate }

// String describes the function and the noise, as in "a quadratic of curvature 10".
func (w *Witness) String() string { return w.Describe(nil) }

// Describe is String for the witness of a model with these terms. It names the member
// of each idle term, and the sets that need a dimension of their own.
func (w *Witness) Describe(terms []lure.Term) string {
	if w == nil || kinds[w.Kind] == nil {
		return "no witness"
	}
	const leastTurn = 1e-3 // in degrees; a smaller one is what the search's rounding has left of 0
	text, gain := kinds[w.Kind](w).Describe(terms), 1+w.Noise.value()
	if gain != 1 {
		text += fmt.Sprintf(", with each gradient scaled by %.4g", cmplx.Abs(gain))
	}
	if turn := degrees(gain); turn > leastTurn {
		text += fmt.Sprintf(" and turned by %.3g°", turn)
	}
	return text
}

func degrees(z complex128) float64 { return math.Abs(cmplx.Phase(z)) * 180 / math.Pi }

func (w *Witness) check(model *lure.Model, delta float64) error {
	if w == nil {
		return errMissing
	}
	if kinds[w.Kind] == nil {
		return fmt.Errorf("the witness is of kind %.40q: it must be one of %q", w.Kind, slices.Sorted(maps.Keys(kinds)))
	}
	if !w.isFinite() {
		return errNotFinite
	}
	if (w.Sum != nil) != (w.Kind == KindSum) {
		return fmt.Errorf("the witness is of kind %q: one of kind %q has a sum, and no other has", w.Kind, KindSum)
	}
	return kinds[w.Kind](w).check(model, delta)
}

func (w *Witness) isFinite() bool {
	return limit.Finite(w.Rate, w.Offset.Re, w.Offset.Im, w.Noise.Re, w.Noise.Im, w.Curvature, w.Tilt)
}

func (w *Witness) build(model *lure.Model, delta float64, passes int) (*Case, error) {
	return kinds[w.Kind](w).build(model, delta, passes)
}

func checkNoise(d Complex, delta float64) error {
	if !limit.Finite(d.Re, d.Im) || exact.ComplexOf(d.value()).Norm().Cmp(square(delta)) > 0 {
		return fmt.Errorf("the witness's noise d = %v is larger than δ = %v", d.value(), delta)
	}
	return nil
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
