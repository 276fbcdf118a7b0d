package witness

// The s that a spiral ζ allows fill a lens with its corners at m and L:
// |arg (s − m)/(L − s)| ≤ θ, where the opening θ = arccot T depends on ζ alone.
// The s that make the method follow ζ fill a disc, one for each d, which reaches
// into the lens from some opening on: the required opening. The merit compares the
// two, and ζ = e^(level + i·angle) is a witness where it is positive.
//
// The required opening is smooth, on the scale of the distance to the closed-loop poles.
// The allowed one is not: near the unit circle it is small but for ridges, about as wide as
// |level| and about π/n high, at the angles 2πp/n.

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
)

const (
	// Where the allowed opening is below 2/3 of the required one, the merit is not computed.
	leastMerit, leastRatio = -0.2, 2.0 / 3
	// minDecay keeps ζ off the unit circle by more than its rounding.
	minDecay = 1e-13
	// maxScanWork, in powers sampled, ends the refinement of a scan.
	maxScanWork = 20_000_000
)

// meritFunction evaluates the merit for one method, class and δ.
type meritFunction struct {
	g            transfer
	kappa, delta float64
	spread       float64      // κ − 1
	poles        []complex128 // offsets near which the required opening changes fast
	fit          powerFit

	level, grown, decay float64 // log |ζ|, |ζ| − 1 and |log |ζ||
	grid                []estimate.Sample
	line                []probe
	spare               []probe
}

// probe is one angle of a scan.
type probe struct {
	estimate.Sample
	required float64
	onRidge  bool
	active   [2]int64   // the powers that fix the opening
	cuspRise [2]float64 // how much the merit may rise where each hands over
}

func (l *meritFunction) moveTo(level float64) {
	if math.Abs(level) < minDecay {
		level = minDecay
	}
	l.level, l.grown, l.decay = level, math.Expm1(level), math.Abs(level)
}

// contact returns the v = (κ − q)/(q − 1) of least |arg| as q = L/s = (1 + d)·gain
// ranges over its disc. It is a positive multiple of (s − m)/(L − s), and is 0 if
// the disc meets the real segment.
func (l *meritFunction) contact(gain complex128) complex128 {
	// A Möbius map takes the disc to a disc, to which v is the tangent from 0.
	reach := l.delta * l.delta * estimate.Dot(gain, gain)
	toM, toL := complex(l.kappa, 0)-gain, gain-1
	clearM, clearL := estimate.Dot(toM, toM)-reach, estimate.Dot(toL, toL)-reach
	if clearM <= 0 || clearL <= 0 {
		return 0
	}
	centre := toM*cmplx.Conj(toL) + complex(reach, 0)
	side := math.Copysign(1, imag(centre))
	tangent := math.Sqrt(clearM * clearL)
	v := centre * complex(tangent, -side*math.Sqrt(reach)*l.spread)
	if imag(v)*side <= 0 && real(v) > 0 {
		return 0
	}
	return estimate.Scaled(v, tangent/(clearL*estimate.Dot(centre, centre)))
}

func (l *meritFunction) required(angle float64) float64 {
	v := l.contact(l.g.at(offsetAt(l.grown, angle)))
	if estimate.NotFinite(v) {
		return math.Pi
	}
	return math.Atan2(math.Abs(imag(v)), real(v))
}

func (l *meritFunction) merit(angle float64) float64 { return l.meritFor(angle, l.required(angle)) }

func (l *meritFunction) meritFor(angle, required float64) float64 {
	if least := leastRatio * required; least >= math.Pi/2 || !l.fit.solve(l.decay, angle, 1/math.Tan(least)) {
		return leastMerit
	}
	return relativeExcess(math.Atan2(1, l.fit.slack), required)
}

// meritBound returns the merit that the first power and 0 alone would allow.
func (l *meritFunction) meritBound(angle float64) float64 {
	first := powerAt(-l.decay, angle, 1).from
	return relativeExcess(math.Atan2(real(first), math.Abs(imag(first))), l.required(angle))
}

func relativeExcess(opening, required float64) float64 {
	return (opening - required) / (opening + required)
}

