package witness

// Write f = m‖y‖²/2 + (L − m)h. Each sample (y_k, p_k, h_k) of h gives the corner
// x_k = y_k − p_k at the height g_k = h_k − ‖p_k‖²/2, and the minimiser gives the corner
// 0 at the height 0. Take for h the Moreau envelope of their lower convex hull:
//
//	h(y) = min over weights θ of Σθ_k g_k + ‖y − Σθ_k x_k‖²/2,   ∇h(y) = y − Σθ_k x_k.
//
// Any such envelope is convex and 1-smooth. The interpolation inequalities say that
// at y_k all the weight is on corner k, so that h passes through the samples.

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/dense"
)

// face finds the envelope at one y by Wolfe's method. It holds the corners that carry
// weight, and the slope p that they give. Its caller finds a corner whose plane,
// ⟨x, p⟩ − g, lies above the face's level, and adds it, until there is none.
type face struct {
	y, slope         []float64
	size, capacity   int
	corners          []float64 // one after another
	heights, weights []float64
	// The edges from the first corner are basis·triangle, with an orthonormal basis.
	basis, triangle, move []float64
}

// planeRoom is the room that a face needs in two dimensions.
const planeRoom = 46

// newFace returns an empty face for up to capacity corners. It uses room if that is enough.
func newFace(room, y []float64, capacity int) face {
	dim := len(y)
	if length := dim + capacity*(2*dim+capacity+3); len(room) < length {
		room = make([]float64, length)
	}
	vectors, numbers := room[dim:], room[dim+2*capacity*dim:]
	return face{
		y: y, slope: room[:dim], capacity: capacity, corners: vectors[:capacity*dim], basis: vectors[capacity*dim:],
		heights: numbers[:capacity], weights: numbers[capacity:], move: numbers[2*capacity:], triangle: numbers[3*capacity:],
	}
}

// widened returns the face with room for more corners. On a spiral it needs one, and
// the most that it could need would cost more to clear than all the rest.
func (f *face) widened() face {
	wider := newFace(nil, f.y, min(2*f.capacity, len(f.y)+2))
	wider.size = f.size
	copy(wider.slope, f.slope)
	copy(wider.corners, f.corners)
	copy(wider.heights, f.heights)
	copy(wider.weights, f.weights[:f.size])
	return wider
}

func (f *face) corner(i int) []float64 { return f.corners[i*len(f.y) : (i+1)*len(f.y)] }

// next is where the caller writes the corner that it is about to add.
func (f *face) next() []float64 { return f.corner(f.size) }

// value returns h(y), once no corner is left to add.
func (f *face) value() float64 {
	value := f.heights[0]
	for i, x := range f.corner(0) {
		value += (f.y[i] - x - f.slope[i]/2) * f.slope[i]
	}
	return value
}

// plane returns ⟨x, p⟩ − g for a corner, and a bound on its rounding error.
func (f *face) plane(x []float64, height float64) (level, rounding float64) {
	var sizeOfX, sizeOfP float64
	for i, p := range f.slope {
		level, sizeOfX, sizeOfP = level+x[i]*p, sizeOfX+math.Abs(x[i]), sizeOfP+math.Abs(p)
	}
	return level - height, 4 * roundoff * (sizeOfX*sizeOfP + math.Abs(height))
}

// level returns the highest plane of the face's corners, with an allowance for rounding.
func (f *face) level() float64 {
	highest := math.Inf(-1)
	for i := range f.size {
		level, rounding := f.plane(f.corner(i), f.heights[i])
		highest = max(highest, level+rounding)
	}
	return highest
}

// add takes in the next corner and moves to the best weights, dropping each corner whose
// weight reaches 0 on the way. It returns false if the new one is dropped, as it is only
// where rounding made it seem to help.
func (f *face) add(height float64) bool {
	f.heights[f.size], f.weights[f.size] = height, 0
	f.size++
	for kept := true; ; {
		length, blocking := f.direction(), -1
		for i, move := range f.move[:f.size] {
			if move < 0 && f.weights[i] < -length*move {
				length, blocking = -f.weights[i]/move, i
			}
		}
		if blocking < 0 && length != 1 { // not a number
			length, blocking = 0, f.size-1
		}
		addScaled(f.weights[:f.size], length, f.move)
		if blocking < 0 {
			return kept
		}
		f.size--
		kept = kept && blocking < f.size
		copy(f.corners[blocking*len(f.y):], f.corners[(blocking+1)*len(f.y):])
		copy(f.heights[blocking:], f.heights[blocking+1:])
		copy(f.weights[blocking:f.size], f.weights[blocking+1:])
	}
}

