package witness

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// Case is a witness as something to run: a member of each term's class, the noise and the start.
// Its solution is at 0. It is safe from many goroutines, and its fields must not be changed.
type Case struct {
	Terms []Term
	// Start has a column for each coordinate. For a rate it is ξ₀, with a row for each state of
	// the Model, and for a horizon it is the one row x₀.
	Start *mat.Dense
	// Model is the method whose rate is at least Rate. It is nil for a horizon.
	Model *lure.Model
	Rate  float64

	perturb func(call int, u []float64) // for the direct call of a run that has this number
	turns   []float64                   // the angle by which a step turns each plane, where that is known
	costly  bool                        // each value is a search over thousands of corners
}

// Term is one member of a class. The slice that a function sets may be the one that it reads.
// Those of a linear member, and the Value and Answer of one spiral, do not allocate.
type Term struct {
	Class lure.Term
	// Value returns f(y). It is nil for an operator and a set, and for a function that is not smooth in the witness of a rate.
	Value func(y []float64) float64
	// Answer sets u to the gradient, or the operator's value, at y. It is for a class that has one answer at each point.
	Answer func(u, y []float64)
	// Resolvent sets y to the prox, the projection or the resolvent of v.
	Resolvent func(y, v []float64, step float64)
}

// Dim returns the number of entries of a point.
func (c *Case) Dim() int { return c.Start.RawMatrix().Cols }

// Noise returns the noise of one run, which may be nil if there is none. Each call of the result replaces the next
// answer u to a direct call by the u + r that the method receives, with ‖r‖ ≤ δ‖u‖.
func (c *Case) Noise() func(u []float64) {
	if c.perturb == nil {
		return nil
	}
	call := 0
	return func(u []float64) {
		c.perturb(call, u)
		call++
	}
}

// Build checks a bound, as [Check] does, and returns its case, on which a run shows the rate for at least
// the given number of passes. If the method's entries cancel, the case has the same method in other coordinates.
// Above κ = 10⁶ rounding would shake a run off the slowest spiral, so it takes one that is slightly faster; see [Options.Stable].
func Build(ctx context.Context, bound Bound, model *lure.Model, delta float64, passes int) (*Case, error) {
	err := Check(bound, model, delta)
	if err != nil {
		return nil, err
	}
	if isUnstableSpiral(bound, model, delta) {
		if bound, err = Slower(ctx, nil, model, delta, Options{Stable: true}); err != nil {
			return nil, err
		}
	}
	model, _ = conditioned(model)
	return bound.build(model, delta, passes)
}

// conditioned returns a checked model in coordinates Tξ that are fit for floating point, and T, or the model itself and nil.
func conditioned(model *lure.Model) (*lure.Model, exact.Matrix) {
	loop, _ := lmi.NewLoop(model, 0)
	loop, t := loop.Conditioned()
	if t == nil {
		return model, nil
	}
	s := loop.Stage()
	better, err := lure.NewModel(model.Terms(), lure.Pass{Terms: s.Terms, A: s.A.Rats(), B: s.B.Rats(), C: s.C.Rats(), D: s.D.Rats()})
	if err != nil || (better.System() == nil) != (model.System() == nil) { // its entries are too long
		return model, nil
	}
	return better, t
}

var errStartingState = errors.New("the witness's starting state is beyond the range of a float64: scale the state more evenly")

// startOf returns the rows as a matrix.
func startOf(state dense.Rows) (*mat.Dense, error) {
	if state == nil || !state.Finite() {
		return nil, errStartingState
	}
	return mat.NewDense(len(state), len(state[0]), slices.Concat(state...)), nil
}

// directCalls returns the numbers of the calls of a pass that are no prox. The noise acts on these.
func directCalls(model *lure.Model) []int {
	d := model.Pass().D
	return slices.DeleteFunc(slice.Indices(len(d)), func(call int) bool { return d[call][call].Sign() != 0 })
}

// scalarTerm returns the member of a class that is the product with a number, in any dimension.
func scalarTerm(class lure.Term, slope float64) Term {
	t := Term{
		Class:     class,
		Answer:    func(u, y []float64) { floats.ScaleTo(u, slope, y) },
		Resolvent: func(y, v []float64, step float64) { floats.ScaleTo(y, 1/(1+step*slope), v) },
	}
	if isSmoothFunction(class.Conditions()) {
		t.Value = func(y []float64) float64 {
			size := floats.Norm(y, 2)
			return slope / 2 * size * size
		}
	}
	return t
}

func isSmoothFunction(class interpolation.Class) bool {
	return class.Members == interpolation.Quadratics && class.SingleValued()
}

// multiply multiplies a vector in the plane by z, and one on the line by its real part.
func multiply(v []float64, z complex128) {
	if len(v) == 1 {
		v[0] *= real(z)
	} else {
		setPoint(v, 0, pointIn(v, 0)*z)
	}
}
