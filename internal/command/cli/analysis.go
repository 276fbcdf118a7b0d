package cli

import (
	"cmp"
	"fmt"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
)

// AnalysisFlags are -analysis, -lift and -tol.
type AnalysisFlags struct {
	flags     *Flags
	kind      *string
	lift      *int
	tolerance *float64
}

// Analysis adds -analysis, with the given default, and -lift and -tol.
func (f *Flags) Analysis(fallback analysis.Kind) *AnalysisFlags {
	kinds := []string{string(analysis.Auto), string(analysis.IQC), string(analysis.Sector), string(analysis.Lyapunov)}
	return &AnalysisFlags{
		flags:     f,
		kind:      f.Choice("analysis", string(fallback), kinds, "auto gives the tightest bracket, and iqc is the papers' LMI"),
		lift:      f.Int("lift", 0, 0, lyapunov.MaxLift, "the `N` past steps that a proof may remember (default: any for auto, 3 for lyapunov; for iqc the Zames–Falb order, default 1)"),
		tolerance: f.Number("tol", lmi.DefaultTolerance, "accuracy of an upper bound, as a `SHARE` of 1 − ρ"),
	}
}

// Get returns the options for the noise δ.
func (a *AnalysisFlags) Get(delta float64) (analysis.Options, error) {
	options := analysis.Options{Delta: delta, Analysis: analysis.Kind(*a.kind), Tolerance: *a.tolerance}
	if a.flags.Given("lift") {
		options.Lift = cmp.Or(*a.lift, analysis.NoLift)
	}
	switch {
	case options.Analysis == analysis.Sector && options.Lift > 0:
		return options, Usagef("-lift %d does not go with -analysis sector, which remembers no past step: use auto, iqc or lyapunov", options.Lift)
	case options.Tolerance == 0:
		return options, Usagef("-tol 0 is out of range: it is a share of 1 − ρ between %g and 1", lmi.MinTolerance)
	}
	return options, Usage(options.Check())
}

// CheckClassFlags are -check-m and -check-L.
type CheckClassFlags struct {
	flags *Flags
	m, l  *float64
}

// CheckClass adds -check-m and -check-L.
func (f *Flags) CheckClass() *CheckClassFlags {
	return &CheckClassFlags{
		flags: f,
		m:     f.Number("check-m", 0, "keep the tuning, but rate it on the class with this m"),
		l:     f.Number("check-L", 0, "keep the tuning, but rate it on the class with this L"),
	}
}

// Given reports whether either flag was given.
func (c *CheckClassFlags) Given() bool { return c.flags.Given("check-m") || c.flags.Given("check-L") }

// Get returns the class on which to rate a method that was tuned for the given one. The check is as for [ClassFlags.Get].
func (c *CheckClassFlags) Get(class lure.Class, check func(lure.Class) error) (lure.Class, error) {
	if c.flags.Given("check-m") {
		class.M = *c.m
	}
	if c.flags.Given("check-L") {
		class.L = *c.l
	}
	if err := check(class); err != nil {
		return class, Usagef("-check-m and -check-L give %v: %w", class, err)
	}
	return class, nil
}

// Rate prints a bracket in a few characters, for a table.
func Rate(b analysis.Bracket) string {
	switch b.Verdict {
	case analysis.Converges:
		return Bracket(b.Lower, b.Upper)
	case analysis.NoLinearRate:
		return "no linear rate"
	case analysis.Diverges:
		return "diverges (≥ " + Lower(b.Lower) + ")"
	}
	return "undecided (≥ " + Lower(b.Lower) + ")"
}

// Pace prints the iterations per digit that an upper bound on the rate assures, rounded up.
func Pace(upper float64) string {
	if !(upper < 1) {
		return "-"
	}
	return Digits(4).Upper(IterationsPerDigit(upper))
}

// NoiseLimit prints the noise that a method is proved to bear, with the δ at which
// it is known to fail if that is visibly more.
func NoiseLimit(b analysis.NoiseBracket) string {
	const visible = 1e-4
	switch {
	case b.Upper == 0:
		return "none"
	case !b.Converges:
		return fmt.Sprintf("none proved (fails at %s)", Upper(b.Upper))
	case b.Upper-b.Lower > visible*b.Upper:
		return fmt.Sprintf("%s (fails at %s)", Lower(b.Lower), Upper(b.Upper))
	}
	return Lower(b.Lower)
}
