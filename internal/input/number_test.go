package input

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestNumber(t *testing.T) {
	for text, want := range map[string]float64{"1e3": 1000, "1/3": 1.0 / 3, "−0.5": -0.5, "1e−3": 0.001, "+.5": 0.5, "010": 10, "0.1/0.3": 1.0 / 3} {
		if got, err := Number(text); got != want || err != nil {
			t.Errorf("%q: %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "NaN", "inf", "0,5", "1,000", "1/0", "1e309", "1e-330", "1e999999999", "0x10", "1_0", "1 2", strings.Repeat("1", 201)} {
		if got, err := Number(text); err == nil {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}

func TestInt(t *testing.T) {
	if got, err := Int("1e6", 1, 1e6); got != 1000000 || err != nil {
		t.Errorf("1e6: %v, %v", got, err)
	}
	for _, text := range []string{"0", "1.5", "1000001", "1e30", "1,000", "x"} {
		if _, err := Int(text, 1, 1e6); err == nil || !strings.Contains(err.Error(), "between 1 and 1000000") {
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

func TestList(t *testing.T) {
	for text, want := range goodLists {
		if got, err := List(text); !slices.Equal(got, want) || err != nil {
			t.Errorf("%q: %v, %v; want %v", text, got, err, want)
		}
	}
	for text, message := range badLists {
		if got, err := List(text); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%q: %v, %v; want %q", text, got, err, message)
		}
	}
}

func TestLongRanges(t *testing.T) {
	linear, _ := List("0:1:10001")
	geometric, _ := List("log:2:2e8:10001")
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
		values, err := List(text)
		if err != nil {
			return
		}
		if len(values) == 0 || len(values) > MaxList || slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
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

func TestFloat(t *testing.T) {
	for text, want := range map[string]float64{"0": 0, "-12": -12, "+7": 7, "12345678901": 12345678901, ".5": 0.5, "1.5D-1": 0.15, "2e3": 2000, "-1e999": math.Inf(-1)} {
		if got, ok := Float([]byte(text)); got != want || !ok {
			t.Errorf("%q is read as %g, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", "-", "1-", "--1", "NaN", "Inf", "0x10", "1_0", "1,5", "d", "1e"} {
		if got, ok := Float(text); ok {
			t.Errorf("%q is read as %g", text, got)
		}
	}
}
