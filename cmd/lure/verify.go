package main

import (
	"context"
	"fmt"
	"io"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/cmd/internal/cli"
	"github.com/lureopt/lureopt/internal/input"
)

type verifiedJSON struct {
	Valid bool `json:"valid"`
	claimJSON
}

type rejectedJSON struct {
	Valid  bool   `json:"valid"`
	Reason string `json:"reason"`
}

func runVerify(_ context.Context, args []string, stdout, _ io.Writer) error {
	flags := cli.NewFlags(cli.Help{
		Name:      "lure verify",
		Summary:   "Checks a certificate again, in exact arithmetic and with no solver, and says what it proves.",
		Examples:  []string{"lure rate -kappa 10 -method fgm -certificate fgm.json", "lure verify fgm.json"},
		Arguments: []string{"FILE"},
		Notes:     "A rejected certificate gives exit code 1.",
	})
	asJSON := flags.JSON()
	if err := flags.Parse(args, stdout); err != nil {
		return err
	}
	path := flags.Args()[0]
	text, err := input.ReadText(path, analysis.MaxCertificateSize)
	if err != nil {
		return cli.Usage(err)
	}
	certificate, claim, err := verify(text)
	if err != nil {
		if *asJSON {
			if err := cli.WriteJSON(stdout, rejectedJSON{Reason: err.Error()}); err != nil {
				return err
			}
		}
		return fmt.Errorf("%s is rejected: %w", path, err)
	}
	result := verifiedJSON{true, newClaimJSON(certificate, claim)}
	if *asJSON {
		return cli.WriteJSON(stdout, result)
	}
	reportClaim(stdout, result.claimJSON, claim, certificate.TunedFor != nil)
	return nil
}

func verify(text []byte) (certificate analysis.Certificate, claim analysis.Claim, err error) {
	if err = certificate.UnmarshalJSON(text); err != nil {
		return certificate, claim, err
	}
	if claim, err = certificate.Verify(); err != nil {
		return certificate, claim, err
	}
	return certificate, claim, certificate.CheckName()
}

func reportClaim(w io.Writer, c claimJSON, claim analysis.Claim, builtIn bool) {
	fmt.Fprintf(w, "The certificate is valid.\n%s: %s\n\n", c.subject(), c.Verdict)
	if c.Verdict == analysis.Converges {
		fmt.Fprintf(w, "For every f that is %g-strongly convex and %g-smooth, in any dimension, from any start, and with\n", c.M, c.L)
		fmt.Fprintf(w, "each gradient off by at most %g times its norm, the state obeys ‖ξ_k − ξ*‖ ≤ c·ρ^k for\n", c.Delta)
		fmt.Fprintf(w, "ρ = %s and some c. The proof is by %s.\n", cli.Digits(10).Upper(claim.Upper), claim.ProvedBy())
	} else {
		fmt.Fprintln(w, "No rate below 1 is claimed.")
	}
	fmt.Fprintf(w, "No such bound holds for any ρ below %s, as the method is that slow on\n%s.\n\n", cli.Digits(10).Lower(claim.Lower), claim.Witness)
	fmt.Fprintf(w, "This was checked in exact arithmetic for the A, B and C in the file, of order %d.\n", claim.System.Order())
	if builtIn {
		fmt.Fprintln(w, "They agree with the named method's formulas to 12 digits.")
	} else {
		fmt.Fprintln(w, "The method's name is only a label.")
	}
}
