package rmmtune

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
)

func TestTheFigureAgreesWithTheTable(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rates.svg")
	check := func(line string, wantGap, wantBest bool) {
		clitest.JSON[struct{}](clitest.Run(t, Command, line+" -json -o "+path))
		drawn := string(testenv.Must(os.ReadFile(path)))
		if gap, best := strings.Contains(drawn, "gap to the lower bound"), strings.Contains(drawn, "best ν"); gap != wantGap || best != wantBest {
			t.Errorf("%s: a gap is shaded: %t; the best ν is drawn: %t", line, gap, best)
		}
	}
	check("-kappa 10 -nu 0.5 -analysis iqc", true, false)
	testenv.Long(t)
	check("-kappa 10 -delta 0.25", false, true)
}
