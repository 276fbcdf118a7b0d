package horizon

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
)

// primalPoint is a run on members of the classes: a linear one, or a vector for each signal.
// With vectors, the values of the functions are the greatest that obey the inequalities
// and the ceilings.
type primalPoint struct {
	Linear   *linearRun   `json:"linear,omitempty"`
	Vectors  exact.Matrix `json:"vectors,omitempty"`
	Ceilings []ceiling    `json:"ceilings,omitempty"`
}

// ceiling limits the value h at a sample, where a greater one would lessen measure/given.
type ceiling struct {
	Term   int          `json:"term"`
	Sample int          `json:"sample"`
	Value  exact.Number `json:"value"`
}

// attained is a witness that has passed the exact check.
type attained struct {
	witness        primalPoint
	signals        exact.Matrix
	value          func(at int) exact.Number
	given, measure exact.Number
}

// unbounded reports whether every multiple of the run has given ≤ 0, while the measure grows.
func (a *attained) unbounded() bool { return a.given.Sign() <= 0 && a.measure.Sign() > 0 }

// ratio returns measure/given, or 0, which the run that stays at the solution attains. The run must not be unbounded.
func (a *attained) ratio() exact.Number {
	if a.measure.Sign() <= 0 {
		return exact.Number{}
	}
	return a.measure.Quo(a.given)
}

// attains returns the lower bound that the witness shows, rounded down, or why it shows
// none. The bound is +Inf for a ray on which the measure grows without limit.
func (p *Problem) attains(w primalPoint) (float64, error) {
	a, err := p.attain(w)
	if err != nil {
		return 0, err
	}
	return p.lower(a), nil
}

func (p *Problem) lower(a *attained) float64 {
	if a.unbounded() {
		return math.Inf(1)
	}
	return p.below(a.ratio())
}

func (p *Problem) attain(w primalPoint) (*attained, error) {
	if w.Linear != nil {
		if len(w.Vectors)+len(w.Ceilings) > 0 {
			return nil, errors.New("a linear witness has no vectors or ceilings")
		}
		if err := p.checkLinear(*w.Linear); err != nil {
			return nil, err
		}
		r := p.followExactly(*w.Linear, p.signals)
		return &attained{w, r.signals(), r.value, r.evaluate(p.forms[bound]).Neg(), r.evaluate(p.forms[unit])}, nil
	}
	if len(w.Vectors) != p.signals || slices.ContainsFunc(w.Vectors, func(v []exact.Number) bool { return len(v) != len(w.Vectors[0]) }) {
		return nil, fmt.Errorf("the run needs %d vectors of one length", p.signals)
	}
	for _, c := range w.Ceilings {
		if c.Term < 0 || c.Term >= len(p.terms) || c.Sample < 1 || c.Sample >= len(p.terms[c.Term].samples) {
			return nil, fmt.Errorf("a ceiling is on sample %d of term %d, which does not exist", c.Sample, c.Term)
		}
	}
	if !p.interpolable() {
		return nil, errors.New("vectors that obey the inequalities need not lie on a member, as for an operator of two classes, so the witness must be linear")
	}
	a := p.realise(p.quadratics(w.Vectors), w.Ceilings)
	if a == nil {
		return nil, errors.New("the vectors break an inequality, whatever the values")
	}
	a.witness, a.signals = w, w.Vectors
	return a, nil
}

// quadratics returns the sum of the products of each form, given a vector for each signal.
func (p *Problem) quadratics(signals exact.Matrix) lmi.Form {
	inner, sums := p.vectors.Times(signals).InnerProducts(), make(lmi.Form, len(p.forms))
	for k, f := range p.forms {
		sums[k] = f.quadratic(inner)
	}
	return exact.OverOneDenominator(sums)
}

// realise returns the values, given and the measure that go with the sums of each form's
// products, or nil if an inequality cannot be met.
func (p *Problem) realise(sums lmi.Form, ceilings []ceiling) *attained {
	for k, f := range p.forms {
		if k >= firstInequality && len(f.values) == 0 && sums[k].Sign() < 0 {
			return nil
		}
	}
	values := make([]exact.Number, len(p.vectors))
	for index, t := range p.terms {
		if !t.class.HasValues() {
			continue
		}
		edges := t.edges()
		lengths := edgeLengths(edges, sums)
		// The solution has h = 0, and each other value starts as high as an edge from there allows.
		h := make([]exact.Number, len(t.samples))
		for _, e := range edges[0] {
			h[e.to] = lengths[e.form]
		}
		for _, c := range ceilings {
			if c.Term == index && c.Value.Cmp(h[c.Sample]) < 0 {
				h[c.Sample] = c.Value
			}
		}
		if !relax(h, edges, lengths) {
			return nil
		}
		for j, s := range t.samples {
			values[s.y] = h[j].Sub(h[0])
		}
	}
	a := &attained{value: func(at int) exact.Number { return values[at] }}
	a.given = sums[bound].Add(p.forms[bound].linear(a.value)).Neg()
	a.measure = sums[unit].Add(p.forms[unit].linear(a.value))
	return a
}

// edgeLengths returns the sums, with that of each edge's form divided by its weight.
func edgeLengths(edges [][]edge, sums lmi.Form) lmi.Form {
	lengths, one := slices.Clone(sums), exact.One()
	for _, from := range edges {
		for _, e := range from {
			if e.weight.Cmp(one) != 0 { // a quotient would leave the sums' common denominator
				lengths[e.form] = sums[e.form].Quo(e.weight)
			}
		}
	}
	return lengths
}

// relax lowers the values until h_j ≤ h_i + length for every edge from i to j. These are shortest
// paths (Bellman and Ford), so it fails exactly if some cycle is negative. Passes alternate in direction (Yen).
func relax(h []exact.Number, edges [][]edge, lengths lmi.Form) bool {
	n := len(h)
	stale, parent := slices.Repeat([]bool{true}, n), slices.Repeat([]int{-1}, n)
	for pass := 0; slices.Contains(stale, true); pass++ {
		for place := range n {
			i := place
			if pass%2 == 1 {
				i = n - 1 - place
			}
			if !stale[i] {
				continue
			}
			stale[i] = false
			for _, e := range edges[i] {
				if limit := h[i].Add(lengths[e.form]); limit.Cmp(h[e.to]) < 0 {
					h[e.to], stale[e.to], parent[e.to] = limit, true, i
				}
			}
		}
		if pass > n || hasCycle(parent) {
			return false
		}
	}
	return true
}

func hasCycle(parent []int) bool {
	for i := range parent {
		for steps := 0; i >= 0; i, steps = parent[i], steps+1 {
			if steps > len(parent) {
				return true
			}
		}
	}
	return false
}
