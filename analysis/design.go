package analysis

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// minCap is the tightest cap on m times the sensitivity. It leaves a 1 − ρ of a
// few times its square.
const minCap = 1e-5

// DesignOptions say what a method is designed for. The zero value asks for the
// fastest rate with exact gradients.
type DesignOptions struct {
	Rate Options // the relative noise δ, and the analysis that proves the rate
	// MaxSensitivity, if not 0, caps the upper bound that [SensitivityOf] gives by
	// default, which is for additive noise alone. It must be at least 10⁻⁵/m.
	MaxSensitivity float64
}

// Check returns an error if the class is out of range, or an option is for that class.
func (o DesignOptions) Check(class lure.Class) error {
	return cmp.Or(class.Check(), o.Rate.Check(), o.checkCap(class))
}

func (o DesignOptions) checkCap(class lure.Class) error {
	if class.M == 0 { // equations that do not use m
		class.M = 1
	}
	if limit := o.MaxSensitivity; limit != 0 && !(limit*class.M >= minCap*(1-1e-9) && limit <= math.MaxFloat64) {
		return fmt.Errorf("the cap %g on the sensitivity is out of range: it must be finite and at least %g/m = %.6g, where a digit already takes billions of iterations",
			limit, minCap, minCap/class.M)
	}
	return nil
}

// Candidate is a method with what is proved of it.
type Candidate struct {
	Method      methods.Method
	Rate        Bracket
	Sensitivity *SensitivityBracket // nil if there is no cap
}

// momentum searches all α, β and γ of the momentum family.
func (d *designer) momentum(options DesignOptions) (Designed, error) {
	class := d.class
	if err := options.Check(class); err != nil {
		return Designed{}, err
	}
	// Where a true rate takes seconds, candidates are compared by their lifts, and only the winner gets one.
	deferred := options.Rate.closesGaps() && (class.Kappa() > 1e4 || class.Kappa() > 100 && options.Rate.Delta > 0)
	if deferred {
		d.options.Lift = 1
	}
	gm, rmm, fgm := d.gradient(), d.bestRobust(), d.assess(methods.New("fgm", methods.Setup{Class: class}))
	best, rivals := fastestOf(gm, rmm, fgm), []Rival{{"rmm", rmm}, {"fgm", fgm}}
	if d.options.Delta > 0 { // otherwise the RMM has the rate 1 − 1/√κ, which no method beats
		best = d.improve(best)
	}
	orFastestRival := func(c *Candidate) *Candidate {
		for _, r := range rivals {
			c = fastestOf(c, r.Candidate)
		}
		return c
	}
	d.limit = options.MaxSensitivity
	if d.limit > 0 && d.err == nil {
		rivals = []Rival{{"rmm", d.cappedRobust(rmm)}, {"fgm", d.ifWithinCap(fgm)}, {"ram", d.cappedAccelerated()}}
		best = d.cappedBest(best, orFastestRival(d.cappedGradient(gm)))
	}
	if deferred && best != nil {
		quick := options.Rate
		quick.Tolerance = max(quick.tolerance(), rivalTolerance)
		best = d.tighten(best, options.Rate)
		for i, r := range rivals {
			rivals[i].Candidate = d.tighten(r.Candidate, quick)
		}
		if fastest := orFastestRival(best); fastest != best {
			best = d.tighten(fastest, options.Rate)
		}
	}
	if d.err != nil {
		return Designed{}, d.err
	}
	if best == nil {
		return Designed{}, fmt.Errorf("no method could be proved to have a sensitivity of at most %g on %v: try a looser cap", d.limit, class)
	}
	p, _ := best.Method.Parameters()
	found := Designed{Candidate: *best, Rivals: rivals, Settings: []methods.Setting{{Key: "alpha", Value: p.Alpha}, {Key: "beta", Value: p.Beta}, {Key: "gamma", Value: p.Gamma}}}
	var err error
	found.Method, err = methods.New("momentum", methods.Setup{Class: class}, found.Settings...)
	return found, err
}

// rivalTolerance is enough to say by how much a design beats a rival.
const rivalTolerance = 1e-4

// designer rates one method after another, and keeps the first error.
type designer struct {
	ctx     context.Context
	class   lure.Class
	options Options
	limit   float64 // the cap on the sensitivity, or 0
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
	q, err := d.question(method)
	if d.failed(err) {
		return nil
	}
	rate, err := q.rate(d.ctx, d.options)
	if d.failed(err) {
		return nil
	}
	return &Candidate{Method: method, Rate: rate}
}

// tighten returns the candidate with the bracket of other options, unless that has a worse upper bound.
func (d *designer) tighten(c *Candidate, options Options) *Candidate {
	if c == nil || c.Rate.closed(options) || d.err != nil {
		return c
	}
	rate, err := c.Rate.question.rate(d.ctx, options)
	if d.failed(err) || rate.Upper > c.Rate.Upper {
		return c
	}
	return &Candidate{c.Method, rate, c.Sensitivity}
}

// question is about the method on its own terms, or on the design's class if it has none.
func (d *designer) question(method methods.Method) (question, error) {
	if method.Terms() == nil {
		method = method.On(d.class)
	}
	q, err := questionOf(method, d.options.Delta)
	if d.limit > 0 { // a cap is on the effect of noise, under which no call repeats another
		q.model = method.Model()
	}
	return q, err
}

// builtIn returns a method of the catalogue with one setting.
func (d *designer) builtIn(name, key string, value float64) (methods.Method, error) {
	return methods.New(name, methods.Setup{Class: d.class}, methods.Setting{Key: key, Value: value})
}

// gradient returns the gradient method whose step balances the two ends of the class under the noise.
func (d *designer) gradient() *Candidate {
	delta := min(d.options.Delta, 1)
	return d.assess(d.builtIn("gm", "alpha", 2/((1-delta)*d.class.M+(1+delta)*d.class.L)))
}

func (d *designer) bestRobust() *Candidate {
	options := d.options
	if options.Analysis != Sector && options.Lift != NoLift { // lifts would take twenty times as long, and move ν little
		options.Analysis, options.Lift = IQC, 0
	}
	tuning, _, err := BestRobust(d.ctx, d.class, options)
	if d.failed(err) {
		return nil
	}
	return d.assess(d.builtIn("rmm", "nu", tuning.Nu))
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
