package lyapunov

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// MaxLift is the largest number of past steps that a Lyapunov function remembers.
const MaxLift = 10

// Options steer the search for a rate. The zero value searches all of (0, 1).
type Options = lure.RateSearch

// Proof shows that a method converges at the rate Rho. With the steps from k − ℓ
// to k numbered 0 to ℓ, for the lift ℓ, its Lyapunov function is
//
//	V = sᵀPs + Σ Values[i]·h_i,  s = (ξ_0, p_0, e_0, …, p_(ℓ−1), e_(ℓ−1)),
//
// where the noise is δe. At δ = 0 there is no e.
type Proof struct {
	Rho    float64
	Lift   int
	P      [][]*big.Rat
	Values []*big.Rat
	// Decrease shows V⁺ ≤ ρ²V, from the steps 0 to ℓ; Positivity shows V ≥ ε‖s‖², from
	// the steps 0 to ℓ − 1. Each lists the multipliers of the ordered pairs (i, j), the
	// minimiser numbered last and j running fastest, and then those of ‖e_i‖² ≤ ‖∇f(y_i)‖².
	Decrease, Positivity []*big.Rat
}

// Rate returns the proof of the fastest rate under the relative noise δ that a
// Lyapunov function of the given lift shows, or nil if it shows none below 1.
func Rate(ctx context.Context, system *lure.System, class lure.Class, delta float64, lift int, options Options) (*Proof, error) {
	program, err := newLifted(system, class, delta, lift)
	if err != nil {
		return nil, err
	}
	found, err := program.Fastest(ctx, options)
	if found == nil {
		return nil, err
	}
	scalars, split := exact.Rats(found.Scalars), program.firstPositivity
	return &Proof{
		Rho: found.Rho, Lift: lift, P: found.P.Rats(),
		Values: scalars[:lift:lift], Decrease: scalars[lift:split:split], Positivity: scalars[split:],
	}, nil
}

// Check returns nil if the proof holds for the method, the class and the noise,
// and otherwise the reason. It uses exact arithmetic and no solver.
func (p *Proof) Check(system *lure.System, class lure.Class, delta float64) error {
	program, err := newLifted(system, class, delta, p.Lift)
	if err != nil {
		return err
	}
	if want := program.firstPositivity - p.Lift; len(p.Values) != p.Lift || len(p.Decrease) != want {
		return fmt.Errorf("there are %d weights of values and %d multipliers of the decrease, where lift %d at δ = %g has %d and %d",
			len(p.Values), len(p.Decrease), p.Lift, delta, p.Lift, want)
	}
	scalars := exact.FromRats(slices.Concat(p.Values, p.Decrease, p.Positivity))
	return program.CheckRate(lmi.Point{P: exact.MatrixFromRats(p.P), Scalars: scalars}, p.Rho)
}

// Problem returns the LMI at the rate ρ as a semidefinite program. Its optimal
// value is minus the margin by which the LMI can hold, so it is negative if ρ can be proved.
func Problem(ctx context.Context, system *lure.System, class lure.Class, delta float64, lift int, rho float64) (*sdp.Problem, error) {
	program, err := newLifted(system, class, delta, lift)
	if err != nil {
		return nil, err
	}
	return program.Problem(ctx, rho)
}

// lifted is the LMI of a lifted Lyapunov function. Its scalars are the weights of
// the values, the multipliers of the decrease, and those of the positivity.
type lifted struct {
	*lmi.RateProgram
	firstPositivity int
}

func checkLift(lift int) error {
	if lift < 0 || lift > MaxLift {
		return fmt.Errorf("lift %d is out of range: it must lie between 0 and %d", lift, MaxLift)
	}
	return nil
}

func newLifted(system *lure.System, class lure.Class, delta float64, lift int) (lifted, error) {
	if err := checkLift(lift); err != nil {
		return lifted{}, err
	}
	loop, err := lmi.NewLoop(system, class, delta)
	if err != nil {
		return lifted{}, err
	}
	if err := loop.CheckUnrolling(lift + 1); err != nil {
		return lifted{}, err
	}
	n, inputs := system.Order(), loop.Inputs()
	signals := lmi.Signals(n + (lift+1)*inputs)
	passes, state := make([]lmi.Pass, lift+1), signals[:n]
	var steps []lmi.Step
	for i := range passes {
		passes[i] = loop.Pass(state, n+i*inputs)
		state, steps = passes[i].Next(state), append(steps, passes[i].Steps...)
	}
	change := slices.Clone(passes[0].Change)
	for i := n; i+inputs < len(signals); i++ {
		change = append(change, signals[i+inputs].Minus(signals[i]))
	}

	program := loop.NewRateProgram(passes[lift], change)
	weights := make([]lmi.Variable, lift)
	for i := range weights {
		weights[i] = program.Free(fmt.Sprint("the weight of value ", i))
	}
	decrease, _ := program.SubtractSteps(program.Decrease, "decrease", loop.Classes, steps)
	firstPositivity := len(program.Scalars)
	positivity, _ := program.SubtractSteps(program.Positivity, "positivity", loop.Classes, steps[:lift])
	for i, weight := range weights {
		positivity[i].Add(weight, lmi.Fixed(1))
		decrease[i].Add(weight, lmi.Fixed(1))
		decrease[i].Add(weight, lmi.Decay(-1, 1))
		decrease[i+1].Add(weight, lmi.Fixed(-1))
	}
	return lifted{program, firstPositivity}, nil
}
