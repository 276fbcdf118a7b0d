package lmi

import (
	"math/big"
	"slices"
	"strconv"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// Class is all that is known of a term. Its gradient, or its operator's value, at y is
//
//	u = Shift·y + Gain·p,
//
// and any two samples (y, p) obey each of the Inequalities.
type Class struct {
	Shift, Gain  exact.Number
	Inequalities []Inequality
}

// Inequality says of every ordered pair of samples i and j that
//
//	Value·(h_i − h_j) + Σ Products ≥ 0.
type Inequality struct {
	Value    exact.Number
	Products []Product
}

// Product is Weight·⟨U, V⟩.
type Product struct {
	Weight exact.Number
	U, V   Vector
}

// Vector names a vector of the pair (i, j).
type Vector int

// The vectors in which the inequalities are written.
const (
	DeltaY Vector = iota // y_i − y_j
	DeltaP               // p_i − p_j
	BaseP                // p_j, which stands only in ⟨p_j, Δy⟩
)

var (
	minusOne = exact.Int(-1)
	tangent  = Product{minusOne, BaseP, DeltaY}
)

// Smooth returns F(m, L) for a finite L. Write f = m‖·‖²/2 + (L − m)h. Then h is convex
// and 1-smooth, whatever the class, and p is its gradient. Nothing is divided by L − m,
// so κ = 1 is no special case.
func Smooth(m, l exact.Number) Class {
	return Class{m, l.Sub(m), []Inequality{{exact.One(), []Product{tangent, {minusOne.Shift(-1), DeltaP, DeltaP}}}}}
}

// Convex returns F(m, ∞): f = m‖·‖²/2 + h, and p is a subgradient of the convex h.
func Convex(m exact.Number) Class {
	return Class{m, exact.One(), []Inequality{{exact.One(), []Product{tangent}}}}
}

// ClassOf returns the class of a term. In each, p = 0 is a member, and so is tp for every
// member p and 0 ≤ t ≤ 1.
//
// The inequality of a set is about its normal vector itself. Measured from the normal at
// the solution, an indicator is only known to be convex.
func ClassOf(t lure.Term) Class {
	constants := exact.FromRats([]*big.Rat{t.M, t.L, t.Beta})
	m, l, beta, one := constants[0], constants[1], constants[2], exact.One()
	switch {
	case t.Kind == lure.FunctionTerm && t.L != nil:
		return Smooth(m, l)
	case t.Kind == lure.FunctionTerm:
		return Convex(m)
	case t.Kind == lure.SetTerm:
		return Class{Gain: one, Inequalities: []Inequality{{Products: []Product{tangent}}}}
	case t.Kind == lure.MapTerm: // p = −T
		return Class{one, one, []Inequality{{Products: []Product{{l.Mul(l), DeltaY, DeltaY}, {minusOne, DeltaP, DeltaP}}}}}
	}
	c := Class{Shift: m, Gain: one}
	// add states yy‖Δy‖² + yu⟨Δy, Δu⟩ + uu‖Δu‖² ≥ 0, where Δu = mΔy + Δp.
	add := func(yy, yu, uu exact.Number) {
		yp := yu.Add(uu.Mul(m).Shift(1))
		yy = yy.Add(m.Mul(yu.Add(m.Mul(uu))))
		c.Inequalities = append(c.Inequalities, Inequality{Products: []Product{{yy, DeltaY, DeltaY}, {yp, DeltaP, DeltaY}, {uu, DeltaP, DeltaP}}})
	}
	if t.M != nil {
		add(m.Neg(), one, exact.Number{})
	}
	if t.L != nil {
		add(l.Mul(l), exact.Number{}, minusOne)
	}
	if t.Beta != nil {
		add(exact.Number{}, one, beta.Neg())
	}
	return c
}

// IsLinear reports whether p = 0 is the only member of a term's class, measured from the solution.
// Either ‖Δu‖ ≤ L‖Δy‖ for L = m, or ‖Δu‖² ≤ m⟨Δu, Δy⟩ for mβ = 1, and with ⟨Δu, Δy⟩ ≥ m‖Δy‖²
// each gives ‖Δu − mΔy‖² ≤ 0. A map with L = 0 is constant.
func IsLinear(t lure.Term) bool {
	constants := exact.FromRats([]*big.Rat{t.M, t.L, t.Beta})
	m, l, beta := constants[0], constants[1], constants[2]
	return t.L != nil && l.Cmp(m) == 0 || m.Mul(beta).Cmp(exact.One()) == 0
}

// HasValues reports whether the class is one of functions, whose values h enter its inequality.
func (c Class) HasValues() bool { return !c.Idle() && !c.Inequalities[0].Value.IsZero() }

// Symmetric reports whether the pairs (i, j) and (j, i) give the same inequality.
func (q Inequality) Symmetric() bool {
	return q.Value.IsZero() && !slices.ContainsFunc(q.Products, func(t Product) bool { return t.U == BaseP })
}

// Sector returns the weights of ‖Δy‖², ⟨Δy, Δp⟩ and ‖Δp‖² in the sum of the inequalities
// of the pairs (i, j) and (j, i), in which the values cancel.
func (q Inequality) Sector() (yy, yp, pp exact.Number) {
	for _, t := range q.Products {
		switch {
		case t.U == BaseP: // p_j and p_i, against opposite Δy
			yp = yp.Sub(t.Weight)
		case t.U != t.V:
			yp = yp.Add(t.Weight.Shift(1))
		case t.U == DeltaY:
			yy = yy.Add(t.Weight.Shift(1))
		default:
			pp = pp.Add(t.Weight.Shift(1))
		}
	}
	return yy, yp, pp
}

// Sample is a point y with its p. In a Program, Value is the row that collects the
// coefficient of h there: since h ≥ 0, that need only be at least 0. It is nil where
// h = 0, so the zero Sample is the solution.
type Sample struct {
	Y, P  Form
	Value *Row
}

func pairVectors(i, j Sample) [3]Form {
	return [3]Form{DeltaY: i.Y.Minus(j.Y), DeltaP: i.P.Minus(j.P), BaseP: j.P}
}

// Slack returns Σ Products for two samples whose forms are read as the coordinates of vectors.
func (q Inequality) Slack(i, j Sample) (sum exact.Number) {
	vectors := pairVectors(i, j)
	for _, t := range q.Products {
		sum = sum.Add(t.Weight.Mul(vectors[t.U].Dot(vectors[t.V])))
	}
	return sum
}

// Pairs holds the multiplier of one inequality for each pair (i, j) of different samples.
type Pairs [][]Variable

// SubtractClass subtracts from the block each inequality of the class for each pair of the
// samples, among which the caller lists the solution. It returns a table for each inequality.
//
// Stored proofs rely on the order of the new multipliers: by inequality, then as in [PairTable].
func (p *Program) SubtractClass(block *Block, name string, class Class, samples []Sample) []Pairs {
	tables := make([]Pairs, len(class.Inequalities))
	for k, q := range class.Inequalities {
		negated := slice.Map(q.Products, func(t Product) Weight { return Weight{Value: t.Weight.Neg()} })
		rise, fall := Weight{Value: q.Value}, Weight{Value: q.Value.Neg()}
		tables[k] = PairTable(q, len(samples), func(i, j int) Variable {
			to, from := samples[i], samples[j]
			lambda := p.Multiplier("the " + name + " multiplier of the pair (" + strconv.Itoa(i) + ", " + strconv.Itoa(j) + ")")
			vectors := pairVectors(to, from)
			for n, t := range q.Products {
				if !t.Weight.IsZero() {
					block.AddProduct(lambda, negated[n], vectors[t.U], vectors[t.V])
				}
			}
			if to.Value != nil {
				to.Value.Add(lambda, fall)
			}
			if from.Value != nil {
				from.Value.Add(lambda, rise)
			}
			return lambda
		})
	}
	return tables
}

// PairTable calls entry for each ordered pair of n samples, by i and then by j. Stored proofs rely on
// this order. A symmetric inequality has one entry for both orders, which comes at i < j.
func PairTable[T any](q Inequality, n int, entry func(i, j int) T) [][]T {
	table, symmetric := make([][]T, n), q.Symmetric()
	for i := range table {
		table[i] = make([]T, n)
		for j := range n {
			if j < i && symmetric {
				table[i][j] = table[j][i]
			} else if j != i {
				table[i][j] = entry(i, j)
			}
		}
	}
	return table
}

// SubtractSteps subtracts from the block all that is known of the steps, measured from the
// solution: term by term the inequalities among its steps and the solution, which is
// numbered last, and then each bound on a noise. It returns for each step of a function the
// row of its value, and for each term what SubtractClass does.
func (p *Program) SubtractSteps(block *Block, name string, classes []Class, steps []Step) (values []*Row, pairs [][]Pairs) {
	values, samples := make([]*Row, len(steps)), make([][]Sample, len(classes))
	for i, step := range steps {
		if classes[step.Term].HasValues() {
			values[i] = p.Row("the " + name + " coefficient of value " + strconv.Itoa(i))
		}
		samples[step.Term] = append(samples[step.Term], Sample{step.Y, step.P, values[i]})
	}
	for term, class := range classes {
		pairs = append(pairs, p.SubtractClass(block, name, class, append(samples[term], Sample{})))
	}
	for i, step := range steps {
		if step.E != nil {
			step.SubtractNoiseBound(block, p.Multiplier("the "+name+" multiplier of noise "+strconv.Itoa(i)))
		}
	}
	return values, pairs
}

// Call returns the call at the point y = v + d·u, where u is the term's answer at y, whose
// signal is p. A direct call has d = 0, and a prox of step s has d = −s.
func (c Class) Call(v Form, d exact.Number, p Form) Step {
	y := v
	if !d.IsZero() {
		y = v.PlusTimes(d.Mul(c.Gain), p).Times(exact.One().Quo(exact.One().Sub(d.Mul(c.Shift))))
	}
	return Step{Y: y, P: p, Gradient: y.Times(c.Shift).PlusTimes(c.Gain, p)}
}
