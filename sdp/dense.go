package sdp

import (
	"context"
	"math"

	"github.com/lureopt/lureopt/internal/dense"
)

// denseBlock holds a block's coefficients in full. The variable is the innermost
// index, so that scaling them all is a few long products however small the block.
type denseBlock struct {
	panel
	index int
	// data is a sequence of arrays [order][order][chunk], the last maybe narrower.
	data []float64
}

// chunk is the number of columns scaled together, which then stay in cache.
const chunk = 24

func (d *denseBlock) scratchSize(order int) int {
	return max(order*order*min(dense.Pad(len(d.columns)), chunk), d.panel.scratchSize())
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
	add := func(entries []entry) {
		for _, e := range entries {
			data, step := d.column(w.place[p.column(e.variable)])
			i, j := int(e.i), int(e.j)
			addTo(&data[(i*n+j)*step], e.weight)
			data[(j*n+i)*step] = data[(i*n+j)*step]
		}
	}
	for _, e := range b.products {
		w.entries = b.appendProduct(w.entries[:0], e)
		add(w.entries)
	}
	add(b.entries)
	for k, column := range d.columns {
		data, step := d.column(k)
		size := 0.0
		for i, left := range d.cone.balance {
			for j, right := range d.cone.balance[:i+1] {
				if x := math.Abs(data[(i*n+j)*step]) * left * right; !(x <= size) {
					size = x
				}
			}
		}
		w.addLink(d.index, column, size)
	}
}

func (d *denseBlock) rescale(ctx context.Context) {
	n, g := d.cone.order, d.cone.g
	const quickOrder = 32 // a smaller block is done too soon to be worth asking ctx
	for first := 0; first < d.scaled.Stride && (n < quickOrder || ctx.Err() == nil); first += chunk {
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
