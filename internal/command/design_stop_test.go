package command

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/command/terminal"
	"github.com/lureopt/lureopt/internal/testenv"
)

func TestStoppedDesignKeepsWhatIsFinished(t *testing.T) {
	const line = "design -kappa 10 -analysis iqc -jobs 1 -delta "
	first := clitest.Run(t, Lure, line+"0 -csv -").OK()
	path := filepath.Join(t.TempDir(), "designs.csv")
	for wait := 10 * time.Millisecond; ; wait *= 2 { // until Ctrl-C comes after the first design, which needs no search
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(wait, cancel)
		var stdout, stderr strings.Builder
		code := terminal.Run(ctx, "lure", Lure, append(strings.Fields(line+"0:0.5:1000 -json -csv"), path), &stdout, &stderr)
		table, err := os.ReadFile(path)
		if err != nil && stderr.String() == "lure: interrupted\n" && wait < time.Minute {
			continue
		}
		var answer struct{ Designs []json.RawMessage }
		count := strings.Count(string(table), "\n") - 1
		if json.Unmarshal([]byte(stdout.String()), &answer) != nil || len(answer.Designs) != count || !strings.HasPrefix(string(table), first) {
			t.Errorf("the table is\n%s\nand the JSON\n%s", table, &stdout)
		}
		if want := fmt.Sprintf("interrupted; the output holds the %d finished designs of 1000", count); code != terminal.ExitFailure || !strings.Contains(stderr.String(), want) {
			t.Errorf("exit %d with %q, want 1 with %q", code, &stderr, want)
		}
		return
	}
}

func TestDesignStoppedAtOnceLeavesAnOldTable(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	path := filepath.Join(t.TempDir(), "designs.csv")
	clitest.Run(t, Lure, "design -kappa 10 -analysis iqc -csv", path).OK()
	old := testenv.Read(t, path)
	if err := terminal.Answer(ctx, Lure, append(strings.Fields("design -kappa 10 -delta 0.1,0.2 -csv"), path), io.Discard, io.Discard); err == nil || testenv.Read(t, path) != old {
		t.Errorf("the error is %v, and the table\n%s", err, testenv.Read(t, path))
	}
}
