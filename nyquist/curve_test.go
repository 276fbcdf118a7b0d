package nyquist

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// The decimals were computed with SymPy and NumPy; the rest are closed forms.
func TestReferenceValues(t *testing.T) {
	const unstable = math.MaxFloat64
	for _, row := range []struct {
		name       string
		constraint Constraint
		fastest    float64
		stability  Stability
		nu         [2]float64 // at 0.8 and 0.9
	}{
		{"fgm", ZamesFalb, 0.75182123, Stable, [2]float64{0.52326056, 0.61355453}},
		{"fgm", Sector, 0.96699997, Stable, [2]float64{-3.17503593, -0.4319819}},
		{"hb", ZamesFalb, 0.86040858, Stable, [2]float64{-0.12124318, 0.06226358}},
		{"gm-fast", Sector, 9.0 / 11, Marginal, [2]float64{unstable, 1.0 / 21}},
		{"gm", Sector, 0.9, Marginal, [2]float64{unstable, 0.5}},
		{"gm", ZamesFalb, 0.9, Marginal, [2]float64{unstable, 0.95}},
	} {
		t.Run(fmt.Sprint(row.name, " ", row.constraint), func(t *testing.T) {
			loop := loopOf(t, named(row.name, kappa(10)), kappa(10))
			fastest := must(loop.Fastest(t.Context(), row.constraint))
			near(t, "fastest rate", fastest.Upper, row.fastest, 5e-9)
			if !fastest.Certified || fastest.Stability != row.stability || fastest.Rho != fastest.Upper || fastest.Nu <= 0 {
				t.Errorf("fastest: %+v", fastest)
			}
			for i, rho := range []float64{0.8, 0.9} {
				c := must(loop.Curve(t.Context(), row.constraint, rho))
				if (c.Stability == Unstable) != (row.nu[i] == unstable) || c.Certified != (rho >= row.fastest) {
					t.Errorf("at %g: %s, certified %t", rho, c.Stability, c.Certified)
				}
				if row.nu[i] != unstable {
					near(t, "ν", c.Nu, row.nu[i], 5e-9)
				}
			}
		})
	}
}

func TestRobustMomentumIsAVerticalLine(t *testing.T) {
	for _, k := range []float64{1.01, 1.5, 10, 137, 1e3, 1e4} {
		for _, share := range []float64{0, 1e-6, 0.2, 0.5, 0.9, 0.99, 0.9999, 1} {
			class := lure.Class{M: 3, L: 3 * k}
			nu := share * methods.MaxNu(class)
			t.Run(fmt.Sprintf("κ=%g,ν=%g", k, nu), func(t *testing.T) {
				rho := must(methods.TuneRobust(class, nu)).Rho
				loop := loopOf(t, must(methods.New("rmm", methods.Setup{Class: class}, methods.Setting{Key: "nu", Value: nu})).System(), class)
				for _, c := range []Curve{must(loop.Fastest(t.Context(), ZamesFalb)), must(loop.Curve(t.Context(), ZamesFalb, rho))} {
					near(t, "proved rate", c.Upper, rho, 1e-13)
					near(t, "ν", c.Nu, nu, 1e-8)
					if c.Stability != Marginal || !c.Certified || c.Upper != c.Rho || !cmplx.IsInf(c.At(0)) {
						t.Errorf("%s, certified %t, F(1) = %v", c.Stability, c.Certified, c.At(0))
					}
					omegas, values := c.Sample()
					for i, f := range values {
						if omegas[i] != 0 && !(math.Abs(real(f)+nu) <= 1e-8) {
							t.Fatalf("F = %v at ω = %g", f, omegas[i])
						}
					}
				}
			})
		}
	}
}

