package figure

import (
	"cmp"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/internal/slice"
)

// RateChart draws worst-case rates against the noise δ, or against whatever X
// names. It ends at the rate 1, past which a method does not converge.
type RateChart struct {
	Title      string
	X          Axis // the label defaults to that for δ
	Y          Axis // the label defaults to that for a rate
	Curves     []RateCurve
	References []Reference
	Marks      []Mark
}

// RateCurve is one method's bracket at each X. The line follows Upper, and any
// gap down to Lower is shaded. From the last proved rate a dotted line leads on to 1.
type RateCurve struct {
	Name   string
	Method string // as in Series
	X      []float64
	Upper  []float64 // +Inf where there is no proof
	Lower  []float64 // may be nil
}

// visibleGap is the least share of the y axis at which a gap earns an entry in the legend.
const visibleGap = 0.01

func (r RateChart) series() []Series {
	return slice.Map(r.Curves, func(c RateCurve) Series {
		return Series{Name: c.Name, Method: c.Method, X: c.X, Y: c.Upper, Low: c.Lower}
	})
}

func (r RateChart) panel(styles *styleCycle, options Options) (panel, error) {
	chart := Chart{Title: r.Title, X: r.X, Y: r.Y, Series: r.series(), InfiniteName: "to a point with no proof", References: r.References, Marks: r.Marks}
	chart.X.Label, chart.Y.Label = cmp.Or(r.X.Label, "relative noise δ"), cmp.Or(r.Y.Label, "worst-case rate ρ")
	rates, widestGap := newExtent(Axis{}), 0.0
	for i, c := range r.Curves {
		if len(c.Upper) != len(c.X) || c.Lower != nil && len(c.Lower) != len(c.X) {
			return panel{}, fmt.Errorf("curve %d (%.40q) has %d upper and %d lower bounds: it must have one for each of its %d values of X",
				i+1, c.Name, len(c.Upper), len(c.Lower), len(c.X))
		}
		series := &chart.Series[i]
		for k, lower := range c.Lower {
			series.High = append(series.High, max(min(c.Upper[k], 1), lower))
			if gap := series.High[k] - lower; gap > widestGap {
				widestGap = gap
			}
		}
		rates.include(c.Upper...)
		rates.include(c.Lower...)
	}
	for _, m := range r.Marks {
		rates.include(m.Y)
	}
	if !r.Y.isFixed() {
		chart.Y.Min, chart.Y.Max = math.Inf(-1), 1
		if rates.low < 1 {
			chart.Y.Min = rates.low - dataMargin*(1-rates.low)
		}
	}
	if widestGap > visibleGap*max(1-rates.low, 0) {
		chart.BandName = "gap to the lower bound"
	}
	return chart.panel(styles, options)
}
