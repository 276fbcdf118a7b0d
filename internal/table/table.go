package table

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/lureopt/lureopt/internal/input"
)

// Limits of a table.
const (
	MaxSize    = 512 << 20 // bytes, packed or unpacked
	MaxColumns = 1_000_000
)

// Table is a file of rows and columns whose layout has been worked out.
type Table struct {
	Header   []string // nil if the file has none
	Width    int
	Warnings []string

	name     string
	body     splitter // at the first row of data
	repeated []string // the header as typed, which joined files repeat
	notation func() notation
}

// Read reads a table. It finds the separator (comma, semicolon, tab, bar or
// blanks), the decimal mark, any title and any header.
func Read(path string) (*Table, error) {
	text, err := input.ReadText(path, MaxSize)
	if err != nil {
		return nil, err
	}
	return parse(path, string(text))
}

func parse(name, text string) (*Table, error) {
	body, err := newSplitter(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	t := &Table{name: name, body: body}
	t.notation = sync.OnceValue(t.findNotation)
	preamble, err := t.findLayout(body.sample())
	if err != nil {
		return nil, err
	}
	if t.Width > MaxColumns {
		return nil, t.Errorf("a row has over %d cells, which is the limit", MaxColumns)
	}
	for range preamble {
		t.body.next()
	}
	return t, nil
}

// findLayout sets the width and the header, and returns the number of rows above the data.
func (t *Table) findLayout(sample []Row) (preamble int, err error) {
	numeric := numericColumns(sample)
	t.Width = len(numeric)
	if len(sample) == 1 && t.Width == 0 {
		t.setHeader(sample[0])
		return 1, nil
	}
	if !slices.Contains(numeric, true) {
		return 0, t.Errorf("no column holds numbers")
	}
	header := -1
	for i, row := range sample {
		if isHeader(row.Cells, numeric) && (header < 0 || !isComment(row.Cells[0])) {
			header = i
		} else if isData(row.Cells, numeric) || header >= 0 && !isComment(row.Cells[0]) {
			break
		}
	}
	titles := header
	if header >= 0 {
		t.setHeader(sample[header])
		preamble = header + 1
	} else {
		for preamble < len(sample) && isTitle(sample[preamble].Cells) {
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

// numericColumns reports, for each column of a typical row, whether it mostly holds numbers.
func numericColumns(sample []Row) []bool {
	rows := slices.DeleteFunc(slices.Clone(sample), func(row Row) bool { return !slices.ContainsFunc(row.Cells, isNumber) })
	votes, width := make(map[int]int), 0
	for _, row := range rows {
		length := len(trimEmpty(row.Cells))
		if votes[length]++; cmp.Or(cmp.Compare(votes[length], votes[width]), cmp.Compare(length, width)) > 0 {
			width = length
		}
	}
	balance := make([]int, width)
	for _, row := range rows {
		for j, cell := range row.Cells[:min(width, len(row.Cells))] {
			if isNumber(cell) {
				balance[j] += 2
			} else if !isMissing(cell) {
				balance[j]--
			}
		}
	}
	numeric := make([]bool, width)
	for j := range numeric {
		numeric[j] = balance[j] > 0
	}
	return numeric
}

// tally counts the numbers and the words that a row has in the numeric columns.
func tally(cells []string, numeric []bool) (numbers, words int) {
	for j, cell := range cells[:min(len(cells), len(numeric))] {
		if numeric[j] && isNumber(cell) {
			numbers++
		} else if numeric[j] && !isMissing(cell) {
			words++
		}
	}
	return numbers, words
}

func isData(cells []string, numeric []bool) bool {
	numbers, words := tally(cells, numeric)
	return numbers > 0 && numbers >= words && (len(cells) >= len(numeric) && words == 0 || isNumber(cells[0]))
}

// isHeader accepts names above the numbers, and the 0, 1, 2, … that pandas writes
// for columns without a name. A row with one bad cell is data, and gets an error.
func isHeader(cells []string, numeric []bool) bool {
	if len(trimEmpty(cells)) < len(numeric) {
		return false
	}
	numbers, words := tally(cells, numeric)
	if numbers == 0 {
		return words > 0 && count(cells, isFilled) > 1
	}
	next := 0
	for _, cell := range cells {
		if cell == strconv.Itoa(next) {
			next++
		} else if isNumber(cell) {
			return false
		}
	}
	return next >= 4 || next >= 2 && (cells[0] == "" && numeric[0] || words > 0)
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
		t.warnf("line %d numbers the columns and is read as the header", row.Line)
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

// Rows yields the rows of data, each with Width cells that are valid until the
// next one. It ends with an error at a row of another width.
func (t *Table) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		body := t.body
		body.cells = nil
		for row, ok := body.next(); ok; row, ok = body.next() {
			filled := trimEmpty(row.Cells)
			ragged := len(row.Cells) < t.Width || len(filled) > t.Width
			switch first := row.Cells[0]; {
			case isComment(first), ragged && strings.HasPrefix(first, "#"), slices.Equal(filled, t.repeated):
			case ragged:
				yield(Row{}, t.Errorf("line %d has %d cells where the table has %d columns (it starts with %.40q)", row.Line, len(row.Cells), t.Width, first))
				return
			case !yield(Row{row.Line, row.Cells[:t.Width]}, nil):
				return
			}
		}
	}
}

// Number reads a cell. The error names the file, the line and the column.
func (t *Table) Number(row Row, column int) (float64, error) {
	x, err := t.number(row.Cells[column])
	if err != nil {
		return 0, t.CellError(row, column, err)
	}
	return x, nil
}

// CellError adds to err the place of a cell.
func (t *Table) CellError(row Row, column int, err error) error {
	return t.Errorf("line %d, %s: %w", row.Line, t.describe(column), err)
}

// Column returns the column that has one of the given names, or −1. Letter case,
// blanks and underscores do not count. Two such columns are an error.
func (t *Table) Column(names ...string) (int, error) {
	found := -1
	for j, own := range t.Header {
		if !slices.ContainsFunc(names, func(name string) bool { return fold(name) == fold(own) }) {
			continue
		}
		if found >= 0 {
			return -1, t.Errorf("%s and %s have the same meaning: rename or remove one", t.describe(found), t.describe(j))
		}
		found = j
	}
	return found, nil
}

func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || r == '_' || r == '\'' {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(name))
}

// columnName returns the column's name, or else its number.
func (t *Table) columnName(column int) string {
	if t.Header == nil || t.Header[column] == "" {
		return strconv.Itoa(column + 1)
	}
	return t.Header[column]
}

func (t *Table) describe(column int) string {
	if t.Header == nil || t.Header[column] == "" {
		return fmt.Sprintf("column %d", column+1)
	}
	return fmt.Sprintf("column %d (%.40q)", column+1, t.Header[column])
}

// Errorf returns an error that starts with the name of the file.
func (t *Table) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", t.name, fmt.Errorf(format, args...))
}

func (t *Table) warnf(format string, args ...any) {
	t.Warnings = append(t.Warnings, t.Errorf(format, args...).Error())
}
