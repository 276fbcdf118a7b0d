package sdp

import (
	"context"
	"math"

	"github.com/lureopt/lureopt/internal/dense"
)

// projector solves the linear system at the heart of an iteration,
//
//	z = b − Au,   Aᵀz = g,
//
// in which A stands for the variables' columns only.
//
// The cheap way is to factor the Schur matrix, AᵀA = RᵀR. But that squares the
// condition of A, which on a degenerate problem is 1/μ, and so fails near
// μ = 1e-8. From there on the projector orthogonalizes: even a poor R makes
// Q = AR⁻¹ well conditioned, and it solves the same system with Q for A. This is
// the shifted Cholesky QR of Fukaya and others (SIAM J. Sci. Comput. 42, 2020),
// nearly as accurate as Householder's and made of matrix products alone.
//
// Where Q is costly, it first tries the factor of a shifted Schur matrix by itself. That
// holds u still in the directions that A barely sees, which often does no harm.
type projector struct {
	a          *operator
	store      *arena
	variables  int
	size       int // of a scaled vector
	first      dense.Cholesky
	second     dense.Cholesky // of QᵀQ
	q, qT      dense.Matrix
	method     method
	shift      float64   // added to the diagonal of AᵀA, in proportion
	costly     bool      // whether Q takes far longer than the Schur matrix
	ranked     bool      // whether dependent is known
	affordable bool      // whether Q may be formed
	dependent  []bool    // the columns that are combinations of earlier ones
	diagonal   []float64 // of AᵀA
	floor      []float64
}

// method is how a projector solves, from the cheapest to the most accurate.
type method int

const (
	bySchur method = iota
	byShiftedSchur
	byQR
)

const (
	// Q is costly if it takes more multiplications than this.
	cheapOrthogonalWork = 1e7
	// Q is formed only if it has at most so many entries, and takes at most so
	// many multiplications.
	maxOrthogonalSize = 1 << 24
	maxOrthogonalWork = 3e10
	// shift is added to the diagonal of AᵀA, in proportion, before orthogonalizing.
	shift = 1e-13
	// Short of that, the shift is the first from leastShift that keeps every pivot.
	leastShift, maxShift = 1e-14, 1e-9
	// negligiblePivot is the share of its diagonal entry below which a pivot is noise.
	negligiblePivot = 1e-14
	// dependentColumn is the sine of the angle to the earlier columns below which a
	// column depends on them.
	dependentColumn = 1e-13
)

func canOrthogonalize(width, size int) bool {
	entries := float64(width) * float64(size)
	return entries <= maxOrthogonalSize && entries*float64(width) <= maxOrthogonalWork
}

func (p *projector) allocate(a *operator, variables, size int, store *arena) {
	*p = projector{
		a: a, store: store, variables: variables, size: size,
		first:      dense.Cholesky{N: variables, R: store.matrix(a.width, a.width), Inverse: store.vector(a.width)},
		affordable: canOrthogonalize(a.width, size),
		costly:     float64(a.width)*float64(a.width)*float64(size) > cheapOrthogonalWork,
		dependent:  zeroed(p.dependent, variables),
		diagonal:   store.vector(variables),
		floor:      store.vector(variables),
	}
}

// factor prepares for the current scaling.
func (p *projector) factor(ctx context.Context) {
	m := p.first.R
	clear(m.Data)
	for _, part := range p.a.parts {
		part.addSchur(ctx, m)
	}
	for i := range p.diagonal {
		p.diagonal[i] = m.Data[i*m.Stride+i]
		m.Data[i*m.Stride+i] *= 1 + p.shift
	}
	switch dropped := p.factorSchur(ctx, &p.first); {
	case p.method == byQR:
		p.orthogonalize(ctx)
	case dropped && p.method == bySchur:
		p.nextMethod(ctx)
	case dropped && p.shift < maxShift && ctx.Err() == nil:
		p.shift *= 10
		p.factor(ctx)
	}
}

// factorSchur factors c, and reports whether it dropped a column that is not known
// to be dependent.
func (p *projector) factorSchur(ctx context.Context, c *dense.Cholesky) (dropped bool) {
	expected := 0
	for i := range p.floor {
		p.floor[i] = negligiblePivot * c.R.Data[i*c.R.Stride+i]
		if p.method == byShiftedSchur { // so that the least shift clears it
			p.floor[i] /= 10
		}
		if p.dependent[i] || p.diagonal[i] == 0 {
			p.floor[i] = math.Inf(1)
			expected++
		}
	}
	for first := 0; first < c.N && (first == 0 || ctx.Err() == nil); first += dense.Panel {
		expected -= c.Factor(first, p.floor)
	}
	return expected < 0
}

// nextMethod turns to the next method, and reports whether there is one.
func (p *projector) nextMethod(ctx context.Context) bool {
	if p.method == bySchur && p.ranked && p.costly {
		p.method, p.shift = byShiftedSchur, leastShift
		p.factor(ctx)
		return true
	}
	if p.method == byQR || !p.affordable {
		return false
	}
	if p.q.Data == nil {
		w := p.a.width
		p.a.expand(ctx, p.store)
		p.q, p.qT = p.store.matrix(p.size, w), p.store.matrix(w, p.size)
		p.second = dense.Cholesky{N: p.variables, R: p.store.matrix(w, w), Inverse: p.store.vector(w)}
	}
	p.method, p.shift = byQR, shift
	p.factor(ctx)
	return true
}

func (p *projector) orthogonalize(ctx context.Context) {
	p.a.transposeTo(p.qT)
	for first := 0; first < p.variables && ctx.Err() == nil; first += dense.Panel {
		p.first.SolveRows(first, p.qT.Stride, p.qT)
	}
	dense.TransposeTo(p.q, p.variables, p.size, p.qT)
	clear(p.second.R.Data)
	addGram(ctx, p.a.width, p.size, p.q, p.second.R)
	p.factorSchur(ctx, &p.second)
}

// markDependent finds, from the first factorization, the columns that depend on
// earlier ones. Their variables stay zero from then on.
func (p *projector) markDependent(ctx context.Context) (found bool) {
	p.ranked = true
	for i, square := range p.diagonal {
		inverse := p.first.Inverse[i]
		if p.method == byQR {
			inverse *= p.second.Inverse[i]
		}
		p.dependent[i] = inverse == 0 || inverse*math.Sqrt(square) > 1/dependentColumn
		found = found || p.dependent[i]
	}
	if found && p.method == byQR {
		p.method, p.shift = bySchur, 0
		p.factor(ctx)
	}
	return found
}

// solve sets u and z. A nil b stands for zero.
func (p *projector) solve(u, z, b, g []float64) {
	dense.Scale(u, -1, g)
	if p.method == byQR {
		p.first.Forward(u)
		if b != nil {
			dense.Mul(dense.Add, 1, len(u), len(b), 1, dense.Vector(b), p.q, dense.Vector(u))
		}
		p.second.Forward(u)
		p.second.Backward(u)
		dense.MulVec(z, p.q, u)
		p.first.Backward(u)
	} else {
		if b != nil {
			p.a.addAdjoint(u, b)
		}
		p.first.Forward(u)
		p.first.Backward(u)
		p.a.apply(z, u)
	}
	if b == nil {
		dense.Scale(z, -1, z)
		return
	}
	for i, x := range b {
		z[i] = x - z[i]
	}
}
