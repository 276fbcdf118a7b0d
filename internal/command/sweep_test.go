package command

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/command/terminal"
	"github.com/lureopt/lureopt/internal/testenv"
)

// smallSweep has 12 points: α = 0 is invalid, α = 0.25 diverges, and the rest converge.
const smallSweep = "sweep -analysis iqc -kappa 10 -method gm:alpha=0,0.05,0.1,0.25 -delta 0:0.2:3 "

func sweepRows(t *testing.T, line string, extra ...string) [][]string {
	t.Helper()
	return testenv.Must(csv.NewReader(strings.NewReader(clitest.Run(t, Lure, line, append(extra, "-csv", "-")...).OK())).ReadAll())
}

func TestSweepTable(t *testing.T) {
	rows := sweepRows(t, smallSweep)
	if got := strings.Join(rows[0], " "); got != "index method m L delta upper lower verdict alpha note sweep" || len(rows) != 13 {
		t.Fatalf("%d rows under the header %s", len(rows)-1, got)
	}
	for i, row := range rows[1:] {
		alpha, delta := []float64{0, 0.05, 0.1, 0.25}[i/3], float64(i%3)/10
		if got, want := strings.Join(row[:5], " "), fmt.Sprintf("%d gm:alpha=%g 1 10 %g", i, alpha, delta); got != want {
			t.Errorf("row %q, want %q", got, want)
		}
		rho := max(1-alpha*(1-delta), 10*alpha*(1+delta)-1) // on the worst quadratic
		upper, _ := strconv.ParseFloat(row[5], 64)
		lower, _ := strconv.ParseFloat(row[6], 64)
		switch {
		case alpha == 0 && row[5]+row[6]+row[7] == "invalid" && strings.Contains(row[9], "α = 0"):
		case rho > 1 && row[5] == "" && math.Abs(lower-rho) < 1e-9 && row[7] == "diverges":
		case rho < 1 && lower <= upper && math.Abs(lower-rho) < 1e-9 && upper < rho+1e-6 && row[7] == "converges":
		default:
			t.Errorf("row %q, want the rate %v", row, rho)
		}
	}
	if one, many := clitest.Run(t, Lure, smallSweep+"-csv - -jobs 1"), clitest.Run(t, Lure, smallSweep+"-csv - -jobs 7"); one.OK() != many.OK() || !strings.Contains(one.Stderr, "3 of 12 points are invalid") {
		t.Errorf("-jobs changes the table, or the warning is %q", one.Stderr)
	}
}

func TestSweepSensitivity(t *testing.T) {
	const line = "sweep -kappa 10 -method gm:alpha=0,0.05,0.1,0.25 -sensitivity"
	rows := sweepRows(t, line)
	if got := strings.Join(rows[0][7:10], " "); got != "verdict sensitivity_upper sensitivity_lower" || rows[1][8]+rows[1][9]+rows[4][8]+rows[4][9] != "" {
		t.Fatalf("table %q", rows)
	}
	for i, alpha := range []float64{0.05, 0.1} {
		want := math.Sqrt(alpha / (2 - alpha)) // closed form, on the quadratic of curvature m = 1
		upper, _ := strconv.ParseFloat(rows[i+2][8], 64)
		lower, _ := strconv.ParseFloat(rows[i+2][9], 64)
		if math.Abs(lower-want) > 1e-9 || upper < lower || upper > want*(1+1e-5) {
			t.Errorf("α = %g: sensitivity in [%v, %v], want %v", alpha, lower, upper, want)
		}
	}
	whole := clitest.Run(t, Lure, line+" -csv -").OK()
	path := testenv.File(t, "rows.csv", whole)
	clitest.Run(t, Lure, line+" -resume -json -csv", path, "-o", path+".svg").OK(`"sensitivity_upper":0.16`)
	if clitest.Run(t, Lure, "sweep -csv -", path).OK() != whole || !strings.Contains(testenv.Read(t, path+".svg"), "sensitivity") {
		t.Error("the sensitivities are not read back, or not drawn")
	}
}

