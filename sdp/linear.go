package sdp

import (
	"context"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
)

// linear is a linear form with rational weights. An index may occur several times.
type linear []summand

type summand struct {
	index  int
	weight exact.Number
}

func (l linear) at(values []exact.Number) exact.Number {
	weights, chosen := make([]exact.Number, len(l)), make([]exact.Number, len(l))
	for k, t := range l {
		weights[k], chosen[k] = t.weight, values[t.index]
	}
	return exact.Dot(weights, chosen)
}

// simplified returns a positive multiple of l with each index once and no odd denominators.
// It takes the storage of l.
func (l linear) simplified() linear {
	slices.SortFunc(l, func(a, b summand) int { return a.index - b.index })
	sum, weights := l[:0], make([]exact.Number, 0, len(l))
	for len(l) > 0 {
		t := l[0]
		for l = l[1:]; len(l) > 0 && l[0].index == t.index; l = l[1:] {
			t.weight = t.weight.Add(l[0].weight)
		}
		if !t.weight.IsZero() {
			sum, weights = append(sum, t), append(weights, t.weight)
		}
	}
	exact.Matrix{weights}.ClearDenominators()
	for i, w := range weights {
		sum[i].weight = w
	}
	return sum
}

// linearSystem asks for unknowns, near their guesses, at which the last form is negative
// and all the others are zero. At the guesses the last is about −unit, unless some are free.
type linearSystem struct {
	unit      exact.Number
	equations []linear
	unknowns  []unknown
}

type unknown struct {
	guess float64
	size  float64 // beside which a change should be small
	free  bool    // whether any value will do
}

// step is an equation with the unknown that it is solved for.
type step struct{ equation, unknown int }

func (s *linearSystem) add(equation, index int, weight exact.Number) {
	s.equations[equation] = append(s.equations[equation], summand{index, weight})
}

// solve returns a positive multiple of such unknowns, or nil if it finds none. It changes
// one unknown for each independent equation, and checks all the equations at the end.
func (s *linearSystem) solve(ctx context.Context) []exact.Number {
	values, last := make([]exact.Number, len(s.unknowns)+1), len(s.equations)-1
	for i, u := range s.unknowns {
		if !(math.Abs(u.guess) <= math.MaxFloat64 && u.size <= math.MaxFloat64) {
			return nil
		}
		values[i] = exact.Float(u.guess)
	}
	// The last form is held at −unit by an unknown of size 0, which is never changed.
	sign := slices.Clone(s.equations[last])
	s.add(last, len(s.unknowns), s.unit)
	values[len(s.unknowns)], s.unknowns = exact.One(), append(s.unknowns, unknown{})
	for i := 0; i <= last && ctx.Err() == nil; i++ {
		s.equations[i] = s.equations[i].simplified()
	}
	alone, coupled := s.separate()
	if ctx.Err() != nil || !s.solveTogether(s.choosePivots(coupled), values) {
		return nil
	}
	exact.Matrix{values}.ClearDenominators()
	for _, step := range slices.Backward(alone) {
		equation := s.equations[step.equation]
		own := equation[slices.IndexFunc(equation, func(t summand) bool { return t.index == step.unknown })]
		values[own.index] = values[own.index].Sub(equation.at(values).Quo(own.weight)).Reduced()
		if ctx.Err() != nil {
			return nil
		}
	}
	if sign.at(values).Sign() >= 0 || slices.ContainsFunc(s.equations[:last], func(l linear) bool { return !l.at(values).IsZero() }) {
		return nil
	}
	return values
}

// influences returns what each unknown of l can change in it, as a share of the most.
func (s *linearSystem) influences(l linear) []float64 {
	shares, exponent, largest := make([]float64, len(l)), math.MinInt, 0.0
	for _, t := range l {
		exponent = max(exponent, t.weight.Exponent())
	}
	for k, t := range l {
		shares[k] = t.weight.Shift(-exponent).Float() * s.unknowns[t.index].size
		largest = max(largest, math.Abs(shares[k]))
	}
	for k := 0; k < len(shares) && largest > 0; k++ {
		shares[k] /= largest
	}
	return shares
}

