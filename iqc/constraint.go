package iqc

import (
	"errors"
	"fmt"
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
// In general it is what each inequality of the class says of a point and the minimiser, with a multiplier for each.
func Sector() Constraint { return Constraint{kind: sector} }

// ZamesFalb is the terms ⟨a_k, b_k − ρ^(2j)·b_(k−j)⟩ for j from 1 to order, whose
// sums over k with the weights ρ^(−2k) are never negative. It has one multiplier
// for each j. It holds only where the class makes a the gradient of a convex function of b,
// and adds nothing elsewhere.
func ZamesFalb(order int) Constraint { return Constraint{kind: zamesFalb, order: order} }

// noiseBound is the term ‖∇f‖² − ‖e‖², which admits the noise δe. It has one multiplier, or none if δ = 0.
func noiseBound(delta float64) Constraint { return Constraint{kind: relativeNoise, delta: delta} }

// summarize returns the number of past steps that the constraints need, and their δ.
func summarize(constraints []Constraint) (memory int, delta float64, err error) {
	var count [relativeNoise + 1]int
	for _, c := range constraints {
		count[c.kind]++
		if count[c.kind] > 1 {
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
