package horizon

import (
	"math"
	"strings"

	"github.com/lureopt/lureopt/internal/exact"
)

// Result encloses the worst case: Lower ≤ true value ≤ Upper.
type Result struct {
	Lower float64 // +Inf if the worst case is proved to be unbounded
	Upper float64 // +Inf if nothing is proved
	// Reason says why the worst case is unbounded or trivially 0, or the bracket open, where that is known.
	Reason  string
	Proof   *Proof   // of Upper, or nil
	Witness *Witness // of Lower, or nil
	// Path is the run of the witness. It is empty if there is none, or if it leaves the range of a float64.
	Path Path
}

// openWidth is the relative width of a bracket that needs a reason.
const openWidth = 1e-5

func (s *search) result() Result {
	r := Result{Lower: s.lowerBound(), Upper: s.upper}
	if s.worst != nil {
		r.Witness = &Witness{s.worst.witness}
		if path := s.path(s.worst); path.finite() {
			r.Path = path
		}
	}
	if s.proof != nil {
		r.Proof = &Proof{s.proofOf(s.proof)}
	}
	r.Reason = s.reason(r)
	return r
}

// reason says only what the result shows: a direction is named if the witness runs along it.
func (p *Problem) reason(r Result) string {
	switch {
	case math.IsInf(r.Lower, 1) && r.Witness.point.Linear != nil:
		return p.rayReason(r.Witness.point.Linear.Inputs)
	case math.IsInf(r.Lower, 1):
		return "given allows every multiple of a run, and the measure grows with it"
	case r.Lower == 0 && p.ownMeasure && p.isZero(unit):
		return "the measure is identically 0. In measure, each name has the value that the last pass left it: for an earlier one, keep a copy, as in x_prev = x"
	case r.Lower == 0 && p.isZero(unit):
		return "the measure is identically 0: its parts cancel in every run"
	case math.IsInf(r.Upper, 1) && p.ownGiven:
		return "no proof was found, nor a run that grows without limit. If given can be 0 away from the solution, add a small multiple of norm(x0 - x_star)^2 to it"
	case math.IsInf(r.Upper, 1):
		return "no proof was found, nor a run that grows without limit"
	case !p.interpolable() && r.Upper > r.Lower*(1+openWidth):
		return "the inequalities of an operator of two classes need not say all about it, so the upper bound may be loose, and the lower bound is for linear operators only"
	}
	return ""
}

// rayReason names the inputs that move along a ray: x₀, and then the terms' answers at x*.
func (p *Problem) rayReason(inputs []exact.Number) string {
	var free []string
	cure := "add it to given"
	if !inputs[0].IsZero() {
		free = append(free, "x₀ − x*")
	}
	for i, answer := range inputs[1:] {
		if !answer.IsZero() {
			free = append(free, "the answer of "+p.terms[i].declared.Name+" at x*")
			cure = "the terms' answers at x* sum to zero but need not be zero, so let a given line bound them, or the distance from a state at rest that depends on them"
		}
	}
	return "given leaves " + strings.Join(free, " and ") + " free, and the measure grows with it: " + cure
}
