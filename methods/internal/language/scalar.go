package language

import (
	"math"
	"math/big"

	"github.com/lureopt/lureopt/internal/exact"
)

// ref is the index of a scalar in a program's list of operations.
type ref int32

const zero, one ref = 0, 1

type opcode uint8

const (
	opNumber opcode = iota
	opM
	opL
	opHorizon
	opPass
	opState     // scalar state number index
	opParameter // parameter number index, whose default is a
	opSupplied  // see Program.Supplying
	opNeg
	opSqrt
	opExp
	opLog
	opAbs
	opFloor
	opCos
	opSin
	opAdd
	opSub
	opMul
	opDiv
	opPow
	opMin
	opMax
	opMod
)

type operands struct {
	code  opcode
	a, b  ref // zero where there is none
	index int
}

type operation struct {
	operands
	number *big.Rat // of an opNumber; nil is infinity
	varies bool     // from pass to pass
	at     position
}

// scalars is a list of operations, each on earlier ones. Equal operations are listed
// once, so that two vectors which were typed alike have equal rows.
type scalars struct {
	list    []operation
	listed  map[operands]ref
	numbers map[string]ref
}

func newScalars() *scalars {
	s := &scalars{listed: map[operands]ref{}, numbers: map[string]ref{}}
	s.number(new(big.Rat), position{})
	s.number(big.NewRat(1, 1), position{})
	return s
}

func (s *scalars) add(o operation) ref {
	if len(s.list) == maxOperations {
		o.at.fail("the method needs more than %d operations on scalars: shorten it", maxOperations)
	}
	s.list = append(s.list, o)
	return ref(len(s.list) - 1)
}

func (s *scalars) number(x *big.Rat, at position) ref {
	key := "inf"
	if x != nil {
		key = checkSize(x, at).RatString()
	}
	r, ok := s.numbers[key]
	if !ok {
		r = s.add(operation{number: x, at: at})
		s.numbers[key] = r
	}
	return r
}

func (s *scalars) intern(o operands, at position) ref {
	r, ok := s.listed[o]
	if !ok {
		r = s.add(operation{operands: o, at: at, varies: o.code == opPass || o.code == opState || s.list[o.a].varies || s.list[o.b].varies})
		s.listed[o] = r
	}
	return r
}

// apply returns an operation on scalars, simplified where one of them is 0 or 1.
func (s *scalars) apply(code opcode, a, b ref, at position) ref {
	switch {
	case (code == opAdd || code == opSub) && b == zero, (code == opMul || code == opDiv) && b == one:
		return a
	case code == opAdd && a == zero, code == opMul && a == one:
		return b
	case code == opMul && (a == zero || b == zero), code == opDiv && a == zero && b != zero, code == opSub && a == b:
		return zero
	case code == opSub && a == zero:
		return s.apply(opNeg, b, zero, at)
	case s.list[a].code == opNumber && s.list[b].code == opNumber:
		o := operands{code: code, a: a, b: b}
		if _, ok := s.listed[o]; !ok {
			s.listed[o] = s.number(exactly(code, s.list[a].number, s.list[b].number, at), at)
		}
		return s.listed[o]
	}
	return s.intern(operands{code: code, a: a, b: b}, at)
}

// rounded is an operation in float64.
func rounded(code opcode, a, b float64) float64 {
	switch code {
	case opAdd:
		return a + b
	case opSub:
		return a - b
	case opMul:
		return a * b
	case opDiv:
		return a / b
	case opNeg:
		return -a
	case opSqrt:
		return math.Sqrt(a)
	case opExp:
		return math.Exp(a)
	case opLog:
		return math.Log(a)
	case opAbs:
		return math.Abs(a)
	case opFloor:
		return math.Floor(a)
	case opCos:
		return math.Cos(a)
	case opSin:
		return math.Sin(a)
	case opPow:
		return math.Pow(a, b)
	case opMin:
		return min(a, b)
	case opMax:
		return max(a, b)
	default:
		return a - b*math.Floor(a/b)
	}
}

