package nyquist

import (
	"fmt"
	"math"
	"strings"

	"github.com/lureopt/lureopt/internal/exact"
)

// Constraint is what the test knows of the gradient. It sets the weight g in F.
type Constraint int

const (
	// ZamesFalb has g = ρ, as in the paper. The rates that it certifies need not
	// form an interval that reaches 1.
	ZamesFalb Constraint = iota
	// Sector has g = 0. It also holds for functions that change from step to step.
	Sector
	// Combined takes the g between 0 and ρ with the largest margin. It is never
	// worse than the other two, and certifies the same rates as the LMI that has a
	// multiplier for each.
	Combined
	// Full replaces 1 − g/z by the best multiplier that it finds with lags of any length, back
	// and forward; see [Lag]. Its fastest rate is the true worst case, to 10⁻⁶ of 1 − ρ, unless
	// the bounded effort of the search runs out. It is never worse than Combined.
	Full
)

var constraintNames = [...]string{ZamesFalb: "zames-falb", Sector: "sector", Combined: "combined", Full: "full"}

// String returns "zames-falb", "sector", "combined" or "full".
func (c Constraint) String() string {
	if c.check() != nil {
		return fmt.Sprintf("Constraint(%d)", int(c))
	}
	return constraintNames[c]
}

// ParseConstraint reads what [Constraint.String] writes, in any letter case.
func ParseConstraint(name string) (Constraint, error) {
	for c, known := range constraintNames {
		if strings.EqualFold(name, known) {
			return Constraint(c), nil
		}
	}
	return 0, fmt.Errorf("%.40q is not a constraint: it must be zames-falb, sector, combined or full", name)
}

func (c Constraint) check() error {
	if c < 0 || int(c) >= len(constraintNames) {
		return fmt.Errorf("constraint %d is unknown: it must be ZamesFalb, Sector, Combined or Full", int(c))
	}
	return nil
}

// weights returns the range of g at the rate ρ.
func (c Constraint) weights(rho float64) (least, most float64) {
	switch c {
	case ZamesFalb:
		return rho, rho
	case Sector:
		return 0, 0
	}
	return 0, rho
}

// family is the curves at one rate, for every weight g: −F = plain − g·delayed.
type family struct {
	plain, delayed response
}

// newFamily takes steep and flat as polynomials in s. The multiplier is
// 1 − g/z = ((1 − s²) − g(1 − s)²)/(1 − s²).
func newFamily(steep, flat exact.Polynomial) family {
	conjugate, even := flat.Mirrored(), exact.Ints(1, 0, -1)
	cross := steep.Mul(conjugate)
	var f family
	f.plain.re, f.plain.im = cross.Mul(even).OnAxis()
	f.delayed.re, f.delayed.im = cross.Mul(exact.Ints(1, -2, 1)).OnAxis()
	f.plain.size, _ = flat.Mul(conjugate).Mul(even).OnAxis()
	return f
}

func (l *Loop) family(rho float64) family {
	return newFamily(l.steep.HalfPlane(exact.Float(rho)), l.flat.HalfPlane(exact.Float(rho)))
}

// response is one curve, in u = t² with t = tan(ω/2): −F = (re + it·im)/size.
type response struct {
	re, im, size exact.Polynomial
}

func (f family) weighted(g float64) response {
	weight := exact.Float(-g)
	return response{f.plain.re.PlusTimes(weight, f.delayed.re), f.plain.im.PlusTimes(weight, f.delayed.im), f.plain.size}
}

// tangent is −Re F at one frequency as a function of the weight: (plain − g·delayed)/size.
// The margin, as a function of the weight, is the least of all tangents.
type tangent struct {
	plain, delayed, size exact.Number
}

func (f family) tangentAt(at exact.Frequency) tangent {
	top, bottom := at.Ratio()
	return tangent{f.plain.re.AtRatio(top, bottom), f.delayed.re.AtRatio(top, bottom), f.plain.size.AtRatio(top, bottom)}
}

// maxHalvings takes a range of weights past the last digit of a float64.
const maxHalvings = 64

// provingWeight looks for a weight in the range at which Re F < 0 on the whole
// circle, exactly. Each failure names a frequency, and with it the side on which
// the weights that are left must lie.
func (f family) provingWeight(least, most float64) (g float64, ok bool) {
	g = most
	for range maxHalvings {
		counterexample, ok := f.plain.re.PlusTimes(exact.Float(-g), f.delayed.re).PositiveOnCircle()
		if ok || least == most {
			return g, ok
		}
		switch t := f.tangentAt(counterexample); t.delayed.Sign() {
		case 1:
			most = min(t.plain.Over(t.delayed), math.Nextafter(g, -1))
		case -1:
			least = max(t.plain.Over(t.delayed), math.Nextafter(g, 2))
		default:
			return 0, false
		}
		if least > most {
			break
		}
		g = (least + most) / 2
	}
	return 0, false
}

// margin is ν at one weight.
type margin struct {
	weight, nu float64
	candidates []exact.Frequency // the peak of Re F first
}

func (f family) marginAt(g float64) margin {
	r := f.weighted(g)
	nu, candidates := exact.LowestOnCircle(r.re, r.size)
	return margin{g, nu, candidates}
}

// bestMargin maximises ν, which is concave in the weight, by bisection from a
// first guess. It stops once the tangent leaves nothing to gain.
func (f family) bestMargin(least, most, guess float64) margin {
	const maxSteps, accuracy = 50, 1e-10 // of ν, or of 1 where that is larger
	best := f.marginAt(guess)
	last := best
	for step := 0; step < maxSteps && least < most; step++ {
		t := f.tangentAt(last.candidates[0])
		slope, far := -t.delayed.Over(t.size), most
		if slope > 0 {
			least = last.weight
		} else {
			most, far = last.weight, least
		}
		if last.nu+slope*(far-last.weight) <= best.nu+accuracy*max(1, math.Abs(best.nu)) {
			break
		}
		if step > 0 { // the best weight is often an end, so that is tried first
			far = (least + most) / 2
		}
		if last = f.marginAt(far); last.nu > best.nu {
			best = last
		}
	}
	return best
}
