package spec

import "github.com/lureopt/lureopt/methods"

// Adjustment returns the JSON field of that name: the change to an entry of A that put the
// method's pole at 1, or 0 if none was needed.
func Adjustment(method methods.Method) float64 {
	if system := method.System(); system != nil {
		return system.Adjustment()
	}
	return 0
}
