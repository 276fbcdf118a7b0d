package nyquist

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

// maxBits limits the order times the length of the entries over one denominator,
// which is about the length of the integers in the test. Entries of ordinary
// size stay below it at every order, even once the pole at 1 has been restored.
const maxBits = 100_000

// Loop is a method in feedback with the gradients of a class.
type Loop struct {
	// With G = N/D, these are one multiple of D − mN and of D − LN: the method's
	// characteristic polynomials on the two extreme quadratics. In their terms
	// (κ − 1)G̃ − 1 = −steep/flat.
	flat, steep exact.Polynomial
	radius      float64
	model       *lure.Model
}

// NewLoop prepares the test of a system on a class.
func NewLoop(ctx context.Context, system *lure.System, class lure.Class) (*Loop, error) {
	if system == nil {
		return nil, errors.New("the system is nil: the frequency-domain test needs a constant (A, B, C)")
	}
	model, err := lmi.SystemModel(system, class)
	if err != nil {
		return nil, err
	}
	a, b, c := system.Rational()
	if bits := maxBits / len(a); !exact.MatrixFromRats(append(a, b, c)).FitsIn(bits) {
		return nil, fmt.Errorf("the entries of A, B and C need over %d bits on a common denominator, the most that the exact test takes at order %d: round them", bits, len(a))
	}
	g := exact.NewTransfer(a, b, c)
	both := append(g.ClosedLoop(exact.Float(class.M)), g.ClosedLoop(exact.Float(class.L))...).Primitive()
	loop := &Loop{flat: both[:len(a)+1], steep: both[len(a)+1:], model: model}
	if loop.radius, err = spectralRadius(ctx, loop.flat); err != nil {
		return nil, err
	}
	return loop, nil
}

// Radius returns the largest modulus of a pole of G̃, rounded up, or +Inf if that
// is 2 or more. It is the method's rate on a quadratic of curvature m.
func (l *Loop) Radius() float64 { return l.radius }

// smallestRate stands in for the rate 0, at which the circle is a point.
const smallestRate = 0x1p-100

// spectralRadius returns 0 if all roots are 0, or else the least float64 inside
// which they are proved to lie strictly.
func spectralRadius(ctx context.Context, p exact.Polynomial) (float64, error) {
	if len(p.InZ()[:len(p)-1].Trim()) == 0 {
		return 0, ctx.Err()
	}
	low, high, guess := 0.0, 2.0, 0.0
	if !p.StableWithin(exact.Float(high)) {
		return math.Inf(1), ctx.Err()
	}
	probe := func(radius float64) {
		if p.StableWithin(exact.Float(radius)) {
			high = radius
		} else {
			low = radius
		}
	}
	const (
		highestOrder = 8       // above it the roots cost more than the bisection that they spare
		doubt        = 0x1p-51 // a few roundings of a simple root
	)
	if len(p)-1 <= highestOrder {
		for _, w := range estimate.Roots(p) {
			guess = max(guess, cmplx.Abs(1+w))
		}
	}
	for _, radius := range []float64{guess - doubt, guess + doubt} {
		if low < radius && radius < high {
			probe(radius)
		}
	}
	for middle := (low + high) / 2; low < middle && middle < high && high > smallestRate && ctx.Err() == nil; middle = (low + high) / 2 {
		probe(middle)
	}
	return max(high, smallestRate), ctx.Err()
}
