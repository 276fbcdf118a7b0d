package witness

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/lureopt/lureopt/lure"
)

// Bound is a lower bound on a rate, with the witness that attains it: a [*Witness] or a [*Linear].
// Each kind of witness implements it in a file of its own.
type Bound interface {
	// Lower returns the bound. From 1 up the method has no linear rate.
	Lower() float64
	// Describe names the members of the model's terms and the noise, as in "a quadratic of curvature 10".
	Describe(terms []lure.Term) string

	check(model *lure.Model, delta float64) error
	// build returns the case of a checked bound, in the model's own coordinates.
	build(model *lure.Model, delta float64, passes int) (*Case, error)
}

var (
	errMissing   = errors.New("the witness is missing")
	errNotFinite = errors.New("the witness holds a number that is not finite")
)

// Check returns nil if the witness proves that the model's worst-case rate, under relative noise δ, is at
// least its bound, and otherwise the reason why it does not. It computes with integers only, and searches for nothing.
func Check(bound Bound, model *lure.Model, delta float64) error {
	if bound == nil {
		return errMissing
	}
	return bound.check(model, delta)
}

// SlowestLinear returns the slowest instance that it finds, under relative noise δ, among those whose
// terms are numbers: every curvature for a function, ∞ among them where the class allows it, a point or
// the whole space for a set, and every complex number for an operator. The noise scales and turns each answer.
func SlowestLinear(ctx context.Context, model *lure.Model, delta float64) (Bound, error) {
	c, err := newOneGradient(model, delta)
	switch {
	case errors.Is(err, errOtherShape) || err == nil && c.tooWide:
		return searchLinear(ctx, model, delta, nil)
	case err != nil:
		return nil, err
	}
	g, err := c.rounded()
	if err != nil {
		return nil, err
	}
	w, err := c.slowestQuadratic(g)
	if err != nil {
		return nil, err
	}
	return w, nil
}

// Options tune [Slower]. The zero value is a full search. They apply to the search for a spiral.
type Options struct {
	// Tolerance is how far below the spiral's limit the bound may stay, as a share
	// of |1 − ρ|. The default is 1e-8.
	Tolerance float64
	// Floor is the best witness known to [Spiral].
	//
	// Deprecated: [Slower] takes a bound of any kind as an argument.
	Floor *Witness
	// Ceiling is a proved upper bound on the rate, or 0 if none is known. The search
	// does not look above it, and stops on reaching it.
	Ceiling float64
	// Stable asks for a spiral that a run in floating point stays on. An orbit
	// attracts the states within about Tolerance/κ of it, so this raises the tolerance
	// to 10⁻¹⁴κ, which is above the default from κ = 10⁶. A spiral whose rate is within
	// 10⁻⁶ of 1 may still be left.
	Stable bool
	// Growing asks only whether some spiral does not converge, which takes far less time at a large
	// κ. The first that is found is returned, and otherwise the known bound or the worst quadratic.
	Growing bool
}

func (o Options) check() error {
	if !(o.Tolerance >= 0 && o.Tolerance < 1) {
		return fmt.Errorf("the tolerance %g is out of range: it must be at least 0 and below 1", o.Tolerance)
	}
	if !(o.Ceiling >= 0) {
		return fmt.Errorf("the ceiling %g is out of range: it must be a rate, or 0 for none", o.Ceiling)
	}
	return nil
}

// Slower returns a slower witness than the known one if it finds one, and otherwise that one. A nil
// bound stands for that of [SlowestLinear]. For one gradient of a smooth convex function it searches the
// spirals. For several terms it searches all matrices of order 2 and all lines, which need not commute.
// Either costs some tens of times what SlowestLinear does.
func Slower(ctx context.Context, known Bound, model *lure.Model, delta float64, options Options) (Bound, error) {
	if err := cmp.Or(options.check(), ctx.Err()); err != nil {
		return nil, err
	}
	g, otherShape := newOneGradient(model, delta)
	var err error
	if known != nil {
		if err := known.check(model, delta); err != nil {
			return nil, fmt.Errorf("the floor is no lower bound: %w", err)
		}
	} else if otherShape != nil || g.tooWide { // else the search for a spiral starts with the same quadratic
		if known, err = SlowestLinear(ctx, model, delta); err != nil {
			return nil, err
		}
	}
	switch {
	case otherShape == nil:
		return g.slowestSpiral(ctx, known, options)
	case len(model.Terms()) > 1:
		return searchLinear(ctx, model, delta, known)
	}
	return known, nil
}
