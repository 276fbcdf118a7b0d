package exact

import (
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/lureopt/lureopt/internal/slice"
)

// Number is an immutable rational, mantissa·2^exponent/odd. Nearly all numbers
// in a proof come from a float64 and have no odd denominator; keeping the power
// of two apart spares them the greatest common divisor that big.Rat computes
// after every operation. The zero value is 0.
type Number struct {
	mantissa *big.Int // nil for 0
	exponent int
	odd      *big.Int // nil for 1
}

var unit = big.NewInt(1)

// newInt returns 0, with room for a result of the given length. A short one takes
// a single allocation, where math/big would make two and add spare words.
func newInt(words int) *big.Int {
	switch {
	case words <= 4:
		cell := new(struct {
			big.Int
			room [4]big.Word
		})
		return cell.SetBits(cell.room[:0])
	case words <= 8:
		cell := new(struct {
			big.Int
			room [8]big.Word
		})
		return cell.SetBits(cell.room[:0])
	}
	return new(big.Int)
}

// One returns 1.
func One() Number { return Number{mantissa: unit} }

// Int returns i.
func Int(i int) Number { return dyadic(int64(i), 0) }

// integer returns x, which must not change afterwards.
func integer(x *big.Int) Number {
	if x.Sign() == 0 {
		return Number{}
	}
	return Number{mantissa: x}
}

// Float returns the rational that the finite x denotes.
func Float(x float64) Number {
	const fractionBits, exponentMask, bias = 52, 0x7ff, 1075
	word := math.Float64bits(x)
	mantissa, exponent := int64(word&(1<<fractionBits-1)), int(word>>fractionBits&exponentMask)
	switch exponent {
	case exponentMask:
		panic("exact: not a finite number")
	case 0:
		exponent = 1
	default:
		mantissa |= 1 << fractionBits
	}
	if math.Signbit(x) {
		mantissa = -mantissa
	}
	return dyadic(mantissa, exponent-bias)
}

// Floats converts each of the finite xs.
func Floats(xs []float64) []Number { return slice.Map(xs, Float) }

// ToFloats rounds each of the xs.
func ToFloats(xs []Number) []float64 { return slice.Map(xs, Number.Float) }

// AllZero reports whether each of the xs is 0.
func AllZero(xs []Number) bool {
	return !slices.ContainsFunc(xs, func(x Number) bool { return !x.IsZero() })
}

func dyadic(mantissa int64, exponent int) Number {
	if mantissa == 0 {
		return Number{}
	}
	zeros := bits.TrailingZeros64(uint64(mantissa))
	if mantissa>>zeros == 1 {
		return Number{mantissa: unit, exponent: exponent + zeros}
	}
	return Number{mantissa: newInt(2).SetInt64(mantissa >> zeros), exponent: exponent + zeros}
}

// Rat returns the value of r, and reads nil as 0.
func Rat(r *big.Rat) Number {
	if r == nil || r.Sign() == 0 {
		return Number{}
	}
	twos := r.Denom().TrailingZeroBits()
	x := Number{mantissa: unit, exponent: -int(twos)}
	if r.Num().Cmp(unit) != 0 {
		x.mantissa = new(big.Int).Set(r.Num())
	}
	if r.Denom().BitLen() > int(twos)+1 {
		x.odd = new(big.Int).Rsh(r.Denom(), twos)
	}
	return x
}

// Rat returns x as a new big.Rat.
func (x Number) Rat() *big.Rat {
	if x.IsZero() {
		return new(big.Rat)
	}
	if x.odd != nil {
		return new(big.Rat).SetFrac(x.fraction())
	}
	// Cancelling twos gives lowest terms without a greatest common divisor.
	r := new(big.Rat).SetInt(x.mantissa)
	if x.exponent >= 0 {
		r.Num().Lsh(r.Num(), uint(x.exponent))
		return r
	}
	common := min(x.mantissa.TrailingZeroBits(), uint(-x.exponent))
	r.Num().Rsh(r.Num(), common)
	r.Denom().Lsh(unit, uint(-x.exponent)-common)
	return r
}

