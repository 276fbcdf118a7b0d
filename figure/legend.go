package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
)

// maxEntries is the length of the longest legend. Further entries are counted.
const maxEntries = 48

// Lengths in a legend.
const (
	sampleWidth vg.Length = 20
	sampleGap   vg.Length = 4
	columnGap   vg.Length = 10
)

// entry is one item of a legend. Any of its line, marker and patch may be absent.
type entry struct {
	name   string
	label  string // shown in place of the name, if it is not empty
	line   pen
	marker marker
	patch  color.NRGBA
	series bool // listed first, also where several panels share a legend
}

func (e entry) text() string { return cmp.Or(e.label, e.name) }

// legend is entries set in columns.
type legend struct {
	entries []entry
	names   []paragraph
	rows    int
	widths  []vg.Length // of the columns, each with its gap
	size    vg.Point
}

// listing returns the named entries in the legend's order, each name once.
func listing(entries []entry) (listed []entry) {
	seen := map[string]bool{"": true}
	for _, series := range []bool{true, false} {
		for _, e := range entries {
			if e.series == series && !seen[e.name] {
				seen[e.name], listed = true, append(listed, e)
			}
		}
	}
	return listed
}

// newColumnLegend sets the entries one below the other.
func newColumnLegend(entries []entry, width vg.Length) legend {
	l := legend{entries: listing(entries)}
	if extra := len(l.entries) - (maxEntries - 1); extra > 1 {
		l.entries = append(l.entries[:maxEntries-1], entry{name: fmt.Sprintf("and %d more", extra)})
	}
	for _, e := range l.entries {
		l.names = append(l.names, newParagraph(e.text(), smallType, width-sampleWidth-sampleGap))
	}
	if l.rows = len(l.names); l.rows > 0 {
		l.measure()
	}
	return l
}

// newLegend sets the entries in as few rows as width allows.
func newLegend(entries []entry, width vg.Length) legend {
	l := newColumnLegend(entries, width)
	for l.rows = 0; l.rows < len(l.names); {
		l.rows++
		l.measure()
		if l.size.X <= width {
			break
		}
	}
	return l
}

func (l *legend) measure() {
	l.widths, l.size = nil, vg.Point{X: -columnGap}
	for column := range slices.Chunk(l.names, l.rows) {
		var width, height vg.Length
		for _, name := range column {
			width, height = max(width, name.width()), height+name.height()
		}
		width += sampleWidth + sampleGap + columnGap
		l.widths, l.size = append(l.widths, width), vg.Point{X: l.size.X + width, Y: max(l.size.Y, height)}
	}
}

// height includes the space above the legend.
func (l legend) height() vg.Length {
	if l.rows == 0 {
		return 0
	}
	return l.size.Y + padding
}

// draw hangs the legend below top, centred on it as far as left and right allow.
func (l legend) draw(s surface, top vg.Point, left, right vg.Length) {
	at := vg.Point{X: max(min(top.X-l.size.X/2, right-l.size.X), left)}
	for i, e := range l.entries {
		if i%l.rows == 0 {
			at.Y = top.Y - padding
			if i > 0 {
				at.X += l.widths[i/l.rows-1]
			}
		}
		start := vg.Point{X: at.X, Y: at.Y - smallType*(1-capHeight/2)}
		end := start.Add(vg.Point{X: sampleWidth})
		if e.patch.A > 0 {
			half := vg.Point{Y: 3.5}
			box := vg.Rectangle{Min: start.Sub(half), Max: end.Add(half)}.Path()
			s.fill(box, e.patch)
			if e.patch.A == 0xff {
				s.stroke(box, pen{colour: darkGrey, width: hairline})
			}
		}
		if e.line.width > 0 {
			s.stroke(polyline(start, end), e.line)
		}
		e.marker.draw(s, between(start, end, 0.5))
		l.names[i].draw(s, vg.Point{X: end.X + sampleGap, Y: at.Y}, alignStart)
		at.Y -= l.names[i].height()
	}
}
