package table

import (
	"errors"
	"fmt"
	"math"
)

// Missing says what becomes of a value that a data set lacks.
type Missing int

// The values are those of problem.Missing.
const (
	MissingRefuse Missing = iota
	MissingDrop
	MissingMean
)

// errNoValue marks a row that is to be left out.
var errNoValue = errors.New("a value is missing")

// missingValue returns nil if a mean is to stand in for the cell.
func missingValue(cell string, missing Missing) error {
	switch missing {
	case MissingMean:
		return nil
	case MissingDrop:
		return errNoValue
	}
	return missingError(cell)
}

func missingError(cell string) error {
	const remedy = "-missing drop leaves out such rows, and -missing mean fills in a feature's mean"
	if cell == "" {
		return errors.New("the cell is empty: " + remedy)
	}
	return fmt.Errorf("%q is a missing value: %s", cell, remedy)
}

// fillMeans replaces each NaN by the mean of its column, and returns their number. A row
// that has no entry in a column counts as 0 there.
func fillMeans(entries []float64, rows, columns int, columnOf func(entry int) int) (filled int) {
	means, lacking := make([]float64, columns), make([]int, columns)
	for k, x := range entries {
		if math.IsNaN(x) {
			lacking[columnOf(k)]++
			filled++
		}
	}
	// The second pass removes the rounding error, so that a constant column stays constant.
	for range 2 {
		residuals, stored := make([]float64, columns), make([]int, columns)
		for k, x := range entries {
			if j := columnOf(k); lacking[j] > 0 && !math.IsNaN(x) {
				residuals[j] += (x - means[j]) / float64(rows-lacking[j])
				stored[j]++
			}
		}
		for j, residual := range residuals {
			if known := rows - lacking[j]; known > 0 {
				means[j] += residual - means[j]*float64(known-stored[j])/float64(known)
			}
		}
	}
	for k, x := range entries {
		if math.IsNaN(x) {
			entries[k] = means[columnOf(k)]
		}
	}
	return filled
}

func droppedNote(dropped, rows int) string {
	if dropped == 0 {
		return ""
	}
	return fmt.Sprintf("rows with a missing value are left out: %d of %d", dropped, rows)
}

func filledNote(filled int) string {
	if filled == 0 {
		return ""
	}
	return fmt.Sprintf("missing values are replaced by the mean of their column: %d in all", filled)
}
