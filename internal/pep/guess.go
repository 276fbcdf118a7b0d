package pep

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// guess is the run on many simple members of the classes, rounded, each in dimensions of
// its own. It tells how large each signal gets, which keeps a tiny worst case as well
// scaled as any other. It leaves room in every inequality, which the solver's answer lacks.
// And the worst of its linear runs is a first witness.
type guess struct {
	*Problem
	rounded exact.Matrix // the problem's vectors
	runs    []planar     // each with given near 1
	worst   Linear
	highest exact.Number // its measure/given
	ray     *attained
}

// shares places a slope in its class; see [term.slope].
type shares struct{ across, up float64 }

func (p *Problem) guess(ctx context.Context) *guess {
	g := &guess{Problem: p, rounded: slice.Map(p.vectors, func(v []exact.Number) []exact.Number { return slice.Map(v, exact.Number.Rounded) })}
	noises := []int{0}
	if p.noiseForms() > 0 {
		noises = []int{0, -1, 1}
	}
	var best []shares
	for _, noise := range noises {
		for _, places := range g.places() {
			if ctx.Err() != nil || g.ray != nil {
				return g
			}
			if g.try(places, exact.Int(noise), true) {
				best = places
			}
		}
	}
	if !p.Interpolable() && best != nil {
		g.climb(ctx, g.scatter(ctx, best))
	}
	if slices.ContainsFunc(p.terms, func(t *term) bool { return t.Kind == lure.SetTerm }) {
		for _, push := range g.flatShares() {
			g.addDiscs(1+0.25i, push)
		}
		for _, start := range []complex128{3 - 8i, 16 + 4i, -1 + 4i} { // from afar the discs are small
			g.addDiscs(start, real(start))
		}
	}
	return g
}

// flatShares returns ever smaller shares, down to that which a run of this length can tell from 0.
func (g *guess) flatShares() (list []float64) {
	n := float64(len(g.origins) - g.noiseForms())
	for share := 0.5; len(list) == 0 || share*n*n > 0.25; share /= 3 {
		list = append(list, float64(float32(share))) // short, for the exact run
	}
	return list
}

// places returns the slopes to try: the corners, all terms alike, and each term with the others flat.
func (g *guess) places() (list [][]shares) {
	n := len(g.terms)
	for corner := range 1 << n {
		places := make([]shares, n)
		for i := range places {
			places[i].across = float64(corner >> i & 1)
		}
		list = append(list, places)
	}
	var inner []shares
	turning := slices.ContainsFunc(g.terms, func(t *term) bool { return t.Kind == lure.OperatorTerm || t.Kind == lure.MapTerm })
	for _, share := range append(g.flatShares(), 0.75, 0.9375) {
		if inner = append(inner, shares{share, 0}); turning {
			inner = append(inner, shares{share, 1}, shares{0, share})
		}
	}
	if turning {
		inner = append(inner, shares{0, 1})
	}
	for _, s := range inner {
		list = append(list, slices.Repeat([]shares{s}, n))
		for i := 0; i < n && n > 1; i++ {
			alone := make([]shares, n)
			alone[i], list = s, append(list, alone)
		}
	}
	return list
}

// try runs the method with the given slopes from each input, and reports whether it has
// found a worse run. It also looks for a ray.
func (g *guess) try(places []shares, noise exact.Number, keep bool) (worse bool) {
	l := Linear{Noise: noise}
	for i, t := range g.terms {
		l.Slopes = append(l.Slopes, t.slope(places[i].across, places[i].up))
	}
	inputs := g.unseenInputs(l)
	for i := range g.usableInputs(l.Slopes) {
		inputs = append(inputs, g.padded(lmi.Signal(i)))
	}
	for _, l.Inputs = range inputs {
		given := g.followExactly(l, g.givenSignals).evaluate(g.forms[bound]).Neg()
		r := g.follow(planar{g.rounded, slices.Clone(l.Inputs), make(lmi.Form, g.inputs)}, l.respond, noise, g.signals, exact.Number.Rounded)
		measure := r.evaluate(g.forms[unit])
		if given.Sign() <= 0 {
			if measure.Sign() > 0 && g.ray == nil {
				if a, err := g.attain(Witness{Linear: &Linear{l.Slopes, noise, l.Inputs}}); err == nil && a.unbounded() {
					g.ray = a
				}
			}
			continue
		}
		if ratio := measure.Rounded().Quo(given.Rounded()); g.worst.Slopes == nil || ratio.Cmp(g.highest) > 0 {
			g.worst, g.highest, worse = l, ratio, true
		}
		if keep {
			g.keep(r, given)
		}
	}
	return worse
}

func (g *guess) keep(r planar, given exact.Number) {
	scale := exact.One().Shift(-given.Exponent() / 2)
	g.runs = append(g.runs, planar{r.vectors, r.re.Times(scale), r.im.Times(scale)})
}

// scatter returns the worst of best and a fixed sample of slopes, in which operators may turn opposite ways.
func (g *guess) scatter(ctx context.Context, best []shares) []shares {
	const perTerm, grid = 40, 16
	rng := rand.New(rand.NewPCG(1, 1))
	for i := 0; i < perTerm*len(best) && ctx.Err() == nil; i++ {
		places := make([]shares, len(best))
		for j := range places { // half are flattest, and most are on the rim of the class
			places[j] = shares{float64(rng.IntN(2)*rng.IntN(grid+1)) / grid, min(max(float64(rng.IntN(4*grid+1))/grid-2, -1), 1)}
		}
		if g.try(places, g.worst.Noise, false) {
			best = places
		}
	}
	return best
}

