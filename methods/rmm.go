package methods

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/lureopt/lureopt/lure"
)

var robustMomentumText = tuningText("rmm")

// rate carries ρ and 1 − ρ, since neither gives the other accurately at both ends.
type rate struct {
	rho, gap float64
}

func rateOf(rho float64) rate { return rate{rho, 1 - rho} }

// precise returns ρ with the digits of whichever of the two is smaller.
func (r rate) precise() *big.Float {
	const bits = 128 // hold 1 − gap exactly for every κ
	if r.rho < 0.5 {
		return big.NewFloat(r.rho)
	}
	return new(big.Float).SetPrec(bits).Sub(big.NewFloat(1), big.NewFloat(r.gap))
}

// fastest returns 1 − 1/√κ, which no first-order method beats.
func fastest(class lure.Class) rate {
	root := math.Sqrt(class.Kappa())
	return rate{excess(class) / (root * (root + 1)), 1 / root}
}

// slowest returns 1 − 1/κ, the rate of the gradient method.
func slowest(class lure.Class) rate { return rate{(class.L - class.M) / class.L, class.M / class.L} }

// endSlack lets a value typed to ten digits stand for the end of its range.
const endSlack = 1e-10

// RobustTuning is one tuning of the Robust Momentum Method (Cyrus, Hu, Van Scoy
// and Lessard, 2018).
type RobustTuning struct {
	Parameters
	Rho    float64 // the rate without noise, from 1 − 1/√κ to 1 − 1/κ
	Nu     float64 // the passivity margin, from 0 to 1 − 1/(2κ)
	Lambda float64 // the weight of ‖z‖² in the Lyapunov function
}

// MaxNu returns 1 − 1/(2κ), the margin at which the Robust Momentum Method is
// the gradient method.
func MaxNu(class lure.Class) float64 { return 1 - class.M/(2*class.L) }

// TuneRobust returns the tuning with the margin ν.
func TuneRobust(class lure.Class, nu float64) (RobustTuning, error) {
	if err := class.Check(); err != nil {
		return RobustTuning{}, err
	}
	if !(nu >= 0 && nu <= MaxNu(class)+endSlack) {
		return RobustTuning{}, fmt.Errorf("ν = %g is out of range: at κ = %g it must lie between 0 and 1 − 1/(2κ) = %.12g", nu, class.Kappa(), MaxNu(class))
	}
	nu = min(nu, MaxNu(class))
	tuning := robustTuning(class, rateAtMargin(class, nu))
	tuning.Nu = nu
	return tuning, nil
}

// TuneRobustForRate returns the tuning with the rate ρ.
func TuneRobustForRate(class lure.Class, rho float64) (RobustTuning, error) {
	if err := class.Check(); err != nil {
		return RobustTuning{}, err
	}
	low, high, r := fastest(class), slowest(class), rateOf(rho)
	switch {
	case !(rho >= low.rho-endSlack && rho <= high.rho+endSlack*high.gap+0x1p-53):
		return RobustTuning{}, fmt.Errorf("ρ = %g is out of range: at κ = %g it must lie between 1 − 1/√κ = %.12g and 1 − 1/κ = %.12g", rho, class.Kappa(), low.rho, high.rho)
	case rho <= low.rho:
		return TuneRobust(class, 0)
	case rho >= high.rho:
		return TuneRobust(class, MaxNu(class))
	}
	tuning := robustTuning(class, r)
	tuning.Nu = min(max(margin(class, r), 0), MaxNu(class))
	return tuning, nil
}

// margin returns ν = (1 + ρ)(1 − κ(1 − ρ)²)/(2ρ).
func margin(class lure.Class, r rate) float64 {
	shortfall := 1 - class.Kappa()*r.gap*r.gap
	if r.rho < 0.5 {
		shortfall = class.Kappa()*r.rho*(1+r.gap) - excess(class)
	}
	return (1 + r.rho) * shortfall / (2 * r.rho)
}

// rateAtMargin inverts margin, which rises with ρ, by bisecting ρ and 1 − ρ together.
func rateAtMargin(class lure.Class, nu float64) rate {
	low, high := fastest(class), slowest(class)
	if nu == 0 {
		return low
	}
	for nu < MaxNu(class) {
		middle := rate{(low.rho + high.rho) / 2, (low.gap + high.gap) / 2}
		if middle.rho < 0.5 {
			middle.gap = 1 - middle.rho
		} else {
			middle.rho = 1 - middle.gap
		}
		if middle == low || middle == high || class.M == class.L {
			break
		}
		if margin(class, middle) < nu {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// robustTuning fills in all but ν. At κ = 1 the formulas are 0/0, and the method
// is the gradient method.
func robustTuning(class lure.Class, r rate) RobustTuning {
	m, kappa := class.M, class.Kappa()
	if class.M == class.L {
		return RobustTuning{Parameters: Parameters{Alpha: 1 / m}, Lambda: m * m / 2}
	}
	lambda := kappa*r.gap*(1+r.rho) - 1
	if r.rho < 0.5 {
		lambda = excess(class) - kappa*r.rho*r.rho
	}
	return RobustTuning{
		Parameters: robustMomentumText.tune(class, r.precise()),
		Rho:        r.rho,
		Lambda:     m * m * lambda / (2 * r.rho * r.gap),
	}
}

func buildRobustMomentum(setup Setup, given settings) (Method, error) {
	if len(given) != 1 {
		return Method{}, errors.New("give exactly one of nu and rho, as in rmm:nu=0.5")
	}
	tune := TuneRobust
	if _, ok := given.get("rho"); ok {
		tune = TuneRobustForRate
	}
	tuning, err := tune(setup.Class, given[0].Value)
	if err != nil {
		return Method{}, err
	}
	method, err := tunedMomentum(tuning.Parameters, robustMomentumText, setup.Class, Setting{"rho", given.or("rho", tuning.Rho)})
	return method.withRate(tuning.Rho), err
}

// buildTripleMomentum builds the Robust Momentum Method at ν = 0, whose rate is the default of its text.
func buildTripleMomentum(setup Setup, _ settings) (Method, error) {
	tuning, err := TuneRobust(setup.Class, 0)
	if err != nil {
		return Method{}, err
	}
	method, err := tunedMomentum(tuning.Parameters, robustMomentumText, setup.Class)
	return method.withRate(tuning.Rho), err
}
