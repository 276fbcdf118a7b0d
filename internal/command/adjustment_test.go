package command

import (
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
)

func TestEveryJSONTellsOfAnAdjustedMatrix(t *testing.T) {
	rounded := testenv.File(t, "mine.json", `{"A": [[1.1, -0.1], [1, 0]], "B": [-0.1, 0], "C": [1, 0]}`)
	for _, command := range []string{"rate", "sensitivity -lift 1", "horizon -steps 1", "sweep", "simulate -steps 2", "simulate -steps 2 -problem witness", "show"} {
		result := clitest.Run(t, Lure, command+" -kappa 10 -json -method", rounded)
		result.OK(`"adjustment"`)
		if !strings.Contains(result.Stderr, "one entry of A was changed") {
			t.Errorf("%s warns %q", command, result.Stderr)
		}
		if strings.Contains(clitest.Run(t, Lure, command+" -kappa 10 -json -method gm").OK(), "adjustment") {
			t.Errorf("%s tells of an adjustment where there is none", command)
		}
	}
}