func (l *meritFunction) probe(angle float64) probe {
	s := probe{required: l.required(angle), active: [2]int64{-1, -1}, cuspRise: [2]float64{1, 1}}
	s.Sample = estimate.Sample{At: angle, Value: l.meritFor(angle, s.required)}
	if s.Value > leastMerit {
		for i, b := range [2]band{l.fit.above, l.fit.below} {
			s.active[i], s.cuspRise[i] = b.k, 2*l.fit.cuspRise(b, l.decay*l.decay+angle*angle)/s.required
		}
	}
	return s
}

// mayHideCusp reports whether the merit may cross 0 between two probes, by at
// most limit. It is smooth, and so sampled well enough, while the same powers are active.
func mayHideCusp(a, b probe, limit float64) bool {
	var rise float64
	for i := range a.active {
		if a.active[i] != b.active[i] {
			rise += max(a.cuspRise[i], b.cuspRise[i])
		}
	}
	return max(a.Value, b.Value) > -min(rise, limit) && min(a.Value, b.Value) < 0
}

// nextAngle returns the angle after this one in a grid that resolves the required opening.
func (l *meritFunction) nextAngle(angle float64) float64 {
	const share = 0.3                   // of the distance to the nearest pole, over which the opening is smooth
	const longest = 0.19                // in radians: some sixteen steps to π where no pole is near
	const ofDecay, ofAngle = 1e-4, 1e-9 // lower limits on the distance, so that the grid gets past a pole on its circle
	w, nearest := offsetAt(l.grown, angle), math.Inf(1)
	for _, pole := range l.poles {
		nearest = min(nearest, estimate.Dot(w-pole, w-pole))
	}
	distance := max(math.Sqrt(nearest)/(1+l.grown), ofDecay*min(l.decay, 1), ofAngle*angle)
	if step := share * distance; step < longest {
		return min(angle+step, math.Pi)
	}
	return min(angle+longest, math.Pi)
}

// open reports whether any required opening at this level is within the largest opening, π/2.
// By the maximum principle, if none is then none is at any higher level.
func (l *meritFunction) open() bool {
	for angle := 0.0; angle < math.Pi; angle = l.nextAngle(angle) {
		if l.required(angle) < math.Pi/2 {
			return true
		}
	}
	return false
}

// scan returns the peaks of positive merit at this level, the highest first. It
// includes the known angle. It passes over the angles that the first power
// alone rules out, as it does all of them above the rate of a Zames–Falb proof.
func (l *meritFunction) scan(known float64, rounds int) []estimate.Peak {
	l.grid, l.fit.work = l.grid[:0], 0
	for angle := 0.0; ; {
		l.grid = append(l.grid, estimate.Sample{At: angle, Value: l.meritBound(angle)})
		if angle == math.Pi {
			break
		}
		if next := l.nextAngle(angle); angle < known && known < next {
			angle = known
		} else {
			angle = next
		}
	}
	promising := func(i int) bool {
		if i < 1 || i+1 >= len(l.grid) {
			return false
		}
		p := estimate.Peak{Left: l.grid[i-1], Top: l.grid[i], Right: l.grid[i+1]}
		return p.Top.Value > 0 || p.IsPeak() && highestOf(p) > 0
	}
	var peaks []estimate.Peak
	for i := range l.grid {
		if promising(i) && !promising(i-1) {
			first := i
			for promising(i) {
				i++
			}
			l.survey(l.grid[max(first-2, 0):min(i+2, len(l.grid))], rounds)
			peaks = l.appendPeaks(peaks)
		}
	}
	slices.SortStableFunc(peaks, func(p, q estimate.Peak) int { return cmp.Compare(q.Top.Value, p.Top.Value) })
	return peaks
}

// survey fills the line with probes along a stretch of the grid, and in each
// round halves the intervals that may hide a cusp.
func (l *meritFunction) survey(stretch []estimate.Sample, rounds int) {
	l.line = append(l.line[:0], l.probe(stretch[0].At))
	for _, next := range stretch[1:] {
		l.split(l.line[len(l.line)-1], l.probe(next.At), 0)
	}
	const deepest = 0.05 // the first round looks for cusps where the merit is at most this far below 0, and each later one half as far
	for limit := deepest; rounds > 0 && l.fit.work < maxScanWork; rounds, limit = rounds-1, limit/2 {
		l.spare = append(l.spare[:0], l.line[0])
		for i, s := range l.line[1:] {
			if before := l.line[i]; mayHideCusp(before, s, limit) {
				l.spare = append(l.spare, l.probe((before.At+s.At)/2))
			}
			l.spare = append(l.spare, s)
		}
		if len(l.spare) == len(l.line) {
			break
		}
		l.line, l.spare = l.spare, l.line
	}
}

