package lure

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
)

// RationalStage is a [Stage] with entries, such as 1/3, that a float64 cannot hold. A nil entry is 0.
type RationalStage struct {
	A            [][]*big.Rat
	B, C, Output []*big.Rat
	Partial      bool
}

// exactStage holds the entries of a stage about which proofs are made.
type exactStage struct {
	a            exact.Matrix
	b, c, output []exact.Number
}

// exact returns the rationals that the entries of a checked stage denote.
func (s *Stage) exact() exactStage {
	return exactStage{slice.Rows(exact.Floats(s.A), s.Order()), exact.Floats(s.B), exact.Floats(s.C), exact.Floats(s.Output)}
}

// NewRationalSchedule is [NewListedSchedule] without rounding. A horizon is proved for
// these entries, and a simulation uses the nearest float64 values.
func NewRationalSchedule(start []*big.Rat, stages []RationalStage) (*Schedule, error) {
	list, entries := make([]Stage, len(stages)), make([]exactStage, len(stages))
	for i, stage := range stages {
		e := exactStage{exact.MatrixFromRats(stage.A), exact.FromRats(stage.B), exact.FromRats(stage.C), exact.FromRats(stage.Output)}
		if stage.Output == nil {
			e.output = exact.FromRats(stages[min(i+1, len(stages)-1)].C)
		}
		for j, row := range e.a {
			if len(row) != len(e.a) {
				return nil, fmt.Errorf("stage %d: row %d of A has %d entries: with %d rows it must have %[4]d", i+1, j+1, len(row), len(e.a))
			}
		}
		entries[i] = e
		list[i] = Stage{A: exact.ToFloats(slices.Concat(e.a...)), B: exact.ToFloats(e.b), C: exact.ToFloats(e.c), Output: exact.ToFloats(e.output), Partial: stage.Partial}
	}
	if start == nil {
		return newListedSchedule(nil, list, entries)
	}
	return newListedSchedule(exact.FromRats(start), list, entries)
}

// Reporting is [System.Schedule] for a method that reports the point output·ξ.
func (s *System) Reporting(output []*big.Rat) (*Schedule, error) {
	row := exact.FromRats(output)
	if len(row) != s.Order() {
		return nil, fmt.Errorf("the output row has %d entries: at order %d it must have %[2]d", len(row), s.Order())
	}
	if err := checkEntries("the output row", exact.ToFloats(row)); err != nil {
		return nil, err
	}
	schedule := s.reporting(row, exact.ToFloats(row))
	_, drift, err := schedule.listed[0].carry(exactRest(schedule.listed), true)
	if err != nil {
		return nil, err
	}
	schedule.drift = drift
	return schedule, nil
}

func (s *System) reporting(output []exact.Number, rounded []float64) *Schedule {
	return &Schedule{start: s.fixed, listed: []exactStage{{s.exactA, s.exactB, s.exactC, output}}, source: func() Generator {
		return func(stage *Stage) { stage.A, stage.B, stage.C, stage.Output = s.a, s.b, s.c, rounded }
	}}
}

// Drift returns how far a list of stages or an output row depends on the origin: the
// most by which a run from x* strays from it, as a share of x*. It is 0 unless entries
// such as 1 + β were rounded. A horizon is for the method with that dependence removed.
func (s *Schedule) Drift() float64 { return s.drift }

// carry takes the state of a run that rests at x* = 1 through the stage, and returns by
// how much its query, or the point that it reports, misses x*.
func (e exactStage) carry(rest []exact.Number, reports bool) (next []exact.Number, drift float64, err error) {
	next = slice.Map(e.a.Apply(rest), func(x exact.Number) exact.Number { return exact.Rat(x.Rat()) })
	visit := func(verb string, point exact.Number) {
		miss := point.Sub(exact.One()).Abs().FloatAbove()
		drift = max(drift, miss)
		if miss > roundingAllowance && err == nil {
			err = fmt.Errorf("started at the minimiser x*, the method %s %.12g·x*: the start, A, C and the output row must keep it at x*", verb, point.Float())
		}
	}
	visit("asks for the gradient at", exact.Dot(e.c, rest))
	if reports {
		visit("reports", exact.Dot(e.output, next))
	}
	// Only a state that drifts grows so long. No proof reads it.
	if !(exact.Matrix{next}).FitsIn(4 * maxBits) {
		rounded := exact.ToFloats(next)
		if err = cmp.Or(err, checkEntries("the state of a run from x*", rounded)); err == nil {
			next = exact.Floats(rounded)
		}
	}
	return next, drift, err
}

