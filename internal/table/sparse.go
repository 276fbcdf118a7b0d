package table

import (
	"fmt"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"
)

// sparseRows is a matrix in compressed sparse rows. It is a [mat.RowNonZeroDoer].
type sparseRows struct {
	columns int
	starts  []int   // row i is the entries from starts[i] to starts[i+1]
	indices []int32 // rising within a row
	values  []float64
}

func (s *sparseRows) Dims() (rows, columns int) { return len(s.starts) - 1, s.columns }
func (s *sparseRows) T() mat.Matrix             { return mat.Transpose{Matrix: s} }

func (s *sparseRows) At(i, j int) float64 {
	if j < 0 || j >= s.columns {
		panic(mat.ErrColAccess)
	}
	if k, found := slices.BinarySearch(s.indices[s.starts[i]:s.starts[i+1]], int32(j)); found {
		return s.values[s.starts[i]+k]
	}
	return 0
}

func (s *sparseRows) DoRowNonZero(i int, visit func(i, j int, v float64)) {
	for k := s.starts[i]; k < s.starts[i+1]; k++ {
		if s.values[k] != 0 {
			visit(i, int(s.indices[k]), s.values[k])
		}
	}
}

// endRow makes a row of the entries that were appended since the last, in any order.
func (s *sparseRows) endRow() error {
	start := s.starts[len(s.starts)-1]
	row := rowEntries{s.indices[start:], s.values[start:]}
	if !slices.IsSorted(row.indices) {
		sort.Sort(row)
	}
	for k := 1; k < len(row.indices); k++ {
		if row.indices[k] == row.indices[k-1] {
			return fmt.Errorf("index %d appears twice: give it once", row.indices[k])
		}
	}
	s.starts = append(s.starts, len(s.indices))
	return nil
}

// discardRow forgets the entries that were appended since the last row.
func (s *sparseRows) discardRow() {
	start := s.starts[len(s.starts)-1]
	s.indices, s.values = s.indices[:start], s.values[:start]
}

// rowEntries sorts the entries of a row by index.
type rowEntries struct {
	indices []int32
	values  []float64
}

func (r rowEntries) Len() int           { return len(r.indices) }
func (r rowEntries) Less(i, j int) bool { return r.indices[i] < r.indices[j] }
func (r rowEntries) Swap(i, j int) {
	r.indices[i], r.indices[j], r.values[i], r.values[j] = r.indices[j], r.indices[i], r.values[j], r.values[i]
}
