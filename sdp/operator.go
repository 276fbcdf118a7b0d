package sdp

import (
	"context"

	"github.com/lureopt/lureopt/internal/dense"
)

// operator is the scaled constraint matrix A, whose column i is the scaled
// vector of GFᵢGᵀ. The constant term is the column after the variables.
type operator struct {
	width int // padded number of columns
	parts []part

	denseBlocks  []denseBlock
	sparseBlocks []sparseBlock
	rows         rowPart
	workspace    partWorkspace
}

// part is the rows of A that belong to one block, or to the problem's rows.
type part interface {
	// rescale follows a change of G.
	rescale(ctx context.Context)
	// apply sets the part's entries of the scaled vector v to those of Au.
	apply(v, u []float64)
	// addAdjoint adds the part's share of Aᵀv to u.
	addAdjoint(u, v []float64)
	// addSchur adds the part's share of AᵀA to the upper triangle of m.
	addSchur(ctx context.Context, m dense.Matrix)
}

// partWorkspace is scratch space that the parts share.
type partWorkspace struct {
	cone    *cone
	vector  []float64 // as wide as A
	matrix  []float64 // for a dense block
	place   []int     // for each column of A
	entries []entry   // of one product
	links   []link    // the sizes of the coefficients, for scaling
}

// plan chooses how to hold each block, and returns the numbers that will take.
func (a *operator) plan(p *Problem) float64 {
	a.width = dense.Pad(p.variables + 1)
	a.denseBlocks, a.sparseBlocks = a.denseBlocks[:0], a.sparseBlocks[:0]
	w := &a.workspace
	w.place = zeroed(w.place, a.width)
	numbers, shared := 0.0, 0
	for k := range p.blocks {
		b := &p.blocks[k]
		a.denseBlocks = resize(a.denseBlocks, len(a.denseBlocks)+1)
		d := &a.denseBlocks[len(a.denseBlocks)-1]
		d.index = k
		d.findColumns(p, b, w.place)
		n, columns := float64(b.order), len(d.columns)
		a.sparseBlocks = resize(a.sparseBlocks, len(a.sparseBlocks)+1)
		s := &a.sparseBlocks[len(a.sparseBlocks)-1]
		s.index = k
		if held, sparse := s.plan(p, columns); sparse {
			a.denseBlocks, numbers = a.denseBlocks[:len(a.denseBlocks)-1], numbers+held
			s.expanded.findColumns(p, b, w.place)
			continue
		}
		a.sparseBlocks = a.sparseBlocks[:len(a.sparseBlocks)-1]
		numbers += n * (3*n + 1) / 2 * float64(dense.Pad(columns))
		shared = max(shared, d.scratchSize(b.order))
	}
	a.rows.plan(p)
	return numbers + float64(shared) + 2*float64(a.rows.full)*float64(a.width)
}

// load copies the coefficients in, as planned.
func (a *operator) load(p *Problem, c *cone, store *arena) {
	w, shared := &a.workspace, 0
	w.cone, w.vector, w.links = c, store.vector(a.width), w.links[:0]
	a.parts = a.parts[:0]
	for i := range a.denseBlocks {
		d := &a.denseBlocks[i]
		d.load(p, w, store)
		a.parts, shared = append(a.parts, d), max(shared, d.scratchSize(d.cone.order))
	}
	w.matrix = store.vector(shared)
	for i := range a.sparseBlocks {
		a.sparseBlocks[i].load(p, w, store)
		a.parts = append(a.parts, &a.sparseBlocks[i])
	}
	a.rows.load(p, w, store)
	a.parts = append(a.parts, &a.rows)
}

func (a *operator) rescale(ctx context.Context) {
	for _, p := range a.parts {
		p.rescale(ctx)
	}
}

// expand turns to explicit rows for the sparse blocks too. That is slower, but
// a sum of scaled columns keeps what scaling their sum would round away.
func (a *operator) expand(ctx context.Context, store *arena) {
	w, shared := &a.workspace, 0
	for i := range a.sparseBlocks {
		s := &a.sparseBlocks[i]
		e := &s.expanded
		e.source, e.cone, e.work = s, s.cone, w
		e.scaled = store.matrix(triangle(s.cone.order), len(e.columns))
		e.batch = store.matrix(2*dense.Lanes, triangle(s.cone.order))
		e.rescale(ctx)
		a.parts[len(a.denseBlocks)+i], shared = e, max(shared, e.scratchSize())
	}
	if shared > len(w.matrix) {
		w.matrix = store.vector(shared)
	}
}

// transposeTo sets t to the transpose of the expanded A.
func (a *operator) transposeTo(t dense.Matrix) {
	clear(t.Data)
	for i := range a.denseBlocks {
		a.denseBlocks[i].transposeTo(t)
	}
	for i := range a.sparseBlocks {
		a.sparseBlocks[i].expanded.transposeTo(t)
	}
	a.rows.transposeTo(t)
}

// apply sets v to Au.
func (a *operator) apply(v, u []float64) {
	for _, p := range a.parts {
		p.apply(v, u)
	}
}

// addAdjoint adds Aᵀv to u.
func (a *operator) addAdjoint(u, v []float64) {
	for _, p := range a.parts {
		p.addAdjoint(u, v)
	}
}

// addGram is dense.AddGram in pieces, so that a long one can be cancelled.
func addGram(ctx context.Context, n, k int, a, c dense.Matrix) {
	const piece = 256
	for first := 0; first < k && (first == 0 || ctx.Err() == nil); first += piece {
		dense.AddGram(n, min(piece, k-first), a.From(first, 0), c)
	}
}
