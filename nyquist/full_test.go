package nyquist

import (
	"math"
	"math/cmplx"
	"testing"
)

// The true rates were computed with CVXOPT and HiGHS, to about 2e-6.
func TestFullCertifiesTheTrueRate(t *testing.T) {
	for _, row := range []struct {
		name         string
		kappa, truth float64
	}{{"fgm", 10, 0.751281}, {"fgm", 100, 0.927308}, {"hb", 10, 0.845846}, {"tmm", 100, 0.9}, {"gm-fast", 9, 0.8}} {
		class := kappa(row.kappa)
		system := named(row.name, class)
		loop := loopOf(t, system, class)
		fastest := must(loop.Fastest(t.Context(), Full))
		near(t, row.name+"'s rate", fastest.Upper, row.truth, 3e-6)
		below, above := must(loop.Curve(t.Context(), Full, row.truth-1e-4)), must(loop.Curve(t.Context(), Full, row.truth+1e-4))
		if !fastest.Certified || fastest.Rho != fastest.Upper || fastest.Nu < 0 || below.Certified || !above.Certified || above.Rho != row.truth+1e-4 {
			t.Errorf("%s: certified %t with ν = %g, below it %t, above it %t", row.name, fastest.Certified, fastest.Nu, below.Certified, above.Certified)
		}
		// The curve and its margin follow from the lags alone.
		plain, highest := definition(system, class, above.Rho, 0), math.Inf(-1)
		for k := range 20000 {
			omega := math.Pi * math.Pow(float64(k)/20000, 2)
			m := complex(1, 0)
			for _, lag := range above.Lags {
				m -= complex(lag.Weight, 0) * cmplx.Exp(complex(0, float64(lag.Steps)*omega))
			}
			f := m * plain(omega)
			highest = max(highest, real(f))
			if k%500 == 0 && cmplx.Abs(above.At(omega)-f) > 1e-9*cmplx.Abs(f) {
				t.Fatalf("%s: F = %v at ω = %g, want %v", row.name, above.At(omega), omega, f)
			}
		}
		near(t, row.name+"'s margin", above.Nu, -highest, 1e-6)
	}
	if c := must(loopOf(t, named("hb", kappa(25)), kappa(25)).Fastest(t.Context(), Full)); c.Certified {
		t.Errorf("heavy ball diverges at κ = 25, but %v is certified", c.Rho)
	}
}
