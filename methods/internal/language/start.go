package language

import (
	"errors"
	"math/big"
	"slices"
	"sort"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// settlingPasses is the number of passes over which a method that has no model must rest.
// A horizon checks all that it takes.
const settlingPasses = 4

const sumToOne = "the weights of the points in each update must sum to 1"

const answersMoveIt = "does not rest at the solution (there the terms' answers sum to zero but are not zero, and they move the state or a call off x*; " +
	"if it is meant to rest, give the terms equal steps, and correct each prox for the other terms, as Douglas–Rachford does)"

// weightDecay is the cure for a method that pulls its point towards the origin.
const weightDecay = ". Weight decay is a term of its own: declare f in F(m, L); r in F(wd, wd), and write x - lr*(grad(f, x) + grad(r, x)) for x - lr*(grad(x) + wd*x) or (1 - lr*wd)*x - lr*grad(x)"

// startInputs returns the inputs of the start lines as multiples of x₀: for each state
// that has no such line its default, and then 1. It makes the instance's model on the way.
func (e *evaluator) startInputs(in *Instance, terms []lure.Term, start, pass lure.Pass) []exact.Number {
	if e.varies != "" {
		in.NoRate = "varies in time, as its body uses " + e.varies
		return e.settle(start)
	}
	n := e.order
	square := e.square(pass)
	model, err := lure.NewModel(terms, square)
	var steps []exact.Number
	if err != nil {
		steps = projectionSteps(terms, square)
	}
	if steps != nil && !slices.ContainsFunc(steps, exact.Number.IsZero) {
		scaleAnswers(pass, steps)
		model, err = lure.NewModel(terms, e.square(pass))
	}
	if err != nil {
		inputs := e.settle(start) // it names the line, if the fault shows with all answers zero
		atOne := slice.Rows(slices.Concat(make([]exact.Number, n), slices.Repeat([]exact.Number{exact.One()}, len(pass.C))), 1)
		ofPoint, free := restEquations(square).Solutions(n, atOne)
		switch idle := slices.IndexFunc(steps, exact.Number.IsZero); {
		case slices.Contains(free, true):
			in.NoRate = "has the state " + e.slots[slices.Index(free, true)].name + ", which can rest at any value without a call seeing it"
		case idle >= 0:
			in.NoRate = "projects, at " + e.body.calls[idle].at.String() + ", a point that rests in the set, which the analysis of a rate cannot state"
		case errors.Is(err, lure.ErrNoRest) && ofPoint == nil:
			in.NoRate = "has a state that keeps moving at the solution, as a sum of points does"
		case errors.Is(err, lure.ErrNoRest):
			in.NoRate = answersMoveIt
		default:
			e.body.calls[len(e.body.calls)-1].at.fail("%v", err)
		}
		return inputs
	}
	in.Model = model
	inputs := make([]exact.Number, len(e.slots)+1)
	copy(inputs, exact.MatrixFromRats(model.Rest()).Column(0))
	inputs[len(e.slots)] = exact.One()
	for i, s := range e.slots[:n] {
		if s.started == nil {
			continue
		}
		if got := exact.Dot(exact.FromRats(start.A[i]), inputs); got.Cmp(inputs[i]) != 0 {
			s.started.at.fail("from x0 = x* this starts %s at %.12g·x*, but it rests at %.12g·x*, so a run would depend on where the origin is: start it at %.12[3]g*x0 plus any gradients, or leave the line out",
				s.started.typed, got.Float(), inputs[i].Float())
		}
	}
	return inputs
}

// reduce replaces the instance's model by that of the states which the start can reach, if
// those are not all, or if a call is repeated. A reduced pass that does not rest is no model:
// the start has then fixed a quantity at another value than the one at rest.
func (e *evaluator) reduce(in *Instance, terms []lure.Term, start, pass lure.Pass) {
	if e.varies != "" {
		return
	}
	start.A, start.B = start.A[:e.order], start.B[:e.order]
	r := lure.Reduce(terms, e.States(), start, e.square(pass))
	if r == nil {
		return
	}
	model, err := r.Model(terms)
	if err != nil && rescaleProjections(terms, r) {
		model, err = r.Model(terms)
	}
	if err == nil {
		in.Model, in.NoRate = model, ""
	}
}

// square returns the pass without the vectors that the body does not read.
func (e *evaluator) square(pass lure.Pass) lure.Pass {
	leading := func(rows [][]*big.Rat) [][]*big.Rat {
		return slice.Map(rows, func(row []*big.Rat) []*big.Rat { return row[:e.order] })
	}
	return lure.Pass{Terms: pass.Terms, A: leading(pass.A[:e.order]), B: pass.B[:e.order], C: leading(pass.C), D: pass.D}
}

// restEquations returns A − I over C.
func restEquations(pass lure.Pass) exact.Matrix {
	return exact.MatrixFromRats(slices.Concat(pass.A, pass.C)).MinusIdentity()
}

// condition says that a vector equals its target when all answers are zero. Both are
// affine in the unknown inputs of the start.
type condition struct {
	vector, target []exact.Number
	at             position
	state          string // empty for the point of a call
}

// settle finds the multiples of x₀ that do not move, and put every call at x₀.
func (e *evaluator) settle(start lure.Pass) []exact.Number {
	n := len(e.slots)
	unknown := func(i int) bool {
		return e.slots[i].state && e.slots[i].started == nil && e.slots[i].name != startPoint
	}
	inputs := exact.Identity(n + 1)
	var conditions []condition
	state := inputs
	take := func(b *block, pass lure.Pass) {
		for i, point := range exact.MatrixFromRats(pass.C).Times(state) {
			conditions = append(conditions, condition{point, inputs[n], b.calls[i].at, ""})
		}
		state = exact.MatrixFromRats(pass.A).Times(state)
	}
	take(&e.start, start)
	first := e.clone()
	passes := settlingPasses
	if _, _, horizon := e.uses(e.Settings, e.body.scalars()); horizon {
		passes = min(passes, e.Steps)
	}
	for k := range passes {
		if k > 0 {
			e.advance()
		}
		pass := e.exactPass(&e.body)
		e.checkLength(pass)
		take(&e.body, pass)
		for i, s := range e.slots {
			if unknown(i) {
				conditions = append(conditions, condition{state[i], inputs[i], s.at, s.name})
			}
		}
	}
	*e = *first

	multiples, free := solve(conditions, n)
	if multiples == nil {
		count := sort.Search(len(conditions), func(i int) bool { x, _ := solve(conditions[:i+1], n); return x == nil })
		multiples, _ = solve(conditions[:count], n)
		conditions[count].fail(multiples)
	}
	for i, s := range slices.Backward(e.slots) {
		if unknown(i) && free[i] {
			s.at.fail("the start of %s is not settled, as it can rest at any multiple of x0: give it, as in start %[1]s = x0, or start %[1]s = 0 for a sum of gradients", s.name)
		}
	}
	return multiples
}

func (c condition) fail(multiples []exact.Number) {
	const lead = "the method does not rest at the solution: with all gradients zero, "
	got, want := exact.Dot(c.vector, multiples).Float(), exact.Dot(c.target, multiples).Float()
	cure := ""
	if want == 0 || got/want < 1 {
		cure = weightDecay
	}
	if c.state == "" {
		c.at.fail(lead+"this call is at %.12g·x* and not at x*: in the start and the body, "+sumToOne+cure, got)
	}
	c.at.fail(lead+"%s moves from %.12g·x* to %.12g·x*: "+sumToOne+", and a sum that is meant to grow needs a start line"+cure, c.state, want, got)
}

// solve returns n unknowns that meet the conditions, followed by 1, or nil if there are none.
func solve(conditions []condition, n int) (multiples []exact.Number, free []bool) {
	equations, sides := exact.Matrix{make([]exact.Number, n)}, exact.Matrix{{{}}}
	for _, c := range conditions {
		row := exact.Polynomial(c.vector).PlusTimes(exact.Int(-1), c.target)
		equations, sides = append(equations, row[:n]), append(sides, []exact.Number{row[n].Neg()})
	}
	x, free := equations.Solutions(n, sides)
	if x == nil {
		return nil, nil
	}
	return append(slices.Concat(x...), exact.One()), free
}
