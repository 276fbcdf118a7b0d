package language

import (
	"cmp"
	"fmt"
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
	`>=?(\d{1,6})\.?()`,
	`inN`,
}, "|") + `)(?:do|:)?$`)

// beginsRange reports whether the tokens begin like "for k in range(N)", "k = 0, 1, …", "(k ≥ 0)" or "k ∈ ℕ".
func (ts tokens) beginsRange() bool {
	if ts.at(0).is("(") {
		ts = ts[1:]
	}
	if ts.at(0).isName("for") || ts.at(1).isName("in") && ts.at(2).isName("N") && ts[2].variant != nil {
		return true
	}
	if ts.at(0).kind != nameToken || ts.at(2).kind != numberToken {
		return false
	}
	i := 3
	for ts.at(i).is(",") && ts.at(i+1).kind == numberToken {
		i += 2
	}
	return ts[1].is(">=", ">") || ts[1].is("=") && (ts.at(i).is("…") || ts.at(i+1).is("…"))
}

// isAssignment reports whether a statement is one with no keyword.
func (ts tokens) isAssignment() bool {
	return ts != nil && !ts[0].isName(keywords...) && !ts[0].isName("return") && !ts.at(1).isName("in")
}

func (ts tokens) isEnd() bool {
	return ts.at(0).isName("end") && len(ts) <= 2 && !ts.beginsAssignment()
}

func (ts tokens) isProgramLoop() bool {
	return slices.ContainsFunc(ts, func(t *token) bool { return t.is(":") || t.isName("range") })
}

// readLoop takes the lines that say how the passes are counted out of the statements. What
// stands above the head of a loop is its start, and what it returns is its output.
func (s *source) readLoop() {
	const maxRanges = 32 // each is checked against the whole text
	head, ranges := -1, 0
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
			if ranges++; ranges > maxRanges {
				ts[0].at.fail("there are too many ranges: give one for all lines")
			}
			s.statements[i] = nil
			s.readRange(ts)
			// In the middle of a line, a plain "for" ends the sentence before it.
			opensBody := i == 0 || s.ends[i-1].line < ts[0].at.line || ts.isProgramLoop() || strings.EqualFold(ts[0].typed, `\For`)
			if ts[0].isName("for") && opensBody && slices.ContainsFunc(s.statements[i+1:], tokens.isAssignment) {
				head, s.statements[i] = i, ts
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
	statements, ends := s.statements[:0], s.ends[:0]
	for i, ts := range s.statements {
		if ts != nil {
			statements, ends = append(statements, ts), append(ends, s.ends[i])
		}
	}
	s.statements, s.ends = statements, ends
}

func (s *source) readRange(ts tokens) {
	at := ts[0].at
	if ts[0].is("(") && ts[len(ts)-1].is(")") {
		ts = ts[1 : len(ts)-1]
	}
	isLoop := ts.at(0).isName("for")
	for ts.at(0).isName("for", "all") {
		ts = ts[1:]
	}
	letter, isCondition := ts.at(0), !isLoop && !ts.at(1).is("=")
	if letter.isName("m", "L", "kappa") && !s.isIndexLetter(letter) || isCondition && !letter.isName("k") && !s.isIndexLetter(letter) {
		at.fail("%s is in no index, so this is no range of passes: remove it, and give a constant its value as in param a = 0.5", letter.typed)
	}
	match := rangePatterns().FindStringSubmatch(ts[min(1, len(ts)):].joined())
	if match == nil || letter.kind != nameToken {
		at.fail("this range of passes is not read: write for k in range(N), or k = 1, 2, …, or only the body of the loop")
	}
	if strings.HasPrefix(match[0], "inN") { // authors differ on whether 0 is in ℕ, so the indices decide
		s.counter.letter, s.counter.at = cmp.Or(s.counter.letter, letter.text), letter.at
		return
	}
	listed, last := strings.Split(cmp.Or(match[1], match[3], match[5], match[7], "0"), ","), cmp.Or(match[2], match[4], match[6])
	first, _ := strconv.Atoi(listed[0])
	for i, value := range listed {
		if value != strconv.Itoa(first+i) {
			at.fail("%s must go up by 1 in each pass: write the passes that it skips into the body", letter.typed)
		}
	}
	if ts[1].is(">") {
		first++
	}
	switch {
	case match[2] != "": // Python's range stops before its end
		s.readEnd(at, last, first)
	case last != "":
		s.readEnd(at, last, first-1)
	}
	s.count(letter, first)
}

// isIndexLetter reports whether a letter stands in an index such as t + 1.
func (s *source) isIndexLetter(letter *token) (is bool) {
	s.eachToken(func(ts tokens, i int) {
		if ts[i].is("_", "^", "[") {
			content, _ := ts.script(i)
			index, _ := readIndex(content)
			is = is || index.letter == letter.text && index.shifted()
		}
	})
	return is
}

// readEnd reads the end of a range, which is the number of passes plus the excess. A name that stands for that
// number, as T does in t = 1, …, T, is the horizon.
func (s *source) readEnd(at position, end string, excess int) {
	count := strings.TrimSuffix(end, fmt.Sprintf("%+d", excess))
	name, fits := count, count != end || excess == 0
	if i := strings.IndexAny(count, "+-*/"); i >= 0 {
		name, fits = count[:i], false
	}
	hasValue := slices.ContainsFunc(s.statements, func(ts tokens) bool {
		return ts.at(0).isName(name) || ts.at(0).isName("param", "start") && ts.at(1).isName(name)
	})
	usesN := false
	s.eachToken(func(ts tokens, i int) { usesN = usesN || ts[i].isName("N") })
	switch {
	case isDigit(rune(end[0])) || hasValue:
		s.warn(at, "each turn of this loop is read as one pass, and -steps says how many there are, so its end %s has no effect", end)
	case fits && builtIn[name] == "" && !usesN:
		s.horizon = name
	case !fits && usesN && name == "N":
		s.warn(at, "N is read as the number of passes, which -steps sets, though this range has another number of them")
	}
}

// renameHorizon calls the number of passes N.
func (s *source) renameHorizon() {
	if s.horizon == "" {
		return
	}
	s.eachToken(func(ts tokens, i int) {
		if base, isSubscript := cutIndex(ts[i].text, s.horizon); isSubscript && s.latex && ts[0].isName("output", "measure") {
			ts[i].text = base + "_N"
		} else if ts[i].isName(s.horizon) {
			ts[i].text = "N"
		}
	})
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
	// In a paper, a line above the loop may define a sequence. In a program, x_k is a name like any other.
	isProgram := opening.isProgramLoop() && !s.latex
	byIndent := opening[len(opening)-1].is(":") || !s.latex && !slices.ContainsFunc(s.statements, tokens.isEnd)
	indented, ended := false, false
	for i, ts := range s.statements {
		switch {
		case ts.at(0).isName("return"):
			ts[0].text = "output"
		case ts.isEnd():
			s.statements[i], ended = nil, true
		case !ts.isAssignment():
		case i < head && !isProgram && slices.ContainsFunc(ts, func(t *token) bool {
			return t.isName(s.counter.letter) || strings.HasSuffix(t.text, "_"+s.counter.letter)
		}):
		case i < head:
			s.statements[i] = append(tokens{ts[0].respelt(nameToken, "start")}, ts...)
		case ended, indented && ts[0].at.column <= opening[0].at.column:
			ts[0].at.fail("this line stands after the loop: indent it if it is part of a pass, or report its value with output")
		default:
			indented = indented || byIndent && ts[0].at.column > opening[0].at.column
		}
	}
}
