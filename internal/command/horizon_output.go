package command

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/table"
	"github.com/lureopt/lureopt/lure"
)

const overAllSets = "The bound is over all closed convex sets, with Euclidean projections, so one set may do better."

// settingOf names the problem, the noise and the start of a result that has its evidence.
func settingOf(r analysis.HorizonResult) string {
	if len(r.Terms) > 1 {
		return cli.OneLine(fmt.Sprintf("on %s with %s", strings.Join(r.Terms, ", "), r.Given))
	}
	over := r.Terms[0]
	if class, _ := r.Claim().Run.Terms[0].Class(); class.L > 0 {
		over = class.String()
	}
	return cli.OneLine(fmt.Sprintf("on %s with δ = %g and %s", over, r.Delta, r.Given))
}

// quantityOf returns what is bounded, and says so if it is a norm that is not squared.
func quantityOf(r analysis.HorizonResult) string {
	if measure := lure.Measure(r.Measure); measure == lure.Distance || measure == lure.GradientNorm {
		return r.Quantity + " (not squared)"
	}
	return cli.OneLine(r.Quantity)
}

// report prints a table for each run of methods that answer the same question.
func (s *horizonStudy) report(w io.Writer) {
	heading := func(r analysis.HorizonResult) string {
		return fmt.Sprintf("Worst %s at step %d, %s", quantityOf(r), s.steps, settingOf(r))
	}
	for left := s.last(); len(left) > 0; {
		count := 1
		for count < len(left) && heading(left[count]) == heading(left[0]) {
			count++
		}
		fmt.Fprintln(w, heading(left[0]))
		reportHorizons(w, left[:count])
		if left = left[count:]; len(left) > 0 {
			fmt.Fprintln(w)
		}
	}
	if s.constrained {
		fmt.Fprintln(w, overAllSets)
	}
}

func reportHorizons(w io.Writer, cases analysis.HorizonResults) {
	const digits = cli.Digits(7)
	columns := cli.Columns(w)
	fmt.Fprintln(columns, "method\tpoint\tattained\tproved\tpublished")
	for _, c := range cases {
		lower, upper, bound := "unbounded", "none", "none built in"
		if !math.IsInf(c.Lower, 1) {
			lower = "≥ " + digits.Lower(c.Lower)
		}
		if !math.IsInf(c.Upper, 1) {
			upper = "≤ " + digits.Upper(c.Upper)
		}
		if c.Source != "" {
			bound = fmt.Sprintf("≤ %s (%s)", digits.Upper(c.Published), c.Source)
		}
		fmt.Fprintf(columns, "%s\t%s\t%s\t%s\t%s\n", cli.OneLine(c.Method), cli.OneLine(c.Point), lower, upper, bound)
	}
	columns.Flush()
	for _, c := range cases {
		if c.Reason != "" {
			fmt.Fprintf(w, "%s: %s.\n", cli.OneLine(c.Method), cli.OneLine(c.Reason))
		}
	}
}

func (s *horizonStudy) writeCSV(w io.Writer) error {
	out := table.NewWriter(w, "method", "m", "L", "delta", "measure", "steps", "upper", "lower", "bound")
	for _, c := range slices.Concat(s.cases...) {
		out.Text(c.Method)
		out.Number(s.class.M, s.class.L, c.Delta)
		out.Text(c.Measure)
		out.Int(c.Steps)
		out.Number(c.Upper, c.Lower, c.Published)
		_ = out.EndRow() // Flush reports it
	}
	return out.Flush()
}

// chart names the quantity and the setting where all methods share them.
func (s *horizonStudy) chart() (figure.Figure, error) {
	first := s.last()[0]
	chart := figure.Chart{Title: "Worst case " + settingOf(first), Y: figure.Axis{Label: first.Quantity}}
	for _, cases := range s.cases {
		q := cases[len(cases)-1].HorizonResult
		if settingOf(q) != settingOf(first) {
			chart.Title = "Worst case, each method on its own problem"
		}
		if q.Quantity != first.Quantity {
			chart.Y.Label = "each method's own measure"
		}
		var brackets []analysis.HorizonBracket
		published := figure.Companion{Name: "published bound"}
		for _, c := range cases {
			brackets, published.Y = append(brackets, c.HorizonBracket), append(published.Y, c.Published)
		}
		series := chart.AddHorizons(q.Method, brackets)
		if slices.Min(published.Y) < math.Inf(1) {
			series.Companions = append(series.Companions, published)
		}
	}
	return chart, nil
}
