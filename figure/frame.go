package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lureopt/lureopt/internal/slice"
)

// columnWidth is the distance in x within which points are thinned together.
const columnWidth vg.Length = 0.4

// Limits on what one line puts on the page.
const (
	maxPoints  = 8000
	maxMarkers = 300
)

// frame is the area inside a panel's axes. What is drawn through it is clipped.
type frame struct {
	surface
	vg.Rectangle
	x, y scale
}

func (f frame) atShares(x, y float64) vg.Point {
	return f.Min.Add(vg.Point{X: vg.Length(x) * f.Size().X, Y: vg.Length(y) * f.Size().Y})
}

func (f frame) at(x, y float64) vg.Point { return f.atShares(f.x.share(x), f.y.share(y)) }

func (f frame) clipper() *draw.Canvas { return &draw.Canvas{Rectangle: f.Rectangle} }

// runs places the points (xs[i], ys[i]), and breaks them wherever one has no place.
func (f frame) runs(xs, ys []float64) [][]vg.Point {
	var runs [][]vg.Point
	points, start := make([]vg.Point, 0, len(ys)), 0
	for i := 0; i <= len(ys); i++ {
		if i < len(ys) && f.x.shows(xs[i]) && f.y.shows(ys[i]) {
			points = append(points, f.at(xs[i], ys[i]))
		} else if len(points) > start {
			runs, start = append(runs, points[start:]), len(points)
		}
	}
	return runs
}

// line joins the points of each run. A run that is too short to see becomes a dot.
func (f frame) line(runs [][]vg.Point, p pen) {
	var (
		visible [][]vg.Point
		dots    []vg.Point
	)
	for _, run := range runs {
		if !slices.ContainsFunc(run, func(q vg.Point) bool { return q != run[0] }) {
			dots = append(dots, run[0])
		} else {
			visible = append(visible, f.clipper().ClipLinesXY(thin(run))...)
		}
	}
	for _, run := range visible { // a cut from far away is rounded, and may miss the edge
		for i, q := range run {
			run[i] = vg.Point{X: min(max(q.X, f.Min.X), f.Max.X), Y: min(max(q.Y, f.Min.Y), f.Max.Y)}
		}
	}
	f.strokeInBatches(sample(visible), p)
	f.scatter(dots, marker{shape: shapes[0], colour: p.colour})
}

// strokeInBatches ends a path once it has swept the frame a few times, since
// rasterisers slow down with the square of the crossings of one row of pixels.
func (f frame) strokeInBatches(runs [][]vg.Point, p pen) {
	var (
		path  vg.Path
		swept vg.Length
	)
	for _, run := range runs {
		for i := 1; i < len(run); i++ {
			if i == 1 || path == nil {
				path.Move(run[i-1])
			}
			path.Line(run[i])
			if swept += max(run[i].Y-run[i-1].Y, run[i-1].Y-run[i].Y); swept > 6*f.Size().Y {
				f.stroke(path, p)
				path, swept = nil, 0
			}
		}
	}
	if path != nil {
		f.stroke(path, p)
	}
}

// thin keeps, of consecutive points in one narrow column, the first, the lowest,
// the highest and the last. The line looks the same, spikes included.
func thin(run []vg.Point) []vg.Point {
	if len(run) <= maxPoints/2 {
		return run
	}
	var kept []vg.Point
	for len(run) > 0 {
		end, lowest, highest := 1, 0, 0
		for ; end < len(run) && math.Abs(float64(run[end].X-run[0].X)) < float64(columnWidth); end++ {
			if run[end].Y < run[lowest].Y {
				lowest = end
			} else if run[end].Y > run[highest].Y {
				highest = end
			}
		}
		for _, i := range slices.Compact([]int{0, min(lowest, highest), max(lowest, highest), end - 1}) {
			kept = append(kept, run[i])
		}
		run = run[end:]
	}
	return kept
}

