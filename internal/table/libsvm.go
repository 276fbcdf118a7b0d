package table

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/internal/input"
)

var libsvmLine = pattern(`^[^\s;]+(\s+(qid|\d+):[^\s:;]+)+$`)

// severalLabels matches "1,3", as multi-label sets have it.
var severalLabels = pattern(`^\d+(,\d+)+$`)

// isLIBSVM looks for a line "label index:value …" near the top.
func isLIBSVM(text string) bool {
	const enough = 1000 // bytes of a line, which may have millions
	seen := 0
	for _, line := range libsvmLines(text) {
		if len(line) > enough {
			line = strings.TrimSpace(line[:strings.LastIndexAny(line[:enough], " \t")+1])
		}
		if libsvmLine().MatchString(line) {
			first, weight, weighted := strings.Cut(strings.Fields(line)[0], ":")
			if severalLabels().MatchString(first) || isNumber(first) && (!weighted || isNumber(weight)) {
				return true
			}
		}
		if seen++; seen == sampleRows {
			break
		}
	}
	return false
}

// libsvmLines yields the lines that hold more than a comment, with their numbers.
func libsvmLines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			line, _, _ = strings.Cut(line, "#")
			if line = strings.TrimSpace(line); line != "" && !yield(number, line) {
				return
			}
		}
	}
}

// parseLIBSVM reads the sparse format. Indices start at 1, or at 0 if that index occurs.
func parseLIBSVM(name, text string, options DataOptions) (*Data, error) {
	if options.Label != "" && options.Label != "1" && fold(options.Label) != "first" {
		return nil, fmt.Errorf("%s: -label %.40q does not apply: a LIBSVM file has its label first on each line", name, options.Label)
	}
	pairs := min(strings.Count(text, ":"), len(text)/len(" 1:1"))
	features := &sparseRows{starts: []int{0}, indices: make([]int32, 0, pairs), values: make([]float64, 0, pairs)}
	var labels []label
	dropped := 0
	for number, line := range libsvmLines(text) {
		l, err := features.appendLine(line, options.Missing)
		if errors.Is(err, errNoValue) {
			features.discardRow()
			dropped++
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("%s: line %d: %w", name, number, err)
		}
		l.line = number
		labels = append(labels, l)
	}
	if len(features.indices) == 0 {
		return nil, fmt.Errorf("%s: no line has a feature", name)
	}
	data := &Data{Features: features}
	warn := func(note string) {
		if note != "" {
			data.Warnings = append(data.Warnings, name+": "+note)
		}
	}
	if data.Names = features.numberColumns(); data.Names != nil {
		warn(fmt.Sprintf("only %d of the indices up to %s occur, and the others are left out of the features", len(data.Names), data.Names[len(data.Names)-1]))
	}
	warn(droppedNote(dropped, dropped+len(labels)))
	if options.Missing == MissingMean {
		warn(filledNote(fillMeans(features.values, len(labels), features.columns, func(k int) int { return int(features.indices[k]) })))
	}
	values, note, err := encodeLabels(labels, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	warn(note)
	data.Labels = values
	return data, nil
}

// appendLine adds the features of a line as a row, and returns the label.
func (s *sparseRows) appendLine(line string, missing Missing) (l label, err error) {
	for field := range strings.FieldsSeq(line) {
		key, value, isPair := strings.Cut(field, ":")
		switch {
		case l.typed == "" && isPair:
			return l, fmt.Errorf("it starts with %.40q, so the label is missing or has a weight, and weights are not supported: a line is label index:value index:value …", field)
		case l.typed == "" && strings.Contains(field, ",") && severalLabels().MatchString(field):
			return l, fmt.Errorf("%.40q is several labels, and multi-label data is not supported: give each line one label", field)
		case l.typed == "" && isMissing(field) && missing != MissingRefuse:
			return l, errNoValue
		case l.typed == "" && isMissing(field):
			err = missingError(field)
		case l.typed == "":
			l, err = newLabel(field, 0, true, libsvmNumber)
		case key != "qid":
			index, badIndex := strconv.Atoi(key)
			if !isPair || badIndex != nil || index < 0 || index > math.MaxInt32 {
				return l, fmt.Errorf("%.40q is not index:value with an index between 0 and %d", field, math.MaxInt32)
			}
			var x float64
			if x, err = libsvmNumber(value); err != nil && isMissing(value) {
				x, err = math.NaN(), missingValue(value, missing)
			}
			s.indices, s.values = append(s.indices, int32(index)), append(s.values, x)
		}
		if err != nil {
			return l, fmt.Errorf("at %.40q: %w", field, err)
		}
	}
	return l, s.endRow()
}

// numberColumns turns the indices of the file into columns. Where they run far past the
// number of entries, as hashed ones do, only those that occur become columns, and it
// returns them.
func (s *sparseRows) numberColumns() (names []string) {
	const mostColumns = 20_000_000 // of a problem
	lowest, highest := min(slices.Min(s.indices), 1), int(slices.Max(s.indices))
	if highest <= MaxColumns || highest < min(len(s.indices), mostColumns) {
		for k := range s.indices {
			s.indices[k] -= lowest
		}
		s.columns = highest - int(lowest) + 1
		return nil
	}
	used := slices.Clone(s.indices)
	slices.Sort(used)
	used = slices.Compact(used)
	for k, index := range s.indices {
		column, _ := slices.BinarySearch(used, index)
		s.indices[k] = int32(column)
	}
	for _, index := range used {
		names = append(names, strconv.Itoa(int(index)))
	}
	s.columns = len(used)
	return names
}

// libsvmNumber refuses commas, which in this format separate several labels.
func libsvmNumber(text string) (float64, error) {
	if x, ok := input.Float(text); ok && !math.IsInf(x, 0) {
		return x, nil
	}
	x, _, ok := readNumber(text)
	if !ok || strings.Contains(text, ",") {
		return 0, notNumber(text)
	}
	return x, nil
}
