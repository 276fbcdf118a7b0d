package sdp

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"
)

// lowRank is a margin problem whose coefficients are products of random vectors. Some
// share a vector, some have a unit vector or many products, and below order 100 one is full.
func lowRank(variables, order int) *Problem {
	rng, p := newRand(uint64(order)), withCosts(1)
	b, common, unit := p.Block(order), randomVector(rng, order), make([]float64, order)
	b.AddIdentity(0, 1)
	unit[3] = -2
	for k := range variables {
		v, x, y := p.Scalar(), randomVector(rng, order), randomVector(rng, order)
		p.Row().Add(v, 1)
		limit := p.Row()
		limit.Add(Constant, 1)
		limit.Add(v, -1)
		p.Minimize(v, 0.01)
		b.AddProduct(v, 1, x, [][]float64{y, x, common, unit}[k%4])
		for range map[int]int{1: 2, 2: maxOwnFactors, 3: 3 * order * (1 - order/100)}[k] {
			b.AddProduct(v, 0.1, randomVector(rng, order), y)
		}
		b.AddEntry(v, k%order, 2, float64(k%2))
		if k < order {
			b.AddProduct(Constant, -0.1, y, y)
		}
	}
	return p
}

// inEntries returns p with its products multiplied out.
func inEntries(p *Problem) *Problem {
	one := func() float64 { return 1 }
	return rescaled(p, one, one, one)
}

func TestFactorsGiveWhatTheirEntriesDo(t *testing.T) {
	for _, size := range [][2]int{{5, 25}, {150, 33}, {90, 53}} {
		p := lowRank(size[0], size[1])
		var s Solver
		got, err := s.Solve(t.Context(), p, Options{})
		want := solve(t, inEntries(p), Options{})
		if err != nil || got.Status != Optimal || math.Abs(got.Objective-want.Objective) > 1e-7*math.Abs(want.Objective) {
			t.Fatalf("%d: got %v %+v (%v), want %+v", size, got.Status, got.Iterate, err, want.Iterate)
		}
		verify(t, p, got, 1e-7)
		if blocks := s.operator.sparseBlocks; size[0] > 100 && (len(blocks) != 1 || blocks[0].size-blocks[0].shared <= bandRows) {
			t.Errorf("%d: the factors were not kept, or fit in one band", size)
		}
	}
}

func TestEqualitiesWithFactors(t *testing.T) {
	var optima []float64
	for _, p := range []*Problem{lowRank(60, 30), inEntries(lowRank(60, 30))} {
		e := p.Equality()
		e.AddTrace(p.Blocks()[0])
		e.Add(Constant, -3000)
		r := solve(t, p, Options{})
		if trace := r.Slack(p.Blocks()[0]).Trace(); r.Status != Optimal || math.Abs(trace-3000) > 1e-6 {
			t.Errorf("%v, with the trace %g", r.Status, trace)
		}
		optima = append(optima, r.Objective)
	}
	if math.Abs(optima[0]/optima[1]-1) > 1e-7 {
		t.Errorf("the optima are %g", optima)
	}
}

// maxCut is the relaxation of the largest cut of a random graph. With balanced, it is
// that of the least cut into two sides of one size, which leaves Z no interior.
func maxCut(order int, balanced bool) *Problem {
	rng, p := newRand(uint64(order)), withCosts(slices.Repeat([]float64{1}, order)...)
	b, w := p.Block(order), 0.25
	if balanced {
		w = -w
	}
	for i := range order {
		b.AddEntry(Variable(i), i, i, 1)
		for _, j := range []int{(i + 1) % order, (i + 2 + rng.IntN(order-3)) % order} {
			b.AddEntry(Constant, i, j, w)
			b.AddEntry(Constant, i, i, -w)
			b.AddEntry(Constant, j, j, -w)
		}
	}
	if balanced {
		v := p.Scalar()
		for i := range order {
			for j := range i + 1 {
				b.AddEntry(v, i, j, 1)
			}
		}
	}
	return p
}

func TestCoresChangeNoResult(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	p, options := maxCut(210, true), Options{MaxIterations: 4}
	want := solve(t, p, options)
	runtime.GOMAXPROCS(3)
	if got := solve(t, p, options); got.Iterate != want.Iterate || !slices.Equal(got.X, want.X) {
		t.Errorf("three goroutines give %+v, and one %+v", got.Iterate, want.Iterate)
	}
}

func BenchmarkLowRank(b *testing.B) {
	for _, size := range [][2]int{{600, 130}, {2000, 130}} {
		b.Run(fmt.Sprintf("variables=%d,order=%d", size[0], size[1]), func(b *testing.B) {
			p := lowRank(size[0], size[1])
			benchmarkSolve(b, func() *Problem { return p })
		})
	}
}

func BenchmarkMaxCut(b *testing.B) {
	for _, order := range []int{124, 500} {
		b.Run(fmt.Sprintf("order=%d", order), func(b *testing.B) {
			benchmarkSolve(b, func() *Problem { return maxCut(order, false) })
		})
	}
}

func TestUnattainedOptimaTakeFewSteps(t *testing.T) {
	const order = 72
	bisection := maxCut(order, true)
	r := solve(t, bisection, Options{})
	verify(t, bisection, r, 1e-7)
	if r.Iterations > 20 {
		t.Errorf("a bisection takes %d iterations", r.Iterations)
	}
	// Add min 30a with [a 1; 1 b] ⪰ 0, where b must grow; or with [0 a; a 1] ⪰ 0, where Z must.
	want := solve(t, maxCut(order, false), Options{Tolerance: 1e-10}).Objective
	for _, primal := range []bool{true, false} {
		p := maxCut(order, false)
		a, corner := p.Scalar(), p.Block(2)
		p.Minimize(a, 30)
		if primal {
			corner.AddEntry(a, 0, 0, 1)
			corner.AddEntry(Constant, 0, 1, 1)
			corner.AddEntry(p.Scalar(), 1, 1, 1)
		} else {
			corner.AddEntry(a, 0, 1, 1)
			corner.AddEntry(Constant, 1, 1, 1)
		}
		var s Solver
		got, err := s.Solve(t.Context(), p, Options{})
		if err != nil || s.drift.started == 0 || got.Status != Optimal || math.Abs(got.Objective/want-1) > 1e-7 || got.Iterations > 35 {
			t.Errorf("restarted at %d: %v %+v (%v), want %g", s.drift.started, got.Status, got.Iterate, err, want)
		}
	}
}
