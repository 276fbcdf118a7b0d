package problem

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// MaxBatch is the largest size of a [Minibatch].
const MaxBatch = 10_000_000

// samples are the data of f(w) = mean loss(⟨x_i, w⟩, y_i) + ridge·‖w‖²/2.
type samples struct {
	x     *mat.Dense // the x_i, by rows
	y     []float64
	ridge float64
	// slope is the derivative of the loss in its first argument.
	slope func(prediction, label float64) float64
}

// samples returns the data of a regression problem, and otherwise nil.
func (p *Problem) samples() *samples {
	if q := p.quadratic(); q != nil {
		return q.samples
	}
	return nil
}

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
	g.ZeroMean = true
	return nil
}

func (n Minibatch) query(o *Oracle, dst, w []float64, _ int) {
	s := o.problem.samples()
	floats.ScaleTo(dst, s.ridge, w)
	for range n.Size {
		i := o.rng.IntN(len(s.y))
		row := s.x.RawRowView(i)
		floats.AddScaled(dst, s.slope(floats.Dot(row, w), s.y[i])/float64(n.Size), row)
	}
}
