package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
)

// Nyquist draws curves F(z) in the complex plane, with the stability boundary
// Re F = 0 and the half-plane beyond it shaded. Each curve has its own dashes,
// and arrows in the order of its points. Colours tell methods apart, or the curves of a single one.
// A curve too small for dashes is solid, lies on top of the others, and has a dot where it is nearest the boundary.
type Nyquist struct {
	Title string
	// X and Y default to a view of the region near the origin and of the points
	// that set the marked margins. Large curves run off it.
	X, Y   Axis
	Curves []NyquistCurve
}

// NyquistCurve is the curve of one method at one rate.
type NyquistCurve struct {
	Method string       // named in the legend if the panel has several
	Name   string       // such as "ρ = 0.8"
	Points []complex128 // the line breaks at a point that is not finite
	Nu     float64      // the margin −max Re F
	MarkNu bool         // draw the margin as a measured distance, above the frame
}

// The default view reaches between these distances to the left of the boundary,
// unless a margin is larger. Every curve with a stable F surrounds −1.
const (
	nearestView  = 2.5
	farthestView = 5
)

func (n Nyquist) panel(_ *styleCycle, options Options) (panel, error) {
	if n.X.Log || n.Y.Log {
		return panel{}, fmt.Errorf("the Nyquist panel %.40q has a logarithmic axis: both must be linear", n.Title)
	}
	n.X, n.Y = options.limit(n.X, n.Y)
	p := panel{title: n.Title, aspect: 1, gridLines: true, ownLegend: true}
	p.x, p.y = n.view()
	pens, several := n.pens()
	var large, small []func(frame)
	for i, c := range n.Curves {
		e := entry{name: c.Name, line: pens[i], series: true}
		if several {
			e.name = strings.Trim(c.Method+", "+c.Name, ", ")
		}
		if c.isSmall(p.x, p.y) {
			e.line.dashes, e.marker = nil, marker{shape: cycle(shapes, len(small)), colour: e.line.colour, ringed: true}
			small = append(small, func(f frame) { c.drawSmall(f, e) })
		} else {
			large = append(large, func(f frame) { c.draw(f, e.line, phaseOf(i)) })
		}
		p.entries = append(p.entries, e)
	}
	var marked []float64
	for _, c := range n.Curves {
		if c.MarkNu && onAxis(p.x.share(-c.Nu)) && onAxis(p.x.share(0)) && len(marked) < maxMarginRows {
			marked, p.margins = append(marked, c.Nu), append(p.margins, newMargin(c.Nu, p.x))
		}
	}
	boundary := pen{colour: darkGrey, width: hairline}
	p.entries = append(p.entries, entry{name: "stability boundary", line: boundary})
	p.content = func(f frame) {
		if edge := max(f.x.share(0), 0); edge < 1 {
			beyond := darkGrey
			beyond.A = 0x1c
			f.fill(vg.Rectangle{Min: f.atShares(edge, 0), Max: f.Max}.Path(), beyond)
		}
		f.rule(f.x.share(0), true, boundary)
		for _, nu := range marked {
			f.rule(f.x.share(-nu), true, pen{darkGrey, hairline, dashPatterns[2]})
		}
		for _, draw := range slices.Concat(large, small) {
			draw(f)
		}
	}
	return p, nil
}

// isSmall reports whether the whole curve spans so little of both axes that, in one
// column of a paper, it has room for hardly a dash.
func (c NyquistCurve) isSmall(x, y scale) bool {
	const smallShare = 0.05
	across, up := newExtent(Axis{}), newExtent(Axis{})
	for _, point := range c.Points {
		across.include(x.share(real(point)))
		up.include(y.share(imag(point)))
	}
	return across.low <= across.high && max(across.high-across.low, up.high-up.low) < smallShare
}

func (c NyquistCurve) runs(f frame) [][]vg.Point {
	xs, ys := make([]float64, len(c.Points)), make([]float64, len(c.Points))
	for k, point := range c.Points {
		xs[k], ys[k] = real(point), imag(point)
	}
	return f.runs(xs, ys)
}

func (c NyquistCurve) draw(f frame, p pen, phase float64) {
	runs := c.runs(f)
	f.line(runs, p)
	f.arrows(runs, p.colour, phase)
}

func (c NyquistCurve) drawSmall(f frame, style entry) {
	runs := c.runs(f)
	if points := f.inside(slices.Concat(runs...)); len(points) > 0 {
		style.marker.draw(f, slices.MaxFunc(points, func(p, q vg.Point) int { return cmp.Compare(p.X, q.X) }))
	}
	f.line(runs, style.line)
}

