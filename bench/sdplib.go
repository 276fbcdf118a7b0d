//go:build csdp

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// compareSDPLIB times both programs, on one thread, on every .dat-s file in some folders.
// It sums up each folder, and all together.
func compareSDPLIB(ctx context.Context, folders []string, stdout io.Writer) error {
	if len(folders) == 0 {
		return errors.New("give one or more folders of .dat-s files")
	}
	return withLure(ctx, func(lure string) error {
		var all []comparison
		var summary strings.Builder
		table := columns(stdout)
		fmt.Fprintln(table, "problem\tstatus\tobjective\tcsdp's objective\tlure ms\tcsdp ms\tratio")
		for _, folder := range folders {
			compared, err := compareFolder(ctx, lure, folder, table)
			if err != nil {
				return err
			}
			all = append(all, compared...)
			sumUp(&summary, folder, compared)
		}
		if len(folders) > 1 {
			sumUp(&summary, "all", all)
		}
		fmt.Fprintf(table, "\nlure's time over csdp's\n%s", &summary)
		return table.Flush()
	})
}

func compareFolder(ctx context.Context, lure, folder string, table io.Writer) (compared []comparison, err error) {
	files, err := filepath.Glob(filepath.Join(folder, "*.dat-s"))
	if err != nil || len(files) == 0 {
		return nil, fmt.Errorf("%s holds no .dat-s files", folder)
	}
	optima, err := readOptima(filepath.Join(folder, "optima.csv"))
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		c, err := compareFile(ctx, lure, file)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		if want, listed := optima[c.name]; listed && !(math.Abs(c.Objective-want.value) <= want.tolerance) {
			return nil, fmt.Errorf("%s: lure finds %g, and the optimum is %g ± %g", file, c.Objective, want.value, want.tolerance)
		}
		fmt.Fprintf(table, "%s\t%s\t%.7g\t%.7g\t%s\t%s\t%.2f\n",
			c.name, c.Status, c.Objective, c.theirObjective, milliseconds(c.ours), milliseconds(c.theirs), c.ratio())
		compared = append(compared, c)
	}
	return compared, nil
}

func sumUp(w io.Writer, name string, compared []comparison) {
	logSum, inaccurate, worst := 0.0, 0, compared[0]
	for _, c := range compared {
		logSum += math.Log(c.ratio())
		if c.ratio() > worst.ratio() {
			worst = c
		}
		if c.Status == "inaccurate" {
			inaccurate++
		}
	}
	fmt.Fprintf(w, "%s: %.2f in geometric mean of %d, %.2f at worst (%s); %d inaccurate\n",
		name, math.Exp(logSum/float64(len(compared))), len(compared), worst.ratio(), worst.name, inaccurate)
}

type optimum struct{ value, tolerance float64 }

// readOptima reads the rows "problem,optimum,tolerance" that have both numbers, if the file exists.
func readOptima(path string) (map[string]optimum, error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		err = nil
	}
	optima := map[string]optimum{}
	for line := range strings.Lines(string(text)) {
		var name string
		var o optimum
		if _, err := fmt.Sscan(strings.ReplaceAll(line, ",", " "), &name, &o.value, &o.tolerance); err == nil {
			optima[name] = o
		}
	}
	return optima, err
}

type comparison struct {
	Status         string  `json:"status"`
	Objective      float64 `json:"objective"`
	name           string
	theirObjective float64
	ours, theirs   time.Duration
}

func (c comparison) ratio() float64 { return c.ours.Seconds() / c.theirs.Seconds() }

var csdpObjective = regexp.MustCompile(`Dual objective value: *(\S+)`)

func compareFile(ctx context.Context, lure, file string) (comparison, error) {
	const rounds = 3
	c := comparison{name: strings.TrimSuffix(filepath.Base(file), ".dat-s"), Objective: math.NaN(), theirObjective: math.NaN(), ours: math.MaxInt64, theirs: math.MaxInt64}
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
