package figure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// page is a whole figure, laid out for text of the default size. It is then drawn enlarged by zoom.
type page struct {
	size     vg.Point
	zoom     vg.Length
	heading  paragraph
	panels   []fittedPanel
	corners  []vg.Point // of the frames: the upper left one, measured from the top of the page
	legend   legend
	legendAt vg.Point // the middle of its upper edge, measured likewise
}

// layout is what a page holds, and the choices in setting it.
type layout struct {
	title        string
	titleSize    vg.Length
	panels       []panel
	columns      int
	legendBeside bool
	size         vg.Point // of the page, or zero if that follows from the frames
}

// leastFrame is the least height of a frame that can be read.
const leastFrame vg.Length = 50

func (o Options) layOut(figure Figure) (page, error) {
	if err := o.Check(); err != nil {
		return page{}, err
	}
	grid := asGrid(figure)
	panels, err := grid.prepare(o)
	if err != nil {
		return page{}, err
	}
	l := layout{title: grid.Title, titleSize: titleType + 1, panels: panels, columns: min(grid.Columns, len(panels))}
	retitled := o.Title != "" || o.NoTitle
	if len(panels) == 1 {
		only := &panels[0]
		only.ownLegend = false
		if l.title == "" || retitled { // so that the title has the whole width
			l.title, l.titleSize, only.title = only.title, titleType, ""
		}
	}
	l.title = cmp.Or(o.Title, l.title)
	if o.NoTitle {
		l.title = ""
	}
	o.relabel(panels)
	o.warnOfMissingGlyphs(l.texts())

	zoom := vg.Length(o.fontSize()) / labelType
	if o.Width == 0 {
		return l.natural(zoom), nil
	}
	for asked := zoom; ; zoom *= 0.9 {
		l.size = vg.Point{X: vg.Length(o.Width) / zoom, Y: vg.Length(o.Height) / zoom}
		if p, room := l.best(); room >= leastFrame*leastFrame || zoom < 0.01 {
			p.zoom = zoom
			if zoom < asked {
				o.warnf("the text is set at %.1f points, not %g, to leave room for the axes: make the figure larger, or its title and legend shorter", zoom*labelType, o.fontSize())
			}
			return p, nil
		}
	}
}

// texts returns all that the caller has worded.
func (l layout) texts() []string {
	texts := []string{l.title}
	for _, p := range l.panels {
		texts = append(texts, p.title, p.x.Label, p.y.Label)
		if p.bar != nil {
			texts = append(texts, p.bar.Label)
		}
		for _, e := range p.entries {
			texts = append(texts, e.text())
		}
	}
	return texts
}

// natural sets frames of a comfortable size, on a page as large as they need.
func (l layout) natural(zoom vg.Length) page {
	if l.columns == 0 {
		if l.columns = len(l.panels); l.columns > 3 {
			l.columns = int(math.Ceil(math.Sqrt(float64(l.columns))))
		}
	}
	frameSize := vg.Point{X: 300, Y: 200}
	if l.columns > 1 {
		frameSize = vg.Point{X: 200, Y: 150}
	}
	p, _ := l.arrange(frameSize.Scale(1 / min(zoom, 1.5))) // very large text takes its frames with it
	whole := func(length vg.Length) vg.Length { return vg.Length(math.Ceil((length * zoom).Points())) / zoom }
	p.size, p.zoom = vg.Point{X: whole(p.size.X), Y: whole(p.size.Y)}, zoom
	return p
}

// best tries each number of columns, and the legend below and beside the frames. It
// returns the page whose frames have the most room, and that room.
func (l layout) best() (best page, most vg.Length) {
	most = -1
	asked := l.columns
	for l.columns = 1; l.columns <= len(l.panels); l.columns++ {
		for _, l.legendBeside = range []bool{false, true} {
			if asked != 0 && l.columns != asked {
				continue
			}
			p, room := l.fill()
			if l.legendBeside {
				room *= 0.9 // the legend stays in its usual place unless that costs much
			}
			if room > most {
				best, most = p, room
			}
		}
	}
	return best, most
}

