package problem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// sparseMatrix is standardised data X = V − s·cᵀ, where V is stored by compressed rows
// and the term of rank one does the centring.
//
// A column that is more than half full is centred in V itself, with c_j = 0. In any other
// the mean is at most the deviation, so |c_j| ≤ 1 and the subtraction cancels no digits.
type sparseMatrix struct {
	rows, columns int
	starts        []int // row i is the entries from starts[i] to starts[i+1]
	indices       []int32
	values        []float64
	signs         []float64 // s: 1, or the label by which a row was multiplied
	shift         []float64 // c
	// varying lists the columns of the data that are not constant. The matrix has only
	// these until it is widened.
	varying []int32
}

// columnMoments describes one column of sparse data. Its entries are taken as multiples
// of the largest, so that no square underflows.
type columnMoments struct {
	count           int
	least, greatest float64
	scale           float64
	mean, remainder float64 // the second is the rounding error of the first
	deviation       float64
}

func (c *columnMoments) centred(v float64) float64 { return v*c.scale - c.mean - c.remainder }

// eachEntry visits the entries that are not zero, by rows.
func eachEntry(x mat.RowNonZeroDoer, rows int, visit func(i, j int, v float64)) {
	for i := range rows {
		x.DoRowNonZero(i, visit)
	}
}

// measureColumns returns the moments of the columns that vary, their indices, and for each
// column its place among them, or −1.
func measureColumns(x mat.RowNonZeroDoer, rows, columns int) (moments []columnMoments, varying, place []int32) {
	place = make([]int32, columns)
	eachEntry(x, rows, func(_, j int, _ float64) { place[j] = 1 })
	used := int32(0)
	for j := range place {
		place[j], used = place[j]*(used+1)-1, used+place[j]
	}
	moments = make([]columnMoments, used)
	eachEntry(x, rows, func(_, j int, v float64) {
		c := &moments[place[j]]
		if c.count++; c.count == 1 {
			c.least, c.greatest = v, v
		}
		c.least, c.greatest, c.mean = min(c.least, v), max(c.greatest, v), c.mean+v
	})
	n, kept := float64(rows), moments[:0]
	for j, k := range place {
		if k < 0 {
			continue
		}
		c := moments[k]
		place[j] = -1
		if c.count < rows || !isConstant(c.least, c.greatest) {
			_, exponent := math.Frexp(max(c.greatest, -c.least))
			c.scale = math.Ldexp(1, min(-exponent, 1000))
			c.mean *= c.scale / n
			place[j], kept, varying = int32(len(kept)), append(kept, c), append(varying, int32(j))
		}
	}
	sums := make([]struct{ first, second sum }, len(kept))
	eachEntry(x, rows, func(_, j int, v float64) {
		if k := place[j]; k >= 0 {
			e := kept[k].centred(v)
			sums[k].first.add(e)
			sums[k].second.add(e * e)
		}
	})
	for k := range kept {
		c := &kept[k]
		zeros := float64(rows - c.count)
		c.remainder = (sums[k].first.total() - zeros*c.mean) / n
		c.deviation = math.Sqrt((sums[k].second.total()+zeros*c.mean*c.mean)/n - c.remainder*c.remainder)
	}
	return kept, varying, place
}

// standardizeSparse returns the columns of x that vary, as [standardize] would make them.
func standardizeSparse(x mat.RowNonZeroDoer, rows, columns int) *sparseMatrix {
	moments, varying, place := measureColumns(x, rows, columns)
	m := &sparseMatrix{
		rows: rows, columns: len(varying), varying: varying,
		starts: make([]int, 1, rows+1), signs: slices.Repeat([]float64{1}, rows), shift: make([]float64, len(varying)),
	}
	var full []int32 // the columns that are centred in V, which start each row
	slot, entries := make([]int, len(moments)), 0
	for k, c := range moments {
		if 2*c.count > rows {
			slot[k], full, entries = len(full), append(full, int32(k)), entries+rows
		} else {
			slot[k], m.shift[k], entries = -1, -c.centred(0)/c.deviation, entries+c.count
		}
	}
	m.indices, m.values = make([]int32, 0, entries), make([]float64, 0, entries)
	store := func(i, j int, v float64) {
		switch k := place[j]; {
		case k < 0:
		case slot[k] >= 0:
			m.values[m.starts[i]+slot[k]] = moments[k].centred(v) / moments[k].deviation
		default:
			m.indices, m.values = append(m.indices, k), append(m.values, v*moments[k].scale/moments[k].deviation)
		}
	}
	for i := range rows {
		for _, k := range full {
			m.indices, m.values = append(m.indices, k), append(m.values, moments[k].centred(0)/moments[k].deviation)
		}
		x.DoRowNonZero(i, store)
		m.starts = append(m.starts, len(m.values))
	}
	return m
}

