package analysis

import (
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// Subject names the method that a result is about, as its certificate does.
type Subject struct {
	Method string
	// TunedFor is nil unless Method is the spec of a built-in method. It is the class that this was tuned for.
	TunedFor *lure.Class
	// Equations is nil unless the user typed the method.
	Equations *Equations
	// Adjustment is the change to an entry of A that put the method's pole at 1, or 0 if none was needed.
	Adjustment float64
}

func subjectOf(method methods.Method) Subject {
	s, origin := Subject{Method: method.Name()}, method.Origin()
	if system := method.System(); system != nil {
		s.Adjustment = system.Adjustment()
	}
	switch {
	case origin.BuiltIn:
		s.TunedFor = &origin.Setup.Class
	case method.Typed():
		used := origin.Used
		s.Equations = &Equations{Text: method.Equations(), Class: used.Class, Steps: used.Steps, OtherClasses: origin.On != nil}
	}
	return s
}

// tuningOtherThan returns TunedFor, unless that is the class.
func (s Subject) tuningOtherThan(class lure.Class) *lure.Class {
	if s.TunedFor == nil || *s.TunedFor == class {
		return nil
	}
	return s.TunedFor
}

// reducedJSON says what was taken out of a method before it was analysed.
type reducedJSON struct {
	Conserved []string     `json:"conserved,omitempty"` // each stays 0
	Repeats   []repeatJSON `json:"repeats,omitempty"`   // with calls counted from 1
}

func newReducedJSON(r *lure.Reduction) reducedJSON {
	if r == nil {
		return reducedJSON{}
	}
	return reducedJSON{r.Quantities(), slice.Map(r.Repeats, func(repeat lure.Repeat) repeatJSON {
		return repeatJSON{repeat.Call + 1, repeat.Earlier + 1, repeat.Lag}
	})}
}

func termTexts(terms []lure.Term) []string { return slice.Map(terms, lure.Term.String) }
