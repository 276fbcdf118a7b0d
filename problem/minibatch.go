package problem

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// MaxBatch is the largest size of a [Minibatch].
const MaxBatch = 10_000_000

// Minibatch is the gradient of a regression problem on Size rows, drawn with replacement.
type Minibatch struct {
	Size int
}

func (n Minibatch) String() string { return fmt.Sprintf("minibatches of %d", n.Size) }

func (n Minibatch) guarantee(p *Problem, g *Guarantee) error {
	if p.samples() == nil {
		return fmt.Errorf("minibatches need least squares or logistic regression on data, which this is not: %v", p)
	}
	if n.Size < 1 || n.Size > MaxBatch {
		return fmt.Errorf("minibatch size %d is out of range: it must lie between 1 and %d", n.Size, MaxBatch)
	}
	g.ZeroMean, g.Variance = true, p.samples().secondMoment(p.set)/float64(n.Size)
	return nil
}

// secondMoment bounds the mean of ‖∇loss‖² over the rows, on the whole set. The
// slope of a convex loss is steepest at the least or the greatest prediction.
func (s *samples) secondMoment(set Set) float64 {
	total, opposite := 0.0, make([]float64, s.x.columns)
	for i, label := range s.y {
		row := s.x.row(i)
		least, greatest := math.Inf(-1), math.Inf(1)
		if set != nil {
			least, greatest = -set.Support(floats.ScaleTo(opposite, -1, row)), set.Support(row)
		}
		if square := floats.Dot(row, row); square > 0 {
			steepest := max(-s.slope(least, label), s.slope(greatest, label))
			total += steepest * steepest * square
		}
	}
	return total / float64(len(s.y))
}

func (n Minibatch) query(o *Oracle, dst, w []float64, _ int) {
	s := o.problem.samples()
	floats.ScaleTo(dst, s.ridge, w)
	for range n.Size {
		i := o.rng.IntN(len(s.y))
		row := s.x.row(i)
		floats.AddScaled(dst, s.slope(floats.Dot(row, w), s.y[i])/float64(n.Size), row)
	}
}
