package figure

import (
	"errors"
	"fmt"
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
	SharedY bool // its Chart and RateChart panels get one y range, so that they can be compared
}

func (Grid) panel(*styleCycle, Options) (panel, error) {
	return panel{}, errors.New("a grid cannot be a panel of another grid")
}

func asGrid(figure Figure) Grid {
	switch g := figure.(type) {
	case Grid:
		return g
	case *Grid:
		if g != nil {
			return *g
		}
	}
	return Grid{Panels: []Figure{figure}}
}

func (g Grid) prepare(options Options) ([]panel, error) {
	switch {
	case len(g.Panels) == 0 || len(g.Panels) > MaxPanels:
		return nil, fmt.Errorf("a grid has %d panels: it must have between 1 and %d", len(g.Panels), MaxPanels)
	case g.Columns < 0:
		return nil, fmt.Errorf("a grid has %d columns: the number must not be negative", g.Columns)
	case slices.ContainsFunc(g.Panels, isNil):
		return nil, errors.New("a figure is nil")
	}
	var series []Series
	for _, figure := range g.Panels {
		if lines, ok := figure.(interface{ series() []Series }); ok {
			series = append(series, lines.series()...)
		}
	}
	styles, panels := newStyleCycle(series), make([]panel, len(g.Panels))
	for i, figure := range g.Panels {
		var err error
		if panels[i], err = figure.panel(styles, options); err != nil {
			return nil, err
		}
	}
	rows := 0 // the same in all panels, so that their titles line up
	for _, p := range panels {
		rows = max(rows, len(p.margins))
	}
	for i := range panels {
		panels[i].headroom = vg.Length(rows) * marginRow
	}
	if g.SharedY {
		shareY(panels)
	}
	return panels, nil
}

func isNil(f Figure) bool { return !reflect.Indirect(reflect.ValueOf(f)).IsValid() }

// shareY gives each chart the range that holds those of all charts with its kind of axis.
func shareY(panels []panel) {
	for i := range panels {
		p := &panels[i]
		for _, other := range panels {
			if p.isChart && other.isChart && p.y.Log == other.y.Log {
				p.y.from, p.y.to = min(p.y.from, other.y.from), max(p.y.to, other.y.to)
			}
		}
	}
}