// separate takes out, one after another, the equations with an unknown that none of the
// remaining ones has. They can be solved singly, in the reverse order.
func (s *linearSystem) separate() (alone []step, coupled []int) {
	const leastInfluence = 1e-3 // an unknown with less would have to move far to mend its equation
	uses, shares := make([]int, len(s.unknowns)), make([][]float64, len(s.equations))
	for i, l := range s.equations {
		for _, t := range l {
			uses[t.index]++
		}
		shares[i] = s.influences(l)
		if len(l) > 0 {
			coupled = append(coupled, i)
		}
	}
	for before := -1; before < len(alone); {
		before = len(alone)
		coupled = slices.DeleteFunc(coupled, func(i int) bool {
			best, most := -1, leastInfluence
			for k, t := range s.equations[i] {
				if s.unknowns[t.index].free {
					return false
				}
				if uses[t.index] == 1 && math.Abs(shares[i][k]) > most {
					best, most = t.index, math.Abs(shares[i][k])
				}
			}
			if best >= 0 {
				for _, t := range s.equations[i] {
					uses[t.index]--
				}
				alone = append(alone, step{i, best})
			}
			return best >= 0
		})
	}
	return alone, coupled
}

// maxCoupled is the most equations that are solved together.
const maxCoupled = 300

// choosePivots finds independent equations, and an unknown for each, by elimination in
// floating point. It takes the free unknowns first, and then the largest entry.
func (s *linearSystem) choosePivots(equations []int) (pivots []step) {
	const (
		negligible = 1e-11   // a smaller pivot is what rounding leaves of a dependent equation
		maxEntries = 1 << 23 // of the dense matrix: 64 MiB
	)
	var unknowns []int
	column := make([]int, len(s.unknowns)) // from 1
	for _, i := range equations {
		for _, t := range s.equations[i] {
			if column[t.index] == 0 {
				unknowns = append(unknowns, t.index)
				column[t.index] = len(unknowns)
			}
		}
	}
	if len(equations)*len(unknowns) > maxEntries {
		return nil
	}
	table := dense.NewRows(len(equations), len(unknowns))
	for row, i := range equations {
		for k, share := range s.influences(s.equations[i]) {
			table[row][column[s.equations[i][k].index]-1] = share
		}
	}
	for len(pivots) <= maxCoupled {
		row, at, most := -1, -1, negligible
		for i := range table {
			for j, x := range table[i] {
				if x = math.Abs(x); x > negligible && s.unknowns[unknowns[j]].free {
					x /= negligible
				}
				if x > most {
					row, at, most = i, j, x
				}
			}
		}
		if row < 0 {
			break
		}
		pivot := table[row]
		table[row], pivots = nil, append(pivots, step{equations[row], unknowns[at]})
		for _, other := range table {
			if other != nil && other[at] != 0 {
				dense.AddScaled(other, -other[at]/pivot[at], pivot)
				other[at] = 0
			}
		}
	}
	return pivots
}

// solveTogether changes the values of the pivots so that their equations hold, unless
// that would take more than a few seconds.
func (s *linearSystem) solveTogether(pivots []step, values []exact.Number) bool {
	const maxWork = 1.5e14 // elimination takes time in proportion to n⁵·bits²
	n := len(pivots)
	if n == 0 || n > maxCoupled {
		return n == 0
	}
	place := make([]int, len(values)) // from 1
	for k, p := range pivots {
		place[p.unknown] = k + 1
	}
	m, residuals := exact.NewMatrix(n), make([]exact.Number, n)
	bits := int(math.Sqrt(maxWork / math.Pow(float64(n), 5)))
	for k, p := range pivots {
		for _, t := range s.equations[p.equation] {
			if place[t.index] > 0 {
				m[k][place[t.index]-1] = t.weight
			}
		}
		residuals[k] = s.equations[p.equation].at(values)
		if !m[k : k+1].FitsIn(bits) {
			return false
		}
	}
	// The residuals are long, and would lengthen every entry if each row had to hold its own.
	shift := 0
	for _, r := range residuals {
		shift = max(shift, int(r.Rat().Denom().TrailingZeroBits()))
	}
	for k, r := range residuals {
		residuals[k] = r.Shift(shift)
	}
	changes := m.Solve(residuals)
	for k, change := range changes {
		values[pivots[k].unknown] = values[pivots[k].unknown].Sub(change.Shift(-shift))
	}
	return changes != nil
}
