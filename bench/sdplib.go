//go:build csdp

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// compareSDPLIB times both programs, on one thread, on every .dat-s file in a folder.
func compareSDPLIB(ctx context.Context, args []string, stdout io.Writer) error {
	if len(args) != 1 {
		return fmt.Errorf("give one folder of .dat-s files")
	}
	files, err := filepath.Glob(filepath.Join(args[0], "*.dat-s"))
	if err != nil || len(files) == 0 {
		return fmt.Errorf("%s holds no .dat-s files", args[0])
	}
	return withLure(ctx, func(lure string) error {
		table := columns(stdout)
		fmt.Fprintln(table, "problem\tstatus\tobjective\tcsdp's objective\tlure ms\tcsdp ms\tratio")
		var logSum, worst float64
		for _, file := range files {
			c, err := compareFile(ctx, lure, file)
			if err != nil {
				return fmt.Errorf("%s: %w", file, err)
			}
			ratio := c.ours.Seconds() / c.theirs.Seconds()
			logSum, worst = logSum+math.Log(ratio), max(worst, ratio)
			fmt.Fprintf(table, "%s\t%s\t%.7g\t%.7g\t%s\t%s\t%.2f\n", strings.TrimSuffix(filepath.Base(file), ".dat-s"),
				c.Status, c.Objective, c.theirObjective, milliseconds(c.ours), milliseconds(c.theirs), ratio)
		}
		fmt.Fprintf(table, "\nlure's time over csdp's: %.2f in geometric mean, %.2f at worst\n", math.Exp(logSum/float64(len(files))), worst)
		return table.Flush()
	})
}

type comparison struct {
	Status         string  `json:"status"`
	Objective      float64 `json:"objective"`
	theirObjective float64
	ours, theirs   time.Duration
}

var csdpObjective = regexp.MustCompile(`Dual objective value: *(\S+)`)

func compareFile(ctx context.Context, lure, file string) (comparison, error) {
	const rounds = 3
	c := comparison{Objective: math.NaN(), theirObjective: math.NaN(), ours: math.MaxInt64, theirs: math.MaxInt64}
	var ours, theirs []byte
	for range rounds {
		var ourErr, theirErr error
		ours, ourErr = runTimed(ctx, &c.ours, lure, "sdp", "-json", file)
		theirs, theirErr = runTimed(ctx, &c.theirs, "csdp", file)
		if err := errors.Join(ourErr, theirErr); err != nil {
			return c, err
		}
	}
	err := json.Unmarshal(ours, &c)
	if match := csdpObjective.FindSubmatch(theirs); match != nil && err == nil {
		c.theirObjective, err = strconv.ParseFloat(string(match[1]), 64)
	}
	// Where both claim full accuracy they must agree, as far as an ill-posed problem allows.
	if c.Status == "optimal" && strings.Contains(string(theirs), "\nSuccess") &&
		!(math.Abs(c.Objective-c.theirObjective) <= 1e-4*(1+math.Abs(c.Objective))) {
		return c, fmt.Errorf("lure finds %g and csdp %g", c.Objective, c.theirObjective)
	}
	return c, err
}

// runTimed runs a program on one thread, and lowers best to its CPU time. Both
// programs report a status in their exit code, so that is no error.
func runTimed(ctx context.Context, best *time.Duration, program string, args ...string) ([]byte, error) {
	command := exec.CommandContext(ctx, program, args...)
	command.Env = append(command.Environ(), "GOMAXPROCS=1", "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
	output, err := command.Output()
	if command.ProcessState == nil {
		return nil, err
	}
	*best = min(*best, command.ProcessState.UserTime()+command.ProcessState.SystemTime())
	return output, ctx.Err()
}
