package methods

import (
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/lure"
)

func relativeError(got, want float64) float64 { return math.Abs(got-want) / math.Abs(want) }

// The reference values were computed with SymPy.
func TestTuneRobust(t *testing.T) {
	got, err := TuneRobust(lure.Class{M: 1, L: 10}, 0.5)
	if err != nil {
		t.Fatal(err)
	}
	for i, pair := range [][2]float64{{got.Rho, 0.7617529709193765}, {got.Alpha, 0.1}, {got.Beta, 0.4911339551376367}, {got.Gamma, 0.4911339551376367}} {
		if relativeError(pair[0], pair[1]) > 2e-15 {
			t.Errorf("value %d is %.17g, want %.17g", i, pair[0], pair[1])
		}
	}
}

// On the quadratic of curvature m the method has the poles ρ and ρ², and λ falls from mL to mL/2.
func TestRobustTuningAcrossItsRange(t *testing.T) {
	for _, kappa := range []float64{1.001, 2, 10, 1e4, 1e8} {
		class := lure.Class{M: 3, L: 3 * kappa}
		for _, share := range []float64{0, 0.1, 0.5, 0.99, 1} {
			nu := share * MaxNu(class)
			tuning, _ := TuneRobust(class, nu)
			method, err := New("rmm", Setup{Class: class}, Setting{"nu", nu})
			if err != nil {
				t.Fatal(err)
			}
			poles := method.System().TransferFunction().LoopShift(class.M).Poles()
			if relativeError(1-cmplx.Abs(poles[0]), 1-tuning.Rho) > 1e-6 {
				t.Errorf("κ = %g, ν = %g: poles %v, want ρ = %v", kappa, nu, poles, tuning.Rho)
			}
			back, err := TuneRobustForRate(class, tuning.Rho)
			if err != nil || math.Abs(back.Nu-nu) > 1e-9 {
				t.Errorf("κ = %g: ν = %g came back as %g (%v)", kappa, nu, back.Nu, err)
			}
			if want := class.M * class.L * (1 - share/2); (share == 0 || share == 1) && relativeError(tuning.Lambda, want) > 1e-9 {
				t.Errorf("κ = %g, ν = %g: λ = %g, want %g", kappa, nu, tuning.Lambda, want)
			}
		}
	}
}

func TestKappaOneIsTheGradientMethod(t *testing.T) {
	for _, nu := range []float64{0, 0.3, 0.5} {
		got, err := TuneRobust(lure.Class{M: 4, L: 4}, nu)
		if err != nil || got.Parameters != (Parameters{Alpha: 0.25}) || got.Rho != 0 {
			t.Errorf("ν = %g: %+v, %v", nu, got, err)
		}
	}
}

func TestRobustRangeIsNamed(t *testing.T) {
	class := lure.Class{M: 1, L: 10}
	for _, nu := range []float64{-0.1, 0.96, math.NaN()} {
		if _, err := TuneRobust(class, nu); err == nil || !strings.Contains(err.Error(), "0.95") {
			t.Errorf("ν = %g: %v", nu, err)
		}
	}
	for _, rho := range []float64{0.68, 0.91, math.NaN()} {
		if _, err := TuneRobustForRate(class, rho); err == nil || !strings.Contains(err.Error(), "0.683772") {
			t.Errorf("ρ = %g: %v", rho, err)
		}
	}
}
