package methods

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"sync"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

var (
	gradientText, gradientFastText  = tuningText("gm"), tuningText("gm-fast")
	heavyBallText, fastGradientText = tuningText("hb"), tuningText("fgm")
)

// tune returns the α, β and γ of a tuning, which takes a rate if one is given.
func (t text) tune(class lure.Class, rho ...*big.Float) Parameters {
	var values [3]float64 // a gradient method has only α
	copy(values[:], t().program.Tuning(class, rho...)[len(rho):])
	return Parameters{values[0], values[1], values[2]}
}

// Momentum returns the member of the momentum family with the given parameters. [Method.On]
// gives it a class.
func Momentum(p Parameters) (Method, error) {
	method, err := momentum(p)
	if err == nil {
		method.name = spec("momentum", Setting{"alpha", p.Alpha}, Setting{"beta", p.Beta}, Setting{"gamma", p.Gamma})
	}
	return method, err
}

// momentum returns a member of the family, which has no name yet. It reports x.
func momentum(p Parameters) (Method, error) {
	system, err := lure.Momentum(p.Alpha, p.Beta, p.Gamma)
	if err != nil {
		return Method{}, err
	}
	schedule := sync.OnceValue(func() *lure.Schedule {
		schedule, _ := system.Reporting(firstState(system.Order())) // x rests at x*
		return schedule
	})
	return Method{system: system, schedule: schedule, point: iteratePoint, momentum: &p}, nil
}

// tunedMomentum is momentum for parameters that come from a text with the given settings. Its
// equations are that text, so that they follow the class. They have numbers where the text
// gives other values, as at κ = 1, or where a decimal ρ has lost the digits of 1 − ρ.
func tunedMomentum(p Parameters, t text, class lure.Class, given ...Setting) (Method, error) {
	method, err := momentum(p)
	method.formulas = func() string {
		near := func(x, y float64) bool { return math.Abs(x-y) <= 1e-13*math.Abs(y) }
		if got, ok := readBack(t.with(given), class).Parameters(); ok && near(got.Alpha, p.Alpha) && near(got.Beta, p.Beta) && near(got.Gamma, p.Gamma) {
			return t.with(given)
		}
		return momentumText(p)
	}
	return method, err
}

func buildMomentum(_ Setup, given settings) (Method, error) {
	alpha, ok := given.get("alpha")
	if !ok {
		return Method{}, errors.New("the step is missing: add it, as in momentum:alpha=0.1,beta=0.5,gamma=0.5")
	}
	return Momentum(Parameters{Alpha: alpha, Beta: given.or("beta", 0), Gamma: given.or("gamma", 0)})
}

// gradientBuilder builds the gradient method whose step, unless it is given, is that of the text.
func gradientBuilder(t text) builder {
	return func(setup Setup, given settings) (method Method, err error) {
		if err := setup.Class.CheckConvex(); err != nil {
			return Method{}, err
		}
		alpha, ok := given.get("alpha")
		if ok {
			method, err = momentum(Parameters{Alpha: alpha})
		} else {
			alpha = t.tune(setup.Class).Alpha
			method, err = tunedMomentum(Parameters{Alpha: alpha}, t, setup.Class)
		}
		method.bounds = func(c Conditions) []Bound { return gradientBounds(c, alpha) }
		return method.withRate(gradientRate(setup.Class, alpha)), err
	}
}

func gradientRate(class lure.Class, alpha float64) float64 {
	return max(math.Abs(math.FMA(alpha, class.M, -1)), math.Abs(math.FMA(alpha, class.L, -1)))
}

func gradientBounds(c Conditions, alpha float64) []Bound {
	if c.Noise != nil || alpha < 0 {
		return nil
	}
	rho, square := gradientRate(c.Class, alpha), c.Distance*c.Distance
	bounds := []Bound{formula("contraction of the gradient step", lure.Distance, func(k float64) float64 { return c.Distance * power(rho, k) })}
	switch {
	case alpha*c.Class.L > 1+roundingSlack:
		return bounds
	case c.Constrained:
		return append(bounds, formula("Beck and Teboulle 2009", lure.Gap, func(k float64) float64 { return square / (2 * alpha * k) }))
	}
	return append(bounds, formula("Drori and Teboulle 2014", lure.Gap, func(k float64) float64 { return square / (4*alpha*k + 2/c.Class.L) }))
}

// buildHeavyBall gives no rate: the method has none on the whole class.
func buildHeavyBall(setup Setup, given settings) (Method, error) {
	var p Parameters
	if len(given) < 2 {
		if err := checkForTuning(setup.Class, "give both alpha and beta"); err != nil {
			return Method{}, err
		}
		p = heavyBallText.tune(setup.Class)
	}
	if len(given) == 0 {
		return tunedMomentum(p, heavyBallText, setup.Class)
	}
	return momentum(Parameters{Alpha: given.or("alpha", p.Alpha), Beta: given.or("beta", p.Beta)})
}

func buildFastGradient(setup Setup, given settings) (Method, error) {
	class := setup.Class
	if _, ok := given.get("beta"); !ok {
		if err := checkForTuning(class, "use nesterov-convex, whose momentum varies, or give beta"); err != nil {
			return Method{}, err
		}
	}
	p := fastGradientText.tune(class)
	if len(given) > 0 {
		beta := given.or("beta", p.Beta)
		return momentum(Parameters{Alpha: given.or("alpha", p.Alpha), Beta: beta, Gamma: beta})
	}
	method, err := tunedMomentum(p, fastGradientText, class)
	method.bounds = func(c Conditions) []Bound {
		if !c.plain(class) {
			return nil
		}
		first := (class.L + class.M) * c.Distance * c.Distance / 2
		return []Bound{formula("Nesterov 2004", lure.Gap, func(k float64) float64 { return first * power(max(fastest(class).rho, entryRounding), k) })}
	}
	return method.withRate(math.Sqrt(fastest(class).rho)), err
}

// checkForTuning checks the class of a tuning that needs m > 0, and says what to do if m = 0.
func checkForTuning(class lure.Class, advice string) error {
	err := class.Check()
	if err != nil && class.CheckConvex() == nil && class.M == 0 {
		return fmt.Errorf("%w; for m = 0, %s", err, advice)
	}
	return err
}

// excess returns κ − 1, accurately for κ near 1.
func excess(class lure.Class) float64 { return (class.L - class.M) / class.M }

// MomentumForm returns the member of the momentum family that has the system's transfer
// function, −α((1 + γ)z − γ)/((z − 1)(z − β)), if there is one.
func MomentumForm(system *lure.System) (p Parameters, ok bool) {
	g := exact.NewTransfer(system.Rational()).LowestTerms()
	numerator, denominator := g.Numerator.Trim(), g.Denominator.Trim() // in w = z − 1
	alpha := numerator[0].Neg()
	switch len(denominator) {
	case 2:
		return Parameters{Alpha: alpha.Float()}, true
	case 3:
		slope := append(numerator, exact.Number{})[1]
		return Parameters{alpha.Float(), exact.One().Sub(denominator[1]).Float(), slope.Add(alpha).Quo(alpha).Neg().Float()}, true
	}
	return Parameters{}, false
}
