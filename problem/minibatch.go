package problem

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/limit"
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
		return fmt.Errorf("minibatches need least squares or logistic regression on data, which this is not: %s", p.name)
	}
	g.ZeroMean, g.Variance = true, p.samples().secondMoment(p.set)/float64(n.Size)
	return limit.Between("minibatch size %v", n.Size, 1, MaxBatch)
}

// secondMoment bounds the mean of ‖∇loss‖² over the rows, on the whole set. The
// slope of a convex loss is steepest at the least or the greatest prediction. Those
// are taken on a ball round the set for sparse data that is too large to write out.
func (s *samples) secondMoment(set Set) float64 {
	x, dim, squaredShift := s.sparse, s.x.columns, 0.0
	if x != nil {
		dim, squaredShift = x.columns, floats.Dot(x.shift, x.shift)
	}
	row, opposite, radius := make([]float64, dim), make([]float64, dim), math.Inf(1)
	if set != nil {
		radius = set.Farthest(row)
	}
	total := 0.0
	for i, label := range s.y {
		var square float64 // ‖x_i‖²
		if x == nil {
			row = s.x.row(i)
			square = floats.Dot(row, row)
		} else {
			square = x.squaredNorm(i, squaredShift)
		}
		least, greatest := -radius*math.Sqrt(square), radius*math.Sqrt(square)
		if set != nil && (x == nil || fitsDense(x.rows, dim)) {
			if x != nil {
				x.row(row, i)
			}
			least, greatest = -set.Support(floats.ScaleTo(opposite, -1, row)), set.Support(row)
		}
		if square > 0 {
			steepest := max(-s.slope(least, label), s.slope(greatest, label))
			total += steepest * steepest * square
		}
	}
	return total / float64(len(s.y))
}

func (n Minibatch) query(o *Oracle, dst, w []float64, _ int) {
	s := o.problem.samples()
	floats.ScaleTo(dst, s.ridge, w)
	if x := s.sparse; x != nil {
		offset, centring := x.offset(w), 0.0
		for range n.Size {
			i := o.rng.IntN(len(s.y))
			centring += x.addRow(dst, s.slope(x.dot(i, w, offset), s.y[i])/float64(n.Size), i)
		}
		floats.AddScaled(dst, centring, x.shift)
		return
	}
	for range n.Size {
		i := o.rng.IntN(len(s.y))
		row := s.x.row(i)
		floats.AddScaled(dst, s.slope(floats.Dot(row, w), s.y[i])/float64(n.Size), row)
	}
}
