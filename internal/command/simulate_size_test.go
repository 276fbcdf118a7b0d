package command

import (
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/terminal"
	"github.com/lureopt/lureopt/internal/testenv"
)

func TestSimulateRefusesBeforeItAllocates(t *testing.T) {
	const mostBytes = 50 << 20 // one vector of the problem takes 160 MB
	for _, c := range []struct{ flags, method, want string }{
		{"-kappa 10", testenv.Case(t, "reading/late-refusal.lure"), "at order 16"},
		{"-problem cycle -set simplex -m 1 -L 4", testenv.Case(t, "reading/late-refusal.lure"), "at order 16"},
		{"-noise gaussian:sigma=1 -runs 1000000", "gm", "1000000 runs"},
		{"-noise gaussian:sigma=1 -steps 15000000 -samples 15000000", "gm", "10 runs"},
		{"-runs 1000000" + strings.Repeat(" -method gm", 29), "gm", "30 methods"},
		{"-noise minibatch:size=2", "gm", "minibatches need"},
		{"-l1 1", "extragradient", "too few terms"},
		{"-tol 1", "gm", "no duality gap"},
		{"", "rmm", "nu and rho"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := terminal.Answer(t.Context(), Lure, append(strings.Fields("simulate "+c.flags), "-dim", "20000000", "-method", c.method), io.Discard, io.Discard)
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), c.want) || taken > mostBytes {
			t.Errorf("%s: %v after %d bytes, want %q", c.flags, err, taken, c.want)
		}
	}
}
