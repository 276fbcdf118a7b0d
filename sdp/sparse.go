package sdp

import (
	"context"

	"github.com/lureopt/lureopt/internal/dense"
)

// sparseBlock holds a block's coefficients as lists of entries, and never forms its
// rows of A. An entry (i, j) stands for tᵢtⱼᵀ + tⱼtᵢᵀ, where the tᵢ are the rows of a
// frame T: the unit vectors, and after them the factors of the coefficients of low rank.
//
// With W = TGᵀGTᵀ its share of the Schur matrix is tr(FᵢWFⱼW), which it assembles as
// Fujisawa, Kojima and Nakata do (Math. Programming 79, 1997): the fullest coefficient
// first, each by the cheaper of two formulas.
type sparseBlock struct {
	coefficientList
	index      int
	cone       *blockCone
	work       *partWorkspace
	constant   int          // the column of the constant term
	nearlyFull bool         // whether a dense product beats going through the entries
	frame      dense.Matrix // the rows of T after the unit vectors
	scaled     dense.Matrix // TGᵀ
	half       dense.Matrix // scratch of the same shape
	columns    dense.Matrix // GTᵀ
	w          dense.Matrix // the shared rows of W, then a band of the others
	rowPlace   []int        // scratch for congruence, zero between calls
	columnOf   []int32      // each coefficient
	rowsUsed   []int32
	expanded   expandedBlock
}

const (
	// scalarCost is the time of an operation on a sparse entry, in multiplications
	// of the dense kernels.
	scalarCost = 16
	// bandRows is how many rows of W are held for the factors that few coefficients use.
	bandRows = 8 * maxOwnFactors
)

// plan reports whether an iteration is cheaper with the block held sparse. If so it
// has listed the coefficients, and returns how many numbers the block will hold.
func (s *sparseBlock) plan(p *Problem, columns int) (numbers float64, cheaper bool) {
	b := &p.blocks[s.index]
	n, m := float64(b.order), float64(columns)
	entries, factors := float64(len(b.entries)+len(b.values)), 0.0
	listed := len(b.products) > 0 || b.order >= factoredOrder && len(b.values) == 0
	if listed { // which may show a low rank
		s.list(p, b)
		entries, factors = float64(len(s.entries)), float64(s.size-s.order)
	}
	// The multiplications of one iteration. Dense, each coefficient is scaled and then meets every other.
	// Sparse, a few products of order n are followed by the cheaper of two ways to the Schur complement:
	// entry by entry, or through a matrix for each coefficient. That count is the rougher, so it must win by half.
	asDense := m*n*n*(1.5*n+m/4) + scalarCost*m*n*n
	asSparse := 24*n*n*n + scalarCost*(10*n*n+min(entries*entries, entries*m/2+min(entries, m*n)*n*n/scalarCost))
	if 2*asSparse+factors*n*(factors/2+10*n) >= asDense {
		return 0, false
	}
	if !listed {
		s.list(p, b)
	}
	return float64(4*dense.Pad(s.order)+s.shared+bandRows) * float64(dense.Pad(s.size)), true
}

func (s *sparseBlock) load(p *Problem, w *partWorkspace, store *arena) {
	n := s.order
	s.cone, s.work, s.constant = &w.cone.blocks[s.index], w, p.variables
	s.frame, s.scaled, s.half = store.matrix(s.size-n, n), store.matrix(s.size, n), store.matrix(s.size, n)
	s.columns, s.w = s.cone.g, store.matrix(s.shared+min(bandRows, s.size-s.shared), s.size)
	if s.size > n {
		s.columns = store.matrix(n, s.size)
	}
	s.rowPlace, s.rowsUsed = zeroed(s.rowPlace, s.size), resize(s.rowsUsed, s.size)
	for i, factor := range s.frameRows {
		copy(s.frame.Row(i), s.factor(factor))
	}
	plain := 0
	s.columnOf = s.columnOf[:0]
	for _, c := range s.coefficients {
		s.columnOf = append(s.columnOf, int32(c.column))
		size := 0.0
		for _, e := range c.entries {
			size = max(size, s.entrySize(e, s.cone.balance))
			if int(e.i) < n {
				plain++
			}
		}
		w.addLink(s.index, c.column, size)
	}
	s.nearlyFull = 8*plain > n*n // the entries fill a quarter of a triangle
}

