package language

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/lureopt/lureopt/internal/input"
)

type tokenKind int

const (
	endToken tokenKind = iota // of a statement
	nameToken
	numberToken
	exponentToken // a superscript
	symbolToken
)

type token struct {
	kind     tokenKind
	text     string // in its plain spelling
	typed    string
	at       position
	from, to int  // bytes of the text
	indexed  bool // a name such as x_{k+1}
	index    int
}

func (t token) is(symbol string) bool { return t.kind == symbolToken && t.text == symbol }

func (t token) isIn() bool { return t.kind == nameToken && t.text == "in" }

func (t token) String() string {
	if t.kind == endToken {
		return "the end of the line"
	}
	return strconv.Quote(t.typed)
}

// spellings gives the other ways to type a symbol, the longer ones first.
var spellings = [][2]string{
	{"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {":=", "="}, {"<-", "="}, {"||", "‖"},
	{"+=", "+="}, {"-=", "-="}, {"*=", "*="}, {"/=", "/="},
	{"←", "="}, {"≔", "="}, {"≤", "<="}, {"⩽", "<="}, {"≥", ">="}, {"∥", "‖"}, {"∩", "&"},
	{"·", "*"}, {"⋅", "*"}, {"∙", "*"}, {"×", "*"}, {"∗", "*"}, {"÷", "/"}, {"⁄", "/"}, {"∕", "/"}, {"〈", "⟨"}, {"〉", "⟩"},
}

const (
	symbols      = "+-*/^=,&<>()[]{}‖⟨⟩∇√"
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹"
)

// strays says what to do about a character that is no part of the language.
var strays = map[rune]string{
	'%':  "a comment begins with #, and a remainder is mod(k, 2)",
	'.':  "write a function without its module, as sqrt(x), and a product as *",
	':':  "write only the body of the loop, with no for, while or if",
	'\\': `write LaTeX as plain text, such as alpha*grad(x) for \alpha \nabla f(x)`,
	'$':  "write LaTeX as plain text, without the dollar signs",
	'@':  "vectors may only be added and scaled, so there are no matrices",
	'|':  "write abs(a) for a scalar, and norm(v) for a vector",
	'∂':  "a subgradient is taken through its prox, as in prox(g, step, x)",
}

type lexer struct {
	text   string
	offset int
	at     position
	depth  int // of brackets, inside which a line goes on
	tokens []token
}

// lex returns the tokens of a text. Each statement ends with one endToken.
func lex(text string) []token {
	l := &lexer{text: text, at: position{1, 1}, tokens: make([]token, 0, min(len(text)/2, 1024))}
	for l.offset < len(text) {
		l.scan(text[l.offset:])
	}
	l.endStatement(0)
	return l.tokens
}

func (l *lexer) scan(rest string) {
	r, size := utf8.DecodeRuneInString(rest)
	line := func() string { before, _, _ := strings.Cut(rest, "\n"); return before }
	switch {
	case r == '#':
		l.skip(len(line()))
	case r == '\\' && strings.TrimSpace(line()) == `\`:
		l.skip(min(len(line())+1, len(rest)))
	case r == ';', r == '\n' && !l.unfinished():
		l.endStatement(size)
	case unicode.IsSpace(r), unicode.Is(unicode.Cf, r):
		l.skip(size)
	case isDigit(r), r == '.' && len(rest) > 1 && isDigit(rune(rest[1])):
		length := numberLength(rest)
		l.emit(numberToken, rest[:length], length)
	case exponentLength(rest) > 0:
		length := exponentLength(rest)
		l.emit(exponentToken, input.PlainMinus(norm.NFKC.String(rest[:length])), length)
	case r == '∈':
		l.emit(nameToken, "in", size)
	case r == '∞':
		l.emit(nameToken, "inf", size)
	case unicode.IsLetter(r), r == '_':
		l.scanName(rest)
	default:
		l.scanSymbol(rest, r, size)
	}
}

func (l *lexer) skip(length int) {
	for _, r := range l.text[l.offset:][:length] {
		if l.at.column++; r == '\n' {
			l.at = position{l.at.line + 1, 1}
		}
	}
	l.offset += length
}

func (l *lexer) emit(kind tokenKind, text string, length int) *token {
	l.tokens = append(l.tokens, token{kind: kind, text: text, typed: l.text[l.offset:][:length], at: l.at, from: l.offset, to: l.offset + length})
	l.skip(length)
	return &l.tokens[len(l.tokens)-1]
}

func (l *lexer) last() token {
	if len(l.tokens) == 0 {
		return token{}
	}
	return l.tokens[len(l.tokens)-1]
}

func (l *lexer) endStatement(length int) {
	if l.depth = 0; l.last().kind == endToken {
		l.skip(length)
		return
	}
	l.emit(endToken, "", length)
}

// unfinished reports whether the statement goes on in the next line.
func (l *lexer) unfinished() bool {
	last := l.last()
	return l.depth > 0 || slices.ContainsFunc([]string{"+", "-", "*", "/", "&"}, last.is)
}

func (l *lexer) scanSymbol(rest string, r rune, size int) {
	symbol := rest[:size]
	if r >= utf8.RuneSelf {
		symbol = input.PlainMinus(symbol)
	}
	if i := slices.IndexFunc(spellings, func(s [2]string) bool { return strings.HasPrefix(rest, s[0]) }); i >= 0 {
		symbol, size = spellings[i][1], len(spellings[i][0])
	} else if r == utf8.RuneError || !strings.Contains(symbols, symbol) {
		cure, known := strays[r]
		if !known {
			cure = "remove it, or put it in a comment after #"
		}
		l.at.fail("%q is not part of the language: %s", r, cure)
	}
	switch symbol {
	case "(", "[", "{", "⟨":
		l.depth++
	case ")", "]", "}", "⟩":
		l.depth--
	case "/":
		if strings.HasPrefix(rest, "//") {
			l.at.fail(`"//" is not part of the language: a comment begins with #, and a whole quotient is floor(a/b)`)
		}
	case "+", "-": // no statement begins with a sign, so the line before goes on
		if l.last().typed == "\n" {
			l.tokens = l.tokens[:len(l.tokens)-1]
		}
	}
	l.emit(symbolToken, symbol, size)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func numberLength(text string) int {
	rest := strings.TrimLeft(text, "0123456789.")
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

// exponentLength returns the length of a superscript number, or 0 if the text begins with none.
func exponentLength(text string) int {
	digits := strings.TrimPrefix(text, "⁻")
	if rest := strings.TrimLeft(digits, superscripts); len(rest) < len(digits) {
		return len(text) - len(rest)
	}
	return 0
}

func (l *lexer) scanName(rest string) {
	length := len(rest) - len(strings.TrimLeftFunc(rest, func(r rune) bool {
		return unicode.IsLetter(r) && r != 'ₖ' || isDigit(r) || unicode.IsMark(r) || strings.ContainsRune("_'′⋆★₀₁₂₃₄₅₆₇₈₉", r)
	}))
	if length == 0 || utf8.RuneCountInString(rest[:length]) > maxNameLength {
		l.at.fail("%.20q is not a name: one begins with a letter, and has at most %d characters", rest[:max(length, len("ₖ"))], maxNameLength)
	}
	name := plainName(rest[:length])
	index, extra := scanIndex(rest[length:])
	if extra > 0 {
		name = strings.TrimSuffix(name, "_")
	}
	t := l.emit(nameToken, name, length+extra)
	t.indexed, t.index = extra > 0, index
}

var indexPattern = sync.OnceValue(func() *regexp.Regexp {
	const shift = ` *k *(?:[-+−] *\d{1,2} *)?`
	return regexp.MustCompile(`^(?:\{` + shift + `\}|\[` + shift + `\]|ₖ(?:[₊₋][₀-₉])?)`)
})

// scanIndex reads what follows a name in x_{k+1}, x[k-1], xₖ₊₁, x⁺ and x⁻.
func scanIndex(text string) (index, length int) {
	switch r, size := utf8.DecodeRuneInString(text); {
	case r == '⁺':
		return 1, size
	case r == '⁻' && exponentLength(text) == 0:
		return -1, size
	case r != '{' && r != '[' && r != 'ₖ':
		return 0, 0
	}
	typed := indexPattern().FindString(text)
	shift := strings.Trim(strings.ReplaceAll(input.PlainMinus(norm.NFKC.String(typed)), " ", ""), "{}[]k")
	index, _ = strconv.Atoi(shift) // no shift is 0
	return index, len(typed)
}

var greek = strings.Fields("alpha beta gamma delta eps zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega")

// plainName gives one spelling to β and beta, to x₀ and x0, and to 𝑥 and x.
func plainName(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return r >= utf8.RuneSelf }) {
		name = strings.NewReplacer("⋆", "_star", "★", "_star", "′", "'").Replace(norm.NFKC.String(name))
		first, size := utf8.DecodeRuneInString(name)
		if next, _ := utf8.DecodeRuneInString(name[size:]); 'α' <= first && first <= 'ω' && !unicode.IsLetter(next) {
			name = greek[first-'α'] + name[size:]
		}
	}
	return name
}

// splitProducts reads a name such as βx as two, if it is no variable and its first letter,
// a Greek one, is.
func splitProducts(tokens []token, isVariable func(string) bool) []token {
	split := make([]token, 0, len(tokens))
	for _, t := range tokens {
		for t.kind == nameToken && t.typed[0] >= utf8.RuneSelf && !isVariable(t.text) {
			letter, size := utf8.DecodeRuneInString(t.text)
			next, _ := utf8.DecodeRuneInString(t.text[size:])
			if !unicode.Is(unicode.Greek, letter) || !unicode.IsLetter(next) || !isVariable(plainName(t.text[:size])) {
				break
			}
			_, typed := utf8.DecodeRuneInString(t.typed)
			split = append(split, token{kind: nameToken, text: plainName(t.text[:size]), typed: t.typed[:typed], at: t.at, from: t.from, to: t.from + typed})
			if t.text, t.at.column = plainName(t.text[size:]), t.at.column+1; typed < len(t.typed) {
				t.typed, t.from = t.typed[typed:], t.from+typed
			}
		}
		split = append(split, t)
	}
	return split
}

// Key returns the spelling under which a setting and a parameter are matched.
func Key(name string) string { return strings.ToLower(plainName(strings.TrimSpace(name))) }
