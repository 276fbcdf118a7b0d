package sdp

import (
	"fmt"
	"math"
	"testing"
)

func TestDegenerateLinearPrograms(t *testing.T) {
	type row = []float64 // the constant, then the weights
	for _, c := range []struct {
		name    string
		costs   []float64
		rows    []row
		status  Status
		optimum float64
	}{
		{"nothing at all", nil, nil, Optimal, 0},
		{"no variables, true", nil, []row{{1}}, Optimal, 0},
		{"no variables, false", nil, []row{{1}, {-1e-3}}, PrimalInfeasible, 0},
		{"no constraints, no cost", row{0, 0}, nil, Optimal, 0},
		{"no constraints", row{0, 2}, nil, DualInfeasible, 0},
		{"zero objective", row{0}, []row{{-1, 1}}, Optimal, 0},
		{"zero objective, infeasible", row{0}, []row{{-1, 1}, {0, -1}}, PrimalInfeasible, 0},
		{"empty row", row{1}, []row{{0}, {-1, 1}}, Optimal, 1},
		{"unused variable", row{0, 1}, []row{{-1, 0, 1}}, Optimal, 1},
		{"unused variable with a cost", row{1e-6, 1}, []row{{-1, 0, 1}}, DualInfeasible, 0},
		{"repeated rows", row{1}, []row{{-1, 1}, {-1, 1}, {-2, 2}}, Optimal, 1},
		{"dependent columns", row{1, 3}, []row{{-1, 1, 3}, {5, -1, -3}}, Optimal, 1},
		{"dependent columns, other costs", row{1, 2}, []row{{-1, 1, 3}, {5, -1, -3}}, DualInfeasible, 0},
		{"nearly dependent columns", row{2, 2 + 1e-7}, []row{{0, 1, 1}, {-1, 1, 1 + 1e-7}}, Optimal, 1},
		{"unbounded", row{-1, 0}, []row{{0, 1, -1}, {0, 0, 1}}, DualInfeasible, 0},
		{"no interior", row{1}, []row{{-2, 1}, {2, -1}}, Optimal, 2},
		{"barely infeasible", row{1}, []row{{-1, 1}, {1 - 1e-5, -1}}, PrimalInfeasible, 0},
		{"far optimum", row{1}, []row{{-1e12, 1}}, Optimal, 1e12},
		{"far bound", row{-1}, []row{{0, 1}, {1, -1e-12}}, Optimal, -1e12},
		{"idle far bound", row{1, 1}, []row{{-1, 1}, {-2, 0, 1}, {1e20, -1}}, Optimal, 3},
		{"rounding noise", row{1, 1}, []row{{-1, 1, 1e-17}, {-2, 1e-30, 1}}, Optimal, 3},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := withCosts(c.costs...)
			for _, r := range c.rows {
				addRow(p, r[0], r[1:]...)
			}
			if c.status == Optimal {
				wantOptimum(t, p, c.optimum)
			} else if r := solve(t, p, Options{}); r.Status != c.status {
				t.Errorf("got %v %+v, want %v", r.Status, r.Iterate, c.status)
			} else {
				verify(t, p, r, 1e-8)
			}
		})
	}
}

// rescaled returns p with each row, block and variable multiplied by a factor.
// A block is scaled on both sides by a diagonal matrix.
func rescaled(p *Problem, constraint, diagonal, variable func() float64) *Problem {
	q := withCosts(make([]float64, p.variables)...)
	factors := make([]float64, p.variables+1)
	for i := range p.variables {
		factors[i] = variable()
	}
	factors[p.variables] = 1
	weight := func(t term) float64 { return t.weight * factors[p.column(t.variable)] }
	for _, t := range p.objective {
		q.Minimize(t.variable, weight(t))
	}
	for _, terms := range p.rows {
		row, w := q.Row(), constraint()
		for _, t := range terms {
			row.Add(t.variable, w*weight(t))
		}
	}
	for k := range p.blocks {
		b, w, d := q.Block(p.blocks[k].order), constraint(), make([]float64, p.blocks[k].order)
		for i := range d {
			d[i] = diagonal()
		}
		for _, e := range p.blocks[k].allEntries() {
			b.AddEntry(e.variable, int(e.i), int(e.j), w*d[e.i]*d[e.j]*weight(e.term))
		}
	}
	return q
}

