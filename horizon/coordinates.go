package horizon

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
)

// coordinates is the problem as the solver sees it. Each signal, value and form is divided
// by a power of two near its expected size, and the free directions are left out.
type coordinates struct {
	*guess
	attempt
	face  *face
	sizes sizes

	columns []int // the solver's number for each signal, or −1
	order   int
	twins   []twin
	vectors scaled // in the solver's signals
	// units[k] is the exponent that brings form k to about unit size, and so that of its multiplier.
	units []int
	void  []bool // the form is 0 in these coordinates

	// spread is the guess side by side, with each twin given its original's vector.
	spread exact.Matrix
	// room is, for each form, the share of its size that the worst case is asked to leave.
	room []float64
}

// twin is a sample that all but repeats an earlier one, as where two points differ by
// rounding. No solver resolves so thin a set, so both get one signal. The proof then covers
// their difference with large multipliers of their own pair, whose inequalities sum to
// minus its square, plus a term in the distance.
type twin struct {
	term             *term
	sample, original int
	signal, of       int
	distance         float64 // as a share of the size of the vectors
}

func newCoordinates(g *guess, f *face, s sizes, try attempt) *coordinates {
	c := &coordinates{guess: g, attempt: try, face: f, sizes: s, columns: make([]int, g.signals)}
	shifts := slices.Clone(s.signals)
	for _, own := range f.own {
		shifts[own] = absent
	}
	full := newScaled(g.rounded, shifts)
	c.spread = g.columns(func(signals lmi.Form) lmi.Form { return signals })
	guessed := newScaled(g.rounded.Times(c.spread), make([]int, len(c.spread[0])))
	c.findTwins(full, guessed, shifts)
	c.vectors = scaled{make(dense.Rows, len(full.rows)), full.exponents}
	for i, shift := range shifts {
		if c.columns[i] = -1; shift != absent {
			c.columns[i], c.order = c.order, c.order+1
			for a, row := range full.rows {
				c.vectors.rows[a] = append(c.vectors.rows[a], row[i])
			}
		}
	}
	c.findUnits()
	for _, t := range c.twins {
		c.spread[t.signal] = c.spread[t.of]
	}
	c.findRoom(guessed)
	return c
}

// findTwins also moves each twin's column of the vectors to its original's.
func (c *coordinates) findTwins(vectors, guessed scaled, shifts []int) {
	const nearest = 1e-8
	signalOf := make(map[int]int)
	for i, o := range c.origins {
		if !o.noise {
			signalOf[o.at] = c.inputs + i
		}
	}
	row := make([]float64, c.signals)
	merge := func(row []float64, signal, of int) {
		row[of], row[signal] = row[of]+math.Ldexp(row[signal], shifts[of]-shifts[signal]), 0
	}
	apart := func(a, b, signal, of int) float64 {
		vectors.difference(row, difference{a, b})
		merge(row, signal, of)
		return math.Sqrt(floats.Dot(row, row))
	}
	inGuess := make([]float64, len(guessed.rows[0]))
	clustered := func(a, b int) bool {
		guessed.difference(inGuess, difference{a, b})
		return floats.Norm(inGuess, math.Inf(1)) < c.cluster
	}
	for _, t := range c.terms {
		for i := 2; i < len(t.samples) && t.relatesCalls(); i++ {
			for j := 1; j < i; j++ {
				later, earlier := t.samples[i], t.samples[j]
				signal, of := signalOf[later.y], signalOf[earlier.y]
				if shifts[signal] == absent || shifts[of] == absent {
					continue
				}
				distance := apart(later.y, earlier.y, signal, of)
				if distance < nearest {
					distance = max(distance, apart(later.p, earlier.p, signal, of))
				}
				if distance < nearest || c.cluster > 0 && clustered(later.y, earlier.y) && clustered(later.p, earlier.p) {
					c.twins = append(c.twins, twin{t, i, j, signal, of, distance})
					for _, row := range vectors.rows {
						merge(row, signal, of)
					}
					shifts[signal] = absent
				}
			}
		}
	}
}

