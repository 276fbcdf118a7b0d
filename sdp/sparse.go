package sdp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
)

// sparseBlock holds a block's coefficients as lists of entries, and never forms
// its rows of A. With W = GᵀG its share of the Schur matrix is tr(FᵢWFⱼW), which
// it assembles as Fujisawa, Kojima and Nakata do (Math. Programming 79, 1997):
// the fullest coefficient first, each by the cheaper of two formulas.
type sparseBlock struct {
	index        int
	cone         *blockCone
	work         *partWorkspace
	entries      []entry // a diagonal entry is halved: Fᵢ = E + Eᵀ
	coefficients []coefficient
	crowded      bool
	transposed   dense.Matrix // Gᵀ
	w            dense.Matrix
	rowPlace     []int // scratch for congruence, zero between calls
	expanded     expandedBlock
	rowsUsed     []int32
}

type coefficient struct {
	column  int
	entries []entry
}

// scalarCost is the time of an operation on a sparse entry, in multiplications
// of the dense kernels.
const scalarCost = 16

// preferSparse estimates whether an iteration is cheaper with b held sparse.
func preferSparse(b *blockData, columns int) bool {
	n, m := float64(b.order), float64(columns)
	entries := float64(len(b.entries) + len(b.values))
	asDense := m*n*n*(1.5*n+m/4) + scalarCost*m*n*n
	asSparse := 24*n*n*n + scalarCost*(10*n*n+min(entries*entries, entries*m/2+min(entries, m*n)*n*n/scalarCost))
	return 2*asSparse < asDense
}

// mergeTerms sorts terms by variable, and leaves one or none of each.
func mergeTerms(terms []term) []term {
	slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(a.variable, b.variable) })
	merged := terms[:0]
	for _, t := range terms {
		if last := len(merged) - 1; last >= 0 && merged[last].variable == t.variable {
			addTo(&merged[last].weight, t.weight)
		} else {
			merged = append(merged, t)
		}
	}
	return slices.DeleteFunc(merged, func(t term) bool { return t.weight == 0 })
}

// mergeEntries is mergeTerms for entries, in order of variable, column and row.
func mergeEntries(entries []entry) []entry {
	order := func(a, b entry) int {
		return cmp.Or(int(a.variable-b.variable), int(a.j-b.j), int(a.i-b.i))
	}
	slices.SortStableFunc(entries, order)
	merged := entries[:0]
	for _, e := range entries {
		if last := len(merged) - 1; last >= 0 && order(merged[last], e) == 0 {
			addTo(&merged[last].weight, e.weight)
		} else {
			merged = append(merged, e)
		}
	}
	return slices.DeleteFunc(merged, func(e entry) bool { return e.weight == 0 })
}

func (s *sparseBlock) load(p *Problem, w *partWorkspace, store *arena) {
	b := &p.blocks[s.index]
	s.cone, s.work = &w.cone.blocks[s.index], w
	s.transposed, s.w = store.matrix(b.order, b.order), store.matrix(b.order, b.order)
	s.rowPlace, s.rowsUsed = zeroed(s.rowPlace, b.order), resize(s.rowsUsed, b.order)
	s.entries, s.coefficients = mergeEntries(b.appendEntries(s.entries[:0])), s.coefficients[:0]
	s.crowded = s.isCrowded()
	for rest := s.entries; len(rest) > 0; {
		count, size := 0, 0.0
		for ; count < len(rest) && rest[count].variable == rest[0].variable; count++ {
			e := &rest[count]
			if size = max(size, math.Abs(e.weight)*s.cone.balance[e.i]*s.cone.balance[e.j]); e.i == e.j {
				e.weight /= 2
			}
		}
		column := p.column(rest[0].variable)
		w.addLink(s.index, column, size)
		s.coefficients, rest = append(s.coefficients, coefficient{column, rest[:count]}), rest[count:]
	}
	slices.SortStableFunc(s.coefficients, func(a, b coefficient) int { return len(b.entries) - len(a.entries) })
}

func (s *sparseBlock) rescale(context.Context) {
	dense.TransposeTo(s.transposed, s.cone.order, s.cone.order, s.cone.g)
}

func (s *sparseBlock) scratch(i int) dense.Matrix { return s.work.cone.scratch(i, s.cone) }

func (s *sparseBlock) interrupted() bool { return s.work.cone.eigen.Interrupted(s.cone.order) }

// mulLower sets at least the lower triangle of c to aᵀb, where a and b have k rows.
func (s *sparseBlock) mulLower(k int, a, b, c dense.Matrix) {
	const strip = 6 * dense.Lanes
	for j := 0; j < c.Stride && !s.interrupted(); j += strip {
		dense.Mul(dense.Transpose, s.cone.order-j, min(strip, c.Stride-j), k, 1, a.From(0, j), b.From(0, j), c.From(j, j))
	}
}

