package cli

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"

	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/input"
)

// Figure is the file that -o asks for, with the flags that shape it.
type Figure struct {
	file    *Output
	format  figure.Format
	options figure.Options
}

// Figure adds -o, whose extension names a format, and -title, -size, -font-size, -xlim, -ylim and -legend.
func (f *Flags) Figure(usage string) *Figure {
	p := new(Figure)
	p.file = f.output("o", usage+" (.png, .svg, .pdf, .eps or .tex)", func(path string) (err error) {
		p.format, err = figure.FormatOf(path)
		return err
	})
	o := &p.options
	shape := func(name, usage string, mayBeEmpty bool, parse func(string) error) {
		f.set.Var(value{kind: TextFlag, mayBeEmpty: mayBeEmpty, set: func(text string) error { return cmp.Or(parse(text), o.Check()) }}, name, usage)
		f.Needs(name, "o")
	}
	shape("title", "the figure's title as `TEXT`, or '' for none", true, func(text string) error {
		o.Title, o.NoTitle = text, text == ""
		return nil
	})
	shape("size", "the figure's size `WxH` in in, cm or mm, such as 3.5x2.5in for one column", false, p.parseSize)
	shape("font-size", "the size of the axes' labels in `POINTS` (default 9, or 8 in a small figure)", false, func(text string) (err error) {
		if o.FontSize, err = input.Number(strings.TrimSuffix(text, "pt")); err == nil && o.FontSize == 0 {
			return fmt.Errorf("%.40q is out of range: leave the flag out for the default", text)
		}
		return err
	})
	shape("xlim", "the range `LO:HI` of the x axis; either end may be left out", false, limitsParser(&o.X))
	shape("ylim", "the range `LO:HI` of the y axis", false, limitsParser(&o.Y))
	shape("legend", "labels `a,b,…` for the legend's entries, in double quotes if they have a comma, or '' for no legend", true, p.parseLegend)
	return p
}

var sizePattern = regexp.MustCompile(`^(.+?)\s*(in|cm|mm|pt|)\s*[x×]\s*(.+?)\s*(in|cm|mm|pt|)$`)

// parseSize reads 3.5x2.5in or 9cmx60mm. With no unit, the lengths are in inches.
func (p *Figure) parseSize(text string) error {
	units := map[string]figure.Length{"": figure.Inch, "in": figure.Inch, "cm": figure.Centimetre, "mm": figure.Millimetre, "pt": 1}
	if parts := sizePattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text))); parts != nil {
		width, badWidth := input.Number(parts[1])
		height, badHeight := input.Number(parts[3])
		if badWidth == nil && badHeight == nil && width > 0 && height > 0 {
			p.options.Width = figure.Length(width) * units[cmp.Or(parts[2], parts[4])]
			p.options.Height = figure.Length(height) * units[cmp.Or(parts[4], parts[2])]
			return nil
		}
	}
	return fmt.Errorf("%.40q is not a size: write the width and the height in in, cm or mm, such as 3.5x2.5in or 90x60mm", text)
}

func limitsParser(limits *figure.Limits) func(string) error {
	return func(text string) (err error) {
		ends, values := strings.Split(text, ":"), []float64{math.Inf(-1), math.Inf(1)}
		if len(ends) != len(values) {
			return fmt.Errorf("%.40q is not a range: write LO:HI, such as 0:1, or leave one end out", text)
		}
		for i, end := range ends {
			if strings.TrimSpace(end) != "" && err == nil {
				values[i], err = input.Number(end)
			}
		}
		*limits = figure.Limits{Min: values[0], Max: values[1]}
		if err == nil && limits.Min >= limits.Max {
			return fmt.Errorf("%.40q is out of order: in LO:HI the first must be below the second", text)
		}
		return err
	}
}

func (p *Figure) parseLegend(text string) (err error) {
	if p.options.NoLegend = strings.TrimSpace(text) == ""; p.options.NoLegend {
		return nil
	}
	labels := csv.NewReader(strings.NewReader(OneLine(text)))
	labels.LazyQuotes, labels.TrimLeadingSpace = true, true
	p.options.Legend, err = labels.Read()
	return err
}

// Given reports whether a figure was asked for.
func (p *Figure) Given() bool { return p.file.Given() }

// Of returns the product that draws what build returns. Without -o, build is not called.
func (p *Figure) Of(build func() (figure.Figure, error)) Pending {
	options := p.options
	options.Warn = p.file.call.Warn
	return p.file.Of(func(w io.Writer) error {
		drawing, err := build()
		if err != nil {
			return err
		}
		return options.Write(w, p.format, drawing)
	})
}
