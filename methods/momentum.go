package methods

import (
	"math"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// Momentum returns the member of the momentum family with the given parameters.
func Momentum(p Parameters) (Method, error) {
	return momentum(spec("momentum", Setting{"alpha", p.Alpha}, Setting{"beta", p.Beta}, Setting{"gamma", p.Gamma}), p)
}

func momentum(name string, p Parameters) (Method, error) {
	system, err := lure.Momentum(p.Alpha, p.Beta, p.Gamma)
	if err != nil {
		return Method{}, err
	}
	method, err := repeating(name, system)
	method.momentum = &p
	return method, err
}

func momentumWithRate(name string, p Parameters, rho float64) (Method, error) {
	method, err := momentum(name, p)
	if err != nil {
		return Method{}, err
	}
	return method.withRate(rho), nil
}

// Gradient returns the gradient method with step 1/L. The class may have m = 0.
func Gradient(class lure.Class) (Method, error) { return gradient("gm", class, 1/class.L) }

// GradientWithStep returns the gradient method with step α. The class may have m = 0.
func GradientWithStep(class lure.Class, alpha float64) (Method, error) {
	return gradient(spec("gm", Setting{"alpha", alpha}), class, alpha)
}

// GradientFast returns the gradient method with step 2/(L + m), the fastest without noise.
func GradientFast(class lure.Class) (Method, error) {
	return gradient("gm-fast", class, 2/(class.L+class.M))
}

func gradient(name string, class lure.Class, alpha float64) (Method, error) {
	if err := class.CheckConvex(); err != nil {
		return Method{}, err
	}
	method, err := momentumWithRate(name, Parameters{Alpha: alpha}, gradientRate(class, alpha))
	method.bounds = func(c Conditions) []Bound { return gradientBounds(c, alpha) }
	return method, err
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

// HeavyBall returns Polyak's method, tuned for quadratics: α = 4/(√L + √m)²,
// β = q², γ = 0, with q = (√κ − 1)/(√κ + 1). It has no rate on the whole class.
func HeavyBall(class lure.Class) (Method, error) {
	if err := class.Check(); err != nil {
		return Method{}, err
	}
	q, sum := chebyshevRatio(class), math.Sqrt(class.L)+math.Sqrt(class.M)
	return momentum("hb", Parameters{Alpha: 4 / (sum * sum), Beta: q * q})
}

// FastGradient returns Nesterov's method: α = 1/L, β = γ = (√κ − 1)/(√κ + 1).
// Its published rate is √(1 − 1/√κ).
func FastGradient(class lure.Class) (Method, error) {
	if err := class.Check(); err != nil {
		return Method{}, err
	}
	q := chebyshevRatio(class)
	method, err := momentumWithRate("fgm", Parameters{Alpha: 1 / class.L, Beta: q, Gamma: q}, math.Sqrt(fastest(class).rho))
	method.bounds = func(c Conditions) []Bound {
		if !c.plain(class) {
			return nil
		}
		first := (class.L + class.M) * c.Distance * c.Distance / 2
		return []Bound{formula("Nesterov 2004", lure.Gap, func(k float64) float64 { return first * power(max(fastest(class).rho, entryRounding), k) })}
	}
	return method, err
}

// chebyshevRatio returns (√κ − 1)/(√κ + 1).
func chebyshevRatio(class lure.Class) float64 {
	sum := math.Sqrt(class.Kappa()) + 1
	return excess(class) / (sum * sum)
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
