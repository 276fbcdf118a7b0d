package witness

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

// searchLinear searches the instances whose terms are numbers. Given a floor to beat, it searches all those of order 2.
func searchLinear(ctx context.Context, model *lure.Model, delta float64, floor Bound) (Bound, error) {
	loop, err := lmi.NewLoop(model, delta)
	if err != nil {
		return nil, err
	}
	loop, _ = loop.Conditioned()
	best, err := newLinearSearch(model.Terms(), loop.Stage(), delta, floor != nil).run(ctx, floor)
	if err != nil {
		return nil, err
	}
	return best, best.check(model, delta)
}

// axis is one of the numbers in [0, 1] that pick an instance.
type axis struct {
	starts  int // evenly spaced values, from whose combinations the search starts
	samples int // along it in a scan; 0 if it takes only the values 0 and 1
}

// angleAxis starts at each quarter of its range, where the numbers are exact.
var angleAxis = axis{starts: 5, samples: 12}

// linearSearch looks for the largest spectral radius of a pass.
type linearSearch struct {
	terms   []lure.Term
	stage   lmi.Stage
	delta   float64
	members []members
	axes    []axis
	first   []int // the first axis of each term, and then that of the noises
	dim     int
	work    int // about the multiplications so far

	// The rows of [C D] and [A − I, B], and room for a pass and its eigenvalues.
	points, changes, known dense.Rows
	change, re, im, room   []float64
	shapes                 []shape
}

func newLinearSearch(terms []lure.Term, stage lmi.Stage, delta float64, planar bool) *linearSearch {
	s := &linearSearch{terms: terms, stage: stage, delta: delta, dim: 1, shapes: make([]shape, len(terms))}
	n, calls := len(stage.A), len(stage.Terms)
	s.points = stage.C.Beside(stage.D).Floats()
	s.changes = stage.A.MinusIdentity().Beside(stage.B).Floats()
	low, high := s.curvatureRange()
	for i, term := range terms {
		f, peaks := newMembers(term, low, high, planar), n-1
		for _, called := range stage.Terms {
			if called == i {
				peaks++
			}
		}
		s.members, s.first, s.axes = append(s.members, f), append(s.first, len(s.axes)), append(s.axes, f.axes(peaks)...)
		if planar || f.complex() || delta > 0 {
			s.dim = 2
		}
	}
	s.first = append(s.first, len(s.axes))
	if delta > 0 {
		s.axes = append(s.axes, slices.Repeat([]axis{angleAxis}, calls)...)
	}
	order := n * s.dim
	s.known = dense.NewRows((n+calls)*s.dim, order)
	copy(s.known, dense.Identity(order))
	s.change, s.re, s.im, s.room = make([]float64, order*order), make([]float64, order), make([]float64, order), make([]float64, 64*order)
	return s
}

// curvatureRange returns the least and the greatest curvature that a class or the step of a prox names.
func (s *linearSearch) curvatureRange() (low, high float64) {
	var named []float64
	for _, term := range s.terms {
		class := term.Conditions()
		named = append(named, class.Shift.Float())
		for _, sector := range class.Sectors {
			if sector.High != nil {
				named = append(named, sector.High.Float())
			}
		}
	}
	for call, row := range s.points {
		named = append(named, -1/row[len(s.changes)+call])
	}
	if named = slices.DeleteFunc(named, func(x float64) bool { return !(x > 0 && x < math.MaxFloat64) }); len(named) == 0 {
		return 1, 1
	}
	return slices.Min(named), slices.Max(named)
}

// instance is a point of the search, with its slowest pole less 1.
type instance struct {
	x      []float64
	offset complex128
	excess float64 // the pole's modulus less 1; −Inf if floating point cannot tell
}

func (s *linearSearch) noise(x []float64, call int) complex128 {
	if s.delta == 0 || !s.stage.D[call][call].IsZero() {
		return 0
	}
	turn := 2*x[s.first[len(s.terms)]+call] - 1
	if math.Abs(turn) == 1 {
		return complex(-s.delta, 0)
	}
	return onCircle(s.delta, math.Pi*turn)
}

