package language

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// counter is the number of the pass, which the rest of the package calls k.
type counter struct {
	letter string // as the text calls it
	first  int
	stated *token // the letter where the text gives its first value, if it does
	at     position
}

// The ways to give the range of the counter, after its letter. Each yields the first values,
// and the last if there is one.
var rangePatterns = pattern(`^(?:` + strings.Join([]string{
	`inrange\((?:(\d{1,6}),)?([^,]+)\)`,
	`(?:=|in)[({]?(\d{1,6}(?:,\d{1,6})*),?…(?:,?([^,]+?))?[)}]?`,
	`(?:=|in)(\d{1,6})(?:to|:)([^:,]+?)`,
	`>=(\d{1,6})()`,
}, "|") + `)(?:do|:)?$`)

// beginsRange reports whether the tokens begin like "for k in range(N)", "k = 0, 1, …" or "(k ≥ 0)".
func (ts tokens) beginsRange() bool {
	if ts.at(0).isName("for") {
		return true
	}
	if ts.at(0).is("(") {
		ts = ts[1:]
	}
	if ts.at(0).kind != nameToken || ts.at(2).kind != numberToken {
		return false
	}
	i := 3
	for ts.at(i).is(",") && ts.at(i+1).kind == numberToken {
		i += 2
	}
	return ts[1].is(">=") || ts[1].is("=") && (ts.at(i).is("…") || ts.at(i+1).is("…"))
}

// readLoop takes the lines that say how the passes are counted out of the statements. What
// stands above the head of a loop is its start, and what it returns is its output.
func (s *source) readLoop() {
	head := -1
	for i, ts := range s.statements {
		switch assignsFor := ts[0].isName("for") && (ts.at(1).assigns() || ts.at(1).is(",")); {
		case ts[0].isName("start") && ts.at(1).isName("k") && ts.at(2).is("="):
			first, err := strconv.ParseUint(ts[3:].joined(), 10, 20)
			if err != nil {
				ts[2].at.fail("k counts the passes, so it starts at a whole number below a million, as in start k = 1")
			}
			s.count(ts[1], int(first))
		case ts.beginsRange() && !assignsFor:
			if ts[0].isName("for") && head >= 0 {
				ts[0].at.fail("this is a second loop: write each of its passes out, in the body of the first")
			}
			s.readRange(ts)
			if ts[0].isName("for") && i+1 < len(s.statements) && (i == 0 || s.ends[i-1].line < ts[0].at.line) {
				head = i
				continue
			}
		case ts.at(1).is(".") && ts.at(2).isName("append") && ts.groupEnd(3) == len(ts):
			s.warn(ts[0].at, "this line only keeps a record, so it is left out")
		default:
			continue
		}
		s.statements[i] = nil
	}
	if head >= 0 {
		s.readBlock(head)
	}
	for i, ts := range slices.Backward(s.statements) {
		if ts == nil {
			s.statements, s.ends = slices.Delete(s.statements, i, i+1), slices.Delete(s.ends, i, i+1)
		}
	}
}

func (s *source) readRange(ts tokens) {
	at := ts[0].at
	if ts[0].is("(") {
		ts = ts[1 : len(ts)-1]
	}
	for ts.at(0).isName("for", "all") {
		ts = ts[1:]
	}
	match := rangePatterns().FindStringSubmatch(ts[min(1, len(ts)):].joined())
	if match == nil || ts[0].kind != nameToken {
		at.fail("this range of passes is not read: write for k in range(N), or k = 1, 2, …, or only the body of the loop")
	}
	listed, last := strings.Split(cmp.Or(match[1], match[3], match[5], match[7], "0"), ","), cmp.Or(match[2], match[4], match[6])
	first, _ := strconv.Atoi(listed[0])
	for i, value := range listed {
		if value != strconv.Itoa(first+i) {
			at.fail("%s must go up by 1 in each pass: write the passes that it skips into the body", ts[0].typed)
		}
	}
	hasValue := func(statement tokens) bool {
		return statement.at(0).isName(stem(last)) || statement.at(0).isName("param", "start") && statement.at(1).isName(stem(last))
	}
	if last != "" && (isDigit(rune(last[0])) || slices.ContainsFunc(s.statements, hasValue)) {
		s.warn(at, "each turn of this loop is read as one pass, and -steps says how many there are, so its end %s has no effect", last)
	}
	s.count(ts[0], first)
}

func (s *source) count(letter *token, first int) {
	if c := s.counter; c.stated != nil && (c.letter != letter.text || c.first != first) {
		letter.at.fail("line %d counts the passes by %s from %d already: keep one of the two", c.at.line, c.stated.typed, c.first)
	}
	s.counter = counter{letter: letter.text, first: first, stated: letter, at: letter.at}
}

// readBlock sorts the statements around the head of a loop.
func (s *source) readBlock(head int) {
	opening := s.statements[head]
	s.statements[head] = nil
	isAssignment := func(ts tokens) bool {
		return ts != nil && !ts[0].isName(append(keywords, "return")...) && !ts.at(1).isName("in")
	}
	indented, ended := false, false
	for i, ts := range s.statements {
		switch {
		case ts.at(0).isName("return"):
			ts[0].text = "output"
		case ts.at(0).isName("end") && len(ts) <= 2 && !ts.beginsAssignment():
			s.statements[i], ended = nil, true
		case !isAssignment(ts):
		case i < head && slices.ContainsFunc(ts, func(t *token) bool {
			return t.isName(s.counter.letter) || strings.HasSuffix(t.text, "_"+s.counter.letter)
		}):
		case i < head:
			s.statements[i] = append(tokens{ts[0].respelt(nameToken, "start")}, ts...)
		case ended, indented && ts[0].at.column <= opening[0].at.column:
			ts[0].at.fail("this line stands after the loop: indent it if it is part of a pass, or report its value with output")
		default:
			indented = indented || opening[len(opening)-1].is(":") && ts[0].at.column > opening[0].at.column
		}
	}
}
