package horizon

// given may leave a direction z of the signals free, as ‖x₀ − x*‖ ≤ 1 leaves u*. If the
// measure grows along z there is no bound. If it stays, then zᵀSz ≤ 0 for all multipliers,
// so a semidefinite S has Sz = 0: the proof lies on a face of the cone, where no rounded
// point does. So Sz = 0 is solved exactly for some multipliers, and the solver sees only
// the others, and the signals that remain (facial reduction: Borwein and Wolkowicz).

import (
	"maps"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
)

// freeDirections is a basis of those z. Each is a run, so any multiple of it can be added to a witness.
type freeDirections struct {
	basis exact.Matrix
	// echelon has the same span. Each of its rows has 1 at its own signal and 0 at the others'.
	echelon exact.Matrix
	own     []int
}

// freeDirections finds the linear runs with extreme slopes on which both given and the measure
// are 0. The subgradient at an average is free too, as neither reads it.
func (p *Problem) freeDirections() (free freeDirections) {
	add := func(z lmi.Form) {
		if !free.remainder(z).IsZero() {
			free.basis = append(free.basis, z)
			free.echelon, free.own = free.basis.Echelon()
		}
	}
	for _, l := range p.corners() {
		for _, l.Inputs = range p.givenKernel(l) {
			if r := p.followExactly(l, p.signals); r.evaluate(p.forms[unit]).IsZero() {
				add(r.re)
			}
		}
	}
	for _, t := range p.terms {
		for _, s := range t.samples {
			if s.mean != nil {
				add(make(lmi.Form, p.signals).Plus(p.vectors[s.p]))
			}
		}
	}
	return free
}

// remainder returns the signals less the multiple of each direction that clears its own.
func (free freeDirections) remainder(signals lmi.Form) lmi.Form {
	for i, z := range free.echelon {
		signals = signals.PlusTimes(signals[free.own[i]].Neg(), z)
	}
	return signals
}

// equation is Σ weights[k]·x_k = 0. It is a combination of the entries of Sz, given by
// source, in which the key of entry c for direction i is i·signals + c. The j-th own signal stands there for direction j.
type equation struct {
	weights, source map[int]exact.Number
	// solves lists the multipliers that the equation settles. It is one pivot, with the
	// weight 1, or several that must vanish since their weights have one sign.
	solves []int
	pivot  bool
}

// face is the solution of Sz = 0.
type face struct {
	freeDirections
	equations []*equation // in the order of their use
	settled   []*equation // for each multiplier, or nil if it is left to the solver
	levels    []*term     // the functions whose level is free
	empty     bool        // no proof is left
}

// vanishes reports whether the multiplier is 0 on the whole face.
func (f *face) vanishes(k int) bool { return f.settled[k] != nil && !f.settled[k].pivot }

// live returns the multipliers of the equation that need not vanish.
func (f *face) live(e *equation) []int {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(e.weights)), f.vanishes)
}

// face uses first the equations whose weights have one sign, and eliminates a pivot only if none is left.
func (p *Problem) face() *face {
	f := &face{freeDirections: p.freeDirections(), settled: make([]*equation, len(p.forms))}
	left := p.equations(f.freeDirections)
	for len(left) > 0 {
		at := slices.IndexFunc(left, f.oneSigned)
		e := left[max(at, 0)]
		left = slices.Delete(left, max(at, 0), max(at, 0)+1)
		e.solves = f.live(e)
		if at < 0 {
			f.eliminate(e, p.choosePivot(e.solves, left), slices.Concat(left, f.equations))
		}
		for _, k := range e.solves {
			f.settled[k], f.empty = e, f.empty || k < firstInequality
		}
		f.equations = append(f.equations, e)
	}
	f.levels = p.freeLevels(f)
	f.empty = f.empty || len(f.own) == p.signals
	return f
}

// oneSigned reports whether the live weights have one sign. No multiplier is negative, so these then vanish.
func (f *face) oneSigned(e *equation) bool {
	sign := 0
	for k, weight := range e.weights {
		if !f.vanishes(k) {
			if sign == -weight.Sign() {
				return false
			}
			sign = weight.Sign()
		}
	}
	return true
}

// choosePivot prefers a multiplier that is in few other equations, and then one of a pair
// (i, solution), which for a set has no other part in S.
func (p *Problem) choosePivot(candidates []int, others []*equation) int {
	// An equation costs more than such a pair saves. Bound and Unit must stay variables of
	// the solver, so they cost more than all the equations.
	const perEquation, perPair = 2, 1
	costs := make(map[int]int, len(candidates))
	for _, k := range candidates {
		if k < firstInequality {
			costs[k] = 2 * perEquation * len(others)
		}
		for _, e := range others {
			if _, ok := e.weights[k]; ok {
				costs[k] += perEquation
			}
		}
	}
	for _, t := range p.terms {
		for _, table := range t.pairs {
			for _, row := range table[1:] {
				costs[row[0]] -= perPair
			}
		}
	}
	return slices.MinFunc(candidates, func(a, b int) int { return costs[a] - costs[b] })
}