func (n Nyquist) view() (x, y scale) {
	left, right, height := -nearestView, 0.0, 0.0
	for _, c := range n.Curves {
		if c.MarkNu && math.Abs(c.Nu) < 1e6 {
			left, right, height = min(left, -2*c.Nu), max(right, -c.Nu), max(height, 1.4*c.peakHeight())
		}
	}
	limit := max(farthestView, 2*right)
	for _, c := range n.Curves {
		leftmost, rightmost, highest := 0.0, 0.0, 0.0
		for _, point := range c.Points {
			leftmost, rightmost, highest = min(leftmost, real(point)), max(rightmost, real(point)), max(highest, math.Abs(imag(point)))
		}
		if max(-leftmost, rightmost, highest) <= limit {
			left, right, height = min(left, leftmost), max(right, rightmost), max(height, highest)
		}
	}
	right += 0.25 * (right - left) // so that the half-plane shows, below the margins' labels
	if height <= limit {
		left = min(left, right-2*height)
	}
	height = max(height, (right-left)/2, n.bendHeight(left))
	across, up := newExtent(n.X), newExtent(n.Y)
	across.Label, up.Label = cmp.Or(n.X.Label, "Re F"), cmp.Or(n.Y.Label, "Im F")
	across.include(left, right)
	up.include(-height, height)
	return across.scale(dataMargin), up.scale(dataMargin)
}

// bendHeight returns the least |Im F| within which some curve has turned back or
// left the view on the left, or 0 if all are straight. At large κ the curves look
// alike on any smaller scale.
func (n Nyquist) bendHeight(left float64) float64 {
	const straight = 1e3
	heights := newExtent(Axis{})
	for _, c := range n.Curves {
		height := 0.0
		for _, point := range c.Points {
			if real(point) >= left {
				height = max(height, math.Abs(imag(point)))
			}
		}
		if height < straight {
			heights.include(height)
		}
	}
	return heights.least()
}

// peakHeight returns the least |Im F| at which the curve looks as if it touches Re F = −ν.
func (c NyquistCurve) peakHeight() float64 {
	heights := newExtent(Axis{})
	for _, point := range c.Points {
		if real(point) >= -c.Nu-1e-3*max(1, math.Abs(c.Nu)) {
			heights.include(math.Abs(imag(point)))
		}
	}
	return heights.least()
}

// pens returns a pen for each curve, and whether there are several methods.
func (n Nyquist) pens() (pens []pen, several bool) {
	patterns := slices.Concat(dashPatterns, [][]vg.Length{{5, 1.5, 1.3, 1.5, 1.3, 1.5}, {2.8, 2.8}})
	methods, series := numbering{}, make([]Series, len(n.Curves))
	for i, c := range n.Curves {
		methods.number(c.Method)
		series[i].Name = c.Method
	}
	styles := newStyleCycle(series)
	for i, c := range n.Curves {
		colour := cycle(palette, i)
		switch {
		case len(methods) > 1:
			colour = styles.colourOf(c.Method)
		case len(n.Curves) > len(palette):
			colour = ramp(0.9 * float64(i) / float64(len(n.Curves)-1))
		}
		pens = append(pens, pen{colour, dataLine, cycle(patterns, i)})
	}
	return pens, len(methods) > 1
}

// arrows puts two arrowheads on the visible part of a curve, as mirror images on one that
// is symmetric. The phase in [0, 1) keeps them clear of those of other curves.
func (f frame) arrows(runs [][]vg.Point, colour color.NRGBA, phase float64) {
	const halfLength, halfWidth = 3.2, 2.6
	var (
		segments [][]vg.Point
		reached  []vg.Length // the length of the curve up to the end of each
		total    vg.Length
	)
	length := func(p vg.Point) vg.Length { return vg.Length(math.Hypot(p.X.Points(), p.Y.Points())) }
	for _, run := range f.clipper().ClipLinesXY(runs...) {
		for i := 1; i < len(run); i++ {
			if step := length(run[i].Sub(run[i-1])); step > 0 {
				total += step
				segments, reached = append(segments, run[i-1:i+1]), append(reached, total)
			}
		}
	}
	if total < 12*halfLength {
		return
	}
	share := vg.Length(0.18 + 0.17*phase)
	for _, place := range []vg.Length{share * total, (1 - share) * total} {
		i, _ := slices.BinarySearch(reached, place)
		end, along := segments[i][1], segments[i][1].Sub(segments[i][0])
		along = along.Scale(1 / length(along))
		centre, across := end.Sub(along.Scale(reached[i]-place)), vg.Point{X: -along.Y, Y: along.X}.Scale(halfWidth)
		base := centre.Sub(along.Scale(halfLength))
		if f.clipper().Contains(centre) {
			f.fill(polygon([]vg.Point{centre.Add(along.Scale(halfLength)), base.Add(across), base.Sub(across)}), colour)
		}
	}
}
