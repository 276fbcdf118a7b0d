package pep

import (
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
)

// These bound the cost of checking evidence that comes from a file. Each is a length over one denominator.
const (
	maxMultiplierBits = 16384
	maxSlopeBits      = 1024
	maxVectorBits     = 4096
	maxWitnessBits    = 1 << 27 // all entries of the vectors together
)

// CheckSize returns an error if the numbers of a proof, which may be nil, are too long.
func (proof *Proof) CheckSize() error {
	if proof == nil {
		return nil
	}
	numbers := append([]exact.Number{proof.Bound, proof.Unit}, proof.Noise...)
	for _, m := range proof.Multipliers {
		numbers = append(numbers, m.Value)
	}
	return checkBits("multipliers", exact.Matrix{numbers}, maxMultiplierBits)
}

// CheckSize returns an error if the numbers of a witness, which may be nil, are too long.
func (w *Witness) CheckSize() error {
	if w == nil {
		return nil
	}
	if l := w.Linear; l != nil {
		numbers := exact.Matrix{l.Inputs, {l.Noise}}
		for _, s := range l.Slopes {
			numbers = append(numbers, []exact.Number{s.Re, s.Im})
		}
		return checkBits("slopes and inputs", numbers, maxSlopeBits)
	}
	ceilings := slice.Map(w.Ceilings, func(c Ceiling) exact.Number { return c.Value })
	if err := checkBits("ceilings", exact.Matrix{ceilings}, 2*maxVectorBits); err != nil {
		return err
	}
	return checkBits("vectors", w.Vectors, min(maxVectorBits, maxWitnessBits/max(len(slices.Concat(w.Vectors...)), 1)))
}

func checkBits(name string, numbers exact.Matrix, bits int) error {
	if !numbers.FitsIn(bits) {
		return fmt.Errorf("the %s are too long: they must fit in %d bits over one denominator", name, bits)
	}
	return nil
}
