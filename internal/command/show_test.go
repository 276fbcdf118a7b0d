package command

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

type shownFields struct {
	States, Calls          int
	A, B, C, D             [][]float64
	Numerator, Denominator []float64
	Poles, Zeros           []rootJSON
	Equivalent             *string
}

func show(t *testing.T, flags, spec string) shownFields {
	t.Helper()
	return clitest.JSON[shownFields](clitest.Run(t, Lure, "show -json "+flags, "-method", spec))
}

func TestShowGivesMatricesAndTheTransferFunction(t *testing.T) {
	t.Parallel()
	// The state w repeats x, so G has a lower order than A.
	got := show(t, "", "x, p, w = x - grad((x + w)/2)/4 + (x - p)/2, x, x - grad((x + w)/2)/4 + (x - p)/2")
	got.Equivalent = nil
	const want = "{3 1 [[1.5 -0.5 0] [1 0 0] [1.5 -0.5 0]] [[-0.25] [0] [-0.25]] [[0.5 0 0.5]] [[0]] [-0.25 0] [1 -1.5 0.5] [{1 0} {0.5 0}] [{0 0}] <nil>}"
	if fmt.Sprint(got) != want {
		t.Errorf("%v, want %s", got, want)
	}
	if got := show(t, "-m 1", "proximal-point:step=2"); fmt.Sprint(got.Numerator, got.Denominator) != "[-2 0] [1 -1]" {
		t.Errorf("the proximal point method has G = %v/%v", got.Numerator, got.Denominator)
	}
	if got := show(t, "-kappa 4", "douglas-rachford"); got.Calls != 2 || got.Numerator != nil || fmt.Sprint(got.D) != "[[-0.5 0] [-1 -0.5]]" {
		t.Errorf("%+v", got)
	}
	clitest.Run(t, Lure, "show -kappa 10 -method", testenv.Case(t, "methods/nesterov-torch.lure")).
		OK("It starts from buffer = 0, x = x0, and reports x.", "poles  1, 0.519493853296", "This is fgm")
	clitest.Run(t, Lure, "show -kappa 10 -method monotone").OK("has no equations")
	clitest.Run(t, Lure, "show -method fgm").Refused("class is missing")
	clitest.Run(t, Lure, "show -m 1 -method", "x = x - grad(x)/L").Refused("-L")
}

func TestShowNamesAKnownMethod(t *testing.T) {
	t.Parallel()
	file := func(name string) string { return testenv.Case(t, "methods/"+name+".lure") }
	shown := func(spec string) string { return clitest.Run(t, Lure, "show -kappa 10 -method "+spec).OK() }
	for spec, want := range map[string]string{
		file("nesterov-torch"): "fgm", "primal-dual": "fgm", file("nesterov"): "nesterov-convex", file("proximal-tmm"): "prox-tmm",
		file("qhm") + ":nu=1,beta=0.5": "momentum:alpha=0.05,beta=0.5,gamma=0", file("proximal-gradient") + ":step=0.15": "proximal-gradient:step=0.15",
		"x = x - 2/(L + m)*grad(x)": "gm-fast", "x = x - 0.15*grad(x)": "gm:alpha=0.15", "y = x + 0.5195*(x - p); x, p = y - grad(y)/L, x": "momentum:alpha=0.1,beta=0.5195,gamma=0.5195",
		shown("rmm:nu=0.3"): "rmm:nu=0.3", shown("rmm:rho=0.8"): "rmm:rho=0.8", shown("ram:rho=0.8"): "ram:rho=0.8", shown("rhb:rho=0.7"): "rhb:rho=0.7", shown("axgd"): "axgd",
		file("lookahead"): "", file("extragradient"): "", "x = x - grad(x)/(L + k)": "",
	} {
		got := show(t, "-kappa 10", spec).Equivalent
		if (got == nil) != (want == "") || got != nil && *got != want {
			t.Errorf("%.80s is %v, want %q", spec, got, want)
		}
	}
}

type bracketFields struct {
	Upper, Lower *float64
	Results      []bracketFields
}

func (b bracketFields) ends() []float64 {
	if len(b.Results) > 0 {
		return b.Results[0].ends()
	}
	if b.Upper == nil {
		return []float64{*b.Lower, math.Inf(1)}
	}
	return []float64{*b.Lower, *b.Upper}
}

func TestEveryLinearBuiltInIsShownAndReadBackWithItsBracket(t *testing.T) {
	t.Parallel()
	settings := map[string]string{"rmm": ":nu=0.3", "ram": ":rho=0.8", "rhb": ":rho=0.8", "momentum": ":alpha=0.1,beta=0.3", "regularized": ":eps=0.1"}
	for _, entry := range methods.Catalogue() {
		spec := entry.Name + settings[entry.Name]
		method := testenv.Must(methods.Parse(spec, methods.Setup{Class: lure.Class{M: 1, L: 10}, Steps: 2}))
		if !method.Linear() {
			continue
		}
		path := testenv.File(t, "shown.lure", clitest.Run(t, Lure, "show -kappa 10 -steps 2 -method "+spec).OK())
		if method.Typed() { // the text is the built-in itself
			if text, _ := os.ReadFile(path); !strings.HasPrefix(string(text), method.Equations()) {
				t.Errorf("%s is shown as\n%s", spec, text)
			}
			clitest.Run(t, Lure, "show -kappa 10 -method", path).OK(entry.Name)
			continue
		}
		questions := []string{"horizon -steps 2", "rate"}
		if method.System() == nil {
			questions = questions[:1]
		}
		for _, question := range questions {
			ask := func(spec string) []float64 {
				return clitest.JSON[bracketFields](clitest.Run(t, Lure, question+" -kappa 10 -json -method", spec)).ends()
			}
			if want, got := ask(spec), ask(path); !floats.EqualApprox(got, want, 1e-6) {
				t.Errorf("%s of %s is %v, and read back %v", question, spec, want, got)
			}
		}
	}
}

func TestMistakesInEquationsExitWithTwo(t *testing.T) {
	t.Parallel()
	for _, command := range []string{"show", "rate", "horizon -steps 2", "sensitivity", "simulate", "sweep"} {
		for text, want := range map[string]string{
			"x = x - beta*grad(x)":  "line 1, column 9: beta is never declared",
			"x = 0.9*x - grad(x)/L": "line 1, column 1: the method does not rest",
		} {
			clitest.Run(t, Lure, command+" -kappa 10 -method", text).Refused(want)
		}
	}
	clitest.Run(t, Lure, "sensitivity -kappa 10 -method fista").Refused("scalar state t", "lure horizon")
	clitest.Run(t, Lure, "sensitivity -kappa 10 -method admm").Refused("2 calls", "lure rate")
}

func TestSettingsDoNotHideAnInputFromTheOutputs(t *testing.T) {
	t.Parallel()
	path := testenv.Case(t, "methods/qhm.lure")
	clitest.Run(t, Lure, "rate -kappa 10 -method", path+":nu=0.5", "-certificate", path).Refused("would overwrite")
}

// The two specs are the same 100 methods. Their rates are among the cheapest, so the cost
// of the equations shows.
func BenchmarkSweepOfEquations(b *testing.B) {
	for name, spec := range map[string]string{
		"qhm.lure": testenv.Case(b, "methods/qhm.lure") + ":step=0.01:0.1:100",
		"momentum": "momentum:alpha=0.004:0.04:100,beta=0.6,gamma=0.45",
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				clitest.Run(b, Lure, "sweep -kappa 10 -jobs 1 -method", spec).OK("converges 100")
			}
		})
	}
}
