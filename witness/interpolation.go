package witness

// A spiral's points lie on a function of F(m, L) when the interpolation
// inequalities hold between every two of them. By self-similarity it is enough to
// pair the point 1 with Z = η, η², … and 0, where η is whichever of ζ and 1/ζ lies
// in the unit disc. The class's inequality is ⟨p_j, b_j − b_i⟩ ≥ q_j − q_i, and the
// point 1 has p·conj(b) = v, a positive multiple of (s − m)·conj(L − s). With
// T = Re v/|Im v| and q = (Re v − λ Im v)/2, the two inequalities of a pair become
//
//	g(Z) = T|1 − Z|² − |2 Im Z − λ(1 − |Z|²)| ≥ 0.
//
// The check covers the infinitely many powers with two bounds.
//
// Tail. g ≥ 0 on the whole disc |Z| ≤ r if T(1 + r²) − |λ|(1 − r²) ≥ 2r√(1 + T²).
//
// Blocks. Along Z, Zσ, Zσ², … with σ = ηⁿ, either branch of g has second
// differences of at most K|Z|, with K = 2T(1 − |σ|²)² + 2(1 + T)|1 − σ|². So over N
// steps g stays above the smaller of its end values less N²K|Z|/8.

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/lureopt/lureopt/internal/exact"
)

// Limits on the check of a spiral.
const (
	maxStride      = 1024
	maxCheckPoints = 500_000
	maxBlockBits   = 56 // a block has at most 2⁵⁶ steps, so no exponent reaches 2⁸⁵
	maxSlackBits   = 64 // a larger T is lowered to 2⁶⁴, which is stricter
)

// Powers are held as multiples of 2⁻³²⁰ and cut towards 0. They stay in the unit
// disc, so errors only add up: ηᵏ is off by less than 4k units, or 2⁻²³³. T and λ
// are off by less than one unit. Every quantity compared is then off by less
// than 2⁻¹⁶⁰, the margin that each comparison must clear.
const (
	fractionBits = 320
	marginBits   = 160
)

// fixedQuotient returns x/y in fixed point, cut towards 0.
func fixedQuotient(x, y exact.Number) *big.Int {
	above, below := x.Shift(fractionBits).Rat(), y.Rat()
	quotient := new(big.Int).Mul(above.Num(), below.Denom())
	return quotient.Quo(quotient, new(big.Int).Mul(above.Denom(), below.Num()))
}

// fixedPoint is a complex number in fixed point.
type fixedPoint struct {
	re, im *big.Int
}

func newFixedPoint() fixedPoint { return fixedPoint{new(big.Int), new(big.Int)} }

// powerWalk proves g ≥ 0 at every power.
type powerWalk struct {
	slack, tilt *big.Int // T and λ
	one, margin *big.Int
	bend        *big.Int     // K, rounded up
	leaps       []fixedPoint // σ, σ², σ⁴, …
	points      int
	a, b, c, d  big.Int // scratch
}

func (p *powerWalk) run(eta fixedPoint, stride int) error {
	p.one = new(big.Int).Lsh(big.NewInt(1), fractionBits)
	p.margin = new(big.Int).Rsh(p.one, marginBits)
	if p.a.Sub(p.slack, p.margin).Sign() < 0 || p.a.CmpAbs(p.tilt) < 0 {
		return errors.New("the inequalities with the minimiser fail")
	}
	starts := []fixedPoint{eta}
	for len(starts) < stride {
		starts = append(starts, p.product(newFixedPoint(), starts[len(starts)-1], eta))
	}
	sigma := starts[stride-1]
	p.leaps = []fixedPoint{sigma}

	shrink, distance := p.norm(new(big.Int), sigma), new(big.Int)
	p.distance(distance, sigma, shrink)
	shrink.Sub(p.one, shrink)
	p.bend = p.times(new(big.Int), p.slack, p.times(new(big.Int), shrink, shrink))
	p.bend.Add(p.bend, p.times(&p.a, p.b.Add(p.one, p.slack), distance))
	p.bend.Add(p.bend.Lsh(p.bend, 1), p.margin)

	for i, start := range starts {
		if err := p.follow(start, i+1, stride); err != nil {
			return err
		}
	}
	return nil
}

