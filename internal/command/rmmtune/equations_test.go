package rmmtune

import (
	"math"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func TestPrintedEquationsAreShort(t *testing.T) {
	clitest.Run(t, Command, "-kappa 10 -nu 0.5 -analysis iqc").OK("y = x + 0.491134 * (x", "x + 0.491134 * (x - x_prev) - 0.1 * grad(y)")
}

// The rate without noise is ρ. Two poles all but meet as ρ nears 1 − 1/κ, where rounding moves them most.
func TestPrintedEquationsKeepTheRate(t *testing.T) {
	for _, class := range []lure.Class{{M: 3, L: 3}, {M: 1, L: 10}, {M: 1e6, L: 3e7}, {M: 0.3, L: 7e4}} {
		for _, share := range []float64{0, 0.25, 0.999, 1} {
			tuning := testenv.Must(methods.TuneRobust(class, share*methods.MaxNu(class)))
			s, text := study{tunedFor: class, class: class}, new(strings.Builder)
			spec.WriteMomentum(text, testenv.Must(s.shorten(t.Context(), tuning.Parameters)))
			method := testenv.Must(methods.Parse(text.String(), methods.Setup{Class: class}))
			got := testenv.Must(analysis.RateOf(t.Context(), method.On(class), analysis.Options{Analysis: analysis.IQC}))
			if off := max(math.Abs(got.Lower-tuning.Rho), math.Abs(got.Upper-tuning.Rho)); !(off <= 3e-6*(1-tuning.Rho)) {
				t.Errorf("on %v the rate of\n%sis in [%v, %v], want %v", class, text, got.Lower, got.Upper, tuning.Rho)
			}
		}
	}
}
