package methods

import (
	"fmt"

	"github.com/lureopt/lureopt/lure"
)

// Run returns the first steps of a linear method exactly, for a horizon. Equations declare
// their own terms, and any other method runs on one function of the class.
func (m Method) Run(class lure.Class, steps int) (lure.Run, error) {
	switch {
	case m.Iteration() != nil:
		return m.Iteration().Run(steps)
	case !m.Linear():
		return lure.Run{}, fmt.Errorf("%s is not a linear method, as it restarts or compares values of f", m.name)
	}
	return m.Schedule().Run(class, steps)
}
