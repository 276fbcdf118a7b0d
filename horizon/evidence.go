package horizon

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/internal/strict"
)

// Proof is the evidence for an upper bound: a multiplier for each inequality.
// Its JSON is the proof of a horizon's certificate.
type Proof struct{ point dualPoint }

// Check returns the upper bound that the proof shows for the problem, rounded up, or why it
// shows none. It is exact, and uses no solver. A nil proof shows +Inf.
func (proof *Proof) Check(p *Problem) (upper float64, err error) {
	if proof == nil {
		return math.Inf(1), nil
	}
	return p.proves(proof.point)
}

// MarshalJSON writes the proof, with its numbers as exact fractions.
func (proof Proof) MarshalJSON() ([]byte, error) { return json.Marshal(proof.point) }

// UnmarshalJSON reads a proof, and refuses one that is malformed or too long. It proves nothing: call [Proof.Check].
func (proof *Proof) UnmarshalJSON(data []byte) error { return decode("proof", data, &proof.point) }

// Witness is the evidence for a lower bound: a run on members of the classes.
// Its JSON is the witness of a horizon's certificate.
type Witness struct{ point primalPoint }

// Check returns the lower bound that the witness shows for the problem, rounded down, or why it
// shows none. It is exact, and uses no solver. The bound is +Inf for a ray on which the measure
// grows without limit. A nil witness shows 0, which the run that stays at the solution attains.
func (w *Witness) Check(p *Problem) (lower float64, err error) {
	if w == nil {
		return 0, nil
	}
	return p.attains(w.point)
}

// MarshalJSON writes the witness, with its numbers as exact fractions.
func (w Witness) MarshalJSON() ([]byte, error) { return json.Marshal(w.point) }

// UnmarshalJSON reads a witness, and refuses one that is malformed or too long. It shows nothing: call [Witness.Check].
func (w *Witness) UnmarshalJSON(data []byte) error { return decode("witness", data, &w.point) }

// decode replaces the point with the one under that key of a certificate, unless there is an error.
func decode[Point interface{ checkSize() error }](key string, data []byte, point *Point) error {
	var read Point
	if err := strict.Decode(key, data, &read); err != nil {
		return err
	}
	if err := read.checkSize(); err != nil {
		return err
	}
	*point = read
	return nil
}

// These bound the cost of checking evidence that comes from a file. Each is a length over one denominator.
const (
	maxMultiplierBits = 16384
	maxSlopeBits      = 1024
	maxVectorBits     = 4096
	maxWitnessBits    = 1 << 27 // all entries of the vectors together
)

// checkSize returns an error if the numbers of a proof are too long.
func (proof dualPoint) checkSize() error {
	numbers := append([]exact.Number{proof.Bound, proof.Unit}, proof.Noise...)
	for _, m := range proof.Multipliers {
		numbers = append(numbers, m.Value)
	}
	return checkBits("multipliers", exact.Matrix{numbers}, maxMultiplierBits)
}

// checkSize returns an error if the numbers of a witness are too long.
func (w primalPoint) checkSize() error {
	if l := w.Linear; l != nil {
		numbers := exact.Matrix{l.Inputs, {l.Noise}}
		for _, s := range l.Slopes {
			numbers = append(numbers, []exact.Number{s.Re, s.Im})
		}
		return checkBits("slopes and inputs", numbers, maxSlopeBits)
	}
	ceilings := slice.Map(w.Ceilings, func(c ceiling) exact.Number { return c.Value })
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
