package exact_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
)

func sin(x float64) float64 { s, _ := exact.SinCos(x); return s }
func cos(x float64) float64 { _, c := exact.SinCos(x); return c }

// The decimals are from mpmath at 60 digits, and Go rounds a constant to the nearest float64.
func TestElementaryFunctionsGiveTheNearestFloat(t *testing.T) {
	for i, c := range [][2]float64{
		{exact.Exp(0), 1}, {exact.Exp(1), math.E}, {exact.Log(1), 0}, {exact.Log(2), math.Ln2}, {exact.Log(10), math.Ln10},
		{exact.Pow(2, 0.5), math.Sqrt2}, {exact.Pow(16, 0.25), 2}, {exact.Pow(10, 300), 1e300}, {exact.Pow(1, 1e300), 1}, {sin(0), 0}, {cos(math.Pi), -1},
		{exact.Exp(-700.5), 5.980196118639791206412107e-305},
		{exact.Log(1 - 0x1p-53), -1.11022302462515660205339e-16},
		{exact.Log(1e-300), -690.7755278982137051803383},
		{exact.Pow(0.999, 12345.5), 0.000004322498924274435983885201},
		{sin(math.Pi), 1.224646799147353177226066e-16},
		{sin(1e22), -0.8522008497671888017727059},
		{cos(1e300), -0.5753861119575490466882443},
		{sin(-1e-200), -9.999999999999999821002624e-201},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d: %v, want %v", i, c[0], c[1])
		}
	}
}

func TestElementaryFunctionsAgreeWithPackageMath(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		x, y := 10*rng.Float64(), 6*rng.Float64()-3
		for i, c := range [][2]float64{{exact.Exp(y), math.Exp(y)}, {exact.Log(x), math.Log(x)}, {exact.Pow(x, y), math.Pow(x, y)}, {sin(y), math.Sin(y)}, {cos(x), math.Cos(x)}} {
			if !(math.Abs(c[0]-c[1]) <= 1e-15*math.Abs(c[1])) {
				t.Errorf("function %d at %v, %v: %v, want %v", i, x, y, c[0], c[1])
			}
		}
	}
}