// direction sets move to the change of weights that leads to the best point in the corners'
// affine hull, sets slope to the slope there, and returns 1. If the last corner lies in the
// hull of the others, it sets move to hand that corner weight at no change of slope, and
// returns +Inf. The slope comes from the planes and not from the weights, which hold half its digits.
func (f *face) direction() (length float64) {
	const flat = 1e-14 // the share of an edge that rounding may leave outside the hull of the others
	edges, base, move := f.size-1, f.corner(0), f.move[1:]
	length = 1
	for j := range edges {
		edge, column := f.basis[j*len(f.y):(j+1)*len(f.y)], f.triangle[j*f.capacity:]
		copy(edge, f.corner(j+1))
		addScaled(edge, -1, base)
		before := dense.Inner(edge, edge)
		f.orthogonalise(edge, column[:j])
		after := dense.Inner(edge, edge)
		if j == edges-1 && (f.size == f.capacity || after <= flat*flat*before) {
			for i, x := range column[:j] {
				move[i] = -x
			}
			move[j], edges, length = 1, j, math.Inf(1)
			break
		}
		column[j] = math.Sqrt(after)
		for i := range edge {
			edge[i] /= column[j]
		}
	}
	if length == 1 {
		copy(f.slope, f.y)
		addScaled(f.slope, -1, base)
		f.orthogonalise(f.slope, move[:edges])
		along := f.triangle[(f.capacity-1)*f.capacity:] // the slope's coordinates, from ⟨edge, p⟩ = its rise
		for j := range edges {
			column := f.triangle[j*f.capacity:]
			along[j] = (f.heights[j+1] - f.heights[0] - dense.Inner(column[:j], along)) / column[j]
			addScaled(f.slope, along[j], f.basis[j*len(f.y):])
			move[j] -= along[j]
		}
	}
	for j := edges - 1; j >= 0; j-- {
		column := f.triangle[j*f.capacity:]
		move[j] /= column[j]
		addScaled(move[:j], -move[j], column)
	}
	f.move[0] = 0
	for _, x := range move[:f.size-1] {
		f.move[0] -= x
	}
	if length == 1 {
		f.move[0]++
		addScaled(f.move[:f.size], -1, f.weights)
	}
	return length
}

// orthogonalise takes from v its parts along the first vectors of the basis, and stores them.
func (f *face) orthogonalise(v, parts []float64) {
	clear(parts)
	for range 2 { // the second pass removes the rounding error of the first
		for j := range parts {
			unit := f.basis[j*len(v):]
			part := dense.Inner(v, unit)
			parts[j] += part
			addScaled(v, -part, unit)
		}
	}
}

// addScaled adds x·v to sum; v may be the longer.
func addScaled(sum []float64, x float64, v []float64) {
	for i := range sum {
		sum[i] += x * v[i]
	}
}

// finiteHull is the lower convex hull of a list of corners.
type finiteHull struct {
	corners dense.Rows
	heights []float64
}

func newFiniteHull(count, dim int) finiteHull {
	return finiteHull{dense.NewRows(count, dim), make([]float64, count)}
}

// envelope returns h(y) and ∇h(y).
func (f finiteHull) envelope(y []float64) (value float64, p []float64) {
	next, least := 0, math.Inf(1)
	for k, x := range f.corners {
		if cost := f.heights[k] + math.Pow(floats.Distance(y, x, 2), 2)/2; cost < least {
			next, least = k, cost
		}
	}
	face := newFace(nil, y, min(len(y)+1, len(f.corners))+1)
	const cutsPerCorner = 8 // only rounding can make Wolfe's method return to a corner so often
	for cuts := 0; next >= 0 && cuts <= cutsPerCorner*len(f.corners); cuts++ {
		copy(face.next(), f.corners[next])
		if !face.add(f.heights[next]) {
			break
		}
		highest := face.level()
		next = -1
		for k, x := range f.corners {
			if level, rounding := face.plane(x, f.heights[k]); level-rounding > highest {
				next, highest = k, level-rounding
			}
		}
	}
	return face.value(), face.slope
}
