package iqc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

// inequality is the LMI of some constraints on a loop.
type inequality struct {
	loop        lmi.Loop
	constraints []Constraint
	memory      int
}

func newInequality(model *lure.Model, delta float64, constraints []Constraint) (inequality, error) {
	if delta != 0 { // else the noise may be among the constraints
		constraints = append(slices.Clip(constraints), noiseBound(delta))
	}
	memory, delta, err := summarize(constraints)
	if err != nil {
		return inequality{}, err
	}
	loop, err := lmi.NewLoop(model, delta)
	if err != nil {
		return inequality{}, err
	}
	if model.System() == nil {
		return inequality{}, errors.New("the sector and Zames–Falb constraints are for a method whose one call a step is a gradient")
	}
	return inequality{loop, constraints, memory}, nil
}

// state states the LMI, for q's loop in any coordinates. Its signals are ξ, the past
// values of b with the latest first, a, and e.
func (q inequality) state(loop lmi.Loop) *lmi.RateProgram {
	n, inequalities := loop.Order(), loop.Classes[0].Inequalities
	convex := slices.IndexFunc(inequalities, interpolation.Inequality.IsConvexity)
	state := lmi.Signals(n)
	if convex >= 0 {
		state = lmi.Signals(n + q.memory)
	}
	pass := loop.Pass(state[:n], len(state))
	step, past := pass.Steps[0], state[n:]
	var b lmi.Form
	if convex >= 0 {
		_, b = sectorOf(inequalities[convex], step)
	}

	program := loop.NewRateProgram(pass, append(pass.Change, lmi.Shift(past, b)...))
	// Where the method is stable on the quadratic of curvature m, decrease implies P ≻ 0.
	program.Positivity.Implied = true
	decrease, a := program.Decrease, step.P
	for _, c := range q.constraints {
		switch c.kind {
		case sector:
			for _, rule := range inequalities {
				lambda := program.Multiplier("the sector multiplier")
				yy, partner := sectorOf(rule, step)
				decrease.AddProduct(lambda, lmi.Fixed(-1), a, partner)
				if !yy.IsZero() {
					decrease.AddProduct(lambda, lmi.Weight{Value: yy.Neg()}, step.Y, step.Y)
				}
			}
		case zamesFalb:
			for j, old := range past {
				lambda := program.Multiplier(fmt.Sprint("Zames–Falb multiplier ", j+1))
				decrease.AddProduct(lambda, lmi.Fixed(-1), a, b.Minus(old))
				decrease.AddProduct(lambda, lmi.Decay(-1, j+1), a, old)
			}
		case relativeNoise:
			if step.E != nil {
				step.SubtractNoiseBound(decrease, program.Multiplier("the noise multiplier"))
			}
		}
	}
	return program
}

// sectorOf writes what an inequality says of a step and the minimiser as yy‖y‖² + ⟨a, b⟩ ≥ 0.
// For a smooth convex function, yy = 0 and b = y − a.
func sectorOf(rule interpolation.Inequality, step lmi.Step) (yy exact.Number, b lmi.Form) {
	yy, yp, pp := rule.Sector()
	return yy, step.Y.Times(yp).PlusTimes(pp, step.P)
}
