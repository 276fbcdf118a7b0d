package witness

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/lure"
)

// observedRate runs the recursion on an instance and returns the mean growth of the state.
func observedRate(system *lure.System, in *Instance, steps int) float64 {
	n := system.Order()
	a, b, c := system.A(), mat.NewDense(n, 1, system.B()), mat.NewDense(1, n, system.C())
	state, u := in.Start(), mat.NewDense(1, 2, nil)
	first := mat.Norm(state, 2)
	var free, forced mat.Dense
	for range steps {
		u.Mul(c, state)
		in.Gradient(u.RawRowView(0), u.RawRowView(0))
		in.Perturb(u.RawRowView(0))
		free.Mul(a, state)
		forced.Mul(b, u)
		state.Add(&free, &forced)
	}
	return math.Exp((math.Log(mat.Norm(state, 2)) - math.Log(first)) / float64(steps))
}

// stepsWithinRange returns how many steps, up to a limit, change the state by 10²⁰⁰ at most.
func stepsWithinRange(rate float64, limit int) int {
	return max(1, int(min(float64(limit), 200/math.Abs(math.Log10(rate)))))
}

type example struct {
	spec         string
	kappa, delta float64
}

var spirals = []example{
	{"hb", 1.001, 0}, {"hb", 2, 0.05}, {"hb", 10, 0}, {"hb", 25, 0}, {"hb", 1e4, 0.05}, {"hb", 1e8, 0},
	{"fgm", 2, 0}, {"fgm", 10, 0.05}, {"fgm", 100, 0}, {"fgm", 1000, 0.25}, {"fgm", 1e4, 0}, {"fgm", 1e6, 0.05}, {"fgm", 1e8, 0},
	{"rmm:nu=0.5", 1000, 0.25}, {"rhb:rho=0.95", 100, 0},
}

func (e example) build(t testing.TB, m float64) (*lure.System, lure.Class, *Witness, *Instance) {
	class := lure.Class{M: m, L: m * e.kappa}
	system := tuned(e.spec, class)
	w := must(Spiral(t.Context(), system, class, e.delta, Options{Stable: true}))
	return system, class, w, must(w.Instance(system, class, e.delta))
}

func TestARunOnTheWitnessShowsItsRate(t *testing.T) {
	quadratics := []example{{"gm", 10, 0.25}, {"gm", 10, 1}, {"gm-fast", 10, 0.4}, {"tmm", 100, 0}, {"fgm", 10, 0.25}, {"fgm", 100, 0.4}, {"hb", 10, 2}}
	for _, e := range append(quadratics, spirals...) {
		for _, m := range []float64{1, 3e-40} {
			system, _, w, in := e.build(t, m)
			if got := observedRate(system, in, stepsWithinRange(w.Rate, 2000)); math.Abs(got-w.Rate) > 1e-7*math.Abs(1-w.Rate)+1e-15 {
				t.Errorf("%v, m = %g: observed %v, want %v", e, m, got, w.Rate)
			}
		}
	}
}

func evaluate(in *Instance, y complex128) (value float64, gradient complex128) {
	point := []float64{real(y), imag(y)}
	value = in.Value(point)
	in.Gradient(point, point)
	return value, complex(point[0], point[1])
}

func TestTheSpiralsFunctionIsInTheClass(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, e := range spirals {
		_, class, w, in := e.build(t, 1)
		if w.Kind != KindSpiral {
			t.Fatalf("%v: got a %s", e, w.Kind)
		}
		worst := 0.0
		for range trials(80) {
			scale := math.Pow(10, 200*random.Float64()-100)
			x := cmplx.Rect(scale, 2*math.Pi*random.Float64())
			y := x + cmplx.Rect(scale*math.Pow(10, 1-5*random.Float64()), 2*math.Pi*random.Float64())
			fx, gx := evaluate(in, x)
			fy, gy := evaluate(in, y)
			px, py := gx-x, gy-y // the gradients of f − ‖·‖²/2
			surplus := fx - fy - (estimate.Dot(x, x)-estimate.Dot(y, y))/2 - estimate.Dot(py, x-y) - estimate.Dot(px-py, px-py)/(2*(class.L-1))
			worst = min(worst, surplus/(class.L*(estimate.Dot(x, x)+estimate.Dot(y, y))))
			if !(fx >= estimate.Dot(x, x)/2*(1-1e-15*class.L)) {
				t.Errorf("%v: f(%v) = %g is below m‖y‖²/2", e, x, fx)
			}
		}
		if !(worst > -1e-13) {
			t.Errorf("%v: an interpolation inequality fails by %g of L‖y‖²", e, worst)
		}
	}
}

func TestTheSpiralsFunctionHasTheRecordedValuesAtEveryScale(t *testing.T) {
	system, _, w, in := example{"hb", 25, 0}.build(t, 1)
	s := 1 / system.TransferFunction().At(w.Zeta())
	for _, k := range []float64{-9000, -4000, -7, 0, 1, 4000, 9000} {
		y := cmplx.Pow(w.Zeta(), complex(k, 0))
		value, gradient := evaluate(in, y)
		if cmplx.Abs(gradient/y-s) > 1e-9*cmplx.Abs(s) {
			t.Errorf("∇f(y)/y = %v at y = ζ^%g, want %v", gradient/y, k, s)
		}
		if want := estimate.Dot(y, y) * (real(s) - w.Tilt*imag(s)) / 2; math.Abs(k) <= 4000 && !(math.Abs(value/want-1) < 1e-9) {
			t.Errorf("f(ζ^%g) = %g, want %g", k, value, want)
		}
	}
	if value, gradient := evaluate(in, 0); value != 0 || gradient != 0 {
		t.Errorf("at 0 the value is %g and the gradient %v", value, gradient)
	}
	if _, gradient := evaluate(in, 5e-324); estimate.NotFinite(gradient) {
		t.Errorf("the gradient at the least float64 is %v", gradient)
	}
	y, gradient := []float64{0.3, -2}, make([]float64, 2)
	if allocations := testing.AllocsPerRun(10, func() { in.Value(y); in.Gradient(gradient, y); in.Perturb(gradient) }); allocations != 0 {
		t.Errorf("%g allocations for a value and a gradient", allocations)
	}
}

func BenchmarkGradient(b *testing.B) {
	for _, e := range []example{{"hb", 25, 0}, {"fgm", 100, 0}, {"fgm", 1e8, 0}} {
		_, _, _, in := e.build(b, 1)
		b.Run(e.String(), func(b *testing.B) {
			y, gradient, k := make([]float64, 2), make([]float64, 2), 0.0
			for b.Loop() {
				k++
				y[0], y[1] = math.Sincos(k)
				in.Gradient(gradient, y)
			}
		})
	}
}

func (e example) String() string {
	return fmt.Sprintf("%s,kappa=%g,delta=%g", e.spec, e.kappa, e.delta)
}
