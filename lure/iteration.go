package lure

import (
	"fmt"
	"math/big"
	"slices"
	"sync"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
)

// maxRunOrder is the largest number of vectors that a run carries from pass to pass.
// They are the states, x₀, and what the output and the measure read.
const maxRunOrder = 4 * MaxOrder

// maxRunPasses is the largest number of passes that are listed exactly.
const maxRunPasses = 1 << 16

// Iteration is a method from its start to the point that it reports, with passes that
// may vary in time. It is to a [Model] what a [Schedule] is to a [System]. Its fields
// must not be changed, and its functions are safe to call from many goroutines.
type Iteration struct {
	Terms []Term
	// Run returns the first steps exactly, for a horizon.
	Run func(steps int) (Run, error)
	// Rounded begins a simulation. The start takes x₀ to the first state.
	Rounded func() (start RoundedPass, next NextPass)
}

// NextPass yields the next pass of one simulation without allocating, and the pass that
// takes the state after it to the reported point. Both are valid until the next call,
// and must not be changed. The number of states and of calls is the same each time.
// After the last pass of a method that ends, the error is [io.EOF].
type NextPass func() (pass, output *RoundedPass, err error)

// NewIteration returns the iteration that takes the same pass at every step. The
// arguments are as in [Run].
func NewIteration(terms []Term, start, pass, output Pass, given, measure *Form) *Iteration {
	rounded := sync.OnceValue(func() []RoundedPass { return []RoundedPass{start.Rounded(), pass.Rounded(), output.Rounded()} })
	return &Iteration{
		Terms: terms,
		Run: func(steps int) (Run, error) {
			if err := checkPassCount(steps); err != nil {
				return Run{}, err
			}
			run := Run{terms, start, slices.Repeat([]Pass{pass}, steps), output, given, measure}
			return run, run.Check()
		},
		Rounded: func() (RoundedPass, NextPass) {
			passes := rounded()
			return passes[0], func() (*RoundedPass, *RoundedPass, error) { return &passes[1], &passes[2], nil }
		},
	}
}

// Run is a finite number of steps of a method, with what is asked about them.
type Run struct {
	Terms  []Term
	Start  Pass // takes x₀ to the first state
	Passes []Pass
	Output Pass // takes the last state to the reported point
	// Given is at most 1 at the first state; nil stands for ‖x₀ − x*‖². Measure is what a
	// horizon bounds at the last state; nil leaves that to a [Measure] of the reported point.
	Given, Measure *Form
}

// Form is a sum of inner products and of gaps, which are the objective less its minimum.
type Form struct {
	// Vectors takes the state, followed by x₀ and x*, to the vectors that the sums name.
	// Its calls are free of noise, and a direct call at x* gives that term's u*.
	Vectors  Pass
	Products []Product
	Gaps     []WeightedGap
	// Source says where the form was written, for messages, and Text is the form as it was typed.
	Source, Text string
}

// Product is Weight·⟨U, V⟩, for two of a form's vectors.
type Product struct {
	Weight *big.Rat
	U, V   int
}

// WeightedGap is Weight times the gap at one of a form's vectors.
type WeightedGap struct {
	Weight *big.Rat
	At     int
}

func checkPassCount(steps int) error { return limit.Between("%v steps", steps, 1, maxRunPasses) }

