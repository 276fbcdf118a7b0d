package exchange

import (
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/frequency"
)

// form is a multiplier's form, Re Σ M_ij(ω)·conj(p_i)·b_j, as the terms of each M_ij that is not 0.
type form struct {
	entries    []entry
	longestLag int
	at         []complex128 // each M_ij at one angle
	onGrid     []complex128 // the same at each angle of the grid
	heights    []float64
	samples    []estimate.Sample
}

type entry struct {
	from, to int
	terms    []term
}

// term is coefficient·e^(i·lag·ω).
type term struct {
	lag         int
	coefficient float64
}

func (f *form) add(from, to, lag int, coefficient float64) {
	i := slices.IndexFunc(f.entries, func(e entry) bool { return e.from == from && e.to == to })
	if i < 0 {
		i, f.entries = len(f.entries), append(f.entries, entry{from, to, []term{{}}})
	}
	e := &f.entries[i]
	if lag == 0 {
		e.terms[0].coefficient += coefficient
	} else {
		e.terms = append(e.terms, term{lag, coefficient})
	}
}

// setForm makes the form of the last dual solution.
func (e *Exchange) setForm() {
	f := &e.form
	f.entries, f.longestLag = f.entries[:0], 0
	for _, r := range e.rows {
		if r.weight == 0 || r.From == frequency.Solution {
			continue
		}
		for _, half := range e.loop.Halves(r.Inequality) {
			from, _, cross := weights(half, e.rho)
			f.add(half.From, half.From, 0, r.weight*from)
			if half.To != frequency.Solution {
				f.add(half.From, half.To, half.Lag, -r.weight*cross)
			}
			f.longestLag = max(f.longestLag, half.Lag, -half.Lag)
		}
	}
	f.at = resized(f.at, len(f.entries))
}

// height returns the largest value of the form on signals of size 1, given each M_ij and the
// basis. Unless direction is nil, it sets that to where the value is taken.
func (e *Exchange) height(multiplier, basis, direction []complex128) float64 {
	n, signals := e.loop.Channels, e.loop.response.signals
	if n == 1 {
		value := 0.0
		for k, entry := range e.form.entries {
			value += real(multiplier[k] * product(basis, entry.from, entry.to))
		}
		if direction != nil {
			direction[0] = 1
		}
		return value
	}
	h := e.matrix[:n*n]
	clear(h)
	for k, entry := range e.form.entries {
		for a := range n {
			left := multiplier[k] * cmplx.Conj(basis[a*signals+2*entry.from])
			for b := range n {
				h[a*n+b] += left * basis[b*signals+2*entry.to+1]
			}
		}
	}
	for a := range n {
		for b := range a + 1 {
			mean := estimate.Scaled(h[a*n+b]+cmplx.Conj(h[b*n+a]), 0.5)
			h[a*n+b], h[b*n+a] = mean, cmplx.Conj(mean)
		}
	}
	return largestEigenvalue(h, n, direction)
}

// multiplierAt sets at to each M_ij(ω).
func (e *Exchange) multiplierAt(at []complex128, omega float64) {
	e.turns.set(omega, e.form.longestLag)
	for k, entry := range e.form.entries {
		var sum complex128
		for _, t := range entry.terms {
			sum += estimate.Scaled(e.turns.of(t.lag), t.coefficient)
		}
		at[k] = sum
		e.spend(12 * len(entry.terms))
	}
	e.spend(100 + 16*len(e.turns.short))
}

func (e *Exchange) heightAt(omega float64, direction []complex128) float64 {
	e.multiplierAt(e.form.at, omega)
	e.loop.response.basisAt(e.scratch, e.rho, omega)
	e.spend(e.loop.sampleCost())
	return e.height(e.form.at, e.scratch, direction)
}

// sampleCost is about the number of multiplications in the form's height at one angle.
func (l *Loop) sampleCost() int { return 30 * l.Channels * l.Channels * l.Channels }

// heightsOnGrid returns the form's height at each angle of the grid.
func (e *Exchange) heightsOnGrid() []float64 {
	f, g := &e.form, &e.grid
	count, size := len(f.entries), e.loop.response.size()
	f.onGrid, f.heights = resized(f.onGrid, count*len(g.angles)), resized(f.heights, len(g.angles))
	for k, entry := range f.entries {
		var spectrum []complex128
		if len(entry.terms) > 1 {
			spectrum = g.transform(entry.terms)
			e.spend(40 * g.length)
		}
		for i, bin := range g.bins {
			f.onGrid[i*count+k] = complex(entry.terms[0].coefficient, 0)
			if bin >= 0 && spectrum != nil {
				f.onGrid[i*count+k] = cmplx.Conj(spectrum[bin])
			}
		}
	}
	for i, bin := range g.bins {
		if bin < 0 {
			e.multiplierAt(f.onGrid[i*count:], g.angles[i])
		}
		f.heights[i] = e.height(f.onGrid[i*count:], g.bases[i*size:], nil)
	}
	e.spend(len(g.angles) * e.loop.sampleCost())
	return f.heights
}
