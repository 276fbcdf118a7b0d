package lyapunov

import (
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/lure"
)

func TestForgedClassesOfASensitivity(t *testing.T) {
	for name, forge := range map[string]func(*interpolation.Class){
		"":          func(*interpolation.Class) {},
		"no values": func(c *interpolation.Class) { c.Inequalities[0].Value = exact.Number{} },
		"L = 0":     func(c *interpolation.Class) { c.Shift = c.Gain.Neg() },
		"kinks":     func(c *interpolation.Class) { c.Inequalities[0] = interpolation.Convexity(exact.Number{}) },
	} {
		class := lure.Class{M: 1, L: 2}.Term().Conditions()
		forge(&class)
		if err := checkSmooth(class); (err == nil) != (name == "") {
			t.Errorf("%q: %v", name, err)
		}
	}
}
