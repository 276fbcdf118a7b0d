package table

// The header is the last row above the data that is unlike the rows below it. Each cell is
// held against its column: a word above numbers is a name, and so is a word that never
// recurs in a column of categories. Numbers are names when they run in order along the
// row, as column numbers, years and wavelengths do, while the rows below do not.

import (
	"math"
	"slices"
	"strings"
)

// rowKind is what a row near the top seems to be.
type rowKind int

const (
	otherRow rowKind = iota // a title, or a row of data with a fault
	dataRow
	doubtfulRow // data that could also be a header of numbers
	namesRow
	numberedRow // a header whose names are numbers
)

// findLayout sets the width and the header, and returns the number of rows above the data.
func (t *Table) findLayout(sample []Row) (preamble int, err error) {
	t.Width = usualWidth(sample)
	if len(sample) == 1 && !sample[0].hasNumber() {
		t.setHeader(sample[0])
		return 1, nil
	}
	numeric := numericColumns(sample, t.Width)
	header, end, units := -1, 0, 0
	for ; end < len(sample); end++ {
		row := sample[end]
		if header >= 0 && end == header+1 && isUnits(row) && slices.Contains(numeric, true) {
			t.warnf("line %d is skipped, as units or a rule below the names", row.Line)
			units = 1
			break
		}
		kind, comment := compareRow(row, sample[end+1:], numeric).kind(), isComment(row.Cells[0])
		if kind == namesRow && (header < 0 || !comment) || kind == numberedRow && header < 0 {
			header = end
			if kind == numberedRow || !comment && !slices.Contains(numeric, true) {
				break
			}
			continue
		}
		if kind == doubtfulRow && header < 0 {
			t.warnf("line %d is read as data, though it may number the columns; if it does, give the columns names", row.Line)
		}
		if !comment && (kind != otherRow || header >= 0) {
			break
		}
	}
	if header < 0 && end == len(sample) && !slices.Contains(numeric, true) {
		return 0, t.Errorf("no column holds numbers, or words that recur as categories do")
	}
	titles := header
	if header >= 0 {
		t.setHeader(sample[header])
		preamble = header + 1 + units
	} else {
		for preamble < end && isTitle(sample[preamble].Cells) {
			preamble++
		}
		titles = preamble
		if preamble > 0 && preamble < len(sample) {
			if err := t.setShortHeader(sample[preamble-1], sample[preamble]); err != nil {
				return 0, err
			}
		}
		if t.Header != nil {
			titles--
		}
	}
	if i := slices.IndexFunc(sample[:titles], func(row Row) bool { return !isComment(row.Cells[0]) }); i >= 0 {
		t.warnf("what stands above line %d is skipped as a title (%.40q)", sample[titles-1].Line+1, strings.Join(trimEmpty(sample[i].Cells), " "))
	}
	return preamble, nil
}

// numericColumns reports, for each column, whether it mostly holds numbers.
func numericColumns(sample []Row, width int) []bool {
	rows := slices.DeleteFunc(slices.Clone(sample), func(row Row) bool { return !row.hasNumber() })
	numeric := make([]bool, width)
	if 20*len(rows) < len(sample) { // the numbers are stray ones, in a title or among categories
		return numeric
	}
	for j := range numeric {
		balance := 0
		for _, row := range rows {
			switch {
			case j >= len(row.Cells) || len(row.Cells) < width && row.Line == rows[0].Line:
			case isNumber(row.Cells[j]):
				balance += 2
			case !isMissing(row.Cells[j]):
				balance--
			}
		}
		numeric[j] = balance > 0
	}
	return numeric
}

// comparison counts how the cells of a row agree with the rows below it.
type comparison struct {
	full        bool // the row has a cell for each column
	named       bool // and none of its last cells is empty
	halfFilled  bool
	blankCorner bool // its first cell is empty, above numbers
	numbers     []float64
	words       int // above numbers
	// Of the numbers, the ones outside their column's range, the ones farther from it than
	// it is wide, and the whole ones above fractions.
	outside, far, whole int
	// In columns of categories, the cells that are among those below, and those that are not.
	recurring, novel int
	orderedBelow     bool // most rows below have their numbers in order too
}

func compareRow(row Row, below []Row, numeric []bool) comparison {
	width := len(numeric)
	c := comparison{full: len(row.Cells) >= width, named: len(trimEmpty(row.Cells)) >= max(width, 2)}
	if !c.full || width == 0 {
		return c
	}
	c.halfFilled = 2*count(row.Cells, isFilled) > width
	c.blankCorner = row.Cells[0] == "" && numeric[0]
	below = slices.DeleteFunc(slices.Clone(below), func(other Row) bool { // joined files repeat the header
		return len(other.Cells) < width || isComment(other.Cells[0]) || slices.Equal(other.Cells, row.Cells) && slices.Contains(numeric, true)
	})
	column := make([]string, len(below))
	for j, cell := range row.Cells[:width] {
		for i, other := range below {
			column[i] = other.Cells[j]
		}
		x, _, isNumber := readNumber(cell)
		switch {
		case isMissing(cell):
		case numeric[j] && isNumber:
			c.addNumber(x, numbersOf(column))
		case slices.Contains(column, cell):
			c.recurring++
		case numeric[j]:
			c.words++
		case isNumber:
			c.numbers = append(c.numbers, x)
			c.novel++
		case 3*len(slices.Compact(slices.Sorted(slices.Values(column)))) <= 2*len(column) && len(column) > 0:
			c.novel++
		}
	}
	if isOrdered(c.numbers) {
		c.orderedBelow = 2*count(below, func(other Row) bool { return isOrdered(numbersOf(other.Cells)) }) > len(below)
	}
	return c
}

