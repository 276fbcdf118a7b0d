package analysis

import (
	"cmp"
	"fmt"

	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
)

// Kind names a way of bounding a rate.
type Kind string

// The kinds of analysis.
const (
	// Auto gives the tightest bracket. It tries the cheapest LMI first, and while a gap
	// remains, long multipliers and sums of spirals. The empty Kind is Auto.
	Auto Kind = "auto"
	// IQC is the papers' LMI, with the lower bound from quadratics.
	IQC Kind = "iqc"
	// Sector is IQC without the Zames–Falb constraint.
	Sector Kind = "sector"
	// Lyapunov is the Lyapunov function of one lift, with the lower bound from spirals.
	Lyapunov Kind = "lyapunov"
)

// NoLift asks for a lift of 0, since 0 in Options.Lift stands for the default.
const NoLift = -1

// Options say what is asked of a rate. The zero value asks for the tightest
// bracket with exact gradients.
type Options struct {
	Delta    float64 // the relative noise: ‖r‖ ≤ δ‖∇f‖
	Analysis Kind
	// Lift is the number of earlier passes that a proof may remember, or NoLift for none.
	// By default Auto has no such limit, Lyapunov has 3 and IQC has 1.
	Lift int
	// Tolerance is the share of 1 − ρ by which the upper bound may exceed the best
	// rate of its kind of proof. The default is 1e-6. A coarser one also allows less effort.
	Tolerance float64
}

// Check returns an error if an option is out of range.
func (o Options) Check() error {
	switch o.Analysis {
	case "", Auto, IQC, Sector, Lyapunov:
	default:
		return fmt.Errorf("unknown analysis %.40q: it must be %s, %s, %s or %s", o.Analysis, Auto, IQC, Sector, Lyapunov)
	}
	if o.Lift < NoLift || o.Lift > lyapunov.MaxLift {
		return fmt.Errorf("lift %d is out of range: it must lie between 0 and %d", o.Lift, lyapunov.MaxLift)
	}
	return cmp.Or(lmi.CheckDelta(o.Delta), lmi.CheckTolerance(o.Tolerance))
}

func (o Options) errNotOneGradient() error {
	return fmt.Errorf("the analysis %s is for one gradient a step of a function in F(m, L) with m > 0: for this method use %s or %s", o.Analysis, Auto, Lyapunov)
}

func (o Options) tolerance() float64 { return cmp.Or(o.Tolerance, lmi.DefaultTolerance) }

// usesSpirals reports whether the lower bound goes beyond quadratics.
func (o Options) usesSpirals() bool { return o.Analysis != IQC && o.Analysis != Sector }

// closesGaps reports whether long multipliers and sums of spirals are used.
func (o Options) closesGaps() bool { return cmp.Or(o.Analysis, Auto) == Auto && o.Lift == 0 }

// provers returns the LMIs to try, the cheapest first. Their size grows as the square of
// the calls that they cover, so a long pass has fewer lifts by default.
func (o Options) provers(calls int, oneGradient bool) (provers []prover) {
	const defaultLift, usualCalls = 3, 18
	lift := max(cmp.Or(o.Lift, min(defaultLift, usualCalls/calls-1)), 0)
	switch o.Analysis {
	case Sector:
		return []prover{iqcProver{}}
	case IQC:
		return []prover{iqcProver{max(cmp.Or(o.Lift, 1), 0)}}
	case Lyapunov:
		return []prover{lyapunovProver{lift}}
	}
	for l := range min(lift+1, lure.MaxCalls/calls) {
		provers = append(provers, lyapunovProver{l})
	}
	if oneGradient {
		provers[0] = iqcProver{min(lift, 1)}
	}
	return provers
}
