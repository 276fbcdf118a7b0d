package lyapunov

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

// MaxLift is the largest number of past steps that a Lyapunov function remembers.
const MaxLift = 10

func checkLift(lift int) error { return limit.Between("lift %v", lift, 0, MaxLift) }

// lifted is the LMI of a Lyapunov function that remembers the last lift passes of a loop.
// Its scalars are the weights of the values, the multipliers of the decrease, and those of
// the positivity.
type lifted struct {
	loop lmi.Loop
	idle []int
	lift int
	// Where the three lists of scalars meet, once the LMI has been stated.
	firstDecrease, firstPositivity int
}

// newLifted returns the LMI with the terms idle that chooseIdle names, or an error if the lift is too long for the model.
func newLifted(model *lure.Model, delta float64, lift int, chooseIdle func(lmi.Loop) []int) (*lifted, error) {
	loop, err := lmi.NewLoop(model, delta)
	if err := cmp.Or(err, checkLift(lift)); err != nil {
		return nil, err
	}
	idle := chooseIdle(loop)
	if loop, err = loop.WithoutLinear(idle); err != nil {
		return nil, err
	}
	if calls := loop.Calls(); (lift+1)*calls > lure.MaxCalls {
		return nil, fmt.Errorf("lift %d is out of range: a proof covers at most %d calls, so with %d in a pass it must be at most %d", lift, lure.MaxCalls, calls, lure.MaxCalls/calls-1)
	}
	return &lifted{loop: loop, idle: idle, lift: lift}, loop.CheckUnrolling(lift + 1)
}

// state states the LMI, for l's loop in any coordinates.
func (l *lifted) state(loop lmi.Loop) *lmi.RateProgram {
	n, inputs, calls := loop.Order(), loop.Inputs(), loop.Calls()
	signals := lmi.Signals(n + (l.lift+1)*inputs)
	passes, state := make([]lmi.Pass, l.lift+1), signals[:n]
	var steps []lmi.Step
	for i := range passes {
		passes[i] = loop.Pass(state, n+i*inputs)
		state, steps = passes[i].Next(state), append(steps, passes[i].Steps...)
	}
	change := slices.Clone(passes[0].Change)
	for i := n; i+inputs < len(signals); i++ {
		change = append(change, signals[i+inputs].Minus(signals[i]))
	}

	program, remembered := loop.NewRateProgram(passes[l.lift], change), steps[:l.lift*calls]
	var valued []int // the steps whose values the variables weigh
	for i, step := range remembered {
		if loop.Classes[step.Term].HasValues() {
			program.Free(fmt.Sprint("the weight of value ", i))
			valued = append(valued, i)
		}
	}
	l.firstDecrease = len(program.Scalars)
	decrease := program.SubtractSteps(program.Decrease, "decrease", loop.Classes, steps)
	l.firstPositivity = len(program.Scalars)
	positivity := program.SubtractSteps(program.Positivity, "positivity", loop.Classes, remembered)
	for k, i := range valued {
		weight := lmi.Variable(k)
		positivity[i].Add(weight, lmi.Fixed(1))
		decrease[i].Add(weight, lmi.Fixed(1))
		decrease[i].Add(weight, lmi.Decay(-1, 1))
		decrease[i+calls].Add(weight, lmi.Fixed(-1))
	}
	return program
}
