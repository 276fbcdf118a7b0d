// Package interpolation holds the words in which a class of functions, sets or operators is
// stated: its inequalities, and its linear members. The classes themselves are in package lure.
// Proofs and witnesses read a [Class], and never the name or the constants that it came from.
package interpolation

import (
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
)

// Class is all that is known of a term. Its answer at y, a gradient or an operator's value, is
//
//	u = Shift·y + Gain·p,
//
// and the samples (y, p) obey each of the Inequalities. p = 0 is a member, and so is tp for
// every member p and 0 ≤ t ≤ 1.
type Class struct {
	Shift, Gain  exact.Number
	Inequalities []Inequality
	// Exact says that all samples which obey the inequalities lie on a member. If they need
	// not, a witness must name its member.
	Exact bool
	// The linear members are those of the shape Members whose slopes lie in all the Sectors.
	Members Members
	Sectors []Sector
	// OfMap says that the user's term is a map T, whose answer is y − T(y).
	OfMap bool
}

// Members is the shape of a class's linear members. As operators, each shape is a case of the next.
type Members int

const (
	// Subspaces answer with their normal vectors. The class is one of sets, which add 0 to the objective.
	Subspaces Members = iota
	// Quadratics have a symmetric matrix, and may be confined to a subspace if no sector bounds them.
	Quadratics
	// Matrices may also turn. The class has no values.
	Matrices
)

// Sector is a range of slopes: ⟨Δu − Low·Δy, High·Δy − Δu⟩ ≥ 0. The complex slopes that obey it
// fill the disc with that diameter, or a half-plane if High is nil, which is +∞.
type Sector struct {
	Low  exact.Number
	High *exact.Number
}

// Within reports whether s is a part of the other sector.
func (s Sector) Within(other Sector) bool {
	return s.Low.Cmp(other.Low) >= 0 && (other.High == nil || s.High != nil && s.High.Cmp(*other.High) <= 0)
}

// Slopes returns the real slopes that are in all the sectors. There are none if Low exceeds High.
func (c Class) Slopes() (all Sector) {
	for i, s := range c.Sectors {
		if i == 0 || s.Low.Cmp(all.Low) > 0 {
			all.Low = s.Low
		}
		if s.High != nil && (all.High == nil || s.High.Cmp(*all.High) < 0) {
			all.High = s.High
		}
	}
	return all
}

// SingleValued reports whether each member has one answer at every point.
func (c Class) SingleValued() bool { return c.Slopes().High != nil }

// Linear reports whether p = 0 is the only member, measured from the solution. Sectors that share
// one real slope share no complex one, so they give ‖Δu − Shift·Δy‖² ≤ 0.
func (c Class) Linear() bool {
	s := c.Slopes()
	return s.High != nil && s.High.Cmp(s.Low) == 0
}

// HasResolvent reports whether y + step·u = v has one solution for every v and every member. Two
// solutions differ by a multiple of (Δy, Δp) = (−step·Gain, 1 + step·Shift). The sectors rule that out only
// for the linear members, so for the others an inequality must, and one that holds among all pairs.
func (c Class) HasResolvent(step exact.Number) bool {
	y, p := step.Mul(c.Gain).Neg(), step.Mul(c.Shift).Add(exact.One())
	forbids := func(q Inequality) bool {
		yy, yp, pp := q.weights()
		return !q.AgainstSolution && y.Mul(yy.Mul(y).Add(yp.Mul(p))).Add(pp.Mul(p).Mul(p)).Sign() < 0
	}
	return step.Mul(c.Slopes().Low).Add(exact.One()).Sign() > 0 && (c.Linear() || slices.ContainsFunc(c.Inequalities, forbids))
}

// HasValues reports whether values h enter an inequality of the class.
func (c Class) HasValues() bool {
	return slices.ContainsFunc(c.Inequalities, func(q Inequality) bool { return !q.Value.IsZero() })
}

// Idle reports whether the class has been reduced to its member p = 0, and so has no inequality.
func (c Class) Idle() bool { return len(c.Inequalities) == 0 }

// Holds reports whether the sectors show that every member of the inner class is one of c.
func (c Class) Holds(inner Class) bool {
	outside := func(s Sector) bool {
		return !slices.ContainsFunc(inner.Sectors, func(t Sector) bool { return t.Within(s) })
	}
	return len(c.Sectors) > 0 && inner.OfMap == c.OfMap && inner.Members <= c.Members && !slices.ContainsFunc(c.Sectors, outside)
}

// Centred returns the class of u − u*, where u* is the answer at the solution. Only a set's differs:
// its inequality is about the normal itself, and its indicator less ⟨u*, ·⟩ is only known to be convex.
func (c Class) Centred() Class {
	if c.Members == Subspaces {
		c.Inequalities = []Inequality{Convexity(exact.Number{})}
	}
	return c
}

// And returns the class of the operators that are in both. Samples that obey the inequalities
// of each need not lie on one (Ryu, Taylor, Bergeling and Giselsson), unless one sector implies the others.
func (c Class) And(other Class) Class {
	// The other's p is a·y + b·p.
	a, b := c.Shift.Sub(other.Shift).Quo(other.Gain), c.Gain.Quo(other.Gain)
	c.Inequalities, c.Sectors = slices.Clip(c.Inequalities), slices.Concat(c.Sectors, other.Sectors)
	for _, q := range other.Inequalities {
		yy, yp, pp := q.weights()
		restated := Quadratic(yy.Add(a.Mul(yp.Add(a.Mul(pp)))), b.Mul(yp.Add(a.Mul(pp).Shift(1))), b.Mul(b).Mul(pp))
		restated.AgainstSolution = q.AgainstSolution
		c.Inequalities = append(c.Inequalities, restated)
	}
	all := c.Slopes()
	c.Exact = slices.ContainsFunc(c.Sectors, func(s Sector) bool { return s.Within(all) }) &&
		!slices.ContainsFunc(c.Inequalities, func(q Inequality) bool { return q.AgainstSolution })
	return c
}

// SmoothConvex reports whether the members are all the functions Shift·‖·‖²/2 + Gain·h with a convex and 1-smooth h.
func (c Class) SmoothConvex() bool {
	isOther := func(q Inequality) bool {
		_, _, pp := q.Sector()
		return !q.IsConvexity() || pp.Cmp(exact.Int(-1)) != 0
	}
	return c.Exact && !c.Idle() && !slices.ContainsFunc(c.Inequalities, isOther)
}
