package problem

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/lureopt/lureopt/lure"
)

func TestProblemsLieInTheirClass(t *testing.T) {
	rng := newGenerator(1, 0)
	for _, p := range gallery(t) {
		o, class := exactOracle(p), p.Class()
		for range 200 {
			x, y := randomVector(rng, p.Dim(), 2), randomVector(rng, p.Dim(), 2)
			step := difference(y, x)
			bend := o.Value(y) - o.Value(x) - floats.Dot(gradientAt(p, x), step)
			half := floats.Dot(step, step) / 2
			if slack := 1e-13 * (1 + math.Abs(o.Value(x)) + math.Abs(o.Value(y))); !(bend >= class.M*half-slack && bend <= class.L*half+slack) {
				t.Fatalf("%v has the mean curvature %g, outside %v", p, bend/half, class)
			}
		}
	}
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	rng := newGenerator(2, 0)
	for _, p := range gallery(t) {
		for range 10 {
			x := randomVector(rng, p.Dim(), 2)
			want := fd.Gradient(nil, exactOracle(p).Value, x, &fd.Settings{Formula: fd.Central})
			nearVector(t, p.String(), gradientAt(p, x), want, 1e-7)
		}
	}
}

func TestOptimaAreFixedPointsAndGapsAreDifferences(t *testing.T) {
	rng := newGenerator(3, 0)
	for _, p := range gallery(t) {
		o, optimum := exactOracle(p), knownOptimum(t, p)
		next := floats.AddScaledTo(make([]float64, p.Dim()), optimum.Point, -1/p.Class().L, gradientAt(p, optimum.Point))
		project(p.Set(), next)
		if moved := floats.Distance(next, optimum.Point, 2); !(moved <= 1e-13) {
			t.Errorf("%v: a gradient step moves x* by %g", p, moved)
		}
		if gap := o.Gap(optimum.Point); gap != 0 {
			t.Errorf("%v: the gap at x* is %g", p, gap)
		}
		for range 20 {
			x := feasiblePoint(p, rng)
			if gap, want := o.Gap(x), o.Value(x)-optimum.Value; !(math.Abs(gap-want) <= 1e-13*(1+want)) || gap < -1e-14 {
				t.Errorf("%v: the gap is %g, and f − f* is %g", p, gap, want)
			}
		}
	}
}

func TestGapsKeepTheirDigitsNearTheMinimizer(t *testing.T) {
	near(t, "gap at 1e-150", exactOracle(must(Diagonal([]float64{2, 6}))).Gap([]float64{1e-150, 1e-150}), 4e-300, 1e-15)

	// Close to x* a smooth gap is ½⟨∇f, x − x*⟩, while f − f* would be all rounding.
	rng := newGenerator(4, 0)
	for _, p := range gallery(t) {
		if p.Set() != nil || strings.HasPrefix(p.name, "kinked") {
			continue
		}
		minimizer := knownOptimum(t, p).Point
		x := randomVector(rng, p.Dim(), 1e-9)
		floats.Add(x, minimizer)
		near(t, p.String(), exactOracle(p).Gap(x), floats.Dot(gradientAt(p, x), difference(x, minimizer))/2, 1e-5)
	}
}

func TestSpectrumDiagonalizesTheHessian(t *testing.T) {
	rng := newGenerator(5, 0)
	for _, p := range gallery(t) {
		spectrum, quadratic := p.Spectrum()
		if want := p.quadratic() != nil; quadratic != want {
			t.Fatalf("%v: quadratic = %v", p, quadratic)
		}
		if !quadratic {
			continue
		}
		origin := gradientAt(p, make([]float64, p.Dim()))
		power := randomVector(rng, p.Dim(), 1)
		v := slices.Clone(power)
		squares := spectrum.Coordinates(v)
		floats.Mul(squares, squares)
		for range 4 { // vᵀHᵏv = Σ λᵏc²
			near(t, p.String(), floats.Sum(squares), floats.Dot(v, power), 1e-11)
			power = difference(gradientAt(p, power), origin)
			floats.Mul(squares, spectrum.Values())
		}
	}
}

