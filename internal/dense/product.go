package dense

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Large is the order from which a matrix is worked on in pieces, for the sake of the
// cache, of other cores, and of a caller who may give up.
const Large = 48

// sharedWork is the number of multiplications that is worth waking another core for.
const sharedWork = 4e6

// Each calls do with every number below count, until ctx, which may be nil, ends. If
// the calls take enough multiplications in all, it shares them among GOMAXPROCS
// goroutines. They must write to separate places, so that this changes no result.
func Each(ctx context.Context, count int, work float64, do func(int)) {
	var next atomic.Int64
	run := func() {
		for i := int(next.Add(1)) - 1; i < count && (ctx == nil || ctx.Err() == nil); i = int(next.Add(1)) - 1 {
			do(i)
		}
	}
	var group sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), count, 1+int(work/sharedWork)) - 1 {
		group.Add(1)
		go func() {
			defer group.Done()
			run()
		}()
	}
	run()
	group.Wait()
}

// These modes spare Product the work on a triangle.
const (
	Lower      Mode = 4  // only the lower triangle of c is wanted; entries above it may change
	Triangular Mode = 8  // a is upper triangular, and holds zeros below the diagonal
	LowerRight Mode = 16 // b is lower triangular, with zeros above; only with Add, and no other mode
)

const (
	// A product is cut into strips of columns, one to a core, and those into bands of rows.
	productStrip = 24 * Lanes
	productBand  = 48 * Lanes
	diagonalStep = 6 * Lanes // the bands near a diagonal
	// From packedOrder on, wider strips are copied into the order in which the kernel reads them.
	packedOrder = 320
	packedStrip = 4 * productStrip
	kernelStrip = 3 * Lanes
)

// packing is the room for those copies. Its rows are of a length that spreads them over the cache.
type packing struct {
	left  [(depth + 2*Lanes) * (productBand + 2*Lanes)]float64
	right [depth * packedStrip]float64
}

var packings = sync.Pool{New: func() any { return new(packing) }}

// product is the arguments of Product.
type product struct {
	mode    Mode
	m, k    int
	alpha   float64
	a, b, c Matrix
}

// Product is Mul for matrices of any size. If ctx ends, c is left unfinished.
func Product(ctx context.Context, mode Mode, m, n, k int, alpha float64, a, b, c Matrix) {
	p, work := product{mode, m, k, alpha, a, b, c}, float64(m)*float64(n)*float64(k)
	switch {
	case k == 0 || max(m, n) <= diagonalStep:
		Mul(mode, m, n, k, alpha, a, b, c)
	case work < sharedWork:
		for j := 0; j < n; j += productStrip {
			p.strip(j, min(productStrip, n-j), nil)
		}
	default:
		p.share(ctx, n, work)
	}
}

// share cuts the n columns into strips. No sum depends on their width.
func (p product) share(ctx context.Context, n int, work float64) {
	width, packed := productStrip, min(p.m, n) >= packedOrder
	if packed {
		// About three strips for each core even out the load, and a single core gets one.
		strips := max((n+packedStrip-1)/packedStrip, min(3*runtime.GOMAXPROCS(0)-2, n/productStrip))
		width = ((n-1)/strips/diagonalStep + 1) * diagonalStep
	}
	Each(ctx, (n+width-1)/width, work, func(strip int) {
		var room *packing
		if packed {
			room = packings.Get().(*packing)
			defer packings.Put(room)
		}
		p.strip(strip*width, min(width, n-strip*width), room)
	})
}

// strip forms the n columns that start at j, a depth of terms at a time.
func (p *product) strip(j, n int, room *packing) {
	for first := 0; first < p.k; first += depth {
		last, i, end, wanted := min(first+depth, p.k), 0, p.m, n
		if p.mode&Lower != 0 {
			i = j
		}
		if p.mode&Triangular != 0 {
			end = min(end, last)
		}
		if p.mode&LowerRight != 0 {
			wanted = min(n, Pad(last-j))
		}
		if room != nil && i < end {
			room.packRight(last-first, wanted, p.b.From(first, j))
		}
		for i < end && wanted > 0 {
			rows, columns, from := productBand, wanted, first
			if p.mode&Triangular != 0 {
				rows = min(rows, first-i)
				if i >= first {
					rows, from = diagonalStep, i
				}
			}
			if p.mode&Lower != 0 && i < j+n {
				rows = min(rows, diagonalStep)
				columns = min(columns, i+rows-j)
			}
			rows = min(rows, end-i)
			p.tile(i, rows, j, columns, first, from, last, room)
			i += rows
		}
	}
}

// tile adds the terms from..last, of the pass that starts at first, to a part of c. It sets
// the entries for which they are the first.
func (p *product) tile(i, rows, j, columns, first, from, last int, room *packing) {
	var left Matrix
	if p.mode&Transpose != 0 {
		left = p.a.From(from, i)
	} else {
		left = p.a.From(i, from)
	}
	if room != nil {
		left = room.packLeft(p.mode, rows, last-from, left)
	}
	step := columns
	if room != nil || p.mode&LowerRight != 0 && j+columns > first {
		step = kernelStrip
	}
	for at := 0; at < columns; at += step {
		width := min(step, columns-at)
		mode, right, skip := p.mode, p.b.From(from, j+at), 0
		if room != nil {
			right = Matrix{room.right[at*depth+(from-first)*kernelStrip:], kernelStrip}
		}
		fresh := first == 0 || p.mode&Triangular != 0 && i >= first
		if p.mode&LowerRight != 0 {
			skip = min(max(0, j+at-first), last-first-1)
		}
		if !fresh {
			mode |= Add
		}
		Mul(mode, rows, width, last-from-skip, p.alpha, left.From(0, skip), right.From(skip, 0), p.c.From(i, j+at))
	}
}

func (room *packing) packRight(k, n int, b Matrix) {
	for l := range k {
		row, out := b.Data[l*b.Stride:][:max(n, 0)], room.right[l*kernelStrip:]
		for ; len(row) > kernelStrip; row, out = row[kernelStrip:], out[kernelStrip*depth:] {
			*(*[kernelStrip]float64)(out) = [kernelStrip]float64(row)
		}
		copy(out, row)
	}
}

func (room *packing) packLeft(mode Mode, m, k int, a Matrix) Matrix {
	packed := Matrix{room.left[:], depth + 2*Lanes}
	if mode&Transpose != 0 {
		m, k, packed.Stride = k, m, productBand+2*Lanes
	}
	for i := range m {
		copy(packed.Row(i), a.Data[i*a.Stride:][:k])
	}
	return packed
}

// Mirror copies the lower triangle of the matrix a of order n to the upper.
func Mirror(n int, a Matrix) {
	const band = 4 * Lanes
	for first := 0; first < n; first += band {
		last := min(first+band, n)
		TransposeTo(a.From(0, first), last-first, first, a.From(first, 0))
		for i := first; i < last; i++ {
			for j, x := range a.Row(i)[first:i] {
				a.Data[(first+j)*a.Stride+i] = x
			}
		}
	}
}
