package command

import "github.com/lureopt/lureopt/internal/command/cli"

var lureCommands = cli.Group{Help: cli.Help{
	Name:    "lure",
	Summary: "Analyses and simulates first-order optimization methods.",
	Examples: []string{
		"lure methods",
		"lure rate -kappa 10 -method 'x = x - grad(x)/L'",
		"lure rate -kappa 10 -method rmm:nu=0.5 -delta 0.25",
		"lure sweep -kappa 10 -method fgm -method tmm -delta 0:0.5:26 -o rates.png",
	},
	Notes: "lure SUBCOMMAND -h shows its examples and flags.",
}, Subcommands: []cli.Subcommand{
	{Command: cli.Command{Help: methodsHelp, Define: defineMethods}, Summary: "list the built-in methods"},
	{Command: cli.Command{Help: showHelp, Define: defineShow}, Summary: "print a method's equations, matrices and transfer function"},
	{Command: cli.Command{Help: rateHelp, Define: defineRate}, Summary: "bracket the worst-case rate, with a proof and a counter-example"},
	{Command: cli.Command{Help: verifyHelp, Define: defineVerify}, Summary: "check a certificate again, with no solver"},
	{Command: cli.Command{Help: sweepHelp, Define: defineSweep}, Summary: "rate a grid or a table of tunings, and draw curves or a map"},
	{Command: cli.Command{Help: designHelp, Define: defineDesign}, Summary: "search for the fastest method under noise or a cap on sensitivity"},
	{Command: cli.Command{Help: sensitivityHelp, Define: defineSensitivity}, Summary: "bracket the noise floor under additive noise"},
	{Command: cli.Command{Help: horizonHelp, Define: defineHorizon}, Summary: "bracket the worst case after N steps, of a constant or time-varying method"},
	{Command: cli.Command{Help: sdpHelp, Define: defineSDP}, Summary: "solve a semidefinite program in SDPA format"},
	{Command: cli.Command{Help: simulateHelp, Define: defineSimulate}, Summary: "run methods on a problem, beside their rates and bounds"},
}}
