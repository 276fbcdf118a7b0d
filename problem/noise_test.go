package problem

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/lure"
)

// noisesFor returns every noise model that suits p.
func noisesFor(p *Problem) (suited []Noise) {
	all := []Noise{Gaussian{Sigma: 0.3}, Gaussian{Sigma: 2, Decay: 1.5}, Hessian{Tau: 0.7}, Minibatch{Size: 3}}
	for _, d := range []Direction{Worst, Along, Against, Random} {
		all = append(all, Relative{0.25, d}, Bounded{0.1, d}, Inexact{0.05, d})
	}
	for _, noise := range all {
		if _, err := p.Guarantee(noise); err == nil {
			suited = append(suited, noise)
		}
	}
	return suited
}

func errorOf(o *Oracle, x []float64, k int) []float64 {
	u := make([]float64, len(x))
	o.Query(u, x, k)
	return difference(u, gradientAt(o.problem, x))
}

func TestSureGuaranteesHold(t *testing.T) {
	rng := newGenerator(1, 0)
	for _, p := range gallery(t) {
		for _, noise := range noisesFor(p) {
			o, g := must(p.Oracle(noise, 1, 0)), must(p.Guarantee(noise))
			for trial := range 20 {
				x := feasiblePoint(p, rng)
				if trial == 0 {
					x = knownOptimum(t, p).Point
				}
				eta, gradient := errorOf(o, x, 1), gradientAt(p, x)
				if floats.HasNaN(eta) {
					t.Fatalf("%v, %v: the error is %v", p, noise, eta)
				}
				if !math.IsInf(g.Delta, 1) {
					near(t, noise.String(), norm(eta), g.Delta*norm(gradient), 1e-14)
				}
				if !math.IsInf(g.Bounded, 1) {
					width := p.Set().Support(eta) + p.Set().Support(floats.ScaleTo(make([]float64, len(eta)), -1, eta))
					near(t, noise.String(), width, g.Bounded, 1e-11)
				}
				if math.IsInf(g.Inexact, 1) {
					continue
				}
				// One φ fits every y exactly when the largest lower bound on it is below the least upper bound.
				u, least, greatest := floats.AddTo(gradient, gradient, eta), math.Inf(-1), math.Inf(1)
				for range 30 {
					y := floats.AddScaledTo(make([]float64, len(x)), x, 2*rng.NormFloat64()/p.Class().L, eta)
					project(p.Set(), y)
					if rng.IntN(3) == 0 {
						y = feasiblePoint(p, rng)
					}
					step := difference(y, x)
					height := o.Value(y) - floats.Dot(u, step)
					least, greatest = max(least, height-g.L*floats.Dot(step, step)/2-g.Inexact), min(greatest, height)
				}
				if least > greatest+1e-10 {
					t.Fatalf("%v, %v: not a (%g, %g)-oracle, by %g", p, noise, g.Inexact, g.L, least-greatest)
				}
			}
		}
	}
}

func TestMomentGuaranteesHold(t *testing.T) {
	const draws, step = 1500, 4
	rng := newGenerator(2, 0)
	for _, p := range gallery(t) {
		x, v := feasiblePoint(p, rng), randomUnit(p.Dim(), rng)
		curvature := floats.Dot(v, difference(gradientAt(p, v), gradientAt(p, make([]float64, p.Dim()))))
		for _, noise := range noisesFor(p) {
			o, g := must(p.Oracle(noise, 2, 0)), must(p.Guarantee(noise))
			if !g.ZeroMean && math.IsInf(g.Variance, 1) {
				continue
			}
			gradient, eta, mean := gradientAt(p, x), make([]float64, p.Dim()), make([]float64, p.Dim())
			square, along := 0.0, 0.0
			for range draws {
				o.Query(eta, x, step)
				floats.Sub(eta, gradient)
				floats.AddScaled(mean, 1./draws, eta)
				square += floats.Dot(eta, eta) / draws
				along += math.Pow(floats.Dot(eta, v), 2) / draws
			}
			name := p.String() + ", " + noise.String()
			sampling := 4 * math.Sqrt(2./draws) // four standard errors of a χ² with one degree of freedom
			if g.ZeroMean && !(norm(mean) <= 4*math.Sqrt(square/draws)) {
				t.Errorf("%s: the mean error has norm %g", name, norm(mean))
			}
			if !(square <= g.VarianceAt(step)*(1+sampling)) {
				t.Errorf("%s: E‖η‖² = %g, above %g", name, square, g.VarianceAt(step))
			}
			if g.Additive {
				near(t, name+": E‖η‖²", square, g.VarianceAt(step), sampling)
				near(t, name+": E⟨η, v⟩²", along, (g.Sigma*g.Sigma+g.Tau*g.Tau*curvature)/math.Pow(step, g.Decay), sampling)
			}
		}
	}
}

