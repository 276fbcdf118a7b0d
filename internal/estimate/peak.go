package estimate

import "math"

// golden is the shorter part of the golden section.
const golden = 2 - math.Phi

// Sample is a value of a function of one variable.
type Sample struct {
	At, Value float64
}

// Peak is three samples in order, of which the middle one is the highest.
type Peak struct {
	Left, Top, Right Sample
}

// IsPeak reports whether the middle sample is the highest.
func (p Peak) IsPeak() bool { return p.Top.Value > p.Left.Value && p.Top.Value >= p.Right.Value }

// Advance drops the left sample, and adds one on the right.
func (p Peak) Advance(next Sample) Peak { return Peak{p.Top, p.Right, next} }

// Headroom returns how far above its top a concave function through p can rise.
func (p Peak) Headroom() float64 {
	before, after := p.Top.At-p.Left.At, p.Right.At-p.Top.At
	return max((p.Top.Value-p.Left.Value)*after/before, (p.Top.Value-p.Right.Value)*before/after)
}

// Narrow runs a golden-section search, which a kink at the top does not mislead,
// until done or until the samples are as close as rounding allows. Where two values
// tie, as two infinite ones do, it moves right.
func (p Peak) Narrow(f func(float64) float64, done func(Peak) bool) Peak {
	const steps = 90
	for i := 0; i < steps && !done(p); i++ {
		far, near := &p.Right, &p.Left
		if p.Top.At-p.Left.At > p.Right.At-p.Top.At {
			far, near = near, far
		}
		at := p.Top.At + golden*(far.At-p.Top.At)
		if at == p.Top.At || at == far.At {
			break
		}
		if next := (Sample{at, f(at)}); next.Value > p.Top.Value || next.Value == p.Top.Value && at > p.Top.At {
			*near, p.Top = p.Top, next
		} else {
			*far = next
		}
	}
	return p
}

// Descend calls f ever nearer to a minimum between low and high, until that is known to the given width.
func Descend(f func(float64) float64, low, high, width float64) {
	first, depth := high-golden*(high-low), func(x float64) float64 { return -f(x) }
	Peak{Sample{At: low}, Sample{first, depth(first)}, Sample{At: high}}.Narrow(depth, func(p Peak) bool { return p.Right.At-p.Left.At <= width })
}
