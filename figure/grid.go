package figure

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/plot/vg"
)

// MaxPanels is the largest number of panels in a Grid.
const MaxPanels = 36

// Grid sets figures in rows, from left to right. Series of one name look the same
// in every panel and share one legend; a Nyquist panel keeps its own.
type Grid struct {
	Title   string
	Columns int // 0 chooses
	Panels  []Figure
}

func (Grid) panel(*styleCycle) (panel, error) {
	return panel{}, errors.New("a grid cannot be a panel of another grid")
}

// page is a whole figure, laid out.
type page struct {
	size    vg.Point
	heading paragraph
	panels  []fittedPanel
	corners []vg.Point // of the frames: the upper left one, measured from the top of the page
	legend  legend
	centre  vg.Length // of the frames
}

func layOut(figure Figure) (page, error) {
	grid := Grid{Panels: []Figure{figure}}
	switch g := figure.(type) {
	case Grid:
		grid = g
	case *Grid:
		if g != nil {
			grid = *g
		}
	}
	panels, err := grid.prepare()
	if err != nil {
		return page{}, err
	}
	columns := min(grid.Columns, len(panels))
	if columns == 0 {
		if columns = len(panels); columns > 3 {
			columns = int(math.Ceil(math.Sqrt(float64(columns))))
		}
	}
	frameSize := vg.Point{X: 300, Y: 200}
	if columns > 1 {
		frameSize = vg.Point{X: 200, Y: 150}
	}
	var (
		p      page
		shared []entry
	)
	for _, panel := range panels {
		if p.panels = append(p.panels, fit(panel, frameSize)); !panel.ownLegend {
			shared = append(shared, panel.entries...)
		}
	}
	p.corners = make([]vg.Point, len(panels))
	p.placeColumns(columns)
	p.heading = newParagraph(grid.Title, titleType+1, p.size.X-2*padding)
	p.legend = newLegend(shared, p.size.X-2*padding)
	p.placeRows(columns)
	p.size = vg.Point{X: vg.Length(math.Ceil(p.size.X.Points())), Y: vg.Length(math.Ceil(p.size.Y.Points()))}
	return p, nil
}

func (g Grid) prepare() ([]panel, error) {
	switch {
	case len(g.Panels) == 0 || len(g.Panels) > MaxPanels:
		return nil, fmt.Errorf("a grid has %d panels: it must have between 1 and %d", len(g.Panels), MaxPanels)
	case g.Columns < 0:
		return nil, fmt.Errorf("a grid has %d columns: the number must not be negative", g.Columns)
	case slices.ContainsFunc(g.Panels, isNil):
		return nil, errors.New("a figure is nil")
	}
	styles := newStyleCycle()
	styles.byMarkers = slices.ContainsFunc(g.Panels, func(f Figure) bool {
		chart, ok := f.(interface{ hasCompanions() bool })
		return ok && chart.hasCompanions()
	})
	panels := make([]panel, len(g.Panels))
	for i, figure := range g.Panels {
		var err error
		if panels[i], err = figure.panel(styles); err != nil {
			return nil, err
		}
	}
	return panels, nil
}

func isNil(f Figure) bool { return !reflect.Indirect(reflect.ValueOf(f)).IsValid() }

// placeColumns lines up the left edges of the frames in each column.
func (p *page) placeColumns(columns int) {
	for column := range columns {
		var left, rest vg.Length
		for i := column; i < len(p.panels); i += columns {
			left, rest = max(left, p.panels[i].left()), max(rest, p.panels[i].size.X+p.panels[i].right())
		}
		for i := column; i < len(p.panels); i += columns {
			p.corners[i].X = p.size.X + padding + left
		}
		p.size.X += padding + left + rest
	}
	p.size.X += padding
	p.centre = (p.corners[0].X + p.corners[columns-1].X + p.panels[columns-1].size.X) / 2
}

// placeRows lines up the top edges of the frames in each row.
func (p *page) placeRows(columns int) {
	if p.heading.height() > 0 {
		p.size.Y = padding + p.heading.height()
	}
	for first := 0; first < len(p.panels); first += columns {
		row := p.panels[first:min(first+columns, len(p.panels))]
		var above, rest vg.Length
		for _, panel := range row {
			above, rest = max(above, panel.above()), max(rest, panel.size.Y+panel.below())
		}
		for i := range row {
			p.corners[first+i].Y = p.size.Y + padding + above
		}
		p.size.Y += padding + above + rest
	}
	p.size.Y += p.legend.height() + padding
}

func (p page) draw(s surface) {
	p.heading.draw(s, vg.Point{X: p.size.X / 2, Y: p.size.Y - padding}, alignCentre)
	for i, panel := range p.panels {
		panel.draw(s, vg.Point{X: p.corners[i].X, Y: p.size.Y - p.corners[i].Y})
	}
	p.legend.draw(s, vg.Point{X: p.centre, Y: padding + p.legend.height()}, padding, p.size.X-padding)
}
