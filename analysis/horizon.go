package analysis

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/horizon"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
	"github.com/lureopt/lureopt/witness"
)

// HorizonOptions say what is asked of a horizon. The zero value asks for the gap with exact gradients.
type HorizonOptions = lyapunov.HorizonOptions //nolint:staticcheck // the two were released as one type

// HorizonBracket encloses a worst case after N steps: Lower ≤ true value ≤ Upper.
type HorizonBracket struct {
	Lower float64 // +Inf if the worst case is proved to be unbounded
	Upper float64 // +Inf if nothing is proved
	// Reason says why the worst case is unbounded or trivially 0, or the bracket open, where that is known.
	Reason string
	// Start is x₀ in the run behind Lower, which has x* = 0. Samples holds the calls of each
	// term in it, the solution first; an affine term has only that one. If the worst case is
	// unbounded, every multiple of this run is allowed. Both are nil if the run leaves the
	// range of a float64. What given leaves free may be 10⁵ times the rest, which costs a run digits.
	Start   []float64
	Samples [][]HorizonSample
	// Function passes through the samples, where the problem is one smooth function.
	Function *witness.Interpolant

	noises   [][]float64
	evidence horizonEvidence
}

// HorizonSample is a term's answer at a point, and for a function its value less that at x*.
type HorizonSample struct {
	Point, Answer []float64
	Value         float64
}

// Horizon brackets the worst case after the given number of steps from a start with
// ‖x₀ − x*‖ ≤ 1: over the class, which may have m = 0, over all admissible noise, and
// in any dimension. For ‖x₀ − x*‖ ≤ R, multiply a gap by R² and a norm by R.
//
// The method is a linear one's Schedule, constant or not. Its steps may take up to
// [horizon.MaxCalls] gradients; [lure.Schedule.Run] says what exactly is analysed.
func Horizon(ctx context.Context, schedule *lure.Schedule, class lure.Class, steps int, options HorizonOptions) (HorizonBracket, error) {
	if steps > horizon.MaxCalls {
		return HorizonBracket{}, fmt.Errorf("%d steps is out of range: a horizon takes at most %d gradients", steps, horizon.MaxCalls)
	}
	run, err := schedule.Run(class, steps)
	if err != nil {
		return HorizonBracket{}, err
	}
	return HorizonOfRun(ctx, run, options)
}

// HorizonOfRun is [Horizon] for any method, such as a proximal or a splitting one, over all
// members of its terms' classes and all starts that its Given allows. The run's own Measure,
// if it has one, is bounded as it is written, in place of options.Measure. With several
// terms, [lure.GradientNorm] is the norm of the sum of their answers, and there is no noise.
// It is an error if Given is identically 0.
func HorizonOfRun(ctx context.Context, run lure.Run, options HorizonOptions) (HorizonBracket, error) {
	problem, err := horizon.New(ctx, run, options.Delta, options.Measure)
	if err != nil {
		return HorizonBracket{}, err
	}
	r, err := problem.Solve(ctx, options.Progress)
	if err != nil {
		return HorizonBracket{}, err
	}
	claim := HorizonClaim{Run: run, Delta: options.Delta, Lower: r.Lower, Upper: r.Upper}
	if run.Measure == nil {
		claim.Measure = cmp.Or(options.Measure, lure.Gap)
	}
	b := HorizonBracket{Lower: r.Lower, Upper: r.Upper, Reason: r.Reason, evidence: horizonEvidence{claim, r.Proof, r.Witness}}
	if r.Path.Start == nil {
		return b, nil
	}
	b.Start, b.noises = r.Path.Start, r.Path.Noises
	for _, samples := range r.Path.Samples {
		b.Samples = append(b.Samples, slice.Map(samples, func(s horizon.Sample) HorizonSample { return HorizonSample{s.Point, s.Answer, s.Value} }))
	}
	if class, _ := run.Terms[0].Class(); len(run.Terms) == 1 && class.L > 0 {
		points, gradients, values := r.Path.Smooth()
		if b.Function, err = witness.NewInterpolant(class, points, gradients, values); err != nil {
			b.Start, b.Samples, b.noises = nil, nil, nil
		}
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
		if size, allowed := floats.Norm(left[0], 2), b.evidence.claim.Delta*floats.Norm(gradient, 2); size > allowed {
			share = allowed / size
		}
		floats.AddScaled(gradient, share, left[0])
		left = left[1:]
	}
}
