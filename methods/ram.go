package methods

import (
	"errors"
	"fmt"
)

// The methods of Van Scoy and Lessard, which have a given rate and a low sensitivity to additive noise.
var robustAcceleratedText, robustHeavyBallText = tuningText("ram"), tuningText("rhb")

func givenRate(setup Setup, given settings) (float64, error) {
	rho, ok := given.get("rho")
	if !ok {
		return 0, errors.New("the rate is missing: add it, as in :rho=0.95")
	}
	return rho, setup.Class.Check()
}

func buildRobustAccelerated(setup Setup, given settings) (Method, error) {
	rho, err := givenRate(setup, given)
	if err != nil {
		return Method{}, err
	}
	class, low, r := setup.Class, fastest(setup.Class), rateOf(rho)
	if !(rho >= low.rho-endSlack && rho < 1) {
		return Method{}, fmt.Errorf("ρ = %g is out of range: at κ = %g it must be at least 1 − 1/√κ = %.12g and below 1", rho, class.Kappa(), low.rho)
	}
	if rho < low.rho {
		r = low
	}
	p := Parameters{Alpha: r.gap / class.M} // at κ = 1, β and γ have no limit, and the gradient method has this rate
	if class.M < class.L {
		p = robustAcceleratedText.tune(class, r.precise())
	}
	method, err := tunedMomentum(p, robustAcceleratedText, class, given...)
	return method.withRate(r.rho), err
}

// buildRobustHeavyBall gives no rate: the method has ρ on quadratics only, and there only
// if ρ ≥ (√κ − 1)/(√κ + 1).
func buildRobustHeavyBall(setup Setup, given settings) (Method, error) {
	rho, err := givenRate(setup, given)
	if err != nil {
		return Method{}, err
	}
	if !(rho >= 0 && rho < 1) {
		return Method{}, fmt.Errorf("ρ = %g is out of range: it must be at least 0 and below 1", rho)
	}
	return tunedMomentum(robustHeavyBallText.tune(setup.Class, rateOf(rho).precise()), robustHeavyBallText, setup.Class, given...)
}
