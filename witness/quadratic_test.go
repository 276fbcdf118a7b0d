package witness

import (
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestQuadraticMeetsTheGradientMethodsClosedForm(t *testing.T) {
	for _, m := range []float64{1e-80, 1, 3, 1e70} {
		for _, kappa := range []float64{1, 1.001, 2, 10, 1e4, 1e8, 1e11} {
			for _, delta := range []float64{0, 1e-9, 0.25, 0.999, 1, 3} {
				class := lure.Class{M: m, L: m * kappa}
				for _, alpha := range []float64{1 / class.L, 2 / (class.L + m), 2.5 / class.L} {
					want := max(1-alpha*m*(1-delta), 1-alpha*class.L*(1-delta), alpha*class.L*(1+delta)-1)
					got := must(Quadratic(must(lure.Momentum(alpha, 0, 0)), class, delta)).Rate
					if math.Abs(got-want) > 2e-15*max(1, want) {
						t.Errorf("%v, α = %g, δ = %g: rate %v, want %v", class, alpha, delta, got, want)
					}
				}
			}
		}
	}
}

func TestMarginalMethodsHaveExactlyRateOne(t *testing.T) {
	third := must(lure.NewRationalSystem([][]*big.Rat{{big.NewRat(1, 1)}}, []*big.Rat{big.NewRat(-2, 3)}, []*big.Rat{big.NewRat(1, 1)}))
	for _, c := range []trial{
		{"α = 2/L", must(lure.Momentum(0.25, 0, 0)), lure.Class{M: 1, L: 8}, 0},
		{"α = 2/3, L = 3", third, lure.Class{M: 1, L: 3}, 0},
		{"αL(1 + δ) = 2", must(lure.Momentum(0.125, 0, 0)), lure.Class{M: 1, L: 12.8}, 0.25},
		{"δ = 1", must(lure.Momentum(0.1, 0, 0)), lure.Class{M: 1, L: 9}, 1},
		{"δ = 1, αL just below 1", must(lure.Momentum(1.0/3, 0, 0)), lure.Class{M: 1, L: 3}, 1},
		{"β = 1", must(lure.Momentum(0.03, 1, 0)), lure.Class{M: 1, L: 10}, 0},
		{"αL = 2(1 + β)", must(lure.Momentum(0.375, 0.5, 0)), lure.Class{M: 4, L: 8}, 0},
		{"a hidden mode at −1", withHiddenMode(must(lure.Momentum(0.1, 0.25, 0)), -1, true), lure.Class{M: 1, L: 10}, 0},
	} {
		if w := must(Quadratic(c.system, c.class, c.delta)); w.Rate != 1 {
			t.Errorf("%v: rate %v, want 1", c, w.Rate)
		}
	}
	// The float64 nearest to 2/3 is below it, so this method converges.
	if w := must(Quadratic(must(lure.Momentum(2.0/3, 0, 0)), lure.Class{M: 1, L: 3}, 0)); w.Rate >= 1 || w.Rate < 1-1e-15 {
		t.Errorf("α just below 2/L: rate %v", w.Rate)
	}
}

// momentumRadius is the spectral radius of a momentum method on the curvature s,
// from the quadratic formula in 400 bits.
func momentumRadius(p methods.Parameters, s float64) float64 {
	n := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(400) }
	step := n(0).Mul(n(p.Alpha), n(s))
	product := n(0).Sub(n(p.Beta), n(0).Mul(step, n(p.Gamma)))
	half := n(0).Mul(n(0.5), n(0).Sub(n(0).Add(n(1), product), step))
	discriminant, radius := n(0).Sub(n(0).Mul(half, half), product), n(0)
	if discriminant.Sign() < 0 {
		radius.Sqrt(product)
	} else {
		radius.Add(radius.Sqrt(discriminant), half.Abs(half))
	}
	nearest, _ := radius.Float64()
	return nearest
}

func TestQuadraticResolvesDoubleRoots(t *testing.T) {
	for kappa := 1.0001; kappa < 1e12; kappa *= 1.7 {
		class := lure.Class{M: 1, L: kappa}
		for _, name := range []string{"hb", "fgm", "tmm"} {
			method := must(methods.New(name, methods.Setup{Class: class}))
			p, _ := method.Parameters()
			want := max(momentumRadius(p, 1), momentumRadius(p, kappa))
			if got := must(Quadratic(method.System(), class, 0)).Rate; got > want || got < want-2e-15 {
				t.Errorf("%s at κ = %g: rate %v, want %v", method.Name(), kappa, got, want)
			}
		}
	}
}

// spectralRadius is that of A + gain·BC, from gonum's eigenvalues of its real form.
func spectralRadius(system *lure.System, gain complex128) float64 {
	n := system.Order()
	var loop, whole, turned mat.Dense
	loop.Outer(1, mat.NewVecDense(n, system.B()), mat.NewVecDense(n, system.C()))
	whole.Kronecker(mat.NewDiagDense(2, []float64{1, 1}), system.A())
	turned.Kronecker(mat.NewDense(2, 2, []float64{real(gain), -imag(gain), imag(gain), real(gain)}), &loop)
	whole.Add(&whole, &turned)
	var eigen mat.Eigen
	eigen.Factorize(&whole, mat.EigenNone)
	radius := 0.0
	for _, z := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(z))
	}
	return radius
}

func TestNoSampledQuadraticBeatsTheSearch(t *testing.T) {
	random, interior := rand.New(rand.NewPCG(5, 6)), 0
	for i := range trials(120) {
		c := randomTrial(random, 1000)
		if i%2 == 0 {
			c.system = randomSystem(random, 3+random.IntN(4), 2*random.Float64()/c.class.L)
		}
		w := must(Quadratic(c.system, c.class, c.delta))
		if own := spectralRadius(c.system, estimate.Scaled(1+w.Noise.value(), w.Curvature)); math.Abs(own-w.Rate) > 1e-7 {
			t.Errorf("%v: rate %v, but its quadratic has the spectral radius %v", c, w.Rate, own)
		}
		for range 200 {
			s := math.Pow(c.class.L, min(max(1.6*random.Float64()-0.3, 0), 1))
			if radius := spectralRadius(c.system, estimate.Scaled(1+cmplx.Rect(c.delta, math.Pi*random.Float64()), s)); radius > w.Rate+1e-7 {
				t.Errorf("%v: rate %v, but the curvature %v gives %v", c, w.Rate, s, radius)
				break
			}
		}
		if w.Curvature > c.class.M && w.Curvature < c.class.L {
			interior++
		}
	}
	if interior == 0 && !testing.Short() {
		t.Error("no trial has its worst curvature strictly between m and L")
	}
}

func BenchmarkQuadratic(b *testing.B) {
	class := lure.Class{M: 1, L: 10}
	for _, method := range []methods.Method{must(methods.Parse("fgm", methods.Setup{Class: class})), must(methods.Parse("hb", methods.Setup{Class: class})), must(methods.Parse("rmm:nu=0.5", methods.Setup{Class: class}))} {
		for _, delta := range []float64{0, 0.25} {
			b.Run(example{method.Name(), class.L, delta}.String(), func(b *testing.B) {
				for b.Loop() {
					must(Quadratic(method.System(), class, delta))
				}
			})
		}
	}
}
