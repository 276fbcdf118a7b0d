package witness

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// Quadratic returns the worst quadratic under scaled and turned gradients.
//
// Deprecated: Use [SlowestLinear].
func Quadratic(system *lure.System, class lure.Class, delta float64) (*Witness, error) {
	model, err := lmi.SystemModel(system, class)
	if err != nil {
		return nil, err
	}
	return as[*Witness](SlowestLinear(context.Background(), model, delta))
}

// Spiral returns the worst spiral, or a quadratic or options.Floor if no spiral is slower.
//
// Deprecated: Use [Slower].
func Spiral(ctx context.Context, system *lure.System, class lure.Class, delta float64, options Options) (*Witness, error) {
	model, err := lmi.SystemModel(system, class)
	if err != nil {
		return nil, err
	}
	var known Bound
	if options.Floor != nil {
		known = options.Floor
	}
	return as[*Witness](Slower(ctx, known, model, delta, options))
}

// WorstLinear returns the slowest linear instance whose terms are numbers.
//
// Deprecated: Use [SlowestLinear].
func WorstLinear(ctx context.Context, model *lure.Model, delta float64) (*Linear, error) {
	return as[*Linear](searchLinear(ctx, model, delta, nil))
}

// Improve returns a slower instance if it finds one among all matrices of order 2 and all lines, and otherwise w.
//
// Deprecated: Use [Slower].
func (w *Linear) Improve(ctx context.Context, model *lure.Model, delta float64) (*Linear, error) {
	if w == nil {
		return WorstLinear(ctx, model, delta)
	}
	return as[*Linear](searchLinear(ctx, model, delta, w))
}

func as[Record Bound](bound Bound, err error) (Record, error) {
	record, _ := bound.(Record)
	return record, err
}

// Check returns nil if the record proves its rate for the system on the class.
//
// Deprecated: Use [Check].
func (w *Witness) Check(system *lure.System, class lure.Class, delta float64) error {
	model, err := lmi.SystemModel(system, class)
	if err != nil {
		return err
	}
	return Check(w, model, delta)
}

// CheckModel returns nil if the record proves its rate for the model.
//
// Deprecated: Use [Check].
func (w *Witness) CheckModel(model *lure.Model, delta float64) error { return Check(w, model, delta) }

// Check returns nil if the record proves its rate for the model.
//
// Deprecated: Use [Check].
func (w *Linear) Check(model *lure.Model, delta float64) error { return Check(w, model, delta) }

// Sensitivity is [SensitivityOf] for a system on a class.
//
// Deprecated: Use [SensitivityOf].
func Sensitivity(system *lure.System, class lure.Class) (lower, curvature float64, err error) {
	model, err := lmi.SystemModel(system, class)
	if err != nil {
		return 0, 0, err
	}
	return SensitivityOf(model)
}

// CheckSensitivity is [CheckSensitivityOf] for a system on a class.
//
// Deprecated: Use [CheckSensitivityOf].
func CheckSensitivity(system *lure.System, class lure.Class, lower, curvature float64) error {
	model, err := lmi.SystemModel(system, class)
	if err != nil {
		return err
	}
	return CheckSensitivityOf(model, lower, curvature)
}

// Instance is the case of a rate with one gradient.
//
// Deprecated: Use [Case].
type Instance struct{ *Case }

// Instance is FullInstance for code that takes a point to have two entries. A sum of spirals
// gives way to the slowest single spiral or quadratic, whose rate is lower.
//
// Deprecated: Use [Build].
func (w *Witness) Instance(system *lure.System, class lure.Class, delta float64) (*Instance, error) {
	err := w.Check(system, class, delta)
	if err == nil && w.Kind == KindSum {
		w, err = Spiral(context.Background(), system, class, delta, Options{})
	}
	if err != nil {
		return nil, err
	}
	return w.FullInstance(system, class, delta)
}

// FullInstance checks the witness, and builds it in as many planes as it has.
//
// Deprecated: Use [Build].
func (w *Witness) FullInstance(system *lure.System, class lure.Class, delta float64) (*Instance, error) {
	if err := w.Check(system, class, delta); err != nil {
		return nil, err
	}
	model, _ := system.Model(class)
	c, err := w.build(model, delta, 1)
	if err != nil {
		return nil, err
	}
	return &Instance{c}, nil
}

// System returns the method for which the witness was checked.
func (in *Instance) System() *lure.System { return in.Model.System() }

// Class returns the class for which the witness was checked.
func (in *Instance) Class() lure.Class {
	class, _ := in.Terms[0].Class.Class()
	return class
}

// Rate returns the witness's lower bound.
func (in *Instance) Rate() float64 { return in.Case.Rate }

