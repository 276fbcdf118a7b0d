package problem

import (
	"math"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
)

// The values are those of the cases' README.
func TestFilesAsTheyAreFound(t *testing.T) {
	for file, c := range map[string]struct {
		options DataOptions
		want    float64
		message string
	}{
		"spaced-names.tsv":       {want: 0.571302},
		"header-from-one.csv":    {DataOptions{RealTargets: true}, 18.078436, "read as the header"},
		"header-wavelengths.csv": {DataOptions{RealTargets: true, Label: "octane"}, 16.630085, "read as the header"},
		"question-mark.csv":      {DataOptions{Missing: MissingDrop}, 0.571302, "1 of 7"},
		"booleans.csv":           {want: 0.477283, message: `1 for "TRUE"`},
		"category.csv":           {want: 0.477283, message: `1 for "male"`},
		"tiny.svm.bz2":           {want: 0.571302},
		"sample-codes.csv":       {message: "looks like codes"},
		"weights.svm":            {message: "weights are not supported"},
		"multilabel.svm":         {message: "several labels"},
	} {
		data, err := ReadData(testenv.Case(t, "faults/"+file), c.options)
		if err != nil {
			if c.want != 0 || !strings.Contains(err.Error(), c.message) {
				t.Errorf("%s: %v", file, err)
			}
			continue
		}
		if warnings := strings.Join(data.Warnings, "\n"); !strings.Contains(warnings, c.message) {
			t.Errorf("%s: the warnings are %q, want %q", file, warnings, c.message)
		}
		fit, opts := regression(Logistic), Regression{Ridge: 0.1}
		if c.options.RealTargets {
			fit, opts = LeastSquares, Regression{}
		}
		if got := knownOptimum(t, must(fit(t.Context(), data.Features, data.Labels, opts))).Value; c.want != 0 && !(math.Abs(got-c.want) <= 1e-6) {
			t.Errorf("%s: f* = %.7f, want %g", file, got, c.want)
		}
	}
}

func TestAColumnCalledTimeIsAFeature(t *testing.T) {
	data := must(ReadData(testenv.Case(t, "reading/time-category.csv"), DataOptions{RealTargets: true}))
	if got := knownOptimum(t, must(LeastSquares(t.Context(), data.Features, data.Labels, Regression{}))).Value; !(math.Abs(got-21.85) <= 5e-3) {
		t.Errorf("f* = %v, want 21.85", got)
	}
}
