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
	Lower      Mode = 4 // only the lower triangle of c is wanted; entries above it may change
	Triangular Mode = 8 // a is upper triangular, and holds zeros below the diagonal
)

// A product is cut into strips of columns, one to a core, and those into bands of rows.
const (
	productStrip = 24 * Lanes
	productBand  = 48 * Lanes
	diagonalStep = 6 * Lanes // the bands near a diagonal
)

// Product is Mul for matrices of any size. If ctx ends, c is left unfinished.
func Product(ctx context.Context, mode Mode, m, n, k int, alpha float64, a, b, c Matrix) {
	work := float64(m) * float64(n) * float64(k)
	switch {
	case k == 0 || max(m, n) <= diagonalStep:
		Mul(mode, m, n, k, alpha, a, b, c)
	case work < sharedWork:
		for j := 0; j < n; j += productStrip {
			mulStrip(mode, m, j, min(productStrip, n-j), k, alpha, a, b, c)
		}
	default:
		Each(ctx, (n+productStrip-1)/productStrip, work, func(strip int) {
			j := strip * productStrip
			mulStrip(mode, m, j, min(productStrip, n-j), k, alpha, a, b, c)
		})
	}
}

// mulStrip forms the n columns of a product that start at j.
func mulStrip(mode Mode, m, j, n, k int, alpha float64, a, b, c Matrix) {
	for first := 0; first < k; first += depth {
		last, i, end := min(first+depth, k), 0, m
		if mode&Lower != 0 {
			i = j
		}
		if mode&Triangular != 0 {
			end = min(m, last)
		}
		for rows := 0; i < end; i += rows {
			columns, from, add := n, first, first > 0
			rows = productBand
			if mode&Triangular != 0 {
				if rows = min(rows, first-i); i >= first {
					rows, from, add = diagonalStep, i, false
				}
			}
			if mode&Lower != 0 && i < j+n {
				rows = min(rows, diagonalStep)
				columns = min(n, i+rows-j)
			}
			rows = min(rows, end-i)
			part, left := mode, Matrix{}
			if add {
				part |= Add
			}
			if mode&Transpose != 0 {
				left = a.From(from, i)
			} else {
				left = a.From(i, from)
			}
			Mul(part, rows, columns, last-from, alpha, left, b.From(from, j), c.From(i, j))
		}
	}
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
