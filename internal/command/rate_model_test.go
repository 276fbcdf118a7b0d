package command

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/command/terminal"
	"github.com/lureopt/lureopt/internal/testenv"
)

type modelAnswer struct {
	Valid               bool
	Verdict             string
	Calls               int
	Terms               []string
	Lower               float64
	M, L, Upper, Margin *float64
}

func TestRateOfSeveralCalls(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	proof, lmi, picture := filepath.Join(folder, "proof.json"), filepath.Join(folder, "rate.dat-s"), filepath.Join(folder, "path.svg")
	got := clitest.JSON[modelAnswer](clitest.Run(t, Lure, "rate -kappa 100 -method douglas-rachford:relax=2 -json", "-certificate", proof, "-sdpa", lmi, "-o", picture))
	if got.Calls != 2 || len(got.Terms) != 2 || *got.M != 1 || *got.L != 100 || math.Abs(*got.Upper-9.0/11) > 1e-6 || math.Abs(got.Lower-9.0/11) > 1e-12 || !(*got.Margin > 0) {
		t.Errorf("%+v", got)
	}
	if again := clitest.JSON[modelAnswer](clitest.Run(t, Lure, "verify -json", proof)); !again.Valid || *again.Upper != *got.Upper || again.Calls != 2 {
		t.Errorf("verify gives %+v", again)
	}
	clitest.Run(t, Lure, "verify", proof).OK("f in F(1, 100) and g in convex", "named method")
	clitest.Run(t, Lure, "sdp", lmi).OK()
	if !strings.Contains(testenv.Read(t, picture), "call 2, of g") {
		t.Error("the second call is not drawn")
	}
	forged := testenv.File(t, "forged.json", strings.Replace(testenv.Read(t, proof), "relax=2", "relax=1", 1))
	if result := clitest.Run(t, Lure, "verify", forged); result.Code != terminal.ExitFailure || !strings.Contains(result.Stderr, "not those of douglas-rachford") {
		t.Errorf("under another name: exit %d, %s", result.Code, result.Stderr)
	}
}

func TestRateTakesOnlyTheClassFlagsInUse(t *testing.T) {
	t.Parallel()
	proximalPoint := testenv.Case(t, "methods/proximal-point.lure")
	if got := clitest.JSON[modelAnswer](clitest.Run(t, Lure, "rate -m 3 -json -method", proximalPoint)); got.L != nil || got.Calls != 1 || got.Lower != 0.25 {
		t.Errorf("%+v", got)
	}
	clitest.Run(t, Lure, "rate -method", proximalPoint).Refused("-m")
	operators := testenv.Case(t, "methods/douglas-rachford-operators.lure")
	clitest.Run(t, Lure, "rate -method", operators).OK("≤ 0.577351", "2 calls")
	clitest.Run(t, Lure, "rate -check-L 3 -method", operators).Refused("change no class")
	// The step stays 1/10, and the rate is |1 − 19.5/10|.
	clitest.Run(t, Lure, "rate -kappa 10 -method proximal-gradient -check-L 19.5").OK("F(1, 19.5)", "≤ 0.950001")
}

func TestRateSaysWhatApplies(t *testing.T) {
	t.Parallel()
	for _, method := range []string{"gm", "proximal-gradient", "extragradient"} {
		if text := clitest.Run(t, Lure, "rate -m 0 -L 2 -method "+method).OK("no linear rate", "lure horizon"); strings.Contains(text, "diverges") {
			t.Errorf("%s is said to diverge", method)
		}
	}
	clitest.Run(t, Lure, "rate -method", "C in sets; x = project(C, x)").OK("many solutions", "tells nothing of speed")
	if text := clitest.Run(t, Lure, "rate -kappa 10 -method", "f in F(0, 1); x = x - grad(f, x)").OK("F(0, 1)"); strings.Contains(text, "tuned") {
		t.Errorf("a text without m and L is said to be tuned: %s", text)
	}
	clitest.Run(t, Lure, "rate -m 0 -L 2 -method gm -json").OK(`"no-linear-rate"`, `"lower": 1,`)
	clitest.Run(t, Lure, "rate -m 0 -L 2 -method gm:alpha=1.5").OK("diverges", "≥ 2 ")
	clitest.Run(t, Lure, "rate -kappa 10 -method admm -delta 0.1").Refused("one term", "does not vanish")
	clitest.Run(t, Lure, "rate -kappa 10 -method admm -analysis iqc").Refused("auto or lyapunov")
	clitest.Run(t, Lure, "rate -m 0 -L 1 -method fista").Refused("lure horizon")
	clitest.Run(t, Lure, "sensitivity -kappa 10 -method admm").Refused("lure rate", "lure simulate")
}

func TestVerifyASensitivity(t *testing.T) {
	t.Parallel()
	proof := filepath.Join(t.TempDir(), "proof.json")
	want := clitest.JSON[modelAnswer](clitest.Run(t, Lure, "sensitivity -kappa 10 -method fgm -check-L 11 -lift 1 -json -certificate", proof))
	if got := clitest.JSON[modelAnswer](clitest.Run(t, Lure, "verify -json", proof)); !got.Valid || *got.Upper != *want.Upper || got.Lower != want.Lower || *got.L != 11 {
		t.Errorf("verify gives %+v, and sensitivity gave %+v", got, want)
	}
	clitest.Run(t, Lure, "verify", proof).OK("valid", "tuned for F(1, 10)", "sensitivity ≤")
	forged := testenv.File(t, "forged.json", strings.Replace(testenv.Read(t, proof), `"L": 11`, `"L": 12`, 1))
	if result := clitest.Run(t, Lure, "verify", forged); result.Code != terminal.ExitFailure || !strings.Contains(result.Stderr, "F(1, 12) fails") {
		t.Errorf("for a larger class: exit %d, %s", result.Code, result.Stderr)
	}
}

func TestAWitnessOfSeveralPlanesHasAPanelForEach(t *testing.T) {
	picture := filepath.Join(t.TempDir(), "witness.svg")
	clitest.Run(t, Lure, "rate -kappa 10 -method", testenv.Case(t, "methods/proximal-momentum.lure"), "-o", picture).OK()
	if drawn := testenv.Read(t, picture); !strings.Contains(drawn, "plane 1 of 2") || !strings.Contains(drawn, "plane 2 of 2") {
		t.Error("the figure lacks a plane")
	}
}
