package command

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
)

type familyAnswer struct {
	Settings     map[string]float64
	Upper, Lower float64
}

// Quasi-hyperbolic momentum holds the Triple Momentum Method, which no method beats.
func TestDesignFindsTheBestMemberOfAFile(t *testing.T) {
	t.Parallel()
	saved, proof := filepath.Join(t.TempDir(), "tuned.lure"), filepath.Join(t.TempDir(), "proof.json")
	design := clitest.JSON[familyAnswer](clitest.Run(t, Lure, "design -kappa 10 -json -method", testenv.Case(t, "methods/qhm.lure"), "-save", saved, "-certificate", proof))
	if want := 1 - 1/math.Sqrt(10); design.Upper < want || design.Upper > want+1e-4 || len(design.Settings) != 3 {
		t.Errorf("the design is %+v, want the rate %v", design, want)
	}
	for _, again := range []clitest.Result{clitest.Run(t, Lure, "rate -kappa 10 -json -method", saved), clitest.Run(t, Lure, "verify -json", proof)} {
		if got := clitest.JSON[familyAnswer](again); got.Upper != design.Upper {
			t.Errorf("the design has the rate %v, but its file gives %s", design.Upper, again.Stdout)
		}
	}
}

func TestDesignWithSeveralCalls(t *testing.T) {
	t.Parallel()
	for method, want := range map[string]float64{
		// Peaceman–Rachford at the step 1/√(mL) (Giselsson and Boyd 2017).
		testenv.Case(t, "methods/douglas-rachford.lure") + ":step=0.01,5,relax=0.1,2": (math.Sqrt(10) - 1) / (math.Sqrt(10) + 1),
		// The best pair of steps (Altschuler 2018).
		testenv.Case(t, "methods/two-steps.lure") + ":short=0,0.2,long=0,0.6": (math.Sqrt(181) - 10) / (math.Sqrt(181) - 8),
	} {
		if design := clitest.JSON[familyAnswer](clitest.Run(t, Lure, "design -kappa 10 -json -method", method)); design.Upper < want || design.Upper > want+2e-6 {
			t.Errorf("%s: the design is %+v, want the rate %v", method, design, want)
		}
	}
	clitest.Run(t, Lure, "design -kappa 10 -delta 0.1 -method douglas-rachford").Refused("noise")
	clitest.Run(t, Lure, "design -kappa 10 -max-sensitivity 1 -method douglas-rachford").Refused("one gradient a step")
}

func TestSweepWithSeveralTerms(t *testing.T) {
	t.Parallel()
	for _, row := range sweepRows(t, "sweep -kappa 10 -method douglas-rachford:step=0.1,1,relax=1,2")[1:] {
		var upper, step, relax float64
		if _, err := fmt.Sscan(row[5]+" "+row[8]+" "+row[9], &upper, &step, &relax); err != nil {
			t.Fatal(row, err)
		}
		if want := 1 - relax/2 + relax/2*max((10*step-1)/(10*step+1), (1-step)/(1+step)); math.Abs(upper-want) > 1e-6 {
			t.Errorf("%q: want the rate %v", row, want)
		}
	}
	path := filepath.Join(t.TempDir(), "rates.csv")
	clitest.Run(t, Lure, "sweep -m 0.0,1 -L 10 -method proximal-gradient:step=0.05,0.1 -csv", path).OK("no-linear-rate 2")
	clitest.Run(t, Lure, "sweep", path, "-o", path+".svg").OK("no-linear-rate 2")
	clitest.Run(t, Lure, "sweep -kappa 10 -method douglas-rachford -delta 0.1").Refused("noise")
	clitest.Run(t, Lure, "sweep -kappa 10 -method douglas-rachford -analysis iqc").Refused("auto or lyapunov")
	clitest.Run(t, Lure, "sweep -kappa 10 -method douglas-rachford -sensitivity").Refused("one gradient a step")
}

// Under noise the best step is 2/((1 − δ)m + (1 + δ)L).
func TestDesignSearchesAListOfTheSpec(t *testing.T) {
	t.Parallel()
	design := clitest.JSON[familyAnswer](clitest.Run(t, Lure, "design -kappa 10 -delta 0.25 -json -method gm:alpha=0.0,1"))
	if want := 2 / 13.25; math.Abs(design.Settings["alpha"]/want-1) > 1e-4 {
		t.Errorf("the design is %+v, want the step %v", design, want)
	}
}

