package command

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/input"
)

type rejectedJSON struct {
	Valid  bool   `json:"valid"`
	Reason string `json:"reason"`
}

var verifyHelp = cli.Help{
	Name:      "lure verify",
	Summary:   "Checks a certificate again, in exact arithmetic and with no solver, and says what it proves.",
	Examples:  []string{"lure rate -kappa 10 -method fgm -certificate fgm.json", "lure verify fgm.json"},
	Arguments: []string{"FILE"},
	Notes:     "A rejected certificate gives exit code 1.",
}

func defineVerify(flags *cli.Flags) cli.Work {
	flags.JSON()
	return cli.Interruptible("checking", func(ctx context.Context, call *cli.Call) (none cli.Answer, _ error) {
		path := flags.Args()[0]
		text, err := input.ReadText(call.Files(), path, analysis.MaxCertificateSize)
		if err != nil {
			return none, cli.Usage(err)
		}
		proved, err := analysis.Verify(ctx, text)
		if err != nil {
			return cli.Answer{JSON: cli.AsJSON(rejectedJSON{Reason: err.Error()})}, fmt.Errorf("%s is rejected: %w", path, err)
		}
		return cli.Answer{JSON: cli.AsJSON(proved), Report: func(w io.Writer) { reportVerified(w, proved) }}, nil
	})
}

func reportVerified(w io.Writer, v analysis.Verified) {
	fmt.Fprintln(w, "The certificate is valid.")
	switch {
	case v.Rate != nil:
		reportRateClaim(w, *v.Rate)
	case v.Horizon != nil:
		reportHorizonClaim(w, *v.Horizon)
	default:
		reportSensitivity(w, *v.Sensitivity)
		fmt.Fprintf(w, "\nThis was checked in exact arithmetic for the A, B and C in the file, of order %d.\n", v.Sensitivity.System.Order())
	}
	reportName(w, v.TunedFor != nil, v.Equations)
}

func reportHorizonClaim(w io.Writer, r analysis.HorizonResult) {
	const digits = cli.Digits(10)
	when := fmt.Sprint("pass ", len(r.Claim().Run.Passes))
	if r.Steps > 0 {
		when = fmt.Sprint("step ", r.Steps)
	}
	fmt.Fprintf(w, "%s: worst %s at %s, %s\n\n", cli.OneLine(r.Method), quantityOf(r), when, settingOf(r))
	switch {
	case math.IsInf(r.Lower, 1):
		fmt.Fprintln(w, "It is unbounded: every multiple of the file's run is allowed, and the measure grows with it.")
	case math.IsInf(r.Upper, 1):
		fmt.Fprintf(w, "It is at least %s, which a run attains. No upper bound is claimed.\n", digits.Lower(r.Lower))
	default:
		fmt.Fprintf(w, "It is at most %s in any dimension, and at least %s, which a run attains.\n", digits.Upper(r.Upper), digits.Lower(r.Lower))
	}
	fmt.Fprintln(w, "\nThis was checked in exact arithmetic for the terms, passes and forms in the file.")
}

func reportRateClaim(w io.Writer, r analysis.RateResult) {
	claim := r.Claim()
	fmt.Fprintf(w, "%s\n\n", headline(r))
	if claim.Verdict != analysis.Converges {
		fmt.Fprintln(w, "No rate below 1 is claimed.")
	} else {
		start := "any start"
		if claim.Reduction() != nil {
			start = "its start"
		}
		switch {
		case claim.Model == nil:
			fmt.Fprintf(w, "For every f that is %g-strongly convex and %g-smooth, in any dimension, from %s, and with\n", claim.Class.M, claim.Class.L, start)
			fmt.Fprintf(w, "each gradient off by at most %g times its norm, the state obeys ‖ξ_k − ξ*‖ ≤ c·ρ^k for\n", claim.Delta)
		case claim.Delta > 0:
			fmt.Fprintf(w, "For every term of that class, in any dimension, from %s, and with the answer to each direct\n", start)
			fmt.Fprintf(w, "call off by at most %g times its norm, after k passes the state obeys ‖ξ_k − ξ*‖ ≤ c·ρ^k for\n", claim.Delta)
		default:
			fmt.Fprintf(w, "For all terms of those classes that have a solution, in any dimension and from %s,\n", start)
			fmt.Fprintln(w, "after k passes the state obeys ‖ξ_k − ξ*‖ ≤ c·ρ^k for")
		}
		fmt.Fprintf(w, "ρ = %s and some c. The proof is by %s.\n", cli.Digits(10).Upper(claim.Upper), claim.ProvedBy())
	}
	fmt.Fprintf(w, "No such bound holds for any ρ below %s, as that rate is attained on\n%s.\n\n", cli.Digits(10).Lower(claim.Lower), cli.OneLine(claim.AttainedOn()))
	if claim.Model == nil {
		fmt.Fprintf(w, "This was checked in exact arithmetic for the A, B and C in the file, of order %d.\n", claim.System.Order())
	} else {
		fmt.Fprintf(w, "This was checked in exact arithmetic for the A, B, C and D in the file, of order %d; D is %d×%[2]d.\n", claim.Model.Order(), claim.Calls())
	}
	if r := claim.Reduction(); r != nil {
		fmt.Fprintf(w, "So was that they are the file's full pass, of order %d, on every run from its start:\n", len(r.Pass.A))
		reportReduction(w, r)
	}
}

func reportName(w io.Writer, builtIn bool, e *analysis.Equations) {
	if builtIn {
		fmt.Fprintln(w, "They agree with the named method's formulas to 12 digits.")
	} else {
		fmt.Fprintln(w, "The method's name is only a label.")
	}
	if e == nil {
		return
	}
	values := ""
	for i, value := range []float64{e.Class.M, e.Class.L, float64(e.Steps)} {
		if value != 0 {
			values += fmt.Sprintf(" %c = %v,", "mLN"[i], value)
		}
	}
	if values != "" {
		values = ", with" + values
	}
	fmt.Fprintf(w, "These equations%s compile to exactly what was checked", values)
	if e.OtherClasses {
		fmt.Fprint(w, ", but for the classes, which need not be theirs")
	}
	fmt.Fprint(w, ":\n\n")
	for line := range strings.Lines(strings.TrimSpace(e.Text)) {
		fmt.Fprintln(w, strings.TrimRight("    "+cli.OneLine(line), " "))
	}
}
