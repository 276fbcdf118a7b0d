package lure

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
)

// Limits on the run that checks a reduction. It takes two windows.
const (
	maxWindow      = 16
	maxWindowCalls = MaxCalls
)

// Reduction restates a constant method for the runs that begin at its start. A call that
// repeats an earlier one reads that answer from a new state, and each quantity that stays 0
// removes a state. docs/internals/certificate-reduction.md has the argument. [Reduce] finds one, and
// [Reduction.Model] checks it. Its fields must not be changed once it is in use.
type Reduction struct {
	Start, Pass Pass // Start takes x₀ to the first state, and Pass is square
	// Window is the number of passes after which the repeats hold. Unless it is 0, the reduction
	// takes two calls at one point to have one answer, so it does not hold under noise.
	Window  int
	Repeats []Repeat
	// Conserved holds combinations that stay 0. A row weighs the states, and then for each call
	// that is repeated its answers of 1, 2, … passes ago, up to its longest lag.
	Conserved [][]*big.Rat
	Names     []string // of what a row weighs, for reports
}

// Repeat says that a call has the point and the answer that the call Earlier had Lag passes ago.
type Repeat struct {
	Call, Earlier, Lag int
}

// Model checks the reduction in exact arithmetic, and returns the model of the states and
// calls that are left. Where noise can enter and the reduction does not hold under it, that is
// the [Model.Noiseless] of the result, and the result itself is reduced as far as noise allows.
func (r *Reduction) Model(terms []Term) (*Model, error) {
	if err := r.check(terms); err != nil {
		return nil, err
	}
	model, err := NewModel(terms, r.Reduced())
	if err != nil {
		return nil, err
	}
	model.reduction = r
	if model.system != nil {
		model.system.reduction = r
	}
	if r.Window == 0 || len(terms) > 1 {
		return model, nil
	}
	noisy, err := NewModel(terms, r.Pass)
	if weaker := (Reduction{Start: r.Start, Pass: r.Pass, Names: r.Names[:len(r.Pass.A)]}).withConserved(); weaker.Conserved != nil {
		noisy, err = weaker.Model(terms)
	}
	if err == nil {
		noisy.noiseless, model = model, noisy
	}
	return model, nil
}

// Reduced returns the pass that is left, of a reduction that [Reduce] has found or Model has checked.
func (r *Reduction) Reduced() Pass {
	e := r.extended()
	kept, embedding := r.embedding(len(e.next))
	n := len(kept)
	inputs := slice.Map(embedding, func(row []exact.Number) []exact.Number { return slices.Concat(row, make([]exact.Number, len(e.calls))) })
	inputs = append(inputs, exact.Identity(n + len(e.calls))[n:]...)
	split := func(rows exact.Matrix, chosen []int) (ofStates, ofAnswers [][]*big.Rat) {
		for _, row := range pick(rows, chosen).Times(inputs).Rats() {
			ofStates, ofAnswers = append(ofStates, row[:n:n]), append(ofAnswers, row[n:])
		}
		return ofStates, ofAnswers
	}
	pass := Pass{Terms: slice.Map(e.calls, func(call int) int { return r.Pass.Terms[call] })}
	pass.A, pass.B = split(e.next, kept)
	pass.C, pass.D = split(e.points, e.calls)
	return pass
}

// extension is a pass in which no call is repeated. Its rows weigh the states, the stored
// answers, and the answers of the calls that are still made.
type extension struct {
	calls  []int
	stored []storedAnswer
	next   exact.Matrix // the states and the stored answers
	points exact.Matrix // of all calls, made or not
}

type storedAnswer struct{ call, lag int }

func (r *Reduction) extended() (e extension) {
	pass := r.Pass.exact()
	sources := slice.Make(len(pass.terms), func(call int) storedAnswer { return storedAnswer{call, 0} })
	longest := make([]int, len(sources))
	for _, repeat := range r.Repeats {
		sources[repeat.Call] = storedAnswer{repeat.Earlier, repeat.Lag}
		longest[repeat.Earlier] = max(longest[repeat.Earlier], repeat.Lag)
	}
	var fresh []storedAnswer
	for call, source := range sources {
		if source.call == call {
			e.calls, fresh = append(e.calls, call), append(fresh, source)
		}
		for lag := range longest[call] {
			e.stored = append(e.stored, storedAnswer{call, lag + 1})
		}
	}
	n, answers := len(pass.a), slices.Concat(e.stored, fresh)
	units := exact.Identity(n + len(answers))
	unit := func(a storedAnswer) []exact.Number { return units[n+slices.Index(answers, a)] }
	inputs := slices.Concat(units[:n], slice.Map(sources, unit))
	e.next, e.points = pass.a.Beside(pass.b).Times(inputs), pass.c.Beside(pass.d).Times(inputs)
	for _, a := range e.stored {
		e.next = append(e.next, unit(storedAnswer{a.call, a.lag - 1}))
	}
	return e
}

// embedding solves the conserved quantities for the last of the n states that it can. It
// returns the others, and the matrix that takes those to all n.
func (r *Reduction) embedding(n int) (kept []int, embedding exact.Matrix) {
	basis, pivots := exact.Matrix(slice.Map(exact.MatrixFromRats(r.Conserved), reversed)).Echelon()
	kept = slices.DeleteFunc(slice.Indices(n), func(i int) bool { return slices.Contains(pivots, n-1-i) })
	embedding = make(exact.Matrix, n)
	for j, unit := range exact.Identity(len(kept)) {
		embedding[kept[j]] = unit
	}
	for i, pivot := range pivots {
		embedding[n-1-pivot] = slice.Map(kept, func(j int) exact.Number { return basis[i][n-1-j].Neg() })
	}
	return kept, embedding
}

