package sim_test

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

// Each recursion here is typed as its paper gives it, on points and not differences,
// and yields the point that the method reports after each step.

const transcribedSteps = 60

type vector = []float64

// mix returns a·x + b·y.
func mix(a float64, x vector, b float64, y vector) vector {
	sum := make(vector, len(x))
	for i := range sum {
		sum[i] = a*x[i] + b*y[i]
	}
	return sum
}

// paper is what a transcription works with.
type paper struct {
	m, L     float64
	x0       vector
	oracle   *problem.Oracle
	set      problem.Set
	entropy  bool
	variance float64
	restarts int // counts those that happened
}

func (p *paper) gradient(x vector) vector {
	g := make(vector, len(x))
	p.oracle.Query(g, x, 1)
	return g
}

func (p *paper) project(x vector) vector {
	x = slices.Clone(x)
	if p.set != nil {
		p.set.Project(x)
	}
	return x
}

// toDual and toPrimal are ∇ψ and ∇ψ* for ψ = L‖x‖²/2 or L·Σx log x.
func (p *paper) toDual(x vector) vector {
	z := mix(p.L, x, 0, x)
	for i := range z {
		if p.entropy {
			z[i] = p.L * (1 + math.Log(max(x[i], 0x1p-1022)))
		}
	}
	return z
}

func (p *paper) toPrimal(z vector) vector {
	x := mix(1/p.L, z, 0, z)
	if !p.entropy {
		return p.project(x)
	}
	total := floats.LogSumExp(x)
	for i := range x {
		x[i] = math.Exp(x[i] - total)
	}
	return x
}

type recursion func(*paper) iter.Seq[vector]

func momentumRecursion(parameters func(m, L float64) (alpha, beta, gamma float64)) recursion {
	return func(p *paper) iter.Seq[vector] {
		return func(yield func(vector) bool) {
			alpha, beta, gamma := parameters(p.m, p.L)
			for x, before := p.x0, p.x0; ; {
				g := p.gradient(mix(1+gamma, x, -gamma, before))
				x, before = p.project(mix(1, mix(1+beta, x, -beta, before), -alpha, g)), x
				if !yield(x) {
					return
				}
			}
		}
	}
}

func weightedRecursion(name string, restarts int, weight func(p *paper, k float64) float64) recursion {
	return func(p *paper) iter.Seq[vector] {
		return func(yield func(vector) bool) {
			y := p.x0
			for phase := 0; ; phase++ {
				z0 := p.toDual(y)
				z, total, energy := z0, 0.0, 0.0
				for k := 1.0; phase == restarts || k == 1 || math.Pow(floats.Distance(z, z0, 2), 2) > energy; k++ {
					a := []float64{weight(p, k), 1, 1 / math.Sqrt(k)}[phase]
					before := total
					total += a
					x := mix(before/total, y, a/total, p.toPrimal(z))
					g := p.gradient(x)
					switch name {
					case "agd":
						z, y = mix(1, z, -a, g), p.project(mix(1, x, -1/p.L, g))
					case "agd+":
						z = mix(1, z, -a, g)
						y = mix(before/total, y, a/total, p.toPrimal(z))
					case "axgd":
						y = mix(before/total, y, a/total, p.toPrimal(mix(1, z, -a, g)))
						z = mix(1, z, -a, p.gradient(y))
					}
					energy += a * a * p.variance
					if !yield(y) {
						return
					}
				}
				p.restarts++
			}
		}
	}
}

func strongRecursion(weight func(p *paper, k, before float64) float64) recursion {
	return func(p *paper) iter.Seq[vector] {
		return func(yield func(vector) bool) {
			y, v, total := p.x0, p.x0, 0.0
			linear := mix(p.L-p.m, p.x0, 0, p.x0) // −∇m_k(0)
			for k := 1.0; ; k++ {
				a := 1.0
				if k > 1 {
					a = weight(p, k, total)
				}
				total += a
				theta := a / total
				x := mix(1/(1+theta), y, theta/(1+theta), v)
				linear = mix(1, linear, a, mix(p.m, x, -1, p.gradient(x)))
				v = p.project(mix(1/(p.m*total+p.L-p.m), linear, 0, v))
				if y = mix(1-theta, y, theta, v); !yield(y) {
					return
				}
			}
		}
	}
}

// primalDualRecursion takes the rival as a function of the last point, or nil.
func primalDualRecursion(ridge float64, rival func(*paper, vector) vector) recursion {
	return func(p *paper) iter.Seq[vector] {
		return func(yield func(vector) bool) {
			mu, L := p.m, p.L
			if ridge > 0 {
				mu, L = ridge, L+ridge
			}
			tau := math.Sqrt(mu / L)
			for k, x, w := 0, p.x0, p.x0; ; k++ {
				y := mix(1/(1+tau), x, tau/(1+tau), w)
				g := mix(1, p.gradient(y), ridge, mix(1, y, -1, p.x0))
				w = mix(1-tau, w, tau, mix(1, y, -1/mu, g))
				if k == 0 {
					w = mix(1, y, -1/mu, g)
				}
				best := mix(1, y, -1/L, g)
				if rival != nil {
					if other := rival(p, x); p.oracle.Value(other) < p.oracle.Value(best) {
						best = other
					}
				}
				if x = best; !yield(x) {
					return
				}
			}
		}
	}
}

