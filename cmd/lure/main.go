// Command lure analyses and simulates first-order optimization methods. Run
// "lure -h" for its subcommands, and "lure SUBCOMMAND -h" for examples of each.
package main

import (
	"github.com/lureopt/lureopt/internal/command"
	"github.com/lureopt/lureopt/internal/command/terminal"
)

func main() { terminal.Main("lure", command.Lure) }
