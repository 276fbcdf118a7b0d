package nyquist

import (
	"math/rand/v2"
	"testing"
)

func TestPositive(t *testing.T) {
	const large = 1 << 60
	for name, row := range map[string]struct {
		p    polynomial
		want bool
	}{
		"constant":             {integers(3), true},
		"zero":                 {integers(0, 0), false},
		"root at 0":            {integers(0, 1), false},
		"root at infinity":     {integers(1, 1, 0), false},
		"double root":          {integers(1, -2, 1), false},
		"irrational, double":   {integers(4, 0, -4, 0, 1), false},
		"just clear of 0":      {integers(4*large+1, -4*large, large), true},
		"just through 0":       {integers(4*large-1, -4*large, large), false},
		"two roots close to 0": {integers(2, -3<<30, large), false},
	} {
		if _, got := wholeCircle(row.p).positive(); got != row.want {
			t.Errorf("%s: positive = %t", name, got)
		}
	}
}

// A product of factors s + a and s² + bs + c is stable exactly when every a, b and c is positive.
func TestHurwitz(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for range 300 {
		p, want := integers(1-2*r.Int64N(2)), true
		for range 1 + r.IntN(5) {
			b, c := r.Int64N(12)-1, r.Int64N(12)-1
			if r.IntN(2) == 0 {
				p, want = p.times(integers(b, 1)), want && b > 0
			} else {
				p, want = p.times(integers(c, b, 1)), want && b > 0 && c > 0
			}
		}
		if p.hurwitz() != want || append(p, integers(0)...).hurwitz() {
			t.Errorf("%v: stable = %t, and with a root at infinity it must not be", p, !want)
		}
	}
}
