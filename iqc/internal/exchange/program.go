package exchange

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/frequency"
)

// product returns conj(p)·b, for the p of one pair and the b of another.
func product(signals []complex128, from, to int) complex128 {
	return cmplx.Conj(signals[2*from]) * signals[2*to+1]
}

// weights returns the weights of the inequality's three parts, as in [frequency.Inequality], divided by
// the largest.
func weights(q frequency.Inequality, rho float64) (from, to, cross float64) {
	switch {
	case q.To == frequency.Solution:
		return 1, 0, 0
	case q.From == frequency.Solution:
		return 0, 1, 0
	}
	decay := math.Exp(-math.Abs(float64(q.Lag) * math.Log(rho)))
	if (q.Lag > 0) == (rho < 1) {
		return 1, decay * decay, decay
	}
	return decay * decay, 1, decay
}

// part is an inequality, or one half of it, with its row and the weights of its parts.
type part struct {
	frequency.Inequality
	row             int
	from, to, cross float64
}

// parts returns those of the rows at a rate.
func (e *Exchange) parts(rho float64) []part {
	e.partList = e.partList[:0]
	for i, r := range e.rows {
		for _, half := range e.loop.Halves(r.Inequality) {
			from, to, cross := weights(half, rho)
			e.partList = append(e.partList, part{half, i, from, to, cross})
		}
	}
	return e.partList
}

// fill sets the program to that of the rows and the given columns at a rate. Its variables are the
// margin, the value of each pair that has one, and the mass of each spiral.
func (e *Exchange) fill(p *program, columns []column, rho float64) {
	free, parts, longestLag := 1+len(e.valued), e.parts(rho), 0
	p.reset(1+len(e.rows), free+len(columns), free)
	for i, r := range e.rows {
		p.row(1 + i)[0], p.tight[1+i] = -e.scale(r.Inequality), r.tight
		longestLag = max(longestLag, r.Lag, -r.Lag)
	}
	for k, pair := range e.valued {
		for _, q := range parts {
			if q.From == pair {
				p.row(1 + q.row)[1+k] -= q.from
			}
			if q.To == pair {
				p.row(1 + q.row)[1+k] += q.to
			}
		}
	}
	for j, c := range columns {
		p.row(0)[free+j], p.basic[free+j] = -1, c.basic
		e.turns.set(c.omega, longestLag)
		for _, q := range parts {
			if q.From == frequency.Solution {
				continue
			}
			gain := q.from * real(product(c.signals, q.From, q.From))
			if q.To != frequency.Solution {
				gain -= q.cross * real(e.turns.of(q.Lag)*product(c.signals, q.From, q.To))
			}
			p.a[(1+q.row)*p.columns+free+j] += gain
		}
	}
	e.spend(30 * len(p.a))
}

// scale returns the multiple of the margin that an inequality is to have to spare. Any positive
// scales give the margin the same sign. Long lags have little weight, so room there costs little,
// and it keeps their neighbours from being broken in turn. The scale is therefore the total weight
// over that of the lags at least half as long, on the same side.
func (e *Exchange) scale(q frequency.Inequality) float64 {
	const largest = 100 // for lags beyond all that have weight, where the quotient is infinite
	reach := func(q frequency.Inequality) int {
		switch {
		case q.To == frequency.Solution:
			return 2 * frequency.MaxLag
		case q.From == frequency.Solution:
			return -2 * frequency.MaxLag
		}
		return q.Lag
	}
	lag, beyond, total := reach(q), 0.0, 0.0
	for _, r := range e.rows {
		total += r.weight
		if 2*reach(r.Inequality)*lag >= lag*lag {
			beyond += r.weight
		}
	}
	if total == 0 {
		return 1
	}
	return min(total/beyond, largest)
}

// solveProgram solves the program of the present rows and columns, and drops those long unused.
func (e *Exchange) solveProgram() bool {
	p, free := &e.program, 1+len(e.valued)
	e.fill(p, e.columns, e.rho)
	solved := p.solve()
	e.spend(p.pivots * (len(p.a) + 100*(p.rows+p.columns)) / 3)
	if !solved {
		return false
	}
	e.Margin = p.x[0]
	for k, pair := range e.valued {
		e.values[pair] = p.x[1+k]
	}
	for i := range e.rows {
		r := &e.rows[i]
		r.tight, r.weight = p.tight[1+i], max(p.y[1+i], 0)
		r.unused = roundsUnused(r.unused, r.tight)
	}
	for j := range e.columns {
		c := &e.columns[j]
		c.basic, c.mass = p.basic[free+j], max(p.x[free+j], 0)
		c.unused = roundsUnused(c.unused, c.basic)
	}
	// What is dropped at once is often needed again, and what is kept for ever slows each pivot.
	const rowPatience, columnPatience = 4, 6
	e.rows = slices.DeleteFunc(e.rows, func(r row) bool {
		return r.unused > rowPatience && r.From != frequency.Solution && r.To != frequency.Solution
	})
	e.columns = slices.DeleteFunc(e.columns, func(c column) bool { return c.unused > columnPatience })
	return true
}

func roundsUnused(before int, used bool) int {
	if used {
		return 0
	}
	return before + 1
}

// MarginAt returns the margin that the last solution and its dual give together for a nearby
// loop and rate. To first order, that is the margin there.
func (e *Exchange) MarginAt(l *Loop, rho float64) float64 {
	columns, x := e.spirals(), []float64{0}
	for _, pair := range e.valued {
		x = append(x, e.values[pair])
	}
	for j := range columns {
		c := &columns[j]
		c.signals, x = make([]complex128, len(c.signals)), append(x, c.mass)
		e.setSignals(c.signals, l, rho, *c)
	}
	e.fill(&e.program, columns, rho)
	margin := 0.0
	for i, r := range e.rows {
		margin += r.weight * dense.Dot(x, e.program.row(1+i))
	}
	return margin
}
