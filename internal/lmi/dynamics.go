package lmi

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
)

// dynamics is a rounded picture of how the state of a Lyapunov function moves.
// It only suggests coordinates, so no proof depends on it.
type dynamics struct {
	transition dense.Rows // s⁺ from s, when p = e = 0
	channels   []channel  // one for each input of a pass
	answers    dense.Rows // for each call, how an answer of the usual size moves ξ
}

// channel is an input: a p, or the e of a noise.
type channel struct {
	moves    []float64 // how it moves s
	size     float64   // of a p, against its y
	gradient []float64 // for an e, the answer that bounds it, from s and the inputs
}

func (l Loop) dynamics(last Pass, change []Form) dynamics {
	n := len(change)
	all := Rounded(n+l.Inputs(), change...)
	d, moves := dynamics{transition: dense.NewRows(n, n)}, all.Transposed()[n:]
	for i, row := range d.transition {
		copy(row, all[i])
		row[i]++
	}
	for call, step := range last.Steps {
		d.answers = append(d.answers, Rounded(n, l.Input(call).Times(l.usual[call].answer))[0])
		d.channels = append(d.channels, channel{moves: moves[len(d.channels)], size: l.usual[call].size})
		if step.E != nil {
			d.channels = append(d.channels, channel{moves: moves[len(d.channels)], gradient: Rounded(n+l.Inputs(), step.Gradient)[0]})
		}
	}
	return d
}

// usualCall holds the ratios ‖p‖/‖y‖ and ‖u‖/‖y‖ to expect of a call.
type usualCall struct {
	size   float64 // a power of two
	answer exact.Number
}

// usualCallOf takes, for a call with D_ii = d, the largest p that the class allows, or else
// that at which a prox moves its point by ‖y‖.
func usualCallOf(c interpolation.Class, d exact.Number) usualCall {
	size := LargestSignal(c)
	if !d.IsZero() && !c.Gain.IsZero() {
		size = min(size, (c.Shift.Float()-1/d.Float())/c.Gain.Float())
	}
	size = powerOfTwo(0.75 * size) // powerOfTwo rounds up, so this is about the nearest
	return usualCall{size, c.Gain.Mul(exact.Float(size)).Add(c.Shift)}
}

// LargestSignal returns the least bound on ‖p‖/‖y‖ that one of the class's inequalities gives, or +Inf.
func LargestSignal(c interpolation.Class) float64 {
	size := math.Inf(1)
	for _, q := range c.Inequalities {
		yy, yp, pp := q.Sector()
		if pp.Sign() < 0 {
			a, b := -yy.Float()/pp.Float(), math.Abs(yp.Float()/pp.Float())/2
			size = min(size, b+math.Sqrt(b*b+a))
		}
	}
	return size
}

// radius returns the method's rate where p = 0.
func (d dynamics) radius() float64 {
	n := len(d.transition)
	a := mat.NewDense(n, n, slices.Concat(d.transition...))
	var eigen mat.Eigen
	if !d.transition.Finite() || !eigen.Factorize(a, mat.EigenNone) {
		return math.Inf(1)
	}
	radius := 0.0
	for _, z := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(z))
	}
	return radius
}

// coordinates returns signals = w·(new signals), a new state t·s for P, and the
// inverse of t, in which the LMI is well scaled at any κ and in whatever
// coordinates the method came.
//
// Drive the method with a white p, and with a white e as large as the gradient
// that this gives. The new signals are those of that run, whitened; and P = I is
// the Lyapunov function that, left alone, drops by their squared norm each step.
func (d dynamics) coordinates() (w, t, tInverse dense.Rows) {
	const floor, restored = 1e-13, 1e-6 // a state that nothing drives has a pivot below the first, and gets the second
	n := len(d.transition)
	signals := n + len(d.channels)
	w = dense.Identity(signals)
	var drive dense.Rows
	whiteInput := func(i int, size float64) {
		w[n+i][n+i] = size
		drive = append(drive, dense.Rows{{size}}.Times(dense.Rows{d.channels[i].moves})[0])
	}
	for i, c := range d.channels {
		if c.gradient == nil {
			whiteInput(i, c.size)
		}
	}
	drive = append(drive, d.answers...)
	covariance := d.transition.GramianFactor(drive.Transposed()).Gram()
	for i, c := range d.channels {
		if c.gradient != nil {
			size := math.Sqrt(math.Abs(covariance.Bilinear(c.gradient[:n], c.gradient[:n])))
			for j, x := range c.gradient[n:] {
				size = math.Hypot(size, x*w[n+j][n+j])
			}
			whiteInput(i, size)
		}
	}
	if len(d.channels) > len(d.answers) {
		covariance = d.transition.GramianFactor(drive.Transposed()).Gram()
	}
	spread := covariance.Root(floor, restored)
	for i, row := range spread {
		copy(w[i], row)
	}
	whiten := spread.LowerInverse()
	energy := whiten.Times(d.transition).Times(spread).Transposed().GramianFactor(dense.Identity(n)).Gram().Root(floor, restored)
	t, tInverse = energy.Transposed().Times(whiten), spread.Times(energy.LowerInverse().Transposed())
	if !w.Finite() || !t.Finite() || !tInverse.Finite() {
		return dense.Identity(signals), dense.Identity(n), dense.Identity(n)
	}
	return w, t, tInverse
}
