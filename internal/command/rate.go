package command

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/internal/jsonform"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

var rateHelp = cli.Help{
	Name:    "lure rate",
	Summary: "Brackets a method's worst-case rate: an upper bound with a proof, and a lower bound with a problem\non which the method is that slow. Both are checked in exact arithmetic, and are for a pass with all its calls.",
	Examples: []string{
		"lure rate -kappa 10 -method rmm:nu=0.5 -delta 0.25",
		"lure rate -kappa 10 -method 'f in F(m, L); g in convex; x = prox(g, 1/L, x - grad(f, x)/L)'",
		"lure rate -kappa 25 -method hb -o witness.png",
		"lure rate -m 2 -L 50 -method mine.json -certificate proof.json",
		"lure rate -kappa 10 -method tmm -check-L 11",
	},
}

func defineRate(flags *cli.Flags) cli.Work {
	classFlags := flags.Class()
	methodSpec := flags.Input("method", "the method, as a `SPEC`, a file or its equations")
	delta := flags.Number("delta", 0, "relative noise `D`: the gradient is off by at most D times its norm")
	analysisFlags := flags.Analysis(analysis.Auto)
	checkFlags := flags.CheckClass()
	certificateFile := flags.Output("certificate", "save the claim, the proof and the witness, for lure verify")
	sdpaFile := flags.Output("sdpa", "write the LMI behind the upper bound in the SDPA sparse format")
	picture := flags.Figure("draw the method's path on the witness")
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
		options, err := analysisFlags.Get(*delta)
		if err != nil {
			return none, err
		}
		if method, err = spec.Checked(method, checkFlags, lure.Class.CheckConvex); err != nil {
			return none, err
		}

		call.Stage("rating")
		result, err := analysis.RateOf(ctx, method, options)
		if err != nil {
			return none, cli.Usage(err)
		}
		var lmi struct {
			Margin *jsonform.Float `json:"margin,omitempty"` // of the LMI that -sdpa wrote
		}
		writeSDPA := func(w io.Writer) (err error) {
			lmi.Margin, err = writeLMI(ctx, w, result.Bracket)
			return err
		}
		path := func() (figure.Figure, error) { return witnessFigure(ctx, method.Name(), result.Claim()) }
		return cli.Answer{
			JSON:     cli.AsJSON(jsonform.Join(result, &lmi)),
			Report:   func(w io.Writer) { reportRate(w, result, lmi.Margin, cli.DigitsFor(options.Tolerance)) },
			Products: []cli.Pending{certificateFile.Of(cli.AsJSON(result.Certificate())), sdpaFile.Of(writeSDPA), picture.Of(path)},
		}, nil
	}
}

func tunedName(method string, tunedFor *lure.Class) string {
	if tunedFor == nil {
		return cli.OneLine(method)
	}
	return fmt.Sprintf("%s, tuned for %v,", cli.OneLine(method), *tunedFor)
}

// headline names the method, its problem, the noise and the verdict.
func headline(r analysis.RateResult) string {
	claim := r.Claim()
	problem, verdict := claim.Class.String(), string(r.Verdict)
	if claim.Model != nil {
		problem = cli.OneLine(strings.Join(termTexts(claim.Model.Terms()), " and "))
	}
	if claim.Model == nil || len(claim.Model.Terms()) == 1 {
		problem += fmt.Sprintf(" with δ = %g", claim.Delta)
	}
	if r.Lower == 1 {
		verdict = "no linear rate"
	}
	return fmt.Sprintf("%s on %s: %s", tunedName(r.Method, r.OtherTuning), problem, verdict)
}

// writeLMI writes the bracket's LMI and returns the margin that our solver finds for it.
func writeLMI(ctx context.Context, w io.Writer, bracket analysis.Bracket) (*jsonform.Float, error) {
	problem, rho, err := bracket.Problem(ctx)
	if err != nil {
		return nil, err
	}
	result, err := new(sdp.Solver).Solve(ctx, problem, sdp.Options{Tolerance: 1e-11})
	if err != nil {
		return nil, err
	}
	margin := jsonform.Null()
	if result.Status == sdp.Optimal || result.Status == sdp.Inaccurate {
		margin = jsonform.Float(-result.Objective)
	}
	fmt.Fprintf(w, "* The LMI of a rate at rho = %v. The optimal value is minus its margin, which lureopt finds to be %.6g.\n", rho, float64(margin))
	return &margin, problem.WriteSDPA(w)
}

func reportRate(w io.Writer, b analysis.RateResult, margin *jsonform.Float, digits cli.Digits) {
	fmt.Fprintln(w, headline(b))
	switch b.Verdict {
	case analysis.Converges:
		fmt.Fprintf(w, "  rate ≤ %s  proved by %s\n", digits.Upper(b.Upper), b.ProvedBy())
	case analysis.Undecided:
		fmt.Fprintln(w, "  no rate below 1 is proved, and no witness was found that diverges; only -analysis auto without -lift tries long multipliers and sums of spirals")
	}
	fmt.Fprintf(w, "  rate ≥ %s  attained on %s\n", digits.Lower(b.Lower), cli.OneLine(b.AttainedOn()))
	reportReduction(w, b.Reduction())
	calls := b.Calls()
	if r := b.Reduction(); r != nil {
		calls += len(r.Repeats)
	}
	if b.Note != "" {
		fmt.Fprintf(w, "  %s\n", cli.OneLine(b.Note))
	}
	switch {
	case b.StaysAtASolution():
		fmt.Fprintln(w, "  that rate is of staying at another solution, and tells nothing of speed; lure horizon gives the worst case after N steps")
	case b.Lower == 1:
		fmt.Fprintln(w, "  the error need not shrink by a fixed factor a step; lure horizon gives the worst case after N steps")
	case b.Verdict == analysis.Converges && calls > 1:
		fmt.Fprintf(w, "  at most %s passes per digit, of %d calls each, in the long run\n", cli.Pace(b.Upper), calls)
	case b.Verdict == analysis.Converges:
		fmt.Fprintf(w, "  at most %s iterations per digit, in the long run\n", cli.Pace(b.Upper))
	}
	if margin != nil {
		fmt.Fprintf(w, "  the LMI that was written has the margin %.6g\n", float64(*margin))
	}
}

func termTexts(terms []lure.Term) []string { return slice.Map(terms, lure.Term.String) }

// reportReduction says what was taken out of a method before it was analysed. Calls count from 1, as in lure show.
func reportReduction(w io.Writer, r *lure.Reduction) {
	if r == nil {
		return
	}
	for _, repeat := range r.Repeats {
		when := fmt.Sprintf("%d passes before", repeat.Lag)
		if repeat.Lag <= 1 {
			when = [...]string{"the same pass", "the pass before"}[repeat.Lag]
		}
		fmt.Fprintf(w, "  call %d repeats call %d of %s, and has the same answer\n", repeat.Call+1, repeat.Earlier+1, when)
	}
	if conserved := r.Quantities(); len(conserved) > 0 {
		fmt.Fprintf(w, "  conserved: %s = 0, which the start sets; the result is for the states that keep this\n", cli.OneLine(strings.Join(conserved, " = 0 and ")))
	}
}