func (s *sparseBlock) rescale(ctx context.Context) {
	n := s.order
	dense.TransposeTo(s.scaled, n, n, s.cone.g)
	if s.size > n {
		dense.Product(ctx, dense.Set, s.size-n, s.scaled.Stride, n, 1, s.frame, s.scaled, s.scaled.From(n, 0))
		dense.TransposeTo(s.columns, s.size, n, s.scaled)
	}
}

func (s *sparseBlock) scratch(i int) dense.Matrix { return s.work.cone.scratch(i, s.cone) }

func (s *sparseBlock) mul(mode dense.Mode, m, k int, a, b, c dense.Matrix) {
	dense.Product(s.work.cone.eigen.Interrupt, mode, m, c.Stride, k, 1, a, b, c)
}

func (s *sparseBlock) apply(v, u []float64) {
	n, sum := s.order, s.scratch(0)
	clear(s.half.Data)
	if s.nearlyFull {
		clear(sum.Data[:n*sum.Stride])
	}
	for at := range s.coefficients {
		c := &s.coefficients[at]
		for k := 0; k < len(c.entries) && u[c.column] != 0; k++ {
			i, j, x := int(c.entries[k].i), int(c.entries[k].j), u[c.column]*c.entries[k].weight
			switch {
			case i < n && s.nearlyFull:
				sum.Data[i*sum.Stride+j] += x
				sum.Data[j*sum.Stride+i] += x
			case i == j:
				dense.AddScaled(s.half.Row(i), 2*x, s.scaled.Row(i))
			default:
				dense.AddScaled(s.half.Row(i), x, s.scaled.Row(j))
				dense.AddScaled(s.half.Row(j), x, s.scaled.Row(i))
			}
		}
	}
	if s.nearlyFull {
		s.mul(dense.Add, n, n, sum, s.scaled, s.half)
	}
	s.mul(dense.Transpose|dense.Lower, n, s.size, s.scaled, s.half, sum)
	s.cone.pack(v, sum)
}

func (s *sparseBlock) addAdjoint(u, v []float64) {
	n, z, halved := s.order, s.scratch(0), false
	if diagonal := s.work.cone.pivots[:n]; s.cone.isDiagonal(diagonal, v) {
		for i := range s.size {
			out := s.half.Row(i)[:n]
			for j, x := range s.scaled.Row(i)[:n] {
				out[j] = x * diagonal[j]
			}
		}
	} else if halved = !s.nearlyFull && n >= dense.Large; halved { // V = L + Lᵀ, and L is half the work
		s.cone.unpackHalf(z, v)
		clear(s.half.Data)
		s.mul(dense.Add|dense.LowerRight, s.size, n, s.scaled, z, s.half)
	} else {
		s.cone.unpack(z, 1, v)
		s.mul(dense.Set, s.size, n, s.scaled, z, s.half)
	}
	if s.nearlyFull {
		s.mul(dense.Lower, n, n, s.half, s.cone.g, z)
	}
	for _, c := range s.coefficients {
		sum := 0.0
		for _, e := range c.entries {
			var x float64
			i, j := int(e.i), int(e.j)
			if i < n && s.nearlyFull {
				x = z.Data[i*z.Stride+j]
			} else {
				x = dense.LongDot(s.half.Row(i), s.scaled.Row(j))
				if halved && i == j {
					x *= 2
				} else if halved {
					x += dense.LongDot(s.half.Row(j), s.scaled.Row(i))
				}
			}
			sum += e.weight * x
		}
		u[c.column] += 2 * sum
	}
}

// congruence returns a scratch matrix with tᵀFt in its lower triangle, for the first
// columns of t, which has a row for each of the frame. Its cost grows with the number
// of rows of F that are not zero.
func (s *sparseBlock) congruence(c coefficient, t dense.Matrix) dense.Matrix {
	left, right, out := s.scratch(0), s.scratch(1), s.scratch(2)
	used, mode := s.rowsUsed[:0], dense.Transpose|dense.Lower
	flush := func() {
		for _, i := range used {
			s.rowPlace[i] = 0
		}
		s.mul(mode, s.order, len(used), left, right, out)
		used, mode = used[:0], mode|dense.Add
	}
	add := func(i, j int32, w float64) {
		if s.rowPlace[i] == 0 {
			if len(used) == s.order {
				flush()
			}
			copy(left.Row(len(used)), t.Row(int(i)))
			clear(right.Row(len(used)))
			used = append(used, i)
			s.rowPlace[i] = len(used)
		}
		dense.AddScaled(right.Row(s.rowPlace[i]-1), w, t.Row(int(j))[:out.Stride])
	}
	for _, e := range c.entries {
		add(e.i, e.j, e.weight)
		add(e.j, e.i, e.weight)
	}
	flush()
	return out
}

