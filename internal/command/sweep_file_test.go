package command

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/command/terminal"
	"github.com/lureopt/lureopt/internal/testenv"
)

// longSweep is quick, and long enough to print some rows of -json before it ends.
const longSweep = "sweep -analysis iqc -kappa 10 -method gm:alpha=1:2:250 -csv"

// midway calls a function at the first output.
type midway func()

func (do midway) Write(p []byte) (int, error) {
	do()
	return len(p), nil
}

func sweepWhile(t *testing.T, path string, do func()) error {
	return terminal.Answer(t.Context(), Lure, append(strings.Fields(longSweep), path, "-json"), midway(sync.OnceFunc(do)), io.Discard)
}

func TestSweepHoldsItsLockThroughout(t *testing.T) {
	path, other := filepath.Join(t.TempDir(), "rows.csv"), testenv.File(t, "other.csv", clitest.Run(t, Lure, smallSweep+"-csv -").OK())
	whole := clitest.Run(t, Lure, longSweep, "-").OK()
	for _, stage := range []string{"writing a new table", "computing a finished one again"} {
		tried := false
		err := sweepWhile(t, path, func() {
			tried = true
			for _, line := range []string{longSweep, smallSweep + "-csv", smallSweep + "-resume -csv"} {
				clitest.Run(t, Lure, line, path).Refused("another sweep is writing")
			}
			clitest.Run(t, Lure, "sweep -csv", path, other).Refused("another sweep is writing")
		})
		if files, _ := os.ReadDir(filepath.Dir(path)); err != nil || !tried || testenv.Read(t, path) != whole || len(files) != 1 {
			t.Errorf("%s: the error is %v, and the folder holds %v", stage, err, files)
		}
	}
	clitest.Run(t, Lure, "sweep -csv", path, other).OK()
	if testenv.Read(t, path) != testenv.Read(t, other) || testenv.Read(t, path+".~1~") != whole {
		t.Error("a merge does not back up the rows that it replaces")
	}
}

func TestSweepKeepsRowsWhoseFileIsTakenAway(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rows.csv")
	err := sweepWhile(t, path, func() { clitest.Run(t, Lure, "design -kappa 10 -analysis iqc -csv", path).OK() })
	if err == nil || !strings.Contains(err.Error(), "kept in "+path+".~1~") || testenv.Read(t, path+".~1~") != clitest.Run(t, Lure, longSweep, "-").OK() {
		t.Errorf("the error is %v", err)
	}
}

// The first release began these tables, so they never change. Its rows stay as they
// are, although today's brackets may be tighter.
func TestSweepFinishesTablesOfTheFirstRelease(t *testing.T) {
	const stored = "testdata/sweep-v1/"
	for name, line := range map[string]string{
		"table.csv":           "-kappa 10,25 -method hb -method gm:alpha=0,0.05 -delta 0,0.2 -sensitivity",
		"begun/catalogue.csv": "-kappa 10 -method fgm -method rmm:nu=0.2,0.5 -delta 0:0.3:2",
		"begun/file.csv":      "-m 0.5 -L log:1:100:3 -method " + stored + "begun/method.json -analysis iqc -lift 2 -tol 1e-4",
		"begun/shard.csv":     "-from " + stored + "begun/tunings.csv -delta 0,0.1 -shard 2/2 -analysis sector",
	} {
		old := strings.SplitAfter(strings.ReplaceAll(testenv.Read(t, stored+name), "\r\n", "\n"), "\n")
		old = old[:min(len(old)-1, 9)]
		fresh := strings.SplitAfter(clitest.Run(t, Lure, "sweep -csv - "+line).OK(), "\n")
		path := testenv.File(t, "rows.csv", strings.Join(old, ""))
		clitest.Run(t, Lure, "sweep "+line+" -csv", path).Refused("add -resume")
		clitest.Run(t, Lure, "sweep "+line+" -resume -csv", path).OK()
		if got := testenv.Read(t, path); len(fresh) <= len(old)+1 || got != strings.Join(append(old, fresh[len(old):]...), "") {
			t.Errorf("%s is finished as\n%s", name, got)
		}
	}
}

func TestSweepBacksUpRowsThatItComputesDifferently(t *testing.T) {
	const line = "sweep -kappa 10 -method gm -analysis iqc -csv"
	fresh := clitest.Run(t, Lure, line, "-").OK(",0.9000")
	looser := strings.Replace(fresh, ","+sweepRows(t, strings.TrimSuffix(line, "-csv"))[1][5]+",", ",0.95,", 1)
	path := testenv.File(t, "rows.csv", looser)
	clitest.Run(t, Lure, line, path).OK()
	if testenv.Read(t, path) != fresh || testenv.Read(t, path+".~1~") != looser {
		t.Errorf("the table is\n%s", testenv.Read(t, path))
	}
}
