// Package cli holds what all the commands share: requests and results, flags, numbers and
// lists as people type them, errors, products and rounding.
//
// A [Command] defines its flags and returns its work. The work sees the world only through
// its [Call], and prints nothing:
//
//	func defineDemo(flags *cli.Flags) cli.Work {
//		classFlags := flags.Class()
//		methodSpec := flags.Input("method", "the method: a `SPEC` or a file")
//		picture := flags.Figure("draw the result")
//		flags.JSON()
//		flags.Require("method")
//		return func(ctx context.Context, call *cli.Call) (none cli.Answer, _ error) {
//			family, class, err := spec.ReadWithClass(call, *methodSpec, classFlags)
//			if err != nil {
//				return none, err
//			}
//			found, err := compute(ctx, family, class, call.Stage("rating").Report)
//			if err != nil {
//				return none, err // a failure; cli.Usage(err) blames the request
//			}
//			return cli.Answer{JSON: cli.AsJSON(found), Report: found.report, Products: []cli.Pending{picture.Of(found.chart)}}, nil
//		}
//	}
//
// Errors from this package and from package spec are already marked as usage errors where
// that is what they are. A [Result] notices a failed write, so a report need not check each Fprintf.
package cli
