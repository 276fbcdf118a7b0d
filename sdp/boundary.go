package sdp

import (
	"math"

	"github.com/lureopt/lureopt/internal/dense"
)

// stepTolerance is the relative accuracy of the distance to the boundary.
const stepTolerance = 1e-3

// leastRatio returns the least of bound < 0 and the eigenvalues of Λ⁻¹ds and Λ⁻¹dz.
// The boundary of the cone is a step of −1/leastRatio away. If ds + dz = −Λ, as
// in the predictor, one decomposition serves both.
func (c *cone) leastRatio(bound float64, ds, dz []float64, predictor bool) float64 {
	for i, l := range c.rows.lambda {
		bound = min(bound, min(ds[c.rows.start+i], dz[c.rows.start+i])/l)
	}
	for k := range c.blocks {
		switch b := &c.blocks[k]; {
		case !predictor:
			bound = c.blockRatio(b, dz, c.blockRatio(b, ds, bound))
		case b.order >= dense.Large: // the predictor is never taken, so an estimate will do
			least, largest := c.eigen.Extremes(b.order, c.ratio(b, ds), true, 1, 4*stepTolerance)
			bound = min(bound, least, -largest-1)
		default:
			bound = c.eigen.Least(-1, c.blockRatio(b, ds, bound)+1, stepTolerance) - 1
		}
	}
	return bound
}

// blockRatio returns the least of bound and the eigenvalues of Λ⁻¹v in one block. For
// a large block it makes an estimate, and keeps that if a Cholesky factor bears it out.
func (c *cone) blockRatio(b *blockCone, v []float64, bound float64) float64 {
	m := c.ratio(b, v)
	if b.order >= dense.Large {
		least, _ := c.eigen.Extremes(b.order, m, false, -bound, stepTolerance)
		// Lanczos's estimate lies above the eigenvalue. A second, wider margin is cheaper than the full reduction.
		for _, margin := range [...]float64{2 * stepTolerance, 20 * stepTolerance} {
			guess := min(bound, least*(1+margin))
			for i := range b.order {
				m.Row(i)[i] -= guess
			}
			if c.factor(b.order, m) {
				return guess
			}
			m = c.ratio(b, v)
		}
	}
	c.eigen.Reduce(b.order, m)
	return c.eigen.Least(1, bound, stepTolerance)
}

// ratio returns Λ^(−1/2)·v·Λ^(−1/2) in a scratch matrix.
func (c *cone) ratio(b *blockCone, v []float64) dense.Matrix {
	m := c.scratch(0, b)
	v = b.part(v)
	for i, r := range b.root {
		row, off := m.Row(i), r/math.Sqrt2
		*(*[dense.Lanes]float64)(row[len(row)-dense.Lanes:]) = [dense.Lanes]float64{}
		if b.order >= dense.Large {
			for j, x := range v[:i] {
				row[j] = x * off * b.root[j]
			}
		} else {
			for j, x := range v[:i] {
				x *= off * b.root[j]
				row[j], m.Data[j*m.Stride+i] = x, x
			}
		}
		row[i], v = v[i]*r*r, v[i+1:]
	}
	if b.order >= dense.Large {
		dense.Mirror(b.order, m)
	}
	return m
}
