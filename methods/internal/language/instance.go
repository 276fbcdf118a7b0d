package language

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// Parameters returns the names of the parameters, in the spelling of [Key].
func (p *Program) Parameters() []string {
	return slice.Map(p.parameters, func(p parameter) string { return Key(p.name.text) })
}

// Warnings returns what is allowed in the text but is likely to be a mistake.
func (p *Program) Warnings() []string { return p.warnings }

// Point returns the name that the method reports: "output" for a formula, and "y" for
// the point of the next call.
func (p *Program) Point() string {
	switch {
	case p.outputAhead:
		return "y"
	case p.outputName == "":
		return "output"
	}
	return p.outputName
}

// States returns the names of the vectors that the body reads before it assigns them.
// They come first among those that a run carries.
func (p *Program) States() (names []string) {
	for _, s := range p.slots {
		if s.state {
			names = append(names, s.name)
		}
	}
	return names
}

// Text returns the text, with the settings in place of the parameters' defaults.
func (p *Program) Text(settings []*big.Rat) string {
	var text strings.Builder
	from := 0
	for i, setting := range settings {
		if setting != nil {
			text.WriteString(p.text[from:p.parameters[i].from] + Number(setting))
			from = p.parameters[i].to
		}
	}
	return text.String() + p.text[from:]
}

// Number writes x as a short decimal if it is one, and otherwise as a fraction.
func Number(x *big.Rat) string {
	text := strconv.FormatFloat(toFloat(x), 'g', -1, 64)
	if decimal, ok := new(big.Rat).SetString(text); ok && decimal.Cmp(x) == 0 {
		return text
	}
	return x.RatString()
}

// Meant returns the number that the finite x was most likely typed as: a decimal of up to
// 15 digits, or else a fraction of a small denominator, or else the shortest decimal.
func Meant(x float64) *big.Rat {
	const maxDenominator = 1e6
	text := strconv.FormatFloat(x, 'e', -1, 64)
	decimal, _ := new(big.Rat).SetString(text)
	if strings.Index(strings.TrimPrefix(text, "-"), "e") <= len("0.12345678901234") || math.Abs(x) > maxDenominator {
		return decimal
	}
	// The convergents p/q of the continued fraction of x.
	p, q, lastP, lastQ := math.Floor(x), 1.0, 1.0, 0.0
	for rest := x - p; q <= maxDenominator; {
		if p/q == x {
			return big.NewRat(int64(p), int64(q))
		}
		whole := math.Floor(1 / rest)
		p, q, lastP, lastQ, rest = whole*p+lastP, whole*q+lastQ, p, q, 1/rest-whole
	}
	return decimal
}

// Uses reports which of m, L and N the method depends on, given which parameters are set.
func (p *Program) Uses(settings []*big.Rat) (m, l, n bool) {
	roots := slices.Concat(p.start.scalars(), p.body.scalars(), p.output.scalars(), p.given.scalars(), p.measure.scalars())
	for _, t := range p.terms {
		for _, constant := range []*ref{t.m, t.l, t.beta} {
			if constant != nil {
				roots = append(roots, *constant)
			}
		}
	}
	for _, s := range p.scalarStates {
		roots = append(roots, s.first, s.next)
	}
	return p.uses(settings, append(roots, p.limit))
}

func (p *Program) uses(settings []*big.Rat, roots []ref) (m, l, n bool) {
	for r, used := range p.reached(p.operations, Binding{Settings: settings}.isSet, roots) {
		code := p.operations[r].code
		m, l, n = m || used && code == opM, l || used && code == opL, n || used && code == opHorizon
	}
	return m, l, n
}

func (f *form) scalars() []ref {
	if f == nil {
		return nil
	}
	all := f.block.scalars()
	for _, part := range f.parts {
		all = append(all, part.weight)
	}
	return all
}

// Range is a parameter with its value and the interval in which a design searches.
type Range struct {
	Key              string
	Value, Low, High float64
}

// Ranges returns the parameters that have a range. A search covers a box, so it is an error
// if the range of a parameter that is not set depends on one that varies: one that is listed,
// or has a range and is not set.
func (p *Program) Ranges(b Binding, listed func(key string) bool) (ranges []Range, err error) {
	e := p.evaluator(b)
	defer e.explain(&err)
	defer catch(&err)
	for i, parameter := range p.parameters {
		if parameter.parameterLine.low == nil {
			continue
		}
		at := parameter.parameterLine.low.start()
		if _, l, _ := p.uses(b.Settings, []ref{parameter.low, parameter.high}); l && b.L == 0 {
			at.fail("this range uses L, which is not given: add -L")
		}
		used := p.reached(p.operations, b.isSet, []ref{parameter.low, parameter.high})
		for j, other := range p.parameters[:i] {
			if varies := listed(Key(other.name.text)) || other.parameterLine.low != nil && !b.isSet(j); varies && used[other.self] && !b.isSet(i) {
				at.fail("this range depends on %[1]s, which is searched too: search a ratio instead, as in param share = 0.5 in [0, 1]; param %[2]s = share*%[1]s", other.name.typed, parameter.name.typed)
			}
		}
		r := Range{Key(parameter.name.text), toFloat(e.value(parameter.self)), toFloat(e.value(parameter.low)), toFloat(e.value(parameter.high))}
		if !(r.Low < r.High && r.High-r.Low < maxWidth) {
			at.fail("[%g, %g] is no range to search: its ends must be finite, and the first below the second", r.Low, r.High)
		}
		ranges = append(ranges, r)
	}
	return ranges, nil
}

