package table

import (
	"bufio"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/internal/limit"
)

// Writer writes CSV cell by cell: UTF-8, commas and LF. Errors surface in EndRow and Flush.
type Writer struct {
	out   *bufio.Writer
	row   []byte
	cells int
}

// NewWriter returns a Writer that starts with the given header, if there is one.
func NewWriter(w io.Writer, header ...string) *Writer {
	writer := &Writer{out: bufio.NewWriter(w)}
	for _, name := range header {
		writer.Text(name)
	}
	if len(header) > 0 {
		_ = writer.EndRow() // the next call reports it again
	}
	return writer
}

func (w *Writer) next() []byte {
	if w.cells++; w.cells > 1 {
		return append(w.row, ',')
	}
	return w.row
}

// Int adds a whole number to the row.
func (w *Writer) Int(n int) { w.row = strconv.AppendInt(w.next(), int64(n), 10) }

// Number adds the shortest decimal that reads back to each of the xs. NaN and ±Inf, which
// mean "no value", give an empty cell.
func (w *Writer) Number(xs ...float64) {
	for _, x := range xs {
		format := byte('f')
		if size := math.Abs(x); size != 0 && (size < 1e-4 || size >= 1e15) {
			format = 'e'
		}
		w.row = w.next()
		if limit.Finite(x) {
			w.row = strconv.AppendFloat(w.row, x, format, -1, 64)
		}
	}
}

// Text adds text. What a spreadsheet would run as a formula gets an apostrophe in
// front, which [Unguard] removes.
func (w *Writer) Text(text string) {
	if isFormula(text) {
		text = "'" + text
	}
	if strings.ContainsAny(text, ",;\"\t\r\n") || strings.TrimSpace(text) != text {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	w.row = append(w.next(), text...)
}

// isFormula also holds for text that looks guarded already, so that guarding can be undone.
func isFormula(text string) bool {
	text = strings.TrimLeft(text, "' ")
	return text != "" && strings.IndexByte("=+-@\t\r\n", text[0]) >= 0
}

// Unguard returns the text that [Writer.Text] wrote as the given cell.
func Unguard(cell string) string {
	if isFormula(cell) {
		return strings.TrimPrefix(cell, "'")
	}
	return cell
}

// EndRow ends the row.
func (w *Writer) EndRow() error {
	w.row = append(w.row, '\n')
	_, err := w.out.Write(w.row)
	w.row, w.cells = w.row[:0], 0
	return err
}

// Flush writes out all ended rows.
func (w *Writer) Flush() error { return w.out.Flush() }
