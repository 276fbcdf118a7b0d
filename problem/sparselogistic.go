package problem

// The infimum of a logistic loss on sparse data, by the argument of newton.go: rows may be
// left out, with no change to the infimum, if a direction raises their margins and moves no
// other. Here that is tried early, since rows whose curvature vanishes make conjugate
// gradients slow.

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// clearMargin is the margin from which a row may be one that a hyperplane separates.
	clearMargin = 3
	// A direction separates rows if it raises their margins separationRatio times as much
	// as it moves any other.
	separationRatio = 1e6
	// divergentDecrement, as a share of f, is where a step that is still long shows that
	// margins tend to infinity. It is well above the rounding error, which would hide them.
	divergentDecrement = 1e-12
)

// separation is Newton's method on the rows that have not been shown to be separable.
type separation struct {
	*newtonCG
	leftOut   []bool
	separated int
	diverging bool    // margins tend to infinity, though no direction was found
	nextTrial float64 // the decrement, as a share of f, at which to look for one
}

// iterateLogistic is [Logistic] on sparse data with the given number of columns.
func iterateLogistic(ctx context.Context, s *samples, columns int) (*Problem, error) {
	x, gram := s.sparse, newGramProduct(s.sparse)
	ends, err := lanczos(ctx, x, gram, false)
	if err != nil {
		return nil, err
	}
	n := &separation{leftOut: make([]bool, x.rows), nextTrial: 0.03}
	n.newtonCG = newNewtonCG(x, gram, s.ridge, ends.greatest, func(i int, margin float64) (float64, float64, float64) {
		if n.leftOut[i] {
			return 0, 0, 0
		}
		p := errorProbability(margin)
		return logLoss(margin), -p, p * errorProbability(-margin)
	})
	var afterStep func() error
	if s.ridge == 0 {
		afterStep = func() error { return n.inspect(ctx) }
	}
	if err := n.minimize(ctx, func(progress float64) float64 { return min(0.1, math.Sqrt(progress)) }, afterStep); err != nil {
		return nil, err
	}
	fit := logisticFit{value: n.value, excess: min(n.excess(), n.value), separated: n.separated}
	if n.separated == 0 && !n.diverging {
		fit.w = x.widened(n.w, columns)
	}
	x.widen(columns)
	return newLogistic(s, columns, ends.greatest, fit), nil
}

// inspect leaves out the rows that can be shown to be separable.
func (n *separation) inspect(ctx context.Context) error {
	change := make([]float64, n.x.rows)
	n.x.multiply(change, n.step)
	leastMargin, longest := math.Inf(1), 0.0
	for i, margin := range n.predictions {
		if !n.leftOut[i] {
			leastMargin, longest = min(leastMargin, margin), max(longest, math.Abs(change[i]))
		}
	}
	switch share := n.decrement / n.value; {
	case leastMargin > 1: // w itself raises them all
		n.leaveOut(n.predictions, 1)
	case longest > shortStep && share <= n.nextTrial:
		n.diverging, n.nextTrial = n.diverging || share <= divergentDecrement, max(share/10, divergentDecrement)
		return n.separate(ctx)
	}
	return nil
}

// separate tries the part of w that moves no small margin as a direction. A row that it
// lowers is then held fixed too.
func (n *separation) separate(ctx context.Context) error {
	const rounds = 4
	fixed, rises := make([]float64, n.x.rows), make([]float64, n.x.rows)
	for i, margin := range n.predictions {
		if !n.leftOut[i] && margin < clearMargin {
			fixed[i] = 1
		}
	}
	direction, product, inSpan := slices.Clone(n.w), make([]float64, len(n.w)), make([]float64, len(n.w))
	for range rounds {
		clear(product)
		n.gram(product, direction, fixed)
		if err := n.solve(ctx, inSpan, product, fixed, 16*epsilon*n.greatest*norm(n.w)); err != nil {
			return err
		}
		floats.Sub(direction, inSpan)
		n.x.multiply(rises, direction)
		rounding, lowered := epsilon*norm(n.w), false
		for i, rise := range rises {
			rounding = max(rounding, fixed[i]*math.Abs(rise))
		}
		for i, rise := range rises {
			if !n.leftOut[i] && rise < -10*rounding {
				fixed[i], lowered = 1, true
			}
		}
		if !lowered {
			n.leaveOut(rises, 10*rounding*separationRatio)
			break
		}
	}
	return nil
}

// leaveOut leaves out the rows whose margins a direction raises by more than the least rise.
func (n *separation) leaveOut(rises []float64, least float64) {
	for i, rise := range rises {
		if rise > least && !n.leftOut[i] {
			n.leftOut[i] = true
			n.separated++
		}
	}
	n.evaluate()
}
