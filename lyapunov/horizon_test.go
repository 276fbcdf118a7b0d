package lyapunov

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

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
