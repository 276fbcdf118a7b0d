package frequency

import (
	"cmp"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
)

// longestScan is the number of lags over which the search follows a sum of spirals.
const longestScan = 1 << 19

// breach is an inequality with the slack that the spirals leave in it.
type breach struct {
	Inequality
	slack float64
}

// addBrokenInequalities sets the floor, and adds the inequalities whose slack falls short of the
// margin by more than tolerance. A long lag makes all later rounds dearer, so it looks at twice
// the longest in use, and further only if asked to and nothing is broken so far.
func (e *exchange) addBrokenInequalities(tolerance float64, whole bool) {
	spirals := e.spirals()
	e.floor = e.margin
	horizon := 16
	for _, r := range e.rows {
		if r.tight {
			horizon = max(horizon, 2*r.Lag, -2*r.Lag)
		}
	}
	var breaches []breach
	for first := 0; ; first, horizon = horizon+1, min(2*horizon, longestScan) {
		complete := true
		for from, to := range e.loop.related() {
			complete = e.scanLags(&breaches, spirals, from, to, first, horizon, tolerance) && complete
		}
		if complete {
			break
		}
		if len(breaches) > 0 || !whole || horizon == longestScan {
			e.floor = math.Inf(-1)
			break
		}
	}
	slices.SortStableFunc(breaches, func(a, b breach) int { return cmp.Compare(a.slack, b.slack) })
	room := 2 + 3*len(spirals)/4
	for _, b := range breaches {
		known := slices.ContainsFunc(e.rows, func(r row) bool { return r.Inequality == b.Inequality })
		if room > 0 && !known && max(b.Lag, -b.Lag) <= MaxLag {
			e.rows, room = append(e.rows, row{Inequality: b.Inequality}), room-1
		}
	}
}

// scanLags lowers the floor to the least slack between two pairs at the lags ±first to ±last,
// and appends the local minima that are breaches. It reports whether the floor then holds
// for all longer lags too.
func (e *exchange) scanLags(breaches *[]breach, spirals []column, from, to, first, last int, tolerance float64) (complete bool) {
	// The slack is near·w + far·w′ − Re Σ cross·(decay·e^(iω))^lag, with the weights of Inequality.
	near, far := -e.values[from], e.values[to]
	decay := min(e.rho, 1/e.rho)
	type phasor struct{ cross, power, step complex128 }
	phasors, amplitude := make([]phasor, len(spirals)), 0.0
	for j, c := range spirals {
		cross := product(c.signals, from, to)
		near += c.mass * real(product(c.signals, from, from))
		if e.loop.pairs[from].relation == monotone {
			back := product(c.signals, to, from)
			cross += complex(real(back), -imag(back))
			far += c.mass * real(product(c.signals, to, to))
		}
		phasors[j] = phasor{estimate.Scaled(cross, c.mass), estimate.Scaled(unit(float64(first)*c.omega), math.Pow(decay, float64(first))), estimate.Scaled(unit(c.omega), decay)}
		amplitude += math.Sqrt(squared(phasors[j].cross))
	}
	if e.rho > 1 {
		near, far = far, near
	}
	level := e.margin - tolerance
	var lowest [2]breach // of the present run of breaches, forward and back
	flush := func(side int) {
		if lowest[side].slack < level {
			*breaches = append(*breaches, lowest[side])
		}
		lowest[side].slack = level
	}
	lowest[0].slack, lowest[1].slack = level, level
	radius, lag := math.Pow(decay, float64(first)), first
	for ; lag <= last && !complete; lag++ {
		var even, odd float64
		for j := range phasors {
			p := &phasors[j]
			even, odd = even+real(p.cross)*real(p.power), odd+imag(p.cross)*imag(p.power)
			p.power *= p.step
		}
		for side, slack := range [2]float64{near + radius*radius*far - even + odd, radius*radius*near + far - even - odd} {
			if lag == 0 && (side == 1 || from == to) || side == 1 && from == to && e.loop.pairs[from].relation == monotone {
				continue
			}
			if e.floor = min(e.floor, slack); slack < lowest[side].slack {
				lowest[side] = breach{Inequality{from, to, lag * (1 - 2*side)}, slack}
			} else if slack >= level {
				flush(side)
			}
		}
		radius *= decay
		if tail := min(near, far) - radius*amplitude + min(near, far, 0)*radius*radius; tail >= level {
			e.floor, complete = min(e.floor, tail), true
		}
	}
	flush(0)
	flush(1)
	e.spend(6 * (lag - first + 10) * len(spirals))
	return complete
}
