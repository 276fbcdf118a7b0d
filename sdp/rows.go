package sdp

import (
	"context"
	"math"

	"github.com/lureopt/lureopt/internal/dense"
)

// rowPart is the problem's rows. In a scaled vector the full ones, which are
// held as a dense matrix, come before the sparse ones.
type rowPart struct {
	cone   *rowCone
	place  []int // where each of the problem's rows lies among the scaled ones
	full   int
	data   dense.Matrix
	scaled dense.Matrix
	terms  []term // of the sparse rows, by ascending column of A
	starts []int  // sparse row i is terms[starts[i]:starts[i+1]]
}

func (r *rowPart) plan(p *Problem) {
	// The dense kernels are quicker once a quarter of a row is filled, and on any short row.
	const filledShare, shortRow = 4, 16
	isFull := func(row []term) bool { return filledShare*len(row) > p.variables || p.variables < shortRow }
	r.place, r.full = resize(r.place, len(p.rows)), 0
	for i, row := range p.rows {
		if isFull(row) {
			r.place[i] = r.full
			r.full++
		}
	}
	next := r.full
	for i, row := range p.rows {
		if !isFull(row) {
			r.place[i] = next
			next++
		}
	}
}

func (r *rowPart) load(p *Problem, w *partWorkspace, store *arena) {
	r.cone = &w.cone.rows
	r.data, r.scaled = store.matrix(r.full, p.variables+1), store.matrix(r.full, p.variables+1)
	r.terms, r.starts = r.terms[:0], append(r.starts[:0], 0)
	for i, row := range p.rows {
		at := r.place[i]
		if at < r.full {
			sum := r.data.Row(at)
			for _, t := range row {
				addTo(&sum[p.column(t.variable)], t.weight)
			}
			for j, x := range sum {
				w.addLink(len(p.blocks)+at, j, math.Abs(x))
			}
			continue
		}
		first := len(r.terms)
		for _, t := range row {
			r.terms = append(r.terms, term{Variable(p.column(t.variable)), t.weight})
		}
		r.terms = r.terms[:first+len(mergeTerms(r.terms[first:]))]
		r.starts = append(r.starts, len(r.terms))
		for _, t := range r.terms[first:] {
			w.addLink(len(p.blocks)+at, int(t.variable), math.Abs(t.weight))
		}
	}
}

// sparseRow returns the terms of the row at place i, from full on.
func (r *rowPart) sparseRow(i int) []term {
	return r.terms[r.starts[i-r.full]:r.starts[i-r.full+1]]
}

func (r *rowPart) rescale(context.Context) {
	for i, g := range r.cone.g[:r.full] {
		dense.Scale(r.scaled.Row(i), g, r.data.Row(i))
	}
}

func (r *rowPart) apply(v, u []float64) {
	v = v[r.cone.start:]
	dense.MulVec(v[:r.full], r.scaled, u)
	for i := r.full; i < len(r.place); i++ {
		sum := 0.0
		for _, t := range r.sparseRow(i) {
			sum += t.weight * u[t.variable]
		}
		v[i] = r.cone.g[i] * sum
	}
}

func (r *rowPart) addAdjoint(u, v []float64) {
	v = v[r.cone.start:]
	dense.Mul(dense.Add, 1, len(u), r.full, 1, dense.Vector(v), r.scaled, dense.Vector(u))
	for i := r.full; i < len(r.place); i++ {
		w := r.cone.g[i] * v[i]
		for _, t := range r.sparseRow(i) {
			u[t.variable] += w * t.weight
		}
	}
}

func (r *rowPart) addSchur(ctx context.Context, m dense.Matrix) {
	addGram(ctx, r.scaled.Stride, r.full, r.scaled, m)
	for i := r.full; i < len(r.place); i++ {
		row, g := r.sparseRow(i), r.cone.g[i]
		for k, s := range row {
			out, w := m.Row(int(s.variable)), g*s.weight*g
			for _, t := range row[k:] {
				out[t.variable] += w * t.weight
			}
		}
	}
}

func (r *rowPart) transposeTo(t dense.Matrix) {
	t = t.From(0, r.cone.start)
	dense.TransposeTo(t, r.full, r.scaled.Stride, r.scaled)
	for i := r.full; i < len(r.place); i++ {
		for _, s := range r.sparseRow(i) {
			t.Data[int(s.variable)*t.Stride+i] = r.cone.g[i] * s.weight
		}
	}
}
