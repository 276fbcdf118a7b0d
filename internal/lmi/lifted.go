package lmi

import (
	"context"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// MaxLift is the largest number of past steps that a Lyapunov function remembers.
const MaxLift = 10

// Lifted is the LMI of a Lyapunov function that remembers the last lift passes of a loop.
// Its scalars are the weights of the values, the multipliers of the decrease, and those of
// the positivity.
type Lifted struct {
	loop Loop
	lift int
	// Where the three lists of scalars meet, once the LMI has been stated.
	firstDecrease, firstPositivity int
}

// LiftedProof is a solution of that LMI, as a certificate holds it. docs/certificates.md gives the order of the lists.
type LiftedProof struct {
	Lift       int            `json:"lift"`
	P          exact.Matrix   `json:"P"`
	Values     []exact.Number `json:"values,omitempty"`
	Decrease   []exact.Number `json:"decrease,omitempty"`
	Positivity []exact.Number `json:"positivity,omitempty"`
}

// CheckLift returns an error unless a Lyapunov function can remember so many steps.
func CheckLift(lift int) error { return limit.Between("lift %v", lift, 0, MaxLift) }

// NewLifted returns the LMI, or an error if the lift is too long for the loop.
func NewLifted(loop Loop, lift int) (*Lifted, error) {
	if err := CheckLift(lift); err != nil {
		return nil, err
	}
	if calls := loop.Calls(); (lift+1)*calls > lure.MaxCalls {
		return nil, fmt.Errorf("lift %d is out of range: a proof covers at most %d calls, so with %d in a pass it must be at most %d", lift, lure.MaxCalls, calls, lure.MaxCalls/calls-1)
	}
	return &Lifted{loop: loop, lift: lift}, loop.CheckUnrolling(lift + 1)
}

// state states the LMI, for l's loop in any coordinates.
func (l *Lifted) state(loop Loop) *RateProgram {
	n, inputs, calls := loop.Order(), loop.Inputs(), loop.Calls()
	signals := Signals(n + (l.lift+1)*inputs)
	passes, state := make([]Pass, l.lift+1), signals[:n]
	var steps []Step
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
		weight := Variable(k)
		positivity[i].Add(weight, Fixed(1))
		decrease[i].Add(weight, Fixed(1))
		decrease[i].Add(weight, Decay(-1, 1))
		decrease[i+calls].Add(weight, Fixed(-1))
	}
	return program
}

// Rate is [Loop.Fastest] for this LMI. The proof is nil if there is none.
func (l *Lifted) Rate(ctx context.Context, search lure.RateSearch) (proof *LiftedProof, rho float64, err error) {
	found, err := l.loop.Fastest(ctx, l.state, search)
	if found == nil {
		return nil, 0, err
	}
	scalars, i, j := found.Scalars, l.firstDecrease, l.firstPositivity
	return &LiftedProof{l.lift, found.P, scalars[:i], scalars[i:j], scalars[j:]}, found.Rho, nil
}

// Problem is [Loop.Problem] for this LMI.
func (l *Lifted) Problem(ctx context.Context, rho float64) (*sdp.Problem, error) {
	return l.loop.Problem(ctx, l.state, rho)
}

// Check returns nil if the proof shows the rate ρ, and otherwise the reason.
func (l *Lifted) Check(p LiftedProof, rho float64) error {
	program := l.state(l.loop)
	if values, decrease := l.firstDecrease, l.firstPositivity-l.firstDecrease; len(p.Values) != values || len(p.Decrease) != decrease {
		return fmt.Errorf("there are %d weights of values and %d multipliers of the decrease, where lift %d has %d and %d",
			len(p.Values), len(p.Decrease), p.Lift, values, decrease)
	}
	return program.CheckRate(Point{p.P, slices.Concat(p.Values, p.Decrease, p.Positivity)}, rho)
}