// Rats converts each of the xs.
func Rats(xs []Number) []*big.Rat { return slice.Map(xs, Number.Rat) }

// FromRats converts each of the rats, and reads nil as 0.
func FromRats(rats []*big.Rat) []Number { return slice.Map(rats, Rat) }

func (x Number) fraction() (numerator, denominator *big.Int) {
	if x.exponent >= 0 {
		return new(big.Int).Lsh(x.mantissa, uint(x.exponent)), x.oddPart()
	}
	return x.mantissa, new(big.Int).Lsh(x.oddPart(), uint(-x.exponent))
}

func (x Number) oddPart() *big.Int {
	if x.odd == nil {
		return unit
	}
	return x.odd
}

// normalShift is a shift that keeps an int64, or a quotient of two, among the normal
// float64s, so that it does not round a second time.
const normalShift = 900

// Float returns the float64 nearest to x, which is ±Inf beyond their range.
func (x Number) Float() float64 {
	switch normal := max(x.exponent, -x.exponent) < normalShift; {
	case x.IsZero():
		return 0
	case x.odd != nil && x.mantissa.BitLen() <= 53 && x.odd.BitLen() <= 53 && normal:
		return math.Ldexp(float64(x.mantissa.Int64())/float64(x.odd.Int64()), x.exponent) // only the quotient rounds
	case x.odd != nil:
		nearest, _ := x.Rat().Float64()
		return nearest
	case x.mantissa.IsInt64() && normal:
		return math.Ldexp(float64(x.mantissa.Int64()), x.exponent)
	}
	var f big.Float
	nearest, _ := f.SetMantExp(f.SetInt(x.mantissa), x.exponent).Float64()
	return nearest
}

// FloatAbove returns the least float64 that is not below x, which may be +Inf but is never −Inf or −0.
func (x Number) FloatAbove() float64 {
	above := x.Float()
	if math.IsInf(above, -1) || !math.IsInf(above, 1) && Float(above).Cmp(x) < 0 {
		above = math.Nextafter(above, math.Inf(1))
	}
	return above + 0
}

// FloatBelow returns the greatest float64 that is not above x, which may be −Inf but is never +Inf or −0.
func (x Number) FloatBelow() float64 { return -x.Neg().FloatAbove() + 0 }

// IsZero reports whether x is 0.
func (x Number) IsZero() bool { return x.mantissa == nil }

// Sign returns −1, 0 or 1.
func (x Number) Sign() int {
	if x.IsZero() {
		return 0
	}
	return x.mantissa.Sign()
}

// Cmp returns the sign of x − y.
func (x Number) Cmp(y Number) int { return x.Sub(y).Sign() }

// Neg returns −x.
func (x Number) Neg() Number {
	if !x.IsZero() {
		x.mantissa = newInt(len(x.mantissa.Bits())).Neg(x.mantissa)
	}
	return x
}

// Abs returns |x|.
func (x Number) Abs() Number {
	if x.Sign() < 0 {
		return x.Neg()
	}
	return x
}

// Shift returns x·2^n.
func (x Number) Shift(n int) Number {
	x.exponent += n
	return x
}

// Add returns x + y.
func (x Number) Add(y Number) Number {
	if x.IsZero() {
		return y
	}
	return x.combine(y, (*big.Int).Add)
}

// Sub returns x − y.
func (x Number) Sub(y Number) Number {
	if x.IsZero() {
		return y.Neg()
	}
	return x.combine(y, (*big.Int).Sub)
}

// combine adds or subtracts over a common denominator. x is not 0.
func (x Number) combine(y Number, operation func(z, a, b *big.Int) *big.Int) Number {
	if y.IsZero() {
		return x
	}
	a, b, odd := x.mantissa, y.mantissa, x.odd
	if x.odd != y.odd {
		odd = leastCommonMultiple(x.oddPart(), y.oddPart())
		a, b = x.over(odd), y.over(odd)
	}
	least := min(x.exponent, y.exponent)
	result := newInt(max(a.BitLen()+x.exponent-least, b.BitLen()+y.exponent-least)/bits.UintSize + 2)
	if x.exponent > y.exponent {
		a = result.Lsh(a, uint(x.exponent-y.exponent))
	} else if y.exponent > x.exponent {
		b = result.Lsh(b, uint(y.exponent-x.exponent))
	}
	if operation(result, a, b).Sign() == 0 {
		return Number{}
	}
	return Number{mantissa: result, exponent: least, odd: odd}
}