// Check returns an error unless the parts fit each other and nothing depends on where
// the origin is. Moving the whole problem by a vector then moves each call, the output
// and each gap's point by that vector, and changes no inner product. So an analysis may
// put x* at the origin.
func (r Run) Check() error {
	if err := checkTerms(r.Terms); err != nil {
		return err
	}
	if err := checkPassCount(len(r.Passes)); err != nil {
		return err
	}
	state, err := r.shifted(r.Start.exact(), []exact.Number{exact.One()}, nil)
	if err != nil {
		return fmt.Errorf("the start: %w", err)
	}
	if err := r.checkForm(r.Given, state); err != nil {
		return err
	}
	for k, pass := range r.Passes {
		state, err = r.shifted(pass.exact(), state, nil)
		if err != nil {
			return fmt.Errorf("pass %d: %w", k+1, err)
		}
	}
	point, err := r.shifted(r.Output.exact(), state, nil)
	switch {
	case err != nil:
		return fmt.Errorf("the output: %w", err)
	case len(point) != 1:
		return fmt.Errorf("the output has %d rows: it must be one point", len(point))
	case point[0].Cmp(exact.One()) != 0:
		return fmt.Errorf("started at the solution x*, the method reports %.12g·x*: the weights of the points in the output must sum to 1", point[0].Float())
	}
	return r.checkForm(r.Measure, state)
}

// shifted checks a pass, and returns the multiples of a shift of the problem by which
// its rows move, given those of the state.
func (r Run) shifted(pass exactPass, state []exact.Number, exempt func(call int) bool) ([]exact.Number, error) {
	if len(pass.a) > maxRunOrder {
		return nil, fmt.Errorf("%d vectors are too many to carry: the limit is %d", len(pass.a), maxRunOrder)
	}
	if err := pass.check(r.Terms, len(state), exempt); err != nil {
		return nil, err
	}
	for i, y := range pass.c.Apply(state) {
		if y.Cmp(exact.One()) != 0 {
			return nil, fmt.Errorf("started at the solution x*, the method calls %.40s at %.12g·x*, so it does not rest there: the weights of the points in each update must sum to 1", r.Terms[pass.terms[i]].Name, y.Float())
		}
	}
	next := pass.a.Apply(state)
	if !(exact.Matrix{next}).FitsIn(maxBitsTimesOrder) {
		return nil, fmt.Errorf("started at the solution, the state grows to numbers of more than %d bits: it must stay at rest", maxBitsTimesOrder)
	}
	return next, nil
}

func (r Run) checkForm(form *Form, state []exact.Number) error {
	if form == nil {
		return nil
	}
	pass, solution := form.Vectors.exact(), len(state)+1
	atSolution := func(call int) bool { return exact.AllZero(pass.c[call][:solution]) && exact.AllZero(pass.d[call]) }
	moves, err := r.shifted(pass, append(slices.Clone(state), exact.One(), exact.One()), atSolution)
	if err != nil {
		return fmt.Errorf("%s: %w", form.Source, err)
	}
	movesBy := func(vector, multiple int) bool {
		return vector >= 0 && vector < len(moves) && moves[vector].Cmp(exact.Int(multiple)) == 0
	}
	var weights []*big.Rat
	for _, product := range form.Products {
		weights = append(weights, product.Weight)
		if !movesBy(product.U, 0) || !movesBy(product.V, 0) {
			return fmt.Errorf("%s: a norm or a dot product depends on where the origin is: take it of a difference of points, such as x - x_star, or of an answer", form.Source)
		}
	}
	for _, gap := range form.Gaps {
		weights = append(weights, gap.Weight)
		if !movesBy(gap.At, 1) {
			return fmt.Errorf("%s: a gap is taken at a vector that is not a point: the weights of the points in it must sum to 1", form.Source)
		}
	}
	if len(weights) == 0 || len(weights) > maxRunOrder || slices.Contains(weights, nil) || !(exact.Matrix{exact.FromRats(weights)}).FitsIn(maxBits) {
		return fmt.Errorf("%s: a form must have between 1 and %d parts, whose weights fit in %d bits over one denominator", form.Source, maxRunOrder, maxBits)
	}
	if i := slices.IndexFunc(r.Terms, func(t Term) bool { return t.Kind == OperatorTerm || t.Kind == MapTerm }); i >= 0 && len(form.Gaps) > 0 {
		return fmt.Errorf("%s: %v has no values, so the problem has no gap: use a norm, such as that of an answer", form.Source, r.Terms[i])
	}
	return checkEntries(form.Source, exact.ToFloats(exact.FromRats(weights)))
}
