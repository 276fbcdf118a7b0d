package table

import (
	"fmt"
	"io/fs"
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
func Read(files fs.FS, path string) (*Table, error) {
	text, err := input.ReadText(files, path, MaxSize)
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

// Rows yields the rows of data, each with Width cells that are valid until the
// next one. It ends with an error at a row of another width, or one that sums up the others.
func (t *Table) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		body, names := t.body, make(map[string]bool)
		body.cells = nil
		for row, ok := body.next(); ok; row, ok = body.next() {
			ragged := !row.hasWidth(t.Width)
			switch first := row.Cells[0]; {
			case isComment(first), ragged && strings.HasPrefix(first, "#"), slices.Equal(trimEmpty(row.Cells), t.repeated):
			case startsSummary(row, body, names):
				yield(Row{}, t.Errorf("line %d (%q) sums up the rows above it: remove it", row.Line, summaryName(row)))
				return
			case ragged:
				yield(Row{}, t.Errorf("line %d has %d cells where the table has %d columns (it starts with %.40q)", row.Line, len(row.Cells), t.Width, first))
				return
			case !yield(Row{row.Line, row.Cells[:t.Width]}, nil):
				return
			}
		}
	}
}

var summary = pattern(`(?i)^((grand |sub-?)?total[es]?|sum|summe|gesamt|mean|average|avg|median|std|stdev)( \(.*\))?[:.]?$`)

// summaryName returns the word Total or the like among the row's first cells, or "".
func summaryName(row Row) string {
	for _, cell := range row.Cells[:min(len(row.Cells), 3)] {
		isShortWord := cell != "" && cell[0] >= 'A' && len(cell) < 40 // so that numbers and prose are spared the pattern
		if isShortWord && summary().MatchString(cell) {
			return cell
		}
	}
	return ""
}

// startsSummary reports whether the table ends, from this row on, in rows called Total, Mean
// or the like. A name that recurs, as those in names have, is a category instead.
func startsSummary(row Row, rest splitter, names map[string]bool) bool {
	name := summaryName(row)
	if name == "" || names[name] {
		return false
	}
	names[name], rest.cells = true, nil
	for next, ok := rest.next(); ok; next, ok = rest.next() {
		if other := summaryName(next); names[other] || other == "" && !isComment(next.Cells[0]) {
			return false
		}
	}
	return true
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
