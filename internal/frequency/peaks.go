package frequency

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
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
	if e := &f.entries[i]; lag == 0 {
		e.terms[0].coefficient += coefficient
	} else {
		e.terms = append(e.terms, term{lag, coefficient})
	}
}

// setForm makes the form of the last dual solution.
func (e *exchange) setForm() {
	f := &e.form
	f.entries, f.longestLag = f.entries[:0], 0
	for _, r := range e.rows {
		if r.weight == 0 || r.From == solution {
			continue
		}
		for _, half := range e.loop.halves(r.Inequality) {
			from, _, cross := half.weights(e.rho)
			if f.add(half.From, half.From, 0, r.weight*from); half.To != solution {
				f.add(half.From, half.To, half.Lag, -r.weight*cross)
			}
			f.longestLag = max(f.longestLag, half.Lag, -half.Lag)
		}
	}
	f.at = resized(f.at, len(f.entries))
}

// height returns the largest value of the form on signals of size 1, given each M_ij and the
// basis. Unless direction is nil, it sets that to where the value is taken.
func (e *exchange) height(multiplier, basis, direction []complex128) float64 {
	n, signals := e.loop.channels, e.loop.response.signals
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
func (e *exchange) multiplierAt(at []complex128, omega float64) {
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

func (e *exchange) heightAt(omega float64, direction []complex128) float64 {
	e.multiplierAt(e.form.at, omega)
	e.loop.response.basisAt(e.scratch, e.rho, omega)
	e.spend(e.loop.sampleCost())
	return e.height(e.form.at, e.scratch, direction)
}

// sampleCost is about the number of multiplications in the form's height at one angle.
func (l *Loop) sampleCost() int { return 30 * l.channels * l.channels * l.channels }

// heightsOnGrid returns the form's height at each angle of the grid.
func (e *exchange) heightsOnGrid() []float64 {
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
			if f.onGrid[i*count+k] = complex(entry.terms[0].coefficient, 0); bin >= 0 && spectrum != nil {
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

// withSpirals returns the samples of the grid together with those at the spirals in use. The form
// has a peak beside each of these, which may be too slight for the grid to show.
func (e *exchange) withSpirals(heights []float64) []estimate.Sample {
	var extra []float64
	for _, c := range e.columns {
		if c.basic {
			extra = append(extra, c.omega)
		}
	}
	slices.Sort(extra)
	samples := e.form.samples[:0]
	for i, omega := range e.grid.angles {
		for ; i > 0 && len(extra) > 0 && extra[0] <= omega; extra = extra[1:] {
			if apart := (omega - e.grid.angles[i-1]) / 64; extra[0]-samples[len(samples)-1].At > apart && omega-extra[0] > apart {
				samples = append(samples, estimate.Sample{At: extra[0], Value: e.heightAt(extra[0], nil)})
			}
		}
		samples = append(samples, estimate.Sample{At: omega, Value: heights[i]})
	}
	e.form.samples = samples
	return samples
}

// addPeaks sets the ceiling, and adds a spiral at each of the form's highest peaks that
// exceed the margin by more than slack.
func (e *exchange) addPeaks(slack float64) {
	e.setForm()
	if length := gridLength(e.form.longestLag); length > e.grid.length || length < e.grid.length/4 {
		e.grid.lay(&e.loop.response, e.rho, length)
		e.spend(4 * len(e.grid.angles) * e.loop.sampleCost())
	}
	samples := e.withSpirals(e.heightsOnGrid())
	last := len(samples) - 1
	e.ceiling = e.margin
	for _, s := range samples {
		e.ceiling = max(e.ceiling, s.Value)
	}
	var peaks []estimate.Sample
	enough := e.margin + max(slack, (e.ceiling-e.margin)/20)
	for i, top := range samples {
		// The form is even about 0 and π.
		left, right := estimate.Sample{At: -samples[1].At, Value: samples[1].Value}, estimate.Sample{At: 2*math.Pi - samples[last-1].At, Value: samples[last-1].Value}
		if i > 0 {
			left = samples[i-1]
		}
		if i < last {
			right = samples[i+1]
		}
		if top.Value >= left.Value && top.Value >= right.Value && top.Value+(estimate.Peak{Left: left, Top: top, Right: right}).Headroom() > enough-slack {
			peaks = append(peaks, e.climb(left, top, right, enough, slack))
		}
	}
	for _, omega := range e.suspect {
		peaks = append(peaks, estimate.Sample{At: omega, Value: e.heightAt(omega, nil)})
	}
	slices.SortStableFunc(peaks, func(a, b estimate.Sample) int { return cmp.Compare(b.Value, a.Value) })
	for _, peak := range peaks[:min(len(peaks), 4+len(e.rows))] {
		if e.ceiling = max(e.ceiling, peak.Value); peak.Value > enough {
			direction := make([]complex128, e.loop.channels)
			omega := math.Abs(math.Remainder(peak.At, 2*math.Pi))
			e.heightAt(omega, direction)
			e.addColumn(omega, direction)
		}
	}
}

// climb returns the top of a peak, given three samples of which the middle one is the
// highest. It takes the vertex of the parabola through them, and halves the longer side where
// that is too near the middle to show anything. It stops once the top is known to a fraction
// of slack, or of its distance from level.
func (e *exchange) climb(left, top, right estimate.Sample, level, slack float64) estimate.Sample {
	const maxSteps = 60
	for range maxSteps {
		before, after := top.At-left.At, right.At-top.At
		rise, fall := (top.Value-left.Value)/before, (top.Value-right.Value)/after
		if !((estimate.Peak{Left: left, Top: top, Right: right}).Headroom() > max(slack/8, math.Abs(top.Value-level)/4)) {
			break
		}
		step, longer := (rise*after-fall*before)/(2*(rise+fall)), after
		if before > after {
			longer = -before
		}
		if math.Abs(step) < math.Abs(longer)/16 {
			step = longer / 16
		}
		next := estimate.Sample{At: top.At + step}
		if !(next.At > left.At && next.At < right.At) || next.At == top.At {
			break
		}
		switch next.Value = e.heightAt(next.At, nil); {
		case next.Value > top.Value && step > 0:
			left, top = top, next
		case next.Value > top.Value:
			top, right = next, top
		case step > 0:
			right = next
		default:
			left = next
		}
	}
	return top
}
