package lure

import (
	"fmt"
	"slices"
)

// Stage is the part of a time-varying method that takes one gradient:
//
//	y = Cξ,  u = ∇f(y) + r,  ξ⁺ = Aξ + Bu,  reported point = Output·ξ⁺.
//
// Without a constraint, A, B, C, Output and Partial say all that a linear method does.
type Stage struct {
	A            []float64 // by rows
	B, C, Output []float64
	// Partial says that the step goes on with another stage, so nothing is reported yet.
	Partial bool
	// Weight is the weight of this gradient in the method's dual sum, if it has one.
	// Restart tests and duality gaps read it.
	Weight float64
	// Projections say how the stage respects a feasible set. If there are none, the
	// reported point is projected and the state follows it along B, which is to
	// replace u by the gradient mapping.
	Projections []Projection
}

// Projection is the addition that keeps one point of a stage feasible. After the
// linear update, p = Row·ξ⁺ + Gain·u is mapped to a point p̂ of the set, and ξ⁺ moves
// by Column·(p̂ − p).
type Projection struct {
	Kind        ProjectionKind
	Row, Column []float64
	Gain        float64
	// Memory is the share of the last dual offset that is added to p before it is mapped.
	Memory float64
}

// ProjectionKind says how a point is mapped into the feasible set. All kinds but
// Nearest map the dual point z = p + Memory·e, and share one dual offset e = z − p̂.
type ProjectionKind int

const (
	// Nearest is the Euclidean projection of p.
	Nearest ProjectionKind = iota
	// Lazy is the Euclidean projection of z.
	Lazy
	// Mirror is the mirror map ∇ψ*(z).
	Mirror
	// MirrorTrial is Mirror, but leaves the dual offset as it was.
	MirrorTrial
)

// Order returns the number of states.
func (s *Stage) Order() int { return len(s.B) }

func newStage(order int) Stage {
	return Stage{A: make([]float64, order*order), B: make([]float64, order), C: make([]float64, order), Output: make([]float64, order)}
}

func (s *Stage) clone() Stage {
	c := *s
	c.A, c.B, c.C, c.Output = slices.Clone(s.A), slices.Clone(s.B), slices.Clone(s.C), slices.Clone(s.Output)
	c.Projections = slices.Clone(s.Projections)
	for i, p := range c.Projections {
		c.Projections[i].Row, c.Projections[i].Column = slices.Clone(p.Row), slices.Clone(p.Column)
	}
	return c
}

// check returns an error unless the stage has the given order and finite entries.
func (s *Stage) check(order int) error {
	type part struct {
		name    string
		entries []float64
		length  int
	}
	parts := []part{{"A", s.A, order * order}, {"B", s.B, order}, {"C", s.C, order}, {"the output row", s.Output, order}}
	for _, p := range s.Projections {
		parts = append(parts, part{"a projection's row", p.Row, order}, part{"a projection's column", p.Column, order})
	}
	for _, p := range parts {
		if len(p.entries) != p.length {
			return fmt.Errorf("%s has %d entries: at order %d it must have %d", p.name, len(p.entries), order, p.length)
		}
		if err := checkEntries(p.name, p.entries); err != nil {
			return err
		}
	}
	return nil
}
