package command

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
)

func TestARateNamesWhatIsConserved(t *testing.T) {
	type repeatJSON struct{ Call, Earlier, Lag int }
	type answer struct {
		Calls     int
		Upper     float64
		Conserved []string
		Repeats   []repeatJSON
	}
	method, proof := testenv.Case(t, "reading/conserved-gd.lure"), filepath.Join(t.TempDir(), "proof.json")
	for _, got := range []answer{
		clitest.JSON[answer](clitest.Run(t, Lure, "rate -kappa 10 -json -method", method, "-certificate", proof)),
		clitest.JSON[answer](clitest.Run(t, Lure, "verify -json", proof)),
	} {
		if got.Calls != 2 || math.Abs(got.Upper-0.9) > 1e-6 || !slices.Equal(got.Conserved, []string{"x - xp + 0.1*grad(f, xp)"}) || !slices.Equal(got.Repeats, []repeatJSON{{2, 1, 1}}) {
			t.Errorf("%+v", got)
		}
	}
	clitest.Run(t, Lure, "verify", proof).OK("from its start", "with m = 1, L = 10, compile to exactly", "    start x = x0 - grad(x0)/L")
	clitest.Run(t, Lure, "rate -kappa 10 -delta 0.1 -method", method).OK("diverges", "stays 0 only without noise")
	clitest.Run(t, Lure, "rate -kappa 10 -method", "start x = x0 - grad(x0)/20; x, xp = 2*x - xp - (grad(x) - grad(xp))/L, x").OK("no linear rate", "no pass changes x - xp + 0.1*grad(f, xp)")
	clitest.Run(t, Lure, "rate -kappa 10 -method", testenv.Case(t, "reading/incremental.lure")).Refused("does not rest at the solution", "lure horizon")
}

func TestOtherCommandsTakeTheReducedMethod(t *testing.T) {
	method := testenv.Case(t, "reading/conserved-gd.lure")
	clitest.Run(t, Lure, "sweep -kappa 10,20 -analysis iqc -method", method).OK("0.900001", "0.950001")
	clitest.Run(t, Lure, "simulate -kappa 10 -steps 50 -method", method).OK("0.900001")
	clitest.Run(t, Lure, "simulate -kappa 10 -steps 50 -problem witness -method", method).OK("0.9 ", "0.900001")
	clitest.Run(t, Lure, "simulate -kappa 10 -steps 50 -method", testenv.Case(t, "reading/incremental.lure")).OK()
	clitest.Run(t, Lure, "sensitivity -kappa 10 -method", method).Refused("2 calls")
	// That of gradient descent is α/√(1 − (1 − αm)²).
	clitest.Run(t, Lure, "sensitivity -kappa 10 -method", testenv.Case(t, "reading/conserved-one-call.lure")).OK("≥ 0.229415", "conserved: s - gp = 0")
}

func TestEveryCommandCertifiesItsEquations(t *testing.T) {
	proof := filepath.Join(t.TempDir(), "proof.json")
	for _, line := range []string{"rate", "rate -check-L 11", "rate -check-m 0", "sensitivity", "sensitivity -check-L 11", "horizon -steps 2", "design -analysis sector"} {
		clitest.Run(t, Lure, line+" -kappa 10 -method", "h in F(m, L); param a = 0.1 in [0, 0.2]; x = x - a*grad(h, x)", "-certificate", proof).OK()
		clitest.Run(t, Lure, "verify", proof).OK("compile to exactly", "grad(h, x)")
	}
}
