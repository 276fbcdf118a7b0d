package sweep

import (
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/output"
	"github.com/lureopt/lureopt/internal/testenv"
)

func lockedTable(t *testing.T, content string) (string, *output.Locked) {
	t.Helper()
	path := testenv.File(t, "rows.csv", content)
	file := testenv.Must(output.Prepare(path))
	locked := testenv.Must(file.Lock())
	t.Cleanup(func() { _ = locked.Close() })
	return path, locked
}

func TestTableThatCannotBeReadIsNotOverwritten(t *testing.T) {
	const rows = "index,verdict\n0,converges\n"
	path, locked := lockedTable(t, rows)
	err := locked.File.Close()
	if err == nil {
		locked.File, err = os.OpenFile(path, os.O_WRONLY, 0) // so that reading fails
	}
	if err != nil {
		t.Fatal(err)
	}
	file := newTableFile(locked, path, func(warning string) { t.Error(warning) })
	for _, err := range []error{file.backUp(), file.replace(func(io.Writer) error { return nil })} {
		if content, _ := os.ReadFile(path); err == nil || string(content) != rows {
			t.Errorf("the error is %v, and the table %q", err, content)
		}
	}

	plan := testenv.Must(NewPlan(t.Context(), Request{Files: input.Disk{}, Methods: []string{"gm"}, Kappa: []float64{10}}))
	denied := errors.New("denied")
	for _, start := range []string{"", "index,", strings.Join(plan.Layout.header(), ",") + "\n0,gm"} {
		if _, err := (Run{Plan: plan}).scan(t.Context(), io.MultiReader(strings.NewReader(start), iotest.ErrReader(denied)), nil); !errors.Is(err, denied) {
			t.Errorf("a read that fails after %q gives %v", start, err)
		}
	}
}

func TestTableWithoutALockIsWarnedOf(t *testing.T) {
	path, locked := lockedTable(t, "")
	locked.Unguarded = errors.ErrUnsupported
	var warning string
	newTableFile(locked, path, func(text string) { warning = text })
	if !strings.Contains(warning, "cannot be locked here") {
		t.Errorf("the warning is %q", warning)
	}
}
