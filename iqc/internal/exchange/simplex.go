package exchange

import (
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
)

// program is the linear program
//
//	maximise x₀  subject to  1 + a₀·x = 0,  aᵢ·x ≥ 0 for i ≥ 1,  xⱼ ≥ 0 for j ≥ free,
//
// which must be feasible and bounded. It is solved by the parametric self-dual simplex
// method (Vanderbei, Linear Programming, chapter 7). That starts from any basis, so the
// last one serves after rows and columns have been added and every entry has moved.
type program struct {
	rows, columns, free int
	a                   []float64 // by rows
	tight, basic        []bool    // the basis: a guess before solve, and the optimal one after
	x, y                []float64 // the solution, and the dual variable of each row

	// The tableau gives each basic variable in terms of the others. After the program's own
	// rows come the objective and its perturbation, and after its columns the constants and theirs.
	tableau         []float64
	inRow, inColumn []int // variables: j for xⱼ, and columns + i for the slack of row i
	pivots          int
}

const (
	feasibility   = 2e-15 // a variable or a reduced cost may be this far on the wrong side of 0
	smallestPivot = 1e-11 // a smaller entry may be all rounding
)

func resized[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// reset makes the program one of the given size, with all entries 0 and an empty basis.
func (p *program) reset(rows, columns, free int) {
	p.rows, p.columns, p.free = rows, columns, free
	p.a, p.tight, p.basic = resized(p.a, rows*columns), resized(p.tight, rows), resized(p.basic, columns)
}

func (p *program) row(i int) []float64 { return p.a[i*p.columns : (i+1)*p.columns] }

func (p *program) line(i int) []float64 { return p.tableau[i*(p.columns+2) : (i+1)*(p.columns+2)] }

// solve reports whether it has found the optimum. A path through nearly singular bases spoils the
// tableau, so it starts again from where it has ended until the solution holds, and at last from nothing.
func (p *program) solve() bool {
	const (
		attempts      = 4
		rounding      = 2e-14 // a defect that a fresh tableau would not lessen
		tolerable     = 1e-9  // a defect that is accepted once a fresh tableau has had its turn
		pivotsPerLine = 20    // for each row and column; more means that the method cycles
	)
	p.pivots = 0
	for attempt := range attempts {
		if !p.enterBasis() {
			return false
		}
		for limit := p.pivots + pivotsPerLine*(p.rows+p.columns); p.pivots < limit; {
			i, j := p.choosePivot()
			if i < 0 || j < 0 {
				break
			}
			p.pivot(i, j)
		}
		p.readSolution()
		p.refine()
		if defect := p.defect(); defect < rounding || attempt > 0 && defect < tolerable {
			return true
		}
		if attempt == attempts-2 {
			clear(p.tight)
			clear(p.basic)
		}
	}
	return false
}

// defect returns the most by which x or y breaks a constraint, or their objectives differ.
func (p *program) defect() float64 {
	gains := p.line(p.rows)[:p.columns]
	clear(gains)
	gains[0] = 1
	worst := max(math.Abs(1+dense.LongDot(p.row(0), p.x)), math.Abs(p.x[0]-p.y[0]))
	for i, weight := range p.y {
		dense.AddScaled(gains, weight, p.row(i))
		if i > 0 {
			worst = max(worst, -weight, -dense.LongDot(p.row(i), p.x))
		}
	}
	for j, gain := range gains {
		if j < p.free {
			worst = max(worst, math.Abs(gain))
		} else {
			worst = max(worst, gain, -p.x[j])
		}
	}
	return worst
}

// enterBasis builds the tableau of as much of the guessed basis as is regular, and
// perturbs it so that it is optimal for a large enough parameter.
func (p *program) enterBasis() bool {
	m, n := p.rows, p.columns
	p.tableau, p.inRow, p.inColumn = resized(p.tableau, (m+2)*(n+2)), resized(p.inRow, m), resized(p.inColumn, n)
	for i := range m {
		copy(p.line(i), p.row(i))
		p.inRow[i] = n + i
	}
	for j := range n {
		p.inColumn[j] = j
	}
	p.line(0)[n], p.line(m)[0] = 1, 1

	// The equation's slack must leave, and the free variables must enter, guessed or not.
	const unguessed = 1e-6 // a pivot outside the guess is taken only if it is larger by the inverse of this
	preference := func(guessed bool) float64 {
		if guessed {
			return 1
		}
		return unguessed
	}
	first := argmax(n, func(j int) float64 { return math.Abs(p.line(0)[j]) * preference(p.basic[j]) })
	p.pivot(0, first)
	for j := range n {
		if j == first || j >= p.free && !p.basic[j] {
			continue
		}
		i := argmax(m, func(i int) float64 {
			if p.inRow[i] < n || j >= p.free && !p.tight[i] {
				return 0
			}
			return math.Abs(p.line(i)[j]) * preference(p.tight[i])
		})
		if i >= 0 && math.Abs(p.line(i)[j]) > smallestPivot {
			p.pivot(i, j)
		} else if j < p.free {
			return false
		}
	}
	// Unequal perturbations break ties, and the fractions of an irrational number's multiples never repeat.
	for i := range m {
		_, fraction := math.Modf(float64(i+1) * math.Phi)
		p.line(i)[n+1] = 1 + fraction
	}
	for j := range n {
		_, fraction := math.Modf(float64(j+1) * math.Sqrt2)
		p.line(m + 1)[j] = -1 - fraction
	}
	return true
}

// argmax returns the index below n of the largest positive value, or −1.
func argmax(n int, value func(int) float64) int {
	best, largest := -1, 0.0
	for i := range n {
		if v := value(i); v > largest {
			best, largest = i, v
		}
	}
	return best
}

// choosePivot lowers the parameter until the basis stops being optimal, and returns the
// pivot that mends it. An index of −1 means that there is none to make.
func (p *program) choosePivot() (row, column int) {
	m, n := p.rows, p.columns
	cost, costShift := p.line(m), p.line(m+1)
	row, column = -1, -1
	parameter := 0.0
	for i := range m {
		if line := p.line(i); p.inRow[i] >= p.free && line[n] < -feasibility {
			if at := -line[n] / max(line[n+1], feasibility); at > parameter {
				parameter, row = at, i
			}
		}
	}
	for j := range n {
		if p.inColumn[j] != n && cost[j] > feasibility {
			if at := cost[j] / max(-costShift[j], feasibility); at > parameter {
				parameter, row, column = at, -1, j
			}
		}
	}
	switch {
	case column >= 0:
		row = ratioTest(m, func(i int) (room, rate float64) {
			if p.inRow[i] < p.free {
				return 0, 0
			}
			line := p.line(i)
			return line[n] + parameter*line[n+1], -line[column]
		})
	case row >= 0:
		line := p.line(row)
		column = ratioTest(n, func(j int) (room, rate float64) {
			if p.inColumn[j] == n { // the equation's slack stays 0
				return 0, 0
			}
			return -cost[j] - parameter*costShift[j], line[j]
		})
	}
	return row, column
}

// ratioTest returns the index whose room is used up first, or −1. Among near ties it takes
// the largest pivot, as in Harris's rule.
func ratioTest(n int, at func(int) (room, rate float64)) int {
	longest := math.Inf(1)
	for i := range n {
		if room, rate := at(i); rate > smallestPivot {
			longest = min(longest, (max(room, 0)+feasibility)/rate)
		}
	}
	return argmax(n, func(i int) float64 {
		if room, rate := at(i); rate > smallestPivot && room <= longest*rate {
			return rate
		}
		return 0
	})
}

// pivot exchanges the basic variable of a row for the variable of a column.
func (p *program) pivot(row, column int) {
	source := p.line(row)
	inverse := 1 / source[column]
	for j := range source {
		source[j] *= -inverse
	}
	source[column] = inverse
	for i := range p.rows + 2 {
		line := p.line(i)[:len(source)]
		if factor := line[column]; i != row && factor != 0 {
			line[column] = 0
			dense.AddScaled(line, factor, source)
		}
	}
	p.inRow[row], p.inColumn[column] = p.inColumn[column], p.inRow[row]
	p.pivots++
}

// readSolution reads both solutions, and their basis, off the tableau.
func (p *program) readSolution() {
	m, n := p.rows, p.columns
	p.x, p.y = resized(p.x, n), resized(p.y, m)
	clear(p.tight)
	clear(p.basic)
	for i, v := range p.inRow {
		if v < n {
			p.x[v], p.basic[v] = p.line(i)[n], true
		}
	}
	for j, v := range p.inColumn {
		if v >= n {
			p.y[v-n], p.tight[v-n] = -p.line(m)[j], true
		}
	}
}

// refine takes one step of iterative refinement against the program's own entries, since nearly
// equal columns make the tableau lose digits. It overwrites the tableau's objective.
func (p *program) refine() {
	m, n := p.rows, p.columns
	slack, cost := p.line(m+1), p.line(m) // the residuals of the tight rows, and of the basic columns
	clear(cost)
	cost[0] = 1
	for j, v := range p.inColumn {
		slack[j] = 0
		if v == n {
			slack[j] = 1
		}
		if v >= n {
			for k, a := range p.row(v - n) {
				slack[j] += a * p.x[k]
				cost[k] += a * p.y[v-n]
			}
		}
	}
	for i, v := range p.inRow {
		if v >= n {
			continue
		}
		for j, entry := range p.line(i)[:n] {
			if w := p.inColumn[j]; w >= n {
				p.x[v] -= entry * slack[j]
				p.y[w-n] -= entry * cost[v]
			}
		}
	}
}