func (c *coordinates) findUnits() {
	c.units, c.void = make([]int, len(c.forms)), make([]bool, len(c.forms))
	products := c.vectors.products()
	own := slice.Map(c.forms, func(f form) wide { return c.size(f, products) })
	sizes := slices.Clone(own)
	for k, e := range c.face.settled {
		if e == nil || own[k].mantissa != 0 {
			continue
		}
		// The form is all in the free directions. They add as much, by weight, to the others of
		// its equation, which in a diverging run may be far more than the rest of an early one.
		sizes[k] = c.sizeInEquation(k, e, own)
		for _, other := range c.face.live(e) {
			added := wide{sizes[k].mantissa, sizes[k].exponent + e.weights[other].Exponent() - e.weights[k].Exponent()}
			if own[other].mantissa != 0 && added.exceeds(sizes[other]) {
				sizes[other] = added
			}
		}
	}
	for k, size := range sizes {
		c.units[k], c.void[k] = -size.magnitude(), size.mantissa == 0
	}
}

// size returns the most that the form can be where all signals and values have their expected sizes.
func (c *coordinates) size(f form, products func(form, func(wide, []float64, []float64))) (size wide) {
	products(f, func(weight wide, u, v []float64) {
		size = size.plus(wide{math.Abs(weight.mantissa) * math.Sqrt(floats.Dot(u, u)*floats.Dot(v, v)), weight.exponent})
	})
	for _, v := range f.values {
		weight := wideOf(v.weight)
		size = size.plus(wide{math.Abs(weight.mantissa), weight.exponent + c.sizes.values[v.at]})
	}
	return size
}

// sizeInEquation gives a form that lies in the free directions alone the size of the least of
// those that balance it, whose weights have the other sign.
func (c *coordinates) sizeInEquation(k int, e *equation, sizes []wide) (least wide) {
	for _, other := range c.face.live(e) {
		if sizes[other].mantissa != 0 && e.weights[other].Sign() != e.weights[k].Sign() {
			size := wide{1, sizes[other].magnitude() + e.weights[k].Exponent() - e.weights[other].Exponent()}
			if least.mantissa == 0 || least.exceeds(size) {
				least = size
			}
		}
	}
	return least
}

// findRoom asks of each inequality a share of the room that the guess leaves in it.
func (c *coordinates) findRoom(guessed scaled) {
	c.room = guessed.quadratics(c.forms, c.units)
	for _, t := range c.terms {
		t.eachPair(func(rule, i, j, k int) { // the values cancel in the sum of a pair's two inequalities
			if i < j && !t.class.Inequalities[rule].Value.IsZero() {
				back := t.pairs[rule][j][i]
				shift := c.units[k] - c.units[back]
				sum := c.room[k] + math.Ldexp(c.room[back], shift)
				c.room[k], c.room[back] = sum, math.Ldexp(sum, -shift)
			}
		})
	}
	for k, room := range c.room {
		if c.room[k] = min(c.reach*room, c.margin/4); k < firstInequality || !(room > 0) {
			c.room[k] = 0
		}
	}
	for _, t := range c.terms {
		t.eachPair(func(_, i, j, k int) {
			switch {
			case c.original(t, i) == c.original(t, j):
				c.room[k] = 0
			case c.bold && t.isSet() && !c.void[k]:
				c.room[k] = c.margin / 4
			}
		})
	}
}

// original returns the sample of which the given one is a twin, or else itself.
func (c *coordinates) original(t *term, sample int) int {
	for _, twin := range c.twins {
		if twin.term == t && twin.sample == sample {
			return twin.original
		}
	}
	return sample
}

// coverTwins raises the multipliers of each twin's pair.
func (c *coordinates) coverTwins(x []exact.Number, scale float64) {
	const resolution = 1e-16
	products := c.vectors.products()
	for _, t := range c.twins {
		for _, table := range t.term.pairs {
			forth, back := table[t.sample][t.original], table[t.original][t.sample]
			if forth == unstated {
				continue
			}
			var whole form // the inequality without its cancellation
			for _, q := range c.forms[forth].products {
				whole.addProduct(q.weight, difference{plus: q.u.plus}, difference{plus: q.v.plus})
			}
			size := c.size(whole, products)
			if size.mantissa == 0 {
				continue
			}
			large := exact.Float(scale / size.mantissa / max(t.distance, resolution)).Shift(-size.exponent)
			if x[forth] = x[forth].Add(large); back != forth {
				x[back] = x[back].Add(large)
			}
		}
	}
}
