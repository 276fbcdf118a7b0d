package methods

import (
	"math"

	"github.com/lureopt/lureopt/lure"
)

// constructed is [New] with no name in its errors, and with numbers in the equations of the momentum family.
func constructed(name string, setup Setup, given ...Setting) (Method, error) {
	entry, _ := Lookup(name)
	method, err := entry.built(setup, given)
	if method.momentum != nil {
		method.formulas = nil
	}
	return method, err
}

// withoutClass is constructed for settings that leave nothing to the class.
func withoutClass(name string, steps int, given ...Setting) (Method, error) {
	method, err := constructed(name, Setup{Class: lure.Class{L: 1}, Steps: steps}, given...)
	method.forms = forms{}
	return method, err
}

// Gradient returns the gradient method with step 1/L.
//
// Deprecated: Use [Parse] or [New] with gm.
func Gradient(class lure.Class) (Method, error) {
	return constructed("gm", Setup{Class: class})
}

// GradientWithStep returns the gradient method with step α.
//
// Deprecated: Use [Parse] or [New] with gm:alpha=….
func GradientWithStep(class lure.Class, alpha float64) (Method, error) {
	return constructed("gm", Setup{Class: class}, Setting{"alpha", alpha})
}

// GradientFast returns the gradient method with step 2/(L + m).
//
// Deprecated: Use [Parse] or [New] with gm-fast.
func GradientFast(class lure.Class) (Method, error) {
	return constructed("gm-fast", Setup{Class: class})
}

// HeavyBall returns Polyak's method, tuned for quadratics.
//
// Deprecated: Use [Parse] or [New] with hb.
func HeavyBall(class lure.Class) (Method, error) {
	return constructed("hb", Setup{Class: class})
}

// FastGradient returns Nesterov's method for m > 0.
//
// Deprecated: Use [Parse] or [New] with fgm.
func FastGradient(class lure.Class) (Method, error) {
	return constructed("fgm", Setup{Class: class})
}

// TripleMomentum returns the triple momentum method.
//
// Deprecated: Use [Parse] or [New] with tmm.
func TripleMomentum(class lure.Class) (Method, error) {
	return constructed("tmm", Setup{Class: class})
}

// RobustMomentum returns the Robust Momentum Method with the margin ν.
//
// Deprecated: Use [Parse] or [New] with rmm:nu=….
func RobustMomentum(class lure.Class, nu float64) (Method, error) {
	return constructed("rmm", Setup{Class: class}, Setting{"nu", nu})
}

// RobustMomentumForRate returns the Robust Momentum Method with the rate ρ.
//
// Deprecated: Use [Parse] or [New] with rmm:rho=….
func RobustMomentumForRate(class lure.Class, rho float64) (Method, error) {
	return constructed("rmm", Setup{Class: class}, Setting{"rho", rho})
}

// RobustAccelerated returns the Robust Accelerated Method with the rate ρ.
//
// Deprecated: Use [Parse] or [New] with ram:rho=….
func RobustAccelerated(class lure.Class, rho float64) (Method, error) {
	return constructed("ram", Setup{Class: class}, Setting{"rho", rho})
}

// RobustHeavyBall returns the Robust Heavy Ball, with the rate ρ on quadratics.
//
// Deprecated: Use [Parse] or [New] with rhb:rho=….
func RobustHeavyBall(class lure.Class, rho float64) (Method, error) {
	return constructed("rhb", Setup{Class: class}, Setting{"rho", rho})
}

// PrimalDual returns the accelerated method that bounds its own gap.
//
// Deprecated: Use [Parse] or [New] with primal-dual.
func PrimalDual(class lure.Class) (Method, error) {
	return constructed("primal-dual", Setup{Class: class})
}

// Monotone returns primal-dual with a gradient step as its rival.
//
// Deprecated: Use [Parse] or [New] with monotone.
func Monotone(class lure.Class) (Method, error) {
	return constructed("monotone", Setup{Class: class})
}

// Regularized returns primal-dual on f plus a weak quadratic.
//
// Deprecated: Use [Parse] or [New] with regularized:eps=…,distance=….
func Regularized(class lure.Class, eps, distance float64) (Method, error) {
	return constructed("regularized", Setup{Class: class}, Setting{"eps", eps}, Setting{"distance", distance})
}

// InformationTheoretic returns the information-theoretic exact method.
//
// Deprecated: Use [Parse] or [New] with item.
func InformationTheoretic(class lure.Class) (Method, error) {
	return constructed("item", Setup{Class: class})
}

// OptimizedGradient returns the optimized gradient method, which ends after the given steps.
//
// Deprecated: Use [Parse] or [New] with ogm.
func OptimizedGradient(class lure.Class, steps int) (Method, error) {
	return constructed("ogm", Setup{Class: class, Steps: steps})
}

