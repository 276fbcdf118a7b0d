package command

import (
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/methods"
)

func TestHelpSaysWhatASpecIs(t *testing.T) {
	for _, command := range []string{"rate", "horizon", "sweep", "sensitivity", "simulate"} {
		clitest.Run(t, Lure, command+" -h").OK("A SPEC is a name", "lure methods lists them")
	}
	clitest.Run(t, Lure, "rate -kappa 10 -method hb:alpha=0.1,beta=0.5").OK("hb:alpha=0.1,beta=0.5")
}

func TestMethodsListsTheCatalogue(t *testing.T) {
	report := clitest.Run(t, Lure, "methods")
	listed := clitest.JSON[catalogueJSON](clitest.Run(t, Lure, "methods -json")).Methods
	for i, entry := range methods.Catalogue() {
		report.OK("\n"+entry.Name+" ", entry.Summary)
		if listed[i].Name != entry.Name || listed[i].Keys == nil || listed[i].Source == "" {
			t.Errorf("%s is listed as %+v", entry.Name, listed[i])
		}
	}
}
