package dense

import (
	"context"
	"math"
)

// Eigen finds eigenvalues of symmetric matrices, through a tridiagonal form.
type Eigen struct {
	// Interrupt, if set, can cut the work on a large matrix short. The result is
	// then meaningless.
	Interrupt context.Context

	diagonal []float64
	off      []float64 // off[i] joins i and i+1
	work     []float64
	large    largeEigen
}

// EigenSpace is the storage that an Eigen needs for orders up to n.
func EigenSpace(n int) int { return 5*Pad(n) + largeSpace(n) }

// NewEigen returns an Eigen for orders up to n that works in space, of length EigenSpace(n).
func NewEigen(n int, space []float64) Eigen {
	w := Pad(n)
	return Eigen{diagonal: space[:w:w], off: space[w : 2*w : 2*w], work: space[2*w : 5*w], large: largeEigen{space: space[5*w:]}}
}

// Interrupted reports whether to drop the work on a matrix of order n. That on a
// small one is over too soon to be worth asking.
func (e *Eigen) Interrupted(n int) bool {
	const quickOrder = 128
	return n >= quickOrder && e.Interrupt != nil && e.Interrupt.Err() != nil
}

// negligibleSquare is the squared length below which a row needs no reflection: one would divide by a number near underflow.
const negligibleSquare = 1e-290

// maxSweeps is LAPACK's allowance of QL sweeps for each eigenvalue, which usually takes two.
const maxSweeps = 30

// Reduce takes the matrix a of order n, stored in full with room for Pad(n) rows,
// and destroys it.
func (e *Eigen) Reduce(n int, a Matrix) { e.reduce(n, a, Matrix{}) }

// reduce applies Householder reflections from the last row up, to a on both
// sides and to g, if there is one, on the left.
func (e *Eigen) reduce(n int, a, g Matrix) {
	e.diagonal, e.off = e.diagonal[:n], e.off[:n]
	e.off[n-1] = 0
	if n >= Large {
		e.reduceLower(n, a)
		return
	}
	for i := n - 1; i > 0; i-- {
		row := a.Data[i*a.Stride:][:i+1]
		e.diagonal[i], e.off[i-1] = row[i], row[i-1]
		rest := Dot(row[:i-1], row)
		if rest < negligibleSquare {
			continue
		}
		last := row[i-1]
		norm := math.Copysign(math.Sqrt(rest+last*last), last)
		e.off[i-1] = -norm
		beta := 1 / (norm * (norm + last))

		// The reflection I − βvvᵀ takes a to a − vpᵀ − pvᵀ. The rows v, p, v lie
		// one after another, so that this is one product.
		w := Pad(i)
		v, p, again := e.work[:w], e.work[w:2*w], e.work[2*w:3*w]
		for j := range v {
			x := 0.0
			if j < i {
				x = row[j]
			}
			v[j], again[j] = x, x
		}
		v[i-1], again[i-1] = last+norm, last+norm
		Mul(Set, 1, w, i, beta, Vector(v), a, Vector(p))
		half := beta / 2 * Dot(v[:i], p)
		for j, x := range v[:i] {
			p[j] -= half * x
		}
		clear(p[i:])
		Mul(Add|Transpose, i, w, 2, -1, Matrix{e.work, w}, Matrix{e.work[w:], w}, a)
		if g.Data != nil {
			sum := Vector(e.work[w:][:Pad(n)])
			Mul(Set, 1, Pad(n), i, beta, Vector(v), g, sum)
			Mul(Add|Transpose, i, Pad(n), 1, -1, Vector(v), sum, g)
		}
	}
	e.diagonal[0] = a.Data[0]
}

// Least returns the least eigenvalue of sign·a, for the a last reduced, or
// ceiling if that is less. It errs low, by about tolerance·|result|.
//
// Laguerre's iteration on the characteristic polynomial rises to that
// eigenvalue from Gershgorin's bound, and never passes it.
func (e *Eigen) Least(sign, ceiling, tolerance float64) float64 {
	d, off := e.diagonal, e.off[:len(e.diagonal)]
	x, before := math.Inf(1), 0.0
	for i, v := range d {
		after := math.Abs(off[i])
		x, before = min(x, sign*v-before-after), after
	}
	n := float64(len(d))
	for range 1000 { // a cluster of k eigenvalues takes about √k steps a digit
		if !(x < ceiling) {
			break
		}
		// The pivots q of a − xI give s1 = Σ 1/(λ−x) and s2 = Σ 1/(λ−x)², from
		// u = −q′/q and w = −q″/q.
		var s1, s2, u, w, ratio float64
		for i, v := range d {
			q := sign*v - x - ratio
			if !(q > 0) {
				return x
			}
			inverse := 1 / q
			u, w = (1+ratio*u)*inverse, ratio*(w+2*u*u)*inverse
			s1, s2 = s1+u, s2+u*u+w
			ratio = off[i] * off[i] * inverse
		}
		step := n / (s1 + math.Sqrt(max(0, (n-1)*(n*s2-s1*s1))))
		if !(step > 0) {
			return x
		}
		// The eigenvalue is at most s1/s2 above the old x.
		if x += step; s1-step*s2 <= tolerance*math.Abs(x)*s2 {
			break
		}
	}
	return min(x, ceiling)
}

// Diagonalize finds a = Q·diag(values)·Qᵀ, for the positive definite a of order
// n, and replaces the n×n matrix g by Qᵀg. It destroys a, and returns nil if the
// implicit QL iteration does not converge. The values last until the next call.
//
// Q is orthogonal to rounding error. What is left off the diagonal is at most the
// share negligible of the values beside it. A Large a needs only its lower triangle.
func (e *Eigen) Diagonalize(n int, a, g Matrix, negligible float64) (values []float64) {
	large := n >= Large
	e.reduce(n, a, g)
	if large {
		e.large.reflect(e.Interrupt, n, a, g)
	}
	d, off, width := e.diagonal, e.off, Pad(n)
	for l, sweeps := 0, 0; l < n; {
		m := l
		for m < n-1 && math.Abs(off[m]) > negligible*(math.Abs(d[m])+math.Abs(d[m+1])) {
			m++
		}
		if m == l {
			l++
			continue
		}
		if sweeps++; sweeps > maxSweeps*n || e.Interrupted(n) {
			return nil
		}
		half, square := (d[l+1]-d[l])/2, off[l]*off[l]
		t := d[m] - d[l] + square/(half+math.Copysign(math.Sqrt(half*half+square), half))
		s, c, p := 1.0, 1.0, 0.0
		for i := m - 1; i >= l; i-- {
			f, b := s*off[i], c*off[i]
			square := f*f + t*t
			if square == 0 {
				return nil
			}
			r, inverse := math.Sqrt(square), 1/square
			off[i+1] = r
			s, c = f*inverse*r, t*inverse*r
			t = d[i+1] - p
			r = (d[i]-t)*s + 2*c*b
			p = s * r
			d[i+1] = t + p
			t = c*r - b
			if large {
				e.large.rotations = append(e.large.rotations, c, s)
			} else {
				rotate(g.Data[i*g.Stride:][:width], g.Data[(i+1)*g.Stride:], c, s)
			}
		}
		if large {
			e.large.endSweep(e.Interrupt, l, m)
		}
		d[l] -= p
		off[l], off[m] = t, 0
	}
	if large {
		e.large.finish(e.Interrupt, g)
	}
	return d
}