func TestSweepReports(t *testing.T) {
	clitest.Run(t, Lure, smallSweep).OK("gm:alpha=0.25", "converges 6, undecided 0, diverges 3, invalid 3", "by gm:alpha=0.1 on F(1, 10) with δ = 0")
	type result struct {
		Points int
		Rows   []struct {
			Index        int
			Upper, Lower *float64
		}
	}
	long := clitest.JSON[result](clitest.Run(t, Lure, "sweep -analysis iqc -kappa 10 -method gm:alpha=0:45:451 -json"))
	if rows := long.Rows; long.Points != 451 || rows[450].Index != 450 || rows[0].Lower != nil || *rows[1].Upper > 0.900001 || rows[450].Upper != nil {
		t.Errorf("JSON of %d points, %d rows", long.Points, len(rows))
	}
	if empty := clitest.JSON[result](clitest.Run(t, Lure, "sweep -kappa 10 -method gm -shard 2/2 -json")); len(empty.Rows) != 0 {
		t.Errorf("an empty shard has %d rows", len(empty.Rows))
	}
}

func TestSweepResumesAfterAnyByte(t *testing.T) {
	whole := clitest.Run(t, Lure, smallSweep+"-csv -").OK()
	path := filepath.Join(t.TempDir(), "rows.csv")
	clitest.Run(t, Lure, smallSweep+"-resume -csv", path).OK()
	cuts := []int{0, len(whole) - 1, len(whole), strings.Index(whole, "\n") + 1}
	for cut := 5; cut < len(whole); cut += 97 {
		cuts = append(cuts, cut)
	}
	for i, cut := range cuts {
		testenv.Write(t, path, whole[:cut]+strings.Repeat("\x00", i%2*1e5))
		clitest.Run(t, Lure, smallSweep+"-resume -csv", path).OK("12 of 12 points")
		if got := testenv.Read(t, path); got != whole {
			t.Fatalf("resumed after %d bytes:\n%s", cut, got)
		}
	}
}

func TestSweepResumesAfterInterrupt(t *testing.T) {
	const line = "sweep -analysis iqc -kappa 10 -method gm:alpha=1:2:500 -csv"
	path := filepath.Join(t.TempDir(), "rows.csv")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if err := terminal.Answer(ctx, Lure, append(strings.Fields(line), path, "-json"), midway(cancel), io.Discard); err == nil || !strings.Contains(err.Error(), "-resume") {
		t.Fatalf("error %v, want advice to resume", err)
	}
	clitest.Run(t, Lure, line, path).Refused("holds 200 of this sweep's 500 rows")
	clitest.Run(t, Lure, line, path, "-resume").OK()
	if testenv.Read(t, path) != clitest.Run(t, Lure, line, "-").OK() {
		t.Error("the resumed file differs from an unbroken run")
	}
}

func TestSweepGuardsOtherTables(t *testing.T) {
	whole := clitest.Run(t, Lure, smallSweep+"-csv -").OK()
	path := testenv.File(t, "rows.csv", whole)
	for _, line := range []string{
		smallSweep + "-tol 1e-5", smallSweep + "-lift 2", smallSweep + "-sensitivity",
		strings.Replace(smallSweep, "iqc", "sector", 1), strings.Replace(smallSweep, "0.25", "0.26", 1), smallSweep + "-method fgm",
	} {
		clitest.Run(t, Lure, line+" -resume -csv", path).Refused("different sweep")
	}
	clitest.Run(t, Lure, smallSweep+"-shard 1/3 -resume -csv", path).Refused("another -shard")
	clitest.Run(t, Lure, smallSweep+"-resume -csv", testenv.File(t, "a", strings.Replace(whole, ",10,0.1,", ",10,0.3,", 1))).Refused("line 3 is damaged")
	clitest.Run(t, Lure, smallSweep+"-resume -csv", testenv.File(t, "a", "notes")).Refused("not a table")

	if again := clitest.Run(t, Lure, smallSweep+"-csv", path); again.Code != 0 || strings.Contains(again.Stderr, "kept") || testenv.Read(t, path) != whole {
		t.Errorf("running the same sweep again: %s", again.Stderr)
	}
	other := clitest.Run(t, Lure, "sweep -kappa 2 -method gm -csv", path)
	other.OK()
	if !strings.Contains(other.Stderr, "rows.csv.~1~") || testenv.Read(t, path+".~1~") != whole || strings.Count(testenv.Read(t, path), "\n") != 2 {
		t.Errorf("the old rows are not kept: %s", other.Stderr)
	}
}

