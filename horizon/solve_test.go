package horizon

import (
	"testing"

	"github.com/lureopt/lureopt/lure"
)

// The first attempt leaves each of these open, for the cause that a later one answers.
func TestLaterAttemptsCloseTheBracket(t *testing.T) {
	for _, c := range []struct {
		cause, text string
		steps       int
		delta       float64
		measure     lure.Measure
	}{
		{"little slack", "f in F(0.5, 1); x = x - 0.27*grad(x) - 0.97*(x - x0)", 11, 0.3, lure.Distance},
		{"an inactive projection", "A in cocoercive(1); C in sets; y = project(C, x - 0.47*A(x)); x = project(C, x - 0.47*A(y)); measure norm(x - y)^2", 3, 0, ""},
		{"a stall", "x = x - 0.22*grad(x) - 0.89*(x - x0)", 8, 0, lure.Gap},
		{"an inaccurate solve", "f in F(0.01, 1); C in sets; x = project(C, x - 0.13*grad(f, x) - 0.91*(x - x0))", 6, 0, lure.Distance},
	} {
		r, err := problemOf(t, c.text, c.steps, c.delta, c.measure).Solve(t.Context(), nil)
		if err != nil || !(r.Lower <= r.Upper && r.Upper <= r.Lower*(1+openWidth)) {
			t.Errorf("%s: [%v, %v], %v", c.cause, r.Lower, r.Upper, err)
		}
	}
}
