package language

import (
	"math/big"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/input"
)

// name is one occurrence of a name.
type name struct {
	token
	called bool // a bracket follows it
}

// expr is a number, a name, a call of a name, or an operator with its operands.
type expr struct {
	at       position
	number   *big.Rat
	name     *name
	operator string // + - * / ^, "neg", "call", or one of the products below
	args     []*expr
}

// The products that are typed with no sign, as in 2L and β(x − y). One is ambiguous if its
// left factor ends in a quotient, a power or a root, as in 1/2L.
const (
	impliedProduct   = "implied"
	ambiguousProduct = "ambiguous"
)

// walk visits e and all below it, from left to right.
func (e *expr) walk(visit func(*expr)) {
	visit(e)
	for _, arg := range e.args {
		arg.walk(visit)
	}
}

func (e *expr) isVariable() bool { return e.name != nil && e.operator == "" }

type assignment struct {
	targets []*name
	values  []*expr
}

type termLine struct {
	name    *name
	classes []*expr
}

type parameterLine struct {
	name             *name
	value, low, high *expr
	from, to         int // the bytes of the value
}

// syntax is a text, sorted by the kind of line.
type syntax struct {
	terms                         []termLine
	parameters                    []parameterLine
	starts, body                  []assignment
	output, given, limit, measure *expr
	typed                         map[*expr]string // the text of those four
	end                           position
}

type parser struct {
	syntax
	tokens    []token
	next      int
	depth     int
	inNorm    bool
	variables map[string]bool
}

func parse(text string) *syntax {
	p := &parser{tokens: lex(text), variables: map[string]bool{}}
	p.end, p.typed = position{1, 1}, map[*expr]string{}
	// A bracket after a variable is a product, and after any other name a call.
	left := true
	for _, t := range p.tokens {
		if left && t.kind == nameToken {
			p.variables[t.text] = true
		}
		left = t.kind == endToken || left && !strings.HasSuffix(t.text, "=") && !t.isIn() && !slices.Contains([]string{"output", "given", "measure"}, t.text)
	}
	for i, t := range p.tokens {
		if t.isIn() && i > 0 && (i == 1 || p.tokens[i-2].kind == endToken) {
			delete(p.variables, p.tokens[i-1].text)
		}
	}
	p.tokens = splitProducts(p.tokens, p.isVariable)
	for p.next < len(p.tokens) {
		p.statement()
		p.endOfStatement()
	}
	return &p.syntax
}

func (p *parser) isVariable(text string) bool {
	return p.variables[text] || slices.Contains(builtInScalars, text)
}

func (p *parser) peek() token { return p.tokens[p.next] }

// take returns the next token. It does not pass the end of a statement.
func (p *parser) take() token {
	t := p.peek()
	if t.kind != endToken {
		p.next++
	}
	return t
}

func (p *parser) accept(symbol string) bool {
	found := p.peek().is(symbol)
	if found {
		p.next++
	}
	return found
}

func (p *parser) expect(symbol, shape string) {
	if !p.accept(symbol) {
		p.peek().at.fail("expected %q but found %v: write %s", symbol, p.peek(), shape)
	}
}

func (p *parser) endOfStatement() {
	switch t := p.peek(); {
	case t.kind == endToken:
		p.next, p.end = p.next+1, t.at
	case t.is("="):
		t.at.fail(`a second "=" in one statement: finish the one before, and put each on a line of its own or after ";"`)
	case t.is("{"):
		t.at.fail("braces after a name hold only an index, as in x_{k+1}: write a prox as prox(g, step, x), and a product with *")
	case t.is(")") || t.is("]") || t.is("}"):
		t.at.fail("%v closes nothing: remove it, or open it", t)
	default:
		t.at.fail(`%v is not expected here: put an operator before it, or begin a new statement on a new line or after ";"`, t)
	}
}

var (
	keywords     = []string{"param", "start", "output", "given", "measure", "in"}
	controlWords = []string{"for", "while", "if", "else", "def", "function", "end", "import", "repeat"}
)

