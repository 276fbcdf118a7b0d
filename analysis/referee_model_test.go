package analysis_test

import (
	"encoding/json"
	"math/big"
	"slices"
	"testing"
)

// The second checker, for a Lyapunov function of several calls and for a sensitivity.

type refereeTerm struct {
	Kind       string
	M, L, Beta *big.Rat
}

func (t refereeTerm) hasValues() bool { return t.Kind == "function" || t.Kind == "set" }

// answer returns the weights of y and p in u.
func (t refereeTerm) answer() (ofY, ofP *big.Rat) {
	switch {
	case t.Kind == "map":
		return rat(1), rat(1)
	case t.M == nil:
		return rat(0), rat(1)
	case t.Kind == "function" && t.L != nil:
		return t.M, new(big.Rat).Sub(t.L, t.M)
	}
	return t.M, rat(1)
}

// inequalities returns functions that each subtract λ·I_ij, but for its values.
func (t refereeTerm) inequalities(r *referee) (all []func(lambda *big.Rat, i, j refereeStep)) {
	form := func(yy, yu, uu, pp, tangent *big.Rat) {
		all = append(all, func(lambda *big.Rat, i, j refereeStep) {
			y, u, p := i.y.plus(rat(-1), j.y), i.g.plus(rat(-1), j.g), i.p.plus(rat(-1), j.p)
			for k, vectors := range [][2]ratVector{{y, y}, {y, u}, {u, u}, {p, p}, {j.p, y}} {
				if weight := []*big.Rat{yy, yu, uu, pp, tangent}[k]; weight != nil {
					r.add(neg(mul(lambda, weight)), vectors[0], vectors[1])
				}
			}
		})
	}
	switch {
	case t.hasValues() && t.L != nil:
		form(nil, nil, nil, rat(-0.5), rat(-1))
	case t.hasValues():
		form(nil, nil, nil, nil, rat(-1))
	case t.Kind == "map":
		form(mul(t.L, t.L), nil, nil, rat(-1), nil)
	default:
		if t.M != nil {
			form(neg(t.M), rat(1), nil, nil, nil)
		}
		if t.L != nil {
			form(mul(t.L, t.L), nil, rat(-1), nil, nil)
		}
		if t.Beta != nil {
			form(nil, rat(1), neg(t.Beta), nil, nil)
		}
	}
	return all
}

func refereeAcceptsModel(t *testing.T, text []byte) bool {
	t.Helper()
	var file struct {
		Claim struct {
			Terms        []refereeTerm
			Calls        []int
			A, B, C, D   [][]*big.Rat
			Delta, Upper float64
		}
		Proof json.RawMessage
	}
	r := new(referee)
	if json.Unmarshal(text, &file) != nil || json.Unmarshal(file.Proof, &r.Proof) != nil {
		t.Fatalf("cannot read %s", text)
	}
	c, proof := file.Claim, r.Proof
	n, k, square := len(c.A), len(c.Calls), mul(rat(c.Upper), rat(c.Upper))
	noisy := func(call int) bool { return c.Delta > 0 && c.D[call][call].Sign() == 0 }
	for call := range k {
		if r.inputs++; noisy(call) {
			r.inputs++
		}
	}
	r.size = n + (proof.Lift+1)*r.inputs
	var signals, next []ratVector
	for i := range r.size {
		signals = append(signals, r.unit(i))
	}
	var steps []refereeStep
	for xi, unused := signals[:n], signals[n:]; len(unused) > 0; {
		known := slices.Clone(xi)
		for call, term := range c.Calls {
			s := refereeStep{p: unused[0]}
			ofY, ofP := c.Terms[term].answer()
			d := c.D[call][call]
			v := r.combine(slices.Concat(c.C[call], c.D[call][:call]), known).plus(mul(d, ofP), s.p)
			s.y = zeros(r.size).plus(new(big.Rat).Inv(new(big.Rat).Sub(rat(1), mul(d, ofY))), v)
			s.g = zeros(r.size).plus(ofY, s.y).plus(ofP, s.p)
			received := s.g
			if unused = unused[1:]; noisy(call) {
				s.e, received, unused = unused[0], s.g.plus(rat(c.Delta), unused[0]), unused[1:]
			}
			steps, known = append(steps, s), append(known, received)
		}
		xi = nil
		for i := range n {
			xi = append(xi, r.combine(slices.Concat(c.A[i], c.B[i]), known))
		}
		if next == nil {
			next = slices.Concat(xi, signals[n+r.inputs:])
		}
	}
	now, weights := zeros(len(steps)), proof.Values
	for i := range proof.Lift * k {
		if c.Terms[c.Calls[i%k]].hasValues() {
			now[i], weights = weights[0], weights[1:]
		}
	}
	subtract := func(multipliers []*big.Rat, steps []refereeStep, values ratVector) bool {
		take := func() (lambda *big.Rat) {
			lambda, multipliers = multipliers[0], multipliers[1:]
			return lambda
		}
		solution := len(steps)
		steps, values = append(steps[:solution:solution], refereeStep{y: zeros(r.size), p: zeros(r.size), g: zeros(r.size)}), zeros(solution+1).plus(rat(1), append(values[:solution:solution], rat(0)))
		for index, term := range c.Terms {
			for _, inequality := range term.inequalities(r) {
				for i := range steps {
					for j := range steps {
						ours := func(i int) bool { return i == solution || c.Calls[i%k] == index }
						if !ours(i) || !ours(j) || i == j || j < i && !term.hasValues() {
							continue
						}
						lambda := take()
						if inequality(lambda, steps[i], steps[j]); term.hasValues() {
							values[i].Sub(values[i], lambda)
							values[j].Add(values[j], lambda)
						}
					}
				}
			}
		}
		for _, s := range steps {
			if s.e != nil {
				r.subtractNoise(take(), s)
			}
		}
		return len(multipliers) == 0 && nonNegative(values[:solution])
	}
	state := signals[:len(proof.P)]
	r.clear()
	r.addForm(square, state)
	r.addForm(rat(-1), next)
	decreases := subtract(proof.Decrease, steps, zeros(len(now)).plus(square, now).plus(rat(-1), append(zeros(k), now...))) && r.definite(r.size)
	r.clear()
	r.addForm(rat(1), state)
	return nonNegative(proof.Decrease, proof.Positivity) && decreases && subtract(proof.Positivity, steps[:proof.Lift*k], now) && r.definite(len(state))
}

