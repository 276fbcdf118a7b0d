package lure

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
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
	// The entries without rounding. A generator has no list, and the one stage of a
	// constant system repeats. Such a system is known to rest, and has no exactStart.
	exactStart []exact.Number
	listed     []exactStage
	drift      float64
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
	s := &Schedule{start: slices.Clone(start), exactStart: exact.Floats(start), steps: steps, source: source}
	if _, err := s.Stages(1); err != nil {
		return nil, err
	}
	return s, nil
}

// NewListedSchedule returns the method that takes the given stages and then ends.
// A nil start stands for the state that rests at y = 1 in all of them. A stage
// without Output reports the next stage's query, and the last one uses its own C.
func NewListedSchedule(start []float64, stages []Stage) (*Schedule, error) {
	list := make([]Stage, len(stages))
	for i := range list {
		if list[i] = stages[i].clone(); list[i].Output == nil {
			list[i].Output = slices.Clone(stages[min(i+1, len(list)-1)].C)
		}
	}
	if start == nil {
		return newListedSchedule(nil, list, nil)
	}
	if err := checkEntries("the start", start); err != nil {
		return nil, err
	}
	return newListedSchedule(exact.Floats(start), list, nil)
}

// newListedSchedule keeps its arguments. Without entries, those of the list are exact.
func newListedSchedule(start []exact.Number, list []Stage, entries []exactStage) (*Schedule, error) {
	if len(list) == 0 {
		return nil, errors.New("the list of stages is empty: it needs at least one")
	}
	order := list[0].Order()
	if err := checkOrder(order); err != nil {
		return nil, err
	}
	if err := checkListLength(len(list), order); err != nil {
		return nil, err
	}
	if list[len(list)-1].Partial {
		return nil, errors.New("the last stage is partial: it must end a step")
	}
	s := &Schedule{exactStart: start, listed: entries, source: func() Generator {
		next := 0
		return func(stage *Stage) { *stage, next = list[next], next+1 }
	}}
	for i := len(list) - 1; i >= 0; i-- { // a wrong C is to be named before the output row that copies it
		if err := list[i].check(order); err != nil {
			return nil, fmt.Errorf("stage %d: %w", i+1, err)
		}
		if !list[i].Partial {
			s.steps++
		}
	}
	if entries == nil {
		s.listed = slice.Map(list, func(stage Stage) exactStage { return stage.exact() })
	}
	if start == nil {
		s.exactStart = commonRest(list, s.listed)
	}
	if s.start = exact.ToFloats(s.exactStart); len(s.start) != order {
		return nil, fmt.Errorf("the start has %d entries: at order %d it must have %[2]d", len(start), order)
	}
	err := checkEntries("the start", s.start)
	if err == nil {
		_, s.drift, err = s.walk(s.steps)
	}
	if err != nil {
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

// Schedule returns the constant system as a time-varying one, which starts at the
// fixed point and reports its next query y.
func (s *System) Schedule() *Schedule { return s.reporting(s.exactC, s.c) }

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
	stages, _, err := s.walk(steps)
	return stages, err
}

// walk is Stages, and also returns their drift.
func (s *Schedule) walk(steps int) (stages []Stage, drift float64, err error) {
	if err := s.CheckSteps(steps); err != nil {
		return nil, 0, err
	}
	if err := checkListLength(steps, s.Order()); err != nil {
		return nil, 0, err
	}
	cursor, rest := s.Cursor(), s.exactStart
	for inStep := 1; cursor.done < steps; inStep++ {
		stage := cursor.Next()
		if err = stage.check(s.Order()); err == nil && rest != nil {
			var miss float64
			rest, miss, err = s.entries(len(stages), stage).carry(rest, !stage.Partial)
			drift = max(drift, miss)
		}
		if err == nil && inStep > maxStagesPerStep {
			err = fmt.Errorf("its step does not end: a step has at most %d stages", maxStagesPerStep)
		}
		if err != nil {
			return nil, 0, fmt.Errorf("stage %d: %w", len(stages)+1, err)
		}
		stages = append(stages, stage.clone())
		if !stage.Partial {
			inStep = 0
		}
	}
	return stages, drift, nil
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
