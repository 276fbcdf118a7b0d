package analysis_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/horizon"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

var (
	convex   = lure.Class{L: 1}
	measures = []lure.Measure{lure.Gap, lure.Distance, lure.GradientNorm}
)

func tunedFor(tb testing.TB, name string, class lure.Class, steps int) methods.Method {
	tb.Helper()
	method, err := methods.Parse(name, methods.Setup{Class: class, Steps: steps, Distance: 1})
	if err != nil {
		tb.Fatal(err)
	}
	return method
}

// horizonOf requires the two sides to be within 1e-5 of each other.
func horizonOf(tb testing.TB, method methods.Method, class lure.Class, steps int, options analysis.HorizonOptions) analysis.HorizonBracket {
	tb.Helper()
	b, err := analysis.Horizon(tb.Context(), method.Schedule(), class, steps, options)
	if err != nil || !(b.Lower <= b.Upper && b.Upper <= b.Lower*(1+1e-5)) {
		tb.Errorf("%s on %v, N = %d, δ = %g, %s: [%v, %v], %v", method.Name(), class, steps, options.Delta, options.Measure, b.Lower, b.Upper, err)
	}
	return b
}

// The values were computed with CVXOPT.
func TestHorizonTable(t *testing.T) {
	for _, row := range []struct {
		name  string
		delta float64
		want  [4]float64
	}{
		{"agd", 0, [4]float64{0.1666667, 0.1, 0.0363636, 0.0131313}},
		{"agd+", 0, [4]float64{0.1666667, 0.1041667, 0.0377358, 0.0133745}},
		{"axgd", 0, [4]float64{0.1666667, 0.1041667, 0.0377358, 0.0133745}},
		{"agd+", 0.1, [4]float64{0.1785714, 0.1131222, 0.0415918, 0.0149261}},
	} {
		for i, steps := range []int{1, 2, 5, 10} {
			b := horizonOf(t, tunedFor(t, row.name, convex, steps), convex, steps, analysis.HorizonOptions{Delta: row.delta})
			if math.Abs(b.Upper-row.want[i]) > 1e-7 {
				t.Errorf("%s, δ = %g, N = %d: %v, want %v", row.name, row.delta, steps, b.Upper, row.want[i])
			}
		}
	}
}

// Corollary 6.5 of Cohen, Diakonikolas and Orecchia, as printed, gives 0.0214466.
func TestMuAGDPlusBreaksItsPrintedBound(t *testing.T) {
	class := lure.Class{M: 0.5, L: 1}
	if b := horizonOf(t, tunedFor(t, "mu-agd+", class, 2), class, 2, analysis.HorizonOptions{}); math.Abs(b.Lower-0.0246659) > 1e-7 {
		t.Errorf("%v, want 0.0246659 (computed with CVXOPT)", b.Lower)
	}
}

func TestHorizonEnclosesClosedForms(t *testing.T) {
	encloses := func(name string, class lure.Class, steps int, options analysis.HorizonOptions, want float64) {
		t.Helper()
		const rounding = 1e-13 // of the method's entries and of the formula
		if b := horizonOf(t, tunedFor(t, name, class, steps), class, steps, options); b.Lower > want*(1+rounding) || b.Upper < want*(1-rounding) {
			t.Errorf("%s on %v, N = %d, %s: [%v, %v], want %v", name, class, steps, options.Measure, b.Lower, b.Upper, want)
		}
	}
	last, theta := 20, 1.0
	if testing.Short() {
		last = 6
	}
	for steps := 1; steps <= last; steps++ {
		n := float64(steps)
		encloses("gm", convex, steps, analysis.HorizonOptions{}, 1/(4*n+2))                                    // Drori and Teboulle
		encloses("ogm", convex, steps, analysis.HorizonOptions{}, 2/math.Pow(1+math.Sqrt(1+8*theta*theta), 2)) // Kim and Fessler
		theta = (1 + math.Sqrt(1+4*theta*theta)) / 2
	}
	for _, L := range []float64{3e-100, 7, 1e100} {
		encloses("gm", lure.Class{L: L}, 4, analysis.HorizonOptions{Delta: 1}, L/2)
		encloses("gm", lure.Class{L: L}, 4, analysis.HorizonOptions{Measure: lure.GradientNorm}, L/5)
	}
	distance := analysis.HorizonOptions{Measure: lure.Distance}
	encloses("gm", lure.Class{M: 0.75, L: 1}, last, distance, math.Pow(0.25, float64(last)))
	encloses("gm:alpha=3", convex, last, distance, math.Pow(2, float64(last)))
	encloses("gm", lure.Class{M: 2, L: 2}, 5, distance, 0)
	encloses("gm", lure.Class{M: 2, L: 2}, 5, analysis.HorizonOptions{Delta: 0.125}, math.Pow(0.125, 10))
	item := tunedFor(t, "item", classOf(10), last)
	encloses("item", classOf(10), last, distance, item.Bounds(methods.Conditions{Class: classOf(10), Distance: 1})[0].At(last)[0]) // Taylor and Drori
}

