package language

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/lureopt/lureopt/internal/input"
)

// spellings gives the other ways to type a symbol, the longer ones first.
var spellings = [][2]string{
	{"...", "…"}, {"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {":=", "="}, {"<-", "="}, {"||", "‖"},
	{"+=", "+="}, {"-=", "-="}, {"*=", "*="}, {"/=", "/="},
	{".+=", "+="}, {".-=", "-="}, {".=", "="}, {".+", "+"}, {".-", "-"}, {".*", "*"}, {"./", "/"}, {".^", "^"}, // of MATLAB and Julia
	{"←", "="}, {"≔", "="}, {"≤", "<="}, {"⩽", "<="}, {"≥", ">="}, {"⩾", ">="}, {"∥", "‖"}, {"∩", "&"}, {"⋯", "…"},
	{"·", "*"}, {"⋅", "*"}, {"∙", "*"}, {"×", "*"}, {"∗", "*"}, {"÷", "/"}, {"⁄", "/"}, {"∕", "/"}, {"〈", "⟨"}, {"〉", "⟩"},
}

const (
	symbols           = "+-*/^=,&<>()[]{}‖⟨⟩∇√.:…∂⋆"
	superscriptDigits = "⁰¹²³⁴⁵⁶⁷⁸⁹"
	raisedLetters     = "ⁱʲᵏˡⁿʳˢᵗ"
	subscriptDigits   = "₀₁₂₃₄₅₆₇₈₉"
	loweredLetters    = "ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ"
)

// strays says what to do about a character that is no part of the language, or not where it stands.
var strays = map[string]string{
	"%": "a comment begins with #, and a remainder is mod(k, 2)",
	".": "write a product as *, and a call as in grad(f, x)",
	":": "write only the body of the loop, with no while or if",
	`\`: "a backslash begins a LaTeX command, or ends a line that goes on",
	"@": "vectors may only be added and scaled, so there are no matrices",
	"|": "write abs(a) for a scalar, and norm(v) for a vector",
	"∂": "a subgradient is taken through its prox, as in prox(g, step, x)",
	"…": "write each line in full",
	"_": "a subscript belongs to a name, as in x_{k+1}",
}

func failStray(at position, character string) {
	cure, known := strays[character]
	if !known {
		cure = "remove it, or put it in a comment after #"
	}
	r, _ := utf8.DecodeRuneInString(character)
	at.fail("%q is not part of the language: %s", r, cure)
}

// PlainLines returns the text with "\n" for each line break that an editor or a word processor
// may show as one. A comment ends there.
func PlainLines(text string) string {
	const breaks = "\r\v\f\x1c\x1d\x1e\u0085\u2028\u2029"
	if !strings.ContainsAny(text, breaks) {
		return text
	}
	pairs := []string{"\r\r\n", "\n", "\r\n", "\n"}
	for _, r := range breaks {
		pairs = append(pairs, string(r), "\n")
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

type lexer struct {
	*source
	offset  int
	at      position
	depth   int // of brackets, inside which a line goes on
	nesting int // of the arguments of LaTeX commands
	loops   int // whose bodies are open braces
	math    mathMode
	tokens  tokens
}

func (s *source) lex() tokens {
	l := &lexer{source: s, at: position{1, 1}}
	for l.offset < len(s.text) {
		l.scan()
	}
	l.endStatement(0)
	return l.tokens
}

func (l *lexer) rest() string { return l.text[l.offset:] }

func (l *lexer) restOfLine() string {
	line, _, _ := strings.Cut(l.rest(), "\n")
	return line
}

func (l *lexer) scan() {
	rest := l.rest()
	r, size := utf8.DecodeRuneInString(rest)
	switch markup := l.markupLength(r); {
	case markup > 0:
		l.skip(markup)
	case r == '#':
		l.skip(len(l.restOfLine()))
	case r == '\\', r == '$', strings.HasPrefix(rest, inlineMath), r == '`' && l.math.inline:
		l.scanLaTeX()
	case r == ';':
		l.endStatement(size)
	case r == '\n':
		l.breakLine(size)
	case unicode.IsSpace(r), r == '~' && l.latex, unicode.Is(unicode.Cf, r) && !standsForSign(r):
		l.skip(size)
	case isDigit(r), r == '.' && len(rest) > 1 && isDigit(rune(rest[1])):
		length := numberLength(rest)
		l.emit(numberToken, rest[:length], length)
	case strings.ContainsRune("½⅓⅔¼¾", r) && l.last().kind != numberToken:
		numerator, denominator, _ := strings.Cut(norm.NFKC.String(rest[:size]), "⁄")
		l.emitAs(fmt.Sprintf("{{%s}/{%s}}", numerator, denominator), size)
	case r == '∈':
		l.emit(nameToken, "in", size)
	case r == '∞':
		l.emit(nameToken, "inf", size)
	case r == '∀':
		l.emit(nameToken, "for", size)
	case r >= utf8.RuneSelf && l.scanRaisedOrLowered(rest):
	case r == '_' && l.takesSubscript():
		n := len(l.tokens)
		if l.last().is("}") && l.tokens.at(n-2).kind == nameToken && l.tokens.at(n-3).is("{") && !l.tokens.at(n-4).is("^", "_") { // {x}_k
			l.unwrap(n - 3)
		}
		l.emit(symbolToken, "_", size)
		if !strings.HasPrefix(l.rest(), "(") {
			l.argument()
		}
	case strings.HasPrefix(rest, `{\color`) && !l.last().is("^"):
		l.unwrap(l.argument())
	case r == '{' && l.last().kind == nameToken: // an index, an argument or a factor
		isArgument := isWord(l.last().text)
		l.emit(symbolToken, "{", size).unseen = !isArgument
	case r == '{' && !l.last().is("^", "_", "√"):
		l.scanGroup()
	case r == '}' && l.loops > 0 && l.depth == 0:
		l.loops--
		l.endStatement(0)
		l.emit(nameToken, "end", size)
		l.endStatement(0)
	case unicode.IsLetter(r), r == '_':
		l.scanName(rest)
	default:
		l.scanSymbol(rest, r, size)
	}
}

