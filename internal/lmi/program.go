package lmi

import (
	"fmt"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
)

// Program is a set of inequalities in a symmetric matrix P and some scalars,
// whose coefficients may depend on a rate ρ.
type Program struct {
	Order   int // of P
	Scalars []Scalar
	Blocks  []*Block
	Rows    []*Row
}

// Variable is an index into Program.Scalars.
type Variable int

// Scalar describes a variable.
type Scalar struct {
	Name string
	Free bool // otherwise it is a multiplier, and must not be negative
}

// Weight is the coefficient of a term: Value, or Value·(1 − ρ^(2·Steps)) if Steps
// is positive. Written so, nothing cancels when ρ is near 1.
type Weight struct {
	Value exact.Number
	Steps int
}

// Fixed returns a weight that does not depend on ρ.
func Fixed(value int) Weight { return Weight{Value: exact.Int(value)} }

// Decay returns the weight value·(1 − ρ^(2·steps)).
func Decay(value, steps int) Weight { return Weight{Value: exact.Int(value), Steps: steps} }

func (w Weight) at(rho exact.Number) exact.Number {
	if w.Steps == 0 {
		return w.Value
	}
	return w.Value.Mul(exact.One().Sub(rho.Pow(2 * w.Steps)))
}

// Block is a quadratic form in the first Signals signals, which must be positive definite.
type Block struct {
	Name    string
	Signals int
	// Implied marks a block that the others imply at every rate that will be
	// tried. The search leaves it out; the check does not.
	Implied    bool
	products   []product
	quadratics []quadratic
}

type product struct {
	variable Variable
	weight   Weight
	u, v     Form
}

type quadratic struct {
	weight Weight
	u, v   []Form
}

// Row is a linear form in the scalars, which must not be negative.
type Row struct {
	Name  string
	terms []term
}

type term struct {
	variable Variable
	weight   Weight
}

// Multiplier adds a variable that must not be negative.
func (p *Program) Multiplier(name string) Variable {
	p.Scalars = append(p.Scalars, Scalar{Name: name})
	return Variable(len(p.Scalars) - 1)
}

// Free adds a variable of either sign.
func (p *Program) Free(name string) Variable {
	v := p.Multiplier(name)
	p.Scalars[v].Free = true
	return v
}

// Block adds a block over the given number of signals.
func (p *Program) Block(name string, signals int) *Block {
	b := &Block{Name: name, Signals: signals}
	p.Blocks = append(p.Blocks, b)
	return b
}

// Row adds a row.
func (p *Program) Row(name string) *Row {
	r := &Row{Name: name}
	p.Rows = append(p.Rows, r)
	return r
}

// AddProduct adds x·weight·⟨u, v⟩. The check is quickest with the sparser form as u.
func (b *Block) AddProduct(x Variable, weight Weight, u, v Form) {
	b.products = append(b.products, product{x, weight, u, v})
}

// AddQuadratic adds weight·Σ P[i][j]·⟨u[i], v[j]⟩.
func (b *Block) AddQuadratic(weight Weight, u, v []Form) {
	b.quadratics = append(b.quadratics, quadratic{weight, u, v})
}

// AddDrop adds sᵀPs − s⁺ᵀPs⁺ for the state s, the first signals, and s⁺ = s + step.
func (b *Block) AddDrop(step []Form) {
	sum := slice.Make(len(step), func(i int) Form { return step[i].PlusTimes(exact.Int(2), Signal(i)) })
	b.AddQuadratic(Fixed(-1), sum, step)
}

// Add adds x·weight.
func (r *Row) Add(x Variable, weight Weight) { r.terms = append(r.terms, term{x, weight}) }

// Point holds a value for each unknown of a Program.
type Point struct {
	P       exact.Matrix
	Scalars []exact.Number
}

// Check returns nil if the point satisfies every inequality at the rate ρ, and
// otherwise names the first that fails. It uses no floating-point arithmetic.
func (p *Program) Check(point Point, rho exact.Number) error {
	if err := p.checkShape(point); err != nil {
		return err
	}
	for i, scalar := range p.Scalars {
		if !scalar.Free && point.Scalars[i].Sign() < 0 {
			return fmt.Errorf("%s is negative (%.3g)", scalar.Name, point.Scalars[i].Float())
		}
	}
	for _, row := range p.Rows {
		if value := row.value(point, rho); value.Sign() < 0 {
			return fmt.Errorf("%s is negative (%.3g)", row.Name, value.Float())
		}
	}
	for _, block := range p.Blocks {
		if !Definite(block.doubled(point, rho)) {
			return fmt.Errorf("%s is not positive definite", block.Name)
		}
	}
	return nil
}

// Definite reports whether the matrix is proved to be positive definite. One that is
// singular to a thousand bits, or a small one to eight thousand, is refused: settling it could take hours.
func Definite(matrix exact.Matrix) bool {
	const firstBits, growth, smallOrder = 128, 8, 64
	mostBits, outcome := firstBits*growth, exact.TooClose
	if len(matrix) <= smallOrder {
		mostBits *= growth
	}
	for bits := firstBits; bits <= mostBits && outcome == exact.TooClose; bits *= growth {
		outcome = matrix.DefiniteWithin(bits)
	}
	return outcome == exact.Definite
}

func (p *Program) checkShape(point Point) error {
	if len(point.Scalars) != len(p.Scalars) {
		return fmt.Errorf("there are %d multipliers where the inequality has %d", len(point.Scalars), len(p.Scalars))
	}
	if len(point.P) != p.Order {
		return fmt.Errorf("P has %d rows where the state has %d entries", len(point.P), p.Order)
	}
	for i, row := range point.P {
		if len(row) != p.Order {
			return fmt.Errorf("row %d of P has %d entries where the state has %d", i+1, len(row), p.Order)
		}
		for j := range i {
			if row[j].Cmp(point.P[j][i]) != 0 {
				return fmt.Errorf("P is not symmetric in row %d, column %d", i+1, j+1)
			}
		}
	}
	return nil
}

func (r *Row) value(point Point, rho exact.Number) exact.Number {
	var sum exact.Number
	for _, t := range r.terms {
		sum = sum.Add(t.weight.at(rho).Mul(point.Scalars[t.variable]))
	}
	return sum
}

// doubled returns the lower triangle of twice the block's symmetric matrix.
func (b *Block) doubled(point Point, rho exact.Number) exact.Matrix {
	sum := exact.NewMatrix(b.Signals)
	add := func(weight exact.Number, u, v Form) {
		for i, x := range u {
			Form(sum[i]).accumulate(weight.Mul(x), v)
		}
	}
	const many = 400 // from here on it is quicker to sum in integers, over one denominator
	var left, right exact.Matrix
	for _, t := range b.products {
		weight := t.weight.at(rho).Mul(point.Scalars[t.variable])
		if len(b.products) < many {
			add(weight, t.u, t.v)
		} else {
			left, right = append(left, t.u.Times(weight).Padded(b.Signals)), append(right, t.v.Padded(b.Signals))
		}
	}
	if left != nil {
		sum = left.Transposed().Times(right)
	}
	for _, t := range b.quadratics {
		weight := t.weight.at(rho)
		for i, u := range t.u {
			add(weight, u, Combine(point.P[i], t.v))
		}
	}
	for i := range sum {
		for j := range i + 1 {
			sum[i][j] = sum[i][j].Add(sum[j][i])
		}
	}
	return sum
}
