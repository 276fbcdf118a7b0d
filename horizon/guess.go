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
// scaled as any other. It has slack in the inequalities, which the solver's answer lacks.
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
		noises = []int{0, -1, 1} // none, and the most that shortens or lengthens each answer
	}
	var best []position
	tryAll := func(list [][]position, noise exact.Number) {
		for _, positions := range list {
			if ctx.Err() == nil && g.ray == nil && g.try(positions, noise, true) {
				best = positions
			}
		}
	}
	least := make([]position, len(p.terms))
	for _, noise := range noises {
		tryAll(slices.Concat(g.alike(), g.varied(least)), exact.Int(noise))
	}
	// Where the worst run diverges, a term of slope 0 in it could give answers as large as its
	// points. Only a run that gives that term a small slope, and still diverges, shows their size.
	if best != nil && !slices.Equal(best, least) {
		tryAll(g.varied(best), g.worst.Noise)
	}
	if ctx.Err() != nil || g.ray != nil {
		return g
	}
	if !p.interpolable() && best != nil {
		g.compassSearch(ctx, g.randomSearch(ctx, best))
	}
	if p.hasSet() {
		g.addSets()
	}
	return g
}

// smallShares returns shares that fall by thirds, down to about the 1/n² that n accelerated steps can tell from 0.
func (g *guess) smallShares() (list []float64) {
	n := float64(len(g.origins) - g.noiseForms())
	for share := 0.5; len(list) == 0 || share*n*n > 0.25; share /= 3 {
		list = append(list, float64(float32(share))) // short, for the exact run
	}
	return list
}

// innerPositions returns real slopes inside a class, and if a term rotates, also complex ones on its boundary and near its least slope.
func (g *guess) innerPositions() (inner []position) {
	rotates := slices.ContainsFunc(g.terms, (*term).rotates)
	// Two large shares suffice: there a run changes slowly with the slope, unless it diverges, which the corner shows.
	for _, share := range append(g.smallShares(), 3.0/4, 15.0/16) {
		inner = append(inner, position{re: share})
		if rotates {
			inner = append(inner, position{re: share, im: 1}, position{im: share})
		}
	}
	if rotates {
		inner = append(inner, position{im: 1})
	}
	return inner
}

// alike returns the corners, and the inner slopes given to all terms alike.
func (g *guess) alike() (list [][]position) {
	n := len(g.terms)
	for corner := range 1 << n {
		list = append(list, slice.Make(n, func(i int) position { return position{re: float64(corner >> i & 1)} }))
	}
	for _, s := range g.innerPositions() {
		list = append(list, slices.Repeat([]position{s}, n))
	}
	return list
}

// varied returns the slopes that differ from base in one of several terms.
func (g *guess) varied(base []position) (list [][]position) {
	for _, s := range g.innerPositions() {
		for i := 0; i < len(base) && len(base) > 1; i++ {
			list = append(list, slices.Replace(slices.Clone(base), i, i+1, s))
		}
	}
	return list
}

// try runs the method with the given slopes from each input, and reports whether it has
// found a worse run. It also looks for a ray, and if keep is set, adds the runs to the guess.
func (g *guess) try(positions []position, noise exact.Number, keep bool) (worse bool) {
	l := linearRun{Noise: noise}
	for i, t := range g.terms {
		l.Slopes = append(l.Slopes, t.slope(positions[i]))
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

// keep adds the run, scaled so that given is near 1.
func (g *guess) keep(r planar, given exact.Number) {
	scale := exact.One().Shift(-given.Exponent() / 2)
	g.runs = append(g.runs, planar{r.vectors, r.re.Times(scale), r.im.Times(scale)})
}

// randomSearch returns the worst of best and a fixed sample of slopes, in which operators may rotate opposite ways.
func (g *guess) randomSearch(ctx context.Context, best []position) []position {
	// The sample only picks the start of the compass search, and a coarse grid keeps its numbers short.
	const perTerm, grid = 40, 16
	rng := rand.New(rand.NewPCG(1, 1))
	for i := 0; i < perTerm*len(best) && ctx.Err() == nil; i++ {
		positions := make([]position, len(best))
		for j := range positions {
			// Worst cases lie mostly on the boundary, so half have the least real part, and half are clamped to im = ±1.
			re := float64(rng.IntN(2)*rng.IntN(grid+1)) / grid
			im := float64(rng.IntN(4*grid+1))/grid - 2
			positions[j] = clamped(re, im)
		}
		if g.try(positions, g.worst.Noise, false) {
			best = positions
		}
	}
	return best
}

// clamped returns the nearest position in a class.
func clamped(re, im float64) position { return position{min(max(re, 0), 1), min(max(im, -1), 1)} }

// compassSearch improves the worst linear run, which is the only witness where the inequalities are not exact.
func (g *guess) compassSearch(ctx context.Context, best []position) {
	// Near a smooth maximum the loss is the square of the stride. 15 of the rounds halve it, and the others move.
	const finest, mostRounds = 0x1p-16, 60
	for round, stride := 0, 0.25; round < mostRounds && stride >= finest && ctx.Err() == nil; round++ {
		moved := false
		for i := range best {
			for _, move := range []position{{stride, 0}, {-stride, 0}, {0, stride}, {0, -stride}} {
				next := slices.Clone(best)
				next[i] = clamped(best[i].re+move.re, best[i].im+move.im)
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
		if largest := largestExponent(row); largest != absent {
			s.signals[i] = largest + 1
		} else if i > 0 {
			s.signals[i] = s.signals[i-1]
		}
	}
	vectors := g.rounded.Times(signals)
	for i, o := range g.origins {
		if o.noise {
			continue
		}
		// A value is of the size of ⟨y, p⟩.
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