// standsForSign reports whether an invisible character may be meant as a sign. Some programs
// show a soft hyphen as a minus.
func standsForSign(r rune) bool {
	const softHyphen, invisiblePlus = '\u00ad', '\u2064'
	return r == softHyphen || r == invisiblePlus
}

func (l *lexer) skip(length int) {
	for _, r := range l.rest()[:length] {
		if '\u202a' <= r && r <= '\u202e' || '\u2066' <= r && r <= '\u2068' {
			l.warn(l.at, "%U can make an editor show this line in another order than it is read in: remove it", r)
		}
		l.at.column++
		if r == '\n' {
			l.at = position{l.at.line + 1, 1}
		}
	}
	l.offset += length
}

func (l *lexer) emit(kind tokenKind, text string, length int) *token {
	t := &token{kind: kind, text: text, typed: l.rest()[:length], at: l.at, from: int32(l.offset), to: int32(l.offset + length)}
	l.tokens, l.depth = append(l.tokens, t), max(l.depth+t.nesting(), 0)
	if l.depth > 2*maxNesting { // the parser has the exact limit, and this one bounds the search for a closing bracket
		failNesting(l.at)
	}
	l.skip(length)
	return t
}

// emitAs reads the next characters as if the plain text stood in their place.
func (l *lexer) emitAs(plain string, length int) {
	typed := l.emit(symbolToken, "", length)
	l.tokens = l.tokens[:len(l.tokens)-1]
	for _, t := range (&source{text: plain}).lex() {
		if t.kind != endToken {
			l.tokens = append(l.tokens, typed.respelt(t.kind, t.text))
		}
	}
}

func (l *lexer) last() *token { return l.tokens.at(len(l.tokens) - 1) }

func (l *lexer) endStatement(length int) {
	l.depth = 0
	l.emit(endToken, "", length)
}

// breakLine ends a line. The statement goes on inside brackets and after an operator.
func (l *lexer) breakLine(length int) {
	if l.depth > 0 || l.last().is("+", "-", "*", "/", "&", "=") || l.last().kind == breakToken {
		l.skip(length)
		return
	}
	l.emit(breakToken, "", length)
}

