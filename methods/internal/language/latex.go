package language

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// mathMode says whether the lexer is inside a LaTeX formula, where % begins a comment.
type mathMode struct {
	environments int
	inline       bool
}

func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

var (
	commandPattern = pattern(`^\\(?:[a-zA-Z]+|(?s:.))`)
	// A row ends with two backslashes, which Markdown doubles, and perhaps the space below it.
	rowEndPattern = pattern(`^(?:\\\\)+\*?(?:\[-?[\d.]+ *(?:pt|em|ex|mm|cm)\])?`)
	// What stands before the rows of an environment: its name, and its columns or its placement.
	environmentPattern = pattern(`^\s*\{([a-zA-Z]+)\*?\}(?:\[[a-zA-Z\d!]{1,5}\])?(?:\{(?:[lcr\d ]|@\{\})+\})?`)
	// The brace that some authors draw to the left of a system of equations.
	systemBracePattern = pattern(`^\s*(?:\\\{|\\lbrace|\\lfloor)\s*\\begin`)
	minusAheadPattern  = pattern(`^(?:[\s&]|\{\}|\\q?quad)*[-−]`)
	// Words in brackets beside a formula.
	remarkPattern = pattern(`^\\(?:text[a-z]*|mbox)\{\s*\([^{}]*\)[\s.,]*\}`)
	// The old way to choose a font, as in {\bf x}.
	fontSwitchPattern = pattern(`^\{\s*\\(bf|cal)(?:series)?\b`)
	// A tag that says for which k its line holds.
	rangeTagPattern = pattern(`^\\tag\*?\{[^}]*(?:[=>≥]|\\ge|\\in\b)`)
	// Lines of Markdown and reStructuredText that only open or close a formula.
	markupPattern = pattern("^(?:```\\w*[ \t]*(?:\n|$)|\\.\\. math::|:nowrap:|:(?:label|name):.*)")
)

var (
	// latexSpellings gives the plain text for which a command stands.
	latexSpellings = map[string]string{
		"nabla": "∇", "grad": "∇", "partial": "∂", "cdot": "*", "times": "*", "ast": "*", "star": "⋆", "div": "/",
		"gets": "=", "leftarrow": "=", "longleftarrow": "=", "coloneqq": "=", "triangleq": "=",
		"le": "<=", "leq": "<=", "leqslant": "<=", "ge": ">=", "geq": ">=", "geqslant": ">=", "in": "in", "infty": "inf", "cap": "&",
		"|": "‖", "Vert": "‖", "lVert": "‖", "rVert": "‖", "langle": "⟨", "rangle": "⟩", "{": "(", "}": ")", "lbrace": "(", "rbrace": ")",
		"dots": "…", "ldots": "…", "cdots": "…", "dotsc": "…", "forall": "for", "ln": "log", "prime": "′",
		"EndFor": "end", "ENDFOR": "end", "Return": "return", "RETURN": "return", "to": "to", "TO": "to",
	}
	// latexLayout lists the commands that only change how a formula looks.
	latexLayout = strings.Fields(`, ; : ! > big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr
		displaystyle textstyle scriptstyle limits nolimits nonumber notag enspace thinspace rm`)
	latexEnvironments = strings.Fields(`equation displaymath math align aligned alignat alignedat flalign eqnarray
		gather gathered split multline array cases dcases subequations algorithm algorithmic`)
	// latexRemarks lists the commands whose first argument is no part of a formula.
	latexRemarks = strings.Fields("label tag caption hspace vspace phantom hphantom vphantom color Comment COMMENT tcp tcc")
	latexUpright = strings.Fields("text textrm textnormal textit texttt textsf mbox mathrm mathit mathsf mathtt mathop operatorname")
	// latexFonts and latexAccents give the word that sets a letter apart from the plain one.
	latexFonts = map[string]string{
		"mathbf": "bold", "textbf": "bold", "bm": "bold", "boldsymbol": "bold", "pmb": "bold", "vec": "vec",
		"mathcal": "cal", "mathscr": "scr", "mathbb": "bb", "mathfrak": "frak",
	}
	latexAccents = map[string]string{
		"bar": "bar", "overline": "bar", "underline": "under", "hat": "hat", "widehat": "hat", "tilde": "tilde", "widetilde": "tilde", "check": "check",
	}
	// latexCures says what to write for a command that the language has no meaning for.
	latexCures = map[string]string{
		"arg": argminCure, "argmin": argminCure,
		"sum":     "keep a running sum as a state, as in s = s + grad(x)",
		"circ":    "apply one map to the result of the other, as in T(S(x))",
		"over":    `write \frac{a}{b}`,
		"Require": inputCure, "REQUIRE": inputCure, "KwIn": inputCure, "Input": inputCure,
		"top": "vectors may only be added and scaled, so there are no matrices",
	}
)