// Value returns f(y).
func (in *Instance) Value(y []float64) float64 { return in.Terms[0].Value(y) }

// Gradient sets gradient to ∇f(y). The two may be the same slice.
func (in *Instance) Gradient(gradient, y []float64) { in.Terms[0].Answer(gradient, y) }

// Perturb replaces a gradient g by the g + r that the method receives.
func (in *Instance) Perturb(gradient []float64) { in.perturb(0, gradient) }

// Start returns a copy of ξ₀.
func (in *Instance) Start() *mat.Dense { return mat.DenseCopyOf(in.Case.Start) }

// ModelInstance is the case of a rate, with its start in the model's own coordinates.
//
// Deprecated: Use [Case].
type ModelInstance struct {
	*Case
	start  *mat.Dense
	direct []int
}

// ModelInstance checks the witness, and builds it for a run of the given number of passes.
//
// Deprecated: Use [Build].
func (w *Witness) ModelInstance(model *lure.Model, delta float64, passes int) (*ModelInstance, error) {
	return modelInstance(w, model, delta, passes)
}

// Instance checks the witness, and builds it.
//
// Deprecated: Use [Build].
func (w *Linear) Instance(model *lure.Model, delta float64) (*ModelInstance, error) {
	return modelInstance(w, model, delta, 1)
}

func modelInstance(bound Bound, model *lure.Model, delta float64, passes int) (*ModelInstance, error) {
	c, err := Build(context.Background(), bound, model, delta, passes)
	if err != nil {
		return nil, err
	}
	in := &ModelInstance{c, c.Start, directCalls(model)}
	if _, t := conditioned(model); t != nil {
		state, _ := t.Solutions(len(t), slice.Map(slice.Make(len(t), c.Start.RawRowView), exact.Floats))
		in.start = mat.NewDense(len(t), c.Dim(), slices.Concat(state.Floats()...))
	}
	return in, nil
}

// Start returns a copy of ξ₀.
func (in *ModelInstance) Start() *mat.Dense { return mat.DenseCopyOf(in.start) }

// Answer sets u to the gradient, or the value, at y of a term that has one. The two may be the same slice.
func (in *ModelInstance) Answer(term int, u, y []float64) { in.Terms[term].Answer(u, y) }

// Resolvent sets y to the prox, the projection or the resolvent of v. The two may be the same slice.
func (in *ModelInstance) Resolvent(term int, y, v []float64, step float64) {
	in.Terms[term].Resolvent(y, v, step)
}

// Perturb replaces the answer u to the given direct call of a pass by the u + r that the method receives.
func (in *ModelInstance) Perturb(call int, u []float64) {
	if index := slices.Index(in.direct, call); index >= 0 && in.perturb != nil {
		in.perturb(index, u)
	}
}

// Interpolant is a function of a class that is built from samples. It is safe from many goroutines.
//
// Deprecated: Use [Case].
type Interpolant struct{ f sampled }

// NewInterpolant returns f = m‖y‖²/2 + (L − m)h, for a convex and 1-smooth h that is
// built from the given points, gradients and values. Whatever these are, f is in
// the class. If they obey the interpolation inequalities, among themselves and with
// a minimum of 0 at the origin, then h passes through them all.
//
// Deprecated: Use [Interpolate].
func NewInterpolant(class lure.Class, points, gradients [][]float64, values []float64) (*Interpolant, error) {
	if err := class.CheckConvex(); err != nil {
		return nil, err
	}
	if len(points) == 0 || len(points[0]) == 0 {
		return nil, errors.New("the samples are missing: an interpolant needs at least one point")
	}
	if len(gradients) != len(points) || len(values) != len(points) {
		return nil, fmt.Errorf("there are %d gradients and %d values: there must be one of each for the %d points", len(gradients), len(values), len(points))
	}
	f := newSampled(class.Term().Conditions(), len(points[0]))
	for k, y := range points {
		p := gradients[k]
		if err := (Sample{y, p, values[k]}).check(len(points[0])); err != nil {
			return nil, fmt.Errorf("sample %d %w", k+1, err)
		}
		f.add(slices.Clone(y), slices.Clone(p), values[k]-floats.Dot(p, p)/2)
	}
	return &Interpolant{*f}, nil
}

// Dim returns the number of entries of a point.
func (f *Interpolant) Dim() int { return len(f.f.y[0]) }

// Value returns f(y).
func (f *Interpolant) Value(y []float64) float64 { return f.f.value(y) }

// Gradient sets gradient to ∇f(y). The two may be the same slice.
func (f *Interpolant) Gradient(gradient, y []float64) { f.f.answer(gradient, y) }
