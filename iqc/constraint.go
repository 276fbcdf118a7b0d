package iqc

import (
	"errors"
	"fmt"

	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

// MaxOrder is the largest order of a Zames–Falb constraint.
const MaxOrder = 10

type kind int

const (
	sector kind = iota
	zamesFalb
	relativeNoise
)

// Constraint is something that every gradient of the class, or its noise, obeys.
type Constraint struct {
	kind  kind
	order int
	delta float64
}

// Sector is the term ⟨a, b⟩, which is never negative. It has one multiplier.
func Sector() Constraint { return Constraint{kind: sector} }

// ZamesFalb is the terms ⟨a_k, b_k − ρ^(2j)·b_(k−j)⟩ for j from 1 to order, whose
// sums over k with the weights ρ^(−2k) are never negative. It has one multiplier
// for each j.
func ZamesFalb(order int) Constraint { return Constraint{kind: zamesFalb, order: order} }

// RelativeNoise admits a noise r with ‖r‖ ≤ δ‖∇f‖, through the term ‖∇f‖² − ‖e‖².
// It has one multiplier, or none if δ = 0. Without it, gradients are exact.
func RelativeNoise(delta float64) Constraint { return Constraint{kind: relativeNoise, delta: delta} }

// summarize returns the number of past steps that the constraints need, and their δ.
func summarize(constraints []Constraint) (memory int, delta float64, err error) {
	var count [relativeNoise + 1]int
	for _, c := range constraints {
		if count[c.kind]++; count[c.kind] > 1 {
			return 0, 0, errors.New("a kind of constraint is given twice: give each at most once")
		}
		switch c.kind {
		case zamesFalb:
			if memory = c.order; memory < 1 || memory > MaxOrder {
				return 0, 0, fmt.Errorf("the Zames–Falb order %d is out of range: it must lie between 1 and %d", memory, MaxOrder)
			}
		case relativeNoise:
			delta = c.delta
		}
	}
	if count[sector]+count[zamesFalb] == 0 {
		return 0, 0, errors.New("no constraint describes the gradient: give Sector, ZamesFalb or both")
	}
	return memory, delta, nil
}

// inequality is the LMI of some constraints on a loop.
type inequality struct {
	loop        lmi.Loop
	constraints []Constraint
	memory      int
}

func newInequality(system *lure.System, class lure.Class, constraints []Constraint) (inequality, error) {
	memory, delta, err := summarize(constraints)
	if err != nil {
		return inequality{}, err
	}
	loop, err := lmi.NewLoop(system, class, delta)
	return inequality{loop, constraints, memory}, err
}

// state states the LMI, for q's loop in any coordinates. Its signals are ξ, the past
// values of b with the latest first, a, and e.
func (q inequality) state(loop lmi.Loop) *lmi.RateProgram {
	n := loop.Order()
	state := lmi.Signals(n + q.memory)
	pass := loop.Pass(state[:n], len(state))
	step := pass.Steps[0]
	a, b, past := step.P, step.Y.Minus(step.P), state[n:]

	program := loop.NewRateProgram(pass, append(pass.Change, lmi.Shift(past, b)...))
	// Where the method is stable on the quadratic of curvature m, decrease implies P ≻ 0.
	program.Positivity.Implied = true
	decrease := program.Decrease
	for _, c := range q.constraints {
		switch c.kind {
		case sector:
			decrease.AddProduct(program.Multiplier("the sector multiplier"), lmi.Fixed(-1), a, b)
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
