package analysis

import (
	"cmp"
	"context"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/pep"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
	"github.com/lureopt/lureopt/witness"
)

// HorizonOptions say what is asked of a horizon. The zero value asks for the gap with exact gradients.
type HorizonOptions = lyapunov.HorizonOptions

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
// [lyapunov.MaxGradients] gradients; [lure.Schedule.Run] says what exactly is analysed.
func Horizon(ctx context.Context, schedule *lure.Schedule, class lure.Class, steps int, options HorizonOptions) (HorizonBracket, error) {
	run, err := pep.RunOf(schedule, class, steps)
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
	problem, err := pep.New(ctx, run, options.Delta, options.Measure)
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
	b := HorizonBracket{Lower: r.Lower, Upper: r.Upper, Reason: horizonReason(run, problem, r), evidence: horizonEvidence{claim, r.Proof, r.Witness}}
	if !r.Path.Finite() {
		return b, nil
	}
	b.Start, b.noises = r.Path.Start, r.Path.Noises
	for _, samples := range r.Path.Samples {
		b.Samples = append(b.Samples, slice.Map(samples, func(s pep.Sample) HorizonSample { return HorizonSample{s.Point, s.Answer, s.Value} }))
	}
	if class, _ := run.Terms[0].Class(); len(run.Terms) == 1 && class.L > 0 {
		points, gradients, values := r.Path.Smooth()
		if b.Function, err = witness.NewInterpolant(class, points, gradients, values); err != nil {
			b.Start, b.Samples, b.noises = nil, nil, nil
		}
	}
	return b, nil
}

// horizonReason says only what the result shows: a direction is named if the witness runs along it.
func horizonReason(run lure.Run, problem *pep.Problem, r pep.Result) string {
	const open = 1e-5 // the relative width of a bracket that needs a reason
	switch {
	case r.Free != nil:
		return rayReason(run, r.Free)
	case math.IsInf(r.Lower, 1):
		return "given allows every multiple of a run, and the measure grows with it"
	case r.Lower == 0 && run.Measure != nil && problem.MeasureIsZero():
		return "the measure is identically 0. In measure, each name has the value that the last pass left it: for an earlier one, keep a copy, as in x_prev = x"
	case r.Lower == 0 && problem.MeasureIsZero():
		return "the measure is identically 0: its parts cancel in every run"
	case math.IsInf(r.Upper, 1) && run.Given != nil:
		return "no proof was found, nor a run that grows without limit. If given can be 0 away from the solution, add a small multiple of norm(x0 - x_star)^2 to it"
	case math.IsInf(r.Upper, 1):
		return "no proof was found, nor a run that grows without limit"
	case !problem.Interpolable() && r.Upper > r.Lower*(1+open):
		return "the inequalities of an operator of two classes need not say all about it, so the upper bound may be loose, and the lower bound is for linear operators only"
	}
	return ""
}

// rayReason names the inputs that move along a ray: x₀, and then the terms' answers at x*.
func rayReason(run lure.Run, moves []bool) string {
	var free []string
	cure := "add it to given"
	if moves[0] {
		free = append(free, "x₀ − x*")
	}
	for i, moved := range moves[1:] {
		if moved {
			free = append(free, "the answer of "+run.Terms[i].Name+" at x*")
			cure = "the terms' answers at x* sum to zero but need not be zero, so let a given line bound them, or the distance from a state at rest that depends on them"
		}
	}
	return "given leaves " + strings.Join(free, " and ") + " free, and the measure grows with it: " + cure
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
