package exact

// ClearDenominators multiplies the xs by the odd part of a common denominator, which is
// positive. Their sums and products then take no division.
func ClearDenominators(xs []Number) {
	if odd := (Matrix{xs}).oddDenominator(unit); odd != unit {
		for i, x := range xs {
			if !x.IsZero() {
				xs[i] = Number{mantissa: x.over(odd), exponent: x.exponent}
			}
		}
	}
}