func TestSpanningReachesBothEnds(t *testing.T) {
	spectrum, _ := must(Spanning(lure.Class{M: 3, L: 3000}, 4)).Spectrum()
	nearVector(t, "spectrum", spectrum.Values(), []float64{3, 30, 300, 3000}, 1e-15)
	if values := spectrum.Values(); values[0] != 3 || values[3] != 3000 {
		t.Errorf("the ends of %v are not exact", values)
	}
}

// The values are those of the gradient method with step 1/4, computed with NumPy.
func TestCycle(t *testing.T) {
	p := must(Cycle(100))
	near(t, "f*", knownOptimum(t, p).Value, -0.495, 1e-15)
	want := map[int]float64{2: 0.13171875, 10: 0.05768534381, 100: 0.01493465098}
	x := p.Start()
	for k := 1; k <= 100; k++ {
		floats.AddScaled(x, -1/p.Class().L, gradientAt(p, x))
		if gap, listed := want[k]; listed {
			near(t, "gap", exactOracle(p).Gap(x), gap, 1e-9)
		}
	}
}

func TestSynthetic(t *testing.T) {
	p := must(Synthetic(25, 7))
	spectrum, _ := p.Spectrum()
	trace := 0.0
	for i := 1.0; i <= 25; i++ {
		trace += 1 / (i * i * i)
	}
	near(t, "trace", spectrum.Trace(), trace, 1e-15)
	near(t, "‖θ₀ − θ*‖", floats.Distance(p.Start(), knownOptimum(t, p).Point, 2), 1, 1e-15)
	if !slices.Equal(p.Start(), must(Synthetic(25, 7)).Start()) || slices.Equal(p.Start(), must(Synthetic(25, 8)).Start()) {
		t.Error("the seed does not decide the problem")
	}
}

// The cycle is Lessard, Recht and Packard's.
func TestHeavyBallCyclesOnTheCounterexample(t *testing.T) {
	p := Counterexample()
	x, previous, last := p.Start()[0], p.Start()[0], make([]float64, 3)
	for k := range 600 {
		x, previous = x+4./9*(x-previous)-gradientAt(p, []float64{x})[0]/9, x
		last[k%3] = 1225 * x
	}
	slices.Sort(last)
	nearVector(t, "cycle", last, []float64{-2208, 792, 2592}, 1e-12)
}

func TestKinkedIsNotQuadraticAtAnyScale(t *testing.T) {
	p := must(Kinked(lure.Class{M: 1, L: 100}, 3, 1))
	for _, scale := range []float64{1, 1e-20, 1e-140} {
		x := floats.ScaleTo(make([]float64, 3), scale, p.Start())
		odd := gradientAt(p, x)
		size := norm(odd)
		floats.Scale(-1, x)
		floats.Add(odd, gradientAt(p, x))
		if !(norm(odd) > 0.01*size) {
			t.Errorf("∇f is nearly odd at the scale %g", scale)
		}
	}
}

func TestSingularQuadratic(t *testing.T) {
	a := mat.NewSymDense(2, []float64{1, 1, 1, 1})
	optimum := knownOptimum(t, must(Quadratic(a, []float64{2, 2})))
	near(t, "f*", optimum.Value, -2, 1e-15)
	nearVector(t, "x*", optimum.Point, []float64{1, 1}, 1e-15)

	unbounded := must(Quadratic(a, []float64{1, -1}))
	if _, known := unbounded.Optimum(); known || !strings.Contains(unbounded.Note(), "unbounded") {
		t.Errorf("an unbounded quadratic has an optimum, or the note %q", unbounded.Note())
	}
	near(t, "f* on a box", knownOptimum(t, must(unbounded.Over(t.Context(), Box{Lo: -1, Hi: 1}))).Value, -2, 1e-15)
}

