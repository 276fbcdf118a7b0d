package lure

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// maxStagesPerStep is the largest number of gradients that one step may take.
const maxStagesPerStep = 64

// maxListedEntries limits the size of the matrices in a list of stages.
const maxListedEntries = 1 << 24

// Schedule is a time-varying method: a start, and a sequence of stages that make
// up its steps. A run from x₀ starts at ξ = Start·x₀. A Schedule never changes once
// made, and is safe to share between goroutines.
//
// A method must not depend on where the origin is: started at x*, and fed zero
// gradients, it asks for and reports x* at every stage. An analysis may therefore
// put x* at the origin. In the built-in methods this holds without rounding, since
// their first state is a point and the others are differences: Start, and the first
// column of every A, are (1, 0, …, 0), and every C and Output begins with 1. In a
// list of stages it is checked to within rounding.
type Schedule struct {
	start  []float64
	steps  int
	source func() Generator
}

// A Generator turns its argument into the next stage. On the first call that has
// zero matrices of the right size, and from then on it holds the stage before.
type Generator func(*Stage)

// NewSchedule returns the method whose stages come from a generator, which source
// makes afresh for each run. It ends after the given number of steps, or never if
// that is 0. The first step is checked at once.
func NewSchedule(start []float64, steps int, source func() Generator) (*Schedule, error) {
	if err := checkOrder(len(start)); err != nil {
		return nil, err
	}
	if err := checkEntries("the start", start); err != nil {
		return nil, err
	}
	if steps < 0 {
		return nil, fmt.Errorf("%d steps is out of range: give a positive number, or 0 for no end", steps)
	}
	if source == nil {
		return nil, errors.New("the source of stages is missing")
	}
	s := &Schedule{start: slices.Clone(start), steps: steps, source: source}
	if _, err := s.Stages(1); err != nil {
		return nil, err
	}
	return s, nil
}

// NewListedSchedule returns the method that takes the given stages and then ends.
// A nil start stands for the state that rests at y = 1 in all of them. A stage
// without Output reports the next stage's query, and the last one uses its own C.
func NewListedSchedule(start []float64, stages []Stage) (*Schedule, error) {
	if len(stages) == 0 {
		return nil, errors.New("the list of stages is empty: it needs at least one")
	}
	order := stages[0].Order()
	if err := checkOrder(order); err != nil {
		return nil, err
	}
	if err := checkListLength(len(stages), order); err != nil {
		return nil, err
	}
	if stages[len(stages)-1].Partial {
		return nil, errors.New("the last stage is partial: it must end a step")
	}
	list, steps := make([]Stage, len(stages)), 0
	for i := len(list) - 1; i >= 0; i-- {
		list[i] = stages[i].clone()
		if list[i].Output == nil {
			list[i].Output = slices.Clone(stages[min(i+1, len(list)-1)].C)
		}
		if err := list[i].check(order); err != nil {
			return nil, fmt.Errorf("stage %d: %w", i+1, err)
		}
		if !list[i].Partial {
			steps++
		}
	}
	if start == nil {
		start = commonRest(list)
	}
	if len(start) != order {
		return nil, fmt.Errorf("the start has %d entries: at order %d it must have %[2]d", len(start), order)
	}
	s, err := NewSchedule(start, steps, func() Generator {
		next := 0
		return func(stage *Stage) { *stage, next = list[next], next+1 }
	})
	if err != nil {
		return nil, err
	}
	if _, err := s.Stages(steps); err != nil {
		return nil, err
	}
	return s, nil
}

func checkListLength(stages, order int) error {
	if most := maxListedEntries / ((order + 3) * order); stages > most {
		return fmt.Errorf("%d stages are too many to list: at order %d the limit is %d", stages, order, most)
	}
	return nil
}

