package horizon

// given and the measure, as forms in the signals of a run.

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

func (u *unroller) square(v lmi.Form) (f form) {
	at := difference{plus: u.vector(v)}
	f.addProduct(exact.One(), at, at)
	return f
}

func (f form) negated() (negated form) {
	for _, q := range f.products {
		negated.addProduct(q.weight.Neg(), q.u, q.v)
	}
	for _, v := range f.values {
		negated.addValue(v.weight.Neg(), v.at)
	}
	return negated
}

// form returns a form of the run at the state.
func (u *unroller) form(written *lure.Form, state []lmi.Form) (f form) {
	rows := u.pass(written.Vectors, append(slices.Clip(state), lmi.Signal(0), nil), false)
	if u.err != nil {
		return f
	}
	vectors := make([]difference, len(rows))
	for i, row := range rows {
		vectors[i].plus = u.vector(row)
	}
	for _, q := range written.Products {
		f.addProduct(exact.Rat(q.Weight), vectors[q.U], vectors[q.V])
	}
	for _, gap := range written.Gaps {
		if err := u.addGap(&f, exact.Rat(gap.Weight), rows[gap.At]); err != nil {
			u.err = cmp.Or(u.err, fmt.Errorf("%s: %w", written.Source, err))
		}
	}
	return f
}

// measure returns the gap at the point, or the square of a norm.
func (u *unroller) measure(measure lure.Measure, point lmi.Form) (f form) {
	u.squared = measure == lure.Distance || measure == lure.GradientNorm
	switch measure {
	case lure.Distance:
		return u.square(point)
	case lure.GradientNorm:
		var sum lmi.Form
		for i := range u.terms {
			answer, err := u.answerAt(i, point)
			sum, u.err = sum.Plus(answer), cmp.Or(u.err, err)
		}
		return u.square(sum)
	}
	err := u.addGap(&f, exact.One(), point)
	u.err = cmp.Or(u.err, err)
	return f
}

// answerAt returns a term's answer at y. Where it may have several, that is the one that its prox gave there.
func (u *unroller) answerAt(index int, y lmi.Form) (lmi.Form, error) {
	t := u.terms[index]
	if t.isSet() {
		return nil, fmt.Errorf("%v has no gradient: measure the gap or the distance", t.declared)
	}
	if t.class.SingleValued() {
		return u.call(index, y, exact.Number{}).answer, nil
	}
	s, ok := u.find(t, y, exact.Number{})
	if !ok || s.mean != nil {
		return nil, fmt.Errorf("%v is not smooth, so the run knows an answer of it only at a point that its prox or resolvent returns: measure the gradient at such a point", t.declared)
	}
	return s.answer, nil
}

// addGap adds weight·Σ (⟨u*, y⟩ + Shift·‖y‖²/2 + Gain·h) over the functions, if y lies in every set.
func (u *unroller) addGap(f *form, weight exact.Number, y lmi.Form) error {
	var curvature exact.Number
	var slope lmi.Form
	for i, t := range u.terms {
		switch {
		case t.isSet():
			if _, inside := u.inHull(i, y); !inside {
				return fmt.Errorf("the gap is infinite outside %.40s, and the run does not show that the point lies in it: take the gap at a projection, or at an average of projections", t.declared.Name)
			}
		case t.class.HasValues():
			s, err := u.valueAt(i, y)
			if err != nil {
				return err
			}
			f.addValue(weight.Mul(t.class.Gain), s.y)
			curvature, slope = curvature.Add(t.class.Shift), slope.Plus(t.samples[0].answer)
		default:
			return fmt.Errorf("%v has no values, so the problem has no gap: measure the distance or the gradient, which is the sum of the answers", t.declared)
		}
	}
	if !slices.ContainsFunc(u.terms, func(t *term) bool { return t.class.HasValues() }) {
		return errors.New("a problem of sets alone has no gap: measure a distance")
	}
	f.addProduct(weight, difference{plus: u.vector(slope.PlusTimes(curvature.Shift(-1), y))}, difference{plus: u.vector(y)})
	return nil
}

// valueAt returns a sample that has a function's value at y. A convex one that is not smooth is finite
// at each average of its points. It may have no subgradient there, but the greatest of finitely
// many affine functions below it has, and keeps its samples and nearly its value.
func (u *unroller) valueAt(index int, y lmi.Form) (sample, error) {
	t := u.terms[index]
	if _, known := u.find(t, y, exact.Number{}); known || t.class.SingleValued() {
		return u.call(index, y, exact.Number{}), nil
	}
	weights, inside := u.inHull(index, y)
	if !inside || !slices.ContainsFunc(t.class.Inequalities, interpolation.Inequality.IsConvexity) {
		return sample{}, fmt.Errorf("%v is not smooth, and the run does not show that it is finite at the point: take the gap at a result of its prox, or at an average of such results", t.declared)
	}
	s := u.call(index, y, exact.Number{})
	t.samples[len(t.samples)-1].mean = weights
	return s, nil
}

// CheckGiven returns an error if given assumes nothing, because its parts cancel.
// A certificate for such a run is still true, so [New] accepts it.
func (p *Problem) CheckGiven() error {
	if !p.isZero(bound) {
		return nil
	}
	return errors.New("given is identically 0, so it assumes nothing. In given, x is the first state, which is x0 unless a start line sets it. " +
		"To assume something of a later point, take its steps in start lines, as in: start x1 = x0 - grad(x0)/L; start x2 = x1 - grad(x1)/L; given gap(x0) - gap(x2) <= 1")
}

// isZero reports whether a form is 0 whatever the signals and values.
func (p *Problem) isZero(k int) bool {
	x := make([]exact.Number, len(p.forms))
	x[k] = exact.One()
	return exact.AllZero(p.valueWeights(x)) && exact.AllZero(slices.Concat(p.doubled(x)...))
}
