package witness

// sample is a value of a function of one variable.
type sample struct {
	at, value float64
}

// peak is three samples in order, of which the middle one is the highest.
type peak struct {
	left, top, right sample
}

func (p peak) isPeak() bool { return p.top.value > p.left.value && p.top.value >= p.right.value }

// headroom returns how far above its top a concave function through p can rise.
func (p peak) headroom() float64 {
	before, after := p.top.at-p.left.at, p.right.at-p.top.at
	return max((p.top.value-p.left.value)*after/before, (p.top.value-p.right.value)*before/after)
}

// narrow runs a golden-section search, which a kink at the top does not mislead,
// until done or until the samples are as close as rounding allows.
func (p peak) narrow(f func(float64) float64, done func(peak) bool) peak {
	const golden, steps = 0.3819660112501051, 90
	for i := 0; i < steps && !done(p); i++ {
		far, near := &p.right, &p.left
		if p.top.at-p.left.at > p.right.at-p.top.at {
			far, near = near, far
		}
		at := p.top.at + golden*(far.at-p.top.at)
		if at == p.top.at || at == far.at {
			break
		}
		if next := (sample{at, f(at)}); next.value > p.top.value {
			*near, p.top = p.top, next
		} else {
			*far = next
		}
	}
	return p
}
