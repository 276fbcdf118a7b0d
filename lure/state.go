package lure

import (
	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/dense"
)

// blockLength is the number of coordinates that the general kernel handles at a
// time, so that its passes stay in the first-level cache.
const blockLength = 512

// State is the state ξ of one run: a vector of the problem's dimension for each
// state of the method. It belongs to one goroutine, and its methods do not
// allocate. A slice of the wrong length is a programming error that panics.
type State struct {
	rows    [][]float64
	scratch []float64
	stage   *RoundedPass // holds the stage that Step is given
}

// NewState returns the zero state of the given order and dimension.
func NewState(order, dim int) *State {
	s := &State{rows: make([][]float64, order), scratch: make([]float64, order*min(dim, blockLength)), stage: newStagePass(order)}
	for i := range s.rows {
		s.rows[i] = make([]float64, dim)
	}
	return s
}

// Row returns state i itself, not a copy.
func (s *State) Row(i int) []float64 { return s.rows[i] }

// Reset sets ξ = start·x. The vector x must not be one of the rows.
func (s *State) Reset(start, x []float64) {
	for i, row := range s.rows {
		floats.ScaleTo(row, start[i], x)
	}
}

// Shift adds column·v to ξ.
func (s *State) Shift(column, v []float64) {
	for i, row := range s.rows {
		if column[i] != 0 {
			floats.AddScaled(row, column[i], v)
		}
	}
}

// Read returns the point weights·ξ, such as the query Cξ. That is buffer, or
// else the row itself that the weights select.
func (s *State) Read(buffer, weights []float64) []float64 {
	return dense.Combine(buffer, weights[:len(s.rows)], s.rows)
}

// Step sets ξ = Aξ + Bu.
func (s *State) Step(stage *Stage, u []float64) { s.Take(s.passOf(stage), [][]float64{u}) }

func (s *State) passOf(stage *Stage) *RoundedPass {
	if stage.Order() != len(s.rows) {
		panic("lure: the stage does not match the state")
	}
	s.stage.setMatrices(stage)
	return s.stage
}

// Take moves ξ on by a pass whose calls have had the given results. It is the one step
// that every simulated method takes.
func (s *State) Take(pass *RoundedPass, results [][]float64) {
	next := pass.Next
	switch order := s.kernelOrder(pass, results); {
	case order == 1 && next[0][0] == 1:
		floats.AddScaled(s.rows[0], next[0][1], results[0])
	case order == 2 && next[0][0] == 1 && next[1][0] == 0:
		stepPointAndDifference(s.rows[0], s.rows[1], results[0], next[0], next[1])
	default:
		s.takeInBlocks(next, results)
	}
}

// TakeAndRead is Take followed by Read with the first result as the buffer. Given the
// Ahead of the pass as the weights, it yields the next query in the same sweep over memory.
func (s *State) TakeAndRead(pass *RoundedPass, results [][]float64, weights []float64) []float64 {
	var read []float64
	switch s.kernelOrder(pass, results) {
	case 2:
		read = s.fuseOrderTwo(pass.Next[0], pass.Next[1], results[0], weights)
	case 3:
		read = s.fuseOrderThree(pass.Next[0], pass.Next[1], pass.Next[2], results[0], weights)
	}
	if read == nil {
		s.Take(pass, results)
		read = s.Read(results[0], weights)
	}
	return read
}

// kernelOrder returns the order of a pass that has one result and whole rows, and otherwise 0.
func (s *State) kernelOrder(pass *RoundedPass, results [][]float64) int {
	order := len(s.rows)
	if len(pass.Next) != order || len(results) > 0 && len(results[0]) != len(s.rows[0]) {
		panic("lure: the pass or its results do not match the state")
	}
	if len(results) != 1 {
		return 0
	}
	for _, row := range pass.Next {
		if len(row) != order+1 {
			return 0
		}
	}
	return order
}

func (s *State) takeInBlocks(next, results [][]float64) {
	order, dim := len(s.rows), len(s.rows[0])
	for from := 0; from < dim; from += blockLength {
		to := min(from+blockLength, dim)
		for i, row := range next {
			sum, begun := s.scratch[i*(to-from):][:to-from], false
			for j := len(row) - 1; j >= 0; j-- { // gradients and differences are small, so they come first
				if row[j] == 0 {
					continue
				}
				var term []float64
				if j < order {
					term = s.rows[j][from:to]
				} else {
					term = results[j-order][from:to]
				}
				if begun {
					floats.AddScaled(sum, row[j], term)
				} else {
					floats.ScaleTo(sum, row[j], term)
				}
				begun = true
			}
			if !begun {
				clear(sum)
			}
		}
		for i, row := range s.rows {
			copy(row[from:to], s.scratch[i*(to-from):])
		}
	}
}
