package witness

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// The closed form is Van Scoy and Lessard's.
func TestSensitivityOfTheMomentumFamily(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 3))
	for range 200 {
		class := lure.Class{M: 1, L: math.Exp(8 * rng.Float64())}
		alpha, beta, gamma := rng.Float64()/class.L/2, rng.Float64(), rng.Float64()
		rms := func(s float64) float64 {
			return math.Sqrt(alpha * (1 + beta + (1+2*gamma)*alpha*gamma*s) / (s * (1 - beta + alpha*gamma*s) * (2 + 2*beta - (1+2*gamma)*alpha*s)))
		}
		got, _, err := Sensitivity(must(lure.Momentum(alpha, beta, gamma)), class)
		if want := max(rms(class.M), rms(class.L)); err != nil || math.Abs(got/want-1) > 1e-12 {
			t.Errorf("α = %v, β = %v, γ = %v on %v: %v, %v; want %v", alpha, beta, gamma, class, got, err, want)
		}
	}
}

// impulseNorm sums the squares of the response to one unit of noise, by doubling.
func impulseNorm(system *lure.System, curvature float64) float64 {
	n := system.Order()
	a, b, c := system.A(), mat.NewVecDense(n, system.B()), mat.NewVecDense(n, system.C())
	a.RankOne(a, curvature, b, c)
	var sum, later mat.Dense
	sum.Outer(1, b, b)
	for range 30 {
		later.Product(a, &sum, a.T())
		sum.Add(&sum, &later)
		a.Mul(mat.DenseCopyOf(a), a)
	}
	if !(mat.Norm(a, 1) < 1e-6) {
		return math.Inf(1)
	}
	return math.Sqrt(mat.Inner(c, &sum, c))
}

func TestSensitivityFindsInteriorMaxima(t *testing.T) {
	interior, unstable := 0, 0
	rng := rand.New(rand.NewPCG(6, 4))
	for range 40 {
		// G = −(z² − cz + 0.89)/((z − 1)(z² − 1.8z + 0.9)): a pair of poles swings out towards the circle and back.
		c := []float64{1, 0.1*rng.Float64() - 1.78, 0.89}
		system := must(lure.NewSystem(mat.NewDense(3, 3, []float64{2.8, -2.7, 0.9, 1, 0, 0, 0, 1, 0}), []float64{-1, 0, 0}, c))
		class := lure.Class{M: 0.08 + 0.04*rng.Float64(), L: 1}
		got, curvature, err := Sensitivity(system, class)
		if want := impulseNorm(system, curvature); err != nil || got != want && math.Abs(got/want-1) > 1e-8 {
			t.Errorf("C = %v on %v: %v at %v, %v; want %v", c, class, got, curvature, err, want)
		}
		for i := range 41 {
			if s := class.M * math.Pow(class.Kappa(), float64(i)/40); impulseNorm(system, s) > got*(1+1e-8) {
				t.Errorf("C = %v on %v: the curvature %v beats %v", c, class, s, got)
			}
		}
		switch {
		case curvature == class.M || curvature == class.L:
		case math.IsInf(got, 1):
			unstable++
		default:
			interior++
		}
	}
	if interior == 0 || unstable == 0 {
		t.Errorf("%d interior maxima and %d interior instabilities", interior, unstable)
	}
}

func TestIntervalsAgreeWithExactArithmetic(t *testing.T) {
	rng, stables := rand.New(rand.NewPCG(6, 6)), 0
	for trial := range 40 {
		n := 4 + trial%3
		c := must(newOneGradient(must(randomSystem(rng, n, 0.1).Model(lure.Class{M: 1, L: 1})), 0))
		loop := c.halfPlaneLoop()
		want, sign := loop.variance(exact.One())
		got, stable := provedVariance(loop, exact.One())
		if stable != (sign > 0) || stable && (got.Cmp(want) > 0 || want.Sub(got).Cmp(want.Shift(-64)) > 0) {
			t.Errorf("trial %d: %v, %v; want %v, %d", trial, got.Float(), stable, want.Float(), sign)
		}
		if stable {
			stables++
		}
	}
	if stables == 0 || stables == 40 {
		t.Errorf("%d of 40 are stable", stables)
	}
}
