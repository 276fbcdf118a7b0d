package horizon

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
)

// guess is the run on many simple members of the classes, rounded, each in dimensions of
// its own. It tells how large each signal gets, which keeps a tiny worst case as well
// scaled as any other. It leaves room in every inequality, which the solver's answer lacks.
// And the worst of its linear runs is a first witness.
type guess struct {
	*Problem
	rounded exact.Matrix // the problem's vectors
	runs    []planar     // each with given near 1
	worst   linearRun
	highest exact.Number // its measure/given
	ray     *attained
}

func (p *Problem) guess(ctx context.Context) *guess {
	g := &guess{Problem: p, rounded: slice.Map(p.vectors, func(v []exact.Number) []exact.Number { return slice.Map(v, exact.Number.Rounded) })}
	noises := []int{0}
	if p.noiseForms() > 0 {
		noises = []int{0, -1, 1}
	}
	var best []position
	tryAll := func(list [][]position, noise exact.Number) {
		for _, places := range list {
			if ctx.Err() == nil && g.ray == nil && g.try(places, noise, true) {
				best = places
			}
		}
	}
	flat := make([]position, len(p.terms))
	for _, noise := range noises {
		tryAll(slices.Concat(g.alike(), g.varied(flat)), exact.Int(noise))
	}
	// Where the worst run diverges, a term that is flat in it could give answers as large as its
	// points. Only a run that bends that term a little, and still diverges, shows their size.
	if best != nil && !slices.Equal(best, flat) {
		tryAll(g.varied(best), g.worst.Noise)
	}
	if ctx.Err() != nil || g.ray != nil {
		return g
	}
	if !p.interpolable() && best != nil {
		g.climb(ctx, g.scatter(ctx, best))
	}
	if p.hasSet() {
		g.addSets()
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

// innerShares returns slopes inside a class.
func (g *guess) innerShares() (inner []position) {
	turning := slices.ContainsFunc(g.terms, (*term).rotates)
	for _, share := range append(g.flatShares(), 0.75, 0.9375) {
		if inner = append(inner, position{share, 0}); turning {
			inner = append(inner, position{share, 1}, position{0, share})
		}
	}
	if turning {
		inner = append(inner, position{0, 1})
	}
	return inner
}

// alike returns the corners, and the inner slopes given to all terms alike.
func (g *guess) alike() (list [][]position) {
	n := len(g.terms)
	for corner := range 1 << n {
		list = append(list, slice.Make(n, func(i int) position { return position{re: float64(corner >> i & 1)} }))
	}
	for _, s := range g.innerShares() {
		list = append(list, slices.Repeat([]position{s}, n))
	}
	return list
}

// varied returns the slopes that differ from base in one of several terms.
func (g *guess) varied(base []position) (list [][]position) {
	for _, s := range g.innerShares() {
		for i := 0; i < len(base) && len(base) > 1; i++ {
			list = append(list, slices.Replace(slices.Clone(base), i, i+1, s))
		}
	}
	return list
}

// try runs the method with the given slopes from each input, and reports whether it has
// found a worse run. It also looks for a ray.
func (g *guess) try(places []position, noise exact.Number, keep bool) (worse bool) {
	l := linearRun{Noise: noise}
	for i, t := range g.terms {
		l.Slopes = append(l.Slopes, t.slope(places[i]))
	}
	inputs := g.givenKernel(l)
	for i := range g.usableInputs(l.Slopes) {
		inputs = append(inputs, g.padded(lmi.Signal(i)))
	}
	for _, l.Inputs = range inputs {
		given := g.followExactly(l, g.givenSignals).evaluate(g.forms[bound]).Neg()
		r := g.follow(planar{g.rounded, slices.Clone(l.Inputs), make(lmi.Form, g.inputs)}, l.respond, noise, g.signals, exact.Number.Rounded)
		measure := r.evaluate(g.forms[unit])
		if given.Sign() <= 0 {
			if measure.Sign() > 0 && g.ray == nil {
				if a, err := g.attain(primalPoint{Linear: &linearRun{l.Slopes, noise, l.Inputs}}); err == nil && a.unbounded() {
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
func (g *guess) scatter(ctx context.Context, best []position) []position {
	const perTerm, grid = 40, 16
	rng := rand.New(rand.NewPCG(1, 1))
	for i := 0; i < perTerm*len(best) && ctx.Err() == nil; i++ {
		places := make([]position, len(best))
		for j := range places { // half are flattest, and most are on the rim of the class
			places[j] = position{float64(rng.IntN(2)*rng.IntN(grid+1)) / grid, min(max(float64(rng.IntN(4*grid+1))/grid-2, -1), 1)}
		}
		if g.try(places, g.worst.Noise, false) {
			best = places
		}
	}
	return best
}

// climb improves the worst linear run by a compass search. It is all the lower bound that an operator of two classes has.
func (g *guess) climb(ctx context.Context, best []position) {
	const finest, mostRounds = 0x1p-16, 60
	for round, stride := 0, 0.25; round < mostRounds && stride >= finest && ctx.Err() == nil; round++ {
		moved := false
		for i := range best {
			for _, move := range []position{{stride, 0}, {-stride, 0}, {0, stride}, {0, -stride}} {
				next := slices.Clone(best)
				next[i] = position{min(max(best[i].re+move.re, 0), 1), min(max(best[i].im+move.im, -1), 1)}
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
	for _, t := range g.terms {
		for _, average := range t.samples {
			if average.mean != nil { // Jensen's inequality
				s.values[average.y] = slices.Max(slice.Map(average.mean, func(v weightedValue) int { return v.weight.Exponent() + s.values[v.at] }))
			}
		}
	}
	return s
}
