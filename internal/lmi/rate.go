package lmi

import (
	"context"
	"fmt"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/sdp"
)

// RateProgram is the LMI of a Lyapunov function V = sᵀPs + …, whose state s is
// the first signals. The signals after it are the inputs of one step.
type RateProgram struct {
	Program
	Decrease   *Block // starts as ρ²sᵀPs − s⁺ᵀPs⁺
	Positivity *Block // starts as sᵀPs
	dynamics   dynamics
}

// NewRateProgram starts the LMI of a state that moves by change, whose first
// entries are those of ξ. The last pass is the one that takes in the new inputs.
func (l Loop) NewRateProgram(last Pass, change []Form) *RateProgram {
	state := Signals(len(change))
	p := &RateProgram{Program: Program{Order: len(state)}, dynamics: l.dynamics(last, change)}
	p.Decrease = p.Block("the matrix that shows V⁺ ≤ ρ²V", len(state)+l.Inputs())
	p.Decrease.AddDrop(change)
	p.Decrease.AddQuadratic(Decay(-1, 1), state, state)
	p.Positivity = p.Block("the matrix that shows V > 0", len(state))
	p.Positivity.AddQuadratic(Fixed(1), state, state)
	return p
}

// Shift returns the change of a delay line, the latest value first, as it takes in a new one.
func Shift(line []Form, latest Form) []Form {
	change := make([]Form, len(line))
	for i, old := range line {
		change[i], latest = latest.Minus(old), old
	}
	return change
}

// CheckRate is Check for a rate that has still to be vetted.
func (p *RateProgram) CheckRate(point Point, rho float64) error {
	if err := CheckRho(rho); err != nil {
		return err
	}
	return p.Check(point, exact.Float(rho))
}

// problem returns the margin problem at the rate ρ, with every block in it, for
// another solver to take. That one will not recentre, so it is done here until the
// solution is of moderate size.
func (p *RateProgram) problem(ctx context.Context, rho float64) (*sdp.Problem, error) {
	if err := CheckRho(rho); err != nil {
		return nil, err
	}
	const maxRecentrings, moderate = 3, 1e3 // a solution of that size costs another solver three of its digits
	var work workspace
	s := p.startingScale()
	work.assemble(s, rho, true)
	for range maxRecentrings {
		result, err := work.solver.Solve(ctx, &work.problem, sdp.Options{Tolerance: roundOff})
		if err != nil {
			return nil, err
		}
		if !(dense.Rows{result.X}.Largest() > moderate) {
			break
		}
		s = s.recentred(work.slack(s, result))
		work.assemble(s, rho, true)
	}
	return &work.problem, nil
}

// CheckRho returns an error unless ρ is a rate that can be proved.
func CheckRho(rho float64) error {
	if !(rho > 0 && rho < 1) {
		return fmt.Errorf("ρ = %g is out of range: a proved rate lies strictly between 0 and 1", rho)
	}
	return nil
}