// follow covers the powers first, first + stride, … with blocks that double in
// length after a success and halve after a failure.
func (p *powerWalk) follow(start fixedPoint, first, stride int) error {
	z, next := fixedPoint{new(big.Int).Set(start.re), new(big.Int).Set(start.im)}, newFixedPoint()
	here, there, steps := new(big.Int), new(big.Int), new(big.Int)
	failure := func() error {
		steps.Mul(steps, big.NewInt(int64(stride)))
		return fmt.Errorf("the inequalities between points %v steps apart fail", steps.Add(steps, big.NewInt(int64(first))))
	}
	if p.surplus(here, z).Sign() < 0 {
		return failure()
	}
	for bits, moved := 0, true; !moved || !p.inTail(z); {
		p.points++
		if p.points > maxCheckPoints {
			return fmt.Errorf("the check needs more than %d points", maxCheckPoints)
		}
		if bits == len(p.leaps) {
			p.leaps = append(p.leaps, p.product(newFixedPoint(), p.leaps[bits-1], p.leaps[bits-1]))
		}
		p.surplus(there, p.product(next, z, p.leaps[bits]))
		if moved = there.Sign() < 0 || bits == 0 || p.spans(z, bits, here, there); !moved {
			bits--
			continue
		}
		steps.Add(steps, p.a.Lsh(p.a.SetInt64(1), uint(bits)))
		if there.Sign() < 0 {
			return failure()
		}
		z, next, here, there, bits = next, z, there, here, min(bits+1, maxBlockBits)
	}
	return nil
}

// surplus sets g to g(z) less the margin.
func (p *powerWalk) surplus(g *big.Int, z fixedPoint) *big.Int {
	norm := p.norm(&p.c, z)
	p.times(g, p.slack, p.distance(&p.a, z, norm))
	twist := p.times(&p.a, p.tilt, norm.Sub(p.one, norm))
	twist.Sub(twist, p.b.Lsh(z.im, 1))
	return g.Sub(g.Sub(g, twist.Abs(twist)), p.margin)
}

// spans reports whether g ≥ 0 throughout the 2^bits steps from z, given its ends.
func (p *powerWalk) spans(z fixedPoint, bits int, here, there *big.Int) bool {
	radius := p.a.Add(p.a.Abs(z.re), p.b.Abs(z.im))
	sag := p.b.Mul(radius.Add(radius, p.margin), p.bend)
	sag.Rsh(sag, uint(fractionBits+3-2*bits))
	return sag.Cmp(here) < 0 && sag.Cmp(there) < 0
}

// inTail reports whether g ≥ 0 on the disc of radius |z|.
func (p *powerWalk) inTail(z fixedPoint) bool {
	norm := p.norm(&p.c, z)
	if norm.Add(norm, p.margin).Cmp(p.one) >= 0 {
		return false
	}
	room := p.times(&p.a, p.slack, p.b.Add(p.one, norm))
	room.Sub(room, p.b.Abs(p.times(&p.b, p.tilt, p.d.Sub(p.one, norm))))
	if room.Sub(room, p.margin).Sign() < 0 {
		return false
	}
	// room² ≥ 4r²(1 + T²), with both sides in units of 2⁻⁹⁶⁰.
	p.b.Add(p.b.Mul(p.slack, p.slack), p.d.Lsh(p.one, fractionBits))
	required := p.d.Lsh(p.d.Mul(&p.b, norm), 2)
	return p.b.Lsh(p.b.Mul(room, room), fractionBits).Cmp(required) >= 0
}

// product sets z, which is neither x nor y, to xy.
func (p *powerWalk) product(z, x, y fixedPoint) fixedPoint {
	cut(z.re.Sub(z.re.Mul(x.re, y.re), p.d.Mul(x.im, y.im)))
	cut(z.im.Add(z.im.Mul(x.re, y.im), p.d.Mul(x.im, y.re)))
	return z
}

// norm sets x to |z|².
func (p *powerWalk) norm(x *big.Int, z fixedPoint) *big.Int {
	return cut(x.Add(x.Mul(z.re, z.re), p.d.Mul(z.im, z.im)))
}

// distance sets x to |1 − z|², given |z|².
func (p *powerWalk) distance(x *big.Int, z fixedPoint, norm *big.Int) *big.Int {
	return x.Add(x.Sub(p.one, x.Lsh(z.re, 1)), norm)
}

func (p *powerWalk) times(z, x, y *big.Int) *big.Int { return cut(z.Mul(x, y)) }

// cut brings a product back to fixed point, towards 0.
func cut(x *big.Int) *big.Int {
	if x.Sign() >= 0 {
		return x.Rsh(x, fractionBits)
	}
	return x.Neg(x.Rsh(x.Neg(x), fractionBits))
}
