package command

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/sdp"
)

// claimJSON is what rate and verify both print.
type claimJSON struct {
	Method   string           `json:"method"`
	M        cli.Float        `json:"m"` // null where the terms say all
	L        cli.Float        `json:"L"`
	Terms    []string         `json:"terms,omitempty"` // unless they are one f in F(m, L)
	Calls    int              `json:"calls"`
	Delta    float64          `json:"delta"`
	Upper    cli.Float        `json:"upper"`
	Lower    cli.Float        `json:"lower"`
	Verdict  analysis.Verdict `json:"verdict"`
	TunedFor *classJSON       `json:"tuned_for,omitempty"` // only if it is another class
	reductionJSON
}

type classJSON struct {
	M float64 `json:"m"`
	L float64 `json:"L"`
}

type rateJSON struct {
	claimJSON
	Margin     *cli.Float `json:"margin,omitempty"` // of the LMI that -sdpa wrote
	Adjustment float64    `json:"adjustment,omitempty"`
	Note       string     `json:"note,omitempty"`
}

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
		method, err := spec.Rated(family, tunedFor)
		if err != nil {
			return none, err
		}
		options, err := analysisFlags.Get(*delta)
		if err != nil {
			return none, err
		}
		if *delta == 0 {
			method = method.Noiseless()
		}
		class, model, err := subjectOfRate(family, method, tunedFor, checkFlags)
		if err != nil {
			return none, err
		}

		call.Stage("rating")
		var bracket analysis.Bracket
		if model == nil {
			bracket, err = analysis.Rate(ctx, method.System(), class, options)
		} else {
			bracket, err = analysis.ModelRate(ctx, model, options)
			err = refusal(ctx, err) // an option that does not apply to the model
		}
		if err != nil {
			return none, err
		}

		claim := bracket.Claim()
		certificate := claim.Certificate(method.Name())
		if family.BuiltIn() {
			certificate.TunedFor = &tunedFor
		} else if certificate.Equations = analysis.EquationsOf(method); certificate.Equations != nil {
			certificate.Equations.OtherClasses = checkFlags.Given()
		}
		result := rateJSON{claimJSON: newClaimJSON(certificate, claim), Adjustment: spec.Adjustment(method)}
		if model != nil {
			result.describeFlags(family, tunedFor, class)
		}
		if claim.Lower >= 1 {
			result.Note = whyNotConserved(method)
		}
		lmi := func(w io.Writer) (err error) {
			result.Margin, err = writeLMI(ctx, w, claim.Bracket)
			return err
		}
		path := func() (figure.Figure, error) {
			if claim.Model != nil {
				return pathFigure(method.Name(), claim)
			}
			return witnessFigure(ctx, method.Name(), claim)
		}
		return cli.Answer{
			JSON:     cli.AsJSON(&result),
			Report:   func(w io.Writer) { reportRate(w, result, claim.Bracket, cli.DigitsFor(options.Tolerance)) },
			Products: []cli.Pending{certificateFile.Of(indented(certificate)), sdpaFile.Of(lmi), picture.Of(path)},
		}, nil
	}
}

// subjectOfRate returns the class on which to rate a method, and its model on that class.
// The model is nil for a system on a class with m > 0.
func subjectOfRate(family methods.Family, method methods.Method, tunedFor lure.Class, check *cli.CheckClassFlags) (lure.Class, *lure.Model, error) {
	if system := method.System(); system != nil && (spec.HasFloatClass(method) || check.Given()) {
		class := method.Class(tunedFor)
		if check.Apply(class).M == 0 {
			model, err := system.Model(check.Apply(class))
			return check.Apply(class), model, cli.Usage(err)
		}
		if !check.Given() {
			return class, nil, cli.Usage(class.Check())
		}
		class, err := check.Get(class)
		return class, nil, err
	}
	class := check.Apply(tunedFor)
	if class == tunedFor {
		return class, method.Model(), nil
	}
	declared, err := spec.Rated(family, class)
	if err != nil {
		return class, nil, err
	}
	if slices.Equal(termTexts(declared.Terms()), termTexts(method.Terms())) {
		return class, nil, cli.Usagef("-check-m and -check-L change no class of %s: write its classes with m and L", method.Name())
	}
	model, err := method.Model().WithTerms(declared.Terms())
	return class, model, cli.Usage(err)
}