func (l *lexer) scanSymbol(rest string, r rune, size int) {
	symbol := rest[:size]
	if r >= utf8.RuneSelf {
		symbol = input.PlainMinus(symbol)
	}
	if i := slices.IndexFunc(spellings, func(s [2]string) bool { return strings.HasPrefix(rest, s[0]) }); i >= 0 {
		symbol, size = spellings[i][1], len(spellings[i][0])
	} else if r == utf8.RuneError || !strings.Contains(symbols, symbol) {
		failStray(l.at, symbol)
	}
	if strings.HasPrefix(rest, "//") {
		l.at.fail(`"//" is not part of the language: a comment begins with #, and a whole quotient is floor(a/b)`)
	}
	l.emit(symbolToken, symbol, size)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func numberLength(text string) int {
	rest := strings.TrimLeft(text, "0123456789.")
	if number := text[:len(text)-len(rest)]; strings.Count(number, ".") > 1 && strings.HasSuffix(number, ".") {
		return len(strings.TrimRight(number, ".")) // the dots close a sentence, or a list
	}
	if len(rest) > 1 && (rest[0] == 'e' || rest[0] == 'E') {
		exponent := rest[1:]
		if sign, size := utf8.DecodeRuneInString(exponent); strings.ContainsRune("+-−", sign) {
			exponent = exponent[size:]
		}
		if after := strings.TrimLeft(exponent, "0123456789"); len(after) < len(exponent) {
			rest = after
		}
	}
	return len(text) - len(rest)
}

// scanRaisedOrLowered reads the small characters of t², x⁺, xᵏ⁺¹ and xₖ₊₁, if any come next.
func (l *lexer) scanRaisedOrLowered(rest string) bool {
	run := func(text, characters string) int { return len(text) - len(strings.TrimLeft(text, characters)) }
	plain := func(length int) string { return input.PlainMinus(norm.NFKC.String(rest[:length])) }
	first, size := utf8.DecodeRuneInString(rest)
	unsigned := strings.TrimPrefix(rest, "⁻")
	switch digits := run(unsigned, superscriptDigits); {
	case digits > 0:
		length := len(rest) - len(unsigned) + digits
		l.emit(exponentToken, plain(length), length)
	case first == '⁺' || first == '⁻':
		l.emitAs("^{"+plain(size)+"}", size)
	case strings.ContainsRune(raisedLetters+"⁽", first):
		length := run(rest, raisedLetters+superscriptDigits+"⁺⁻⁽⁾")
		if !strings.ContainsAny(rest[:length], raisedLetters+"⁽") || strings.Count(rest[:length], "⁽") != strings.Count(rest[:length], "⁾") {
			return false
		}
		l.emitAs("^{"+plain(length)+"}", length)
	case strings.ContainsRune(loweredLetters+subscriptDigits+"₋", first):
		length := run(rest, loweredLetters+subscriptDigits+"₊₋")
		l.emit(symbolToken, "_", 0)
		l.emitAs("{"+plain(length)+"}", length)
	default:
		return false
	}
	return true
}

// takesSubscript reports whether an underscore here belongs to what stands before it, as in \alpha_k.
func (l *lexer) takesSubscript() bool {
	last := l.last()
	if int(last.to) != l.offset {
		return last.kind == nameToken && (strings.HasPrefix(last.typed, `\`) || strings.HasPrefix(strings.TrimLeft(l.rest()[1:], " "), "{"))
	}
	return last.kind == nameToken || last.kind == numberToken && l.tokens.at(len(l.tokens)-2).is("^") || last.is("}", "∇", "‖")
}

func (l *lexer) scanName(rest string) {
	length := len(rest) - len(strings.TrimLeftFunc(rest, func(r rune) bool {
		letter := unicode.IsLetter(r) && (r < utf8.RuneSelf || !strings.ContainsRune(raisedLetters+loweredLetters, r))
		return letter || isDigit(r) || unicode.IsMark(r) || strings.ContainsRune("_'′⋆★"+subscriptDigits, r)
	}))
	if length == 0 || utf8.RuneCountInString(rest[:length]) > maxNameLength {
		l.at.fail("%.20q is not a name: one begins with a letter, and has at most %d characters", rest, maxNameLength)
	}
	if length > 1 && rest[length-1] == '_' && opensSubscript(rest[:length-1], rest[length:]) {
		length--
	}
	l.emit(nameToken, "", length).spell(rest[:length])
}

// An index as Word writes it, in x_(k+1).
var roundIndexPattern = pattern(`^\(\pL? ?[-+−] ?[\d/]{1,4} ?\)`)

// opensSubscript reports whether the text after a name and an underscore is a subscript that the name cannot hold.
func opensSubscript(name, text string) bool {
	if strings.HasPrefix(text, "(") {
		return name == "prox" || roundIndexPattern().MatchString(text)
	}
	command := commandPattern().FindString(text)
	return strings.HasPrefix(text, "{") || command != "" && unicode.IsLetter(rune(command[1]))
}
