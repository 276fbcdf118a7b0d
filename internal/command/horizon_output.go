package command

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/internal/table"
	"github.com/lureopt/lureopt/lure"
)

// horizonJSON has the first method's result at the top, and every method's in Results.
type horizonJSON struct {
	horizonResultJSON
	M       float64             `json:"m"`
	L       float64             `json:"L"`
	Delta   float64             `json:"delta"`
	Steps   int                 `json:"steps"`
	Squared bool                `json:"squared"` // no measure is, and a form is as it was written
	Results []horizonResultJSON `json:"results"`
}

type horizonResultJSON struct {
	Method     string    `json:"method"`
	Point      string    `json:"point"`
	Upper      cli.Float `json:"upper"`
	Lower      cli.Float `json:"lower"`
	Bound      cli.Float `json:"bound"`
	Source     *string   `json:"bound_source"`
	Unbounded  bool      `json:"unbounded"`
	Reason     string    `json:"reason,omitempty"`
	Note       string    `json:"note,omitempty"`
	Adjustment float64   `json:"adjustment,omitempty"`
	horizonQuestion
}

// horizonQuestion says in words what a horizon bounds.
type horizonQuestion struct {
	Measure  string   `json:"measure"`
	Quantity string   `json:"quantity"`
	Given    string   `json:"given"`
	Terms    []string `json:"terms"`
	over     string
}

const overAllSets = "The bound is over all closed convex sets, with Euclidean projections, so one set may do better."

func newHorizonQuestion(run lure.Run, measure lure.Measure) horizonQuestion {
	q := horizonQuestion{Measure: cmp.Or(string(measure), "form"), Quantity: "f(x) − f*", Given: "‖x₀ − x*‖ ≤ 1", Terms: termTexts(run.Terms)}
	class, _ := run.Terms[0].Class()
	smooth := len(run.Terms) == 1 && class.L > 0
	q.over = strings.Join(q.Terms, ", ")
	if smooth {
		q.over = class.String()
	}
	switch {
	case run.Measure != nil:
		q.Quantity = cmp.Or(run.Measure.Text, "measure")
	case measure == lure.Distance:
		q.Quantity = "‖x − x*‖"
	case measure == lure.GradientNorm && smooth:
		q.Quantity = "‖∇f(x)‖"
	case measure == lure.GradientNorm:
		q.Quantity = "‖sum of the answers at x‖"
	case len(run.Terms) > 1:
		q.Quantity = "gap"
	}
	if run.Given != nil {
		q.Given = cmp.Or(run.Given.Text, "given") + " ≤ 1"
	}
	return q
}

func (q horizonQuestion) setting(delta float64) string {
	if len(q.Terms) > 1 {
		return cli.OneLine(fmt.Sprintf("on %s with %s", q.over, q.Given))
	}
	return cli.OneLine(fmt.Sprintf("on %s with δ = %g and %s", q.over, delta, q.Given))
}

// subject returns the quantity, and says so if it is a norm that is not squared.
func (q horizonQuestion) subject() string {
	if measure := lure.Measure(q.Measure); measure == lure.Distance || measure == lure.GradientNorm {
		return q.Quantity + " (not squared)"
	}
	return cli.OneLine(q.Quantity)
}

func (c *horizonCase) question() horizonQuestion { return newHorizonQuestion(c.run, c.measure) }

func (s *horizonStudy) json() horizonJSON {
	out := horizonJSON{M: s.class.M, L: s.class.L, Delta: s.delta, Steps: s.steps}
	for _, c := range s.last() {
		result := horizonResultJSON{
			Adjustment: spec.Adjustment(c.method),
			Method:     c.method.Name(), Point: c.method.Point(), Upper: cli.Float(c.Upper), Lower: cli.Float(c.Lower), Bound: cli.Float(c.bound),
			Unbounded: math.IsInf(c.Lower, 1), Reason: c.Reason, horizonQuestion: c.question(),
		}
		if c.source != "" {
			result.Source = &c.source
		}
		if s.constrained {
			result.Note = overAllSets
		}
		out.Results = append(out.Results, result)
	}
	out.horizonResultJSON = out.Results[0]
	return out
}

// report prints a table for each run of methods that answer the same question.
func (s *horizonStudy) report(w io.Writer) {
	heading := func(c horizonCase) string {
		return fmt.Sprintf("Worst %s at step %d, %s", c.question().subject(), s.steps, c.question().setting(s.delta))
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

func reportHorizons(w io.Writer, cases []horizonCase) {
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
		if c.source != "" {
			bound = fmt.Sprintf("≤ %s (%s)", digits.Upper(c.bound), c.source)
		}
		fmt.Fprintf(columns, "%s\t%s\t%s\t%s\t%s\n", cli.OneLine(c.method.Name()), cli.OneLine(c.method.Point()), lower, upper, bound)
	}
	columns.Flush()
	for _, c := range cases {
		if c.Reason != "" {
			fmt.Fprintf(w, "%s: %s.\n", cli.OneLine(c.method.Name()), cli.OneLine(c.Reason))
		}
	}
}

func (s *horizonStudy) writeCSV(w io.Writer) error {
	out := table.NewWriter(w, "method", "m", "L", "delta", "measure", "steps", "upper", "lower", "bound")
	for _, c := range slices.Concat(s.cases...) {
		out.Text(c.method.Name())
		out.Number(s.class.M, s.class.L, s.delta)
		out.Text(c.question().Measure)
		out.Int(c.steps)
		out.Number(c.Upper, c.Lower, c.bound)
		_ = out.EndRow() // Flush reports it
	}
	return out.Flush()
}

// chart names the quantity and the setting where all methods share them.
func (s *horizonStudy) chart() (figure.Figure, error) {
	first := s.last()[0].question()
	chart := figure.Chart{Title: "Worst case " + first.setting(s.delta), Y: figure.Axis{Label: first.Quantity}}
	for _, cases := range s.cases {
		q := cases[0].question()
		if q.setting(s.delta) != first.setting(s.delta) {
			chart.Title = "Worst case, each method on its own problem"
		}
		if q.Quantity != first.Quantity {
			chart.Y.Label = "each method's own measure"
		}
		var brackets []analysis.HorizonBracket
		published := figure.Companion{Name: "published bound"}
		for _, c := range cases {
			brackets, published.Y = append(brackets, c.HorizonBracket), append(published.Y, c.bound)
		}
		if series := chart.AddHorizons(cases[0].method.Name(), brackets); slices.Min(published.Y) < math.Inf(1) {
			series.Companions = append(series.Companions, published)
		}
	}
	return chart, nil
}
