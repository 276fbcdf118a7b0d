package language

import (
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/slice"
)

type valueKind int

const (
	scalarValue valueKind = iota
	vectorValue
	normValue // not yet squared
	formValue
)

func (k valueKind) String() string { return [...]string{"a scalar", "a vector", "a norm", "a form"}[k] }

type value struct {
	kind   valueKind
	scalar ref
	vector row
	parts  []part // of a form, or of a norm's square
}

func (c *compiler) scalar(e *expr, what string) ref {
	v := c.compile(e)
	if v.kind != scalarValue {
		e.start().fail("%s must be a scalar, and this is %v: %s", what, v.kind, onlyLinear)
	}
	return v.scalar
}

func (c *compiler) vector(e *expr, what string) row {
	v := c.compile(e)
	if v.kind != vectorValue && (v.kind != scalarValue || v.scalar != zero) {
		e.start().fail("%s must be a vector, and this is %v: give a point, such as x", what, v.kind)
	}
	return v.vector
}

const onlyLinear = "vectors may only be added and scaled, so that the method is linear"

// compile goes up the left side of a tree in a loop, since a long sum is deep there.
func (c *compiler) compile(e *expr) value {
	var above []*expr
	for ; e.isBinary(); e = e.args[0] {
		above = append(above, e)
	}
	v := e.noted(c.operand(e))
	for _, e := range slices.Backward(above) {
		v = e.noted(c.binary(v, c.compile(e.args[1]), e))
	}
	return v
}

func (e *expr) noted(v value) value {
	e.isScalar, e.scalar = v.kind == scalarValue, v.scalar
	return v
}

func (c *compiler) operand(e *expr) value {
	switch {
	case e.number != nil:
		return value{scalar: c.number(e.number, e.at)}
	case e.isVariable():
		return c.variable(e.name)
	case e.operator == "call":
		return c.call(e)
	}
	return c.scaled(opMul, c.compile(e.args[0]), c.apply(opNeg, one, zero, e.at), e.at)
}

func (c *compiler) binary(a, b value, e *expr) value {
	switch e.operator {
	case "+":
		return c.sum(opAdd, a, b, e)
	case "-":
		return c.sum(opSub, a, b, e)
	case "/":
		if b.kind != scalarValue {
			e.at.fail("this divides by %v: %s", b.kind, onlyLinear)
		}
		return c.scaled(opDiv, a, b.scalar, e.at)
	case "^":
		return c.power(a, b, e)
	}
	return c.product(a, b, e)
}

func (c *compiler) variable(n *name) value {
	v, ok := c.values[n.text]
	early := c.section == inDeclaration || c.section == inStart || c.section == inGiven
	switch {
	case n.text == "kappa":
		return value{scalar: c.apply(opDiv, c.values["L"].scalar, c.values["m"].scalar, n.at)}
	case n.text == "k" && early:
		n.at.fail("%s counts the passes, so %s cannot use it: compute what varies in the body", n.typed, c.section)
	case ok:
	case c.isTerm(n.text):
		n.at.fail("%s is a term, not a value: call it, as in %s", n.typed, c.callOf(n.text))
	case n.text == solution:
		n.at.fail("%s cannot know x_star: only given and measure can", c.section)
	case c.section == inDeclaration:
		n.at.fail("%s has no value here: %s can use m, L, kappa, N and the parameters above it", n.typed, c.section)
	case c.section == inStart && c.started[n.text] != nil:
		n.at.fail("%s has no value yet, as the start lines run in order: move its start up, or use x0", n.typed)
	default:
		n.at.fail("%s has no value before the first pass, so %s cannot use it: use x0 or a state, or make it a param", n.typed, c.section)
	}
	return v
}

func (c *compiler) sum(code opcode, a, b value, e *expr) value {
	if a.kind == scalarValue && a.scalar == zero {
		a.kind = b.kind
	} else if b.kind == scalarValue && b.scalar == zero {
		b.kind = a.kind
	}
	switch {
	case a.kind == normValue || b.kind == normValue:
		e.at.fail("a norm must be squared before it is added: write norm(v)^2")
	case a.kind != b.kind:
		e.at.fail("this joins %v and %v by %s: both sides must be of one kind, so see whether a factor is missing", a.kind, b.kind, e.operator)
	case len(a.parts)+len(b.parts) > maxParts:
		e.at.fail("%s has too many parts: the limit is %d", c.section, maxParts)
	case a.kind == formValue && code == opSub:
		b = c.scaled(opMul, b, c.apply(opNeg, one, zero, e.at), e.at)
	}
	return value{a.kind, c.apply(code, a.scalar, b.scalar, e.at), c.combine(code, a.vector, b.vector, e.at), append(a.parts, b.parts...)}
}

