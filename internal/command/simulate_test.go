package command

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/command/terminal"
	"github.com/lureopt/lureopt/internal/testenv"
)

// simulated is the JSON as a script reads it.
type simulated struct {
	Problem struct {
		M, L  float64
		FStar float64 `json:"f_star"`
	}
	Results []struct {
		Method     string
		Steps      int
		Gap, Bound *float64
		Observed   *float64 `json:"observed_rate"`
		Certified  *float64 `json:"certified_rate"`
		Witness    *float64 `json:"witness_rate"`
		ExactMean  *float64 `json:"exact_mean"`
		Diverged   bool
		Adjustment float64
	}
}

func simulateJSON(t *testing.T, line string, extra ...string) simulated {
	t.Helper()
	return clitest.JSON[simulated](clitest.Run(t, Lure, "simulate -json "+line, extra...))
}

func wantSimulated(t *testing.T, what string, got *float64, want, relative float64) {
	t.Helper()
	if got == nil {
		t.Errorf("%s is null, want %g", what, want)
	} else if !(math.Abs(*got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s is %.12g, want %.12g", what, *got, want)
	}
}

// The gap, the mean and the rates were computed with NumPy and CVXOPT.
func TestSimulateValues(t *testing.T) {
	cycle := simulateJSON(t, "-problem cycle -method agd+ -steps 100")
	wantSimulated(t, "f*", &cycle.Problem.FStar, -0.495, 1e-14)
	wantSimulated(t, "the gap", cycle.Results[0].Gap, 0.0003265179785, 1e-9)
	// ‖x*‖² = (n² − 1)/(12n) and A_k = k(k + 3)/4.
	wantSimulated(t, "the bound", cycle.Results[0].Bound, 2*(9999.0/1200)/(100*103.0/4), 1e-12)

	averaged := simulateJSON(t, "-problem synthetic -start optimum -method avaccsgd -noise hessian:tau=1 -steps 100")
	wantSimulated(t, "the exact mean", averaged.Results[0].ExactMean, 0.0831579, 1e-6)

	noisy := simulateJSON(t, "-kappa 10 -method fgm -method rmm:nu=0.55 -steps 300 -noise relative:delta=0.5,direction=along").Results
	wantSimulated(t, "the growth of fgm", noisy[0].Observed, 1.01552, 1e-5)
	wantSimulated(t, "the rate of rmm", noisy[1].Certified, 0.91787, 1e-5)
	if !noisy[0].Diverged || noisy[0].Certified != nil || noisy[1].Diverged {
		t.Errorf("only fgm diverges, and it has no certificate: %+v", noisy)
	}
	if stopped := simulateJSON(t, "-kappa 100 -method primal-dual -tol 1e-6").Results[0]; stopped.Steps > 300 || *stopped.Gap > 1e-6 {
		t.Errorf("stopped after %d steps at the gap %g", stopped.Steps, *stopped.Gap)
	}
}

func TestSimulateShowsNoGuaranteeThatDoesNotApply(t *testing.T) {
	for _, line := range []string{
		"-method fgm -noise gaussian:sigma=0.1",
		"-method fgm -set simplex",
		"-method agd+:restart=1 -noise gaussian:sigma=0.1",
		"-method monotone -delta 0.1",
		"-method mu-agd+:p=2",
		"-problem cycle -method fgm -kappa 4",
		"-problem counterexample -method fgm -kappa 10",
	} {
		if r := simulateJSON(t, "-steps 20 "+line).Results[0]; r.Bound != nil || r.Certified != nil {
			t.Errorf("%s: there is a bound or a certified rate: %+v", line, r)
		}
	}
}

func TestSimulateWitnessAttainsTheLowerBound(t *testing.T) {
	own := testenv.File(t, "own.json", `{"A": [[1.5, -0.5], [1, 0]], "B": ["-1/20", 0], "C": [1.25, -0.25]}`)
	for _, line := range []string{"-kappa 25", "-kappa 25 -steps 20", "-kappa 10 -delta 0.25", "-m 2 -L 7 -noise relative:delta=0.1"} {
		for _, r := range simulateJSON(t, "-problem witness -method hb -method fgm -method tmm "+line, "-method", own).Results {
			wantSimulated(t, r.Method+" with "+line, r.Observed, *r.Witness, 1e-6)
			if r.Diverged != (*r.Witness > 1) {
				t.Errorf("%s with %s: diverged = %v at the rate %g", r.Method, line, r.Diverged, *r.Witness)
			}
		}
	}
	wantSimulated(t, "the growth of hb", simulateJSON(t, "-problem witness -kappa 25 -method hb").Results[0].Observed, 1.08012, 1e-5)
}

func TestSimulateOutputs(t *testing.T) {
	const line = "simulate -problem cycle -dim 8 -method gm -method agd+ -noise gaussian:sigma=0.1 -runs 3 -steps 5 "
	rows := func(flags string) [][]string {
		return testenv.Must(csv.NewReader(strings.NewReader(clitest.Run(t, Lure, line+flags).OK())).ReadAll())
	}
	statistics, each := rows("-csv - -jobs 1"), rows("-csv - -each-run -jobs 3")
	if len(statistics) != 1+2*6 || len(each) != 1+2*3*6 {
		t.Fatalf("the tables have %d and %d rows", len(statistics), len(each))
	}
	total := 0.0
	for _, row := range each {
		gap, _ := strconv.ParseFloat(row[3], 64)
		if row[0] == "agd+" && row[2] == "5" {
			total += gap
		}
	}
	mean, _ := strconv.ParseFloat(statistics[12][5], 64)
	wantSimulated(t, "the last mean", &mean, total/3, 1e-14)

	path := filepath.Join(t.TempDir(), "runs.svg")
	clitest.Run(t, Lure, line+"-o", path).OK("median f − f*", "variance", "Lemma 3.7", "exact mean")
	if drawing, err := os.ReadFile(path); err != nil || !strings.Contains(string(drawing), "bound on the mean") {
		t.Errorf("the figure lacks the bound (%v)", err)
	}
	clitest.Run(t, Lure, "simulate -method gm:alpha=1 -method gm").OK("diverged by step", "0.9")
}

func TestSimulateBlamesRoundingOnlyForRounding(t *testing.T) {
	const blame = "below the rounding error"
	for _, line := range []string{
		"-problem counterexample -kappa 2 -method gm -steps 100", // stopped, under a bound of 1.9e214
		"-problem counterexample -kappa 2 -method gm -steps 12",
		"-dim 1 -method gm:alpha=0.21 -steps 77", // these attain their bounds
		"-dim 1 -method gm:alpha=0.19 -steps 3",
		"-dim 1 -method gm:alpha=0.197 -steps 500",
		"-dim 1 -method gm-fast -steps 31",
	} {
		if report := clitest.Run(t, Lure, "simulate "+line).OK("bound from"); strings.Contains(report, blame) || strings.Contains(report, "exceeds") {
			t.Errorf("%s:\n%s", line, report)
		}
	}
	clitest.Run(t, Lure, "simulate -problem synthetic -dim 4 -method fgm -steps 3000").OK(blame)
}

func TestSimulateWarnsThatAWasAdjusted(t *testing.T) {
	own := testenv.File(t, "own.json", `{"A": [[1.1, -0.1], [1, 0]], "B": [-0.05, 0], "C": [1, 0]}`)
	for _, flags := range []string{"", "-json", "-problem witness", "-problem cycle -json"} {
		r := clitest.Run(t, Lure, "simulate -steps 5 "+flags, "-method", own)
		r.OK()
		if strings.Count(r.Stderr, "one entry of A was changed") != 1 {
			t.Errorf("%q: stderr %q", flags, r.Stderr)
		}
	}
	results := simulateJSON(t, "-steps 5 -method fgm -method", own).Results
	if results[0].Adjustment != 0 || results[1].Adjustment == 0 {
		t.Errorf("the adjustments are %g and %g", results[0].Adjustment, results[1].Adjustment)
	}
}

func TestSimulateRefusals(t *testing.T) {
	for line, want := range map[string]string{
		"-method gm -problem logistic":                                                "-data FILE",
		"-method gm -ridge 1":                                                         "-ridge does not apply",
		"-method gm -problem counterexample -dim 3":                                   "-dim does not apply",
		"-method gm -noise gauss":                                                     "gaussian",
		"-method gm -noise gaussian:sigma=-1":                                         "σ = -1",
		"-method gm -noise gaussian:sigma=x":                                          "sigma",
		"-method gm -noise relative:delta=1,direction=up":                             "along",
		"-method gm -noise bounded:delta=1":                                           "feasible set",
		"-method gm -noise minibatch:size=3":                                          "minibatch",
		"-method gm -set ball:radius=0":                                               "radius 0",
		"-method agd+ -mirror entropy":                                                "-set simplex",
		"-method gm -tol 1e-3":                                                        "duality gap",
		"-method primal-dual -tol 1e-3 -problem counterexample -m 1 -L 25 -delta 0.1": "have noise",
		"-method monotone -tol 1e-3 -set simplex":                                     "over the simplex",
		"-method fgm -problem cycle":                                                  "m = 0",
		"-method gm -steps 0":                                                         "steps",
		"-method gm -runs 1e6 -noise gaussian:sigma=1":                                "limit",
		"-method agd+ -problem witness":                                               "agd+",
		"-method gm -problem witness -noise gaussian:sigma=1":                         "-delta",
		"-method gm -problem witness -delta -1":                                       "-1",
		"-method gm -problem witness -set simplex":                                    "-set does not apply",
	} {
		clitest.Run(t, Lure, "simulate "+line).Refused(want)
	}
	r := clitest.Run(t, Lure, "simulate -problem counterexample -m 5 -L 25 -method primal-dual -tol 1e-3")
	if r.Code != terminal.ExitUsage || !strings.Contains(r.Stderr, "tuned for m = 5, above the problem's m = 1") {
		t.Errorf("exit %d: %s", r.Code, r.Stderr)
	}
}

func TestSimulateOnDataWithAMissingValue(t *testing.T) {
	const line = "-problem logistic -ridge 0.1 -method fgm -steps 5 "
	path := testenv.Case(t, "faults/question-mark.csv")
	clitest.Run(t, Lure, "simulate "+line+"-data", path).Refused("line 7", "-missing drop")
	dropped := simulateJSON(t, line+"-missing drop -data", path)
	wantSimulated(t, "f* without the row", &dropped.Problem.FStar, 0.571302, 1e-6)

	text := testenv.Must(os.ReadFile(path))
	byHand := simulateJSON(t, line+"-data", testenv.File(t, "filled.csv", strings.Replace(string(text), "?", "7.1/6", 1)))
	filled := simulateJSON(t, line+"-missing mean -data", path)
	wantSimulated(t, "f* with the mean", &filled.Problem.FStar, byHand.Problem.FStar, 1e-14)
}

// The optima were computed with NumPy.
func TestSimulateOnData(t *testing.T) {
	heart := simulateJSON(t, "-problem logistic -ridge 0.01 -method fgm -steps 200", "-data", testenv.DataFile(t, "regression/heart_scale"))
	wantSimulated(t, "f* on heart_scale", &heart.Problem.FStar, 0.352282873309, 1e-11)
	if r := heart.Results[0]; !(*r.Observed < *r.Certified && *r.Gap < *r.Bound) {
		t.Errorf("observed %g, certified %g; gap %g, bound %g", *r.Observed, *r.Certified, *r.Gap, *r.Bound)
	}
	if testing.Short() {
		t.Skip("the seizure data takes seconds to read")
	}
	lasso := simulateJSON(t, "-problem least-squares -label y -positive 1 -set l1:radius=1 -method agd+",
		"-data", testenv.DataFile(t, "regression/epileptic_seizure_recognition.csv.zip"))
	wantSimulated(t, "L on the seizure data", &lasso.Problem.L, 9.982955, 1e-7)
	if r := lasso.Results[0]; !(*r.Gap >= 0 && *r.Gap < *r.Bound) {
		t.Errorf("gap %g, bound %g", *r.Gap, *r.Bound)
	}
}
