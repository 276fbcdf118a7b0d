package command

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/big"
	"reflect"
	"slices"

	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// shownMethod is a method in all its forms.
type shownMethod struct {
	method     methods.Method
	equations  string
	states     []string
	terms      []lure.Term
	start      lure.Pass
	passes     []lure.Pass // one, unless it varies in time
	varies     bool
	equivalent string
	asRead     []string
}

// passesAsRead is enough to show the start, a momentum's first use, and how a weight moves.
const passesAsRead = 3

var showHelp = cli.Help{
	Name:    "lure show",
	Summary: "Prints a method's equations, its matrices, its transfer function and its start, and says if it is a\nbuilt-in method in other coordinates. All but the equations are comments, so the output is a method file.",
	Examples: []string{
		"lure show -kappa 10 -method fgm > mine.lure",
		"lure show -kappa 10 -method mine.lure:beta=0.6 -json",
		"lure show -m 0 -L 1 -method ogm -steps 5",
	},
}

func defineShow(flags *cli.Flags) cli.Work {
	classFlags := flags.Class()
	methodSpec := flags.Input("method", "the method, as a `SPEC` or a file")
	steps := flags.Int("steps", 3, 1, 1000, "the `N` passes to print of a method that varies in time, and its horizon")
	flags.JSON()
	flags.Require("method")
	return cli.Interruptible("building the passes", func(_ context.Context, call *cli.Call) (none cli.Answer, _ error) {
		family, err := spec.Read(call, *methodSpec)
		if err != nil {
			return none, err
		}
		class, err := spec.Class(classFlags, family)
		var shown *shownMethod
		if err == nil {
			shown, err = describeMethod(family, class, *steps)
		} else if shown, err = describeWithoutClass(family, classFlags, *steps, err); err == nil {
			class = lure.Class{}
		}
		if err != nil {
			return none, cli.Usage(err)
		}
		shown.equivalent = equivalentBuiltIn(shown, family, class)
		return cli.Answer{JSON: func(w io.Writer) error { return cli.WriteJSON(w, shown.json()) }, Report: shown.report}, nil
	})
}

// describeWithoutClass describes a method whose matrices do not depend on the class flags
// that are missing, which it finds by trying values far apart. Otherwise it returns missing.
func describeWithoutClass(family methods.Family, flags *cli.ClassFlags, steps int, missing error) (*shownMethod, error) {
	kappa, m, l := flags.Values()
	if kappa != nil || m != nil && l != nil {
		return nil, missing
	}
	var tries []*shownMethod
	for _, ratio := range []float64{1.25, 1 << 20} {
		class := lure.Class{M: 1 / ratio, L: ratio}
		if m != nil {
			class = lure.Class{M: *m, L: cmp.Or(*m, 1) * ratio}
		} else if l != nil {
			class = lure.Class{M: *l / ratio, L: *l}
		}
		shown, err := describeMethod(family, class, steps)
		if err != nil {
			return nil, fmt.Errorf("%w; and on %v, %w", missing, class, err)
		}
		tries = append(tries, shown)
	}
	if !slices.Equal(tries[0].asRead, tries[1].asRead) { // a scalar on the way depends on the class
		tries[0].asRead, tries[1].asRead = nil, nil
	}
	if !reflect.DeepEqual(tries[0].json(), tries[1].json()) {
		return nil, missing
	}
	return tries[0], nil
}

func describeMethod(family methods.Family, class lure.Class, steps int) (*shownMethod, error) {
	setup := methods.Setup{Class: class, Steps: steps, Distance: 1}
	method, err := family.Member(setup)
	if err != nil {
		return nil, err
	}
	s := &shownMethod{method: method, equations: method.Equations(), varies: method.CheckConstant() != nil}
	typed := method
	if !method.Typed() && family.BuiltIn() && s.equations != "" { // so that the matrices are in the equations' states
		text, err := methods.ParseEquations(method.Name(), s.equations)
		if err != nil {
			return nil, err
		}
		if typed, err = text.Member(setup); err != nil {
			return nil, err
		}
	}
	if !typed.Typed() {
		return s, s.fromSchedule(steps)
	}
	run, err := typed.Iteration().Run(steps)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", method.Name(), err)
	}
	if s.asRead, err = typed.AsRead(min(steps, passesAsRead)); err != nil {
		return nil, fmt.Errorf("%s: %w", method.Name(), err)
	}
	s.states, s.terms = typed.States(), run.Terms
	n := len(s.states)
	s.start = run.Start
	s.start.A, s.start.B = s.start.A[:n], s.start.B[:n]
	leading := func(rows [][]*big.Rat) [][]*big.Rat {
		return slice.Map(rows, func(row []*big.Rat) []*big.Rat { return row[:n] })
	}
	for _, p := range run.Passes {
		s.passes = append(s.passes, lure.Pass{Terms: p.Terms, A: leading(p.A[:n]), B: p.B[:n], C: leading(p.C), D: p.D})
	}
	if !s.varies {
		s.passes = s.passes[:1]
	}
	return s, nil
}

// fromSchedule takes the matrices of a method that has no names for its states.
func (s *shownMethod) fromSchedule(steps int) error {
	schedule := s.method.Schedule()
	rationals := func(entries []float64) []*big.Rat { return exact.Rats(exact.Floats(entries)) }
	add := func(a [][]*big.Rat, b, c []*big.Rat) {
		s.passes = append(s.passes, lure.Pass{Terms: []int{0}, A: a, B: slice.Rows(b, 1), C: [][]*big.Rat{c}, D: [][]*big.Rat{{new(big.Rat)}}})
	}
	s.terms = []lure.Term{{Name: "f", Kind: lure.FunctionTerm}}
	s.start = lure.Pass{A: slice.Rows(rationals(schedule.Start()), 1), B: make([][]*big.Rat, schedule.Order())}
	for i := range schedule.Order() {
		s.states = append(s.states, fmt.Sprint("s", i+1))
	}
	if !s.varies {
		add(s.method.System().Rational())
		return nil
	}
	stages, err := schedule.Stages(min(steps, cmp.Or(schedule.Steps(), steps)))
	for _, stage := range stages {
		add(slice.Rows(rationals(stage.A), stage.Order()), rationals(stage.B), rationals(stage.C))
	}
	return err
}

// transfer returns the transfer function from the answer to the point of a constant
// method with one call, in lowest terms and in w = z − 1.
func (s *shownMethod) transfer() (g exact.Transfer, ok bool) {
	pass := s.passes[0]
	if s.varies || len(pass.Terms) > 1 {
		return g, false
	}
	if system := s.method.System(); system != nil {
		return exact.NewTransfer(system.Rational()).LowestTerms(), true
	}
	g = exact.NewTransfer(pass.A, slices.Concat(pass.B...), pass.C[0])
	g.Numerator = g.Numerator.PlusTimes(exact.Rat(pass.D[0][0]), g.Denominator)
	if len(g.Numerator.Trim()) == 0 {
		return g, false
	}
	return g.LowestTerms(), true
}
