package figure

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/testenv"
)

// recording is a surface that keeps what is drawn.
type recording struct {
	page     page
	points   map[color.NRGBA][]vg.Point // of lines and of fills
	outlines [][]vg.Point               // of lines and of fills, each without a break
	fills    []filled
	labels   []label
}

type filled struct {
	path   vg.Path
	colour color.NRGBA
}

func (r *recording) trace(path vg.Path, colour color.NRGBA) {
	for _, piece := range path {
		last := len(r.outlines) - 1
		switch piece.Type {
		case vg.MoveComp:
			r.outlines = append(r.outlines, []vg.Point{piece.Pos})
		case vg.CloseComp:
			r.outlines[last] = append(r.outlines[last], r.outlines[last][0])
		default:
			r.outlines[last] = append(r.outlines[last], piece.Pos)
		}
		if piece.Type != vg.CloseComp {
			r.points[colour] = append(r.points[colour], piece.Pos)
		}
	}
}

func (r *recording) fill(path vg.Path, colour color.NRGBA) {
	r.trace(path, colour)
	r.fills = append(r.fills, filled{path, colour})
}
func (r *recording) stroke(path vg.Path, p pen) { r.trace(path, p.colour) }
func (r *recording) write(l label)              { r.labels = append(r.labels, l) }
func (r *recording) finish(io.Writer) error     { return nil }

// record draws the figure, and requires that all of it lies on the page.
func record(t *testing.T, figure Figure) *recording {
	t.Helper()
	return recordWith(t, Options{}, figure)
}

func recordWith(t *testing.T, options Options, figure Figure) *recording {
	t.Helper()
	p := testenv.Must(options.layOut(figure))
	r := &recording{page: p, points: map[color.NRGBA][]vg.Point{}}
	p.draw(r)
	var all []vg.Point
	for _, l := range r.labels {
		all = append(all, l.at, l.aligned(-1).at)
	}
	for _, points := range r.points {
		all = append(all, points...)
	}
	for _, point := range all {
		if !(point.X >= 0 && point.X <= p.size.X && point.Y >= 0 && point.Y <= p.size.Y && p.size.X+p.size.Y < 1e4) {
			t.Fatalf("%v is off a page of %v in %.600s", point, p.size, fmt.Sprintf("%#v", figure))
		}
	}
	return r
}

func (r *recording) frame() frame {
	p := r.page.panels[0]
	low := vg.Point{X: r.page.corners[0].X, Y: r.page.size.Y - r.page.corners[0].Y - p.size.Y}
	return frame{Rectangle: vg.Rectangle{Min: low, Max: low.Add(p.size)}, x: p.x, y: p.y}
}

// drawn returns the points of one colour in the first frame.
func (r *recording) drawn(colour color.NRGBA) []vg.Point { return r.frame().inside(r.points[colour]) }

func (r *recording) count(text string) int {
	return len(slices.DeleteFunc(slices.Clone(r.labels), func(l label) bool { return l.text != text }))
}

func nearTo(want vg.Point) func(vg.Point) bool {
	return func(p vg.Point) bool { return p.Sub(want).Dot(p.Sub(want)) < 0.01 }
}