func TestOnlyARateThatPassedIsCertified(t *testing.T) {
	one := []*big.Rat{big.NewRat(1, 1)}
	// The float64 nearest to 0.9 is 0.90000000000000002, above the last of these rates.
	for _, step := range []string{"0.099999999995", "0.190000000000500", "0.09999999999999999", "0.190000000000000001"} {
		b, _ := new(big.Rat).SetString("-" + step)
		loop := loopOf(t, must(lure.NewRationalSystem([][]*big.Rat{one}, []*big.Rat{b}, one)), kappa(10))
		for _, constraint := range []Constraint{ZamesFalb, Sector, Combined} {
			for _, c := range []Curve{must(loop.Curve(t.Context(), constraint, 0.9)), must(loop.Fastest(t.Context(), constraint))} {
				if c.Certified && c.Rho <= 0.9 || c.Upper <= 0.9 {
					t.Errorf("step %s, %v: certified %t at %v, with the upper bound %v", step, constraint, c.Certified, c.Rho, c.Upper)
				}
			}
		}
	}
}

// The gradient method's rate max(1 − αm, αL − 1) is rational, so the comparison is exact.
func TestNoProvedRateIsBelowTheTruth(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		class := kappa(math.Exp(12 * r.Float64()))
		alpha := (0.1 + 1.9*r.Float64()) / class.L
		if r.IntN(2) == 0 {
			alpha = 2 / (class.L + 1)
		}
		exactly := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
		truth, other := exactly(1), exactly(class.L)
		truth.Sub(truth, exactly(alpha))
		if other.Mul(other, exactly(alpha)).Sub(other, exactly(1)).Cmp(truth) > 0 {
			truth = other
		}
		rounded, _ := truth.Float64()
		loop := loopOf(t, must(lure.Momentum(alpha, 0, 0)), class)
		for _, constraint := range []Constraint{ZamesFalb, Sector, Combined} {
			for _, c := range []Curve{must(loop.Fastest(t.Context(), constraint)), must(loop.Curve(t.Context(), constraint, math.Nextafter(rounded, 0)))} {
				if c.Certified && (exactly(c.Rho).Cmp(truth) <= 0 || c.Upper != c.Rho) {
					t.Errorf("α = %v on %v: proved %v at ρ = %v, but the rate is %v", alpha, class, c.Upper, c.Rho, rounded)
				}
			}
			near(t, "fastest rate", must(loop.Fastest(t.Context(), constraint)).Upper, rounded, slack(rounded))
			if c := must(loop.Curve(t.Context(), constraint, rounded-2*slack(rounded))); c.Certified {
				t.Errorf("α = %v on %v: %v is certified", alpha, class, c.Rho)
			}
		}
	}
}

func TestAgreesWithTheDefinition(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for _, order := range []int{1, 2, 2, 3, 3, 4, 5, 6, 8, 12, 20, lure.MaxOrder} {
		class := lure.Class{M: 0.5, L: 1 + 10*r.Float64()}
		system := randomSystem(r, order, class)
		loop := loopOf(t, system, class)
		near(t, "radius", loop.Radius(), rateOnQuadratic(system, class.M), 1e-12)
		c := must(loop.Curve(t.Context(), Constraint((order+1)%3), 0.85+0.15*r.Float64()))
		omegas, values := c.Sample()
		peak := math.Inf(-1)
		for i, value := range values {
			peak = max(peak, real(value))
			if i%order != 0 {
				continue
			}
			z := cmplx.Rect(1, omegas[i])
			mG := complex(class.M, 0) * resolvent(system, complex(c.Rho, 0)*z)
			want := (1 - complex(c.Weight, 0)/z) * (complex(class.Kappa()-1, 0)*mG/(1-mG) - 1)
			if !(cmplx.Abs(value-want) <= 1e-10*cmplx.Abs(want)) {
				t.Fatalf("order %d: F = %v at ω = %g, want %v", order, value, omegas[i], want)
			}
		}
		near(t, "the samples' peak", peak, -c.Nu, 1e-9*max(1, math.Abs(c.Nu)))
		if want := c.Nu > 0 && c.Rho > loop.Radius(); c.Certified != want {
			t.Errorf("order %d: certified %t with ν = %g and %s", order, c.Certified, c.Nu, c.Stability)
		}
	}
}

