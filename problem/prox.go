package problem

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// maxProxCondition is the largest condition ratio of a prox that is found by iteration.
const maxProxCondition = 1e7

// proxOf returns the prox of f, which is in closed form where f has a known eigenbasis.
func (p *Problem) proxOf(f evaluator) func(dst, v []float64, step float64) error {
	if a, ok := f.(*affineEvaluator); ok {
		return a.resolvent
	}
	if q, ok := f.(*quadraticEvaluator); ok {
		if h, ok := q.hessian.(resolvable); ok {
			return func(dst, v []float64, step float64) error { // (I + step·H)(y − centre) = v − centre − step·slope
				floats.SubTo(dst, v, q.centre)
				if q.slope != nil {
					floats.AddScaled(dst, -step, q.slope)
				}
				h.resolve(dst, step, q.work)
				floats.Add(dst, q.centre)
				return nil
			}
		}
	}
	return p.iteratedProx(f)
}

// A resolvable Hessian H replaces e by (I + step·H)⁻¹e, given its own scratch space.
type resolvable interface {
	resolve(e []float64, step float64, work []float64)
}

func (d diagonal) resolve(e []float64, step float64, _ []float64) {
	for i, curvature := range d {
		e[i] /= 1 + step*curvature
	}
}

func (d *dense) resolve(e []float64, step float64, work []float64) {
	along, outside := work[d.dim():], 1/(1+step*d.floor)
	d.vectors.multiply(along, e)
	for j, excess := range d.excess {
		along[j] *= 1/(1+step*(d.floor+excess)) - outside
	}
	floats.Scale(outside, e)
	d.vectors.addTransposed(e, along)
}

// iteratedProx minimises step·f(y) + ‖y − v‖²/2 by the fast gradient method, from the last
// result, until a step is a rounding error or the method's rate shows that it must be.
func (p *Problem) iteratedProx(f evaluator) func(dst, v []float64, step float64) error {
	var last, ahead, g []float64
	return func(dst, v []float64, step float64) error {
		m, L := 1+step*p.class.M, 1+step*p.class.L
		if L > maxProxCondition*m {
			return fmt.Errorf("a prox of step %g is out of range for this f: (1 + step·L)/(1 + step·m) must be at most %g", step, maxProxCondition)
		}
		if last == nil {
			last, ahead, g = p.Start(), p.Start(), p.Start()
		}
		root, size := math.Sqrt(L/m), norm(v)/L
		momentum := (root - 1) / (root + 1)
		copy(ahead, last)
		for range int(-3 * math.Log(epsilon) * root) {
			f.gradient(g, ahead)
			move := 0.0
			for i, y := range ahead {
				change := (step*g[i] + y - v[i]) / L
				move += change * change
				last[i], ahead[i] = y-change, y-change+momentum*(y-change-last[i])
			}
			if !(math.Sqrt(move) > 4*epsilon*(size+norm(last))) {
				break
			}
		}
		copy(dst, last)
		return nil
	}
}