func (s *sparseBlock) addSchur(ctx context.Context, m dense.Matrix) {
	n, shared := s.order, s.shared
	dense.Product(ctx, dense.Lower, shared, dense.Pad(shared), n, 1, s.scaled, s.columns, s.w)
	dense.Mirror(shared, s.w)
	if s.size > shared {
		first := shared &^ (dense.Lanes - 1)
		dense.Product(ctx, dense.Set, shared, s.w.Stride-first, n, 1, s.scaled, s.columns.From(0, first), s.w.From(0, first))
	}
	band := s.size // the first row of the band, which moves down as the coefficients go by
	row := func(i int32) []float64 {
		if int(i) < shared {
			return s.w.Row(int(i))
		}
		return s.w.Row(shared + int(i) - band)
	}
	sums, coefficients, entries := s.work.vector, s.coefficients, s.entries
	if last := len(coefficients) - 1; last >= 0 && coefficients[last].column == s.constant {
		coefficients, entries = coefficients[:last], entries[:len(entries)-len(coefficients[last].entries)]
	}
	for k := 0; k < len(coefficients) && ctx.Err() == nil; k++ {
		c, others := &coefficients[k], s.columnOf[k:len(coefficients)]
		if c.ownStart < band && c.ownStart < c.ownEnd {
			band = max(shared, c.ownEnd-bandRows)
			dense.Product(ctx, dense.Set, c.ownEnd-band, dense.Pad(c.ownEnd), n, 1, s.scaled.From(band, 0), s.columns, s.w.From(shared, 0))
		}
		clear(sums[:len(others)])
		size := float64(len(c.entries))
		if !c.factored && scalarCost*(2*size-1)*float64(len(entries)) > (min(2*size, float64(n))/2+2)*float64(n*n) {
			addTraces(sums, s.congruence(*c, s.w), entries, k)
		} else {
			for _, e := range c.entries {
				addPairs(sums, 2*e.weight, row(e.i), row(e.j), entries, k)
			}
		}
		out := m.Row(c.column)
		for l, sum := range sums[:len(others)] {
			if column := int(others[l]); column >= c.column {
				out[column] += sum
			} else {
				m.Data[column*m.Stride+c.column] += sum
			}
		}
		entries = entries[len(c.entries):]
	}
}

// addTraces adds tr(Fm) to the sum of each coefficient F, from the first on. They have no
// factors, and m is symmetric and given by its lower triangle.
func addTraces(sums []float64, m dense.Matrix, entries []entry, first int) {
	sum, owner := 0.0, Variable(first)
	for i := range entries {
		f := &entries[i]
		if f.variable != owner {
			sums[int(owner)-first] += 2 * sum
			sum, owner = 0, f.variable
		}
		sum += f.weight * m.Data[int(f.i)*m.Stride+int(f.j)]
	}
	sums[int(owner)-first] += 2 * sum
}

// addPairs adds to the sum of each coefficient, from the first on, what its entries give
// with one that has these rows of W.
func addPairs(sums []float64, weight float64, wi, wj []float64, entries []entry, first int) {
	wj = wj[:len(wi)]
	sum, owner := 0.0, Variable(first)
	for i := range entries {
		f := &entries[i]
		if f.variable != owner {
			sums[int(owner)-first] += weight * sum
			sum, owner = 0, f.variable
		}
		sum += f.weight * (wi[f.i]*wj[f.j] + wi[f.j]*wj[f.i])
	}
	sums[int(owner)-first] += weight * sum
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
				local.pack(e.batch.Row(i), s.congruence(s.coefficients[k], s.scaled))
			} else {
				clear(e.batch.Row(i))
			}
		}
		dense.TransposeTo(e.scaled.From(0, first), len(columns), size, e.batch)
	}
}
