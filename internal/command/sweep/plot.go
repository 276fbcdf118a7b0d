package sweep

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/slice"
)

// The results that a figure can show.
const (
	Rate        = "rate"
	Iterations  = "iterations"
	Sensitivity = "sensitivity"
)

// MaxPlotted is the largest number of rows in a figure, which holds them all in memory.
const MaxPlotted = 4_000_000

// Past these numbers a figure cannot be read, and falls back to unjoined points.
const (
	maxCurves = 16
	maxMaps   = 12
)

// View is what the user asks of a figure. What is empty follows from the table.
type View struct {
	X    string // a swept quantity, "index", Rate or Iterations; it makes the figure curves
	Show string // Rate, Iterations or Sensitivity
}

// Check returns the view with its names spelled as in the table, or a usage error.
func (v View) Check(l Layout) (View, error) {
	if v.Show == Sensitivity && !l.Sensitivity {
		return v, cli.Usagef("-show sensitivity needs a sweep that was run with -sensitivity")
	}
	if v.X == "" {
		return v, nil
	}
	names := append([]string{"index", Rate, Iterations}, slice.Map(l.quantities(), func(a axis) string { return a.name })...)
	var err error
	if v.X, err = input.Choice(v.X, names); err != nil {
		return v, cli.Usagef("-x: %w", err)
	}
	return v, nil
}

// plot is a table on its way to a figure.
type plot struct {
	layout   Layout
	records  []Record
	families []string          // of each record
	labels   map[string]string // of each family
	axes     []axis
	show     string
}

// Figure draws one axis as curves, two as a map, and a sweep with sensitivities as
// their trade-off against the rate. Further axes give more curves or more panels.
func Figure(l Layout, records []Record, view View) figure.Figure {
	p := plot{layout: l, records: records, families: slice.Map(records, l.familyName), show: view.Show}
	p.labels = labelsOf(p.families)
	p.axes = findAxes(l, records, p.families)
	if view == (View{}) && l.Sensitivity {
		view.X = Rate
	}
	if view.X == Rate || view.X == Iterations {
		if l.Sensitivity {
			p.show = cmp.Or(p.show, Sensitivity)
		}
		return p.chart(upperBound(view.X), p.all())
	}
	if view.X != "" {
		return p.chart(p.quantity(view.X), p.all())
	}
	if panels := p.maps(); panels != nil {
		return p.grid(panels)
	}
	return p.grid(p.charts())
}

func labelsOf(families []string) map[string]string {
	labels := map[string]string{}
	for _, family := range families {
		labels[family] = ""
	}
	all := slices.Collect(maps.Keys(labels))
	for _, family := range all {
		labels[family] = family
		if len(all) <= maxCurves*maxMaps { // each is compared with every other
			labels[family] = figure.Label(family, all...)
		}
	}
	return labels
}

func (p plot) all() []int { return slice.Indices(len(p.records)) }

func (p plot) quantity(name string) axis {
	for _, a := range p.layout.quantities() {
		if a.name == name {
			return a
		}
	}
	return axis{name: "index", of: func(r Record) float64 { return float64(r.Index) }}
}

func (p plot) grid(panels []figure.Figure) figure.Figure {
	if len(panels) == 1 {
		return panels[0]
	}
	return figure.Grid{Panels: panels}
}

// bracket returns a record's bounds on a result. Without a proof, upper is +Inf.
func bracket(result string, r Record) (lower, upper float64) {
	switch result {
	case Sensitivity:
		return r.SensitivityLower, r.SensitivityUpper
	case Iterations:
		return cli.IterationsPerDigit(r.Lower), cli.IterationsPerDigit(r.Upper)
	}
	return r.Lower, r.Upper
}

func upperBound(result string) axis {
	return axis{name: result, of: func(r Record) float64 {
		_, upper := bracket(result, r)
		return upper
	}}
}

// shown returns the result to show. Over decades of κ rates crowd below 1, and
// iterations do not.
func (p plot) shown(axes ...axis) (string, figure.Axis) {
	result := p.show
	if result == "" && slices.ContainsFunc(axes, func(a axis) bool {
		return a.isClass() && a.scale(p.records).Log
	}) {
		result = Iterations
	}
	result = cmp.Or(result, Rate)
	return result, upperBound(result).scale(p.records)
}

// constants names the class and the noise, as far as all points share them.
func (p plot) constants() string {
	var parts []string
	for _, name := range []string{"kappa", "m", "L", "delta"} {
		values := slices.Compact(p.quantity(name).values(p.records))
		switch {
		case len(values) != 1, name == "m" && values[0] == 1, name == "delta" && values[0] == 0:
		case name != "L" || len(parts) == 0:
			parts = append(parts, equation(name, values[0]))
		}
	}
	return strings.Join(parts, ", ")
}

// label names a row by its method and by its place on the axes that are not drawn.
func (p plot) label(row int, drawn ...string) string {
	label, r := p.labels[p.families[row]], p.records[row]
	for _, a := range p.axes {
		if a.at(r) && !slices.Contains(drawn, a.name) {
			label += ", " + equation(a.name, a.of(r))
		}
	}
	return label
}

// group splits rows by a key, in order of first appearance.
func group(rows []int, key func(row int) string) (keys []string, members [][]int) {
	numbers, count := number(len(rows), func(i int) string { return key(rows[i]) })
	members = make([][]int, count)
	for i, n := range numbers {
		if members[n] = append(members[n], rows[i]); len(members[n]) == 1 {
			keys = append(keys, key(rows[i]))
		}
	}
	return keys, members
}

