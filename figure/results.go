package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/nyquist"
	"github.com/lureopt/lureopt/sim"
)

// add appends a series for a method, and returns it to be filled in.
func (c *Chart) add(method string) *Series {
	c.Series = append(c.Series, Series{Name: labelAmong(method, c.Series), Method: method})
	return &c.Series[len(c.Series)-1]
}

func labelAmong(method string, earlier []Series) string {
	others := slice.Map(earlier, func(s Series) string { return s.Method })
	return Label(method, others...)
}

// AddRuns adds what [sim.Run] returns for the method of that name: the median gap, the
// band between the quantiles of several runs, and the least bound that holds. It returns
// the series, which may be changed until the next one is added.
//
// It labels axes that have no label yet, and makes a gap's logarithmic. Unless the range
// of an axis is fixed, the view ends where the runs have reached their rounding error.
func (c *Chart) AddRuns(method string, result *sim.Result) *Series {
	s := c.add(method)
	s.Y = result.Median
	for _, step := range result.Steps {
		s.X = append(s.X, float64(step))
	}
	measure, isGap := "f − f*", result.Warning == ""
	if !isGap {
		measure = "f"
	} else if result.Measure == lure.Distance {
		measure = "‖x − x*‖"
	}
	if len(result.Runs) > 1 {
		s.Low, s.High, measure = result.Low, result.High, "median "+measure
		c.BandName = cmp.Or(c.BandName, fmt.Sprintf("spread of %d runs", len(result.Runs)))
	}
	if c.Y.Label == "" {
		c.Y.Label, c.Y.Log = measure, isGap
	}
	c.X.Label, c.showsRuns = cmp.Or(c.X.Label, "step k"), true
	if len(result.Bounds) > 0 && slices.ContainsFunc(result.Bounds[0].Gap, func(y float64) bool { return !math.IsInf(y, 1) }) {
		bound := Companion{Name: "bound", Y: result.Bounds[0].Gap}
		if result.Bounds[0].OnMean {
			bound.Name = "bound on the mean"
		}
		s.Companions = append(s.Companions, bound)
	}
	return s
}

// Multiples of the first gap.
const (
	highestView   = 1e12  // so that a run that diverges does not flatten the others
	roundingLevel = 1e-13 // rounding stops a run below this
	deepestView   = 1e-32 // about the square of the precision; only a run towards an exact 0 goes on
)

// viewOfRuns returns the axes without what follows the runs' arrival at their rounding error.
func (c Chart) viewOfRuns() (x, y Axis) {
	x, y = c.X, c.Y
	steps, starts, gaps, bounds, arrivals := newExtent(x), newExtent(y), newExtent(y), newExtent(y), newExtent(Axis{})
	diverges, noise := false, 0.0
	for _, s := range c.Series {
		if len(s.Y) == 0 || len(s.X) != len(s.Y) {
			continue
		}
		diverges = diverges || math.IsInf(s.Y[len(s.Y)-1], 1) || s.Y[len(s.Y)-1] > 1e3*s.Y[len(s.Y)/2]
		noise = max(noise, s.roundingNoise())
		steps.include(s.X...)
		starts.include(s.Y[0])
		gaps.include(s.Y...)
		gaps.include(s.Low...)
		for _, companion := range s.Companions {
			bounds.include(companion.Y...)
		}
		arrivals.include(s.X[s.arrival()])
	}
	if !y.isFixed() && starts.least() > 0 {
		y.Min, y.Max = math.Inf(-1), math.Inf(1)
		if floor := max(deepestView*starts.low, gaps.low/100, 10*noise); min(gaps.low, bounds.low) < floor {
			y.Min = floor
		}
		// Noise may lift runs from a start at the minimum, and those level off.
		if ceiling := highestView * starts.high; max(gaps.high, bounds.high) > ceiling && diverges {
			y.Max = ceiling
		}
	}
	if end := 1.15*arrivals.high + 2; !x.isFixed() && end < steps.high {
		x.Min, x.Max = math.Inf(-1), math.Ceil(end)
	}
	return x, y
}

