package language

import (
	"cmp"
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

var scalarFunctions = map[string]opcode{
	"sqrt": opSqrt, "exp": opExp, "log": opLog, "abs": opAbs, "floor": opFloor, "cos": opCos, "sin": opSin,
	"min": opMin, "max": opMax, "mod": opMod,
}

// callShapes shows how each function of vectors is called.
var callShapes = map[string]string{
	"grad": "grad(f, x)", "prox": "prox(g, step, x)", "project": "project(C, x)", "resolvent": "resolvent(A, step, x)",
	"norm": "norm(v)", "dot": "dot(u, v)", "gap": "gap(x)",
}

func isFunction(text string) bool {
	_, scalar := scalarFunctions[text]
	return scalar || callShapes[text] != ""
}

// namesTerm reports whether e is a call whose first argument stands for a term.
func namesTerm(e *expr) bool {
	return e.operator == "call" && len(e.args) > 1 && e.args[0].isVariable() &&
		slices.Contains([]string{"grad", "prox", "project", "resolvent"}, e.name.text)
}

func (c *compiler) call(e *expr) value {
	function := e.name.text
	if code, ok := scalarFunctions[function]; ok {
		return value{scalar: c.scalarCall(code, e)}
	}
	switch {
	case !isFunction(function) && !c.isTerm(function):
		c.failUnknownFunction(e.name)
	case function == "norm" || function == "dot" || function == "gap":
		return c.formCall(e)
	case c.inForm() && len(e.args) == 1 && c.kindOf(function) == lure.FunctionTerm:
		term, _ := c.termOf(e)
		return c.gapAt(c.argument(e, 0), &term, e.at)
	case c.section == inDeclaration:
		e.at.fail("%s is a scalar, so it cannot call a term: use a start line", c.section)
	}
	return value{kind: vectorValue, vector: c.oracle(e)}
}

func (c *compiler) failUnknownFunction(n *name) {
	functions := slices.Concat(slices.Sorted(maps.Keys(callShapes)), slices.Sorted(maps.Keys(scalarFunctions)))
	lower := strings.ToLower(n.text)
	hint := input.DidYouMean(n.text, functions)
	for _, guess := range [][2]string{{"grad", "grad"}, {"nabla", "grad"}, {"df", "grad"}, {"f'", "grad"}, {"prox", "prox"}, {"proj", "project"}} {
		if strings.HasPrefix(lower, guess[0]) {
			hint = " (did you mean " + callShapes[guess[1]] + "?)"
		}
	}
	if strings.HasPrefix(n.typed, `\`) && hint == "" && !slices.Contains(greek, stem(lower)) && !strings.Contains(n.typed, "{") {
		failMacro(n)
	}
	if hint == "" || len(n.text) == 1 {
		n.at.fail("%s is neither a function nor a term: declare an operator as in %[1]s in monotone(m) & lipschitz(L), or a factor as in param %[1]s = 0.5", n.typed)
	}
	n.at.fail("%s is neither a function nor a term%s: the functions are %s", n.typed, hint, strings.Join(functions, ", "))
}

func (c *compiler) scalarCall(code opcode, e *expr) ref {
	switch count := len(e.args); {
	case code < opAdd && count != 1:
		e.at.fail("%s takes one argument, and has %d: write %[1]s(a), and decimals with a point", e.name.text, count)
	case code >= opAdd && count < 2, code == opMod && count > 2:
		e.at.fail("%s takes two arguments, and has %d: write %[1]s(a, b)", e.name.text, count)
	}
	what := "the argument of " + e.name.text
	result := c.scalar(e.args[0], what)
	if len(e.args) == 1 {
		return c.apply(code, result, zero, e.at)
	}
	for _, arg := range e.args[1:] {
		result = c.apply(code, result, c.scalar(arg, what), e.at)
	}
	return result
}

// kindOf returns the kind of the term of that name, if there is one.
func (c *compiler) kindOf(text string) lure.TermKind {
	if i := slices.IndexFunc(c.program.terms, func(t term) bool { return t.Name == text }); i >= 0 {
		return c.program.terms[i].Kind
	}
	return ""
}

// callOf shows how a term is called.
func (c *compiler) callOf(text string) string {
	i := slices.IndexFunc(c.program.terms, func(t term) bool { return t.Name == text })
	if i < 0 {
		return "the body"
	}
	switch t := c.program.terms[i]; {
	case t.Kind == lure.SetTerm:
		return "project(" + text + ", x)"
	case t.Kind == lure.FunctionTerm && !t.SingleValued():
		return "prox(" + text + ", step, x)"
	case t.Kind == lure.FunctionTerm:
		return "grad(" + text + ", x)"
	case !t.SingleValued():
		return "resolvent(" + text + ", step, x)"
	}
	return text + "(x)"
}

// termOf returns the term that a call is of, and its other arguments.
func (c *compiler) termOf(e *expr) (index int, args []*expr) {
	function, terms := e.name.text, c.program.terms
	find := func(text string) int { return slices.IndexFunc(terms, func(t term) bool { return t.Name == text }) }
	switch {
	case c.isTerm(function):
		return find(function), e.args
	case namesTerm(e) && c.isTerm(e.args[0].name.text):
		return find(e.args[0].name.text), e.args[1:]
	case function == "grad" && len(e.args) == 1 && len(terms) == 1:
		return 0, e.args
	case function == "grad" && len(e.args) == 1:
		e.at.fail("there are %d terms, so grad must name one: write grad(%s, x)", len(terms), terms[0].Name)
	case namesTerm(e) && !c.known(e.args[0].name.text):
		class := map[string]string{"grad": "F(m, L)", "prox": "convex", "project": "sets", "resolvent": "monotone"}[function]
		e.args[0].at.fail("%s is not a term: declare it as in %[1]s in %s, and give each other term its line too", e.args[0].name.typed, class)
	}
	panic(e.at.mistake("the first argument of %s must name a term: write %s", function, callShapes[function]))
}

// oracle compiles a call of a term. The same call, typed again, is made once.
func (c *compiler) oracle(e *expr) row {
	index, args := c.termOf(e)
	function, t, b := e.name.text, c.program.terms[index], c.block
	call, count := oracleCall{term: index, at: e.at}, 1
	var fits bool
	switch function {
	case "grad": // PEPit writes A.gradient(x) for the value of an operator
		call.direct, fits = true, t.Kind == lure.FunctionTerm || t.Kind == lure.SetTerm || e.eitherOrder
	case "project":
		call.step, fits = one, t.Kind == lure.SetTerm
	case "prox", "resolvent":
		count, fits = 2, t.Kind != lure.MapTerm
	default:
		call.direct, fits = true, t.Kind == lure.OperatorTerm || t.Kind == lure.MapTerm
		if !fits {
			e.at.fail("a method cannot use the values of %s: call it as in %s, and write gap(x) in given and measure", t.Name, c.callOf(t.Name))
		}
	}
	if !fits {
		e.at.fail("%s does not apply to %s, whose kind is %s: call it as in %s", function, t.Name, t.Kind, c.callOf(t.Name))
	}
	if len(args) != count {
		e.at.fail("%s has %d arguments: write %s", function, len(e.args), cmp.Or(callShapes[function], function+"(x)"))
	}
	if count == 2 {
		if e.eitherOrder && c.isVector(args[0]) {
			args[0], args[1] = args[1], args[0]
		}
		if c.isVector(args[0]) {
			args[0].start().fail("the step must be a scalar, and this is a vector: write %s", callShapes[function])
		}
		call.step = c.scalar(args[0], "the step")
	}
	call.argument, call.typed = c.vector(args[count-1], "the point of a call").trimmed(), args[count-1]
	if call.direct && !t.SingleValued() && !c.atSolution(call) {
		e.at.fail("%s", notSingleValued(t))
	}
	i := slices.IndexFunc(b.calls, func(other oracleCall) bool {
		return other.term == index && other.direct == call.direct && other.step == call.step && slices.Equal(other.argument, call.argument)
	})
	if i < 0 {
		i, b.calls = len(b.calls), append(b.calls, call)
		if i == lure.MaxCalls {
			e.at.fail("%s makes too many calls: the limit is %d", c.section, lure.MaxCalls)
		}
	}
	if t.Kind == lure.MapTerm { // its answer is y − T(y)
		return c.combine(opSub, call.argument, unit(b.inputs+i), e.at)
	}
	return unit(b.inputs + i)
}

func (c *compiler) atSolution(call oracleCall) bool {
	star, ok := c.values[solution]
	return ok && slices.Equal(call.argument, star.vector)
}

func notSingleValued(t term) string {
	switch t.Kind {
	case lure.SetTerm:
		return t.Name + " is a set, which is not smooth, so it has no gradient: use project(" + t.Name + ", x)"
	case lure.FunctionTerm:
		return t.Name + " is not smooth, so it has no gradient: use prox(" + t.Name + ", step, x), or declare it in F(m, L)"
	}
	return t.Name + " may have many values at a point, or none: use resolvent(" + t.Name + ", step, x), or declare it lipschitz(L) or cocoercive(beta)"
}

func (c *compiler) compileTerm(line termLine) term {
	t := term{at: line.name.at}
	shape := func(r ref) *big.Rat {
		if r == c.values["inf"].scalar {
			return nil
		}
		return big.NewRat(1, 1)
	}
	var err error
	for _, e := range line.classes {
		t.classes = append(t.classes, membership{e.name.text, slice.Map(e.args, func(arg *expr) ref { return c.scalar(arg, "the constant of a class") })})
	}
	if t.Term, err = t.with(line.name.text, shape); err != nil {
		line.classes[0].at.fail("%v", err)
	}
	return t
}

// with returns the term at some values of its constants.
func (t term) with(name string, value func(ref) *big.Rat) (lure.Term, error) {
	return lure.NewTerm(name, slice.Map(t.classes, func(in membership) lure.Membership {
		return lure.Membership{Class: in.class, Constants: slice.Map(in.constants, value)}
	})...)
}
