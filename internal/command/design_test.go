package command

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
)

// designAnswer is what scripts read of design, rate, verify and sensitivity.
type designAnswer struct {
	Alpha, Beta, Gamma, Delta, Lower float64
	Upper                            *float64
	Verdict                          string
	SensitivityUpper                 float64 `json:"sensitivity_upper"`
	Rivals                           []struct {
		Name        string
		Upper, Gain *float64
	}
}

func TestDesignSavesWhatRateAndVerifyConfirm(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("a search takes a thousand solves")
	}
	method, certificate := filepath.Join(t.TempDir(), "method.json"), filepath.Join(t.TempDir(), "proof.json")
	design := clitest.JSON[designAnswer](clitest.Run(t, Lure, "design -m 2 -L 20 -delta 0.5 -json", "-save", method, "-certificate", certificate))
	// Nelder–Mead on the papers' LMI, computed with CVXOPT, finds 0.88562 at αm = 0.07882, β = 0.61551, γ = 0.78088.
	if *design.Upper > 0.88562 || math.Abs(2*design.Alpha-0.07882)+math.Abs(design.Beta-0.61551)+math.Abs(design.Gamma-0.78088) > 0.01 {
		t.Errorf("the design is %+v, with the rate %v", design, *design.Upper)
	}
	for _, again := range []clitest.Result{
		clitest.Run(t, Lure, "rate -m 2 -L 20 -delta 0.5 -json -method", method),
		clitest.Run(t, Lure, "verify -json", certificate),
	} {
		if got := clitest.JSON[designAnswer](again); *got.Upper != *design.Upper || got.Lower != design.Lower {
			t.Errorf("the design has [%v, %v], but its file gives %s", design.Lower, *design.Upper, again.Stdout)
		}
	}
	rmm, fgm := design.Rivals[0], design.Rivals[1]
	if want := 1 - math.Log(*rmm.Upper)/math.Log(*design.Upper); rmm.Name != "rmm" || want < 0.1 || math.Abs(*rmm.Gain-want) > 1e-12 {
		t.Errorf("the gain over %s is %v, want %v", rmm.Name, *rmm.Gain, want)
	}
	if fgm.Upper != nil || fgm.Gain != nil {
		t.Error("FGM diverges, but has a rate or a gain")
	}
}

func TestDesignReports(t *testing.T) {
	t.Parallel()
	for line, fragments := range map[string][]string{
		"-kappa 100":                            {"-method momentum:alpha=0.019", "0.900001]", "best RMM", "FGM", "search is local"},
		"-kappa 100 -max-sensitivity 5":         {"sensitivity ≤ 5", "best RAM", "search is local"},
		"-kappa 10 -delta 1":                    {"Nothing is designed", "No method converges"},
		"-kappa 10 -delta 0.0,1.5":              {"0.683773]", "diverges", "No method converges", "search is local"},
		"-kappa 10 -max-sensitivity 1e1,1e2":    {"cap", "best RAM (gain)"},
		"-kappa 10 -delta 1 -max-sensitivity 1": {"No method converges"},
	} {
		if text := clitest.Run(t, Lure, "design "+line).OK(fragments...); strings.Contains(strings.ToLower(text), "optim") {
			t.Errorf("%s speaks of an optimum:\n%s", line, text)
		}
	}
	if got := clitest.JSON[designAnswer](clitest.Run(t, Lure, "design -kappa 10 -delta 2 -json")); got.Upper != nil || got.Verdict != "diverges" {
		t.Errorf("under δ = 2 the answer is %+v", got)
	}
}

func TestDesignListIsTheSameForAnyJobs(t *testing.T) {
	t.Parallel()
	const line = "design -kappa 10 -analysis iqc -delta 0.2,0.0,1.0 -csv -"
	text := clitest.Run(t, Lure, line+" -jobs 1").OK()
	if other := clitest.Run(t, Lure, line+" -jobs 3").OK(); other != text {
		t.Errorf("one job gives\n%s\nand three give\n%s", text, other)
	}
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) != 4 || strings.Join(rows[0], " ") != "m L delta alpha beta gamma upper lower verdict rmm_upper fgm_upper" {
		t.Fatalf("the table is %q (%v)", rows, err)
	}
	if rows[1][2] != "0.2" || rows[3][6] != "" || rows[3][8] != "diverges" {
		t.Errorf("the rows are %q", rows[1:])
	}
	clitest.Run(t, Lure, "sweep -analysis iqc -csv - -from", testenv.File(t, "designs.csv", text)).OK(rows[1][6], rows[2][6])
}

func TestDesignListOfCaps(t *testing.T) {
	t.Parallel()
	list := clitest.JSON[struct{ Designs []designAnswer }](clitest.Run(t, Lure, "design -kappa 4 -max-sensitivity 10:20:2 -json"))
	if len(list.Designs) != 2 {
		t.Fatalf("there are %d designs", len(list.Designs))
	}
	for _, d := range list.Designs {
		if math.Abs(*d.Upper-0.5) > 1e-6 || !(d.SensitivityUpper > 0 && d.SensitivityUpper < 10) {
			t.Errorf("a loose cap gives %+v, with the rate %v, want 1 − 1/√κ", d, *d.Upper)
		}
	}
}

func TestDesignDraws(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("the curves take thousands of solves")
	}
	for line, labels := range map[string][]string{
		"-delta 0:1:2 -analysis iqc": {"frontier", "designed method", "RMM, best ν", "FGM", "GM, α = 1/L"},
		"-max-sensitivity 10:20:2":   {"frontier", "best RAM", "cap on the sensitivity"},
		"-max-sensitivity 10":        {"designed method", "best RAM"},
	} {
		path := filepath.Join(t.TempDir(), "frontier.svg")
		clitest.Run(t, Lure, "design -kappa 10 "+line, "-o", path).OK()
		svg, err := os.ReadFile(path)
		for _, label := range labels {
			if !strings.Contains(string(svg), label) {
				t.Errorf("%s: the figure lacks %q (%v)", line, label, err)
			}
		}
	}
}

func TestDesignRefusals(t *testing.T) {
	t.Parallel()
	for line, fragment := range map[string]string{
		"-delta 0.1":                                        "-kappa",
		"-kappa 10 -delta 0.1,-0.2":                         "δ = -0.2",
		"-kappa 10 -delta 0:1:1001":                         "at most 1000",
		"-kappa 10 -max-sensitivity 0":                      "must be positive",
		"-kappa 10 -max-sensitivity -1":                     "cap -1",
		"-m 2 -L 20 -max-sensitivity 1e-9":                  "5e-06",
		"-kappa 10 -delta 0:0.5:3 -max-sensitivity 0.1:1:3": "only one of them",
		"-kappa 10 -delta 0:0.5:3 -save -":                  "one method",
		"-kappa 10 -delta 0:0.5:3 -certificate -":           "one method",
	} {
		clitest.Run(t, Lure, "design "+line).Refused(fragment)
	}
}
