package lyapunov

// After N steps every point is a combination of x₀, of the p at earlier points and of
// the noises. If a sum of interpolation inequalities and noise bounds leaves
//
//	Bound·‖x₀‖² − Unit·measure
//
// a positive form in these, with no negative coefficient on a value of h, then the
// measure is at most Bound/Unit. The inequalities say all that can be said of the
// points, so the least such bound is the worst case (performance estimation: Drori
// and Teboulle; Taylor, Hendrickx and Glineur), and the dual solution attains it.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

// MaxGradients is the largest number of gradients that the steps of a horizon may take.
// The exact statement of their inequalities grows as its fourth power.
const MaxGradients = 64

// HorizonOptions say what is asked of a horizon. The zero value asks for the gap with exact gradients.
type HorizonOptions struct {
	Delta   float64      // the relative noise: ‖r‖ ≤ δ‖∇f‖
	Measure lure.Measure // the default is the gap
	// Progress, if not nil, is told how far the solve has come.
	Progress func(done, total int)
}

// WorstCase encloses the largest measure from a start with ‖x₀ − x*‖ ≤ 1, and holds
// the run behind Lower, with x* = 0 and f* = 0. The bounds are exact, and the run is rounded.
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
func CheckHorizon(schedule *lure.Schedule, class lure.Class, steps int, options HorizonOptions) error {
	_, err := horizonRun(schedule, class, steps, options)
	return err
}

func horizonRun(schedule *lure.Schedule, class lure.Class, steps int, options HorizonOptions) (lure.Run, error) {
	switch m := options.Measure; {
	case schedule == nil || schedule.Order() == 0:
		return lure.Run{}, errors.New("there is no method to analyse")
	case m != "" && m != lure.Gap && m != lure.Distance && m != lure.GradientNorm:
		return lure.Run{}, fmt.Errorf("unknown measure %.40q: it must be %s, %s or %s", m, lure.Gap, lure.Distance, lure.GradientNorm)
	case steps > MaxGradients:
		return lure.Run{}, fmt.Errorf("%d steps is out of range: a horizon takes at most %d gradients", steps, MaxGradients)
	}
	if err := cmp.Or(class.CheckConvex(), lmi.CheckDelta(options.Delta)); err != nil {
		return lure.Run{}, err
	}
	run, err := schedule.Run(class, steps)
	if len(run.Passes) > MaxGradients {
		return lure.Run{}, fmt.Errorf("%d steps is out of range: they take %d gradients, and a horizon takes at most %d", steps, len(run.Passes), MaxGradients)
	}
	return run, err
}

// Horizon brackets the worst case after the given number of steps, over the class,
// which may have m = 0, over all admissible noise and in any dimension.
//
// Both bounds are checked exactly, for the entries of [lure.Schedule.Run].
func Horizon(ctx context.Context, schedule *lure.Schedule, class lure.Class, steps int, options HorizonOptions) (WorstCase, error) {
	run, err := horizonRun(schedule, class, steps, options)
	if err != nil {
		return WorstCase{}, err
	}
	course, err := lmi.NewCourse(ctx, run, class, options.Delta, options.Measure != lure.Distance)
	if err != nil {
		return WorstCase{}, err
	}
	return newHorizon(course, options).solve(ctx)
}

