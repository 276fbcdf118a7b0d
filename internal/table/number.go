package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/width"

	"github.com/lureopt/lureopt/internal/input"
)

// spelling is what one cell shows of the way its file writes numbers.
type spelling struct {
	decimal  byte // '.', ',' or 0: the decimal mark, where the cell settles it
	doubtful byte // the mark in 1.234 or 1,234, which may also set off thousands
	grouped  bool // thousands are set off for certain
}

var (
	// numerals has a pattern for each way to group thousands, with its decimal mark.
	numerals = []struct {
		pattern func() *regexp.Regexp
		group   string
		decimal byte
	}{
		{pattern(`^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`), ",", '.'},
		{pattern(`^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`), ".", ','},
		{pattern(`^[+-]?[1-9]\d{0,2}( \d{3})+([.,]\d+)?$`), " ", 0},
	}
	typography = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ")
)

// pattern compiles on first use, so that commands which read no table start sooner.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// readNumber reads a cell by itself, and takes a doubtful mark as the decimal mark.
func readNumber(cell string) (x float64, s spelling, ok bool) {
	const longest = 200 // bytes; a longer cell is text, and is spared the patterns
	if x, s, ok = readPlain(cell); ok || !strings.ContainsAny(cell, "0123456789０１２３４５６７８９") || len(cell) > longest {
		return x, s, ok
	}
	if first := cell[0] | 0x20; first >= 'a' && first <= 'z' {
		return 0, s, false
	}
	text := strings.TrimSpace(typography.Replace(input.PlainMinus(width.Fold.String(cell))))
	if share, isPercent := strings.CutSuffix(text, "%"); isPercent {
		_, s, _ = readPlain(strings.TrimSpace(share))
		x, _, ok = readPlain(strings.TrimSpace(share) + "e-2")
		return x, spelling{decimal: s.decimal}, ok
	}
	if strings.Contains(text, "/") {
		x, err := input.Number(text)
		return x, spelling{}, err == nil
	}
	if x, s, ok = readPlain(text); ok {
		return x, s, true
	}
	for _, numeral := range numerals {
		if numeral.pattern().MatchString(text) {
			x, s, ok = readPlain(strings.ReplaceAll(text, numeral.group, ""))
			return x, spelling{decimal: max(numeral.decimal, s.decimal, s.doubtful), grouped: numeral.decimal != 0}, ok
		}
	}
	return 0, spelling{}, false
}

// readPlain reads a decimal with a point or a comma.
func readPlain(cell string) (x float64, s spelling, ok bool) {
	if x, ok = input.ShortWhole(cell); ok {
		return x, s, true
	}
	mark, hasExponent := -1, false
	for i := range len(cell) {
		switch c := cell[i]; c {
		case '.', ',':
			mark = i
			if c == ',' && (i == 0 || i+1 == len(cell)) {
				return 0, s, false
			}
		case 'd', 'D': // without a mark and a sign, as in 3D4, it is likelier a code
			if mark < 0 || !strings.ContainsAny(cell[i:], "+-") {
				return 0, s, false
			}
			hasExponent = true
		case 'e', 'E':
			hasExponent = true
		}
	}
	if mark >= 0 {
		whole := strings.TrimLeft(cell[:mark], "+-")
		if !hasExponent && len(cell)-mark == 4 && len(whole) >= 1 && len(whole) <= 3 && whole[0] != '0' {
			s.doubtful = cell[mark]
		} else {
			s.decimal = cell[mark]
		}
		if cell[mark] == ',' {
			cell = cell[:mark] + "." + cell[mark+1:]
		}
	}
	x, ok = input.Float(cell)
	return x, s, ok && !math.IsInf(x, 0)
}

func isNumber(cell string) bool {
	_, _, ok := readNumber(cell)
	return ok
}

// longestMark is the length of the longest mark for no value. Longer cells are not worth folding to lower case.
const longestMark = len("-infinity")

// isMissing reports whether a cell is empty or one of the usual marks for no value.
func isMissing(cell string) bool {
	marks := []string{"", "?", "-", "--", ".", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "inf", "+inf", "-inf", "infinity", "-infinity", "#div/0!", "#value!", "#num!", "#ref!", "#null!", `\n`}
	return len(cell) <= longestMark && slices.Contains(marks, strings.ToLower(input.PlainMinus(cell)))
}

// mayBeMissing reports whether a word means no value among numbers, though among words it
// is a category.
func mayBeMissing(cell string) bool {
	return len(cell) <= longestMark && slices.Contains([]string{"none", "nil", "missing", "unknown", "n.a.", "n.a", "n.d."}, strings.ToLower(cell))
}

func isText(cell string) bool { return !isMissing(cell) && !isNumber(cell) }

// notation is what a whole table shows of the way it writes numbers.
type notation struct {
	point, comma, grouped bool
}

func (t *Table) findNotation() (n notation) {
	for row, err := range t.Rows() {
		if err != nil {
			break // whoever reads the rows meets it too
		}
		for _, cell := range row.Cells {
			if _, s, ok := readNumber(cell); ok {
				n = notation{n.point || s.decimal == '.', n.comma || s.decimal == ',', n.grouped || s.grouped}
			}
		}
	}
	return n
}

// number reads a cell, and settles 1.234 and 1,234 by the rest of the table.
func (t *Table) number(cell string) (float64, error) {
	x, s, ok := readNumber(cell)
	if !ok {
		return 0, notNumber(cell)
	}
	if s.doubtful == 0 {
		return x, nil
	}
	n := t.notation()
	same, other := n.point, n.comma
	if s.doubtful == ',' {
		same, other = other, same
	}
	whole := strings.ReplaceAll(cell, string(s.doubtful), "")
	switch {
	case !other && (same || (s.doubtful == ',') == (t.body.separator == ';')): // semicolons go with decimal commas
		return x, nil
	case other && !same && n.grouped:
		x, _, _ = readNumber(whole)
		return x, nil
	}
	return 0, fmt.Errorf("%q may mean %g or %s: save the file with one decimal mark and no thousands separator", cell, x, whole)
}

func notNumber(cell string) error {
	switch {
	case cell == "":
		return errors.New("the cell is empty: fill it in or remove the row")
	case isMissing(cell):
		return fmt.Errorf("%q is not a finite value: fill it in or remove the row", cell)
	}
	return fmt.Errorf("%.40q is not a number such as 0.5, 1e-3 or 1/3", cell)
}