// exactly is an operation in rationals, where nil is infinity. An irrational result is
// rounded to a float64. The operands are not changed.
func exactly(code opcode, a, b *big.Rat, at position) *big.Rat {
	if a == nil || b == nil {
		return withInfinity(code, a, b, at)
	}
	if b.Sign() == 0 && (code == opDiv || code == opMod) || a.Sign() == 0 && code == opPow && b.Sign() < 0 {
		at.fail("this divides by zero")
	}
	z := new(big.Rat)
	switch code {
	case opAdd:
		z.Add(a, b)
	case opSub:
		z.Sub(a, b)
	case opMul:
		z.Mul(a, b)
	case opDiv:
		z.Quo(a, b)
	case opNeg:
		z.Neg(a)
	case opAbs:
		z.Abs(a)
	case opFloor:
		z.SetInt(new(big.Int).Div(a.Num(), a.Denom()))
	case opMod:
		z.Sub(a, z.Mul(b, exactly(opFloor, new(big.Rat).Quo(a, b), b, at)))
	case opMin, opMax:
		z = b
		if a.Cmp(b) < 0 == (code == opMin) {
			z = a
		}
	case opSqrt:
		z = squareRoot(a, at)
	case opPow:
		z = power(a, b, at)
	default:
		z = irrational(code, a, b, at)
	}
	return checkSize(z, at)
}

func withInfinity(code opcode, a, b *big.Rat, at position) *big.Rat {
	switch {
	case code == opMin && a == nil:
		return b
	case code == opMin:
		return a
	case code == opMax:
		return nil
	case code == opDiv && a != nil:
		return new(big.Rat)
	}
	panic(at.mistake("this computes with inf, which may only bound a class, divide a number, or stand in min and max"))
}

func checkSize(x *big.Rat, at position) *big.Rat {
	if bits(x) > maxBits {
		at.fail("this number needs more than %d bits: use shorter numbers or lower powers, and carry a ratio in place of a scalar that grows or decays geometrically", maxBits)
	}
	return x
}

func bits(x *big.Rat) int {
	if x.IsInt() {
		return x.Num().BitLen()
	}
	return max(x.Num().BitLen(), x.Denom().BitLen())
}

func toFloat(x *big.Rat) float64 {
	if x == nil {
		return math.Inf(1)
	}
	nearest, _ := x.Float64()
	return nearest
}

func irrational(code opcode, a, b *big.Rat, at position) *big.Rat {
	x := widely(code, widen(a), widen(b))
	switch {
	case math.IsNaN(x.fraction) && a.Sign() <= 0 && code != opExp:
		at.fail("this has no real value, as its argument is %g", toFloat(a))
	case math.IsNaN(x.fraction):
		at.fail("this is out of range, as its argument is %g", toFloat(a))
	case moderate(x.float()) && moderate(toFloat(a)):
		return new(big.Rat).SetFloat64(portable(code, toFloat(a), toFloat(b)))
	}
	return x.rat(at)
}

func squareRoot(x *big.Rat, at position) *big.Rat {
	if root, ok := exact.Rat(x).Root(); ok {
		return root.Rat()
	}
	return irrational(opSqrt, x, x, at)
}

// power is exact for a whole exponent, unless the result would be too long to compute with.
func power(x, exponent *big.Rat, at position) *big.Rat {
	if !exponent.IsInt() && exponent.Denom().Cmp(big.NewInt(2)) == 0 {
		return power(squareRoot(x, at), new(big.Rat).SetInt(exponent.Num()), at)
	}
	if !exponent.IsInt() || math.Abs(toFloat(exponent))*float64(max(bits(x), 1)) > maxBits/2 {
		return irrational(opPow, x, exponent, at)
	}
	n := new(big.Int).Abs(exponent.Num())
	z := new(big.Rat).SetFrac(new(big.Int).Exp(x.Num(), n, nil), new(big.Int).Exp(x.Denom(), n, nil))
	if exponent.Sign() < 0 {
		z.Inv(z)
	}
	return z
}
