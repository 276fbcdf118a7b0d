package witness

import (
	"fmt"
	"math"

	"github.com/lureopt/lureopt/lure"
)

// CheckSensitivity returns nil if the quadratic of the given curvature is in the class and
// proves the lower bound as [Sensitivity] returns it, and otherwise the reason.
func CheckSensitivity(system *lure.System, class lure.Class, lower, curvature float64) error {
	c, err := newChecker(system, class, 0)
	if err != nil {
		return err
	}
	if !(curvature >= class.M && curvature <= class.L) {
		return fmt.Errorf("the witness's curvature %v is outside %v", curvature, class)
	}
	switch variance, stable := provedVariance(c.halfPlaneLoop(), curvature); {
	case stable == math.IsInf(lower, 1):
		return fmt.Errorf("the bound must be infinite exactly if the method does not converge on the quadratic of curvature %v", curvature)
	case stable && !(lower >= 0 && lower <= variance.RootBelow()):
		return fmt.Errorf("the bound must lie between 0 and %v, the sensitivity on the quadratic of curvature %v", variance.RootBelow(), curvature)
	}
	return nil
}
