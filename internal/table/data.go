package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/input"
)

// MaxEntries is the largest number of rows times features in a table of data: 1 GiB of float64.
const MaxEntries = 1 << 27

// DataOptions say how to find and read the labels.
type DataOptions struct {
	// Label is the labels' column: a name, a number from 1, "first" or "last". By
	// default it is the one called label, class, target or y, or else the last.
	Label string
	// Positive is the class that becomes +1, while all others become −1. Of just
	// two classes it is by default the larger number, or the later word.
	Positive string
	// RealTargets lets labels that are numbers, and not two classes, stay as they are.
	RealTargets bool
}

// Data is a data set for regression, one row a sample.
type Data struct {
	Features mat.Matrix // a mat.RowNonZeroDoer for a LIBSVM file
	Names    []string
	Labels   []float64 // ±1, or real targets
	Warnings []string
}

// ReadData reads a table or a LIBSVM file. Every error is a usage error.
func ReadData(path string, options DataOptions) (*Data, error) {
	text, err := input.ReadText(path, MaxSize)
	if err != nil {
		return nil, err
	}
	data, err := parseData(path, string(text), options)
	return data, err
}

func parseData(name, text string, options DataOptions) (*Data, error) {
	if isLIBSVM(text) {
		return parseLIBSVM(name, text, options)
	}
	t, err := parse(name, text)
	if err != nil {
		return nil, err
	}
	profiles, samples, err := t.profile()
	if err != nil {
		return nil, err
	}
	labelColumn, err := t.findLabel(options.Label, profiles)
	if err != nil {
		return nil, err
	}
	features, err := t.findFeatures(labelColumn, profiles)
	if err != nil {
		return nil, err
	}
	if err := checkEntries(samples, len(features)); err != nil {
		return nil, t.Errorf("%w", err)
	}
	entries, labels := make([]float64, 0, samples*len(features)), make([]label, 0, samples)
	for row, err := range t.Rows() {
		if err != nil {
			return nil, err
		}
		if len(labels) == samples-1 && summary().MatchString(row.Cells[0]) && labelColumn != 0 {
			return nil, t.Errorf("line %d (%q) sums up the rows above it: remove it", row.Line, row.Cells[0])
		}
		for _, j := range features {
			x, err := t.Number(row, j)
			if err != nil {
				return nil, err
			}
			entries = append(entries, x)
		}
		l, err := newLabel(row.Cells[labelColumn], row.Line, profiles[labelColumn].isNumeric(), t.number)
		if err != nil {
			return nil, t.CellError(row, labelColumn, err)
		}
		labels = append(labels, l)
	}
	values, note, err := encodeLabels(labels, options)
	if err != nil {
		return nil, t.Errorf("%s: %w", t.describe(labelColumn), err)
	}
	if note != "" {
		t.warnf("%s: %s", t.describe(labelColumn), note)
	}
	names := make([]string, len(features))
	for k, j := range features {
		names[k] = t.columnName(j)
	}
	return &Data{mat.NewDense(samples, len(features), entries), names, values, t.Warnings}, nil
}

func checkEntries(samples, features int) error {
	if samples > MaxEntries/features {
		return fmt.Errorf("%d rows of %d features are too many: their product may be at most %d", samples, features, MaxEntries)
	}
	return nil
}

var (
	summary    = pattern(`(?i)^(grand )?(totals?|sum|summe|mean|average):?$`)
	idName     = pattern(`^(?i:|#|n[or]\.?|id|idx|index|key|uuid|row ?(names?|number)?|unnamed(: ?\d+)?|(.*[ _.-])id|id[ _.-].*|(row|sample|record|case|patient|subject|user)id)$|[a-z]I[dD]$`)
	remarkName = pattern(`(?i)^(remarks?|notes?|comments?|description|source|(file ?)?name|date|time(stamp)?)$`)
	labelName  = pattern(`(?i)^(labels?|class|target|outcome|response)$`)
	// identifier tells "X21.V1" and a date from "$5" and "5 kg".
	identifier = pattern(`^[\pL#]|^\d+[-/.:]\d+[-/.:]\d|^[[:xdigit:]-]{6,}$`)
)

// profile sums up one column.
type profile struct {
	numbers, words int
	fractional     bool // a number is not whole
	uneven         bool // the column does not count up in ones
	start          float64
	firstWord      string
	firstWordLine  int
}

func (p profile) isNumeric() bool { return p.numbers >= p.words }
func (p profile) isCounter() bool { return !p.uneven && p.numbers >= 4 }