// over returns the mantissa that x has over a multiple of its odd part.
func (x Number) over(odd *big.Int) *big.Int {
	if odd == x.oddPart() {
		return x.mantissa
	}
	factor := newInt(len(odd.Bits()) + len(x.mantissa.Bits()))
	if odd.IsUint64() {
		return factor.Mul(x.mantissa, new(big.Int).SetUint64(odd.Uint64()/x.oddPart().Uint64()))
	}
	factor.Quo(odd, x.oddPart())
	return factor.Mul(factor, x.mantissa)
}

// leastCommonMultiple may return a or b itself. A typed decimal has a denominator of one
// word, for which a call of math/big's GCD would cost more than the sum that needs it.
func leastCommonMultiple(a, b *big.Int) *big.Int {
	if a.IsUint64() && b.IsUint64() {
		switch common := gcd(a.Uint64(), b.Uint64()); common {
		case b.Uint64():
			return a
		case a.Uint64():
			return b
		default:
			return newInt(2).Mul(a, new(big.Int).SetUint64(b.Uint64()/common))
		}
	}
	multiple := new(big.Int).GCD(nil, nil, a, b)
	return multiple.Mul(multiple.Quo(a, multiple), b)
}

func gcd(a, b uint64) uint64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Mul returns x·y.
func (x Number) Mul(y Number) Number {
	if x.IsZero() || y.IsZero() {
		return Number{}
	}
	return Number{product(x.mantissa, y.mantissa), x.exponent + y.exponent, product(x.odd, y.odd)}
}

// product multiplies, and reads nil as 1.
func product(a, b *big.Int) *big.Int {
	switch {
	case a == nil || a == unit && b != nil:
		return b
	case b == nil || b == unit:
		return a
	}
	return newInt(len(a.Bits())+len(b.Bits())).Mul(a, b)
}

// Quo returns x/y. y must not be 0.
func (x Number) Quo(y Number) Number { return Rat(new(big.Rat).Quo(x.Rat(), y.Rat())) }

// Over returns x/y in floating point, however long both are. y must not be 0.
func (x Number) Over(y Number) float64 {
	if x.IsZero() {
		return 0
	}
	const precision = 96
	var above, below big.Float
	above.SetPrec(precision).SetInt(product(x.mantissa, y.odd))
	below.SetPrec(precision).SetInt(product(y.mantissa, x.odd))
	quotient, _ := above.SetMantExp(above.Quo(&above, &below), x.exponent-y.exponent).Float64()
	return quotient
}

// Dot returns Σ xᵢyᵢ. The terms with no odd denominator are summed in place.
func Dot(x, y []Number) (sum Number) {
	var total, term *big.Int
	exponent := 0
	for i, a := range x {
		switch b := y[i]; {
		case a.IsZero() || b.IsZero():
		case a.odd != nil || b.odd != nil || len(x) <= 2:
			sum = sum.Add(a.Mul(b))
		case total == nil:
			total, term, exponent = newInt(8).Mul(a.mantissa, b.mantissa), newInt(8), a.exponent+b.exponent
		default:
			own := a.exponent + b.exponent
			if own < exponent {
				total, exponent = total.Lsh(total, uint(exponent-own)), own
			}
			total.Add(total, term.Lsh(term.Mul(a.mantissa, b.mantissa), uint(own-exponent)))
		}
	}
	if total == nil {
		return sum
	}
	return sum.Add(integer(total).Shift(exponent))
}

// Pow returns xⁿ for n ≥ 0.
func (x Number) Pow(n int) Number {
	power := One()
	for bit := bits.Len(uint(n)) - 1; bit >= 0; bit-- {
		power = power.Mul(power)
		if n>>bit&1 == 1 {
			power = power.Mul(x)
		}
	}
	return power
}
