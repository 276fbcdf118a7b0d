package sweep

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/internal/table"
)

// tunings holds a -from table by columns. One that the table lacks is nil.
type tunings struct {
	m, l, alpha, beta, gamma, delta, kappa []float64
}

// tuningColumn is a column that a table of tunings may have.
type tuningColumn struct {
	names  []string
	values *[]float64
	flag   []float64 // what the command line gives in its place
	place  int       // in the table, or −1
}

const tuningsRule = "a table of tunings has the columns m, L, alpha, beta, gamma and optionally delta"

func readTunings(request Request) (*tunings, []string, error) {
	source, err := table.Read(request.Files, request.From)
	if err != nil {
		return nil, nil, err
	}
	t := new(tunings)
	columns := []tuningColumn{ // in the order of a table with no header
		{names: []string{"m", "mu", "μ"}, values: &t.m, flag: request.M},
		{names: []string{"L"}, values: &t.l, flag: request.L},
		{names: []string{"alpha", "α"}, values: &t.alpha},
		{names: []string{"beta", "β"}, values: &t.beta},
		{names: []string{"gamma", "γ"}, values: &t.gamma},
		{names: []string{"delta", "δ"}, values: &t.delta, flag: request.Delta},
		{names: []string{"kappa", "κ"}, values: &t.kappa, flag: request.Kappa},
	}
	placeColumns := placeByName
	if source.Header == nil {
		placeColumns = placeByOrder
	}
	warning, err := placeColumns(request.From, source, columns)
	if err != nil {
		return nil, nil, err
	}
	if err := checkColumns(request.From, columns); err != nil {
		return nil, nil, err
	}
	for row, err := range source.Rows() {
		if err != nil {
			return nil, nil, err
		}
		for _, column := range columns {
			if column.place >= 0 {
				x, err := tuningValue(source, row, column.place)
				if err != nil {
					return nil, nil, err
				}
				*column.values = append(*column.values, x)
			}
		}
	}
	if t.alpha == nil {
		return nil, nil, fmt.Errorf("%s has no rows of data", request.From)
	}
	if warning != "" {
		return t, append(source.Warnings, request.From+": "+warning), nil
	}
	return t, source.Warnings, nil
}

// tuningValue lets NaN and Inf through: a script that writes them has made a bad
// point, which gets a row of its own, and not a file that is open to doubt.
func tuningValue(source *table.Table, row table.Row, column int) (float64, error) {
	x, err := source.Number(row, column)
	if err != nil {
		if y, notFloat := strconv.ParseFloat(row.Cells[column], 64); notFloat == nil && !limit.Finite(y) {
			return y, nil
		}
	}
	return x, err
}

func placeByName(_ string, source *table.Table, columns []tuningColumn) (warning string, err error) {
	unused := slices.Clone(source.Header)
	for i := range columns {
		column := &columns[i]
		if column.place, err = source.Column(column.names...); err != nil {
			return "", err
		}
		if column.place >= 0 {
			unused[column.place] = ""
		}
	}
	// Beside m and L, κ is only a rounded copy of their ratio.
	if kappa := &columns[len(columns)-1]; kappa.place >= 0 && columns[0].place >= 0 && columns[1].place >= 0 {
		unused[kappa.place], kappa.place = source.Header[kappa.place], -1
	}
	if unused = slices.DeleteFunc(unused, func(name string) bool { return name == "" }); len(unused) == 0 {
		return "", nil
	}
	return fmt.Sprintf("these columns are not used: %.200s", strings.Join(unused, ", ")), nil
}

func placeByOrder(path string, source *table.Table, columns []tuningColumn) (warning string, err error) {
	const required, withDelta = 5, 6
	rows, words, rising, previous := 0, 0, true, -1
	for row, err := range source.Rows() {
		if err != nil {
			return "", err
		}
		if _, err := source.Number(row, 0); err != nil {
			words++
		}
		n, err := input.Int(row.Cells[0], 0, 1<<30)
		rising = rising && err == nil && (rows == 0 || n == previous+1)
		rows, previous = rows+1, n
	}
	first := 0
	warning = "there is no header, so the columns are read as m, L, alpha, beta, gamma"
	switch counts := rising && rows > 1; {
	case source.Width == withDelta && counts:
		return "", fmt.Errorf("%s has no header, and its first column may be an id or m: add a header (%s)", path, tuningsRule)
	case source.Width > required && (words == rows || counts):
		first = 1
		warning = "there is no header, so the columns are read as an id, m, L, alpha, beta, gamma"
	}
	switch source.Width - first {
	case withDelta:
		warning += ", delta"
	case required:
	default:
		return "", fmt.Errorf("%s has %d columns and no header: %s", path, source.Width, tuningsRule)
	}
	for i := range columns {
		if columns[i].place = first + i; columns[i].place >= source.Width {
			columns[i].place = -1
		}
	}
	return warning, nil
}

func checkColumns(path string, columns []tuningColumn) error {
	var classParts []string
	for _, column := range columns {
		name := column.names[0]
		switch {
		case column.place >= 0 && column.flag != nil:
			return fmt.Errorf("-%s is given, but %s has a column %[1]s: drop one of them", name, path)
		case column.place < 0 && (name == "alpha" || name == "beta" || name == "gamma"):
			return fmt.Errorf("%s has no column %s: %s", path, name, tuningsRule)
		case (column.place >= 0 || column.flag != nil) && (name == "m" || name == "L" || name == "kappa"):
			classParts = append(classParts, name)
		}
	}
	if len(classParts) < 2 && !slices.Contains(classParts, "kappa") {
		return fmt.Errorf("%s does not give both m and L: add the columns, or the flags -kappa, -m and -L", path)
	}
	return nil
}
