package analysis_test

import (
	"encoding/json"
	"math/big"
	"slices"
	"testing"
)

// This file checks the proof in a certificate from the manual's description alone,
// with math/big and none of the product's code.

type refereeFile struct {
	Claim struct {
		A                  [][]*big.Rat
		B, C               []*big.Rat
		M, L, Delta, Upper float64
	}
	Proof struct {
		Kind                                      string
		Lift                                      int
		P                                         [][]*big.Rat
		Multipliers, Values, Decrease, Positivity []*big.Rat
	}
}

type ratVector []*big.Rat

func rat(x float64) *big.Rat     { return new(big.Rat).SetFloat64(x) }
func mul(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
func neg(x *big.Rat) *big.Rat    { return new(big.Rat).Neg(x) }

func zeros(n int) ratVector {
	v := make(ratVector, n)
	for i := range v {
		v[i] = new(big.Rat)
	}
	return v
}

func (v ratVector) plus(weight *big.Rat, w ratVector) ratVector {
	sum := zeros(len(v))
	for i := range sum {
		sum[i].Add(v[i], mul(weight, w[i]))
	}
	return sum
}

type referee struct {
	refereeFile
	size, inputs int
	matrix       []ratVector
}

func (r *referee) unit(i int) ratVector {
	v := zeros(r.size)
	v[i].SetInt64(1)
	return v
}

func (r *referee) combine(weights []*big.Rat, vectors []ratVector) ratVector {
	sum := zeros(r.size)
	for i, weight := range weights {
		sum = sum.plus(weight, vectors[i])
	}
	return sum
}

func (r *referee) clear() {
	r.matrix = nil
	for range r.size {
		r.matrix = append(r.matrix, zeros(r.size))
	}
}

func (r *referee) add(weight *big.Rat, u, v ratVector) {
	for i := range r.matrix {
		r.matrix[i] = r.matrix[i].plus(mul(weight, u[i]), v).plus(mul(weight, v[i]), u)
	}
}

func (r *referee) addForm(weight *big.Rat, state []ratVector) {
	for i, row := range r.Proof.P {
		r.add(weight, state[i], r.combine(row, state))
	}
}

func (r *referee) definite(order int) bool {
	for k, pivot := range r.matrix[:order] {
		if pivot[k].Sign() <= 0 {
			return false
		}
		for i := k + 1; i < order; i++ {
			r.matrix[i] = r.matrix[i].plus(neg(new(big.Rat).Quo(r.matrix[i][k], pivot[k])), pivot)
		}
	}
	return true
}

type refereeStep struct {
	y, p, g, e ratVector
	next       []ratVector
}

func (r *referee) step(xi []ratVector, input int) refereeStep {
	c := r.Claim
	s := refereeStep{y: r.combine(c.C, xi), p: r.unit(input), e: zeros(r.size)}
	if r.inputs == 2 {
		s.e = r.unit(input + 1)
	}
	s.g = zeros(r.size).plus(rat(c.M), s.y).plus(new(big.Rat).Sub(rat(c.L), rat(c.M)), s.p)
	for i, row := range c.A {
		s.next = append(s.next, r.combine(row, xi).plus(c.B[i], s.g.plus(rat(c.Delta), s.e)))
	}
	return s
}

func (r *referee) subtractNoise(weight *big.Rat, s refereeStep) {
	r.add(neg(weight), s.g, s.g)
	r.add(weight, s.e, s.e)
}

// subtractClass reports whether every value keeps a coefficient of at least 0.
func (r *referee) subtractClass(multipliers []*big.Rat, steps []refereeStep, values ratVector) bool {
	points := slices.Concat(steps, []refereeStep{{y: zeros(r.size), p: zeros(r.size)}})
	values = append(values, new(big.Rat))
	for i, a := range points {
		for j, b := range points {
			if i != j {
				lambda, gap := multipliers[0], a.p.plus(rat(-1), b.p)
				multipliers = multipliers[1:]
				r.add(lambda, b.p, a.y.plus(rat(-1), b.y))
				r.add(mul(lambda, rat(0.5)), gap, gap)
				values[i].Sub(values[i], lambda)
				values[j].Add(values[j], lambda)
			}
		}
	}
	for i, lambda := range multipliers {
		r.subtractNoise(lambda, steps[i])
	}
	return nonNegative(values[:len(steps)])
}

func nonNegative(lists ...[]*big.Rat) bool {
	for _, list := range lists {
		for _, x := range list {
			if x.Sign() < 0 {
				return false
			}
		}
	}
	return true
}

func refereeAccepts(t *testing.T, text []byte) bool {
	t.Helper()
	r := &referee{inputs: 1}
	if err := json.Unmarshal(text, &r.refereeFile); err != nil {
		t.Fatal(err)
	}
	if r.Claim.Delta > 0 {
		r.inputs = 2
	}
	n, proof, square := len(r.Claim.A), r.Proof, mul(rat(r.Claim.Upper), rat(r.Claim.Upper))
	r.size = len(proof.P) + r.inputs
	var signals []ratVector
	for i := range r.size {
		signals = append(signals, r.unit(i))
	}
	state := signals[:len(proof.P)]
	if !nonNegative(proof.Multipliers, proof.Decrease, proof.Positivity) {
		return false
	}
	if proof.Kind == "iqc" {
		s := r.step(state[:n], len(state))
		b, power := s.y.plus(rat(-1), s.p), rat(1)
		r.clear()
		r.addForm(square, state)
		r.addForm(rat(-1), append(append(s.next, b), state[n:]...))
		r.add(neg(proof.Multipliers[0]), s.p, b)
		for j, past := range state[n:] {
			power = mul(power, square)
			r.add(neg(proof.Multipliers[1+j]), s.p, b.plus(neg(power), past))
		}
		if r.inputs == 2 {
			r.subtractNoise(proof.Multipliers[1+proof.Lift], s)
		}
		decreases := r.definite(r.size)
		r.clear()
		r.addForm(rat(1), state)
		return decreases && r.definite(len(state))
	}
	steps := []refereeStep{r.step(state[:n], n)}
	for i := 1; i <= proof.Lift; i++ {
		steps = append(steps, r.step(steps[i-1].next, n+i*r.inputs))
	}
	now, later := append(zeros(proof.Lift).plus(rat(1), proof.Values), rat(0)), append(ratVector{rat(0)}, proof.Values...)
	r.clear()
	r.addForm(square, state)
	r.addForm(rat(-1), append(steps[0].next, signals[n+r.inputs:]...))
	decreases := r.subtractClass(proof.Decrease, steps, zeros(len(now)).plus(square, now).plus(rat(-1), later)) && r.definite(r.size)
	r.clear()
	r.addForm(rat(1), state)
	return decreases && r.subtractClass(proof.Positivity, steps[:proof.Lift], now[:proof.Lift]) && r.definite(len(state))
}