// sharedScratch is f(x) = Σ log cosh(x_i − i) + ‖x − (0, 1, …)‖²/2 + 5, written so that
// two calls at once would spoil each other.
func sharedScratch(dim int) optimize.Problem {
	e := make([]float64, dim)
	shift := func(x []float64) {
		for i := range e {
			e[i] = x[i] - float64(i)
		}
	}
	return optimize.Problem{
		Func: func(x []float64) float64 {
			shift(x)
			total := 5.0
			for _, v := range e {
				total += math.Log(math.Cosh(v)) + v*v/2
			}
			return total
		},
		Grad: func(dst, x []float64) {
			shift(x)
			for i, v := range e {
				dst[i] = math.Tanh(v) + v
			}
		},
	}
}

func TestUsersObjective(t *testing.T) {
	opts := Options{Class: lure.Class{M: 1, L: 2}, Start: []float64{4, 4, 4}}
	p := must(New(sharedScratch(3), opts))
	if _, known := p.Optimum(); known || exactOracle(p).Gap(opts.Start) != exactOracle(p).Value(opts.Start) {
		t.Error("an optimum is known before it is given or computed")
	}
	optimum := knownOptimum(t, must(p.Solve(t.Context())))
	near(t, "f*", optimum.Value, 5, 1e-15)
	nearVector(t, "x*", optimum.Point, []float64{0, 1, 2}, 1e-14)

	opts.Minimizer = []float64{0, 1, 2}
	near(t, "gap", exactOracle(must(New(sharedScratch(3), opts))).Gap([]float64{1, 1, 2}), math.Log(math.Cosh(1))+0.5, 1e-14)
}

func TestRunsShareAProblem(t *testing.T) {
	own := must(New(sharedScratch(50), Options{Class: lure.Class{M: 1, L: 2}, Start: make([]float64, 50)}))
	for _, p := range append(gallery(t), own) {
		run := func(number int) float64 {
			o, x, g := must(p.Oracle(Gaussian{Sigma: 0.1}, 9, number)), p.Start(), make([]float64, p.Dim())
			for k := 1; k <= 100; k++ {
				o.Query(g, x, k)
				floats.AddScaled(x, -1/p.Class().L, g)
			}
			return o.Gap(x)
		}
		var group sync.WaitGroup
		gaps := make([]float64, 4)
		for i := range gaps {
			group.Add(1)
			go func() {
				defer group.Done()
				gaps[i] = run(i)
			}()
		}
		group.Wait()
		for i, gap := range gaps {
			if gap != run(i) || i > 0 && gap == gaps[0] {
				t.Errorf("%v: the runs gave %v together, and run %d gave %g alone", p, gaps, i, run(i))
			}
		}
	}
}

func TestProblemsKeepTheirOwnCopies(t *testing.T) {
	eigenvalues := []float64{1, 2}
	p := must(Diagonal(eigenvalues))
	spectrum, _ := p.Spectrum()
	for _, x := range [][]float64{eigenvalues, p.Start(), knownOptimum(t, p).Point, spectrum.Values()} {
		copy(x, slices.Repeat([]float64{9}, len(x)))
	}
	must(p.WithStart([]float64{3, 3}))
	must(p.Over(t.Context(), Box{Lo: 2, Hi: 3}))
	near(t, "gap at the start", exactOracle(p).Gap(p.Start()), 1.5, 0)
}

