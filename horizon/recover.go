package horizon

// From the solver's Gram matrix to a witness.

import (
	"math"
	"slices"
	"sort"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
)

// offerWitness turns the solver's vectors, which may violate some inequalities slightly, into
// a run. It adds the interior point in further dimensions, with the least weight that gives enough slack.
func (s *search) offerWitness(p *program, found *solution) {
	const halvings = 32 // of that weight, whose square is then below the solver's resolution
	vectors := p.signalVectors(found)
	own := s.quadratics(vectors)
	best := s.realise(own, p.ceilings(found))
	if best == nil {
		both := exact.OverOneDenominator(slices.Concat(own, s.quadratics(p.interior)))
		own, interior := lmi.Form(both[:len(own)]), lmi.Form(both[len(own):])
		failing := sort.Search(halvings, func(k int) bool {
			mixed := s.realise(own.PlusTimes(exact.One().Shift(-2*k), interior), p.ceilings(found))
			if mixed != nil {
				best = mixed
			}
			return mixed == nil
		})
		for i := range vectors {
			vectors[i] = slices.Concat(vectors[i], lmi.Form(p.interior[i]).Times(exact.One().Shift(1-failing)))
		}
	}
	if best != nil && (s.worst == nil || s.lower(best) > s.lowerBound()) {
		best.witness, best.signals = primalPoint{Vectors: vectors, Ceilings: p.ceilings(found)}, vectors
		s.worst = best
	}
}

// ceilings returns the solver's values where given has a positive weight on them, or the measure a negative one.
func (p *program) ceilings(found *solution) (list []ceiling) {
	values := slices.Concat(p.forms[bound].values, p.forms[unit].values)
	for index, t := range p.terms {
		for i, s := range t.samples {
			if slices.ContainsFunc(values, func(v weightedValue) bool { return v.at == s.y && v.weight.Sign() < 0 }) {
				list = append(list, ceiling{index, i, exact.Float(found.values[s.y]).Shift(p.sizes.values[s.y])})
			}
		}
	}
	return list
}

// signalVectors returns a vector for each signal, of about the worst case.
func (p *program) signalVectors(s *solution) exact.Matrix {
	amplitudes, width := p.amplitudes(s), p.order
	for _, amplitude := range amplitudes {
		width = max(width, len(amplitude))
	}
	signals := make(exact.Matrix, p.signals)
	for i, column := range p.columns {
		signals[i] = make([]exact.Number, width)
		if column >= 0 {
			signals[i] = lmi.Form(signals[i]).PlusTimes(exact.One().Shift(p.sizes.signals[i]), exact.Floats(s.root[column]))
		}
	}
	for _, d := range p.duplicates {
		signals[d.signal] = signals[d.of]
	}
	for d, z := range p.face.basis {
		for i, x := range z {
			signals[i] = lmi.Form(signals[i]).PlusTimes(x, amplitudes[d])
		}
	}
	return signals
}

// amplitudes returns the vector that multiplies each free direction. It may be very long,
// since only its inner products matter, and the others are all but dependent.
func (p *program) amplitudes(s *solution) []lmi.Form {
	const spare = 1e-6 // more slack where the multiplier vanishes: it costs the witness nothing, and covers rounding
	cross := p.face.crossTerms(p.signals, func(k int) exact.Number {
		deficit := -s.slacks[k]
		if p.face.vanishes(k) {
			deficit += spare * (1 + math.Abs(deficit))
		}
		return exact.Float(deficit).Shift(-p.units[k])
	})
	shifts := slices.Repeat([]int{absent}, p.signals)
	for i, column := range p.columns {
		if column >= 0 {
			shifts[i] = -p.sizes.signals[i]
		}
	}
	wanted, amplitudes, width := newScaled(cross, shifts), make([]lmi.Form, len(cross)), p.order
	for d := range amplitudes {
		row := make([]float64, p.order)
		for i, column := range p.columns {
			if column >= 0 { // the root is lower triangular
				row[column] = (wanted.rows[d][i] - dense.Inner(s.root[column][:column], row)) / s.root[column][column]
			}
		}
		if wanted.exponents[d] != absent && (dense.Rows{row}).Finite() {
			amplitudes[d] = lmi.Form(exact.Floats(row)).Times(exact.One().Shift(wanted.exponents[d]))
		}
		// A further dimension for each pair of directions sets their own inner product.
		for e := range d {
			deficit := cross[d][p.face.own[e]].Add(cross[e][p.face.own[d]]).Sub(amplitudes[d].Dot(amplitudes[e]))
			if !deficit.IsZero() {
				half := deficit.Exponent() / 2
				amplitudes[d] = amplitudes[d].PlusTimes(deficit.Shift(-half), lmi.Signal(width))
				amplitudes[e], width = amplitudes[e].PlusTimes(exact.One().Shift(half), lmi.Signal(width)), width+1
			}
		}
	}
	return amplitudes
}
