package problem

import (
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/lure"
)

const (
	// MaxDim is the largest dimension of a problem.
	MaxDim = 20_000_000
	// MaxDenseDim is the largest order of a matrix that is stored and factorised.
	MaxDenseDim = 4096
)

// maxEntry keeps sums of squares within the range of a float64.
const maxEntry = 1e100

// An objective is the immutable description of a function.
type objective interface {
	// evaluator returns the function with scratch space of its own.
	evaluator() evaluator
}

// An evaluator computes a function for one goroutine, without allocating.
type evaluator interface {
	value(x []float64) float64
	gradient(dst, x []float64)
}

// A centred evaluator holds a reference point, which is the minimiser if that
// is known, and computes the rise of f above it without cancellation.
type centred interface {
	rise(x []float64) float64
}

// A recentrable objective can move the reference point of its evaluators.
type recentrable interface {
	centredAt(x []float64) objective
}

// Problem is the task of minimising a smooth convex function from a given start,
// perhaps over a set or with a penalty. [Monotone] and [Sum] make more general ones.
type Problem struct {
	name      string
	class     lure.Class
	start     []float64
	objective objective
	set       Set
	penalty   *Term    // nil for none
	optimum   *Optimum // nil if unknown
	note      string   // on the optimum
	classNote string
}

// Optimum is the solution of a problem.
type Optimum struct {
	// Value is f*, the infimum of f over the feasible set.
	Value float64
	// Point is a minimiser x*, or nil if the infimum is not attained. A computed one
	// is a feasible point at which f equals Value.
	Point []float64
	// Error bounds the amount by which Value exceeds the infimum, up to rounding.
	// It is 0 for a closed form.
	Error float64
}

// String returns a short description, such as "cycle Laplacian, n = 100".
func (p *Problem) String() string {
	if p.set != nil {
		return fmt.Sprintf("%s, n = %d, over %v", p.name, p.Dim(), p.set)
	}
	if p.penalty != nil {
		return fmt.Sprintf("%s, n = %d, plus %s", p.name, p.Dim(), p.penalty.Class.Name)
	}
	return fmt.Sprintf("%s, n = %d", p.name, p.Dim())
}

// Dim returns the number of variables.
func (p *Problem) Dim() int { return len(p.start) }

// Class returns a class that holds f. Its m is 0 if f is not strongly convex.
func (p *Problem) Class() lure.Class { return p.class }

// Start returns the starting point x₀, which is feasible.
func (p *Problem) Start() []float64 { return slices.Clone(p.start) }

// Set returns the feasible set, or nil if there is no constraint.
func (p *Problem) Set() Set { return p.set }

// Optimum returns the solution, and whether it is known.
func (p *Problem) Optimum() (Optimum, bool) {
	if p.optimum == nil {
		return Optimum{}, false
	}
	optimum := *p.optimum
	optimum.Point = slices.Clone(optimum.Point)
	return optimum, true
}

// Note returns what a user should be told about the optimum: why it is unknown,
// not attained or not unique, and that m is only a lower bound. It is empty if there is
// nothing to tell.
func (p *Problem) Note() string {
	if p.note != "" && p.classNote != "" {
		return p.note + "; " + p.classNote
	}
	return p.note + p.classNote
}

// WithStart returns the problem started from x, or from its projection if x is
// not feasible.
func (p *Problem) WithStart(x []float64) (*Problem, error) {
	if err := checkVector("the start", x, p.Dim()); err != nil {
		return nil, err
	}
	moved := *p
	moved.start = slices.Clone(x)
	project(p.set, moved.start)
	return &moved, nil
}

// minimizer returns x* without copying it, or nil.
func (p *Problem) minimizer() []float64 {
	if p.optimum == nil {
		return nil
	}
	return p.optimum.Point
}

// setOptimum records a minimiser, whose value is within excess of the infimum.
func (p *Problem) setOptimum(x []float64, excess float64) {
	if f, ok := p.objective.(recentrable); ok {
		p.objective = f.centredAt(x)
	}
	p.optimum = &Optimum{Value: p.objective.evaluator().value(x) + p.penaltyAt(x), Point: x, Error: excess}
}

func checkDim(dim, least, most int) error { return limit.Between("dimension %v", dim, least, most) }

func checkVector(name string, x []float64, dim int) error {
	if len(x) != dim {
		return fmt.Errorf("%s has %d entries: it must have %d", name, len(x), dim)
	}
	return limit.Entries(name, x, maxEntry)
}

// checkSize accepts a parameter that may be zero but not negative.
func checkSize(name string, v float64) error { return limit.Between(name+" = %v", v, 0, maxEntry) }
