package lyapunov

import (
	"strconv"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
)

// sample is a point of h: its place y, its gradient p, and the row that collects
// the coefficient of its value. Since h ≥ 0, that coefficient need only be at
// least 0. The zero sample is the minimiser.
type sample struct {
	y, p  lmi.Form
	value *lmi.Row
}

// subtractInterpolation subtracts the inequality of every ordered pair of the
// samples and the minimiser, which is numbered last. The new multipliers come in
// the order of the pairs (i, j), with j running fastest.
func subtractInterpolation(program *lmi.Program, block *lmi.Block, name string, samples []sample) {
	samples = append(samples[:len(samples):len(samples)], sample{})
	half := lmi.Weight{Value: exact.One().Shift(-1)}
	for i, to := range samples {
		for j, from := range samples {
			if i == j {
				continue
			}
			lambda := program.Multiplier("the " + name + " multiplier of the pair (" + strconv.Itoa(i) + ", " + strconv.Itoa(j) + ")")
			difference := to.p.Minus(from.p)
			block.AddProduct(lambda, lmi.Fixed(1), from.p, to.y.Minus(from.y))
			block.AddProduct(lambda, half, difference, difference)
			if to.value != nil {
				to.value.Add(lambda, lmi.Fixed(-1))
			}
			if from.value != nil {
				from.value.Add(lambda, lmi.Fixed(1))
			}
		}
	}
}
