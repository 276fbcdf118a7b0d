package language

import (
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/input"
)

type parser struct {
	*syntax
	tokens tokens // the rest of the statement, with its end
	last   *token // that was taken
	depth  int
	inNorm bool
	// A bracket after a variable is a product, and after any other name a call.
	variables, declaredTerms map[string]bool
	isParameter              map[string]bool
}

func parse(text string) *syntax {
	s := &syntax{
		source: read(text), end: position{1, 1},
		givesValue: map[string]bool{}, isRead: map[string]bool{}, labels: map[string]string{}, entries: map[string]entry{},
	}
	p := &parser{syntax: s, variables: map[string]bool{}, declaredTerms: map[string]bool{}, isParameter: map[string]bool{}}
	s.eachName(p.note)
	for i, statement := range s.statements {
		statement = append(statement, &token{at: s.ends[i]})
		p.tokens, s.end = statement, s.ends[i]
		p.statement()
		p.endOfStatement()
	}
	s.statements, s.ends = nil, nil
	return s
}

// note records how a name is used, before any line is parsed.
func (p *parser) note(n *name) {
	switch n.role {
	case noRole:
		p.isRead[n.text] = true
		return
	case termName:
		p.declaredTerms[n.text] = true
	default:
		p.variables[n.text] = true
		p.isParameter[n.text] = p.isParameter[n.text] || n.role == parameterName
	}
	p.givesValue[n.text] = true
	if letter := stem(n.typed); letter != n.text && plainName(letter) == n.text {
		p.labels[n.text] = letter
	}
}

func (p *parser) isVariable(text string) bool {
	return p.variables[text] && !p.declaredTerms[text] || slices.Contains(builtInScalars, text)
}

func (p *parser) peek() *token { return p.tokens[0] }

// take returns the next token. It does not pass the end of a statement.
func (p *parser) take() *token {
	t := p.peek()
	if t.kind != endToken {
		p.tokens, p.last = p.tokens[1:], t
	}
	return t
}

func (p *parser) accept(symbol string) bool {
	found := p.peek().is(symbol)
	if found {
		p.take()
	}
	return found
}

func (p *parser) expect(symbol, shape string) {
	if !p.accept(symbol) {
		p.refuseStray()
		p.peek().at.fail("expected %q but found %v: write %s", symbol, p.peek(), shape)
	}
}

// refuseStray fails if the next token has a meaning only in other places.
func (p *parser) refuseStray() {
	if t := p.peek(); t.kind == symbolToken && strays[t.text] != "" {
		failStray(t.at, t.text)
	}
}

func (p *parser) endOfStatement() {
	p.refuseStray()
	switch t := p.peek(); {
	case t.kind == endToken:
	case t.is("="):
		t.at.fail(`a second "=" in one statement: finish the one before, and put each on a line of its own or after ";"`)
	case t.is("{"):
		t.at.fail("braces after a name hold only an index, as in x_{k+1}: write a product with *")
	case t.is(")", "]", "}"):
		t.at.fail("%v closes nothing: remove it, or open it", t)
	default:
		t.at.fail(`%v is not expected here: put an operator before it, or begin a new statement on a new line or after ";"`, t)
	}
}

var controlWords = []string{"while", "if", "else", "def", "function", "end", "import", "repeat"}

func (p *parser) statement() {
	first, second := p.peek(), p.tokens.at(1)
	switch assigns := second.is(",") || strings.HasSuffix(second.text, "="); {
	case first.kind != nameToken:
		p.refuseStray()
		first.at.fail("a statement cannot begin with %v: write NAME = VALUE, as in x = x - grad(x)/L", first)
	case assigns:
		p.body = append(p.body, p.assignment()...)
	case first.text == "param":
		p.take()
		p.parameter()
	case first.text == "start":
		p.take()
		p.starts = append(p.starts, p.assignment()...)
	case first.text == "output":
		p.once(&p.output)
	case first.text == "measure":
		p.once(&p.measure)
	case first.text == "given":
		p.once(&p.given)
		p.expect("<=", "given FORM <= 1, as in given gap(x) <= 1")
		p.limit = p.sum()
	case second.isName("in"):
		p.term()
	case first.text == "return":
		first.at.fail("return is not part of the language: name the reported point with output, as in output x")
	case first.isName(controlWords...):
		first.at.fail("%s is not part of the language: write only the body of the loop, in which k counts the passes", first.text)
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
	*line = p.sum()
}

func (p *parser) target() *name {
	t := p.take()
	switch {
	case t.kind != nameToken:
		t.at.fail("expected a name but found %v: write NAME = VALUE", t)
	case t.isName(keywords...):
		t.at.fail(`%s is a keyword, so it cannot be a name: write its line with no "=" after it, or choose another name`, t.text)
	}
	return t
}

// assignment returns one statement, or for a chain such as y = x = x0 one for each name.
func (p *parser) assignment() []assignment {
	a := assignment{targets: []*name{p.target()}, from: p.last.from}
	for p.accept(",") {
		a.targets = append(a.targets, p.target())
	}
	copyOf := func(n *name) *expr { read := *n; return variable(&read) }
	if !p.peek().assigns() {
		p.refuseStray()
	}
	sign, single := p.take(), len(a.targets) == 1
	switch {
	case single && sign.assigns() && !sign.is("="):
		a.values = []*expr{binary(sign.at, sign.text[:1], copyOf(a.targets[0]), p.sum())}
		return []assignment{a}
	case sign.is("(", "{", "[", "^"):
		sign.at.fail("%v cannot follow a name that is assigned: write x = …, or with an index x_{k+1} = … or x[k+1] = …", sign)
	case !sign.is("="):
		sign.at.fail(`expected "=" after %s but found %v: write NAME = VALUE, as in x = x - grad(x)/L`, a.targets[len(a.targets)-1].typed, sign)
	case single && p.peek().role != noRole && p.tokens.at(1).is("="):
		defer p.deeper()()
		a.values = []*expr{copyOf(p.peek())}
		rest := p.assignment()
		a.from = rest[0].from
		return append(rest, a)
	case p.peek().isName(proximalStep) && !p.variables[proximalStep]:
		return []assignment{p.proximalStep(a)}
	case len(a.targets) == 2 && p.tokens.at(1).is(".") && p.tokens.at(2).isName("oracle"): // PEPit's gradient and value
		if p.isRead[a.targets[1].text] {
			a.targets[1].at.fail("a method cannot use the value of a function: name it _, and write gap(x) in given and measure")
		}
		a.targets, p.tokens[2].text = a.targets[:1], "gradient"
	}
	if a.values = p.list(); len(a.values) != len(a.targets) {
		if p.peek().is("=") {
			p.endOfStatement()
		}
		sign.at.fail("the left has %d and the right has %d entries: give one value for each name, and write decimals with a point", len(a.targets), len(a.values))
	}
	return []assignment{a}
}

func (p *parser) parameter() {
	const shape = "param NAME = VALUE, or param NAME = VALUE in [LOW, HIGH]"
	line := parameterLine{name: p.target()}
	p.expect("=", shape)
	line.value = p.sum()
	if p.peek().isName("in") {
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
	for more := p.take().isName("in"); more; more = p.accept("&") {
		t := p.take()
		if t.kind != nameToken {
			t.at.fail("expected a class but found %v: write a term as f in F(m, L), and a range as param NAME = VALUE in [LOW, HIGH]", t)
		}
		class := &expr{at: t.at, name: t, operator: "call"}
		if p.peek().is("(") {
			class.args = p.bracketed(p.take(), ")")
		}
		line.classes = append(line.classes, class)
	}
	p.terms = append(p.terms, line)
}
