package language

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// tracer writes lines as they were read: each scalar as its value, and each vector with the number of its entry.
type tracer struct {
	*evaluator
	pass     int             // from 0, or −1 for the start
	assigned map[string]bool // so far in this pass
	inBody   map[string]bool // the names that the body assigns
	movedOn  bool            // the pass has ended
}

// Trace returns the start and the first passes of an instance as they were read, a line each.
func (p *Program) Trace(b Binding, in *Instance, passes int) (lines []string, err error) {
	t := &tracer{evaluator: p.evaluator(b), pass: -1, assigned: map[string]bool{}, inBody: map[string]bool{}}
	defer catch(&err)
	eachName(p.syntax.body, func(n *name, assigned bool) { t.inBody[n.text] = t.inBody[n.text] || assigned })
	var defaults []string
	for i, s := range p.slots {
		if s.state && s.started == nil && s.name != startPoint {
			defaults = append(defaults, t.name(s.name)+" = "+cmp.Or(map[float64]string{0: "0", 1: startPoint}[in.Rest[i]], fmt.Sprintf("%.6g*x0", in.Rest[i])))
		}
	}
	lines = labelled("start", slices.Concat(defaults, t.lines(p.syntax.starts)))
	for t.pass = 0; t.pass < passes; t.pass++ {
		if t.pass > 0 {
			t.advance()
		}
		clear(t.assigned)
		lines = append(lines, labelled(fmt.Sprint(p.letter, " = ", p.firstPass+t.pass), t.lines(p.syntax.body))...)
	}
	clear(t.assigned)
	if p.outputAhead {
		t.advance()
		t.assignUpTo(p.reported)
	} else {
		t.pass, t.assigned, t.movedOn = passes-1, t.inBody, true
	}
	return append(lines, labelled("reports", []string{t.text(p.reported)})...), nil
}

func labelled(label string, lines []string) []string {
	for i := range lines {
		lines[i], label = fmt.Sprintf("%-9s%s", label, lines[i]), ""
	}
	return lines
}

// assignUpTo marks what a pass has assigned when it comes to an expression.
func (t *tracer) assignUpTo(e *expr) {
	for _, a := range t.syntax.body {
		found := false
		(&expr{args: a.values}).walk(func(other *expr) bool { found = found || other == e; return !found })
		if found {
			return
		}
		for _, target := range a.targets {
			t.assigned[target.text] = true
		}
	}
}

func (t *tracer) lines(statements []assignment) (lines []string) {
	for _, a := range statements {
		var targets, values []string
		for _, value := range a.values {
			values = append(values, t.text(value))
		}
		for _, target := range a.targets {
			t.assigned[target.text] = true
			targets = append(targets, t.name(target.text))
		}
		left, right := strings.Join(targets, ", "), strings.Join(values, ", ")
		if line := left + " = " + right; !a.implied || t.pass < 0 && left != right && !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	return lines
}

// name numbers a name. One that was typed without an index gets that of the state which the pass makes.
func (t *tracer) name(text string) string {
	e, isEntry := t.syntax.entries[text]
	switch {
	case isEntry && t.movedOn && slices.Contains(t.States(), text):
		e.offset++
	case isEntry:
	case !t.inBody[text]:
		if i := strings.LastIndex(text, "_"); i > 0 && strings.ContainsAny(text[i:], "-/") { // x_{-1} and x_{1/2}
			return t.syntax.label(text[:i]) + "_{" + text[i+1:] + "}"
		}
		return t.syntax.label(text)
	case t.assigned[text] && t.pass >= 0:
		e = entry{text, index{offset: 1 - t.firstPass}}
	default:
		e = entry{text, index{offset: -t.firstPass}}
	}
	return t.syntax.atPass(e, max(t.pass, 0))
}

// The binding strengths of a sum, a product and what needs no brackets.
const (
	bindsAsSum = iota
	bindsAsProduct
	bindsAsAtom
)

func (t *tracer) text(e *expr) string {
	const most = 300
	nodes := 0
	e.walk(func(e *expr) bool { nodes++; return !e.isScalar })
	if nodes > most {
		return "…"
	}
	return t.operand(e, bindsAsSum)
}

// operand writes an expression, in brackets if it binds less than is needed.
func (t *tracer) operand(e *expr, needed int) string {
	var text string
	binds := bindsAsAtom
	switch {
	case e.isScalar:
		if text = t.number(e.scalar); strings.ContainsAny(text, "/-") {
			binds = bindsAsProduct - strings.Count(text[:1], "-")
		}
	case e.isVariable():
		text = t.name(e.name.text)
	case e.operator == "call":
		var args []string
		for _, arg := range e.args {
			args = append(args, t.operand(arg, bindsAsSum))
		}
		text = e.name.text + "(" + strings.Join(args, ", ") + ")"
	case e.operator == "neg":
		text, binds = "-"+t.operand(e.args[0], bindsAsProduct), bindsAsSum
	case e.operator == "+" || e.operator == "-":
		text, binds = t.operand(e.args[0], bindsAsSum)+" "+e.operator+" "+t.operand(e.args[1], bindsAsProduct), bindsAsSum
	case e.operator == "/":
		text, binds = t.operand(e.args[0], bindsAsProduct)+"/"+t.operand(e.args[1], bindsAsAtom), bindsAsProduct
	default:
		text, binds = t.operand(e.args[0], bindsAsProduct)+"*"+t.operand(e.args[1], bindsAsProduct), bindsAsProduct
	}
	if binds < needed {
		return "(" + text + ")"
	}
	return text
}

// number writes a scalar exactly if that is short, and else to six digits.
func (t *tracer) number(r ref) (text string) {
	const short = 8
	var err error
	defer func() {
		if err != nil { // nothing that the method needs depends on it
			text = "undefined"
		}
	}()
	defer catch(&err)
	if x := t.value(r); x != nil && len(Number(x)) <= short {
		return Number(x)
	}
	return fmt.Sprintf("%.6g", toFloat(t.value(r)))
}
