package horizon

// given may also leave the level of a function free, as ‖∇f(x₀)‖ ≤ 1 does for m = 0: adding
// one constant to its values, but for that at the solution, breaks no inequality of the face.
// The weights of those values then sum to 0 or less, so in a proof each is exactly 0. The solver
// can leave them no margin, and what it leaves instead is cancelled exactly.

import (
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
)

// hasValue reports whether the value belongs to a sample of the term.
func (t *term) hasValue(at int) bool {
	return slices.ContainsFunc(t.samples, func(s sample) bool { return s.y == at })
}

// rise returns what the form gains if each value of the term grows by 1.
func (t *term) rise(f form) (sum exact.Number) {
	for _, v := range f.values {
		if t.hasValue(v.at) {
			sum = sum.Add(v.weight)
		}
	}
	return sum
}

// freeLevels returns the functions whose level is free on the face.
func (p *Problem) freeLevels(f *face) (terms []*term) {
	for _, t := range p.terms {
		free := t.class.HasValues() && len(t.samples) > 1 && t.rise(p.forms[unit]).IsZero()
		for k := 0; k < len(p.forms) && free; k++ {
			free = f.vanishes(k) || t.rise(p.forms[k]).Sign() >= 0
		}
		if free {
			terms = append(terms, t)
		}
	}
	return terms
}

// cancelValues makes the weight of each of the term's values 0. It drops the inequalities that
// gain from the level, and passes each weight on to the next sample by raising a multiplier of their pair.
func (p *Problem) cancelValues(t *term, x []exact.Number) {
	weights := make([]exact.Number, len(p.vectors))
	add := func(k int, times exact.Number) {
		for _, v := range p.forms[k].values {
			weights[v.at] = weights[v.at].Add(times.Mul(v.weight))
		}
	}
	for k, f := range p.forms {
		if k >= firstInequality && t.rise(f).Sign() > 0 {
			x[k] = exact.Number{}
		}
		add(k, x[k])
	}
	edges := t.edges()
	for i := 1; i+1 < len(t.samples); i++ {
		left, from, to := weights[t.samples[i].y], i+1, i
		if left.Sign() < 0 {
			from, to = to, from
		}
		// Any edge between the two will do. If there is none, the weight stays, for the exact check to judge.
		if at := slices.IndexFunc(edges[from], func(e edge) bool { return e.to == to }); at >= 0 {
			e := edges[from][at]
			more := left.Abs().Quo(e.weight)
			x[e.form] = x[e.form].Add(more)
			add(e.form, more)
		}
	}
}
