package frequency

import (
	"context"
	"errors"
	"math"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
)

// MultiplierAt returns about the best multiplier at one rate, which must be above that of the nominal
// loop, and whether it passes its check. It returns nil if the search fails.
func (l *Loop) MultiplierAt(ctx context.Context, rho float64) (m *Multiplier, passed bool) {
	const maxSearches = 4
	e := newExchange(l)
	defer e.release()
	for range maxSearches {
		e.moveTo(l, rho)
		if _, ok := e.settle(ctx, goal{insist: true}, budget(lmi.DefaultTolerance)); !ok {
			break
		}
		if m = e.multiplier(); e.margin >= 0 {
			break
		}
		err, where := l.check(m, true), new(exact.IndefiniteError)
		if !errors.As(err, where) || math.IsNaN(where.Omega) {
			return m, err == nil
		}
		e.suspect = append(e.suspect, where.Omega)
	}
	return m, false
}

// Coefficients returns the M(ω) of a multiplier for one call without noise, as the coefficient
// of e^(i·lag·ω) for each lag, divided by that of lag 0.
func (l *Loop) Coefficients(m *Multiplier) map[int]float64 {
	terms, _ := l.expand(m)
	coefficients, mean := map[int]float64{}, terms[Inequality{}]
	for q, x := range terms {
		if !x.IsZero() && !mean.IsZero() {
			coefficients[q.Lag] = x.Over(mean)
		}
	}
	return coefficients
}
