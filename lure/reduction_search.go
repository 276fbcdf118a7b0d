package lure

import (
	"math/rand/v2"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
)

// Reduce looks for the calls that a square pass repeats, and for the quantities that it keeps
// at 0 from the start, given the names of the states. It returns nil if it finds neither, or if
// the parts do not fit each other.
func Reduce(terms []Term, states []string, start, pass Pass) *Reduction {
	r := Reduction{Start: start, Pass: pass, Names: slices.Clip(states)}
	if len(states) != len(pass.A) || r.checkShape(terms) != nil {
		return nil
	}
	if merged := r.withRepeats(); merged.Repeats != nil {
		for _, a := range merged.extended().stored {
			merged.Names = append(merged.Names, merged.answerName(terms, a))
		}
		if found := merged.withConserved(); found.check(terms) == nil {
			return found
		}
	}
	if found := r.withConserved(); found.Conserved != nil {
		return found
	}
	return nil
}

// withRepeats takes the repeats of the last pass of a history.
func (r Reduction) withRepeats() Reduction {
	calls := r.Pass.Terms
	if len(slices.Compact(slices.Sorted(slices.Values(calls)))) == len(calls) {
		return r // no term is called twice
	}
	r.Window = min(len(r.Pass.A), longestWindow(len(calls))) // n states can delay a point by n passes
	h, err := r.unroll(randomScalars)
	if err != nil {
		return r
	}
	last := len(h.samples) - 1
	isNew := func(call int) bool { s := h.samples[last][call]; return s.pass == last && s.call == call }
	for call, s := range h.samples[last] {
		if lag := last - s.pass; !isNew(call) && lag <= r.Window && s.pass >= 0 && isNew(s.call) {
			r.Repeats = append(r.Repeats, Repeat{call, s.call, lag})
		}
	}
	return r
}

// randomScalars makes a history one run on the line, which is far cheaper than rows of weights.
// Two points that meet in it are all but sure to be equal, and the check decides.
func randomScalars(signals int) exact.Matrix {
	random := rand.New(rand.NewPCG(1, 1))
	return slice.Make(signals, func(int) []exact.Number { return []exact.Number{exact.Float(random.Float64())} })
}

// withConserved takes the combinations of states that neither the start nor any answer
// reaches, as in Kalman's decomposition. It leaves out those that vanish after a few passes
// from any state, which change no rate. It takes none if a pass would multiply one, since
// a rounding error would then grow without bound.
func (r Reduction) withConserved() *Reduction {
	h, err := r.unroll(exact.Identity)
	if err != nil {
		return &r
	}
	e := r.extended()
	n, columns := len(e.next), e.next.Transposed()
	transposedA := columns[:n]
	reached, pivots := slices.Concat(h.state(e).Transposed(), columns[n:]).Echelon()
	for newest := reached; len(newest) > 0 && len(reached) < n; {
		if !r.affords(reached) {
			return &r
		}
		before := pivots
		reached, pivots = slices.Concat(reached, newest.Times(transposedA)).Echelon()
		newest = nil
		for i, pivot := range pivots {
			if !slices.Contains(before, pivot) {
				newest = append(newest, reached[i])
			}
		}
	}
	if len(reached) == 0 || len(reached) == n {
		return &r
	}
	a, conserved := transposedA.Transposed(), reached.Kernel()
	for rank := n; len(conserved) > 0 && len(conserved) < rank; {
		rank = len(conserved)
		conserved, pivots = conserved.Times(a).Echelon()
	}
	if len(conserved) > 0 && !grows(pick(conserved.Times(a).Transposed(), pivots)) {
		r.Conserved = conserved.Rats()
	}
	return &r
}

// grows reports whether m has an eigenvalue outside the unit circle. The test is of an open
// disc, so it takes one that is larger by less than a rounding error.
func grows(m exact.Matrix) bool {
	return !m.MinusIdentity().Characteristic().StableWithin(exact.One().Add(exact.One().Shift(-60)))
}
