package interpolation

import (
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
)

// Against the solution alone, a monotone u may fall steeply between two other points, which then share a v.
func TestAResolventNeedsAnInequalityAmongAllPairs(t *testing.T) {
	var zero exact.Number
	one := exact.One()
	operators := func(q Inequality, againstSolution bool, s Sector) Class {
		q.AgainstSolution = againstSolution
		return Class{Gain: one, Inequalities: []Inequality{q}, Members: Matrices, Sectors: []Sector{s}}
	}
	monotone := operators(Quadratic(zero, one, zero), false, Sector{})
	starMonotone := operators(Quadratic(zero, one, zero), true, Sector{})
	lipschitz := operators(Quadratic(one, zero, one.Neg()), false, Sector{one.Neg(), &one})
	for name, c := range map[string]struct {
		class Class
		step  float64
		want  bool
	}{
		"monotone":                         {monotone, 100, true},
		"monotone against the solution":    {starMonotone, 0.001, false},
		"1-Lipschitz, a short step":        {lipschitz, 0.999, true},
		"1-Lipschitz, the step 1":          {lipschitz, 1, false},
		"both, a short step":               {starMonotone.And(lipschitz), 0.999, true},
		"both, the step 1":                 {starMonotone.And(lipschitz), 1, false},
		"monotone and 1-Lipschitz":         {monotone.And(lipschitz), 100, true},
		"only u = 0, against the solution": {operators(Quadratic(zero, zero, one.Neg()), true, Sector{High: &zero}), 100, true},
	} {
		if got := c.class.HasResolvent(exact.Float(c.step)); got != c.want {
			t.Errorf("%s: a resolvent of step %g is %v, want %v", name, c.step, got, c.want)
		}
	}
}
