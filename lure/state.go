package lure

import "gonum.org/v1/gonum/floats"

// blockLength is the number of coordinates that the general kernel handles at a
// time, so that its passes stay in the first-level cache.
const blockLength = 512

// State is the state ξ of one run: a vector of the problem's dimension for each
// state of the method. It belongs to one goroutine, and its methods do not
// allocate. A slice of the wrong length is a programming error that panics.
type State struct {
	rows    [][]float64
	scratch []float64
}

// NewState returns the zero state of the given order and dimension.
func NewState(order, dim int) *State {
	s := &State{rows: make([][]float64, order), scratch: make([]float64, order*min(dim, blockLength))}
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
// else the first row itself if the weights select it.
func (s *State) Read(buffer, weights []float64) []float64 {
	sum := s.rows[0]
	if weights[0] != 1 {
		sum = floats.ScaleTo(buffer, weights[0], sum)
	}
	for i := 1; i < len(s.rows); i++ {
		if weights[i] != 0 {
			sum = floats.AddScaledTo(buffer, sum, weights[i], s.rows[i])
		}
	}
	return sum
}

// Step sets ξ = Aξ + Bu. It is the one step that every simulated method takes.
func (s *State) Step(stage *Stage, u []float64) {
	a, b := s.checked(stage, u)
	switch {
	case len(b) == 1 && a[0] == 1:
		floats.AddScaled(s.rows[0], b[0], u)
	case len(b) == 2 && a[0] == 1 && a[2] == 0:
		stepPointAndDifference(s.rows[0], s.rows[1], u, a[1], a[3], b[0], b[1])
	default:
		s.stepInBlocks(a, b, u)
	}
}

// StepAndRead is Step followed by Read with u as the buffer. Given the next stage's C
// as the weights, it yields the next query in the same pass over memory.
func (s *State) StepAndRead(stage *Stage, u, weights []float64) []float64 {
	a, b := s.checked(stage, u)
	pair := len(b) == 2 && a[0] == 1 && a[2] == 0 && weights[0] == 1
	triple := len(b) == 3 && a[0] == 1 && a[3] == 0 && a[6] == 0 && weights[0] == 1 && weights[2] == 0
	switch {
	case pair && weights[1] == 0:
		s.Step(stage, u)
		return s.rows[0]
	case pair && a[1] == 0 && b[0] == 0 && a[3] == 1: // the point stays where it is
		floats.AddScaled(s.rows[1], b[1], u)
		return s.Read(u, weights)
	case pair && a[1] == a[3] && b[0] == b[1]:
		stepAndReadMomentum(s.rows[0], s.rows[1], u, a[1], b[0], weights[1])
	case pair:
		stepAndReadPair(s.rows[0], s.rows[1], u, a[1], a[3], b[0], b[1], weights[1])
	case len(b) == 2 && a[2] == 1 && a[3] == 0 && b[1] == 0:
		stepAndReadTwoPoints(s.rows[0], s.rows[1], u, a[0], a[1], b[0], weights[0], weights[1])
	case len(b) == 2:
		stepAndReadOrderTwo(s.rows[0], s.rows[1], u, a, b, weights)
	case triple && a[1] == a[4] && b[0] == b[1] && a[2] == 0 && a[5] == 0:
		stepAndReadAveraged(s.rows[0], s.rows[1], s.rows[2], u, a, b, weights[1])
	case triple && a[7] == -a[1] && a[8] == 1-a[2] && b[2] == -b[0]:
		stepAndReadAnchored(s.rows[0], s.rows[1], s.rows[2], u, a, b, weights[1])
	default:
		s.Step(stage, u)
		return s.Read(u, weights)
	}
	return u
}

func (s *State) checked(stage *Stage, u []float64) (a, b []float64) {
	if len(stage.B) != len(s.rows) || len(u) != len(s.rows[0]) {
		panic("lure: the stage or the gradient does not match the state")
	}
	return stage.A, stage.B
}

func (s *State) stepInBlocks(a, b, u []float64) {
	order := len(b)
	for from := 0; from < len(u); from += blockLength {
		to := min(from+blockLength, len(u))
		length := to - from
		for i := range order {
			next := floats.ScaleTo(s.scratch[i*length:][:length], b[i], u[from:to])
			for j := order - 1; j >= 0; j-- { // differences are small, so they come first
				if entry := a[i*order+j]; entry != 0 {
					floats.AddScaled(next, entry, s.rows[j][from:to])
				}
			}
		}
		for i, row := range s.rows {
			copy(row[from:to], s.scratch[i*length:])
		}
	}
}
