//go:build csdp

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os/exec"
	"runtime"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// measureGrowth times one rate at δ = 0.1: of the fast gradient method against
// the lift, and of a method with a longer memory against its order.
func measureGrowth(ctx context.Context, stdout io.Writer) error {
	runtime.GOMAXPROCS(1)
	table := columns(stdout)
	addRow := func(size int, method methods.Method, lift int) error {
		var iqc, lyapunov analysis.RateResult
		times, err := timeEach(
			rateCall(ctx, &iqc, method, analysis.Options{Delta: 0.1, Analysis: analysis.IQC, Lift: lift}),
			rateCall(ctx, &lyapunov, method, analysis.Options{Delta: 0.1, Analysis: analysis.Lyapunov, Lift: lift}),
		)
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%d\t%.6f\t%s\t%.6f\t%s\n", size, iqc.Upper, milliseconds(times[0]), lyapunov.Upper, milliseconds(times[1]))
		return nil
	}
	const heading = "\tiqc's rate\tiqc ms\tlyapunov's rate\tlyapunov ms"
	fgm, err := methods.Parse("fgm", methods.Setup{Class: class})
	if err != nil {
		return err
	}
	fmt.Fprintln(table, "lift"+heading)
	for _, lift := range []int{1, 2, 3, 4, 6, 8, 10} {
		if err := addRow(lift, fgm, lift); err != nil {
			return err
		}
	}
	fmt.Fprintln(table, "\norder"+heading)
	for _, order := range []int{2, 3, 4, 6, 8, 12, 16} {
		system, err := longMomentum(order)
		if err != nil {
			return err
		}
		if err := addRow(order, methods.Custom("long momentum", system).On(class), 1); err != nil {
			return err
		}
	}
	return table.Flush()
}

// longMomentum returns a method of the given order, whose momentum is a weighted
// sum of its past steps. The state is x and those steps, the latest first.
func longMomentum(order int) (*lure.System, error) {
	a, b, c := mat.NewDense(order, order, nil), make([]float64, order), make([]float64, order)
	a.Set(0, 0, 1)
	b[0], b[1], c[0] = -1/class.L, -1/class.L, 1
	for i := 1; i < order; i++ {
		weight := 0.25 / float64(i*i)
		a.Set(0, i, weight)
		a.Set(1, i, weight)
		c[i] = weight / 2
		if i > 1 {
			a.Set(i, i-1, 1)
		}
	}
	return lure.NewSystem(a, b, c)
}

// measureSweep compares wall times, so it needs two idle cores.
func measureSweep(ctx context.Context, stdout io.Writer) error {
	return withLure(ctx, func(lure string) error {
		const rounds = 5
		best := [2]time.Duration{math.MaxInt64, math.MaxInt64}
		var outputs [2][]byte
		for range rounds {
			for i := range best {
				cores := fmt.Sprint(i + 1)
				sweep := exec.CommandContext(ctx, lure, "sweep", "-kappa", "log:2:100:10", "-delta", "0:0.4:21",
					"-method", "fgm", "-method", "tmm", "-method", "rmm:nu=0.5", "-jobs", cores, "-csv", "-")
				sweep.Env = append(sweep.Environ(), "GOMAXPROCS="+cores)
				start := time.Now()
				var err error
				if outputs[i], err = sweep.Output(); err != nil {
					return fmt.Errorf("lure sweep: %w", err)
				}
				best[i] = min(best[i], time.Since(start))
			}
		}
		if !bytes.Equal(outputs[0], outputs[1]) {
			return errors.New("the sweep's table depends on the number of jobs")
		}
		fmt.Fprintf(stdout, "%d brackets: %s ms on one core, %s ms on two, %.2f× as fast\n",
			bytes.Count(outputs[0], []byte("\n"))-1, milliseconds(best[0]), milliseconds(best[1]), best[0].Seconds()/best[1].Seconds())
		return nil
	})
}
