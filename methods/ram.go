package methods

import (
	"fmt"

	"github.com/lureopt/lureopt/lure"
)

// RobustAccelerated returns the Robust Accelerated Method of Van Scoy and Lessard,
// which has the rate ρ, for 1 − 1/√κ ≤ ρ < 1, and a low sensitivity to additive noise.
func RobustAccelerated(class lure.Class, rho float64) (Method, error) {
	if err := class.Check(); err != nil {
		return Method{}, err
	}
	name, low, r := spec("ram", Setting{"rho", rho}), fastest(class), rateOf(rho)
	if !(rho >= low.rho-endSlack && rho < 1) {
		return Method{}, fmt.Errorf("ρ = %g is out of range: at κ = %g it must be at least 1 − 1/√κ = %.12g and below 1", rho, class.Kappa(), low.rho)
	}
	if rho < low.rho {
		r = low
	}
	if class.M == class.L { // β and γ have no limit; the gradient method has this rate
		return momentumWithRate(name, Parameters{Alpha: r.gap / class.M}, r.rho)
	}
	// The published β and γ, with L written as m + (L − m) so that nothing cancels near κ = 1.
	rho, e := r.rho, excess(class)
	return momentumWithRate(name, Parameters{
		Alpha: robustStep(r) / class.M,
		Beta:  rho * (r.gap + 2*rho*rho - 2*rho*r.gap/e) / (3 - rho),
		Gamma: rho * (1 - 2*rho/(e*r.gap*(1+rho))) / (3 - rho),
	}, rho)
}

// RobustHeavyBall returns the Robust Heavy Ball of Van Scoy and Lessard:
// α = (1 − ρ)²/m, β = ρ², γ = 0, for 0 ≤ ρ < 1. It has the rate ρ on quadratics
// only, and there only if ρ ≥ (√κ − 1)/(√κ + 1).
func RobustHeavyBall(class lure.Class, rho float64) (Method, error) {
	if err := class.Check(); err != nil {
		return Method{}, err
	}
	if !(rho >= 0 && rho < 1) {
		return Method{}, fmt.Errorf("ρ = %g is out of range: it must be at least 0 and below 1", rho)
	}
	return momentum(spec("rhb", Setting{"rho", rho}), Parameters{Alpha: (1 - rho) * (1 - rho) / class.M, Beta: rho * rho})
}
