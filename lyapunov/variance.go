package lyapunov

import (
	"fmt"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
)

// variance is the LMI of a [SensitivityProof]: V falls by at least ‖y‖² in a step without noise,
// so what a unit of noise adds to V bounds the variance of y. The state s is the first signals,
// and the signal after it is p. The scalars are Bound, Unit, Decrease and Values.
type variance struct {
	*lmi.RatioProgram
	class  interpolation.Class
	y      lmi.Form
	change []lmi.Form // s⁺ − s, from s and p
	input  lmi.Form   // what a unit of noise adds to s⁺
}

// noiseUnit returns the size of the noise that Bound is about, which is L.
func noiseUnit(class interpolation.Class) exact.Number { return class.Shift.Add(class.Gain) }

func newVariance(loop lmi.Loop, lift int) *variance {
	n := loop.Order()
	state := lmi.Signals(n + 2*lift)
	moves, gradients := state[n:n+lift], state[n+lift:]
	pass := loop.Pass(state[:n], len(state))
	now := pass.Steps[0]
	steps := []lmi.Step{now} // the latest first
	for i := range lift {
		steps = append(steps, lmi.Step{Y: steps[i].Y.Minus(moves[i]), P: gradients[i]})
	}
	input := loop.Input(0)
	if lift > 0 {
		input = input.PlusTimes(now.Y.Dot(input), moves[0])
	}
	v := &variance{
		RatioProgram: lmi.NewRatioProgram(len(state)), class: loop.Classes[0], y: now.Y,
		change: slices.Concat(pass.Change, lmi.Shift(moves, loop.Query(pass.Change)), lmi.Shift(gradients, now.P)),
		input:  make(lmi.Form, len(state)).PlusTimes(noiseUnit(loop.Classes[0]), input),
	}

	decrease := v.Block("the matrix that shows V⁺ − V + ‖y‖² ≤ 0", len(state)+1)
	decrease.AddDrop(v.change)
	decrease.AddProduct(v.Unit, lmi.Fixed(-1), v.y, v.y)
	values := v.SubtractSteps(decrease, "decrease", loop.Classes, steps)
	for i := range lift {
		weight := v.Free(fmt.Sprint("the weight of value ", i+1))
		values[i+1].Add(weight, lmi.Fixed(1))
		values[i].Add(weight, lmi.Fixed(-1))
	}

	noise := lmi.Signal(0)
	moved := slice.Map(v.input, noise.Times)
	added := v.Block("the bound less what the noise adds to V", 1)
	added.AddProduct(v.Bound, lmi.Fixed(1), noise, noise)
	added.AddQuadratic(lmi.Fixed(-1), moved, moved)

	// On the quadratic of curvature m every p is 0.
	onFlattest := slices.Concat(state[:n+lift], make([]lmi.Form, lift))
	positivity := v.Block("the matrix that shows V > 0 on the flattest quadratic", n+lift)
	positivity.AddQuadratic(lmi.Fixed(1), onFlattest, onFlattest)
	positivity.Implied = true
	return v
}

// deviation returns the standard deviation of y, per unit of noise, that a ratio Bound/Unit proves, rounded up.
func (v *variance) deviation(ratio exact.Number) float64 {
	return ratio.Quo(noiseUnit(v.class).Pow(2)).RootAbove()
}

// guess whitens the signals of two runs under the noise, on the flattest quadratic
// and on the steepest, each with a white disturbance of p. It offers two states for
// P, in each of which P = I drops by the squared signals in a step: on those
// quadratics, and with the p that the state predicts. It also gives the size of h.
func (v *variance) guess() lmi.Guess {
	const floor = 1e-5 // for a state that nothing drives
	n := v.Order
	y, input, open := lmi.Rounded(n, v.y), lmi.Rounded(n, v.input).Transposed(), lmi.Rounded(n+1, v.change...)
	share := v.class.Gain.Float() / noiseUnit(v.class).Float() // (L − m)/L
	size := func(row dense.Rows) float64 { return math.Sqrt(dense.Inner(row[0], row[0])) }
	var changes, runs, states []dense.Rows
	for _, slope := range []float64{0, 1} {
		closed := append(dense.Identity(n), dense.Rows{{slope}}.Times(y)[0]) // s and p from s
		change := open.Times(closed)
		transition := dense.Identity(n).AddProduct(open, closed)
		driven := transition.GramianFactor(input)
		// The disturbance is as large as the noise, unless p would then move faster than y.
		disturbance := dense.NewRows(n+1, 1)
		disturbance[n][0] = min(1/share, size(y.Times(dense.Beside(change.Times(driven), input))))
		disturbed := transition.GramianFactor(open.Times(disturbance))
		changes, runs = append(changes, change), append(runs, closed.Times(dense.Beside(driven, disturbed)), disturbance)
	}
	signals := dense.Beside(runs...).LowerFactor(floor)
	predicted := signals.Transposed()[:n].Transposed()
	spread := predicted[:n]
	whiten := spread.LowerInverse()
	energy := func(change dense.Rows) dense.Rows {
		return dense.Identity(n).AddProduct(whiten, change).Transposed().GramianFactor(dense.Identity(n))
	}
	for _, factor := range []dense.Rows{dense.Beside(energy(changes[0].Times(spread)), energy(changes[1].Times(spread))), energy(open.Times(predicted))} {
		if state := factor.LowerFactor(floor).Transposed().Times(whiten); state.Finite() && signals.Finite() {
			states = append(states, state)
		}
	}
	return lmi.Guess{
		Signals: []dense.Rows{signals, dense.Identity(1), dense.Identity(v.Blocks[2].Signals)},
		States:  states,
		Values:  slices.Repeat([]float64{size(y.Times(spread)) * size(signals[n:])}, len(v.Rows)),
	}
}
