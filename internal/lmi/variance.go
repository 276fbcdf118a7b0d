package lmi

import (
	"context"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/sdp"
)

// VarianceProgram is the LMI of a function V = sᵀPs + … that falls by at least
// ‖y‖² in a step without noise. What a unit of noise adds to V then bounds the
// variance of y. The state s is the first signals, and the signal after it is p.
type VarianceProgram struct {
	RatioProgram
	Decrease *Block // starts as sᵀPs − s⁺ᵀPs⁺ − Unit·‖y‖²

	unit    exact.Number // of the noise: L
	share   float64      // (L − m)/L
	change  dense        // s⁺ − s, from s and p
	kick, y []float64
}

// NewVarianceProgram starts the LMI of a state that moves by change + kick·w, for
// the noise w. On the quadratic of curvature m, only its first live entries differ from 0.
func (l Loop) NewVarianceProgram(y Form, change []Form, kick Form, live int) *VarianceProgram {
	n, unit := len(change), l.m.Add(l.spread)
	kick = kick.Times(unit).padded(n)
	p := &VarianceProgram{
		RatioProgram: newRatioProgram(n), unit: unit, share: l.spread.Float() / unit.Float(),
		change: rounded(n+1, change...), kick: rounded(n, kick)[0], y: rounded(n, y)[0],
	}
	p.Decrease = p.Block("the matrix that shows V⁺ − V + ‖y‖² ≤ 0", n+1)
	p.Decrease.AddDrop(change)
	p.Decrease.AddProduct(p.Unit, Fixed(-1), y, y)

	noise, kicked, resting := Signal(0), make([]Form, n), make([]Form, n)
	for i := range kicked {
		kicked[i] = noise.Times(kick[i])
	}
	added := p.Block("the bound less what the noise adds to V", 1)
	added.AddProduct(p.Bound, Fixed(1), noise, noise)
	added.AddQuadratic(Fixed(-1), kicked, kicked)

	copy(resting, Signals(live))
	positivity := p.Block("the matrix that shows V > 0 on the flattest quadratic", live)
	positivity.AddQuadratic(Fixed(1), resting, resting)
	positivity.Implied = true
	return p
}

// Input returns B, by which a gradient or its noise moves the state.
func (l Loop) Input() Form { return l.b }

// Query returns Cξ.
func (l Loop) Query(state []Form) Form { return Combine(l.c, state) }

// Least returns the least standard deviation of y, per unit of noise, that it can
// prove, rounded up. That is +Inf if it proves none.
func (p *VarianceProgram) Least(ctx context.Context) (float64, error) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	s := p.startingScale()
	for margin := 1e-9; margin < 1e-2; margin *= 30 {
		w.assembleRatio(&p.RatioProgram, s, margin)
		result, usable := w.solveRatio(ctx, sdp.Options{Tolerance: margin / 4})
		if !usable {
			break
		}
		if variance, ok := p.proves(s.point(w.values(result))); ok {
			return variance.Quo(p.unit.Mul(p.unit)).RootAbove(), nil
		}
	}
	return math.Inf(1), ctx.Err()
}

// startingScale whitens the signals of two runs under the noise, on the flattest
// quadratic and on the steepest, each with a white disturbance of p.
func (p *VarianceProgram) startingScale() *scale {
	const lost, restored = 1e-13, 1e-6 // for a state that nothing drives
	n := p.Order
	kick, covariance := dense{p.kick}, newDense(n+1, n+1)
	var transitions []dense
	for _, slope := range []float64{0, 1} {
		signals := append(identity(n), dense{{slope}}.times(dense{p.y})[0]) // s and p from s
		transition := identity(n).addProduct(p.change, signals)
		transitions = append(transitions, transition)
		// The disturbance is as loud as the noise, unless p would then exceed y.
		size := min(1/p.share, math.Sqrt(gramian(transition, kick.transposed().times(kick)).bilinear(p.y, p.y)))
		drive := dense{p.kick, dense{{size}}.times(p.change.transposed()[n:])[0]}
		covariance.addProduct(signals.times(gramian(transition, drive.transposed().times(drive))), signals.transposed())
		covariance[n][n] += size * size
	}
	w, spread := covariance.root(lost, restored), newDense(n, n)
	for i := range spread {
		copy(spread[i], w[i])
	}
	whiten, energy := spread.lowerInverse(), newDense(n, n)
	for _, transition := range transitions {
		energy.addProduct(identity(n), gramian(whiten.times(transition).times(spread).transposed(), identity(n)))
	}
	state := energy.root(lost, restored).transposed().times(whiten)
	if !w.finite() || !state.finite() {
		w, state = identity(n+1), identity(n)
	}
	y := dense{p.y}.times(spread)[0]
	value := math.Sqrt(dot(y, y) * dot(w[n], w[n]))
	return p.scaleFor([]dense{w, identity(1), identity(p.Blocks[2].Signals)}, state, slices.Repeat([]float64{value}, len(p.Rows)))
}
