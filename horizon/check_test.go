package horizon

import (
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// stepsOf returns direct steps x⁺ = x − u on the term.
func stepsOf(t *testing.T, term lure.Term, steps int, delta float64, measure lure.Measure) *Problem {
	t.Helper()
	one, same := [][]*big.Rat{{big.NewRat(1, 1)}}, lure.Pass{A: [][]*big.Rat{{big.NewRat(1, 1)}}, B: [][]*big.Rat{nil}}
	step := lure.Pass{Terms: []int{0}, A: one, B: [][]*big.Rat{{big.NewRat(-1, 1)}}, C: one, D: [][]*big.Rat{{nil}}}
	run, err := lure.NewIteration([]lure.Term{term}, same, step, same, nil, nil).Run(steps)
	if err != nil {
		t.Fatal(err)
	}
	p, err := New(t.Context(), run, delta, measure)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func onALine(signals ...float64) (w primalPoint) {
	for _, x := range signals {
		w.Vectors = append(w.Vectors, []exact.Number{exact.Float(x)})
	}
	return w
}

// One step from x₀ = 1 on F(0, 1), with the signals x₀, p₀, e₀ and p₁.
func TestVectorsAttainOnlyWhatTheClassAllows(t *testing.T) {
	const hair = 0x1p-50
	p := stepsOf(t, lure.Class{L: 1}.Term(), 1, 0.5, lure.Gap)
	for _, c := range []struct {
		name      string
		p0, e, p1 float64
		gap       float64 // or −1 if there is no such run
	}{
		{"a Huber function", 0.25, 0, 0.25, 0.25 * (0.75 - 0.125)},
		{"the most noise", 0.25, -0.25, 0.25, 0.25 * (0.875 - 0.125)},
		{"too much noise", 0.25, -0.25 - hair, 0.25, -1},
		{"a concave stretch", 0.25, 0, 0.25 + hair, -1},
		{"too steep a stretch", 0.375, 0, -hair, -1},
	} {
		got, err := p.attains(onALine(1, c.p0, c.e, c.p1))
		if err != nil {
			got = -1
		}
		if got != c.gap {
			t.Errorf("%s: %v, want %v", c.name, got, c.gap)
		}
	}
}

func TestOperatorOfTwoClassesNeedsALinearWitness(t *testing.T) {
	p := stepsOf(t, lure.Term{Name: "A", Kind: lure.OperatorTerm, M: new(big.Rat), L: big.NewRat(1, 1)}, 2, 0, lure.Distance)
	if _, err := p.attains(onALine(1, 0.5, 0.25)); err == nil || !strings.Contains(err.Error(), "must be linear") {
		t.Errorf("vectors give %v", err)
	}
	for z, want := range map[complex128]float64{1i: 2, 0.5: 0.25, 1i + 0x1p-20: -1, -0x1p-50: -1} {
		s := exact.ComplexOf(z)
		got, err := p.attains(primalPoint{Linear: &linearRun{Slopes: []slope{{Re: s.Re, Im: s.Im}}, Inputs: []exact.Number{exact.One()}}})
		if err != nil {
			got = -1
		}
		if got != want {
			t.Errorf("the slope %v attains %v, want %v", z, got, want)
		}
	}
}

// ‖x₁‖² = ‖x₀‖² − 2·(⟨p, x₀⟩ − ‖p‖²) − ‖p‖², and the two inequalities of the pair sum to that bracket.
func TestProofByHand(t *testing.T) {
	p := stepsOf(t, lure.Class{L: 1}.Term(), 1, 0, lure.Distance)
	for _, c := range []struct{ bound, forth, back, want float64 }{
		{1.5625, 2, 2, 1.25}, {1.5625, 2, 2.5, 1.25},
		{1 - 0x1p-50, 2, 2, math.Inf(1)}, {1.5625, 2.5, 2, math.Inf(1)}, {1.5625, 0, 0, math.Inf(1)}, {1e6, -1, 2, math.Inf(1)},
	} {
		got, err := p.proves(dualPoint{Bound: exact.Float(c.bound), Unit: exact.One(), Multipliers: []multiplier{
			{I: 1, J: 0, Value: exact.Float(c.forth)}, {I: 0, J: 1, Value: exact.Float(c.back)},
		}})
		if err != nil {
			got = math.Inf(1)
		}
		if got != c.want {
			t.Errorf("%+v proves %v", c, got)
		}
	}
}
