package witness

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/lure"
)

// withHiddenMode adds a state that either follows the others unseen, or is seen but not driven.
func withHiddenMode(system *lure.System, pole float64, driven bool) *lure.System {
	n := system.Order()
	a := mat.DenseCopyOf(system.A().Grow(1, 1))
	a.Set(n, n, pole)
	if driven {
		a.Set(n, 0, 0.5)
		return must(lure.NewSystem(a, append(system.B(), 1), append(system.C(), 0)))
	}
	a.Set(0, n, 0.5)
	return must(lure.NewSystem(a, append(system.B(), 0), append(system.C(), 1)))
}

// transformed returns the system in random coordinates, scaled over so many decades.
func transformed(system *lure.System, random *rand.Rand, decades float64) *lure.System {
	n := system.Order()
	change := mat.NewDense(n, n, nil)
	change.Apply(func(i, j int, _ float64) float64 {
		if i == j {
			return 2
		}
		return random.NormFloat64() / float64(2*n)
	}, change)
	var inverse, a mat.Dense
	var b, c mat.VecDense
	must(0, inverse.Inverse(change))
	a.Product(change, system.A(), &inverse)
	b.MulVec(change, mat.NewVecDense(n, system.B()))
	c.MulVec(inverse.T(), mat.NewVecDense(n, system.C()))
	scales := make([]int, n)
	for i := range scales {
		scales[i] = int(decades * math.Log2(10) * random.Float64())
		b.SetVec(i, math.Ldexp(b.AtVec(i), scales[i]))
		c.SetVec(i, math.Ldexp(c.AtVec(i), -scales[i]))
	}
	a.Apply(func(i, j int, x float64) float64 { return math.Ldexp(x, scales[i]-scales[j]) }, &a)
	return must(lure.NewSystem(&a, b.RawVector().Data, c.RawVector().Data))
}

// solved returns the worst spiral's rate, having seen it in a run.
func solved(t *testing.T, c trial) float64 {
	t.Helper()
	w := must(Spiral(t.Context(), c.system, c.class, c.delta, Options{}))
	in := must(w.Instance(c.system, c.class, c.delta))
	if got := observedRate(c.system, in, stepsWithinRange(w.Rate, 100)); !(math.Abs(got/w.Rate-1) < 1e-6) {
		t.Errorf("%v: a run shows %v, want %v", c, got, w.Rate)
	}
	return w.Rate
}

func TestTheBoundDoesNotDependOnCoordinates(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for i := range trials(100) {
		c := randomTrial(random, 1000)
		want := solved(t, c)
		c.system = transformed(c.system, random, float64(i%2*6))
		// Rounding the new entries moves a double root by √ε.
		if got := solved(t, c); math.Abs(got-want) > 1e-7*max(1, want) {
			t.Errorf("%v: rate %v in other coordinates, want %v", c, got, want)
		}
	}
}

func TestHiddenModesCount(t *testing.T) {
	class := lure.Class{M: 1, L: 10}
	for _, driven := range []bool{true, false} {
		for _, pole := range []float64{0, 0.5, -0.9, 0.95, 1.5} {
			c := trial{"hb with a hidden mode", withHiddenMode(tuned("hb", class), pole, driven), class, 0}
			if got, want := solved(t, c), max(math.Abs(pole), 0.84577974); math.Abs(got-want) > 1e-8 {
				t.Errorf("mode %g, driven %t: rate %v, want %v", pole, driven, got, want)
			}
		}
	}
}

func TestTheLargestOrder(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	const n = lure.MaxOrder
	class, random := lure.Class{M: 1, L: 10}, rand.New(rand.NewPCG(9, 10))

	// A gradient delayed by n − 1 steps is stable on quadratics for αL < 2 sin(π/(4n − 2))
	// (Levin and May, 1976).
	a, b, c := mat.NewDense(n, n, nil), make([]float64, n), make([]float64, n)
	for i := range n {
		a.Set(i, max(i-1, 0), 1)
	}
	b[0], c[n-1] = -2*math.Sin(math.Pi/(4*n-2))/class.L, 1
	delayed := trial{"a delayed gradient", must(lure.NewSystem(a, b, c)), class, 0}
	if got := must(Quadratic(delayed.system, class, 0)).Rate; math.Abs(got-1) > 1e-14 {
		t.Errorf("%v: rate %v, want 1", delayed, got)
	}
	solved(t, delayed)

	padded := tuned("hb", class)
	for padded.Order() < n {
		padded = withHiddenMode(padded, -0.8+0.01*float64(padded.Order()%5), padded.Order() >= n/2)
	}
	if got := solved(t, trial{"hb with repeated hidden modes", padded, class, 0}); math.Abs(got-0.84577974) > 1e-8 {
		t.Errorf("hb with repeated hidden modes: rate %v", got)
	}

	a.Apply(func(i, j int, _ float64) float64 {
		if j == 0 {
			return float64(1 - min(i, 1))
		}
		return 0.15 * random.NormFloat64()
	}, a)
	for i := range n {
		b[i], c[i] = -0.005*random.Float64(), random.Float64()
	}
	dense := trial{"a dense system", must(lure.NewSystem(a, b, c)), class, 0.1}
	w := must(Quadratic(dense.system, class, dense.delta))
	if own := spectralRadius(dense.system, estimate.Scaled(1+w.Noise.value(), w.Curvature)); math.Abs(own-w.Rate) > 1e-10 || own < spectralRadius(dense.system, 11) {
		t.Errorf("%v: rate %v, spectral radius %v", dense, w.Rate, own)
	}
}

func TestExtremeGainsDivergeOrAreRefused(t *testing.T) {
	for _, L := range []float64{1e-99, 1, 1e100} {
		for _, alpha := range []float64{1e-300, -1e-20, 1e20, 1e120} {
			for _, delta := range []float64{0, 1e-320, 0.5, 1e300} {
				for _, system := range []*lure.System{must(lure.Momentum(alpha, 0, 0)), must(lure.Momentum(alpha, 0.5, 1e100)), withHiddenMode(must(lure.Momentum(alpha, 0.5, 0.5)), 0.25, true)} {
					class := lure.Class{M: L / 10, L: L}
					w, err := Spiral(t.Context(), system, class, delta, Options{})
					switch {
					case err != nil:
						if !strings.Contains(err.Error(), "range of a float64") || math.Abs(alpha)*L < 1e30 {
							t.Errorf("order %d, α = %g, L = %g, δ = %g: %v", system.Order(), alpha, L, delta, err)
						}
					case math.Abs(alpha)*L > 10 && w.Rate <= 1, math.Abs(alpha)*L < 1e-19 && w.Rate < 1-1e-15:
						t.Errorf("order %d, α = %g, L = %g, δ = %g: rate %v", system.Order(), alpha, L, delta, w.Rate)
					}
				}
			}
		}
	}
}
