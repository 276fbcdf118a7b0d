package methods

import "github.com/lureopt/lureopt/lure"

// Origin says what a method was made from, so that a result can name it.
type Origin struct {
	// BuiltIn says that [Parse] makes the method from its name and the Setup.
	BuiltIn bool
	Setup   Setup
	// UsesM and UsesL are as in [Family.Uses].
	UsesM, UsesL bool
	// On is the class that [Method.On] has put the method on, or nil.
	On *lure.Class
}

// Origin returns what the method was made from.
func (m Method) Origin() Origin {
	origin := m.origin
	origin.UsesM, origin.UsesL = true, true
	if m.typed != nil {
		origin.UsesM, origin.UsesL, _ = m.typed.program.Uses(m.typed.settings)
	}
	return origin
}