func TestAnyNumbers(t *testing.T) {
	pool := []float64{
		0, 1, -1, 0.5, 1 + 1e-15, 1 - 1e-12, 3, 1e6, 1e300, -1e300, 1e-300, 5e-324, 1e-310,
		math.MaxFloat64, -math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN(),
	}
	r := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		few := []float64{pool[r.IntN(len(pool))], pool[r.IntN(len(pool))], pool[r.IntN(len(pool))]}[:1+r.IntN(3)]
		pick := func() float64 { return few[r.IntN(len(few))] }
		picks := func(n int) []float64 {
			values := make([]float64, n)
			for i := range values {
				values[i] = pick()
			}
			return values
		}
		axis := func(log bool) Axis {
			if r.IntN(3) == 0 {
				return Axis{Log: log, Min: pool[r.IntN(len(pool))], Max: pool[r.IntN(len(pool))]}
			}
			return Axis{Log: log}
		}
		either := func() Axis { return axis(r.IntN(2) == 0) }
		n, marks := r.IntN(5), []Mark{{X: pick(), Y: pick()}}
		series := []Series{{X: picks(n), Y: picks(n), Low: picks(n), Markers: true, Companions: []Companion{{Y: picks(n)}}}}
		cells, points := make([]Cell, n), make([]complex128, n)
		for i := range n {
			cells[i], points[i] = Cell{pick(), pick(), regions[r.IntN(2)].verdict, pick()}, complex(pick(), pick())
		}
		record(t, Chart{X: either(), Y: either(), Series: series, Marks: marks, References: []Reference{{Value: pick()}}})
		record(t, RateChart{X: either(), Curves: []RateCurve{{X: picks(n), Upper: picks(n), Lower: picks(n)}}})
		record(t, Nyquist{X: axis(false), Y: axis(false), Curves: []NyquistCurve{{Points: points, Nu: pick(), MarkNu: true}}})
		record(t, Map{X: either(), Y: either(), Bar: either(), Cells: cells, Marks: marks})
		record(t, Contours{X: either(), Y: either(), GridX: picks(n), GridY: picks(2), Values: picks(2 * n), Paths: series})
	}
}

func TestTicks(t *testing.T) {
	for _, row := range []struct {
		axis Axis
		want string
	}{
		{Axis{Min: 0, Max: 1}, "0.0 0.2 0.4 0.6 0.8 1.0"},
		{Axis{Min: -0.3, Max: 0.3}, "−0.3 −0.2 −0.1 0.0 0.1 0.2 0.3"},
		{Axis{Min: 0, Max: 1000}, "0 200 400 600 800 1000"},
		{Axis{Min: 0.9999996, Max: 1}, "0.9999996 0.9999997 0.9999998 0.9999999 1.0000000"},
		{Axis{Min: 0, Max: 2e300}, "0 5×10²⁹⁹ 10³⁰⁰ 1.5×10³⁰⁰ 2×10³⁰⁰"},
		{Axis{Log: true, Min: 1, Max: 1000}, "1 10 100 1000"},
		{Axis{Log: true, Min: 0.1, Max: 5}, "0.1 0.2 0.5 1 2 5"},
		{Axis{Log: true, Min: 0.016, Max: 0.14}, "0.02 0.03 0.05 0.07 0.1"},
		{Axis{Log: true, Min: 2, Max: 6}, "2 3 4 5 6"},
		{Axis{Log: true, Min: 1e-16, Max: 1}, "10⁻¹⁵ 10⁻¹⁰ 10⁻⁵ 10⁰"},
		{Axis{Log: true, Min: 1e-300, Max: 1e300}, "10⁻³⁰⁰ 10⁻²⁰⁰ 10⁻¹⁰⁰ 10⁰ 10¹⁰⁰ 10²⁰⁰ 10³⁰⁰"},
	} {
		var texts []string
		for _, tick := range newExtent(row.axis).scale(0).ticks(6) {
			texts = append(texts, tick.text)
		}
		if got := strings.Join(strings.Fields(strings.Join(texts, " ")), " "); got != row.want {
			t.Errorf("%+v has the ticks %s, want %s", row.axis, got, row.want)
		}
	}
}

func TestStepsHaveWholeTicks(t *testing.T) {
	if r := record(t, Chart{Series: []Series{{Y: []float64{10, 50, 90}}}}); r.count("1") != 1 || r.count("0.5") != 0 {
		t.Errorf("the labels are %v", r.labels)
	}
}

func TestEveryAxisHasTwoLabels(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		low := math.Pow(10, 8*r.NormFloat64())
		a := Axis{Log: r.IntN(2) == 0, Min: low, Max: low * (1 + math.Pow(10, 2*r.NormFloat64()))}
		s := newExtent(a).scale(0)
		for _, ticks := range [][]tick{s.ticks(5), ticksAcross(s, 200)} {
			if len(slices.DeleteFunc(ticks, func(t tick) bool { return t.text == "" })) < 2 {
				t.Fatalf("%+v has the ticks %v", a, ticks)
			}
		}
	}
}