func TestSweepShardsMerge(t *testing.T) {
	line := smallSweep + "-method " + testenv.File(t, "m.json", `{"name": "=<a&b>, \"$x\"", "A": 1, "B": -0.1, "C": 1}`)
	if strings.Count(line, " ") != strings.Count(smallSweep, " ")+1 {
		t.Skip("the temporary folder has a space in its name")
	}
	whole := clitest.Run(t, Lure, line+" -csv -").OK(`"'=<a&b>, ""$x"""`)
	for _, count := range []int{4, 16} { // one of 16 is empty
		var paths []string
		joined := ""
		for i := count; i >= 1; i-- {
			part := clitest.Run(t, Lure, fmt.Sprintf("%s -shard %d/%d -csv -", line, i, count)).OK()
			paths, joined = append(paths, testenv.File(t, "part.csv", part)), joined+part
		}
		for _, given := range [][]string{paths, append(paths, paths[0]), {testenv.File(t, "joined.csv", "\ufeff"+strings.ReplaceAll(joined, "\n", "\r\n"))}} {
			if got := clitest.Run(t, Lure, "sweep -csv -", given...).OK(); got != whole {
				t.Errorf("%d shards merge to\n%s", count, got)
			}
		}
		clitest.Run(t, Lure, "sweep -csv -", paths[2:]...).Refused("rows are missing")
	}
	saved := testenv.File(t, "whole.csv", whole)
	clitest.Run(t, Lure, "sweep", saved, testenv.File(t, "b.csv", clitest.Run(t, Lure, smallSweep+"-csv -").OK())).Refused("different sweep")
	clitest.Run(t, Lure, "sweep", saved, testenv.File(t, "b.csv", strings.Replace(whole, ",10,0.1,", ",10,0.3,", 1))).Refused("index 1 differ")
	clitest.Run(t, Lure, "sweep", testenv.File(t, "b.csv", whole[:len(whole)-5])).Refused("-resume")

	var reordered strings.Builder
	edited := csv.NewWriter(&reordered)
	for _, row := range sweepRows(t, line) {
		slices.Reverse(row)
		_ = edited.Write(append(row, "remark"))
	}
	edited.Flush()
	if got := clitest.Run(t, Lure, "sweep -csv -", testenv.File(t, "b.csv", strings.Replace(reordered.String(), "alpha", "ALPHA", 1))).OK(); got != whole {
		t.Errorf("a table with moved columns merges to\n%s", got)
	}

	live, redrawn := filepath.Join(t.TempDir(), "a.svg"), filepath.Join(t.TempDir(), "b.svg")
	clitest.Run(t, Lure, line+" -o", live).OK()
	clitest.Run(t, Lure, "sweep -o", redrawn, saved).OK()
	if picture := testenv.Read(t, live); picture != testenv.Read(t, redrawn) || !strings.Contains(picture, "=&lt;a&amp;b&gt;") {
		t.Error("the saved table draws another figure, or the name is lost")
	}
}

