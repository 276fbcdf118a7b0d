package command

import (
	"encoding/json"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
)

func runOnSDPA(t *testing.T, line, content string) clitest.Result {
	t.Helper()
	return clitest.Run(t, Lure, line, testenv.File(t, "problem.dat-s", content))
}

type sdpAnswer struct {
	Status           string
	Objective        *float64
	Iterations       int
	X                []float64
	Proved           *bool
	LeastSize        *float64               `json:"least_size"`
	PrimalInfeasible *struct{ Proved bool } `json:"primal_infeasible"`
}

// leastCorner minimizes x subject to [x 2; 2 1] ⪰ 0, which gives 4.
const leastCorner = "1\n1\n2\n1\n0 1 1 2 -2\n0 1 2 2 -1\n1 1 1 1 1\n"

func TestSDPSolvesAFile(t *testing.T) {
	runOnSDPA(t, "sdp -tol 1e-12", leastCorner).OK("optimal", " 4\n", "iterations")
	got := clitest.JSON[sdpAnswer](runOnSDPA(t, "sdp -json", leastCorner))
	if got.Status != "optimal" || math.Abs(*got.Objective-4) > 1e-7 || got.X[0] != *got.Objective || got.Iterations == 0 || got.Proved != nil {
		t.Errorf("got %+v", got)
	}
}

func TestSDPNamesInfeasibility(t *testing.T) {
	for status, content := range map[string]string{
		"primal infeasible": "1\n1\n-2\n1\n0 1 1 1 1\n1 1 1 1 1\n1 1 2 2 -1\n", // x ≥ 1 and x ≤ 0
		"dual infeasible":   "1\n1\n1\n-1\n1 1 1 1 1\n",                        // maximize x ≥ 0
	} {
		runOnSDPA(t, "sdp", content).OK(status, "certificate", "exact arithmetic")
		if got := clitest.JSON[sdpAnswer](runOnSDPA(t, "sdp -json", content)); got.Status != status || got.Objective != nil || !*got.Proved || got.PrimalInfeasible != nil {
			t.Errorf("got %+v, want %s", got, status)
		}
	}
}

// x − y ≥ 1 and (1 + 1e-20)·y ≥ x hold from y = 1e20 on.
func TestSDPHedgesWithoutAProof(t *testing.T) {
	const content = "2\n1\n-2\n0 0\n0 1 1 1 1\n1 1 1 1 1\n2 1 1 1 -1\n1 1 2 2 -1\n2 1 2 2 1.00000000000000000001\n"
	result := runOnSDPA(t, "sdp", content)
	result.OK("not proved", "size at least")
	if strings.Contains(result.Stdout, "no x meets") {
		t.Error(result.Stdout)
	}
	if got := clitest.JSON[sdpAnswer](runOnSDPA(t, "sdp -json", content)); *got.Proved || *got.LeastSize < 1e8 || *got.LeastSize > 1e20 {
		t.Errorf("proved is %t, with the size %g", *got.Proved, *got.LeastSize)
	}
}

func TestSDPOnTheCases(t *testing.T) {
	solve := func(line, name string) clitest.Result {
		return clitest.Run(t, Lure, line, testenv.Case(t, "faults/"+name))
	}
	solve("sdp", "infeasible-with-free-variable.dat-s").OK("dual infeasible", "no x meets the constraints")
	if got := clitest.JSON[sdpAnswer](solve("sdp -json", "infeasible-with-free-variable.dat-s")); !*got.Proved || !got.PrimalInfeasible.Proved {
		t.Errorf("got %+v", got)
	}
	solve("sdp", "integers-marker.dat-s").Refused("line 7", "integer variables")
	for name, want := range map[string]float64{"dense.dat": 2, "bisection.dat-s": -41.59936} {
		if got := clitest.JSON[sdpAnswer](solve("sdp -json", name)); got.Status != "optimal" || math.Abs(*got.Objective-want) > 2e-6 || got.Iterations > 25 {
			t.Errorf("%s: %s at %g after %d iterations, want %g", name, got.Status, *got.Objective, got.Iterations, want)
		}
	}
}

func TestSDPFailureExitsWithOne(t *testing.T) {
	result := runOnSDPA(t, "sdp -json -max-iterations 1", leastCorner)
	var got sdpAnswer
	if err := json.Unmarshal([]byte(result.Stdout), &got); err != nil || result.Code != 1 || got.Status != "failed" || got.Objective != nil {
		t.Errorf("exit code %d with %s", result.Code, result.Stdout)
	}
}

func TestSDPRefusesBadInput(t *testing.T) {
	runOnSDPA(t, "sdp", leastCorner+"0 1 2 1 5\n").Refused("problem.dat-s", "line 8", "line 5")
	runOnSDPA(t, "sdp", "1\n1\n200000\n1\n").Refused("200000", "limit is 5000")
	runOnSDPA(t, "sdp -tol 0", leastCorner).Refused("-tol")
	clitest.Run(t, Lure, "sdp", filepath.Join(t.TempDir(), "absent")).Refused("absent")
	clitest.Run(t, Lure, "sdp").Refused("FILE")
}
