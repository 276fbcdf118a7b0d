package command

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/jsonform"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/sdp"
)

type sdpJSON struct {
	Status         string           `json:"status"`
	Objective      jsonform.Float   `json:"objective"`
	Iterations     int              `json:"iterations"`
	DualObjective  jsonform.Float   `json:"dual_objective"`
	Gap            jsonform.Float   `json:"gap"`
	PrimalResidual jsonform.Float   `json:"primal_residual"`
	DualResidual   jsonform.Float   `json:"dual_residual"`
	X              []jsonform.Float `json:"x"`
	*infeasibility
	// Constraints is there if the dual is infeasible, and the constraints seem to be so too.
	Constraints *infeasibility `json:"primal_infeasible,omitempty"`
}

// infeasibility is what a certificate amounts to.
type infeasibility struct {
	Proved    bool           `json:"proved"`
	LeastSize jsonform.Float `json:"least_size"`
}

// sdpOutcome is a result, with its certificates checked.
type sdpOutcome struct {
	sdp.Result
	primal, dual *infeasibility // nil where no certificate was found
}

// solveSDP solves a problem. Where the dual is infeasible, the problem is either unbounded
// or infeasible too, so it solves once more to learn which.
func solveSDP(ctx context.Context, problem *sdp.Problem, options sdp.Options) (out sdpOutcome, err error) {
	check := func(r sdp.Result, status sdp.Status) (found *infeasibility) {
		if err == nil && r.Status == status {
			found = &infeasibility{LeastSize: jsonform.Null()}
			if found.Proved, err = problem.Proves(ctx, r); !found.Proved {
				found.LeastSize = jsonform.Float(r.LeastSize)
			}
		}
		return found
	}
	out.Result, err = new(sdp.Solver).Solve(ctx, problem, options)
	constraints := out.Result
	if out.dual = check(out.Result, sdp.DualInfeasible); out.dual != nil && err == nil {
		options.IgnoreObjective = true
		constraints, err = new(sdp.Solver).Solve(ctx, problem, options)
	}
	out.primal = check(constraints, sdp.PrimalInfeasible)
	return out, err
}

var sdpHelp = cli.Help{
	Name:      "lure sdp",
	Summary:   "Solves a semidefinite program in an SDPA file, sparse or dense: minimize cᵀx subject to Σ xᵢFᵢ − F₀ ⪰ 0.",
	Examples:  []string{"lure sdp control1.dat-s", "lure sdp -tol 1e-10 -json lmi.dat-s"},
	Arguments: []string{"FILE"},
	Notes: "The status is optimal, inaccurate (within 1e-3 but short of -tol), primal infeasible, dual infeasible\n" +
		"or failed, which exits with 1. The primal is the problem above, as in SDPA; CSDP calls it the dual.\n" +
		"Infeasibility is proved only where its certificate passes an exact check on the numbers as written.",
}

func defineSDP(flags *cli.Flags) cli.Work {
	tolerance := flags.Number("tol", 1e-8, "the relative gap and residuals `T` to reach")
	limit := flags.Int("max-iterations", 100, 1, 10_000, "stop after `N` iterations")
	flags.JSON()
	return func(ctx context.Context, call *cli.Call) (none cli.Answer, _ error) {
		if !(*tolerance > 0 && *tolerance < 1) {
			return none, cli.Usagef("-tol is %g; it must be above 0 and below 1", *tolerance)
		}
		path := flags.Args()[0]
		text, err := input.ReadText(call.Files(), path, sdp.MaxFileSize)
		if err != nil {
			return none, cli.Usage(err)
		}
		problem, err := sdp.ReadSDPA(bytes.NewReader(text))
		if err != nil {
			return none, cli.Usagef("%s: %w", path, err)
		}

		options := sdp.Options{Tolerance: *tolerance, MaxIterations: *limit, Monitor: reportDigits(call.Stage("solving"), *tolerance)}
		result, err := solveSDP(ctx, problem, options)
		if errors.Is(err, sdp.ErrTooLarge) {
			return none, cli.Usagef("%s: %w", path, err)
		} else if err != nil {
			return none, err
		}

		if result.Status == sdp.Failed {
			err = cli.ErrReported
		}
		return cli.Answer{JSON: cli.AsJSON(newSDPJSON(result)), Report: result.report}, err
	}
}

