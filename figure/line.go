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
		case styles.byMarkers:
			l.pen = pen{l.colour, dataLine, nil}
		default:
			l.pen = pen{l.colour, dataLine, cycle(dashPatterns, l.style)}
		}
		if s.Markers || s.NoLine || styles.byMarkers {
			l.marker = marker{shape: cycle(shapes, l.style), colour: l.colour}
		}
		for _, c := range s.Companions {
			l.companions = append(l.companions, styles.companion(c, l.companionColour(c)))
		}
		lines[i] = l
	}
	return lines, nil
}

// companionColour is dark for a companion that ends near its series, and would merge with it.
func (l line) companionColour(c Companion) color.NRGBA {
	if len(c.Y) > 0 && len(l.Y) > 0 && (c.Rings || math.Abs(math.Log(c.Y[len(c.Y)-1]/l.Y[len(l.Y)-1])) < 1) {
		return blend(l.colour, black, 0.6)
	}
	return l.colour
}

func (s *styleCycle) companion(c Companion, colour color.NRGBA) entry {
	if c.Rings {
		return entry{name: c.Name, marker: marker{shape: shapes[0], colour: colour, hollow: true}}
	}
	return entry{name: c.Name, line: pen{colour, thinLine, cycle(dashPatterns[1:], s.companions.number(c.Name))}}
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

func count(n int) []float64 { return slice.Make(n, func(i int) float64 { return float64(i) }) }

// lineEntries lists the series, and after them the kinds of companion.
func lineEntries(lines []line) []entry {
	var series, companions []entry
	for _, l := range lines {
		series = append(series, entry{name: l.Name, line: l.pen, marker: l.marker, series: true})
		for _, e := range l.companions {
			e.line.colour, e.marker.colour = darkGrey, darkGrey
			companions = append(companions, e)
		}
	}
	return append(series, companions...)
}

func (l line) drawBand(f frame) {
	if l.Low != nil {
		f.band(l.X, l.Low, l.High, translucent(l.colour))
	}
}

func (l line) draw(f frame) {
	const mostRings = 40
	phase := math.Mod(float64(l.style)*math.Phi, 1)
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
	case l.marker.corners > 0:
		f.sparseMarkers(slices.Concat(runs...), l.marker, phase)
	}
	for i, c := range l.Companions { // on top, as they are thinner
		switch runs, style := f.runs(c.X, c.Y), l.companions[i]; {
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
