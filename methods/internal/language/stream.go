package language

import (
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// stream yields the passes of one simulation. What varies is computed in float64, from
// constants that are rounded once, and in wide numbers from the first one that is not moderate.
type stream struct {
	*Program
	varying      []ref // in the order in which they are computed
	values       []float64
	states       []float64
	wides        []wide // the constants, and all values once isWide is set
	wideStates   []wide
	isWide       bool
	k            int
	pass, report lure.RoundedPass
	// Each weight of the two passes that varies, with its scalar.
	inPass, inReport []weight
	err              error // a scalar has no value
}

type weight struct {
	place *float64
	r     ref
}

// streams returns a function that begins a simulation. It computes every constant first.
func (e *evaluator) streams() func() *stream {
	roots := slices.Concat(e.body.scalars(), e.output.scalars())
	var varying []ref
	constants, isWide := make([]wide, len(e.operations)), false
	constant := func(r ref) {
		if !e.operations[r].varies {
			x := &constants[r]
			*x = widen(e.value(r))
			isWide = isWide || x.fraction != 0 && !moderate(x.float()) && e.value(r) != nil
		}
	}
	for r, used := range e.reached(e.operations, e.isSet, roots) {
		if o := e.operations[r]; used && o.varies {
			varying = append(varying, ref(r))
			constant(o.a)
			constant(o.b)
		}
	}
	for _, s := range e.scalarStates {
		roots = append(roots, s.first, s.next)
	}
	for _, r := range roots {
		constant(r)
	}
	return func() *stream {
		s := &stream{Program: e.Program, varying: varying, k: e.firstPass, isWide: isWide, wides: slices.Clone(constants), values: slice.Map(constants, wide.float)}
		for _, state := range e.scalarStates {
			s.states, s.wideStates = append(s.states, s.values[state.first]), append(s.wideStates, constants[state.first])
		}
		s.inPass, s.inReport = s.lay(&e.body, &s.pass), s.lay(&e.output, &s.report)
		s.compute()
		return s
	}
}

// lay fills in the constant weights of a block's pass, and returns the others.
func (s *stream) lay(b *block, pass *lure.RoundedPass) (varying []weight) {
	put := func(place *float64, r ref) {
		*place = s.values[r]
		if s.operations[r].varies {
			varying = append(varying, weight{place, r})
		}
	}
	rounded := func(r row) []float64 {
		weights := make([]float64, max(len(r), b.inputs))
		for j, weight := range r {
			put(&weights[j], weight)
		}
		return weights
	}
	pass.Calls = make([]lure.RoundedCall, len(b.calls))
	for i, call := range b.calls {
		pass.Calls[i] = lure.RoundedCall{Term: call.term, Argument: rounded(call.argument)}
		put(&pass.Calls[i].Step, call.step)
	}
	pass.Next = slice.Map(b.rows, rounded)
	return varying
}

// compute evaluates the scalars of pass k.
func (s *stream) compute() {
	if !s.isWide && !s.computeInFloats() {
		s.isWide = true
		for i, x := range s.states {
			s.wideStates[i] = scaledBy(x, 0)
		}
	}
	for i := 0; s.isWide && i < len(s.varying) && s.err == nil; i++ {
		r := s.varying[i]
		switch o := &s.operations[r]; o.code {
		case opPass:
			s.wides[r] = scaledBy(float64(s.k), 0)
		case opSupplied:
			s.wides[r] = scaledBy(s.supplied(s.k-s.firstPass+1), 0)
		case opState:
			s.wides[r] = s.wideStates[o.index]
		default:
			s.wides[r] = widely(o.code, s.wides[o.a], s.wides[o.b])
		}
		if s.values[r] = s.wides[r].float(); math.IsNaN(s.values[r]) {
			s.fail(r)
		}
	}
}

// computeInFloats stops, and returns false, at the first scalar that is not safe.
func (s *stream) computeInFloats() bool {
	values, operations := s.values, s.operations
	for _, r := range s.varying {
		var x float64
		o := &operations[r]
		a, b := values[o.a], values[o.b]
		switch o.code {
		case opMul: // the commonest operations save a call
			x = a * b
		case opAdd:
			x = a + b
		case opSub:
			x = a - b
		case opDiv:
			x = a / b
		case opNeg:
			x = -a
		case opPass:
			x = float64(s.k)
		case opState:
			x = s.states[o.index]
		case opSupplied:
			x = s.supplied(s.k - s.firstPass + 1)
		default:
			x = rounded(o.code, a, b)
		}
		values[r] = x
		if !isSafe(o.code, a, x) {
			return false
		}
	}
	return true
}

func (s *stream) fail(r ref) {
	s.err = s.operations[r].at.mistake("at %s = %d this is not a finite float64: see that nothing divides by zero, and that the weights of the vectors stay below 1e308", s.letter, s.k)
}

// fill copies the scalars to their weights.
func (s *stream) fill(weights []weight) {
	for _, w := range weights {
		if *w.place = s.values[w.r]; math.IsInf(*w.place, 0) && s.err == nil {
			s.fail(w.r)
		}
	}
}

// next is a [lure.NextPass].
func (s *stream) next() (pass, output *lure.RoundedPass, err error) {
	s.fill(s.inPass)
	if !s.outputAhead {
		s.fill(s.inReport)
	}
	if s.err != nil {
		return nil, nil, s.err
	}
	for i, call := range s.body.calls {
		if step := s.pass.Calls[i].Step; !call.direct && !(step > 0) {
			return nil, nil, call.at.mistake("at %s = %d the step of this call is %g: that of a prox or a resolvent must be positive", s.letter, s.k, step)
		}
	}
	for i, state := range s.scalarStates {
		s.states[i], s.wideStates[i] = s.values[state.next], s.wides[state.next]
	}
	s.k++
	s.compute()
	if s.outputAhead && len(s.inReport) > 0 {
		s.fill(s.inReport)
		err = s.err
	}
	return &s.pass, &s.report, err
}
