package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// separators are in order of preference.
var separators = []byte{'\t', ';', ',', '|', spaces}

// newSplitter obeys Excel's "sep=;" line. Otherwise it takes the separator that makes the
// most regular table: rows of one width, and cells that do not still hold several values.
func newSplitter(text string) (splitter, error) {
	first, rest, _ := strings.Cut(text, "\n")
	if stated, ok := strings.CutPrefix(strings.ToLower(strings.Trim(first, `"`)), "sep="); ok && stated != "" && slices.Contains(separators, stated[0]) {
		return splitter{rest: rest, separator: stated[0], line: 2}, nil
	}
	var fits []separatorFit
	mostRows := 0
	for _, separator := range separators {
		fit := fitSeparator(splitter{rest: text, separator: separator, line: 1})
		fits, mostRows = append(fits, fit), max(mostRows, fit.rows)
	}
	switch {
	case strings.TrimSpace(text) == "":
		return splitter{}, errors.New("the file is empty")
	case mostRows == 0:
		return splitter{}, fmt.Errorf("no line has two cells (the first is %.40q): separate columns by commas, semicolons, tabs or spaces", first)
	}
	fits = slices.DeleteFunc(fits, func(fit separatorFit) bool { return 2*fit.rows <= mostRows })
	return slices.MaxFunc(fits, func(a, b separatorFit) int { return cmp.Compare(a.score, b.score) }).splitter, nil
}

// separatorFit says how well a separator cuts the first rows.
type separatorFit struct {
	splitter
	rows int // that have the usual width
	// score is the share of cells that are single values in rows of that width, from the first
	// such row on, so that a title does not count. Names above them all add 1.
	score float64
}

func fitSeparator(s splitter) separatorFit {
	rows := slices.DeleteFunc(s.sample(), func(row Row) bool { return isComment(row.Cells[0]) })
	fit, width := separatorFit{splitter: s}, usualWidth(rows)
	first := slices.IndexFunc(rows, func(row Row) bool { return row.hasWidth(width) })
	if width < 2 || first < 0 {
		return fit
	}
	rows = rows[first:]
	for _, row := range rows {
		if row.hasWidth(width) {
			fit.rows++
			fit.score += 1 - float64(count(row.Cells, holdsSeveral))/float64(count(row.Cells, isFilled))
		}
	}
	fit.score /= float64(len(rows))
	regular := fit.rows == len(rows) && fit.score > 0.5 // all of one width, and most cells single values
	if regular && !rows[0].hasNumber() && slices.ContainsFunc(rows, Row.hasNumber) {
		fit.score++
	}
	return fit
}

// usualWidth returns the commonest number of cells above 1, or 0. Rows with numbers weigh
// more, as the others may be titles.
func usualWidth(rows []Row) (width int) {
	votes := make(map[int]int)
	for _, row := range rows {
		length := len(trimEmpty(row.Cells))
		if length < 2 || isComment(row.Cells[0]) {
			continue
		}
		votes[length]++
		if row.hasNumber() {
			votes[length] += 3
		}
		if cmp.Or(cmp.Compare(votes[length], votes[width]), cmp.Compare(length, width)) > 0 {
			width = length
		}
	}
	return width
}

// holdsSeveral reports whether a cell shows another separator: it ends in one, or has one
// between two numbers.
func holdsSeveral(cell string) bool {
	if !strings.ContainsAny(cell, string(separators)) || isNumber(cell) {
		return false
	}
	isSeparator := func(r rune) bool { return r < 128 && slices.Contains(separators, byte(r)) }
	afterNumber := false
	for piece := range strings.FieldsFuncSeq(cell, isSeparator) {
		number := isNumber(piece)
		if number && afterNumber {
			return true
		}
		afterNumber = number
	}
	return isSeparator(rune(cell[len(cell)-1]))
}
