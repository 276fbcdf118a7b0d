package language

import (
	"slices"
	"strings"
)

var proxFunctions = []string{"prox", "project", "resolvent"}

// chooseOutput finds what a text with no output line reports, where that has a name. It is x. Without
// an x, a body that begins with a prox reports the result of its last prox that has a name.
func (n *names) chooseOutput() {
	if x := n.assigned["x"]; n.output == nil && x != nil && n.vectors["x"] {
		n.output = variable(newName("x", x.at))
	}
	if n.output != nil || !n.firstCall().isCall(proxFunctions...) {
		return
	}
	holds, last := map[string]int{}, 0 // which prox's result each name holds, counted from 1
	for _, a := range n.body {
		results := make([]int, len(a.values))
		for i, value := range a.values {
			if value.isCall(proxFunctions...) {
				last++
				results[i] = last
			} else if value.isVariable() {
				results[i] = holds[value.name.text]
			}
		}
		for i, target := range a.targets {
			holds[target.text] = results[i]
		}
	}
	var best *name
	eachName(n.body, func(target *name, assigned bool) {
		if assigned && holds[target.text] > 0 && (best == nil || holds[target.text] > holds[best.text] || holds[target.text] == holds[best.text] && n.carried[best.text] == nil) {
			best = target
		}
	})
	if best != nil {
		n.output = variable(newName(best.text, best.at))
	}
}

// firstCall returns the call of a term that the body makes first, or an empty expression.
func (n *names) firstCall() *expr {
	first := &expr{args: valuesOf(n.body)}
	for inner := first; inner != nil; {
		first, inner = inner, nil
		(&expr{args: first.args}).walk(func(e *expr) bool {
			if inner == nil && e.operator == "call" && (callShapes[e.name.text] != "" || n.isTerm(e.name.text)) {
				inner = e
			}
			return inner == nil
		})
	}
	return first
}

// compileOutput compiles the reported point. Where that has no name, it is what the next pass
// hands to its first call, so that no call is made which was not typed.
func (c *compiler) compileOutput() {
	p := c.program
	c.begin(inOutput, &p.output, func(slot) bool { return true })
	if c.output == nil {
		first := p.body.calls[0]
		p.outputAt, p.outputAhead, p.output.rows, p.reported = first.at, true, []row{first.argument}, first.typed
	} else {
		p.outputAt, p.output.rows, p.reported = c.output.start(), []row{c.vector(c.output, "the output")}, c.output
	}
	c.finish()
}

// Point returns the reported point as the text writes it. "next y" is the y of the pass after the last.
func (p *Program) Point() string {
	text := p.syntax.typed(p.reported)
	if e := p.reported; e.isVariable() && (e.name.index == nil || e.name.index.letter != "N" || !strings.Contains(e.name.text, "{")) {
		text = p.syntax.label(e.name.text)
		if !p.outputAhead || p.slot(e.name.text) >= 0 && slices.Equal(p.output.rows[0], unit(p.slot(e.name.text))) {
			return text
		}
	}
	if p.outputAhead {
		return "next " + text
	}
	return text
}

func (p *Program) slot(text string) int {
	return slices.IndexFunc(p.slots, func(s slot) bool { return s.name == text })
}