func (c *compiler) product(a, b value, e *expr) value {
	left := e.args[0]
	for left.isBinary() && left.operator != "+" && left.operator != "-" {
		left = left.args[1]
	}
	switch {
	case e.operator != "*" && b.kind == scalarValue && left.isVariable() && c.mayBeIndex(left.name, e.args[1]):
		left.at.fail("%s(…) may be a product or an index: write %[1]s*(…) for a product, and %[1]s_{k-1} for an index", left.name.typed)
	case e.operator != "*" && a.kind != scalarValue:
		e.at.fail(`an operator is missing here, after %v: add one, or begin a new statement on a new line or after ";"`, a.kind)
	case e.operator == ambiguousProduct && b.kind == scalarValue:
		e.at.fail("a product with no sign is ambiguous here: use * and brackets, as in 1/(2*L) or (1/2)*L")
	case a.kind == scalarValue:
		return c.scaled(opMul, b, a.scalar, e.at)
	case b.kind != scalarValue && c.inForm():
		e.at.fail("this is a product of %v and %v: write dot(u, v) for an inner product, and norm(v)^2 for a square", a.kind, b.kind)
	case b.kind != scalarValue:
		e.at.fail("this is a product of two vectors: %s; a scalar needs a param line, or a scalar start", onlyLinear)
	}
	return c.scaled(opMul, a, b.scalar, e.at)
}

// mayBeIndex reports whether a(k) or a(2) may be meant as an entry of a sequence. L(k + 1) is not.
// Nor is any longer formula in LaTeX, which has no other way to write a product.
func (c *compiler) mayBeIndex(n *name, inBrackets *expr) (may bool) {
	if !n.called || n.isName(builtInScalars...) && inBrackets.isBinary() {
		return false
	}
	if e := inBrackets; c.latex && e.isBinary() {
		return e.args[0].isVariable() && e.args[0].name.text == "k" && e.args[1].number != nil
	}
	eachRead(inBrackets, func(n *name) { may = may || n.text == "k" })
	return may || inBrackets.number != nil
}

func (c *compiler) power(a, b value, e *expr) value {
	if a.kind == vectorValue && c.inForm() { // as in Python, v**2 is ‖v‖²
		a = normOf(a.vector)
	}
	switch {
	case a.kind == normValue && b.kind == scalarValue && b.scalar == c.number(big.NewRat(2, 1), e.at):
		a.kind = formValue
		return a
	case a.kind == normValue || a.kind == formValue:
		e.at.fail("the only power of a norm is its square: write norm(v)^2")
	case a.kind != scalarValue || b.kind != scalarValue:
		e.at.fail("this is a power of a vector, or by one: %s", onlyLinear)
	}
	return value{scalar: c.apply(opPow, a.scalar, b.scalar, e.at)}
}

// scaled multiplies or divides any value by a scalar.
func (c *compiler) scaled(code opcode, v value, by ref, at position) value {
	switch v.kind {
	case scalarValue:
		v.scalar = c.apply(code, v.scalar, by, at)
	case vectorValue:
		v.vector = c.scale(code, v.vector, by, at)
	case normValue:
		at.fail("a norm must be squared before it is scaled: write norm(v)^2")
	case formValue:
		v.parts = slices.Clone(v.parts)
		for i := range v.parts {
			v.parts[i].weight = c.apply(code, v.parts[i].weight, by, at)
		}
	}
	return v
}

func (c *compiler) scale(code opcode, r row, by ref, at position) row {
	return row(slice.Map(r, func(weight ref) ref { return c.apply(code, weight, by, at) })).trimmed()
}

func (c *compiler) combine(code opcode, a, b row, at position) row {
	sum := make(row, max(len(a), len(b)))
	for i := range sum {
		sum[i] = c.apply(code, a.at(i), b.at(i), at)
	}
	return sum.trimmed()
}

func (r row) trimmed() row {
	for len(r) > 0 && r[len(r)-1] == zero {
		r = r[:len(r)-1]
	}
	return r
}
