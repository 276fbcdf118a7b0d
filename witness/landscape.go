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
	// maxRidge is the largest n whose ridges are sought out.
	maxRidge = 64
)

// landscape evaluates the merit for one method, class and δ.
type landscape struct {
	g            transfer
	kappa, delta float64
	spread       float64      // κ − 1
	poles        []complex128 // offsets near which the need changes fast
	fit          powerFit

	level, grown, decay float64 // log |ζ|, |ζ| − 1 and |log |ζ||
	line                []station
	spare               []station
}

// station is one angle of a scan.
type station struct {
	sample
	need float64
}

func (l *landscape) moveTo(level float64) {
	if math.Abs(level) < minDecay {
		level = math.Copysign(minDecay, level)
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

func (l *landscape) merit(angle float64) float64 { return l.station(angle).value }

func (l *landscape) station(angle float64) station {
	s := station{sample{angle, hopeless}, l.need(angle)}
	if least := hopelessRatio * s.need; least < math.Pi/2 && l.fit.solve(l.decay, angle, 1/math.Tan(least)) {
		opening := math.Atan2(1, l.fit.slack)
		s.value = (opening - s.need) / (opening + s.need)
	}
	return s
}

// nextAngle returns the angle after this one in a grid that resolves the need.
func (l *landscape) nextAngle(angle float64) float64 {
	const share, longest, shortest = 0.3, math.Pi / 16, 1e-4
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

// scan returns the peaks of the merit at this level that may reach the threshold,
// the highest first. Each round halves the intervals whose merit is near it.
func (l *landscape) scan(rounds int, threshold float64) []peak {
	last := l.station(0)
	l.line = append(l.line[:0], last)
	for last.at < math.Pi {
		next := l.station(l.nextAngle(last.at))
		l.split(last, next, 0)
		last = next
	}
	for nearness := 0.05; rounds > 0; rounds, nearness = rounds-1, nearness/3 {
		l.spare = append(l.spare[:0], l.line[0])
		for i, s := range l.line[1:] {
			if before := l.line[i]; max(before.value, s.value) > -nearness && min(before.value, s.value) < nearness {
				l.spare = append(l.spare, l.station((before.at+s.at)/2))
			}
			l.spare = append(l.spare, s)
		}
		l.line, l.spare = l.spare, l.line
	}
	var peaks []peak
	for i := 1; i+1 < len(l.line); i++ {
		p := peak{l.line[i-1].sample, l.line[i].sample, l.line[i+1].sample}
		if p.top.value <= p.left.value || p.top.value < p.right.value {
			continue
		}
		p = p.narrow(l.merit, func(p peak) bool { return p.top.value+3*p.headroom() < threshold || p.resolved() })
		if p.top.value >= threshold {
			peaks = append(peaks, p)
		}
	}
	slices.SortStableFunc(peaks, func(p, q peak) int { return cmp.Compare(q.top.value, p.top.value) })
	return peaks
}

// resolved reports whether the height of a peak of the merit is known to a few percent.
func (p peak) resolved() bool { return p.headroom() <= max(0.03*math.Abs(p.top.value), 4*roundoff) }

// split appends the stations after a up to b, halving down to the width of a ridge
// wherever one may be high enough.
func (l *landscape) split(a, b station, depth int) {
	const maxBlindDepth = 5
	width, need := b.at-a.at, 0.8*min(a.need, b.need)
	// Ridges lower than this merge, and may peak at any angle.
	merged := math.Sqrt(l.decay)
	if need < math.Pi/2 && width > 0.5*l.decay/min(max(need, merged), 1) &&
		(need < 2*merged && depth < maxBlindDepth || holdsRidge(a.at-width/2, b.at+width/2, min(math.Pi/need, maxRidge))) {
		middle := l.station(a.at + width/2)
		l.split(a, middle, depth+1)
		l.split(middle, b, depth+1)
		return
	}
	l.line = append(l.line, b)
}

// holdsRidge reports whether some 2πp/n with n ≤ most lies between two angles.
func holdsRidge(from, to, most float64) bool {
	from, to = from/(2*math.Pi), to/(2*math.Pi)
	for n := 1.0; n <= most; n++ {
		if math.Floor(n*to) >= n*from {
			return true
		}
	}
	return false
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
