package input

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/internal/exact"
)

// MaxList is the largest number of values in a list.
const MaxList = 1_000_000

// maxNumberLength bounds the exact arithmetic behind a range.
const maxNumberLength = 200

// IsMinus reports whether r is a minus sign, or a dash that a word processor puts for one.
func IsMinus(r rune) bool { return strings.ContainsRune("-−–—‐‑‒－", r) }

// PlainMinus replaces each minus sign with the ASCII one.
func PlainMinus(text string) string {
	return strings.Map(func(r rune) rune {
		if IsMinus(r) {
			return '-'
		}
		return r
	}, text)
}

// Float is the quick reader for files of many numbers. It reads a decimal in ASCII, whose
// exponent may have Fortran's D, and none of the NaN, Inf, hexadecimals and underscores that
// strconv would take. A number that is too large is ±Inf.
func Float[Text string | []byte](text Text) (x float64, ok bool) {
	if x, ok = ShortWhole(text); ok {
		return x, true
	}
	fortran := -1
	for i := range len(text) {
		switch c := text[i]; {
		case c >= '0' && c <= '9', c == '.', c == '+', c == '-', c == 'e', c == 'E':
		case c == 'd', c == 'D':
			fortran = i
		default:
			return 0, false
		}
	}
	var err error
	if fortran < 0 {
		x, err = strconv.ParseFloat(string(text), 64)
	} else {
		x, err = strconv.ParseFloat(string(text[:fortran])+"e"+string(text[fortran+1:]), 64)
	}
	return x, err == nil || math.IsInf(x, 0)
}

// ShortWhole is the quickest case of Float: up to nine digits, perhaps after a minus.
func ShortWhole[Text string | []byte](text Text) (x float64, ok bool) {
	sign, whole := 1, 0
	if len(text) > 0 && text[0] == '-' {
		sign, text = -1, text[1:]
	}
	if len(text) == 0 || len(text) > 9 {
		return 0, false
	}
	for i := range len(text) {
		digit := text[i] - '0'
		if digit > 9 {
			return 0, false
		}
		whole = 10*whole + int(digit)
	}
	return float64(sign * whole), true
}

// Number reads 0.5, 1e3 or 1/3, with an ASCII or a Unicode minus, as the
// nearest float64. It refuses NaN, infinities and commas.
func Number(text string) (float64, error) {
	x, err := Exact(text)
	return x.Float(), err
}

// Exact is Number without the rounding.
func Exact(text string) (exact.Number, error) {
	text = strings.TrimSpace(PlainMinus(text))
	switch {
	case len(text) > maxNumberLength:
		return exact.Number{}, fmt.Errorf("%.20q… is too long for a number: at most %d characters are allowed", text, maxNumberLength)
	case strings.Contains(text, ","):
		return exact.Number{}, fmt.Errorf("%.40q has a comma where one number is expected: write decimals with a point, as in 0.5, and no thousands separator", text)
	}
	x, err := exact.Parse(text)
	if err != nil {
		return exact.Number{}, err
	}
	if rounded := x.Float(); math.IsInf(rounded, 0) || rounded == 0 && !x.IsZero() {
		return exact.Number{}, fmt.Errorf("%.40q is out of range: a number is 0 or between 1e-323 and 1e308 in size", text)
	}
	return x, nil
}

// Int reads a whole number between lo and hi. 1e6 is one.
func Int(text string, lo, hi int) (int, error) {
	n := parseWhole(text)
	if n == nil || !n.IsInt64() || n.Int64() < int64(lo) || n.Int64() > int64(hi) {
		return 0, fmt.Errorf("%.40q is not allowed: give a whole number between %d and %d", text, lo, hi)
	}
	return int(n.Int64()), nil
}

// Seed reads a whole number that fits in 64 bits.
func Seed(text string) (uint64, error) {
	n := parseWhole(text)
	if n == nil || !n.IsUint64() {
		return 0, fmt.Errorf("%.40q is not allowed: give a whole number between 0 and %d", text, uint64(math.MaxUint64))
	}
	return n.Uint64(), nil
}

func parseWhole(text string) *big.Int {
	x, err := Exact(text)
	if r := x.Rat(); err == nil && r.IsInt() {
		return r.Num()
	}
	return nil
}

// Choice returns the choice that text spells in any letter case.
func Choice(text string, choices []string) (string, error) {
	for _, choice := range choices {
		if strings.EqualFold(strings.TrimSpace(text), choice) {
			return choice, nil
		}
	}
	return "", fmt.Errorf("%.40q is unknown%s: the choices are %s", text, DidYouMean(text, choices), strings.Join(choices, ", "))
}

// List reads a,b,c or lo:hi:count or log:lo:hi:count, ends included. It
// refuses a list whose commas may be decimal commas, such as 0,5.
func List(text string) ([]float64, error) {
	if strings.Contains(text, ":") {
		return parseRange(text)
	}
	if count := strings.Count(text, ",") + 1; count > MaxList {
		return nil, fmt.Errorf("a list of %d values is too long: at most %d are allowed", count, MaxList)
	}
	items := strings.Split(PlainMinus(text), ",")
	values := make([]float64, len(items))
	for i, item := range items {
		if strings.TrimSpace(item) == "" {
			return nil, fmt.Errorf("value %d of %.40q is empty: a list is a,b,c or lo:hi:count or log:lo:hi:count", i+1, text)
		}
		var err error
		if values[i], err = Number(item); err != nil {
			return nil, err
		}
	}
	return values, checkCommas(items, values)
}

