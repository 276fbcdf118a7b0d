package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Length is a distance on the page, in points.
type Length float64

// Units of Length.
const (
	Inch       Length = 72
	Centimetre        = Inch / 2.54
	Millimetre        = Centimetre / 10
)

// The range of Options.
const (
	minSide, maxSide         = Inch, 40 * Inch
	minFontSize, maxFontSize = 4, 36
)

// Options fit a figure to the place where it will be printed. The zero value leaves it as it is.
type Options struct {
	Title   string // in place of the figure's own
	NoTitle bool   // for a figure that gets a caption

	// Width and Height are those of the whole page, each from 1 to 40 inches. The
	// default gives each panel a comfortable size.
	Width, Height Length
	// FontSize is that of the axes' labels, from 4 to 36 points. Titles are a ninth larger,
	// ticks and the legend a ninth smaller, and lines grow with it. The default is 9,
	// or 8 on a page with a side under 3.5 inches. Where the text would leave no room for the
	// axes it is made smaller, with a warning.
	FontSize float64

	X, Y Limits // of every panel

	// Legend renames the entries of the legend, in their order. An empty label keeps a name.
	Legend   []string
	NoLegend bool

	// Warn, if it is not nil, is told where the figure cannot be drawn as asked.
	Warn func(message string)
}

// Limits are the ends of an axis, if Min < Max. An infinite end stays as the figure has it.
type Limits struct {
	Min, Max float64
}

// Check returns an error if an option is out of range.
func (o Options) Check() error {
	isSide := func(l Length) bool { return l >= minSide && l <= maxSide }
	switch {
	case (o.Width != 0 || o.Height != 0) && !(isSide(o.Width) && isSide(o.Height)):
		return fmt.Errorf("a figure of %.4g × %.4g in is out of range: each side must be between %g and %g in", o.Width/Inch, o.Height/Inch, minSide/Inch, maxSide/Inch)
	case o.FontSize != 0 && !(o.FontSize >= minFontSize && o.FontSize <= maxFontSize):
		return fmt.Errorf("a font size of %g is out of range: it must be between %d and %d points", o.FontSize, minFontSize, maxFontSize)
	}
	for _, l := range []Limits{o.X, o.Y} {
		if l != (Limits{}) && !(l.Min < l.Max) {
			return fmt.Errorf("the limits %g and %g of an axis are out of order: the first must be below the second", l.Min, l.Max)
		}
	}
	return nil
}

func (o Options) warnf(format string, args ...any) {
	if o.Warn != nil {
		o.Warn(fmt.Sprintf(format, args...))
	}
}

// fontSize returns the size that is asked for, or the default.
func (o Options) fontSize() float64 {
	if o.Width > 0 && min(o.Width, o.Height) < 3.5*Inch {
		return cmp.Or(o.FontSize, 8)
	}
	return cmp.Or(o.FontSize, float64(labelType))
}

// limit returns a panel's axes with the limits that are asked for.
func (o Options) limit(x, y Axis) (Axis, Axis) { return o.limitAxis(x, o.X), o.limitAxis(y, o.Y) }

func (o Options) limitAxis(a Axis, l Limits) Axis {
	if l == (Limits{}) {
		return a
	}
	for _, end := range []float64{l.Min, l.Max} {
		if !a.shows(end) && !math.IsInf(end, 0) {
			o.warnf("the limit %g is left out, since the axis %q is logarithmic", end, a.Label)
		}
	}
	if !a.shows(l.Min) {
		l.Min = math.Inf(-1)
	}
	if !a.shows(l.Max) {
		l.Max = math.Inf(1)
	}
	if a.isFixed() && math.IsInf(l.Min, 0) && a.Min < l.Max {
		l.Min = a.Min
	}
	if a.isFixed() && math.IsInf(l.Max, 0) && a.Max > l.Min {
		l.Max = a.Max
	}
	a.Min, a.Max = l.Min, l.Max
	return a
}

// relabel gives the panels' entries the labels that are asked for.
func (o Options) relabel(panels []panel) {
	var own, shared []entry
	for _, p := range panels {
		if p.ownLegend {
			own = append(own, p.entries...)
		} else {
			shared = append(shared, p.entries...)
		}
	}
	listed := listing(slices.Concat(own, shared))
	if len(o.Legend) > len(listed) {
		o.warnf("%d labels are given for a legend of %d entries, so %q is left out", len(o.Legend), len(listed), strings.Join(o.Legend[len(listed):], ","))
	}
	for i := range panels {
		if o.NoLegend {
			panels[i].entries = nil
		}
		for k, e := range panels[i].entries {
			if place := slices.IndexFunc(listed[:min(len(listed), len(o.Legend))], func(l entry) bool { return l.name == e.name }); place >= 0 {
				panels[i].entries[k].label = o.Legend[place]
			}
		}
	}
}