// evaluate is [Linear.change] in floating point. The result shares x.
func (s *linearSearch) evaluate(x []float64) instance {
	n, dim, order := len(s.changes), s.dim, len(s.re)
	const perEigenvalues, overhead = 10, 2000 // the QR algorithm takes about 10n³ multiplications
	s.work += order*order*(perEigenvalues*order+len(s.known)) + order*len(s.known)*len(s.points) + overhead
	for i, f := range s.members {
		s.shapes[i] = f.at(x[s.first[i]:])
	}
	combine := func(sum, weights []float64, coordinate int) {
		clear(sum)
		for j, weight := range weights {
			if weight != 0 {
				floats.AddScaled(sum, weight, s.known[j*dim+coordinate])
			}
		}
	}
	for call, term := range s.stage.Terms {
		u, row := s.known[(n+call)*dim:][:dim], s.points[call]
		for c := range u {
			combine(u[c], row[:n+call], c)
		}
		k, gain := s.members[term].gain(s.shapes[term], row[n+call]), 1+s.noise(x, call)
		for j, v := range u[0] {
			u[0][j] *= k[0][0]
			if dim == 2 {
				z := gain * complex(u[0][j]+k[0][1]*u[1][j], k[1][0]*v+k[1][1]*u[1][j])
				u[0][j], u[1][j] = real(z), imag(z)
			}
		}
	}
	for i := range order {
		combine(s.change[i*order:][:order], s.changes[i/dim], i%dim)
	}
	slowest := instance{x: x, excess: math.Inf(-1)}
	matrix := blas64.General{Rows: order, Cols: order, Stride: order, Data: s.change}
	none := blas64.General{Stride: 1}
	if !(dense.Rows{s.change}).Finite() || lapack64.Geev(lapack.LeftEVNone, lapack.RightEVNone, matrix, s.re, s.im, none, none, s.room, len(s.room)) != 0 {
		return slowest
	}
	for i, re := range s.re {
		if offset := complex(re, s.im[i]); excess(offset) > slowest.excess {
			slowest.offset, slowest.excess = offset, excess(offset)
		}
	}
	return slowest
}

// run returns the slowest instance that it can prove, or the floor if that is no faster.
func (s *linearSearch) run(ctx context.Context, floor Bound) (Bound, error) {
	const climbs, proofs = 4, 4 // from the slowest starts, and of the slowest instances
	const tie = 1e-7            // as a share of the pole: floating point gives half the digits of a double one
	slowestFirst := func(a, b instance) int { return cmp.Compare(b.excess, a.excess) }
	starts := s.starts()
	slices.SortStableFunc(starts, slowestFirst)
	starts = slices.CompactFunc(starts, func(a, b instance) bool { return a.offset == b.offset })
	starts = starts[:min(len(starts), climbs)]
	var tops []instance
	for _, start := range starts {
		tops = append(tops, s.climb(ctx, start))
		if len(s.axes) == 1 { // the scan has covered it all
			break
		}
	}
	slices.SortStableFunc(tops, slowestFirst)
	// Rounding may hide the true maximum among near ties, and a start has the simpler numbers.
	best, err := floor, errRange
	for _, candidate := range slices.Concat(starts[:min(len(starts), proofs-1)], tops[:1]) {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if !(candidate.excess > tops[0].excess-tie*(cmplx.Abs(tops[0].offset)+tie)) {
			continue
		}
		var w *Linear
		if w, err = s.prove(candidate); err == nil && (best == nil || isClearlySlower(w.Rate, best.Lower())) {
			best = w
		}
	}
	if best == nil {
		return nil, err
	}
	return best, nil
}

// isClearlySlower reports whether a rate is worth giving up the simpler numbers of the best so far.
func isClearlySlower(rate, best float64) bool {
	const rounding = 1e-12 // as a share of |1 − ρ|
	changesVerdict := rate == 1 && best < 1
	return changesVerdict || rate-best > rounding*math.Abs(1-rate)
}

// starts evaluates every combination of the axes' starting values, or a fixed sample of them if they are many.
func (s *linearSearch) starts() (all []instance) {
	const most = 400 // the combinations grow exponentially with the terms
	combinations := 1
	for _, a := range s.axes {
		combinations = min(combinations*a.starts, most+1)
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for index := range combinations {
		x := make([]float64, len(s.axes))
		for i, a := range s.axes {
			digit := index % a.starts
			index /= a.starts
			if combinations > most && len(all) > 0 {
				digit = rng.IntN(a.starts)
			}
			x[i] = float64(digit) / float64(a.starts-1)
		}
		all = append(all, s.evaluate(x))
	}
	return all
}

// prove returns the record of an instance, on the line if it needs no plane.
func (s *linearSearch) prove(in instance) (*Linear, error) {
	w, dim := new(Linear), 1
	for call := range s.stage.Terms {
		if s.delta > 0 {
			d := s.noise(in.x, call)
			w.Noise = append(w.Noise, complexOf(d))
			if imag(d) != 0 {
				dim = 2
			}
		}
	}
	for i, f := range s.members {
		s.shapes[i] = f.at(in.x[s.first[i]:])
		if imag(s.shapes[i].along) != 0 || s.shapes[i].along != s.shapes[i].across {
			dim = 2
		}
	}
	for i, f := range s.members {
		w.Members = append(w.Members, f.member(s.shapes[i], dim))
	}
	change, err := w.change(s.stage)
	if err != nil {
		return nil, err
	}
	p := closedLoop{re: change.Characteristic()}
	offset, rate := p.inside(p.polish(in.offset))
	w.Offset, w.Rate = complexOf(offset), rate
	return w, nil
}