const maxWidth = 1e300

// Instance is a program with values for all that it leaves open.
type Instance struct {
	Iteration *lure.Iteration
	// Model is nil if the method has no rate. NoRate says why.
	Model  *lure.Model
	NoRate string
	// Rest holds, for each vector that a run carries, its multiple of x₀ at rest.
	Rest []float64
	// Varies says that the passes or the output differ from one step to the next.
	Varies bool
	// OneGradient says that the only call of a run is one gradient in each pass.
	OneGradient bool
}

// Bind evaluates the program, and checks that the method rests at the solution.
func (p *Program) Bind(b Binding) (in *Instance, err error) {
	e := p.evaluator(b)
	defer e.explain(&err)
	defer catch(&err)
	terms, start, pass := e.exactTerms(), e.exactPass(&p.start), e.exactPass(&p.body)
	p.checkLength(start, pass)
	in = &Instance{
		Varies:      p.anyVaries(p.body.scalars(), p.output.scalars(), p.measure.scalars()),
		OneGradient: len(p.start.calls)+len(p.body.calls)+len(p.output.calls) == 1 && p.body.calls[0].direct && terms[0].Kind == lure.FunctionTerm,
	}
	inputs := e.startInputs(in, terms, start, pass)
	start = lure.Pass{Terms: start.Terms, A: applied(start.A, inputs), B: start.B, C: applied(start.C, inputs), D: start.D}
	if p.given != nil && e.finite(p.limit, p.given.at).Sign() <= 0 {
		p.given.at.fail("the right side of given is %g: it must be positive, as in <= 1", toFloat(e.value(p.limit)))
	}
	given := e.exactForm(p.given)

	// The output and the measure are checked after one pass, unless they wait for pass N.
	output, measure := e.exactPass(&p.output), e.exactForm(p.measure)
	rest := exact.MatrixFromRats(pass.A).Apply(exact.MatrixFromRats(start.A).Column(0))
	_, _, waits := p.uses(b.Settings, slices.Concat(p.body.scalars(), p.output.scalars(), p.measure.scalars()))
	if !waits && !p.outputAhead {
		if point := exact.Dot(exact.FromRats(output.A[0]), rest); point.Cmp(exact.One()) != 0 {
			p.outputAt.fail("started at the solution x*, the method reports %.12g·x*: name the reported point with an output line, in which the weights of the points sum to 1", point.Float())
		}
	}
	for i, s := range p.slots {
		if s.state {
			rest[i] = exact.Rat(start.A[i][0])
		}
		in.Rest = append(in.Rest, rest[i].Float())
	}
	if in.Iteration = lure.NewIteration(terms, start, pass, output, given, measure); in.Varies {
		in.Iteration = e.varying(terms, start, given)
	}
	if !waits && (given != nil || measure != nil || len(start.Terms)+len(output.Terms) > 0 || in.Model == nil) {
		if _, err := in.Iteration.Run(1); err != nil {
			return nil, err
		}
	}
	return in, nil
}

func (p *Program) anyVaries(lists ...[]ref) bool {
	return slices.ContainsFunc(slices.Concat(lists...), func(r ref) bool { return p.operations[r].varies })
}

// checkLength bounds the work of solving for the state at rest.
func (p *Program) checkLength(passes ...lure.Pass) {
	const work = 1 << 18
	most := min(maxBits, work/(len(p.slots)*len(p.slots)))
	for _, pass := range passes {
		if !exact.MatrixFromRats(slices.Concat(pass.A, pass.B, pass.C, pass.D)).FitsIn(most) {
			p.slots[0].at.fail("the weights are too long: with %d states they must fit in %d bits over one denominator, so use shorter numbers", len(p.slots), most)
		}
	}
}

// applied returns rows·x as a column.
func applied(rows [][]*big.Rat, x []exact.Number) [][]*big.Rat {
	return slice.Rows(exact.Rats(exact.MatrixFromRats(rows).Apply(x)), 1)
}

// varying returns the iteration of a method that varies in time. The evaluator is in the
// first pass, has computed every constant, and is not changed from here on.
func (e *evaluator) varying(terms []lure.Term, start lure.Pass, given *lure.Form) *lure.Iteration {
	newStream := e.streams()
	return &lure.Iteration{
		Terms: terms,
		Run: func(steps int) (run lure.Run, err error) {
			e := e.clone()
			defer e.explain(&err)
			defer catch(&err)
			run = lure.Run{Terms: terms, Start: start, Given: given}
			if err := limit.Between("%v steps", steps, 1, maxExactPasses); err != nil {
				return run, err
			}
			for k := range steps {
				if k > 0 {
					e.advance()
				}
				run.Passes = append(run.Passes, e.exactPass(&e.body))
			}
			if run.Measure = e.exactForm(e.measure); e.outputAhead {
				e.advance()
			}
			run.Output = e.exactPass(&e.output)
			return run, run.Check()
		},
		Rounded: func() (lure.RoundedPass, lure.NextPass) { return start.Rounded(), newStream().next },
	}
}
