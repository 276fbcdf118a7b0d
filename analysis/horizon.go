package analysis

import (
	"cmp"
	"context"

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
	//
	// Deprecated: Use [HorizonBracket.Case].
	Function *witness.Interpolant //nolint:staticcheck // a released field

	noises   [][]float64
	evidence horizonEvidence
}

// HorizonSample is a term's answer at a point, and for a function its value less that at x*.
type HorizonSample struct {
	Point, Answer []float64
	Value         float64
}

func checkHorizon(ctx context.Context, run lure.Run, options HorizonOptions) error {
	problem, err := horizon.New(ctx, run, options.Delta, options.Measure)
	if err != nil {
		return err
	}
	return problem.CheckGiven()
}

func solveHorizon(ctx context.Context, run lure.Run, options HorizonOptions) (HorizonBracket, error) {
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
	b.setFunction(run.Terms, r.Path)
	return b, nil
}
