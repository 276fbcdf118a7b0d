package command

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

type horizonAnswer struct {
	Upper, Lower float64
	Bound        *float64
	Steps        int
	Point        string
	Results      []struct{ Upper float64 }
}

func TestSensitivityCommand(t *testing.T) {
	clitest.Run(t, Lure, "sensitivity -kappa 100 -method fgm").OK("≤ 0.1834914", "lift 6", "≥ 0.1637756")
	clitest.Run(t, Lure, "sensitivity -kappa 100 -method fgm -lift 2").OK("≤ 0.1859087", "lift 2")
	clitest.Run(t, Lure, "sensitivity -kappa 100 -method fgm -lift 0 -json").OK(`"upper": null`, `"unstable": false`, `"lift": 0`)
	clitest.Run(t, Lure, "sensitivity -kappa 10 -method gm -check-L 30 -json").OK(`"lower": null`, `"unstable": true`, "tuned_for")
	clitest.Run(t, Lure, "sensitivity -kappa 10 -method gm:alpha=1").OK("no steady state")
	clitest.Run(t, Lure, "sensitivity -kappa 10 -method agd+").Refused("lure horizon")
	clitest.Run(t, Lure, "sensitivity -kappa 10 -method fgm -lift 11").Refused("11")
}

func TestHorizonCommand(t *testing.T) {
	got := clitest.JSON[horizonAnswer](clitest.Run(t, Lure, "horizon -m 0 -L 2 -method agd+ -method gm -steps 5 -json"))
	if math.Abs(got.Upper-2*0.0377358) > 2e-7 || got.Lower > got.Upper || math.Abs(*got.Bound-0.1) > 1e-15 || math.Abs(got.Results[1].Upper-1.0/11) > 1e-7 {
		t.Errorf("%+v", got)
	}
	clitest.Run(t, Lure, "horizon -m 0 -L 1 -method agd+ -steps 5 -delta 0.1 -json").OK(`"upper": 0.041591`, `"bound": null`)
	clitest.Run(t, Lure, "horizon -m 0 -L 1 -method agd+ -steps 5 -measure gradient").OK("‖∇f(x)‖ (not squared)", "none built in")
	got = clitest.JSON[horizonAnswer](clitest.Run(t, Lure, "horizon -kappa 10 -method item -steps 5 -measure distance -json"))
	if math.Abs(got.Upper / *got.Bound - 1) > 1e-6 {
		t.Errorf("item attains its bound: %+v", got)
	}
}

func TestHorizonTableAndFigure(t *testing.T) {
	picture := filepath.Join(t.TempDir(), "horizon.svg")
	const line = "horizon -m 0 -L 1 -method ogm -steps 3 -csv - -o"
	text := clitest.Run(t, Lure, line, picture).OK("method,m,L,delta,measure,steps,upper,lower,bound\nogm,0,1,0,gap,1,0.125", ",gap,3,")
	if alone := clitest.Run(t, Lure, line, picture, "-jobs", "1").OK(); alone != text || strings.Count(text, "\n") != 4 {
		t.Errorf("%s\nwith one job:\n%s", text, alone)
	}
	if drawn, err := os.ReadFile(picture); err != nil || !strings.Contains(string(drawn), "published bound") {
		t.Errorf("the figure lacks the bound: %v", err)
	}
}

func TestHorizonOfAUsersSteps(t *testing.T) {
	path := testenv.File(t, "steps.json", `{"steps": [{"A": 1, "B": -1, "C": 1}, {"A": 1, "B": "-3/2", "C": 1}]}`)
	if got := clitest.JSON[horizonAnswer](clitest.Run(t, Lure, "horizon -m 0 -L 1 -json -method", path)); got.Steps != 2 || math.Abs(got.Upper-1.0/12) > 1e-7 {
		t.Errorf("%+v, want the Huber function's 1/(4Σα + 2)", got)
	}
	clitest.Run(t, Lure, "horizon -m 0 -L 1 -steps 3 -method", path).Refused("ends after 2")
	clitest.Run(t, Lure, "rate -kappa 10 -method", path).Refused("lure horizon")
	clitest.Run(t, Lure, "simulate -problem quadratic -kappa 1 -steps 2 -method", path).OK()
}

