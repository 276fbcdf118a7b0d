package command

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/jsonform"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/internal/table"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sim"
)

type simulationJSON struct {
	Problem problemJSON   `json:"problem"`
	Noise   string        `json:"noise"`
	Steps   int           `json:"steps"`
	Runs    int           `json:"runs"`
	Seed    uint64        `json:"seed"`
	Results []outcomeJSON `json:"results"`
}

type problemJSON struct {
	Description string         `json:"description"`
	Dim         int            `json:"dim"`
	M           float64        `json:"m"`
	L           float64        `json:"L"`
	FStar       jsonform.Float `json:"f_star"`
	Measure     lure.Measure   `json:"measure"`
}

// outcomeJSON holds the values at the last step.
type outcomeJSON struct {
	Method        string         `json:"method"`
	Steps         int            `json:"steps"`
	Gap           jsonform.Float `json:"gap"`
	Low           jsonform.Float `json:"gap_q10"`
	High          jsonform.Float `json:"gap_q90"`
	Mean          jsonform.Float `json:"mean"`
	Variance      jsonform.Float `json:"variance"`
	ObservedRate  jsonform.Float `json:"observed_rate"`
	CertifiedRate jsonform.Float `json:"certified_rate"`
	WitnessRate   jsonform.Float `json:"witness_rate"`
	Bound         jsonform.Float `json:"bound"`
	BoundSource   *string        `json:"bound_source"`
	BoundOnMean   bool           `json:"bound_on_mean"`
	BoundExceeded string         `json:"bound_exceeded,omitempty"`
	ExactMean     jsonform.Float `json:"exact_mean"`
	ExactBias     jsonform.Float `json:"exact_bias"`
	ExactVariance jsonform.Float `json:"exact_variance"`
	DualityGap    jsonform.Float `json:"duality_gap"`
	Diverged      bool           `json:"diverged"`
	DivergedRuns  int            `json:"diverged_runs"`
	Adjustment    float64        `json:"adjustment,omitempty"`
	Projection    string         `json:"projection,omitempty"`
}

// valueAt returns entry k, or NaN if there is no such series.
func valueAt(series []float64, k int) float64 {
	if series == nil {
		return math.NaN()
	}
	return series[k]
}

// bound returns the least bound at the last step, or an empty one.
func (o outcome) bound() sim.Bound {
	if len(o.Bounds) == 0 || math.IsInf(o.Bounds[0].Gap[len(o.Steps)-1], 1) {
		return sim.Bound{}
	}
	return o.Bounds[0]
}

func (o outcome) expectation() sim.Expectation {
	if o.exact == nil {
		return sim.Expectation{}
	}
	return *o.exact
}

func (o outcome) asJSON() outcomeJSON {
	final := func(series []float64) jsonform.Float { return jsonform.Float(valueAt(series, len(o.Steps)-1)) }
	bound, exact := o.bound(), o.expectation()
	result := outcomeJSON{
		Method: o.name, Steps: o.Steps[len(o.Steps)-1],
		Gap: final(o.Median), Low: final(o.Low), High: final(o.High), Mean: final(o.Mean), Variance: final(o.Variance),
		ObservedRate: jsonform.Float(o.Rate), CertifiedRate: jsonform.Null(), WitnessRate: jsonform.Null(),
		Bound: final(bound.Gap), BoundOnMean: bound.OnMean, BoundExceeded: o.excess(),
		ExactMean: final(exact.Mean), ExactBias: final(exact.Bias), ExactVariance: final(exact.Variance),
		DualityGap: final(o.Runs[0].DualityGap), Diverged: o.Diverged > 0, DivergedRuns: o.Diverged, Adjustment: o.adjustment,
		Projection: o.Projection,
	}
	if bound.Gap != nil {
		result.BoundSource = &bound.Source
	}
	if o.bracket != nil {
		result.CertifiedRate, result.WitnessRate = jsonform.Float(o.bracket.Upper), jsonform.Float(o.bracket.Lower)
	}
	return result
}

