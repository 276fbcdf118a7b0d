package sdp

import "math"

// scaling equilibrates a problem: it finds a factor for each constraint (a block
// or a row), each column and the objective, that bring all coefficients near 1.
//
// Newton's direction does not depend on these factors, so the data are left as
// they are. The factors choose the starting point, and the norms of residuals.
type scaling struct {
	constraint []float64 // blocks, then rows as a scaled vector has them, then the objective
	column     []float64 // variables, then the constant
	sum, count []float64
	balance    balance
}

// link is the size of the largest entry that a column has in a constraint.
type link struct {
	constraint, column int32
	size               float64
}

// minCoefficient is the size below which a coefficient has no say in the scaling.
const minCoefficient = 1 / MaxCoefficient

func (w *partWorkspace) addLink(constraint, column int, size float64) {
	if !(size < minCoefficient) {
		w.links = append(w.links, link{int32(constraint), int32(column), size})
	}
}

func (s *scaling) objective() float64 { return s.constraint[len(s.constraint)-1] }
func (s *scaling) constant() float64  { return s.column[len(s.column)-1] }

// equilibrate sets the factors. The objective is the last of the constraints.
func (s *scaling) equilibrate(links []link, constraints, columns int, thorough bool, store *arena) {
	s.constraint, s.column = store.vector(constraints), store.vector(columns)
	s.sum, s.count = store.vector(max(constraints, columns)), store.vector(max(constraints, columns))
	setOnes(s.constraint)
	setOnes(s.column)
	objective := int32(constraints - 1)
	if s.spread(links) > wideSpread || thorough {
		s.balanceLogarithms(links, store)
	}
	// Bring the largest coefficient of each constraint, and then of each column, to 1.
	s.normalize(s.constraint, links, func(l link) (int32, bool) { return l.constraint, int(l.column) < columns-1 })
	s.normalize(s.column, links, func(l link) (int32, bool) { return l.column, l.constraint != objective })
	s.normalize(s.constraint, links, func(l link) (int32, bool) { return l.constraint, true })
}

// normalize divides each factor by the largest scaled link that owner assigns to it.
func (s *scaling) normalize(factors []float64, links []link, owner func(link) (int32, bool)) {
	largest := s.sum[:len(factors)]
	clear(largest)
	for _, l := range links {
		if i, counts := owner(l); counts {
			if size := l.size * s.constraint[l.constraint] * s.column[l.column]; size > largest[i] {
				largest[i] = size
			}
		}
	}
	for i, size := range largest {
		if size > 0 {
			factors[i] /= size
		}
	}
}

// wideSpread is the spread beyond which the largest coefficients are a poor
// guide: one huge column would hide all others in the constraints that hold it.
const wideSpread = 1e4

// spread returns the ratio of the largest to the least size of a column, or of
// a constraint if that is more.
func (s *scaling) spread(links []link) float64 {
	columns, constraints := s.sum[:len(s.column)], s.count[:len(s.constraint)]
	for _, l := range links {
		if l.size > columns[l.column] {
			columns[l.column] = l.size
		}
		if l.size > constraints[l.constraint] {
			constraints[l.constraint] = l.size
		}
	}
	return max(spreadOf(columns), spreadOf(constraints))
}

// spreadOf returns the ratio of the largest to the least of the sizes above 0.
func spreadOf(sizes []float64) float64 {
	least, largest := math.Inf(1), 0.0
	for _, size := range sizes {
		if size > 0 {
			least, largest = min(least, size), max(largest, size)
		}
	}
	return largest / least
}

// balanceLogarithms starts the factors from a logarithmic balance.
func (s *scaling) balanceLogarithms(links []link, store *arena) {
	b := &s.balance
	b.edges = b.edges[:0]
	for _, l := range links {
		b.add(int(l.constraint), int(l.constraint), int(l.column), l.size)
	}
	b.solve(len(s.constraint), len(s.column), store)
	for i, x := range b.node {
		s.constraint[i] = powerOfTwo(2 * x)
	}
	for j, x := range b.column {
		s.column[j] = powerOfTwo(x)
	}
}

func setOnes(factors []float64) {
	for i := range factors {
		factors[i] = 1
	}
}