// sample bounds a path that keeps crossing itself, and so cannot be thinned. It
// drops segments that retrace others and then, if need be, keeps an even share
// of the rest. It never invents a segment.
func sample(runs [][]vg.Point) [][]vg.Point {
	total := 0
	for _, run := range runs {
		total += len(run)
	}
	if total <= maxPoints {
		return runs
	}
	var segments [][]vg.Point
	seen := map[[2]spot]bool{}
	for _, run := range runs {
		for i := 1; i < len(run); i++ {
			if key := [2]spot{spotOf(run[i-1]), spotOf(run[i])}; !seen[key] {
				seen[key], segments = true, append(segments, run[i-1:i+1])
			}
		}
	}
	return spread(segments, maxPoints)
}

// spot is a square of the page too small to tell points in it apart.
type spot [2]int32

func spotOf(p vg.Point) spot { return spot{int32(p.X / columnWidth), int32(p.Y / columnWidth)} }

// spread returns at most limit items, evenly chosen, the first and last among them.
func spread[T any](items []T, limit int) []T {
	if len(items) <= limit {
		return items
	}
	return slice.Make(limit, func(i int) T { return items[int64(i)*int64(len(items)-1)/int64(limit-1)] })
}

func (f frame) inside(points []vg.Point) []vg.Point {
	return slices.DeleteFunc(slices.Clone(points), func(p vg.Point) bool { return !f.clipper().Contains(p) })
}

func (f frame) markers(points []vg.Point, m marker) {
	for _, p := range spread(f.inside(points), maxMarkers) {
		m.draw(f, p)
	}
}

// scatter marks points that no line joins, and so leaves out only those that others hide.
func (f frame) scatter(points []vg.Point, m marker) {
	seen := map[spot]bool{}
	points = slices.DeleteFunc(f.inside(points), func(p vg.Point) bool {
		key := spotOf(p.Scale(columnWidth / markerRadius))
		hidden := seen[key]
		seen[key] = true
		return hidden
	})
	for _, p := range points {
		m.draw(f, p)
	}
}

// sparseMarkers tags a line with a few markers, which the phase in [0, 1) keeps
// clear of those of other lines.
func (f frame) sparseMarkers(points []vg.Point, m marker, phase float64) {
	spacing := f.Size().X / 6
	next := f.Min.X + spacing*vg.Length(0.3+phase)
	for _, p := range f.inside(points) {
		if p.X >= next {
			m.draw(f, p)
			next += spacing * vg.Length(1+math.Floor(float64((p.X-next)/spacing)))
		}
	}
}

// band shades between lows and highs. An end that is off the axis, as 0 is off a
// logarithmic one, reaches the edge of the frame.
func (f frame) band(xs, lows, highs []float64, colour color.NRGBA) {
	var (
		below, above []vg.Point
		pieces       [][]vg.Point
	)
	place := func(x, y float64) vg.Point {
		if f.y.shows(y) {
			return f.at(x, y)
		}
		return f.atShares(f.x.share(x), min(max(f.y.share(y), 0), 1))
	}
	for i := 0; i <= len(xs); i++ {
		if i < len(xs) && f.x.shows(xs[i]) && !math.IsNaN(lows[i]) && !math.IsNaN(highs[i]) {
			below, above = append(below, place(xs[i], lows[i])), append(above, place(xs[i], highs[i]))
			continue
		}
		if len(below) > 1 {
			slices.Reverse(above)
			pieces = append(pieces, spread(slices.Concat(thin(below), thin(above)), 2*maxPoints))
		}
		below, above = below[:0], above[:0]
	}
	for _, piece := range spread(pieces, maxPoints) {
		if clipped := f.clipper().ClipPolygonXY(piece); len(clipped) > 2 {
			f.fill(polygon(clipped), colour)
		}
	}
}

// rule draws a line across the frame at a share of the x axis, or else of the y axis.
func (f frame) rule(share float64, vertical bool, p pen) {
	switch {
	case !onAxis(share):
	case vertical:
		f.stroke(polyline(f.atShares(share, 0), f.atShares(share, 1)), p)
	default:
		f.stroke(polyline(f.atShares(0, share), f.atShares(1, share)), p)
	}
}