// maps returns a map for each method and each place on further axes, or nil if
// the points do not fill a grid on two axes.
func (p plot) maps() []figure.Figure {
	if len(p.axes) < 2 || !p.axes[1].common || p.axes[0].distinct*p.axes[1].distinct > 4*max(len(p.records), p.layout.Points) {
		return nil
	}
	x, y := p.axes[0], p.axes[1]
	order := []string{"kappa", "L", "m", "nu", "rho", "alpha", "beta", "gamma", "delta"}
	if slices.Index(order, y.name) < slices.Index(order, x.name) {
		x, y = y, x
	}
	titles, members := group(p.all(), func(row int) string { return p.label(row, x.name, y.name) })
	if len(titles) > maxMaps {
		return nil
	}
	result, bar := p.shown(x, y)
	template, constants := figure.Map{X: x.scale(p.records), Y: y.scale(p.records), Bar: bar}, p.constants()
	var panels []figure.Figure
	for i, rows := range members {
		panel := template
		panel.Title = join(titles[i], constants)
		for _, row := range rows {
			r := p.records[row]
			_, upper := bracket(result, r)
			panel.Cells = append(panel.Cells, figure.Cell{X: x.of(r), Y: y.of(r), Verdict: r.Verdict, Value: upper})
		}
		panels = append(panels, panel)
	}
	return panels
}

func join(a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return a + ", " + b
}

// charts returns a chart for each axis that is some method's first. A method with
// no axis appears in all of them.
func (p plot) charts() []figure.Figure {
	names, members := group(p.all(), func(row int) string {
		if i := slices.IndexFunc(p.axes, func(a axis) bool { return a.at(p.records[row]) }); i >= 0 {
			return p.axes[i].name
		}
		return ""
	})
	var everywhere []int
	if i := slices.Index(names, ""); i >= 0 && len(names) > 1 {
		everywhere = members[i]
		names, members = slices.Delete(names, i, i+1), slices.Delete(members, i, i+1)
	}
	var panels []figure.Figure
	for i, name := range names {
		panels = append(panels, p.chart(p.quantity(name), slices.Concat(members[i], everywhere)))
	}
	return panels
}

// path returns the axis along which a row's curve runs. That is x, unless x is
// itself a result: then it is a setting of the method if one is swept.
func (p plot) path(x axis, row int) axis {
	if x.name != Rate && x.name != Iterations || len(p.axes) == 0 {
		return x
	}
	setting := slices.IndexFunc(p.axes, func(a axis) bool { return a.isSetting() && a.at(p.records[row]) })
	return p.axes[max(setting, 0)]
}

// curves splits rows into series. Points are not joined if there would be too many
// curves, or if settings vary off the axes, as in a table of unrelated tunings.
func (p plot) curves(x axis, rows []int) (names []string, members [][]int, joined bool) {
	var settings []string
	loose := false
	for _, a := range p.layout.quantities() {
		if a.isSetting() {
			settings = append(settings, a.name)
			isAxis := slices.ContainsFunc(p.axes, func(b axis) bool { return a.name == b.name })
			loose = loose || !isAxis && len(slices.Compact(a.values(p.records))) > 1
		}
	}
	names, members = group(rows, func(row int) string { return p.label(row, p.path(x, row).name) })
	if !loose && len(names) <= maxCurves {
		return names, members, true
	}
	settings = append(settings, x.name)
	if names, members = group(rows, func(row int) string { return p.label(row, settings...) }); len(names) > maxCurves {
		names, members = group(rows, func(row int) string { return p.labels[p.families[row]] })
	}
	return names, members, false
}

// chart draws rows against x.
func (p plot) chart(x axis, rows []int) figure.Figure {
	result, yScale := p.shown(x)
	chart := figure.Chart{Title: p.constants(), X: x.scale(p.records), Y: yScale, InfiniteName: "to a point with no proof"}
	names, members, joined := p.curves(x, rows)
	rates := figure.RateChart{Title: chart.Title, X: chart.X}
	for i, curve := range members {
		path := p.path(x, curve[0])
		slices.SortStableFunc(curve, func(a, b int) int { return cmp.Compare(path.of(p.records[a]), path.of(p.records[b])) })
		series := figure.Series{Name: names[i], Method: p.families[curve[0]], NoLine: !joined || len(curve) == 1}
		for _, row := range curve {
			lower, upper := bracket(result, p.records[row])
			series.X, series.Y, series.Low = append(series.X, x.of(p.records[row])), append(series.Y, upper), append(series.Low, lower)
		}
		if math.IsNaN(series.X[0]) && len(curve) == 1 && p.records[curve[0]].Verdict == analysis.Converges {
			chart.References = append(chart.References, figure.Reference{Name: series.Name, Value: series.Y[0]})
			continue
		}
		rates.Curves = append(rates.Curves, figure.RateCurve{Name: series.Name, Method: series.Method, X: series.X, Upper: series.Y, Lower: series.Low})
		if series.NoLine {
			series.Low = nil
		} else if hasGap(series) {
			chart.BandName = "gap to the lower bound"
		}
		chart.Series = append(chart.Series, series)
	}
	if result == Rate && !slices.ContainsFunc(chart.Series, func(s figure.Series) bool { return s.NoLine }) {
		rates.References = chart.References
		return rates
	}
	return chart
}

// hasGap reports whether a band is wide enough to need an entry in the legend.
func hasGap(s figure.Series) bool {
	for i, upper := range s.Y {
		if !math.IsInf(upper, 0) && s.Low[i] < 0.97*upper {
			return true
		}
	}
	return false
}
