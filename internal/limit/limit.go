// Package limit holds the checks of a number's range, so that all packages word them alike.
package limit

import (
	"fmt"
	"math"
)

// Between returns an error unless low ≤ x ≤ high. The subject names x, as in "lift %v".
func Between[T int | float64](subject string, x, low, high T) error {
	if x >= low && x <= high {
		return nil
	}
	return fmt.Errorf(subject+" is out of range: it must lie between %v and %v", x, low, high)
}

// Entries returns an error unless each entry of the named vector is at most size in magnitude.
func Entries(name string, entries []float64, size float64) error {
	for i, x := range entries {
		if !(math.Abs(x) <= size) {
			return fmt.Errorf("entry %d of %s is %g: it must be a finite number within ±%g", i+1, name, x, size)
		}
	}
	return nil
}

// Finite reports whether none of the xs is infinite or NaN.
func Finite(xs ...float64) bool {
	for _, x := range xs {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return false
		}
	}
	return true
}
