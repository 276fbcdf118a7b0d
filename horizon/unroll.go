package horizon

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// MaxCalls is the largest number of calls that the method may make in a run.
const MaxCalls = 128

const (
	// maxFormCalls is the largest number of further calls in given and the measure.
	maxFormCalls = 16
	// maxWork limits the square of the number of calls times the length of the longest
	// coefficient, in bits. Entries that are float64 values of ordinary size take a quarter of it.
	maxWork = MaxCalls * MaxCalls << 15
	maxBits = 1 << 18
)

// New unrolls a run under the relative noise δ. Unless the run has a measure of its own,
// the given one is taken of its output; the default is the gap.
func New(ctx context.Context, run lure.Run, delta float64, measure lure.Measure) (*Problem, error) {
	return unroll(ctx, run, lure.Term.Conditions, delta, measure)
}

func unroll(ctx context.Context, run lure.Run, classOf func(lure.Term) interpolation.Class, delta float64, measure lure.Measure) (*Problem, error) {
	calls, err := check(run, delta, measure)
	if err != nil {
		return nil, err
	}
	u := unroller{ctx: ctx, bits: min(maxBits, maxWork/max(calls*calls, 1))}
	u.Problem = &Problem{delta: exact.Float(delta), vectors: exact.Matrix{nil}, forms: make([]form, firstInequality)}
	u.ownGiven, u.ownMeasure = run.Given != nil, run.Measure != nil
	start, free := u.signal(), lure.FreeAnswers(run.Terms)
	var last lmi.Form
	for i, declared := range run.Terms {
		star := last
		if i < free {
			star = u.signal()
			last = last.Minus(star)
		}
		t := newTerm(declared, classOf(declared), star)
		if t.isSet() {
			t.samples[0].p = u.vector(star)
		}
		u.terms, u.err = append(u.terms, t), cmp.Or(u.err, t.checkValues())
	}
	u.inputs = u.signals

	state := u.pass(run.Start, []lmi.Form{start}, true)
	given := u.square(start)
	if run.Given != nil {
		given = u.form(run.Given, state)
	}
	u.forms[bound], u.givenSignals = given.negated(), u.signals
	for _, pass := range run.Passes {
		state = u.pass(pass, state, true)
	}
	if run.Measure != nil {
		u.forms[unit] = u.form(run.Measure, state)
	} else if output := u.pass(run.Output, state, true); output != nil {
		u.forms[unit] = u.measure(measure, output[0])
	}
	if u.err != nil {
		return nil, u.err
	}
	for _, t := range u.terms {
		u.stateInequalities(t)
	}
	return u.Problem, nil
}

// check returns the number of calls in the run, or an error if the question cannot be put.
func check(run lure.Run, delta float64, measure lure.Measure) (calls int, err error) {
	if measure != "" && measure != lure.Gap && measure != lure.Distance && measure != lure.GradientNorm {
		return 0, fmt.Errorf("unknown measure %.40q: it must be %s, %s or %s", measure, lure.Gap, lure.Distance, lure.GradientNorm)
	}
	direct := false
	for _, pass := range slices.Concat([]lure.Pass{run.Start, run.Output}, run.Passes) {
		calls += len(pass.Terms)
		for i, row := range pass.D {
			direct = direct || i < len(row) && (row[i] == nil || row[i].Sign() == 0)
		}
	}
	if calls > MaxCalls {
		return 0, fmt.Errorf("the steps take %d gradients or other calls, and a horizon takes at most %d", calls, MaxCalls)
	}
	if len(run.Passes) > MaxCalls {
		return 0, fmt.Errorf("the run has %d passes, and a horizon takes at most %d", len(run.Passes), MaxCalls)
	}
	more := 0
	for _, f := range []*lure.Form{run.Given, run.Measure} {
		if f != nil {
			more += len(f.Vectors.Terms) + len(f.Gaps)
		}
	}
	switch err := cmp.Or(lmi.CheckDelta(delta), run.Check()); {
	case err != nil:
		return 0, err
	case more > maxFormCalls:
		return 0, fmt.Errorf("given and measure have %d calls and gaps: they may have %d", more, maxFormCalls)
	case delta > 0 && len(run.Terms) > 1:
		return 0, fmt.Errorf("δ = %g is for a problem of one term, and this has %d: their answers need not vanish at the solution, and then relative noise would not either", delta, len(run.Terms))
	case delta > 0 && !direct:
		return 0, fmt.Errorf("δ = %g would change nothing: relative noise enters gradients and direct calls, and the method makes none", delta)
	}
	return calls + more, nil
}

// unroller builds a Problem, and keeps the first error.
type unroller struct {
	*Problem
	ctx  context.Context
	bits int
	err  error
}

// failed reports whether there is an error, which a cancelled context is too.
func (u *unroller) failed() bool {
	u.err = cmp.Or(u.err, u.ctx.Err())
	return u.err != nil
}

func (u *unroller) signal() lmi.Form {
	u.signals++
	return lmi.Signal(u.signals - 1)
}

// vector adds f to the vectors, in lowest terms, and returns its number.
func (u *unroller) vector(f lmi.Form) int {
	if f.IsZero() {
		return 0
	}
	return u.newVector(f)
}

func (u *unroller) newVector(f lmi.Form) int {
	u.vectors = append(u.vectors, u.shortened(f))
	return len(u.vectors) - 1
}

