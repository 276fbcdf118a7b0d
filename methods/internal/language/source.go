package language

import (
	"fmt"
	"slices"
	"strings"
)

// source is a text on its way to plain statements, in which each name has one spelling and
// carries its index.
type source struct {
	text       string
	latex      bool
	statements []tokens
	ends       []position // of each statement
	counter    counter
	warnings   []string
}

func read(text string) *source {
	s := &source{text: text}
	s.separate(s.lex())
	s.readLoop()
	s.markTargets()
	s.splitProducts()
	s.separateVariants()
	s.attachScripts()
	s.findIndices()
	return s
}

func (s *source) warn(at position, format string, args ...any) {
	const most = 20
	if len(s.warnings) < most {
		s.warnings = append(s.warnings, at.String()+": "+fmt.Sprintf(format, args...))
	}
}

var (
	keywords = []string{"param", "start", "output", "given", "measure", "in"}
	// connectives join two formulas in a sentence. The first two bring a value that is already in use.
	connectives = []string{"where", "with", "and", "then"}
)

// separate divides the tokens into statements, and drops the punctuation between them.
func (s *source) separate(all tokens) {
	if s.latex {
		all = withoutAlignment(all)
	}
	isVariable := map[string]bool{} // even if it is called "with"
	for i, t := range all {
		if t.isName(connectives...) || t.isName("for") {
			isVariable[t.text] = isVariable[t.text] || all.at(i+1).assigns()
		}
	}
	var statement tokens
	depth, assigned, afterUse := 0, false, false
	finish := func(at position) {
		for statement.at(len(statement)-1).is(",", ".") {
			statement = statement[:len(statement)-1]
		}
		if statement.at(1).is(":") && statement[2:].beginsAssignment() && !statement[0].isName(controlWords...) { // Python's x: Array = …
			statement = slices.Delete(statement, 1, 3)
		}
		if len(statement) > 0 {
			statement[0].afterUse = afterUse
			s.statements, s.ends = append(s.statements, statement), append(s.ends, at)
		}
		statement, depth, assigned = nil, 0, false
	}
	for i, t := range all {
		rest := all[i+1:]
		switch complete := depth == 0 && assigned; {
		case t.kind == endToken, t.kind == breakToken && !s.goesOn(statement, rest):
			waits := afterUse && len(statement) == 0
			finish(t.at)
			afterUse = waits
		case t.kind == breakToken:
		case t.isName(connectives...) && !isVariable[t.text] && (complete || len(statement) == 0) && rest.withoutBreaks().beginsAssignment():
			finish(t.at)
			afterUse = afterUse || t.isName(connectives[:2]...)
		case t.is(",") && complete && rest.beginsAssignment() && !statement.at(0).isName("for"):
			first := statement[0]
			if finish(t.at); first.isName("start", "param") && statement.at(0).kind == endToken {
				statement = tokens{first.respelt(nameToken, first.text)}
			}
		case t.is(",") && complete && rest.beginsRange(),
			t.is(":") && depth == 0 && statement.at(0).isName("for") && rest.beginsAssignment():
			finish(t.at)
		default:
			if complete && t.isName("for") && !isVariable[t.text] {
				finish(t.at)
			}
			statement, depth, assigned = append(statement, t), depth+t.nesting(), assigned || t.assigns()
		}
	}
}

// withoutAlignment drops each & that does not join two classes.
func withoutAlignment(all tokens) (kept tokens) {
	inClass := false
	for i, t := range all {
		inClass = inClass && t.kind != endToken && t.kind != breakToken || t.isName("in")
		if !t.is("&") || inClass && all.at(i+1).kind == nameToken && !all.at(i-1).isName("in") {
			kept = append(kept, t)
		}
	}
	return kept
}

// goesOn reports whether a statement crosses a line break. No statement begins with a sign, and
// LaTeX breaks a formula anywhere.
func (s *source) goesOn(statement, rest tokens) bool {
	next := rest.at(0)
	switch {
	case len(statement) == 0:
		return false
	case next.is("+", "-"):
		return true
	case !s.latex, statement[0].isName(keywords...), statement.at(1).isName("in"):
		return false
	case statement[0].isName("for"):
		return len(statement) <= 2 // as in \text{for } $k = 0, 1, \dots$
	}
	afterName := rest.at(rest.scriptsEnd(0))
	beginsStatement := next.kind == nameToken && (afterName.assigns() || afterName.is(",") && rest.at(rest.scriptsEnd(0)+1).kind == nameToken || afterName.isName("in"))
	return !beginsStatement && !rest.beginsRange() && !next.isName(slices.Concat(keywords, connectives, []string{"for", "end", "return"})...) && next.kind != endToken
}

func (ts tokens) withoutBreaks() tokens {
	for ts.at(0).kind == breakToken {
		ts = ts[1:]
	}
	return ts
}

func (ts tokens) beginsAssignment() bool {
	return ts.at(0).kind == nameToken && ts.at(ts.scriptsEnd(0)).assigns()
}

// markTargets finds the names to which each statement gives a value.
func (s *source) markTargets() {
	for _, ts := range s.statements {
		i, role := 0, bodyTarget
		switch {
		case ts[0].isName("param"):
			i, role = 1, parameterName
		case ts[0].isName("start"):
			i, role = 1, startTarget
		case ts.at(ts.scriptsEnd(0)).isName("in"):
			role = termName
		case ts[0].isName("output", "given", "measure", "return"):
			continue
		}
		for ts.at(i).kind == nameToken {
			ts[i].role, ts[i].afterUse = role, ts[0].afterUse
			i = ts.scriptsEnd(i) + 1
			if chained := ts.at(i-1).is("=") && ts[i:].beginsAssignment(); !chained && !ts.at(i-1).is(",") {
				break
			}
		}
	}
}

// quote returns a part of the text on one line, without its comments.
func (s *source) quote(from, to int32) string {
	var words []string
	for line := range strings.Lines(s.text[from:to]) {
		line, _, _ = strings.Cut(line, "#")
		words = append(words, strings.Fields(strings.TrimSuffix(strings.TrimSpace(line), `\`))...)
	}
	return strings.Join(words, " ")
}
