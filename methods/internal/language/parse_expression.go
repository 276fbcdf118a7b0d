package language

import (
	"math/big"
	"strings"

	"github.com/lureopt/lureopt/internal/input"
)

var closers = map[string]string{"(": ")", "[": "]", "{": "}"}

func failNesting(at position) {
	at.fail("this is nested more than %d deep: give its parts names", maxNesting)
}

// deeper counts one more level of nesting, until its result is called.
func (p *parser) deeper() func() {
	p.depth++
	if p.depth > maxNesting {
		failNesting(p.peek().at)
	}
	return func() { p.depth-- }
}

func (p *parser) list() []*expr {
	items := []*expr{p.sum()}
	for p.accept(",") {
		items = append(items, p.sum())
	}
	return items
}

// bracketed reads the list after an opening bracket.
func (p *parser) bracketed(opening *token, closing string) []*expr {
	outer := p.inNorm
	p.inNorm = closing == "‖"
	items := p.list()
	if !p.accept(closing) {
		p.refuseStray()
		opening.at.fail("this %v is not closed before %v on line %d: add %q", opening, p.peek(), p.peek().at.line, closing)
	}
	p.inNorm = outer
	return items
}

// arguments reads the list in the brackets of a call.
func (p *parser) arguments(shape string) []*expr {
	opening := p.peek()
	if !p.opensArguments() {
		p.expect("(", shape)
	}
	return p.bracketed(p.take(), closers[opening.text])
}

func (p *parser) opensArguments() bool { return p.peek().is("(") || p.latex && p.peek().is("[", "{") }

func (p *parser) sum() *expr {
	from := p.peek().from
	e := p.product()
	for p.peek().is("+", "-") {
		sign := p.take()
		e = binary(sign.at, sign.text, e, p.product())
	}
	e.from, e.to = from, p.last.to
	return e
}

func (p *parser) product() *expr {
	e, open := p.factor()
	for {
		t := p.peek()
		operator := impliedProduct
		switch {
		case t.is("*", "/"):
			operator = p.take().text
			if next := p.peek(); t.is("*") && (next.kind == endToken || next.is(")", ",", "⟩") || next.is("‖") && p.inNorm) {
				t.at.fail(`a value is missing after "*": add it, or if you mean the solution, write x_star`)
			}
		case t.kind == nameToken && !t.isName("in"), t.is("(", "[", "∇", "√", "⟨", "∂"), t.is("‖") && !p.inNorm, t.is("{") && (p.latex || t.typed != "{"):
			if open {
				operator = ambiguousProduct
			}
		default:
			return e
		}
		var right *expr
		right, open = p.factor()
		e, open = binary(t.at, operator, e, right), open || operator == "/"
	}
}

// factor reads a signed power. It is open if a reader might take what follows for part
// of its exponent or its root.
func (p *parser) factor() (e *expr, open bool) {
	defer p.deeper()()
	t := p.peek()
	switch {
	case p.accept("+"):
		return p.factor()
	case p.accept("-"):
		e, open = p.factor()
		return &expr{at: t.at, operator: "neg", args: []*expr{e}}, open
	case p.accept("√"):
		bracket := p.peek().is("(", "{")
		e, _ = p.factor()
		return call(t, "sqrt", e), !bracket
	}
	e = p.primary()
	switch t := p.peek(); {
	case t.kind == exponentToken:
		return binary(t.at, "^", e, number(p.take())), false
	case p.accept("^"):
		if p.peek().is("*") {
			t.at.fail(`"^*" follows only a name: the solution is x_star`)
		}
		closed := p.peek().is("{") || p.latex && len(p.peek().typed) == 1 // LaTeX raises one character, or a group
		exponent, _ := p.factor()
		return binary(t.at, "^", e, exponent), !closed
	}
	return e, false
}

func (p *parser) primary() *expr {
	if !p.peek().is("∂") {
		p.refuseStray()
	}
	t := p.take()
	switch {
	case t.kind == numberToken:
		return number(t)
	case t.kind == nameToken && !t.isName(keywords...):
		return p.named(t)
	case t.is("∂"):
		if !p.declaredTerms[p.peek().text] || p.tokens.at(1).is("(") {
			failStray(t.at, t.text)
		}
		return variable(p.take()) // in a resolvent, ∂g stands for g
	case t.is("∇"):
		var term []*expr
		if p.peek().kind == nameToken {
			if p.peek().isName("L") && len(p.declaredTerms) == 0 { // the loss, and not its smoothness
				p.peek().text = "loss"
			}
			term = []*expr{variable(p.take())}
		}
		return call(t, "grad", append(term, p.arguments("a gradient as ∇f(y) or grad(f, y)")...)...)
	case t.is("‖"):
		return call(t, "norm", p.bracketed(t, "‖")...)
	case t.is("⟨"):
		return call(t, "dot", p.bracketed(t, "⟩")...)
	case t.is("(") && p.peek().isName(identities...) && !p.givesValue[p.peek().text]:
		return p.inverse(t)
	case t.is("(", "[", "{"):
		items := p.bracketed(t, closers[t.text])
		if len(items) > 1 {
			t.at.fail("a list is not a value: write a, b = …, … with no brackets, and decimals with a point")
		}
		return items[0]
	}
	panic(t.at.mistake("expected a value but found %v: write a number, a name or a call", t))
}

// named reads what begins with a name: a variable or a call.
func (p *parser) named(t *name) *expr {
	if e := p.notation(t); e != nil {
		return e
	}
	t.called = p.peek().is("(", "[") && t.index == nil
	isCall := p.peek().is("(") || p.opensArguments() && (isFunction(t.text) || p.declaredTerms[t.text])
	if !isCall || p.isVariable(t.text) && !isFunction(t.text) {
		return variable(t)
	}
	return &expr{at: t.at, name: t, operator: "call", args: p.arguments("")}
}

func number(t *token) *expr {
	if len(t.text) > maxDigits {
		t.at.fail("a number of %d characters is too long: at most %d are allowed", len(t.text), maxDigits)
	}
	text := input.PlainMinus(t.text)
	_, exponent, _ := strings.Cut(strings.ToLower(text), "e")
	if len(strings.TrimLeft(exponent, "+-0")) <= 3 {
		if value, ok := new(big.Rat).SetString(text); ok {
			return &expr{at: t.at, number: value}
		}
	}
	panic(t.at.mistake("%.40q is not a number: write a decimal such as 0.5 or 1e-3, with an exponent of at most three digits", t.typed))
}
