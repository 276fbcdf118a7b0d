package witness

// On the quadratic of curvature λ, y is the response of N/(D − λN) to the noise,
// for G = N/D, and its variance is the square of that function's H₂ norm. Putting
// z = (1 + s)/(1 − s) turns the unit disc into the left half-plane, where Routh's
// table gives both the norm and the test of stability (Åström's algorithm), and
// where poles that crowd near z = 1 keep their digits.

import (
	"fmt"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// SensitivityOf returns the largest root mean square of y − y* that it finds on a quadratic, for
// a model of one gradient of a smooth convex function. That is in the steady state under white gradient noise of
// variance 1. It also returns the curvature, read as [Witness.Curvature] is. The value is rounded down, and
// owes nothing to float64 arithmetic. It is +Inf if the method does not converge on that quadratic.
func SensitivityOf(model *lure.Model) (lower, curvature float64, err error) {
	c, err := newOneGradient(model, 0)
	if err != nil {
		return 0, 0, err
	}
	g, err := c.rounded()
	if err != nil {
		return 0, 0, err
	}
	loop := c.halfPlaneLoop()
	// A narrow peak of the variance lies where a pole comes nearest to the circle.
	poles := quadraticSearch{g: g, class: c.class}
	poles.run(0)
	slowest := slice.Map(poles.maxima, func(m mode) float64 { return m.curvature })
	for _, candidate := range slices.Compact([]float64{c.flattest, noisiestCurvature(loop, c.class, slowest), c.class.L}) {
		variance, stable := provedVariance(loop, c.curvature(candidate))
		if !stable {
			return math.Inf(1), candidate, nil
		}
		if root := variance.RootBelow(); root >= lower {
			lower, curvature = root, candidate
		}
	}
	return lower, curvature, nil
}

// provedVariance returns the variance, or a lower bound that is off by less than a
// float64 can show. Exact numbers grow with the order, so intervals go first.
func provedVariance(loop halfPlaneLoop[exact.Number], curvature exact.Number) (variance exact.Number, stable bool) {
	const shortOrder = 3 // up to it exact numbers stay short
	if len(loop.numerator) > shortOrder {
		enclosed := halfPlaneLoop[interval]{enclose(loop.numerator...), enclose(loop.denominator...)}
		sum, sign := enclosed.variance(enclose(curvature)[0])
		if sign < 0 || sign > 0 && sum.narrow() {
			return sum.least(), sign > 0
		}
	}
	variance, sign := loop.variance(curvature)
	return variance, sign > 0
}

// noisiestCurvature returns the curvature at which floating point finds the largest variance.
func noisiestCurvature(loop halfPlaneLoop[exact.Number], class lure.Class, hints []float64) float64 {
	unit := slices.MaxFunc(loop.denominator, func(x, y exact.Number) int { return x.Abs().Cmp(y.Abs()) }).Abs()
	rounded := func(p []exact.Number, factor float64) []approximate {
		return slice.Map(p, func(x exact.Number) approximate { return approximate(x.Mul(exact.Float(factor)).Quo(unit).Float()) })
	}
	rough := halfPlaneLoop[approximate]{rounded(loop.numerator, class.L), rounded(loop.denominator, 1)}
	height := func(curvature float64) float64 {
		if variance, sign := rough.variance(approximate(curvature / class.L)); sign > 0 {
			return float64(variance)
		}
		return math.Inf(1)
	}
	// Even steps resolve the steep end, and geometric ones the flat end.
	const leastIntervals, intervalsPerPole = 16, 8 // each pole may make a peak
	const endProbe = 1e-4                          // of an interval: a sample this near each end shows whether the variance rises from it
	const resolution = 1e-14                       // of a peak's height, as a share of it: a few rounding errors
	grid, intervals := append([]float64{class.M, class.L}, hints...), leastIntervals+intervalsPerPole*len(loop.numerator)
	for i := range intervals + 1 {
		x := min(max(float64(i), endProbe), float64(intervals)-endProbe) / float64(intervals)
		grid = append(grid, min(class.M*math.Pow(class.Kappa(), x), class.L), min(class.M+x*(class.L-class.M), class.L))
	}
	slices.Sort(grid)
	var p estimate.Peak
	top := estimate.Sample{At: class.M, Value: height(class.M)}
	for i, at := range slices.Compact(grid) {
		p = p.Advance(estimate.Sample{At: at, Value: height(at)})
		best := p.Right
		if i >= 2 && p.IsPeak() {
			best = p.Narrow(height, func(p estimate.Peak) bool { return !(p.Headroom() > resolution*p.Top.Value) }).Top
		}
		if best.Value > top.Value {
			top = best
		}
	}
	return top.At
}

func (c *oneGradient) halfPlaneLoop() halfPlaneLoop[exact.Number] {
	return halfPlaneLoop[exact.Number]{c.Numerator.HalfPlane(exact.One()), c.Denominator.HalfPlane(exact.One())}
}

// halfPlaneLoop is G = (1 − s)·numerator/denominator.
type halfPlaneLoop[T field[T]] struct {
	numerator, denominator []T
}

// variance returns the square of the H₂ norm of G/(1 − λG) and 1, if that loop is
// stable. Otherwise it returns the Sign, 0 or −1, at which Routh's test failed.
func (g halfPlaneLoop[T]) variance(curvature T) (sum T, sign int) {
	a, b := slices.Clone(g.denominator), slices.Clone(g.numerator)
	for i, x := range b {
		x = x.Mul(curvature)
		a[i], a[i+1] = a[i].Sub(x), a[i+1].Add(x)
	}
	for k := len(b); k > 0; k-- {
		if sign = min(a[k].Sign(), a[k-1].Sign()); sign <= 0 {
			return sum, sign
		}
		alpha, beta := a[k].Quo(a[k-1]), b[k-1].Quo(a[k-1])
		sum = sum.Add(beta.Mul(beta).Quo(alpha))
		for i := k - 3; i >= 0; i -= 2 {
			a[i+1], b[i] = a[i+1].Sub(alpha.Mul(a[i])), b[i].Sub(beta.Mul(a[i]))
		}
	}
	return sum, 1
}

// CheckSensitivityOf returns nil if the quadratic of the given curvature is in the class and
// proves the lower bound as [SensitivityOf] returns it, and otherwise the reason.
func CheckSensitivityOf(model *lure.Model, lower, curvature float64) error {
	c, err := newOneGradient(model, 0)
	if err != nil {
		return err
	}
	if err := c.checkCurvature(curvature); err != nil {
		return err
	}
	variance, stable := provedVariance(c.halfPlaneLoop(), c.curvature(curvature))
	switch {
	case stable == math.IsInf(lower, 1):
		return fmt.Errorf("the bound must be infinite exactly if the method does not converge on the quadratic of curvature %v", curvature)
	case stable && !(lower >= 0 && lower <= variance.RootBelow()):
		return fmt.Errorf("the bound must lie between 0 and %v, the sensitivity on the quadratic of curvature %v", variance.RootBelow(), curvature)
	}
	return nil
}
