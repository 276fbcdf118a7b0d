package witness

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// Sample is a term's answer at a point, and for a function its value there less that at the solution.
type Sample struct {
	Point, Answer []float64
	Value         float64
}

func (s Sample) check(dim int) error {
	if len(s.Point) != dim || len(s.Answer) != dim {
		return fmt.Errorf("has a point of %d entries and an answer of %d: both must have %d", len(s.Point), len(s.Answer), dim)
	}
	if !limit.Finite(s.Value, 2*(floats.Dot(s.Point, s.Point)+floats.Dot(s.Answer, s.Answer))) {
		return errors.New("is not finite, or too large to square")
	}
	return nil
}

// Interpolate returns the case of a finite run from the start x₀, such as the worst case of a horizon.
// Each term has its samples, of which the first is at the solution 0. The errors are those of the direct calls in
// turn, and each is cut to δ times the answer that it meets. Whatever the samples are, each member
// is in its class, and it passes through them if they obey the class's inequalities. For a class
// that those do not describe fully, the samples must lie on the product with a number of the class.
func Interpolate(terms []lure.Term, samples [][]Sample, start []float64, noises [][]float64, delta float64) (*Case, error) {
	dim := len(start)
	if len(terms) == 0 || len(samples) != len(terms) || dim == 0 {
		return nil, fmt.Errorf("there are %d terms, %d lists of samples and a start of %d entries: each term needs a list, and the start an entry", len(terms), len(samples), dim)
	}
	all := append(dense.Rows{start}, noises...)
	if !all.Finite() || slices.ContainsFunc(noises, func(r []float64) bool { return len(r) != dim }) {
		return nil, fmt.Errorf("the start and each error must have %d finite entries", dim)
	}
	if err := lmi.CheckDelta(delta); err != nil {
		return nil, err
	}
	c := &Case{Start: mat.NewDense(1, dim, slices.Clone(start))}
	for i, term := range terms {
		if err := cmp.Or(term.Check(), checkSamples(term, samples[i], dim)); err != nil {
			return nil, err
		}
		member, err := memberThrough(term, samples[i])
		if err != nil {
			return nil, err
		}
		c.Terms = append(c.Terms, member)
	}
	if len(noises) > 0 {
		c.perturb = listedNoise(slice.Map(noises, slices.Clone), delta)
	}
	return c, nil
}

func checkSamples(term lure.Term, samples []Sample, dim int) error {
	for k, s := range samples {
		if err := s.check(dim); err != nil {
			return fmt.Errorf("sample %d of %.40s %w", k+1, term.Name, err)
		}
	}
	if len(samples) == 0 || floats.Norm(samples[0].Point, 2) != 0 || samples[0].Value != 0 {
		return fmt.Errorf("the first sample of %.40s must be the solution, with the point 0 and the value 0", term.Name)
	}
	return nil
}

func listedNoise(noises [][]float64, delta float64) func(call int, u []float64) {
	return func(call int, u []float64) {
		if call >= len(noises) {
			return
		}
		share := 1.0
		if size, allowed := floats.Norm(noises[call], 2), delta*floats.Norm(u, 2); size > allowed {
			share = allowed / size
		}
		floats.AddScaled(u, share, noises[call])
	}
}

// memberThrough returns a member of the term's class through checked samples.
func memberThrough(term lure.Term, samples []Sample) (Term, error) {
	class, star := term.Conditions(), slices.Clone(samples[0].Answer)
	if class.Members == interpolation.Subspaces { // a set is the convex hull of its points, whatever their normals
		clear(star)
	}
	centred := slice.Map(samples[1:], func(s Sample) Sample {
		return Sample{slices.Clone(s.Point), floats.SubTo(make([]float64, len(star)), s.Answer, star), s.Value - floats.Dot(star, s.Point)}
	})
	switch {
	case class.Linear():
		return scalarTerm(term, class.Slopes().Low.Float()).plusLinear(star), nil
	case !class.Exact:
		member, err := productThrough(term, centred, len(star))
		return member.plusLinear(star), err
	}
	s := newSampled(class, len(star))
	for _, sample := range centred {
		y, p, height := sample.Point, sample.Answer, 0.0
		floats.Scale(1/s.gain, floats.AddScaledTo(p, p, -s.shift, y))
		if class.HasValues() {
			height = (sample.Value-s.shift*floats.Dot(y, y)/2)/s.gain + s.pp*floats.Dot(p, p)/2
		}
		s.add(y, p, height)
	}
	if class.HasValues() && !class.SingleValued() {
		return s.highestTangent(term).plusLinear(star), nil
	}
	return s.term(term).plusLinear(star), nil
}

