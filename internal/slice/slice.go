// Package slice holds what the standard package slices lacks.
package slice

import "slices"

// Map returns f of each of the xs. The result is never nil.
func Map[From, To any](xs []From, f func(From) To) []To {
	ys := make([]To, len(xs))
	for i, x := range xs {
		ys[i] = f(x)
	}
	return ys
}

// Rows cuts the xs into rows of the given length, which share their memory.
func Rows[T any](xs []T, length int) [][]T { return slices.Collect(slices.Chunk(xs, length)) }

// Make returns f(0), …, f(n − 1).
func Make[T any](n int, f func(i int) T) []T {
	ys := make([]T, n)
	for i := range ys {
		ys[i] = f(i)
	}
	return ys
}

// Indices returns 0, …, n − 1.
func Indices(n int) []int { return Make(n, func(i int) int { return i }) }
