package dense

import (
	"context"
	"math"
)

// reduceLower is reduce for a Large matrix, whose time goes into reading it. So it
// works on the lower triangle, and in one pass applies a reflection and multiplies by
// the next. It leaves in row i the vector x of that row's reflection, I − xxᵀ.
func (e *Eigen) reduceLower(n int, a Matrix) {
	w := Pad(n)
	clear(a.Data[n*a.Stride : w*a.Stride])
	for i := range n { // the tiles on the diagonal are kept in full
		for j := i + 1; j < Pad(i+1); j++ {
			a.Data[i*a.Stride+j] = a.Data[j*a.Stride+i]
		}
	}
	clear(e.work[:3*w])
	v, p, y := e.work[:w], e.work[w:2*w], e.work[2*w:3*w] // a − vpᵀ − pvᵀ is due
	for i := n - 1; i >= 0 && !e.Interrupted(n); i-- {
		x := a.Row(i)[:w]
		AddScaled(x, -v[i], p[:i+1])
		AddScaled(x, -p[i], v[:i+1])
		e.diagonal[i], v[i], p[i] = x[i], 0, 0
		clear(x[i:])
		if i == 0 {
			break
		}
		last, rest := x[i-1], LongDot(x[:i-1], x)
		e.off[i-1] = last
		if rest < negligibleSquare {
			clear(x[:i])
		} else {
			norm := math.Copysign(math.Sqrt(rest+last*last), last)
			e.off[i-1], x[i-1] = -norm, last+norm
			Scale(x, 1/math.Sqrt(norm*(norm+last)), x[:i])
		}
		update(Pad(i), a, v, p, x, y)
		AddScaled(y, -LongDot(x[:i], y)/2, x[:i])
		clear(y[i:Pad(i)])
		copy(v, x[:i])
		p, y = y, p
	}
}

// update subtracts vpᵀ + pvᵀ from the symmetric a, and then sets y to ax. The order n
// is a multiple of Lanes, and a is held up to the end of each diagonal tile.
func update(n int, a Matrix, v, p, x, y []float64) {
	if vectorized {
		_, _, _, _, _ = a.Data[(n-1)*a.Stride+n-1], v[n-1], p[n-1], x[n-1], y[n-1]
		updateVector(n, &a.Data[0], a.Stride, &v[0], &p[0], &x[0], &y[0])
		return
	}
	for i := range n {
		row := a.Row(i)[:Pad(i+1)]
		for j := range row {
			row[j] -= v[i]*p[j] + p[i]*v[j]
		}
		AddScaled(y, x[i], row[:len(row)-Lanes])
		y[i] = Dot(row, x)
	}
}

// largeEigen applies the reflections and rotations that diagonalize a Large matrix to
// the rows of another. It cuts that into strips of columns, each of which fits in the
// cache of one core, and applies many to one strip before it turns to the next.
type largeEigen struct {
	space     []float64
	n, count  int // the order, and the number of strips
	strips    []float64
	rotations []float64 // cosine and sine, of the sweeps that are due
	sweeps    [sweepBatch]struct{ first, last int }
	due       int
}

const (
	eigenStrip   = 6 * Lanes
	reflectBatch = 24
	sweepBatch   = 32
)

func largeSpace(n int) int {
	if n < Large {
		return 0
	}
	return (n+reflectBatch)*(n+eigenStrip) + 2*sweepBatch*n
}

// strip returns the rows of strip k, which are followed by reflectBatch of scratch.
func (l *largeEigen) strip(k int) Matrix {
	size := (l.n + reflectBatch) * eigenStrip
	return Matrix{l.strips[k*size:][:size], eigenStrip}
}