func (r *Reduction) check(terms []Term) error {
	if err := r.checkShape(terms); err != nil {
		return err
	}
	e := r.extended()
	n, conserved := len(e.next), exact.MatrixFromRats(r.Conserved)
	if len(r.Names) != n {
		return fmt.Errorf("there are %d names: the states and the stored answers need %d", len(r.Names), n)
	}
	if len(conserved) >= n || slices.ContainsFunc(conserved, func(row []exact.Number) bool { return len(row) != n }) || !conserved.FitsIn(maxBitsTimesOrder/n) {
		return fmt.Errorf("the conserved quantities must be fewer than %d rows of %[1]d weights, which fit in %d bits over one denominator", n, maxBitsTimesOrder/n)
	}
	history, err := r.unroll(exact.Identity)
	if err != nil {
		return err
	}
	if !isZero(conserved.Times(history.state(e))) {
		return errors.New("the start does not put each conserved quantity at 0")
	}
	for _, repeat := range r.Repeats {
		for k := r.Window; k < 2*r.Window; k++ {
			if history.samples[k][repeat.Call] != history.samples[k-repeat.Lag][repeat.Earlier] {
				return fmt.Errorf("in pass %d from the start, call %d does not repeat call %d", k+1, repeat.Call+1, repeat.Earlier+1)
			}
		}
	}
	return r.checkInduction(e)
}

func (r *Reduction) checkShape(terms []Term) error {
	n, calls := len(r.Pass.A), len(r.Pass.Terms)
	if err := cmp.Or(checkTerms(terms), checkOrder(n), r.Pass.exact().check(terms, n, nil)); err != nil {
		return err
	}
	if err := r.Start.exact().check(terms, 1, nil); err != nil {
		return fmt.Errorf("the start: %w", err)
	}
	switch longest := longestWindow(calls); {
	case len(r.Start.A) != n:
		return fmt.Errorf("the start has %d rows: it must have one for each of the %d states", len(r.Start.A), n)
	case r.Window < 0 || r.Window > longest || (r.Window == 0) != (len(r.Repeats) == 0):
		return fmt.Errorf("the window of %d passes is out of range: it is 0 if no call is repeated, and otherwise between 1 and %d", r.Window, longest)
	}
	last := -1
	for _, repeat := range r.Repeats {
		inRange := last < repeat.Call && repeat.Call < calls && 0 <= repeat.Earlier && repeat.Earlier < calls && 0 <= repeat.Lag && repeat.Lag <= r.Window
		if !inRange || repeat.Lag == 0 && repeat.Earlier > repeat.Call || r.isRepeat(repeat.Earlier) {
			return fmt.Errorf("the repeat %+v is out of range: repeats are listed in the order of their calls, and each names an earlier call within the window that is no repeat itself", repeat)
		}
		last = repeat.Call
	}
	return nil
}

func longestWindow(calls int) int { return min(maxWindow, maxWindowCalls/max(calls, 1)) }

func (r *Reduction) isRepeat(call int) bool {
	return slices.ContainsFunc(r.Repeats, func(repeat Repeat) bool { return repeat.Call == call })
}

// checkInduction runs the extension from any state at which the conserved quantities are 0,
// with any answers. They must stay 0, and after the window each repeat must be at its earlier point.
func (r *Reduction) checkInduction(e extension) error {
	kept, state := r.embedding(len(e.next))
	signals := exact.Identity(len(kept) + (r.Window+1)*len(e.calls))[len(kept):]
	var points []exact.Matrix
	for answers := range slices.Chunk(signals, max(len(e.calls), 1)) {
		inputs := slices.Concat(state, answers)
		points, state = append(points, e.points.Times(inputs)), reduced(e.next.Times(inputs))
		if !isZero(exact.MatrixFromRats(r.Conserved).Times(state)) {
			return errors.New("a pass does not keep the conserved quantities at 0")
		}
		if !r.affords(state) {
			return errReductionTooLong
		}
	}
	for _, repeat := range r.Repeats {
		if !equal(points[r.Window][repeat.Call], points[r.Window-repeat.Lag][repeat.Earlier]) {
			return fmt.Errorf("call %d is not always at the point that call %d had %d passes before", repeat.Call+1, repeat.Earlier+1, repeat.Lag)
		}
	}
	return nil
}

var errReductionTooLong = errors.New("the method's numbers grow too long to check its reduction")

// affords reports whether the numbers are short enough to go on computing with.
func (r *Reduction) affords(m exact.Matrix) bool {
	return m.FitsIn(4 * maxBitsTimesOrder / (len(r.Pass.A) + len(r.Pass.Terms)))
}

func pick(rows exact.Matrix, chosen []int) exact.Matrix {
	return slice.Map(chosen, func(i int) []exact.Number { return rows[i] })
}

func reversed(row []exact.Number) []exact.Number {
	row = slices.Clone(row)
	slices.Reverse(row)
	return row
}

func reduced(m exact.Matrix) exact.Matrix {
	return slice.Map(m, func(row []exact.Number) []exact.Number { return slice.Map(row, exact.Number.Reduced) })
}

func isZero(m exact.Matrix) bool { return exact.AllZero(slices.Concat(m...)) }

func equal(x, y []exact.Number) bool {
	return slices.EqualFunc(x, y, func(a, b exact.Number) bool { return a.Cmp(b) == 0 })
}