const (
	argminCure = "write the y that minimises g(y) + ‖y − v‖²/(2s) as prox(g, s, v), and the nearest point of a set as project(C, v)"
	inputCure  = "replace this line by a param line for each constant, and a start line for each first value"
)

// markupLength returns the length of the comment or the markup that begins here with r, or 0.
func (l *lexer) markupLength(r rune) int {
	if r != '%' && r != '`' && r != '.' && r != ':' {
		return 0
	}
	before := l.text[:l.offset]
	indented := strings.TrimRight(before, " \t")
	beginsLine := indented == "" || strings.HasSuffix(indented, "\n")
	switch {
	case r == '%' && (l.math != mathMode{} || beginsLine && l.depth == 0 || l.last().endsLine()):
		return len(l.restOfLine())
	case beginsLine:
		markup := markupPattern().FindString(l.rest())
		l.latex = l.latex || strings.HasPrefix(markup, "..")
		return len(strings.TrimSuffix(markup, "\n"))
	}
	return 0
}

const inlineMath = ":math:`" // of reStructuredText

// scanLaTeX reads what begins with a backslash, or opens or closes a formula.
func (l *lexer) scanLaTeX() {
	rest := l.rest()
	if after := strings.TrimLeft(rest[1:], " \t"); rest[0] == '\\' && (after == "" || after[0] == '\n') { // the line goes on
		l.skip(min(len(rest)-len(after)+1, len(rest)))
		return
	}
	l.latex = true
	switch rowEnd := rowEndPattern().FindString(rest); {
	case rest[0] != '\\':
		l.math.inline = !l.math.inline
		l.breakLine(len(rest) - len(strings.TrimLeft(strings.TrimPrefix(rest, inlineMath), "$")) + strings.Count(rest[:1], "`"))
	case rowEnd != "" && l.last().is("-") && minusAheadPattern().MatchString(rest[len(rowEnd):]): // some styles repeat the sign on the next row
		l.skip(len(rowEnd) + len(minusAheadPattern().FindString(rest[len(rowEnd):])))
	case rowEnd != "":
		l.breakLine(len(rowEnd))
	default:
		l.scanCommand(commandPattern().FindString(rest))
	}
}

