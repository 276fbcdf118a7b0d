package problem

import (
	"fmt"
	"io/fs"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/table"
)

// DataOptions say how [ReadData] reads a file. Messages call each option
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
	// Missing says what becomes of an empty cell, a ? or an NA.
	Missing Missing
	// FS holds the file. If it is nil, the path is one of the operating system.
	FS fs.FS
}

// Missing is a way to treat the values that a data set lacks.
type Missing int

const (
	// MissingRefuse refuses the file.
	MissingRefuse = Missing(table.MissingRefuse)
	// MissingDrop leaves out each row that lacks a value.
	MissingDrop = Missing(table.MissingDrop)
	// MissingMean fills in the mean of the feature, and leaves out a row that lacks its label.
	MissingMean = Missing(table.MissingMean)
)

// Data is a data set for [LeastSquares] or [Logistic], with a row for each sample.
type Data struct {
	// Features are as in the file, not yet standardised. Those of a LIBSVM file are sparse,
	// and a [mat.RowNonZeroDoer].
	Features mat.Matrix
	// Names has the name of each feature, or else its number in the file. A category has an
	// indicator for each level but its first, named as in "colour=red". Names is nil for a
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
	if options.Missing < MissingRefuse || options.Missing > MissingMean {
		return nil, fmt.Errorf("the option Missing is %d: it must be MissingRefuse, MissingDrop or MissingMean", options.Missing)
	}
	if options.FS == nil {
		options.FS = input.Disk{}
	}
	data, err := table.ReadData(options.FS, path, table.DataOptions{
		Label: options.Label, Positive: options.Positive, RealTargets: options.RealTargets, Missing: table.Missing(options.Missing),
	})
	return (*Data)(data), err
}
