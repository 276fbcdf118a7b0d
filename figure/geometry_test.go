package figure

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/slice"
)

func circle(centre complex128, radius float64) []complex128 {
	return slice.Make(65, func(i int) complex128 { return centre + cmplx.Rect(radius, -2*math.Pi*float64(i)/64) })
}

func TestNothingStrikesThroughAMarginsLabel(t *testing.T) {
	for _, margins := range [][]float64{{0.95}, {0}, {-0.121}, {0.5, 0, -0.3}} {
		var n Nyquist
		for i, nu := range margins {
			n.Curves = append(n.Curves, NyquistCurve{Method: fmt.Sprint(i), Points: circle(complex(-nu-1, 0), 1), Nu: nu, MarkNu: true})
		}
		n.Title, n.Curves = "GM", append(n.Curves, NyquistCurve{Name: "beyond the boundary", Points: circle(-1, 1.7)})
		for _, options := range []Options{{}, column, {Width: column.Width, Height: column.Height, X: Limits{-1, 0.3}}} {
			for _, panels := range [][]Figure{{n}, {n, n}} {
				r := recordWith(t, options, Grid{Panels: panels})
				wantNoOverlap(t, r)
				labels := slices.DeleteFunc(slices.Clone(r.labels), func(l label) bool { return []rune(l.text)[0] != 'ν' })
				if len(labels) != len(margins)*len(panels) {
					t.Errorf("the margins %v have the labels %v", margins, labels)
				}
				for _, l := range labels {
					if within := (frame{Rectangle: box(l)}).clipper().ClipLinesXY(r.outlines...); len(within) > 0 {
						t.Errorf("%q is crossed by %v on a page of %v", l.text, within, r.page.size)
					}
				}
			}
		}
	}
}

// At κ = 10 and ρ = 0.95 the gradient method's curve is such a speck, where three others meet.
func TestSmallNyquistCurveIsDrawnOnTop(t *testing.T) {
	r := recordWith(t, column, Nyquist{Curves: []NyquistCurve{
		{Name: "small", Points: circle(-0.975, 0.025)}, {Name: "large", Points: circle(-1.5, 0.55)},
	}})
	inFrame := slices.DeleteFunc(slices.Clone(r.fills), func(f filled) bool { return !r.frame().clipper().Contains(f.path[0].Pos) })
	dot := inFrame[len(inFrame)-1]
	top, bottom := dot.path[0].Pos, dot.path[shapes[0].corners/2].Pos
	if dot.colour != palette[0] || top.Y-bottom.Y < 2*markerRadius || !nearTo(r.frame().at(-0.95, 0))(between(top, bottom, 0.5)) {
		t.Errorf("the last shape is %v", dot)
	}
	if entries := r.page.legend.entries; entries[0].marker.corners == 0 || entries[1].marker.corners != 0 {
		t.Errorf("the legend is %+v", entries)
	}
}

func TestHorizonsDifferInDashesAndTheirMarkersStandApart(t *testing.T) {
	const steps, loose = 60, 31
	var chart Chart
	for i, method := range []string{"gm", "agd+", "ogm"} {
		brackets := slice.Make(steps, func(k int) analysis.HorizonBracket {
			worst := math.Pow(float64(k+2), -float64(i+1))
			return analysis.HorizonBracket{Lower: worst, Upper: worst}
		})
		if method == "ogm" {
			brackets[loose-1].Lower /= 4
		}
		s := chart.AddHorizons(method, brackets)
		s.Companions = append(s.Companions, Companion{Name: "published bound", Y: s.Y})
	}
	r := recordWith(t, column, chart)
	entries, f := r.page.legend.entries, r.frame()
	for i, e := range entries[:3] {
		if next := entries[(i+1)%3]; slices.Equal(e.line.dashes, next.line.dashes) || e.marker.shape == next.marker.shape {
			t.Errorf("%s looks like %s", e.name, next.name)
		}
	}
	centres := func(corners int) (found []vg.Point) {
		for _, outline := range r.outlines {
			if len(outline) == corners+1 && len(f.inside(outline)) > 0 {
				var sum vg.Point
				for _, corner := range outline[:corners] {
					sum = sum.Add(corner)
				}
				found = append(found, sum.Scale(1/vg.Length(corners)))
			}
		}
		return found
	}
	rings := centres(shapes[0].corners)
	for i := 1; i < len(rings); i++ {
		if rings[i].X-rings[i-1].X < 6*markerRadius {
			t.Errorf("the markers at %v and %v hide the line", rings[i-1], rings[i])
		}
	}
	if len(rings) < 5 || !slices.ContainsFunc(centres(3), nearTo(f.at(loose, math.Pow(loose+1, -3)/4))) {
		t.Errorf("GM has %d markers, and OGM has %v", len(rings), centres(3))
	}
}
