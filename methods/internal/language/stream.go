package language

import (
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// stream yields the passes of one simulation. What varies is computed in float64, from
// constants that are rounded once.
type stream struct {
	*Program
	varying      []ref // in the order in which they are computed
	values       []float64
	states       []float64
	k            int
	pass, report lure.RoundedPass
	// Each entry of the two passes that varies, with its scalar.
	inPass, inReport []entry
	steady           bool  // the last pass was like the one before
	err              error // a scalar has overflowed
}

type entry struct {
	place *float64
	r     ref
}

// streams returns a function that begins a simulation. It computes every constant first.
func (e *evaluator) streams() func() *stream {
	roots := slices.Concat(e.body.scalars(), e.output.scalars())
	var varying []ref
	constants := make([]float64, len(e.operations))
	constant := func(r ref) {
		if !e.operations[r].varies {
			constants[r] = toFloat(e.value(r))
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
		s := &stream{Program: e.Program, varying: varying, values: slices.Clone(constants)}
		for _, state := range e.scalarStates {
			s.states = append(s.states, constants[state.first])
		}
		s.inPass, s.inReport = s.lay(&e.body, &s.pass), s.lay(&e.output, &s.report)
		s.compute()
		return s
	}
}

// lay fills in the constant entries of a block's pass, and returns the others.
func (s *stream) lay(b *block, pass *lure.RoundedPass) (entries []entry) {
	put := func(place *float64, r ref) {
		if *place = s.values[r]; s.operations[r].varies {
			entries = append(entries, entry{place, r})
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
	return entries
}

// compute evaluates the scalars of pass k.
func (s *stream) compute() {
	for _, r := range s.varying {
		var x float64
		switch o := &s.operations[r]; o.code {
		case opPass:
			x = float64(s.k)
		case opState:
			x = s.states[o.index]
		default:
			x = rounded(o.code, s.values[o.a], s.values[o.b])
		}
		if s.values[r] = x; x-x != 0 {
			s.err = s.operations[r].at.mistake("%s", overflows(s.k))
			return
		}
	}
}

// fill copies the scalars to their entries, and reports whether those changed by rounding only.
func (s *stream) fill(entries []entry) (steady bool) {
	const rounding = 1e-13
	steady = true
	for _, e := range entries {
		x := s.values[e.r]
		steady = steady && math.Abs(x-*e.place) <= rounding*math.Abs(x)
		*e.place = x
	}
	return steady
}

// next is a [lure.NextPass]. Where weights are ratios of scalars that grow geometrically,
// they reach their limits long before those overflow, and the last pass is then repeated.
func (s *stream) next() (pass, output *lure.RoundedPass, err error) {
	if s.err != nil {
		if s.steady && s.grown() {
			return &s.pass, &s.report, nil
		}
		return nil, nil, s.err
	}
	if s.steady = s.fill(s.inPass); !s.outputAhead {
		s.steady = s.fill(s.inReport) && s.steady
	}
	for i, call := range s.body.calls {
		if step := s.pass.Calls[i].Step; !call.direct && !(step > 0) {
			return nil, nil, call.at.mistake("at k = %d the step of this call is %g: that of a prox or a resolvent must be positive", s.k, step)
		}
	}
	for i, state := range s.scalarStates {
		s.states[i] = s.values[state.next]
	}
	s.k++
	if s.compute(); s.outputAhead && s.err == nil {
		s.fill(s.inReport)
	}
	return &s.pass, &s.report, nil
}

// grown reports whether a scalar is near the end of the range of a float64.
func (s *stream) grown() bool {
	const large = 1e100
	return slices.ContainsFunc(s.varying, func(r ref) bool { x := math.Abs(s.values[r]); return x > large && x <= math.MaxFloat64 })
}
