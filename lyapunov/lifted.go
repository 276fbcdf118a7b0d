package lyapunov

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

// lifted is the LMI of a Lyapunov function that remembers the last lift passes of a loop.
// Its scalars are the weights of the values, the multipliers of the decrease, and those of
// the positivity.
type lifted struct {
	loop lmi.Loop
	lift int
	// Where the three lists of scalars meet, once the LMI has been stated.
	firstDecrease, firstPositivity int
}

func checkLift(lift int) error {
	if lift < 0 || lift > MaxLift {
		return fmt.Errorf("lift %d is out of range: it must lie between 0 and %d", lift, MaxLift)
	}
	return nil
}

// liftedBy vets the lift, and passes on the error of making the loop.
func liftedBy(lift int, loop lmi.Loop, err error) (*lifted, error) {
	if err = cmp.Or(checkLift(lift), err); err != nil {
		return nil, err
	}
	if calls := loop.Calls(); (lift+1)*calls > lure.MaxCalls {
		return nil, fmt.Errorf("lift %d is out of range: a proof covers at most %d calls, so with %d in a pass it must be at most %d", lift, lure.MaxCalls, calls, lure.MaxCalls/calls-1)
	}
	return &lifted{loop: loop, lift: lift}, loop.CheckUnrolling(lift + 1)
}

func newLifted(system *lure.System, class lure.Class, delta float64, lift int) (*lifted, error) {
	loop, err := lmi.NewLoop(system, class, delta)
	return liftedBy(lift, loop, err)
}

func newModelLifted(model *lure.Model, delta float64, lift int) (*lifted, error) {
	loop, err := lmi.NewModelLoop(model, delta)
	return liftedBy(lift, loop, err)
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
	decrease, _ := program.SubtractSteps(program.Decrease, "decrease", loop.Classes, steps)
	l.firstPositivity = len(program.Scalars)
	positivity, _ := program.SubtractSteps(program.Positivity, "positivity", loop.Classes, remembered)
	for k, i := range valued {
		weight := lmi.Variable(k)
		positivity[i].Add(weight, lmi.Fixed(1))
		decrease[i].Add(weight, lmi.Fixed(1))
		decrease[i].Add(weight, lmi.Decay(-1, 1))
		decrease[i+calls].Add(weight, lmi.Fixed(-1))
	}
	return program
}

func (l *lifted) rate(ctx context.Context, options Options) (*Proof, error) {
	found, err := l.loop.Fastest(ctx, l.state, options)
	if found == nil {
		return nil, err
	}
	scalars, i, j := exact.Rats(found.Scalars), l.firstDecrease, l.firstPositivity
	return &Proof{Rho: found.Rho, Lift: l.lift, P: found.P.Rats(), Values: scalars[:i:i], Decrease: scalars[i:j:j], Positivity: scalars[j:]}, nil
}

func (l *lifted) check(p *Proof) error {
	program := l.state(l.loop)
	if values, decrease := l.firstDecrease, l.firstPositivity-l.firstDecrease; len(p.Values) != values || len(p.Decrease) != decrease {
		return fmt.Errorf("there are %d weights of values and %d multipliers of the decrease, where lift %d has %d and %d",
			len(p.Values), len(p.Decrease), p.Lift, values, decrease)
	}
	scalars := exact.FromRats(slices.Concat(p.Values, p.Decrease, p.Positivity))
	return program.CheckRate(lmi.Point{P: exact.MatrixFromRats(p.P), Scalars: scalars}, p.Rho)
}