func TestDesignOfAFamilyReportsAndRefuses(t *testing.T) {
	t.Parallel()
	const body = "; x = x - delta*grad(x)"
	picture := filepath.Join(t.TempDir(), "frontier.svg")
	clitest.Run(t, Lure, "design -kappa 10 -method", "param delta = 0.01 in [0, 1/L]"+body).OK("delta = 0.1  (at an end of its range)", "0.900001]", "default")
	clitest.Run(t, Lure, "design -kappa 10 -method", "param delta = 1 in [1, 2]"+body).OK("Nothing is designed", "widen the ranges")
	clitest.Run(t, Lure, "design -kappa 10 -delta 0,0.1 -csv - -method", "param delta = 0.01 in [0, 1/L]"+body, "-o", picture).OK("m,L,delta,param_delta,upper,lower,verdict,default_upper")
	// The sensitivity of the gradient method is √(α/(m(2 − αm))).
	clitest.Run(t, Lure, "design -kappa 10 -max-sensitivity 0.1 -method", "param delta = 0.1 in [0, 1/L]"+body).OK("delta = 0.0198", "misses the cap")
	clitest.Run(t, Lure, "design -kappa 10 -method", "param a = 1 in [0, 1]; param delta = 0.01 in [0, a]"+body+":a=0.05").OK("delta = 0.05  (at an end")
	seven := "x = x - (a+b+c+d+e+g+h)*grad(x)"
	for _, name := range strings.Split("abcdegh", "") {
		seven = "param " + name + " = 0.01 in [0, 1]; " + seven
	}
	for method, fragment := range map[string]string{
		"hb":                       "as in hb:alpha=LOW,HIGH",
		"tmm":                      "it has no settings",
		"param delta = 0.1" + body: "no parameter to search",
		seven:                      "at most 6",
		"param a = 0.1 in [0, 1]; x = x - a/(k + 1)*grad(x)":                                     "varies in time",
		"param a = 0.1 in [0, 1]; param b = 0.1 in [0, a]; x = x - (a + b)*grad(x)":              "depends on a",
		"param a = 0.1; param c = 2*a; param b = 0.1 in [0, c]; x = x - (a + b)*grad(x):a=0.0,1": "depends on a",
	} {
		clitest.Run(t, Lure, "design -kappa 10 -method", method).Refused(fragment)
	}
}

func TestSweepOfAFileFollowsKappaAndCanBeMergedAndResumed(t *testing.T) {
	t.Parallel()
	method := testenv.File(t, "mine.lure", "param share = 1\nparam upper = 1\nparam nu = 0\nx = x - share*upper*(1 + nu)/L*grad(x)\n")
	line, path := "sweep -kappa 10,100 -method "+method+":share=0.5,1,upper=1,0.5,nu=0,0.5 -csv", filepath.Join(t.TempDir(), "rates.csv")
	clitest.Run(t, Lure, line, path).OK("converges 16")
	whole := testenv.Read(t, path)
	rows := sweepRows(t, "sweep", path)
	if got := strings.Join(rows[0][8:], " "); got != "kappa nu share param_upper note sweep" || rows[9][6][:5] != "0.995" && rows[9][6][:7] != "0.99499" {
		t.Errorf("the columns are %s, and the ninth row is %q", got, rows[9])
	}
	clitest.Run(t, Lure, "sweep -x share", path, "-o", filepath.Join(t.TempDir(), "rates.svg")).OK()
	testenv.Write(t, path, whole[:len(whole)/2])
	clitest.Run(t, Lure, line, path, "-resume").OK()
	if testenv.Read(t, path) != whole {
		t.Errorf("the resumed table is\n%s", testenv.Read(t, path))
	}
	testenv.Write(t, method, "param share = 1\nparam upper = 1\nparam nu = 0\nx = x - share*upper*(1 - nu)/L*grad(x)\n")
	clitest.Run(t, Lure, line, path, "-resume").Refused("different sweep")
}

func TestADesignOfTypedEquationsCanBePasted(t *testing.T) {
	t.Parallel()
	const text = "param length_of_step = 0.01 in [0, 1/L]; x = x - length_of_step*grad(x)"
	report := clitest.Run(t, Lure, "design -kappa 10 -method", text).OK("-method '" + text + ":length_of_step=0.1'")
	clitest.Run(t, Lure, "rate -kappa 10 -method", strings.Split(report, "'")[1]).OK("≤ 0.900001")
}
