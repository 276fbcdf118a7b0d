package sdp

import (
	"context"
	"math"

	"github.com/lureopt/lureopt/sdp/internal/dense"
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
	// transposeTo writes the part's share of Aᵀ to the zeroed t.
	transposeTo(ctx context.Context, t dense.Matrix)
}

// partWorkspace is scratch space that the parts share.
type partWorkspace struct {
	cone   *cone
	vector []float64 // as wide as A
	matrix []float64 // for a dense block
	place  []int     // for each column of A
	links  []link    // the sizes of the coefficients, for scaling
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
		if preferSparse(b, columns) {
			a.denseBlocks = a.denseBlocks[:len(a.denseBlocks)-1]
			a.sparseBlocks = resize(a.sparseBlocks, len(a.sparseBlocks)+1)
			a.sparseBlocks[len(a.sparseBlocks)-1].index = k
			numbers += 2 * n * (n + dense.Lanes)
			continue
		}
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

// denseBlock holds its rows of A explicitly, over the columns that it uses. The
// variable is the innermost index, so that scaling all the coefficients is a few
// long products however small the block.
type denseBlock struct {
	index   int
	cone    *blockCone
	work    *partWorkspace
	columns []int // ascending
	whole   bool  // columns holds every column of A
	// data is a sequence of arrays [order][order][chunk], the last maybe narrower.
	data   []float64
	scaled dense.Matrix
}

// chunk is the number of columns scaled together, which then stay in cache.
const chunk = 24

// findColumns lists the columns that b uses; or all, if that is nearly so and
// saves gathering them. place is zero before and after.
func (d *denseBlock) findColumns(p *Problem, b *blockData, place []int) {
	for _, v := range b.filled {
		place[p.column(v)] = 1
	}
	for _, e := range b.entries {
		place[p.column(e.variable)] = 1
	}
	d.columns = d.columns[:0]
	for j, used := range place {
		if used != 0 {
			d.columns, place[j] = append(d.columns, j), 0
		}
	}
	if d.whole = 5*dense.Pad(len(d.columns)) >= 4*len(place)-2*dense.Lanes; d.whole {
		d.columns = resize(d.columns, p.variables+1)
		for j := range d.columns {
			d.columns[j] = j
		}
	}
}

func (d *denseBlock) scratchSize(order int) int {
	w := dense.Pad(len(d.columns))
	if d.whole {
		return order * order * min(w, chunk)
	}
	return max(order*order*min(w, chunk), w*w)
}

// column returns where the coefficient of local column k starts in data, and the
// distance between its entries.
func (d *denseBlock) column(k int) (data []float64, step int) {
	first, n := k-k%chunk, d.cone.order
	return d.data[first*n*n+k-first:], min(chunk, d.scaled.Stride-first)
}

func (d *denseBlock) load(p *Problem, w *partWorkspace, store *arena) {
	b := &p.blocks[d.index]
	n := b.order
	d.cone, d.work = &w.cone.blocks[d.index], w
	d.scaled = store.matrix(triangle(n), len(d.columns))
	d.data = store.vector(n * n * d.scaled.Stride)
	for k, j := range d.columns {
		w.place[j] = k
	}
	for k, v := range b.filled {
		data, step := d.column(w.place[p.column(v)])
		values := b.coefficient(k)
		for i := range n {
			for j, x := range values[:i+1] {
				data[(i*n+j)*step], data[(j*n+i)*step] = x, x
			}
			values = values[i+1:]
		}
	}
	for _, e := range b.entries {
		data, step := d.column(w.place[p.column(e.variable)])
		i, j := int(e.i), int(e.j)
		addTo(&data[(i*n+j)*step], e.weight)
		data[(j*n+i)*step] = data[(i*n+j)*step]
	}
	for k, column := range d.columns {
		data, step := d.column(k)
		size := 0.0
		for i := range n {
			for j := range i + 1 {
				if x := math.Abs(data[(i*n+j)*step]); x > size {
					size = x
				}
			}
		}
		w.addLink(d.index, column, size)
	}
}

func (d *denseBlock) rescale(ctx context.Context) {
	n, g := d.cone.order, d.cone.g
	for first := 0; first < d.scaled.Stride && (n < 32 || ctx.Err() == nil); first += chunk {
		data, w := d.column(first)
		half := dense.Matrix{Data: d.work.matrix, Stride: n * w}
		dense.Mul(dense.Set, n, n*w, n, 1, g, dense.Matrix{Data: data, Stride: n * w}, half)
		for i := range n {
			dense.Mul(dense.Set, i+1, w, n, math.Sqrt2, g, dense.Matrix{Data: half.Row(i), Stride: w}, d.scaled.From(triangle(i), first))
		}
	}
	for i := range n {
		diagonal := d.scaled.Row(packed(i, i))
		dense.Scale(diagonal, 1/math.Sqrt2, diagonal)
	}
}

func (d *denseBlock) apply(v, u []float64) {
	if !d.whole {
		local := d.work.vector[:d.scaled.Stride]
		for k, j := range d.columns {
			local[k] = u[j]
		}
		clear(local[len(d.columns):])
		u = local
	}
	dense.MulVec(d.cone.part(v), d.scaled, u)
}

func (d *denseBlock) addAdjoint(u, v []float64) {
	v = d.cone.part(v)
	if d.whole {
		dense.Mul(dense.Add, 1, len(u), len(v), 1, dense.Vector(v), d.scaled, dense.Vector(u))
		return
	}
	local := d.work.vector
	dense.Mul(dense.Set, 1, d.scaled.Stride, len(v), 1, dense.Vector(v), d.scaled, dense.Vector(local))
	for k, j := range d.columns {
		u[j] += local[k]
	}
}

func (d *denseBlock) addSchur(ctx context.Context, m dense.Matrix) {
	w, rows := d.scaled.Stride, triangle(d.cone.order)
	if d.whole {
		addGram(ctx, w, rows, d.scaled, m)
		return
	}
	local := dense.Matrix{Data: d.work.matrix[:w*w], Stride: w}
	clear(local.Data)
	addGram(ctx, w, rows, d.scaled, local)
	for k, i := range d.columns {
		from, to := local.Row(k)[k:], m.Row(i)
		for l, j := range d.columns[k:] {
			to[j] += from[l]
		}
	}
}

func (d *denseBlock) transposeTo(_ context.Context, t dense.Matrix) {
	if d.whole {
		dense.TransposeTo(t.From(0, d.cone.start), triangle(d.cone.order), len(d.columns), d.scaled)
		return
	}
	for k, j := range d.columns {
		out := d.cone.part(t.Row(j))
		for i := range out {
			out[i] = d.scaled.Data[i*d.scaled.Stride+k]
		}
	}
}
