package nyquist

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/nyquist"
)

// study is the outcome of one run.
type study struct {
	class      lure.Class
	constraint nyquist.Constraint
	results    []result
}

// result is the outcome for one method.
type result struct {
	method  methods.Method
	radius  float64
	fastest nyquist.Curve
	curves  []nyquist.Curve // by rising rate
}

// test fills in the results. With no rates it chooses them for each method.
func (s *study) test(ctx context.Context, chosen []methods.Method, rates []float64, progress func(done, total int)) error {
	for i, method := range chosen {
		r, err := s.testOne(ctx, method, rates)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return cli.Usage(err)
		}
		s.results = append(s.results, r)
		progress(i+1, len(chosen))
	}
	return nil
}

func (s *study) testOne(ctx context.Context, method methods.Method, rates []float64) (result, error) {
	loop, err := nyquist.NewLoop(ctx, method.System(), s.class)
	if err != nil {
		return result{}, fmt.Errorf("%s: %w", method.Name(), err)
	}
	r := result{method: method, radius: loop.Radius()}
	if r.fastest, err = loop.Fastest(ctx, s.constraint); err != nil {
		return result{}, err
	}
	if len(rates) == 0 {
		r.curves, rates = append(r.curves, r.fastest), slowerRates(r.fastest.Rho)
	}
	for _, rho := range rates {
		curve, err := loop.Curve(ctx, s.constraint, rho)
		if err != nil {
			return result{}, fmt.Errorf("-rho: %w", err)
		}
		r.curves = append(r.curves, curve)
	}
	return r, nil
}

// slowerRates returns round rates about a quarter, a half and three quarters of the way to 1.
func slowerRates(rho float64) []float64 {
	if rho >= 1 {
		return nil
	}
	scale := math.Pow10(int(math.Ceil(-math.Log10((1 - rho) / 10))))
	rates := slice.Make(3, func(i int) float64 { return math.Round((rho+(1-rho)*float64(i+1)/4)*scale) / scale })
	return rates
}
