package language

import (
	"math/big"
	"slices"
	"strings"
)

// Papers and programs have their own ways to write a call. Each is read here as the plain one.

// notations gives the function that a word with a term in its subscript stands for, as in prox_{γg}(v).
var notations = map[string]string{
	"grad": "grad", "gradient": "grad", "nabla": "grad", "prox": "prox", "Prox": "prox", "J": "resolvent", "resolvent": "resolvent",
	"project": "project", "proj": "project", "Proj": "project", "P": "project", "Pi": "project", "Π": "project",
}

var (
	modules    = []string{"np", "numpy", "math", "jnp", "torch", "linalg"}
	identities = []string{"I", "Id", "id"}
)

const proximalStep = "proximal_step"

func isNotation(text string) bool { return notations[text] != "" }

// isWord reports whether a name belongs to the language, and so is no product of its letters.
func isWord(text string) bool {
	return isFunction(text) || isNotation(stem(text)) || builtIn[text] != "" || slices.Contains(slices.Concat(keywords, modules, identities), text)
}

// mayBeTerm reports whether a name is that of a term, or of the one function of a text that declares none.
func (p *parser) mayBeTerm(text string) bool {
	return p.declaredTerms[text] || len(p.declaredTerms) == 0 && !p.isVariable(text) && builtIn[text] == ""
}

// notation reads the call that begins with a name, or returns nil if it has a plain spelling or is none.
func (p *parser) notation(t *name) *expr {
	word, label, _ := strings.Cut(t.text, "_")
	function, primed := strings.CutSuffix(t.text, "'")
	term := func(text string) *expr { return variable(t.respelt(nameToken, text)) }
	switch free := !p.givesValue[t.text]; {
	case p.peek().is(".") && p.tokens.at(1).kind == nameToken:
		return p.attribute(t)
	case p.declaredTerms[t.text] && p.peek().kind == nameToken && !p.peek().isName(keywords...) && !p.isScalarName(p.peek()):
		defer p.deeper()()
		return &expr{at: t.at, name: t, operator: "call", args: []*expr{p.primary()}} // as in Tx
	case !free:
	case t.isName("zeros", "zeros_like") && p.peek().is("("):
		for range p.tokens.groupEnd(0) { // the size of the vector
			p.take()
		}
		return &expr{at: t.at, number: new(big.Rat)}
	case label == "star" && word != "x" && p.mayBeTerm(word) && (word == "f" || p.declaredTerms[word] || p.isRead[word]):
		return call(t, word, term(solution))
	case primed && p.mayBeTerm(function) && p.opensArguments():
		return call(t, "grad", append([]*expr{term(function)}, p.arguments("")...)...)
	case isNotation(word) && t.subscript != nil && t.index == nil:
		return p.subscripted(t, notations[word], p.subscript(t))
	case isNotation(word) && label != "" && (p.opensArguments() || p.declaredTerms[label]):
		return p.subscripted(t, notations[word], []*expr{term(plainName(label))})
	}
	return nil
}

// isScalarName reports whether a name is a parameter or a constant of the language.
func (p *parser) isScalarName(n *name) bool {
	return n.isName(builtInScalars...) || p.isParameter[n.text]
}

// attribute reads np.sqrt(a), x.copy(), f.gradient(x), f.value(x) and g.prox(v, step).
func (p *parser) attribute(owner *name) *expr {
	dot, t := p.take(), p.take()
	switch {
	case owner.isName(modules...) && !p.givesValue[owner.text]:
		defer p.deeper()()
		return p.named(t)
	case t.isName("copy", "clone") && p.accept("(") && p.accept(")"):
		return variable(owner)
	case t.isName("value") && p.mayBeTerm(owner.text):
		return &expr{at: owner.at, name: owner, operator: "call", args: p.arguments("f.value(x)")}
	case isNotation(t.text) && !p.isVariable(owner.text):
		return p.subscripted(t, notations[t.text], []*expr{variable(owner)})
	}
	failStray(dot.at, dot.text)
	return nil
}

// subscript parses the subscript of a name.
func (p *parser) subscript(t *name) []*expr {
	inner := *p
	inner.tokens, inner.inNorm = append(slices.Clip(*t.subscript), &token{at: t.at}), false
	items := inner.list()
	inner.endOfStatement()
	return items
}