func TestEachNoiseSuitsSomeProblem(t *testing.T) {
	x, y := randomData(1, 20, 3)
	p := must(must(LeastSquares(t.Context(), x, y, Regression{})).Over(t.Context(), Ball{Radius: 1}))
	if suited := noisesFor(p); len(suited) != 16 {
		t.Errorf("only %v suit %v", suited, p)
	}
	for _, noise := range []Noise{nil, Gaussian{}, Hessian{}, Relative{}, Bounded{}, Inexact{}} {
		if g := must(p.Guarantee(noise)); g != (Guarantee{ZeroMean: true, Additive: true, L: p.Class().L}) || !g.Exact() {
			t.Errorf("%v guarantees %+v, not exact gradients", noise, g)
		}
	}
}

func TestSignsOfRelativeNoise(t *testing.T) {
	p := must(Diagonal([]float64{1, 10}))
	nearVector(t, "along", errorOf(must(p.Oracle(Relative{0.5, Along}, 0, 0)), p.Start(), 1), []float64{0.5, 5}, 0)
	nearVector(t, "against", errorOf(must(p.Oracle(Relative{0.5, Against}, 0, 0)), p.Start(), 1), []float64{-0.5, -5}, 0)
}

func TestWorstNoiseBeatsAllOthersOverOneStep(t *testing.T) {
	p, rng := must(Synthetic(3, 1)), newGenerator(3, 0)
	minimizer := knownOptimum(t, p).Point
	for _, gain := range []float64{-0.7, 0.2} {
		drift, x := randomVector(rng, 3, 1), randomVector(rng, 3, 1)
		lookahead := func(dst, u []float64) float64 {
			floats.AddScaledTo(dst, drift, gain, u)
			return gain
		}
		distance := func(o *Oracle) float64 {
			u, next := make([]float64, 3), make([]float64, 3)
			o.SetLookahead(lookahead)
			o.Query(u, x, 1)
			lookahead(next, u)
			return floats.Distance(next, minimizer, 2)
		}
		random, best := must(p.Oracle(Relative{0.5, Random}, 1, 0)), 0.0
		for range 3000 {
			best = max(best, distance(random))
		}
		if worst := distance(must(p.Oracle(Relative{0.5, Worst}, 1, 0))); !(best <= worst && worst <= best*1.001) {
			t.Errorf("the worst noise reaches %g, and the best of many random ones %g", worst, best)
		}
	}
}

// The worst-case rate of the gradient method with step 1/L is 1 − (1 − δ)m/L. The
// run goes on until the squares of the iterates have underflowed.
func TestWorstNoiseAttainsTheRateOfTheGradientMethod(t *testing.T) {
	p := must(Spanning(lure.Class{M: 1, L: 10}, 4))
	o, x, u := must(p.Oracle(Relative{Delta: 0.25}, 0, 0)), p.Start(), make([]float64, 4)
	var before float64
	for k := 1; k <= 6000; k++ {
		before = norm(x)
		o.Query(u, x, k)
		floats.AddScaled(x, -0.1, u)
	}
	near(t, "rate", norm(x)/before, 0.925, 1e-12)
}

func TestOraclesDoNotAllocate(t *testing.T) {
	for _, p := range gallery(t) {
		x, u := p.Start(), make([]float64, p.Dim())
		mirrors := []Mirror{Euclidean{Set: p.Set()}, Entropy{}}
		for _, noise := range noisesFor(p) {
			o := must(p.Oracle(noise, 0, 0))
			if n := testing.AllocsPerRun(3, func() {
				o.Value(x)
				o.Gap(x)
				o.Query(u, x, 2)
				for _, mirror := range mirrors {
					mirror.ToPrimal(u, u)
				}
			}); n != 0 {
				t.Errorf("%v, %v: %g allocations", p, noise, n)
			}
		}
	}
}
