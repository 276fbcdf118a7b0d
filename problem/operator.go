package problem

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/lure"
)

// Monotone returns the problem of finding the zero of a random affine operator that is
// m-strongly monotone and L-Lipschitz, from a start at distance 1. In each of dim/2
// orthogonal planes it multiplies by a complex number λ with Re λ ≥ m and |λ| ≤ L: first
// by the corner of that region, then by L and by m, and then by random ones. It is the
// field (∇ₓ, −∇ᵧ) of a convex–concave quadratic. The gap is the distance from the solution.
func Monotone(class lure.Class, dim int, seed uint64) (*Problem, error) {
	if err := cmp.Or(class.CheckConvex(), checkDim(dim, 2, MaxDenseDim)); err != nil {
		return nil, err
	}
	if dim%2 != 0 {
		return nil, fmt.Errorf("dimension %d is out of range: the operator turns planes, so it must be even", dim)
	}
	rng := newGenerator(seed, problemStream)
	height := func(re float64) float64 { return math.Sqrt((class.L - re) * (class.L + re)) }
	factors := []complex128{complex(class.M, height(class.M)), complex(class.L, 0)}
	if class.M > 0 {
		factors = append(factors, complex(class.M, 0))
	}
	for len(factors) < dim/2 {
		re := min(class.M+(class.L-class.M)*rng.Float64(), class.L)
		factors = append(factors, complex(re, height(re)*rng.Float64()))
	}
	a := &affine{frame: randomFrame(dim, dim, rng), factors: factors[:dim/2], zero: randomUnit(dim, rng)}
	a.solution = a.zero
	start := randomUnit(dim, rng)
	floats.Add(start, a.zero)
	return &Problem{name: "affine monotone operator", class: class, start: start, objective: a, optimum: &Optimum{Point: a.zero}}, nil
}

// affine is an operator that multiplies x − zero by a factor in each pair of the frame's
// rows. Its gradient is the operator, and its value the distance from the solution.
type affine struct {
	frame          matrix
	factors        []complex128
	zero, solution []float64
}

func (a *affine) evaluator() evaluator {
	return &affineEvaluator{a, make([]float64, len(a.zero))}
}

func (a *affine) centredAt(x []float64) objective {
	moved := *a
	moved.solution = x
	return &moved
}

type affineEvaluator struct {
	*affine
	along []float64
}

func (a *affineEvaluator) value(x []float64) float64 { return floats.Distance(x, a.solution, 2) }

func (a *affineEvaluator) gradient(dst, x []float64) {
	a.multiply(dst, x, func(factor complex128) complex128 { return factor })
}

func (a *affineEvaluator) resolvent(dst, v []float64, step float64) error {
	a.multiply(dst, v, func(factor complex128) complex128 { return 1 / (1 + complex(step, 0)*factor) })
	floats.Add(dst, a.zero)
	return nil
}

// multiply applies a function of the operator's matrix to x − zero.
func (a *affineEvaluator) multiply(dst, x []float64, of func(factor complex128) complex128) {
	a.frame.multiply(a.along, floats.SubTo(dst, x, a.zero))
	for j, factor := range a.factors {
		image := of(factor) * complex(a.along[2*j], a.along[2*j+1])
		a.along[2*j], a.along[2*j+1] = real(image), imag(image)
	}
	clear(dst)
	a.frame.addTransposed(dst, a.along)
}

// solveInclusion finds the zero of the operator plus the second term by Douglas–Rachford.
// The two points of a step coincide at a solution, and only there.
func (p *Problem) solveInclusion(ctx context.Context, a *affine) error {
	const accepted = 1e3 * epsilon
	first, second := a.evaluator().(*affineEvaluator), p.secondTerm()
	z, x, y, reflected := p.Start(), p.Start(), p.Start(), p.Start()
	step, least := 1/p.class.L, math.Inf(1)
	for range min(maxDescentSteps, maxWork/(len(z)+len(z)*len(z)/16)) {
		err := first.resolvent(x, z, step)
		floats.Add(floats.SubTo(reflected, x, z), x)
		if err := cmp.Or(err, second.Prox(y, reflected, step), ctx.Err()); err != nil {
			return err
		}
		residual := floats.Distance(x, y, 2) / (1 + norm(z))
		if residual <= accepted && !(residual < least) {
			break
		}
		least = min(least, residual)
		floats.Add(z, floats.SubTo(reflected, y, x))
	}
	if !(least <= accepted) {
		return fmt.Errorf("the solution was not found, so no distance from it can be measured: the search stopped at a residual of %.2g. Take a smaller κ", least)
	}
	p.setOptimum(y, 0)
	return nil
}