// roundingNoise returns the size of the gaps that rounding has made negative, as it does
// where a gap is a difference of two values, or 0 if there are none.
func (s Series) roundingNoise() (noise float64) {
	for _, gap := range s.Y {
		if -gap < roundingLevel*s.Y[0] {
			noise = max(noise, -gap)
		}
	}
	return noise
}

// arrival returns the index from which a run stays at its rounding error or below the view, or else the last.
func (s Series) arrival() int {
	last := len(s.Y) - 1
	staysBelow := func(level float64) int {
		k := last
		for k > 0 && s.Y[k] <= level && s.Y[k-1] <= level {
			k--
		}
		return k
	}
	level := max(deepestView*s.Y[0], 10*s.roundingNoise())
	// A run that fell so far at a steady rate loses over two digits in each eighth of its steps.
	if plateau := slices.Max(s.Y[3*last/4:]); plateau < roundingLevel*s.Y[0] && plateau < 10*slices.Max(s.Y[7*last/8:]) {
		level = max(level, 10*plateau)
	}
	return staysBelow(level)
}

// AddHorizons adds the worst cases of the method of that name after 1, 2, … steps: a
// line for what is proved, and open markers for what is attained. It returns the series, which
// may be changed until the next one is added. A companion that it is given is drawn broad and pale.
func (c *Chart) AddHorizons(method string, brackets []analysis.HorizonBracket) *Series {
	s, attained := c.add(method), Companion{Name: "attained by a function", Rings: true, attained: true}
	for i, b := range brackets {
		s.X, s.Y, attained.Y = append(s.X, float64(i+1)), append(s.Y, b.Upper), append(attained.Y, b.Lower)
		c.Y.Log = c.Y.Log || b.Upper > 0
	}
	s.Companions = []Companion{attained}
	c.X.Label, c.Y.Label = cmp.Or(c.X.Label, "steps N"), cmp.Or(c.Y.Label, "proved worst case")
	c.InfiniteName = cmp.Or(c.InfiniteName, "no bound is proved")
	return s
}

// Add adds what [analysis.RateCurveOf] returns for the method of that name.
func (r *RateChart) Add(method string, curve analysis.NoiseCurve) {
	r.Curves = append(r.Curves, RateCurve{Name: labelAmong(method, r.series()), Method: method, X: curve.Delta, Upper: curve.Upper, Lower: curve.Lower})
}

// Add adds curves of the method of that name, each named by its rate. It marks the
// margin of the first for which the margin decides the outcome.
func (n *Nyquist) Add(method string, curves ...nyquist.Curve) {
	marked := slices.IndexFunc(curves, func(c nyquist.Curve) bool { return c.Stability != nyquist.Unstable })
	for i, c := range curves {
		name := "ρ = " + rateText(c.Rho)
		if !c.Certified && rateText(c.Rho) != fmt.Sprint(c.Rho) { // the rate above it may be certified
			name = "ρ ≈ " + rateText(c.Rho)
		}
		if c.Stability == nyquist.Unstable {
			name += " (unstable)"
		} else if !c.Certified {
			name += " (not certified)"
		}
		_, points := c.Sample()
		n.Curves = append(n.Curves, NyquistCurve{Method: Label(method), Name: name, Points: points, Nu: c.Nu, MarkNu: i == marked})
	}
}

// rateText prints a rate that is a short decimal as that, and rounds any other up, to
// four decimals or to three digits of 1 − ρ.
func rateText(rho float64) string {
	unit := math.Pow10(min(max(int(3-math.Log10(math.Abs(1-rho)+1e-15)), 4), 15))
	if nearest := math.Round(rho*unit) / unit; nearest >= rho {
		return fmt.Sprint(nearest)
	}
	return fmt.Sprint((math.Round(rho*unit) + 1) / unit)
}

// Add adds a row of [analysis.Sweep] as the cell at (x, y), coloured by its rate.
func (m *Map) Add(x, y float64, row analysis.SweepRow) {
	m.Cells = append(m.Cells, Cell{X: x, Y: y, Verdict: row.Verdict, Value: row.Upper})
}
