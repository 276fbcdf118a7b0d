package table

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/internal/input"
)

var (
	idName     = pattern(`^(?i:|#|n[or]\.?|id|idx|index|key|uuid|row ?(names?|number)?|unnamed(: ?\d+)?|(.*[ _.-])id|id[ _.-].*|(row|sample|record|case|patient|subject|user)id)$|[a-z]I[dD]$`)
	remarkName = pattern(`(?i)^(remarks?|notes?|comments?|description)$`)
	stampName  = pattern(`(?i)^(source|(file ?)?name|date|time(stamp)?)$`)
	labelName  = pattern(`(?i)^(labels?|class|target|outcome|response)$`)
	codeName   = pattern(`(?i)(^|[ _.-])(code|number|no|nr|serial|zip)\.?$`)
	// identifier tells "X21.V1" and a date from "$5" and "5 kg".
	identifier = pattern(`^[\pL#]|^\d+[-/.:]\d+[-/.:]\d|^[[:xdigit:]-]{6,}$`)
	// quantity is one number with a sign or a unit, such as "$5" or "5 kg".
	quantity = pattern(`^[^\pL\d]*\d[\d., ]*\D{0,10}$`)
)

const (
	// maxLevels is the most values of a category.
	maxLevels = 256
	// fewLevels is the most values of a category some of which are numbers, such as 2, 4 and "more".
	fewLevels = 20
	// leastCode is the least whole number that may be the code of a sample.
	leastCode = 10_000
)

// columnKind is what a column of a data set holds.
type columnKind int

const (
	numberColumn columnKind = iota
	categoryColumn
	quantityColumn // numbers with units
	blankColumn    // neither a name nor a value
	emptyColumn    // no value
	idColumn
	remarkColumn
	textColumn // too many different words for a category
)

// profile sums up one column.
type profile struct {
	kind           columnKind
	numbers, words int
	marks          int // for a missing value
	vagueWords     int // of the words, those that may mean a missing value
	rows           int
	fractional     bool // a number is not whole
	rises          int  // the numbers that are one more than the number before
	last, least    float64
	firstWord      string
	firstWordLine  int
	// cells counts each value as typed, in a column that has words or may hold codes.
	cells map[string]int
}

func (p *profile) filled() int         { return p.numbers + p.words }
func (p *profile) mostlyNumbers() bool { return p.numbers >= p.words }
func (p *profile) isCounter() bool     { return p.rises == p.rows-1 && p.numbers >= 4 }

func (p *profile) mostlyDistinct() bool {
	distinct := len(p.cells)
	if distinct <= maxLevels { // few enough to be one category in several spellings
		distinct = len(p.levels())
	}
	return distinct > 2 && 10*distinct >= 9*p.filled() // nine in ten, since even names and dates repeat now and then
}

// tellsRowsApart reports whether the values are those of ids: they seldom recur, or they
// count the rows and start again, as in tables that were joined.
func (p *profile) tellsRowsApart() bool {
	return p.mostlyDistinct() || len(p.cells) == p.rows || 2*p.rises > p.rows
}

// levels counts each value, however it is spelled.
func (p *profile) levels() map[string]int {
	levels := make(map[string]int)
	for cell, n := range p.cells {
		levels[levelOf(cell)] += n
	}
	return levels
}

// lacks reports whether a cell of this column has no value.
func (p *profile) lacks(cell string) bool {
	switch {
	case p.marks+p.vagueWords == 0:
		return cell == ""
	case p.kind == numberColumn:
		return isMissing(cell) || mayBeMissing(cell)
	}
	return isMissing(cell) && (cell != "-" || p.cells["+"] == 0)
}

func (p *profile) add(cell string, line int) {
	p.rows++
	switch x, _, ok := readNumber(cell); {
	case ok:
		if p.numbers == 0 {
			p.least = x
		} else if x == p.last+1 {
			p.rises++
		}
		p.numbers++
		p.fractional, p.last, p.least = p.fractional || !isWhole(x), x, min(p.least, x)
	case cell == "":
	case isMissing(cell):
		p.marks++
	default:
		if p.words++; p.words == 1 {
			p.firstWord, p.firstWordLine = cell, line
		}
		if mayBeMissing(cell) {
			p.vagueWords++
		}
	}
}

