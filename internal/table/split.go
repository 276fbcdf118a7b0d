package table

import (
	"slices"
	"strings"
)

// spaces is the separator that stands for any run of blanks.
const spaces = ' '

// Row is one record of a table.
type Row struct {
	Line  int // counted from 1
	Cells []string
}

// hasWidth reports whether the row has this many cells, but for empty ones at its end.
func (r Row) hasWidth(width int) bool {
	return len(r.Cells) >= width && len(trimEmpty(r.Cells)) <= width
}

func (r Row) hasNumber() bool { return slices.ContainsFunc(r.Cells, isNumber) }

// splitter cuts text into rows. It exists because encoding/csv has no runs of
// blanks as a separator, and either refuses a stray quote in a title or lets it
// swallow the rows below.
type splitter struct {
	rest      string
	separator byte
	line      int // of the start of rest
	cells     []string
}

// next returns the next row that is not blank. Its cells are trimmed, and valid
// until the next call. A row is cut short after MaxColumns+1 cells.
func (s *splitter) next() (row Row, ok bool) {
	for s.rest != "" {
		line, blank := s.line, true
		s.cells = s.cells[:0]
		for more := true; more; {
			var cell string
			cell, more = s.cell()
			if len(s.cells) <= MaxColumns {
				s.cells = append(s.cells, cell)
			}
			blank = blank && cell == ""
		}
		s.line++
		if !blank {
			return Row{line, s.cells}, true
		}
	}
	return Row{}, false
}

// cell takes one cell and what ends it, and reports whether the row goes on.
func (s *splitter) cell() (cell string, more bool) {
	text := s.skipBlanks(s.rest)
	cell, after, quoted := s.quotedCell(text)
	if !quoted {
		end := 0
		for end < len(text) && !s.endsCell(text[end]) {
			end++
		}
		cell, after = text[:end], text[end:]
	}
	if s.separator == spaces {
		if after = s.skipBlanks(after); after != "" && after[0] != '\n' {
			s.rest = after
			return cell, true
		}
	}
	s.rest = after[min(1, len(after)):]
	return strings.TrimSpace(cell), after != "" && after[0] != '\n'
}

func (s *splitter) endsCell(c byte) bool {
	return c == s.separator || c == '\n' || c == '\t' && s.separator == spaces
}

func (s *splitter) skipBlanks(text string) string {
	for text != "" && (text[0] == ' ' || text[0] == '\t' && s.separator != '\t') {
		text = text[1:]
	}
	return text
}

// quotedCell reads a cell in double quotes. Quotes that do not enclose the whole
// cell are ordinary characters.
func (s *splitter) quotedCell(text string) (cell, after string, ok bool) {
	if after, ok = strings.CutPrefix(text, `"`); !ok {
		return "", "", false
	}
	for {
		if _, after, ok = strings.Cut(after, `"`); !ok {
			return "", "", false
		}
		if after, ok = strings.CutPrefix(after, `"`); !ok {
			break
		}
	}
	cell = text[1 : len(text)-len(after)-1]
	if s.separator != spaces {
		after = s.skipBlanks(after)
	}
	if after != "" && !s.endsCell(after[0]) {
		return "", "", false
	}
	s.line += strings.Count(cell, "\n")
	return strings.ReplaceAll(cell, `""`, `"`), after, true
}

// The layout of a table is judged from its first rows.
const (
	sampleRows  = 200
	sampleCells = 200_000
)

func (s splitter) sample() []Row {
	var rows []Row
	for cells := 0; len(rows) < sampleRows && (cells < sampleCells || len(rows) < 8); {
		row, ok := s.next()
		if !ok {
			break
		}
		rows, cells, s.cells = append(rows, row), cells+len(row.Cells), nil
	}
	return rows
}

func trimEmpty(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func isFilled(cell string) bool { return cell != "" }

func count[T any](items []T, holds func(T) bool) (n int) {
	for _, item := range items {
		if holds(item) {
			n++
		}
	}
	return n
}
