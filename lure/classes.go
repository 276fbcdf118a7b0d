package lure

import (
	"math/big"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
)

// classRecord is one class. The language, every proof and every witness follow from these records.
type classRecord struct {
	name      string
	kind      TermKind
	constants []classConstant
	// bare, if not empty, is its name where the constants are left out, and are then 0 or, where that may be, infinite.
	bare string
	// state returns its inequalities and its linear members. A constant that is nil is infinite.
	state func(constants []*exact.Number) interpolation.Class
}

// classConstant is a constant of a class, with the field of a [Term] that holds it.
type classConstant struct {
	letter        string
	field         func(*Term) **big.Rat
	mayBeInfinite bool
	positive      bool
}

var (
	lowerConstant = classConstant{letter: "m", field: func(t *Term) **big.Rat { return &t.M }}
	upperConstant = classConstant{letter: "L", field: func(t *Term) **big.Rat { return &t.L }, mayBeInfinite: true}
)

// classRecords lists the classes. Stored proofs rely on the order of those of one kind.
var classRecords = []classRecord{
	{
		name: "F", kind: FunctionTerm, constants: []classConstant{lowerConstant, upperConstant}, bare: "convex",
		// Write f = m‖·‖²/2 + (L − m)h. Then h is convex and 1-smooth, whatever the class, and p is its gradient.
		// Nothing is divided by L − m, so κ = 1 is no special case. For L = ∞, f = m‖·‖²/2 + h.
		state: func(c []*exact.Number) interpolation.Class {
			m, l := *c[0], c[1]
			if l == nil {
				return exactClass(m, exact.One(), interpolation.Convexity(exact.Number{}), interpolation.Quadratics, m, nil)
			}
			return exactClass(m, l.Sub(m), interpolation.Convexity(exact.One()), interpolation.Quadratics, m, l)
		},
	},
	{
		name: "sets", kind: SetTerm,
		state: func([]*exact.Number) interpolation.Class {
			return exactClass(exact.Number{}, exact.One(), interpolation.Normality(), interpolation.Subspaces, exact.Number{}, nil)
		},
	},
	{
		name: "monotone", kind: OperatorTerm, constants: []classConstant{lowerConstant}, bare: "monotone",
		// ⟨Δu, Δy⟩ ≥ m‖Δy‖², which is ⟨Δp, Δy⟩ ≥ 0.
		state: func(c []*exact.Number) interpolation.Class {
			return exactClass(*c[0], exact.One(), interpolation.Quadratic(exact.Number{}, exact.One(), exact.Number{}), interpolation.Matrices, *c[0], nil)
		},
	},
	{
		name: "lipschitz", kind: OperatorTerm, constants: []classConstant{upperConstant},
		state: func(c []*exact.Number) interpolation.Class { return lipschitzAbout(exact.Number{}, *c[0]) },
	},
	{
		name: "cocoercive", kind: OperatorTerm,
		constants: []classConstant{{letter: "beta", field: func(t *Term) **big.Rat { return &t.Beta }, positive: true}},
		// ⟨Δu, Δy⟩ ≥ β‖Δu‖².
		state: func(c []*exact.Number) interpolation.Class {
			high := exact.One().Quo(*c[0])
			return exactClass(exact.Number{}, exact.One(), interpolation.Quadratic(exact.Number{}, exact.One(), c[0].Neg()), interpolation.Matrices, exact.Number{}, &high)
		},
	},
	{
		name: "map", kind: MapTerm, constants: []classConstant{{letter: "c", field: upperConstant.field}},
		// The answer is y − T(y), so p = −T.
		state: func(c []*exact.Number) interpolation.Class {
			class := lipschitzAbout(exact.One(), *c[0])
			class.OfMap = true
			return class
		},
	},
}

// exactClass returns a class of one inequality, which says all about it, and whose slopes run from low to high.
func exactClass(shift, gain exact.Number, q interpolation.Inequality, members interpolation.Members, low exact.Number, high *exact.Number) interpolation.Class {
	return interpolation.Class{
		Shift: shift, Gain: gain, Inequalities: []interpolation.Inequality{q}, Exact: true,
		Members: members, Sectors: []interpolation.Sector{{Low: low, High: high}},
	}
}

// lipschitzAbout returns the operators with ‖Δu − centre·Δy‖ ≤ l‖Δy‖.
func lipschitzAbout(centre, l exact.Number) interpolation.Class {
	high := centre.Add(l)
	return exactClass(centre, exact.One(), interpolation.Quadratic(l.Mul(l), exact.Number{}, exact.Int(-1)), interpolation.Matrices, centre.Sub(l), &high)
}
