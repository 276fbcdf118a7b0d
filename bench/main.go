//go:build csdp

// Command bench measures the toolkit against CSDP, and how its cost grows. It
// needs cgo and Debian's libsdp-dev and coinor-csdp, so it is behind a build tag.
// From the root of the module:
//
//	go run -tags csdp ./bench rate        # one rate, against bisection in the CSDP library
//	go run -tags csdp ./bench sdplib DIR… # lure sdp against csdp, whole process
//	go run -tags csdp ./bench growth      # cost against the lift and the order
//	go run -tags csdp ./bench sweep       # a sweep on two cores against one
//
// Times are CPU time, the least of several rounds, except in sweep. Each command
// checks the answers that it times, and fails if they disagree.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"text/tabwriter"
	"time"
)

// command is one comparison. It prints a table.
type command func(ctx context.Context, args []string, stdout io.Writer) error

var commands = map[string]command{
	"rate":   withoutArguments(compareRates),
	"sdplib": compareSDPLIB,
	"growth": withoutArguments(measureGrowth),
	"sweep":  withoutArguments(measureSweep),
}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 || commands[os.Args[1]] == nil {
		log.Fatalf("usage: bench %s", strings.Join(slices.Sorted(maps.Keys(commands)), " | "))
	}
	if err := commands[os.Args[1]](context.Background(), os.Args[2:], os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func columns(w io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0) }

func withoutArguments(run func(context.Context, io.Writer) error) command {
	return func(ctx context.Context, args []string, stdout io.Writer) error {
		if len(args) > 0 {
			return fmt.Errorf("%q is not expected: this command takes no arguments", args[0])
		}
		return run(ctx, stdout)
	}
}

// cpuTime returns the time of all the process's threads, the garbage collector's too.
func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only on bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// timeEach returns the time of one call of each function. They take turns, so
// that a busy spell on the machine falls on all alike.
func timeEach(calls ...func() error) ([]time.Duration, error) {
	const rounds, leastSpell = 5, 20 * time.Millisecond
	best := make([]time.Duration, len(calls))
	for round := range rounds {
		for i, call := range calls {
			start, count := cpuTime(), 0
			for ; cpuTime()-start < leastSpell; count++ {
				if err := call(); err != nil {
					return nil, err
				}
			}
			if each := (cpuTime() - start) / time.Duration(count); round == 0 || each < best[i] {
				best[i] = each
			}
		}
	}
	return best, nil
}

// milliseconds prints d to three digits, or to the millisecond.
func milliseconds(d time.Duration) string {
	ms := d.Seconds() * 1e3
	return fmt.Sprintf("%.*f", max(0, 2-int(math.Floor(math.Log10(max(ms, 1e-3))))), ms)
}

// withLure builds the lure command in a temporary folder, and passes on its path.
func withLure(ctx context.Context, use func(lure string) error) error {
	folder, err := os.MkdirTemp("", "bench")
	if err != nil {
		return err
	}
	lure := filepath.Join(folder, "lure")
	output, err := exec.CommandContext(ctx, "go", "build", "-o", lure, "github.com/lureopt/lureopt/cmd/lure").CombinedOutput()
	if err != nil {
		err = fmt.Errorf("building lure: %w: %s", err, output)
	} else {
		err = use(lure)
	}
	return errors.Join(err, os.RemoveAll(folder))
}