// eliminate makes the multiplier e's pivot, and takes it out of the other equations.
func (f *face) eliminate(e *equation, pivot int, others []*equation) {
	e.solves, e.pivot = []int{pivot}, true
	scale := e.weights[pivot]
	for _, part := range []map[int]exact.Number{e.weights, e.source} {
		for k, x := range part {
			part[k] = x.Quo(scale)
		}
	}
	for _, other := range others {
		if factor, ok := other.weights[pivot]; ok {
			for k, x := range e.weights {
				accumulate(other.weights, k, factor.Mul(x).Neg())
			}
			for k, x := range e.source {
				accumulate(other.source, k, factor.Mul(x).Neg())
			}
		}
	}
}

func accumulate(sparse map[int]exact.Number, key int, x exact.Number) {
	if sum := sparse[key].Add(x).Reduced(); sum.IsZero() {
		delete(sparse, key)
	} else {
		sparse[key] = sum
	}
}

// equations returns the entries of −2Sz that are not always 0, in the basis of the
// directions and the signals that are not their own.
func (p *Problem) equations(free freeDirections) (list []*equation) {
	along := make(exact.Matrix, len(free.basis))
	for i, z := range free.basis {
		for _, v := range p.vectors {
			along[i] = append(along[i], lmi.Form(v).Dot(z))
		}
	}
	for i := range along {
		entries := slice.Make(p.signals, func(int) map[int]exact.Number { return make(map[int]exact.Number) })
		add := func(k int, weight exact.Number, u, v difference) {
			if weight = weight.Mul(along[i][u.plus].Sub(along[i][u.minus])); weight.IsZero() {
				return
			}
			for c := range entries {
				x := entry(p.vectors[v.plus], c).Sub(entry(p.vectors[v.minus], c))
				if j := slices.Index(free.own, c); j >= 0 {
					x = along[j][v.plus].Sub(along[j][v.minus])
				}
				if !x.IsZero() {
					accumulate(entries[c], k, weight.Mul(x))
				}
			}
		}
		for k, f := range p.forms {
			for _, q := range f.products {
				add(k, q.weight, q.u, q.v)
				add(k, q.weight, q.v, q.u)
			}
		}
		for c, weights := range entries {
			if len(weights) > 0 {
				list = append(list, &equation{weights: weights, source: map[int]exact.Number{i*p.signals + c: exact.One()}})
			}
		}
	}
	return list
}

// complete sets each pivot from the other multipliers.
func (f *face) complete(x []exact.Number) {
	for _, e := range f.equations {
		if e.pivot {
			var sum exact.Number
			for k, weight := range e.weights {
				if k != e.solves[0] {
					sum = sum.Sub(weight.Mul(x[k]))
				}
			}
			x[e.solves[0]] = sum.Reduced()
		}
	}
}

// crossTerms returns, for each direction, the inner products of its amplitude with the
// other signals. shortfall gives what the form of a settled multiplier lacks without them.
// A pivot's is made up exactly, and the others' at least.
func (f *face) crossTerms(signals int, shortfall func(k int) exact.Number) exact.Matrix {
	cross, gained := make(exact.Matrix, len(f.basis)), make(map[int]exact.Number)
	for i := range cross {
		cross[i] = make([]exact.Number, signals)
	}
	use := func(e *equation) {
		var amount exact.Number
		for _, k := range e.solves {
			deficit := shortfall(k).Sub(gained[k])
			if needed := deficit.Quo(e.weights[k]).Rounded(); e.pivot || deficit.Sign() > 0 && needed.Abs().Cmp(amount.Abs()) > 0 {
				amount = needed
			}
		}
		for k, weight := range e.weights {
			if f.vanishes(k) {
				gained[k] = gained[k].Add(amount.Mul(weight)).Rounded()
			}
		}
		for key, weight := range e.source {
			cross[key/signals][key%signals] = cross[key/signals][key%signals].Add(amount.Mul(weight)).Rounded()
		}
	}
	// An equation with one sign touches only multipliers that it or an earlier one settles.
	for _, pivots := range []bool{true, false} {
		for _, e := range slices.Backward(f.equations) {
			if e.pivot == pivots {
				use(e)
			}
		}
	}
	return cross
}
