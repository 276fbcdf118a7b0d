package problem

import (
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/table"
)

// DataOptions say how [ReadData] finds and reads the labels. Messages call each option
// by its flag in lure simulate, such as -label.
type DataOptions struct {
	// Label is the labels' column: a name, a number from 1, "first" or "last". By
	// default it is the one called label, class, target or y, or else the last.
	Label string
	// Positive is the class that becomes +1, while all others become −1. Of just
	// two classes it is by default the larger number, or the later word.
	Positive string
	// RealTargets lets labels that are numbers, and not two classes, stay as they are.
	// Set it for [LeastSquares].
	RealTargets bool
}

// Data is a data set for [LeastSquares] or [Logistic], with a row for each sample.
type Data struct {
	// Features are as in the file, not yet standardised. Those of a LIBSVM file are sparse,
	// and a [mat.RowNonZeroDoer].
	Features mat.Matrix
	// Names has the name of each feature, or else its number in the file. It is nil for a
	// LIBSVM file whose every index is a column.
	Names []string
	// Labels are ±1, or real targets.
	Labels []float64
	// Warnings tell of each choice that was made for the user, such as a column left out.
	Warnings []string
}

// ReadData reads a table or a LIBSVM file, as lure simulate -data does. The path "-" is
// standard input. The layout is worked out from the content, and what is ambiguous is
// refused with its line.
func ReadData(path string, options DataOptions) (*Data, error) {
	data, err := table.ReadData(path, table.DataOptions(options))
	return (*Data)(data), err
}
