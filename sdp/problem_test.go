package sdp

import (
	"errors"
	"math"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestBuilderAgreesWithMatrixProducts(t *testing.T) {
	const order, states = 5, 3
	rng := newRand(1)
	random := func(n int) (*mat.Dense, [][]float64) {
		m, rows := mat.NewDense(n, order, randomVector(rng, n*order)), make([][]float64, n)
		for i := range rows {
			rows[i] = m.RawRowView(i)
		}
		return m, rows
	}
	X, xRows := random(states)
	Y, yRows := random(states)
	var p Problem
	lambda, P, b := p.Scalar(), p.Symmetric(states), p.Block(order)
	b.AddProduct(lambda, 3, xRows[0], yRows[1])
	b.AddQuadratic(P, -2, xRows, yRows)
	b.AddQuadratic(P, 0.5, yRows, yRows)
	b.AddIdentity(lambda, 7)
	b.AddEntry(Constant, 1, 3, 4)
	b.AddEntry(Constant, 3, 1, 1)
	e := p.Equality()
	e.AddTrace(b)

	x := append(randomVector(rng, p.Variables()), 1)
	value := mat.NewDense(states, states, nil)
	value.Apply(func(i, j int, _ float64) float64 { return x[P.At(i, j)] }, value)
	var mixed, square, outer, want mat.Dense
	mixed.Product(X.T(), value, Y)
	square.Product(Y.T(), value, Y)
	outer.Outer(3*x[lambda], X.RowView(0), Y.RowView(1))
	want.Apply(func(i, j int, _ float64) float64 {
		sum := (outer.At(i, j)+outer.At(j, i))/2 - mixed.At(i, j) - mixed.At(j, i) + square.At(i, j)/2
		if i == j {
			sum += 7 * x[lambda]
		} else if i*j == 3 {
			sum += 5
		}
		return sum
	}, &square)

	got := make([]float64, triangle(order))
	p.evaluateBlock(got, b.data(), x)
	for i := range order {
		for j := range order {
			if math.Abs(got[packed(i, j)]-want.At(i, j)) > 1e-12 {
				t.Errorf("entry (%d, %d) is %g, want %g", i, j, got[packed(i, j)], want.At(i, j))
			}
		}
	}
	if trace := p.evaluate(p.equalities[0], x); math.Abs(trace-want.Trace()) > 1e-12 {
		t.Errorf("the trace is %g, want %g", trace, want.Trace())
	}
}

func TestMistakesAreReported(t *testing.T) {
	two, huge := []float64{1, 2}, []float64{1e90, 1e90}
	for _, c := range []struct {
		want  string
		build func(*Problem)
	}{
		{"order 0", func(p *Problem) { p.Block(0).AddProduct(0, 1, nil, nil) }},
		{"order -1", func(p *Problem) { p.Symmetric(-1) }},
		{"(2, 0) is outside", func(p *Problem) { p.Block(2).AddEntry(0, 2, 0, 1) }},
		{"variable 1 is not", func(p *Problem) { p.Row().Add(1, 1) }},
		{"is not one of", func(p *Problem) { p.Minimize(p.Symmetric(2).At(0, 2), 1) }},
		{"is NaN", func(p *Problem) { p.Equality().Add(0, math.NaN()) }},
		{"is +Inf", func(p *Problem) { p.Block(2).AddProduct(0, 1, two, []float64{0, math.Inf(1)}) }},
		{"at most 1e+100", func(p *Problem) { p.Block(2).AddProduct(0, 1, huge, huge) }},
		{"length 2 and 2", func(p *Problem) { p.Block(3).AddProduct(0, 1, two, two) }},
		{"1 and 0 rows", func(p *Problem) { p.Block(2).AddQuadratic(p.Symmetric(1), 1, [][]float64{two}, nil) }},
		{"the limit is 20000", func(p *Problem) { p.Symmetric(200) }},
	} {
		p := withCosts(1)
		c.build(p)
		_, solveErr := new(Solver).Solve(t.Context(), p, Options{})
		_, checkErr := p.Feasible(make([]float64, p.Variables()))
		for _, err := range []error{solveErr, checkErr, p.WriteSDPA(new(strings.Builder))} {
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want %q", err, c.want)
			}
		}
		p.Reset()
		wantOptimum(t, p, 0)
	}
	for _, options := range []Options{{Tolerance: -1}, {Tolerance: math.NaN()}, {MaxIterations: -1}} {
		if _, err := new(Solver).Solve(t.Context(), withCosts(), options); err == nil {
			t.Errorf("%+v is accepted", options)
		}
	}
}

// allocated returns the bytes that run allocates.
func allocated(run func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestTooLargeIsRefusedBeforeAllocating(t *testing.T) {
	var p Problem
	for range 50 {
		p.Block(MaxOrder).AddEntry(p.Scalar(), 0, 0, 1)
	}
	var err error
	if bytes := allocated(func() { _, err = new(Solver).Solve(t.Context(), &p, Options{}) }); bytes > 1<<20 {
		t.Errorf("%d bytes were allocated", bytes)
	}
	if !errors.Is(err, ErrTooLarge) || !strings.Contains(err.Error(), "the limit is 4 GiB") {
		t.Errorf("got %v", err)
	}
}

func TestFeasibleIsExact(t *testing.T) {
	// [1 x; x y] ⪰ 0 means y ≥ x².
	p := withCosts(0, 0)
	b := p.Block(2)
	b.AddEntry(Constant, 0, 0, 1)
	b.AddEntry(0, 0, 1, 1)
	b.AddProduct(1, 1, []float64{0, 1}, []float64{0, 1})
	addRow(p, 3, -1)
	want := func(feasible bool, x ...float64) {
		t.Helper()
		if got, err := p.Feasible(x); err != nil || got != feasible {
			t.Errorf("at %g: got %t, %v", x, got, err)
		}
	}
	const near = 1 + 0x1p-30 // its square rounds down, by 2⁻⁶⁰
	want(true, 3, 9)
	want(false, 3, math.Nextafter(9, 0))
	want(false, math.Nextafter(3, 4), 100)
	want(false, near, 1+0x1p-29)
	want(true, near, math.Nextafter(1+0x1p-29, 2))
	e := p.Equality()
	e.Add(0, 3)
	e.Add(1, -1)
	want(true, 0.5, 1.5)
	want(false, 1.0/3, 1)
	for _, x := range [][]float64{{1}, {1, math.NaN()}} {
		if _, err := p.Feasible(x); err == nil {
			t.Errorf("%g is accepted", x)
		}
	}
}
