package command

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
)

var sensitivityHelp = cli.Help{
	Name:    "lure sensitivity",
	Summary: "Brackets a method's noise floor: the steady-state RMS of y − y* per unit of zero-mean noise added to\nthe gradient. The upper bound has a proof and the lower a quadratic, both checked in exact arithmetic.",
	Examples: []string{
		"lure sensitivity -kappa 100 -method fgm",
		"lure sensitivity -kappa 100 -method ram:rho=0.95 -lift 2 -json",
		"lure sensitivity -m 2 -L 50 -method mine.json -certificate proof.json",
	},
	Notes: "lure sweep -sensitivity draws it against the rate.",
}

func defineSensitivity(flags *cli.Flags) cli.Work {
	classFlags := flags.Class()
	methodSpec := flags.Input("method", "the method, as a `SPEC` or a file")
	lift := flags.Int("lift", 0, 0, lyapunov.MaxLift, "the `N` past steps that the proof remembers (default 6, or 1 if that closes the bracket)")
	checkFlags := flags.CheckClass()
	certificateFile := flags.Output("certificate", "save the claim, the proof and the witness, for lure verify")
	flags.JSON()
	flags.Require("method")
	return func(ctx context.Context, call *cli.Call) (none cli.Answer, _ error) {
		family, tunedFor, err := spec.ReadWithClass(call, *methodSpec, classFlags)
		if err != nil {
			return none, err
		}
		method, err := spec.Constant(family, tunedFor)
		if err != nil {
			return none, err
		}
		if err := spec.CheckOneGradient(method, tunedFor); err != nil {
			return none, err
		}
		if method, err = spec.Checked(method, checkFlags, lure.Class.Check); err != nil {
			return none, err
		}
		var options analysis.SensitivityOptions
		if flags.Given("lift") {
			options.Lift = cmp.Or(*lift, analysis.NoLift)
		}

		call.Stage("solving")
		result, err := analysis.SensitivityOf(ctx, method, options)
		if err != nil {
			return none, cli.Usage(err)
		}
		return cli.Answer{
			JSON:     cli.AsJSON(result),
			Report:   func(w io.Writer) { reportSensitivity(w, result) },
			Products: []cli.Pending{certificateFile.Of(cli.AsJSON(result.Certificate()))},
		}, nil
	}
}

func reportSensitivity(w io.Writer, b analysis.SensitivityResult) {
	const digits = cli.Digits(7)
	fmt.Fprintf(w, "%s on %v: steady-state RMS of y − y* per unit of gradient noise\n", tunedName(b.Method, b.OtherTuning), b.Class)
	switch {
	case math.IsInf(b.Lower, 1):
		fmt.Fprintf(w, "  there is no steady state: the method does not converge on the quadratic of curvature %s\n", cli.Value(b.Curvature))
		return
	case math.IsInf(b.Upper, 1):
		fmt.Fprintln(w, "  no upper bound is proved; a higher -lift may give one, and lure rate tells whether the method converges at all")
	default:
		fmt.Fprintf(w, "  sensitivity ≤ %s  proved by a Lyapunov function of lift %d\n", digits.Upper(b.Upper), b.Lift)
	}
	fmt.Fprintf(w, "  sensitivity ≥ %s  attained on the quadratic of curvature %s\n", digits.Lower(b.Lower), cli.Value(b.Curvature))
	reportReduction(w, b.System.Reduction())
}