// climb improves the worst linear run by a compass search. It is all the lower bound that an operator of two classes has.
func (g *guess) climb(ctx context.Context, best []shares) {
	const finest, mostRounds = 0x1p-16, 60
	for round, stride := 0, 0.25; round < mostRounds && stride >= finest && ctx.Err() == nil; round++ {
		moved := false
		for i := range best {
			for _, move := range []shares{{stride, 0}, {-stride, 0}, {0, stride}, {0, -stride}} {
				next := slices.Clone(best)
				next[i] = shares{min(max(best[i].across+move.across, 0), 1), min(max(best[i].up+move.up, -1), 1)}
				if next[i] != best[i] && g.try(next, g.worst.Noise, false) {
					best, moved = next, true
				}
			}
		}
		if !moved {
			stride /= 2
		}
	}
}

// addDiscs adds a run on which each set is a unit disc with x* on its rim, since a
// subspace leaves no room in the inequalities of a set. The other terms are flat, and their
// u* move a point by about push, so that every projection has something to do.
func (g *guess) addDiscs(start complex128, push float64) {
	r := planar{g.rounded, lmi.Form{exact.Float(real(start))}, lmi.Form{exact.Float(imag(start))}}
	turn := func(i, count int) complex128 { return 1i * cmplx.Rect(1, 2*math.Pi*float64(i)/float64(count)) }
	for i := 1; i < g.inputs; i++ {
		answer := exact.ComplexOf(turn(i-1, g.inputs) * complex(push, 0)).Scale(g.unitAnswer(i))
		r.re, r.im = append(r.re, answer.Re), append(r.im, answer.Im)
	}
	flat := Linear{Slopes: make([]Slope, len(g.terms))}
	respond := func(index int, y, p exact.Complex, alpha, beta exact.Number) exact.Complex {
		t := g.terms[index]
		if t.Kind != lure.SetTerm {
			return flat.respond(index, y, p, alpha, beta)
		}
		normal := turn(index, len(g.terms))
		if star := r.vector(t.samples[0].p); !star.IsZero() {
			normal = star.Over(exact.Complex{Re: g.unitAnswer(1)})
		}
		centre, v := -normal/complex(cmplx.Abs(normal), 0), p.Scale(exact.Int(-1).Quo(beta))
		offset := v.Float() - centre
		if nearest := centre + offset/complex(cmplx.Abs(offset), 0); cmplx.Abs(offset) > 1 && !cmplx.IsNaN(nearest) {
			return exact.ComplexOf(nearest)
		}
		return v
	}
	run := g.follow(r, respond, exact.Number{}, g.signals, exact.Number.Rounded)
	if given := run.evaluate(g.forms[bound]).Neg(); given.Sign() > 0 {
		g.keep(run, given)
	}
}

// unitAnswer returns the size of a free answer that moves the argument of the first call that it moves by about 1.
func (g *guess) unitAnswer(input int) exact.Number {
	for i, o := range g.origins {
		weight := entry(g.rounded[o.at], input)
		if g.terms[o.term].Kind == lure.SetTerm {
			weight = entry(g.rounded[o.at+1], input).Quo(g.rounded[o.at+1][g.inputs+i])
		}
		if !weight.IsZero() {
			return exact.One().Shift(-weight.Exponent())
		}
	}
	return exact.One()
}

// columns returns a vector for each signal, with the runs side by side, each changed by view.
func (g *guess) columns(view func(lmi.Form) lmi.Form) exact.Matrix {
	signals := make(exact.Matrix, g.signals)
	for _, r := range g.runs {
		for _, column := range []lmi.Form{r.re, r.im} {
			if column.IsZero() {
				continue
			}
			for i, x := range view(column) {
				signals[i] = append(signals[i], x.Rounded())
			}
		}
	}
	return signals
}

// sizes holds the binary exponent that each signal and each value is expected to have in the worst case.
type sizes struct{ signals, values []int }

// absent is the exponent of 0.
const absent = math.MinInt32

func largestExponent(xs []exact.Number) int {
	largest := absent
	for _, x := range xs {
		if !x.IsZero() {
			largest = max(largest, x.Exponent())
		}
	}
	return largest
}

// sizes returns the largest in any run. A signal that is 0 in all of them gets the size of the one before it.
func (g *guess) sizes(free freeDirections) sizes {
	s := sizes{make([]int, g.signals), make([]int, len(g.vectors))}
	signals := g.columns(free.remainder)
	for i, row := range signals {
		if s.signals[i] = largestExponent(row) + 1; s.signals[i] > absent+1 {
			continue
		}
		if s.signals[i] = 0; i > 0 {
			s.signals[i] = s.signals[i-1]
		}
	}
	vectors := g.rounded.Times(signals)
	for i, o := range g.origins {
		if o.noise {
			continue
		}
		products := make([]exact.Number, len(vectors[o.at]))
		for c, y := range vectors[o.at] {
			products[c] = y.Rounded().Mul(signals[g.inputs+i][c])
		}
		if s.values[o.at] = largestExponent(products); s.values[o.at] == absent {
			s.values[o.at] = 2 * s.signals[g.inputs+i]
		}
	}
	return s
}