func TestSweepFromTable(t *testing.T) {
	const line = "sweep -analysis iqc -csv - -from"
	want := clitest.Run(t, Lure, line, testenv.File(t, "a.csv", "m,L,alpha,beta,gamma\n1,10,0.1,0.5,0.5\n1,0.5,1,0,0\n2,8,0.125,0,0\n")).OK(
		"0,\"momentum:alpha=0.1,beta=0.5,gamma=0.5\",1,10,0,0.7", ",invalid,", ",2,8,0,0.75")
	for _, text := range []string{
		"1,10,0.1,0.5,0.5\n1,0.5,1,0,0\n2,8,1/8,0,0\n",
		"a,1,10,0.1,0.5,0.5\nb,1,0.5,1,0,0\nc,2,8,0.125,0,0\n",
		"My tunings\r\n\r\nID; Gamma ;BETA;α;l;M\r\n1;0,5;0,5;0,1;10;1\r\n2;0;0;1;0,5;1\r\n3;0;0;0,125;8;2\r\n",
	} {
		got := clitest.Run(t, Lure, line, testenv.File(t, "a.csv", text))
		if got.OK() != want || strings.Count(got.Stderr, "warning") < 2 {
			t.Errorf("%q gives\n%s%s", text, got.Stdout, got.Stderr)
		}
	}
	if rows := sweepRows(t, "sweep -analysis iqc -kappa 5,10 -delta 0,0.1 -from", testenv.File(t, "a.csv", "alpha,beta,gamma\n0.1,0,0\n")); len(rows) != 5 || rows[4][3]+" "+rows[4][4] != "10 0.1" {
		t.Errorf("a table crossed with lists gives %q", rows)
	}
	bad := testenv.File(t, "a.csv", "m,L,alpha,beta,gamma,delta\n1,10,nan,0,0,0\n1,inf,0.1,0,0,0\n1,10,0.1,0,0,NaN\n1,10,0.1,0,0,0\n")
	saved := testenv.File(t, "saved.csv", clitest.Run(t, Lure, line, bad).OK())
	clitest.Run(t, Lure, "sweep", saved, "-o", saved+".svg").OK("converges 1, undecided 0, diverges 0, invalid 3")
	for text, message := range map[string]string{
		"m,L,alpha,beta\n1,10,0.1,0\n":               "no column gamma",
		"L,alpha,beta,gamma\n10,0.1,0,0\n":           "both m and L",
		"m,L,alpha,beta,gamma\n":                     "no rows",
		"m,L,alpha,beta,gamma,delta\n1,10,1,0,0,\n":  `line 2, column 6 ("delta"): the cell is empty`,
		"m,L,alpha,beta,gamma,Alpha\n1,10,1,0,0,1\n": "rename or remove one",
		"1,1,10,0.1,0,0\n2,1,10,0.1,0,0\n":           "add a header",
	} {
		clitest.Run(t, Lure, line, testenv.File(t, "a.csv", text)).Refused(message)
	}
	clitest.Run(t, Lure, "sweep -from", testenv.Case(t, "faults/sweep-total.csv")).Refused(`line 4 ("Total") sums up`)
	clitest.Run(t, Lure, "sweep -m 2 -from", testenv.File(t, "a.csv", "1,10,0.1,0,0\n")).Refused("drop one")
}

func TestSweepRefusals(t *testing.T) {
	for line, message := range map[string]string{
		"-kappa 10":                                       "nothing to sweep",
		"-method gm":                                      "class is missing",
		"-kappa 0.5 -method gm":                           "at least 1",
		"-kappa 10 -method gm -delta -1":                  "δ",
		"-kappa 10 -method gm -delta 0,5":                 "ambiguous",
		"-kappa 10 -method gm -delta 0 0.1":               "commas, not spaces",
		"-kappa 10 -method gm -method rmm":                "nu",
		"-kappa 10 -method agd+":                          "lure horizon",
		"-kappa 10 -method gm -shard 0/2":                 "1 ≤ i ≤ n",
		"-kappa 10 -method gm -shard 3/2":                 "1 ≤ i ≤ n",
		"-kappa 10 -method gm -resume":                    "-csv FILE",
		"-kappa 10 -method gm -x delta":                   "add -o",
		"-kappa 2:3:1e5 -m 1:2:1e5 -method gm":            "at most 100000000",
		"-kappa 10 -method gm -o a.png -x detla":          `did you mean "delta"`,
		"-kappa 10 -method gm -o a.png -show sensitivity": "-sensitivity",
	} {
		clitest.Run(t, Lure, "sweep "+line).Refused(message)
	}
}

// Users keep such tables, so this sample never changes.
func TestStoredSweepTableStillOpens(t *testing.T) {
	const path = "testdata/sweep-v1/table.csv"
	want := strings.ReplaceAll(testenv.Read(t, path), "\r\n", "\n")
	if got := clitest.Run(t, Lure, "sweep -csv -", path, "-o", filepath.Join(t.TempDir(), "table.svg")).OK(); got != want {
		t.Errorf("the table reads as\n%s", got)
	}
}

func TestSweepWithoutStrongConvexityTreatsABuiltInAsItsEquations(t *testing.T) {
	for _, method := range []string{"gm", "x=x-grad(x)/L"} {
		clitest.Run(t, Lure, "sweep -m 0,0.1 -L 1 -method", method).OK("converges 1, undecided 0, diverges 0, no-linear-rate 1\n")
		clitest.Run(t, Lure, "sweep -m 0,0.1 -L 1 -sensitivity -method", method).OK("invalid: m = 0 is out of range")
	}
}
