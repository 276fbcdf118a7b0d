package witness

import (
	"errors"
	"fmt"

	"github.com/lureopt/lureopt/internal/frequency"
	"github.com/lureopt/lureopt/internal/lmi"
)

// Sum is a run that shrinks, or grows, by exactly the witness's Rate ρ at each step. It has a spiral
// in each of J orthogonal planes, so its function is on 2J dimensions. Such runs come as near as
// one likes to the true worst-case rate, which one spiral may not.
//
// Write f = m‖·‖²/2 + (L − m)h, p = ∇h, and δe for the noise. At step k the run has
// h − ‖p‖²/2 = Value·ρ²ᵏ.
type Sum struct {
	Spirals []Part    `json:"spirals"`
	Values  []float64 `json:"values"` // one for each call of a function in a step
}

// Part is the spiral of a [Sum] in one plane, read as ℂ. It turns by ω at each step, so that it is
// multiplied by ζ = ρe^(iω) = ρ(1 + i·Tangent)/(1 − i·Tangent).
type Part struct {
	Tangent    float64   `json:"tangent"`    // tan(ω/2)
	Amplitudes []Complex `json:"amplitudes"` // at step 0: p, and under noise e, of each call in turn
}

type sumKind struct{}

func (sumKind) describe(w *Witness) string {
	if w.Sum == nil || len(w.Sum.Spirals) == 1 {
		return spiralKind{}.describe(w)
	}
	return fmt.Sprintf("a sum of %d spirals in %d dimensions", len(w.Sum.Spirals), 2*len(w.Sum.Spirals))
}

func (sumKind) check(c *checker, w *Witness) error {
	loop, err := lmi.NewLoop(c.system, c.class, c.delta)
	if err != nil {
		return err
	}
	return w.checkSum(loop)
}

func (w *Witness) checkSum(loop lmi.Loop) error {
	if w.Noise != (Complex{}) || w.Curvature != 0 || w.Tilt != 0 || w.Stride != 0 {
		return errors.New("the witness is a sum of spirals, which has no noise d, curvature, tilt or stride")
	}
	l, err := frequency.NewLoop(loop)
	if err != nil {
		return err
	}
	return l.CheckSum(w.sum())
}

func (w *Witness) sum() *frequency.Sum {
	s := &frequency.Sum{Rho: w.Rate, Values: w.Sum.Values}
	for _, part := range w.Sum.Spirals {
		spiral := frequency.Spiral{Tangent: part.Tangent}
		for _, z := range part.Amplitudes {
			spiral.Amplitudes = append(spiral.Amplitudes, z.value())
		}
		s.Spirals = append(s.Spirals, spiral)
	}
	return s
}

func (sumKind) build(*checker, *Witness, *Instance) error {
	return errors.New("a sum of spirals cannot be built as a function")
}
