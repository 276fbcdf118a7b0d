// Command nyquist runs the frequency-domain test on first-order methods, and
// draws their Nyquist curves. Run it with -h for examples.
package main

import (
	"github.com/lureopt/lureopt/internal/command"
	"github.com/lureopt/lureopt/internal/command/terminal"
)

func main() { terminal.Main("nyquist", command.Nyquist) }