// commonRest solves Av = v and Cv = 1 for all stages at once, by least squares.
func commonRest(stages []Stage) []float64 {
	n := stages[0].Order()
	equations, sides := mat.NewDense(len(stages)*(n+1), n, nil), mat.NewVecDense(len(stages)*(n+1), nil)
	for k, stage := range stages {
		top := k * (n + 1)
		for i := range n {
			equations.SetRow(top+i, stage.A[i*n:][:n])
			equations.Set(top+i, i, stage.A[i*n+i]-1)
		}
		equations.SetRow(top+n, stage.C)
		sides.SetVec(top+n, 1)
	}
	rest := make([]float64, n)
	var svd mat.SVD
	if svd.Factorize(equations, mat.SVDThin) && svd.Rank(1e-12) > 0 {
		svd.SolveVecTo(mat.NewVecDense(n, rest), sides, svd.Rank(1e-12))
	}
	for i, x := range rest { // most starts are made of 0 and 1
		if whole := math.Round(x); math.Abs(x-whole) < 1e-12*floats.Norm(rest, math.Inf(1)) {
			rest[i] = whole + 0 // adding 0 clears the sign of −0
		}
	}
	return rest
}

// Schedule returns the constant system as a time-varying one, which starts at the
// fixed point and reports its next query y.
func (s *System) Schedule() *Schedule {
	return &Schedule{start: s.fixed, source: func() Generator {
		return func(stage *Stage) { stage.A, stage.B, stage.C, stage.Output = s.a, s.b, s.c, s.c }
	}}
}

// Order returns the number of states.
func (s *Schedule) Order() int { return len(s.start) }

// Start returns the first state as a multiple of x₀.
func (s *Schedule) Start() []float64 { return slices.Clone(s.start) }

// Steps returns the number of steps after which the method ends, or 0 if it never does.
func (s *Schedule) Steps() int { return s.steps }

// CheckSteps returns an error unless the method can take that many steps.
func (s *Schedule) CheckSteps(steps int) error {
	switch {
	case steps < 1:
		return fmt.Errorf("%d steps is out of range: there must be at least 1", steps)
	case s.steps > 0 && steps > s.steps:
		return fmt.Errorf("%d steps is out of range: the method ends after %d", steps, s.steps)
	}
	return nil
}

// Stages returns copies of the stages of the first steps, having checked that they
// are finite and do not depend on the origin.
func (s *Schedule) Stages(steps int) ([]Stage, error) {
	if err := s.CheckSteps(steps); err != nil {
		return nil, err
	}
	if err := checkListLength(steps, s.Order()); err != nil {
		return nil, err
	}
	var stages []Stage
	cursor, rest := s.Cursor(), s.start
	for inStep := 1; cursor.done < steps; inStep++ {
		stage := cursor.Next()
		err := stage.check(s.Order())
		if err == nil {
			rest, err = stage.carry(rest)
		}
		if err == nil && inStep > maxStagesPerStep {
			err = fmt.Errorf("its step does not end: a step has at most %d stages", maxStagesPerStep)
		}
		if err != nil {
			return nil, fmt.Errorf("stage %d: %w", len(stages)+1, err)
		}
		if stages = append(stages, stage.clone()); !stage.Partial {
			inStep = 0
		}
	}
	return stages, nil
}

// carry takes the state of a run that rests at x* = 1 through the stage.
func (s *Stage) carry(rest []float64) ([]float64, error) {
	const complaint = "started at the minimiser x*, the method %s %.12g·x*: the start, A, C and the output row must keep it at x*"
	next := make([]float64, len(rest))
	for i := range next {
		next[i] = floats.Dot(s.A[i*len(rest):][:len(rest)], rest)
	}
	if y := floats.Dot(s.C, rest); !(math.Abs(y-1) <= roundingAllowance) {
		return nil, fmt.Errorf(complaint, "asks for the gradient at", y)
	}
	if x := floats.Dot(s.Output, next); !s.Partial && !(math.Abs(x-1) <= roundingAllowance) {
		return nil, fmt.Errorf(complaint, "reports", x)
	}
	return next, nil
}

// Cursor yields the stages of one run. It belongs to one goroutine.
type Cursor struct {
	generate    Generator
	stage       Stage
	done, steps int
}

// Cursor returns a cursor before the first stage.
func (s *Schedule) Cursor() *Cursor {
	return &Cursor{generate: s.source(), stage: newStage(s.Order()), steps: s.steps}
}

// Next returns the next stage without allocating, or nil if the method has ended.
// The stage is valid until the next call, and must not be changed.
func (c *Cursor) Next() *Stage {
	if c.steps > 0 && c.done == c.steps {
		return nil
	}
	c.generate(&c.stage)
	if !c.stage.Partial {
		c.done++
	}
	return &c.stage
}