// At and near L = m the rounding of a method's entries outweighs what its theorem allows.
func TestNoWorstCaseBreaksAPublishedBound(t *testing.T) {
	classes := []lure.Class{convex, {M: 0.6, L: 3}, {M: 3, L: 3}, {M: 0.7, L: 0.7}, {M: 3e-60, L: 3e-60}, {M: 49, L: math.Nextafter(49, 50)}, {M: 3, L: 3 + 1e-9}}
	checked := 0
	for _, entry := range methods.Catalogue() {
		for i, class := range classes {
			for _, steps := range []int{1, 4} {
				method, err := methods.New(entry.Name, methods.Setup{Class: class, Steps: steps, Distance: 1})
				if err != nil || !method.Linear() {
					continue
				}
				for _, bound := range method.Bounds(methods.Conditions{Class: class, Distance: 1}) {
					b, err := analysis.Horizon(t.Context(), method.Schedule(), class, steps, analysis.HorizonOptions{Measure: bound.Measure})
					if checked++; err != nil || b.Lower > bound.At(steps)[0]*(1+1e-12) || i < 2 && b.Upper > b.Lower*(1+1e-5) {
						t.Errorf("%s on %v, N = %d: [%v, %v] against %v of %s, %v", entry.Name, class, steps, b.Lower, b.Upper, bound.At(steps)[0], bound.Source, err)
					}
				}
			}
		}
	}
	if checked < 15*len(classes) {
		t.Errorf("only %d bounds were checked", checked)
	}
}

// measureOfRun runs the method on the bracket's function, with its noise.
func measureOfRun(t *testing.T, b analysis.HorizonBracket, schedule *lure.Schedule, steps int, options analysis.HorizonOptions) float64 {
	t.Helper()
	stages, err := schedule.Stages(steps)
	if err != nil {
		t.Fatal(err)
	}
	worst := testenv.Must(b.Case())
	dim, f, noise := worst.Dim(), worst.Terms[0], worst.Noise()
	state, buffer, gradient, u := lure.NewState(schedule.Order(), dim), make([]float64, dim), make([]float64, dim), make([]float64, dim)
	state.Reset(schedule.Start(), b.Start)
	for i := range stages {
		f.Answer(gradient, state.Read(buffer, stages[i].C))
		copy(u, gradient)
		if noise != nil {
			noise(u)
		}
		if floats.Distance(u, gradient, 2) > (options.Delta+1e-15)*floats.Norm(gradient, 2) {
			t.Errorf("the noise of stage %d is too large", i+1)
		}
		state.Step(&stages[i], u)
	}
	if size := floats.Norm(b.Start, 2); math.Abs(size-1) > 1e-14 {
		t.Errorf("‖x₀‖ = %v", size)
	}
	x := state.Read(buffer, stages[len(stages)-1].Output)
	f.Answer(gradient, x)
	switch options.Measure {
	case lure.Distance:
		return floats.Norm(x, 2)
	case lure.GradientNorm:
		return floats.Norm(gradient, 2)
	}
	return f.Value(x)
}

