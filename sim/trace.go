package sim

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
)

// A run is stopped as divergent when its distance is blowUp times the scale of its
// start, or reaches overflow. One that ends before that has diverged if it grew at a
// steady rate, by the factor clearGrowth or more, to beyond that scale.
const (
	blowUp      = 1e12
	clearGrowth = 10
	overflow    = 1e140
)

// stationaryChange is the change in the logarithm of the distance below which a run is stationary.
const stationaryChange = 0.05

// workPerCheck is how many coordinates are stepped between two looks at the context.
const workPerCheck = 1 << 12

// Trace is the record of one run.
type Trace struct {
	// Gap is f − f* at each of the result's Steps, and +Inf once the run has blown up.
	Gap []float64
	// DualityGap is [Runner.DualityGap] at the same steps, or nil if the run has none.
	DualityGap []float64
	// Steps is the number of steps taken, which is fewer than asked for if the run blew
	// up or met the tolerance.
	Steps int
	// Diverged says that the distance from x* grew 10¹²-fold, at which the run was
	// stopped, or tenfold at a steady rate and to beyond where it began.
	Diverged bool
	// Rate is the factor by which the distance from x* shrank, or grew, in a step late
	// in the run and above the rounding error. It is an estimate, and NaN unless the
	// run shows a steady one. Noise that does not fade with the gradient allows none.
	Rate float64
	// Restarts lists the steps after which the method restarted.
	Restarts []int
}

// sampledSteps returns 0 and at most the given number of steps up to the last, half
// of them evenly spaced and half in equal ratios.
func sampledSteps(last, samples int) []int {
	steps, even := make([]int, 1, samples+1), samples
	if samples < last {
		even = (samples + 1) / 2
	}
	for i := 1; i <= even; i++ {
		steps = append(steps, int(int64(i)*int64(last)/int64(even)))
	}
	for i := range samples - even {
		steps = append(steps, int(math.Round(math.Pow(float64(last), float64(i)/float64(samples-even)))))
	}
	slices.Sort(steps)
	return slices.Compact(steps)
}

// monitor follows the distance of a run from x*, or from x₀ if x* is not known.
type monitor struct {
	runner   *Runner
	target   []float64
	known    bool
	unique   bool // f is strongly convex
	whole    bool // measure the whole state, not the reported point
	size     float64
	scale    float64
	envelope envelope
}

func newMonitor(r *Runner, method methods.Method, p *problem.Problem, options Options) *monitor {
	optimum, _ := p.Optimum()
	m := &monitor{runner: r, target: optimum.Point, known: optimum.Point != nil, unique: p.Class().M > 0}
	m.whole = options.centred != nil || options.State != nil && options.inStages(method) // with several terms ξ* depends on their answers at x*
	if !m.known {
		m.target = p.Start()
	}
	m.size = floats.Norm(m.target, 2)
	m.scale = m.size
	m.blownUp()
	return m
}

func (m *monitor) distance() float64 {
	r := m.runner
	if !m.whole {
		return math.Sqrt(squaredDistance(r.Point(), m.target))
	}
	total := 0.0
	for i, rest := range r.phase.rest {
		for j, x := range r.State(i) {
			offset := x - rest*m.target[j]
			total += offset * offset
		}
	}
	return math.Sqrt(total)
}

// blownUp records the current step, and reports whether the run must stop. The scale
// includes the first move, since a run may start at x*.
func (m *monitor) blownUp() bool {
	distance, step := m.distance(), m.runner.steps
	if !(distance <= overflow) {
		return true
	}
	if step <= 1 || m.scale == 0 {
		m.scale = max(m.scale, distance)
	}
	m.envelope.add(step, distance)
	return distance > blowUp*m.scale
}

// conclude fills in the rate and the verdict of a run that was not stopped.
func (m *monitor) conclude(t *Trace, noiseVanishes bool) {
	if !m.known || !noiseVanishes || len(m.envelope.peaks) == 0 {
		return
	}
	t.Rate = m.envelope.rate(m.size)
	if !m.unique && math.Abs(math.Log(t.Rate))*float64(t.Steps) <= stationaryChange {
		t.Rate = math.NaN() // the run may be converging to another minimiser
	}
	grown := slices.ContainsFunc(m.envelope.since(t.Steps*3/4), func(p peak) bool { return p.distance > m.scale })
	t.Diverged = grown && math.Log(t.Rate)*float64(t.Steps) >= math.Log(clearGrowth)
}

// trace makes one run, records it at the given steps, and reports the steps it takes.
func trace(ctx context.Context, method methods.Method, p *problem.Problem, options Options, run int, steps []int, advance func(int)) (Trace, error) {
	r, err := NewRunner(method, p, options, run)
	if err != nil {
		return Trace{}, err
	}
	t := Trace{Gap: make([]float64, 0, len(steps)), Rate: math.NaN()}
	record := func() {
		t.Gap = append(t.Gap, r.Gap())
		if r.model != nil {
			t.DualityGap = append(t.DualityGap, r.DualityGap())
		}
	}
	record()
	m, stride, reported := newMonitor(r, method, p, options), max(1, workPerCheck/p.Dim()), 0
	for met := false; r.steps < options.Steps && !met && !t.Diverged; {
		if r.steps-reported == stride {
			if err := ctx.Err(); err != nil {
				return Trace{}, err
			}
			advance(stride)
			reported = r.steps
		}
		if !r.Step() {
			return Trace{}, r.Err() // the method was checked to be long enough
		}
		met = options.Tolerance > 0 && r.DualityGap() <= options.Tolerance
		sampled := met || r.steps == steps[len(t.Gap)]
		t.Diverged = (sampled || m.envelope.samples(r.steps)) && m.blownUp()
		if sampled && !t.Diverged {
			record()
		}
	}
	if err := cmp.Or(r.Err(), r.oracle.Err()); err != nil { // of the last output and the last value
		return Trace{}, err
	}
	advance(options.Steps - reported)
	t.Steps, t.Restarts = r.steps, r.Restarts()
	if t.Diverged {
		t.completeDiverged(len(steps), m)
		return t, scalarError(method, r.steps)
	}
	noise, _ := p.Guarantee(options.Noise)
	m.conclude(&t, !math.IsInf(noise.Delta, 1))
	return t, nil
}

// completeDiverged completes the trace of a run that blew up.
func (t *Trace) completeDiverged(samples int, m *monitor) {
	rest := slices.Repeat([]float64{math.Inf(1)}, samples-len(t.Gap))
	t.Gap = append(t.Gap, rest...)
	if t.DualityGap != nil {
		t.DualityGap = append(t.DualityGap, rest...)
	}
	if len(m.envelope.peaks) > 0 && m.envelope.growth() > 1 {
		t.Rate = m.envelope.growth()
	}
}

// scalarError returns the error, such as a division by zero, that a method's equations
// meet in their first steps. A schedule cannot report one, and blows up in its place.
func scalarError(method methods.Method, steps int) (err error) {
	if method.Typed() {
		_, next := method.Iteration().Rounded()
		for ; steps > 0 && err == nil; steps-- {
			_, _, err = next()
		}
	}
	return err
}
