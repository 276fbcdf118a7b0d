package methods

import "github.com/lureopt/lureopt/lure"

// Origin says what a method was made from, so that a result can name it.
type Origin struct {
	// BuiltIn says that [Parse] makes the method from its name and the Setup.
	BuiltIn bool
	Setup   Setup
	// UsesM and UsesL are as in [Family.Uses].
	UsesM, UsesL bool
	// Used has the m, L and N of the Setup that a method's equations use. All else is 0, as it is for any other method.
	Used Setup
	// On is the class that [Method.On] has put the method on, or nil.
	On *lure.Class
}

// Origin returns what the method was made from.
func (m Method) Origin() Origin {
	origin := m.origin
	origin.UsesM, origin.UsesL = true, true
	if m.typed == nil {
		return origin
	}
	b := m.typed.binding
	usesM, usesL, usesN := m.typed.program.Uses(b.Settings)
	origin.UsesM, origin.UsesL = usesM, usesL
	if usesM {
		origin.Used.Class.M = b.M
	}
	if usesL {
		origin.Used.Class.L = b.L
	}
	if usesN {
		origin.Used.Steps = b.Steps
	}
	return origin
}
