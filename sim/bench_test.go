package sim_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

// A handLoop returns one step of a method as one would write it for speed, with its
// passes fused. It gets its gradients from the same oracle as the engine.
type handLoop func(o *problem.Oracle, class lure.Class, x []float64) func()

func like(x []float64) []float64 { return append([]float64(nil), x...) }

func handGradient(o *problem.Oracle, class lure.Class, x []float64) func() {
	g := like(x)
	return func() {
		o.Gradient(g, x)
		x, alpha := x[:len(g)], 1/class.L
		for i, u := range g {
			x[i] -= alpha * u
		}
	}
}

func handFastGradient(o *problem.Oracle, class lure.Class, x []float64) func() {
	p, _ := must(methods.Parse("fgm", methods.Setup{Class: class})).Parameters()
	g, y := like(x), like(x)
	return func() {
		o.Gradient(g, y)
		x, y, alpha, beta := x[:len(g)], y[:len(g)], p.Alpha, p.Beta
		for i, u := range g {
			next := y[i] - alpha*u
			x[i], y[i] = next, next+beta*(next-x[i])
		}
	}
}

func handAGDPlus(o *problem.Oracle, class lure.Class, y []float64) func() {
	g, x, v, k := like(y), like(y), like(y), 0.0
	return func() {
		k++
		o.Gradient(g, x)
		x, y, v := x[:len(g)], y[:len(g)], v[:len(g)]
		step, tau, next := (k+1)/2/class.L, 2*(k+1)/(k*(k+3)), 2*(k+2)/((k+1)*(k+4))
		for i, u := range g {
			dual := v[i] - step*u
			point := y[i] + tau*(dual-y[i])
			v[i], y[i], x[i] = dual, point, point+next*(dual-point)
		}
	}
}

func handAveragedAccelerated(o *problem.Oracle, class lure.Class, theta []float64) func() {
	g, nu, mean, k := like(theta), like(theta), like(theta), 0.0
	return func() {
		k++
		o.Gradient(g, nu)
		theta, nu, mean, gamma, share := theta[:len(g)], nu[:len(g)], mean[:len(g)], 1/class.L, 1/(k+1)
		for i, u := range g {
			next := nu[i] - gamma*u
			theta[i], nu[i], mean[i] = next, 2*next-theta[i], mean[i]+share*(next-mean[i])
		}
	}
}

func handAXGD(o *problem.Oracle, class lure.Class, y []float64) func() {
	g, v, k := like(y), like(y), 0.0
	return func() {
		k++
		y, v := y[:len(g)], v[:len(g)]
		step, tau, next := (k+1)/2/class.L, 2*(k+1)/(k*(k+3)), 2*(k+2)/((k+1)*(k+4))
		o.Gradient(g, y)
		for i, u := range g {
			y[i] -= tau * step * u
		}
		o.Gradient(g, y)
		for i, u := range g {
			v[i] -= step * u
			y[i] += next * (v[i] - y[i])
		}
	}
}

func handRegularized(o *problem.Oracle, class lure.Class, x []float64) func() {
	const ridge = 1e-6
	g, y, start, tau := like(x), like(x), like(x), math.Sqrt(ridge/class.L)
	return func() {
		o.Gradient(g, y)
		x, y, start, alpha, beta := x[:len(g)], y[:len(g)], start[:len(g)], 1/(class.L+ridge), (1-tau)/(1+tau)
		for i, u := range g {
			next := y[i] - alpha*(u+ridge*(y[i]-start[i]))
			x[i], y[i] = next, next+beta*(next-x[i])
		}
	}
}

// BenchmarkStep times a step on a diagonal quadratic, whose gradient is the cheapest
// there is, so that the engine's own cost shows. The engine and the hand-written loop
// take turns, and each is credited with its fastest turn.
func BenchmarkStep(b *testing.B) {
	class := lure.Class{M: 1e-6, L: 1}
	for _, c := range []struct {
		spec string
		hand handLoop
	}{
		{"gm", handGradient}, {"fgm", handFastGradient}, {"agd+", handAGDPlus}, {"axgd", handAXGD}, {"own", handFastGradient},
		{"avaccsgd:gamma=1", handAveragedAccelerated}, {"regularized:eps=2e-6,distance=1", handRegularized},
	} {
		for _, n := range []int{1000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/n=%d", c.spec, n), func(b *testing.B) {
				p := must(problem.Spanning(class, n))
				method := must(methods.Decode("own", []byte(`{"A": [[1.5, -0.5], [1, 0]], "B": [-1, 0], "C": [1.5, -0.5]}`)))
				if c.spec != "own" {
					method = tuned(c.spec, p, sim.Options{})
				}
				hand, engine := math.Inf(1), math.Inf(1)
				for b.Loop() {
					runner := must(sim.NewRunner(method, p, sim.Options{}, 0))
					engine = min(engine, fastestStep(func() { runner.Step() }, n))
					hand = min(hand, fastestStep(c.hand(must(p.Oracle(nil, 0, 0)), class, p.Start()), n))
				}
				runner := must(sim.NewRunner(method, p, sim.Options{}, 0))
				b.ReportMetric(testing.AllocsPerRun(10, func() { runner.Step() }), "allocs/step")
				b.ReportMetric(engine, "ns/op")
				b.ReportMetric(hand, "hand-ns/op")
				b.ReportMetric(engine/hand, "ratio")
			})
		}
	}
}

// fastestStep returns the nanoseconds of a step in the best of a few batches, which end
// before many numbers are subnormal.
func fastestStep(step func(), n int) float64 {
	batch, best := max(1, 20_000/n), math.Inf(1)
	for range 10 {
		start := time.Now()
		for range batch {
			step()
		}
		best = min(best, float64(time.Since(start))/float64(batch))
	}
	return best
}
