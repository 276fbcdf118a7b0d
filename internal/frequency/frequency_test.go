package frequency

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
)

func momentumLoop(alpha, kappa float64) *Loop {
	model := testenv.Must(testenv.Must(lure.Momentum(alpha, 0, 0)).Model(lure.Class{M: 1, L: kappa}))
	return testenv.Must(NewLoop(testenv.Must(lmi.NewLoop(model, 0))))
}

// On a quadratic of curvature 5.5 the step α has the rate 1 − 5.5α. Every lag holds, but by as little as α².
func TestASumTooNearToOneIsRefused(t *testing.T) {
	for exponent, reason := range map[int]string{-6: "", -40: "too near 1", -29: "too near 1"} {
		step := math.Ldexp(1, exponent)
		l, s := momentumLoop(step, 10), &Sum{Rho: 1 - 5.5*step, Spirals: []Spiral{{0, []complex128{1}}}, Values: []float64{0.5}}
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
