package analysis

import (
	"math"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// The search does not move α, β and γ, whose useful ranges shrink and grow with κ.
// On a quadratic of curvature λ the method is an oscillator with the stiffness αλ
// and the damping b(λ) = 1 − β + αγλ, which is 1 less the product of its poles.
// The coordinates are the logarithms of
//
//	αm/b(m), about the speed of the slowest mode;  1 − β;  b(L),
//
// and they cover every method with α > 0 and β < 1 that is stable at L.
//
// The rate is the largest of several smooth functions, so it has kinks. The
// sharpest is the crease b(L) = 1, on which lie GM, FGM, every RMM and, unless
// both κ and δ are large, the best method known. A simplex stalls at a crease that
// it straddles, so the search first runs along it, and only then in all three
// coordinates.

// momentumUnit is the unit of log(1 − β), on which the rate depends only weakly.
const momentumUnit = 3

// dampingUnit is the unit of log b(L). The noise leaves it about this much room.
func (d *designer) dampingUnit() float64 { return 1 - d.options.Delta }

func (d *designer) coordinates(c *Candidate) []float64 {
	p, _ := c.Method.Parameters()
	damping := func(curvature float64) float64 { return 1 - p.Beta + p.Alpha*curvature*p.Gamma }
	return []float64{
		math.Log(p.Alpha * d.class.M / damping(d.class.M)),
		math.Log1p(-p.Beta) / momentumUnit,
		math.Log(damping(d.class.L)) / d.dampingUnit(),
	}
}

// parameters inverts coordinates. Without the third one, the method is on the crease.
func (d *designer) parameters(x []float64) methods.Parameters {
	beta, dampingAtL := -math.Expm1(x[1]*momentumUnit), 1.0
	if len(x) > 2 {
		dampingAtL = math.Exp(x[2] * d.dampingUnit())
	}
	added := dampingAtL - (1 - beta) // αγL
	stiffness := math.Exp(x[0]) * (1 - beta + added/d.class.Kappa())
	return methods.Parameters{Alpha: stiffness / d.class.M, Beta: beta, Gamma: added / (stiffness * d.class.Kappa())}
}

// unproved is above the slowness of every rate below 1.
const unproved = 1000

func (d *designer) cost(p methods.Parameters, r prover, accuracy float64) float64 {
	system, err := lure.Momentum(p.Alpha, p.Beta, p.Gamma)
	if err != nil {
		return math.MaxFloat64
	}
	model, _ := system.Model(d.class) // the class has been checked
	cost, _ := d.costOf(question{model, d.options.Delta}, []prover{r}, accuracy, math.Inf(1))
	return cost
}

// costOf returns the slowness of the best rate that the LMIs prove. Where there is none, it still
// falls towards the methods that are stable on linear instances. Where their slowness is already
// above the ceiling, it returns that and tries no proof.
func (d *designer) costOf(q question, provers []prover, accuracy, ceiling float64) (cost float64, proved bool) {
	b, err := q.start(d.ctx)
	// An error of its own is a method beyond the range of a float64, to which the search has strayed.
	if d.failed(d.ctx.Err()) || err != nil {
		return math.MaxFloat64, false
	}
	if b.Lower < 1 && slowness(b.Lower) > ceiling {
		return slowness(b.Lower), false
	}
	for _, p := range provers {
		d.failed(b.lowerUpper(d.ctx, p, Options{Tolerance: accuracy / 10}))
	}
	if b.proof == nil {
		return unproved + b.Lower, false
	}
	return slowness(b.Upper), true
}

// improve returns the faster of a candidate and what a search from it finds.
func (d *designer) improve(start *Candidate) *Candidate {
	if d.err != nil || !start.converges() {
		return start
	}
	accuracy := start.searchAccuracy()
	descend := func(r prover, x []float64) []float64 {
		return minimize(func(x []float64) float64 { return d.cost(d.parameters(x), r, accuracy) }, x, accuracy)
	}
	onCrease := descend(d.options.provers(1, true)[0], d.coordinates(start)[:2])
	return fastestOf(start, d.assess(methods.Momentum(d.parameters(descend(d.searchProver(), append(onCrease, 0))))))
}

// searchProver returns the LMI for a search in all three coordinates. Under noise
// the first lift moves the best method, and later ones only cost time.
func (d *designer) searchProver() prover {
	if provers := d.options.provers(1, true); len(provers) > 1 && d.options.Delta > 0 {
		return provers[1]
	}
	return d.options.provers(1, true)[0]
}

func (c *Candidate) converges() bool { return c != nil && c.Rate.Verdict == Converges }

// searchAccuracy returns the share of 1 − ρ that is worth gaining near the candidate.
func (c *Candidate) searchAccuracy() float64 {
	const resolved = 1e-10 // the solver does not tell much nearer rates apart
	return min(max(resolved/(1-c.Rate.Upper), 1e-6), 1e-2)
}
