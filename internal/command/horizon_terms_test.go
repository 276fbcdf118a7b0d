package command

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
)

func TestHorizonOfEquations(t *testing.T) {
	halpern := testenv.Case(t, "methods/halpern.lure")
	if got := clitest.JSON[horizonAnswer](clitest.Run(t, Lure, "horizon -steps 3 -json -method", halpern)); math.Abs(got.Upper-0.25) > 1e-6 || got.Point != "x" {
		t.Errorf("with no class flags: %+v, want 4/(N + 1)²", got)
	}
	clitest.Run(t, Lure, "horizon -m 0 -L 1 -steps 2 -method gm -method", halpern).OK("Worst f(x) − f* at step 2", "Worst norm(x - T(x))^2 at step 2, on T in map(1)")
	clitest.Run(t, Lure, "horizon -m 1 -L 3 -steps 2 -method extragradient").OK("‖x − x*‖ (not squared)")
	clitest.Run(t, Lure, "horizon -m 1 -L 3 -steps 2 -method extragradient -measure gap").Refused("no gap")
	clitest.Run(t, Lure, "horizon -m 0 -L 1 -steps 2 -method fista -delta 0.1").Refused("need not vanish at the solution")
	clitest.Run(t, Lure, "horizon -m 0 -L 1 -steps 65 -method fista").Refused("130 gradients or other calls")
}

func TestHorizonSaysWhyItIsUnbounded(t *testing.T) {
	const text = "f in F(0, 1); g in convex; x = prox(f, 1, z); y = prox(g, 1, 2*x - z); z = z + y - x; output y"
	clitest.Run(t, Lure, "horizon -steps 3 -method", text).OK("unbounded", "given leaves the answer of f at x* free")
	clitest.Run(t, Lure, "horizon -steps 3 -json -method", text).OK(`"unbounded": true`, `"upper": null`, `"reason": "given leaves`)
}

func TestHorizonOnASet(t *testing.T) {
	clitest.Run(t, Lure, "horizon -m 0 -L 2 -method agd+ -set simplex -steps 5").OK("≤ 0.08333334", "Theorem 3.4", "all closed convex sets")
	clitest.Run(t, Lure, "horizon -m 0 -L 1 -method agd+:p=0 -set l1:radius=2 -steps 2").OK("projected-agd+:p=0,shift=0", "≤ 0.25 (")
	clitest.Run(t, Lure, "horizon -m 0 -L 1 -method ogm -set simplex -steps 5").Refused("-set is for agd+")
	clitest.Run(t, Lure, "horizon -m 0 -L 1 -method agd+ -set cube -steps 5").Refused("simplex")
}

func TestHorizonCertificateVerifies(t *testing.T) {
	path := filepath.Join(t.TempDir(), "proof.json")
	want := clitest.JSON[horizonAnswer](clitest.Run(t, Lure, "horizon -m 0 -L 1 -method fista -steps 4 -json -certificate", path))
	if got := clitest.JSON[horizonAnswer](clitest.Run(t, Lure, "verify -json", path)); got.Upper != want.Upper || got.Lower != want.Lower || got.Steps != 4 {
		t.Errorf("%+v is verified as %+v", want, got)
	}
	clitest.Run(t, Lure, "verify", path).OK("is valid", "g in convex", "at most 0.0516732", "12 digits")
	clitest.Run(t, Lure, "horizon -m 0 -L 1 -method gm -method ogm -steps 4 -certificate", path).Refused("one method")
}
