package analysis_test

// A worst case is replayed on real members of the classes, built from its samples by code that
// shares nothing with the exact check. Whatever the samples are, these lie in the classes.

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

func constantOr(x *big.Rat, otherwise float64) float64 {
	if x == nil {
		return otherwise
	}
	f, _ := x.Float64()
	return f
}

func along(x []float64, weight float64, y []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, weight, y)
}

func times(weight float64, x []float64) []float64 { return along(make([]float64, len(x)), weight, x) }

func smoothThrough(t *testing.T, points, gradients [][]float64, values []float64, at []float64) (value float64, gradient []float64) {
	t.Helper()
	f, err := witness.NewInterpolant(lure.Class{L: 1}, points, gradients, values) //nolint:staticcheck // the bare envelope, which a Case does not give
	if err != nil {
		t.Fatal(err)
	}
	gradient = make([]float64, len(at))
	f.Gradient(gradient, at)
	return f.Value(at), gradient
}

// callFunction returns the answer and the value at the y with y + step·answer = v. Less its
// quadratic and linear parts, the function is an envelope of the samples' lower hull, and its
// prox is the gradient of a wider envelope.
func callFunction(t *testing.T, term lure.Term, samples []analysis.HorizonSample, step float64, v []float64) (answer []float64, value float64) {
	m, star := constantOr(term.M, 0), samples[0].Answer
	if term.Kind == lure.SetTerm {
		star = times(0, star)
	}
	v, step = times(1/(1+step*m), along(v, -step, star)), step/(1+step*m)
	bend := times(0, v)
	if width := step + 1/(constantOr(term.L, math.Inf(1))-m); !math.IsInf(width, 1) {
		var points, gradients [][]float64
		var values []float64
		for _, s := range samples {
			a := along(along(s.Answer, -1, star), -m, s.Point)
			rest := s.Value - floats.Dot(along(star, m/2, s.Point), s.Point)
			points, gradients, values = append(points, along(s.Point, step, a)), append(gradients, times(width, a)), append(values, width*(rest+step*floats.Dot(a, a)/2))
		}
		value, bend = smoothThrough(t, points, gradients, values, v)
		value, bend = value/width, times(1/width, bend)
	}
	y := along(v, -step, bend)
	return along(along(star, m, y), 1, bend), value - step*floats.Dot(bend, bend)/2 + floats.Dot(along(star, m/2, y), y)
}

// callOperator extends the samples under one of the term's inequalities, which says that
// R(v) = (answer − centre·v)/radius is nonexpansive. Such an R is the gradient in w, at w = 0, of
// a 1-smooth function of (v, w) (Azagra, Le Gruyer and Mudarra).
func callOperator(t *testing.T, term lure.Term, samples []analysis.HorizonSample, step float64, v []float64) []float64 {
	low, high := constantOr(term.M, 0), math.Inf(1)
	switch l := constantOr(term.L, 0); {
	case term.Kind == lure.MapTerm:
		low, high = 1-l, 1+l
	case term.Beta != nil:
		low, high = 0, 1/constantOr(term.Beta, 0)
	case term.L != nil:
		low, high = -l, l
	}
	low, high = low/(1+step*low), 1/(1/high+step)
	centre, radius, star, zero := (low+high)/2, (high-low)/2, samples[0].Answer, times(0, v)
	var points, gradients [][]float64
	var values []float64
	for _, s := range samples {
		a := along(s.Answer, -1, star)
		at := along(s.Point, step, a)
		points, values = append(points, slices.Concat(at, zero)), append(values, floats.Dot(at, at)/4)
		gradients = append(gradients, times(0.5, slices.Concat(at, times(1/radius, along(a, -centre, at)))))
	}
	v = along(v, -step, star)
	_, gradient := smoothThrough(t, points, gradients, values, slices.Concat(v, zero))
	return along(along(star, centre, v), 2*radius, gradient[len(v):])
}

type replay struct {
	*testing.T
	lure.Run
	analysis.HorizonBracket
}

func (r *replay) call(index int, step float64, v []float64) analysis.HorizonSample {
	s, term := r.Samples[index][0], r.Terms[index]
	switch {
	case step == 0 && floats.Norm(v, 2) == 0:
	case term.Kind == lure.FunctionTerm || term.Kind == lure.SetTerm:
		s.Answer, s.Value = callFunction(r.T, term, r.Samples[index], step, v)
	default:
		s.Answer = callOperator(r.T, term, r.Samples[index], step, v)
	}
	s.Point = along(v, -step, s.Answer)
	return s
}

