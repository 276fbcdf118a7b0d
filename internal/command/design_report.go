package command

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
)

// conditions names the class, and what is the same for all the designs.
func (f *frontier) conditions(one bool) string {
	text, goal := f.class.String(), f.goals[0]
	if method := f.designs[0].Method; method.Typed() {
		text = strings.Join(termTexts(method.Terms()), ", ")
	}
	if one || f.alongCap {
		text += fmt.Sprintf(", δ = %g", goal.Rate.Delta)
	}
	if f.capped() && (one || !f.alongCap) {
		text += fmt.Sprintf(", sensitivity ≤ %g", goal.MaxSensitivity)
	}
	return text
}

func (f *frontier) digits() cli.Digits { return cli.DigitsFor(f.goals[0].Rate.Tolerance) }

func (f *frontier) report(w io.Writer) {
	columns := cli.Columns(w)
	switch design := f.designs[0]; {
	case f.asked > 1:
		fmt.Fprintf(w, "The fastest methods found for %s:\n\n", f.conditions(false))
		f.tabulate(columns)
	case design.Rate.Verdict != analysis.Converges:
		fmt.Fprintf(w, "Nothing is designed for %s.\n%s\n", f.conditions(true), f.whyNoDesign(f.goals[0]))
		return
	default:
		fmt.Fprintf(w, "The fastest method found for %s:\n\n", f.conditions(true))
		f.describe(w, design)
		f.compare(columns)
	}
	columns.Flush()
	fmt.Fprintln(w, "\nThe search is local: each bound is proved, but a faster method may exist.")
	fmt.Fprintln(w, "A gain is the share of the other method's iterations that the design saves, going by the upper bounds.")
	if f.asked > 1 {
		fmt.Fprintln(w, "The rates are for the parameters in full, as -csv and -json give them.")
	}
	if i := slices.IndexFunc(f.designs, func(d analysis.Designed) bool { return d.Rate.Verdict != analysis.Converges }); i >= 0 {
		fmt.Fprintln(w, f.whyNoDesign(f.goals[i]))
	}
}

func (f *frontier) describe(w io.Writer, d analysis.Designed) {
	if f.family == nil {
		p, _ := d.Method.Parameters()
		spec.WriteMomentum(w, p)
	} else {
		for i, s := range d.Settings {
			fmt.Fprintf(w, "  %s = %v", s.Key, s.Value)
			if s.Value == d.Ranges[i].Low || s.Value == d.Ranges[i].High {
				fmt.Fprint(w, "  (at an end of its range)")
			}
			fmt.Fprintln(w)
		}
	}
	name := cli.OneLine(d.Method.Name())
	if f.family != nil && strings.Contains(f.family.Name(), "…") { // long equations, which their name cuts short
		name = f.family.Equations() + strings.TrimPrefix(d.Method.Name(), f.family.Name())
	}
	if strings.ContainsAny(name, " ;*()'\n") {
		name = "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
	}
	fmt.Fprintf(w, "\n  -method %s\n\n", name)
}

func (f *frontier) whyNoDesign(goal analysis.DesignOptions) string {
	if goal.Rate.Delta >= 1 {
		return "No method converges from δ = 1 on, since the noise can cancel every gradient."
	}
	if f.family != nil {
		return fmt.Sprintf("No rate below 1 could be proved at δ = %g for any member that was tried: widen the ranges, or see lure horizon.", goal.Rate.Delta)
	}
	return fmt.Sprintf("No rate below 1 could be proved at δ = %g in double precision.", goal.Rate.Delta)
}

// compare sets the one design beside the others.
func (f *frontier) compare(w io.Writer) {
	design := f.designs[0]
	row := func(name, rate, pace, sensitivity, gain string) {
		if f.capped() {
			pace += "\t" + sensitivity
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\n", name, rate, pace, gain)
	}
	candidate := func(name string, c *analysis.Candidate, gain string) {
		if c == nil {
			row(name, f.missing(), "-", "-", "-")
			return
		}
		rate, sensitivity := cli.Rate(c.Rate), ""
		if c.Rate.Verdict == analysis.Converges {
			rate = f.digits().Bracket(c.Rate.Lower, c.Rate.Upper)
		}
		if s := c.Sensitivity; s != nil {
			sensitivity = cli.Bracket(s.Lower, s.Upper)
		}
		row(name, rate, cli.Pace(c.Rate.Upper), sensitivity, gain)
	}
	row("method", "rate", "iterations per digit", "sensitivity", "gain")
	candidate("design", &design.Candidate, "-")
	for _, r := range f.designs[0].Rivals {
		candidate(rivalNames[r.Name], r.Candidate, percentGain(design.Gain(r)))
	}
}

// tabulate gives each design a row.
func (f *frontier) tabulate(w io.Writer) {
	place := "δ"
	if f.alongCap {
		place = "cap"
	}
	fmt.Fprintf(w, "%s\trate", place)
	for _, s := range f.designs[0].Settings {
		fmt.Fprintf(w, "\t%s", figure.Symbol(s.Key))
	}
	for _, r := range f.designs[0].Rivals {
		fmt.Fprintf(w, "\t%s (gain)", rivalNames[r.Name])
	}
	for i, design := range f.designs {
		fmt.Fprintf(w, "\n%s\t", cli.Value(f.place(i)))
		if design.Rate.Verdict == analysis.Converges {
			fmt.Fprint(w, f.digits().Bracket(design.Rate.Lower, design.Rate.Upper))
			for _, s := range design.Settings {
				fmt.Fprintf(w, "\t%s", cli.Value(s.Value))
			}
		} else {
			fmt.Fprint(w, design.Rate.Verdict, strings.Repeat("\t-", len(design.Settings)))
		}
		for _, r := range f.designs[i].Rivals {
			switch {
			case r.Candidate == nil:
				fmt.Fprint(w, "\t", f.missing())
			case r.Rate.Verdict != analysis.Converges:
				fmt.Fprintf(w, "\t%s", r.Rate.Verdict)
			default:
				fmt.Fprintf(w, "\t%s (%s)", f.digits().Upper(upperOf(r)), percentGain(design.Gain(r)))
			}
		}
	}
	fmt.Fprintln(w)
}

// missing says why there is no method to compare with.
func (f *frontier) missing() string {
	if f.capped() {
		return "misses the cap"
	}
	return "has no rate"
}

func percentGain(gain float64) string {
	if math.IsNaN(gain) {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100*gain)
}
