package horizon

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/exact"
)

// duplicate is a sample that all but repeats an earlier one, as where two points differ by
// rounding. No solver resolves so thin a set, so both get one signal. The proof then covers
// their difference with large multipliers of their own pair, whose inequalities sum to
// minus its square, plus a term in the distance.
type duplicate struct {
	term             *term
	sample, original int
	signal, of       int     // of the sample, and of its original
	distance         float64 // as a share of the size of the vectors
}

const (
	// resolution is the least share of a float64 that is not lost when added to it.
	resolution = 1e-16
	// duplicateDistance is its root: the inequalities hold the square of a distance.
	duplicateDistance = 1e-8
)

// findDuplicates also moves each one's column of the vectors to its original's.
func (c *coordinates) findDuplicates(vectors, guessed scaled, shifts []int) {
	signalOf := make(map[int]int)
	for i, o := range c.origins {
		if !o.noise {
			signalOf[o.at] = c.inputs + i
		}
	}
	merge := func(row []float64, signal, of int) {
		row[of], row[signal] = row[of]+math.Ldexp(row[signal], shifts[of]-shifts[signal]), 0
	}
	row := make([]float64, c.signals)
	distanceIfMerged := func(a, b, signal, of int) float64 {
		vectors.difference(row, difference{a, b})
		merge(row, signal, of)
		return math.Sqrt(floats.Dot(row, row))
	}
	inGuess := make([]float64, len(guessed.rows[0]))
	nearInGuess := func(a, b int) bool {
		guessed.difference(inGuess, difference{a, b})
		return floats.Norm(inGuess, math.Inf(1)) < c.mergeRadius
	}
	for _, t := range c.terms {
		for i := 2; i < len(t.samples) && t.relatesCalls(); i++ {
			for j := 1; j < i; j++ {
				later, earlier := t.samples[i], t.samples[j]
				signal, of := signalOf[later.y], signalOf[earlier.y]
				if shifts[signal] == absent || shifts[of] == absent {
					continue
				}
				distance := distanceIfMerged(later.y, earlier.y, signal, of)
				if distance < duplicateDistance {
					distance = max(distance, distanceIfMerged(later.p, earlier.p, signal, of))
				}
				stalled := c.mergeRadius > 0 && nearInGuess(later.y, earlier.y) && nearInGuess(later.p, earlier.p)
				if distance < duplicateDistance || stalled {
					c.duplicates = append(c.duplicates, duplicate{t, i, j, signal, of, distance})
					for _, row := range vectors.rows {
						merge(row, signal, of)
					}
					shifts[signal] = absent
				}
			}
		}
	}
}

// original returns the sample of which the given one is a duplicate, or else itself.
func (c *coordinates) original(t *term, sample int) int {
	for _, d := range c.duplicates {
		if d.term == t && d.sample == sample {
			return d.original
		}
	}
	return sample
}

// eachInequality visits the two forms of each inequality between the sample and its original. They are one if it is symmetric.
func (d duplicate) eachInequality(visit func(forth, back int)) {
	for _, table := range d.term.pairs {
		if forth := table[d.sample][d.original]; forth != unstated {
			visit(forth, table[d.original][d.sample])
		}
	}
}

// coverDuplicates raises the multipliers of each duplicate's pair to about 1/distance. What
// that adds to S, and what the two signals' difference may still cost, are then both of the order of the distance.
func (c *coordinates) coverDuplicates(x []exact.Number, scale float64) {
	products := c.vectors.products()
	for _, d := range c.duplicates {
		d.eachInequality(func(forth, back int) {
			var whole form // the inequality without its cancellation
			for _, q := range c.forms[forth].products {
				whole.addProduct(q.weight, difference{plus: q.u.plus}, difference{plus: q.v.plus})
			}
			size := c.size(whole, products)
			if size.mantissa == 0 {
				return
			}
			large := exact.Float(scale / size.mantissa / max(d.distance, resolution)).Shift(-size.exponent)
			x[forth] = x[forth].Add(large)
			if back != forth {
				x[back] = x[back].Add(large)
			}
		})
	}
}
