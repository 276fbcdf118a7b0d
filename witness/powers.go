package witness

import (
	"math"
	"math/bits"
	"math/cmplx"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
)

// maxPowerSamples bounds the work for one ζ. Only a spiral with an opening near 0 needs more.
const maxPowerSamples = 16_000

// power is Z = ηᵏ, kept as its distances from 1 so that a slow spiral loses no digits.
type power struct {
	from   complex128 // 1 − Z
	inside float64    // 1 − |Z|²
	k      int64
}

// powerAt returns e^(level + i·angle) as the kth power.
func powerAt(level, angle float64, k int) power {
	grown := math.Expm1(level)
	return power{-offsetAt(grown, angle), -grown * (2 + grown), int64(k)}
}

// offsetAt returns (1 + grown)·e^(i·angle) − 1.
func offsetAt(grown, angle float64) complex128 {
	sin, cos := math.Sincos(angle / 2)
	return complex(grown-2*sin*sin*(1+grown), 2*sin*cos*(1+grown))
}

func (p power) times(q power) power {
	return power{p.from + q.from - p.from*q.from, p.inside + q.inside - p.inside*q.inside, p.k + q.k}
}

func (p power) inverse() power {
	return power{-p.from * estimate.Reciprocal(1-p.from), -p.inside / (1 - p.inside), -p.k}
}

// band is g(Z) ≥ 0, the inequalities of one power, solved for the tilt: |λ − centre| ≤ T·width.
type band struct {
	centre, width float64
	k             int64 // 0 for Z = 0
}

func (p power) band() band {
	scale := 1 / p.inside
	return band{-2 * imag(p.from) * scale, estimate.Dot(p.from, p.from) * scale, p.k}
}

// powerFit finds the least T, and its λ, for which the inequalities hold at all
// powers of η: a linear program, whose solution two bands fix.
//
// A slow spiral has millions of powers that matter. They fall into stride
// families, along each of which Z changes little from step to step, so the fit
// samples rows of powers, one from each family, ever further apart, and looks
// between rows only where a band is nearly violated.
type powerFit struct {
	slack, tilt float64
	stride      int
	above       band // holds λ up
	below       band // holds λ down

	work int // the powers sampled since it was last reset

	rows         []int // the steps from the first row to each
	powers       []power
	bands, extra []band // bands[i] belongs to powers[i]
	leaps, backs []power
}

// solve fits η = e^(−decay + i·angle), and returns false as soon as T exceeds limit.
func (f *powerFit) solve(decay, angle, limit float64) bool {
	if first := powerAt(-decay, angle, 1).from; math.Abs(imag(first)) > limit*real(first) {
		return false
	}
	stride := chooseStride(decay, angle)
	return f.solveBy(stride, strideTurn(stride, angle), decay, angle, limit)
}

// solveBy is solve for a given stride, and the angle of η^stride.
func (f *powerFit) solveBy(stride int, turn, decay, angle, limit float64) bool {
	origin, eta := band{width: 1}, powerAt(-decay, angle, 1)
	f.slack, f.tilt, f.stride, f.above, f.below = 0, 0, stride, origin, origin
	f.rows, f.extra = append(f.rows[:0], 0), append(f.extra[:0], origin)
	f.powers, f.bands = f.powers[:0], f.bands[:0]
	f.add(eta)
	sigma, fall := eta, float64(stride)*decay
	if f.stride > 1 {
		sigma = powerAt(-fall, turn, f.stride)
		for i := range f.stride - 2 {
			f.add(f.powers[i].times(eta))
		}
		f.add(sigma)
	}
	f.leaps, f.backs = append(f.leaps[:0], sigma), f.backs[:0]

	const reach = 0.5 // the most that log Z, or log k, changes between rows
	longest := reach / math.Sqrt(fall*fall+turn*turn)
	for steps, leap := 0, 1; f.slack <= limit && len(f.powers) < maxPowerSamples; {
		if float64(2*leap) <= min(longest, reach*float64(steps+1)) {
			last := f.leaps[len(f.leaps)-1]
			f.leaps, leap = append(f.leaps, last.times(last)), 2*leap
		}
		previous := len(f.powers) - f.stride
		for i := range f.stride {
			f.add(f.powers[previous+i].times(f.leaps[len(f.leaps)-1]))
		}
		steps += leap
		f.rows = append(f.rows, steps)
		if f.inTail(f.powers[previous]) {
			for f.settle(); f.slack <= limit && f.lookBetweenRows(); {
				f.settle()
			}
			if f.inTail(f.powers[previous]) {
				return f.slack <= limit
			}
		}
	}
	return false
}

// chooseStride returns the stride that needs about the fewest samples.
func chooseStride(decay, angle float64) int {
	const perFamily, perTurn = 6, 7 // the samples that a family needs at least, and for each radian that it turns while it shrinks by e
	const eFolds = 3                // after about so many the powers are in the tail, so that a stride of 1 needs at most eFolds/decay samples
	stride, samples := 1, eFolds/decay
	for n := 1; n <= maxStride && float64((perFamily+perTurn)*n) < samples; n++ {
		turns := float64(n) * angle / (2 * math.Pi)
		drift := 2*math.Pi*math.Abs(turns-math.RoundToEven(turns))/decay + float64(n)
		if cost := perTurn*drift + float64(perFamily*n); cost < samples {
			stride, samples = n, cost
		}
	}
	return stride
}