func (l *lexer) scanCommand(typed string) {
	command, length := typed[1:], len(typed)
	letter, isLetter := latexLetter(command)
	switch {
	case isLetter:
		l.emit(nameToken, "", length).spell(letter)
	case command == "prime":
		l.emit(symbolToken, "′", length)
	case latexSpellings[command] != "":
		l.emitAs(latexSpellings[command], length)
		l.depth += l.last().nesting()
	case command == " ", slices.Contains(latexLayout, command), l.last().is("{") && fontSwitchPattern().MatchString(l.text[l.last().from:]):
		l.skip(length)
	case command == "left", command == "right":
		l.skip(length)
		if brace := systemBracePattern().FindString(l.rest()); brace != "" {
			l.skip(len(brace) - len(`\begin`))
		} else if strings.HasPrefix(l.rest(), ".") {
			l.skip(1)
		}
	case command == "quad", command == "qquad":
		l.breakLine(length)
	case command == "State", command == "STATE":
		l.endStatement(length)
	case command == "For", command == "FOR":
		l.endStatement(0)
		l.emit(nameToken, "for", length)
		l.unwrap(l.argument())
		l.endStatement(0)
		if strings.HasPrefix(l.rest(), "{") { // algorithm2e has the body in braces
			l.skip(1)
			l.loops++
		}
	case command == "[", command == "(":
		l.math.environments++
		l.breakLine(length)
	case command == "]", command == ")":
		l.math.environments = max(l.math.environments-1, 0)
		l.breakLine(length)
	case command == "begin", command == "end":
		l.scanEnvironment(command)
	case command == "tag" && rangeTagPattern().MatchString(l.rest()):
		l.at.fail("this tag limits the passes in which its line holds: give the first entries in start lines, and one range for all lines")
	case command == "underbrace", command == "overbrace":
		l.skip(length)
		l.unwrap(l.argument())
		if strings.HasPrefix(l.rest(), "_") || strings.HasPrefix(l.rest(), "^") {
			l.skip(1)
			l.skipArgument()
		}
	case command == "_": // as Markdown escapes it
		l.emit(symbolToken, "_", length)
		l.argument()
	case remarkPattern().MatchString(l.rest()):
		l.warn(l.at, "this is read as a remark, so it is left out")
		l.skip(length)
		l.skipArgument()
	case command == "textcolor":
		l.skip(length)
		l.skipArgument()
		l.unwrap(l.argument())
	case slices.Contains(latexRemarks, command):
		l.skip(length)
		l.skipArgument()
	case slices.Contains([]string{"frac", "tfrac", "dfrac", "nicefrac"}, command):
		l.emit(symbolToken, "{", length)
		l.argument()
		l.emit(symbolToken, "/", 0)
		l.argument()
		l.emit(symbolToken, "}", 0)
	case command == "sqrt":
		l.emit(symbolToken, "√", length)
		if strings.HasPrefix(l.rest(), "[") {
			l.at.fail("only the square root is read: write another as a power, as in kappa^(1/3)")
		}
		l.argument()
	case slices.Contains(latexUpright, command), latexFonts[command] != "", latexAccents[command] != "":
		l.scanStyled(command, length)
	case latexCures[command] != "":
		l.at.fail("%s is not part of the language: %s", typed, latexCures[command])
	case unicode.IsLetter(rune(command[0])) && length <= maxNameLength: // \log, or a macro of the author's such as \bx
		l.emit(nameToken, command, length)
	default:
		failStray(l.at, `\`)
	}
}

func (l *lexer) scanEnvironment(command string) {
	at := l.at
	l.skip(1 + len(command))
	match := environmentPattern().FindStringSubmatch(l.rest())
	if match == nil || !slices.Contains(latexEnvironments, match[1]) {
		at.fail(`this environment is not read: those that are read are %s`, strings.Join(latexEnvironments, ", "))
	}
	length := strings.Index(match[0], "}") + 1
	switch {
	case command == "end":
		l.math.environments = max(l.math.environments-1, 0)
	case l.last().is("=") && strings.HasSuffix(match[1], "cases"):
		at.fail("a value cannot be chosen by cases: use min, max and mod of k, or a start line for the first value")
	case match[1] == "array" || strings.HasPrefix(match[1], "align") && strings.HasSuffix(match[1], "at") || strings.HasPrefix(match[1], "algorithm"):
		length = len(match[0])
		fallthrough
	default:
		l.math.environments++
	}
	l.breakLine(length)
}

// argument reads a group in braces, or else one character or command, to which it adds braces.
// It returns the number of the opening brace among the tokens.
func (l *lexer) argument() int {
	l.nesting++
	if l.nesting > maxNesting {
		failNesting(l.at)
	}
	defer func() { l.nesting-- }()
	l.skip(len(l.rest()) - len(strings.TrimLeftFunc(l.rest(), unicode.IsSpace)))
	first, outer := len(l.tokens), l.depth
	r, size := utf8.DecodeRuneInString(l.rest())
	if r == '{' {
		opening := l.emit(symbolToken, "{", size)
		for l.depth > outer && l.offset < len(l.text) && l.last().kind != endToken {
			l.scan()
		}
		if l.depth != outer || !l.last().is("}") {
			opening.at.fail(`this "{" is not closed, or a bracket inside it is not: add what is missing`)
		}
		return first
	}
	l.emit(symbolToken, "{", 0)
	switch {
	case size == 0:
		l.at.fail("the text ends where an argument is expected: add it in braces")
	case isDigit(r):
		l.emit(numberToken, string(r), size)
	case unicode.IsLetter(r):
		l.emit(nameToken, "", size).spell(string(r))
	case strings.ContainsRune("+-*", r):
		l.emit(symbolToken, string(r), size)
	default:
		l.scan()
	}
	l.emit(symbolToken, "}", 0)
	return first
}

// unwrap removes the braces of the last argument, which begins with the given token.
func (l *lexer) unwrap(first int) {
	l.tokens = slices.Delete(l.tokens[:len(l.tokens)-1], first, first+1)
}

// skipArgument passes over a group in braces that is no formula, such as a label.
func (l *lexer) skipArgument() {
	rest, depth := strings.TrimLeft(l.rest(), "* "), 0
	for i := 0; i < len(rest) && rest[0] == '{'; i++ {
		switch rest[i] {
		case '{':
			depth++
		case '}':
			depth--
		}
		if depth == 0 {
			l.skip(len(l.rest()) - len(rest) + i + 1)
			return
		}
	}
	l.at.fail("an argument in braces is expected here: add it, or close it")
}

// refuseUnseenBrackets fails at braces that would act as brackets around a sum, since the paper shows none there.
func (ts tokens) refuseUnseenBrackets() {
	for i, t := range ts {
		if !t.unseen {
			continue
		}
		end, isSum := ts.groupEnd(i), false
		for j := ts.groupEnd(i + 1); j < end-1; j = ts.groupEnd(j) {
			isSum = isSum || ts[j].is("+", "-") && !ts[j-1].is("^")
		}
		before, after := ts.at(i-1), ts.at(end)
		standsAlone := (before.nesting() > 0 || before.is("=", "+", ",", "‖")) && (after.nesting() < 0 || after.endsLine() || after.is("+", "-", ",", ".", "‖"))
		if isSum && !standsAlone {
			t.at.fail("LaTeX does not print these braces around a sum: write ( and ) if they are brackets, and else remove them")
		}
	}
}

// scanGroup reads braces that are no argument. Those around one name are dropped.
func (l *lexer) scanGroup() {
	command := ""
	if match := fontSwitchPattern().FindStringSubmatch(l.rest()); match != nil {
		command = "math" + match[1]
	}
	l.scanStyled(command, 0)
}

// scanStyled reads a name in a font or with an accent, or the words of \text.
func (l *lexer) scanStyled(command string, length int) {
	at, from := l.at, l.offset
	l.skip(length)
	if strings.HasPrefix(l.rest(), "*") {
		l.skip(1)
	}
	first := l.argument()
	l.tokens[first].unseen = true
	content := l.tokens[first+1 : len(l.tokens)-1]
	oneName := content.at(0).kind == nameToken && content.scriptsEnd(0) == len(content)
	words := !slices.ContainsFunc(content, func(t *token) bool { return t.kind != nameToken && !t.is(",", ".") })
	switch {
	case oneName:
		t := content[0]
		if accent := latexAccents[command]; accent != "" {
			t.text = withStem(t.text, stem(t.text)+"_"+accent)
		} else if font := latexFonts[command]; font != "" && t.variant == nil {
			t.variant = &variant{stem: font + stem(t.text)}
		}
		if len(content) == 1 && command != "" {
			t.at, t.typed = at, l.text[from:l.offset]
		}
		hasPower := slices.ContainsFunc(content, func(t *token) bool { return t.is("^") || t.kind == exponentToken })
		if next, _ := utf8.DecodeRuneInString(strings.TrimLeft(l.rest(), " ")); !hasPower || !strings.ContainsRune("^*⁻"+superscriptDigits+raisedLetters, next) {
			t.from, content[len(content)-1].to = int32(from), int32(l.offset)
			l.unwrap(first)
		}
	case latexAccents[command] != "":
		at.fail(`\%s stands over more than a name: give this value a name of its own`, command)
	case words && command != "":
		l.unwrap(first)
	}
}
