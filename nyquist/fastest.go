package nyquist

import "context"

// Fastest returns the curve at the least rate that the test certifies, to within
// the slack and never below it. Its Rho is the rate that passed, except that it
// is 0 for a method that ends in finitely many steps. If no rate is certified,
// the curve is that at ρ = 1, and is not Certified.
func (l *Loop) Fastest(ctx context.Context, constraint Constraint) (Curve, error) {
	if err := constraint.check(); err != nil {
		return Curve{}, err
	}
	if constraint == Full {
		return l.fullFastest(ctx)
	}
	rho := 1.0
	if passed, ok := l.proveJustAbove(constraint, min(l.radius, 1)); ok {
		rho = passed.rho
		if l.radius == 0 && rho == smallestRate {
			rho = 0
		}
	} else if l.radius < slowestRate {
		s := search{loop: l, constraint: constraint, budget: searchBudget}
		if found, ok := s.least(ctx, l.radius, slowestRate); ok {
			if passed, ok := l.proveJustAbove(constraint, found); ok {
				rho = passed.rho
			}
		}
	}
	return l.Curve(ctx, constraint, rho)
}

// searchBudget is the number of intervals after which a search stops looking
// inside those whose end fails. Bisection takes about 60; only a margin that
// stays all but 0 over a range of rates takes many more.
const searchBudget = 3000

// search finds the least certified rate, although the certified rates need not
// form an interval.
//
// Write ζ = ρz, so that the multiplier is 1 − h/ζ with h = gρ. For a fixed h, F
// is a function of ζ that is analytic outside the poles, and by the maximum
// principle Re F < 0 on one circle implies the same on every larger one. So if a
// rate in (a, b] is certified, its h also serves at b. Where no h that the
// constraint allows in (a, b] serves at b, the whole interval is ruled out. For
// Sector and Combined this is plain bisection.
type search struct {
	loop       *Loop
	constraint Constraint
	budget     int
}

// least returns the least certified rate in (a, b], which lies above the poles.
func (s *search) least(ctx context.Context, a, b float64) (rho float64, ok bool) {
	if ctx.Err() != nil {
		return 0, false
	}
	narrow := b-a <= slack(b)/4
	least, most := s.constraint.weights(b)
	s.budget--
	if s.budget > 0 && !narrow {
		least *= a / b * a / b
	}
	if _, ok := s.loop.family(b).provingWeight(least, most); !ok || narrow {
		return b, ok
	}
	middle := (a + b) / 2
	if rho, ok := s.least(ctx, a, middle); ok {
		return rho, true
	}
	return s.least(ctx, middle, b)
}
