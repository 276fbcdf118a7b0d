package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/cmd/internal/cli"
	"github.com/lureopt/lureopt/cmd/internal/spec"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// claimJSON is what rate and verify both print.
type claimJSON struct {
	Method   string           `json:"method"`
	M        float64          `json:"m"`
	L        float64          `json:"L"`
	Delta    float64          `json:"delta"`
	Upper    cli.Float        `json:"upper"`
	Lower    cli.Float        `json:"lower"`
	Verdict  analysis.Verdict `json:"verdict"`
	TunedFor *classJSON       `json:"tuned_for,omitempty"` // only if it is another class
}

type classJSON struct {
	M float64 `json:"m"`
	L float64 `json:"L"`
}

type rateJSON struct {
	claimJSON
	Margin *cli.Float `json:"margin,omitempty"` // of the LMI that -sdpa wrote
}

func runRate(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	flags := cli.NewFlags(cli.Help{
		Name:    "lure rate",
		Summary: "Brackets a method's worst-case rate: an upper bound with a proof, and a lower bound with a function\non which the method is that slow. Both are checked in exact arithmetic.",
		Examples: []string{
			"lure rate -kappa 10 -method rmm:nu=0.5 -delta 0.25",
			"lure rate -kappa 25 -method hb -o witness.png",
			"lure rate -m 2 -L 50 -method mine.json -certificate proof.json",
			"lure rate -kappa 10 -method tmm -check-L 11",
		},
	})
	classFlags := flags.Class()
	methodSpec := flags.Input("method", "the method, as a `SPEC` or a file")
	delta := flags.Number("delta", 0, "relative noise `D`: the gradient is off by at most D times its norm")
	analysisFlags := flags.Analysis(analysis.Auto)
	checkFlags := flags.CheckClass()
	certificateFile := flags.Output("certificate", "save the claim, the proof and the witness, for lure verify")
	sdpaFile := flags.Output("sdpa", "write the LMI behind the upper bound in the SDPA sparse format")
	picture := flags.Figure("draw the method's path over the witness's contours")
	asJSON := flags.JSON()
	flags.Require("method")
	if err := flags.Parse(args, stdout); err != nil {
		return err
	}
	family, err := spec.Read(*methodSpec, stderr)
	if err != nil {
		return err
	}
	tunedFor, err := spec.Class(classFlags, family)
	if err != nil {
		return err
	}
	method, err := spec.Constant(family, tunedFor)
	if err != nil {
		return err
	}
	options, err := analysisFlags.Get(*delta)
	if err != nil {
		return err
	}
	claim := analysis.Claim{System: method.System(), Delta: *delta}
	if claim.Class, err = checkFlags.Get(method.Class(tunedFor)); err != nil {
		return err
	}

	progress := cli.StartProgress(stderr, "rating")
	defer progress.Stop()
	if claim.Bracket, err = analysis.Rate(ctx, claim.System, claim.Class, options); err != nil {
		return err
	}

	certificate := claim.Certificate(method.Name())
	if family.BuiltIn() {
		certificate.TunedFor = &tunedFor
	}
	result := rateJSON{claimJSON: newClaimJSON(certificate, claim)}
	if err := writeCertificate(certificateFile, certificate); err != nil {
		return err
	}
	if err := sdpaFile.Write(func(w io.Writer) (err error) {
		result.Margin, err = writeLMI(ctx, w, claim.Bracket)
		return err
	}); err != nil {
		return err
	}
	if err := picture.Draw(stderr, func() (figure.Figure, error) { return witnessFigure(ctx, method.Name(), claim) }); err != nil {
		return err
	}
	progress.Stop()
	if *asJSON {
		return cli.WriteJSON(stdout, result)
	}
	reportRate(flags.Report(), result, claim.Bracket, cli.DigitsFor(options.Tolerance))
	return nil
}

func newClaimJSON(certificate analysis.Certificate, claim analysis.Claim) claimJSON {
	c := claimJSON{
		Method: certificate.Method, M: claim.Class.M, L: claim.Class.L, Delta: claim.Delta,
		Upper: cli.Float(claim.Upper), Lower: cli.Float(claim.Lower), Verdict: claim.Verdict,
	}
	if tunedFor := certificate.TunedFor; tunedFor != nil && *tunedFor != claim.Class {
		c.TunedFor = (*classJSON)(tunedFor)
	}
	return c
}

// subject names the method, the class and the noise.
func (c claimJSON) subject() string {
	name := cli.OneLine(c.Method)
	if c.TunedFor != nil {
		name += fmt.Sprintf(", tuned for %v,", lure.Class(*c.TunedFor))
	}
	return fmt.Sprintf("%s on %v with δ = %g", name, lure.Class{M: c.M, L: c.L}, c.Delta)
}

func writeCertificate(output *cli.Output, certificate analysis.Certificate) error {
	return output.Write(func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(certificate)
	})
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
	fmt.Fprintf(w, "%s: %s\n", result.subject(), b.Verdict)
	switch b.Verdict {
	case analysis.Converges:
		fmt.Fprintf(w, "  rate ≤ %s  proved by %s\n", digits.Upper(b.Upper), b.ProvedBy())
	case analysis.Undecided:
		fmt.Fprintln(w, "  no rate below 1 is proved, and no witness diverges; -analysis auto with a higher -lift may decide")
	}
	fmt.Fprintf(w, "  rate ≥ %s  attained on %s\n", digits.Lower(b.Lower), b.Witness)
	if b.Verdict == analysis.Converges {
		fmt.Fprintf(w, "  at most %s iterations per digit, in the long run\n", cli.Pace(b.Upper))
	}
	if result.Margin != nil {
		fmt.Fprintf(w, "  the LMI that was written has the margin %.6g\n", float64(*result.Margin))
	}
}
