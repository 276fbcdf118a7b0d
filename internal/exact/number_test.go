package exact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
)

func randomRat(rng *rand.Rand) *big.Rat {
	switch rng.IntN(5) {
	case 0:
		return big.NewRat(rng.Int64N(5)-2, 1)
	case 1:
		return big.NewRat(rng.Int64N(2001)-1000, 1+rng.Int64N(60))
	case 2:
		return new(big.Rat).SetFloat64(math.Ldexp(1, rng.IntN(20)-10))
	}
	return new(big.Rat).SetFloat64(math.Ldexp(rng.NormFloat64(), rng.IntN(200)-100))
}

func TestArithmeticAgreesWithBigRat(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		want := randomRat(rng)
		got := Rat(want)
		for range 5 {
			operand := randomRat(rng)
			before, text := got, want.RatString()
			y := Rat(operand)
			switch rng.IntN(4) {
			case 0:
				got, want = got.Add(y), want.Add(want, operand)
			case 1:
				got, want = got.Sub(y), want.Sub(want, operand)
			case 2:
				got, want = got.Mul(y), want.Mul(want, operand)
			default:
				if !y.IsZero() {
					got, want = got.Quo(y), want.Quo(want, operand)
				}
			}
			nearest, _ := want.Float64()
			if got.String() != want.RatString() || got.Sign() != want.Sign() || got.Float() != nearest {
				t.Fatalf("got %v = %g, want %v = %g", got, got.Float(), want, nearest)
			}
			if before.String() != text {
				t.Fatalf("an operand changed from %s to %v", text, before)
			}
		}
	}
}

func TestFloatIsExact(t *testing.T) {
	for _, x := range []float64{0, 1, -1, 0.1, -1e300, 5e-324, 2.2e-308, math.MaxFloat64} {
		if Float(x).Rat().Cmp(new(big.Rat).SetFloat64(x)) != 0 || Float(x).Float() != x {
			t.Errorf("Float(%g) = %v", x, Float(x))
		}
	}
}

func TestDirectedRounding(t *testing.T) {
	for _, x := range []Number{One().Quo(Int(3)), One().Quo(Int(-10))} {
		below, above := x.FloatBelow(), x.FloatAbove()
		if Float(below).Cmp(x) >= 0 || Float(above).Cmp(x) <= 0 || math.Nextafter(below, 1) != above {
			t.Errorf("%v is not between the neighbours %g and %g", x, below, above)
		}
	}
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{"0.1": "1/10", "-1/3": "-1/3", "1e3": "1000", "1.5 / 2e-1": "15/2", "+.5": "1/2", "010/4": "5/2"} {
		if got, err := Parse(text); err != nil || got.String() != want {
			t.Errorf("Parse(%q) = %v, %v; want %s", text, got, err, want)
		}
	}
	for _, text := range []string{"", "1/0", "1/2/3", "NaN", "0x10", "1_0", "0,5", "1e999999999", strings.Repeat("9", MaxDigits+1)} {
		if got, err := Parse(text); err == nil {
			t.Errorf("Parse(%.20q) = %v, want an error", text, got)
		}
	}
}

// BenchmarkQuadraticForm is the inner loop of a proof's check, on numbers that come from float64 values.
func BenchmarkQuadraticForm(b *testing.B) {
	r, values := rand.New(rand.NewPCG(1, 1)), make([]float64, 8)
	for i := range values {
		values[i] = r.NormFloat64()
	}
	numbers := Floats(values)
	b.Run("Number", func(b *testing.B) {
		for b.Loop() {
			var sum Number
			for i, x := range numbers {
				for j, y := range numbers {
					sum = sum.Add(x.Mul(y).Mul(numbers[i^j]))
				}
			}
		}
	})
	b.Run("big.Rat", func(b *testing.B) {
		rats := Rats(numbers)
		for b.Loop() {
			var sum, term big.Rat
			for i, x := range rats {
				for j, y := range rats {
					sum.Add(&sum, term.Mul(term.Mul(x, y), rats[i^j]))
				}
			}
		}
	})
}
