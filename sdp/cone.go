package sdp

import (
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
)

// cone holds the slack S and the dual Z of all blocks and rows, in the product
// form of their Nesterov–Todd scaling: a matrix G and a diagonal Λ with
//
//	GSGᵀ = Λ = G⁻ᵀZG⁻¹.
//
// Near the optimum S and Z have eigenvalues of size 1 and of size μ, and their
// entries lose the small ones. All of Λ is of size √μ, so that steps, which are
// taken from Λ, lose nothing.
//
// A scaled vector has the packed triangle of each block, with entries off the
// diagonal multiplied by √2 so that dot products are traces, and then the rows.
type cone struct {
	blocks []blockCone
	rows   rowCone
	size   int       // length of a scaled vector
	degree int       // sum of the orders, a row counting 1
	state  []float64 // every G and Λ
	work   [3][]float64
	eigen  dense.Eigen
	floor  []float64 // zeros
	pivots []float64
}

type blockCone struct {
	order  int
	start  int // place in a scaled vector
	g      dense.Matrix
	lambda []float64
	root   []float64 // Λ^(−1/2)

	balance     []float64 // the diagonal that equilibrates the block, from both sides
	badlyScaled bool      // whether it is other than I
}

// rowCone is the diagonal case, with g in place of G².
type rowCone struct {
	start     int
	g, lambda []float64
}

func (c *cone) allocate(p *Problem, a *arena) {
	numbers, largest := 2*len(p.rows), 0
	for i := range p.blocks {
		n := p.blocks[i].order
		numbers, largest = numbers+(n+1)*dense.Pad(n), max(largest, n)
	}
	c.state = a.vector(numbers)
	c.blocks, c.size, c.degree = resize(c.blocks, len(p.blocks)), 0, len(p.rows)
	free := c.state
	for i := range p.blocks {
		n := p.blocks[i].order
		w := dense.Pad(n)
		c.blocks[i] = blockCone{
			order: n, start: c.size, g: dense.Matrix{Data: free[:n*w], Stride: w}, lambda: free[n*w:][:n],
			root: a.vector(n), balance: a.vector(n),
		}
		setOnes(c.blocks[i].balance)
		free, c.size, c.degree = free[(n+1)*w:], c.size+triangle(n), c.degree+n
	}
	c.rows = rowCone{c.size, free[:len(p.rows)], free[len(p.rows):]}
	c.size += len(p.rows)
	w := dense.Pad(largest)
	for i := range c.work {
		c.work[i] = a.vector(w * w)
	}
	c.eigen, c.floor, c.pivots = dense.NewEigen(w, a.vector(dense.EigenSpace(w))), a.vector(w), a.vector(w)
}

// scratch returns work matrix i, shaped for b.
func (c *cone) scratch(i int, b *blockCone) dense.Matrix {
	return dense.Matrix{Data: c.work[i], Stride: b.g.Stride}
}

// mul multiplies matrices of order n.
func (c *cone) mul(mode dense.Mode, n int, alpha float64, a, b, product dense.Matrix) {
	if n < dense.Large {
		dense.Mul(mode, n, b.Stride, n, alpha, a, b, product)
	} else {
		dense.Product(c.eigen.Interrupt, mode, n, b.Stride, n, alpha, a, b, product)
	}
}

// part returns the block's part of a scaled vector.
func (b *blockCone) part(v []float64) []float64 { return v[b.start:][:triangle(b.order)] }

// unpack sets m to α times the block's part of the scaled vector v.
func (b *blockCone) unpack(m dense.Matrix, alpha float64, v []float64) {
	v = b.part(v)
	off := alpha / math.Sqrt2
	for i := range b.order {
		row := m.Row(i)
		*(*[dense.Lanes]float64)(row[len(row)-dense.Lanes:]) = [dense.Lanes]float64{}
		if b.order >= dense.Large {
			dense.Scale(row, off, v[:i])
		} else {
			for j, x := range v[:i] {
				row[j], m.Data[j*m.Stride+i] = off*x, off*x
			}
		}
		row[i], v = alpha*v[i], v[i+1:]
	}
	if b.order >= dense.Large {
		dense.Mirror(b.order, m)
	}
}

// unpackHalf sets m to the lower triangular L for which L + Lᵀ is the block's part of v.
func (b *blockCone) unpackHalf(m dense.Matrix, v []float64) {
	v = b.part(v)
	for i := range b.order {
		row := m.Row(i)
		dense.Scale(row, 1/math.Sqrt2, v[:i])
		clear(row[i:])
		row[i], v = v[i]/2, v[i+1:]
	}
}

// isDiagonal reports whether the block's part of the scaled vector v is a diagonal
// matrix, and if so has copied the diagonal.
func (b *blockCone) isDiagonal(diagonal, v []float64) bool {
	v = b.part(v)
	for i := range diagonal {
		if slices.ContainsFunc(v[:i], func(x float64) bool { return x != 0 }) {
			return false
		}
		diagonal[i], v = v[i], v[i+1:]
	}
	return true
}

// pack sets the block's part of the scaled vector v to the lower triangle of m.
func (b *blockCone) pack(v []float64, m dense.Matrix) {
	v = b.part(v)
	for i := range b.order {
		row := m.Row(i)
		dense.Scale(v, math.Sqrt2, row[:i])
		v[i], v = row[i], v[i+1:]
	}
}

