package rmmtune

import (
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func TestPrintedEquationsReadBack(t *testing.T) {
	for flags, class := range map[string]lure.Class{"-kappa 10": {M: 1, L: 10}, "-m 1e6 -L 3e7": {M: 1e6, L: 3e7}, "-kappa 1": {M: 1, L: 1}} {
		var text string
		for line := range strings.Lines(clitest.Run(t, Command, flags+" -nu 0.25").OK()) {
			if strings.Contains(line, "x_prev") {
				text += line
			}
		}
		want, _ := methods.TuneRobust(class, 0.25)
		method, err := methods.Parse(text, methods.Setup{Class: class})
		if got, _ := method.Parameters(); err != nil || got != want.Parameters {
			t.Errorf("%q reads as %v, %v; want %v", text, got, err, want.Parameters)
		}
	}
}