// A pole and a zero 10⁻⁹ inside the circle make a loop that no grid would meet.
func TestNarrowResonance(t *testing.T) {
	const rho, angle = 0.9, 1.2345
	pair := func(modulus, angle float64) []float64 {
		return []float64{modulus * modulus, -2 * modulus * math.Cos(angle), 1}
	}
	pole, zero := pair(rho*(1-1e-9), angle), pair(rho*(1-1e-9), angle+2e-8)
	flat := []float64{-0.5 * pole[0], pole[0] - 0.5*pole[1], pole[1] - 0.5, 1} // times z − 1/2
	system, class := fromPolynomials(flat, append([]float64{0}, zero...))
	c := must(loopOf(t, system, class).Curve(t.Context(), Sector, rho))
	f, onGrid, nearby := definition(system, class, rho, 0), math.Inf(-1), math.Inf(-1)
	for k := range 10000 {
		onGrid, nearby = max(onGrid, real(f(math.Pi*float64(k)/9999))), max(nearby, real(f(angle+2e-12*float64(k-5000))))
	}
	if onGrid >= 0 || c.Certified || c.Stability != Stable {
		t.Errorf("peak on a grid %g; certified %t, %s", onGrid, c.Certified, c.Stability)
	}
	near(t, "ν", c.Nu, -nearby, 1e-4)
	_, values := c.Sample()
	if !slices.ContainsFunc(values, func(f complex128) bool { return real(f) > 0.99*nearby }) {
		t.Error("the samples miss the loop")
	}
}

func TestHiddenModesCount(t *testing.T) {
	for _, row := range []struct {
		modes   *mat.Dense
		fastest float64
	}{
		{mat.NewDense(1, 1, []float64{0.5}), 0.9},
		{mat.NewDense(1, 1, []float64{0.9375}), 0.9375},
		{mat.NewDense(1, 1, []float64{-0.95}), 0.95},
		{mat.NewDense(2, 2, []float64{0.5625, -0.75, 0.75, 0.5625}), 0.9375},
		{mat.NewDense(2, 2, []float64{0.95, 0, 1, 0.95}), 0.95},
		{mat.NewDense(1, 1, []float64{-1}), math.Inf(1)},
		{mat.NewDense(1, 1, []float64{1.5}), math.Inf(1)},
		{mat.NewDense(1, 1, []float64{1e100}), math.Inf(1)},
	} {
		loop := loopOf(t, withHiddenModes(row.modes), kappa(10))
		c := must(loop.Fastest(t.Context(), Sector))
		// The curve is that of the gradient method, −ρz/(ρz − 0.9).
		near(t, "ν", c.Nu, c.Rho/(c.Rho+0.9), 1e-12)
		if c.Upper < row.fastest || c.Upper > row.fastest+1e-15 || c.Certified && c.Stability != Marginal {
			t.Errorf("modes %v: %s at %v, want %v", row.modes.RawMatrix().Data, c.Stability, c.Upper, row.fastest)
		}
		if below := must(loop.Curve(t.Context(), Sector, 0.92)); below.Certified != (row.fastest < 0.92) || below.Nu <= 0 {
			t.Errorf("modes %v at 0.92: certified %t with ν = %g", row.modes.RawMatrix().Data, below.Certified, below.Nu)
		}
	}
}

func TestPolesOnTheCircle(t *testing.T) {
	for name, row := range map[string]struct {
		flat, steep []float64
		nu          float64
	}{
		"at −1":                    {[]float64{0.5, 1}, []float64{0.25, 1}, 0.75},
		"at 1, of the wrong sign":  {[]float64{-0.125, -0.25, 1}, []float64{-0.5625, 0, 1}, math.Inf(-1)},
		"double":                   {[]float64{0.25, -1, 1}, []float64{0, 0, 1}, math.Inf(-1)},
		"complex":                  {[]float64{0.25, -0.5, 1}, []float64{0, 0.25, 1}, math.Inf(-1)},
		"complex, at right angles": {[]float64{0.25, -0.75, 1}, []float64{0, -0.375, 1}, 0.5},
	} {
		// F alone matters here, so the loop need not come from a method.
		scaled := func(p []float64) exact.Polynomial {
			return exact.Polynomial(exact.Floats(p)).Substitute(exact.Ints(1, 1), exact.Ints(1, 0))
		}
		loop := &Loop{flat: scaled(row.flat), steep: scaled(row.steep)}
		loop.radius = must(spectralRadius(t.Context(), loop.flat))
		c := must(loop.Curve(t.Context(), Sector, 0.5))
		if c.Stability != Marginal || c.Certified != (row.nu > 0) || c.Nu != row.nu && !(math.Abs(c.Nu-row.nu) < 1e-12) {
			t.Errorf("%s: %s, certified %t, ν = %g, want %g", name, c.Stability, c.Certified, c.Nu, row.nu)
		}
		if _, values := c.Sample(); slices.ContainsFunc(values, cmplx.IsNaN) || !slices.ContainsFunc(values, cmplx.IsInf) {
			t.Errorf("%s: the samples must break at the pole, and hold no NaN", name)
		}
	}
}