func sgdRecursion(gamma, lambda float64, delta func(n float64) float64, averaged bool) recursion {
	return func(p *paper) iter.Seq[vector] {
		return func(yield func(vector) bool) {
			for n, theta, nu, sum := 1.0, p.x0, p.x0, p.x0; ; n++ {
				before := theta
				theta = p.project(mix(1, mix(1, nu, -gamma, p.gradient(nu)), -gamma*lambda, mix(1, nu, -1, p.x0)))
				nu, sum = mix(1+delta(n), theta, -delta(n), before), mix(1, sum, 1, theta)
				reported := theta
				if averaged {
					reported = mix(1/(n+1), sum, 0, sum)
				}
				if !yield(reported) {
					return
				}
			}
		}
	}
}

func optimizedRecursion(p *paper) iter.Seq[vector] {
	return func(yield func(vector) bool) {
		for k, theta, x, y := 1, 1.0, p.x0, p.x0; ; k++ {
			next := (1 + math.Sqrt(4*theta*theta+1)) / 2
			if k == transcribedSteps {
				next = (1 + math.Sqrt(8*theta*theta+1)) / 2
			}
			step := mix(1, y, -1/p.L, p.gradient(y))
			y = mix(1, step, 1/next, mix(theta-1, mix(1, step, -1, x), theta, mix(1, step, -1, y)))
			x, theta = step, next
			if !yield(y) {
				return
			}
		}
	}
}

func informationRecursion(p *paper) iter.Seq[vector] {
	return func(yield func(vector) bool) {
		for q, A, x, z := p.m/p.L, 0.0, p.x0, p.x0; ; {
			next := ((1+q)*A + 2*(1+math.Sqrt((1+A)*(1+q*A)))) / ((1 - q) * (1 - q))
			beta, delta := A/((1-q)*next), ((1-q)*(1-q)*next-(1+q)*A)/(2*(1+q+q*A))
			y := mix(1-beta, z, beta, x)
			g := p.gradient(y)
			A, x, z = next, mix(1, y, -1/p.L, g), mix(1, mix(1-q*delta, z, q*delta, y), -delta/p.L, g)
			if !yield(z) {
				return
			}
		}
	}
}

type transcription struct {
	spec      string
	recursion recursion
	sets      bool // it is defined over a set
	mirrors   bool // and for any mirror map
}

func transcriptions() []transcription {
	fast := func(_ *paper, k float64) float64 { return (k + 1) / 2 }
	scaled := func(variance func(*paper) float64) recursion {
		return weightedRecursion("agd+", 0, func(p *paper, k float64) float64 {
			sum := 0.0
			for i := 1.0; i <= transcribedSteps; i++ {
				sum += fast(p, i) * fast(p, i) * variance(p)
			}
			return p.L / max(p.L, math.Sqrt(sum)) * fast(p, k)
		})
	}
	constant := func(delta float64) func(float64) float64 { return func(float64) float64 { return delta } }
	all := []transcription{
		{"gm", momentumRecursion(func(_, L float64) (_, _, _ float64) { return 1 / L, 0, 0 }), true, false},
		{"momentum:alpha=0.02,beta=0.5,gamma=0.25", momentumRecursion(func(_, _ float64) (_, _, _ float64) { return 0.02, 0.5, 0.25 }), true, false},
		{"fgm", momentumRecursion(func(m, L float64) (_, _, _ float64) {
			q := (math.Sqrt(L) - math.Sqrt(m)) / (math.Sqrt(L) + math.Sqrt(m))
			return 1 / L, q, q
		}), true, false},
		{"agd+:p=-0.5,scale=0.5", weightedRecursion("agd+", 0, func(_ *paper, k float64) float64 { return 0.5 / math.Sqrt(k) }), true, true},
		{"to-agd+:omega=1", scaled(func(p *paper) float64 { return p.variance }), true, true},
		{"to-agd+:variance=1,omega=1", scaled(func(*paper) float64 { return 1 }), true, true},
		{"to-agd+:omega=0.25", scaled(func(p *paper) float64 { return 4 * p.variance }), true, true},
		{"mu-agd+", strongRecursion(func(p *paper, _, before float64) float64 { return before / (math.Sqrt(p.L/p.m) - 1) }), true, false},
		{"mu-agd+:p=0.5", strongRecursion(func(_ *paper, k, _ float64) float64 { return math.Sqrt(k) }), true, false},
		{"primal-dual", primalDualRecursion(0, nil), false, false},
		{"monotone", primalDualRecursion(0, func(p *paper, x vector) vector { return mix(1, x, -1/p.L, p.gradient(x)) }), false, false},
		{"regularized:eps=0.8,distance=2", primalDualRecursion(0.1, nil), false, false},
		{"avsgd:gamma=0.03", sgdRecursion(0.03, 0, constant(0), true), true, false},
		{"accsgd:gamma=0.02", sgdRecursion(0.02, 0, func(n float64) float64 { return max(0, 1-3/n) }, false), true, false},
		{"accsgd:gamma=0.02,c=2", sgdRecursion(0.02, 0, func(n float64) float64 { return max(0, 1-2/n) }, false), true, false},
		{"avaccsgd:gamma=0.02", sgdRecursion(0.02, 0, constant(1), true), true, false},
		{"avaccsgd:gamma=0.02,delta=0.98,regularized=1", sgdRecursion(0.02, 50.0/((transcribedSteps+1)*(transcribedSteps+1)), constant(0.98), true), true, false},
		{"ogm", optimizedRecursion, false, false},
		{"item", informationRecursion, false, false},
	}
	for _, name := range []string{"agd", "agd+", "axgd"} {
		for restarts := range 3 {
			all = append(all, transcription{fmt.Sprintf("%s:restart=%d", name, restarts), weightedRecursion(name, restarts, fast), true, true})
		}
	}
	return all
}

