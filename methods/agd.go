package methods

import (
	"cmp"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/lure"
)

// AGD, AGD+ and AXGD keep a point y and a dual point z, and with τ = a_k/A_k ask for
// the gradient u at (1 − τ)y + τv, where v = ∇ψ*(z). Here ψ is L times the mirror
// map, so without a constraint v moves by −(a_k/L)u. The state is (y, v − y).

// Weighting chooses the weights of [AGD], [AGDPlus] and [AXGD], whose ψ is L times
// the mirror map. The zero value gives the accelerated methods.
type Weighting struct {
	// Weights returns a_k > 0 for k = 1, 2, …, and nil stands for (k + 1)/2. The
	// bounds need a_k² ≤ a_1 + … + a_k. Several runs may call it at once.
	Weights func(k int) float64
	// Restarts is 1 for Restart+SlowDown, which goes on with a_k = 1 once noise drowns
	// the dual sum, and 2 to follow that by Restart+SlowDown-2, with a_k = 1/√k.
	Restarts int
}

func accelerating(k int) float64 { return float64(k+1) / 2 }
func uniform(int) float64        { return 1 }
func slowing(k int) float64      { return 1 / math.Sqrt(float64(k)) }

// AGDPlus returns AGD+ (Cohen, Diakonikolas and Orecchia, 2018), in which
// y⁺ = (1 − τ)y + τv⁺. The class may have m = 0.
func AGDPlus(class lure.Class, w Weighting) (Method, error) {
	method, err := weighted("agd+", class, w, agdPlusStages)
	if err == nil && w.Restarts == 0 {
		method.bounds = w.theorems(class.L).all
	}
	return method, err
}

// AGD returns Nesterov's accelerated gradient descent, in which y⁺ is a gradient
// step of length 1/L from the query. The class may have m = 0.
func AGD(class lure.Class, w Weighting) (Method, error) {
	return weighted("agd", class, w, agdStages)
}

// AXGD returns the accelerated extra-gradient method (Diakonikolas and Orecchia,
// 2018), which moves y by one gradient and z by a second, taken at y⁺. The class may
// have m = 0.
func AXGD(class lure.Class, w Weighting) (Method, error) {
	return weighted("axgd", class, w, axgdStages)
}

// weightStream yields a_k and τ = a_k/A_k for k = 1, 2, …
type weightStream struct {
	weights func(int) float64
	k       int
	sum     float64
}

func (w *weightStream) next() (a, tau float64) {
	w.k++
	if a = w.weights(w.k); !(a > 0) {
		a = math.NaN()
	}
	w.sum += a
	return a, a / w.sum
}

// dualProjection maps v, the sum of the two states.
func dualProjection(kind lure.ProjectionKind) lure.Projection {
	return lure.Projection{Kind: kind, Row: []float64{1, 1}, Column: []float64{0, 1}, Memory: 1}
}

func agdPlusStages(smoothness float64, w *weightStream) lure.Generator {
	projections := []lure.Projection{dualProjection(lure.Mirror)}
	return func(stage *lure.Stage) {
		a, tau := w.next()
		setPair(stage, tau, tau, -tau*a/smoothness, 1-tau, -(1-tau)*a/smoothness)
		projections[0].Column[0], projections[0].Column[1] = tau, 1-tau
		stage.Weight, stage.Projections = a, projections
	}
}

func agdStages(smoothness float64, w *weightStream) lure.Generator {
	projections := []lure.Projection{dualProjection(lure.Mirror), {Row: []float64{1, 0}, Column: []float64{1, -1}}}
	return func(stage *lure.Stage) {
		a, tau := w.next()
		setPair(stage, tau, tau, -1/smoothness, 1-tau, (1-a)/smoothness)
		stage.Weight, stage.Projections = a, projections
	}
}

func axgdStages(smoothness float64, w *weightStream) lure.Generator {
	predictor, corrector := []lure.Projection{dualProjection(lure.MirrorTrial)}, []lure.Projection{dualProjection(lure.Mirror)}
	var a, tau float64
	return func(stage *lure.Stage) {
		if stage.Partial {
			setPair(stage, 0, 0, 0, 1, -a/smoothness)
			stage.Partial, stage.Weight, stage.Projections = false, a, corrector
			return
		}
		a, tau = w.next()
		setPair(stage, tau, tau, -tau*a/smoothness, 1-tau, tau*a/smoothness)
		predictor[0].Gain, predictor[0].Column[0], predictor[0].Column[1] = -a/smoothness, tau, -tau
		stage.Partial, stage.Weight, stage.Projections = true, 0, predictor
	}
}

