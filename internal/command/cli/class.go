package cli

import (
	"math"

	"github.com/lureopt/lureopt/lure"
)

// ClassFlags are -kappa, -m and -L.
type ClassFlags struct {
	flags       *Flags
	kappa, m, l *float64
}

// Class adds -kappa, -m and -L.
func (f *Flags) Class() *ClassFlags {
	return &ClassFlags{
		flags: f,
		kappa: f.Number("kappa", 0, "condition ratio `K` = L/m; alone it means m = 1 and L = K"),
		m:     f.Number("m", 0, "strong convexity; give any two of -kappa, -m and -L"),
		l:     f.Number("L", 0, "smoothness: the Lipschitz constant of the gradient"),
	}
}

// Given reports whether any of the three flags was given.
func (c *ClassFlags) Given() bool {
	return c.flags.Given("kappa") || c.flags.Given("m") || c.flags.Given("L")
}

// Values returns κ, m and L, with nil for each that was not given.
func (c *ClassFlags) Values() (kappa, m, l *float64) {
	given := func(name string, x *float64) *float64 {
		if c.flags.Given(name) {
			return x
		}
		return nil
	}
	return given("kappa", c.kappa), given("m", c.m), given("L", c.l)
}

// Get returns the class, if it passes the check: [lure.Class.Check], or [lure.Class.CheckConvex] to allow m = 0.
func (c *ClassFlags) Get(check func(lure.Class) error) (lure.Class, error) {
	class, err := ClassOf(c.Values())
	if err != nil {
		return lure.Class{}, err
	}
	return class, Usage(check(class))
}

// ClassOf completes a class from κ alone or from two of κ, m and L; nil is a
// value that was not given. The caller checks the range of m and L.
func ClassOf(kappa, m, l *float64) (lure.Class, error) {
	const agreement = 1e-9 // relative, between κ·m and L
	switch {
	case kappa == nil && m == nil && l == nil:
		return lure.Class{}, Usagef("the class is missing: give -kappa K, or any two of -kappa, -m and -L")
	case kappa == nil && m == nil:
		return lure.Class{}, Usagef("-L %g alone does not fix the class: add -m or -kappa", *l)
	case kappa == nil && l == nil:
		return lure.Class{}, Usagef("-m %g alone does not fix the class: add -L or -kappa", *m)
	case kappa == nil:
		return lure.Class{M: *m, L: *l}, nil
	case *kappa < 1:
		return lure.Class{}, Usagef("-kappa %g is out of range: κ = L/m must be at least 1", *kappa)
	case m == nil && l == nil:
		return lure.Class{M: 1, L: *kappa}, nil
	case m == nil:
		return lure.Class{M: *l / *kappa, L: *l}, nil
	case *m <= 0:
		return lure.Class{}, Usagef("-m %g is out of range: with -kappa, m must be above 0", *m)
	case l == nil:
		return lure.Class{M: *m, L: *kappa * *m}, nil
	case math.Abs(*kappa**m-*l) > agreement*math.Abs(*l):
		return lure.Class{}, Usagef("-kappa %g disagrees with -m %g and -L %g, whose ratio is %g: give only two of them", *kappa, *m, *l, *l / *m)
	}
	return lure.Class{M: *m, L: *l}, nil
}
