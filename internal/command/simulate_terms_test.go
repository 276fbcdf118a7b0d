package command

import (
	"math"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
)

type termsSimulation struct {
	Problem struct {
		FStar   *float64 `json:"f_star"`
		Measure string
	}
	Results []struct {
		Method    string
		Gap       float64
		Observed  float64 `json:"observed_rate"`
		Certified float64 `json:"certified_rate"`
		Witness   float64 `json:"witness_rate"`
	}
}

// The columns are orthonormal in the mean, so the LASSO is a soft threshold of (2, 0.25).
func TestSimulateALasso(t *testing.T) {
	t.Parallel()
	data := testenv.File(t, "data.csv", "a,b,y\n1,1,2.25\n1,-1,1.75\n-1,1,-1.75\n-1,-1,-2.25\n")
	got := clitest.JSON[termsSimulation](clitest.Run(t, Lure, "simulate "+
		"-problem least-squares -l1 0.5 -method proximal-gradient -method fista -method admm -method davis-yin -json -data", data))
	if want := (0.5*0.5+0.25*0.25)/2 + 0.5*1.5; math.Abs(*got.Problem.FStar-want) > 1e-14 {
		t.Errorf("f* = %v, want %v", *got.Problem.FStar, want)
	}
	for _, result := range got.Results {
		if math.Abs(result.Gap) > 1e-14 {
			t.Errorf("%+v", result)
		}
	}
}

func TestSimulateAnOperator(t *testing.T) {
	t.Parallel()
	got := clitest.JSON[termsSimulation](clitest.Run(t, Lure, "simulate "+"-problem operator -kappa 4 -method gm:alpha=0.0625 -json"))
	if want := math.Sqrt(1 - 1.0/16); got.Problem.FStar != nil || got.Problem.Measure != "distance" || math.Abs(got.Results[0].Observed-want) > 1e-4 {
		t.Errorf("%+v, want the rate %v", got, want)
	}
}

func TestSimulateRefusesTermsThatDoNotFit(t *testing.T) {
	t.Parallel()
	clitest.Run(t, Lure, "simulate "+"-l1 1 -method fgm").Refused("fgm", "such as fista")
	clitest.Run(t, Lure, "simulate "+"-l1 -1 -method fista").Refused("-l1", "between 0 and")
	clitest.Run(t, Lure, "simulate "+"-l1 1 -set simplex -method fista").Refused("-l1", "-set")
	clitest.Run(t, Lure, "simulate "+"-problem operator -dim 3 -method optimistic").Refused("even")
	clitest.Run(t, Lure, "simulate "+"-method", "x = x - grad(x)/(L*(k - 5)^2)").Refused("zero")
}

// On the diagonal quadratic with no second term, each of these is worst at an end of the spectrum.
func TestSimulateCertifiesSeveralTerms(t *testing.T) {
	t.Parallel()
	got := clitest.JSON[termsSimulation](clitest.Run(t, Lure, "simulate "+"-set box:lo=-2,hi=2 -method proximal-gradient -method douglas-rachford -json"))
	for i, want := range []float64{0.9, math.Sqrt(10) / (1 + math.Sqrt(10))} {
		if r := got.Results[i]; math.Abs(r.Observed-want) > 1e-6 || math.Abs(r.Certified-want) > 1e-6 {
			t.Errorf("%+v, want %v", r, want)
		}
	}
}

func TestSimulateTheWitnessOfSeveralCalls(t *testing.T) {
	t.Parallel()
	for name, flags := range map[string]string{
		"two-steps": "-delta 0.05", "lookahead": "-delta 0.05", "douglas-rachford": "", "admm": "", "davis-yin": "-kappa 2", "optimistic": "",
		"proximal-point": "-m 1", "douglas-rachford-operators": "", "proximal-momentum": "-steps 200",
	} {
		got := clitest.JSON[termsSimulation](clitest.Run(t, Lure, "simulate "+"-problem witness -json "+flags+" -method", testenv.Case(t, "methods/"+name+".lure")))
		if r := got.Results[0]; math.Abs(r.Observed-r.Witness) > 1e-4 || r.Witness == 0 {
			t.Errorf("%s: %+v", name, r)
		}
	}
}
