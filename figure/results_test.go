package figure

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/nyquist"
	"github.com/lureopt/lureopt/sim"
)

// run falls by a factor at each of 1000 steps, down to a floor.
func run(factor, floor float64) *sim.Result {
	result := &sim.Result{Bounds: []sim.Bound{{}}}
	for k := range 1001 {
		gap := math.Pow(factor, float64(k))
		result.Steps, result.Median = append(result.Steps, k), append(result.Median, max(gap, floor*(1+math.Sin(float64(k))/2)))
		result.Bounds[0].Gap = append(result.Bounds[0].Gap, 2*gap)
	}
	return result
}

func TestViewEndsWhereRunsReachRoundingError(t *testing.T) {
	signed := run(0.1, 0)
	for k := range signed.Median {
		signed.Median[k] += 1e-17 * math.Sin(float64(k))
	}
	for _, test := range []struct {
		runs           []*sim.Result
		lastStep, deep float64 // about the last step and the least gap in view
	}{
		{[]*sim.Result{signed}, 18, 1e-16},
		{[]*sim.Result{run(0.1, 0)}, 32, 1e-32},
		{[]*sim.Result{run(0.1, 1e-16), run(math.Sqrt(0.1), 1e-16)}, 30, 1e-18},
		{[]*sim.Result{run(0.95, 1e-14)}, 620, 1e-16},
		{[]*sim.Result{run(0.1, 0), run(0.99, 0)}, 1000, 1e-32},
		{[]*sim.Result{run(0.95, 0)}, 1000, 1e-22},  // still falling
		{[]*sim.Result{run(0.1, 1e-4)}, 1000, 1e-6}, // a floor of noise is a result
	} {
		var chart Chart
		for _, result := range test.runs {
			chart.AddRuns("gm", result)
		}
		f := record(t, chart).frame()
		if x, y := f.x.share(test.lastStep), f.y.share(test.deep); x < 0.75 || x > 1 || math.Abs(y) > 0.07 {
			t.Errorf("step %g is at %g of the x axis, and %g at %g of the y axis", test.lastStep, x, test.deep, y)
		}
		if f := recordWith(t, Options{X: Limits{0, 900}}, chart).frame(); f.x.share(900) != 1 {
			t.Errorf("limits give way to %+v", f.x)
		}
	}
}

func TestDivergingRunDoesNotFlattenTheOthers(t *testing.T) {
	var chart Chart
	chart.AddRuns("gm", run(3, 0))
	chart.AddRuns("fgm", run(0.97, 0))
	if f := record(t, chart).frame(); f.y.share(1) < 0.4 || f.y.share(1e6) > 1 {
		t.Errorf("the y axis is %+v", f.y)
	}
}

func TestHorizonsNameTheirMarksInTheLegend(t *testing.T) {
	var chart Chart
	chart.AddHorizons("gm", []analysis.HorizonBracket{{Lower: 0.1, Upper: 0.2}, {Lower: 0.05, Upper: 0.1}})
	r := record(t, chart)
	f, rings := r.frame(), r.drawn(green)[2:] // after the line
	if len(rings) != 2*shapes[0].corners || math.Abs((rings[0].Y+rings[10].Y).Points()/2-f.at(1, 0.1).Y.Points()) > 1e-9 || r.count("attained by a function") != 1 {
		t.Errorf("the rings are at %v", rings)
	}
}

func TestCurveThatDivergesLeadsOffTheChart(t *testing.T) {
	var chart RateChart
	chart.Add("fgm", analysis.NoiseCurve{Delta: []float64{0, 1, 2}, Upper: []float64{0.5, 0.8, math.Inf(1)}, Lower: []float64{0.5, 0.8, 1.2}})
	r := record(t, chart)
	f, dotted := r.frame(), r.drawn(leavingPen(blue).colour)
	if len(dotted) != 2 || !nearTo(f.at(1, 0.8))(dotted[0]) || !nearTo(f.at(1.5, 1))(dotted[1]) || r.count("to a point with no proof") != 1 {
		t.Errorf("the dotted line is %v", dotted)
	}
}

func TestNyquistCurvesDifferInDashesAndHaveArrows(t *testing.T) {
	class := lure.Class{M: 1, L: 10}
	method, _ := methods.Parse("gm", methods.Setup{Class: class})
	loop := testenv.Must(nyquist.NewLoop(t.Context(), method.System(), class))
	var curves []nyquist.Curve
	for _, rho := range []float64{0.5, 0.95, 0.99123411} {
		curve := testenv.Must(loop.Curve(t.Context(), nyquist.Sector, rho))
		curves = append(curves, curve)
	}
	n := Nyquist{X: Axis{Min: -25, Max: 5}, Y: Axis{Min: -15, Max: 15}}
	n.Add("gm", curves...)
	r := record(t, n)
	entries := r.page.legend.entries
	if entries[0].name != "ρ = 0.5 (unstable)" || entries[2].name != "ρ = 0.99124" || !n.Curves[1].MarkNu || slices.Equal(entries[1].line.dashes, entries[2].line.dashes) {
		t.Errorf("the legend is %+v", entries)
	}
	// A stable first-order F runs clockwise round its circle as ω rises.
	arrows, centre := 0, r.frame().at(real(curves[1].At(0)+curves[1].At(math.Pi))/2, 0)
	for _, f := range r.fills {
		if f.colour == palette[1] {
			tip, base := f.path[0].Pos.Sub(centre), between(f.path[1].Pos, f.path[2].Pos, 0.5).Sub(centre)
			arrows++
			if base.Dot(vg.Point{X: tip.Y, Y: -tip.X}) >= 0 {
				t.Errorf("the arrow %v turns anticlockwise", f.path)
			}
		}
	}
	if arrows != 2 {
		t.Errorf("the curve has %d arrows", arrows)
	}
}
