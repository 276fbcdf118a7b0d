package horizon

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
)

// dualPoint shows that the measure is at most Bound/Unit. A pair that it does not list has the multiplier 0.
type dualPoint struct {
	Bound       exact.Number   `json:"bound"`
	Unit        exact.Number   `json:"unit"`
	Multipliers []multiplier   `json:"multipliers"`
	Noise       []exact.Number `json:"noise,omitempty"` // for each noise signal
}

// multiplier is that of one inequality of a term's class, for its samples I and J.
type multiplier struct {
	Term       int          `json:"term"`
	Inequality int          `json:"inequality"`
	I          int          `json:"i"`
	J          int          `json:"j"`
	Value      exact.Number `json:"value"`
}

// noiseForms returns the number of forms that bound a noise. They come before the pairs'.
func (p *Problem) noiseForms() (count int) {
	for _, o := range p.origins {
		if o.noise {
			count++
		}
	}
	return count
}

// proofOf labels a multiplier for each form.
func (p *Problem) proofOf(x []exact.Number) dualPoint {
	proof := dualPoint{Bound: x[bound], Unit: x[unit], Multipliers: []multiplier{}, Noise: slices.Clone(x[firstInequality:][:p.noiseForms()])}
	for index, t := range p.terms {
		t.eachPair(func(rule, i, j, k int) {
			if !x[k].IsZero() {
				proof.Multipliers = append(proof.Multipliers, multiplier{index, rule, i, j, x[k]})
			}
		})
	}
	return proof
}

// proves returns the upper bound that the proof shows, rounded up, or why it shows none.
func (p *Problem) proves(proof dualPoint) (float64, error) {
	if len(proof.Noise) != p.noiseForms() {
		return 0, fmt.Errorf("there are %d multipliers of noise where the run has %d noises", len(proof.Noise), p.noiseForms())
	}
	x := make([]exact.Number, len(p.forms))
	x[bound], x[unit] = proof.Bound, proof.Unit
	copy(x[firstInequality:], proof.Noise)
	within := func(i, count int) bool { return i >= 0 && i < count }
	for _, m := range proof.Multipliers {
		k := unstated
		if within(m.Term, len(p.terms)) {
			if t := p.terms[m.Term]; within(m.Inequality, len(t.pairs)) && within(m.I, len(t.samples)) && within(m.J, len(t.samples)) {
				k = t.pairs[m.Inequality][m.I][m.J]
			}
		}
		if k == unstated || !x[k].IsZero() {
			return 0, fmt.Errorf("inequality %d of term %d for the pair (%d, %d) does not exist, or is listed twice", m.Inequality, m.Term, m.I, m.J)
		}
		x[k] = m.Value
	}
	if err := p.check(x, p.freeDirections()); err != nil {
		return 0, err
	}
	return p.above(x[bound].Quo(x[unit])), nil
}

// check returns nil if S = −Σ x_k·forms[k] is semidefinite, and no weight is negative.
// S must vanish on the free directions and be definite on the other signals that it involves.
func (p *Problem) check(x []exact.Number, free freeDirections) error {
	if x[unit].Sign() <= 0 || slices.ContainsFunc(x, func(x exact.Number) bool { return x.Sign() < 0 }) {
		return errors.New("a multiplier is negative, or the unit is 0")
	}
	if slices.ContainsFunc(p.valueWeights(x), func(x exact.Number) bool { return x.Sign() < 0 }) {
		return errors.New("the weight of a function's value is negative")
	}
	s := p.doubled(x)
	for _, z := range free.basis {
		if !lmi.Form(s.Apply(z)).IsZero() {
			return errors.New("the matrix that shows the bound does not vanish in a direction that given leaves free")
		}
	}
	var kept []int
	for i, row := range s {
		if !slices.Contains(free.own, i) && !lmi.Form(row).IsZero() {
			kept = append(kept, i)
		}
	}
	block := exact.NewMatrix(len(kept))
	for i, row := range kept {
		for j, column := range kept[:i+1] {
			block[i][j] = s[row][column]
		}
	}
	if !lmi.Definite(block) {
		return errors.New("the matrix that shows the bound is not positive definite")
	}
	return nil
}

// valueWeights returns the weight of each value in S.
func (p *Problem) valueWeights(x []exact.Number) []exact.Number {
	weights := make([]exact.Number, len(p.vectors))
	for k, f := range p.forms {
		for _, v := range f.values {
			weights[v.at] = weights[v.at].Sub(x[k].Mul(v.weight))
		}
	}
	return weights
}

// doubled returns twice the matrix of S. It first collects the weights of the inner
// products of single vectors, so that a long coefficient is multiplied only once.
func (p *Problem) doubled(x []exact.Number) exact.Matrix {
	entries := make([]int, len(p.vectors))
	for a, v := range p.vectors {
		for _, x := range v {
			entries[a] += x.Sign() * x.Sign()
		}
	}
	weights := make(exact.Matrix, len(p.vectors))
	for k, f := range p.forms {
		if x[k].IsZero() {
			continue
		}
		for _, q := range f.products {
			weight := x[k].Mul(q.weight)
			q.expand(func(a, b int, positive bool) {
				if entries[b] < entries[a] {
					a, b = b, a
				}
				if weights[a] == nil {
					weights[a] = make([]exact.Number, len(p.vectors))
				}
				if positive {
					weights[a][b] = weights[a][b].Sub(weight)
				} else {
					weights[a][b] = weights[a][b].Add(weight)
				}
			})
		}
	}
	left := make(exact.Matrix, p.signals)
	for i := range left {
		left[i] = make([]exact.Number, len(p.vectors))
		for a, v := range p.vectors {
			if weights[a] != nil {
				left[i][a] = entry(v, i)
			}
		}
	}
	half, s := left.Times(weights.Times(p.vectors)), exact.NewMatrix(p.signals)
	for i := range s {
		for j := range i + 1 {
			s[i][j] = entry(half[i], j).Add(entry(half[j], i))
			s[j][i] = s[i][j]
		}
	}
	return s
}
