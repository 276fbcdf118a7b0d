package sdp

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/lureopt/lureopt/internal/input"
)

// scanner cuts the text of an SDPA file into lines and numbers.
type scanner struct {
	text      []byte
	line      int
	at, end   int   // what is left of the line
	next      int   // the start of the next line
	extension error // of the first line that opens a section for other solvers
}

// number is a number in the text.
type number struct {
	value float64
	start int32
}

var separator = [256]bool{
	' ': true, '\t': true, '\r': true, '\n': true, '\f': true, '\v': true,
	',': true, '{': true, '}': true, '(': true, ')': true, '[': true, ']': true,
}

func isComment(c byte) bool { return c == '*' || c == '"' || c == '#' }

// firstToken returns the token at the start of text, which is empty at a comment.
func firstToken(text []byte) []byte {
	for i, c := range text {
		if separator[c] || i == 0 && isComment(c) || i > 0 && c == '=' {
			return text[:i]
		}
	}
	return text
}

// peek returns the line's next token, which is empty at its end or at a comment.
func (in *scanner) peek() []byte {
	for in.at < in.end && separator[in.text[in.at]] {
		in.at++
	}
	return firstToken(in.text[in.at:in.end])
}

// nextLine moves to the next line that has a token, and reports whether there is one.
// A line ends at LF, CRLF or CR.
func (in *scanner) nextLine() bool {
	for in.extension == nil && in.next < len(in.text) {
		in.at, in.end = in.next, in.next
		for in.end < len(in.text) && in.text[in.end] != '\n' && in.text[in.end] != '\r' {
			in.end++
		}
		in.next = in.end + 1
		if bytes.HasPrefix(in.text[in.end:], []byte("\r\n")) {
			in.next++
		}
		in.line++
		token := in.peek()
		if len(token) == 0 || token[0] >= 'A' {
			in.findExtension(true)
		}
		if len(token) > 0 && in.extension == nil {
			return true
		}
	}
	in.at = in.end
	return false
}

// For mixed-integer solvers a comment such as *INTEGER opens a list of variables that must
// be whole, and *RANK1 one of blocks. To skip it would be to solve another problem.
const (
	// extensionAlone is such a word, however spelt, in a line with no other words.
	extensionAlone = `(?i)^[\W_]*(int|ints|integers?|integral|binary|binaries|rank[-_ ]?(?:1|one))(?:[\W_]*(?:variables?|vars?|section|blocks?))?[^\pL]*$`
	// extensionPrefix is what those solvers look for, whatever follows it.
	extensionPrefix = `^\*+(INTEGER|RANK1)`
)

// findExtension notes whether the rest of the line, or the whole of it, is such a marker.
func (in *scanner) findExtension(whole bool) {
	rest := in.text[in.at:in.end]
	lower := bytes.ToLower(rest)
	if !bytes.Contains(lower, []byte("int")) && !bytes.Contains(lower, []byte("binar")) && !bytes.Contains(lower, []byte("rank")) {
		return
	}
	var match [][]byte
	if whole {
		match = regexp.MustCompile(extensionAlone).FindSubmatch(rest)
	}
	if title := in.line == 1 && whole; match == nil && !title {
		match = regexp.MustCompile(extensionPrefix).FindSubmatch(rest)
	}
	if match == nil {
		return
	}
	what := "integer variables"
	if unicode.ToLower(rune(match[1][0])) == 'r' {
		what = "blocks of rank one"
	}
	in.extension = fmt.Errorf("line %d: %s (%.30q) are not supported", in.line, what, bytes.TrimSpace(rest))
}

// continueList goes to the next line if this one is used up.
func (in *scanner) continueList() {
	if len(in.peek()) == 0 {
		in.findExtension(false)
		in.nextLine()
	}
}

// number takes a number from the line. Its exponent may follow a D, as in Fortran.
func (in *scanner) number(what string) (number, error) {
	token := in.peek()
	if len(token) == 0 {
		return number{}, fmt.Errorf("%s is missing", what)
	}
	x, ok := input.Float(token)
	if !ok || !inRange(x) {
		return number{}, fmt.Errorf("%s is %.30q; it must be a number of size at most %g", what, token, MaxCoefficient)
	}
	in.at += len(token)
	return number{x, int32(in.at - len(token))}, nil
}

// integer takes a whole number within bounds from the line.
func (in *scanner) integer(what string, least, most int) (int, error) {
	n, err := in.number(what)
	if x := n.value; err == nil && (x != math.Trunc(x) || x < float64(least) || x > float64(most)) {
		err = fmt.Errorf("%s is %s; it must be a whole number from %d to %d", what, formatCount(x), least, most)
	}
	return int(n.value), err
}

// size is integer for a count, which past its bounds makes the problem too large.
func (in *scanner) size(what string, least, most int) (int, error) {
	in.continueList()
	if x, ok := input.Float(in.peek()); ok && (x > float64(most) || least < 0 && x < float64(least)) {
		limit := most
		if x < 0 {
			limit = least
		}
		return 0, fmt.Errorf("%w: %s is %s, and the limit is %d", ErrTooLarge, what, formatCount(x), limit)
	}
	return in.integer(what, least, most)
}

func formatCount(x float64) string { return strconv.FormatFloat(x, 'g', 15, 64) }

// atNumber reports whether the line goes on with anything like a number.
func (in *scanner) atNumber() bool {
	token := in.peek()
	if len(token) == 0 {
		return false
	}
	_, ok := input.Float(token)
	return ok || strings.IndexByte("0123456789+./", token[0]) >= 0
}

// endLine drops the words that end a line. Anything like a further number is an
// error: a count is wrong, or a comma stands for a decimal point.
func (in *scanner) endLine(what string) error {
	if in.atNumber() {
		return fmt.Errorf("%.30q follows %s, where the line should end", in.peek(), what)
	}
	if in.at < in.end {
		in.findExtension(false)
	}
	in.at = in.end
	return nil
}

// endHeaderLine is endLine, but drops a remark that starts with a number too: one in
// brackets, as in "2 (2 constraints)", or after a single count one with words.
func (in *scanner) endHeaderLine(what string, single bool) error {
	rest := bytes.TrimLeft(in.text[in.at:in.end], " \t)}]")
	bracketed := bytes.HasPrefix(rest, []byte("(")) || bytes.HasPrefix(rest, []byte("["))
	spaced := len(rest) < in.end-in.at
	worded := bytes.ContainsFunc(rest, func(r rune) bool { return unicode.IsLetter(r) && !strings.ContainsRune("eEdD", r) })
	if bracketed && (single || worded && !bytes.Contains(rest, []byte(") ="))) || single && spaced && worded {
		in.at = in.end
	}
	return in.endLine(what)
}
