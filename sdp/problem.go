package sdp

import (
	"fmt"
	"math"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/slice"
)

// Variable is a scalar unknown. It is an index into Result.X: variables are
// numbered from 0 in the order in which they are made.
type Variable int

// Constant stands for the number 1 wherever a Variable is asked for, so that
// its coefficient is the constant term.
const Constant Variable = -1

// Symmetric is a symmetric matrix of variables.
type Symmetric struct {
	first Variable
	order int
}

// Order returns the number of rows.
func (s Symmetric) Order() int { return s.order }

// At returns the variable in row i and column j, which is also At(j, i). Out of
// range, it returns a variable that every Problem refuses.
func (s Symmetric) At(i, j int) Variable {
	if min(i, j) < 0 || max(i, j) >= s.order {
		return math.MinInt32
	}
	return s.first + Variable(packed(i, j))
}

// Problem is a semidefinite program: a linear objective to minimize, subject to
// blocks ⪰ 0, rows ≥ 0 and equalities, all affine in the variables.
//
// The zero value is an empty problem. The methods that build it return no error:
// the first mistake is kept, and Solve, Feasible and WriteSDPA report it. Once
// built, a Problem may be used from many goroutines.
type Problem struct {
	variables  int
	objective  []term
	blocks     []blockData
	rows       [][]term
	equalities [][]term
	stored     int     // numbers held in the blocks' dense coefficients and factors
	written    written // the file that it was read from, if any
	err        error
}

// term is one summand of an affine scalar. A variable may occur in several.
type term struct {
	variable Variable
	weight   float64
}

// Reset empties p and keeps its storage, so that building a problem of the same
// shape again allocates nothing. Variables, blocks and rows made earlier lapse.
func (p *Problem) Reset() {
	*p = Problem{objective: p.objective[:0], blocks: p.blocks[:0], rows: p.rows[:0], equalities: p.equalities[:0]}
}

// Variables returns the number of scalar variables.
func (p *Problem) Variables() int { return p.variables }

// Scalar adds a variable, of either sign.
func (p *Problem) Scalar() Variable { return p.Symmetric(1).first }

// Symmetric adds a symmetric matrix of variables. It need not be semidefinite.
func (p *Problem) Symmetric(order int) Symmetric {
	if order < 0 || order > MaxOrder {
		p.fail("a matrix variable has order %d; it must be from 0 to %d", order, MaxOrder)
		return Symmetric{}
	}
	if p.variables+triangle(order) > MaxVariables {
		p.fail("%w: %d variables, and the limit is %d", ErrTooLarge, p.variables+triangle(order), MaxVariables)
		return Symmetric{}
	}
	s := Symmetric{Variable(p.variables), order}
	p.variables += triangle(order)
	return s
}

// Minimize adds w·v to the objective.
func (p *Problem) Minimize(v Variable, w float64) { p.addTerm(&p.objective, v, w) }

// Row is an affine scalar that must be at least 0. Like a Block and an Equality,
// it is a handle that only its Problem can make.
type Row struct {
	problem *Problem
	index   int
}

// Row adds a row, at first 0.
func (p *Problem) Row() Row {
	p.rows = appendEmpty(p.rows)
	return Row{p, len(p.rows) - 1}
}

// Rows returns the rows in the order in which they were made.
func (p *Problem) Rows() []Row {
	return slice.Make(len(p.rows), func(i int) Row { return Row{p, i} })
}

// Add adds w·v to r.
func (r Row) Add(v Variable, w float64) { r.problem.addTerm(&r.problem.rows[r.index], v, w) }

// Equality is an affine scalar that must be 0. Each one eliminates a variable.
type Equality struct {
	problem *Problem
	index   int
}

// Equality adds an equality, at first 0 = 0.
func (p *Problem) Equality() Equality {
	p.equalities = appendEmpty(p.equalities)
	return Equality{p, len(p.equalities) - 1}
}

// Add adds w·v to e.
func (e Equality) Add(v Variable, w float64) {
	e.problem.addTerm(&e.problem.equalities[e.index], v, w)
}

// AddRow adds r, as it stands now, to e.
func (e Equality) AddRow(r Row) {
	for _, t := range r.problem.rows[r.index] {
		e.Add(t.variable, t.weight)
	}
}

// AddTrace adds the trace of b, as it stands now, to e.
func (e Equality) AddTrace(b Block) {
	data := b.data()
	for k, v := range data.filled {
		coefficient, trace := data.coefficient(k), 0.0
		for i := range data.order {
			trace += coefficient[packed(i, i)]
		}
		e.Add(v, trace)
	}
	for _, t := range data.entries {
		if t.i == t.j {
			e.Add(t.variable, t.weight)
		}
	}
	for _, t := range data.products {
		e.Add(t.variable, t.weight*dense.Dot(data.factor(t.i), data.factor(t.j)))
	}
}

func (p *Problem) addTerm(terms *[]term, v Variable, w float64) {
	if p.accept(v, w) {
		*terms = append(*terms, term{v, w})
	}
}

// accept reports whether w·v is a valid term other than 0.
func (p *Problem) accept(v Variable, w float64) bool {
	if v >= Constant && int(v) < p.variables && inRange(w) {
		return w != 0
	}
	p.refuse(v, w)
	return false
}

func (p *Problem) refuse(v Variable, w float64) {
	if !inRange(w) {
		p.fail("%w", coefficientError(w))
	}
	p.fail("variable %d is not one of the problem's %d", v, p.variables)
}

func (p *Problem) fail(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
}

// column returns the place of v in a vector that has the constant last.
func (p *Problem) column(v Variable) int {
	if v == Constant {
		return p.variables
	}
	return int(v)
}

// evaluate returns the sum of the terms at x, which has the constant last.
func (p *Problem) evaluate(terms []term, x []float64) float64 {
	sum := 0.0
	for _, t := range terms {
		sum += t.weight * x[p.column(t.variable)]
	}
	return sum
}

// accumulate adds w times the terms to sum, which has the constant last.
func (p *Problem) accumulate(sum []float64, w float64, terms []term) {
	for _, t := range terms {
		sum[p.column(t.variable)] += w * t.weight
	}
}

func inRange(w float64) bool { return math.Abs(w) <= MaxCoefficient }

// triangle returns the number of entries in a lower triangle of order n.
func triangle(n int) int { return n * (n + 1) / 2 }

// packed returns the place of entry (i, j) in a lower triangle stored by rows.
func packed(i, j int) int { return triangle(max(i, j)) + min(i, j) }
