package sim

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
)

// Setup returns what a method of the catalogue should be tuned for, to run on p with
// these options. Its class is that of p, except that an inexact oracle raises L.
func Setup(p *problem.Problem, options Options) (methods.Setup, error) {
	noise, err := p.Guarantee(options.Noise)
	if err != nil {
		return methods.Setup{}, err
	}
	setup := methods.Setup{Class: p.Class(), Steps: cmp.Or(options.Steps, defaultSteps), Variance: noise.Variance, Decay: noise.Decay}
	setup.Class.L = noise.L
	if optimum, _ := p.Optimum(); optimum.Point != nil {
		setup.Distance = floats.Distance(p.Start(), optimum.Point, 2)
	}
	if p.Set() != nil {
		setup.Diameter = p.Set().Diameter(p.Dim())
		setup.Distance = cmp.Or(setup.Distance, setup.Diameter)
	}
	setup.Trace = p.Trace()
	return setup, nil
}

// Bound is a published bound on the gap along a run. It is for exact arithmetic, so
// it can fall below a gap that rounding holds up.
type Bound struct {
	Source string
	// OnMean says that it bounds the expected gap, which a single run may exceed.
	OnMean bool
	// Gap is the bound at each of the result's Steps, and +Inf where it says nothing.
	Gap []float64
}

// conditions returns the facts about the runs, if the bounds can speak of them at all.
func (o Options) conditions(p *problem.Problem) (methods.Conditions, bool) {
	optimum, _ := p.Optimum()
	oracle, err := p.Oracle(nil, 0, 0)
	if err != nil || !minimizesF(p) || optimum.Point == nil || o.State != nil || o.Perturb != nil {
		return methods.Conditions{}, false
	}
	start, gradient := p.Start(), make([]float64, p.Dim())
	oracle.Gradient(gradient, start)
	c := methods.Conditions{Class: p.Class(), Distance: floats.Distance(start, optimum.Point, 2), Gradient: floats.Norm(gradient, 2)}
	if p.Set() != nil {
		c.Constrained, c.Reach = true, p.Set().Farthest(optimum.Point)
	}
	if o.Mirror != nil {
		c.Divergence = o.Mirror.Divergence(optimum.Point, start)
	}
	spectrum, quadratic := p.Spectrum()
	if quadratic {
		c.Spectrum = func() (eigenvalues, offset []float64) {
			return spectrum.Values(), spectrum.Coordinates(floats.SubTo(gradient, start, optimum.Point))
		}
	}
	if g, _ := p.Guarantee(o.Noise); !g.Exact() {
		c.Noise = &methods.Guarantee{ZeroMean: g.ZeroMean, Variance: g.Variance, Decay: g.Decay, Bounded: g.Bounded, Inexact: g.Inexact, L: g.L}
		if g.Additive && quadratic {
			c.Noise.Tau = g.Tau
			if g.Sigma > 0 { // σ²I lies below (σ²/m)Σ
				c.Noise.Tau = math.Sqrt(g.Tau*g.Tau + g.Sigma*g.Sigma/p.Class().M)
			}
		}
	}
	return c, true
}

// gapBounds returns the method's bounds that say something at one of the steps. Without
// a constraint, a bound d on the distance gives the bound Ld²/2 on the gap.
func gapBounds(method methods.Method, c methods.Conditions, steps []int) []Bound {
	var bounds []Bound
	for _, published := range method.Bounds(c) {
		if published.Measure == lure.Distance && c.Constrained {
			continue
		}
		values := published.At(steps...)
		if published.Measure == lure.Distance {
			for i, d := range values {
				values[i] = c.Class.L * d * d / 2
				if d > 0 {
					values[i] = max(values[i], underflow*underflow)
				}
			}
		}
		if !math.IsInf(floats.Min(values), 1) {
			bounds = append(bounds, Bound{Source: published.Source, OnMean: published.OnMean, Gap: values})
		}
	}
	last := len(steps) - 1
	slices.SortStableFunc(bounds, func(a, b Bound) int { return cmp.Compare(a.Gap[last], b.Gap[last]) })
	return bounds
}
