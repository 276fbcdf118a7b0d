// Package cli holds what all the commands share: flags, numbers and lists as
// people type them, exit codes, output files, rounding and progress.
//
// A command is a function, so that a test can run it in process with
// [github.com/lureopt/lureopt/internal/command/cli/clitest]:
//
//	func main() { cli.Main("demo", run) } // or a row in cmd/lure's table
//
//	func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
//		flags := cli.NewFlags(cli.Help{
//			Name:     "demo",
//			Summary:  "Rates a method.",
//			Examples: []string{"demo -kappa 10 -method fgm"},
//		})
//		classFlags := flags.Class()
//		methodSpec := flags.Input("method", "the method: a `SPEC` or a file")
//		delta := flags.Number("delta", 0, "relative noise `D`")
//		picture := flags.Figure("draw the result")
//		flags.JSON()
//		flags.Require("method")
//		if err := flags.Parse(args, stdout); err != nil { // also tries every output path
//			return err
//		}
//		class, err := classFlags.Get()
//		if err != nil {
//			return err
//		}
//		method, err := methods.Parse(*methodSpec, methods.Setup{Class: class})
//		if err != nil {
//			return cli.Usage(err)
//		}
//
//		progress := cli.StartProgress(stderr, "rating")
//		lower, upper, err := compute(ctx, method, *delta, progress.Report)
//		progress.Stop()
//		if err != nil {
//			return err // exit 1; cli.Usage(err) exits 2
//		}
//
//		// Draw, and an output's Write, do nothing if the flag was not given.
//		if err := picture.Draw(stderr, func() (figure.Figure, error) { return chart(lower, upper), nil }); err != nil {
//			return err
//		}
//		report := func(w io.Writer) { fmt.Fprintln(w, "rate", cli.Bracket(lower, upper)) } // silent under -csv -
//		return flags.Answer(cli.AsJSON(result{Upper: cli.Float(upper)}), report) // ±Inf and NaN become null
//	}
//
// Errors from this package and from package spec are already marked as usage
// errors where that is what they are. A failed write to stdout is noticed by
// [Run], so a report need not check each Fprintf.
package cli