func (s *simulation) asJSON() simulationJSON {
	result := simulationJSON{
		Problem: problemJSON{s.description, s.dim, s.class.M, s.class.L, jsonform.Float(s.optimum), lure.Gap},
		Noise:   s.noise, Steps: s.options.Steps, Runs: s.options.Runs, Seed: s.options.Seed,
	}
	if s.byDistance {
		result.Problem.FStar, result.Problem.Measure = jsonform.Null(), lure.Distance
	}
	for _, o := range s.outcomes {
		result.Results = append(result.Results, o.asJSON())
		if math.IsNaN(s.optimum) { // the runs hold f itself, which is no gap
			result.Results[len(result.Results)-1].Gap = jsonform.Null()
		}
	}
	return result
}

// measure names what the runs record.
func (s *simulation) measure() string {
	switch {
	case s.byDistance:
		return "‖x − x*‖"
	case math.IsNaN(s.optimum):
		return "f"
	}
	return "f − f*"
}

// cell prints a number of the report, or a dash where there is none.
func cell(x jsonform.Float, format func(float64) string) string {
	if !limit.Finite(float64(x)) {
		return "–"
	}
	return format(float64(x))
}

func (s *simulation) report(w io.Writer) {
	optimum, many := fmt.Sprintf(", f* = %.12g", s.optimum), s.options.Runs > 1
	if s.byDistance {
		optimum = ""
	} else if math.IsNaN(s.optimum) {
		optimum = ", f* is not known"
	}
	fmt.Fprintf(w, "%s: m = %.7g, L = %.7g%s\n%s; %d steps", s.description, s.class.M, s.class.L, optimum, s.noise, s.options.Steps)
	header, short := s.measure(), cli.Digits(3).Value
	if many {
		fmt.Fprintf(w, ", %d runs from seed %d", s.options.Runs, s.options.Seed)
		header = "median " + header + "\t10%\t90%\tmean\tvariance"
	}
	fmt.Fprint(w, "\n\n")
	columns := cli.Columns(w)
	fmt.Fprintf(columns, "method\t%s\tbound\tobserved rate\tcertified rate\n", header)
	var notes []string
	for _, o := range s.outcomes {
		r := o.asJSON()
		cells := []string{cli.OneLine(o.name), cell(r.Gap, cli.Value)}
		if o.Diverged == len(o.Runs) {
			cells[1] = "diverged"
		}
		if many {
			cells = append(cells, cell(r.Low, short), cell(r.High, short), cell(r.Mean, short), cell(r.Variance, short))
		}
		cells = append(cells, cell(r.Bound, cli.Upper), cell(r.ObservedRate, cli.Value), cell(r.CertifiedRate, cli.Upper))
		fmt.Fprintln(columns, strings.Join(cells, "\t"))
		if o.Measure == lure.Distance && !s.byDistance {
			notes = append(notes, cells[0]+": its value is the distance ‖x − x*‖\n")
		}
		for _, note := range o.notes(r) {
			notes = append(notes, cells[0]+": "+note+"\n")
		}
	}
	columns.Flush()
	if len(notes) > 0 {
		fmt.Fprint(w, "\n", strings.Join(notes, ""))
	}
}

// attainedWithin is the relative difference up to which a gap equals its bound.
const attainedWithin = 1e-7

// excess says where a run first exceeds a bound that should hold in every run, by more than rounding.
func (o outcome) excess() string {
	for k, step := range o.Steps {
		for _, bound := range o.Bounds {
			for _, run := range o.Runs {
				if gap := run.Gap[k]; !bound.OnMean && limit.Finite(gap) && gap > max(bound.Gap[k]*(1+attainedWithin), o.roundingLevel) {
					return fmt.Sprintf("at step %d a run exceeds the bound from %s, which is a published formula for exact arithmetic and is not checked here", step, bound.Source)
				}
			}
		}
	}
	return ""
}

