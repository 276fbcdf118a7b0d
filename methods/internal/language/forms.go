package language

import (
	"math/big"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/lure"
)

// form is a sum of inner products, gaps and values of terms, at a block's rows.
type form struct {
	block
	parts []part
	text  string
	at    position
}

type part struct {
	weight ref
	u, v   row  // v is nil for a gap or a value
	term   *int // whose value at u this is
}

func (c *compiler) inForm() bool { return c.section == inGiven || c.section == inMeasure }

// argument compiles a vector of a form. It is never nil, which would mark a gap.
func (c *compiler) argument(e *expr, i int) row {
	return append(row{}, c.vector(e.args[i], "the argument of "+e.name.text)...)
}

func (c *compiler) formCall(e *expr) value {
	function := e.name.text
	if !c.inForm() {
		e.at.fail("%s is for given and measure, not for %s: %s", function, c.section, onlyLinear)
	}
	if len(e.args) != strings.Count(callShapes[function], ",")+1 {
		e.at.fail("%s has %d arguments: write %s", function, len(e.args), callShapes[function])
	}
	u := c.argument(e, 0)
	switch function {
	case "norm":
		return normOf(u)
	case "dot":
		return value{kind: formValue, parts: []part{{weight: one, u: u, v: c.argument(e, 1)}}}
	default:
		return c.gapAt(u, nil, e.at)
	}
}

func normOf(u row) value {
	u = append(row{}, u...)
	return value{kind: normValue, parts: []part{{weight: one, u: u, v: u}}}
}

// gapAt returns the gap at a point, or one term's value there.
func (c *compiler) gapAt(u row, term *int, at position) value {
	for _, t := range c.program.terms {
		if t.Kind == lure.OperatorTerm || t.Kind == lure.MapTerm {
			at.fail("%s has no values, so the problem has no gap: use a norm, such as norm(x - x_star)^2", t.Name)
		}
	}
	return value{kind: formValue, parts: []part{{weight: one, u: u, term: term}}}
}

func (c *compiler) compileGiven() {
	p := c.program
	if c.given == nil {
		return
	}
	c.begin(inGiven, new(block), func(s slot) bool { return s.state || s.started != nil }, startPoint, solution)
	p.limit = c.scalar(c.limit, "the right side of given")
	bounded := c.compile(c.given)
	if bounded.kind == normValue { // ‖v‖ ≤ r is ‖v‖² ≤ r²
		bounded.kind, p.limit = formValue, c.apply(opMul, p.limit, c.apply(opAbs, p.limit, zero, c.limit.at), c.limit.at)
	}
	for i := range bounded.parts {
		bounded.parts[i].weight = c.apply(opDiv, bounded.parts[i].weight, p.limit, c.limit.at)
	}
	p.given = c.form(bounded, c.given)
	if p.limit != one {
		p.given.text = "(" + p.given.text + ")/(" + c.typed(c.limit) + ")"
	}
}

func (c *compiler) compileMeasure() {
	if c.measure != nil {
		c.begin(inMeasure, new(block), func(slot) bool { return true }, startPoint, solution)
		c.program.measure = c.form(c.compile(c.measure), c.measure)
	}
}

// form ends the block of a form. Each part has two rows, of which a gap uses the first.
func (c *compiler) form(v value, e *expr) *form {
	const shape = "a sum of multiples of norm(v)^2, dot(u, v) and gap(v)"
	switch {
	case v.kind == normValue:
		e.start().fail("a norm must be squared here: write norm(v)^2, as %s is %s", c.section, shape)
	case v.kind != formValue:
		e.start().fail("%s is %v: it must be %s", c.section, v.kind, shape)
	}
	for _, part := range v.parts {
		c.block.rows = append(c.block.rows, part.u, part.v)
	}
	c.finish()
	return &form{block: *c.block, parts: v.parts, text: c.typed(e), at: e.start()}
}

func (f *form) scalars() []ref {
	if f == nil {
		return nil
	}
	all := f.block.scalars()
	for _, part := range f.parts {
		all = append(all, part.weight)
	}
	return all
}

func (e *evaluator) exactForm(f *form) *lure.Form {
	if f == nil {
		return nil
	}
	form := &lure.Form{Vectors: e.exactPass(&f.block), Text: f.text, Source: f.at.String()}
	for i, part := range f.parts {
		weight := e.finite(part.weight, f.at)
		switch {
		case part.term != nil:
		case part.v == nil:
			form.Gaps = append(form.Gaps, lure.WeightedGap{Weight: weight, At: 2 * i})
		case slices.Equal(part.u, part.v):
			form.Products = append(form.Products, lure.Product{Weight: weight, U: 2 * i, V: 2 * i})
		default:
			form.Products = append(form.Products, lure.Product{Weight: weight, U: 2 * i, V: 2*i + 1})
		}
	}
	form.Gaps = append(form.Gaps, e.gapsOfValues(f)...)
	return form
}

// gapsOfValues restates the values of terms as gaps. That is right if all functions have one weight
// at each point, which makes them the objective, and if those weights sum to 0, so that its minimum cancels.
func (e *evaluator) gapsOfValues(f *form) (gaps []lure.WeightedGap) {
	total, star := new(big.Rat), unit(f.inputs-1)
	for i, first := range f.parts {
		atThisPoint := func(other part) bool { return other.term != nil && slices.Equal(other.u, first.u) }
		if first.term == nil || slices.IndexFunc(f.parts, atThisPoint) < i {
			continue
		}
		weights := make([]big.Rat, len(e.terms))
		for _, other := range f.parts {
			if atThisPoint(other) {
				weights[*other.term].Add(&weights[*other.term], e.value(other.weight))
			}
		}
		weight := &weights[*first.term]
		for j, t := range e.terms {
			if t.Kind == lure.FunctionTerm && weights[j].Cmp(weight) != 0 {
				f.at.fail("the values of %s and %s have different weights at one point: only their sum, the objective, can be used, and gap(x) is that less its minimum", e.terms[*first.term].Name, t.Name)
			}
		}
		total.Add(total, weight)
		if !slices.Equal(first.u, star) {
			gaps = append(gaps, lure.WeightedGap{Weight: weight, At: 2 * i})
		}
	}
	if total.Sign() != 0 {
		f.at.fail("this depends on the level of the objective, which is free: take a difference of values, as in f(x) - f_star")
	}
	return gaps
}