func noisyChart() Chart {
	r, ys := rand.New(rand.NewPCG(3, 3)), make([]float64, 1_000_000)
	for k := range ys {
		ys[k] = r.Float64()
	}
	ys[123_456] = 7
	low := slices.Clone(ys)
	slices.Reverse(low)
	return Chart{Series: []Series{{Y: ys, Low: low}}}
}

func TestLongSeriesAreThinned(t *testing.T) {
	chart := noisyChart()
	r := record(t, chart)
	if line := r.drawn(palette[0]); len(line) > 4000 || !slices.ContainsFunc(line, nearTo(r.frame().at(123_456, 7))) {
		t.Errorf("%d points are drawn, and the spike must be one", len(line))
	}
	ys := chart.Series[0].Y[:100_000]
	tangle := Chart{Series: []Series{{X: ys[1:], Y: ys[:len(ys)-1]}}}
	if line := record(t, tangle).drawn(palette[0]); len(line) > 2*maxPoints || len(line) < maxPoints {
		t.Errorf("%d points of a tangle are drawn", len(line))
	}
}

func TestLegendStaysBelowTheData(t *testing.T) {
	for _, row := range []struct{ series, length int }{{1, 500}, {12, 1}, {12, 9}, {300, 1}} {
		var chart Chart
		for i := range row.series {
			chart.Series = append(chart.Series, Series{Name: fmt.Sprint("name", i, strings.Repeat(" lengthy", row.length)), Y: []float64{0, float64(i)}})
		}
		r, listed := record(t, chart), 0
		for _, l := range r.labels {
			if strings.HasPrefix(l.text, "name") {
				listed++
				if l.at.Y+l.size > r.frame().Min.Y-xTickRoom {
					t.Errorf("%q reaches the axes", l.text)
				}
			}
		}
		if listed != row.series && r.count(fmt.Sprintf("and %d more", row.series-listed)) != 1 {
			t.Errorf("%d of %d series are listed", listed, row.series)
		}
	}
}

func TestGridSharesStylesAndLegend(t *testing.T) {
	a, b := Series{Name: "a", Y: []float64{1, 2}}, Series{Name: "b", Y: []float64{2, 1}}
	r := record(t, Grid{Panels: []Figure{Chart{Series: []Series{a, b}}, Chart{Series: []Series{b}}}})
	if r.count("a") != 1 || r.count("b") != 1 || r.page.panels[1].entries[0].line.colour != palette[1] {
		t.Errorf("the legend is %+v", r.page.legend.entries)
	}
	banded := Chart{Series: []Series{{Name: "a", Y: a.Y, Low: b.Y}}, BandName: "band"}
	if legend := record(t, Grid{Panels: []Figure{banded, Chart{Series: []Series{b}}}}).page.legend.entries; legend[1].name != "b" || legend[2].name != "band" {
		t.Errorf("the legend %+v does not list the series first", legend)
	}
	seen := map[string]bool{}
	for i := range 35 {
		seen[fmt.Sprint(cycle(palette, i), cycle(dashPatterns, i))], seen[fmt.Sprint(cycle(palette, i), cycle(shapes, i))] = true, true
	}
	if len(seen) != 70 {
		t.Errorf("35 series have %d pairs of colour with dashes or marker", len(seen))
	}
}

func TestRateChartDrawsNoUnprovedRate(t *testing.T) {
	r := record(t, RateChart{Curves: []RateCurve{{
		X: []float64{0, 1, 2, 3}, Upper: []float64{0.5, 0.8, math.Inf(1), math.Inf(1)}, Lower: []float64{0.5, 0.7, 0.9, 1.1},
	}}})
	f := r.frame()
	if line := r.drawn(palette[0]); len(line) != 2 || !nearTo(f.at(1, 0.8))(line[1]) || f.y.share(1) != 1 {
		t.Errorf("the line is %v", line)
	}
	gap := r.drawn(translucent(palette[0]))
	for _, corner := range []vg.Point{f.at(1, 0.7), f.at(1, 0.8), f.at(2, 0.9), f.at(2, 1), f.at(2.5, 1)} {
		if !slices.ContainsFunc(gap, nearTo(corner)) || r.count("gap to the lower bound") != 1 {
			t.Errorf("the gap %v lacks the corner %v, or its entry", gap, corner)
		}
	}
}

