package nyquist

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
)

// Stability says where the poles of G̃(ρz) lie.
type Stability string

// The outermost pole is inside the unit circle, on it, or outside it.
const (
	Stable   Stability = "stable"
	Marginal Stability = "marginal"
	Unstable Stability = "unstable"
)

// Curve is the outcome of the test at one rate.
type Curve struct {
	Rho       float64
	Weight    float64 // g
	Lags      []Lag   // under Full, the whole multiplier, of which g is the weight of one step back
	Nu        float64 // −Inf if a pole on the circle sends the curve off to the right
	Stability Stability
	Certified bool // Rho passed the exact test
	// Upper is the rate that passed, or +Inf if none did. It differs from Rho only for
	// a Marginal curve, by at most the slack.
	Upper float64

	loop     *Loop
	long     bool      // F is the response times the multiplier of Lags
	response response  // with a pole that is all but at z = ±1 put there
	features []float64 // the frequencies at which Re F has its peaks
}

// slack is the distance within which a rate and a pole count as equal.
func slack(rho float64) float64 { return 1e-10*max(1-rho, 0) + 1e-15 }

// poleRounding is how far the rounding of its parameters moves a method's pole.
func poleRounding(rho float64) float64 { return 1e-13*(1-rho) + 1e-15 }

// slowestRate is the largest rate to be certified. One closer to 1 could be an
// artefact of rounding the method's parameters, as with the step 2/L.
const slowestRate = 1 - 1e-14

// Curve runs the test at a rate between 0 and 1. A rate that fails it is not an error.
func (l *Loop) Curve(ctx context.Context, constraint Constraint, rho float64) (Curve, error) {
	if err := constraint.check(); err != nil {
		return Curve{}, err
	}
	if !(rho > 0 && rho <= 1 || rho == 0 && l.radius <= slack(0)) {
		return Curve{}, fmt.Errorf("ρ = %g is out of range: it must be above 0 and at most 1", rho)
	}
	if err := ctx.Err(); err != nil {
		return Curve{}, err
	}
	if constraint == Full {
		return l.fullCurve(ctx, rho)
	}
	c := Curve{Rho: rho, Stability: l.stability(rho), Upper: math.Inf(1), loop: l}
	var passed proof
	if c.Stability == Marginal {
		passed, c.Certified = l.proveJustAbove(constraint, rho)
	} else {
		passed, c.Certified = l.prove(constraint, rho)
	}
	// The rate at which F is evaluated: for a marginal curve, on the stable side of the pole.
	at := rho
	if c.Certified {
		at, c.Upper = passed.rho, passed.rho
	} else if c.Stability == Marginal {
		at = max(rho, l.radius, smallestRate)
	}
	least, most := constraint.weights(min(at, 1))
	if !c.Certified || least == most || passed.weight == math.Nextafter(most, 0) {
		passed.weight = most
	}
	m := l.family(at).bestMargin(least, most, passed.weight)
	c.Weight, c.Nu = min(m.weight, rho), m.nu+0 // never −0
	c.features = slice.Map(m.candidates, exact.Frequency.Omega)
	steep, flat := l.steep.HalfPlane(exact.Float(at)), l.flat.HalfPlane(exact.Float(at))
	if c.Stability == Marginal {
		const farthestMove = 1e-6 // of a pole, where ρ is so small that the slack is a large share of it
		steep, flat = placeOnCircle(steep, flat, min(2*slack(rho)/at, farthestMove))
		if l.hasNoLimit(c, at) {
			c.Nu = math.Inf(-1)
		}
	}
	c.response = newFamily(steep, flat).weighted(c.Weight)
	switch {
	case !c.Certified || rho == 0 && l.deadbeat():
	case l.radius-rho <= poleRounding(rho):
		c.Rho = c.Upper
	default:
		c.Certified = false
	}
	return c, nil
}

// hasNoLimit reports whether the margin of a marginal curve, taken at the given rate, runs off to −∞ at the
// pole. It then grows as 1/(distance to the pole) or faster, so some slacks further out it is less than half.
func (l *Loop) hasNoLimit(c Curve, at float64) bool {
	const slacks = 8
	return c.Nu < -1 && c.Nu < 2*l.family(at+slacks*slack(c.Rho)).marginAt(c.Weight).nu-1
}

// deadbeat reports whether the class holds one quadratic, on which the method ends in
// finitely many steps. That proves the rate 0.
func (l *Loop) deadbeat() bool {
	return l.radius == 0 && len(l.steep.PlusTimes(exact.Int(-1), l.flat).Trim()) == 0
}

func (l *Loop) stability(rho float64) Stability {
	switch {
	case math.Abs(rho-l.radius) <= slack(rho):
		return Marginal
	case rho > l.radius:
		return Stable
	}
	return Unstable
}

// proof is a rate and a weight that passed the exact test.
type proof struct {
	rho, weight float64
}

// prove is the strict test. All poles are proved to lie inside the radius.
func (l *Loop) prove(constraint Constraint, rho float64) (proof, bool) {
	if rho < max(l.radius, smallestRate) || rho > slowestRate {
		return proof{}, false
	}
	// A rate is written as its shortest decimal, which may be a little less.
	tested, below := exact.Float(rho), rho
	if written, _ := exact.Parse(strconv.FormatFloat(rho, 'g', -1, 64)); written.Cmp(tested) < 0 {
		tested, below = written, math.Nextafter(rho, 0)
		if below < l.radius && !l.flat.StableWithin(written) {
			return proof{}, false
		}
	}
	weight, ok := newFamily(l.steep.HalfPlane(tested), l.flat.HalfPlane(tested)).provingWeight(constraint.weights(below))
	return proof{rho, weight}, ok
}

// proveJustAbove tries rho, and then rates ever further above it, up to the slack.
func (l *Loop) proveJustAbove(constraint Constraint, rho float64) (proof, bool) {
	start, end := max(rho, l.radius, smallestRate), math.Nextafter(rho+slack(rho), 0)
	if start > end {
		return proof{}, false
	}
	const growth, lastDigit, leastStep = 8, 0x1p-52, 0x1p-70 // from the least step, 7 more reach the slack of the rate 0
	for step := 0.0; start+step < end; step = max(growth*step, lastDigit*start, leastStep) {
		if passed, ok := l.prove(constraint, start+step); ok {
			return passed, true
		}
	}
	return l.prove(constraint, end)
}

// placeOnCircle moves a root of flat that is within tolerance of s = 0 or of
// s = ∞, which are z = 1 and z = −1, to just there. If steep has it too, it cancels.
func placeOnCircle(steep, flat exact.Polynomial, tolerance float64) (exact.Polynomial, exact.Polynomial) {
	for range 2 {
		near := func(p exact.Polynomial) bool {
			return len(p) > 1 && (p[0].Sign() == 0 || p[1].Sign() != 0 && math.Abs(p[0].Over(p[1])) <= tolerance)
		}
		if near(flat) && near(steep) {
			steep, flat = steep[1:], flat[1:]
		} else if near(flat) {
			flat = append(exact.Ints(0), flat[1:]...)
		}
		steep, flat = steep.Reversed(), flat.Reversed()
	}
	return steep, flat
}