// checkCommas refuses 0,5 and 1,05 and 1,000. A longer list that ascends, such
// as 0,1,2, is what it seems.
func checkCommas(items []string, values []float64) error {
	ascends := len(values) > 2 && slices.IsSorted(values) && values[0] < values[1]
	for i := 1; i < len(items); i++ {
		before, after := strings.TrimSpace(items[i-1]), strings.TrimRight(items[i], " ")
		if strings.Trim(after, "0123456789") != "" {
			continue
		}
		if len(after) > 1 && after[0] == '0' {
			return fmt.Errorf("%.40q is ambiguous: write decimals with a point, as in 1.05, and no thousands separator", before+","+after)
		}
		if !ascends && strings.TrimLeft(before, "+-") == "0" {
			return fmt.Errorf("\"%[1]s,%[2]s\" is ambiguous: write %[1]s.%[2]s for one value, or %[1]s.0,%[2]s for two", before, after)
		}
	}
	return nil
}

func parseRange(text string) ([]float64, error) {
	parts := strings.SplitN(text, ":", 5)
	logarithmic := strings.EqualFold(strings.TrimSpace(parts[0]), "log")
	if logarithmic {
		parts = parts[1:]
	}
	if len(parts) != 3 {
		return nil, fmt.Errorf("%.40q is not a list: write a,b,c or lo:hi:count or log:lo:hi:count", text)
	}
	lo, err := Exact(parts[0])
	if err != nil {
		return nil, err
	}
	hi, err := Exact(parts[1])
	if err != nil {
		return nil, err
	}
	count, err := Int(parts[2], 1, MaxList)
	switch {
	case err != nil:
		return nil, fmt.Errorf("a range is lo:hi:count, and the count %w", err)
	case logarithmic && (lo.Sign() <= 0 || hi.Sign() <= 0):
		return nil, fmt.Errorf("%.40q is logarithmic: both ends must be above 0", text)
	case count == 1 && lo.Cmp(hi) != 0:
		return nil, fmt.Errorf("%.40q cannot hold both ends: a range is lo:hi:count, with a count of at least 2", text)
	}
	values := make([]float64, count)
	values[0], values[count-1] = lo.Float(), hi.Float()
	if logarithmic {
		fillGeometric(values)
	} else {
		fillLinear(values, lo.Rat(), hi.Rat())
	}
	return values, nil
}

// fillLinear rounds each inner value once, so that 0:0.4:5 holds 0.3 itself.
func fillLinear(values []float64, lo, hi *big.Rat) {
	if len(values) < 3 {
		return
	}
	step := new(big.Rat).Sub(hi, lo)
	step.Quo(step, big.NewRat(int64(len(values)-1), 1))
	denominator := new(big.Float).SetInt(new(big.Int).Mul(lo.Denom(), step.Denom()))
	numerator := new(big.Int).Mul(lo.Num(), step.Denom())
	increment := new(big.Int).Mul(step.Num(), lo.Denom())
	var above, quotient big.Float
	quotient.SetPrec(53)
	for i := 1; i < len(values)-1; i++ {
		above.SetPrec(0).SetInt(numerator.Add(numerator, increment))
		values[i], _ = quotient.Quo(&above, denominator).Float64()
	}
}

// fillGeometric rounds each inner value to 15 digits, so that log:1:1000:4 holds
// 10 and 100 themselves. It uses big.Float, whose results, unlike those of
// math.Pow, are the same on every machine that takes a shard of a sweep.
func fillGeometric(values []float64) {
	const precision = 128
	last := len(values) - 1
	if last < 2 {
		return
	}
	wide := func(x float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(x) }
	lo, hi := values[0], values[last]
	span := wide(hi)
	span.Quo(span, wide(lo))

	// Newton's method for ratio^last = span doubles the correct digits at each step.
	ratio := wide(math.Exp2(math.Log2(hi) / float64(2*last)))
	ratio.Quo(ratio, wide(math.Exp2(math.Log2(lo)/float64(2*last))))
	ratio.Mul(ratio, ratio)
	for range 4 {
		power := wide(1)
		for square, n := new(big.Float).Copy(ratio), last; n > 0; n /= 2 {
			if n%2 == 1 {
				power.Mul(power, square)
			}
			square.Mul(square, square)
		}
		factor := power.Quo(span, power)
		ratio.Mul(ratio, factor.Add(factor, wide(float64(last-1))).Quo(factor, wide(float64(last))))
	}

	term := wide(lo)
	for i := 1; i < last; i++ {
		x, _ := term.Mul(term, ratio).Float64()
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 14, 64), 64)
		values[i] = min(max(x, min(lo, hi)), max(lo, hi))
	}
}
