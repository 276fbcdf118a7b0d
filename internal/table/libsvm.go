package table

import (
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

var libsvmLine = pattern(`^[^\s;]+(\s+(qid|\d+):[^\s:;]+)+$`)

// isLIBSVM looks for a line "label index:value …" near the top.
func isLIBSVM(text string) bool {
	seen := 0
	for _, line := range libsvmLines(text) {
		if len(line) > 1000 {
			line = strings.TrimSpace(line[:strings.LastIndexAny(line[:1000], " \t")+1])
		}
		if libsvmLine().MatchString(line) && isNumber(strings.Fields(line)[0]) {
			return true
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

// parseLIBSVM reads the sparse format twice: for its size, and then for its
// entries. Indices start at 1, or at 0 if that index occurs.
func parseLIBSVM(name, text string, options DataOptions) (*Data, error) {
	if options.Label != "" && options.Label != "1" && fold(options.Label) != "first" {
		return nil, fmt.Errorf("%s: -label %.40q does not apply: a LIBSVM file has its label first on each line", name, options.Label)
	}
	var labels []label
	lowest, highest := 1, 0
	for number, line := range libsvmLines(text) {
		l, err := scanLIBSVM(line, func(index int, _ float64) error {
			lowest, highest = min(lowest, index), max(highest, index)
			return nil
		})
		if err == nil {
			err = checkEntries(len(labels)+1, max(highest-lowest+1, 1))
		}
		if err != nil {
			return nil, fmt.Errorf("%s: line %d: %w", name, number, err)
		}
		l.line = number
		labels = append(labels, l)
	}
	if highest < lowest {
		return nil, fmt.Errorf("%s: no line has a feature", name)
	}

	features := mat.NewDense(len(labels), highest-lowest+1, nil)
	lastLine := make([]int, highest+1) // on which each index was seen
	row := 0
	for number, line := range libsvmLines(text) {
		_, err := scanLIBSVM(line, func(index int, x float64) error {
			if lastLine[index] == number {
				return fmt.Errorf("index %d appears twice: give it once", index)
			}
			lastLine[index] = number
			features.Set(row, index-lowest, x)
			return nil
		})
		if err != nil {
			return nil, fmt.Errorf("%s: line %d: %w", name, number, err)
		}
		row++
	}

	values, note, err := encodeLabels(labels, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	data := &Data{Features: features, Labels: values}
	if note != "" {
		data.Warnings = []string{name + ": " + note}
	}
	return data, nil
}

// scanLIBSVM hands each feature of a line to visit, and returns the label.
func scanLIBSVM(line string, visit func(index int, x float64) error) (l label, err error) {
	for field := range strings.FieldsSeq(line) {
		key, value, isPair := strings.Cut(field, ":")
		switch {
		case l.typed == "" && isPair:
			return l, errors.New("the label is missing: a line is label index:value index:value …")
		case l.typed == "":
			l, err = newLabel(field, 0, true, libsvmNumber)
		case key != "qid":
			index, badIndex := strconv.Atoi(key)
			if !isPair || badIndex != nil || index < 0 || index > MaxColumns {
				return l, fmt.Errorf("%.40q is not index:value with an index between 0 and %d", field, MaxColumns)
			}
			var x float64
			if x, err = libsvmNumber(value); err == nil {
				err = visit(index, x)
			}
		}
		if err != nil {
			return l, fmt.Errorf("at %.40q: %w", field, err)
		}
	}
	return l, nil
}

// libsvmNumber refuses commas, which in this format separate several labels.
func libsvmNumber(text string) (float64, error) {
	x, _, ok := readNumber(text)
	if !ok || strings.Contains(text, ",") {
		return 0, notNumber(text)
	}
	return x, nil
}
