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

	columns    []int // the solver's number for each signal, or −1
	order      int
	duplicates []duplicate
	vectors    scaled // in the solver's signals
	// units[k] is the exponent that brings form k to about unit size, and so that of its multiplier.
	units []int
	zero  []bool // the form is identically 0 in these coordinates

	// interior has a vector for each signal that leaves slack in the inequalities: the runs of the
	// guess side by side, with each duplicate given its original's vector.
	interior exact.Matrix
	// minSlack is, for each form, the share of its size that the worst case must leave as slack.
	minSlack []float64
}

func newCoordinates(g *guess, f *face, s sizes, try attempt) *coordinates {
	c := &coordinates{guess: g, attempt: try, face: f, sizes: s, columns: make([]int, g.signals)}
	shifts := slices.Clone(s.signals)
	for _, own := range f.own {
		shifts[own] = absent
	}
	full := newScaled(g.rounded, shifts)
	c.interior = g.columns(func(signals lmi.Form) lmi.Form { return signals })
	guessed := newScaled(g.rounded.Times(c.interior), make([]int, len(c.interior[0])))
	c.findDuplicates(full, guessed, shifts)
	c.vectors = scaled{make(dense.Rows, len(full.rows)), full.exponents}
	for i, shift := range shifts {
		c.columns[i] = -1
		if shift != absent {
			c.columns[i], c.order = c.order, c.order+1
			for a, row := range full.rows {
				c.vectors.rows[a] = append(c.vectors.rows[a], row[i])
			}
		}
	}
	c.findUnits()
	for _, d := range c.duplicates {
		c.interior[d.signal] = c.interior[d.of]
	}
	c.findMinSlack(guessed)
	return c
}

// findUnits gives each form its size.
func (c *coordinates) findUnits() {
	c.units, c.zero = make([]int, len(c.forms)), make([]bool, len(c.forms))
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
		c.units[k], c.zero[k] = -size.magnitude(), size.mantissa == 0
	}
}

// size returns the most that the form can be where all signals and values have their expected sizes.
func (c *coordinates) size(f form, products productVisitor) (size wide) {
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

// findMinSlack asks of each inequality a share of the slack that the guess has in it, so that
// a worst case with that slack exists, and obeys the inequality in spite of the solver's error.
func (c *coordinates) findMinSlack(guessed scaled) {
	most := c.margin / 4 // about the solver's error; more would only lower the witness
	slacks := guessed.quadratics(c.forms, c.units)
	for _, t := range c.terms {
		t.eachPair(func(rule, i, j, k int) { // the values cancel in the sum of a pair's two inequalities
			if i < j && !t.class.Inequalities[rule].Value.IsZero() {
				back := t.pairs[rule][j][i]
				shift := c.units[k] - c.units[back]
				sum := slacks[k] + math.Ldexp(slacks[back], shift)
				slacks[k], slacks[back] = sum, math.Ldexp(sum, -shift)
			}
		})
	}
	c.minSlack = make([]float64, len(slacks))
	for k := firstInequality; k < len(slacks); k++ {
		if slacks[k] > 0 {
			c.minSlack[k] = min(c.slackShare*slacks[k], most)
		}
	}
	for _, t := range c.terms {
		t.eachPair(func(_, i, j, k int) {
			switch {
			case c.original(t, i) == c.original(t, j):
				c.minSlack[k] = 0
			case c.strictSets && t.isSet() && !c.zero[k]:
				c.minSlack[k] = most
			}
		})
	}
}
