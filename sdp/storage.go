package sdp

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
)

// Limits on a problem. One that passes them is refused before the memory for it
// is allocated.
const (
	MaxVariables   = 20_000    // scalar variables
	MaxOrder       = 5_000     // order of one block
	MaxConstraints = 1_000_000 // blocks and rows together
	MaxFileSize    = 256 << 20 // bytes of an SDPA file
	MaxMemory      = 4 << 30   // bytes of the solver's workspace
	MaxCoefficient = 1e100     // size of a coefficient, so that products of a few stay finite
)

// ErrTooLarge is wrapped by the error for a problem that passes a limit on size.
var ErrTooLarge = errors.New("the problem is too large")

var errConstraints = fmt.Errorf("%w: the limit on blocks and rows together is %d", ErrTooLarge, MaxConstraints)

func coefficientError(w float64) error {
	return fmt.Errorf("a coefficient is %g; it must be a number of size at most %g", w, MaxCoefficient)
}

// checkMemory refuses a workspace of too many numbers.
func checkMemory(numbers float64) error {
	if bytes := 8 * numbers; bytes > MaxMemory {
		return fmt.Errorf("%w: it needs %.1f GiB of memory, and the limit is %d GiB", ErrTooLarge, bytes/(1<<30), MaxMemory>>30)
	}
	return nil
}

// arena hands out zeroed vectors and matrices from storage that outlives a solve.
type arena struct {
	chunks  [][]float64
	current int // the chunk in use
	used    int // numbers taken from it
}

// reset takes back everything handed out.
func (a *arena) reset() { a.current, a.used = 0, 0 }

func (a *arena) vector(n int) []float64 {
	const leastChunk = 1 << 12
	if a.used > 0 && a.used+n > len(a.chunks[a.current]) {
		a.current, a.used = a.current+1, 0
	}
	if a.current == len(a.chunks) {
		a.chunks = append(a.chunks, nil)
	}
	if len(a.chunks[a.current]) < n {
		a.chunks[a.current] = make([]float64, max(n, leastChunk))
	}
	v := a.chunks[a.current][a.used:][:n:n]
	a.used += dense.Pad(n)
	clear(v)
	return v
}

// matrix returns a matrix with padded rows.
func (a *arena) matrix(rows, columns int) dense.Matrix {
	stride := dense.Pad(columns)
	return dense.Matrix{Data: a.vector(rows * stride), Stride: stride}
}

// resize returns s with length n. Elements keep what they last held, and so
// their own storage.
func resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return slices.Grow(s[:cap(s)], n-cap(s))[:n]
}

// zeroed returns s with length n, cleared.
func zeroed[T any](s []T, n int) []T {
	s = resize(s, n)
	clear(s)
	return s
}

// appendEmpty appends an empty list, which reuses the storage of an earlier one.
func appendEmpty[T any](lists [][]T) [][]T {
	n := len(lists)
	lists = resize(lists, n+1)
	lists[n] = lists[n][:0]
	return lists
}

// footprint counts the numbers in the part of a Solver's workspace that depends
// only on the sizes of the problem.
type footprint struct {
	numbers float64
	size    int     // of a scaled vector
	largest float64 // the largest block, padded
}

// scaledVectors is how many scaled vectors a Solver holds.
const scaledVectors = 8

func (f *footprint) addRows(count int) {
	const bookkeeping = 24
	f.numbers += (scaledVectors + bookkeeping) * float64(count)
	f.size += count
}

func (f *footprint) addBlock(order int) {
	const matrices, bookkeeping = 4, 100 // G, its best value, the slack and the dual
	n := float64(order + dense.Lanes)
	f.numbers += (matrices+scaledVectors/2)*n*n + bookkeeping
	f.size += triangle(order)
	f.largest = max(f.largest, n*n)
}

func (f *footprint) total(variables int) float64 {
	m := float64(variables + dense.Lanes)
	total := f.numbers + 4*f.largest + m*m
	if canOrthogonalize(dense.Pad(variables+1), f.size) {
		total += m * (3*float64(f.size) + m) // A, Q, its transpose, and a second factor
	}
	return total
}
