package exchange

import (
	"context"
	"math"
)

// Goal says how well the margin at one rate is to be known: either its sign, which takes a Floor
// above 0 or a Ceiling below, or only an estimate, which takes far fewer rounds.
type Goal struct {
	// Unit is the change of the margin across the bracket that is wanted.
	Unit       float64
	AlwaysSign bool // seek the sign of a margin of any size
	NoSum      bool // never seek that of a positive one
}

// Sizes of a margin, in a goal's units.
const (
	// A larger margin is so far from the root that its rate will be no end of the bracket.
	nearRoot = 3
	// The sign of a smaller one takes too many rounds, and those of a sum cost most.
	roomForSum, roomForMultiplier = 0.3, 0.1
)

// NearRoot reports whether a margin is small enough for its rate to be an end of the bracket.
func (g Goal) NearRoot(margin float64) bool { return math.Abs(margin) < nearRoot*g.Unit }

func (g Goal) wantsSign(margin float64) bool {
	if g.NoSum && margin > 0 {
		return false
	}
	hasRoom := margin > roomForSum*g.Unit || margin < -roomForMultiplier*g.Unit
	return g.AlwaysSign || g.NearRoot(margin) && hasRoom
}

// tolerance returns by how much an inequality must be broken, or a peak exceed the margin, to be added.
// Less could change neither the margin's sign nor, by much, the root, or is rounding.
func (g Goal) tolerance(margin float64) float64 {
	const shareOfMargin, partsOfUnit, rounding = 0.2, 30, 1e-14
	return max(shareOfMargin*math.Abs(margin), g.Unit/partsOfUnit, rounding)
}

// Outcome is how [Exchange.Settle] has ended.
type Outcome int

// The outcomes. After any but Failed, Floor and Ceiling hold.
const (
	Failed  Outcome = iota // the program was not solved, or the context has ended
	Stopped                // the goal is met, or the work is spent
	Stuck                  // a sign is wanted and not shown, and there is nothing to add
)

// Settle improves the program at the present rate, until the goal is met or Work exceeds the budget.
func (e *Exchange) Settle(ctx context.Context, g Goal, budget int64) Outcome {
	const maxRounds = 400 // ends a cycle of adding and dropping
	previous := math.Inf(1)
	for round := 0; ctx.Err() == nil && e.solveProgram(); round++ {
		wantsSign := g.wantsSign(e.Margin)
		grown := e.grow(g.tolerance(e.Margin), wantsSign)
		switch {
		case !grown && wantsSign && !e.signShown():
			return Stuck
		case !grown, wantsSign && e.signShown(), !wantsSign && e.steady(g, previous), round == maxRounds, e.Work > budget:
			return Stopped
		}
		previous = e.Margin
	}
	return Failed
}

// grow sets Floor and Ceiling, and reports whether it has added a spiral or an inequality.
func (e *Exchange) grow(tolerance float64, wantsSign bool) bool {
	rows, columns := len(e.rows), len(e.columns)
	e.addPeaks(tolerance)
	e.Floor = math.Inf(-1)
	// A negative margin has lags enough for a multiplier. A positive one needs all lags
	// checked, but only once more spirals would not double it.
	if !wantsSign || e.Margin > 0 {
		e.addBrokenInequalities(tolerance, wantsSign && e.Ceiling-e.Margin < math.Abs(e.Margin))
	}
	return len(e.rows) > rows || len(e.columns) > columns
}

// signShown reports whether Floor or Ceiling shows the margin's sign, with a part of it to spare for the exact check.
func (e *Exchange) signShown() bool {
	const parts = 20
	spare := math.Abs(e.Margin) / parts
	return e.Floor > spare || e.Ceiling < -spare
}

// steady reports whether the margin is good enough for a Newton step: neither more spirals nor
// the last round move it by much more than the tolerance, or than a part of the unit.
func (e *Exchange) steady(g Goal, previous float64) bool {
	const partsOfUnit = 8
	accuracy := max(g.tolerance(e.Margin), g.Unit/partsOfUnit)
	return e.Ceiling-e.Margin < 2*accuracy && math.Abs(e.Margin-previous) < accuracy/2
}
