package lyapunov

import (
	"context"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/horizon"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// MaxGradients is the largest number of gradients, or other calls, that the steps of a horizon may take.
//
// Deprecated: Use [horizon.MaxCalls].
const MaxGradients = horizon.MaxCalls

// HorizonOptions say what is asked of a horizon. The zero value asks for the gap with exact gradients.
//
// Deprecated: Use the options of package analysis, or give these to [horizon.New] and [horizon.Problem.Solve].
type HorizonOptions struct {
	Delta   float64      // the relative noise: ‖r‖ ≤ δ‖∇f‖
	Measure lure.Measure // the default is the gap
	// Progress, if not nil, is told how far the solve has come.
	Progress func(done, total int)
}

// WorstCase encloses the largest measure from a start with ‖x₀ − x*‖ ≤ 1, and holds
// the run behind Lower, with x* = 0 and f* = 0. The bounds are exact, and the run is rounded.
//
// Deprecated: Use [horizon.Result].
type WorstCase struct {
	Lower, Upper float64   // Upper is +Inf if nothing is proved
	Start        []float64 // x₀
	// Points, Gradients and Values are samples of h.
	Points, Gradients [][]float64
	Values            []float64
	// Noises has the error r in each gradient that the method takes, or is nil if δ = 0.
	Noises [][]float64
}

// CheckHorizon returns the error that Horizon would, and solves nothing.
//
// Deprecated: Use [horizon.New].
func CheckHorizon(schedule *lure.Schedule, class lure.Class, steps int, options HorizonOptions) error {
	_, err := horizonProblem(context.Background(), schedule, class, steps, options)
	return err
}

func horizonProblem(ctx context.Context, schedule *lure.Schedule, class lure.Class, steps int, options HorizonOptions) (*horizon.Problem, error) {
	if steps > horizon.MaxCalls {
		return nil, fmt.Errorf("%d steps is out of range: a horizon takes at most %d gradients", steps, horizon.MaxCalls)
	}
	run, err := schedule.Run(class, steps)
	if err != nil {
		return nil, err
	}
	return horizon.New(ctx, run, options.Delta, options.Measure)
}

// Horizon brackets the worst case after the given number of steps, over the class,
// which may have m = 0, over all admissible noise and in any dimension.
//
// Both bounds are checked exactly, for the entries of [lure.Schedule.Run].
//
// Deprecated: Use [horizon.New] and [horizon.Problem.Solve].
func Horizon(ctx context.Context, schedule *lure.Schedule, class lure.Class, steps int, options HorizonOptions) (WorstCase, error) {
	problem, err := horizonProblem(ctx, schedule, class, steps, options)
	if err != nil {
		return WorstCase{}, err
	}
	r, err := problem.Solve(ctx, options.Progress)
	if err != nil {
		return WorstCase{}, err
	}
	w := WorstCase{Lower: r.Lower, Upper: r.Upper, Start: r.Path.Start, Noises: r.Path.Noises}
	w.Points, w.Gradients, w.Values = r.Path.Smooth()
	return w, nil
}

// Rate is [Prove] for a system on a class.
//
// Deprecated: Use [Prove] with [lure.System.Model].
func Rate(ctx context.Context, system *lure.System, class lure.Class, delta float64, lift int, options Options) (*Proof, error) {
	model, err := lmi.SystemModel(system, class)
	if err != nil {
		return nil, err
	}
	return Prove(ctx, model, delta, lift, options)
}

// Check is [Proof.Verify] for a system on a class.
//
// Deprecated: Use [Proof.Verify] with [lure.System.Model].
func (p *Proof) Check(system *lure.System, class lure.Class, delta float64) error {
	model, err := lmi.SystemModel(system, class)
	if err != nil {
		return err
	}
	return p.Verify(model, delta)
}

// Problem is [MarginProblem] for a system on a class.
//
// Deprecated: Use [MarginProblem] with [lure.System.Model].
func Problem(ctx context.Context, system *lure.System, class lure.Class, delta float64, lift int, rho float64) (*sdp.Problem, error) {
	model, err := lmi.SystemModel(system, class)
	if err != nil {
		return nil, err
	}
	return MarginProblem(ctx, model, delta, lift, rho)
}

// Sensitivity returns the γ of [ProveSensitivity] for a system on a class.
//
// Deprecated: Use [ProveSensitivity] with [lure.System.Model].
func Sensitivity(ctx context.Context, system *lure.System, class lure.Class, lift int) (float64, error) {
	model, err := lmi.SystemModel(system, class)
	if err != nil {
		return math.Inf(1), err
	}
	gamma, _, err := ProveSensitivity(ctx, model, lift)
	return gamma, err
}
