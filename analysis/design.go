package analysis

import (
	"cmp"
	"context"
	"math"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// DesignOptions say what a method is designed for. The zero value asks for the
// fastest rate with exact gradients.
type DesignOptions struct {
	Options // the noise δ, and the analysis that proves the rate
}

// Candidate is a method of the momentum family with what is proved of it.
type Candidate struct {
	Method methods.Method
	Rate   Bracket
}

// Designed is the method that [Design] found, and the published ones that it set
// out to beat.
type Designed struct {
	Candidate
	RMM *Candidate // the fastest tuning of the Robust Momentum Method
	FGM *Candidate // the Fast Gradient Method
}

// Design searches all α, β and γ of the momentum family for the fastest proved
// rate under the relative noise options.Delta.
//
// The bracket is what [Rate] gives for the method. The published methods in the
// result are candidates too, so none of them has a better upper bound. But the
// search is local, and a faster method may exist. If no rate is proved, as from
// δ = 1 on, the verdict says so and the method is a gradient method.
func Design(ctx context.Context, class lure.Class, options DesignOptions) (Designed, error) {
	if err := cmp.Or(class.Check(), options.Check()); err != nil {
		return Designed{}, err
	}
	d := designer{ctx: ctx, class: class, options: options}
	result := Designed{RMM: d.bestRobust(), FGM: d.assess(methods.FastGradient(class))}
	best := fastestOf(d.gradient(), result.RMM, result.FGM)
	// With exact gradients the RMM has the rate 1 − 1/√κ, which no method beats.
	if d.err == nil && best.Rate.Verdict == Converges && options.Delta > 0 {
		best = fastestOf(best, d.assess(methods.Momentum(d.search(best))))
	}
	if d.err != nil {
		return Designed{}, d.err
	}
	result.Candidate = *best
	parameters, _ := best.Method.Parameters()
	var err error
	result.Method, err = methods.Momentum(parameters)
	return result, err
}

// designer rates one method after another, and keeps the first error.
type designer struct {
	ctx     context.Context
	class   lure.Class
	options DesignOptions
	err     error
}

// failed records err, and reports whether there has been an error.
func (d *designer) failed(err error) bool {
	d.err = cmp.Or(d.err, err)
	return d.err != nil
}

// assess returns nil after an error.
func (d *designer) assess(method methods.Method, err error) *Candidate {
	if d.failed(err) {
		return nil
	}
	rate, err := Rate(d.ctx, method.System(), d.class, d.options.Options)
	if d.failed(err) {
		return nil
	}
	return &Candidate{Method: method, Rate: rate}
}

// gradient returns the gradient method whose step balances the two ends of the class under the noise.
func (d *designer) gradient() *Candidate {
	delta := min(d.options.Delta, 1)
	return d.assess(methods.GradientWithStep(d.class, 2/((1-delta)*d.class.M+(1+delta)*d.class.L)))
}

func (d *designer) bestRobust() *Candidate {
	options := d.options.Options
	if len(options.ladder()) > 1 { // lifts would take twenty times as long, and move ν little
		options.Analysis, options.Lift = IQC, 0
	}
	tuning, _, err := BestRobust(d.ctx, d.class, options)
	if d.failed(err) {
		return nil
	}
	return d.assess(methods.RobustMomentum(d.class, tuning.Nu))
}

// fastestOf returns the first candidate with the least upper bound, or nil if all are nil.
func fastestOf(candidates ...*Candidate) (best *Candidate) {
	for _, c := range candidates {
		if c != nil && (best == nil || c.Rate.Upper < best.Rate.Upper) {
			best = c
		}
	}
	return best
}

// slowness returns −log(1 − ρ), in which a step is a share of 1 − ρ at any κ.
func slowness(rho float64) float64 { return -math.Log1p(-rho) }