// AveragedSGD returns gradient steps of length γ that report their mean.
//
// Deprecated: Use [Parse] or [New] with avsgd.
func AveragedSGD(gamma float64) (Method, error) {
	return withoutClass("avsgd", 0, Setting{"gamma", gamma})
}

// AcceleratedSGD returns Nesterov's method with the step γ and the momentum max(0, 1 − c/k).
//
// Deprecated: Use [Parse] or [New] with accsgd.
func AcceleratedSGD(gamma, c float64) (Method, error) {
	return withoutClass("accsgd", 0, Setting{"gamma", gamma}, Setting{"c", c})
}

// AveragedAcceleratedSGD returns the method with the step γ and the momentum δ that reports the mean.
//
// Deprecated: Use [Parse] or [New] with avaccsgd.
func AveragedAcceleratedSGD(gamma, delta float64) (Method, error) {
	return withoutClass("avaccsgd", 0, Setting{"gamma", gamma}, Setting{"delta", delta})
}

// RegularizedAveragedSGD returns avaccsgd with a ridge for the horizon.
//
// Deprecated: Use [Parse] or [New] with avaccsgd:regularized=1.
func RegularizedAveragedSGD(gamma, delta float64, steps int) (Method, error) {
	return withoutClass("avaccsgd", steps, Setting{"gamma", gamma}, Setting{"delta", delta}, Setting{"regularized", 1})
}

// StrongAGDPlus returns μAGD+ with a constant ratio a_k/A_k, where 0 stands for √(m/L).
//
// Deprecated: Use [Parse] or [New] with mu-agd+.
func StrongAGDPlus(class lure.Class, ratio float64) (Method, error) {
	if ratio == 0 {
		return constructed("mu-agd+", Setup{Class: class})
	}
	return constructed("mu-agd+", Setup{Class: class}, Setting{"ratio", ratio})
}

// StrongAGDPlusWithPower returns μAGD+ with the weights k^p, whose ratios may be capped at √(m/L).
//
// Deprecated: Use [Parse] or [New] with mu-agd+:p=…,cap=….
func StrongAGDPlusWithPower(class lure.Class, p float64, capped bool) (Method, error) {
	if capped {
		return constructed("mu-agd+", Setup{Class: class}, Setting{"p", p}, Setting{"cap", 1})
	}
	return constructed("mu-agd+", Setup{Class: class}, Setting{"p", p})
}

// TunedAGDPlus returns AGD+ with weights scaled for the horizon and the noise.
//
// Deprecated: Use [Parse] or [New] with to-agd+:omega=….
func TunedAGDPlus(setup Setup, omega float64) (Method, error) {
	method, err := constructed("to-agd+", setup, Setting{"omega", omega})
	method.name = "to-agd+"
	return method, err
}

// Weighting chooses the weights of [AGD], [AGDPlus] and [AXGD]. The zero value gives the
// accelerated methods. The settings scale, p and restart of their specs do the same for
// powers of k, and other weights can be typed into their [Method.Equations].
type Weighting struct {
	// Weights returns a_k > 0 for k = 1, 2, …, and nil stands for (k + 1)/2. The
	// bounds need a_k² ≤ a_1 + … + a_k. Several runs may call it at once.
	Weights func(k int) float64
	// Restarts is 1 for Restart+SlowDown, which goes on with a_k = 1 once noise drowns
	// the dual sum, and 2 to follow that by Restart+SlowDown-2, with a_k = 1/√k.
	Restarts int
}

// AGD returns Nesterov's accelerated gradient descent.
//
// Deprecated: Use [Parse] or [New] with agd.
func AGD(class lure.Class, w Weighting) (Method, error) {
	return w.method(agd, class)
}

// AGDPlus returns accelerated dual averaging.
//
// Deprecated: Use [Parse] or [New] with agd+.
func AGDPlus(class lure.Class, w Weighting) (Method, error) {
	return w.method(agdPlus, class)
}

// AXGD returns the accelerated extra-gradient method.
//
// Deprecated: Use [Parse] or [New] with axgd.
func AXGD(class lure.Class, w Weighting) (Method, error) {
	return w.method(axgd, class)
}

func (w Weighting) method(kind weighted, class lure.Class) (Method, error) {
	var given settings
	if w.Restarts != 0 {
		given = settings{{"restart", float64(w.Restarts)}}
	}
	if w.Weights != nil {
		if err := checkPositive("the weight a_1", w.Weights(1)); err != nil {
			return Method{}, err
		}
		kind.supplied = func(k int) float64 {
			if a := w.Weights(k); a > 0 {
				return a
			}
			return math.NaN()
		}
	}
	method, err := Entry{Name: kind.text().Name, Keys: []string{"restart"}, build: kind.build}.built(Setup{Class: class}, given)
	if w.Weights != nil {
		method.formulas = nil // the text has other weights
	}
	return method, err
}
