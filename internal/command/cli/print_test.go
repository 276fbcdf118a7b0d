package cli

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestBoundsRoundOutward(t *testing.T) {
	for _, test := range []struct {
		x            float64
		lower, upper string
	}{
		{0.8356544, "0.835654", "0.835655"},
		{0.5, "0.5", "0.5"},
		{0.9, "0.9", "0.900001"}, // the float64 lies above 9/10
		{1 - 1.23456e-9, "0.999999998765", "0.999999998766"},
		{1 - 0x1p-53, "0.9999999999999998889", "0.999999999999999889"},
		{1 + 1.23456e-9, "1.00000000123", "1.00000000124"},
		{99.99999, "99.9999", "100"},
		{-0.1234567, "-0.123457", "-0.123456"},
		{1.2345678e-7, "1.23456e-07", "1.23457e-07"},
		{12345678, "12345600", "12345700"},
		{0, "0", "0"},
		{math.Inf(1), "∞", "∞"},
	} {
		if lower, upper := Lower(test.x), Upper(test.x); lower != test.lower || upper != test.upper {
			t.Errorf("%v prints as [%s, %s], want [%s, %s]", test.x, lower, upper, test.lower, test.upper)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		x, digits := random.NormFloat64()*math.Pow(10, float64(-random.IntN(17))), Digits(1+random.IntN(17))
		x += float64(random.IntN(2))
		lower, _ := new(big.Rat).SetString(digits.Lower(x))
		upper, _ := new(big.Rat).SetString(digits.Upper(x))
		if value := new(big.Rat).SetFloat64(x); lower.Cmp(value) > 0 || upper.Cmp(value) < 0 {
			t.Fatalf("%v is outside %s", x, digits.Bracket(x, x))
		}
		if x < 1 && digits >= defaultDigits && upper.Cmp(big.NewRat(1, 1)) >= 0 {
			t.Fatalf("%v prints as %s", x, digits.Upper(x))
		}
	}
}

func TestIterationsPerDigit(t *testing.T) {
	for rho, want := range map[float64]float64{0: 0, 0.1: 1, 0.01: 0.5, 1: math.Inf(1), 2: math.Inf(1)} {
		if got := IterationsPerDigit(rho); got != want && !(math.Abs(got-want) < 1e-15) {
			t.Errorf("ρ = %v: %v, want %v", rho, got, want)
		}
	}
}
