package sdp

import (
	"fmt"
	"math"

	"github.com/lureopt/lureopt/internal/exact"
)

// Feasible reports whether x meets every constraint. It takes each float64 as the
// rational that it denotes and makes no rounding error, so it has no tolerance:
// an optimal point, which lies on the boundary, often fails, and so does a point
// that only rounds to a solution of the equalities. To get a point that passes,
// maximize a margin and then set the margin to 0.
//
// The answer is exact for the coefficients that p holds. AddProduct and
// AddQuadratic round as they form these.
func (p *Problem) Feasible(x []float64) (bool, error) {
	if p.err != nil {
		return false, p.err
	}
	if len(x) != p.variables {
		return false, fmt.Errorf("the point has %d entries, and the problem has %d variables", len(x), p.variables)
	}
	for i, value := range x {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return false, fmt.Errorf("entry %d of the point is %g; it must be finite", i, value)
		}
	}
	point := append(exact.Floats(x), exact.One())
	value := func(t term) exact.Number { return exact.Float(t.weight).Mul(point[p.column(t.variable)]) }
	sign := func(terms []term) int {
		var sum exact.Number
		for _, t := range terms {
			sum = sum.Add(value(t))
		}
		return sum.Sign()
	}
	for _, terms := range p.equalities {
		if sign(terms) != 0 {
			return false, nil
		}
	}
	for _, terms := range p.rows {
		if sign(terms) < 0 {
			return false, nil
		}
	}
	for k := range p.blocks {
		sum := exact.NewMatrix(p.blocks[k].order)
		for _, e := range p.blocks[k].allEntries() {
			if !inRange(e.weight) {
				return false, coefficientError(e.weight)
			}
			sum[e.i][e.j] = sum[e.i][e.j].Add(value(e.term))
			sum[e.j][e.i] = sum[e.i][e.j]
		}
		if !sum.PositiveSemidefinite() {
			return false, nil
		}
	}
	return true, nil
}
