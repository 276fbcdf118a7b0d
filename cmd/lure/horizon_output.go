package main

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/cmd/internal/cli"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/table"
	"github.com/lureopt/lureopt/lure"
)

// horizonJSON has the first method's result at the top, and every method's in Results.
type horizonJSON struct {
	horizonResultJSON
	M        float64             `json:"m"`
	L        float64             `json:"L"`
	Delta    float64             `json:"delta"`
	Steps    int                 `json:"steps"`
	Measure  lure.Measure        `json:"measure"`
	Quantity string              `json:"quantity"`
	Squared  bool                `json:"squared"` // no measure is
	Results  []horizonResultJSON `json:"results"`
}

type horizonResultJSON struct {
	Method string    `json:"method"`
	Point  string    `json:"point"`
	Upper  cli.Float `json:"upper"`
	Lower  cli.Float `json:"lower"`
	Bound  cli.Float `json:"bound"`
	Source *string   `json:"bound_source"`
}

func (s *horizonStudy) quantity() string {
	switch s.options.Measure {
	case lure.Distance:
		return "‖x − x*‖"
	case lure.GradientNorm:
		return "‖∇f(x)‖"
	}
	return "f(x) − f*"
}

func (s *horizonStudy) setting() string {
	return fmt.Sprintf("on %v with δ = %g and ‖x₀ − x*‖ ≤ 1", s.class, s.options.Delta)
}

func (s *horizonStudy) json() horizonJSON {
	out := horizonJSON{M: s.class.M, L: s.class.L, Delta: s.options.Delta, Steps: s.steps, Measure: s.options.Measure, Quantity: s.quantity()}
	for _, cases := range s.cases {
		c := cases[len(cases)-1]
		result := horizonResultJSON{Method: c.method.Name(), Point: c.method.Point(), Upper: cli.Float(c.upper), Lower: cli.Float(c.lower), Bound: cli.Float(c.bound)}
		if c.source != "" {
			result.Source = &c.source
		}
		out.Results = append(out.Results, result)
	}
	out.horizonResultJSON = out.Results[0]
	return out
}

func (s *horizonStudy) report(w io.Writer) {
	const digits = cli.Digits(7)
	remark := " (not squared)"
	if s.options.Measure == lure.Gap {
		remark = ""
	}
	fmt.Fprintf(w, "Worst %s%s at step %d, %s\n", s.quantity(), remark, s.steps, s.setting())
	columns := cli.Columns(w)
	fmt.Fprintln(columns, "method\tpoint\tattained\tproved\tpublished")
	for _, cases := range s.cases {
		c, upper, bound := cases[len(cases)-1], "none", "none applies"
		if !math.IsInf(c.upper, 1) {
			upper = "≤ " + digits.Upper(c.upper)
		}
		if c.source != "" {
			bound = fmt.Sprintf("≤ %s (%s)", digits.Upper(c.bound), c.source)
		}
		fmt.Fprintf(columns, "%s\t%s\t≥ %s\t%s\t%s\n", cli.OneLine(c.method.Name()), cli.OneLine(c.method.Point()), digits.Lower(c.lower), upper, bound)
	}
	_ = columns.Flush() // cli.Run notices a failed write
}

func (s *horizonStudy) writeCSV(w io.Writer) error {
	out := table.NewWriter(w, "method", "m", "L", "delta", "measure", "steps", "upper", "lower", "bound")
	for _, cases := range s.cases {
		for _, c := range cases {
			out.Text(c.method.Name())
			out.Number(s.class.M)
			out.Number(s.class.L)
			out.Number(s.options.Delta)
			out.Text(string(s.options.Measure))
			out.Int(c.steps)
			out.Number(c.upper)
			out.Number(c.lower)
			out.Number(c.bound)
			if err := out.EndRow(); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

func (s *horizonStudy) chart() (figure.Figure, error) {
	chart := figure.Chart{Title: "Proved worst case " + s.setting(), Y: figure.Axis{Label: s.quantity()}}
	for _, cases := range s.cases {
		var brackets []analysis.HorizonBracket
		published := figure.Companion{Name: "published bound"}
		for _, c := range cases {
			brackets, published.Y = append(brackets, analysis.HorizonBracket{Lower: c.lower, Upper: c.upper}), append(published.Y, c.bound)
		}
		if series := chart.AddHorizons(cases[0].method.Name(), brackets); !math.IsInf(slices.Min(published.Y), 1) {
			series.Companions = append(series.Companions, published)
		}
	}
	return chart, nil
}