// commonRest returns the state v with Av = v and Cv = 1 in all stages. If rounding has
// left none, it returns the nearest in the sense of least squares.
func commonRest(stages []Stage, entries []exactStage) []exact.Number {
	nearest := leastSquaresRest(stages)
	var rest []exact.Number
	if checkEntries("", nearest) == nil {
		rest = exact.Floats(nearest)
	}
	if rest == nil || !restsIn(entries, rest) {
		if solved := exactRest(entries); solved != nil {
			return solved
		}
	}
	if rest == nil {
		return make([]exact.Number, len(nearest))
	}
	return rest
}

func restsIn(stages []exactStage, v []exact.Number) bool {
	return !slices.ContainsFunc(stages, func(e exactStage) bool {
		return exact.Dot(e.c, v).Cmp(exact.One()) != 0 || !equal(e.a.Apply(v), v)
	})
}

// exactRest returns a v that rests in all stages, or nil if it finds none. It takes in the
// equations of each stage that the last v fails, and each of these raises the rank.
func exactRest(stages []exactStage) (v []exact.Number) {
	n := len(stages[0].b)
	var equations, sides exact.Matrix
	for k, stage := range stages {
		if v != nil && restsIn(stages[k:k+1], v) {
			continue
		}
		rows := append(stage.a.Clone(), stage.c)
		if !rows.FitsIn(2 * min(maxBits, maxBitsTimesOrder/n)) {
			return nil
		}
		equations = append(equations, rows.MinusIdentity()...)
		sides = append(sides, slice.Rows(append(make([]exact.Number, n), exact.One()), 1)...)
		solution, _ := equations.Solutions(n, sides)
		if solution == nil {
			return nil
		}
		v = solution.Column(0)
	}
	return v
}

func leastSquaresRest(stages []Stage) []float64 {
	n := stages[0].Order()
	equations, sides := mat.NewDense(len(stages)*(n+1), n, nil), mat.NewVecDense(len(stages)*(n+1), nil)
	for k, stage := range stages {
		top := k * (n + 1)
		for i := range n {
			equations.SetRow(top+i, stage.A[i*n:][:n])
			equations.Set(top+i, i, stage.A[i*n+i]-1)
		}
		equations.SetRow(top+n, stage.C)
		sides.SetVec(top+n, 1)
	}
	rest := make([]float64, n)
	var svd mat.SVD
	if svd.Factorize(equations, mat.SVDThin) && svd.Rank(1e-12) > 0 {
		svd.SolveVecTo(mat.NewVecDense(n, rest), sides, svd.Rank(1e-12))
	}
	for i, x := range rest { // most starts are made of 0 and 1
		if whole := math.Round(x); math.Abs(x-whole) < 1e-12*floats.Norm(rest, math.Inf(1)) {
			rest[i] = whole
		}
	}
	return rest
}

// Run returns the first steps on a function of the class, which may have m = 0, with one
// pass for each gradient and no entry rounded.
//
// Its state is the schedule's less its start, followed by x₀, so a query is y = x₀ + Cξ.
// That is the schedule's own run, less any [Schedule.Drift].
func (s *Schedule) Run(class Class, steps int) (Run, error) {
	if s == nil || s.Order() == 0 {
		return Run{}, errors.New("there is no method to analyse")
	}
	if err := cmp.Or(class.CheckConvex(), checkPassCount(max(steps, 1))); err != nil {
		return Run{}, err
	}
	stages, _, err := s.walk(steps)
	if err != nil {
		return Run{}, err
	}
	n := s.Order()
	withStart := func(row []exact.Number, weight int64) []*big.Rat {
		return append(exact.Rats(row), big.NewRat(weight, 1))
	}
	withoutCalls := func(a [][]*big.Rat) Pass { return Pass{A: a, B: make([][]*big.Rat, len(a))} }
	zero := make([]exact.Number, n)
	run := Run{Terms: []Term{class.Term()}, Start: withoutCalls(slice.Rows(withStart(zero, 1), 1))}
	for k := range stages {
		e := s.entries(k, &stages[k])
		pass := Pass{Terms: []int{0}, B: slice.Rows(withStart(e.b, 0), 1), C: [][]*big.Rat{withStart(e.c, 1)}, D: [][]*big.Rat{{nil}}}
		for _, row := range e.a {
			pass.A = append(pass.A, withStart(row, 0))
		}
		pass.A = append(pass.A, withStart(zero, 1))
		run.Passes, run.Output = append(run.Passes, pass), withoutCalls([][]*big.Rat{withStart(e.output, 1)})
	}
	return run, run.Check()
}

// entries returns those of the stage with the given index, which the cursor has yielded.
func (s *Schedule) entries(index int, stage *Stage) exactStage {
	if s.listed == nil {
		return stage.exact()
	}
	return s.listed[min(index, len(s.listed)-1)]
}
