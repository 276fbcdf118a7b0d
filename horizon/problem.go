package horizon

import (
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
)

// Problem is a run, unrolled. It never changes once made.
type Problem struct {
	delta   exact.Number
	squared bool // the measure is the square of what is asked
	// ownGiven and ownMeasure say that the run states these forms itself.
	ownGiven, ownMeasure bool

	signals      int
	inputs       int // the first signals: x₀, then the free answers
	givenSignals int // the first signals, which are all that given reads
	origins      []origin

	// vectors holds every combination of signals that a form names, and 0 first.
	vectors exact.Matrix
	terms   []*term
	noises  []int // the vector e of each direct call

	// forms holds −given, the measure, and then each C_k, so that S = −Σ x_k·forms[k].
	forms []form
}

// The places in Problem.forms.
const (
	bound = iota
	unit
	firstInequality
)

// origin says where a signal after the inputs comes from.
type origin struct {
	term  int
	noise bool
	// at is the point of the signal's sample or, for a noise, the answer that it disturbs.
	at int
}

// sample is a call at the vector y, with the class's p, which is measured from u* unless
// the term is a set. But for the solution, p is the vector after y. A function's value h
// there has the number y too.
type sample struct {
	y, p   int
	answer lmi.Form
	// mean is nil unless y is an average of earlier points of a function that is not smooth, and
	// then has their weights. Such a sample is there for its value, and its p enters no other vector.
	mean []weightedValue
}

// form is Σ weight·⟨u, v⟩ + Σ weight·h.
type form struct {
	products []product
	values   []weightedValue
}

type product struct {
	weight exact.Number
	u, v   difference
}

// difference is one of the vectors less another.
type difference struct{ plus, minus int }

type weightedValue struct {
	weight exact.Number
	at     int
}

// interpolable reports whether the inequalities say all about the classes. If not, the
// bracket may stay open, with only linear members behind its lower end.
func (p *Problem) interpolable() bool {
	return !slices.ContainsFunc(p.terms, func(t *term) bool { return !t.interpolable() })
}

// stateInequalities adds the form of each inequality of each pair of the term's samples.
func (p *Problem) stateInequalities(t *term) {
	for _, rule := range t.class.Inequalities {
		negated := rule.Value.Neg()
		table := interpolation.PairTable(rule, len(t.samples), 0, func(i, j int) int {
			to, from := t.samples[i], t.samples[j]
			vectors := [...]difference{interpolation.DeltaY: {to.y, from.y}, interpolation.DeltaP: {to.p, from.p}, interpolation.BaseP: {plus: from.p}}
			f := form{products: make([]product, 0, len(rule.Products))}
			for _, q := range rule.Products {
				f.addProduct(q.Weight, vectors[q.U], vectors[q.V])
			}
			f.addValue(rule.Value, to.y)
			f.addValue(negated, from.y)
			p.forms = append(p.forms, f)
			return len(p.forms) - 1
		})
		t.pairs = append(t.pairs, table)
	}
}

func (f *form) addProduct(weight exact.Number, u, v difference) {
	if !weight.IsZero() && u.plus != u.minus && v.plus != v.minus {
		f.products = append(f.products, product{weight, u, v})
	}
}

func (f *form) addValue(weight exact.Number, at int) {
	if !weight.IsZero() && at != 0 {
		f.values = append(f.values, weightedValue{weight, at})
	}
}

// expand visits the inner products of single vectors that the product is a sum of.
func (q product) expand(visit func(a, b int, positive bool)) {
	for i, a := range [2]int{q.u.plus, q.u.minus} {
		for j, b := range [2]int{q.v.plus, q.v.minus} {
			if a != 0 && b != 0 {
				visit(a, b, i == j)
			}
		}
	}
}

// quadratic returns the sum of the form's products, given the inner products of the vectors.
func (f form) quadratic(inner func(a, b int) exact.Number) (total exact.Number) {
	for _, q := range f.products {
		var sum exact.Number
		q.expand(func(a, b int, positive bool) {
			if positive {
				sum = sum.Add(inner(a, b))
			} else {
				sum = sum.Sub(inner(a, b))
			}
		})
		total = total.Add(q.weight.Mul(sum))
	}
	return total
}

// linear returns the sum of the form's values.
func (f form) linear(value func(at int) exact.Number) (total exact.Number) {
	for _, v := range f.values {
		total = total.Add(v.weight.Mul(value(v.at)))
	}
	return total
}

// above returns what is asked for a value of the measure, rounded up.
func (p *Problem) above(x exact.Number) float64 {
	if p.squared {
		return x.RootAbove()
	}
	return x.FloatAbove()
}

// below returns what is asked for a value of the measure, rounded down.
func (p *Problem) below(x exact.Number) float64 {
	if p.squared {
		return x.RootBelow()
	}
	return x.FloatBelow()
}
