package command

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// maxDesigns is the longest list that lure design takes.
const maxDesigns = 1000

var designHelp = cli.Help{
	Name: "lure design",
	Summary: "Searches all α, β and γ of x⁺ = x + β(x − x⁻) − α∇f(x + γ(x − x⁻)) for the fastest proved rate\n" +
		"under relative noise, a cap on the sensitivity or both, and compares the result with the published methods.\n" +
		"With -method it searches the parameters of your own method over their ranges instead.",
	Examples: []string{
		"lure design -kappa 10 -delta 0.3",
		"lure design -m 2 -L 50 -delta 0.1 -save mine.json -certificate proof.json",
		"lure design -kappa 10 -delta 0:0.9:19 -o frontier.png -csv frontier.csv",
		"lure design -kappa 100 -max-sensitivity 0.1",
		"lure design -kappa 10 -method mine.lure -save tuned.lure",
		"lure design -kappa 10 -method gm:alpha=0,0.2 -delta 0.1",
	},
	Notes: fmt.Sprintf("The search is local: the bracket is proved, but a faster method may exist.\n"+
		"The cap is on the upper bound of lure sensitivity, which is for additive noise alone.\n"+
		"A parameter's range comes from its line, as in param step = 1/L in [0, 2/L], or from a list in the SPEC.\n"+
		"One of -delta and -max-sensitivity may be a list, of at most %d values; each takes from half a second to a few.", maxDesigns),
}

// frontier is the designs that one command line asks for.
type frontier struct {
	class    lure.Class
	alongCap bool // the cap, and not δ, tells the designs apart
	asked    int  // the length of the list
	goals    []analysis.DesignOptions
	family   *methods.Family     // nil for the momentum family
	designs  []analysis.Designed // one for each goal
}

func defineDesign(flags *cli.Flags) cli.Work {
	classFlags := flags.Class()
	methodSpec := flags.Input("method", "search the parameters of this method, a `SPEC` or a file, in place of α, β and γ")
	deltas := flags.List("delta", "relative noise: a number or a `LIST` (default 0)")
	caps := flags.List("max-sensitivity", "cap on the sensitivity to additive noise, from 1e-5/m on: a number or a `LIST`")
	analysisFlags := flags.Analysis(analysis.Auto)
	methodFile := flags.Output("save", "save the method as a file for -method: as equations if it ends in .lure, and as matrices if in .json")
	certificateFile := flags.Output("certificate", "save the claim, the proof and the witness of the rate, for lure verify")
	picture := flags.Figure("draw the designs over the curves of the published methods")
	rows := flags.CSV("write the designs as a table, which lure sweep -from can read")
	flags.JSON()
	jobs := flags.Jobs()
	return func(ctx context.Context, call *cli.Call) (none cli.Answer, _ error) {
		f := frontier{alongCap: *caps != nil && len(*deltas) <= 1}
		var err error
		if flags.Given("method") {
			f.family = new(methods.Family)
			*f.family, f.class, err = spec.ReadWithClass(call, *methodSpec, classFlags)
		} else {
			f.class, err = classFlags.Get(lure.Class.Check)
		}
		if err != nil {
			return none, err
		}
		if err := f.setGoals(analysisFlags, *deltas, *caps); err != nil {
			return none, err
		}
		if f.asked = len(f.goals); f.asked > 1 && (methodFile.Given() || certificateFile.Given()) {
			return none, cli.Usagef("-save and -certificate hold one method, but the list has %d values: give one value, or write all with -csv", len(f.goals))
		}

		progress := call.Stage("designing")
		stopped := f.design(ctx, *jobs, progress)
		if len(f.designs) == 0 {
			return none, stopped
		}
		if stopped == nil {
			stopped = picture.Of(func() (figure.Figure, error) { return f.chart(ctx, *jobs) }).Write()
		}
		progress.Stop()

		// A design takes seconds, so no failure keeps the finished ones from the other outputs.
		failed := cmp.Or(f.save(methodFile, certificateFile), rows.Write(f.writeCSV))
		answer := cli.Answer{JSON: f.writeJSON, Report: f.report}
		if failed != nil || stopped == nil {
			return answer, failed
		}
		return answer, cli.Partial(stopped, fmt.Sprintf("the output holds the %d finished designs of %d", len(f.designs), f.asked))
	}
}

func (f *frontier) setGoals(analysisFlags *cli.AnalysisFlags, deltas, caps []float64) error {
	switch longest := max(len(deltas), len(caps)); {
	case len(deltas) > 1 && len(caps) > 1:
		return cli.Usagef("-delta has %d values and -max-sensitivity has %d: only one of them may be a list", len(deltas), len(caps))
	case longest > maxDesigns:
		return cli.Usagef("the list has %d values: at most %d are allowed", longest, maxDesigns)
	case slices.Contains(caps, 0):
		return cli.Usagef("-max-sensitivity 0 is out of range: a cap must be positive; leave the flag out for none")
	}
	if deltas == nil {
		deltas = []float64{0}
	}
	if caps == nil {
		caps = []float64{0}
	}
	for _, delta := range deltas {
		options, err := analysisFlags.Get(delta)
		if err != nil {
			return err
		}
		for _, limit := range caps {
			goal := analysis.DesignOptions{Rate: options, MaxSensitivity: limit}
			if err := goal.Check(f.class); err != nil && f.family == nil {
				return cli.Usage(err)
			}
			f.goals = append(f.goals, goal)
		}
	}
	return nil
}

func (f *frontier) capped() bool { return f.goals[0].MaxSensitivity > 0 }

// place returns the δ or the cap of a design, whichever tells them apart.
func (f *frontier) place(i int) float64 {
	if f.alongCap {
		return f.goals[i].MaxSensitivity
	}
	return f.goals[i].Rate.Delta
}

// design searches for each goal on its own, so a row of a list equals the run for that one value.
// If it is stopped, it keeps the goals that it has finished, with their designs.
func (f *frontier) design(ctx context.Context, jobs int, progress cli.Progress) error {
	goals, finished := f.goals, make([]*analysis.Designed, len(f.goals))
	var done atomic.Int64
	err := cli.ForEach(ctx, len(goals), jobs, func(ctx context.Context, i int) error {
		design, err := analysis.DesignOf(ctx, f.family, f.class, goals[i])
		if f.family != nil { // the goals of the momentum family have been checked
			err = cli.Usage(err)
		}
		if err != nil {
			return err
		}
		finished[i] = &design
		if len(goals) > 1 {
			progress.Report(int(done.Add(1)), len(goals))
		}
		return nil
	})
	f.goals = nil
	for i, design := range finished {
		if design != nil {
			f.goals, f.designs = append(f.goals, goals[i]), append(f.designs, *design)
		}
	}
	return err
}

// save writes the first design.
func (f *frontier) save(methodFile, certificateFile *cli.Output) error {
	design := f.designs[0]
	if err := methodFile.Write(func(w io.Writer) error {
		if extension := strings.ToLower(filepath.Ext(methodFile.Path())); extension == ".lure" || extension != ".json" && design.Method.Typed() {
			_, err := io.WriteString(w, design.Method.Equations())
			return err
		}
		text, err := methods.Encode(design.Method)
		if err == nil {
			_, err = w.Write(text)
		}
		return err
	}); err != nil {
		return err
	}
	return certificateFile.Write(cli.AsJSON(design.Certificate()))
}
