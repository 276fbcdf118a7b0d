package frequency

import (
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
)

func momentumLoop(tb testing.TB, alpha, beta, gamma, kappa float64) *Loop {
	tb.Helper()
	system, err := lure.Momentum(alpha, beta, gamma)
	if err != nil {
		tb.Fatal(err)
	}
	loop, err := lmi.NewLoop(testenv.Must(system.Model(lure.Class{M: 1, L: kappa})), 0)
	if err != nil {
		tb.Fatal(err)
	}
	l, err := NewLoop(loop)
	if err != nil {
		tb.Fatal(err)
	}
	return l
}

func nesterovLoop(tb testing.TB, kappa float64) *Loop {
	q := (math.Sqrt(kappa) - 1) / (math.Sqrt(kappa) + 1)
	return momentumLoop(tb, 1/kappa, q, q, kappa)
}

// An exact Sturm sequence accepts these weights at the first rate and not the second.
func TestAMultiplierFromElsewhere(t *testing.T) {
	for rho, want := range map[float64]bool{0.75129: true, 0.75127: false} {
		m := &Multiplier{Rho: rho, Sector: []exact.Number{{}}}
		loss := func(s int) exact.Number { return exact.One().Sub(exact.Float(rho).Pow(2 * s)) }
		var forward exact.Number
		for s, weight := range map[int]float64{17: 0.017, 18: 0.2865} {
			m.Lags = append(m.Lags, Lag{Inequality{Lag: s}, exact.Float(weight)})
			forward = forward.Add(exact.Float(weight).Mul(loss(s)))
		}
		m.Lags = append(m.Lags, Lag{Inequality{Lag: -1}, forward.Quo(loss(1))})
		if err := nesterovLoop(t, 10).CheckMultiplier(m); (err == nil) != want {
			t.Errorf("ρ = %g: %v", rho, err)
		}
	}
}

// On a circle inside the poles of all quadratics the form is negative, though the rate is 0.99.
func TestAnUnstableLoopCanPassTheTestOfTheForm(t *testing.T) {
	l, m := momentumLoop(t, 0.01, 0, 0, 10), &Multiplier{Rho: 0.5, Sector: []exact.Number{exact.One()}}
	terms, _ := l.expand(m)
	if err := l.negatedForm(terms, exact.Float(m.Rho)).PositiveDefinite(); err != nil {
		t.Fatal(err)
	}
	if err := l.CheckMultiplier(m); err == nil || !strings.Contains(err.Error(), "nominal loop") {
		t.Errorf("got %v", err)
	}
}

// brokenLags returns the lags at which a sum of one call breaks its inequality, in floating point.
func brokenLags(l *Loop, s *Sum) (lags []int) {
	var products []complex128
	for _, spiral := range s.Spirals {
		products = append(products, product(l.Signals(s.Rho, spiral), 0, 0))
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
	l := nesterovLoop(t, 1000)
	found, err := l.Rate(t.Context(), lure.RateSearch{Lower: 0.9775, Tolerance: 1e-5})
	if err != nil || found.Sum == nil || len(brokenLags(l, found.Sum)) > 0 {
		t.Fatalf("the search gives %+v, %v", found, err)
	}
	s, single := found.Sum, 0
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
				if broken = change; len(lags) == 1 && lags[0] > 100 && strings.HasSuffix(err.Error(), fmt.Sprint("lag ", lags[0])) {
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

// On a quadratic of curvature 5.5 the step α has the rate 1 − 5.5α. Every lag holds, but by as little as α².
func TestASumTooNearToOneIsRefused(t *testing.T) {
	for exponent, reason := range map[int]string{-6: "", -40: "too near 1", -29: "too near 1"} {
		step := math.Ldexp(1, exponent)
		l, s := momentumLoop(t, step, 0, 0, 10), &Sum{Rho: 1 - 5.5*step, Spirals: []Spiral{{0, []complex128{1}}}, Values: []float64{0.5}}
		if err := l.CheckSum(s); (err == nil) != (reason == "") || err != nil && !strings.Contains(err.Error(), reason) {
			t.Errorf("step 2^%d: got %v, want %q", exponent, err, reason)
		}
	}
}

func TestFixedMulRoundsDown(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		a, b := int64(rng.Uint64())>>(1+rng.IntN(62)), int64(rng.Uint64())>>1
		want := new(big.Int).Mul(big.NewInt(a), big.NewInt(b))
		if got := fixedMul(a, b); got != want.Rsh(want, fractionBits).Int64() {
			t.Fatalf("%d·%d gives %d, want %v", a, b, got, want)
		}
	}
}

// A matrix game's solution is optimal when neither player can do better against the other's.
func TestProgramSolvesGamesFromAnyBasis(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var p program
	for trial := range 300 {
		rows, columns := 2+rng.IntN(20), 2+rng.IntN(20)
		p.reset(rows, columns, 1)
		for i := range rows {
			p.tight[i] = rng.IntN(2) == 0
			for j := range columns {
				switch p.basic[j] = rng.IntN(2) == 0; {
				case i == 0 || j == 0:
					p.row(i)[j] = -float64(min(i+j, 1))
				case trial%3 == 0: // many ties
					p.row(i)[j] = float64(rng.IntN(3) - 1)
				case j%2 == 0: // nearly equal columns
					p.row(i)[j] = p.row(i)[j-1] + 1e-7*rng.NormFloat64()
				default:
					p.row(i)[j] = rng.NormFloat64()
				}
			}
		}
		if !p.solve() {
			t.Fatalf("trial %d is not solved", trial)
		}
		worst, gains := 0.0, make([]float64, columns)
		gains[0] = 1
		for i := range rows {
			slack := float64(1 - min(i, 1))
			for j, a := range p.row(i) {
				slack, gains[j] = slack+a*p.x[j], gains[j]+a*p.y[i]
			}
			if worst = max(worst, -slack); i > 0 {
				worst = max(worst, -p.y[i])
			}
		}
		for j, gain := range gains[1:] {
			worst = max(worst, gain, -p.x[1+j])
		}
		if worst = max(worst, math.Abs(gains[0]), math.Abs(p.x[0]-p.y[0])); !(worst < 1e-12) {
			t.Errorf("trial %d is off by %g", trial, worst)
		}
	}
}

// The matrix is diagonal in the basis of a random reflection.
func TestLargestEigenvalue(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for n := 1; n <= maxChannels; n++ {
		normal, size := make([]complex128, n), 0.0
		for i := range normal {
			normal[i] = complex(rng.NormFloat64(), rng.NormFloat64())
			size += squared(normal[i])
		}
		reflection := func(i, k int) complex128 {
			return complex(float64(1-min(max(i-k, k-i), 1)), 0) - normal[i]*cmplx.Conj(normal[k])*complex(2/size, 0)
		}
		matrix := func() (h []complex128) {
			for entry := range n * n {
				h = append(h, 0)
				for k := range n {
					h[entry] += reflection(entry/n, k) * complex(float64(1-3*k), 0) * cmplx.Conj(reflection(entry%n, k))
				}
			}
			return h
		}
		vector, overlap := make([]complex128, n), complex128(0)
		quick, value := largestEigenvalue(matrix(), n, nil), largestEigenvalue(matrix(), n, vector)
		for i, x := range vector {
			overlap += cmplx.Conj(reflection(i, 0)) * x
		}
		if max(math.Abs(quick-1), math.Abs(value-1), math.Abs(cmplx.Abs(overlap)-1)) > 1e-13 {
			t.Errorf("order %d: %v and %v, with the overlap %v", n, quick, value, overlap)
		}
	}
}