func newClaimJSON(certificate analysis.Certificate, claim analysis.Claim) claimJSON {
	c := claimJSON{
		Method: certificate.Method, M: cli.Float(claim.Class.M), L: cli.Float(claim.Class.L), Calls: claim.Calls(), Delta: claim.Delta,
		Upper: cli.Float(claim.Upper), Lower: cli.Float(claim.Lower), Verdict: claim.Verdict, reductionJSON: newReductionJSON(claim.Reduction()),
	}
	c.Calls += len(c.Repeats)
	if claim.Model != nil {
		c.M, c.L, c.Terms = cli.Null(), cli.Null(), termTexts(claim.Model.Terms())
	}
	if tunedFor := certificate.TunedFor; tunedFor != nil && *tunedFor != claim.Class {
		c.TunedFor = (*classJSON)(tunedFor)
	}
	return c
}

// describeFlags adds to the claim about a model the m and L from which its terms were made.
func (c *claimJSON) describeFlags(family methods.Family, tunedFor, class lure.Class) {
	usesM, usesL := family.Uses()
	if usesM || class.M > 0 {
		c.M = cli.Float(class.M)
	}
	if usesL || class.L > 0 {
		c.L = cli.Float(class.L)
	}
	c.TunedFor = nil
	if tunedFor != class && (usesM || usesL) {
		c.TunedFor = (*classJSON)(&tunedFor)
	}
}

func tunedName(method string, tunedFor *classJSON) string {
	if tunedFor == nil {
		return cli.OneLine(method)
	}
	return fmt.Sprintf("%s, tuned for %v,", cli.OneLine(method), lure.Class(*tunedFor))
}

// headline names the method, its problem, the noise and the verdict.
func (c claimJSON) headline() string {
	name, problem := tunedName(c.Method, c.TunedFor), lure.Class{M: float64(c.M), L: float64(c.L)}.String()
	if c.Terms != nil {
		problem = cli.OneLine(strings.Join(c.Terms, " and "))
	}
	if len(c.Terms) <= 1 {
		problem += fmt.Sprintf(" with δ = %g", c.Delta)
	}
	if c.Lower == 1 {
		return fmt.Sprintf("%s on %s: no linear rate", name, problem)
	}
	return fmt.Sprintf("%s on %s: %s", name, problem, c.Verdict)
}

// indented returns how to write a certificate.
func indented(certificate json.Marshaler) func(io.Writer) error {
	return func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(certificate)
	}
}

// writeLMI writes the bracket's LMI and returns the margin that our solver finds for it.
func writeLMI(ctx context.Context, w io.Writer, bracket analysis.Bracket) (*cli.Float, error) {
	problem, rho, err := bracket.Problem(ctx)
	if err != nil {
		return nil, err
	}
	result, err := new(sdp.Solver).Solve(ctx, problem, sdp.Options{Tolerance: 1e-11})
	if err != nil {
		return nil, err
	}
	margin := cli.Null()
	if result.Status == sdp.Optimal || result.Status == sdp.Inaccurate {
		margin = cli.Float(-result.Objective)
	}
	fmt.Fprintf(w, "* The LMI of a rate at rho = %v. The optimal value is minus its margin, which lureopt finds to be %.6g.\n", rho, float64(margin))
	return &margin, problem.WriteSDPA(w)
}

func reportRate(w io.Writer, result rateJSON, b analysis.Bracket, digits cli.Digits) {
	fmt.Fprintln(w, result.headline())
	switch b.Verdict {
	case analysis.Converges:
		fmt.Fprintf(w, "  rate ≤ %s  proved by %s\n", digits.Upper(b.Upper), b.ProvedBy())
	case analysis.Undecided:
		fmt.Fprintln(w, "  no rate below 1 is proved, and no witness was found that diverges; only -analysis auto without -lift tries long multipliers and sums of spirals")
	}
	fmt.Fprintf(w, "  rate ≥ %s  attained on %s\n", digits.Lower(b.Lower), cli.OneLine(b.AttainedOn()))
	result.report(w)
	if result.Note != "" {
		fmt.Fprintf(w, "  %s\n", cli.OneLine(result.Note))
	}
	switch {
	case b.StaysAtASolution():
		fmt.Fprintln(w, "  that rate is of staying at another solution, and tells nothing of speed; lure horizon gives the worst case after N steps")
	case b.Lower == 1:
		fmt.Fprintln(w, "  the error need not shrink by a fixed factor a step; lure horizon gives the worst case after N steps")
	case b.Verdict == analysis.Converges && result.Calls > 1:
		fmt.Fprintf(w, "  at most %s passes per digit, of %d calls each, in the long run\n", cli.Pace(b.Upper), result.Calls)
	case b.Verdict == analysis.Converges:
		fmt.Fprintf(w, "  at most %s iterations per digit, in the long run\n", cli.Pace(b.Upper))
	}
	if result.Margin != nil {
		fmt.Fprintf(w, "  the LMI that was written has the margin %.6g\n", float64(*result.Margin))
	}
}

func termTexts(terms []lure.Term) []string { return slice.Map(terms, lure.Term.String) }
