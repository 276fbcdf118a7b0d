package rmmtune

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/command/terminal"
)

// requireFields checks JSON fields by name, each to within the tolerance.
func requireFields(t *testing.T, line string, tolerance float64, want map[string]float64) map[string]any {
	t.Helper()
	got := clitest.JSON[map[string]any](clitest.Run(t, Command, line+" -json"))
	for key, value := range want {
		if x, ok := got[key].(float64); !ok || math.Abs(x-value) > tolerance {
			t.Errorf("%s: %s = %v, want %v", line, key, got[key], value)
		}
	}
	return got
}

// The parameters were computed with SymPy, and the rates and limits with CVXOPT.
func TestTunings(t *testing.T) {
	paper := map[string]float64{"kappa": 10, "m": 1, "L": 10, "nu": 0.5, "rho": 0.7617529709, "alpha": 0.1, "beta": 0.4911339551, "gamma": 0.4911339551, "lambda": 8.8087648546}
	if got := requireFields(t, "-kappa 10 -nu 0.5", 1e-10, paper); got["rate"] != nil || got["delta"] != nil {
		t.Errorf("without -delta there is a rate: %v", got)
	}
	requireFields(t, "--kappa=10 -rho 0.7617529709193765", 1e-10, paper)
	requireFields(t, "-m 2 -kappa 10 -nu 1/2", 5e-6, map[string]float64{"L": 20, "alpha": 0.05, "delta_max": 0.50447})
	requireFields(t, "-kappa 10 -nu 0.5 -delta 0.25", 1e-6, map[string]float64{"delta": 0.25, "rate": 0.835654, "rate_lower": 0.835654})
	requireFields(t, "-kappa 10 -delta 0.25", 5e-5, map[string]float64{"nu": 0.3341, "rate": 0.81691})
	requireFields(t, "-kappa 1 -nu 0.5", 1e-6, map[string]float64{"rho": 0, "alpha": 1, "beta": 0, "gamma": 0, "delta_max": 1})
}

func TestNoGuaranteeIsAnAnswer(t *testing.T) {
	for _, line := range []string{"-kappa 10 -nu 0 -delta 0.25", "-kappa 10 -delta 1", "-kappa 10 -nu 0 -check-L 12"} {
		got := requireFields(t, line, 0, nil)
		if rate, present := got["rate"]; !present || rate != nil || got["verdict"] != "diverges" {
			t.Errorf("%s: %v", line, got)
		}
		clitest.Run(t, Command, line).OK("diverges")
	}
}

// At its largest ν the method is the gradient method with step 1/10.
func TestAnotherClass(t *testing.T) {
	requireFields(t, "-kappa 10 -nu 0.95 -check-m 0.5", 1e-6, map[string]float64{"m": 1, "rho": 0.9, "check_m": 0.5, "check_L": 10, "rate": 0.95})
	requireFields(t, "-kappa 10 -nu 0.95 -check-L 16", 1e-6, map[string]float64{"rate": 0.9, "delta_max": 0.25})
}

// The gradient method's sensitivity is √(α/(m(2 − αm))).
func TestSensitivity(t *testing.T) {
	want := math.Sqrt(0.1 / 1.9)
	requireFields(t, "-kappa 10 -nu 0.95", 1e-6, map[string]float64{"sensitivity_upper": want, "sensitivity_lower": want})
}

func TestReports(t *testing.T) {
	clitest.Run(t, Command, "-kappa 10 -nu 0.5").OK("0.7617529709", "0.4911339551", "0.50447", "grad(y)", "GM", "FGM", "TMM", "iterations per digit")
	clitest.Run(t, Command, "-kappa 10").OK("ν = 0.1 ", "ν = 0.95 ")
	if got := clitest.JSON[struct{ Tunings []struct{ Nu float64 } }](clitest.Run(t, Command, "-kappa 2 -json")).Tunings; len(got) != 9 || got[8].Nu != 0.75 {
		t.Errorf("the trade-off at κ = 2 is %v", got)
	}
	if table := clitest.Run(t, Command, "-kappa 10 -nu 0.5 -csv -").OK("alpha,beta,gamma"); strings.Count(table, "\n") != 2 {
		t.Errorf("the table is %q", table)
	}
	path := filepath.Join(t.TempDir(), "rates.svg")
	clitest.Run(t, Command, "-kappa 10 -nu 0.5 -o", path).OK()
	if picture, err := os.ReadFile(path); err != nil || !strings.Contains(string(picture), "RMM, ν = 0.5") {
		t.Errorf("the figure lacks the tuning: %v", err)
	}
}

func TestBadInput(t *testing.T) {
	for line, fragment := range map[string]string{
		"-kappa 0.5 -nu 0.5":            "0.5",
		"-kappa NaN -nu 0.5":            "NaN",
		"-kappa 10 -nu 0.96":            "0.95",
		"-kappa 10 -nu −0.1":            "-0.1",
		"-kappa 10 -nu 0,5":             "0,5",
		"-kappa 10 -rho 0.5":            "0.683772",
		"-kappa 10 -delta -0.1":         "-0.1",
		"-kappa 10 -nu 0.5 -rho 0.8":    "-rho",
		"-kappa 10 -nu 0.5 -check-m 11": "-check-m",
		"-kappa 10 -tol 0":              "-tol",
		"-nu 0.5":                       "-kappa",
	} {
		clitest.Run(t, Command, line).Refused(fragment)
	}
}

func TestTheTableHasTheTrueRateUnlessAnAnalysisIsNamed(t *testing.T) {
	clitest.Run(t, Command, "-kappa 10 -nu 0.5").OK("[0.751281, 0.751282]")
	clitest.Run(t, Command, "-kappa 10 -nu 0.5 -analysis iqc").OK("[0.683772, 0.751822]")
}

func BenchmarkTable(b *testing.B) {
	for _, line := range []string{"-kappa 10 -nu 0.5", "-kappa 1e8 -nu 0.2 -analysis auto"} {
		b.Run(line, func(b *testing.B) {
			for b.Loop() {
				if err := terminal.Answer(b.Context(), Command, strings.Fields(line), io.Discard, io.Discard); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
