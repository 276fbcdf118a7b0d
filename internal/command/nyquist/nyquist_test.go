package nyquist

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
)

type answer struct {
	Methods []struct{ Upper *float64 }
	Curves  []struct {
		Method, Stability string
		Rho               float64
		Nu, Upper         *float64
		Certified         bool
	}
}

// curves returns a line for each curve of a run with -json.
func curves(t *testing.T, line string, extra ...string) []string {
	t.Helper()
	var lines []string
	for _, c := range clitest.JSON[answer](clitest.Run(t, Command, line+" -json", extra...)).Curves {
		nu := "null"
		if c.Nu != nil {
			nu = fmt.Sprintf("%.8f", *c.Nu)
		}
		if c.Certified != (c.Upper != nil && *c.Upper-c.Rho < 1e-30) {
			t.Errorf("%s: certified %t, but upper is %v", line, c.Certified, c.Upper)
		}
		lines = append(lines, fmt.Sprintf("%s %.9f %s %s %t", c.Method, c.Rho, nu, c.Stability, c.Certified))
	}
	return lines
}

// The values for fgm and hb were computed with SymPy and NumPy; the rest are closed forms.
func TestJSON(t *testing.T) {
	for line, want := range map[string][]string{
		"-kappa 10 -nu 0.5":                                  {"rmm:nu=0.5 0.761752971 0.50000000 marginal true"},
		"-kappa 10 -nu 1/2 -rho 0.7617529709":                {"rmm:nu=0.5 0.761752971 0.50000000 marginal false"},
		"-kappa 10 -nu 1/2 -rho 0.7617529709193765":          {"rmm:nu=0.5 0.761752971 0.50000000 marginal true"},
		"-kappa 10 -method gm:alpha=0.099999999995 -rho 0.9": {"gm:alpha=0.099999999995 0.900000000 0.95000000 marginal false"},
		"-m 2 -L 20 -method GM-fast -iqc Sector":             {"gm-fast 0.818181818 0.00000000 marginal true"},
		"-kappa 1 -method tmm":                               {"tmm 0.000000000 1.00000000 marginal true"},
		"-kappa 2 -method gm:alpha=1 -iqc sector":            {"gm:alpha=1 1.000000000 0.00000000 stable false"},
		"-kappa 4 -method rhb:rho=0.5 -rho 0.5":              {"rhb:rho=0.5 0.500000000 null marginal false"},
		"-kappa 10 -method gm -iqc sector -rho 0.9,0.8": {
			"gm 0.800000000 -8.00000000 unstable false", "gm 0.900000000 0.50000000 marginal true",
		},
		"-kappa 10 -method fgm -method hb -rho 0.8": {
			"fgm 0.800000000 0.52326056 stable true", "hb 0.800000000 -0.12124318 stable false",
		},
	} {
		if got := strings.Join(curves(t, line), "\n"); !strings.HasPrefix(got, strings.Join(want, "\n")) {
			t.Errorf("%s gives\n%s\nwant it to start with %q", line, got, want)
		}
	}
}

func TestSlowerRates(t *testing.T) {
	for _, rho := range []float64{0, 1e-9, 0.5, 0.76, 0.9, 0.99995, 1 - 1e-12} {
		last := rho
		for _, next := range append(slowerRates(rho), 1) {
			if !(next > last) {
				t.Errorf("slower than %v: %v", rho, slowerRates(rho))
			}
			last = next
		}
	}
}

func TestReport(t *testing.T) {
	clitest.Run(t, Command, "-kappa 10 -method fgm -nu 0,0.5").OK("fgm: the fastest certified rate is 0.7518212309", "rmm:nu=0:", "0.50000000  marginal")
	clitest.Run(t, Command, "-kappa 25 -method hb").OK("no rate below 1 is certified", "right half-plane")
	clitest.Run(t, Command, "-kappa 10 -method gm:alpha=3").OK("does not converge", "outside the circle")
}

