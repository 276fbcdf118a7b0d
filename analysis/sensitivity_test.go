package analysis_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/problem"
)

func sensitivityOf(tb testing.TB, system *lure.System, class lure.Class, lift int) analysis.SensitivityBracket {
	tb.Helper()
	b, err := analysis.Sensitivity(tb.Context(), system, class, analysis.SensitivityOptions{Lift: lift})
	if err != nil || !(b.Lower <= b.Upper) {
		tb.Fatalf("%+v, %v", b, err)
	}
	return b
}

// The values are Van Scoy and Lessard's.
func TestSensitivityOfFGMAtEachLift(t *testing.T) {
	for lift, want := range map[int]float64{1: 0.2007656, 2: 0.1859087, 3: 0.1837287, 6: 0.1834913, 0: 0.1834913} {
		for _, m := range []float64{1, 3e-40, 7e40} {
			class := lure.Class{M: m, L: 100 * m}
			if got := sensitivityOf(t, methodOf(t, "fgm", class).System(), class, lift).Upper * m; math.Abs(got-want) > 1e-7 {
				t.Errorf("lift %d, m = %g: %.8f, want %.7f", lift, m, got, want)
			}
		}
	}
}

func TestPublishedSensitivities(t *testing.T) {
	rows, stride := dataRows(t, "rates/published.csv"), 1
	if testing.Short() {
		stride = 40
	}
	for i := 0; i < len(rows); i += stride {
		cell := func(column int) float64 { return cellValue(t, rows[i][column]) }
		system, err := lure.Momentum(cell(3), cell(4), cell(5))
		if err != nil {
			t.Fatal(err)
		}
		if b := sensitivityOf(t, system, lure.Class{M: cell(1), L: cell(2)}, 0); !(b.Upper <= cell(7)*(1+2e-4)) {
			t.Errorf("%v: %+v", rows[i], b)
		}
	}
}

// On the quadratic λ the gradient method has the variance α/(λ(2 − αλ)), and no function does worse.
func TestSensitivityOfTheGradientMethodIsExact(t *testing.T) {
	for _, kappa := range []float64{1, 1.001, 10, 1e4, 1e6} {
		for _, alpha := range []float64{1e-6 / kappa, 1 / kappa, 2 / (kappa + 1), 1.999 / kappa} {
			system := systemOf(t, mat.NewDense(1, 1, []float64{1}), []float64{-alpha}, []float64{1})
			want := math.Sqrt(max(alpha/(2-alpha), alpha/(kappa*math.FMA(-alpha, kappa, 2))))
			if b := sensitivityOf(t, system, classOf(kappa), 0); math.Abs(b.Lower/want-1) > 1e-14 || b.Upper > want*(1+1e-6) || b.Lift != 1 {
				t.Errorf("κ = %g, α = %g: %+v, want %v", kappa, alpha, b, want)
			}
		}
	}
}

func TestSensitivityOfSlowMethodsStaysSharp(t *testing.T) {
	for _, c := range []struct {
		name         string
		kappa, ratio float64 // the most that Upper may be of Lower
	}{
		{"fgm", 1e6, 1.25}, {"fgm", 1e12, 1.2501}, {"gm", 1e12, 1.00001},
		{"ram:rho=0.9999999", 10, 1.027}, {"ram:rho=0.9999999", 1e4, 1.0001}, {"rhb:rho=0.99999", 10, 1.0001},
	} {
		if b := sensitivityOf(t, methodOf(t, c.name, classOf(c.kappa)).System(), classOf(c.kappa), 0); !(b.Upper <= c.ratio*b.Lower) {
			t.Errorf("%+v: %+v", c, b)
		}
	}
}

func TestSensitivityWithoutAGuarantee(t *testing.T) {
	if b := sensitivityOf(t, methodOf(t, "hb", classOf(25)).System(), classOf(25), 0); !math.IsInf(b.Upper, 1) || math.IsInf(b.Lower, 1) {
		t.Errorf("heavy ball cycles at κ = 25, though on no quadratic: %+v", b)
	}
	if b := sensitivityOf(t, methodOf(t, "gm:alpha=0.25", classOf(8)).System(), classOf(8), 0); !math.IsInf(b.Lower, 1) || b.Curvature != 8 {
		t.Errorf("the step 2/L: %+v", b)
	}
}