// shortened returns f in lowest terms, and sees that its coefficients are not too long.
func (u *unroller) shortened(f lmi.Form) lmi.Form {
	short := slice.Map(f, exact.Number.Reduced)
	if u.err == nil && !(exact.Matrix{short}).FitsIn(u.bits) {
		u.err = fmt.Errorf("the method's numbers are too long for so many steps: in exact arithmetic its points need more than %d bits; take fewer steps, or shorter numbers", u.bits)
	}
	return short
}

// pass makes the calls of a pass, and returns its rows, or nil after an error.
func (u *unroller) pass(pass lure.Pass, state []lmi.Form, noisy bool) []lmi.Form {
	if u.failed() {
		return nil
	}
	stage := lmi.StageOf(pass)
	rows := stage.Apply(state, func(call int, v lmi.Form) lmi.Form {
		if u.failed() {
			return nil
		}
		step := stage.D[call][call].Neg()
		answer := u.call(stage.Terms[call], v, step).answer
		if noisy && step.IsZero() && !u.delta.IsZero() {
			return answer.PlusTimes(u.delta, u.noise(answer))
		}
		return answer
	})
	for i, row := range rows {
		rows[i] = u.shortened(row)
	}
	if u.err != nil {
		return nil
	}
	return rows
}

// call returns the sample whose point y and answer have y + step·answer = v. There is only
// one, so it is new unless an earlier one fits. A sample that the inequalities need not
// know has y = 0.
func (u *unroller) call(index int, v lmi.Form, step exact.Number) sample {
	t := u.terms[index]
	if !step.IsZero() {
		u.err = cmp.Or(u.err, t.checkProx(step))
	}
	if known, ok := u.find(t, v, step); ok {
		return known
	}
	if t.step.IsZero() {
		t.step = step
	}
	var y, p, answer lmi.Form
	star := t.samples[0].answer
	switch {
	case t.affine():
		return sample{answer: lmi.Call(t.class, v.PlusTimes(step.Neg(), star), step.Neg(), nil).Gradient.Plus(star)}
	case t.isSet():
		if _, inside := u.inHull(index, v); inside {
			return sample{}
		}
		y = u.signal()
		p = v.Minus(y).Times(exact.One().Quo(step))
		answer = p
	default:
		made := lmi.Call(t.class, v.PlusTimes(step.Neg(), star), step.Neg(), u.signal())
		y, p, answer = made.Y, made.P, made.Gradient.Plus(star)
	}
	s := sample{y: u.newVector(y), p: u.newVector(p), answer: answer}
	t.samples, u.origins = append(t.samples, s), append(u.origins, origin{term: index, at: s.y})
	return s
}

// find returns the first sample that has y + step·answer = v. A set has every positive multiple of an answer too.
func (u *unroller) find(t *term, v lmi.Form, step exact.Number) (sample, bool) {
next:
	for _, s := range t.samples {
		y := u.vectors[s.y]
		if i := slices.IndexFunc(s.answer, func(x exact.Number) bool { return !x.IsZero() }); t.isSet() && i >= 0 && !step.IsZero() {
			if multiple := entry(v, i).Sub(entry(y, i)).Quo(step.Mul(s.answer[i])); multiple.Sign() > 0 {
				s.answer = s.answer.Times(multiple)
			}
		}
		for i := max(len(v), len(y), len(s.answer)) - 1; i >= 0; i-- { // the last signals differ soonest
			if entry(y, i).Add(step.Mul(entry(s.answer, i))).Cmp(entry(v, i)) != 0 {
				continue next
			}
		}
		return s, true
	}
	return sample{}, false
}

func entry(f []exact.Number, i int) exact.Number {
	if i < len(f) {
		return f[i]
	}
	return exact.Number{}
}

// inHull reports whether v is a convex combination of x* and the results of the term's proxes,
// and returns the weights of the latter. Each result has a signal that no earlier one has, so
// the weights follow one by one from the last.
func (u *unroller) inHull(index int, v lmi.Form) (weights []weightedValue, ok bool) {
	var sum exact.Number
	for i := len(v) - 1; i >= 0 && u.err == nil; i-- {
		if v[i].IsZero() {
			continue
		}
		if i < u.inputs || u.origins[i-u.inputs].term != index {
			return nil, false
		}
		at := u.origins[i-u.inputs].at
		weight := v[i].Quo(u.vectors[at][i]).Reduced()
		if weight.Sign() < 0 {
			return nil, false
		}
		weights, sum = append(weights, weightedValue{weight, at}), sum.Add(weight)
		v = u.shortened(v.PlusTimes(weight.Neg(), u.vectors[at]))
	}
	return weights, sum.Cmp(exact.One()) <= 0
}

// noise returns a new e with ‖e‖ ≤ ‖answer‖.
func (u *unroller) noise(answer lmi.Form) (e lmi.Form) {
	at := u.vector(answer)
	if at == 0 {
		u.noises = append(u.noises, 0)
		return nil
	}
	e = u.signal()
	noise := u.newVector(e)
	var f form
	f.addProduct(exact.One(), difference{plus: at}, difference{plus: at})
	f.addProduct(exact.Int(-1), difference{plus: noise}, difference{plus: noise})
	u.forms, u.noises, u.origins = append(u.forms, f), append(u.noises, noise), append(u.origins, origin{noise: true, at: at})
	return e
}
