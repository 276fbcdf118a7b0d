package language

import (
	"cmp"
	"math/big"
	"slices"
)

// expr is a number, a name, a call of a name, or an operator with its operands.
type expr struct {
	at       position
	number   *big.Rat
	name     *name
	operator string // + - * / ^, "neg", "call", or one of the products below
	args     []*expr
	from, to int32 // its bytes in the text, if it is the whole of an argument or a line
	// eitherOrder says that a prox may have its step before or after its point.
	eitherOrder bool
	// The compiler notes the value of a scalar here.
	isScalar bool
	scalar   ref
}

// The products that are typed with no sign, as in 2L and β(x − y). One is ambiguous if its
// left factor ends in a quotient, a power or a root, as in 1/2L.
const (
	impliedProduct   = "implied"
	ambiguousProduct = "ambiguous"
)

func variable(n *name) *expr { return &expr{at: n.at, name: n} }

func binary(at position, operator string, left, right *expr) *expr {
	return &expr{at: at, operator: operator, args: []*expr{left, right}}
}

func call(t *token, function string, args ...*expr) *expr {
	return &expr{at: t.at, name: t.respelt(nameToken, function), operator: "call", args: args}
}

func (e *expr) isVariable() bool { return e.name != nil && e.operator == "" }

func (e *expr) isBinary() bool { return len(e.args) == 2 && e.operator != "call" && e.operator != "" }

func (e *expr) isCall(functions ...string) bool {
	return e.operator == "call" && slices.Contains(functions, e.name.text)
}

// start returns where an expression begins.
func (e *expr) start() position {
	for e.isBinary() {
		e = e.args[0]
	}
	return e.at
}

// walk visits e, which may be nil, and from left to right what is below each node for which visit
// returns true. The term of a call is left out. A long sum is a deep tree, so this does not recurse.
func (e *expr) walk(visit func(*expr) bool) {
	var room [16]*expr
	for pending := append(room[:0], e); len(pending) > 0; {
		e, pending = pending[len(pending)-1], pending[:len(pending)-1]
		if e == nil || !visit(e) {
			continue
		}
		for i, arg := range slices.Backward(e.args) {
			if i > 0 || !namesTerm(e) {
				pending = append(pending, arg)
			}
		}
	}
}

// eachRead visits the variables of an expression.
func eachRead(e *expr, visit func(*name)) {
	e.walk(func(e *expr) bool {
		if e.isVariable() {
			visit(e.name)
		}
		return true
	})
}

type assignment struct {
	targets []*name
	values  []*expr
	from    int32 // its first byte
	implied bool  // it hands on an entry of a sequence, and was not typed
}

func valuesOf(statements []assignment) (values []*expr) {
	for _, a := range statements {
		values = append(values, a.values...)
	}
	return values
}

// eachName visits the variables of some statements in the order in which they are run.
func eachName(statements []assignment, visit func(n *name, assigned bool)) {
	for _, a := range statements {
		for _, value := range a.values {
			eachRead(value, func(n *name) { visit(n, false) })
		}
		for _, target := range a.targets {
			visit(target, true)
		}
	}
}

type termLine struct {
	name    *name
	classes []*expr
}

type parameterLine struct {
	name             *name
	value, low, high *expr
}

// syntax is a text, sorted by the kind of line.
type syntax struct {
	*source
	terms                         []termLine
	parameters                    []parameterLine
	starts, body                  []assignment
	output, given, limit, measure *expr
	end                           position
	givesValue, isRead            map[string]bool   // the names that some line assigns or declares, and reads
	unread                        []string          // the names whose lack of effect has been reported
	labels                        map[string]string // how the user writes each name that is assigned
	entries                       map[string]entry  // the plain names that stand for entries of sequences
}

// afterStart returns the expressions of the given, output and measure lines, some of which may be nil.
func (s *syntax) afterStart() []*expr { return []*expr{s.given, s.limit, s.output, s.measure} }

// label returns a name as the user writes it.
func (s *syntax) label(text string) string { return cmp.Or(s.labels[text], text) }

// typed returns an argument or a line as it stands in the text.
func (s *syntax) typed(e *expr) string { return s.quote(e.from, e.to) }

// vectorNames follows the calls and x₀ through the assignments. What they never reach
// is a scalar. That lets "start v = 0" mean the zero vector where v sums gradients.
func (s *syntax) vectorNames() map[string]bool {
	const calls = "" // stands for the result of any call
	readers := map[string][]string{}
	for _, a := range slices.Concat(s.starts, s.body) {
		for i, target := range a.targets {
			eachSource(a.values[i], func(text string) {
				if list := readers[text]; len(list) == 0 || list[len(list)-1] != target.text {
					readers[text] = append(list, target.text)
				}
			})
		}
	}
	vectors := map[string]bool{}
	for pending := []string{calls, startPoint, solution}; len(pending) > 0; pending = pending[1:] {
		if text := pending[0]; !vectors[text] {
			vectors[text], pending = true, append(pending, readers[text]...)
		}
	}
	return vectors
}

// eachSource visits the variables outside the calls of an expression, and "" for each call that yields no scalar.
func eachSource(e *expr, visit func(text string)) {
	e.walk(func(e *expr) bool {
		if e.isVariable() {
			visit(e.name.text)
		} else if e.operator == "call" {
			if _, scalar := scalarFunctions[e.name.text]; !scalar { // an unknown function is reported when it is compiled
				visit("")
			}
		}
		return e.operator != "call"
	})
}
