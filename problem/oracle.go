package problem

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// Oracle evaluates a problem for one run. It must not be used from two goroutines
// at once.
type Oracle struct {
	problem   *Problem
	f         evaluator
	centred   centred // nil if the gap is a difference of values
	noise     Noise   // nil for none
	guarantee Guarantee
	rng       *rand.Rand
	lookahead Lookahead
	work      []float64
}

// Lookahead tells an adversary what the method would do with the answer u to its
// current query. It writes the method's next point, before any projection, to dst,
// and returns the gain: the number by which a change in u is multiplied on its
// way to that point (CB, for a constant system).
type Lookahead func(dst, u []float64) (gain float64)

// Oracle returns an oracle with the given noise, or with none if that is nil. Its
// random numbers depend on the seed and the number of the run, and on nothing else.
func (p *Problem) Oracle(noise Noise, seed uint64, run int) (*Oracle, error) {
	guarantee, err := p.Guarantee(noise)
	if err != nil {
		return nil, err
	}
	o := &Oracle{problem: p, f: p.objective.evaluator(), guarantee: guarantee, rng: newGenerator(seed, uint64(run))}
	if p.minimizer() != nil {
		o.centred, _ = o.f.(centred)
	}
	if !guarantee.Exact() {
		o.noise, o.work = noise, make([]float64, p.Dim())
	}
	return o, nil
}

// SetLookahead shows the method to noise whose direction is [Worst]. Without it,
// the adversary expects a gradient step of length 1/L.
func (o *Oracle) SetLookahead(lookahead Lookahead) { o.lookahead = lookahead }

// Err returns an error once the Status of a user's objective reports one, or asks to stop.
// The values since the last call are then not to be trusted.
func (o *Oracle) Err() error { return stopError(o.problem.objective) }

// Value returns f(x), with the penalty if there is one.
func (o *Oracle) Value(x []float64) float64 {
	o.checkLength(x)
	return o.f.value(x) + o.problem.penaltyAt(x)
}

// Gap returns f(x) − f*, or f(x) itself if the optimum is unknown. For the built-in
// problems it is not a difference of two values, so it keeps its relative accuracy
// as x nears x*. With a penalty, or on the boundary of a set, it is accurate to about 10⁻¹⁶‖∇f‖‖x‖, and
// can be negative by that much, or by the Error of the optimum.
func (o *Oracle) Gap(x []float64) float64 {
	o.checkLength(x)
	switch {
	case o.centred != nil:
		return o.centred.rise(x) + (o.problem.penaltyAt(x) - o.problem.penaltyAt(o.problem.minimizer()))
	case o.problem.optimum != nil:
		return o.Value(x) - o.problem.optimum.Value
	}
	return o.Value(x)
}

// Gradient sets dst = ∇f(x), without noise.
func (o *Oracle) Gradient(dst, x []float64) {
	o.checkLength(dst)
	o.checkLength(x)
	o.f.gradient(dst, x)
}

// Query sets dst = ∇f(x) + η_k, the gradient that a method sees at step k = 1, 2, …
// Each call draws fresh noise; k matters only to noise that decays.
func (o *Oracle) Query(dst, x []float64, k int) {
	if o.noise == nil {
		o.Gradient(dst, x)
		return
	}
	o.checkLength(dst)
	o.checkLength(x)
	o.noise.query(o, dst, x, k)
}

func (o *Oracle) checkLength(x []float64) {
	if len(x) != o.problem.Dim() {
		panic(fmt.Sprintf("problem: a vector has %d entries, but the dimension is %d", len(x), o.problem.Dim()))
	}
}

// Direction says where an error of bounded size points.
type Direction int

const (
	// Worst pushes the method's next point straight away from x*. Of all errors of
	// one length, it is the one that leaves that point farthest from x*. It looks
	// one step ahead (see [Lookahead]), so other sequences can do more harm in the
	// long run.
	Worst Direction = iota
	// Along is the direction of ∇f.
	Along
	// Against is the direction of −∇f.
	Against
	// Random is uniform on the sphere, and drawn afresh for each query.
	Random
)

var directionNames = [...]string{"worst", "along", "against", "random"}

// String returns "worst", "along", "against" or "random".
func (d Direction) String() string {
	if d < 0 || int(d) >= len(directionNames) {
		return fmt.Sprintf("Direction(%d)", int(d))
	}
	return directionNames[d]
}

func (d Direction) check(p *Problem) error {
	switch {
	case d < 0 || int(d) >= len(directionNames):
		return fmt.Errorf("direction %d is unknown: it must be worst, along, against or random", int(d))
	case d == Worst && p.minimizer() == nil:
		return errors.New("the worst direction needs a minimiser, and this problem has none that is known: use along, against or random")
	}
	return nil
}

// aim returns a unit vector in the given direction, for the gradient g at x. It
// is valid until the next call.
func (o *Oracle) aim(direction Direction, g, x []float64) []float64 {
	d := o.work
	switch direction {
	case Along:
		copy(d, g)
	case Against:
		floats.ScaleTo(d, -1, g)
	case Random:
		fillNormal(d, o.rng)
	case Worst:
		gain := -1 / o.problem.class.L
		if o.lookahead != nil {
			gain = o.lookahead(d, g)
		} else {
			floats.AddScaledTo(d, x, gain, g)
		}
		floats.Sub(d, o.problem.minimizer())
		if gain < 0 {
			floats.Scale(-1, d)
		}
	}
	for !normalize(d) { // no direction stands out, so any will do
		fillNormal(d, o.rng)
	}
	return d
}
