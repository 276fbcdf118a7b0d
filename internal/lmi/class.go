package lmi

import (
	"strconv"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/slice"
)

// sample is a point y with its p, and the row that collects the coefficient of h there: since h ≥ 0, that
// need only be at least 0. The row is nil where h = 0, so the zero sample is the solution.
type sample struct {
	y, p  Form
	value *Row
}

// subtractPairs subtracts from the block the inequality for each pair of the samples, of which the last is the solution.
func (p *Program) subtractPairs(block *Block, name string, q interpolation.Inequality, samples []sample) {
	negated := slice.Map(q.Products, func(t interpolation.Product) Weight { return Weight{Value: t.Weight.Neg()} })
	rise, fall := Weight{Value: q.Value}, Weight{Value: q.Value.Neg()}
	interpolation.PairTable(q, len(samples), len(samples)-1, func(i, j int) Variable {
		to, from := samples[i], samples[j]
		lambda := p.Multiplier("the " + name + " multiplier of the pair (" + strconv.Itoa(i) + ", " + strconv.Itoa(j) + ")")
		vectors := [...]Form{interpolation.DeltaY: to.y.Minus(from.y), interpolation.DeltaP: to.p.Minus(from.p), interpolation.BaseP: from.p}
		for n, t := range q.Products {
			if !t.Weight.IsZero() {
				block.AddProduct(lambda, negated[n], vectors[t.U], vectors[t.V])
			}
		}
		if to.value != nil {
			to.value.Add(lambda, fall)
		}
		if from.value != nil {
			from.value.Add(lambda, rise)
		}
		return lambda
	})
}

// SubtractSteps subtracts from the block all that is known of the steps, measured from the
// solution: term by term the inequalities among its steps and the solution, which is
// numbered last, and then each bound on a noise. It returns for each step of a function the row of its value.
//
// Stored proofs rely on the order of a term's multipliers: by inequality, then as in [interpolation.PairTable].
func (p *Program) SubtractSteps(block *Block, name string, classes []interpolation.Class, steps []Step) []*Row {
	values, samples := make([]*Row, len(steps)), make([][]sample, len(classes))
	for i, step := range steps {
		if classes[step.Term].HasValues() {
			values[i] = p.Row("the " + name + " coefficient of value " + strconv.Itoa(i))
		}
		samples[step.Term] = append(samples[step.Term], sample{step.Y, step.P, values[i]})
	}
	for term, class := range classes {
		for _, q := range class.Inequalities {
			p.subtractPairs(block, name, q, append(samples[term], sample{}))
		}
	}
	for i, step := range steps {
		if step.E != nil {
			step.SubtractNoiseBound(block, p.Multiplier("the "+name+" multiplier of noise "+strconv.Itoa(i)))
		}
	}
	return values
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