func (t *Table) profile() (profiles []profile, samples int, err error) {
	profiles = make([]profile, t.Width)
	for row, err := range t.Rows() {
		if err != nil {
			return nil, 0, err
		}
		for j, cell := range row.Cells {
			p := &profiles[j]
			x, _, ok := readNumber(cell)
			if samples == 0 {
				p.start = x
			}
			p.uneven = p.uneven || !ok || x != p.start+float64(samples)
			if ok {
				p.numbers++
				p.fractional = p.fractional || x != math.Trunc(x)
			} else if !isMissing(cell) {
				if p.words++; p.words == 1 {
					p.firstWord, p.firstWordLine = cell, row.Line
				}
			}
		}
		samples++
	}
	if samples == 0 {
		return nil, 0, t.Errorf("the table has no rows of data")
	}
	return profiles, samples, nil
}

// isBlank reports whether a column has neither a name nor a value.
func (t *Table) isBlank(column int, p profile) bool {
	if p.numbers+p.words > 0 || t.Header != nil && t.Header[column] != "" {
		return false
	}
	for row, err := range t.Rows() {
		if err != nil || row.Cells[column] != "" {
			return false
		}
	}
	return true
}

// isRemark reports whether a column holds text that is no part of the data.
func (t *Table) isRemark(column int, p profile) bool {
	return t.Header != nil && remarkName().MatchString(t.Header[column]) && (p.numbers == 0 || !p.isNumeric())
}

// isID reports whether a column names the rows.
func (t *Table) isID(column int, p profile) bool {
	switch {
	case t.Header != nil && idName().MatchString(t.Header[column]) && (column == 0 || t.Header[column] != ""):
		return !p.isNumeric() || !p.fractional
	case p.isNumeric():
		return t.Header == nil && column == 0 && t.Width > 2 && p.isCounter() && !p.fractional
	case !identifier().MatchString(p.firstWord):
		return false
	}
	seen := make(map[string]bool)
	for row, err := range t.Rows() {
		if err != nil {
			return false
		}
		seen[row.Cells[column]] = true
	}
	return len(seen) > 2 && 10*len(seen) >= 9*(p.numbers+p.words)
}

func (t *Table) findLabel(wanted string, profiles []profile) (int, error) {
	if wanted != "" {
		return t.namedColumn(wanted)
	}
	last := t.Width - 1
	for last > 0 && (t.isBlank(last, profiles[last]) || t.isID(last, profiles[last]) || t.isRemark(last, profiles[last])) {
		last--
	}
	if t.Header == nil || labelName().MatchString(t.Header[last]) || fold(t.Header[last]) == "y" {
		return last, nil
	}
	column := slices.IndexFunc(t.Header, labelName().MatchString)
	if column < 0 && !slices.ContainsFunc(t.Header, func(name string) bool { return fold(name) == "z" }) && profiles[last].isNumeric() {
		column = slices.IndexFunc(t.Header, func(name string) bool { return fold(name) == "y" })
	}
	if column < 0 {
		column = last
	}
	t.warnf("%s is taken as the label; -label names another", t.describe(column))
	return column, nil
}

func (t *Table) namedColumn(wanted string) (int, error) {
	if column, err := t.Column(wanted); err != nil || column >= 0 {
		return column, err
	}
	switch n, _ := strconv.Atoi(wanted); {
	case n >= 1 && n <= t.Width:
		return n - 1, nil
	case fold(wanted) == "first":
		return 0, nil
	case fold(wanted) == "last":
		return t.Width - 1, nil
	case t.Header == nil:
		return 0, t.Errorf("-label %.40q is not a column: the file has no header, so give a number between 1 and %d", wanted, t.Width)
	}
	return 0, t.Errorf("-label %.40q is not a column%s: give a name, or a number between 1 and %d", wanted, input.DidYouMean(wanted, t.Header), t.Width)
}

func (t *Table) findFeatures(labelColumn int, profiles []profile) ([]int, error) {
	// Each column that is left out costs a pass over the table.
	const maxLeftOut = 64
	var features []int
	for j, p := range profiles {
		switch {
		case j == labelColumn:
		case j-len(features) > maxLeftOut:
			return nil, t.Errorf("over %d columns are blank or hold ids: remove them", maxLeftOut)
		case t.isBlank(j, p):
		case t.isID(j, p):
			t.warnf("%s is an id and is left out of the features", t.describe(j))
		case t.isRemark(j, p):
			t.warnf("%s holds remarks and is left out of the features", t.describe(j))
		case !p.isNumeric():
			return nil, t.CellError(Row{Line: p.firstWordLine}, j, fmt.Errorf("%.40q is text, but features are numbers: remove the column, code it as numbers or name it with -label", p.firstWord))
		default:
			if p.isCounter() && t.Width > 2 {
				t.warnf("%s counts the rows and is kept as a feature; call it id to leave it out", t.describe(j))
			}
			features = append(features, j)
		}
	}
	if len(features) == 0 {
		return nil, t.Errorf("no column is left as a feature beside the label, %s", t.describe(labelColumn))
	}
	return features, nil
}
