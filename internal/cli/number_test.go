package cli

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]float64{"1e3": 1000, "1/3": 1.0 / 3, "−0.5": -0.5, "1e−3": 0.001, "+.5": 0.5, "010": 10, "0.1/0.3": 1.0 / 3} {
		if got, err := ParseNumber(text); got != want || err != nil {
			t.Errorf("%q: %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "NaN", "inf", "0,5", "1,000", "1/0", "1e309", "1e-330", "1e999999999", "0x10", "1_0", "1 2", strings.Repeat("1", 201)} {
		if got, err := ParseNumber(text); err == nil {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}

func TestParseInt(t *testing.T) {
	if got, err := ParseInt("1e6", 1, 1e6); got != 1000000 || err != nil {
		t.Errorf("1e6: %v, %v", got, err)
	}
	for _, text := range []string{"0", "1.5", "1000001", "1e30", "1,000", "x"} {
		if _, err := ParseInt(text, 1, 1e6); err == nil || !strings.Contains(err.Error(), "between 1 and 1000000") {
			t.Errorf("%q: error %v", text, err)
		}
	}
}

var goodLists = map[string][]float64{
	"0.5":                {0.5},
	"10,100":             {10, 100},
	"0,0.1, 1/4":         {0, 0.1, 0.25},
	"0,1,2":              {0, 1, 2},
	"0.0,5":              {0, 5},
	"0:0.4:5":            {0, 0.1, 0.2, 0.3, 0.4},
	"0.9:−0.3:5":         {0.9, 0.6, 0.3, 0, -0.3},
	"0:1:4":              {0, 1.0 / 3, 2.0 / 3, 1},
	"2:2:1":              {2},
	"log:1:1000:4":       {1, 10, 100, 1000},
	"LOG:0.1:1e-5:5":     {0.1, 0.01, 0.001, 1e-4, 1e-5},
	"log:1/3:27:5":       {1.0 / 3, 1, 3, 9, 27},
	"log:1e-300:1e300:3": {1e-300, 1, 1e300},
}

var badLists = map[string]string{
	"0,5":       "write 0.5 for one value, or 0.0,5 for two",
	"−0,5":      "ambiguous",
	"0,1,0,2":   "ambiguous",
	"0.1,0,5":   "ambiguous",
	"0,0,5":     "ambiguous",
	"1,05":      "ambiguous",
	"1,000":     "ambiguous",
	"0,1:0,5:5": "with a point",
	"1,,2":      "empty",
	"1,":        "empty",
	"1:2":       "lo:hi:count",
	"0:0.1:0.5": "lo:hi:count",
	"0:0.1:1":   "lo:hi:count",
	"0:1:0":     "between 1 and",
	"0:1:1e9":   "between 1 and",
	"log:0:1:3": "above 0",
	"1,nan":     "not a number",
}

func TestParseList(t *testing.T) {
	for text, want := range goodLists {
		if got, err := ParseList(text); !slices.Equal(got, want) || err != nil {
			t.Errorf("%q: %v, %v; want %v", text, got, err, want)
		}
	}
	for text, message := range badLists {
		if got, err := ParseList(text); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%q: %v, %v; want %q", text, got, err, message)
		}
	}
}

func TestLongRanges(t *testing.T) {
	linear, _ := ParseList("0:1:10001")
	geometric, _ := ParseList("log:2:2e8:10001")
	for i := range 10001 {
		share := float64(i) / 10000 // one correctly rounded division
		if linear[i] != share || math.Abs(geometric[i]/(2*math.Pow(1e8, share))-1) > 1e-14 {
			t.Fatalf("value %d: %v and %v", i, linear[i], geometric[i])
		}
	}
}

func FuzzList(f *testing.F) {
	for text := range goodLists {
		f.Add(text)
	}
	for text := range badLists {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		values, err := ParseList(text)
		if err != nil {
			return
		}
		if len(values) == 0 || len(values) > MaxList || slices.ContainsFunc(values, func(x float64) bool { return !finite(x) }) {
			t.Fatalf("%q gives %v", text, values)
		}
		if values[0] > values[len(values)-1] {
			slices.Reverse(values)
		}
		if strings.Contains(text, ":") && !slices.IsSorted(values) {
			t.Errorf("the range %q is not monotone", text)
		}
	})
}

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
