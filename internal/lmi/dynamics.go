package lmi

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/dense"
)

// dynamics is a rounded picture of how the state of a Lyapunov function moves.
// It only suggests coordinates, so no proof depends on it.
type dynamics struct {
	transition dense.Rows // s⁺ from s, when p = e = 0
	inputs     dense.Rows // a row for each of p and e: how it moves s
	kick       []float64  // how a gradient of size L moves s
	gradient   []float64  // ∇f from s and the inputs
}

func (l Loop) dynamics(step Step, change []Form) dynamics {
	n := len(change)
	all := rounded(n+l.Inputs(), change...)
	d := dynamics{
		transition: dense.NewRows(n, n),
		inputs:     all.Transposed()[n:],
		kick:       rounded(n, Form(l.b).Times(l.m.Add(l.spread)))[0],
		gradient:   rounded(n+l.Inputs(), step.Gradient)[0],
	}
	for i, row := range d.transition {
		copy(row, all[i])
		row[i]++
	}
	return d
}

// radius returns the method's rate on the quadratic of curvature m.
func (d dynamics) radius() float64 {
	n := len(d.transition)
	a := mat.NewDense(n, n, nil)
	for i, row := range d.transition {
		a.SetRow(i, row)
	}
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
	const lost, restored = 1e-13, 1e-6 // for a state that nothing drives
	n, signals := len(d.transition), len(d.gradient)
	w = dense.Identity(signals)
	drive := dense.Rows{d.inputs[0], d.kick}
	covariance := gramian(d.transition, drive.Transposed().Times(drive))
	if len(d.inputs) > 1 {
		size := math.Hypot(math.Sqrt(math.Abs(covariance.Bilinear(d.gradient[:n], d.gradient[:n]))), d.gradient[n])
		w[n+1][n+1] = size
		drive = append(drive, dense.Rows{{size}}.Times(d.inputs[1:])[0])
		covariance = gramian(d.transition, drive.Transposed().Times(drive))
	}
	spread := covariance.Root(lost, restored)
	for i, row := range spread {
		copy(w[i], row)
	}
	whiten := spread.LowerInverse()
	energy := gramian(whiten.Times(d.transition).Times(spread).Transposed(), dense.Identity(n)).Root(lost, restored)
	t, tInverse = energy.Transposed().Times(whiten), spread.Times(energy.LowerInverse().Transposed())
	if !w.Finite() || !t.Finite() || !tInverse.Finite() {
		return dense.Identity(signals), dense.Identity(n), dense.Identity(n)
	}
	return w, t, tInverse
}

// gramian returns Σ Aᵏ·Q·(Aᵀ)ᵏ roughly, by doubling the number of terms. It overwrites Q.
func gramian(a, q dense.Rows) dense.Rows {
	const maxDoublings, settled = 48, 1e-3
	n := len(q)
	work := dense.NewRows(3*n, n)
	product, powers := work[:n], [2]dense.Rows{work[n : 2*n], work[2*n:]}
	for k := range maxDoublings {
		product.SetProduct(a, q)
		growing := false
		for i, row := range q {
			before := row[i]
			for j := range row {
				row[j] += dense.Inner(product[i], a[j])
			}
			growing = growing || row[i] > (1+settled)*before
		}
		if !growing {
			break
		}
		a = powers[k%2].SetProduct(a, a)
	}
	return q
}