func TestHorizonRefusesBadInput(t *testing.T) {
	for line, fragment := range map[string]string{
		"-m 0 -L 1 -method gm":                       "-steps",
		"-m 0 -L 1 -method gm -steps 1e6":            "128",
		"-m 0 -L 1 -method axgd -steps 70":           "140 gradients",
		"-m 0 -L 1 -method monotone -steps 3":        "not a linear",
		"-kappa 5 -method agd+:restart=1 -steps 3":   "not a linear",
		"-m 0 -L 1 -method fgm -steps 3":             "m = 0",
		"-kappa 5 -method gm -steps 3 -delta -1":     "δ = -1",
		"-kappa 5 -method gm -steps 3 -measure norm": "gradient",
	} {
		clitest.Run(t, Lure, "horizon "+line).Refused(fragment)
	}
}

func TestHorizonStartsFromTheExactEntries(t *testing.T) {
	cancelling := testenv.Must(os.ReadFile(testenv.Case(t, "faults/cancelling.json")))
	for _, c := range []struct {
		stage, flags string
		want         float64
	}{
		{string(cancelling), "-kappa 10", 10},
		{`{"A": 1, "B": "-1/3", "C": 1}`, "-m 3 -L 3", 0},
	} {
		for _, text := range []string{c.stage, `{"steps": [` + c.stage + `]}`} {
			got := clitest.JSON[horizonAnswer](clitest.Run(t, Lure, "horizon -steps 1 -measure distance -json "+c.flags+" -method", testenv.File(t, "m.json", text)))
			if got.Lower > c.want || got.Upper < c.want || got.Upper-got.Lower > 1e-6*c.want {
				t.Errorf("%s: [%v, %v], want %v", text, got.Lower, got.Upper, c.want)
			}
		}
	}
	rounded := testenv.File(t, "m.json", `{"steps": [{"A": [[1.1, -0.1], [1, 0]], "B": [-1, 0], "C": [1, 0]}]}`)
	if got := clitest.Run(t, Lure, "horizon -kappa 10 -method", rounded); !strings.Contains(got.Stderr, "stray") {
		t.Errorf("no warning that rounding was made good: %q", got.Stderr)
	}
}

func TestSavedMethodHasTheHorizonOfItsSpec(t *testing.T) {
	const spec = "momentum:alpha=0.11074715991627289,beta=0.5115892959999214,gamma=0.4619434903673317"
	method := testenv.Must(methods.Parse(spec, methods.Setup{Class: lure.Class{M: 1, L: 10}}))
	saved := testenv.Must(methods.Encode(method))
	horizon := func(method string) horizonAnswer {
		return clitest.JSON[horizonAnswer](clitest.Run(t, Lure, "horizon -kappa 10 -steps 3 -json -method", method))
	}
	want, got, stored := horizon(spec), horizon(testenv.File(t, "saved.json", string(saved))), horizon("../../methods/testdata/method-v1/saved.json")
	if got.Upper != want.Upper || got.Point != "x" || want.Point != "x" || stored.Point != "y" || stored.Upper == want.Upper {
		t.Errorf("the spec gives %+v, its file %+v, and a file without an output row %+v", want, got, stored)
	}
}

// A tight theorem is rounded up to what is attained, and none is lost.
func TestPublishedBoundIsNeverBelowTheAttained(t *testing.T) {
	for _, line := range []string{
		"-m 3 -L 3 -method gm -measure distance", "-m 3 -L 3 -method mu-agd+", "-m 3 -L 7 -method gm-fast -measure distance",
		"-m 0 -L 3 -method ogm", "-m 1 -L 7 -method item -measure distance",
	} {
		for _, steps := range []string{"1", "2", "3"} {
			if got := clitest.JSON[horizonAnswer](clitest.Run(t, Lure, "horizon -json "+line, "-steps", steps)); got.Bound == nil || *got.Bound < got.Lower {
				t.Errorf("%s, N = %s: %+v", line, steps, got)
			}
		}
	}
}