// plusLinear returns the term whose answer is greater by u*. For a function that adds ⟨u*, y⟩.
func (t Term) plusLinear(star []float64) Term {
	if floats.Norm(star, 2) == 0 {
		return t
	}
	sum := Term{
		Class: t.Class,
		Answer: func(u, y []float64) {
			t.Answer(u, y)
			floats.Add(u, star)
		},
		Resolvent: func(y, v []float64, step float64) { t.Resolvent(y, floats.AddScaledTo(y, v, -step, star), step) },
	}
	if t.Value != nil {
		sum.Value = func(y []float64) float64 { return t.Value(y) + floats.Dot(star, y) }
	}
	return sum
}

// highestTangent returns the function whose q is the maximum of the samples' tangents ⟨p, y⟩ − g. Unlike their
// lower hull it has a value everywhere. By duality its prox of step t is the slope of the envelope of the corners tp at the heights tg.
func (s *sampled) highestTangent(class lure.Term) Term {
	intercepts := slice.Make(len(s.y), func(i int) float64 { return floats.Dot(s.p[i], s.y[i]) - s.heights[i] })
	tangents := func(y []float64) []float64 {
		return slice.Make(len(s.p), func(i int) float64 { return floats.Dot(s.p[i], y) - intercepts[i] })
	}
	return Term{
		Class: class,
		Value: func(y []float64) float64 { return s.shift*floats.Dot(y, y)/2 + s.gain*floats.Max(tangents(y)) },
		Answer: func(u, y []float64) {
			p := s.p[floats.MaxIdx(tangents(y))]
			floats.AddScaledTo(u, floats.ScaleTo(u, s.shift, y), s.gain, p)
		},
		Resolvent: func(y, v []float64, step float64) {
			t, dual := step*s.gain/(1+step*s.shift), newFiniteHull(len(s.p), len(v))
			for i, corner := range dual.corners {
				floats.ScaleTo(corner, t, s.p[i])
				dual.heights[i] = t * intercepts[i]
			}
			_, point := dual.envelope(floats.ScaleTo(y, 1/(1+step*s.shift), v))
			copy(y, point)
		},
	}
}

// productThrough returns the product with a number, on the line or the plane, on which centred samples lie.
func productThrough(term lure.Term, samples []Sample, dim int) (Term, error) {
	const tolerance = 1e-9 // of the answers' size; far above their rounding
	errNotLinear := fmt.Errorf("samples need not lie on a member of %.80v, unless they lie on the product with one of its numbers", term)
	if dim > 2 {
		return Term{}, errNotLinear
	}
	asNumber := func(v []float64) complex128 { return pointIn(append(slices.Clip(v), 0), 0) }
	slope, furthest := complex(term.Conditions().Shift.Float(), 0), 0.0
	for _, s := range samples {
		if y := asNumber(s.Point); cmplx.Abs(y) > furthest {
			slope, furthest = asNumber(s.Answer)/y, cmplx.Abs(y)
		}
	}
	if estimate.NotFinite(slope) {
		return Term{}, errNotLinear
	}
	f := newMembers(term, 0, 0, false)
	excess := slope - complex(f.shift, 0)
	member := f.member(shape{along: excess, across: excess}, dim).term(term)
	answer := make([]float64, dim)
	for _, s := range samples {
		member.Answer(answer, s.Point)
		if floats.Distance(answer, s.Answer, 2) > tolerance*furthest*max(cmplx.Abs(slope), math.Abs(f.shift)) {
			return Term{}, errNotLinear
		}
	}
	return member, nil
}
