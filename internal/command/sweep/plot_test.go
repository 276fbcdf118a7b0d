package sweep

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/testenv"
)

// outline names a figure's kind, axes and curves.
func outline(f figure.Figure) string {
	name := func(a figure.Axis) string {
		words := strings.Fields(a.Label)
		if a.Log {
			return "log " + words[len(words)-1]
		}
		return words[len(words)-1]
	}
	var parts []string
	switch f := f.(type) {
	case figure.Grid:
		for _, panel := range f.Panels {
			parts = append(parts, outline(panel))
		}
		return strings.Join(parts, " | ")
	case figure.Map:
		return fmt.Sprintf("map of %s on %s: %s", name(f.Y), name(f.X), f.Title)
	case figure.RateChart:
		for _, curve := range f.Curves {
			parts = append(parts, curve.Name)
		}
		for _, reference := range f.References {
			parts = append(parts, "level "+reference.Name)
		}
		return fmt.Sprintf("rate on %s: %s", name(f.X), strings.Join(parts, "; "))
	case figure.Chart:
		for _, series := range f.Series {
			parts = append(parts, series.Name)
		}
		return fmt.Sprintf("%s on %s: %s", name(f.Y), name(f.X), strings.Join(parts, "; "))
	}
	return ""
}

func TestFigureFitsTheSweep(t *testing.T) {
	ten, deltas, decades := []float64{10}, []float64{0, 0.1, 0.2}, []float64{10, 100, 1000, 10000}
	specs := strings.Fields
	tunings := "m,L,alpha,beta,gamma\n"
	for i := range 20 {
		tunings += fmt.Sprintln(1, ",", 10, ",", float64(i+1)/100, ",", float64(i)/50, ", 0")
	}
	for _, test := range []struct {
		request Request
		view    View
		want    string
	}{
		{Request{Methods: specs("fgm rmm:nu=0.1 rmm:nu=0.5"), Kappa: ten, Delta: deltas}, View{}, "rate on δ: FGM; RMM, ν = 0.1; RMM, ν = 0.5"},
		{Request{Methods: specs("fgm"), Kappa: ten, Delta: deltas}, View{Show: Iterations}, "digit on δ: FGM"},
		{Request{Methods: specs("gm tmm"), Kappa: decades}, View{}, "log digit on log κ: GM; TMM"},
		{Request{Methods: specs("gm"), Kappa: decades, L: []float64{3}}, View{Show: Rate}, "rate on log κ: GM"},
		{Request{Methods: specs("gm"), Kappa: ten, L: []float64{1, 2, 3}}, View{}, "rate on L: GM"},
		{Request{Methods: specs("rmm:nu=0:0.5:3 fgm"), Kappa: ten}, View{}, "rate on ν: RMM; level FGM"},
		{Request{Methods: specs("rmm:nu=0:0.5:3 gm:alpha=0.1,0.15"), Kappa: ten}, View{}, "rate on ν: RMM | rate on α: GM"},
		{Request{Methods: specs("rmm:nu=0.1,0.5 fgm"), Kappa: ten, Delta: deltas}, View{}, "rate on δ: RMM, ν = 0.1; RMM, ν = 0.5; FGM"},
		{Request{Methods: specs("momentum:beta=0:0.5:4,alpha=0:0.1:3,gamma=0.5"), Kappa: ten}, View{}, "map of β on α: Momentum, γ = 0.5, κ = 10"},
		{Request{Methods: specs("gm fgm"), Kappa: decades, Delta: deltas}, View{}, "map of δ on log κ: GM | map of δ on log κ: FGM"},
		{Request{Methods: specs("gm"), M: []float64{1, 2, 3}, L: []float64{7, 11}}, View{}, "map of m on L: GM"},
		{Request{Methods: specs("fgm"), Kappa: []float64{5, 10}, Delta: deltas}, View{X: "delta"}, "rate on δ: FGM, κ = 5; FGM, κ = 10"},
		{Request{Methods: specs("ram:rho=0.8:0.9:3 fgm"), Kappa: ten, Sensitivity: true}, View{}, "sensitivity on ρ: RAM; FGM"},
		{Request{Methods: specs("gm fgm"), Kappa: ten}, View{}, "ρ on index: GM; FGM"},
		{Request{From: testenv.File(t, "t.csv", tunings)}, View{}, "ρ on α: Momentum"},
	} {
		test.request.Files = input.Disk{}
		plan := testenv.Must(NewPlan(t.Context(), test.request))
		var records []Record
		for i := range plan.Layout.Points {
			point, _ := plan.Point(i)
			rho := 0.5
			if point.Model != nil {
				class, _ := point.Model.Terms()[0].Class()
				rho = 1 - 1/max(class.L, 2)
			}
			records = append(records, plan.record(analysis.SweepRow{Index: i, Lower: rho, Upper: rho, Verdict: analysis.Converges, SensitivityLower: 1, SensitivityUpper: 2}))
		}
		picture := Figure(plan.Layout, records, test.view)
		if got := outline(picture); got != test.want {
			t.Errorf("%+v:\n got %s\nwant %s", test.request, got, test.want)
		}
		if err := figure.Write(io.Discard, figure.SVG, picture); err != nil {
			t.Errorf("%s: %v", test.want, err)
		}
	}
}
