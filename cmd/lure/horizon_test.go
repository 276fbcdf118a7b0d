package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/cmd/internal/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
)

type horizonAnswer struct {
	Upper, Lower float64
	Bound        *float64
	Steps        int
	Results      []struct{ Upper float64 }
}

func TestSensitivityCommand(t *testing.T) {
	clitest.Run(t, run, "sensitivity -kappa 100 -method fgm").OK("≤ 0.1834914", "lift 6", "≥ 0.1637756")
	clitest.Run(t, run, "sensitivity -kappa 100 -method fgm -lift 2").OK("≤ 0.1859087", "lift 2")
	clitest.Run(t, run, "sensitivity -kappa 100 -method fgm -lift 0 -json").OK(`"upper": null`, `"unstable": false`, `"lift": 0`)
	clitest.Run(t, run, "sensitivity -kappa 10 -method gm -check-L 30 -json").OK(`"lower": null`, `"unstable": true`, "tuned_for")
	clitest.Run(t, run, "sensitivity -kappa 10 -method gm:alpha=1").OK("no steady state")
	clitest.Run(t, run, "sensitivity -kappa 10 -method agd+").Refused("lure horizon")
	clitest.Run(t, run, "sensitivity -kappa 10 -method fgm -lift 11").Refused("11")
}

func TestHorizonCommand(t *testing.T) {
	got := clitest.JSON[horizonAnswer](clitest.Run(t, run, "horizon -m 0 -L 2 -method agd+ -method gm -steps 5 -json"))
	if math.Abs(got.Upper-2*0.0377358) > 2e-7 || got.Lower > got.Upper || math.Abs(*got.Bound-0.1) > 1e-15 || math.Abs(got.Results[1].Upper-1.0/11) > 1e-7 {
		t.Errorf("%+v", got)
	}
	clitest.Run(t, run, "horizon -m 0 -L 1 -method agd+ -steps 5 -delta 0.1 -json").OK(`"upper": 0.041591`, `"bound": null`)
	clitest.Run(t, run, "horizon -m 0 -L 1 -method agd+ -steps 5 -measure gradient").OK("‖∇f(x)‖ (not squared)", "none applies")
	got = clitest.JSON[horizonAnswer](clitest.Run(t, run, "horizon -kappa 10 -method item -steps 5 -measure distance -json"))
	if math.Abs(got.Upper / *got.Bound - 1) > 1e-6 {
		t.Errorf("item attains its bound: %+v", got)
	}
}

func TestHorizonTableAndFigure(t *testing.T) {
	picture := filepath.Join(t.TempDir(), "horizon.svg")
	const line = "horizon -m 0 -L 1 -method ogm -steps 3 -csv - -o"
	text := clitest.Run(t, run, line, picture).OK("method,m,L,delta,measure,steps,upper,lower,bound\nogm,0,1,0,gap,1,0.125", ",gap,3,")
	if alone := clitest.Run(t, run, line, picture, "-jobs", "1").OK(); alone != text || strings.Count(text, "\n") != 4 {
		t.Errorf("%s\nwith one job:\n%s", text, alone)
	}
	if drawn, err := os.ReadFile(picture); err != nil || !strings.Contains(string(drawn), "published bound") {
		t.Errorf("the figure lacks the bound: %v", err)
	}
}

func TestHorizonOfAUsersSteps(t *testing.T) {
	path := testenv.File(t, "steps.json", `{"steps": [{"A": 1, "B": -1, "C": 1}, {"A": 1, "B": "-3/2", "C": 1}]}`)
	if got := clitest.JSON[horizonAnswer](clitest.Run(t, run, "horizon -m 0 -L 1 -json -method", path)); got.Steps != 2 || math.Abs(got.Upper-1.0/12) > 1e-7 {
		t.Errorf("%+v, want the Huber function's 1/(4Σα + 2)", got)
	}
	clitest.Run(t, run, "horizon -m 0 -L 1 -steps 3 -method", path).Refused("ends after 2")
	clitest.Run(t, run, "rate -kappa 10 -method", path).Refused("lure horizon")
	clitest.Run(t, run, "simulate -problem quadratic -kappa 1 -steps 2 -method", path).OK()
}

func TestHorizonRefusesBadInput(t *testing.T) {
	for line, fragment := range map[string]string{
		"-m 0 -L 1 -method gm":                       "-steps",
		"-m 0 -L 1 -method gm -steps 1e6":            "64",
		"-m 0 -L 1 -method axgd -steps 60":           "120 gradients",
		"-m 0 -L 1 -method monotone -steps 3":        "not a linear",
		"-kappa 5 -method agd+:restart=1 -steps 3":   "not a linear",
		"-m 0 -L 1 -method fgm -steps 3":             "m = 0",
		"-kappa 5 -method gm -steps 3 -delta -1":     "δ = -1",
		"-kappa 5 -method gm -steps 3 -measure norm": "gradient",
	} {
		clitest.Run(t, run, "horizon "+line).Refused(fragment)
	}
}
