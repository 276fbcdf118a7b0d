package main

import (
	"testing"

	"github.com/lureopt/lureopt/cmd/internal/cli/clitest"
	"github.com/lureopt/lureopt/methods"
)

func TestHelpSaysWhatASpecIs(t *testing.T) {
	for _, command := range []string{"rate", "horizon", "sweep", "sensitivity", "simulate"} {
		clitest.Run(t, run, command+" -h").OK("A SPEC is a name", "lure methods lists them")
	}
	clitest.Run(t, run, "rate -kappa 10 -method hb:alpha=0.1,beta=0.5").OK("hb:alpha=0.1,beta=0.5")
}

func TestMethodsListsTheCatalogue(t *testing.T) {
	report := clitest.Run(t, run, "methods")
	listed := clitest.JSON[catalogueJSON](clitest.Run(t, run, "methods -json")).Methods
	for i, entry := range methods.Catalogue() {
		report.OK("\n"+entry.Name+" ", entry.Summary)
		if listed[i].Name != entry.Name || listed[i].Keys == nil || listed[i].Source == "" {
			t.Errorf("%s is listed as %+v", entry.Name, listed[i])
		}
	}
}
