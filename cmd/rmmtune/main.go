// Command rmmtune tunes the Robust Momentum Method, and proves how fast and how
// robust the tuning is. Run it with -h for examples.
package main

import (
	"github.com/lureopt/lureopt/internal/command"
	"github.com/lureopt/lureopt/internal/command/terminal"
)

func main() { terminal.Main("rmmtune", command.RMMTune) }