func (p *parser) statement() {
	first := p.peek()
	if first.kind != nameToken {
		first.at.fail("a statement cannot begin with %v: write NAME = VALUE, as in x = x - grad(x)/L", first)
	}
	second := p.tokens[p.next+1]
	switch assigns := second.is(",") || strings.HasSuffix(second.text, "="); {
	case assigns:
		p.body = append(p.body, p.assignment())
	case first.text == "param":
		p.take()
		p.parameter()
	case first.text == "start":
		p.take()
		p.starts = append(p.starts, p.assignment())
	case first.text == "output":
		p.once(&p.output)
	case first.text == "measure":
		p.once(&p.measure)
	case first.text == "given":
		p.once(&p.given)
		p.expect("<=", "given FORM <= 1, as in given gap(x) <= 1")
		p.limit = p.quoted()
	case second.isIn():
		p.term()
	case first.text == "return":
		first.at.fail("return is not part of the language: name the reported point with output, as in output x")
	case slices.Contains(controlWords, first.text):
		first.at.fail("%s is not part of the language: write only the body of the loop, in which k counts the passes from 0", first.text)
	case second.kind == nameToken:
		first.at.fail(`%v begins no kind of line%s: write NAME = VALUE, NAME in CLASS, or begin with param, start, output, given or measure`, first, input.DidYouMean(first.text, keywords))
	default:
		p.assignment() // it reports what is missing
	}
}

func (p *parser) once(line **expr) {
	keyword := p.take()
	if *line != nil {
		keyword.at.fail("there is a %s on line %d already: a method has one, so join them or remove one", keyword.text, (*line).at.line)
	}
	*line = p.quoted()
}

// quoted reads a sum, and keeps its text without comments or line ends.
func (p *parser) quoted() *expr {
	first := p.next
	e := p.sum()
	var text strings.Builder
	for i := first; i < p.next; i++ {
		if i > first && p.tokens[i].from > p.tokens[i-1].to {
			text.WriteByte(' ')
		}
		text.WriteString(p.tokens[i].typed)
	}
	p.typed[e] = text.String()
	return e
}

func (p *parser) target() *name {
	t := p.take()
	switch {
	case t.kind != nameToken:
		t.at.fail("expected a name but found %v: write NAME = VALUE", t)
	case slices.Contains(keywords, t.text):
		t.at.fail(`%s is a keyword, so it cannot be a name: write its line with no "=" after it, or choose another name`, t.text)
	}
	return &name{token: t}
}

func (p *parser) assignment() assignment {
	a := assignment{targets: []*name{p.target()}}
	for p.accept(",") {
		a.targets = append(a.targets, p.target())
	}
	sign := p.take()
	switch {
	case len(a.targets) == 1 && slices.ContainsFunc([]string{"+=", "-=", "*=", "/="}, sign.is):
		old := *a.targets[0]
		a.values = []*expr{{at: sign.at, operator: sign.text[:1], args: []*expr{{at: old.at, name: &old}, p.sum()}}}
		return a
	case sign.is("(") || sign.is("{") || sign.is("[") || sign.is("^"):
		sign.at.fail("%v cannot follow a name that is assigned: write x = …, or with an index x_{k+1} = … or x[k+1] = …", sign)
	case !sign.is("="):
		sign.at.fail(`expected "=" after %s but found %v: write NAME = VALUE, as in x = x - grad(x)/L`, a.targets[len(a.targets)-1].typed, sign)
	}
	if a.values = p.list(); len(a.values) != len(a.targets) {
		if p.peek().is("=") {
			p.endOfStatement()
		}
		sign.at.fail("the left has %d and the right has %d entries: give one value for each name, and write decimals with a point", len(a.targets), len(a.values))
	}
	return a
}

func (p *parser) parameter() {
	const shape = "param NAME = VALUE, or param NAME = VALUE in [LOW, HIGH], one to a line"
	line := parameterLine{name: p.target()}
	p.expect("=", shape)
	line.from = p.peek().from
	line.value = p.sum()
	line.to = p.tokens[p.next-1].to
	if p.peek().isIn() {
		p.take()
		p.expect("[", shape)
		line.low = p.sum()
		p.expect(",", shape)
		line.high = p.sum()
		p.expect("]", shape)
	}
	if p.peek().is(",") {
		p.peek().at.fail("a comma cannot follow a parameter: write decimals with a point, and %s", shape)
	}
	p.parameters = append(p.parameters, line)
}

func (p *parser) term() {
	line := termLine{name: p.target()}
	for more := p.take().isIn(); more; more = p.accept("&") {
		t := p.take()
		if t.kind != nameToken {
			t.at.fail("expected a class but found %v: write a term as f in F(m, L), and a range as param NAME = VALUE in [LOW, HIGH]", t)
		}
		class := &expr{at: t.at, name: &name{token: t}, operator: "call"}
		if p.peek().is("(") {
			class.args = p.bracketed(p.take(), ")")
		}
		line.classes = append(line.classes, class)
	}
	p.terms = append(p.terms, line)
}