// point sets v to Λ, the scaled S and the scaled Z alike.
func (c *cone) point(v []float64) {
	for k := range c.blocks {
		b := &c.blocks[k]
		for i, l := range b.lambda {
			v[b.start+packed(i, i)] = l
			b.root[i] = 1 / math.Sqrt(l)
		}
	}
	copy(v[c.rows.start:], c.rows.lambda)
}

// target sets d to the value of ds + dz that the corrector aims at: the solution
// of Λ∘d = μI − Λ² − ds∘dz, where ∘ is the symmetrized product and ds + dz = −Λ.
func (c *cone) target(d []float64, mu float64, ds, dz []float64) {
	for k := range c.blocks {
		b := &c.blocks[k]
		s, z, product := c.scratch(0, b), c.scratch(1, b), c.scratch(2, b)
		b.unpack(z, 1, dz)
		out := b.part(d)
		if b.order >= dense.Large { // ds∘dz = −dz² − Λ∘dz, and a square is half the work
			c.mul(dense.Lower, b.order, 1, z, z, product)
			for i, l := range b.lambda {
				square, step := product.Row(i)[:i+1], z.Row(i)[:i+1]
				for j, other := range b.lambda[:i] {
					out[j] = math.Sqrt2 * (2*square[j]/(l+other) + step[j])
				}
				out[i], out = (mu+square[i])/l+step[i]-l, out[i+1:]
			}
			continue
		}
		b.unpack(s, 1, ds)
		c.mul(dense.Set, b.order, 1, s, z, product)
		for i, l := range b.lambda {
			row := product.Row(i)
			for j, other := range b.lambda[:i] {
				out[j] = -math.Sqrt2 * (row[j] + product.Data[j*product.Stride+i]) / (l + other)
			}
			out[i], out = (mu-row[i])/l-l, out[i+1:]
		}
	}
	for i, l := range c.rows.lambda {
		at := c.rows.start + i
		d[at] = (mu-ds[at]*dz[at])/l - l
	}
}

// move steps to Λ + α·ds and Λ + α·dz, and scales anew. It fails, and leaves
// the cone spoilt, if rounding has put either outside.
func (c *cone) move(alpha float64, ds, dz []float64) bool {
	for i, l := range c.rows.lambda {
		s, z := l+alpha*ds[c.rows.start+i], l+alpha*dz[c.rows.start+i]
		if !(s > 0 && z > 0) {
			return false
		}
		c.rows.lambda[i] = math.Sqrt(s * z)
		c.rows.g[i] *= c.rows.lambda[i] / s
	}
	for k := range c.blocks {
		if !c.moveBlock(&c.blocks[k], alpha, ds, dz) {
			return false
		}
	}
	return true
}

// moveBlock factors the new scaled Z as RᵀR and diagonalizes RSRᵀ = QΛ²Qᵀ, which
// is well conditioned near the central path. The new G is Λ^(−1/2)·QᵀRG.
func (c *cone) moveBlock(b *blockCone, alpha float64, ds, dz []float64) bool {
	n, w := b.order, b.g.Stride
	r, s, t := c.scratch(0, b), c.scratch(1, b), c.scratch(2, b)
	b.unpack(r, alpha, dz)
	b.unpack(s, alpha, ds)
	for i, l := range b.lambda {
		r.Data[i*w+i] += l
		s.Data[i*w+i] += l
	}
	if !c.factor(n, r) {
		return false
	}
	for i := dense.Lanes; i < n; i++ {
		clear(r.Row(i)[:i&^(dense.Lanes-1)])
	}
	c.mul(dense.Triangular, n, 1, r, s, t)
	dense.TransposeTo(s, n, n, t)
	c.mul(dense.Triangular|dense.Lower, n, 1, r, s, t)
	c.mul(dense.Triangular, n, 1, r, b.g, s)
	// What is left off the diagonal changes S by that share of itself, and Z not at all.
	// The next step removes it with the primal residual.
	negligible := 0x1p-52
	if n >= dense.Large {
		negligible = 1e-4
	}
	squares := c.eigen.Diagonalize(n, t, s, negligible)
	for i, square := range squares {
		if !(square > 0) {
			return false
		}
		b.lambda[i] = math.Sqrt(square)
		dense.Scale(b.g.Row(i), 1/math.Sqrt(b.lambda[i]), s.Row(i))
	}
	return squares != nil
}

// factor replaces the upper triangle of m, of order n, by its Cholesky factor, and
// reports whether m was positive definite.
func (c *cone) factor(n int, m dense.Matrix) bool {
	clear(m.Data[n*m.Stride : m.Stride*m.Stride])
	factor := dense.Cholesky{N: n, R: m, Inverse: c.pivots}
	for first := 0; first < n; first += dense.Panel {
		if factor.Factor(first, c.floor) > 0 || c.eigen.Interrupted(n) {
			return false
		}
	}
	return true
}

// dual sets z to w·Z = w·GᵀΛG.
func (c *cone) dual(z dense.Matrix, w float64, b *blockCone) {
	t := c.scratch(0, b)
	for i, l := range b.lambda {
		dense.Scale(t.Row(i), l, b.g.Row(i))
	}
	c.mul(dense.Transpose, b.order, w, b.g, t, z)
}