// profile sums up and classifies each column.
func (t *Table) profile() (profiles []profile, samples int, err error) {
	profiles = make([]profile, t.Width)
	for row, err := range t.Rows() {
		if err != nil {
			return nil, 0, err
		}
		for j, cell := range row.Cells {
			profiles[j].add(cell, row.Line)
		}
		samples++
	}
	if samples == 0 {
		return nil, 0, t.Errorf("the table has no rows of data")
	}
	var counted []int
	for j := range profiles {
		if p := &profiles[j]; p.words > 0 || t.mayHoldCodes(j, p) || t.mayHoldIDs(j, p) {
			p.cells, counted = make(map[string]int), append(counted, j)
		}
	}
	if counted != nil {
		for row, err := range t.Rows() {
			if err != nil {
				return nil, 0, err
			}
			for _, j := range counted {
				if cell := row.Cells[j]; !isMissing(cell) {
					profiles[j].cells[cell]++
				}
			}
		}
	}
	for j := range profiles {
		profiles[j].kind = t.classify(j, &profiles[j])
	}
	return profiles, samples, nil
}

// mayHoldCodes reports whether a column has only large whole numbers, and a place or a
// name that codes of samples would have.
func (t *Table) mayHoldCodes(column int, p *profile) bool {
	return !p.fractional && p.numbers >= 4 && p.least >= leastCode &&
		(t.Header == nil && column == 0 || t.Header != nil && codeName().MatchString(t.Header[column]))
}

// mayHoldIDs reports whether a column has the name of an id, and words or whole numbers.
func (t *Table) mayHoldIDs(column int, p *profile) bool {
	return t.Header != nil && idName().MatchString(t.Header[column]) && (column == 0 || t.Header[column] != "") &&
		(!p.mostlyNumbers() || !p.fractional)
}

// mayHoldRemarks reports whether a column has words, and the name of a remark, a date or the like.
func (t *Table) mayHoldRemarks(column int, p *profile) bool {
	return t.Header != nil && (p.numbers == 0 || !p.mostlyNumbers()) &&
		(remarkName().MatchString(t.Header[column]) || stampName().MatchString(t.Header[column]))
}

// classify leaves no column out for its name alone: its values must agree.
func (t *Table) classify(column int, p *profile) columnKind {
	name := ""
	if t.Header != nil {
		name = t.Header[column]
	}
	switch {
	case p.filled()+p.marks == 0 && name == "":
		return blankColumn
	case t.mayHoldIDs(column, p) && p.tellsRowsApart():
		return idColumn
	case t.mayHoldRemarks(column, p) && (p.mostlyDistinct() || len(p.cells) <= 1 || remarkName().MatchString(name) && 2*p.filled() <= p.rows):
		return remarkColumn
	case p.filled() == 0:
		return emptyColumn
	case t.Header == nil && column == 0 && t.Width > 2 && p.isCounter() && !p.fractional:
		return idColumn
	case p.numbers > 0 && p.words == p.vagueWords:
		return numberColumn
	case !p.mostlyNumbers() && identifier().MatchString(p.firstWord) && p.mostlyDistinct():
		return idColumn
	}
	return p.classifyWords()
}

// classifyWords tells a category from numbers with a slip or a unit, and from free text.
func (p *profile) classifyWords() columnKind {
	levels, words := p.levels(), slices.DeleteFunc(slices.Collect(maps.Keys(p.cells)), isNumber)
	recur := 2*len(levels) <= p.filled()
	few, lone := recur && len(levels) <= fewLevels, slices.ContainsFunc(words, func(word string) bool { return levels[levelOf(word)] == 1 })
	const leastCodes = 5 // fewer words such as A17, or under a tenth of the column, may be slips among numbers
	hasCodes := count(words, identifier().MatchString) >= leastCodes && 10*p.words >= p.filled()
	switch {
	case p.mostlyNumbers() && few && !lone:
		return categoryColumn
	case p.mostlyNumbers() && hasCodes:
		return textColumn
	case p.mostlyNumbers():
		return numberColumn
	case !few && count(words, quantity().MatchString) == len(words):
		return quantityColumn
	case len(levels) > maxLevels, len(levels) > fewLevels && !recur:
		return textColumn
	}
	return categoryColumn
}

