package sweep

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/figure"
)

// axis is a quantity that may vary over a sweep.
type axis struct {
	name     string
	of       func(Record) float64 // NaN at a point that does not have it
	distinct int
	common   bool // every point has it
}

// quantities returns all that a figure can have along an axis.
func (l Layout) quantities() []axis {
	all := []axis{
		{name: "L", of: func(r Record) float64 { return r.L }},
		{name: "m", of: func(r Record) float64 { return r.M }},
		{name: "delta", of: func(r Record) float64 { return r.Delta }},
	}
	for i, name := range l.Swept {
		all = append(all, axis{name: name, of: func(r Record) float64 { return r.Swept[i] }})
	}
	if !slices.Contains(l.Swept, "kappa") {
		all = append(all, axis{name: "kappa", of: func(r Record) float64 {
			ratio, _ := strconv.ParseFloat(strconv.FormatFloat(r.L/r.M, 'e', 12, 64), 64) // m = L/κ was rounded
			return ratio
		}})
	}
	return all
}

// findAxes returns the quantities that vary freely: neither the method nor the
// axes before one fix its value. Those that every point has come first, and then
// those with more values.
func findAxes(l Layout, records []Record, methodOf []string) []axis {
	candidates := l.quantities()
	for i := range candidates {
		a := &candidates[i]
		values := a.values(records)
		a.common = len(values) == len(records)
		a.distinct = len(slices.Compact(values))
	}
	// Of κ, m and L, the two with the fewest values are those that were given.
	slices.SortStableFunc(candidates, func(a, b axis) int {
		if a.isClass() && b.isClass() {
			return cmp.Or(a.distinct-b.distinct, before(a.name == "kappa", b.name == "kappa"))
		}
		return before(a.isClass(), b.isClass())
	})

	groups, count := number(len(records), func(i int) string { return methodOf[i] })
	var axes []axis
	for _, a := range candidates {
		finer, finerCount := number(len(records), func(i int) [2]uint64 {
			return [2]uint64{uint64(groups[i]), math.Float64bits(a.of(records[i]))}
		})
		if finerCount > count {
			axes, groups, count = append(axes, a), finer, finerCount
		}
	}
	slices.SortStableFunc(axes, func(a, b axis) int { return cmp.Or(before(a.common, b.common), b.distinct-a.distinct) })
	return axes
}

// before orders true ahead of false.
func before(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

// number gives equal keys equal numbers, in order of first appearance.
func number[Key comparable](n int, key func(int) Key) (numbers []int, count int) {
	seen := make(map[Key]int)
	numbers = make([]int, n)
	for i := range numbers {
		k := key(i)
		if _, ok := seen[k]; !ok {
			seen[k] = len(seen)
		}
		numbers[i] = seen[k]
	}
	return numbers, len(seen)
}

// values returns the axis's values at the points that have one, in rising order.
func (a axis) values(records []Record) []float64 {
	var values []float64
	for _, r := range records {
		if a.at(r) {
			values = append(values, a.of(r))
		}
	}
	slices.Sort(values)
	return values
}

func (a axis) isClass() bool { return a.name == "kappa" || a.name == "m" || a.name == "L" }

func (a axis) isSetting() bool { return !a.isClass() && a.name != "delta" }

func (a axis) at(r Record) bool { return !math.IsNaN(a.of(r)) }

// scale labels the axis, and makes it logarithmic if that spreads its values more evenly.
func (a axis) scale(records []Record) figure.Axis {
	scale := figure.Axis{Label: strings.TrimSpace(meanings[a.name] + " " + symbol(a.name))}
	values := slices.Compact(slices.DeleteFunc(a.values(records), func(x float64) bool { return math.IsInf(x, 0) }))
	if n := len(values); a.name != Rate && n > 2 && values[0] > 0 && values[n-1] >= 10*values[0] {
		middle := (values[(n-1)/2] + values[n/2]) / 2
		linear := (middle - values[0]) / (values[n-1] - values[0])
		logarithmic := math.Log(middle/values[0]) / math.Log(values[n-1]/values[0])
		scale.Log = math.Abs(logarithmic-0.5) < math.Abs(linear-0.5)
	}
	return scale
}

var (
	results  = map[string]string{"rate": "ρ", "iterations": "iterations per digit"}
	meanings = map[string]string{
		"alpha": "step", "beta": "momentum", "gamma": "look-ahead", "delta": "relative noise", "kappa": "condition ratio",
		"nu": "margin", "rho": "design rate", "m": "strong convexity", "L": "smoothness", "rate": "worst-case rate",
	}
)

func symbol(name string) string { return cmp.Or(results[name], figure.Symbol(name)) }

func equation(name string, value float64) string {
	return symbol(name) + " = " + strconv.FormatFloat(value, 'g', 6, 64)
}

// familyName returns a record's method without the settings that have a column.
func (l Layout) familyName(r Record) string {
	name, settings, _ := strings.Cut(r.Method, ":")
	kept := slices.DeleteFunc(strings.Split(settings, ","), func(setting string) bool {
		key, _, _ := strings.Cut(setting, "=")
		i := slices.Index(l.Swept, Column(key))
		return i >= 0 && !math.IsNaN(r.Swept[i])
	})
	if rest := strings.Join(kept, ","); rest != "" {
		return name + ":" + rest
	}
	return name
}