// strideTurn returns n·angle less the nearest whole number of turns, to full precision.
func strideTurn(n int, angle float64) float64 {
	const twoPi, twoPiRest = 2 * math.Pi, 2.4492935982947064e-16 // what a float64 drops of 2π
	product := float64(float64(n) * angle)
	turns := math.Round(product / twoPi)
	return math.FMA(-turns, twoPi, product) + math.FMA(float64(n), angle, -product) - turns*twoPiRest
}

func (f *powerFit) add(p power) {
	b := p.band()
	f.work++
	f.powers, f.bands = append(f.powers, p), append(f.bands, b)
	f.admit(b)
}

// admit lets a violated band replace one of the two that fix the solution, and
// reports whether T rose.
func (f *powerFit) admit(b band) bool {
	return math.Abs(b.centre-f.tilt) > f.slack*b.width && f.pivot(b)
}

func (f *powerFit) pivot(b band) bool {
	above, below := b, f.below
	if b.centre < f.tilt {
		above, below = f.above, b
	}
	scale := 1 / (above.width + below.width)
	slack := (above.centre - below.centre) * scale
	if !(slack > f.slack) {
		return false
	}
	f.above, f.below, f.slack = above, below, slack
	f.tilt = (above.centre*below.width + below.centre*above.width) * scale
	return true
}

// settle solves the program on the bands at hand.
func (f *powerFit) settle() {
	for changed := true; changed; {
		changed = false
		for _, bands := range [2][]band{f.extra, f.bands} {
			for _, b := range bands {
				changed = f.admit(b) || changed
			}
		}
	}
}

// inTail reports whether no power as small as p can be violated.
func (f *powerFit) inTail(p power) bool {
	norm := estimate.Dot(1-p.from, 1-p.from)
	room := f.slack*(1+norm) - math.Abs(f.tilt)*p.inside
	const asZero = 1e-28 // at a smaller |Z|², 1 − Z holds no digits of Z
	return norm < asZero || room > 0 && room*room >= 4*norm*(1+f.slack*f.slack)
}

// lookBetweenRows climbs each local maximum of the violation that may reach 0
// between rows, and reports whether T rose.
func (f *powerFit) lookBetweenRows() (rose bool) {
	for len(f.backs) < len(f.leaps)-1 {
		f.backs = append(f.backs, f.leaps[len(f.backs)].inverse())
	}
	for row, scale := 1, 0; row+1 < len(f.rows); row++ {
		if f.rows[row+1]-f.rows[row] > 1<<scale {
			scale++
		}
		for i := row * f.stride; scale > 0 && i < (row+1)*f.stride; i++ {
			for _, side := range [2]float64{1, -1} {
				before, here, after := f.violation(f.bands[i-f.stride], side), f.violation(f.bands[i], side), f.violation(f.bands[i+f.stride], side)
				isPeak, mayReachZero := here >= before && here >= after, 2*here >= min(before, after)
				if isPeak && mayReachZero {
					b := f.climb(f.powers[i], scale, side)
					f.extra, rose = append(f.extra, b), f.admit(b) || rose
				}
			}
		}
	}
	return rose && len(f.extra) < maxPowerSamples
}

func (f *powerFit) violation(b band, side float64) float64 {
	return side*(b.centre-f.tilt) - f.slack*b.width
}

// climb returns the most violated band within 2^scale steps of p.
func (f *powerFit) climb(p power, scale int, side float64) band {
	best := f.violation(p.band(), side)
	for scale--; scale >= 0; scale-- {
		next := p.times(f.leaps[scale])
		value := f.violation(next.band(), side)
		if value <= best && p.k > f.leaps[scale].k {
			next = p.times(f.backs[scale])
			value = f.violation(next.band(), side)
		}
		if value > best {
			p, best = next, value
		}
	}
	return p.band()
}

// cuspRise bounds, roughly, how much the opening arccot T rises where the band b, one
// of the two that fix it, hands over to that of a neighbouring power: an eighth of
// the second difference of its violation. step is |log η|².
func (f *powerFit) cuspRise(b band, step float64) float64 {
	// The bands of the powers as small as b's lie on a circle of this radius.
	centre := (1 + b.centre*b.centre + b.width*b.width) / (2 * b.width)
	radius := math.Sqrt(max(centre*centre-1, 0))
	return radius * step / (8 * (f.above.width + f.below.width) * math.Sqrt(1+f.slack*f.slack))
}

// centredTilt returns the middle of the λ that a T above the least allows.
func (f *powerFit) centredTilt(slack float64) float64 {
	low, high := math.Inf(-1), math.Inf(1)
	for _, bands := range [2][]band{f.extra, f.bands} {
		for _, b := range bands {
			low, high = max(low, b.centre-slack*b.width), min(high, b.centre+slack*b.width)
		}
	}
	return (low + high) / 2
}

// powerLogarithm returns log (1 + offset)ⁿ, accurately even if that is near 0.
func powerLogarithm(offset complex128, n int) (level, angle float64) {
	zeta, one := exact.ComplexOf(offset).PlusOne(), exact.ComplexOf(1)
	power := zeta
	for bit := bits.Len(uint(n)) - 2; bit >= 0; bit-- {
		power = power.Mul(power)
		if n>>bit&1 == 1 {
			power = power.Mul(zeta)
		}
	}
	value := power.Over(one)
	if level = math.Log(cmplx.Abs(value)); math.Abs(level) < 0.5 {
		level = math.Log1p(power.Norm().Sub(one.Re).Float()) / 2
	}
	return level, cmplx.Phase(value)
}
