package table

import (
	"io/fs"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/input"
)

// MaxEntries is the largest number of rows times features in a table of data: 1 GiB of float64.
const MaxEntries = 1 << 27

// DataOptions are those of problem.ReadData, which documents them.
type DataOptions struct {
	Label, Positive string
	RealTargets     bool
	Missing         Missing
}

// Data is problem.Data.
type Data struct {
	Features mat.Matrix
	Names    []string
	Labels   []float64
	Warnings []string
}

// ReadData reads a table or a LIBSVM file. Every error is a usage error.
func ReadData(files fs.FS, path string, options DataOptions) (*Data, error) {
	text, err := input.ReadText(files, path, MaxSize)
	if err != nil {
		return nil, err
	}
	return parseData(path, string(text), options)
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
	r := &dataReader{Table: t, profiles: profiles, missing: options.Missing}
	if r.labelColumn, err = t.findLabel(options.Label, profiles); err != nil {
		return nil, err
	}
	if r.features, err = t.findFeatures(r.labelColumn, profiles); err != nil {
		return nil, err
	}
	if err := r.selectRows(samples); err != nil {
		return nil, err
	}
	return r.read(options)
}

// dataReader turns the rows of a table into samples.
type dataReader struct {
	*Table
	profiles    []profile
	labelColumn int
	features    []int // the columns
	missing     Missing
	samples     int               // the rows that are kept
	categories  map[int]*category // by column
}

// drops reports whether a row is left out for a missing value. No mean stands in for a label.
func (r *dataReader) drops(row Row) bool {
	lacks := func(j int) bool { return r.profiles[j].lacks(row.Cells[j]) }
	return r.missing != MissingRefuse && r.lacksLabel(row) || r.missing == MissingDrop && slices.ContainsFunc(r.features, lacks)
}

// lacksLabel takes a dash among words for the negative class.
func (r *dataReader) lacksLabel(row Row) bool {
	p, cell := &r.profiles[r.labelColumn], row.Cells[r.labelColumn]
	return p.lacks(cell) && (cell != "-" || p.mostlyNumbers())
}

// selectRows counts the rows that are kept, and finds the levels that they have.
func (r *dataReader) selectRows(rows int) error {
	r.samples, r.categories = rows, make(map[int]*category)
	for _, j := range r.features {
		if r.profiles[j].kind == categoryColumn {
			r.categories[j] = &category{place: make(map[string]int)}
		}
	}
	if r.missing == MissingRefuse && len(r.categories) == 0 {
		return nil
	}
	for row, err := range r.Rows() {
		if err != nil {
			return err
		}
		if r.drops(row) {
			r.samples--
			continue
		}
		for j, c := range r.categories {
			if !r.profiles[j].lacks(row.Cells[j]) {
				c.add(row.Cells[j])
			}
		}
	}
	if r.samples == 0 {
		return r.Errorf("every row has a missing value: remove the columns that have most, or try -missing mean")
	}
	if note := droppedNote(rows-r.samples, rows); note != "" {
		r.warnf("%s", note)
	}
	return nil
}

// names returns the name of each feature, and warns of the categories.
func (r *dataReader) names() []string {
	var names []string
	var notes, constant []columnNote
	for _, j := range r.features {
		c := r.categories[j]
		if c == nil {
			names = append(names, r.columnName(j))
			continue
		}
		c.order()
		for _, level := range c.indicated() {
			names = append(names, r.columnName(j)+"="+level)
		}
		if len(c.indicated()) == 0 {
			constant = append(constant, columnNote{j, c.note()})
		} else {
			notes = append(notes, columnNote{j, c.note()})
		}
	}
	r.warnOfColumns(constant, "have one value and are left out of the features")
	r.warnOfColumns(notes, "are categories, and are coded in the same way")
	return names
}

func (r *dataReader) read(options DataOptions) (*Data, error) {
	names := r.names()
	switch {
	case len(names) == 0:
		return nil, r.Errorf("no feature varies: each column but the label has one value")
	case r.samples > MaxEntries/len(names):
		return nil, r.Errorf("%d rows of %d features are too many: their product may be at most %d, unless the file is in LIBSVM's sparse format", r.samples, len(names), MaxEntries)
	}
	entries, labels := make([]float64, 0, r.samples*len(names)), make([]label, 0, r.samples)
	for row, err := range r.Rows() {
		if err != nil {
			return nil, err
		}
		if r.drops(row) {
			continue
		}
		for _, j := range r.features {
			if entries, err = r.appendCell(entries, row.Cells[j], j); err != nil {
				return nil, r.CellError(row, j, err)
			}
		}
		p, cell := &r.profiles[r.labelColumn], row.Cells[r.labelColumn]
		if r.lacksLabel(row) {
			return nil, r.CellError(row, r.labelColumn, missingError(cell))
		}
		l, err := newLabel(cell, row.Line, p.kind != categoryColumn && p.mostlyNumbers(), r.number)
		if err != nil {
			return nil, r.CellError(row, r.labelColumn, err)
		}
		labels = append(labels, l)
	}
	if r.missing == MissingMean {
		if note := filledNote(fillMeans(entries, r.samples, len(names), func(k int) int { return k % len(names) })); note != "" {
			r.warnf("%s", note)
		}
	}
	values, note, err := encodeLabels(labels, options)
	if err != nil {
		return nil, r.Errorf("%s: %w", r.describe(r.labelColumn), err)
	}
	if note != "" {
		r.warnf("%s: %s", r.describe(r.labelColumn), note)
	}
	return &Data{mat.NewDense(r.samples, len(names), entries), names, values, r.Warnings}, nil
}

// appendCell appends the cell's number or its indicators, which are NaN if it has no value.
func (r *dataReader) appendCell(entries []float64, cell string, column int) ([]float64, error) {
	p := &r.profiles[column]
	switch lacks := p.lacks(cell); {
	case lacks && p.kind == categoryColumn:
		return append(entries, slices.Repeat([]float64{math.NaN()}, len(r.categories[column].indicated()))...), missingValue(cell, r.missing)
	case lacks:
		return append(entries, math.NaN()), missingValue(cell, r.missing)
	case p.kind == categoryColumn:
		return r.categories[column].appendIndicators(entries, cell), nil
	}
	x, err := r.number(cell)
	return append(entries, x), err
}
