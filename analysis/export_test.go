package analysis

import "github.com/lureopt/lureopt/methods"

// EquationsOf returns those that the certificate of a typed method carries.
func EquationsOf(method methods.Method) *Equations { return subjectOf(method).Equations }