// reportDigits shows progress as the share of the wanted digits that are reached.
func reportDigits(progress cli.Progress, tolerance float64) func(sdp.Iterate) bool {
	reached := 0.0
	return func(now sdp.Iterate) bool {
		if share := math.Log(max(now.Gap, now.PrimalResidual, now.DualResidual)) / math.Log(tolerance); share > reached {
			reached = min(share, 1)
		}
		progress.Report(int(100*reached), 100)
		return false
	}
}

func newSDPJSON(r sdpOutcome) sdpJSON {
	out := sdpJSON{
		Status: r.Status.String(), Objective: jsonform.Float(r.Objective), Iterations: r.Iterations,
		DualObjective: jsonform.Float(r.DualObjective), Gap: jsonform.Float(r.Gap),
		PrimalResidual: jsonform.Float(r.PrimalResidual), DualResidual: jsonform.Float(r.DualResidual),
		X: slice.Map(r.X, func(x float64) jsonform.Float { return jsonform.Float(x) }),
	}
	switch r.Status {
	case sdp.PrimalInfeasible:
		out.Gap, out.PrimalResidual, out.X = jsonform.Null(), jsonform.Null(), nil
		out.infeasibility = r.primal
	case sdp.DualInfeasible:
		out.Gap, out.DualResidual = jsonform.Null(), jsonform.Null()
		out.infeasibility, out.Constraints = r.dual, r.primal
	case sdp.Failed:
		out.Objective, out.DualObjective = jsonform.Null(), jsonform.Null()
	}
	return out
}

func (r sdpOutcome) report(w io.Writer) {
	columns := cli.Columns(w)
	hedge := ""
	if found := cmp.Or(r.dual, r.primal); found != nil && !found.Proved {
		hedge = ", it seems: not proved"
	}
	fmt.Fprintf(columns, "status\t%s%s\n", r.Status, hedge)
	switch r.Status {
	case sdp.PrimalInfeasible:
		fmt.Fprintf(columns, "meaning\t%s\ncertificate\t%s\n", r.primal.primalMeaning(), r.primal.evidence(r.DualResidual))
	case sdp.DualInfeasible:
		fmt.Fprintf(columns, "meaning\t%s\ncertificate\t%s\n", r.dual.dualMeaning(r.primal != nil), r.dual.evidence(r.PrimalResidual))
		if r.primal != nil {
			fmt.Fprintf(columns, "also\t%s\n", r.primal.primalMeaning())
		}
	case sdp.Optimal, sdp.Inaccurate:
		fmt.Fprintf(columns, "objective\t%.10g\ndual objective\t%.10g\n", r.Objective, r.DualObjective)
		fallthrough
	default:
		fmt.Fprintf(columns, "relative gap\t%.1e\nresiduals\t%.1e primal, %.1e dual\n", r.Gap, r.PrimalResidual, r.DualResidual)
	}
	fmt.Fprintf(columns, "iterations\t%d\n", r.Iterations)
	columns.Flush()
}

func (f *infeasibility) primalMeaning() string {
	if f.Proved {
		return "no x meets the constraints"
	}
	return "a solution, if there is one, has an entry of size at least " + f.size()
}

func (f *infeasibility) dualMeaning(primalToo bool) string {
	switch {
	case !f.Proved:
		return "the objective seems to have no lower bound; a solution of the dual would have a trace of at least " + f.size()
	case primalToo:
		return "the dual problem has no solution"
	}
	return "if any x meets the constraints, the objective has no lower bound"
}

// size prints LeastSize, rounded down to one digit.
func (f *infeasibility) size() string {
	size := min(float64(f.LeastSize), 1e300)
	if !(size > 0) {
		return "0"
	}
	unit := math.Pow(10, math.Floor(math.Log10(size)))
	return fmt.Sprintf("%.1g", math.Floor(size/unit)*unit)
}

func (f *infeasibility) evidence(residual float64) string {
	if f.Proved {
		return "checked in exact arithmetic"
	}
	return fmt.Sprintf("residual %.1e; it did not pass the exact check", residual)
}
