package figure

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// Contours draws paths in the plane over the level curves of a function. The
// view is that of the grid, with equal units on both axes where its shape allows.
type Contours struct {
	Title        string
	X, Y         Axis
	GridX, GridY []float64 // where the function was sampled, in rising order
	Values       []float64 // f(GridX[i], GridY[j]) is Values[j*len(GridX)+i]
	Name         string    // of the level curves, in the legend
	Paths        []Series
	Marks        []Mark
}

const contourLevels = 14

func (c Contours) series() []Series { return c.Paths }

func (c Contours) panel(styles *styleCycle, options Options) (panel, error) {
	c.X, c.Y = options.limit(c.X, c.Y)
	if len(c.Values) != len(c.GridX)*len(c.GridY) {
		return panel{}, fmt.Errorf("a %d×%d grid has %d values: it must have one for each point", len(c.GridX), len(c.GridY), len(c.Values))
	}
	lines, err := styledLines(c.Paths, styles)
	if err != nil {
		return panel{}, err
	}
	x, y := newExtent(c.X), newExtent(c.Y)
	x.include(c.GridX...)
	y.include(c.GridY...)
	p := panel{title: c.Title, x: x.scale(0), y: y.scale(0), keepsShape: true}
	p.aspect = min(max((p.y.to-p.y.from)/(p.x.to-p.x.from), 0.3), 1.6)
	level := pen{colour: midGrey, width: hairline}
	p.entries = slices.Concat(lineEntries(lines), styles.markEntries(c.Marks), []entry{{name: c.Name, line: level}})
	p.content = func(f frame) {
		for _, height := range c.levels() {
			f.line(c.levelCurve(f, height), level)
		}
		for _, l := range lines {
			l.pen.width = thinLine
			l.drawGround(f)
			l.draw(f)
		}
		styles.drawMarks(f, c.Marks)
	}
	return p, nil
}

// levels returns heights whose curves are about evenly spaced round a minimum:
// the k-th encloses an area that grows as k².
func (c Contours) levels() []float64 {
	sorted := slices.DeleteFunc(slices.Clone(c.Values), func(v float64) bool { return !Axis{}.shows(v) })
	if len(sorted) == 0 {
		return nil
	}
	slices.Sort(sorted)
	levels := make([]float64, contourLevels)
	for k := range levels {
		radius := (float64(k) + 1) / (contourLevels + 0.5)
		levels[k] = sorted[int(radius*radius*float64(len(sorted)))]
	}
	return slices.Compact(levels)
}

// levelCurve returns the segments in which the level crosses the cells of the grid.
func (c Contours) levelCurve(f frame, level float64) [][]vg.Point {
	var segments [][]vg.Point
	width := len(c.GridX)
	for j := range len(c.GridY) - 1 {
		for i := range width - 1 {
			corners := [...][2]int{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}, {i, j}}
			var crossings []vg.Point
			for k, p := range corners[:4] {
				q := corners[k+1]
				from, to := c.Values[p[1]*width+p[0]], c.Values[q[1]*width+q[0]]
				if (from > level) == (to > level) {
					continue
				}
				share := vg.Length((level/2 - from/2) / (to/2 - from/2))
				point := between(f.at(c.GridX[p[0]], c.GridY[p[1]]), f.at(c.GridX[q[0]], c.GridY[q[1]]), share)
				if !math.IsNaN(float64(point.X + point.Y)) {
					crossings = append(crossings, point)
				}
			}
			for ; len(crossings) >= 2; crossings = crossings[2:] {
				if crossings[0] != crossings[1] {
					segments = append(segments, crossings[:2])
				}
			}
		}
	}
	return segments
}
