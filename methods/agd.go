package methods

import (
	"cmp"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/lure"
)

// weighted is AGD, AGD+ or AXGD. Each keeps a point x and a dual point z, and with τ = a_k/A_k
// asks for the gradient u at (1 − τ)x + τv, where v = ∇ψ*(z). Here ψ is L times the mirror
// map, so without a constraint v moves by −(a_k/L)u. The state is (x, v − x), so τ is in C.
type weighted struct {
	text text
	// project gives a stage its mirror maps, and the weight a if its gradient enters z.
	project func(stage *lure.Stage, a float64)
	noisy   bool // it has bounds under noise
	// supplied, if not nil, gives the weights before any restart.
	supplied func(k int) float64
}

var (
	agd = weighted{text: varyingText("agd"), project: func(stage *lure.Stage, a float64) {
		stage.Weight = a
		mapDualPoint(stage, lure.Mirror, 0)
		if len(stage.Projections) == 1 { // the gradient step is projected too, and v stays
			stage.Projections = append(stage.Projections, lure.Projection{Row: []float64{1, 0}, Column: []float64{1, -1}})
		}
	}}
	agdPlus = weighted{text: varyingText("agd+"), noisy: true, project: func(stage *lure.Stage, a float64) {
		stage.Weight = a
		mapDualPoint(stage, lure.Mirror, stage.C[1])
	}}
	axgd = weighted{text: varyingText("axgd"), project: func(stage *lure.Stage, a float64) {
		if !stage.Partial {
			stage.Weight = a
			mapDualPoint(stage, lure.Mirror, 0)
			return
		}
		// The first gradient moves x by the share τ of a trial step of v, and leaves v.
		tau := stage.C[1]
		trial := mapDualPoint(stage, lure.MirrorTrial, tau)
		stage.Weight, trial.Gain, trial.Column[1] = 0, stage.B[0]/tau, -tau
	}}
)

// slowdowns are the weights after a first restart, a_k = 1, and after a second, a_k = 1/√k.
var slowdowns = []settings{{{"p", 0}, {"shift", 0}}, {{"p", -0.5}, {"shift", 0}}}

// maxPower keeps sums of k^p within the range of a float64.
const maxPower = 16

func checkPower(p, least float64) error { return limit.Between("p = %v", p, least, maxPower) }

func (w weighted) build(setup Setup, given settings) (Method, error) {
	restarts, err := given.whole("restart", len(slowdowns))
	weights := settings{{"scale", given.or("scale", 1)}}
	err = cmp.Or(err, checkPositive("scale", weights[0].Value))
	if p, ok := given.get("p"); ok {
		weights, err = append(weights, Setting{"p", p}, Setting{"shift", 0}), cmp.Or(err, checkPower(p, -maxPower))
	}
	if err := cmp.Or(err, setup.Class.CheckConvex()); err != nil {
		return Method{}, err
	}
	first := w.with(setup.Class, weights)
	first.supplied = w.supplied
	return w.method(first, restarts, false)
}

// with returns the method with the given settings of its weights.
func (w weighted) with(class lure.Class, weights settings) varying {
	return varying{
		text: w.text, settings: weights, setup: Setup{Class: class}, states: []string{"x", "v"}, watched: []string{"a"},
		complete: func(stage *lure.Stage, scalars []float64) { w.project(stage, scalars[0]) },
	}
}

// method adds the restarts and the bounds. With tuned, the weights are those of Corollary 3.9.
func (w weighted) method(first varying, restarts int, tuned bool) (Method, error) {
	method, weights, err := first.method()
	if err != nil {
		return Method{}, err
	}
	for _, slowdown := range slowdowns[:restarts] {
		slower, _, err := w.with(first.setup.Class, slowdown).method()
		if err != nil {
			return Method{}, err
		}
		method.extras.Restarts = append(method.extras.Restarts, slower.Schedule())
	}
	theorems := weightedTheorems{mu: first.setup.Class.L, weights: weights, tuned: tuned}
	method.bounds = theorems.exact // without noise no restart happens
	if w.noisy && restarts == 0 {
		method.bounds = theorems.all
	}
	return method, nil
}

// buildTunedAGDPlus builds TO-AGD+, which is AGD+ with the scale
//
//	γ = L/max(L, √(S/Ω)),  S = Σ ((k + 1)/2)²·E‖η_k‖² over the horizon.
//
// Corollary 3.9 of the AGD+ paper has Ω = 1, and takes E‖η_k‖² = 1 if the variance is unknown.
// Remark 3.10 has for Ω the divergence D(x*, x₀) or the diameter of the feasible set.
func buildTunedAGDPlus(setup Setup, given settings) (Method, error) {
	omega := given.or("omega", cmp.Or(setup.Diameter, 1))
	if err := cmp.Or(setup.Class.CheckConvex(), checkHorizon(setup.Steps), checkPositive("omega", omega)); err != nil {
		return Method{}, err
	}
	noise := Guarantee{Variance: setup.Variance, Decay: setup.Decay}
	if variance, ok := given.get("variance"); ok {
		noise = Guarantee{Variance: variance}
	}
	if !(noise.Variance >= 0 && noise.Decay >= 0) {
		return Method{}, fmt.Errorf("variance %g with decay %g is out of range: neither may be negative", noise.Variance, noise.Decay)
	}
	if math.IsInf(noise.Variance, 1) {
		noise = Guarantee{Variance: 1}
	}
	energy := 0.0
	for k := 1; k <= setup.Steps; k++ {
		weight := float64(k+1) / 2
		energy += weight * weight * noise.varianceAt(k)
	}
	gamma := setup.Class.L / max(setup.Class.L, math.Sqrt(energy/omega))
	if err := checkPositive("the weight a_1", gamma); err != nil {
		return Method{}, err
	}
	v := agdPlus.with(setup.Class, settings{{"scale", gamma}})
	v.note = "# The built-in tunes scale for the steps and omega, and in a simulation for its noise and its set.\n"
	return agdPlus.method(v, 0, true)
}
