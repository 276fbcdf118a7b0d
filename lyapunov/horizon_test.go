package lyapunov

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

func momentumSystem(t *testing.T, alpha, beta, gamma float64) *lure.System {
	t.Helper()
	system, err := lure.Momentum(alpha, beta, gamma)
	if err != nil {
		t.Fatal(err)
	}
	return system
}

// A method that is unstable on every quadratic has a V that falls for ever, below 0.
func TestSensitivityNeedsAPositiveV(t *testing.T) {
	for lift := range 3 {
		for _, alpha := range []float64{-0.1, 3} {
			if got, err := Sensitivity(t.Context(), momentumSystem(t, alpha, 0, 0), lure.Class{M: 1, L: 1.1}, lift); err != nil || !math.IsInf(got, 1) {
				t.Errorf("α = %v, lift %d: %v, %v", alpha, lift, got, err)
			}
		}
	}
}

// One step of length 1 from x₀ = 1 on F(0, 1), with the signals x₀, p₀, e₀ and p₁.
func TestRealiseAcceptsOnlyWhatTheClassAllows(t *testing.T) {
	stages, err := momentumSystem(t, 1, 0, 0).Schedule().Run(lure.Class{L: 1}, 1)
	if err != nil {
		t.Fatal(err)
	}
	course, err := lmi.NewCourse(t.Context(), stages, lure.Class{L: 1}, 0.5, true)
	if err != nil {
		t.Fatal(err)
	}
	h, hair := newHorizon(course, HorizonOptions{Delta: 0.5}), 0x1p-50
	fullNoise := math.Ldexp(0.25, -course.Exponent)
	for _, c := range []struct {
		name      string
		p0, e, p1 float64
		gap       float64 // or −1 if there is no such run
	}{
		{"a Huber function", 0.25, 0, 0.25, 0.25 * (0.75 - 0.125)},
		{"the most noise", 0.25, -fullNoise, 0.25, 0.25 * (0.875 - 0.125)},
		{"too much noise", 0.25, -fullNoise - hair, 0.25, -1},
		{"a concave stretch", 0.25, 0, 0.25 + hair, -1},
		{"too steep a stretch", 0.375, 0, -hair, -1},
	} {
		signals := exact.Matrix{{exact.One()}, {exact.Float(c.p0)}, {exact.Float(c.e)}, {exact.Float(c.p1)}}
		got := -1.0
		if r := h.realise(h.program.Coefficients(signals)); r != nil {
			got = h.below(r.measure)
		}
		if got != c.gap {
			t.Errorf("%s: %v, want %v", c.name, got, c.gap)
		}
	}
}

func TestWorstCaseObeysEveryInequality(t *testing.T) {
	const steps = 12 // so that the solver starts with only some of them
	w, err := Horizon(t.Context(), momentumSystem(t, 1.0/9, 4.0/9, 0).Schedule(), lure.Class{M: 1, L: 25}, steps, HorizonOptions{})
	if err != nil || len(w.Points) != steps+1 {
		t.Fatal(len(w.Points), err)
	}
	origin := make([]float64, len(w.Start))
	y, p, h := append([][]float64{origin}, w.Points...), append([][]float64{origin}, w.Gradients...), append([]float64{0}, w.Values...)
	for i := range y {
		for j := range y {
			if slack := h[i] - h[j] - floats.Dot(p[j], y[i]) + floats.Dot(p[j], y[j]) - math.Pow(floats.Distance(p[i], p[j], 2), 2)/2; slack < -1e-14 {
				t.Errorf("the pair (%d, %d) fails by %g", i, j, slack)
			}
		}
	}
}
