package figure

import (
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/slice"
)

// dataMargin is the share of an axis that is left free beyond the data.
const dataMargin = 0.04

// Chart is a line chart.
type Chart struct {
	Title      string
	X, Y       Axis
	Series     []Series
	BandName   string // what the shaded bands stand for, in the legend
	References []Reference
	Marks      []Mark
	// InfiniteName says in the legend what +Inf stands for. A dotted line leads towards
	// it from the last finite value, so that no line ends in mid-air.
	InfiniteName string

	showsRuns bool
}

// Series is one line. Series of one name share a style and an entry in the
// legend; one with no name has no entry.
type Series struct {
	Name string
	// Method is the name of the method that the series shows, if any, such as
	// "rmm:nu=0.5". A method has the same colour in every figure.
	Method string
	X, Y   []float64 // a nil X counts 0, 1, 2, …
	// Low and High bound a shaded band, such as two quantiles. If only one is
	// given, the band runs from it to Y.
	Low, High  []float64
	Markers    bool // mark each point
	NoLine     bool // mark each point and do not join them
	Companions []Companion
}

// Companion is a dashed line in the colour of its series, such as a bound over a
// run. Companions of one name share a dash pattern and an entry in the legend.
type Companion struct {
	Name  string
	X, Y  []float64 // a nil X stands for that of the series
	Rings bool      // mark points with rings, and do not join them

	attained bool // its rings are the markers of its series
}

// Reference is a grey line across a chart, at y = Value or, if Vertical, x = Value.
type Reference struct {
	Name     string
	Value    float64
	Vertical bool
}

// Mark is one point that stands out.
type Mark struct {
	Name string
	X, Y float64
}

func (c Chart) series() []Series { return c.Series }

func (c Chart) panel(styles *styleCycle, options Options) (panel, error) {
	lines, err := styledLines(c.Series, styles)
	if err != nil {
		return panel{}, err
	}
	if c.showsRuns && c.Y.Log {
		x, y := c.viewOfRuns()
		c.Y = y
		if options.Y == (Limits{}) { // other limits may bring more of the runs into view
			c.X = x
		}
	}
	c.X, c.Y = options.limit(c.X, c.Y)
	x, y := c.extents(lines)
	p := panel{title: c.Title, x: x.scale(dataMargin), y: y.scale(dataMargin), isChart: true, gridLines: true, entries: lineEntries(lines)}
	p.x.counts = !slices.ContainsFunc(lines, func(l line) bool {
		return slices.ContainsFunc(l.X, func(x float64) bool { return x != math.Round(x) })
	})
	if slices.ContainsFunc(lines, func(l line) bool { return l.Low != nil }) {
		p.entries = append(p.entries, entry{name: c.BandName, patch: translucent(darkGrey)})
	}
	if slices.ContainsFunc(lines, func(l line) bool { return l.leavesView(p.y) }) {
		p.entries = append(p.entries, entry{name: c.InfiniteName, line: leavingPen(darkGrey)})
	}
	rules := make([]pen, len(c.References))
	for i, r := range c.References {
		rules[i] = pen{midGrey, thinLine, cycle(dashPatterns, styles.references.number(r.Name))}
		p.entries = append(p.entries, entry{name: r.Name, line: rules[i]})
	}
	p.entries = append(p.entries, styles.markEntries(c.Marks)...)
	p.content = func(f frame) {
		for _, l := range lines {
			l.drawGround(f)
		}
		for i, r := range c.References {
			axis := f.y
			if r.Vertical {
				axis = f.x
			}
			f.rule(axis.share(r.Value), r.Vertical, rules[i])
		}
		for _, l := range lines {
			l.draw(f)
		}
		styles.drawMarks(f, c.Marks)
	}
	return p, nil
}

func (c Chart) extents(lines []line) (x, y *extent) {
	x, y = newExtent(c.X), newExtent(c.Y)
	// A value counts towards the y axis only where the x axis shows it.
	include := func(xs, ys []float64) {
		for i, v := range ys {
			x.include(xs[i])
			if x.shows(xs[i]) && (!c.X.isFixed() || xs[i] >= c.X.Min && xs[i] <= c.X.Max) {
				y.include(v)
			}
		}
	}
	for _, l := range lines {
		include(l.X, l.Y)
		include(l.X, l.Low)
		include(l.X, l.High)
		for _, companion := range l.Companions {
			include(companion.X, companion.Y)
		}
	}
	for _, r := range c.References {
		if r.Vertical {
			x.include(r.Value)
		} else {
			y.include(r.Value)
		}
	}
	for _, m := range c.Marks {
		include([]float64{m.X}, []float64{m.Y})
	}
	return x, y
}

func (s *styleCycle) markOf(name string) marker {
	i := s.marks.number(name)
	return marker{shape: cycle(shapes, i), colour: cycle(markColours, i/len(shapes)), ringed: true}
}

func (s *styleCycle) markEntries(marks []Mark) []entry {
	return slice.Map(marks, func(m Mark) entry { return entry{name: m.Name, marker: s.markOf(m.Name)} })
}

func (s *styleCycle) drawMarks(f frame, marks []Mark) {
	for _, m := range marks {
		f.markers(slices.Concat(f.runs([]float64{m.X}, []float64{m.Y})...), s.markOf(m.Name))
	}
}
