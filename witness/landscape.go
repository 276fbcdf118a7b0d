package witness

// The s that a spiral ζ allows fill a lens with its corners at m and L:
// |arg (s − m)/(L − s)| ≤ θ, where the opening θ = arccot T depends on ζ alone.
// The s that make the method follow ζ fill a disc, one for each d, which reaches
// into the lens from some opening on: the need. The merit compares the two, and
// ζ = e^(level + i·angle) is a witness where it is positive.
//
// The need is smooth, on the scale of the distance to the closed-loop poles. The
// opening is not: near the unit circle it is small but for ridges, about as wide as
// |level| and about π/n high, at the angles 2πp/n.

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

const (
	// hopeless is the least merit: where opening/need is below 2/3 it is not computed.
	hopeless, hopelessRatio = -0.2, 2.0 / 3
	// minDecay keeps ζ off the unit circle by more than its rounding.
	minDecay = 1e-13
	// maxScanWork, in powers sampled, ends the refinement of a scan.
	maxScanWork = 20_000_000
)

// landscape evaluates the merit for one method, class and δ.
type landscape struct {
	g            transfer
	kappa, delta float64
	spread       float64      // κ − 1
	poles        []complex128 // offsets near which the need changes fast
	fit          powerFit

	level, grown, decay float64 // log |ζ|, |ζ| − 1 and |log |ζ||
	grid                []sample
	line                []station
	spare               []station
}

// station is one angle of a scan.
type station struct {
	sample
	need    float64
	onRidge bool
	active  [2]int64   // the powers that fix the opening
	ripple  [2]float64 // how much the merit may rise where each hands over
}

func (l *landscape) moveTo(level float64) {
	if math.Abs(level) < minDecay {
		level = minDecay
	}
	l.level, l.grown, l.decay = level, math.Expm1(level), math.Abs(level)
}

// contact returns the v = (κ − q)/(q − 1) of least |arg| as q = L/s = (1 + d)·gain
// ranges over its disc. It is a positive multiple of (s − m)/(L − s), and is 0 if
// the disc meets the real segment.
func (l *landscape) contact(gain complex128) complex128 {
	// A Möbius map takes the disc to a disc, to which v is the tangent from 0.
	reach := l.delta * l.delta * dot(gain, gain)
	toM, toL := complex(l.kappa, 0)-gain, gain-1
	clearM, clearL := dot(toM, toM)-reach, dot(toL, toL)-reach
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
	return scaled(v, tangent/(clearL*dot(centre, centre)))
}

func (l *landscape) need(angle float64) float64 {
	v := l.contact(l.g.at(offsetAt(l.grown, angle)))
	if lost(v) {
		return math.Pi
	}
	return math.Atan2(math.Abs(imag(v)), real(v))
}

func (l *landscape) merit(angle float64) float64 { return l.meritFor(angle, l.need(angle)) }

func (l *landscape) meritFor(angle, need float64) float64 {
	if least := hopelessRatio * need; least >= math.Pi/2 || !l.fit.solve(l.decay, angle, 1/math.Tan(least)) {
		return hopeless
	}
	return relativeExcess(math.Atan2(1, l.fit.slack), need)
}

// meritBound returns the merit that the first power and 0 alone would allow.
func (l *landscape) meritBound(angle float64) float64 {
	first := powerAt(-l.decay, angle, 1).from
	return relativeExcess(math.Atan2(real(first), math.Abs(imag(first))), l.need(angle))
}

func relativeExcess(opening, need float64) float64 { return (opening - need) / (opening + need) }

func (l *landscape) station(angle float64) station {
	s := station{need: l.need(angle), active: [2]int64{-1, -1}, ripple: [2]float64{1, 1}}
	if s.sample = (sample{angle, l.meritFor(angle, s.need)}); s.value > hopeless {
		for i, b := range [2]band{l.fit.above, l.fit.below} {
			s.active[i], s.ripple[i] = b.k, 2*l.fit.ripple(b, l.decay*l.decay+angle*angle)/s.need
		}
	}
	return s
}

// mayHideCusp reports whether the merit may cross 0 between two stations, by at
// most limit. It is smooth, and so sampled well enough, while the same powers are active.
func mayHideCusp(a, b station, limit float64) bool {
	var rise float64
	for i := range a.active {
		if a.active[i] != b.active[i] {
			rise += max(a.ripple[i], b.ripple[i])
		}
	}
	return max(a.value, b.value) > -min(rise, limit) && min(a.value, b.value) < 0
}

// nextAngle returns the angle after this one in a grid that resolves the need.
func (l *landscape) nextAngle(angle float64) float64 {
	const share, longest, shortest = 0.3, 0.19, 1e-4
	w, nearest := offsetAt(l.grown, angle), math.Inf(1)
	for _, pole := range l.poles {
		nearest = min(nearest, dot(w-pole, w-pole))
	}
	distance := max(math.Sqrt(nearest)/(1+l.grown), shortest*min(l.decay, 1), 1e-9*angle)
	if step := share * distance; step < longest {
		return min(angle+step, math.Pi)
	}
	return min(angle+longest, math.Pi)
}

