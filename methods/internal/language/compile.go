package language

import (
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// row holds the weights of a vector on the inputs of a block, and then on the results of
// its calls. It may end early.
type row []ref

func unit(i int) row { return append(make(row, i, i+1), one) }

func (r row) at(i int) ref {
	if i < len(r) {
		return r[i]
	}
	return zero
}

// block is a linear map with calls: the start, the body, the output or a form. The
// result of a direct call is its answer, and that of a prox is its point.
type block struct {
	inputs int
	calls  []oracleCall
	rows   []row
	// points and answered are the calls' points and the rows, with every result
	// replaced by answers, as a lure.Pass has them.
	points, answered []row
}

type oracleCall struct {
	term     int
	direct   bool
	step     ref
	argument row
	typed    *expr // the argument
	at       position
}

// slot is a vector that a run carries from pass to pass.
type slot struct {
	name    string
	at      position // its assignment
	started *name    // nil if it has no start line
	state   bool     // the body reads it
}

type term struct {
	// The term with 1 for each constant that is not typed as inf, which says how it can be called.
	lure.Term
	classes []membership
	at      position
}

type membership struct {
	class     string
	constants []ref
}

type parameter struct {
	parameterLine
	self, low, high ref
}

type scalarState struct {
	first, next ref
	at          position
}

// Program is a text that has been checked and compiled. It never changes.
type Program struct {
	syntax     *syntax
	letter     string // that counts the passes
	firstPass  int    // its value in the first
	operations []operation
	terms      []term
	parameters []parameter
	// The states come first among the slots, and order counts those that the body assigns.
	slots        []slot
	order        int
	scalarStates []scalarState
	// The start reads the slots that have no start line, and then x₀.
	start, body, output block
	outputAt            position
	reported            *expr
	outputAhead         bool // its scalars are those of the next pass
	given, measure      *form
	limit               ref    // of given
	varies              string // why the method varies in time, if it does

	named    map[string]value // at the end of the body
	supplied func(k int) float64
}

// Parse checks and compiles a text. An error gives the line and the column.
func Parse(text string) (p *Program, err error) {
	defer catch(&err)
	if len(text) > MaxText {
		position{1, 1}.fail("the text has %d bytes: the limit is %d", len(text), MaxText)
	}
	s := parse(PlainLines(text))
	s.removeIndices()
	p = &Program{syntax: s, letter: s.counter.letter, firstPass: s.counter.first}
	c := &compiler{names: checkNames(s), scalars: newScalars(), program: p, values: map[string]value{}}
	c.compileDeclarations()
	c.chooseSlots()
	c.compileStart()
	c.compileGiven()
	c.compileBody()
	c.compileOutput()
	c.compileMeasure()
	c.checkEffects(p.reported)
	p.operations = c.list
	return p, nil
}

// section is a kind of line, as messages name it.
type section string

const (
	inDeclaration section = "a parameter or a class"
	inStart       section = "a start"
	inGiven       section = "given"
	inBody        section = "the body"
	inOutput      section = "the output"
	inMeasure     section = "the measure"
)

type compiler struct {
	*names
	*scalars
	program *Program
	section section
	block   *block
	values  map[string]value
}

func (c *compiler) compileDeclarations() {
	c.section = inDeclaration
	at := c.body[0].targets[0].at
	leaf := func(code opcode) ref { return c.intern(operands{code: code}, at) }
	for text, r := range map[string]ref{
		"m": leaf(opM), "L": leaf(opL), "k": leaf(opPass), "N": leaf(opHorizon),
		"pi": c.number(new(big.Rat).SetFloat64(math.Pi), at), "inf": c.number(nil, at),
	} {
		c.values[text] = value{scalar: r}
	}
	for i, line := range c.parameters {
		p := parameter{parameterLine: line, self: c.intern(operands{code: opParameter, a: c.scalar(line.value, "a parameter"), index: i}, line.name.at)}
		if line.low != nil {
			p.low, p.high = c.scalar(line.low, "a range"), c.scalar(line.high, "a range")
		}
		c.values[line.name.text], c.program.parameters = value{scalar: p.self}, append(c.program.parameters, p)
	}
	for _, line := range c.terms {
		c.program.terms = append(c.program.terms, c.compileTerm(line))
	}
}

// chooseSlots lists the states, the vectors that the body reads but never assigns, and
// those that only the other lines read.
func (c *compiler) chooseSlots() {
	p := c.program
	add := func(n *name, state bool) {
		if !c.vectors[n.text] || n.text == solution || p.slot(n.text) >= 0 {
			return
		}
		if p.slots = append(p.slots, slot{n.text, n.at, c.started[n.text], state}); len(p.slots) > maxSlots {
			n.at.fail("too many vectors are kept from pass to pass: the limit is %d", maxSlots)
		}
	}
	for _, n := range c.states {
		add(n, true)
	}
	p.order = len(p.slots)
	eachName(c.body, func(n *name, _ bool) {
		if c.carried[n.text] == n {
			add(n, true)
		}
	})
	eachRead(c.output, func(n *name) { add(n, false) })
	eachRead(&expr{args: []*expr{c.given, c.measure}}, func(n *name) {
		if n.text != startPoint { // a form has it as an input
			add(n, false)
		}
	})
}

// begin starts a block, in which the only vectors are the slots that pass the test.
func (c *compiler) begin(in section, b *block, has func(slot) bool, others ...string) {
	c.section, c.block, b.inputs = in, b, len(c.program.slots)+len(others)
	maps.DeleteFunc(c.values, func(_ string, v value) bool { return v.kind == vectorValue })
	for i, s := range c.program.slots {
		if has(s) {
			c.values[s.name] = value{kind: vectorValue, vector: unit(i)}
		}
	}
	for i, text := range others {
		c.values[text] = value{kind: vectorValue, vector: unit(len(c.program.slots) + i)}
	}
}

// run compiles assignments, and makes the slots' last values the block's rows.
func (c *compiler) run(statements []assignment) {
	for _, a := range statements {
		results := slice.Map(a.values, c.compile)
		for i, target := range a.targets {
			c.values[target.text] = c.fit(target, results[i])
		}
	}
	for _, s := range c.program.slots {
		c.block.rows = append(c.block.rows, c.values[s.name].vector)
	}
	c.finish()
}

// fit checks that a name is always a scalar or always a vector.
func (c *compiler) fit(target *name, v value) value {
	switch {
	case !c.vectors[target.text] && v.kind == vectorValue:
		target.at.fail("%s is a scalar elsewhere, and is given a vector here: use two names", target.typed)
	case c.vectors[target.text] && v.kind == scalarValue && v.scalar != zero && c.section == inStart:
		target.at.fail("%s starts as a scalar, but a vector is assigned to it: a vector starts from x0 or 0, as in start %[1]s = x0", target.typed)
	case c.vectors[target.text] && v.kind == scalarValue && v.scalar != zero:
		target.at.fail("%s is a vector elsewhere, and is given a scalar here: use two names", target.typed)
	case c.vectors[target.text]:
		v.kind = vectorValue
	}
	return v
}

// finish restates the block in answers: a prox's point is its argument less step·u.
func (c *compiler) finish() {
	b := c.block
	inAnswers := func(r row, at position) row {
		sum := slices.Clone(r[:min(len(r), b.inputs)])
		for i, call := range b.calls[:len(b.points)] {
			result := b.points[i]
			if call.direct {
				result = unit(b.inputs + i)
			}
			sum = c.combine(opAdd, sum, c.scale(opMul, result, r.at(b.inputs+i), at), at)
		}
		return sum
	}
	for i, call := range b.calls {
		b.points = append(b.points, c.combine(opSub, inAnswers(call.argument, call.at), c.scale(opMul, unit(b.inputs+i), call.step, call.at), call.at))
	}
	for _, r := range b.rows {
		b.answered = append(b.answered, inAnswers(r, c.end))
	}
}

func (c *compiler) compileStart() {
	p := c.program
	c.begin(inStart, &p.start, func(s slot) bool { return s.state && s.started == nil }, startPoint)
	c.run(c.starts)
}

func (c *compiler) compileBody() {
	p := c.program
	c.begin(inBody, &p.body, func(slot) bool { return true })
	var changing []*name
	eachName(c.body, func(n *name, _ bool) {
		if c.carried[n.text] == n && !c.vectors[n.text] && c.assigned[n.text] != nil {
			p.scalarStates, changing = append(p.scalarStates, scalarState{first: c.values[n.text].scalar, at: c.assigned[n.text].at}), append(changing, n)
			c.values[n.text] = value{scalar: c.intern(operands{code: opState, index: len(changing) - 1}, n.at)}
		}
	})
	c.run(c.body)
	p.named = maps.Clone(c.values)
	for i, n := range changing {
		p.scalarStates[i].next = c.values[n.text].scalar
	}
	for i, t := range p.terms {
		if !slices.ContainsFunc(p.body.calls, func(call oracleCall) bool { return call.term == i }) {
			t.at.fail("the body never calls %s, so it cannot find a solution: call each term, or remove it", t.Name)
		}
	}
	used := p.reached(c.list, nil, p.body.scalars())
	for r, o := range c.list {
		switch {
		case !used[r] || p.varies != "":
		case o.code == opPass:
			p.varies = p.letter
		case o.code == opHorizon:
			p.varies = "N"
		case o.code == opState:
			p.varies = "the scalar state " + changing[o.index].typed
		}
	}
	if i := slices.IndexFunc(p.slots[p.order:], func(s slot) bool { return s.state }); i >= 0 && p.varies == "" {
		p.varies = p.slots[p.order+i].name
	}
}

// scalars returns all that the block's passes hold.
func (b *block) scalars() []ref {
	all := slices.Concat(slices.Concat(b.rows, b.points)...)
	for _, call := range b.calls {
		all = append(append(all, call.step), call.argument...)
	}
	return all
}

// reached marks the operations on which some scalars depend, from pass to pass. A
// parameter for which set is true does not depend on its default.
func (p *Program) reached(list []operation, set func(parameter int) bool, roots []ref) []bool {
	used := make([]bool, len(list))
	for pending := slices.Clone(roots); len(pending) > 0; {
		r := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if used[r] {
			continue
		}
		switch o := list[r]; {
		case o.code == opState:
			pending = append(pending, p.scalarStates[o.index].first, p.scalarStates[o.index].next)
		case o.code != opParameter || set == nil || !set(o.index):
			pending = append(pending, o.a, o.b)
		}
		used[r] = true
	}
	return used
}
