package sweep

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/table"
)

// Record is one row of a table. A number that is not finite is an empty cell.
type Record struct {
	Index                              int
	Method                             string
	M, L, Delta                        float64
	Upper, Lower                       float64
	Verdict                            analysis.Verdict
	SensitivityUpper, SensitivityLower float64
	Swept                              []float64 // one for each of Layout.Swept
	Note                               string
	adjustment                         float64 // see lure.System.Adjustment; a table does not hold it
}

// Layout is what all the rows of one sweep share.
type Layout struct {
	Points      int
	Sensitivity bool
	Swept       []string // the swept quantities that have no fixed column
	hash        string
}

var (
	firstColumns       = []string{"index", "method", "m", "L", "delta", "upper", "lower", "verdict"}
	sensitivityColumns = []string{"sensitivity_upper", "sensitivity_lower"}
	lastColumns        = []string{"note", "sweep"}
	verdicts           = []analysis.Verdict{analysis.Converges, analysis.Undecided, analysis.Diverges, analysis.NoLinearRate, analysis.Invalid}
)

// knownColumns are the swept quantities that a reader knows by name. The tag lists any others.
var knownColumns = []string{"kappa", "alpha", "beta", "gamma", "nu", "rho"}

// Column returns the name of a setting's column. That is its key, unless a table or a
// figure has another use for that.
func Column(key string) string {
	taken := slices.Concat(firstColumns, sensitivityColumns, lastColumns, []string{"kappa", Rate, Iterations, Sensitivity, "max_sensitivity", "default_upper"})
	bare := func(name string) string { return strings.ReplaceAll(strings.ToLower(name), "_", "") }
	if slices.ContainsFunc(taken, func(name string) bool { return bare(name) == bare(key) }) || strings.HasPrefix(key, "param_") {
		return "param_" + key
	}
	return key
}

func (l Layout) header() []string {
	if l.Sensitivity {
		return slices.Concat(firstColumns, sensitivityColumns, l.Swept, lastColumns)
	}
	return slices.Concat(firstColumns, l.Swept, lastColumns)
}

// tag is the cell "sweep". It starts with a letter, so spreadsheets leave it alone.
func (l Layout) tag() string {
	tag := "n" + strconv.Itoa(l.Points) + "-" + l.hash
	for _, name := range l.Swept {
		if !slices.Contains(knownColumns, name) {
			tag += "-" + name
		}
	}
	return tag
}

// layoutOf finds the columns of a saved table by name, and returns their places in
// the order of the header. Others are ignored. The tag is still to be set.
func layoutOf(source *table.Table) (l Layout, places []int, err error) {
	var listed []string
	if place, _ := source.Column("sweep"); place >= 0 {
		for row, err := range source.Rows() {
			if err == nil {
				listed = strings.Split(row.Cells[place], "-")
			}
			break
		}
	}
	for _, name := range source.Header {
		name = strings.ToLower(name)
		l.Sensitivity = l.Sensitivity || name == sensitivityColumns[0]
		if slices.Contains(knownColumns, name) {
			l.Swept = append(l.Swept, name)
		}
	}
	l.Swept = append(l.Swept, listed[min(len(listed), 2):]...)
	for _, name := range l.header() {
		place, err := source.Column(name)
		if same := slices.Index(source.Header, name); err != nil && slices.Contains(listed, name) && same >= 0 { // such as a_1 beside a1
			place, err = same, nil
		}
		if err != nil {
			return l, nil, err
		} else if place < 0 {
			return l, nil, source.Errorf("this is not a table from lure sweep, as it has no column %s; a table of tunings goes after -from", name)
		}
		places = append(places, place)
	}
	return l, places, nil
}

func (l *Layout) setTag(tag string) error {
	points, hash, _ := strings.Cut(strings.TrimPrefix(tag, "n"), "-")
	hash, _, _ = strings.Cut(hash, "-")
	n, err := input.Int(points, 1, analysis.MaxSweep)
	l.Points, l.hash = n, hash
	if err != nil || l.tag() != tag {
		return fmt.Errorf("%.40q does not name a sweep", tag)
	}
	return nil
}

func (l Layout) write(w *table.Writer, r Record) error {
	w.Int(r.Index)
	w.Text(r.Method)
	w.Number(r.M, r.L, r.Delta, r.Upper, r.Lower)
	w.Text(string(r.Verdict))
	if l.Sensitivity {
		w.Number(r.SensitivityUpper, r.SensitivityLower)
	}
	w.Number(r.Swept...)
	w.Text(r.Note)
	w.Text(l.tag())
	return w.EndRow()
}

// read is the inverse of write, for as many cells as the header has.
func (l Layout) read(cells []string, number func(column int) (float64, error)) (r Record, err error) {
	column := 2
	next := func(empty float64) (x float64) {
		x = empty
		if err == nil && cells[column] != "" {
			x, err = number(column)
		}
		column++
		return x
	}
	none, unbounded := math.NaN(), math.Inf(1)
	r.Method, r.Note = table.Unguard(cells[1]), table.Unguard(cells[len(cells)-2])
	r.M, r.L, r.Delta, r.Upper, r.Lower = next(none), next(none), next(none), next(unbounded), next(none)
	r.Verdict = analysis.Verdict(strings.ToLower(cells[column]))
	column++
	r.SensitivityUpper = unbounded
	if l.Sensitivity {
		r.SensitivityUpper, r.SensitivityLower = next(unbounded), next(none)
	}
	for range l.Swept {
		r.Swept = append(r.Swept, next(none))
	}
	if err != nil {
		return r, err
	}
	if !slices.Contains(verdicts, r.Verdict) || (r.Verdict == analysis.Converges) != (r.Upper < 1) {
		return r, fmt.Errorf("the verdict %.40q is unknown, or does not fit the upper bound", r.Verdict)
	}
	if r.Method == "" || r.Verdict != analysis.Invalid && math.IsNaN(r.M+r.L+r.Delta) {
		return r, errors.New("the method, m, L or delta is empty")
	}
	index, err := number(0)
	if err != nil || index != math.Trunc(index) || index < 0 || index >= float64(l.Points) {
		return r, fmt.Errorf("the index %.40q is not a whole number below %d", cells[0], l.Points)
	}
	r.Index = int(index)
	return r, nil
}
