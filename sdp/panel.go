package sdp

import (
	"context"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
)

// panel holds a block's rows of A explicitly, over the columns that it uses.
type panel struct {
	cone    *blockCone
	work    *partWorkspace
	columns []int // ascending
	whole   bool  // columns holds every column of A
	scaled  dense.Matrix
}

// findColumns lists the columns that b uses; or all, if that is nearly so and
// saves gathering them. place is zero before and after.
func (d *panel) findColumns(p *Problem, b *blockData, place []int) {
	d.columns = d.columns[:0]
	use := func(v Variable) {
		if j := p.column(v); place[j] == 0 {
			d.columns, place[j] = append(d.columns, j), 1
		}
	}
	for _, v := range b.filled {
		use(v)
	}
	for _, e := range b.entries {
		use(e.variable)
	}
	for _, e := range b.products {
		use(e.variable)
	}
	for _, j := range d.columns {
		place[j] = 0
	}
	// With about four fifths of the columns in use, gathering them costs more than it saves.
	if d.whole = 5*dense.Pad(len(d.columns)) >= 4*len(place)-2*dense.Lanes; !d.whole {
		slices.Sort(d.columns)
		return
	}
	d.columns = resize(d.columns, p.variables+1)
	for j := range d.columns {
		d.columns[j] = j
	}
}

// scratchSize returns how much of the shared matrix addSchur needs.
func (d *panel) scratchSize() int {
	if d.whole {
		return 0
	}
	return dense.Pad(len(d.columns)) * dense.Pad(len(d.columns))
}

func (d *panel) apply(v, u []float64) {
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

func (d *panel) addAdjoint(u, v []float64) {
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

func (d *panel) addSchur(ctx context.Context, m dense.Matrix) {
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

func (d *panel) transposeTo(t dense.Matrix) {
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
