package witness

import (
	"math/big"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
)

// field is the arithmetic of exact numbers, of intervals and of floating point.
type field[T any] interface {
	Add(T) T
	Sub(T) T
	Mul(T) T
	Quo(T) T
	Sign() int
}

// approximate is for searches only.
type approximate float64

func (x approximate) Add(y approximate) approximate { return x + y }
func (x approximate) Sub(y approximate) approximate { return x - y }
func (x approximate) Mul(y approximate) approximate { return x * y }
func (x approximate) Quo(y approximate) approximate { return x / y }

// Sign counts 0 and NaN as negative.
func (x approximate) Sign() int {
	if x > 0 {
		return 1
	}
	return -1
}

// interval encloses a number between two ends that are rounded outwards. The zero value is 0.
type interval [2]*big.Float

const intervalBits = 1024

func roundedDown() *big.Float { return new(big.Float).SetPrec(intervalBits).SetMode(big.ToNegativeInf) }
func roundedUp() *big.Float   { return new(big.Float).SetPrec(intervalBits).SetMode(big.ToPositiveInf) }

func enclose(xs ...exact.Number) []interval {
	return slice.Map(exact.Rats(xs), func(r *big.Rat) interval { return interval{roundedDown().SetRat(r), roundedUp().SetRat(r)} })
}

func (x interval) ends() interval {
	if x[0] == nil {
		return interval{new(big.Float), new(big.Float)}
	}
	return x
}

// combine applies an operation that takes its extremes at the ends.
func (x interval) combine(y interval, operation func(z, a, b *big.Float) *big.Float) (z interval) {
	for _, a := range x.ends() {
		for _, b := range y.ends() {
			if low := operation(roundedDown(), a, b); z[0] == nil || low.Cmp(z[0]) < 0 {
				z[0] = low
			}
			if high := operation(roundedUp(), a, b); z[1] == nil || high.Cmp(z[1]) > 0 {
				z[1] = high
			}
		}
	}
	return z
}

func (x interval) Add(y interval) interval { return x.combine(y, (*big.Float).Add) }
func (x interval) Sub(y interval) interval { return x.combine(y, (*big.Float).Sub) }
func (x interval) Mul(y interval) interval { return x.combine(y, (*big.Float).Mul) }

// Quo needs a y that does not hold 0.
func (x interval) Quo(y interval) interval { return x.combine(y, (*big.Float).Quo) }

// Sign is 0 if the interval holds 0.
func (x interval) Sign() int { return (x.ends()[0].Sign() + x.ends()[1].Sign()) / 2 }

// narrow reports whether the positive x is known to more digits than a float64 has.
func (x interval) narrow() bool {
	const bits = 80 // so the square root of its lower end is off by far less than a rounding error
	width := roundedUp().Sub(x[1], x[0])
	return width.SetMantExp(width, bits).Cmp(x[0]) < 0
}

func (x interval) least() exact.Number {
	r, _ := x.ends()[0].Rat(nil)
	return exact.Rat(r)
}