func refereeAcceptsSensitivity(t *testing.T, text []byte) bool {
	t.Helper()
	var extra struct {
		Proof struct{ Bound, Unit *big.Rat }
	}
	r := &referee{inputs: 1}
	if json.Unmarshal(text, &r.refereeFile) != nil || json.Unmarshal(text, &extra) != nil {
		t.Fatalf("cannot read %s", text)
	}
	c, proof, bound, unit := r.Claim, r.Proof, extra.Proof.Bound, extra.Proof.Unit
	n, lift := len(c.A), proof.Lift
	r.size = n + 2*lift + 1
	var state []ratVector
	for i := range r.size - 1 {
		state = append(state, r.unit(i))
	}
	steps := []refereeStep{r.step(state[:n], len(state))}
	next, input := steps[0].next, ratVector(c.B)
	for i := range lift {
		steps = append(steps, refereeStep{y: steps[i].y.plus(rat(-1), state[n+i]), p: state[n+lift+i]})
	}
	if lift > 0 {
		move, cb := r.combine(c.C, next).plus(rat(-1), steps[0].y), new(big.Rat)
		for i, x := range c.C {
			cb.Add(cb, mul(x, c.B[i]))
		}
		next, input = slices.Concat(next, []ratVector{move}, state[n:n+lift-1], []ratVector{steps[0].p}, state[n+lift:]), append(input, cb)
	}
	added, squareL := new(big.Rat), mul(rat(c.L), rat(c.L))
	for i, x := range input {
		for j, y := range input {
			added.Add(added, mul(proof.P[i][j], mul(x, y)))
		}
	}
	r.clear()
	r.addForm(rat(1), state)
	positive := r.definite(n + lift)
	r.clear()
	r.addForm(rat(1), state)
	r.addForm(rat(-1), next)
	r.add(neg(unit), steps[0].y, steps[0].y)
	values := append(ratVector{rat(0)}, proof.Values...).plus(rat(-1), append(ratVector(proof.Values), rat(0)))
	return positive && nonNegative(proof.Decrease) && unit.Sign() > 0 && r.subtractClass(proof.Decrease, steps, values) && r.definite(r.size) &&
		mul(squareL, added).Cmp(bound) < 0 && bound.Cmp(mul(mul(unit, squareL), mul(rat(c.Upper), rat(c.Upper)))) <= 0
}
