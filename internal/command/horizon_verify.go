package command

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/command/cli"
)

type verifiedHorizonJSON struct {
	Valid     bool      `json:"valid"`
	Method    string    `json:"method"`
	Steps     int       `json:"steps,omitempty"` // only where the name was checked
	Passes    int       `json:"passes"`
	Delta     float64   `json:"delta"`
	Upper     cli.Float `json:"upper"`
	Lower     cli.Float `json:"lower"`
	Unbounded bool      `json:"unbounded"`
	horizonQuestion
	Equations *equationsJSON `json:"equations,omitempty"`
}

func verifyHorizon(ctx context.Context, text []byte) (cli.Answer, error) {
	var certificate analysis.HorizonCertificate
	if err := certificate.UnmarshalJSON(text); err != nil {
		return cli.Answer{}, err
	}
	claim, err := certificate.Verify(ctx)
	if err != nil {
		return cli.Answer{}, err
	}
	v := verifiedHorizonJSON{
		Valid: true, Method: certificate.Method, Passes: len(claim.Run.Passes), Delta: claim.Delta, Upper: cli.Float(claim.Upper), Lower: cli.Float(claim.Lower),
		Unbounded: math.IsInf(claim.Lower, 1), horizonQuestion: newHorizonQuestion(claim.Run, claim.Measure), Equations: newEquationsJSON(certificate.Equations),
	}
	if certificate.TunedFor != nil {
		v.Steps = certificate.Steps
	}
	return cli.Answer{JSON: cli.AsJSON(v), Report: func(w io.Writer) {
		const digits = cli.Digits(10)
		when := fmt.Sprint("pass ", v.Passes)
		if v.Steps > 0 {
			when = fmt.Sprint("step ", v.Steps)
		}
		fmt.Fprintf(w, "The certificate is valid.\n%s: worst %s at %s, %s\n\n", cli.OneLine(v.Method), v.subject(), when, v.setting(v.Delta))
		switch {
		case v.Unbounded:
			fmt.Fprintln(w, "It is unbounded: every multiple of the file's run is allowed, and the measure grows with it.")
		case math.IsInf(claim.Upper, 1):
			fmt.Fprintf(w, "It is at least %s, which a run attains. No upper bound is claimed.\n", digits.Lower(claim.Lower))
		default:
			fmt.Fprintf(w, "It is at most %s in any dimension, and at least %s, which a run attains.\n", digits.Upper(claim.Upper), digits.Lower(claim.Lower))
		}
		fmt.Fprintln(w, "\nThis was checked in exact arithmetic for the terms, passes and forms in the file.")
		reportName(w, certificate.TunedFor != nil, certificate.Equations)
	}}, certificate.CheckName()
}
