package command

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/command/terminal"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/sdp"
)

type rateAnswer struct {
	Valid              bool
	Method, Verdict    string
	M, L, Delta, Lower float64
	Upper, Margin      *float64
}

func TestRateAnswers(t *testing.T) {
	t.Parallel()
	got := clitest.JSON[rateAnswer](clitest.Run(t, Lure, "rate -m 2 -L 20 -method RMM:Nu=0.5 -delta 0.25 -json"))
	if got.Method != "rmm:nu=0.5" || got.M != 2 || got.L != 20 || got.Delta != 0.25 || got.Verdict != "converges" || math.Abs(*got.Upper-0.8356545) > 1e-6 || got.Lower > *got.Upper {
		t.Errorf("%+v", got)
	}
	clitest.Run(t, Lure, "rate -kappa 10 -method rmm:nu=0.5 -delta 0.25").OK("≤ 0.835655", "≥ 0.835654")
	clitest.Run(t, Lure, "rate -kappa 25 -method hb -json").OK(`"upper": null`, `"diverges"`)
	clitest.Run(t, Lure, "rate -kappa 25 -method hb -analysis iqc").OK("undecided")
	clitest.Run(t, Lure, "rate -kappa 10 -method gm -check-m 0.5").OK("tuned for F(1, 10)", "F(0.5, 10)", "≤ 0.950001")
	clitest.Run(t, Lure, "rate -kappa 10 -method fgm -lift 0").OK("≤ 0.967", "sector")
}

func TestRateOfAUsersFile(t *testing.T) {
	t.Parallel()
	// fgm at κ = 4, on the state (x, x⁻).
	exact := testenv.File(t, "exact.json", `{"A": [["4/3", "-1/3"], [1, 0]], "B": [[-0.25], [0]], "C": [["4/3", "-1/3"]]}`)
	rounded := testenv.File(t, "rounded.json", `{"A": [[1.3333333333, -0.33333333333], [1, 0]], "B": [-0.25, 0], "C": [1.3333333333, -0.3333333333]}`)
	want := clitest.JSON[rateAnswer](clitest.Run(t, Lure, "rate -kappa 4 -delta 0.1 -json -method fgm"))
	for path, warns := range map[string]bool{exact: false, rounded: true} {
		certificate := filepath.Join(t.TempDir(), "proof.json")
		result := clitest.Run(t, Lure, "rate -kappa 4 -delta 0.1 -json -method", path, "-certificate", certificate)
		if got := clitest.JSON[rateAnswer](result); math.Abs(*got.Upper-*want.Upper) > 1e-6 || strings.Contains(result.Stderr, "pole") != warns {
			t.Errorf("%s: %v with %q, want %v", path, *got.Upper, result.Stderr, *want.Upper)
		}
		clitest.Run(t, Lure, "verify", certificate).OK("valid", "only a label")
	}
}

func TestRateRefusesBadInput(t *testing.T) {
	t.Parallel()
	for line, fragment := range map[string]string{
		"-kappa 10":                                      "-method",
		"-kappa 10 -method fgn":                          `"fgm"`,
		"-kappa 10 -method agd+":                         "lure horizon",
		"-kappa 10 -method ogm":                          "lure horizon",
		"-kappa 10 -method monotone":                     "not a linear",
		"-kappa 10 -method fgm -delta -1":                "δ = -1",
		"-kappa 10 -method fgm -lift 11":                 "11",
		"-kappa 10 -method fgm -tol 1e-20":               "1e-20",
		"-kappa 10 -method fgm -analysis sector -lift 2": "sector",
		"-m 0 -L 1 -method fgm":                          "m = 0",
	} {
		clitest.Run(t, Lure, "rate "+line).Refused(fragment)
	}
	wide := testenv.File(t, "wide.json", `{"A": [[1, 0], [0, 0]], "B": [1, 2, 3], "C": [1, 0]}`)
	clitest.Run(t, Lure, "rate -kappa 10 -method", wide).Refused("3", "2×2")
}

func TestRateWritesItsLMIAndWitness(t *testing.T) {
	t.Parallel()
	for line, proved := range map[string]bool{"-kappa 10 -method fgm -delta 0.1": true, "-kappa 10 -method hb": true, "-kappa 25 -method hb": false} {
		lmi, picture := filepath.Join(t.TempDir(), "rate.dat-s"), filepath.Join(t.TempDir(), "witness.svg")
		got := clitest.JSON[rateAnswer](clitest.Run(t, Lure, "rate -json "+line, "-sdpa", lmi, "-o", picture))
		problem := testenv.Must(sdp.ReadSDPA(strings.NewReader(testenv.Read(t, lmi))))
		result, err := new(sdp.Solver).Solve(t.Context(), problem, sdp.Options{Tolerance: 1e-11})
		if err != nil || *got.Margin > 0 != proved || math.Abs(result.Objective+*got.Margin) > 1e-9 {
			t.Errorf("%s: the margin is %g, and the file's value %g (%v)", line, *got.Margin, result.Objective, err)
		}
		want := "level curves of f"
		if line == "-kappa 10 -method hb" { // a sum of spirals, whose second plane has this axis
			want = "y₄"
		}
		if drawn, err := os.ReadFile(picture); err != nil || !strings.Contains(string(drawn), want) {
			t.Errorf("%s: the figure lacks %q (%v)", line, want, err)
		}
	}
}

func TestVerify(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "proof.json")
	want := clitest.JSON[rateAnswer](clitest.Run(t, Lure, "rate -kappa 10 -method fgm -delta 0.4 -check-L 10.5 -json -certificate", path))
	if got := clitest.JSON[rateAnswer](clitest.Run(t, Lure, "verify -json", path)); !got.Valid || *got.Upper != *want.Upper || got.Lower != want.Lower || got.L != 10.5 {
		t.Errorf("verify gives %+v, and rate gave %+v", got, want)
	}
	text := testenv.Must(os.ReadFile(path))
	for _, c := range [][3]string{
		{`"fgm"`, `"tmm"`, "not those of tmm"},
		{`"fgm"`, `"other.json"`, "said to be built in"},
		{`"delta": 0.4`, `"delta": 0.41`, "not positive definite"},
		{`"witness"`, ``, "JSON"},
	} {
		forged := testenv.File(t, "forged.json", strings.Replace(string(text), c[0], c[1], 1))
		result := clitest.Run(t, Lure, "verify -json", forged)
		if result.Code != terminal.ExitFailure || !strings.Contains(result.Stdout, `"valid": false`) || !strings.Contains(result.Stderr, c[2]) {
			t.Errorf("%s for %s: exit %d, %s%s", c[1], c[0], result.Code, result.Stdout, result.Stderr)
		}
	}
	clitest.Run(t, Lure, "verify", filepath.Join(t.TempDir(), "absent.json")).Refused("absent.json")
}
