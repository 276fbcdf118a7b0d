package language

import (
	"slices"
	"strconv"
)

type tokenKind uint8

const (
	endToken   tokenKind = iota // of a statement
	breakToken                  // of a line, which a statement may cross
	nameToken
	numberToken
	exponentToken // a number in superscript digits
	symbolToken
)

// role says which kind of line gives a name its value, at the place where it does.
type role uint8

const (
	noRole role = iota
	startTarget
	bodyTarget
	parameterName
	termName
)

type token struct {
	kind     tokenKind
	role     role
	called   bool   // a bracket follows it
	unseen   bool   // it is a brace that LaTeX does not print, and that opens no argument
	afterUse bool   // it is assigned in a clause that begins with "where"
	text     string // in its plain spelling, and without its index
	typed    string
	at       position
	from, to int32 // bytes of the text
	marks
}

// marks are the parts of a name that its plain spelling leaves out. Most names have none.
type marks struct {
	variant   *variant
	index     *index
	subscript *tokens // as typed in braces
}

// name is one occurrence of a name.
type name = token

// newName returns a name that the text implies at some place.
func newName(text string, at position) *name {
	return &name{kind: nameToken, text: text, typed: text, at: at}
}

// respelt returns another token at the place of t.
func (t *token) respelt(kind tokenKind, text string) *token {
	return &token{kind: kind, text: text, typed: t.typed, at: t.at, from: t.from, to: t.to}
}

func (t *token) is(symbols ...string) bool {
	return t.kind == symbolToken && slices.Contains(symbols, t.text)
}

func (t *token) isName(texts ...string) bool {
	return t.kind == nameToken && slices.Contains(texts, t.text)
}

func (t *token) endsLine() bool { return t.kind == endToken || t.kind == breakToken }

func (t *token) assigns() bool { return t.is("=", "+=", "-=", "*=", "/=") }

// nesting is 1 for an opening bracket, −1 for a closing one, and otherwise 0.
func (t *token) nesting() int {
	switch {
	case t.is("(", "[", "{", "⟨"):
		return 1
	case t.is(")", "]", "}", "⟩"):
		return -1
	}
	return 0
}

func (t *token) String() string {
	if t.kind == endToken {
		return "the end of the line"
	}
	return strconv.Quote(t.typed)
}

// tokens is a statement without its end, or a part of one.
type tokens []*token

// noToken is an endToken that is never changed.
var noToken token

// at returns token i, or an endToken if there is none.
func (ts tokens) at(i int) *token {
	if i < 0 || i >= len(ts) {
		return &noToken
	}
	return ts[i]
}

// touches reports whether token i follows the one before with no space.
func (ts tokens) touches(i int) bool { return i > 0 && i < len(ts) && ts[i].from <= ts[i-1].to }

// groupEnd returns the end of the bracketed group that begins at i, or i + 1 for any other token.
func (ts tokens) groupEnd(i int) int {
	for depth := 0; i < len(ts); {
		depth += ts[i].nesting()
		i++
		if depth <= 0 || ts.at(i).kind == endToken {
			return i
		}
	}
	return len(ts)
}

// joined returns the plain spellings with nothing between them.
func (ts tokens) joined() string {
	var text []byte
	for _, t := range ts {
		text = append(text, t.text...)
	}
	return string(text)
}
