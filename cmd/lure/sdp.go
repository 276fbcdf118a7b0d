package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/lureopt/lureopt/cmd/internal/cli"
	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/sdp"
)

type sdpJSON struct {
	Status         string      `json:"status"`
	Objective      cli.Float   `json:"objective"`
	Iterations     int         `json:"iterations"`
	DualObjective  cli.Float   `json:"dual_objective"`
	Gap            cli.Float   `json:"gap"`
	PrimalResidual cli.Float   `json:"primal_residual"`
	DualResidual   cli.Float   `json:"dual_residual"`
	X              []cli.Float `json:"x"`
}

func runSDP(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	flags := cli.NewFlags(cli.Help{
		Name:      "lure sdp",
		Summary:   "Solves a semidefinite program in the SDPA sparse format: minimize cᵀx subject to Σ xᵢFᵢ − F₀ ⪰ 0.",
		Examples:  []string{"lure sdp control1.dat-s", "lure sdp -tol 1e-10 -json lmi.dat-s"},
		Arguments: []string{"FILE"},
		Notes: "The status is optimal, inaccurate (within 1e-3 but short of -tol), primal infeasible, dual infeasible\n" +
			"or failed, which exits with 1. The primal is the problem above, as in SDPA; CSDP calls it the dual.",
	})
	tolerance := flags.Number("tol", 1e-8, "the relative gap and residuals `T` to reach")
	limit := flags.Int("max-iterations", 100, 1, 10_000, "stop after `N` iterations")
	asJSON := flags.JSON()
	if err := flags.Parse(args, stdout); err != nil {
		return err
	}
	if !(*tolerance > 0 && *tolerance < 1) {
		return cli.Usagef("-tol is %g; it must be above 0 and below 1", *tolerance)
	}
	path := flags.Args()[0]
	text, err := input.ReadText(path, sdp.MaxFileSize)
	if err != nil {
		return cli.Usage(err)
	}
	problem, err := sdp.ReadSDPA(bytes.NewReader(text))
	if err != nil {
		return cli.Usagef("%s: %w", path, err)
	}

	progress := cli.StartProgress(stderr, "solving")
	options := sdp.Options{Tolerance: *tolerance, MaxIterations: *limit, Monitor: reportDigits(progress, *tolerance)}
	result, err := new(sdp.Solver).Solve(ctx, problem, options)
	progress.Stop()
	if errors.Is(err, sdp.ErrTooLarge) {
		return cli.Usagef("%s: %w", path, err)
	} else if err != nil {
		return err
	}

	if *asJSON {
		err = cli.WriteJSON(stdout, newSDPJSON(result))
	} else {
		err = printSDP(stdout, result)
	}
	if err == nil && result.Status == sdp.Failed {
		return cli.ErrReported
	}
	return err
}

// reportDigits shows progress as the share of the wanted digits that are reached.
func reportDigits(progress *cli.Progress, tolerance float64) func(sdp.Iterate) bool {
	reached := 0.0
	return func(now sdp.Iterate) bool {
		if share := math.Log(max(now.Gap, now.PrimalResidual, now.DualResidual)) / math.Log(tolerance); share > reached {
			reached = min(share, 1)
		}
		progress.Report(int(100*reached), 100)
		return false
	}
}

func newSDPJSON(r sdp.Result) sdpJSON {
	out := sdpJSON{
		Status: r.Status.String(), Objective: cli.Float(r.Objective), Iterations: r.Iterations,
		DualObjective: cli.Float(r.DualObjective), Gap: cli.Float(r.Gap),
		PrimalResidual: cli.Float(r.PrimalResidual), DualResidual: cli.Float(r.DualResidual),
		X: make([]cli.Float, len(r.X)),
	}
	for i, x := range r.X {
		out.X[i] = cli.Float(x)
	}
	switch r.Status {
	case sdp.PrimalInfeasible:
		out.Gap, out.PrimalResidual, out.X = cli.Null(), cli.Null(), nil
	case sdp.DualInfeasible:
		out.Gap, out.DualResidual = cli.Null(), cli.Null()
	case sdp.Failed:
		out.Objective, out.DualObjective = cli.Null(), cli.Null()
	}
	return out
}

func printSDP(stdout io.Writer, r sdp.Result) error {
	columns := cli.Columns(stdout)
	fmt.Fprintf(columns, "status\t%s\n", r.Status)
	switch r.Status {
	case sdp.PrimalInfeasible:
		fmt.Fprintf(columns, "meaning\tno x meets the constraints\ncertificate\tresidual %.1e\n", r.DualResidual)
	case sdp.DualInfeasible:
		fmt.Fprintf(columns, "meaning\tif any x meets the constraints, the objective has no lower bound\ncertificate\tresidual %.1e\n", r.PrimalResidual)
	case sdp.Optimal, sdp.Inaccurate:
		fmt.Fprintf(columns, "objective\t%.10g\ndual objective\t%.10g\n", r.Objective, r.DualObjective)
		fallthrough
	default:
		fmt.Fprintf(columns, "relative gap\t%.1e\nresiduals\t%.1e primal, %.1e dual\n", r.Gap, r.PrimalResidual, r.DualResidual)
	}
	fmt.Fprintf(columns, "iterations\t%d\n", r.Iterations)
	return columns.Flush()
}
