package main

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/cmd/internal/cli"
)

// conditions names the class, and what is the same for all the designs.
func (f *frontier) conditions(one bool) string {
	text, goal := f.class.String(), f.goals[0]
	if one || f.alongCap {
		text += fmt.Sprintf(", δ = %g", goal.Rate.Delta)
	}
	if f.capped() && (one || !f.alongCap) {
		text += fmt.Sprintf(", sensitivity ≤ %g", goal.MaxSensitivity)
	}
	return text
}

func (f *frontier) digits() cli.Digits { return cli.DigitsFor(f.goals[0].Rate.Tolerance) }

func (f *frontier) report(w io.Writer) error {
	columns := cli.Columns(w)
	switch design := f.designs[0]; {
	case f.asked > 1:
		fmt.Fprintf(w, "The fastest methods found for %s:\n\n", f.conditions(false))
		f.tabulate(columns)
	case design.Rate.Verdict != analysis.Converges:
		fmt.Fprintf(w, "Nothing is designed for %s.\n%s\n", f.conditions(true), whyNoDesign(f.goals[0]))
		return nil
	default:
		p, _ := design.Method.Parameters()
		fmt.Fprintf(w, "The fastest method found for %s:\n\n", f.conditions(true))
		fmt.Fprintf(w, "  y = x + %v * (x - x_prev)\n", p.Gamma)
		fmt.Fprintf(w, "  x, x_prev = x + %v * (x - x_prev) - %v * grad(y), x\n\n", p.Beta, p.Alpha)
		fmt.Fprintf(w, "  -method %s\n\n", design.Method.Name())
		f.compare(columns)
	}
	if err := columns.Flush(); err != nil {
		return err
	}
	fmt.Fprintln(w, "\nThe search is local: each bound is proved, but a faster method may exist.")
	fmt.Fprintln(w, "A gain is the share of the rival's iterations that the design saves, going by the upper bounds.")
	if f.asked > 1 {
		fmt.Fprintln(w, "The rates are for α, β and γ in full, as -csv and -json give them.")
	}
	if i := slices.IndexFunc(f.designs, func(d analysis.DesignResult) bool { return d.Rate.Verdict != analysis.Converges }); i >= 0 {
		fmt.Fprintln(w, whyNoDesign(f.goals[i]))
	}
	return nil
}

func whyNoDesign(goal analysis.DesignOptions) string {
	if goal.Rate.Delta >= 1 {
		return "No method converges from δ = 1 on, since the noise can cancel every gradient."
	}
	return fmt.Sprintf("No rate below 1 could be proved at δ = %g in double precision.", goal.Rate.Delta)
}

// compare sets the one design beside its rivals.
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
			row(name, "misses the cap", "-", "-", "-")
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
	for _, r := range f.rivals(0) {
		candidate(r.name, r.Candidate, percentGain(r.gain(design)))
	}
}

// tabulate gives each design a row.
func (f *frontier) tabulate(w io.Writer) {
	place := "δ"
	if f.alongCap {
		place = "cap"
	}
	fmt.Fprintf(w, "%s\trate\tα\tβ\tγ", place)
	for _, r := range f.rivals(0) {
		fmt.Fprintf(w, "\t%s (gain)", r.name)
	}
	for i, design := range f.designs {
		fmt.Fprintf(w, "\n%s\t", cli.Value(f.place(i)))
		if p, _ := design.Method.Parameters(); design.Rate.Verdict == analysis.Converges {
			fmt.Fprintf(w, "%s\t%s\t%s\t%s", f.digits().Bracket(design.Rate.Lower, design.Rate.Upper), cli.Value(p.Alpha), cli.Value(p.Beta), cli.Value(p.Gamma))
		} else {
			fmt.Fprintf(w, "%s\t-\t-\t-", design.Rate.Verdict)
		}
		for _, r := range f.rivals(i) {
			switch {
			case r.Candidate == nil:
				fmt.Fprint(w, "\tmisses the cap")
			case r.Rate.Verdict != analysis.Converges:
				fmt.Fprintf(w, "\t%s", r.Rate.Verdict)
			default:
				fmt.Fprintf(w, "\t%s (%s)", f.digits().Upper(r.upper()), percentGain(r.gain(design)))
			}
		}
	}
	fmt.Fprintln(w)
}

func percentGain(gain float64) string {
	if math.IsNaN(gain) {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100*gain)
}
