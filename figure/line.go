package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/lureopt/lureopt/internal/slice"
)

// line is a series with its defaults filled in and its style chosen.
type line struct {
	Series
	style      int
	colour     color.NRGBA
	pen        pen
	marker     marker
	companions []entry // how each is drawn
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
		l := line{Series: s, style: styles.series.number(key), colour: styles.colourOf(key)}
		switch {
		case s.NoLine:
		case styles.byMarkers && !s.isHorizon():
			l.pen = pen{l.colour, dataLine, nil}
		default:
			l.pen = pen{l.colour, dataLine, cycle(dashPatterns, l.style)}
		}
		if s.Markers || s.NoLine || styles.byMarkers || s.isHorizon() {
			l.marker = marker{shape: cycle(shapes, l.style), colour: l.colour, hollow: s.isHorizon()}
		}
		for _, c := range s.Companions {
			l.companions = append(l.companions, l.companion(c, styles))
		}
		lines[i] = l
	}
	return lines, nil
}

// isHorizon reports whether the series has a line for what is proved and markers for what is attained.
func (s Series) isHorizon() bool {
	return slices.ContainsFunc(s.Companions, func(c Companion) bool { return c.attained })
}

// companionColour is dark for a companion that ends near its series, and would merge with it.
func (l line) companionColour(c Companion) color.NRGBA {
	if len(c.Y) > 0 && len(l.Y) > 0 && (c.Rings || math.Abs(math.Log(c.Y[len(c.Y)-1]/l.Y[len(l.Y)-1])) < 1) {
		return blend(l.colour, black, 0.6)
	}
	return l.colour
}

func (l line) companion(c Companion, styles *styleCycle) entry {
	switch {
	case c.attained:
		return entry{name: c.Name, marker: l.marker}
	case c.Rings:
		return entry{name: c.Name, marker: marker{shape: shapes[0], colour: l.companionColour(c), hollow: true}}
	case l.isHorizon(): // a tight bound lies on the line, whose dashes must still show
		return entry{name: c.Name, line: pen{pale(l.colour), broadLine, cycle(dashPatterns, styles.companions.number(c.Name))}}
	}
	return entry{name: c.Name, line: pen{l.companionColour(c), thinLine, cycle(dashPatterns[1:], styles.companions.number(c.Name))}}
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
			c.X = s.X
			if counted {
				c.X = count(len(c.Y))
			}
		}
		if len(c.X) != len(c.Y) {
			return s, fmt.Errorf("its companion %.40q has %d values for %d of X: it must have as many", c.Name, len(c.Y), len(c.X))
		}
	}
	return s, nil
}

func count(n int) []float64 { return slice.Make(n, func(i int) float64 { return float64(i) }) }

// lineEntries lists the series, and after them the kinds of companion.
func lineEntries(lines []line) []entry {
	var series, companions []entry
	for _, l := range lines {
		series = append(series, entry{name: l.Name, line: l.pen, marker: l.marker, series: true})
		for _, e := range l.companions {
			e.line.colour, e.marker.colour = darkGrey, darkGrey
			if e.line.width == broadLine {
				e.line.colour = pale(darkGrey)
			}
			companions = append(companions, e)
		}
	}
	return append(series, companions...)
}

// drawGround draws what is broad and pale, and so goes below the lines of all series.
func (l line) drawGround(f frame) {
	if l.Low != nil {
		f.band(l.X, l.Low, l.High, translucent(l.colour))
	}
	for i, c := range l.Companions {
		if style := l.companions[i].line; style.width == broadLine {
			f.line(f.runs(c.X, c.Y), style)
		}
	}
}

func (l line) draw(f frame) {
	const mostRings = 40
	phase := phaseOf(l.style)
	runs := f.runs(l.X, l.Y)
	if !l.NoLine {
		f.line(runs, l.pen)
		l.drawLeaving(f)
	}
	switch {
	case l.NoLine:
		f.scatter(slices.Concat(runs...), l.marker)
	case l.Markers:
		f.markers(slices.Concat(runs...), l.marker)
	case l.marker.corners > 0 && !l.isHorizon():
		f.sparseMarkers(slices.Concat(runs...), l.marker, phase)
	}
	for i, c := range l.Companions { // on top, as they are thinner
		runs, style := f.runs(c.X, c.Y), l.companions[i]
		switch {
		case style.line.width == broadLine:
		case c.attained:
			l.drawAttained(f, c)
		case !c.Rings:
			f.line(runs, style.line)
		case len(c.Y) <= mostRings:
			f.markers(slices.Concat(runs...), style.marker)
		default:
			f.sparseMarkers(slices.Concat(runs...), style.marker, phase+0.25)
			f.sparseMarkers(slices.Concat(runs...), style.marker, phase-0.25)
		}
	}
}

// drawAttained marks every value that is visibly off the line. Of those on it, it marks as many
// as leave room for the dashes, at other steps than the series before does.
func (l line) drawAttained(f frame, c Companion) {
	const spacing = 8 * markerRadius
	var points []vg.Point
	next := f.Min.X + spacing*vg.Length(phaseOf(l.style))
	for i, y := range c.Y {
		if !f.x.shows(c.X[i]) || !f.y.shows(y) {
			continue
		}
		p := f.at(c.X[i], y)
		onLine := i < len(l.Y) && f.y.shows(l.Y[i]) && f.at(c.X[i], l.Y[i]).Y-p.Y < dataLine
		if !onLine || p.X >= next {
			points, next = append(points, p), p.X+spacing
		}
	}
	f.markers(points, l.marker)
}

func leavingPen(colour color.NRGBA) pen {
	return pen{blend(colour, white, 0.2), thinLine, []vg.Length{0.8, 1.6}}
}

// leavings returns each pair of neighbours of which the first has a value and the second is +Inf.
func (l line) leavings(y Axis) (pairs [][2]int) {
	for i := 1; i < len(l.Y) && !l.NoLine; i++ {
		for _, pair := range [][2]int{{i - 1, i}, {i, i - 1}} {
			if y.shows(l.Y[pair[0]]) && math.IsInf(l.Y[pair[1]], 1) {
				pairs = append(pairs, pair)
			}
		}
	}
	return pairs
}

// leavesView reports whether the line turns to +Inf visibly below the top of the axis.
func (l line) leavesView(y scale) bool {
	return slices.ContainsFunc(l.leavings(y.Axis), func(pair [2]int) bool { return y.share(l.Y[pair[0]]) < 1-visibleGap })
}

// drawLeaving leads to the top of the frame, or to the top of the band where that is higher.
func (l line) drawLeaving(f frame) {
	var segments [][]vg.Point
	for _, pair := range l.leavings(f.y.Axis) {
		from, to, top := pair[0], pair[1], 1.0
		if l.High != nil && f.y.shows(l.High[to]) {
			top = max(top, f.y.share(l.High[to]))
		}
		if f.x.shows(l.X[from]) && f.x.shows(l.X[to]) && f.y.share(l.Y[from]) < 1-visibleGap {
			segments = append(segments, []vg.Point{f.at(l.X[from], l.Y[from]), f.atShares(f.x.share(l.X[to]), top)})
		}
	}
	f.line(segments, leavingPen(l.colour))
}