func (s *sparseBlock) apply(v, u []float64) {
	if s.interrupted() {
		return
	}
	n, sum, half := s.cone.order, s.scratch(0), s.scratch(1)
	clear(sum.Data[:n*sum.Stride])
	for _, c := range s.coefficients {
		for _, e := range c.entries {
			x := u[c.column] * e.weight
			sum.Data[int(e.i)*sum.Stride+int(e.j)] += x
			sum.Data[int(e.j)*sum.Stride+int(e.i)] += x
		}
	}
	if s.crowded {
		s.work.cone.mul(dense.Set, n, 1, sum, s.transposed, half)
	} else {
		clear(half.Data[:n*half.Stride])
		for i := 0; i < n && !s.interrupted(); i++ {
			for j, x := range sum.Row(i)[:n] {
				if x != 0 {
					dense.AddScaled(half.Row(i), x, s.transposed.Row(j))
				}
			}
		}
	}
	s.mulLower(n, s.transposed, half, sum)
	s.cone.pack(v, sum)
}

// isCrowded reports whether the coefficients together fill so much of the block
// that a dense product beats skipping the zeros.
func (s *sparseBlock) isCrowded() bool {
	n, filled := s.cone.order, 0
	marks := s.scratch(0).Data[:triangle(n)]
	clear(marks)
	for _, e := range s.entries {
		if at := packed(int(e.i), int(e.j)); marks[at] == 0 {
			marks[at] = 1
			filled++
		}
	}
	return scalarCost*filled > 2*triangle(n)
}

func (s *sparseBlock) addAdjoint(u, v []float64) {
	if s.interrupted() {
		return
	}
	n, z, half := s.cone.order, s.scratch(0), s.scratch(1)
	s.cone.unpack(z, 1, v)
	s.work.cone.mul(dense.Set, n, 1, z, s.cone.g, half)
	s.mulLower(n, s.cone.g, half, z)
	for _, c := range s.coefficients {
		u[c.column] += c.dot(z)
	}
}

// dot returns tr(Fm), from the lower triangle of the symmetric m.
func (c coefficient) dot(m dense.Matrix) float64 {
	sum := 0.0
	for _, e := range c.entries {
		sum += e.weight * m.Data[int(e.i)*m.Stride+int(e.j)]
	}
	return 2 * sum
}

// congruence returns a scratch matrix with tᵀFt in its lower triangle. Its cost
// grows with the number of rows of F that are not zero.
func (s *sparseBlock) congruence(c coefficient, t dense.Matrix) dense.Matrix {
	left, right, out := s.scratch(0), s.scratch(1), s.scratch(2)
	used := s.rowsUsed[:0]
	add := func(i, j int32, w float64) {
		if s.rowPlace[i] == 0 {
			copy(left.Row(len(used)), t.Row(int(i)))
			clear(right.Row(len(used)))
			used = append(used, i)
			s.rowPlace[i] = len(used)
		}
		dense.AddScaled(right.Row(s.rowPlace[i]-1), w, t.Row(int(j)))
	}
	for _, e := range c.entries {
		add(e.i, e.j, e.weight)
		add(e.j, e.i, e.weight)
	}
	for _, i := range used {
		s.rowPlace[i] = 0
	}
	s.mulLower(len(used), left, right, out)
	return out
}

func (s *sparseBlock) addSchur(ctx context.Context, m dense.Matrix) {
	n := s.cone.order
	s.work.cone.mul(dense.Transpose, n, 1, s.cone.g, s.cone.g, s.w)
	add := func(a, b coefficient, x float64) {
		m.Data[min(a.column, b.column)*m.Stride+max(a.column, b.column)] += x
	}
	remaining := len(s.entries)
	for k, c := range s.coefficients {
		if ctx.Err() != nil {
			return
		}
		size := float64(len(c.entries))
		if 2*scalarCost*(size-0.5)*float64(remaining) > (min(2*size, float64(n))/2+2)*float64(n*n) {
			product := s.congruence(c, s.w)
			for _, other := range s.coefficients[k:] {
				add(c, other, other.dot(product))
			}
		} else {
			for _, e := range c.entries {
				wi, wj := s.w.Row(int(e.i)), s.w.Row(int(e.j))
				for _, other := range s.coefficients[k:] {
					sum := 0.0
					for _, f := range other.entries {
						sum += f.weight * (wi[f.i]*wj[f.j] + wi[f.j]*wj[f.i])
					}
					add(c, other, 2*e.weight*sum)
				}
			}
		}
		remaining -= len(c.entries)
	}
}

// expandedBlock is a sparseBlock with its rows of A made explicit.
type expandedBlock struct {
	panel
	source *sparseBlock
	batch  dense.Matrix // a few columns, as rows
}

func (e *expandedBlock) rescale(ctx context.Context) {
	s, size := e.source, triangle(e.cone.order)
	s.rescale(ctx)
	for k, c := range s.coefficients {
		e.work.place[c.column] = k
	}
	rows, local := len(e.batch.Data)/e.batch.Stride, blockCone{order: e.cone.order}
	for first := 0; first < len(e.columns) && ctx.Err() == nil; first += rows {
		columns := e.columns[first:min(first+rows, len(e.columns))]
		for i, column := range columns {
			if k := e.work.place[column]; k < len(s.coefficients) && s.coefficients[k].column == column {
				local.pack(e.batch.Row(i), s.congruence(s.coefficients[k], s.transposed))
			} else {
				clear(e.batch.Row(i))
			}
		}
		dense.TransposeTo(e.scaled.From(0, first), len(columns), size, e.batch)
	}
}