// widen puts the constant columns back, as zeros.
func (m *sparseMatrix) widen(columns int) {
	for k, j := range m.indices {
		m.indices[k] = m.varying[j]
	}
	m.shift, m.columns = m.widened(m.shift, columns), columns
}

// widened returns a vector over the varying columns as one over all.
func (m *sparseMatrix) widened(v []float64, columns int) []float64 {
	wide := make([]float64, columns)
	for k, j := range m.varying {
		wide[j] = v[k]
	}
	return wide
}

func (m *sparseMatrix) stored(i int) ([]int32, []float64) {
	from, to := m.starts[i], m.starts[i+1]
	return m.indices[from:to], m.values[from:to]
}

func (m *sparseMatrix) negateRow(i int) {
	_, values := m.stored(i)
	floats.Scale(-1, values)
	m.signs[i] *= -1
}

// offset returns ⟨c, w⟩, which dot needs.
func (m *sparseMatrix) offset(w []float64) float64 { return floats.Dot(m.shift, w) }

// dot returns ⟨x_i, w⟩.
func (m *sparseMatrix) dot(i int, w []float64, offset float64) float64 {
	indices, values := m.stored(i)
	values = values[:len(indices)]
	var even, odd float64 // two sums, so that one addition need not wait for the last
	k := 1
	for ; k < len(indices); k += 2 {
		even += values[k-1] * w[indices[k-1]]
		odd += values[k] * w[indices[k]]
	}
	if k == len(indices) {
		even += values[k-1] * w[indices[k-1]]
	}
	return even + odd - m.signs[i]*offset
}

// addRow adds weight·v_i to dst, and returns the multiple of c that completes weight·x_i.
//
//go:noinline
func (m *sparseMatrix) addRow(dst []float64, weight float64, i int) float64 {
	indices, values := m.stored(i)
	values = values[:len(indices)]
	for k, j := range indices {
		dst[j] += weight * values[k]
	}
	return -weight * m.signs[i]
}

// multiply sets dst = Xw.
func (m *sparseMatrix) multiply(dst, w []float64) {
	offset := m.offset(w)
	for i := range m.rows {
		dst[i] = m.dot(i, w, offset)
	}
}

// addMean adds to dst the mean of weight(i, ⟨x_i, w⟩)·x_i, in one pass over the data.
func (m *sparseMatrix) addMean(dst, w []float64, weight func(i int, prediction float64) float64) {
	offset, share := m.offset(w), 1/float64(m.rows)
	var centring sum
	for i := range m.rows {
		centring.add(m.addRow(dst, share*weight(i, m.dot(i, w, offset)), i))
	}
	floats.AddScaled(dst, centring.total(), m.shift)
}

// row writes x_i to dst.
func (m *sparseMatrix) row(dst []float64, i int) {
	m.addRow(floats.ScaleTo(dst, -m.signs[i], m.shift), 1, i)
}

// squaredNorm returns ‖x_i‖², given ‖c‖².
func (m *sparseMatrix) squaredNorm(i int, squaredShift float64) float64 {
	indices, values := m.stored(i)
	total := squaredShift
	for k, j := range indices {
		total += values[k] * (values[k] - 2*m.signs[i]*m.shift[j])
	}
	return max(total, 0)
}

// gram returns Xᵀ·diag(weights)·X.
func (m *sparseMatrix) gram(weights []float64) *mat.SymDense {
	gram, cross := newMatrix(m.columns, m.columns), make([]float64, m.columns)
	for i, weight := range weights {
		m.addRow(cross, weight*m.signs[i], i)
		indices, values := m.stored(i)
		for k, j := range indices {
			m.addRow(gram.row(int(j)), weight*values[k], i)
		}
	}
	result, shift := mat.NewSymDense(m.columns, gram.data), mat.NewVecDense(m.columns, m.shift)
	result.RankTwo(result, -1, mat.NewVecDense(m.columns, cross), shift)
	result.SymRankOne(result, floats.SumCompensated(weights), shift)
	return result
}

// cost is the work of one pass over the data, in entries.
func (m *sparseMatrix) cost() int { return len(m.values) + m.rows + m.columns }
