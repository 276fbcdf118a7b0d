// Command rmmtune tunes the Robust Momentum Method, and proves how fast and how
// robust the tuning is. Run it with -h for examples.
package main

import (
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/rmmtune"
)

func main() { cli.Main("rmmtune", rmmtune.Run) }
