package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/plot/vg"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/slice"
)

// Map shows where a family of methods converges, over two axes.
type Map struct {
	Title string
	X, Y  Axis
	Bar   Axis // the colour bar; the label defaults to that for a rate
	// Cells lie on a grid, which may be uneven and have holes, in any order. Where
	// they are too fine to draw, the worst one shows.
	Cells []Cell
	Marks []Mark
}

// Cell is the result at one point of a Map.
type Cell struct {
	X, Y    float64
	Verdict analysis.Verdict
	Value   float64 // the rate, or whatever the colour bar shows; used where the method converges
}

// region is the look of one verdict.
type region struct {
	verdict analysis.Verdict
	patch   color.NRGBA
}

// regions runs from best to worst.
var regions = [...]region{
	{analysis.Converges, ramp(0.5)},
	{analysis.Undecided, rgb(0xf2a98a)},
	{analysis.Diverges, rgb(0xd9d9d9)},
	{analysis.NoLinearRate, rgb(0xf3ead3)},
	{analysis.Invalid, rgb(0x8a8a8a)},
}

// rank returns the place of the cell's verdict among the regions, or −1.
func (c Cell) rank() int {
	return slices.IndexFunc(regions[:], func(r region) bool { return r.verdict == c.Verdict })
}

const (
	shades   = 48  // of the colour bar
	maxCells = 400 // drawn along one axis
)

// shade is light for the least values, which are the fastest rates.
func shade(level int) color.NRGBA { return ramp(1 - (float64(level)+0.5)/shades) }

// paint numbers the colours of a map from best to worst: 0 for a hole, then the
// shades, then the other regions.
type paint uint8

func (p paint) colour() color.NRGBA {
	if p <= shades {
		return shade(int(p) - 1)
	}
	return regions[p-shades].patch
}

func (m Map) panel(styles *styleCycle, options Options) (panel, error) {
	m.X, m.Y = options.limit(m.X, m.Y)
	var (
		xs, ys  []float64
		present [len(regions)]bool
	)
	values := newExtent(m.Bar)
	values.Label = cmp.Or(m.Bar.Label, "worst-case rate ρ")
	for i, c := range m.Cells {
		if c.rank() < 0 {
			return panel{}, fmt.Errorf("cell %d has the verdict %.20q: it must be converges, undecided, diverges, no-linear-rate or invalid", i+1, c.Verdict)
		}
		if m.shows(c) {
			xs, ys, present[c.rank()] = append(xs, c.X), append(ys, c.Y), true
			if c.Verdict == analysis.Converges {
				values.include(c.Value)
			}
		}
	}
	columns, rows, bar := divide(m.X, xs), divide(m.Y, ys), values.scale(0)
	p := panel{title: m.Title, x: columns.scale, y: rows.scale, aspect: 0.8}
	if present[0] {
		p.bar = &bar
	}
	for i, r := range regions {
		if present[i] {
			p.entries = append(p.entries, entry{name: string(r.verdict), patch: r.patch})
		}
	}
	p.entries = append(p.entries, styles.markEntries(m.Marks)...)
	p.content = func(f frame) {
		f.cells(m.paints(columns, rows, bar), columns.edges, rows.edges)
		styles.drawMarks(f, m.Marks)
	}
	return p, nil
}

func (m Map) shows(c Cell) bool { return m.X.shows(c.X) && m.Y.shows(c.Y) }

// paints returns the colours of the drawn cells, by rows.
func (m Map) paints(columns, rows division, bar scale) [][]paint {
	paints := slice.Make(len(rows.edges)-1, func(int) []paint { return make([]paint, len(columns.edges)-1) })
	for _, c := range m.Cells {
		if !m.shows(c) {
			continue
		}
		p := shades + paint(c.rank())
		if share := bar.share(c.Value); c.Verdict == analysis.Converges && !math.IsNaN(share) {
			p = 1 + paint(min(max(share*shades, 0), shades-1))
		}
		i, j := columns.find(c.X), rows.find(c.Y)
		if i >= 0 && i < len(columns.edges)-1 && j >= 0 && j < len(paints) {
			paints[j][i] = max(paints[j][i], p)
		}
	}
	return paints
}

// division cuts an axis into cells. The edges are shares of the axis.
type division struct {
	scale
	edges []float64
}

// divide puts edges halfway between the distinct centres, which it reorders, and
// merges cells that are too narrow to draw.
func divide(a Axis, centres []float64) division {
	slices.Sort(centres)
	centres = slices.Compact(centres)
	e := newExtent(a)
	e.include(centres...)
	d := division{scale: e.scale(0), edges: []float64{0, 1}}
	last := len(centres) - 1
	if last < 1 {
		return d
	}
	edges := make([]float64, last+2)
	for i := 1; i <= last; i++ {
		edges[i] = (a.warp(centres[i-1]) + a.warp(centres[i])) / 2
	}
	edges[0], edges[last+1] = 2*a.warp(centres[0])-edges[1], 2*a.warp(centres[last])-edges[last]
	if !a.isFixed() {
		d.from, d.to = min(d.from, edges[0]), max(d.to, edges[last+1])
	}
	d.edges = nil
	for i, edge := range edges {
		share := d.shareOfWarped(edge)
		switch n := len(d.edges); {
		case n == 1 && share <= 0:
			d.edges[0] = share
		case n > 0 && d.edges[n-1] >= 1:
		case n == 0 || i == last+1 || share >= 1 || share-d.edges[n-1] >= 1.0/(maxCells+1):
			d.edges = append(d.edges, share)
		}
	}
	return d
}

// find returns the cell that holds v, which is out of range if none does.
func (d division) find(v float64) int { return sort.SearchFloat64s(d.edges, d.share(v)) - 1 }

// cells fills each run of one colour as one rectangle. A rectangle reaches a
// little under those that follow it, or viewers would show seams between them.
func (f frame) cells(paints [][]paint, columns, rows []float64) {
	const overlap = 0.7
	corner := func(i, j int) vg.Point { return f.atShares(min(max(columns[i], 0), 1), min(max(rows[j], 0), 1)) }
	end := corner(len(columns)-1, len(rows)-1)
	for j, row := range paints {
		for first, next := 0, 0; first < len(row); first = next {
			for next < len(row) && row[next] == row[first] {
				next++
			}
			colour := white
			if row[first] > 0 {
				colour = row[first].colour()
			}
			high := corner(next, j+1)
			high = vg.Point{X: min(high.X+overlap, end.X), Y: min(high.Y+overlap, end.Y)}
			f.fill(vg.Rectangle{Min: corner(first, j), Max: high}.Path(), colour)
		}
	}
}
