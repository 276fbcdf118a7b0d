package problem

import "gonum.org/v1/gonum/floats"

// A gramProduct adds Xᵀ·diag(weights)·X·v/n to dst, with nil weights for ones. An iteration
// spends nearly all its time here. It has scratch space, so it belongs to one goroutine.
type gramProduct func(dst, v, weights []float64)

// Above tiledColumns a vector outgrows the second-level cache so far that a second copy of
// the data, in tiles, halves the time of a product. A tile's columns fit the first level.
const (
	tiledColumns = 1 << 17
	tileColumns  = 1 << 11
	tileRows     = 1 << 14
)

func newGramProduct(x *sparseMatrix) gramProduct {
	if x.columns > tiledColumns {
		return gramByTiles(x)
	}
	return gramByRows(x)
}

// gramByRows keeps each entry of the result beside that of v, in a cache line that the
// row's prediction has just fetched.
func gramByRows(x *sparseMatrix) gramProduct {
	pairs := make([]struct{ in, out float64 }, x.columns)
	return func(dst, v, weights []float64) {
		for j := range pairs {
			pairs[j].in, pairs[j].out = v[j], 0
		}
		offset, centring, share := x.offset(v), 0.0, 1/float64(x.rows)
		for i, sign := range x.signs {
			indices, values := x.stored(i)
			weight := 1.0
			if weights != nil {
				weight = weights[i]
			}
			centring -= sign * gramRow(pairs, indices, values, sign*offset, weight)
		}
		for j := range pairs {
			dst[j] += share * (pairs[j].out + centring*x.shift[j])
		}
	}
}

// gramRow adds t times the stored row to the result, and returns t, its weighted prediction.
// Inlined, its loops would keep their counters in memory.
//
//go:noinline
func gramRow(pairs []struct{ in, out float64 }, indices []int32, values []float64, offset, weight float64) (t float64) {
	values = values[:len(indices)]
	for k, j := range indices {
		t += values[k] * pairs[j].in
	}
	t = weight * (t - offset)
	for k, j := range indices {
		pairs[j].out += t * values[k]
	}
	return t
}

// A tile holds the entries of tileRows rows and tileColumns columns.
type tile struct {
	places []uint32 // row·tileColumns + column, within the tile
	values []float64
}

// cutTiles returns the tiles of the rows from first on, from left to right.
func cutTiles(x *sparseMatrix, first, across int) []tile {
	last, counts, tiles := min(first+tileRows, x.rows), make([]int, across), make([]tile, across)
	for _, j := range x.indices[x.starts[first]:x.starts[last]] {
		counts[j/tileColumns]++
	}
	for k, count := range counts {
		tiles[k] = tile{make([]uint32, 0, count), make([]float64, 0, count)}
	}
	for i := first; i < last; i++ {
		indices, values := x.stored(i)
		for k, j := range indices {
			t := &tiles[j/tileColumns]
			t.places, t.values = append(t.places, uint32((i-first)*tileColumns)+uint32(j%tileColumns)), append(t.values, values[k])
		}
	}
	return tiles
}

func gramByTiles(x *sparseMatrix) gramProduct {
	across := (x.columns + tileColumns - 1) / tileColumns
	var strips [][]tile
	for first := 0; first < x.rows; first += tileRows {
		strips = append(strips, cutTiles(x, first, across))
	}
	in, out, middle := make([]float64, across*tileColumns), make([]float64, across*tileColumns), new([tileRows]float64)
	return func(dst, v, weights []float64) {
		copy(in, v)
		clear(out)
		offset, centring := x.offset(v), 0.0
		for s, strip := range strips {
			first := s * tileRows
			signs := x.signs[first:min(first+tileRows, x.rows)]
			predictions := floats.ScaleTo(middle[:len(signs)], -offset, signs)
			for k, t := range strip {
				t.multiply(middle, (*[tileColumns]float64)(in[k*tileColumns:]))
			}
			if weights != nil {
				floats.Mul(predictions, weights[first:][:len(signs)])
			}
			centring -= floats.Dot(predictions, signs)
			for k, t := range strip {
				t.addTransposed((*[tileColumns]float64)(out[k*tileColumns:]), middle)
			}
		}
		floats.AddScaled(out[:x.columns], centring, x.shift)
		floats.AddScaled(dst, 1/float64(x.rows), out[:x.columns])
	}
}

//go:noinline
func (t tile) multiply(dst *[tileRows]float64, x *[tileColumns]float64) {
	values := t.values[:len(t.places)]
	for k, place := range t.places {
		dst[place/tileColumns%tileRows] += values[k] * x[place%tileColumns]
	}
}

//go:noinline
func (t tile) addTransposed(dst *[tileColumns]float64, x *[tileRows]float64) {
	values := t.values[:len(t.places)]
	for k, place := range t.places {
		dst[place%tileColumns] += values[k] * x[place/tileColumns%tileRows]
	}
}
