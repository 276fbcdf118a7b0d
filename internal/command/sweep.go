package command

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/sweep"
	"github.com/lureopt/lureopt/internal/input"
)

var sweepHelp = cli.Help{
	Name:    "lure sweep",
	Summary: "Rates every point of a grid or a table of tunings. Given saved tables instead, it merges\nand draws them without computing.",
	Examples: []string{
		"lure sweep -kappa 10 -method fgm -method rmm:nu=0.5 -delta 0:0.5:26 -o rates.png",
		"lure sweep -kappa log:2:1e4:30 -method gm -method tmm -csv rates.csv",
		"lure sweep -kappa 25 -method momentum:alpha=0.002:0.16:80,beta=0:0.95:77 -o map.png",
		"lure sweep -kappa 100 -method ram:rho=0.9:0.99:10 -sensitivity -o trade-off.png",
		"lure sweep -from tunings.csv -shard 1/4 -csv part1.csv -resume",
		"lure sweep part*.csv -csv all.csv -o all.png",
	},
	Arguments: []string{"[TABLE...]"},
	Notes: `A LIST is a,b,c or lo:hi:count or log:lo:hi:count, ends included. A value in a SPEC may be one.
One axis draws curves, and two draw a map. A point that cannot be rated gets a row with the
verdict invalid. Rows reach the -csv file as they are finished; after any stop, -resume adds the rest.`,
}

// sweepCommand is one request for lure sweep.
type sweepCommand struct {
	flags              *cli.Flags
	kappa, m, l, delta *[]float64
	methods            *[]string
	from, x, show      *string
	analysis           *cli.AnalysisFlags
	sensitivity        *bool
	shard              analysis.Shard
	resume, asJSON     *bool
	jobs               *int
	table              *cli.Output
	picture            *cli.Figure
	call               *cli.Call
}

func defineSweep(flags *cli.Flags) cli.Work {
	c := &sweepCommand{flags: flags}
	c.kappa = flags.List("kappa", "condition ratios L/m; alone it means m = 1")
	c.m = flags.List("m", "strong convexity; give any two of -kappa, -m and -L")
	c.l = flags.List("L", "smoothness")
	c.methods = flags.Inputs("method", "a method, as a `SPEC` or a file; repeat the flag for more")
	c.from = flags.Input("from", "a `TABLE` of tunings, with the columns m, L, alpha, beta, gamma and optionally delta")
	c.delta = flags.List("delta", "relative noise (default 0)")
	c.analysis = flags.Analysis(analysis.Auto)
	c.sensitivity = flags.Bool("sensitivity", "also bracket the sensitivity to additive noise, at the default lift and without -delta")
	flags.Func("shard", "compute only part `i/n` of the rows, with i from 1", c.parseShard)
	c.resume = flags.Bool("resume", "finish the -csv file, or start it if it is not there")
	c.jobs = flags.Jobs()
	c.table = flags.CSV("write the rows as a table")
	c.picture = flags.Figure("draw curves, a map, or with -sensitivity the trade-off")
	c.x = flags.Text("x", "", "draw curves against this `AXIS`: kappa, delta, a setting, index, rate or iterations")
	c.show = flags.Choice("show", "", []string{sweep.Rate, sweep.Iterations, sweep.Sensitivity}, "the result to draw")
	c.asJSON = flags.JSON()
	flags.Exclusive("method", "from")
	flags.Needs("x", "o")
	flags.Needs("show", "o")
	return func(ctx context.Context, call *cli.Call) (none cli.Answer, _ error) {
		c.call = call
		switch {
		case len(flags.Args()) > 0:
			return c.merge(ctx)
		case !flags.Given("method") && !flags.Given("from"):
			return none, cli.Usagef("nothing to sweep: give -method SPEC, -from TABLE, or saved tables to merge and draw")
		}
		return c.compute(ctx)
	}
}

func (c *sweepCommand) parseShard(text string) error {
	number, count, _ := strings.Cut(text, "/")
	var badNumber, badCount error
	c.shard.Count, badCount = input.Int(count, 1, analysis.MaxSweep)
	c.shard.Number, badNumber = input.Int(number, 1, c.shard.Count)
	if cmp.Or(badNumber, badCount) != nil {
		return fmt.Errorf("%.40q is not allowed: write i/n, such as 1/4, with 1 ≤ i ≤ n ≤ %d", text, analysis.MaxSweep)
	}
	return nil
}

