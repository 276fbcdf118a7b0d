package pep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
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

// RunOf returns the first steps of a schedule on a function of the class.
func RunOf(schedule *lure.Schedule, class lure.Class, steps int) (lure.Run, error) {
	if steps > MaxCalls {
		return lure.Run{}, fmt.Errorf("%d steps is out of range: a horizon takes at most %d gradients", steps, MaxCalls)
	}
	return schedule.Run(class, steps)
}

// New unrolls a run under the relative noise δ. Unless the run has a measure of its own,
// the given one is taken of its output; the default is the gap.
func New(ctx context.Context, run lure.Run, delta float64, measure lure.Measure) (*Problem, error) {
	calls, err := check(run, delta, measure)
	if err != nil {
		return nil, err
	}
	u := unroller{ctx: ctx, bits: min(maxBits, maxWork/max(calls*calls, 1))}
	u.Problem = &Problem{delta: exact.Float(delta), vectors: exact.Matrix{nil}, forms: make([]form, firstInequality)}
	start, free := u.signal(), lure.FreeAnswers(run.Terms)
	var last lmi.Form
	for i, declared := range run.Terms {
		star := last
		if i < free {
			star = u.signal()
			last = last.Minus(star)
		}
		u.terms = append(u.terms, newTerm(declared, star))
		if declared.Kind == lure.SetTerm {
			u.terms[i].samples[0].p = u.vector(star)
		}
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
	} else if output := u.pass(run.Output, state, true); u.err == nil {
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
	if calls > MaxCalls || len(run.Passes) > MaxCalls {
		return 0, fmt.Errorf("the steps take %d gradients or other calls, and a horizon takes at most %d", max(calls, len(run.Passes)), MaxCalls)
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
		return 0, fmt.Errorf("δ = %g is for a problem of one term, and this has %d: their answers do not vanish at the solution, so relative noise would not either", delta, len(run.Terms))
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

// pass makes the calls of a pass, and returns its rows.
func (u *unroller) pass(pass lure.Pass, state []lmi.Form, noisy bool) []lmi.Form {
	if u.err = cmp.Or(u.err, u.ctx.Err()); u.err != nil {
		return nil
	}
	stage := lmi.StageOf(pass)
	rows := stage.Apply(state, func(call int, v lmi.Form) lmi.Form {
		if u.err = cmp.Or(u.err, u.ctx.Err()); u.err != nil {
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
	return rows
}

// call returns the sample whose point y and answer have y + step·answer = v. There is only
// one, so it is new unless an earlier one fits. A sample that the inequalities need not
// know has y = 0.
func (u *unroller) call(index int, v lmi.Form, step exact.Number) sample {
	t := u.terms[index]
	if known, ok := u.find(t, v, step); ok {
		return known
	}
	if t.step.IsZero() {
		t.step = step
	}
	var y, p, answer lmi.Form
	switch star := t.samples[0].answer; {
	case t.affine():
		return sample{answer: t.class.Call(v.PlusTimes(step.Neg(), star), step.Neg(), nil).Gradient.Plus(star)}
	case t.Kind == lure.SetTerm && u.inHull(t, v):
		return sample{}
	case t.Kind == lure.SetTerm:
		y = u.signal()
		p = v.Minus(y).Times(exact.One().Quo(step))
		answer = p
	default:
		made := t.class.Call(v.PlusTimes(step.Neg(), star), step.Neg(), u.signal())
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
		if i := slices.IndexFunc(s.answer, func(x exact.Number) bool { return !x.IsZero() }); t.Kind == lure.SetTerm && i >= 0 && !step.IsZero() {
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

// inHull reports whether v is a convex combination of x* and the set's points, each of which is a signal.
func (u *unroller) inHull(t *term, v lmi.Form) bool {
	var sum exact.Number
	for i, weight := range v {
		if weight.IsZero() {
			continue
		}
		if weight.Sign() < 0 || i < u.inputs || u.terms[u.origins[i-u.inputs].term] != t {
			return false
		}
		sum = sum.Add(weight)
	}
	return sum.Cmp(exact.One()) <= 0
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

func (u *unroller) square(v lmi.Form) (f form) {
	at := difference{plus: u.vector(v)}
	f.addProduct(exact.One(), at, at)
	return f
}

func (f form) negated() (negated form) {
	for _, q := range f.products {
		negated.addProduct(q.weight.Neg(), q.u, q.v)
	}
	for _, v := range f.values {
		negated.addValue(v.weight.Neg(), v.at)
	}
	return negated
}

// form returns a form of the run at the state.
func (u *unroller) form(written *lure.Form, state []lmi.Form) (f form) {
	rows := u.pass(written.Vectors, append(slices.Clip(state), lmi.Signal(0), nil), false)
	if u.err != nil {
		return f
	}
	vectors := make([]difference, len(rows))
	for i, row := range rows {
		vectors[i].plus = u.vector(row)
	}
	for _, q := range written.Products {
		f.addProduct(exact.Rat(q.Weight), vectors[q.U], vectors[q.V])
	}
	for _, gap := range written.Gaps {
		if err := u.addGap(&f, exact.Rat(gap.Weight), rows[gap.At]); err != nil {
			u.err = cmp.Or(u.err, fmt.Errorf("%s: %w", written.Source, err))
		}
	}
	return f
}

// measure returns the gap at the point, or the square of a norm.
func (u *unroller) measure(measure lure.Measure, point lmi.Form) (f form) {
	u.squared = measure == lure.Distance || measure == lure.GradientNorm
	switch measure {
	case lure.Distance:
		return u.square(point)
	case lure.GradientNorm:
		var sum lmi.Form
		for i, t := range u.terms {
			s, err := u.sampleAt(i, point)
			if t.Kind == lure.SetTerm {
				err = fmt.Errorf("%v has no gradient: measure the gap or the distance", t.Term)
			}
			sum, u.err = sum.Plus(s.answer), cmp.Or(u.err, err)
		}
		return u.square(sum)
	}
	err := u.addGap(&f, exact.One(), point)
	u.err = cmp.Or(u.err, err)
	return f
}

// addGap adds weight·Σ (⟨u*, y⟩ + Shift·‖y‖²/2 + Gain·h) over the functions, if y lies in every set.
func (u *unroller) addGap(f *form, weight exact.Number, y lmi.Form) error {
	var curvature exact.Number
	var slope lmi.Form
	for i, t := range u.terms {
		switch t.Kind {
		case lure.SetTerm:
			if !u.inHull(t, y) {
				return fmt.Errorf("the gap is taken at a point that need not lie in %.40s, where it is infinite: take it at a projection, or at a mean of projections", t.Name)
			}
		case lure.FunctionTerm:
			s, err := u.sampleAt(i, y)
			if err != nil {
				return err
			}
			f.addValue(weight.Mul(t.class.Gain), s.y)
			curvature, slope = curvature.Add(t.class.Shift), slope.Plus(t.samples[0].answer)
		default:
			return fmt.Errorf("%v has no values, so the problem has no gap: measure the distance or the gradient, which is the sum of the answers", t.Term)
		}
	}
	if !slices.ContainsFunc(u.terms, func(t *term) bool { return t.Kind == lure.FunctionTerm }) {
		return errors.New("a problem of sets alone has no gap: measure a distance")
	}
	f.addProduct(weight, difference{plus: u.vector(slope.PlusTimes(curvature.Shift(-1), y))}, difference{plus: u.vector(y)})
	return nil
}

// sampleAt calls a term at y, or finds where a term that cannot be called directly was.
func (u *unroller) sampleAt(index int, y lmi.Form) (sample, error) {
	t := u.terms[index]
	if t.SingleValued() {
		return u.call(index, y, exact.Number{}), nil
	}
	s, ok := u.find(t, y, exact.Number{})
	if !ok {
		return s, fmt.Errorf("%v is not smooth, and was not called at the point that is measured, so nothing bounds it there: take the point that its prox or resolvent returns", t.Term)
	}
	return s, nil
}
