package witness

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
)

// ModelInstance is the witness of a model as something to run: its terms, with their solution
// at 0, its noise and a starting state. Points have Dim entries. It is safe from many goroutines.
type ModelInstance struct {
	rate    float64
	terms   []answerer
	perturb func(call int, u []float64) // nil without noise
	start   *mat.Dense
	// The method and its start, in coordinates that are fit for floating point.
	stage lmi.Stage
	state dense.Rows
}

// answerer is a member of a class.
type answerer interface {
	answer(u, y []float64)
	resolvent(y, v []float64, step float64)
}

// setStart takes the start in the coordinates Tξ of the conditioned loop, where a nil T is I.
func (in *ModelInstance) setStart(state dense.Rows, loop lmi.Loop, t exact.Matrix) error {
	if state == nil || !state.Finite() {
		return errStartingState
	}
	if in.stage, in.state = loop.Stage(), state; t != nil {
		start, _ := t.Solutions(len(t), slice.Map(state, exact.Floats))
		state = start.Floats()
	}
	in.start = mat.NewDense(len(state), len(state[0]), slices.Concat(state...))
	return nil
}

// Rate returns the lower bound that the witness proves.
func (in *ModelInstance) Rate() float64 { return in.rate }

// Dim returns the number of entries of a point.
func (in *ModelInstance) Dim() int { return len(in.state[0]) }

// Calls returns the number of calls in a pass of the model.
func (in *ModelInstance) Calls() int { return len(in.stage.Terms) }

// Start returns ξ₀, with a row for each state of the model and a column for each coordinate.
func (in *ModelInstance) Start() *mat.Dense { return mat.DenseCopyOf(in.start) }

// Answer sets u to the gradient, or the value, at y of a term that has one. The two may be the same slice.
func (in *ModelInstance) Answer(term int, u, y []float64) { in.terms[term].answer(u, y) }

// Resolvent sets y to the prox, the projection or the resolvent of v. The two may be the same slice.
func (in *ModelInstance) Resolvent(term int, y, v []float64, step float64) {
	in.terms[term].resolvent(y, v, step)
}

// Perturb replaces the answer u to the given direct call of a pass by the u + r that the method receives.
func (in *ModelInstance) Perturb(call int, u []float64) {
	if in.perturb != nil {
		in.perturb(call, u)
	}
}

// Path runs the method from the start. For each pass it returns the point of each call,
// and it ends early if these overflow.
func (in *ModelInstance) Path(passes int) (path [][][]float64) {
	n, state := len(in.state), in.state
	arguments, next := in.stage.C.Beside(in.stage.D).Floats(), dense.Rows(in.stage.A.Beside(in.stage.B).Floats())
	for range passes {
		known, points := slices.Clone(state), make(dense.Rows, len(arguments))
		for call, row := range arguments {
			u := dense.Rows{row[:n+call]}.Times(known)[0]
			if points[call] = slices.Clone(u); row[n+call] == 0 {
				in.Answer(in.stage.Terms[call], u, u)
				in.Perturb(call, u)
			} else {
				in.Resolvent(in.stage.Terms[call], points[call], u, -row[n+call])
				floats.Scale(-1/row[n+call], floats.SubTo(u, u, points[call]))
			}
			known = append(known, u)
		}
		if !points.Finite() {
			break
		}
		path, state = append(path, points), next.Times(known)
	}
	return path
}
