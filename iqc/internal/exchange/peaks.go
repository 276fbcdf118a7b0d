package exchange

import (
	"cmp"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
)

// withSpirals returns the samples of the grid together with those at the spirals in use. The form
// has a peak beside each of these, which may be too slight for the grid to show.
func (e *Exchange) withSpirals(heights []float64) []estimate.Sample {
	var extra []float64
	for _, c := range e.columns {
		if c.basic {
			extra = append(extra, c.omega)
		}
	}
	slices.Sort(extra)
	const parts = 64 // samples nearer than such a part of the grid's step differ by little but rounding
	samples := e.form.samples[:0]
	for i, omega := range e.grid.angles {
		for ; i > 0 && len(extra) > 0 && extra[0] <= omega; extra = extra[1:] {
			apart := (omega - e.grid.angles[i-1]) / parts
			if extra[0]-samples[len(samples)-1].At > apart && omega-extra[0] > apart {
				samples = append(samples, estimate.Sample{At: extra[0], Value: e.heightAt(extra[0], nil)})
			}
		}
		samples = append(samples, estimate.Sample{At: omega, Value: heights[i]})
	}
	e.form.samples = samples
	return samples
}

// addPeaks sets the ceiling, and adds a spiral at each of the form's highest peaks that
// exceed the margin by more than the tolerance.
func (e *Exchange) addPeaks(tolerance float64) {
	const (
		partsOfExcess = 20 // a peak that exceeds the margin by less than such a part of the highest's excess can wait
		sparePeaks    = 4  // a basic solution has no more spirals than rows, so few more are worth adding
	)
	e.setForm()
	if length := gridLength(e.form.longestLag); !e.grid.serves(length) {
		e.grid.lay(&e.loop.response, e.rho, length)
		e.spend(4 * len(e.grid.angles) * e.loop.sampleCost())
	}
	samples := e.withSpirals(e.heightsOnGrid())
	e.Ceiling = e.Margin
	for _, s := range samples {
		e.Ceiling = max(e.Ceiling, s.Value)
	}
	level := e.Margin + max(tolerance, (e.Ceiling-e.Margin)/partsOfExcess)
	peaks := e.peaksNear(samples, level, tolerance)
	for _, peak := range peaks[:min(len(peaks), sparePeaks+len(e.rows))] {
		e.Ceiling = max(e.Ceiling, peak.Value)
		if peak.Value > level {
			direction := make([]complex128, e.loop.Channels)
			omega := math.Abs(math.Remainder(peak.At, 2*math.Pi))
			e.heightAt(omega, direction)
			e.addColumn(omega, direction)
		}
	}
}

// peaksNear returns the peaks that may come within the tolerance of a level, and those that were once missed, the highest first.
func (e *Exchange) peaksNear(samples []estimate.Sample, level, tolerance float64) (peaks []estimate.Sample) {
	last := len(samples) - 1
	for i, top := range samples {
		var p estimate.Peak
		switch i { // the form is even about 0 and π
		case 0:
			p = estimate.Peak{Left: estimate.Sample{At: -samples[1].At, Value: samples[1].Value}, Top: top, Right: samples[1]}
		case last:
			p = estimate.Peak{Left: samples[i-1], Top: top, Right: estimate.Sample{At: 2*math.Pi - samples[i-1].At, Value: samples[i-1].Value}}
		default:
			p = estimate.Peak{Left: samples[i-1], Top: top, Right: samples[i+1]}
		}
		highest := top.Value >= p.Left.Value && top.Value >= p.Right.Value
		if highest && top.Value+p.Headroom() > level-tolerance {
			peaks = append(peaks, e.climb(p, level, tolerance))
		}
	}
	for _, omega := range e.MissedPeaks {
		peaks = append(peaks, estimate.Sample{At: omega, Value: e.heightAt(omega, nil)})
	}
	slices.SortStableFunc(peaks, func(a, b estimate.Sample) int { return cmp.Compare(b.Value, a.Value) })
	return peaks
}

// climb returns the top of a peak, by successive parabolas. It stops once the top is known to
// a part of the tolerance, or well enough to say on which side of the level it lies.
func (e *Exchange) climb(p estimate.Peak, level, tolerance float64) estimate.Sample {
	const maxSteps, partsOfTolerance, partsOfDistance = 60, 8, 4
	for range maxSteps {
		if !(p.Headroom() > max(tolerance/partsOfTolerance, math.Abs(p.Top.Value-level)/partsOfDistance)) {
			break
		}
		step := stepToVertex(p)
		at := p.Top.At + step
		if !(at > p.Left.At && at < p.Right.At) || at == p.Top.At {
			break
		}
		switch next := (estimate.Sample{At: at, Value: e.heightAt(at, nil)}); {
		case next.Value > p.Top.Value && step > 0:
			p.Left, p.Top = p.Top, next
		case next.Value > p.Top.Value:
			p.Top, p.Right = next, p.Top
		case step > 0:
			p.Right = next
		default:
			p.Left = next
		}
	}
	return p.Top
}

// stepToVertex returns the step from the top to the vertex of the parabola through the three samples.
// Where that is too short to show anything, it is a part of the longer side.
func stepToVertex(p estimate.Peak) float64 {
	const parts = 16
	before, after := p.Top.At-p.Left.At, p.Right.At-p.Top.At
	rise, fall := (p.Top.Value-p.Left.Value)/before, (p.Top.Value-p.Right.Value)/after
	step, longer := (rise*after-fall*before)/(2*(rise+fall)), after
	if before > after {
		longer = -before
	}
	if math.Abs(step) < math.Abs(longer)/parts {
		return longer / parts
	}
	return step
}
