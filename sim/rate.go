package sim

import (
	"math"
	"slices"
)

// The observed rate is the slope of log‖x_k − x*‖ over the second half of a run, cut
// short where rounding takes over. The slope is that of the lowest line above all the
// points, so the dips of an oscillation do not count. It is reported only if the
// quarter of the run before gives nearly the same, which a power law does not: there
// the two differ by a factor of 2.
const (
	windowsPerE     = 64     // a window that begins at step k is k/64 steps long
	shortestFit     = 8      // steps
	slopeAgreement  = 0.25   // as a share of the later slope
	flatChange      = 1e-3   // a change in the logarithm that counts as none
	underflow       = 1e-140 // below this a squared distance is about to vanish
	roundingFloor   = 1e-12  // times ‖x*‖
	plateauCeiling  = 1e-6   // times ‖x*‖: a plateau below it is put down to rounding
	plateauHeadroom = 1e3    // how far above a plateau the fit must stay
)

// A peak is the largest distance in a window of steps.
type peak struct {
	step     int
	distance float64
}

// envelope records the peaks of a run. The windows grow with the step, so that a run
// of MaxSteps has about 1100.
type envelope struct {
	peaks       []peak
	first, next int // the first steps of this window and of the next
}

// samples reports whether the step is one at which the distance is measured. Consecutive
// steps at the start of each window catch fast oscillations, and a stride the slow ones.
func (e *envelope) samples(step int) bool {
	const consecutive, stride = 8, 17
	return step >= e.next || step < e.first+consecutive || step%stride == 0
}

func (e *envelope) add(step int, distance float64) {
	switch last := len(e.peaks) - 1; {
	case step >= e.next:
		e.peaks, e.first, e.next = append(e.peaks, peak{step, distance}), step, step+max(1, step/windowsPerE)
	case distance > e.peaks[last].distance:
		e.peaks[last] = peak{step, distance}
	}
}

// rate returns the steady rate of a run towards a minimiser of the given norm, or NaN.
func (e *envelope) rate(size float64) float64 {
	rho, flat := e.rateAbove(max(underflow, roundingFloor*size))
	level := 0.0
	for _, p := range e.since(e.next * 3 / 4) {
		level = max(level, p.distance)
	}
	if (flat || math.IsNaN(rho)) && level <= plateauCeiling*size {
		rho, _ = e.rateAbove(max(underflow, roundingFloor*size, plateauHeadroom*level))
	}
	return rho
}

// rateAbove fits the run up to the step from which it stays below the floor.
func (e *envelope) rateAbove(floor float64) (rho float64, flat bool) {
	count := len(e.peaks)
	for count > 0 && e.peaks[count-1].distance <= floor {
		count--
	}
	if count == 0 {
		return math.NaN(), false
	}
	above, end := envelope{peaks: e.peaks[:count]}, e.peaks[count-1].step
	if end < shortestFit {
		if count == len(e.peaks) {
			return math.NaN(), false
		}
		return math.Exp(slope(e.peaks[0], e.peaks[count])), false // it converged within a few steps
	}
	fitted, half := above.since(end/4), above.since(end/2)
	late, early := upperSlope(half), upperSlope(fitted[:len(fitted)-len(half)+1])
	span := float64(end) / 2
	if !(math.Abs(late-early) <= slopeAgreement*math.Abs(late)+flatChange/span) {
		return math.NaN(), false
	}
	return math.Exp(late), math.Abs(late)*span <= 1
}

// growth returns the rate over the second half of a run that blew up.
func (e *envelope) growth() float64 {
	return math.Exp(upperSlope(e.since(e.peaks[len(e.peaks)-1].step / 2)))
}

// since returns the peaks from the given step on.
func (e *envelope) since(step int) []peak {
	first, _ := slices.BinarySearchFunc(e.peaks, step, func(p peak, step int) int { return p.step - step })
	return e.peaks[first:]
}

func slope(from, to peak) float64 {
	return (math.Log(to.distance) - math.Log(from.distance)) / float64(to.step-from.step)
}

// upperSlope returns the slope of the upper hull of the logarithms at the middle step.
func upperSlope(peaks []peak) float64 {
	var hull []peak
	for _, p := range peaks {
		if p.distance == 0 {
			continue
		}
		for n := len(hull); n >= 2 && slope(hull[n-2], hull[n-1]) <= slope(hull[n-1], p); n-- {
			hull = hull[:n-1]
		}
		hull = append(hull, p)
	}
	for i := 1; i < len(hull); i++ {
		if 2*hull[i].step >= hull[0].step+hull[len(hull)-1].step {
			return slope(hull[i-1], hull[i])
		}
	}
	return math.NaN()
}
