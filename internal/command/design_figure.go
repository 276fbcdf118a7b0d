package command

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/methods"
)

// chart draws the designs over the published methods. Where they are few each is
// marked, as the line between two of them is not proved.
func (f *frontier) chart(ctx context.Context, jobs int) (figure.RateChart, error) {
	const mostMarks = 30
	order := slice.Indices(len(f.designs))
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(f.place(i), f.place(j)) })
	curve := func(name string, upper func(i int) float64) figure.RateCurve {
		c := figure.RateCurve{Name: name}
		for _, i := range order {
			c.X, c.Upper = append(c.X, f.place(i)), append(c.Upper, upper(i))
		}
		return c
	}
	chart := figure.RateChart{Title: f.conditions(false)}
	designs := curve("frontier", func(i int) float64 { return f.designs[i].Rate.Upper })
	for _, i := range order {
		designs.Lower = append(designs.Lower, f.designs[i].Rate.Lower)
		if len(order) <= mostMarks {
			chart.Marks = append(chart.Marks, figure.Mark{Name: "designed method", X: f.place(i), Y: f.designs[i].Rate.Upper})
		}
	}
	if len(order) > 1 {
		chart.Curves = append(chart.Curves, designs)
	}
	if f.alongCap {
		chart.X = figure.Axis{Label: "cap on the sensitivity", Log: true}
	}
	if f.capped() || f.family != nil {
		for k, r := range f.designs[0].Rivals {
			switch c := curve(rivalNames[r.Name], func(i int) float64 { return upperOf(f.designs[i].Rivals[k]) }); {
			case slices.Min(c.Upper) >= 1:
			case len(order) == 1:
				chart.Marks = append(chart.Marks, figure.Mark{Name: rivalNames[r.Name], X: c.X[0], Y: c.Upper[0]})
			default:
				c.Method = r.Name
				chart.Curves = append(chart.Curves, c)
			}
		}
		return chart, nil
	}
	low, high := 0.0, 1.0
	if first, last := designs.X[0], min(designs.X[len(order)-1], 1); first < last {
		low, high = first, last
		chart.X.Min, chart.X.Max = low, high
	}
	published, err := f.publishedCurves(ctx, floats.Span(make([]float64, 51), low, high), jobs)
	chart.Curves = append(chart.Curves, published...)
	return chart, err
}

// publishedCurves returns the curves of Figure 3 of Cyrus, Hu, Van Scoy and Lessard.
func (f *frontier) publishedCurves(ctx context.Context, deltas []float64, jobs int) ([]figure.RateCurve, error) {
	fixed := []struct{ name, spec string }{
		{"RMM, ν = 0", "tmm"}, {"RMM, ν = 0.5", "rmm:nu=0.5"}, {"FGM", "fgm"}, {"GM, α = 1/L", "gm"}, {"GM, α = 2/(L+m)", "gm-fast"},
	}
	options := f.goals[0].Rate
	curves := make([]figure.RateCurve, len(fixed))
	if err := cli.ForEach(ctx, len(fixed), jobs, func(ctx context.Context, i int) error {
		method, err := methods.Parse(fixed[i].spec, methods.Setup{Class: f.class})
		if err != nil {
			return err
		}
		c, err := analysis.RateCurveOf(ctx, method, deltas, options)
		curves[i] = figure.RateCurve{Name: fixed[i].name, X: c.Delta, Upper: c.Upper}
		return err
	}); err != nil {
		return nil, err
	}
	best := figure.RateCurve{Name: "RMM, best ν", X: deltas, Upper: make([]float64, len(deltas))}
	err := cli.ForEach(ctx, len(deltas), jobs, func(ctx context.Context, i int) error {
		_, bracket, err := analysis.BestRobust(ctx, f.class, analysis.Options{Delta: deltas[i], Analysis: analysis.IQC})
		best.Upper[i] = bracket.Upper
		return err
	})
	return append([]figure.RateCurve{best}, curves...), err
}
