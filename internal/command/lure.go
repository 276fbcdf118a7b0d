// Package command holds the subcommands of lure.
package command

import "github.com/lureopt/lureopt/internal/command/cli"

// Lure runs a subcommand of lure.
var Lure = cli.Dispatch(cli.Help{
	Name:    "lure",
	Summary: "Analyses and simulates first-order optimization methods.",
	Examples: []string{
		"lure methods",
		"lure rate -kappa 10 -method 'x = x - grad(x)/L'",
		"lure rate -kappa 10 -method rmm:nu=0.5 -delta 0.25",
		"lure sweep -kappa 10 -method fgm -method tmm -delta 0:0.5:26 -o rates.png",
	},
	Notes: "lure SUBCOMMAND -h shows its examples and flags.",
}, []cli.Subcommand{
	{Name: "methods", Summary: "list the built-in methods", Run: runMethods},
	{Name: "show", Summary: "print a method's equations, matrices and transfer function", Run: cli.Interruptible("building the passes", runShow)},
	{Name: "rate", Summary: "bracket the worst-case rate, with a proof and a counter-example", Run: runRate},
	{Name: "verify", Summary: "check a certificate again, with no solver", Run: cli.Interruptible("checking", runVerify)},
	{Name: "sweep", Summary: "rate a grid or a table of tunings, and draw curves or a map", Run: runSweep},
	{Name: "design", Summary: "search for the fastest method under noise or a cap on sensitivity", Run: runDesign},
	{Name: "sensitivity", Summary: "bracket the noise floor under additive noise", Run: runSensitivity},
	{Name: "horizon", Summary: "bracket the worst case after N steps, of a constant or time-varying method", Run: runHorizon},
	{Name: "sdp", Summary: "solve a semidefinite program in SDPA format", Run: runSDP},
	{Name: "simulate", Summary: "run methods on a problem, beside their rates and bounds", Run: runSimulate},
})