// at returns a direct call, or else the prox that the nearest sample's answer leads back to y.
func (r *replay) at(index int, y []float64) analysis.HorizonSample {
	if r.Terms[index].SingleValued() {
		return r.call(index, 0, y)
	}
	answer := slices.MinFunc(r.Samples[index], func(a, b analysis.HorizonSample) int {
		return cmp.Compare(floats.Distance(a.Point, y, 2), floats.Distance(b.Point, y, 2))
	}).Answer
	step := 1 / (1 + floats.Norm(answer, 2))
	return r.call(index, step, along(y, step, answer))
}

func (r *replay) pass(p lure.Pass, state [][]float64) (next [][]float64) {
	known := slices.Clone(state)
	combine := func(weights []*big.Rat) []float64 {
		sum := times(0, r.HorizonBracket.Start)
		for i, x := range known {
			floats.AddScaled(sum, constantOr(weights[i], 0), x)
		}
		return sum
	}
	for i, term := range p.Terms {
		known = append(known, r.call(term, -constantOr(p.D[i][i], 0), combine(slices.Concat(p.C[i], p.D[i]))).Answer)
	}
	for i := range p.A {
		next = append(next, combine(slices.Concat(p.A[i], p.B[i])))
	}
	return next
}

func (r *replay) gap(y []float64) (sum float64) {
	for i, term := range r.Terms {
		if term.Kind == lure.FunctionTerm {
			sum += r.at(i, y).Value
		}
	}
	return sum
}

func (r *replay) form(f *lure.Form, state [][]float64) (sum float64) {
	x0 := r.HorizonBracket.Start
	vectors := r.pass(f.Vectors, append(slices.Clone(state), x0, times(0, x0)))
	for _, p := range f.Products {
		sum += constantOr(p.Weight, 0) * floats.Dot(vectors[p.U], vectors[p.V])
	}
	for _, g := range f.Gaps {
		sum += constantOr(g.Weight, 0) * r.gap(vectors[g.At])
	}
	return sum
}

// requireThroughSamples holds each member of the bracket's case against its samples.
func requireThroughSamples(t *testing.T, b analysis.HorizonBracket) {
	t.Helper()
	worst, err := b.Case()
	if err != nil {
		t.Fatal(err)
	}
	const step, tolerance = 0.7, 1e-6 // an envelope through rounded heights has half their digits
	size := floats.Norm(b.Start, 2)
	for _, s := range slices.Concat(b.Samples...) {
		size = max(size, floats.Norm(s.Point, 2), floats.Norm(s.Answer, 2))
	}
	for i, term := range worst.Terms {
		for k, s := range b.Samples[i] {
			y, u := along(s.Point, step, s.Answer), slices.Clone(s.Answer)
			term.Resolvent(y, y, step)
			if term.Class.SingleValued() {
				term.Answer(u, s.Point)
			}
			if !(floats.Distance(y, s.Point, 2) <= tolerance*size && floats.Distance(u, s.Answer, 2) <= tolerance*size) {
				t.Errorf("%v has the point %v and the answer %v for sample %d, %v", term.Class, y, u, k, s)
			}
			if term.Class.Kind == lure.FunctionTerm && !(math.Abs(term.Value(s.Point)-s.Value) <= tolerance*size*size) {
				t.Errorf("%v has the value %v at sample %d, %v", term.Class, term.Value(s.Point), k, s)
			}
		}
	}
}

// replayed returns given and the measure in a run on the bracket's worst case.
func replayed(t *testing.T, run lure.Run, measure lure.Measure, b analysis.HorizonBracket) (given, measured float64) {
	t.Helper()
	requireThroughSamples(t, b)
	r := &replay{t, run, b}
	state := r.pass(run.Start, [][]float64{b.Start})
	if given = floats.Dot(b.Start, b.Start); run.Given != nil {
		given = r.form(run.Given, state)
	}
	for _, pass := range run.Passes {
		state = r.pass(pass, state)
	}
	if run.Measure != nil {
		return given, r.form(run.Measure, state)
	}
	point := r.pass(run.Output, state)[0]
	if measure == lure.Distance {
		return given, floats.Norm(point, 2)
	}
	return given, r.gap(point)
}