// fill sizes the frames so that they fill the page. The text round a frame depends on
// its size, so this takes a few rounds. The room is the area of the smallest frame, less
// what makes it a strip, and 0 if the page cannot hold it.
func (l layout) fill() (p page, room vg.Length) {
	const freeRounds, rounds = 4, 12
	rows := (len(l.panels) + l.columns - 1) / l.columns
	frameSize := vg.Point{X: l.size.X / vg.Length(l.columns), Y: l.size.Y / vg.Length(rows)}
	for round := range rounds {
		var spare vg.Point
		if p, spare = l.arrange(frameSize); round >= freeRounds && min(spare.X, spare.Y) > -0.01 {
			room = l.size.X * l.size.Y
			for _, panel := range p.panels {
				room = min(room, min(panel.size.X, 2*panel.size.Y)*min(panel.size.Y, panel.size.X))
			}
			return p, room
		}
		if round >= freeRounds { // it only shrinks now, and so cannot swing between two wrappings
			spare = vg.Point{X: min(spare.X, 0), Y: min(spare.Y, 0)}
		}
		var used vg.Point // a frame that keeps its shape leaves part of its place empty
		for _, panel := range p.panels {
			used = vg.Point{X: max(used.X, panel.size.X), Y: max(used.Y, panel.size.Y)}
		}
		frameSize = vg.Point{X: max(used.X+spare.X/vg.Length(l.columns), 1), Y: max(used.Y+spare.Y/vg.Length(rows), 1)}
	}
	return p, 0
}

// arrange sets the page round frames of the given size. If the page's size is given, it
// centres them, and returns the space that is spare, which is negative if they do not fit.
func (l layout) arrange(frameSize vg.Point) (p page, spare vg.Point) {
	var shared []entry
	for _, panel := range l.panels {
		place := frameSize
		switch {
		case l.size.X == 0 && panel.aspect > 0:
			place.Y = place.X
		case !panel.keepsShape:
			panel.aspect = 0
		}
		p.panels = append(p.panels, fit(panel, place))
		for _, e := range panel.entries {
			if !e.series || !panel.ownLegend {
				shared = append(shared, e)
			}
		}
	}
	p.corners = make([]vg.Point, len(p.panels))
	width := p.placeColumns(l.columns)
	p.size.X = l.size.X
	if l.size.X == 0 {
		p.size.X = width
	}
	p.heading = newParagraph(l.title, l.titleSize, p.size.X-2*padding)
	height := p.placeRows(l.columns)
	first, last := p.corners[0], p.corners[l.columns-1].X+p.panels[l.columns-1].size.X
	if l.legendBeside {
		p.legend = newColumnLegend(shared, p.size.X/2)
		p.legendAt = vg.Point{X: width + p.legend.size.X/2, Y: first.Y - padding}
		width, height = width+p.legend.size.X+padding, max(height, first.Y+p.legend.size.Y)
	} else {
		p.legend = newLegend(shared, p.size.X-2*padding)
		p.legendAt = vg.Point{X: (first.X + last) / 2, Y: height}
		height += p.legend.height()
	}
	p.size.Y = height + padding
	if l.size.Y > 0 {
		spare, p.size = l.size.Sub(vg.Point{X: width, Y: p.size.Y}), l.size
		for i := range p.corners {
			p.corners[i] = p.corners[i].Add(spare.Scale(0.5))
		}
		p.legendAt = p.legendAt.Add(spare.Scale(0.5))
	}
	return p, spare
}

// placeColumns lines up the left edges of the frames in each column, and returns the width of all.
func (p *page) placeColumns(columns int) (width vg.Length) {
	for column := range columns {
		var left, rest vg.Length
		for i := column; i < len(p.panels); i += columns {
			left, rest = max(left, p.panels[i].left()), max(rest, p.panels[i].size.X+p.panels[i].right())
		}
		for i := column; i < len(p.panels); i += columns {
			p.corners[i].X = width + padding + left
		}
		width += padding + left + rest
	}
	return width + padding
}

// placeRows lines up the top edges of the frames in each row, and returns the height of all with the heading.
func (p *page) placeRows(columns int) (height vg.Length) {
	if height = p.heading.height(); height > 0 && slices.ContainsFunc(p.panels, func(f fittedPanel) bool { return f.title != "" }) {
		height += padding
	}
	for first := 0; first < len(p.panels); first += columns {
		row := p.panels[first:min(first+columns, len(p.panels))]
		var above, rest vg.Length
		for _, panel := range row {
			above, rest = max(above, panel.above()), max(rest, panel.size.Y+panel.below())
		}
		for i := range row {
			p.corners[first+i].Y = height + padding + above
		}
		height += padding + above + rest
	}
	return height
}

func (p page) draw(s surface) {
	// The heading is centred over the frames, as far as the page allows.
	right := vg.Length(0)
	for i, panel := range p.panels {
		panel.draw(s, vg.Point{X: p.corners[i].X, Y: p.size.Y - p.corners[i].Y})
		right = max(right, p.corners[i].X+panel.size.X)
	}
	margin := padding + p.heading.width()/2
	p.heading.draw(s, vg.Point{X: max(min((p.corners[0].X+right)/2, p.size.X-margin), margin), Y: p.size.Y - padding}, alignCentre)
	p.legend.draw(s, vg.Point{X: p.legendAt.X, Y: p.size.Y - p.legendAt.Y}, padding, p.size.X-padding)
}
