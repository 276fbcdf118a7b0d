package analysis

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
	"github.com/lureopt/lureopt/witness"
)

// HorizonOptions say what is asked of a horizon. The zero value asks for the gap with exact gradients.
type HorizonOptions = lyapunov.HorizonOptions

// HorizonBracket encloses a worst case after N steps: Lower ≤ true value ≤ Upper.
type HorizonBracket struct {
	Lower float64
	Upper float64 // +Inf if nothing is proved
	// Function is the function behind Lower, with its minimum 0 at the origin, and
	// Start is x₀. Both are nil if the run leaves the range of a float64.
	Function *witness.Interpolant
	Start    []float64

	delta  float64
	noises [][]float64
}

// Horizon brackets the worst case after the given number of steps from a start with
// ‖x₀ − x*‖ ≤ 1: over the class, which may have m = 0, over all admissible noise, and
// in any dimension. For ‖x₀ − x*‖ ≤ R, multiply a gap by R² and a norm by R.
//
// The method is a linear one's Schedule, constant or not. Its steps may take up to
// [lyapunov.MaxGradients] gradients; [lyapunov.Horizon] says what exactly is proved.
func Horizon(ctx context.Context, schedule *lure.Schedule, class lure.Class, steps int, options HorizonOptions) (HorizonBracket, error) {
	worst, err := lyapunov.Horizon(ctx, schedule, class, steps, options)
	if err != nil {
		return HorizonBracket{}, err
	}
	b := HorizonBracket{Lower: worst.Lower, Upper: worst.Upper, delta: options.Delta}
	if f, err := witness.NewInterpolant(class, worst.Points, worst.Gradients, worst.Values); err == nil {
		b.Function, b.Start, b.noises = f, worst.Start, worst.Noises
	}
	return b, nil
}

// Noise returns the noise behind Lower, for one run on Function from Start. Each call
// of the result adds the next error to a gradient, and never more than δ times its norm.
func (b HorizonBracket) Noise() func(gradient []float64) {
	left := b.noises
	return func(gradient []float64) {
		if len(left) == 0 {
			return
		}
		share := 1.0
		if size, allowed := floats.Norm(left[0], 2), b.delta*floats.Norm(gradient, 2); size > allowed {
			share = allowed / size
		}
		floats.AddScaled(gradient, share, left[0])
		left = left[1:]
	}
}
