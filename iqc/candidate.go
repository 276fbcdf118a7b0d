package iqc

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/frequency"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/iqc/internal/exchange"
	"github.com/lureopt/lureopt/lure"
)

// lastMultiplier returns the exchange's last dual solution, which is for the given loop and rate.
func lastMultiplier(e *exchange.Exchange, l *frequency.Loop, rho float64) *Multiplier {
	m, sector := &Multiplier{Rho: rho}, make([]exact.Number, len(l.Pairs))
	for _, w := range e.Weights() {
		if w.To == frequency.Solution {
			sector[w.From] = exact.Float(w.Weight)
		} else {
			m.Lags = append(m.Lags, Lag{w.From, w.To, w.Lag, exact.Float(w.Weight).Rat()})
		}
	}
	m.Sector = exact.Rats(sector)
	slices.SortFunc(m.Lags, func(a, b Lag) int { return cmp.Or(a.From-b.From, a.To-b.To, a.Steps-b.Steps) })
	return m
}

// accept reports whether a multiplier from the exchange passes its check. It first makes good what the
// sum condition lacks, which is a rounding error. If the check finds a peak, it tells the exchange.
func accept(e *exchange.Exchange, l *frequency.Loop, m *Multiplier) bool {
	if m.vet(l) != nil {
		return false
	}
	expanded := m.expand(l)
	for i, surplus := range expanded.surplus {
		if surplus.Sign() < 0 {
			weight := exact.Rat(m.Sector[i])
			raised := exact.Float(min(weight.Sub(surplus).FloatAbove(), math.MaxFloat64))
			m.Sector[i], expanded.surplus[i] = raised.Rat(), surplus.Add(raised.Sub(weight))
			expanded.add(own(i), raised.Sub(weight))
		}
	}
	err := expanded.check(l, m.Rho)
	if where := new(exact.IndefiniteError); errors.As(err, where) && !math.IsNaN(where.Omega) {
		e.MissedPeaks = append(e.MissedPeaks, where.Omega)
	}
	return err == nil
}

// maxSearches bounds how often a search is repeated with the peaks in view that it has missed.
const maxSearches = 4

// MultiplierAt returns about the best multiplier for exact answers at one rate, which must be above that on
// the flattest quadratics, and whether it passes [Multiplier.Verify]. It returns nil if the search fails.
func MultiplierAt(ctx context.Context, model *lure.Model, rho float64) (m *Multiplier, passed bool, err error) {
	l, idle, err := searchLoop(model, 0, nil)
	if err := cmp.Or(err, lmi.CheckRho(rho)); err != nil {
		return nil, false, err
	}
	e := exchange.New(l)
	defer e.Release()
	for range maxSearches {
		e.MoveTo(l, rho)
		if e.Settle(ctx, exchange.Goal{AlwaysSign: true}, budget(lmi.DefaultTolerance)) == exchange.Failed {
			break
		}
		m = lastMultiplier(e, l.Loop, rho)
		m.Idle = idle
		known := len(e.MissedPeaks)
		if passed = e.Margin < 0 && accept(e, l.Loop, m); passed || len(e.MissedPeaks) == known {
			break
		}
	}
	return m, passed, ctx.Err()
}
