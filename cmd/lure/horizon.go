package main

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"
	"strconv"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/cmd/internal/cli"
	"github.com/lureopt/lureopt/cmd/internal/spec"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
	"github.com/lureopt/lureopt/methods"
)

// horizonStudy is one question, put to several methods or at several horizons.
type horizonStudy struct {
	class   lure.Class
	options analysis.HorizonOptions
	steps   int
	cases   [][]horizonCase // for each method, by rising steps
}

type horizonCase struct {
	method       methods.Method
	steps        int
	lower, upper float64
	bound        float64 // published, or +Inf
	source       string
}

func runHorizon(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	flags := cli.NewFlags(cli.Help{
		Name:    "lure horizon",
		Summary: "Brackets the worst case after N steps from a start with ‖x₀ − x*‖ ≤ 1, for any linear method, constant\nor not. The upper bound has a proof and the lower a worst function, both checked in exact arithmetic.",
		Examples: []string{
			"lure horizon -m 0 -L 1 -method agd+ -steps 10",
			"lure horizon -m 0 -L 1 -method gm -method agd+ -method ogm -steps 15 -o horizon.png",
			"lure horizon -kappa 10 -method item -steps 10 -measure distance -delta 0.1",
			"lure horizon -m 0 -L 1 -method mine.json -csv -",
		},
		Notes: "The measures are f(x) − f*, ‖x − x*‖ and ‖∇f(x)‖ at the point that the method reports; none is squared.\n" +
			"The steps may take up to " + strconv.Itoa(lyapunov.MaxGradients) + " gradients.",
	})
	classFlags := flags.Class()
	methodSpecs := flags.Inputs("method", "a method, as a `SPEC` or a file; may be repeated")
	steps := flags.Int("steps", 0, 1, lyapunov.MaxGradients, "the horizon `N` (default: all the steps of a file that lists them)")
	delta := flags.Number("delta", 0, "relative noise `D`: the gradient is off by at most D times its norm")
	measure := flags.Choice("measure", string(lure.Gap), []string{string(lure.Gap), string(lure.Distance), string(lure.GradientNorm)}, "what is bounded")
	table := flags.CSV("write the bounds after 1 to N steps")
	picture := flags.Figure("draw the bounds after 1 to N steps")
	jobs := flags.Jobs()
	asJSON := flags.JSON()
	flags.Require("method")
	if err := flags.Parse(args, stdout); err != nil {
		return err
	}
	study := horizonStudy{options: analysis.HorizonOptions{Delta: *delta, Measure: lure.Measure(*measure)}, steps: *steps}
	var err error
	if study.class, err = classFlags.GetConvex(); err != nil {
		return err
	}
	if err := lmi.CheckDelta(*delta); err != nil {
		return cli.Usage(err)
	}
	if err := study.plan(*methodSpecs, table.Given() || picture.Given(), stderr); err != nil {
		return err
	}

	progress := cli.StartProgress(stderr, "solving")
	err = study.solve(ctx, *jobs, progress.Report)
	progress.Stop()
	if err != nil {
		return err
	}
	if err := table.Write(study.writeCSV); err != nil {
		return err
	}
	if err := picture.Draw(stderr, study.chart); err != nil {
		return err
	}
	if *asJSON {
		return cli.WriteJSON(stdout, study.json())
	}
	study.report(flags.Report())
	return nil
}

// plan lists and checks every case. A method such as ogm is tuned afresh for each horizon.
func (s *horizonStudy) plan(specs []string, everyStep bool, stderr io.Writer) error {
	families := make([]methods.Family, len(specs))
	listed := 0
	for i, text := range specs {
		var err error
		if families[i], err = spec.Read(text, stderr); err != nil {
			return err
		}
		if method, err := spec.Linear(families[i], s.class, 1); err == nil && !families[i].BuiltIn() {
			if length := method.Schedule().Steps(); listed == 0 || length > 0 && length < listed {
				listed = length
			}
		}
	}
	if s.steps = cmp.Or(s.steps, listed); s.steps == 0 {
		return cli.Usagef("-steps is missing: give a horizon between 1 and %d", lyapunov.MaxGradients)
	}
	for _, family := range families {
		var cases []horizonCase
		for n := s.steps; n == s.steps || everyStep && n > 0; n-- {
			method, err := spec.Linear(family, s.class, n)
			if err != nil {
				return err
			}
			if err := lyapunov.CheckHorizon(method.Schedule(), s.class, n, s.options); err != nil {
				return cli.Usagef("%s: %w", method.Name(), err)
			}
			c := horizonCase{method: method, steps: n}
			c.bound, c.source = s.published(method, n)
			cases = append(cases, c)
		}
		slices.Reverse(cases)
		s.cases = append(s.cases, cases)
	}
	return nil
}

// published returns the least published bound on the measure whose hypotheses hold.
// None allows for relative noise.
func (s *horizonStudy) published(method methods.Method, steps int) (least float64, source string) {
	least = math.Inf(1)
	if s.options.Delta > 0 {
		return least, ""
	}
	for _, bound := range method.Bounds(methods.Conditions{Class: s.class, Distance: 1}) {
		if value := bound.At(steps)[0]; bound.Measure == s.options.Measure && value < least {
			least, source = value, bound.Source
		}
	}
	return least, source
}

// reconcile keeps the published bound from lying below what is attained. A tight theorem
// can, by the rounding of its formula and of the method's entries, and is then rounded up.
// One that misses by more does not hold for this method.
func (c *horizonCase) reconcile() {
	const rounding = 1e-9
	if c.lower > c.bound*(1+rounding) {
		c.bound, c.source = math.Inf(1), ""
	}
	c.bound = max(c.bound, c.lower)
}

// solve brackets every case, the longest first.
func (s *horizonStudy) solve(ctx context.Context, jobs int, report func(done, total int)) error {
	var queue []*horizonCase
	cost, total := func(c *horizonCase) int { return c.steps * c.steps * c.steps * c.steps }, 0
	for _, cases := range s.cases {
		for i := range cases {
			queue, total = append(queue, &cases[i]), total+cost(&cases[i])
		}
	}
	slices.SortStableFunc(queue, func(a, b *horizonCase) int { return b.steps - a.steps })

	const maxLongSolves = 4 // each holds up to a gigabyte
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(jobs, maxLongSolves))
	var mutex sync.Mutex
	finished := 0.0
	for _, c := range queue {
		group.Go(func() error {
			options, share := s.options, 0.0
			options.Progress = func(done, of int) {
				const ticks = 1000
				mutex.Lock()
				defer mutex.Unlock()
				now := float64(done) / float64(of)
				finished, share = finished+(now-share)*float64(cost(c))/float64(total), now
				report(int(finished*ticks), ticks)
			}
			b, err := analysis.Horizon(ctx, c.method.Schedule(), s.class, c.steps, options)
			c.lower, c.upper = b.Lower, b.Upper
			c.reconcile()
			return err
		})
	}
	return group.Wait()
}
