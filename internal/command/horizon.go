package command

import (
	"context"
	"encoding/json"
	"io"
	"slices"
	"strconv"
	"sync"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/horizon"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

var horizonHelp = cli.Help{
	Name: "lure horizon",
	Summary: "Brackets the worst case after N steps from a start with ‖x₀ − x*‖ ≤ 1, for any linear method, constant or not,\n" +
		"also with proxes and operators. The upper bound has a proof and the lower a worst case, both checked in exact arithmetic.",
	Examples: []string{
		"lure horizon -m 0 -L 1 -method agd+ -steps 10",
		"lure horizon -m 0 -L 1 -method gm -method agd+ -method ogm -steps 15 -o horizon.png",
		"lure horizon -kappa 10 -method item -steps 10 -measure distance -delta 0.1",
		"lure horizon -m 0 -L 1 -method fista -steps 10 -certificate fista.json",
		"lure horizon -m 0 -L 1 -method agd+ -set simplex -steps 10",
		"lure horizon -m 0 -L 1 -method mine.json -csv -",
	},
	Notes: "The measures are f(x) − f*, ‖x − x*‖ and ‖∇f(x)‖ at the point that the method reports; none is squared.\n" +
		"Equations may have their own given and measure lines, and need only the class flags that they use.\n" +
		"The steps may take up to " + strconv.Itoa(horizon.MaxCalls) + " gradients or other calls.",
}

// horizonStudy is one question, put to several methods or at several horizons.
type horizonStudy struct {
	class       lure.Class
	options     analysis.HorizonOptions
	constrained bool
	steps       int
	cases       [][]horizonCase // for each method, by rising steps
}

func defineHorizon(flags *cli.Flags) cli.Work {
	classFlags := flags.Class()
	methodSpecs := flags.Inputs("method", "a method, as a `SPEC`, a file or equations; may be repeated")
	steps := flags.Int("steps", 0, 1, horizon.MaxCalls, "the horizon `N` (default: all the steps of a file that lists them)")
	delta := flags.Number("delta", 0, "relative noise `D`: the gradient is off by at most D times its norm")
	measure := flags.Choice("measure", string(lure.Gap), []string{string(lure.Gap), string(lure.Distance), string(lure.GradientNorm)},
		"what is bounded; the distance where the problem has no gap")
	set := flags.Text("set", "", "analyse agd+ with projections on a set, as a `SPEC`; the bound is over all convex sets")
	certificate := flags.Output("certificate", "save the claim, the proof and the worst case, for lure verify")
	table := flags.CSV("write the bounds after 1 to N steps")
	picture := flags.Figure("draw the bounds after 1 to N steps")
	jobs := flags.Jobs()
	flags.JSON()
	flags.Require("method")
	return func(ctx context.Context, call *cli.Call) (none cli.Answer, _ error) {
		study := horizonStudy{options: analysis.HorizonOptions{Delta: *delta}, constrained: flags.Given("set"), steps: *steps}
		if flags.Given("measure") {
			study.options.Measure = lure.Measure(*measure)
		}
		if err := study.check(*set, certificate.Given(), len(*methodSpecs)); err != nil {
			return none, cli.Usage(err)
		}
		families, err := study.read(call, *methodSpecs)
		if err != nil {
			return none, err
		}
		analysed := slice.Map(families, func(f horizonFamily) methods.Family { return f.analysed })
		if study.class, err = spec.Class(classFlags, analysed...); err != nil {
			return none, err
		}
		if err := study.plan(ctx, families, table.Given() || picture.Given()); err != nil {
			return none, err
		}

		if err := study.solve(ctx, *jobs, call.Stage("solving").Report); err != nil {
			return none, err
		}
		results := study.last()
		for _, r := range results {
			if r.Claim().Measure == "" && flags.Given("measure") {
				call.Warn(r.Method + " has a measure line, which is used in place of -measure")
			}
		}
		return cli.Answer{
			JSON:     cli.AsJSON(results),
			Report:   study.report,
			Products: []cli.Pending{table.Of(study.writeCSV), picture.Of(study.chart), certificate.Of(study.writeCertificate)},
		}, study.refuted()
	}
}

func (s *horizonStudy) check(set string, certified bool, methods int) error {
	if certified && methods > 1 {
		return cli.Usagef("-certificate holds one method, but %d are given", methods)
	}
	if s.constrained {
		if _, err := parseSet(set); err != nil {
			return err
		}
	}
	return lmi.CheckDelta(s.options.Delta)
}

// solve brackets every case, the longest first.
func (s *horizonStudy) solve(ctx context.Context, jobs int, report func(done, total int)) error {
	var queue []*horizonCase
	cost, total := func(c *horizonCase) int { return c.Steps * c.Steps * c.Steps }, 0
	for _, cases := range s.cases {
		for i := range cases {
			queue, total = append(queue, &cases[i]), total+cost(&cases[i])
		}
	}
	slices.SortStableFunc(queue, func(a, b *horizonCase) int { return b.Steps - a.Steps })

	const maxLongSolves = 8 // each holds up to half a gigabyte
	var mutex sync.Mutex
	finished := 0.0
	return cli.ForEach(ctx, len(queue), min(jobs, maxLongSolves), func(ctx context.Context, i int) error {
		c, share := queue[i], 0.0
		advance := func(done, of int) {
			const ticks = 1000
			mutex.Lock()
			defer mutex.Unlock()
			now := float64(done) / float64(of)
			finished, share = finished+(now-share)*float64(cost(c))/float64(total), now
			report(int(finished*ticks), ticks)
		}
		options := s.options
		options.Progress = advance
		r, err := analysis.HorizonOf(ctx, c.analysed, c.Steps, options)
		if err != nil {
			return cli.Usage(err)
		}
		c.HorizonResult = r.PublishedFor(c.named)
		if s.constrained {
			c.Note = overAllSets
		}
		if c.Steps < s.steps { // only the last needs its evidence
			c.HorizonBracket = analysis.HorizonBracket{Lower: r.Lower, Upper: r.Upper}
		}
		advance(1, 1)
		return nil
	})
}

// writeCertificate writes no white space, of which a witness's vectors would be mostly made.
func (s *horizonStudy) writeCertificate(w io.Writer) error {
	return json.NewEncoder(w).Encode(s.last()[0].Certificate())
}

// last returns each method's result at the horizon.
func (s *horizonStudy) last() analysis.HorizonResults {
	return slice.Map(s.cases, func(cases []horizonCase) analysis.HorizonResult { return cases[len(cases)-1].HorizonResult })
}
