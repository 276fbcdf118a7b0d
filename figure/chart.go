package figure

import (
	"fmt"
	"math"
	"slices"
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
}

// Series is one line. Series of one name share a style and an entry in the
// legend; one with no name has no entry.
type Series struct {
	Name string
	X, Y []float64 // a nil X counts 0, 1, 2, …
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
	Name string
	X, Y []float64 // a nil X stands for that of the series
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

func (c Chart) hasCompanions() bool {
	return slices.ContainsFunc(c.Series, func(s Series) bool { return len(s.Companions) > 0 })
}

func (c Chart) panel(styles *styleCycle) (panel, error) {
	lines, err := styledLines(c.Series, styles)
	if err != nil {
		return panel{}, err
	}
	x, y := c.extents(lines)
	p := panel{title: c.Title, x: x.scale(dataMargin), y: y.scale(dataMargin), gridLines: true, entries: lineEntries(lines)}
	p.x.counts = !slices.ContainsFunc(lines, func(l line) bool {
		return slices.ContainsFunc(l.X, func(x float64) bool { return x != math.Round(x) })
	})
	if slices.ContainsFunc(lines, func(l line) bool { return l.Low != nil }) {
		p.entries = append(p.entries, entry{name: c.BandName, patch: translucent(darkGrey)})
	}
	rules := make([]pen, len(c.References))
	for i, r := range c.References {
		rules[i] = pen{midGrey, thinLine, cycle(dashPatterns, styles.references.number(r.Name))}
		p.entries = append(p.entries, entry{name: r.Name, line: rules[i]})
	}
	p.entries = append(p.entries, styles.markEntries(c.Marks)...)
	p.content = func(f frame) {
		for _, l := range lines {
			l.drawBand(f)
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
			if x.include(xs[i]); x.shows(xs[i]) && (c.X.Min >= c.X.Max || xs[i] >= c.X.Min && xs[i] <= c.X.Max) {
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

// line is a series with its defaults filled in and its style chosen.
type line struct {
	Series
	style         int
	pen           pen
	marker        marker
	companionPens []pen
}

func styledLines(series []Series, styles *styleCycle) ([]line, error) {
	lines := make([]line, len(series))
	for i, s := range series {
		s, err := s.completed()
		if err != nil {
			return nil, fmt.Errorf("series %d (%.40q): %w", i+1, s.Name, err)
		}
		key := s.Name
		if key == "" {
			key = fmt.Sprint("\x00", i)
		}
		l := line{Series: s, style: styles.series.number(key)}
		colour := cycle(palette, l.style)
		switch {
		case s.NoLine:
		case styles.byMarkers:
			l.pen = pen{colour, dataLine, nil}
		default:
			l.pen = pen{colour, dataLine, cycle(dashPatterns, l.style)}
		}
		if s.Markers || s.NoLine || styles.byMarkers {
			l.marker = marker{shape: cycle(shapes, l.style), colour: colour}
		}
		for _, c := range s.Companions {
			l.companionPens = append(l.companionPens, pen{colour, thinLine, cycle(dashPatterns[1:], styles.companions.number(c.Name))})
		}
		lines[i] = l
	}
	return lines, nil
}

// completed fills in what is nil, and checks that the lengths agree.
func (s Series) completed() (Series, error) {
	counted := s.X == nil
	if counted {
		s.X = count(len(s.Y))
	}
	if s.Low == nil && s.High != nil {
		s.Low = s.Y
	} else if s.High == nil && s.Low != nil {
		s.High = s.Y
	}
	if len(s.X) != len(s.Y) {
		return s, fmt.Errorf("X has %d values and Y has %d: they must have as many", len(s.X), len(s.Y))
	}
	if s.Low != nil && (len(s.Low) != len(s.X) || len(s.High) != len(s.X)) {
		return s, fmt.Errorf("the band has %d low and %d high values: it must have %d of each", len(s.Low), len(s.High), len(s.X))
	}
	s.Companions = slices.Clone(s.Companions)
	for i := range s.Companions {
		c := &s.Companions[i]
		if c.X == nil {
			if c.X = s.X; counted {
				c.X = count(len(c.Y))
			}
		}
		if len(c.X) != len(c.Y) {
			return s, fmt.Errorf("its companion %.40q has %d values for %d of X: it must have as many", c.Name, len(c.Y), len(c.X))
		}
	}
	return s, nil
}

func count(n int) []float64 {
	numbers := make([]float64, n)
	for i := range numbers {
		numbers[i] = float64(i)
	}
	return numbers
}

// lineEntries lists the series, and after them the kinds of companion.
func lineEntries(lines []line) []entry {
	var series, companions []entry
	for _, l := range lines {
		series = append(series, entry{name: l.Name, line: l.pen, marker: l.marker, series: true})
		for i, c := range l.Companions {
			companions = append(companions, entry{name: c.Name, line: pen{darkGrey, thinLine, l.companionPens[i].dashes}})
		}
	}
	return append(series, companions...)
}

func (l line) drawBand(f frame) {
	if l.Low != nil {
		f.band(l.X, l.Low, l.High, translucent(cycle(palette, l.style)))
	}
}

func (l line) draw(f frame) {
	for i, c := range l.Companions {
		f.line(f.runs(c.X, c.Y), l.companionPens[i])
	}
	runs := f.runs(l.X, l.Y)
	if !l.NoLine {
		f.line(runs, l.pen)
	}
	switch {
	case l.NoLine:
		f.scatter(slices.Concat(runs...), l.marker)
	case l.Markers:
		f.markers(slices.Concat(runs...), l.marker)
	case l.marker.corners > 0:
		f.sparseMarkers(slices.Concat(runs...), l.marker, math.Mod(float64(l.style)*math.Phi, 1))
	}
}

func (s *styleCycle) markOf(name string) marker {
	i := s.marks.number(name)
	return marker{shape: cycle(shapes, i), colour: cycle(markColours, i/len(shapes)), ringed: true}
}

func (s *styleCycle) markEntries(marks []Mark) []entry {
	entries := make([]entry, len(marks))
	for i, m := range marks {
		entries[i] = entry{name: m.Name, marker: s.markOf(m.Name)}
	}
	return entries
}

func (s *styleCycle) drawMarks(f frame, marks []Mark) {
	for _, m := range marks {
		f.markers(slices.Concat(f.runs([]float64{m.X}, []float64{m.Y})...), s.markOf(m.Name))
	}
}
