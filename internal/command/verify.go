package command

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/input"
)

// verify goes by the certificate's format. That of a rate refuses what is of no format.
func verify(ctx context.Context, text []byte) (cli.Answer, error) {
	var header struct {
		Format string `json:"format"`
	}
	_ = json.Unmarshal(text, &header)
	switch header.Format {
	case "lureopt-sensitivity-certificate":
		return verifySensitivity(text)
	case "lureopt-horizon-certificate":
		return verifyHorizon(ctx, text)
	default:
		return verifyRate(text)
	}
}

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
		proved, err := verify(ctx, text)
		if err != nil {
			return cli.Answer{JSON: cli.AsJSON(rejectedJSON{Reason: err.Error()})}, fmt.Errorf("%s is rejected: %w", path, err)
		}
		return proved, nil
	})
}

func verifyRate(text []byte) (cli.Answer, error) {
	var certificate analysis.Certificate
	if err := certificate.UnmarshalJSON(text); err != nil {
		return cli.Answer{}, err
	}
	claim, err := certificate.Verify()
	if err != nil {
		return cli.Answer{}, err
	}
	result := newClaimJSON(certificate, claim)
	asJSON := cli.AsJSON(struct {
		Valid bool `json:"valid"`
		claimJSON
		Equations *equationsJSON `json:"equations,omitempty"`
	}{true, result, newEquationsJSON(certificate.Equations)})
	return cli.Answer{JSON: asJSON, Report: func(w io.Writer) {
		reportClaim(w, result, claim)
		reportName(w, certificate.TunedFor != nil, certificate.Equations)
	}}, certificate.CheckName()
}

func reportClaim(w io.Writer, c claimJSON, claim analysis.Claim) {
	fmt.Fprintf(w, "The certificate is valid.\n%s\n\n", c.headline())
	if c.Verdict != analysis.Converges {
		fmt.Fprintln(w, "No rate below 1 is claimed.")
	} else {
		start := "any start"
		if claim.Reduction() != nil {
			start = "its start"
		}
		switch {
		case claim.Model == nil:
			fmt.Fprintf(w, "For every f that is %g-strongly convex and %g-smooth, in any dimension, from %s, and with\n", claim.Class.M, claim.Class.L, start)
			fmt.Fprintf(w, "each gradient off by at most %g times its norm, the state obeys ‖ξ_k − ξ*‖ ≤ c·ρ^k for\n", c.Delta)
		case c.Delta > 0:
			fmt.Fprintf(w, "For every term of that class, in any dimension, from %s, and with the answer to each direct\n", start)
			fmt.Fprintf(w, "call off by at most %g times its norm, after k passes the state obeys ‖ξ_k − ξ*‖ ≤ c·ρ^k for\n", c.Delta)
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
		c.report(w)
	}
}

// equationsJSON is a text that was found to compile to a certificate's matrices.
type equationsJSON struct {
	Text         string  `json:"text"`
	M            float64 `json:"m,omitempty"`
	L            float64 `json:"L,omitempty"`
	N            int     `json:"N,omitempty"`
	OtherClasses bool    `json:"other_classes,omitempty"`
}

func newEquationsJSON(e *analysis.Equations) *equationsJSON {
	if e == nil {
		return nil
	}
	return &equationsJSON{e.Text, e.Class.M, e.Class.L, e.Steps, e.OtherClasses}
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

func verifySensitivity(text []byte) (cli.Answer, error) {
	var certificate analysis.SensitivityCertificate
	if err := certificate.UnmarshalJSON(text); err != nil {
		return cli.Answer{}, err
	}
	claim, err := certificate.Verify()
	if err != nil {
		return cli.Answer{}, err
	}
	result := newSensitivityJSON(certificate, claim)
	asJSON := cli.AsJSON(struct {
		Valid bool `json:"valid"`
		sensitivityJSON
		Equations *equationsJSON `json:"equations,omitempty"`
	}{true, result, newEquationsJSON(certificate.Equations)})
	return cli.Answer{JSON: asJSON, Report: func(w io.Writer) {
		fmt.Fprintln(w, "The certificate is valid.")
		reportSensitivity(w, result, claim.SensitivityBracket)
		fmt.Fprintf(w, "\nThis was checked in exact arithmetic for the A, B and C in the file, of order %d.\n", claim.System.Order())
		reportName(w, certificate.TunedFor != nil, certificate.Equations)
	}}, certificate.CheckName()
}
