package nyquist

import (
	"context"
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/frequency"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// Lag is one term of the multiplier M(z) = 1 − Σ Weight·z^Steps. It ties each step to the one
// that is so many Steps later. The paper's multiplier has one term, with the Steps −1.
type Lag struct {
	Steps  int
	Weight float64
}

// fullCurve returns the better of the curves under Combined and under a long multiplier.
func (l *Loop) fullCurve(ctx context.Context, rho float64) (Curve, error) {
	short, err := l.Curve(ctx, Combined, rho)
	if err != nil || short.Stability != Stable || rho > slowestRate {
		return withLag(short), err
	}
	search, err := l.frequencyLoop()
	if err != nil {
		return Curve{}, err
	}
	// The decimal for which ρ stands may be a little less than ρ.
	m, passed := search.MultiplierAt(ctx, math.Nextafter(rho, 0))
	if m == nil {
		return withLag(short), ctx.Err()
	}
	long, err := l.curveUnder(ctx, search, m, passed)
	if long.Certified && !short.Certified || long.Certified == short.Certified && long.Nu > short.Nu {
		return long, err
	}
	return withLag(short), err
}

// fullFastest returns the curve at the true rate.
func (l *Loop) fullFastest(ctx context.Context) (Curve, error) {
	short, err := l.Fastest(ctx, Combined)
	if err != nil || l.radius >= slowestRate || short.Certified && short.Stability == Marginal {
		return withLag(short), err
	}
	search, err := l.frequencyLoop()
	if err != nil {
		return Curve{}, err
	}
	bracket := lure.RateSearch{Lower: l.radius}
	if short.Certified {
		bracket.Upper = short.Upper
	}
	found, err := search.Rate(ctx, bracket)
	if err != nil || found.Multiplier == nil || found.Multiplier.Rho > slowestRate {
		return withLag(short), err
	}
	return l.curveUnder(ctx, search, found.Multiplier, true)
}

func (l *Loop) frequencyLoop() (*frequency.Loop, error) {
	loop, err := lmi.NewLoop(l.model, 0)
	if err != nil {
		return nil, err
	}
	return frequency.NewLoop(loop)
}

func withLag(c Curve) Curve {
	if c.Weight > 0 {
		c.Lags = []Lag{{-1, c.Weight}}
	}
	return c
}

// curveUnder returns the curve under a multiplier, at the float64 just above its rate. Its margin is
// the highest of the peaks that samples show: the verdict does not rest on it.
func (l *Loop) curveUnder(ctx context.Context, search *frequency.Loop, m *frequency.Multiplier, passed bool) (Curve, error) {
	c, err := l.Curve(ctx, Sector, math.Nextafter(m.Rho, 1))
	if err != nil {
		return c, err
	}
	coefficients := search.Coefficients(m)
	if c.Certified, c.Upper, c.long = passed, math.Inf(1), true; passed {
		c.Upper = c.Rho
	}
	for _, steps := range slices.Sorted(maps.Keys(coefficients)) {
		if steps != 0 {
			c.Lags = append(c.Lags, Lag{steps, -coefficients[steps]})
		}
	}
	c.Weight = 0 - coefficients[-1]

	omegas, values := c.Sample()
	height := func(omega float64) float64 { return real(c.At(omega)) }
	top := estimate.Sample{Value: math.Inf(-1)}
	var p estimate.Peak
	for i := len(omegas)/2 - 1; i < len(omegas) && ctx.Err() == nil; i++ {
		p = p.Advance(estimate.Sample{At: omegas[i], Value: real(values[i])})
		best := p.Right
		if i > len(omegas)/2 && p.IsPeak() {
			best = p.Narrow(height, func(p estimate.Peak) bool { return p.Headroom() < 1e-12 || p.Top.Value+3*p.Headroom() < top.Value }).Top
		}
		if best.Value > top.Value && !math.IsInf(best.Value, 0) {
			top = best
		}
	}
	c.Nu, c.features = -top.Value, append(c.features, math.Abs(top.At))
	return c, ctx.Err()
}

// multiplier returns M(e^(iω)) for a long multiplier.
func (c Curve) multiplier(omega float64) complex128 {
	m := complex(1, 0)
	for _, lag := range c.Lags {
		m -= cmplx.Rect(lag.Weight, float64(lag.Steps)*omega)
	}
	return m
}

// lagSamples returns F at equal steps that are short enough to show each turn of a long multiplier.
func (c Curve) lagSamples() []sample {
	count := fftSize / 2
	for _, lag := range c.Lags {
		count = max(count, 6*lag.Steps, -6*lag.Steps)
	}
	points := slice.Make(count+1, func(k int) sample { return c.sampleAt(math.Pi * (float64(k) / float64(count))) })
	return points
}