func TestSensitivityIgnoresCoordinatesAndFallsWithTheLift(t *testing.T) {
	rng, proved := rand.New(rand.NewPCG(6, 1)), 0
	for range trials(60) {
		system, class := randomMethod(t, rng, 1+rng.IntN(4))
		first, second := sensitivityOf(t, system, class, 1), sensitivityOf(t, system, class, 2)
		moved := sensitivityOf(t, inRandomCoordinates(t, rng, system), class, 2)
		if !math.IsInf(second.Upper, 1) {
			proved++
		}
		if second.Upper > first.Upper*(1+1e-5) || max(moved.Upper, second.Upper) > min(moved.Upper, second.Upper)*(1+1e-5) ||
			max(moved.Lower, second.Lower) > min(moved.Lower, second.Lower)*(1+1e-7) {
			t.Errorf("on %v: lift 1 %+v, lift 2 %+v, in other coordinates %+v", class, first, second, moved)
		}
	}
	if proved == 0 {
		t.Error("no method had a bound")
	}
}

// simulatedFloor returns the root mean square of y − y* per coordinate and unit of noise.
func simulatedFloor(t *testing.T, system *lure.System, p *problem.Problem, sigma float64) float64 {
	t.Helper()
	const settling, steps = 500, 20_000
	oracle, err := p.Oracle(problem.Gaussian{Sigma: sigma}, 1, 0)
	if err != nil {
		t.Fatal(err)
	}
	optimum, _ := p.Optimum()
	state, stage := lure.NewState(system.Order(), p.Dim()), system.Schedule().Cursor().Next()
	state.Reset(system.FixedPoint(), optimum.Point)
	buffer, u, sum := make([]float64, p.Dim()), make([]float64, p.Dim()), 0.0
	for k := range settling + steps {
		y := state.Read(buffer, stage.C)
		if k >= settling {
			sum += math.Pow(floats.Distance(y, optimum.Point, 2), 2)
		}
		oracle.Query(u, y, k+1)
		state.Step(stage, u)
	}
	return math.Sqrt(sum/steps/float64(p.Dim())) / sigma
}

func TestSimulatedFloorLiesInTheBracket(t *testing.T) {
	const dim, sampling = 4, 0.03
	class := classOf(10)
	for i, name := range []string{"gm", "fgm", "tmm", "hb", "ram:rho=0.8"} {
		system := methodOf(t, name, class).System()
		b := sensitivityOf(t, system, class, 0)
		quadratic, err := problem.Diagonal([]float64{b.Curvature, b.Curvature, b.Curvature, b.Curvature})
		kinked, err2 := problem.Kinked(class, dim, uint64(i))
		if err != nil || err2 != nil {
			t.Fatal(err, err2)
		}
		if got := simulatedFloor(t, system, quadratic, 0.3); math.Abs(got/b.Lower-1) > sampling {
			t.Errorf("%s on its worst quadratic: %v, want %v", name, got, b.Lower)
		}
		if got := simulatedFloor(t, system, kinked, 0.3); !(got < b.Upper) || math.IsInf(b.Upper, 1) {
			t.Errorf("%s on a kinked function: %v, above %v", name, got, b.Upper)
		}
	}
}

func TestSensitivityRefusesBadInput(t *testing.T) {
	system := methodOf(t, "fgm", classOf(10)).System()
	for name, c := range map[string]struct {
		system *lure.System
		class  lure.Class
		lift   int
	}{"no system": {nil, classOf(10), 0}, "m = 0": {system, lure.Class{L: 1}, 0}, "lift": {system, classOf(10), 11}} {
		if _, err := analysis.Sensitivity(t.Context(), c.system, c.class, analysis.SensitivityOptions{Lift: c.lift}); err == nil {
			t.Errorf("%s is accepted", name)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := analysis.Sensitivity(ctx, system, classOf(10), analysis.SensitivityOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func BenchmarkSensitivity(b *testing.B) {
	system := methodOf(b, "fgm", classOf(100)).System()
	for name, lift := range map[string]int{"lift=1": 1, "lift=3": 3, "default": 0} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				sensitivityOf(b, system, classOf(100), lift)
			}
		})
	}
}
