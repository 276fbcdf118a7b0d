package language

// The catalogue takes the weights of most of its methods rounded to float64. Exact checks on
// those are short, and no exact pass has to be built to get them.

import (
	"math"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/lure"
)

// tuningBits leaves the 53 bits of a float64 after a difference such as √κ − 1 has cancelled as many.
const tuningBits = 128

// Tuning returns the nearest float64 to each parameter, or NaN if it has no value. The
// settings are those of the first parameters.
func (p *Program) Tuning(class lure.Class, settings ...*big.Float) []float64 {
	t := tuner{p, class, settings, make([]*big.Float, len(p.operations))}
	values := make([]float64, len(p.parameters))
	for i, parameter := range p.parameters {
		values[i] = t.nearest(parameter.self)
	}
	return values
}

type tuner struct {
	*Program
	class    lure.Class
	settings []*big.Float
	values   []*big.Float
}

func (t tuner) nearest(r ref) (x float64) {
	defer func() {
		switch failure := recover().(type) {
		case nil:
		case big.ErrNaN:
			x = math.NaN()
		default:
			panic(failure)
		}
	}()
	x, _ = t.value(r).Float64()
	return x
}

func (t tuner) value(r ref) *big.Float {
	if t.values[r] == nil {
		t.values[r] = t.compute(&t.operations[r])
	}
	return t.values[r]
}

func (t tuner) compute(o *operation) *big.Float {
	z := new(big.Float).SetPrec(tuningBits)
	switch o.code {
	case opNumber:
		return z.SetRat(o.number)
	case opM:
		return z.SetFloat64(t.class.M)
	case opL:
		return z.SetFloat64(t.class.L)
	case opParameter:
		if o.index < len(t.settings) {
			return t.settings[o.index]
		}
		return t.value(o.a)
	case opAdd:
		return z.Add(t.value(o.a), t.value(o.b))
	case opSub:
		return z.Sub(t.value(o.a), t.value(o.b))
	case opMul:
		return z.Mul(t.value(o.a), t.value(o.b))
	case opDiv:
		return z.Quo(t.value(o.a), t.value(o.b))
	case opSqrt:
		return z.Sqrt(t.value(o.a))
	case opPow:
		if n, accuracy := t.value(o.b).Uint64(); accuracy == big.Exact {
			z.SetInt64(1)
			for range n {
				z.Mul(z, t.value(o.a))
			}
			return z
		}
	}
	panic("language: a tuning may only add, subtract, multiply, divide, and take square roots and whole powers")
}

// Supplying returns the program in which a scalar of the body, or a parameter, takes the value
// sequence(k) in pass k = 1, 2, … Only [Program.Rounded] can run it.
func (p *Program) Supplying(name string, sequence func(k int) float64) *Program {
	q := *p
	q.operations, q.supplied = slices.Clone(p.operations), sequence
	at := p.operations[p.named[name].scalar].at
	q.operations[p.named[name].scalar] = operation{operands: operands{code: opSupplied}, varies: true, at: at}
	for r, o := range q.operations {
		q.operations[r].varies = o.varies || q.operations[o.a].varies || q.operations[o.b].varies
	}
	return &q
}

// Rounded returns a function that begins a stream of passes, as an [Instance] has, but checks
// nothing and has no start. With each pass, scalars holds the values that the watched names have at its end.
func (p *Program) Rounded(b Binding, watched ...string) (begin func() (next lure.NextPass, scalars []float64), err error) {
	e := p.evaluator(b)
	defer e.explain(&err)
	defer catch(&err)
	newStream := e.streams()
	return func() (lure.NextPass, []float64) {
		s, scalars := newStream(), make([]float64, len(watched))
		for i, name := range watched {
			s.inPass = append(s.inPass, weight{&scalars[i], p.named[name].scalar})
		}
		return s.next, scalars
	}, nil
}