// subscripted reads the rest of a call whose term, and perhaps its step, stand in a subscript. They
// may be a product or a list, and one of them may come in a superscript or in brackets of its own:
// prox_{γg}(v), prox_{γ,g}(v), prox_g^γ(v), prox_γ(g)(v) and prox_g(v, γ) are one call.
func (p *parser) subscripted(t *name, function string, factors []*expr) *expr {
	const shape = "the point in brackets, as in prox_{step g}(x)"
	if p.accept("^") {
		switch term := p.tokens.at(p.peek().nesting()); {
		case !p.declaredTerms[term.text] && (len(factors) > 1 || !factors[0].isVariable()):
			t.at.fail("%s has a step, so its superscript is not read: write each call out", t.typed)
		case p.declaredTerms[term.text] && function == "prox":
			p.warn(t.at, "the subscript of this prox is read as its step s, in s·%s(y) + ‖y − v‖²/2, though some authors write 1/s there", term.typed)
		}
		factors = append(factors, p.script())
	}
	if p.peek().is("(") && p.declaredTerms[p.tokens.at(1).text] && p.tokens.at(2).is(")") {
		factors = append(factors, p.arguments(shape)...)
	}
	var args []*expr
	if p.peek().kind == nameToken {
		defer p.deeper()()
		args = []*expr{p.primary()}
	} else {
		args = p.arguments(shape)
	}
	scaled := factors[0]
	for _, factor := range factors[1:] {
		scaled = binary(t.at, "*", scaled, factor)
	}
	term, step := p.splitTerm(t, scaled)
	switch hasStep := function == "prox" || function == "resolvent"; {
	case step != nil && (!hasStep || len(args) != 1):
		t.at.fail("%s has a step too many: write %s", t.typed, callShapes[function])
	case hasStep && len(args) == 1 && step == nil:
		args = []*expr{{at: t.at, number: big.NewRat(1, 1)}, args[0]}
	case step != nil:
		args = []*expr{step, args[0]}
	}
	e := call(t, function, append([]*expr{term}, args...)...)
	e.eitherOrder = true
	return e
}

// script reads a superscript that is one name, one number or a group.
func (p *parser) script() *expr {
	if p.peek().kind == nameToken {
		return variable(p.take())
	}
	defer p.deeper()()
	return p.primary()
}

// splitTerm takes the term out of a product such as γg or g/L. The step is nil if there is no other factor.
func (p *parser) splitTerm(t *name, scaled *expr) (term, step *expr) {
	var candidates []*expr
	scaled.walk(func(e *expr) bool {
		if e.isVariable() && !p.isVariable(e.name.text) {
			candidates = append(candidates, e)
		}
		return true
	})
	isDeclared := func(e *expr) bool { return p.declaredTerms[e.name.text] }
	if slices.ContainsFunc(candidates, isDeclared) {
		candidates = slices.DeleteFunc(candidates, func(e *expr) bool { return !isDeclared(e) })
	}
	if len(candidates) == 0 {
		t.at.fail("%s names no term: write it as in prox_{step g}(x), and declare g in convex", t.typed)
	}
	term = candidates[len(candidates)-1]
	if term == scaled {
		return term, nil
	}
	isFactor, divides := false, map[*expr]bool{}
	scaled.walk(func(e *expr) bool {
		if divides[e] {
			return false
		}
		isFactor = isFactor || e == term
		if e.operator == "/" {
			divides[e.args[1]] = true
		}
		if e.operator == ambiguousProduct && e.args[1] == term { // 1/L g
			e.operator = impliedProduct
		}
		return e.operator == "*" || e.operator == "/" || e.operator == impliedProduct
	})
	if !isFactor {
		t.at.fail("the subscript of %s must be a multiple of one term, as in prox_{step g}(x)", t.typed)
	}
	named := *term
	*term = expr{at: term.at, number: big.NewRat(1, 1)}
	return &named, scaled
}

// inverse reads (I + γA)⁻¹(v), after its opening bracket.
func (p *parser) inverse(opening *token) *expr {
	const shape = "a resolvent as (I + step*A)^{-1}(x)"
	p.take()
	p.expect("+", shape)
	scaled := p.product()
	p.expect(")", shape)
	exponent, end := p.tokens.script(0)
	if exponent.joined() != "-1" {
		p.peek().at.fail("expected the exponent -1 but found %v: write %s", p.peek(), shape)
	}
	p.tokens = p.tokens[end:]
	return p.subscripted(opening, "resolvent", []*expr{scaled})
}

// proximalStep reads PEPit's x, g, _ = proximal_step(v, f, step), whose second result is the
// subgradient (v − x)/step. Its third is a value of f, which a method cannot use.
func (p *parser) proximalStep(a assignment) assignment {
	const shape = "x, _, _ = " + proximalStep + "(v, g, step)"
	t, before := p.take(), p.tokens
	arguments := func() []*expr { // each use has names of its own
		p.tokens = before.copied()
		return p.arguments(shape)
	}
	prox := func(args []*expr) *expr { return call(t, "prox", args[1], args[2], args[0]) }
	args := arguments()
	if len(args) != 3 || len(a.targets) != 3 || p.isRead[a.targets[2].text] {
		t.at.fail("%s takes three arguments, and gives three results of which the last cannot be used: write %s", proximalStep, shape)
	}
	a.targets, a.values = a.targets[:2], []*expr{prox(args)}
	if !p.isRead[a.targets[1].text] {
		a.targets = a.targets[:1]
		return a
	}
	again := arguments()
	a.values = append(a.values, binary(t.at, "/", binary(t.at, "-", again[0], prox(arguments())), again[2]))
	return a
}

func (ts tokens) copied() tokens {
	copies := make(tokens, len(ts))
	for i, t := range ts {
		copies[i] = new(token)
		*copies[i] = *t
	}
	return copies
}
