package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// WriteJSON prints one indented JSON value.
func WriteJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// AsJSON returns a call of WriteJSON, for an [Answer].
func AsJSON[T any](value T) func(io.Writer) error {
	return func(w io.Writer) error { return WriteJSON(w, value) }
}

// Digits is a number of significant digits to print. Near 1 more are printed, so
// that all but two of them are digits of 1 − x.
type Digits int

const defaultDigits Digits = 6

// maxDigits tells the float64 just below 1 from its neighbours.
const maxDigits = 20

// Upper prints an upper bound, rounded up to 6 [Digits].
func Upper(x float64) string { return defaultDigits.Upper(x) }

// Lower prints a lower bound, rounded down to 6 [Digits].
func Lower(x float64) string { return defaultDigits.Lower(x) }

// Value prints a number that is not a bound, rounded to the nearest of 6 [Digits].
func Value(x float64) string { return defaultDigits.Value(x) }

// Bracket prints "[lower, upper]", rounded outward to 6 [Digits].
func Bracket(lower, upper float64) string { return defaultDigits.Bracket(lower, upper) }

// DigitsFor returns the digits that show a relative tolerance, and at least 6.
func DigitsFor(tolerance float64) Digits {
	if !(tolerance > 0 && tolerance < 1) {
		return defaultDigits
	}
	return max(defaultDigits, Digits(math.Round(-math.Log10(tolerance))))
}

// Upper prints a decimal that is not below x.
func (d Digits) Upper(x float64) string { return d.format(x, big.ToPositiveInf) }

// Lower prints a decimal that is not above x.
func (d Digits) Lower(x float64) string { return d.format(x, big.ToNegativeInf) }

// Value prints the decimal nearest to x.
func (d Digits) Value(x float64) string { return d.format(x, big.ToNearestEven) }

// Bracket prints "[lower, upper]", rounded outward.
func (d Digits) Bracket(lower, upper float64) string {
	return "[" + d.Lower(lower) + ", " + d.Upper(upper) + "]"
}

func (d Digits) format(x float64, mode big.RoundingMode) string {
	switch {
	case math.IsNaN(x):
		return "none"
	case math.IsInf(x, 1):
		return "∞"
	case math.IsInf(x, -1):
		return "-∞"
	case x == 0:
		return "0"
	}
	count := max(int(d), 1)
	if gap := math.Abs(1 - x); gap > 0 && gap < 1e-3 {
		count += int(-math.Log10(gap)) - 2
	}
	count = min(count, maxDigits)

	// 767 digits hold any float64 exactly.
	precision := 766
	if mode == big.ToNearestEven {
		precision = count - 1
	}
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', precision, 64), "e")
	exponent, _ := strconv.Atoi(power)
	all := strings.Replace(mantissa, ".", "", 1)
	kept := all[:count]
	if outward := (mode == big.ToPositiveInf) == (x > 0); outward && strings.Trim(all[count:], "0") != "" {
		n, _ := new(big.Int).SetString(kept, 10)
		kept = n.Add(n, big.NewInt(1)).String()
		exponent += len(kept) - count
	}
	text := layOut(strings.TrimRight(kept, "0"), exponent)
	if x < 0 {
		return "-" + text
	}
	return text
}

// layOut writes d.ddd × 10^exponent as %g does.
func layOut(figures string, exponent int) string {
	switch {
	case exponent < -4 || exponent > 8:
		return fmt.Sprintf("%se%+03d", layOut(figures, 0), exponent)
	case exponent < 0:
		return "0." + strings.Repeat("0", -exponent-1) + figures
	case len(figures) <= exponent+1:
		return figures + strings.Repeat("0", exponent+1-len(figures))
	}
	return figures[:exponent+1] + "." + figures[exponent+1:]
}

// IterationsPerDigit returns −1/log₁₀ρ, the steps in which ρ^k falls tenfold. It
// is +Inf for ρ ≥ 1.
func IterationsPerDigit(rho float64) float64 {
	if rho >= 1 {
		return math.Inf(1)
	}
	return -math.Ln10 / math.Log(rho)
}