// follow requires the method to report the points of the recursion, and returns the
// number of restarts.
func follow(t *testing.T, method methods.Method, want recursion, p *problem.Problem, options sim.Options) int {
	t.Helper()
	reference := &paper{
		m: p.Class().M, L: p.Class().L, x0: p.Start(), oracle: must(p.Oracle(options.Noise, options.Seed, 3)),
		set: p.Set(), entropy: options.Mirror != nil, variance: must(p.Guarantee(options.Noise)).Variance,
	}
	runner := must(sim.NewRunner(method, p, options, 3))
	for point := range want(reference) {
		if !runner.Step() {
			t.Fatalf("%s on %v stopped: %v", method.Name(), p, runner.Err())
		}
		if apart := floats.Distance(runner.Point(), point, 2); !(apart <= 1e-10) {
			t.Fatalf("%s on %v with %v, mirror %v: step %d is %g from the paper's", method.Name(), p, options.Noise, options.Mirror, runner.Steps(), apart)
		}
		if runner.Steps() == transcribedSteps {
			break
		}
	}
	return reference.restarts
}

func TestMethodsFollowTheirPapers(t *testing.T) {
	kinked := must(problem.Kinked(lure.Class{M: 0.5, L: 20}, 6, 1))
	simplex := over(t, must(kinked.WithStart([]float64{0.3, 0.1, 0.2, 0.1, 0.2, 0.1})), problem.Simplex{})
	box := over(t, kinked, problem.Box{Lo: 0.1, Hi: 0.4})
	wide := must(problem.Spanning(kinked.Class(), 70)) // wide enough for the fused kernels
	mostRestarts := 0
	for _, c := range transcriptions() {
		for _, noise := range []problem.Noise{nil, problem.Gaussian{Sigma: 0.05}, problem.Gaussian{Sigma: 3}} {
			check := func(p *problem.Problem, mirror problem.Mirror) {
				options := sim.Options{Steps: transcribedSteps, Seed: 5, Noise: noise, Mirror: mirror}
				mostRestarts = max(mostRestarts, follow(t, tuned(c.spec, p, options), c.recursion, p, options))
			}
			check(kinked, nil)
			check(wide, nil)
			if c.sets {
				check(simplex, nil)
				check(box, nil)
			}
			if c.mirrors {
				check(simplex, problem.Entropy{})
			}
		}
	}
	if mostRestarts != 2 {
		t.Errorf("the most restarts in a run were %d: the cases must reach both", mostRestarts)
	}
}

func TestMixedInSequence(t *testing.T) {
	p := must(problem.Kinked(lure.Class{M: 0.5, L: 20}, 6, 2))
	method := must(methods.MixedIn(p.Class(), func(dst, previous []float64, _ int, _ func(dst, x []float64)) {
		floats.ScaleTo(dst, 0.8, previous)
	}))
	follow(t, method, primalDualRecursion(0, func(_ *paper, x vector) vector { return mix(0.8, x, 0, x) }), p, sim.Options{})
}

func TestUsersSystems(t *testing.T) {
	p := must(problem.Spanning(lure.Class{M: 0.5, L: 20}, 100))
	heavyBall := momentumRecursion(func(_, _ float64) (_, _, _ float64) { return 0.03, 0.5, 0 })
	constant := must(methods.Decode("mine", []byte(`{"A": [[1.5, -0.5], [1, 0]], "B": [-0.03, 0], "C": [1, 0]}`)))
	stage := lure.Stage{A: []float64{1.5, -0.5, 1, 0}, B: []float64{-0.03, 0}, C: []float64{1, 0}}
	listed := methods.CustomSchedule("listed", must(lure.NewListedSchedule(nil, slices.Repeat([]lure.Stage{stage}, transcribedSteps))))
	follow(t, constant, heavyBall, p, sim.Options{})
	follow(t, listed, heavyBall, over(t, must(problem.Cycle(10)), problem.L1Ball{Radius: 0.5}), sim.Options{})
}
