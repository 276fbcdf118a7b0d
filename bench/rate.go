//go:build csdp

package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"runtime"
	"time"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

var class = lure.Class{M: 1, L: 10}

// rateCall returns a call of analysis.RateOf that leaves its answer in out.
func rateCall(ctx context.Context, out *analysis.RateResult, method methods.Method, options analysis.Options) func() error {
	return func() (err error) {
		*out, err = analysis.RateOf(ctx, method, options)
		return err
	}
}

// compareRates times analysis.RateOf, exact checks included, beside the bisection.
func compareRates(ctx context.Context, stdout io.Writer) error {
	runtime.GOMAXPROCS(1)
	table := columns(stdout)
	fmt.Fprintln(table, "method\tδ\tCSDP's rate\tiqc's rate\tCSDP solves\tCSDP ms\tiqc ms\tauto ms")
	var total [3]time.Duration
	cases := 0
	for _, spec := range []string{"fgm", "tmm", "rmm:nu=0.5"} {
		method, err := methods.Parse(spec, methods.Setup{Class: class})
		if err != nil {
			return err
		}
		parameters, _ := method.Parameters()
		for step := range 9 {
			delta := float64(step) / 20
			var theirs float64
			var solves int
			var ours, auto analysis.RateResult
			times, err := timeEach(
				func() error { theirs, solves = bisect(parameters, class, delta); return nil },
				rateCall(ctx, &ours, method, analysis.Options{Delta: delta, Analysis: analysis.IQC}),
				rateCall(ctx, &auto, method, analysis.Options{Delta: delta}),
			)
			if err != nil {
				return err
			}
			if !agree(theirs, ours.Upper) || auto.Lower > theirs+rateTolerance || auto.Lower < 1 && !(auto.Upper-auto.Lower <= rateTolerance) {
				return fmt.Errorf("%s at δ = %g: CSDP finds %g, iqc %g and auto [%g, %g]", method.Name(), delta, theirs, ours.Upper, auto.Lower, auto.Upper)
			}
			fmt.Fprintf(table, "%s\t%g\t%.6f\t%.6f\t%d", method.Name(), delta, theirs, ours.Upper, solves)
			for i, each := range times {
				total[i] += each
				fmt.Fprintf(table, "\t%s", milliseconds(each))
			}
			fmt.Fprintln(table)
			cases++
		}
	}
	mean := func(i int) string { return milliseconds(total[i] / time.Duration(cases)) }
	fmt.Fprintf(table, "mean\t\t\t\t\t%s\t%s\t%s\n", mean(0), mean(1), mean(2))
	fmt.Fprintf(table, "speed\t\t\t\t\t1\t%.1f×\t%.1f×\n", total[0].Seconds()/total[1].Seconds(), total[0].Seconds()/total[2].Seconds())
	return table.Flush()
}

// rateTolerance is the width to which both sides bracket a rate.
const rateTolerance = 1e-6

// agree allows the bisection to stop high. It does so for the triple momentum
// method, whose margin is the square of the distance to its rate.
func agree(bisected, proved float64) bool {
	if math.IsInf(bisected, 1) {
		return math.IsInf(proved, 1)
	}
	const stopsHigh = 2e-4
	return proved < bisected+2*rateTolerance && bisected < proved+stopsHigh
}