// mixed returns a problem with a block and sparse rows, and of the given status.
func mixed(seed uint64, status Status) *Problem {
	const variables = 6
	p, _ := planted(seed, variables, 5, 3, 2, 0.6)
	rng := newRand(seed)
	for range 5 {
		row := p.Row()
		row.Add(Constant, 10*rng.Float64())
		row.Add(Variable(1+rng.IntN(variables-1)), rng.NormFloat64())
		row.Add(Variable(1+rng.IntN(variables-1)), rng.NormFloat64())
	}
	switch status {
	case PrimalInfeasible:
		addRow(p, -1, 0, 1, 1)
		addRow(p, 0.5, 0, -1, -1)
	case DualInfeasible:
		p.Minimize(0, -20) // variable 0 adds I
	}
	return p
}

func TestScalingChangesNoAnswer(t *testing.T) {
	for seed := range uint64(30) {
		rng := newRand(seed)
		one := func() float64 { return 1 }
		wild := func() float64 { return []float64{1e-8, 1, 1e8}[rng.IntN(3)] }
		root := func() float64 { return math.Sqrt(wild()) }
		for _, status := range []Status{Optimal, PrimalInfeasible, DualInfeasible} {
			p := mixed(seed, status)
			want := solve(t, p, Options{})
			verify(t, p, want, 1e-6)
			for name, q := range map[string]*Problem{
				"constraints": rescaled(p, wild, one, one), "variables": rescaled(p, one, one, wild),
				"inside the block": rescaled(p, one, root, one), "all": rescaled(p, wild, root, wild),
			} {
				got := solve(t, q, Options{})
				if got.Status != status || math.Abs(got.Objective-want.Objective) > 1e-6*(1+math.Abs(want.Objective)) {
					t.Errorf("seed %d, scaling %s: got %v %g, want %v %g", seed, name, got.Status, got.Objective, status, want.Objective)
				}
			}
		}
	}
}

func TestObjectiveOfAnySize(t *testing.T) {
	for _, size := range []float64{1e-30, 1e-8, 1e8, 1e30} {
		p, optimum := planted(3, 8, 6, 4, 2, 1)
		for i := range p.objective {
			p.objective[i].weight *= size
		}
		if r := solve(t, p, Options{}); r.Status != Optimal || math.Abs(r.Objective/size-optimum) > 1e-6 {
			t.Errorf("times %g: got %v %g, want %g", size, r.Status, r.Objective/size, optimum)
		}
	}
}

// addCombination adds a variable whose coefficient and cost are a combination of
// the others', with extra added to the cost.
func addCombination(p *Problem, weights []float64, extra float64) {
	v := p.Scalar()
	p.Minimize(v, extra+p.evaluate(p.objective, append(weights, 0, 0)))
	for _, b := range p.Blocks() {
		for _, e := range b.data().allEntries() {
			if e.variable != Constant {
				b.AddEntry(v, int(e.i), int(e.j), weights[e.variable]*e.weight)
			}
		}
	}
}

func TestDependentCoefficients(t *testing.T) {
	for seed := range uint64(40) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p, optimum := planted(seed, 7, 5, 3, 2, 1)
			if seed%10 == 0 {
				p, optimum = planted(seed, 90, 40, 25, 12, 0.01)
			}
			for range 3 {
				addCombination(p, randomVector(newRand(seed+uint64(p.variables)), p.variables), 0)
			}
			verify(t, p, wantOptimum(t, p, optimum), 1e-6)
			addCombination(p, randomVector(newRand(seed), p.variables), 1e-3)
			r := solve(t, p, Options{})
			verify(t, p, r, 1e-8)
			if r.Status != DualInfeasible {
				t.Errorf("with a cost that does not match: %v", r.Status)
			}
		})
	}
}

