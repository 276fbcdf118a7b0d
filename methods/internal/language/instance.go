package language

import (
	"context"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// Instance is a program with values for all that it leaves open.
type Instance struct {
	Terms []lure.Term // as they are declared
	// Iteration returns the method on those terms or on others. Its Run may stop when the context ends.
	Iteration func(ctx context.Context, terms []lure.Term) *lure.Iteration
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
		Terms:       terms,
		Varies:      p.anyVaries(p.body.scalars(), p.output.scalars(), p.measure.scalars()),
		OneGradient: len(p.start.calls)+len(p.body.calls)+len(p.output.calls) == 1 && p.body.calls[0].direct && terms[0].Conditions().Members == interpolation.Quadratics,
	}
	inputs := e.startInputs(in, terms, start, pass)
	start = lure.Pass{Terms: start.Terms, A: applied(start.A, inputs), B: start.B, C: applied(start.C, inputs), D: start.D}
	e.reduce(in, terms, start, pass)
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
	if in.Varies {
		in.Iteration = e.varying(start, given)
	} else {
		rounded := lure.NewIteration(terms, start, pass, output, given, measure).Rounded // so that all share one rounding
		in.Iteration = func(_ context.Context, terms []lure.Term) *lure.Iteration {
			iteration := lure.NewIteration(terms, start, pass, output, given, measure)
			iteration.Rounded = rounded
			return iteration
		}
	}
	if !waits && (given != nil || measure != nil || len(start.Terms)+len(output.Terms) > 0 || in.Model == nil) {
		if _, err := in.Iteration(context.Background(), terms).Run(1); err != nil {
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