// notes says what the table has no room for.
func (o outcome) notes(r outcomeJSON) []string {
	var notes []string
	note := func(applies bool, format string, args ...any) {
		if applies {
			notes = append(notes, fmt.Sprintf(format, args...))
		}
	}
	first, bound := o.Runs[0], o.bound()
	note(o.Projection != "", "%s", o.Projection)
	note(first.Diverged && len(o.Runs) == 1, "the run diverged by step %d", first.Steps)
	note(o.Diverged > 0 && len(o.Runs) > 1, "%d of %d runs diverged; the mean and variance leave out any that blew up", o.Diverged, len(o.Runs))
	note(o.bracket != nil && math.IsInf(float64(r.CertifiedRate), 1), "no rate below 1 is proved; the worst case is at least %s", cli.Lower(float64(r.WitnessRate)))
	note(r.ObservedRate > r.CertifiedRate+1e-6*(1-r.CertifiedRate), "the observed rate is an estimate from a finite run; the certified one is for the long run")
	note(bound.Gap != nil && !bound.OnMean, "bound from %s", bound.Source)
	note(bound.OnMean, "bound on the expected gap, from %s", bound.Source)
	// A run that attains its bound may round above it.
	rounded := !bound.OnMean && r.Gap > r.Bound*(1+attainedWithin) && float64(r.Gap) <= o.roundingLevel
	note(rounded, "the bound is for exact arithmetic, and has fallen below the rounding error")
	note(r.BoundExceeded != "", "%s", r.BoundExceeded)
	note(o.exact != nil && !math.IsInf(float64(r.ExactMean), 1), "exact mean %s = bias %s + variance %s", cell(r.ExactMean, cli.Value), cell(r.ExactBias, cli.Value), cell(r.ExactVariance, cli.Value))
	note(first.DualityGap != nil && !first.Diverged, "duality gap %s after %d steps", cell(r.DualityGap, cli.Upper), first.Steps)
	note(len(first.Restarts) > 0, "the first run restarted after steps %s", strings.ReplaceAll(strings.Trim(fmt.Sprint(first.Restarts), "[]"), " ", " and "))
	return notes
}

func (s *simulation) writeCSV(w io.Writer, eachRun bool) error {
	header := []string{"method", "step", "median", "q10", "q90", "mean", "variance", "bound", "exact_mean", "exact_bias", "exact_variance", "duality_gap"}
	if eachRun {
		header = []string{"method", "run", "step", "gap"}
	}
	out := table.NewWriter(w, header...)
	// rows writes a row for each step; a run of 0 has no column.
	rows := func(o outcome, run int, series ...[]float64) {
		for k, step := range o.Steps {
			out.Text(o.name)
			if run > 0 {
				out.Int(run)
			}
			out.Int(step)
			for _, values := range series {
				out.Number(valueAt(values, k))
			}
			if out.EndRow() != nil {
				return // Flush reports it
			}
		}
	}
	for _, o := range s.outcomes {
		exact := o.expectation()
		if !eachRun {
			rows(o, 0, o.Median, o.Low, o.High, o.Mean, o.Variance, o.bound().Gap, exact.Mean, exact.Bias, exact.Variance, o.Runs[0].DualityGap)
			continue
		}
		for i, run := range o.Runs {
			rows(o, i+1, run.Gap)
		}
	}
	return out.Flush()
}

func (s *simulation) chart(logSteps bool) figure.Chart {
	chart := figure.Chart{
		Title: s.description + "; " + s.noise, X: figure.Axis{Log: logSteps},
		BandName: fmt.Sprintf("10%% to 90%% of %d runs", s.options.Runs),
	}
	for _, o := range s.outcomes {
		series := chart.AddRuns(o.name, o.Result)
		if o.exact != nil {
			series.Companions = append(series.Companions, figure.Companion{Name: "sampled mean", Y: o.Mean, Rings: true}, figure.Companion{Name: "exact mean", Y: o.exact.Mean})
		}
		if gap := o.Runs[0].DualityGap; gap != nil {
			series.Companions = append(series.Companions, figure.Companion{Name: "duality gap", Y: gap})
		}
	}
	return chart
}