func TestBadInput(t *testing.T) {
	ctx, class, nan := t.Context(), lure.Class{M: 1, L: 2}, math.NaN()
	cycle := must(Cycle(5))
	x, y := randomData(1, 6, 2)
	own := must(New(sharedScratch(1), Options{Class: class, Start: []float64{1}}))
	failure := func(_ *Problem, err error) error { return err }
	refusal := func(p *Problem, noise Noise) error {
		_, err := p.Oracle(noise, 0, 0)
		return err
	}
	for want, err := range map[string]error{
		"dimension 2 is":            failure(Cycle(2)),
		"dimension 20000001":        failure(Spanning(class, MaxDim+1)),
		"dimension -1":              failure(Synthetic(-1, 0)),
		"m = NaN":                   failure(Kinked(lure.Class{M: nan, L: 1}, 2, 0)),
		"eigenvalue -1 is negative": failure(Diagonal([]float64{1, -1})),
		"positive semidefinite":     failure(Quadratic(mat.NewSymDense(2, []float64{1, 2, 2, 1}), nil)),
		"A is zero":                 failure(Quadratic(mat.NewSymDense(1, nil), nil)),
		"row 1 of A is NaN":         failure(Quadratic(mat.NewSymDense(1, []float64{nan}), nil)),
		"b has 2 entries":           failure(Quadratic(mat.NewSymDense(1, []float64{1}), []float64{1, 2})),
		"start has 1 entries":       failure(cycle.WithStart([]float64{1})),
		"Func and Grad":             failure(New(optimize.Problem{}, Options{})),
		"start is missing":          failure(New(sharedScratch(1), Options{Class: class})),
		"f is +Inf at the start":    failure(New(sharedScratch(1), Options{Class: class, Start: []float64{1e9}})),
		"at the given minimiser":    failure(New(sharedScratch(1), Options{Class: class, Start: []float64{1}, Minimizer: []float64{0.01}})),
		"radius 0":                  failure(cycle.Over(ctx, Ball{})),
		"radius NaN":                failure(cycle.Over(ctx, L1Ball{Radius: nan})),
		"lo < hi":                   failure(cycle.Over(ctx, Box{Lo: 1})),
		"only one feasible set":     failure(must(cycle.Over(ctx, Simplex{})).Over(ctx, Simplex{})),
		"ridge = -1":                failure(LeastSquares(ctx, x, y, Regression{Ridge: -1})),
		"matrix is missing":         failure(LeastSquares(ctx, nil, y, Regression{})),
		"at least 2 rows":           failure(LeastSquares(ctx, &mat.Dense{}, nil, Regression{})),
		"shorter side":              failure(LeastSquares(ctx, mat.NewDiagDense(MaxDenseDim+1, nil), nil, Regression{})),
		"vector has 5 entries":      failure(Logistic(ctx, x, y[1:], Regression{})),
		"label 2 is 0":              failure(Logistic(ctx, x, []float64{1, 0, -1, 1, 1, 1}, Regression{})),
		"every column":              failure(Logistic(ctx, mat.NewDense(6, 1, nil), y, Regression{})),
		"row 2, column 1":           failure(Logistic(ctx, mat.NewDense(2, 1, []float64{0, nan}), y[:2], Regression{})),
		"σ = -1":                    refusal(cycle, Gaussian{Sigma: -1}),
		"decay = NaN":               refusal(cycle, Gaussian{Decay: nan}),
		"direction 7":               refusal(cycle, Relative{Direction: 7}),
		"needs a minimiser":         refusal(own, Relative{Delta: 0.1}),
		"needs a quadratic":         refusal(own, Hessian{Tau: 1}),
		"needs a feasible set":      refusal(cycle, Bounded{Delta: 1}),
		"minibatches need":          refusal(cycle, Minibatch{Size: 1}),
		"size 0":                    refusal(must(Logistic(ctx, x, y, Regression{})), Minibatch{}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	x, y := randomData(1, 20, 3)
	_, squares := LeastSquares(ctx, x, y, Regression{})
	_, logistic := Logistic(ctx, x, y, Regression{})
	_, over := must(Cycle(5)).Over(ctx, Simplex{})
	for _, err := range []error{squares, logistic, over} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v from a cancelled call", err)
		}
	}
}