func TestSamplesFollowTheCurve(t *testing.T) {
	for _, k := range []float64{2, 1e4, 1e10} {
		c := must(loopOf(t, named("fgm", kappa(k)), kappa(k)).Fastest(t.Context(), ZamesFalb))
		omegas, values := c.Sample()
		if !slices.IsSorted(omegas) || omegas[0] != -math.Pi || omegas[len(omegas)-1] != math.Pi || len(omegas) > 4000 {
			t.Fatalf("κ = %g: %d frequencies from %g to %g", k, len(omegas), omegas[0], omegas[len(omegas)-1])
		}
		for i := 1; i < len(values); i++ {
			if between := c.At((omegas[i-1] + omegas[i]) / 2); !(cmplx.Abs(between-values[i]) <= 0.05*max(1, cmplx.Abs(between))) {
				t.Fatalf("κ = %g: the curve strays from the samples near ω = %g", k, omegas[i])
			}
		}
	}
}

func TestBadInput(t *testing.T) {
	ctx, system := t.Context(), named("gm", kappa(10))
	loop := loopOf(t, system, kappa(10))
	// Restoring the pole gives one entry a denominator as long as a determinant.
	a, ones := make([][]*big.Rat, 10), slices.Repeat([]*big.Rat{big.NewRat(1, 1)}, 10)
	for i := range a {
		for j := range 10 {
			hair := new(big.Rat).SetFrac(big.NewInt(int64(1+i*j*j%7)), new(big.Int).Lsh(big.NewInt(1), 2000))
			a[i] = append(a[i], hair.Add(hair, big.NewRat(1, 10)))
		}
		a[i][i].Add(a[i][i], new(big.Rat).SetFrac(big.NewInt(int64(i+1)), new(big.Int).Lsh(big.NewInt(1), 1999)))
	}
	_, tooLong := NewLoop(ctx, must(lure.NewRationalSystem(a, ones, ones)), kappa(10))
	for fragment, err := range map[string]error{
		"nil":          errorOf(NewLoop(ctx, nil, kappa(10))),
		"at least 1":   errorOf(NewLoop(ctx, system, kappa(0.5))),
		"m = 0":        errorOf(NewLoop(ctx, system, lure.Class{L: 1})),
		"round them":   tooLong,
		"ρ = NaN":      errorOf(loop.Curve(ctx, Sector, math.NaN())),
		"ρ = 0 ":       errorOf(loop.Curve(ctx, Sector, 0)),
		"ρ = 1.5":      errorOf(loop.Curve(ctx, Sector, 1.5)),
		"constraint 7": errorOf(loop.Fastest(ctx, 7)),
		`"popov"`:      errorOf(ParseConstraint("popov")),
	} {
		if err == nil || !strings.Contains(err.Error(), fragment) {
			t.Errorf("got %v, want an error with %q", err, fragment)
		}
	}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	for _, err := range []error{errorOf(NewLoop(cancelled, system, kappa(10))), errorOf(loop.Fastest(cancelled, Sector))} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("after cancelling: %v", err)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestSharedBetweenGoroutines(t *testing.T) {
	loop := loopOf(t, named("fgm", kappa(10)), kappa(10))
	first := must(loop.Fastest(t.Context(), Combined))
	_, want := first.Sample()
	var group sync.WaitGroup
	for range 4 {
		group.Add(1)
		go func() {
			defer group.Done()
			if _, got := first.Sample(); !slices.Equal(got, want) || must(loop.Fastest(t.Context(), Combined)).Rho != first.Rho {
				t.Error("the results differ")
			}
		}()
	}
	group.Wait()
}