func numbersOf(cells []string) []float64 {
	var numbers []float64
	for _, cell := range cells {
		if x, _, ok := readNumber(cell); ok {
			numbers = append(numbers, x)
		}
	}
	return numbers
}

func (c *comparison) addNumber(x float64, column []float64) {
	c.numbers = append(c.numbers, x)
	if len(column) < 2 {
		return
	}
	least, greatest := slices.Min(column), slices.Max(column)
	outside := max(least-x, x-greatest)
	if outside > 0 {
		c.outside++
	}
	if isWhole(x) && 2*count(column, isWhole) < len(column) {
		c.whole++
	}
	if outside > greatest-least {
		c.far++
	}
}

func isWhole(x float64) bool { return x == math.Trunc(x) }

// isCount reports whether the numbers are 0, 1, … or 1, 2, …
func isCount(numbers []float64) bool {
	for i, x := range numbers {
		if x != numbers[0]+float64(i) {
			return false
		}
	}
	return len(numbers) >= 2 && (numbers[0] == 0 || numbers[0] == 1)
}

// isOrdered reports whether the numbers count, take even steps, or are too many to rise or
// fall throughout by chance.
func isOrdered(numbers []float64) bool {
	const tooManyForChance = 10
	const uneven = 0.02 // steps that were rounded for print differ by less
	if len(numbers) < 3 {
		return isCount(numbers)
	}
	first := numbers[1] - numbers[0]
	for i := 1; i < len(numbers); i++ {
		if step := numbers[i] - numbers[i-1]; !(step*first > 0) || len(numbers) < tooManyForChance && math.Abs(step/first-1) > uneven {
			return false
		}
	}
	return true
}

// kind weighs the counts. A row with one bad cell is not a header, and gets an error later.
func (c comparison) kind() rowKind {
	n, names := len(c.numbers), c.words+c.novel
	ordered, counts := isOrdered(c.numbers) && !c.orderedBelow && c.recurring == 0, isCount(c.numbers)
	switch {
	case !c.named:
	case n == 0 && names > c.recurring:
		return namesRow
	case c.words > 0 && c.recurring == 0 && (c.far == n || c.words > n):
		return namesRow
	case !ordered:
	case c.words > 0, n >= 5, n >= 3 && 2*c.far > n:
		return numberedRow
	case counts && (n >= 4 || c.blankCorner || n == 3 && c.novel+c.far+c.whole > 0 || c.novel > 0 && c.far+c.whole > 0):
		return numberedRow
	case n >= 3 && (counts || c.outside+c.whole > 0), c.far > 0, c.whole == n:
		return doubtfulRow
	}
	if c.full && n+c.recurring > 0 && n+c.recurring >= c.words && (c.named || n > 0 && c.halfFilled) {
		return dataRow
	}
	return otherRow
}

// unit matches a cell in brackets, a run of dashes, and the common units.
var unit = pattern(`^(|[(\[].*[)\]]|:?[-=]+:?|%|°[CF]?|\p{Sc}|(([kcmµμnMG]?(m|g|s|l|L|Hz|Pa|V|A|W|J|N|K|mol)|h|min|dB|deg|rad|years?|days?|units?|USD|EUR)\^?[23²³]?/?)+)$`)

// isUnits reports whether a row gives the units of the names above it. Letters alone could
// as well be names below a title, so it needs more than those.
func isUnits(row Row) bool {
	return count(row.Cells, unit().MatchString) == len(row.Cells) &&
		slices.ContainsFunc(row.Cells, func(cell string) bool { return len(cell) > 1 || cell == "-" || cell == "%" })
}

func isTitle(cells []string) bool {
	return isComment(cells[0]) || !slices.ContainsFunc(cells, isNumber) && slices.ContainsFunc(cells, isText)
}

// isComment tells "# note" from a first cell such as "#12" or "#N/A".
func isComment(first string) bool {
	return strings.HasPrefix(first, "# ") || strings.HasPrefix(first, "% ") || strings.HasPrefix(first, "##")
}

func (t *Table) setHeader(row Row) {
	t.repeated = trimEmpty(row.Cells)
	t.Header = slices.Clone(t.repeated)
	if t.body.separator == spaces && t.Header[0] == "#" && len(t.Header) > t.Width {
		t.Header = t.Header[1:]
	}
	t.Header[0] = strings.TrimPrefix(t.Header[0], "# ") // as numpy.savetxt writes it
	t.Width = len(t.Header)
	if slices.ContainsFunc(t.Header, isNumber) {
		t.warnf("line %d has numbers for names, and is read as the header; if it is data, add a header above it", row.Line)
	}
}

// setShortHeader deals with a row of names that is narrower than the data. R
// writes one, with no name above its row names.
func (t *Table) setShortHeader(names, first Row) error {
	switch n := count(names.Cells, isFilled); {
	case n < 2 || n <= t.Width/2 || isComment(names.Cells[0]) || t.body.separator == spaces && n != t.Width-1:
		return nil // a title
	case n == t.Width-1 && (first.Cells[0] == "1" || isText(first.Cells[0])):
		t.Header = append([]string{""}, trimEmpty(names.Cells)...)
		t.Width = len(t.Header)
		return nil
	default:
		return t.Errorf("line %d has %d names, but the rows below it have %d cells: name every column, and put any value that holds the separator in quotes", names.Line, n, t.Width)
	}
}
