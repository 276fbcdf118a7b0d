package figure

import (
	"bytes"
	"fmt"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
)

var column = Options{Width: 3.5 * Inch, Height: 2.5 * Inch}

func methodChart(methods ...string) Chart {
	chart := Chart{Title: "own title", X: Axis{Label: "step k"}, Y: Axis{Label: "f − f*", Log: true}}
	for i, method := range methods {
		chart.add(method).Y = []float64{1, math.Pow10(-i - 1), math.Pow10(-2*i - 2)}
	}
	return chart
}

func warnings(t *testing.T, options Options, format Format, figure Figure) string {
	t.Helper()
	var all []string
	options.Warn = func(message string) { all = append(all, message) }
	if err := options.Write(io.Discard, format, figure); err != nil {
		t.Fatal(err)
	}
	return strings.Join(all, "\n")
}

func TestPageHasTheSizeAskedFor(t *testing.T) {
	for format, want := range map[Format]string{SVG: `width="252pt" height="180pt"`, PDF: "/MediaBox [0 0 252.00 180.00]", EPS: "%%BoundingBox: 0 0 252 180\n", TeX: "{252.00bp}{180.00bp}", PNG: ""} {
		var file bytes.Buffer
		if err := column.Write(&file, format, methodChart("gm")); err != nil || !strings.Contains(file.String(), want) {
			t.Errorf("%s lacks %q: %v", format, want, err)
		}
		if picture, err := png.DecodeConfig(&file); format == PNG && (err != nil || picture.Width != 1050 || picture.Height != 750) {
			t.Errorf("the PNG is %+v, %v", picture, err)
		}
	}
}

func box(l label) vg.Rectangle {
	end := l.aligned(-1).at
	if l.upwards {
		return vg.Rectangle{Min: l.at.Sub(vg.Point{X: capHeight * l.size}), Max: end}
	}
	return vg.Rectangle{Min: l.at, Max: l.aligned(-1).at.Add(vg.Point{Y: capHeight * l.size})}
}

func wantNoOverlap(t *testing.T, r *recording) {
	t.Helper()
	for i, first := range r.labels {
		for _, second := range r.labels[:i] {
			if a, b := box(first), box(second); a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y {
				t.Errorf("%q and %q overlap on a page of %v", first.text, second.text, r.page.size)
			}
		}
	}
}

func TestOneColumnIsLegible(t *testing.T) {
	curves := make([]NyquistCurve, 4)
	for i := range curves {
		curves[i] = NyquistCurve{Name: fmt.Sprintf("ρ = 0.%d", 75+5*i), Points: []complex128{-1, -2 + 1i, -3}}
	}
	for _, figure := range []Figure{
		methodChart("gm", "gm-fast", "fgm", "tmm", "rmm:nu=0.5", "hb"), discMap(5), Grid{Title: "κ = 10", Panels: []Figure{Nyquist{Title: "FGM", Curves: curves}}},
		Grid{Panels: []Figure{methodChart("gm"), methodChart("fgm")}},
	} {
		r := recordWith(t, column, figure)
		wantNoOverlap(t, r)
		if frame := r.frame().Size().Scale(r.page.zoom); smallType*r.page.zoom < 7 || frame.X*frame.Y*vg.Length(len(r.page.panels)) < 0.3*252*180 {
			t.Errorf("%T has ticks of %g points round a frame of %v", figure, smallType*r.page.zoom, frame)
		}
	}
}

func TestAnySizeHoldsTheWholeFigure(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for range 20 {
		options := Options{Width: Length(1+7*r.Float64()) * Inch, Height: Length(1+5*r.Float64()) * Inch, FontSize: 4 + 16*r.Float64(), Title: strings.Repeat("word ", r.IntN(30))}
		chart := methodChart([]string{"gm", "fgm", "rmm:nu=0.5", strings.Repeat("long ", 30)}[:1+r.IntN(4)]...)
		kinds := []Figure{chart, discMap(3), Contours{GridX: []float64{0, 1}, GridY: []float64{0, 1}, Values: make([]float64, 4), Paths: chart.Series}}
		drawn := recordWith(t, options, Grid{Panels: slices.Repeat(kinds[r.IntN(3):][:1], 1+r.IntN(4))})
		wantNoOverlap(t, drawn)
		if size := drawn.page.size.Scale(drawn.page.zoom); math.Abs(size.X.Points()-float64(options.Width)) > 1e-6 || math.Abs(size.Y.Points()-float64(options.Height)) > 1e-6 {
			t.Errorf("%+v gives a page of %v", options, size)
		}
	}
}

