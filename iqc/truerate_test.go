package iqc

import (
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/frequency"
	"github.com/lureopt/lureopt/internal/testenv"
)

// ownProduct returns conj(p)·b, for a spiral of one call.
func ownProduct(l *frequency.Loop, rho float64, spiral frequency.Spiral) complex128 {
	signals := l.Signals(rho, spiral)
	return cmplx.Conj(signals[0]) * signals[1]
}

// brokenLags returns the lags at which a sum of one call breaks its inequality, in floating point.
func brokenLags(l *frequency.Loop, s *Sum) (lags []int) {
	var products []complex128
	for _, spiral := range s.Spirals {
		products = append(products, ownProduct(l, s.Rho, spiral))
	}
	for lag := -1000; lag <= 1000; lag++ {
		slack := -s.Values[0] * (1 - math.Pow(s.Rho, float64(2*lag)))
		for j, w := range products {
			slack += real(w * (1 - cmplx.Pow(s.Spirals[j].Zeta(s.Rho), complex(float64(lag), 0))))
		}
		if lag != 0 && slack < 0 {
			lags = append(lags, lag)
		}
	}
	return lags
}

// Turning one spiral a little more breaks the longest lags first.
func TestAViolationAtOneDistantLagIsFound(t *testing.T) {
	model := nesterovModel(1000)
	l := loopOf(model)
	_, s, err := TrueRate(t.Context(), model, 0, nil, Options{Lower: 0.9775, Tolerance: 1e-5})
	if err != nil || s == nil || len(brokenLags(l, s)) > 0 {
		t.Fatalf("the search gives %+v, %v", s, err)
	}
	single := 0
	for j := range s.Spirals {
		original := s.Spirals[j].Tangent
		for _, side := range []float64{-1, 1} {
			for valid, broken, step := 1e-9, 1.0, 0; step < 12; step++ {
				change := math.Sqrt(valid * broken)
				s.Spirals[j].Tangent = original * (1 + side*change)
				lags, err := brokenLags(l, s), l.CheckSum(s)
				if len(lags) > 0 && err == nil {
					t.Fatalf("the lags %v are broken, but the sum passes", lags)
				}
				if err == nil {
					valid = change
					continue
				}
				broken = change
				if len(lags) == 1 && lags[0] > 100 && strings.HasSuffix(err.Error(), fmt.Sprint("lag ", lags[0])) {
					single++
					break
				}
			}
		}
		s.Spirals[j].Tangent = original
	}
	if single == 0 {
		t.Error("no change broke one distant lag alone")
	}
}

// Above 1, Q and W − Q change places in the walk. A sum with Q in the other's place obeys the inequalities that result if they do not.
func TestGuardsOfASumThatGrows(t *testing.T) {
	model := momentumModel(1.0/9, 4.0/9, 0, 25)
	l := loopOf(model)
	_, s, err := TrueRate(t.Context(), model, 0, nil, Options{Lower: 1.01, Tolerance: 1e-3})
	if s == nil || err != nil {
		t.Fatal("no sum that grows is accepted")
	}
	s.Values[0] *= -1
	for _, spiral := range s.Spirals {
		s.Values[0] += real(ownProduct(l, s.Rho, spiral))
	}
	testenv.Refused(t, "the mirror image", l.CheckSum(s), "inequality of the lag")
}

// With g held at its flattest member the rate is 2/5. With both steepest it is 4/5, so a multiplier for that loop proves nothing.
func TestNoMultiplierComesFromANarrowedQuestion(t *testing.T) {
	model := ask("f in F(1, 3); g in F(1, 3); x = x - 0.3*(grad(f, x) + grad(g, x))", 0).model
	m, sum, err := TrueRate(t.Context(), model, 0, []int{1}, Options{Lower: 0.4, Tolerance: 1e-3})
	if m != nil || err != nil || sum != nil && sum.Rho > 0.4 {
		t.Errorf("with g idle: %+v, %+v, %v", m, sum, err)
	}
	m, _, err = TrueRate(t.Context(), model, 0, nil, Options{Lower: 0.4, Tolerance: 1e-3})
	if m == nil || err != nil || m.Rho < 0.8 || m.Rho > 0.801 || m.Verify(model, 0) != nil {
		t.Errorf("with both terms: %+v, %v", m, err)
	}
}

func TestBadSearches(t *testing.T) {
	model := nesterovModel(10)
	_, _, err := TrueRate(t.Context(), model, 0, nil, Options{Lower: math.NaN()})
	testenv.Refused(t, "a bound that is no number", err, "must not be negative")
	_, _, err = TrueRate(t.Context(), nil, 0, nil, Options{})
	testenv.Refused(t, "no model", err, "no constant model")
	_, _, err = MultiplierAt(t.Context(), model, 1)
	testenv.Refused(t, "the rate 1", err, "out of range")
	_, _, err = NoiseLimit(t.Context(), model, 0.8, 0.5, 0.1, 1e-3)
	testenv.Refused(t, "a reversed bracket", err, "out of range")
	_, err = (&Multiplier{Rho: 0.5, Sector: make([]*big.Rat, 2)}).Coefficients(ask(twoTerms, 0).model)
	testenv.Refused(t, "two calls", err, "2 pairs")
}