// solve starts from the worst quadratic, and makes attempts until the bracket is
// closed: the second with less margin, and the later ones with more.
func (h *horizon) solve(ctx context.Context) (WorstCase, error) {
	const closed = 4e-6
	if err := ctx.Err(); err != nil {
		return WorstCase{}, err
	}
	guess := h.guess()
	worst, upper := h.worstQuadratic(guess), math.Inf(1)
	if h.Output.Y.IsZero() {
		upper = 0
	}
	try := guess.attempt(h)
	try.Progress = overRounds(h.options.Progress)
	for _, try.Margin = range []float64{2e-10, 1e-11, 1e-9, 1e-7, 1e-5} {
		if upper <= h.below(worst.measure)*(1+max(closed, 10*try.Margin)) || !guess.inRange || ctx.Err() != nil {
			break
		}
		answer, err := h.program.Solve(ctx, try)
		if err != nil {
			return WorstCase{}, err
		}
		if answer.Proved {
			upper = min(upper, h.above(answer.Upper))
		}
		if answer.Signals != nil && ctx.Err() == nil {
			if repaired := h.repair(answer.Signals, guess); repaired != nil && repaired.measure.Cmp(worst.measure) > 0 {
				worst = repaired
			}
			guess.stretch(h, &try, answer.Signals)
		}
	}
	if err := ctx.Err(); err != nil {
		return WorstCase{}, err
	}
	result := h.rounded(worst)
	result.Lower, result.Upper = h.below(worst.measure), upper
	return result, nil
}

// overRounds turns the progress of an unknown number of solves into one that only
// rises: each solve counts for half of what is left.
func overRounds(report func(done, total int)) func(share float64) {
	const ticks = 1000
	left, last, done := 1.0, 0.0, 0
	return func(share float64) {
		if last > 0.5 && share < last/2 {
			left /= 2
		}
		last = share
		if now := int(ticks * (1 - left*(1-share/2))); now > done && report != nil {
			done = now
			report(done, ticks)
		}
	}
}

// horizon is the LMI of a course. Its measure is the gap, or the square of a norm.
type horizon struct {
	*lmi.Course
	options HorizonOptions
	program *lmi.HorizonProgram
	pairs   lmi.Pairs // of the Points and the minimiser
	noises  []lmi.Variable
	output  int // the reported point among the Points, if its value is measured; or −1
}

func newHorizon(course *lmi.Course, options HorizonOptions) *horizon {
	p := lmi.NewHorizonProgram(course.Signals)
	h := &horizon{Course: course, options: options, program: p, output: -1}
	points := make([]lmi.Step, len(course.Points))
	for i, point := range course.Points {
		points[i] = lmi.Step{Y: point.Y, P: point.P}
	}
	values, pairs := p.SubtractSteps(p.Main, "horizon", []lmi.Class{lmi.Smooth(course.M, course.M.Add(course.Spread))}, points)
	h.pairs = pairs[0][0]
	for i, stage := range course.Stages {
		if stage.E != nil {
			h.noises = append(h.noises, p.Multiplier(fmt.Sprint("the multiplier of noise ", i)))
			stage.SubtractNoiseBound(p.Main, h.noises[len(h.noises)-1])
		}
	}
	switch end := course.Output; options.Measure {
	case lure.Distance:
		p.Main.AddProduct(p.Unit, lmi.Fixed(-1), end.Y, end.Y)
	case lure.GradientNorm:
		p.Main.AddProduct(p.Unit, lmi.Fixed(-1), end.Gradient, end.Gradient)
	default:
		p.Main.AddProduct(p.Unit, lmi.Weight{Value: course.M.Shift(-1).Neg()}, end.Y, end.Y)
		if h.output = course.Index(end.Y); h.output >= 0 {
			values[h.output].Add(p.Unit, lmi.Weight{Value: course.Spread.Neg()})
		}
	}
	return h
}

// above returns the user's measure for the LMI's, rounded up.
func (h *horizon) above(x exact.Number) float64 {
	return h.convert(x, exact.Number.FloatAbove, exact.Number.RootAbove)
}

// below returns the user's measure for the LMI's, rounded down.
func (h *horizon) below(x exact.Number) float64 {
	return min(h.convert(x, exact.Number.FloatBelow, exact.Number.RootBelow), math.MaxFloat64)
}

func (h *horizon) convert(x exact.Number, round, root func(exact.Number) float64) float64 {
	switch h.options.Measure {
	case lure.Distance:
		return root(x)
	case lure.GradientNorm:
		return root(x.Shift(2 * h.Exponent))
	}
	return round(x.Shift(h.Exponent))
}
