package lmi

import (
	"strconv"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/slice"
)

// Sample is a point y with its p. In a Program, Value is the row that collects the
// coefficient of h there: since h ≥ 0, that need only be at least 0. It is nil where
// h = 0, so the zero Sample is the solution.
type Sample struct {
	Y, P  Form
	Value *Row
}

func pairVectors(i, j Sample) [3]Form {
	return [3]Form{interpolation.DeltaY: i.Y.Minus(j.Y), interpolation.DeltaP: i.P.Minus(j.P), interpolation.BaseP: j.P}
}

// Slack returns Σ Products for two samples whose forms are read as the coordinates of vectors.
func Slack(q interpolation.Inequality, i, j Sample) (sum exact.Number) {
	vectors := pairVectors(i, j)
	for _, t := range q.Products {
		sum = sum.Add(t.Weight.Mul(vectors[t.U].Dot(vectors[t.V])))
	}
	return sum
}

// Pairs holds the multiplier of one inequality for each pair (i, j) of different samples.
type Pairs [][]Variable

// SubtractClass subtracts from the block each inequality of the class for each pair of the
// samples, of which the last is the solution. It returns a table for each inequality.
//
// Stored proofs rely on the order of the new multipliers: by inequality, then as in [interpolation.PairTable].
func (p *Program) SubtractClass(block *Block, name string, class interpolation.Class, samples []Sample) []Pairs {
	tables := make([]Pairs, len(class.Inequalities))
	for k, q := range class.Inequalities {
		negated := slice.Map(q.Products, func(t interpolation.Product) Weight { return Weight{Value: t.Weight.Neg()} })
		rise, fall := Weight{Value: q.Value}, Weight{Value: q.Value.Neg()}
		tables[k] = interpolation.PairTable(q, len(samples), len(samples)-1, func(i, j int) Variable {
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

// SubtractSteps subtracts from the block all that is known of the steps, measured from the
// solution: term by term the inequalities among its steps and the solution, which is
// numbered last, and then each bound on a noise. It returns for each step of a function the
// row of its value, and for each term what SubtractClass does.
func (p *Program) SubtractSteps(block *Block, name string, classes []interpolation.Class, steps []Step) (values []*Row, pairs [][]Pairs) {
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
func Call(c interpolation.Class, v Form, d exact.Number, p Form) Step {
	y := v
	if !d.IsZero() {
		y = v.PlusTimes(d.Mul(c.Gain), p).Times(exact.One().Quo(exact.One().Sub(d.Mul(c.Shift))))
	}
	return Step{Y: y, P: p, Gradient: y.Times(c.Shift).PlusTimes(c.Gain, p)}
}
