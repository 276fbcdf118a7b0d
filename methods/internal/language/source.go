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
	horizon    string // the name that a range gives the number of passes
	warnings   []string
}

func read(text string) *source {
	s := &source{text: text}
	s.separate(s.lex())
	s.readLoop()
	s.markTargets()
	s.splitProducts()
	s.renameHorizon()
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
	connectives = []string{"where", "with", "and", "then", "Set", "Compute", "Update"}
)

// separate divides the tokens into statements, and drops the punctuation between them.
func (s *source) separate(all tokens) {
	if s.latex {
		all = withoutAlignment(all)
		all.refuseUnseenBrackets()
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
		if assigned {
			statement.refuseNumbering()
		}
		statement = statement.withoutSpace()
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
			finish(t.at)
			if first.isName("start", "param") {
				statement = tokens{first.respelt(nameToken, first.text)}
			}
		case t.is(",") && complete && rest.beginsRange():
			finish(t.at)
		case t.is(":") && depth == 0 && statement.at(0).isName("for") && rest.beginsAssignment():
			statement = append(statement, t)
			finish(t.at)
		default:
			if complete && t.isName("for") && !isVariable[t.text] {
				finish(t.at)
			}
			statement, depth, assigned = append(statement, t), depth+t.nesting(), assigned || t.assigns()
		}
	}
}

// refuseNumbering fails if an assignment ends in what may be its number, as a PDF has it. That would be read as a factor.
func (ts tokens) refuseNumbering() {
	i := len(ts) - len("(1)")
	before := ts.at(i - 1)
	followsValue := before.kind == nameToken && !isFunction(before.text) || before.kind == numberToken || before.kind == exponentToken || before.nesting() < 0 || before.is(",", ".")
	if followsValue && ts[i].is("(") && ts[i+1].kind == numberToken && ts[i+2].is(")") && !ts.touches(i) {
		ts[i].at.fail("(%s) may be the number of an equation or a factor: remove it, or put * before it", ts[i+1].typed)
	}
}

// withoutSpace drops the ∈ ℝⁿ that ends an assignment, and the statement x₀ ∈ ℝⁿ, which always holds.
func (ts tokens) withoutSpace() tokens {
	i := slices.IndexFunc(ts, func(t *token) bool { return t.isName("in") })
	switch space := ts.at(i + 1); {
	case i < 0 || !space.isName("R") || space.variant == nil || ts.scriptsEnd(i+1) < len(ts):
		return ts
	case strings.ContainsAny(ts[i:].joined(), "_+-*><"): // an orthant, or another part of the space
		return ts
	case slices.ContainsFunc(ts, (*token).assigns):
		return ts[:i]
	case slices.Contains([]string{startPoint, "x_0", "x_{0}", "x^0", "x^{0}"}, ts[:i].joined()):
		return nil
	}
	return ts
}

// withoutAlignment drops each & that does not join two classes.
func withoutAlignment(all tokens) (kept tokens) {
	inClass := false
	for i, t := range all {
		inClass = inClass && !t.endsLine() || t.isName("in")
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
