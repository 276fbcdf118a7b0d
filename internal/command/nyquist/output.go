package nyquist

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/jsonform"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/internal/table"
	"github.com/lureopt/lureopt/nyquist"
)

const reportDigits cli.Digits = 10

type jsonReport struct {
	Kappa   float64      `json:"kappa"`
	M       float64      `json:"m"`
	L       float64      `json:"L"`
	IQC     string       `json:"iqc"`
	Methods []jsonMethod `json:"methods"`
	Curves  []jsonCurve  `json:"curves"`
}

type jsonMethod struct {
	Method string         `json:"method"`
	Upper  jsonform.Float `json:"upper"`
	Radius jsonform.Float `json:"radius"`
	// Adjustment is the change to an entry of A that put the pole at 1.
	Adjustment float64 `json:"adjustment,omitempty"`
}

type jsonCurve struct {
	Method    string            `json:"method"`
	Rho       float64           `json:"rho"`
	Nu        jsonform.Float    `json:"nu"`
	Stability nyquist.Stability `json:"stability"`
	Certified bool              `json:"certified"`
	Upper     jsonform.Float    `json:"upper"`
	Weight    float64           `json:"weight"`
	Lags      []jsonLag         `json:"lags,omitzero"` // only under the full constraint
}

type jsonLag struct {
	Steps  int     `json:"lag"`
	Weight float64 `json:"weight"`
}

func (s *study) writeJSON(w io.Writer) error {
	report := jsonReport{Kappa: s.class.Kappa(), M: s.class.M, L: s.class.L, IQC: s.constraint.String()}
	for _, r := range s.results {
		name := r.method.Name()
		report.Methods = append(report.Methods, jsonMethod{name, jsonform.Float(r.fastest.Upper), jsonform.Float(r.radius), r.method.System().Adjustment()})
		for _, c := range r.curves {
			var lags []jsonLag
			if s.constraint == nyquist.Full {
				lags = slice.Map(c.Lags, func(lag nyquist.Lag) jsonLag { return jsonLag(lag) })
			}
			report.Curves = append(report.Curves, jsonCurve{name, c.Rho, jsonform.Float(c.Nu), c.Stability, c.Certified, jsonform.Float(c.Upper), c.Weight, lags})
		}
	}
	return cli.WriteJSON(w, report)
}

// writeCSV writes a row for each point, with re and im empty at a pole.
func (s *study) writeCSV(ctx context.Context, w io.Writer) error {
	rows := table.NewWriter(w, "method", "rho", "nu", "stability", "certified", "omega", "re", "im")
	for _, r := range s.results {
		for _, c := range r.curves {
			if err := ctx.Err(); err != nil {
				return err
			}
			omegas, values := c.Sample()
			for i, f := range values {
				if cmplx.IsInf(f) {
					f = cmplx.Inf()
				}
				rows.Text(r.method.Name())
				rows.Number(c.Rho, c.Nu)
				rows.Text(string(c.Stability))
				rows.Text(strconv.FormatBool(c.Certified))
				rows.Number(omegas[i], real(f), imag(f))
				if err := rows.EndRow(); err != nil {
					return err
				}
			}
		}
	}
	return rows.Flush()
}

func (s *study) chart(ctx context.Context) (figure.Figure, error) {
	constraint := strings.ReplaceAll(s.constraint.String(), "zames-falb", "Zames–Falb")
	grid := figure.Grid{Title: fmt.Sprintf("κ = %s, %s constraint", cli.Value(s.class.Kappa()), constraint)}
	for _, r := range s.results {
		panel := figure.Nyquist{Title: figure.Label(r.method.Name())}
		panel.Add(r.method.Name(), r.curves...)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		grid.Panels = append(grid.Panels, panel)
	}
	return grid, nil
}

// rateText prints a rate that is a short decimal as that, and rounds any other up.
func rateText(rho float64) string {
	if text := strconv.FormatFloat(rho, 'g', -1, 64); len(text) <= len(reportDigits.Value(rho)) {
		return text
	}
	return reportDigits.Upper(rho)
}

func (s *study) report(w io.Writer) {
	fmt.Fprintf(w, "%s, κ = %s, %s constraint\n", s.class, cli.Value(s.class.Kappa()), s.constraint)
	for _, r := range s.results {
		fmt.Fprintf(w, "\n%s: %s\n", cli.OneLine(r.method.Name()), r.headline())
		columns := cli.Columns(w)
		fmt.Fprintln(columns, "  ρ\tν\tstability\tcertified")
		for _, c := range r.curves {
			rate := fmt.Sprint(c.Rho)
			if c.Certified {
				rate = rateText(c.Rho)
			}
			fmt.Fprintf(columns, "  %s\t%s\t%s\t%s\n", rate, marginText(c.Nu), c.Stability, verdict(c))
		}
		columns.Flush()
		if s.constraint == nyquist.Full {
			fmt.Fprintln(w, "  The multiplier is M(z) = 1 − Σ weight·z^lag, with these lags and weights:")
			for _, c := range r.curves {
				fmt.Fprintf(w, "    ρ = %s   %s\n", rateText(c.Rho), lagsText(c.Lags))
			}
		}
	}
}

func lagsText(lags []nyquist.Lag) string {
	terms := slice.Map(lags, func(lag nyquist.Lag) string { return fmt.Sprintf("%+d: %.6g", lag.Steps, lag.Weight) })
	return cmp.Or(strings.Join(terms, ", "), "none")
}

func (r result) headline() string {
	switch {
	case r.fastest.Certified:
		return "the fastest certified rate is " + rateText(r.fastest.Rho)
	case r.radius > 1:
		return "no rate is certified: the method does not converge on the quadratic of curvature m"
	}
	return "no rate below 1 is certified; lure rate has stronger tests, and looks for a counter-example"
}

func marginText(nu float64) string {
	if math.Abs(nu) < 1e6 {
		return strconv.FormatFloat(nu, 'f', 8, 64)
	}
	return cli.Value(nu)
}

func verdict(c nyquist.Curve) string {
	switch {
	case c.Certified:
		return "yes"
	case c.Upper < 1:
		return "no, but " + rateText(c.Upper) + " is"
	case c.Stability == nyquist.Unstable:
		return "no: a pole lies outside the circle"
	case c.Nu > 0:
		return "no: the rate is not below 1, or too near a pole"
	}
	return "no: the curve reaches the right half-plane"
}
