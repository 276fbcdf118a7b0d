package estimate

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
// until done or until the samples are as close as rounding allows.
func (p Peak) Narrow(f func(float64) float64, done func(Peak) bool) Peak {
	const golden, steps = 0.3819660112501051, 90
	for i := 0; i < steps && !done(p); i++ {
		far, near := &p.Right, &p.Left
		if p.Top.At-p.Left.At > p.Right.At-p.Top.At {
			far, near = near, far
		}
		at := p.Top.At + golden*(far.At-p.Top.At)
		if at == p.Top.At || at == far.At {
			break
		}
		if next := (Sample{at, f(at)}); next.Value > p.Top.Value {
			*near, p.Top = p.Top, next
		} else {
			*far = next
		}
	}
	return p
}
