package analysis_test

import (
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/iqc"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
	"github.com/lureopt/lureopt/nyquist"
	"github.com/lureopt/lureopt/witness"
)

// sameRate allows each of two searches its tolerance.
func sameRate(a, b float64) bool { return a == b || math.Abs(a-b) <= 3e-6*(1-min(a, b)) }

// The two tests share no arithmetic. The LMI's multipliers can mix the two
// constraints, which the frequency-domain test does only when asked.
func TestNyquistTestAndLMIAgree(t *testing.T) {
	rng, proved := rand.New(rand.NewPCG(1, 1)), 0
	for trial := range trials(60) {
		system, class := randomMethod(t, rng, 1+trial%4)
		loop, err := nyquist.NewLoop(t.Context(), system, class)
		if err != nil {
			t.Fatal(err)
		}
		for kind, constraint := range map[analysis.Kind]nyquist.Constraint{analysis.IQC: nyquist.Combined, analysis.Sector: nyquist.Sector} {
			curve, err := loop.Fastest(t.Context(), constraint)
			if err != nil {
				t.Fatal(err)
			}
			if got := bracketOf(t, system, class, analysis.Options{Analysis: kind}).Upper; !sameRate(got, curve.Upper) {
				t.Errorf("trial %d by %s: the LMI gives %v, and the Nyquist test %v", trial, kind, got, curve.Upper)
			} else if got < 1 {
				proved++
			}
		}
	}
	if proved < trials(60) {
		t.Errorf("only %d rates were compared", proved)
	}
}

func TestCoordinatesAndUnitsChangeNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range trials(40) {
		system, class := randomMethod(t, rng, 1+trial%4)
		options := analysis.Options{Delta: float64(trial%3) * 0.15 * rng.Float64()}
		want := bracketOf(t, system, class, options)
		got := []analysis.Bracket{bracketOf(t, inRandomCoordinates(t, rng, system), class, options)}
		for _, unit := range []float64{1e-6, 1e6} {
			b := system.B()
			floats.Scale(1/unit, b)
			got = append(got, bracketOf(t, systemOf(t, system.A(), b, system.C()), lure.Class{M: unit * class.M, L: unit * class.L}, options))
		}
		for i, b := range got {
			if !sameRate(b.Upper, want.Upper) || math.Abs(b.Lower-want.Lower) > 1e-6 {
				t.Errorf("trial %d, change %d: [%v, %v], want [%v, %v]", trial, i, b.Lower, b.Upper, want.Lower, want.Upper)
			}
		}
	}
}

// Rate starts each side from the other, which would hide a crossing. Here the
// witness and the proofs are sought apart.
func TestLowerNeverPassesUpper(t *testing.T) {
	rng, proved := rand.New(rand.NewPCG(3, 3)), 0
	for trial := range trials(80) {
		system, class := randomMethod(t, rng, 1+trial%4)
		delta := float64(trial%3) * 0.2 * rng.Float64()
		model := testenv.Must(system.Model(class))
		spiral, err := witness.Slower(t.Context(), nil, model, delta, witness.Options{})
		if err != nil {
			t.Fatal(err)
		}
		multiplier, err := iqc.Prove(t.Context(), model, delta, []iqc.Constraint{iqc.Sector(), iqc.ZamesFalb(2)}, iqc.Options{})
		if err != nil {
			t.Fatal(err)
		}
		lifted, err := lyapunov.Prove(t.Context(), model, delta, 2, lyapunov.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if multiplier != nil && multiplier.Rho < spiral.Lower() || lifted != nil && lifted.Rho < spiral.Lower() {
			t.Errorf("trial %d: a proof passes below the witness's %v", trial, spiral.Lower())
		}
		// A lift contains the Zames–Falb constraint of its order.
		if multiplier != nil {
			if proved++; lifted == nil || lifted.Rho > multiplier.Rho && !sameRate(lifted.Rho, multiplier.Rho) {
				t.Errorf("trial %d: lift 2 does not reach the multiplier's %v", trial, multiplier.Rho)
			}
		}
		if b := bracketOf(t, system, class, analysis.Options{Delta: delta}); !(b.Lower <= b.Upper) || b.Lower < spiral.Lower()-1e-6 {
			t.Errorf("trial %d: [%v, %v], and a spiral has %v", trial, b.Lower, b.Upper, spiral.Lower())
		}
	}
	if proved < trials(80)/3 {
		t.Errorf("only %d methods had a proof", proved)
	}
}

func TestRateIsTheSameFromManyGoroutines(t *testing.T) {
	class := classOf(10)
	system := methodOf(t, "fgm", class).System()
	deltas := []float64{0, 0.1, 0.25, 0.4, 0.6}
	want := make([]analysis.Bracket, len(deltas))
	for i, delta := range deltas {
		want[i] = bracketOf(t, system, class, analysis.Options{Delta: delta})
	}
	var group sync.WaitGroup
	for n := range 2 * len(deltas) {
		group.Add(1)
		go func() {
			defer group.Done()
			i := n % len(deltas)
			if b, err := analysis.Rate(t.Context(), system, class, analysis.Options{Delta: deltas[i]}); err != nil || b.Lower != want[i].Lower || b.Upper != want[i].Upper {
				t.Errorf("δ = %g: [%v, %v], %v; want [%v, %v]", deltas[i], b.Lower, b.Upper, err, want[i].Lower, want[i].Upper)
			}
		}()
	}
	group.Wait()
}