func TestFullPrintsItsLags(t *testing.T) {
	clitest.Run(t, Command, "-kappa 10 -method fgm -iqc full").OK("fastest certified rate is 0.75128", "-1: ", "+18: ")
	clitest.Run(t, Command, "-kappa 10 -method fgm -iqc full -rho 0.7513 -json").OK(`"certified": true`, `"lag": -1`)
}

func TestARateJustBelowTheTruthIsNotCertified(t *testing.T) {
	clitest.Run(t, Command, "-kappa 10 -method gm:alpha=0.099999999995 -rho 0.9").OK("no, but 0.9000000001 is")
}

func TestAnAdjustedMatrixIsReported(t *testing.T) {
	method := testenv.File(t, "mine.json", `{"A": [[1.1, -0.1], [1, 0]], "B": [-0.1, 0], "C": [1, 0]}`)
	result := clitest.Run(t, Command, "-kappa 10 -json -method", method)
	result.OK(`"adjustment"`)
	if !strings.Contains(result.Stderr, "one entry of A was changed") {
		t.Errorf("the warnings are %q", result.Stderr)
	}
}

func TestHelpExamplesRun(t *testing.T) {
	t.Chdir(filepath.Dir(testenv.File(t, "mine.json", `{"A": [[1]], "B": ["-1/50"], "C": [1]}`)))
	for _, example := range help.Examples {
		clitest.Run(t, Command, strings.TrimPrefix(example, help.Name)).OK()
	}
}

func TestCSV(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(clitest.Run(t, Command, "-kappa 10 -method gm -rho 0.9 -csv -").OK())).ReadAll()
	if err != nil || strings.Join(rows[0], ",") != "method,rho,nu,stability,certified,omega,re,im" || len(rows) < 500 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	for _, row := range rows[1:] {
		re, err := strconv.ParseFloat(row[6], 64)
		if atPole := row[5] == "0"; atPole && row[6]+row[7] != "" || !atPole && (err != nil || math.Abs(re+0.95) > 1e-12) {
			t.Fatalf("%q is off the line Re F = −0.95", row)
		}
	}
}

func TestNameStaysText(t *testing.T) {
	method := testenv.File(t, "mine.json", `{"name": "=a<b> & $c$", "A": [[1]], "B": [-0.1], "C": [1]}`)
	picture := filepath.Join(t.TempDir(), "curves.svg")
	clitest.Run(t, Command, "-kappa 10 -csv - -method", method, "-o", picture).OK("\n'=a<b> & $c$,")
	if content, err := os.ReadFile(picture); err != nil || !strings.Contains(string(content), ">=a&lt;b&gt; &amp; $c$</text>") {
		t.Errorf("the figure lacks the name: %v", err)
	}
}

func TestRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, fragment := range map[string]string{
		"-kappa 10":                             "-method",
		"-method gm":                            "-kappa",
		"-kappa 0.5 -method gm":                 "at least 1",
		"-kappa NaN -method gm":                 "NaN",
		"-kappa 10 -nu 1":                       "0.95",
		"-kappa 10 -nu 0,5":                     "0,5",
		"-kappa 10 -nu 0:0.9:37":                "at most 36",
		"-kappa 10 -method fmg":                 "fgm",
		"-kappa 10 -method agd+":                "lure horizon",
		"-kappa 10 -method gm -rho 1.5":         "at most 1",
		"-kappa 10 -method gm -rho 0 -o a.png":  "above 0",
		"-kappa 10 -method gm -rho 0.1:1:1001":  "at most 1000",
		"-kappa 10 -method gm -iqc popov":       "sector",
		"-kappa 10 -method gm -o a.gif":         "svg",
		"-kappa 10 -method gm -o nowhere/a.png": "nowhere",
	} {
		clitest.Run(t, Command, line).Refused(fragment)
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("%s was left behind", left[0].Name())
	}
}
