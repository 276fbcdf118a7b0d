package exchange

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/frequency"
)

// The least and the most lags over which the search follows a sum of spirals.
const shortestScan, longestScan = 16, 1 << 19

// violation is an inequality with the slack that the spirals leave in it.
type violation struct {
	frequency.Inequality
	slack float64
}

// addBrokenInequalities sets the floor, and adds the inequalities whose slack falls short of the
// margin by more than the tolerance. A long lag makes all later rounds dearer, so it looks at twice
// the longest in use, and at all lags only if asked to and nothing is broken so far.
func (e *Exchange) addBrokenInequalities(tolerance float64, allLags bool) {
	spirals := e.spirals()
	e.Floor = e.Margin
	last := shortestScan
	for _, r := range e.rows {
		if r.tight {
			last = max(last, 2*r.Lag, -2*r.Lag)
		}
	}
	s := scan{level: e.Margin - tolerance}
	for first := 0; ; first, last = last+1, min(2*last, longestScan) {
		complete := true
		for from, to := range e.loop.Related() {
			complete = e.scanLags(&s, e.slacksOf(spirals, from, to, first), last) && complete
		}
		if complete {
			break
		}
		if len(s.found) > 0 || !allLags || last == longestScan {
			e.Floor = math.Inf(-1)
			break
		}
	}
	slices.SortStableFunc(s.found, func(a, b violation) int { return cmp.Compare(a.slack, b.slack) })
	room := 2 + 3*len(spirals)/4 // a basic solution has no more tight rows than variables, so more would go unused
	for _, v := range s.found {
		known := slices.ContainsFunc(e.rows, func(r row) bool { return r.Inequality == v.Inequality })
		if room > 0 && !known && max(v.Lag, -v.Lag) <= frequency.MaxLag {
			e.rows, room = append(e.rows, row{Inequality: v.Inequality}), room-1
		}
	}
}

// slacks gives those of the inequalities between two pairs, from the lag first on. With r the lesser
// of ρ and 1/ρ, and η_j = r·e^(iω_j), those of the lags s and −s are
//
//	near + r²ˢ·far − Re Σ cross_j·η_jˢ,     r²ˢ·near + far − Re Σ cross_j·conj(η_j)ˢ.
type slacks struct {
	from, to, first int
	near, far, r    float64
	phasors         []phasor
	amplitude       float64 // Σ|cross_j|
}

type phasor struct{ cross, power, eta complex128 }

func (e *Exchange) slacksOf(spirals []column, from, to, first int) slacks {
	s := slacks{from: from, to: to, first: first, near: -e.values[from], far: e.values[to], r: min(e.rho, 1/e.rho), phasors: make([]phasor, len(spirals))}
	for j, c := range spirals {
		cross := product(c.signals, from, to)
		s.near += c.mass * real(product(c.signals, from, from))
		if e.loop.Pairs[from].Relation == frequency.Monotone {
			cross += cmplx.Conj(product(c.signals, to, from))
			s.far += c.mass * real(product(c.signals, to, to))
		}
		s.phasors[j] = phasor{
			cross: estimate.Scaled(cross, c.mass),
			power: cmplx.Rect(math.Pow(s.r, float64(first)), float64(first)*c.omega),
			eta:   cmplx.Rect(s.r, c.omega),
		}
		s.amplitude += math.Sqrt(squared(s.phasors[j].cross))
	}
	if e.rho > 1 {
		s.near, s.far = s.far, s.near
	}
	return s
}

// advance returns the slacks forward and back at the lag s, given rˢ, and moves on to the next lag.
func (s *slacks) advance(radius float64) [2]float64 {
	var even, odd float64
	for j := range s.phasors {
		p := &s.phasors[j]
		even, odd = even+real(p.cross)*real(p.power), odd+imag(p.cross)*imag(p.power)
		p.power *= p.eta
	}
	return [2]float64{s.near + radius*radius*s.far - even + odd, radius*radius*s.near + s.far - even - odd}
}

// tail returns a lower bound on the slacks of all lags from s on, given rˢ.
func (s *slacks) tail(radius float64) float64 {
	return min(s.near, s.far) - radius*s.amplitude + min(s.near, s.far, 0)*radius*radius
}

// scan collects the worst of each run of neighbouring lags whose slack is below a level.
type scan struct {
	level float64
	found []violation
}

func (s *scan) endRun(worst *violation) {
	if worst.slack < s.level {
		s.found = append(s.found, *worst)
	}
	worst.slack = s.level
}

// scanLags lowers the floor to the least of the slacks up to the lags ±last, and collects the
// violations. It reports whether the floor then holds for all longer lags too.
func (e *Exchange) scanLags(s *scan, slacks slacks, last int) (complete bool) {
	const forward, back = 0, 1
	samePair := slacks.from == slacks.to
	symmetric := samePair && e.loop.Pairs[slacks.from].Relation == frequency.Monotone
	worst := [2]violation{{slack: s.level}, {slack: s.level}} // of the present run on each side
	radius, lag := math.Pow(slacks.r, float64(slacks.first)), slacks.first
	for ; lag <= last && !complete; lag++ {
		for side, slack := range slacks.advance(radius) {
			trivial, repeated := lag == 0 && samePair, side == back && (lag == 0 || symmetric)
			if trivial || repeated {
				continue
			}
			e.Floor = min(e.Floor, slack)
			if slack < worst[side].slack {
				worst[side] = violation{frequency.Inequality{From: slacks.from, To: slacks.to, Lag: lag * (1 - 2*side)}, slack}
			} else if slack >= s.level {
				s.endRun(&worst[side])
			}
		}
		radius *= slacks.r
		if tail := slacks.tail(radius); tail >= s.level {
			e.Floor, complete = min(e.Floor, tail), true
		}
	}
	s.endRun(&worst[forward])
	s.endRun(&worst[back])
	e.spend(6 * (lag - slacks.first + 10) * len(slacks.phasors))
	return complete
}