func (c *sweepCommand) compute(ctx context.Context) (none cli.Answer, _ error) {
	options, err := c.analysis.Get(0)
	if err != nil {
		return none, err
	}
	plan, err := sweep.NewPlan(ctx, sweep.Request{
		Files: c.call.Files(), Methods: *c.methods, From: *c.from, Kappa: *c.kappa, M: *c.m, L: *c.l, Delta: *c.delta, Rate: options, Sensitivity: *c.sensitivity,
	})
	if err != nil {
		return none, err
	}
	view, err := c.view(plan.Layout, c.shard.Size(plan.Layout.Points))
	if err != nil {
		return none, err
	}
	defer relaxCollector()()

	progress := c.call.Stage("sweeping")
	report := c.newReport(plan.Layout, cli.DigitsFor(options.Tolerance), progress)
	var records []sweep.Record
	err = sweep.Run{
		Plan: plan, Shard: c.shard, Jobs: *c.jobs, Table: c.table, Resume: *c.resume, Warn: c.call.Warn, Progress: progress,
		Visit: func(r sweep.Record) error {
			if c.picture.Given() || c.call.Stream() == nil {
				records = append(records, r)
			}
			return report.Add(r)
		},
	}.Do(ctx)
	progress.Stop()
	if err != nil {
		return none, cmp.Or(err, report.Abandon())
	}
	return c.finish(report, records, view)
}

// relaxCollector trades some 30 MB for speed, and returns how to undo that. A
// point leaves only garbage, so the live heap is tiny and would be collected
// hundreds of times a second, each time stopping every worker.
func relaxCollector() (restore func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	ballast := make([]byte, 32<<20) // never touched, so it takes no memory itself
	return func() { runtime.KeepAlive(ballast) }
}

func (c *sweepCommand) merge(ctx context.Context) (none cli.Answer, _ error) {
	paths := c.flags.Args()
	for _, name := range []string{"method", "from", "kappa", "m", "L", "delta", "analysis", "lift", "tol", "shard", "resume"} {
		if c.flags.Given(name) {
			return none, cli.Usagef("unexpected argument %.40q beside -%s: saved tables are only merged and drawn, and a list has commas, not spaces", paths[0], name)
		}
	}
	saved, err := sweep.Merge(ctx, c.call.Files(), paths)
	if err != nil {
		return none, err
	}
	if *c.sensitivity && !saved.Layout.Sensitivity {
		return none, cli.Usagef("%s has no sensitivities: run its sweep again with -sensitivity", paths[0])
	}
	view, err := c.view(saved.Layout, len(saved.Records))
	if err != nil {
		return none, err
	}
	if missing := saved.Missing(); missing != nil && c.table.Given() {
		return none, missing
	} else if missing != nil {
		c.call.Warn(missing.Error())
	}
	if err := saved.Write(c.table, c.call.Warn); err != nil {
		return none, err
	}
	report := c.newReport(saved.Layout, cli.DigitsFor(0), cli.NoProgress{})
	for _, record := range saved.Records {
		if err := report.Add(record); err != nil {
			return none, err
		}
	}
	return c.finish(report, saved.Records, view)
}

// newReport returns the report that takes the rows as they come. With no stream it only counts them.
func (c *sweepCommand) newReport(layout sweep.Layout, digits cli.Digits, progress cli.Progress) *sweep.Report {
	report := &sweep.Report{Layout: layout, Form: c.textForm(), Digits: digits, Progress: progress, Out: c.call.Stream()}
	switch {
	case report.Out == nil:
		report.Form, report.Out = sweep.Summary, io.Discard
	case *c.asJSON:
		report.Form = sweep.JSON
	}
	return report
}

// textForm lists the rows for a person only if they go nowhere else.
func (c *sweepCommand) textForm() sweep.Form {
	if c.table.Given() || c.picture.Given() {
		return sweep.Summary
	}
	return sweep.Listing
}

// finish ends the report and draws the figure. Rows that were not streamed are the answer.
func (c *sweepCommand) finish(report *sweep.Report, records []sweep.Record, view sweep.View) (answer cli.Answer, _ error) {
	if c.call.Stream() == nil {
		answer.JSON = func(w io.Writer) error { return report.Repeat(w, sweep.JSON, records) }
		answer.Report = func(w io.Writer) { _ = report.Repeat(w, c.textForm(), records) } // the result notices a failed write
	}
	picture := c.picture.Of(func() (figure.Figure, error) { return sweep.Figure(report.Layout, records, view), nil })
	return answer, cmp.Or(report.Finish(c.call.Warn), picture.Write())
}

func (c *sweepCommand) view(layout sweep.Layout, rows int) (sweep.View, error) {
	if c.picture.Given() && (rows == 0 || rows > sweep.MaxPlotted) {
		return sweep.View{}, cli.Usagef("-o cannot draw %d rows: a figure takes between 1 and %d", rows, sweep.MaxPlotted)
	}
	return sweep.View{X: *c.x, Show: *c.show}.Check(layout)
}
