package analysis

import (
	"math"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/methods"
)

// slowingFamily gives methods that grow slower and less sensitive with s. For a published
// family, s is the slowness of the rate with exact gradients.
type slowingFamily func(s float64) (methods.Method, error)

// greatestSlowness is well past what the tightest cap needs.
const greatestSlowness = 30

// rateAt inverts slowness.
func rateAt(slowness float64) float64 { return -math.Expm1(-slowness) }

// sensitivity proves nothing after an error.
func (d *designer) sensitivity(method methods.Method, options SensitivityOptions) SensitivityBracket {
	if q, err := d.question(method); !d.failed(err) {
		if c, err := q.sensitivity(d.ctx, options); !d.failed(err) {
			return c.claim.SensitivityBracket
		}
	}
	return SensitivityBracket{Upper: math.Inf(1)}
}

// ifWithinCap returns the candidate with its sensitivity, or nil if that is not proved to meet the cap.
func (d *designer) ifWithinCap(c *Candidate) *Candidate {
	if c == nil {
		return nil
	}
	if b := d.sensitivity(c.Method, SensitivityOptions{}); b.Upper <= d.limit {
		return &Candidate{Method: c.Method, Rate: c.Rate, Sensitivity: &b}
	}
	return nil
}

func (d *designer) cappedGradient(fastest *Candidate) *Candidate {
	return d.slowDown(fastest, greatestSlowness, func(s float64) (methods.Method, error) {
		return d.builtIn("gm", "alpha", math.Exp(-s)/d.class.M)
	})
}

func (d *designer) cappedRobust(fastest *Candidate) *Candidate {
	return d.slowDown(fastest, math.Log(d.class.Kappa()), func(s float64) (methods.Method, error) {
		return d.builtIn("rmm", "rho", rateAt(s))
	})
}

func (d *designer) cappedAccelerated() *Candidate {
	members := func(s float64) (methods.Method, error) { return d.builtIn("ram", "rho", rateAt(s)) }
	fastest := math.Log(d.class.Kappa()) / 2
	if d.options.Delta > 0 {
		const reach = 10 // past the slowness of the gradient method
		least := float64(unproved)
		estimate.Descend(func(s float64) float64 {
			method, err := members(s)
			d.failed(err)
			p, _ := method.Parameters()
			cost := d.cost(p, d.searchProver(), 1e-6)
			if cost < least {
				fastest, least = s, cost
			}
			return min(cost, unproved)
		}, fastest, min(2*fastest+reach, greatestSlowness), 1e-6)
	}
	return d.slowDown(d.assess(members(fastest)), greatestSlowness, members)
}

// slowDown is firstMember for a published family, from the given member on.
func (d *designer) slowDown(first *Candidate, end float64, members slowingFamily) *Candidate {
	if within := d.ifWithinCap(first); within != nil || d.err != nil {
		return within
	}
	rho, _ := first.Method.PublishedRate()
	return d.firstMember(members, min(slowness(rho), end), end)
}

// firstMember returns the first member between two values of s that meets the cap, or nil.
func (d *designer) firstMember(members slowingFamily, low, end float64) *Candidate {
	edge, ok := firstWithin(func(s float64) float64 {
		method, err := members(s)
		d.failed(err)
		return math.Log(d.sensitivity(method, SensitivityOptions{}).Upper / d.limit)
	}, low, end)
	if !ok {
		return nil
	}
	return d.ifWithinCap(d.assess(members(edge)))
}

// firstWithin returns a point just past the root of a falling function, or low if
// that is past it already; ok is false if there is none up to end. It steps out, and then closes in by
// false position, in the Illinois variant. +Inf counts as positive.
func firstWithin(excess func(float64) float64, low, end float64) (x float64, ok bool) {
	const maxSteps, closed = 40, 1e-8
	atLow := excess(low)
	high, atHigh := low, atLow
	for atHigh > 0 {
		if high >= end {
			return 0, false
		}
		// A sensitivity falls about as √(1 − ρ).
		low, atLow, high = high, atHigh, min(high+min(2*atHigh, 5)+0.5, end)
		atHigh = excess(high)
	}
	lastPositive := true
	for step := 0; step < maxSteps && high-low > closed && atHigh < -closed; step++ {
		x := high - (high-low)*atHigh/(atHigh-atLow)
		if !(x > low && x < high) {
			x = (low + high) / 2
		}
		at := excess(x)
		switch repeated := lastPositive == (at > 0); {
		case at > 0 && repeated:
			low, atLow, atHigh = x, at, atHigh/2
		case at > 0:
			low, atLow = x, at
		case repeated:
			high, atHigh, atLow = x, at, atLow/2
		default:
			high, atHigh = x, at
		}
		lastPositive = at > 0
	}
	return high, true
}

// slowedFamily returns the methods that move as the candidate does, but e^s times
// as slowly. They have about its shape, and so bear about as much relative noise.
// The damping at L slows by the given power of that factor.
func (d *designer) slowedFamily(c *Candidate, power float64) slowingFamily {
	x := d.coordinates(c)
	return func(s float64) (methods.Method, error) {
		return methods.Momentum(d.parameters([]float64{x[0] - s, x[1] - s/momentumUnit, x[2] - power*s/d.dampingUnit()}))
	}
}

// cappedBest returns the fastest method found that meets the cap, given the
// fastest without it and the fastest published one that meets it.
func (d *designer) cappedBest(fastest, published *Candidate) *Candidate {
	if within := d.ifWithinCap(fastest); within != nil || d.err != nil || !fastest.converges() {
		return fastestOf(within, published)
	}
	// A short gradient step is a poor start: around it, momentum makes no difference.
	from := func(power float64) *Candidate {
		return d.improveWithinCap(d.firstMember(d.slowedFamily(fastest, power), 0, greatestSlowness))
	}
	found := from(1)
	if d.options.Delta > 0 { // relative noise opens a second valley, with more damping
		found = fastestOf(found, from(0.5))
	}
	if fastestOf(found, published) == found {
		return found
	}
	return d.improveWithinCap(published)
}

// capPrice is the cost of each unit of excess. It is twice what crossing the cap gains, so
// that a search can slide along the cap.
const capPrice = 4

// excess returns the logarithm of a method's sensitivity over the cap.
func (d *designer) excess(method methods.Method) float64 {
	const lift = 2 // the default lift proves little more, at many times the cost
	return math.Log(d.sensitivity(method, SensitivityOptions{Lift: lift}).Upper / d.limit)
}

// improveWithinCap is improve under the cap.
func (d *designer) improveWithinCap(start *Candidate) *Candidate {
	if d.err != nil || !start.converges() {
		return start
	}
	accuracy := start.searchAccuracy()
	best, least := start.Method, math.Inf(1)
	minimize(func(x []float64) float64 {
		p := d.parameters(x)
		cost := d.cost(p, d.searchProver(), accuracy)
		method, err := methods.Momentum(p)
		if err != nil || cost >= unproved {
			return cost
		}
		excess := d.excess(method)
		if excess <= 0 && cost < least {
			best, least = method, cost
		}
		return min(cost+capPrice*max(excess, 0), unproved)
	}, d.coordinates(start), accuracy)
	found := d.assess(best, nil)
	if found == nil {
		return nil
	}
	const room = 0.1 // in which to take up what is left below the cap
	return fastestOf(start, d.ifWithinCap(found), d.firstMember(d.slowedFamily(found, 1), -room, room))
}