// open reports whether any need at this level is within the largest opening, π/2.
// By the maximum principle, if none is then none is at any higher level.
func (l *landscape) open() bool {
	for angle := 0.0; angle < math.Pi; angle = l.nextAngle(angle) {
		if l.need(angle) < math.Pi/2 {
			return true
		}
	}
	return false
}

// scan returns the peaks of positive merit at this level, the highest first. It
// stops at the landmark on its way. It passes over the angles that the first power
// alone rules out, as it does all of them above the rate of a Zames–Falb proof.
func (l *landscape) scan(landmark float64, rounds int) []peak {
	l.grid, l.fit.work = l.grid[:0], 0
	for angle := 0.0; ; {
		l.grid = append(l.grid, sample{angle, l.meritBound(angle)})
		if angle == math.Pi {
			break
		}
		if next := l.nextAngle(angle); angle < landmark && landmark < next {
			angle = landmark
		} else {
			angle = next
		}
	}
	promising := func(i int) bool {
		if i < 1 || i+1 >= len(l.grid) {
			return false
		}
		p := peak{l.grid[i-1], l.grid[i], l.grid[i+1]}
		return p.top.value > 0 || p.isPeak() && p.top.value+3*p.headroom() > 0
	}
	var peaks []peak
	for i := range l.grid {
		if first := i; promising(i) && !promising(i-1) {
			for promising(i) {
				i++
			}
			l.survey(l.grid[max(first-2, 0):min(i+2, len(l.grid))], rounds)
			peaks = l.appendPeaks(peaks)
		}
	}
	slices.SortStableFunc(peaks, func(p, q peak) int { return cmp.Compare(q.top.value, p.top.value) })
	return peaks
}

// survey fills the line with stations along a stretch of the grid, and in each
// round halves the intervals that may hide a cusp.
func (l *landscape) survey(stretch []sample, rounds int) {
	l.line = append(l.line[:0], l.station(stretch[0].at))
	for _, next := range stretch[1:] {
		l.split(l.line[len(l.line)-1], l.station(next.at), 0)
	}
	for limit := 0.05; rounds > 0 && l.fit.work < maxScanWork; rounds, limit = rounds-1, limit/2 {
		l.spare = append(l.spare[:0], l.line[0])
		for i, s := range l.line[1:] {
			if before := l.line[i]; mayHideCusp(before, s, limit) {
				l.spare = append(l.spare, l.station((before.at+s.at)/2))
			}
			l.spare = append(l.spare, s)
		}
		if len(l.spare) == len(l.line) {
			break
		}
		l.line, l.spare = l.spare, l.line
	}
}

func (l *landscape) appendPeaks(peaks []peak) []peak {
	for i := 1; i+1 < len(l.line); i++ {
		if p := (peak{l.line[i-1].sample, l.line[i].sample, l.line[i+1].sample}); p.isPeak() {
			p = p.narrow(l.merit, func(p peak) bool { return p.top.value+3*p.headroom() < 0 || p.resolved() })
			if p.top.value > 0 {
				peaks = append(peaks, p)
			}
		}
	}
	return peaks
}

// resolved reports whether the height of a peak of the merit is known to a few percent.
func (p peak) resolved() bool { return p.headroom() <= max(0.03*math.Abs(p.top.value), 4*roundoff) }

// split appends the stations after a up to b: one on each ridge that may be high
// enough, and more down its flanks if it is.
func (l *landscape) split(a, b station, depth int) {
	const maxBlindDepth = 5
	need := 0.8 * min(a.need, b.need)
	if need >= math.Pi/2 || b.at-a.at <= 0.5*l.decay || l.fit.work >= maxScanWork {
		l.line = append(l.line, b)
		return
	}
	angle, onRidge := ridgeBetween(a.at, b.at, min(math.Pi/need, maxStride))
	if !onRidge {
		onFlank := a.onRidge && a.value > hopeless || b.onRidge && b.value > hopeless
		// Ridges lower than about √decay merge, and may peak at any angle.
		merged := need*need < 4*l.decay && depth < maxBlindDepth
		if angle = (a.at + b.at) / 2; !onFlank && !merged {
			l.line = append(l.line, b)
			return
		}
	}
	middle := l.station(angle)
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
func (l *landscape) crest(angle, step float64) sample {
	const growth, maxSteps = 2.5, 40
	at := func(angle float64) sample { return sample{angle, l.merit(angle)} }
	step = max(step, 16*roundoff*math.Abs(angle))
	p := peak{at(angle - step), at(angle), at(angle + step)}
	for range maxSteps {
		switch step *= growth; {
		case p.right.value > p.top.value && p.right.value >= p.left.value:
			p = peak{p.top, p.right, at(p.right.at + step)}
		case p.left.value > p.top.value:
			p = peak{at(p.left.at - step), p.left, p.top}
		default:
			return p.narrow(l.merit, peak.resolved).top
		}
	}
	return p.top
}
