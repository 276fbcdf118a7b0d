package rmmtune

import (
	"fmt"
	"io"
	"math"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/internal/jsonform"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/internal/table"
)

type classJSON struct {
	Kappa  float64 `json:"kappa"`
	M      float64 `json:"m"`
	L      float64 `json:"L"`
	CheckM float64 `json:"check_m,omitempty"`
	CheckL float64 `json:"check_L,omitempty"`
}

type tuningJSON struct {
	Nu               float64        `json:"nu"`
	Rho              float64        `json:"rho"`
	Alpha            float64        `json:"alpha"`
	Beta             float64        `json:"beta"`
	Gamma            float64        `json:"gamma"`
	Lambda           float64        `json:"lambda"`
	DeltaMax         jsonform.Float `json:"delta_max"`       // proved to be borne
	DeltaMaxUpper    float64        `json:"delta_max_upper"` // known not to be
	SensitivityUpper jsonform.Float `json:"sensitivity_upper"`
	SensitivityLower jsonform.Float `json:"sensitivity_lower"`
	*rateJSON
}

type rateJSON struct {
	Delta     float64          `json:"delta"`
	Rate      jsonform.Float   `json:"rate"`
	RateLower jsonform.Float   `json:"rate_lower"`
	Verdict   analysis.Verdict `json:"verdict"`
	// The table's bracket, which may be tighter.
	TrueRateUpper jsonform.Float `json:"true_rate_upper"`
	TrueRateLower jsonform.Float `json:"true_rate_lower"`
}

func (s *study) tuningJSON(i int) tuningJSON {
	tuning, r := s.tunings[i], s.rows[i]
	t := tuningJSON{
		Nu: tuning.Nu, Rho: tuning.Rho, Alpha: tuning.Alpha, Beta: tuning.Beta, Gamma: tuning.Gamma, Lambda: tuning.Lambda,
		DeltaMax: jsonform.Null(), DeltaMaxUpper: r.limit.Upper,
		SensitivityUpper: jsonform.Float(r.sensitivity.Upper), SensitivityLower: jsonform.Float(r.sensitivity.Lower),
	}
	if r.limit.Converges {
		t.DeltaMax = jsonform.Float(r.limit.Lower)
	}
	if s.rateAsked {
		t.rateJSON = &rateJSON{s.options.Delta, jsonform.Float(r.rate.Upper), jsonform.Float(r.rate.Lower), r.rate.Verdict, jsonform.Float(r.tightest.Upper), jsonform.Float(r.tightest.Lower)}
	}
	return t
}

func (s *study) writeJSON(w io.Writer) error {
	class := classJSON{Kappa: s.tunedFor.Kappa(), M: s.tunedFor.M, L: s.tunedFor.L}
	if s.class != s.tunedFor {
		class.CheckM, class.CheckL = s.class.M, s.class.L
	}
	if len(s.tunings) == 1 {
		return cli.WriteJSON(w, struct {
			classJSON
			tuningJSON
		}{class, s.tuningJSON(0)})
	}
	tunings := slice.Make(len(s.tunings), s.tuningJSON)
	return cli.WriteJSON(w, struct {
		classJSON
		Tunings []tuningJSON `json:"tunings"`
	}{class, tunings})
}

// writeCSV has the columns that lure sweep -from reads. Its m and L are those of the rates.
func (s *study) writeCSV(w io.Writer) error {
	out := table.NewWriter(w, "m", "L", "nu", "rho", "alpha", "beta", "gamma", "lambda",
		"delta_max", "delta_max_upper", "sensitivity_upper", "sensitivity_lower", "delta", "rate", "rate_lower")
	for i := range s.tunings {
		t, rate := s.tuningJSON(i), s.rows[i].rate
		out.Number(s.class.M, s.class.L, t.Nu, t.Rho, t.Alpha, t.Beta, t.Gamma, t.Lambda,
			float64(t.DeltaMax), t.DeltaMaxUpper, float64(t.SensitivityUpper), float64(t.SensitivityLower), s.options.Delta, rate.Upper, rate.Lower)
		_ = out.EndRow() // Flush reports it
	}
	return out.Flush()
}

func (s *study) report(w io.Writer) {
	fmt.Fprintf(w, "Robust Momentum Method for κ = %.10g (m = %.10g, L = %.10g)\n", s.tunedFor.Kappa(), s.tunedFor.M, s.tunedFor.L)
	if len(s.tunings) == 1 {
		s.reportTuning(w)
	}
	fmt.Fprintln(w)
	if s.class != s.tunedFor {
		fmt.Fprintf(w, "With the tunings kept, on %v:\n", s.class)
	}
	columns := cli.Columns(w)
	fmt.Fprintf(columns, "method\trate at δ = %g\titerations per digit\ttolerates δ up to\tsensitivity\n", s.options.Delta)
	for _, r := range s.rows {
		fmt.Fprintf(columns, "%s\t%s\t%s\t%s\t%s\n", r.name, cli.Rate(r.tightest), cli.Pace(r.tightest.Upper), cli.NoiseLimit(r.limit), sensitivityText(r.sensitivity))
	}
	columns.Flush()
	fmt.Fprintln(w, "\nThe worst case lies in each bracket; both ends are checked in exact arithmetic.")
	if len(s.tunings) > 1 {
		fmt.Fprintln(w, "Choose a tuning with -nu or -rho, or give your noise with -delta.")
	}
}

func sensitivityText(b analysis.SensitivityBracket) string {
	if math.IsInf(b.Lower, 1) {
		return "unbounded"
	}
	return cli.Digits(4).Bracket(b.Lower, b.Upper)
}

func (s *study) reportTuning(w io.Writer) {
	t, digits := s.tunings[0], cli.Digits(10)
	switch {
	case s.searched && s.options.Delta >= 1:
		fmt.Fprintf(w, "No method converges under δ = %g. The most robust tuning is the gradient method:\n", s.options.Delta)
	case s.searched:
		fmt.Fprintf(w, "The fastest tuning found under δ = %g:\n", s.options.Delta)
	}
	fmt.Fprintf(w, "\n  ν = %.10g   ρ = %s   λ = %.10g\n", t.Nu, digits.Value(t.Rho), t.Lambda)
	fmt.Fprintf(w, "  α = %.10g   β = %s   γ = %.10g\n", t.Alpha, digits.Value(t.Beta), t.Gamma)
	fmt.Fprint(w, "  λ weighs the squared distance in the Lyapunov function that proves the rate ρ.\n\n")
	spec.WriteMomentum(w, s.printed)
}
