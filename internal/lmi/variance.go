package lmi

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
)

// VarianceProgram is the LMI of a function V = sᵀPs + … that falls by at least
// ‖y‖² in a step without noise. What a unit of noise adds to V then bounds the
// variance of y. The state s is the first signals, and the signal after it is p.
type VarianceProgram struct {
	RatioProgram
	Decrease *Block // starts as sᵀPs − s⁺ᵀPs⁺ − Unit·‖y‖²

	unit     exact.Number // of the noise: L
	share    float64      // (L − m)/L
	change   dense.Rows   // s⁺ − s, from s and p
	input, y []float64
}

// NewVarianceProgram starts the LMI of a state that moves by change + input·w, for
// the noise w. On the quadratic of curvature m, only its first live entries differ from 0.
func (l Loop) NewVarianceProgram(y Form, change []Form, input Form, live int) *VarianceProgram {
	n, unit := len(change), l.Classes[0].Shift.Add(l.Classes[0].Gain)
	input = input.Times(unit).padded(n)
	p := &VarianceProgram{
		RatioProgram: newRatioProgram(n), unit: unit, share: l.Classes[0].Gain.Float() / unit.Float(),
		change: rounded(n+1, change...), input: rounded(n, input)[0], y: rounded(n, y)[0],
	}
	p.Decrease = p.Block("the matrix that shows V⁺ − V + ‖y‖² ≤ 0", n+1)
	p.Decrease.AddDrop(change)
	p.Decrease.AddProduct(p.Unit, Fixed(-1), y, y)

	noise, resting := Signal(0), make([]Form, n)
	moved := slice.Map(input[:n], noise.Times)
	added := p.Block("the bound less what the noise adds to V", 1)
	added.AddProduct(p.Bound, Fixed(1), noise, noise)
	added.AddQuadratic(Fixed(-1), moved, moved)

	copy(resting, Signals(live))
	positivity := p.Block("the matrix that shows V > 0 on the flattest quadratic", live)
	positivity.AddQuadratic(Fixed(1), resting, resting)
	positivity.Implied = true
	return p
}

// Deviation returns the standard deviation of y, per unit of noise, that the point proves,
// rounded up. If the point fails the exact check, it returns +Inf and the reason.
func (p *VarianceProgram) Deviation(point Point) (float64, error) {
	if err := p.Check(point, exact.One()); err != nil {
		return math.Inf(1), err
	}
	unit := point.Scalars[p.Unit]
	if unit.IsZero() {
		return math.Inf(1), errors.New("the unit of the bound is 0")
	}
	return point.Scalars[p.Bound].Quo(unit.Mul(p.unit).Mul(p.unit)).RootAbove(), nil
}

// least is [Loop.Least] in the program's own coordinates.
func (p *VarianceProgram) least(ctx context.Context) (proof Point, best float64, err error) {
	const accuracy = 2e-6
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	signals, states, value := p.guess()
	blocks, values := []dense.Rows{signals, dense.Identity(1), dense.Identity(p.Blocks[2].Signals)}, slices.Repeat([]float64{value}, len(p.Rows))
	best = math.Inf(1)
	for _, try := range varianceAttempts {
		refuted := 0
		for _, state := range states {
			s := p.scaleFor(blocks, state, values, try.lean)
			w.assembleRatio(&p.RatioProgram, s, try.margin)
			result, usable := SolveRatio(ctx, &w.solver, &w.problem, try.margin, nil)
			if !usable {
				continue
			}
			point := s.point(w.values(result))
			if deviation, err := p.Deviation(point); err == nil {
				if deviation < best {
					proof, best = point, deviation
				}
				if Doubt(result.Iterate)+try.margin*w.dualSize(result) <= accuracy {
					return proof, best, nil
				}
			} else if provesNothing(result.Iterate) {
				refuted++
			}
		}
		if refuted == len(states) || ctx.Err() != nil {
			break
		}
	}
	return proof, best, ctx.Err()
}

// varianceAttempts are tried in turn, until one is both proved and accurate. The
// first nearly always is, unless the method's rate is within 10⁻⁶ of 1.
var varianceAttempts = []struct{ margin, lean float64 }{
	{4e-9, 0.5}, {1e-11, 0.5}, {1e-7, 0.5}, {1e-9, 0.25}, {1e-9, 0.75}, {1e-6, 0.75}, {1e-4, 0.5}, {1e-4, 1}, {1e-2, 0.5},
}

// guess whitens the signals of two runs under the noise, on the flattest quadratic
// and on the steepest, each with a white disturbance of p. It offers two states for
// P, in each of which P = I drops by the squared signals in a step: on those
// quadratics, and with the p that the state predicts. It also gives the size of h.
func (p *VarianceProgram) guess() (signals dense.Rows, states []dense.Rows, value float64) {
	const floor = 1e-5 // for a state that nothing drives
	n, y, input := p.Order, dense.Rows{p.y}, dense.Rows{p.input}.Transposed()
	size := func(row dense.Rows) float64 { return math.Sqrt(dense.Inner(row[0], row[0])) }
	var changes, runs []dense.Rows
	for _, slope := range []float64{0, 1} {
		closed := append(dense.Identity(n), dense.Rows{{slope}}.Times(y)[0]) // s and p from s
		change := p.change.Times(closed)
		transition := dense.Identity(n).AddProduct(p.change, closed)
		driven := transition.GramianFactor(input)
		// The disturbance is as large as the noise, unless p would then move faster than y.
		disturbance := dense.NewRows(n+1, 1)
		disturbance[n][0] = min(1/p.share, size(y.Times(dense.Beside(change.Times(driven), input))))
		disturbed := transition.GramianFactor(p.change.Times(disturbance))
		changes, runs = append(changes, change), append(runs, closed.Times(dense.Beside(driven, disturbed)), disturbance)
	}
	signals = dense.Beside(runs...).LowerFactor(floor)
	predicted := signals.Transposed()[:n].Transposed()
	spread := predicted[:n]
	whiten := spread.LowerInverse()
	energy := func(change dense.Rows) dense.Rows {
		return dense.Identity(n).AddProduct(whiten, change).Transposed().GramianFactor(dense.Identity(n))
	}
	for _, factor := range []dense.Rows{dense.Beside(energy(changes[0].Times(spread)), energy(changes[1].Times(spread))), energy(p.change.Times(predicted))} {
		if state := factor.LowerFactor(floor).Transposed().Times(whiten); state.Finite() && signals.Finite() {
			states = append(states, state)
		}
	}
	return signals, states, size(y.Times(spread)) * size(signals[n:])
}
