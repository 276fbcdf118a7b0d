package lmi

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// Course is a run of a time-varying method from x₀, which is signal 0.
//
// The state is kept as its displacement from the start: it begins at 0, and
// y = x₀ + Cξ. That is the schedule itself if the schedule does not depend on the
// origin. If rounding has left it dependent, this form still is not, so x* can be
// put at the origin without loss.
//
// f is divided by 2^Exponent, which brings L near 1 and changes no point.
type Course struct {
	Signals   int
	Stages    []Step // one for each gradient taken
	Output    Step   // the reported point; it has a gradient only if that was asked for
	Points    []Step // the distinct points that have a gradient, the minimiser aside
	M, Spread exact.Number
	Exponent  int
}

// NewCourse unrolls the stages.
func NewCourse(ctx context.Context, run lure.Run, class lure.Class, delta float64, outputGradient bool) (*Course, error) {
	if err := cmp.Or(class.CheckConvex(), CheckDelta(delta)); err != nil {
		return nil, err
	}
	if len(run.Passes) == 0 {
		return nil, errors.New("there is no step to analyse")
	}
	c := &Course{Signals: 1}
	_, c.Exponent = math.Frexp(class.L)
	c.M = exact.Float(class.M).Shift(-c.Exponent)
	c.Spread = exact.Float(class.L).Shift(-c.Exponent).Sub(c.M)

	smooth := Smooth(c.M, c.M.Add(c.Spread))
	state := append(make([]Form, len(run.Start.A)-1), Signal(0))
	for _, pass := range run.Passes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		state = StageOf(pass).Apply(state, func(_ int, y Form) Form {
			step := c.visit(smooth, y)
			if delta > 0 && step.P != nil {
				step.E = c.signal()
			}
			c.Stages = append(c.Stages, step)
			return step.Gradient.PlusTimes(exact.Float(delta), step.E).Times(exact.One().Shift(c.Exponent))
		})
	}
	c.Output.Y = Combine(exact.FromRats(run.Output.A[0]), state)
	if outputGradient {
		c.Output = c.visit(smooth, c.Output.Y)
	}
	return c, nil
}

func (c *Course) signal() Form {
	c.Signals++
	return Signal(c.Signals - 1)
}

// visit returns the point y with its gradient, which is a new signal unless the run has been there before.
func (c *Course) visit(class Class, y Form) Step {
	if y.IsZero() {
		return Step{}
	}
	if i := c.Index(y); i >= 0 {
		return c.Points[i]
	}
	c.Points = append(c.Points, class.Call(y, exact.Number{}, c.signal()))
	return c.Points[len(c.Points)-1]
}

// Index returns the place of y among the Points, or −1.
func (c *Course) Index(y Form) int {
	return slices.IndexFunc(c.Points, func(point Step) bool { return point.Y.Minus(y).IsZero() })
}

// OnQuadratic returns the signals of the run from x₀ = 1 with p = slope·y and e = noise·∇f.
// Each is passed through round as soon as it is known.
func (c *Course) OnQuadratic(slope, noise float64, round func(exact.Number) exact.Number) []exact.Number {
	signals := []exact.Number{exact.One()}
	for _, step := range append(c.Stages[:len(c.Stages):len(c.Stages)], c.Output) {
		if len(step.P) > len(signals) {
			signals = append(signals, round(exact.Float(slope).Mul(step.Y.Dot(signals))))
		}
		if step.E != nil {
			signals = append(signals, round(exact.Float(noise).Mul(step.Gradient.Dot(signals))))
		}
	}
	return signals
}