func (l *meritFunction) appendPeaks(peaks []estimate.Peak) []estimate.Peak {
	for i := 1; i+1 < len(l.line); i++ {
		if p := (estimate.Peak{Left: l.line[i-1].Sample, Top: l.line[i].Sample, Right: l.line[i+1].Sample}); p.IsPeak() {
			p = p.Narrow(l.merit, func(p estimate.Peak) bool { return highestOf(p) < 0 || resolved(p) })
			if p.Top.Value > 0 {
				peaks = append(peaks, p)
			}
		}
	}
	return peaks
}

// highestOf returns the most that a peak of the merit is taken to reach.
func highestOf(p estimate.Peak) float64 {
	const caution = 3 // its headroom is that of a concave peak, which a cusp is not
	return p.Top.Value + caution*p.Headroom()
}

// resolved reports whether the height of a peak of the merit is known to a few percent.
func resolved(p estimate.Peak) bool {
	const share = 0.03 // the search needs only its sign, and a rough size to step by
	return p.Headroom() <= max(share*math.Abs(p.Top.Value), 4*roundoff)
}

// split appends the probes after a up to b: one on each ridge that may be high
// enough, and more down its flanks if it is.
func (l *meritFunction) split(a, b probe, depth int) {
	const maxBlindDepth = 5 // the halvings of an interval in which no ridge is known
	const dip = 0.8         // between two probes the required opening is taken to stay above this share of theirs
	required := dip * min(a.required, b.required)
	withinRidgeWidth := b.At-a.At <= l.decay/2
	if required >= math.Pi/2 || withinRidgeWidth || l.fit.work >= maxScanWork {
		l.line = append(l.line, b)
		return
	}
	angle, onRidge := ridgeBetween(a.At, b.At, min(math.Pi/required, maxStride))
	if !onRidge {
		onFlank := a.onRidge && a.Value > leastMerit || b.onRidge && b.Value > leastMerit
		// Ridges lower than about √decay merge, and may peak at any angle.
		merged := required*required < 4*l.decay && depth < maxBlindDepth
		if !onFlank && !merged {
			l.line = append(l.line, b)
			return
		}
		angle = (a.At + b.At) / 2
	}
	middle := l.probe(angle)
	middle.onRidge = onRidge
	l.split(a, middle, depth+1)
	l.split(middle, b, depth+1)
}

// ridgeBetween returns the 2πp/n strictly between two angles that has the least n, up to most.
func ridgeBetween(from, to, most float64) (angle float64, found bool) {
	for n := 3.0; n <= most; n++ {
		if angle = 2 * math.Pi * (math.Round(n*(from+to)/(4*math.Pi)) / n); from < angle && angle < to {
			return angle, true
		}
	}
	return 0, false
}

// crest returns the local maximum of the merit that lies uphill from an angle.
func (l *meritFunction) crest(angle, step float64) estimate.Sample {
	const growth, maxSteps = 2.5, 40 // enough to go from a rounding error of the angle to a whole turn
	at := func(angle float64) estimate.Sample { return estimate.Sample{At: angle, Value: l.merit(angle)} }
	step = max(step, 16*roundoff*math.Abs(angle))
	p := estimate.Peak{Left: at(angle - step), Top: at(angle), Right: at(angle + step)}
	for range maxSteps {
		step *= growth
		switch {
		case p.Right.Value > p.Top.Value && p.Right.Value >= p.Left.Value:
			p = p.Advance(at(p.Right.At + step))
		case p.Left.Value > p.Top.Value:
			p = estimate.Peak{Left: at(p.Left.At - step), Top: p.Left, Right: p.Top}
		default:
			return p.Narrow(l.merit, resolved).Top
		}
	}
	return p.Top
}