// levelOf is equal for equal numbers, and for words that differ in letter case,
// blanks or a last full stop.
func levelOf(cell string) string {
	if x, _, ok := readNumber(cell); ok {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strings.TrimSuffix(fold(cell), ".")
}

func (t *Table) findLabel(wanted string, profiles []profile) (int, error) {
	if wanted != "" {
		return t.namedColumn(wanted)
	}
	unlikely := func(j int) bool {
		p := &profiles[j]
		return p.kind == blankColumn || p.kind == idColumn || t.mayHoldIDs(j, p) || t.mayHoldRemarks(j, p)
	}
	last := t.Width - 1
	for last > 0 && unlikely(last) {
		last--
	}
	if t.Header == nil || labelName().MatchString(t.Header[last]) || fold(t.Header[last]) == "y" {
		return last, nil
	}
	column := slices.IndexFunc(t.Header, labelName().MatchString)
	if column < 0 && !slices.ContainsFunc(t.Header, func(name string) bool { return fold(name) == "z" }) && profiles[last].mostlyNumbers() {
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

// findFeatures returns the columns of numbers and of categories, and warns of the others.
func (t *Table) findFeatures(labelColumn int, profiles []profile) ([]int, error) {
	var features []int
	var notes []columnNote
	for j := range profiles {
		note := func(format string, args ...any) { notes = append(notes, columnNote{j, fmt.Sprintf(format, args...)}) }
		switch p := &profiles[j]; {
		case j == labelColumn, p.kind == blankColumn:
		case p.kind == emptyColumn:
			note("has no values and is left out of the features")
		case p.kind == idColumn:
			note("is an id and is left out of the features")
		case p.kind == remarkColumn:
			note("holds remarks and is left out of the features")
		case p.kind == textColumn:
			note("has %d different values, such as %.20q, which is too many for a category, and is left out of the features", len(p.cells), p.firstWord)
		case p.kind == quantityColumn:
			return nil, t.CellError(Row{Line: p.firstWordLine}, j, fmt.Errorf("%.40q is text, but looks like a number with a unit: remove the unit or the column, or name it with -label", p.firstWord))
		default:
			remedy := "call it id"
			if t.Header == nil {
				remedy = "add a header that calls it id"
			}
			switch {
			case t.mayHoldIDs(j, p):
				note("has the name of an id, but its values recur, so it is kept as a feature; delete it to leave it out")
			case p.kind == numberColumn && t.Header != nil && fold(t.Header[j]) == "date":
				note("holds dates as numbers and is kept as a feature; delete it to leave it out")
			case p.isCounter() && t.Width > 2:
				note("counts the rows and is kept as a feature; %s to leave it out", remedy)
			case p.kind == numberColumn && t.mayHoldCodes(j, p) && p.mostlyDistinct():
				note("looks like codes of the samples and is kept as a feature; %s to leave it out", remedy)
			}
			features = append(features, j)
		}
	}
	if len(features) == 0 {
		cause := ""
		if notes != nil {
			cause = fmt.Sprintf("; %s %s", t.describe(notes[0].column), notes[0].text)
		}
		return nil, t.Errorf("no column is left as a feature beside the label, %s%s", t.describe(labelColumn), cause)
	}
	var leftOut, kept []columnNote
	for _, note := range notes {
		if _, found := slices.BinarySearch(features, note.column); found {
			kept = append(kept, note)
		} else {
			leftOut = append(leftOut, note)
		}
	}
	t.warnOfColumns(leftOut, "are left out of the features")
	t.warnOfColumns(kept, "are doubtful, and are kept as features")
	return features, nil
}

type columnNote struct {
	column int
	text   string
}

// warnOfColumns gives the first few notes, and lists the columns of the rest.
func (t *Table) warnOfColumns(notes []columnNote, rest string) {
	const shown = 5
	for i, note := range notes {
		if i == shown && len(notes) > shown+1 {
			t.warnf("%d more columns %s: %s", len(notes)-shown, rest, columnRanges(notes[shown:]))
			break
		}
		t.warnf("%s %s", t.describe(note.column), note.text)
	}
}

// columnRanges numbers the columns from 1, as in "2, 5–9".
func columnRanges(notes []columnNote) string {
	var ranges []string
	for i, first := 0, 0; i < len(notes); i++ {
		if i+1 < len(notes) && notes[i+1].column == notes[i].column+1 {
			continue
		}
		text := strconv.Itoa(notes[i].column + 1)
		if first < i {
			text = fmt.Sprintf("%d–%s", notes[first].column+1, text)
		}
		ranges, first = append(ranges, text), i+1
	}
	return strings.Join(ranges, ", ")
}
