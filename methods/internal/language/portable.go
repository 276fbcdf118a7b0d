package language

import (
	"math"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
)

// portable is [rounded] with the same last digit on every processor, so that a text compiles
// to the same matrices wherever its certificate is verified. A square root has that already.
func portable(code opcode, a, b float64) float64 {
	x := rounded(code, a, b)
	if x == 0 || !limit.Finite(x, a, b) {
		return x
	}
	switch code {
	case opExp:
		return exact.Exp(a)
	case opLog:
		return exact.Log(a)
	case opSin:
		x, _ = exact.SinCos(a)
	case opCos:
		_, x = exact.SinCos(a)
	case opPow:
		if a != 0 {
			return math.Copysign(exact.Pow(math.Abs(a), b), x)
		}
	}
	return x
}