func weighted(name string, class lure.Class, w Weighting, stages func(float64, *weightStream) lure.Generator) (Method, error) {
	if err := class.CheckConvex(); err != nil {
		return Method{}, err
	}
	slowdowns := []func(int) float64{uniform, slowing}
	if w.Restarts < 0 || w.Restarts > len(slowdowns) {
		return Method{}, fmt.Errorf("restart = %d is out of range: it must be 0, 1 or 2", w.Restarts)
	}
	if w.Restarts > 0 {
		name = spec(name, Setting{"restart", float64(w.Restarts)})
	}
	theorems := w.theorems(class.L)
	if err := checkPositive("the weight a_1", theorems.weights(1)); err != nil {
		return Method{}, err
	}
	with := func(weights func(int) float64) (Method, error) {
		return generated(name, 2, 0, func() lure.Generator { return stages(class.L, &weightStream{weights: weights}) })
	}
	method, err := with(theorems.weights)
	if err != nil {
		return Method{}, err
	}
	for _, weights := range slowdowns[:w.Restarts] {
		slower, err := with(weights)
		if err != nil {
			return Method{}, err
		}
		method.extras.Restarts = append(method.extras.Restarts, slower.schedule)
	}
	method.bounds = theorems.exact // without noise no restart happens
	return method, nil
}

// maxPower keeps sums of k^p within the range of a float64.
const maxPower = 16

func checkPower(p, least float64) error { return limit.Between("p = %v", p, least, maxPower) }

func fromWeights(build func(lure.Class, Weighting) (Method, error)) func(Setup, settings) (Method, error) {
	return func(setup Setup, given settings) (Method, error) {
		restarts, err := given.whole("restart", 2)
		if err != nil {
			return Method{}, err
		}
		scale, shape := given.or("scale", 1), accelerating
		if err := checkPositive("scale", scale); err != nil {
			return Method{}, err
		}
		if p, ok := given.get("p"); ok {
			if err := checkPower(p, -maxPower); err != nil {
				return Method{}, err
			}
			shape = func(k int) float64 { return math.Pow(float64(k), p) }
		}
		return build(setup.Class, Weighting{Restarts: restarts, Weights: func(k int) float64 { return scale * shape(k) }})
	}
}

// TunedAGDPlus returns TO-AGD+, which is AGD+ with the weights γ(k + 1)/2 for
//
//	γ = L/max(L, √(S/Ω)),  S = Σ ((k + 1)/2)²·E‖η_k‖² over the horizon.
//
// It reads Class, Steps, Variance and Decay. Corollary 3.9 of the AGD+ paper has
// Ω = 1, and takes E‖η_k‖² = 1 if the variance is unknown. Remark 3.10 has for Ω the
// divergence D(x*, x₀) or the diameter of the feasible set.
func TunedAGDPlus(setup Setup, omega float64) (Method, error) {
	if err := cmp.Or(setup.Class.CheckConvex(), checkHorizon(setup.Steps), checkPositive("omega", omega)); err != nil {
		return Method{}, err
	}
	noise := Guarantee{Variance: setup.Variance, Decay: setup.Decay}
	if !(noise.Variance >= 0 && noise.Decay >= 0) {
		return Method{}, fmt.Errorf("variance %g with decay %g is out of range: neither may be negative", noise.Variance, noise.Decay)
	}
	if math.IsInf(noise.Variance, 1) {
		noise = Guarantee{Variance: 1}
	}
	energy := 0.0
	for k := 1; k <= setup.Steps; k++ {
		energy += accelerating(k) * accelerating(k) * noise.varianceAt(k)
	}
	gamma := setup.Class.L / max(setup.Class.L, math.Sqrt(energy/omega))
	w := Weighting{Weights: func(k int) float64 { return gamma * accelerating(k) }}
	method, err := AGDPlus(setup.Class, w)
	if err != nil {
		return Method{}, err
	}
	theorems := w.theorems(setup.Class.L)
	theorems.tuned = true
	method.name, method.bounds = "to-agd+", theorems.all
	return method, nil
}

func buildTunedAGDPlus(setup Setup, given settings) (Method, error) {
	if variance, ok := given.get("variance"); ok {
		setup.Variance, setup.Decay = variance, 0
	}
	return TunedAGDPlus(setup, given.or("omega", cmp.Or(setup.Diameter, 1)))
}
