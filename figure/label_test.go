package figure

import (
	"image/color"
	"slices"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/methods"
)

func TestLabels(t *testing.T) {
	for method, want := range map[string]string{
		"rmm:nu=0.5":            "RMM, ν = 0.5",
		"agd+:restart=2":        "AGD+, restart = 2",
		"regularized:eps=1e-06": "Regularised, ε = 10⁻⁶",
		"qhm:nu=-0.123456":      "qhm, ν = −0.123456",
		"a:b/qhm.lure:nu=0.9":   "qhm, ν = 0.9",
		"x = x - grad(x)/L":     "x = x - grad(x)/L",
		"Mine: the best":        "Mine: the best",
		awkwardName:             awkwardName,
		"momentum:alpha=0.15736102938475612,beta=0.38231234567890123,gamma=0.24295123456789012": "Momentum, α ≈ 0.1574, β ≈ 0.3823, γ ≈ 0.243",
		strings.Repeat("long ", 20): strings.Repeat("long ", 9) + "lo…",
	} {
		if got := Label(method); got != want {
			t.Errorf("%s reads %q, want %q", method, got, want)
		}
	}
	long := strings.Repeat("long ", 20)
	for _, alike := range [][]string{{"gm:alpha=0.12345671", "gm:alpha=0.12345672", "gm:alpha=0.123456723"}, {long + "a", long + "b"}, {"old/qhm.lure", "new/qhm.lure"}} {
		if entries := record(t, methodChart(alike...)).page.legend.entries; len(entries) != len(alike) {
			t.Errorf("%q have the entries %+v", alike, entries)
		}
	}
	for _, entry := range methods.Catalogue() {
		if Label(entry.Name) == entry.Name {
			t.Errorf("%s has no label", entry.Name)
		}
	}
}

func TestMethodKeepsItsColour(t *testing.T) {
	seen := map[string]color.NRGBA{}
	for _, names := range [][]string{
		{"gm", "fgm", "rmm:nu=0.2", "mine"}, {"mine", "rmm:nu=0.5", "rmm:nu=0.2"}, {"fgm"}, {"rmm:nu=0.5"}, {"rmm:nu=0.4", "rmm:nu=0.5", "rmm:nu=0.9"}, {"rmm:nu=0.2", "rmm:nu=0.5", "tmm", "hb", "gm-fast", "ram:rho=0.9", "fgm", "gm"},
		{"gm", "agd", "agd+", "axgd", "to-agd+", "ogm", "item"},
	} {
		chart := methodChart(names...)
		chart.Series = append(chart.Series, Series{Name: "no method"})
		var colours []color.NRGBA
		for _, e := range record(t, chart).page.legend.entries {
			if earlier, known := seen[e.name]; known && earlier != e.line.colour || slices.Contains(colours, e.line.colour) {
				t.Errorf("among %q, %s has the colour %v", names, e.name, e.line.colour)
			}
			seen[e.name], colours = e.line.colour, append(colours, e.line.colour)
		}
	}
	byHand := record(t, RateChart{Curves: []RateCurve{{Name: "RMM, best ν"}, {Name: "RMM, ν = 0.5"}, {Name: "designed"}}}).page.legend.entries
	if best, half := byHand[0].line.colour, byHand[1].line.colour; half != vermilion || half != seen["RMM, ν = 0.5"] || best == half {
		t.Errorf("labels by hand have the colours %v and %v", best, half)
	}
	if other := byHand[2].line.colour; other == black || slices.Contains(shadesOf(vermilion), other) {
		t.Errorf("beside the best ν, another curve has the colour %v", other)
	}
}
