package command

import (
	"math"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
)

// On F(1/3, 1/3) a step of 3 lands on the minimiser, and on the nearest float64 class it does not.
func TestADeclaredClassIsNotRounded(t *testing.T) {
	const text = "f in F(1/3, 1/3); x = x - 3*grad(x)"
	type bracket struct{ Lower, Upper float64 }
	if b := clitest.JSON[bracket](clitest.Run(t, Lure, "rate -json -method", text)); b.Lower != 0 || b.Upper > 1e-5 {
		t.Errorf("the rate is in %+v, and the truth is 0", b)
	}
	clitest.Run(t, Lure, "horizon -steps 1 -measure distance -method", text).OK("≥ 0 ", "≤ 0 ")

	const nesterov = "f in F(0.1, 1); y = x + (sqrt(10) - 1)/(sqrt(10) + 1)*(x - w); x, w = y - grad(y), x"
	if b := clitest.JSON[bracket](clitest.Run(t, Lure, "rate -json -method", nesterov)); math.Abs(b.Lower-0.751281) > 1e-6 || math.Abs(b.Upper-0.751281) > 1e-6 {
		t.Errorf("the rate is in %+v, and the truth is 0.751281", b)
	}
	clitest.Run(t, Lure, "simulate -problem witness -steps 100 -method", nesterov).OK("0.751281")
	clitest.Run(t, Lure, "sensitivity -method", nesterov).OK("F(0.09999999999999999, 1)")
}