func (p *parser) list() []*expr {
	items := []*expr{p.sum()}
	for p.accept(",") {
		items = append(items, p.sum())
	}
	return items
}

// bracketed reads the list after an opening bracket.
func (p *parser) bracketed(opening token, closing string) []*expr {
	outer := p.inNorm
	p.inNorm = closing == "‖"
	items := p.list()
	if !p.accept(closing) {
		opening.at.fail("this %v is not closed before %v on line %d: add %q", opening, p.peek(), p.peek().at.line, closing)
	}
	p.inNorm = outer
	return items
}

func (p *parser) sum() *expr {
	e := p.product()
	for p.peek().is("+") || p.peek().is("-") {
		sign := p.take()
		e = &expr{at: sign.at, operator: sign.text, args: []*expr{e, p.product()}}
	}
	return e
}

func (p *parser) product() *expr {
	e, open := p.factor()
	for {
		t := p.peek()
		operator := impliedProduct
		switch {
		case t.is("*") || t.is("/"):
			operator = p.take().text
			if next := p.peek(); t.is("*") && (next.kind == endToken || next.is(")") || next.is(",") || next.is("⟩") || next.is("‖") && p.inNorm) {
				t.at.fail(`a value is missing after "*": add it, or if you mean the solution, write x_star`)
			}
		case t.kind == nameToken && !t.isIn(), t.is("("), t.is("["), t.is("∇"), t.is("√"), t.is("⟨"), t.is("‖") && !p.inNorm:
			if open {
				operator = ambiguousProduct
			}
		default:
			return e
		}
		var right *expr
		right, open = p.factor()
		e, open = &expr{at: t.at, operator: operator, args: []*expr{e, right}}, open || operator == "/"
	}
}

// factor reads a signed power. It is open if a reader might take what follows for part
// of its exponent or its root.
func (p *parser) factor() (e *expr, open bool) {
	if p.depth++; p.depth > maxNesting {
		p.peek().at.fail("this is nested more than %d deep: give its parts names", maxNesting)
	}
	defer func() { p.depth-- }()
	switch t := p.peek(); {
	case p.accept("+"):
		return p.factor()
	case p.accept("-"):
		e, open = p.factor()
		return &expr{at: t.at, operator: "neg", args: []*expr{e}}, open
	case p.accept("√"):
		bracket := p.peek().is("(")
		e, _ = p.factor()
		return call(t, "sqrt", e), !bracket
	}
	e = p.primary()
	switch t := p.peek(); {
	case t.kind == exponentToken:
		return &expr{at: t.at, operator: "^", args: []*expr{e, number(p.take())}}, false
	case p.accept("^"):
		if p.peek().is("*") {
			t.at.fail(`"^*" is not part of the language: the solution is x_star`)
		}
		exponent, _ := p.factor()
		return &expr{at: t.at, operator: "^", args: []*expr{e, exponent}}, true
	}
	return e, false
}

func (p *parser) primary() *expr {
	t := p.take()
	switch {
	case t.kind == numberToken:
		return number(t)
	case t.kind == nameToken && !slices.Contains(keywords, t.text):
		n := &name{token: t, called: p.peek().is("(") || p.peek().is("[")}
		if !p.peek().is("(") || p.isVariable(t.text) && !isFunction(t.text) {
			return &expr{at: t.at, name: n}
		}
		return &expr{at: t.at, name: n, operator: "call", args: p.bracketed(p.take(), ")")}
	case t.is("∇"):
		var term []*expr
		if f := p.peek(); f.kind == nameToken {
			term = []*expr{{at: f.at, name: &name{token: p.take()}}}
		}
		opening := p.peek()
		p.expect("(", "a gradient as ∇f(y) or grad(f, y)")
		return call(t, "grad", append(term, p.bracketed(opening, ")")...)...)
	case t.is("‖"):
		return call(t, "norm", p.bracketed(t, "‖")...)
	case t.is("⟨"):
		return call(t, "dot", p.bracketed(t, "⟩")...)
	case t.is("("), t.is("["), t.is("{"):
		items := p.bracketed(t, map[string]string{"(": ")", "[": "]", "{": "}"}[t.text])
		if len(items) > 1 {
			t.at.fail("a list is not a value: write a, b = …, … with no brackets, and decimals with a point")
		}
		return items[0]
	}
	panic(t.at.mistake("expected a value but found %v: write a number, a name or a call", t))
}

func call(t token, function string, args ...*expr) *expr {
	t.text = function
	return &expr{at: t.at, name: &name{token: t, called: true}, operator: "call", args: args}
}

func number(t token) *expr {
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