func TestVerticalLineIsClipped(t *testing.T) {
	pole := complex(math.Inf(1), math.Inf(1))
	r := record(t, Nyquist{Curves: []NyquistCurve{{Points: []complex128{-0.5, -0.5 - 1e12i, pole, -0.5 + 1e12i, -0.5}, Nu: 0.5, MarkNu: true}}})
	f, line := r.frame(), r.drawn(palette[0])
	for _, end := range []float64{0, 1} {
		if !slices.ContainsFunc(line, nearTo(f.atShares(f.x.share(-0.5), end))) || len(line) != 4+2*3 { // with two arrowheads
			t.Errorf("the line %v does not span the frame", line)
		}
	}
	if r.count("ν = 0.5") != 1 || r.count("stability boundary") != 1 {
		t.Error("the margin or the boundary is not named")
	}
}

func discMap(side int) Map {
	m := Map{X: Axis{Log: true}}
	for k := range side * side {
		x, y := float64(k%side)/float64(side), float64(k/side)/float64(side)
		cell := Cell{X: math.Pow(10, 3*x), Y: y, Verdict: analysis.Converges, Value: 0.5 + math.Hypot(x-0.5, y-0.5)}
		if cell.Value >= 1 {
			cell.Verdict = analysis.Diverges
		}
		m.Cells = append(m.Cells, cell)
	}
	return m
}

func TestMapColours(t *testing.T) {
	colourAt := func(r *recording, x, y float64) (colour color.NRGBA) {
		p := r.frame().at(x, y)
		for _, f := range r.fills {
			if low, high := f.path[0].Pos, f.path[2].Pos; low.X <= p.X && p.X <= high.X && low.Y <= p.Y && p.Y <= high.Y {
				colour = f.colour
			}
		}
		return colour
	}
	r := record(t, Map{Cells: []Cell{{5, 1, analysis.Converges, 0.9}, {0, 0, analysis.Converges, 0.5}, {1, 0, analysis.Undecided, 0}, {5, 0, analysis.Diverges, 0}, {0, 1, analysis.Invalid, 0}}})
	for _, want := range []struct {
		x, y   float64
		colour color.NRGBA
	}{
		{0, 0, shade(0)}, {2.9, 0, regions[Cell{Verdict: analysis.Undecided}.rank()].patch}, {3.1, 0, regions[Cell{Verdict: analysis.Diverges}.rank()].patch},
		{0, 1, regions[Cell{Verdict: analysis.Invalid}.rank()].patch}, {1, 1, white}, {5, 1, shade(shades - 1)},
	} {
		if got := colourAt(r, want.x, want.y); got != want.colour {
			t.Errorf("(%g, %g) is %v, want %v", want.x, want.y, got, want.colour)
		}
	}

	var fine Map
	for k := range 100_000 {
		fine.Cells = append(fine.Cells, Cell{X: float64(k), Verdict: analysis.Converges, Value: 0.5})
	}
	fine.Cells[54_321].Verdict = analysis.Diverges
	if r := record(t, fine); colourAt(r, 54_321, 0) != regions[Cell{Verdict: analysis.Diverges}.rank()].patch || len(r.fills) > 100 {
		t.Errorf("one diverging cell among many is lost, or takes %d fills", len(r.fills))
	}
}

func TestContoursOfABowlAreCircles(t *testing.T) {
	var c Contours
	for i := range 81 {
		c.GridX = append(c.GridX, float64(i)/40-1)
	}
	c.GridY = c.GridX[:61]
	for _, y := range c.GridY {
		for _, x := range c.GridX {
			c.Values = append(c.Values, x*x+y*y)
		}
	}
	f := record(t, c).frame()
	segments := c.levelCurve(f, 0.16)
	for _, p := range slices.Concat(segments...) {
		offset := p.Sub(f.at(0, 0)).Scale(2 / f.Size().X)
		if radius := math.Sqrt(float64(offset.Dot(offset))); math.Abs(radius-0.4) > 1e-3 {
			t.Fatalf("a point has the radius %g, want 0.4", radius)
		}
	}
	if len(segments) < 100 {
		t.Errorf("the circle has %d segments", len(segments))
	}
}
