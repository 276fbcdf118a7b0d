package witness

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/estimate"
)

// climb scans each axis from end to end, follows the slope from there to a local maximum,
// and repeats while that gains. Its effort is bounded by a count.
func (s *linearSearch) climb(ctx context.Context, at instance) instance {
	const rounds = 6 // it ends earlier as soon as a round gains nothing
	for range rounds {
		from := at
		for i := 0; i < len(s.axes) && !s.spent(ctx); i++ {
			at = s.scan(at, i)
		}
		if len(s.axes) == 1 {
			break
		}
		if at = s.leaveSaddle(ctx, at); !at.gainsOn(from) {
			break
		}
		at = s.ascend(ctx, at)
	}
	return at
}

func (s *linearSearch) spent(ctx context.Context) bool {
	const maxWork = 1e9 // in multiplications. A count, unlike a time, gives the same witness on every machine
	return s.work > maxWork || ctx.Err() != nil
}

// beats reports whether in is slower than the other by more than rounding.
func (in instance) beats(other instance) bool {
	const rounding = 1e-14 // of an eigenvalue, as a share of it
	return in.excess-other.excess > rounding*estimate.Taxicab(in.offset)
}

// gainsOn reports whether in is slower than the other by enough to show in a bracket.
func (in instance) gainsOn(other instance) bool {
	const visible = 1e-9 // as a share of |1 − ρ|: well below the default width of a bracket
	return in.excess-other.excess > visible*math.Abs(in.excess)
}

// along returns the excess on the line through an instance, which bends at the ends of the
// axes. The function moves best to each slower instance that it meets.
func (s *linearSearch) along(best *instance, direction []float64) func(t float64) float64 {
	origin, x := best.x, make([]float64, len(direction))
	return func(t float64) float64 {
		for i, step := range direction {
			x[i] = min(max(origin[i]+t*step, 0), 1)
		}
		next := s.evaluate(x)
		if next.beats(*best) {
			*best, best.x = next, slices.Clone(x)
		}
		return next.excess
	}
}

func (s *linearSearch) unit(index int) []float64 {
	direction := make([]float64, len(s.axes))
	direction[index] = 1
	return direction
}

// scan returns the slowest instance along one axis through the given one.
func (s *linearSearch) scan(best instance, index int) instance {
	here, height, grid := best.x[index], s.along(&best, s.unit(index)), []float64{0, 1}
	if samples := s.axes[index].samples; samples > 0 {
		const endProbe = 1e-3 // a sample this near each end shows whether the radius rises from it
		grid = append(floats.Span(make([]float64, samples+1), 0, 1), endProbe, 1-endProbe, here)
		slices.Sort(grid)
	}
	var p estimate.Peak
	var peaks []estimate.Peak
	for i, at := range slices.Compact(grid) {
		t := at - here
		if at == 1 {
			t = 1 // so that rounding does not stop short of the end
		}
		p = p.Advance(estimate.Sample{At: at - here, Value: height(t)})
		if i >= 2 && p.IsPeak() {
			peaks = append(peaks, p)
		}
	}
	for _, p := range peaks {
		p.Narrow(height, func(p estimate.Peak) bool { return !best.mayBeBeaten(p) })
	}
	return best
}

// mayBeBeaten reports whether narrowing a peak could lead to a slower instance.
func (in instance) mayBeBeaten(p estimate.Peak) bool {
	const caution = 4                 // a peak need not be concave
	const share, least = 1e-10, 1e-15 // a gain below this share of |1 − ρ|, or below the rounding of ρ, is not worth the steps
	return p.Top.Value+caution*p.Headroom() > in.excess+share*math.Abs(in.excess)+least
}

// leaveSaddle tries a step along two axes at once. Where all numbers are real, symmetry makes
// the slope 0, and it may take two imaginary parts together to gain.
func (s *linearSearch) leaveSaddle(ctx context.Context, best instance) instance {
	const step = 0.02 // of an axis: long enough for a gain of second order to show
	for i, a := range s.axes {
		for j, b := range s.axes[:i] {
			for _, sign := range []float64{1, -1} {
				if a.samples > 0 && b.samples > 0 && !s.spent(ctx) {
					direction := s.unit(i)
					direction[j] = sign
					height := s.along(&best, direction)
					height(step)
					height(-step)
				}
			}
		}
	}
	return best
}

// ascend is Powell's method: it climbs along each of some directions, at first the axes, and then
// along the way that it has come, which takes the place of the direction that gained most.
func (s *linearSearch) ascend(ctx context.Context, at instance) instance {
	const rounds = 40      // a few for each axis, in case the peak is a narrow ridge
	const firstStep = 0.01 // of an axis: less than an interval of a scan
	var directions [][]float64
	for i, a := range s.axes {
		if a.samples > 0 {
			directions = append(directions, floats.ScaleTo(s.unit(i), firstStep, s.unit(i)))
		}
	}
	for range rounds {
		from, most, mostGain := at, 0, 0.0
		for i := 0; i < len(directions) && !s.spent(ctx); i++ {
			before := at.excess
			if at = s.climbLine(at, directions[i]); at.excess-before > mostGain {
				most, mostGain = i, at.excess-before
			}
		}
		if !at.gainsOn(from) {
			break
		}
		directions[most] = floats.SubTo(make([]float64, len(at.x)), at.x, from.x)
		at = s.climbLine(at, directions[most])
	}
	return at
}

// climbLine returns about the nearest peak in a direction, either way.
func (s *linearSearch) climbLine(best instance, direction []float64) instance {
	const doublings = 30 // of the step, which then spans an axis
	const share = 0.01   // of the gain so far: the next direction moves the peak by more
	start, height := best.excess, s.along(&best, direction)
	sample := func(t float64) estimate.Sample { return estimate.Sample{At: t, Value: height(t)} }
	p := estimate.Peak{Top: estimate.Sample{Value: start}}
	p.Left, p.Right = sample(-1), sample(1)
	for i := 0; i < doublings && max(p.Left.Value, p.Right.Value) > p.Top.Value; i++ {
		if p.Right.Value > p.Left.Value {
			p = p.Advance(sample(2 * p.Right.At))
		} else {
			p = estimate.Peak{Left: sample(2 * p.Left.At), Top: p.Left, Right: p.Top}
		}
	}
	// An end of an axis leaves a side level, and is the peak.
	if p.Left.Value < p.Top.Value && p.Right.Value < p.Top.Value {
		p.Narrow(height, func(p estimate.Peak) bool { return !best.mayBeBeaten(p) || p.Headroom() < share*(best.excess-start) })
	}
	return best
}
