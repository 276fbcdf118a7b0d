package exact

import (
	"cmp"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Limits on a number's text. They keep the cost of a check bounded.
const (
	MaxDigits   = 2400
	maxExponent = 400
)

var decimal = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d+))?$`)
})

// Parse reads a decimal such as 0.1 or 1e-3, or a quotient of two such as 1/3,
// without rounding.
func Parse(text string) (Number, error) {
	if len(text) > MaxDigits {
		return Number{}, fmt.Errorf("a number of %d characters is too long: at most %d are allowed", len(text), MaxDigits)
	}
	above, below, isQuotient := strings.Cut(text, "/")
	value, ok := parseDecimal(above)
	if ok && isQuotient {
		var divisor *big.Rat
		if divisor, ok = parseDecimal(below); ok && divisor.Sign() == 0 {
			return Number{}, fmt.Errorf("%.40q divides by zero", text)
		} else if ok {
			value.Quo(value, divisor)
		}
	}
	if !ok {
		return Number{}, fmt.Errorf("%.40q is not a number: write a decimal such as 0.5 or 1e-3 (exponent within ±%d), or a fraction such as 1/3", text, maxExponent)
	}
	return Rat(value), nil
}

func parseDecimal(text string) (*big.Rat, bool) {
	parts := decimal().FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return nil, false
	}
	if parts[1] != "" {
		if exponent, err := strconv.Atoi(parts[1]); err != nil || exponent > maxExponent || exponent < -maxExponent {
			return nil, false
		}
	}
	return new(big.Rat).SetString(parts[0])
}

// String returns x as an integer or as a fraction in lowest terms.
func (x Number) String() string { return x.Rat().RatString() }

// MarshalText writes x as String does.
func (x Number) MarshalText() ([]byte, error) { return []byte(x.String()), nil }

// UnmarshalText reads what Parse reads.
func (x *Number) UnmarshalText(text []byte) (err error) {
	*x, err = Parse(string(text))
	return err
}

// String returns G in powers of z, rounded, with a monic denominator.
func (g Transfer) String() string {
	text := func(p Polynomial) string {
		var weights, powers []string
		for power, c := range slices.Backward(p.InZ()) {
			weights = append(weights, fmt.Sprintf("%.12g", c.Over(g.Denominator[len(g.Denominator)-1])))
			powers = append(powers, [...]string{"", "z", fmt.Sprintf("z^%d", power)}[min(power, 2)])
		}
		return "(" + cmp.Or(SumText(weights, "", powers), "0") + ")"
	}
	return text(g.Numerator) + "/" + text(g.Denominator)
}

// SumText writes Σ weight·name with the given sign for the product. It leaves out a term of
// weight 0, and a weight of 1 before a name. A sum with no term is empty.
func SumText(weights []string, times string, names []string) string {
	var terms []string
	for i, weight := range weights {
		switch {
		case weight == "0":
		case names[i] != "" && (weight == "1" || weight == "-1"):
			terms = append(terms, strings.TrimSuffix(weight, "1")+names[i])
		default:
			terms = append(terms, weight+times+names[i])
		}
	}
	return strings.ReplaceAll(strings.Join(terms, " + "), "+ -", "- ")
}
