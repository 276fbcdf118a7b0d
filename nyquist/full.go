package nyquist

import (
	"context"
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/iqc"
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
	// The decimal for which ρ stands may be a little less than ρ.
	m, passed, err := iqc.MultiplierAt(ctx, l.model, math.Nextafter(rho, 0))
	if m == nil || err != nil {
		return withLag(short), err
	}
	long, err := l.curveUnder(ctx, m, passed)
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
	bracket := iqc.Options{Lower: l.radius}
	if short.Certified {
		bracket.Upper = short.Upper
	}
	m, _, err := iqc.TrueRate(ctx, l.model, 0, nil, bracket)
	if err != nil || m == nil || m.Rho > slowestRate {
		return withLag(short), err
	}
	return l.curveUnder(ctx, m, true)
}

func withLag(c Curve) Curve {
	if c.Weight > 0 {
		c.Lags = []Lag{{-1, c.Weight}}
	}
	return c
}

// curveUnder returns the curve under a multiplier, at the float64 just above its rate. Its margin is
// the highest of the peaks that samples show: the verdict does not rest on it.
func (l *Loop) curveUnder(ctx context.Context, m *iqc.Multiplier, passed bool) (Curve, error) {
	c, err := l.Curve(ctx, Sector, math.Nextafter(m.Rho, 1))
	if err != nil {
		return c, err
	}
	coefficients, err := m.Coefficients(l.model)
	if err != nil {
		return c, err
	}
	c.Certified, c.Upper, c.long = passed, math.Inf(1), true
	if passed {
		c.Upper = c.Rho
	}
	for _, steps := range slices.Sorted(maps.Keys(coefficients)) {
		if steps != 0 {
			c.Lags = append(c.Lags, Lag{steps, -coefficients[steps]})
		}
	}
	c.Weight = 0 - coefficients[-1] // never −0
	top := c.highestPeak(ctx)
	c.Nu, c.features = -top.Value, append(c.features, math.Abs(top.At))
	return c, ctx.Err()
}

// highestPeak returns the largest finite Re F that it finds at the samples, and about their peaks.
func (c Curve) highestPeak(ctx context.Context) estimate.Sample {
	const (
		accuracy = 1e-12
		caution  = 3 // a peak need not be concave, so it is given up only if this many headrooms fall short
	)
	omegas, values := c.Sample()
	height := func(omega float64) float64 { return real(c.At(omega)) }
	top := estimate.Sample{Value: math.Inf(-1)}
	done := func(p estimate.Peak) bool {
		return p.Headroom() < accuracy || p.Top.Value+caution*p.Headroom() < top.Value
	}
	var p estimate.Peak
	for i := len(omegas)/2 - 1; i < len(omegas) && ctx.Err() == nil; i++ {
		p = p.Advance(estimate.Sample{At: omegas[i], Value: real(values[i])})
		best := p.Right
		if i > len(omegas)/2 && p.IsPeak() {
			best = p.Narrow(height, done).Top
		}
		if best.Value > top.Value && !math.IsInf(best.Value, 0) {
			top = best
		}
	}
	return top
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
	const stepsPerHalfTurn = 6
	count := fftSize / 2
	for _, lag := range c.Lags {
		count = max(count, stepsPerHalfTurn*lag.Steps, -stepsPerHalfTurn*lag.Steps)
	}
	return slice.Make(count+1, func(k int) sample { return c.sampleAt(math.Pi * (float64(k) / float64(count))) })
}