func TestFontSize(t *testing.T) {
	var file strings.Builder
	if err := (Options{FontSize: 12}).Write(&file, TeX, methodChart("gm")); err != nil || !strings.Contains(file.String(), `\fontsize{12}{16.2}\selectfont step`) {
		t.Errorf("the label is not set at 12 points: %v", err)
	}
	crowded := column
	crowded.FontSize = 30
	if !strings.Contains(warnings(t, crowded, SVG, methodChart("gm")), "points, not 30") {
		t.Error("smaller text is not warned of")
	}
}

func TestTitleLimitsAndLegend(t *testing.T) {
	chart := methodChart("gm", "fgm", "tmm")
	options := Options{Title: "new", X: Limits{0.5, 1.5}, Y: Limits{math.Inf(-1), 10}, Legend: []string{"same", "", "same"}}
	r := recordWith(t, options, chart)
	if f := r.frame(); f.x.share(0.5) != 0 || f.x.share(1.5) != 1 || f.y.share(10) != 1 || f.y.share(1e-3) > 0.1 || f.y.share(1e-3) < 0 {
		t.Errorf("the axes are %+v and %+v", f.x, f.y)
	}
	if r.count("new") != 1 || r.count("own title") != 0 || r.count("same") != 2 || r.count("FGM") != 1 || len(r.drawn(green)) == 0 {
		t.Errorf("the labels are %v", r.labels)
	}
	if r := recordWith(t, Options{NoTitle: true, NoLegend: true}, Grid{Title: "outer", Panels: []Figure{chart}}); r.count("outer")+r.count("own title")+r.count("GM") != 0 {
		t.Errorf("the labels are %v", r.labels)
	}
	for _, figure := range []Figure{RateChart{}, Nyquist{}, discMap(3), Contours{}} {
		if f := recordWith(t, Options{X: Limits{2, 3}, Y: Limits{0.5, 4}}, figure).frame(); f.x.share(2) != 0 || f.x.share(3) != 1 || f.y.share(0.5) != 0 || f.y.share(4) != 1 {
			t.Errorf("%T has the axes %+v and %+v", figure, f.x, f.y)
		}
	}
}

func TestWarnings(t *testing.T) {
	twice := Grid{Panels: []Figure{methodChart("gm", "方法"), methodChart("gm", "方法")}}
	for want, options := range map[string]Options{`lacks "方法"`: {}, `so "c" is left out`: {Legend: []string{"a", "b", "c"}}, "limit 0 is left out": {Y: Limits{0, 1}, NoLegend: true}} {
		if got := warnings(t, options, SVG, twice); !strings.Contains(got, want) || strings.Contains(got, "\n") {
			t.Errorf("the warnings are %q, want one with %q", got, want)
		}
	}
	if got := warnings(t, column, PDF, awkwardChart()); got != "" {
		t.Error(got)
	}
}

func TestBadOptions(t *testing.T) {
	for _, options := range []Options{{Width: 3 * Inch}, {Width: 1e9, Height: Inch}, {Width: Length(math.NaN()), Height: Inch}, {FontSize: -1}, {FontSize: math.NaN()}, {X: Limits{1, 1}}, {Y: Limits{math.NaN(), 1}}} {
		if err := options.Write(io.Discard, SVG, Chart{}); err == nil {
			t.Errorf("%+v is accepted", options)
		}
	}
}

func TestSharedY(t *testing.T) {
	panels := record(t, Grid{SharedY: true, Panels: []Figure{methodChart("gm"), methodChart("gm", "fgm", "tmm"), discMap(3)}}).page.panels
	if panels[0].y != panels[1].y || panels[0].y.share(1e-6) < 0 || panels[2].y.share(-0.5) >= 0 {
		t.Errorf("the axes are %+v, %+v and %+v", panels[0].y, panels[1].y, panels[2].y)
	}
}

func TestPDFHasNoDate(t *testing.T) {
	if facts := pipe(t, encode(t, PDF, awkwardChart()), "pdfinfo -"); bytes.Contains(facts, []byte("Date")) || !bytes.Contains(facts, []byte("Pages")) {
		t.Errorf("pdfinfo says\n%s", facts)
	}
}