func TestEmptyBlock(t *testing.T) {
	p := withCosts(1)
	p.Block(3)
	addRow(p, -2, 1)
	wantOptimum(t, p, 2)
}

// Neither problem has a solution or a certificate, so any status but a wrong one will do.
func TestIllPosedProblems(t *testing.T) {
	// [x 1; 1 y] ⪰ 0: the infimum of x is 0, and is not attained.
	p := withCosts(1, 0)
	b := p.Block(2)
	b.AddEntry(0, 0, 0, 1)
	b.AddEntry(1, 1, 1, 1)
	b.AddEntry(Constant, 0, 1, 1)
	if r := solve(t, p, Options{}); r.Status != Optimal && r.Status != Inaccurate || math.Abs(r.Objective) > 1e-4 {
		t.Errorf("unattained: %v %+v", r.Status, r.Iterate)
	}
	// With x ≤ 0 it is infeasible, though by no positive distance.
	addRow(p, 0, -1)
	if r := solve(t, p, Options{}); r.Status == Optimal {
		verify(t, p, r, 1e-7)
	} else if r.Status == DualInfeasible {
		t.Errorf("weakly infeasible: %v", r.Status)
	}
}

func TestEqualities(t *testing.T) {
	build := func(equalities ...[]float64) *Problem {
		p := withCosts(1, 2, 4)
		p.Minimize(Constant, 10)
		for v := range Variable(3) {
			p.Row().Add(v, 1)
		}
		for _, weights := range equalities {
			e := p.Equality()
			for i, w := range weights {
				e.Add(Variable(i-1), w)
			}
		}
		return p
	}
	sum, tie := []float64{-0.3, 0.1, 0.1, 0.1}, []float64{0, 0.7, 0, -0.7}
	for name, c := range map[string]struct {
		problem *Problem
		want    []float64
	}{
		"one":           {build(sum), []float64{3, 0, 0}},
		"two":           {build(sum, tie), []float64{0, 3, 0}},
		"dependent":     {build(sum, tie, []float64{-0.9, 1, 0.3, -0.4}, nil), []float64{0, 3, 0}},
		"all variables": {build(sum, tie, []float64{-1, 0, 1}), []float64{1, 1, 1}},
	} {
		r := wantOptimum(t, c.problem, 10+c.want[0]+2*c.want[1]+4*c.want[2])
		for i, row := range c.problem.Rows() {
			if math.Abs(r.X[i]-c.want[i]) > 1e-6 || math.Abs(r.RowSlack(row)-r.X[i]) > 1e-14 {
				t.Errorf("%s: X = %g with slack %g in row %d, want %g", name, r.X, r.RowSlack(row), i, c.want)
			}
		}
	}
	for _, p := range []*Problem{build(sum, []float64{-4, 1, 1, 1}), build([]float64{1e-9}), build([]float64{1, 1})} {
		if r := solve(t, p, Options{}); r.Status != PrimalInfeasible {
			t.Errorf("contradictory equalities: %v", r.Status)
		}
	}
}

func TestScaledProblemIsLeftAlone(t *testing.T) {
	// Minimize x subject to diag(x − 1, 1e6·x + 5) ⪰ 0.
	p := withCosts(1)
	b := p.Block(2)
	b.AddEntry(0, 0, 0, 1)
	b.AddEntry(Constant, 0, 0, -1)
	b.AddEntry(0, 1, 1, 1e6)
	b.AddEntry(Constant, 1, 1, 5)
	start := solve(t, p, Options{Scaled: true, Monitor: func(Iterate) bool { return true }})
	if z := start.Dual(b); z.At(0, 0) != 1 || z.At(1, 1) != 1 || math.Abs(start.DualResidual/1e6-1) > 1e-12 || math.Abs(start.PrimalResidual-1) > 1e-12 {
		t.Errorf("the start is %+v, with Z = %v", start.Iterate, z.RawSymmetric().Data)
	}
	if r := solve(t, p, Options{Scaled: true}); r.Status != Optimal || math.Abs(r.Objective-1) > 1e-7 {
		t.Errorf("got %v %+v", r.Status, r.Iterate)
	}
}