func requireAttained(t *testing.T, method methods.Method, class lure.Class, steps int, options analysis.HorizonOptions) {
	t.Helper()
	b := horizonOf(t, method, class, steps, options)
	if got := measureOfRun(t, b, method.Schedule(), steps, options); !(math.Abs(got/b.Lower-1) < 1e-7) {
		t.Errorf("%s on %v, N = %d, δ = %g, %s: the run gives %v, want %v", method.Name(), class, steps, options.Delta, options.Measure, got, b.Lower)
	}
}

func TestWorstFunctionAttainsTheLowerBound(t *testing.T) {
	for name, class := range map[string]lure.Class{"agd+": convex, "axgd": {L: 5}, "ogm": convex, "hb": classOf(25), "tmm": classOf(2), "avaccsgd": convex} {
		for _, measure := range measures {
			for _, delta := range []float64{0, 0.2} {
				requireAttained(t, tunedFor(t, name, class, 5), class, 5, analysis.HorizonOptions{Delta: delta, Measure: measure})
			}
		}
	}
	if !testing.Short() { // the gap is 2·10⁻²² here
		requireAttained(t, tunedFor(t, "tmm", classOf(2), 20), classOf(2), 20, analysis.HorizonOptions{})
	}
}

// randomSchedule returns a momentum method whose parameters change at every step. In
// the coordinates (x, x⁻) it is free of the origin only to within rounding. Some of its
// steps stand still, and some move by a rounding error.
func randomSchedule(tb testing.TB, rng *rand.Rand, class lure.Class, steps int) methods.Method {
	tb.Helper()
	stages := make([]lure.Stage, steps)
	for i := range stages {
		alpha, beta, gamma := 2.2*rng.Float64()/class.L, rng.Float64(), rng.Float64()
		if i > 0 && rng.IntN(5) == 0 {
			alpha, beta, gamma = float64(rng.IntN(2))*1e-16, 0, 0
		}
		stages[i] = lure.Stage{A: []float64{1 + beta, -beta, 1, 0}, B: []float64{-alpha, 0}, C: []float64{1 + gamma, -gamma}}
	}
	schedule, err := lure.NewListedSchedule(nil, stages)
	if err != nil {
		tb.Fatal(err)
	}
	return methods.CustomSchedule("a random schedule", schedule)
}

func TestHorizonOfRandomSchedules(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 2))
	for range trials(100) {
		class, steps := lure.Class{L: math.Exp(4 * rng.NormFloat64())}, 1+rng.IntN(7)
		class.M = class.L * []float64{0, rng.Float64(), 0.01}[rng.IntN(3)]
		options := analysis.HorizonOptions{Delta: float64(rng.IntN(2)) * rng.Float64(), Measure: measures[rng.IntN(3)]}
		requireAttained(t, randomSchedule(t, rng, class, steps), class, steps, options)
	}
}

// The method comes to rest short of the minimiser, so its last points all but coincide.
func TestHorizonOfAMethodThatStalls(t *testing.T) {
	requireAttained(t, tunedFor(t, "regularized:eps=1", convex, 12), convex, 12, analysis.HorizonOptions{})
}

func TestHorizonBeyondTheRangeOfAFloat(t *testing.T) {
	b, err := analysis.Horizon(t.Context(), tunedFor(t, "gm:alpha=1e40", convex, 10).Schedule(), convex, 10, analysis.HorizonOptions{})
	if err != nil || b.Lower != math.MaxFloat64 || !math.IsInf(b.Upper, 1) || b.Start != nil {
		t.Errorf("a huge step: %+v, %v", b, err)
	}
	class := lure.Class{M: 3, L: 3} // the step 1/3 rounds, and leaves 2⁻⁵⁴ of the distance
	b, err = analysis.Horizon(t.Context(), tunedFor(t, "gm", class, 12).Schedule(), class, 12, analysis.HorizonOptions{})
	if err != nil || b.Lower != 0 || !(b.Upper > 0 && b.Upper < 1e-200) {
		t.Errorf("κ = 1: [%v, %v], %v", b.Lower, b.Upper, err)
	}
}

func TestHorizonReportsProgressAndStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	last := 0
	_, err := analysis.Horizon(ctx, tunedFor(t, "agd+", convex, 10).Schedule(), convex, 10, analysis.HorizonOptions{Progress: func(done, total int) {
		if done <= last || done > total {
			t.Errorf("%d of %d after %d", done, total, last)
		}
		if last = done; done > total/4 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func TestHorizonRefusesBadInput(t *testing.T) {
	gm := tunedFor(t, "gm", convex, 1).Schedule()
	for want, c := range map[string]struct {
		schedule *lure.Schedule
		class    lure.Class
		steps    int
		options  analysis.HorizonOptions
	}{
		"no method":     {nil, convex, 1, analysis.HorizonOptions{}},
		"at least 1":    {gm, convex, 0, analysis.HorizonOptions{}},
		"at most 128":   {gm, convex, math.MaxInt, analysis.HorizonOptions{}},
		"130 gradients": {tunedFor(t, "axgd", convex, 65).Schedule(), convex, 65, analysis.HorizonOptions{}},
		"ends after 3":  {tunedFor(t, "ogm", convex, 3).Schedule(), convex, 4, analysis.HorizonOptions{}},
		"m = -1":        {gm, lure.Class{M: -1, L: 1}, 1, analysis.HorizonOptions{}},
		"too long":      {tunedFor(t, "gm:alpha=1e-300", lure.Class{M: 1e-90, L: 1}, 1).Schedule(), lure.Class{M: 1e-90, L: 1}, 128, analysis.HorizonOptions{}},
		"δ = NaN":       {gm, convex, 1, analysis.HorizonOptions{Delta: math.NaN()}},
		`"norm"`:        {gm, convex, 1, analysis.HorizonOptions{Measure: "norm"}},
	} {
		if _, err := analysis.Horizon(t.Context(), c.schedule, c.class, c.steps, c.options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func BenchmarkHorizon(b *testing.B) {
	for _, steps := range []int{10, 30} {
		for _, delta := range []float64{0, 0.1} {
			b.Run(fmt.Sprintf("agd+/N=%d/delta=%g", steps, delta), func(b *testing.B) {
				for b.Loop() {
					horizonOf(b, tunedFor(b, "agd+", convex, steps), convex, steps, analysis.HorizonOptions{Delta: delta})
				}
			})
		}
	}
}

// BenchmarkLongHorizon has the cases that the manual quotes. Give -benchtime 1x.
func BenchmarkLongHorizon(b *testing.B) {
	strong, distance := lure.Class{M: 1, L: 200}, analysis.HorizonOptions{Measure: lure.Distance}
	for _, c := range []struct {
		name    string
		class   lure.Class
		steps   []int
		options analysis.HorizonOptions
	}{
		{"fista", convex, []int{10, 30}, analysis.HorizonOptions{}},
		{"axgd", convex, []int{30}, analysis.HorizonOptions{Delta: 0.1}},
		{"ogm", convex, []int{64, 100}, analysis.HorizonOptions{}},
		{"item", strong, []int{64, 100}, distance},
		{"gm", convex, []int{100}, analysis.HorizonOptions{}},
		{"agd", convex, []int{100}, analysis.HorizonOptions{}},
	} {
		for _, steps := range c.steps {
			b.Run(fmt.Sprintf("%s/N=%d", c.name, steps), func(b *testing.B) {
				for b.Loop() {
					got, err := analysis.HorizonOfRun(b.Context(), runOf(b, c.name, c.class, steps), c.options)
					if err != nil || !(got.Upper <= got.Lower*(1+1e-5)) {
						b.Errorf("[%v, %v], %v", got.Lower, got.Upper, err)
					}
				}
			})
		}
	}
}

func TestHorizonAtTheLimitOfCalls(t *testing.T) {
	testenv.Long(t)
	method := tunedFor(t, "ogm", convex, horizon.MaxCalls)
	want := method.Bounds(methods.Conditions{Class: convex, Distance: 1})[0].At(horizon.MaxCalls)[0]
	if b := horizonOf(t, method, convex, horizon.MaxCalls, analysis.HorizonOptions{}); math.Abs(b.Lower/want-1) > 1e-9 {
		t.Errorf("%v, want %v", b.Lower, want)
	}
}