// reflect takes in g, and applies the reflections that reduceLower left in a.
func (l *largeEigen) reflect(ctx context.Context, n int, a, g Matrix) {
	l.n, l.count, l.due = n, (n+eigenStrip-1)/eigenStrip, 0
	l.rotations, l.strips = l.space[:0:2*sweepBatch*n], l.space[2*sweepBatch*n:]
	// Row i has the products of reflection i with those before it in its batch.
	products := Matrix{l.space, reflectBatch}
	for i := range n {
		if end := min(i-i%reflectBatch+reflectBatch, n); i+1 < end {
			MulVec(products.Row(i)[:end-i-1], a.From(i+1, 0), a.Row(i)[:Pad(i)])
		}
	}
	Each(ctx, l.count, float64(n)*float64(n)*float64(n), func(k int) {
		strip := l.strip(k)
		sums := strip.From(n, 0)
		for i := range n {
			clear(strip.Row(i)[copy(strip.Row(i), g.Row(i)[k*eigenStrip:n]):])
		}
		for first := (n - 1) / reflectBatch * reflectBatch; first >= 0; first -= reflectBatch {
			end := min(first+reflectBatch, n)
			Mul(Set, end-first, eigenStrip, end-1, 1, a.From(first, 0), strip, sums)
			for i := end - 2; i >= first; i-- {
				Mul(Add, 1, eigenStrip, end-i-1, -1, products.From(i, 0), sums.From(i+1-first, 0), sums.From(i-first, 0))
			}
			Mul(Add|Transpose, end-1, eigenStrip, end-first, -1, a.From(first, 0), sums, strip)
		}
	})
}

// endSweep notes that the latest rotations went up from row last to row first.
func (l *largeEigen) endSweep(ctx context.Context, first, last int) {
	l.sweeps[l.due].first, l.sweeps[l.due].last = first, last
	if l.due++; l.due == sweepBatch {
		l.rotate(ctx)
	}
}

// rotate applies the sweeps that are due.
func (l *largeEigen) rotate(ctx context.Context) {
	Each(ctx, l.count, 2*float64(len(l.rotations))*float64(l.n), func(k int) {
		strip, rest := l.strip(k), l.rotations
		for _, s := range l.sweeps[:l.due] {
			if vectorized {
				sweepVector(s.last-s.first, &rest[0], &strip.Row(s.last)[0])
				rest = rest[2*(s.last-s.first):]
				continue
			}
			for i := s.last; i > s.first; i, rest = i-1, rest[2:] {
				rotate(strip.Row(i-1), strip.Row(i), rest[0], rest[1])
			}
		}
	})
	l.rotations, l.due = l.rotations[:0], 0
}

// finish gives g back.
func (l *largeEigen) finish(ctx context.Context, g Matrix) {
	l.rotate(ctx)
	for k := range l.count {
		for i := range l.n {
			copy(g.Row(i)[k*eigenStrip:l.n], l.strip(k).Row(i))
		}
	}
}

// lanczosSteps is the most that Extremes takes.
const lanczosSteps = 40

// Extremes estimates the least and the largest eigenvalue of the Large symmetric a of
// order n, stored in full, by Lanczos's iteration. It stops once a few steps have moved
// neither of those wanted by tolerance·max(|it|, floor). The estimates lie inside the
// spectrum, and nothing bounds their error.
func (e *Eigen) Extremes(n int, a Matrix, both bool, floor, tolerance float64) (least, largest float64) {
	const (
		between   = 4    // steps from one estimate to the next
		breakdown = 1e-8 // a smaller β means that the Krylov space is invariant
	)
	w := Pad(n)
	clear(e.work[:3*w])
	before, q, next := e.work[:w], e.work[w:2*w], e.work[2*w:3*w]
	for i := range n { // any vector will do that shares no symmetry with a
		_, fraction := math.Modf(float64((i+1)*(i+1)) * math.Phi)
		q[i] = fraction - 0.5
	}
	Scale(q, 1/math.Sqrt(LongDot(q, q)), q)
	least, largest = math.Inf(1), math.Inf(-1)
	for k, beta := 1, 0.0; ; k++ {
		MulVec(next[:n], a, q)
		AddScaled(next, -beta, before)
		alpha := LongDot(q, next)
		AddScaled(next, -alpha, q)
		beta = math.Sqrt(LongDot(next, next))
		e.diagonal, e.off = e.diagonal[:k], e.off[:k]
		e.diagonal[k-1], e.off[k-1] = alpha, 0
		if spent := k == lanczosSteps || !(beta > breakdown*floor); spent || k%between == 0 {
			low, high := e.Least(1, math.Inf(1), tolerance/8), largest
			settled := least-low <= tolerance*max(math.Abs(low), floor)
			if both {
				high = -e.Least(-1, math.Inf(1), tolerance/8)
				settled = settled && high-largest <= tolerance*max(math.Abs(high), floor)
			}
			least, largest = low, high
			if spent || settled {
				return least, largest
			}
		}
		e.off[k-1] = beta
		Scale(next, 1/beta, next)
		before, q, next = q, next, before
	}
}
