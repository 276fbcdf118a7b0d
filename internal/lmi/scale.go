package lmi

import (
	"math"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
)

// scale is a Program in the coordinates that the solver sees, rounded. The
// margin of an LMI is relative to its coordinates, so good ones decide whether a
// thin margin survives rounding.
type scale struct {
	program *Program
	signals []dense.Rows // for each block: its signals from the solver's
	state   dense.Rows   // P = stateᵀ·(the solver's P)·state
	scalars []float64    // each scalar from the solver's; powers of two
	rows    []float64    // the factor of each row
	blocks  []scaledBlock
}

// scaledBlock holds the forms of a Block's terms, in their order.
type scaledBlock struct {
	u, v       dense.Rows
	quadratics [][2]dense.Rows
}

// A conversion returns state·forms·signals, rounded. A nil state stands for the identity.
type conversion func(state dense.Rows, forms []Form, signals dense.Rows) dense.Rows

func convertQuickly(state dense.Rows, forms []Form, signals dense.Rows) dense.Rows {
	converted := Rounded(len(signals), forms...).Times(signals)
	if state == nil {
		return converted
	}
	return state.Times(converted)
}

// convertExactly rounds only its result. Coordinates that magnify a thin margin would
// magnify any earlier rounding too.
func convertExactly(state dense.Rows, forms []Form, signals dense.Rows) dense.Rows {
	converted := matrixOf(forms, len(signals)).Times(exactly(signals))
	if state != nil {
		converted = exactly(state).Times(converted)
	}
	return converted.Floats()
}

// exactly takes a finite m.
func exactly(m dense.Rows) exact.Matrix { return slice.Map(m, exact.Floats) }

func newScale(program *Program, signals []dense.Rows, state dense.Rows, convert conversion) *scale {
	s := &scale{program: program, signals: signals, state: state, blocks: make([]scaledBlock, len(program.Blocks))}
	s.scalars, s.rows = make([]float64, len(program.Scalars)), make([]float64, len(program.Rows))
	for i, block := range program.Blocks {
		u, v := make([]Form, len(block.products)), make([]Form, len(block.products))
		for j, t := range block.products {
			u[j], v[j] = t.u, t.v
		}
		s.blocks[i] = scaledBlock{u: convert(nil, u, signals[i]), v: convert(nil, v, signals[i])}
		for _, t := range block.quadratics {
			s.blocks[i].quadratics = append(s.blocks[i].quadratics, [2]dense.Rows{convert(state, t.u, signals[i]), convert(state, t.v, signals[i])})
		}
	}
	return s
}

// startingScale takes the coordinates that the dynamics suggest, and gives each
// multiplier a matrix of about unit size.
func (p *RateProgram) startingScale() *scale {
	w, t, tInverse := p.dynamics.coordinates()
	s := newScale(&p.Program, []dense.Rows{w, tInverse}, t, convertQuickly)
	for i, block := range p.Blocks {
		for j, t := range block.products {
			if t.weight.Steps == 0 {
				u, v := s.blocks[i].u[j], s.blocks[i].v[j]
				s.scalars[t.variable] += math.Sqrt(dense.Inner(u, u)) * math.Sqrt(dense.Inner(v, v))
			}
		}
	}
	for i, size := range s.scalars {
		if !p.Scalars[i].Free {
			s.scalars[i] = powerOfTwo(1 / size)
		}
	}
	// A row counts in units of its finest multiplier, and a free scalar in those of its coarsest.
	for i, row := range p.Rows {
		finest, coarsest := math.Inf(1), 0.0
		for _, t := range row.terms {
			if !p.Scalars[t.variable].Free {
				finest, coarsest = min(finest, s.scalars[t.variable]), max(coarsest, s.scalars[t.variable])
			}
		}
		s.rows[i] = powerOfTwo(1 / finest)
		for _, t := range row.terms {
			if p.Scalars[t.variable].Free {
				s.scalars[t.variable] = max(s.scalars[t.variable], coarsest)
			}
		}
	}
	return s
}

// recentred returns coordinates in which the slack of the given solve is nearer
// to the identity, which magnifies the directions where the margin was lost.
func (s *scale) recentred(at *slack) *scale {
	const leastSlack = 1e-5 // as a share of the largest: no direction is magnified by more than the inverse
	floor := leastSlack * at.largest()
	signals, state := make([]dense.Rows, len(s.signals)), s.state
	for i, m := range at.blocks {
		for j := range m {
			m[j][j] += floor
		}
		root := m.Root(leastSlack, leastSlack)
		signals[i] = s.signals[i].Times(root.LowerInverse().Transposed())
		if len(m) == len(state) {
			state = root.Transposed().Times(state)
		}
		if !signals[i].Finite() || !state.Finite() {
			return s
		}
	}
	next := newScale(s.program, signals, state, convertExactly)
	for i, x := range at.scalars {
		next.scalars[i] = s.scalars[i] * powerOfTwo(math.Abs(x)+floor)
	}
	for i, x := range at.rows {
		next.rows[i] = s.rows[i] / (math.Abs(x) + floor)
	}
	return next
}

// slack is the value of every block, scalar and row at a point, in the solver's coordinates.
type slack struct {
	blocks        []dense.Rows
	scalars, rows []float64
}

func (s *slack) largest() float64 {
	largest := dense.Rows{s.rows}.Largest()
	for _, block := range s.blocks {
		largest = max(largest, block.Largest())
	}
	return largest
}

// point undoes the scaling without rounding.
func (s *scale) point(p dense.Rows, scalars []float64) Point {
	point := Point{P: exactly(p).Congruence(exactly(s.state)), Scalars: exact.Floats(scalars)}
	for i, x := range point.Scalars {
		point.Scalars[i] = x.Mul(exact.Float(s.scalars[i]))
		if x.Sign() < 0 && !s.program.Scalars[i].Free {
			point.Scalars[i] = exact.Number{}
		}
	}
	return point
}

// powerOfTwo returns a power of two near x, or 1 if x is 0 or not finite.
func powerOfTwo(x float64) float64 {
	if !(x > 0 && x < math.MaxFloat64/2) {
		return 1
	}
	_, exponent := math.Frexp(x)
	return math.Ldexp(1, exponent)
}

// Rounded returns the forms as the rows of a matrix.
func Rounded(signals int, forms ...Form) dense.Rows {
	m := dense.NewRows(len(forms), signals)
	for i, f := range forms {
		for j, x := range f {
			m[i][j] = x.Float()
		}
	}
	return m
}
