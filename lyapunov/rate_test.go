package lyapunov_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/sdp"
)

// A longer memory proves more of the heavy ball.
func ExampleProve() {
	class := lure.Class{M: 1, L: 10}
	heavyBall, err := methods.Parse("hb", methods.Setup{Class: class})
	if err != nil {
		log.Fatal(err)
	}
	for _, lift := range []int{1, 3} {
		proof, err := lyapunov.Prove(context.Background(), heavyBall.Model(), 0, lift, lyapunov.Options{})
		if err != nil || proof == nil {
			log.Fatal("no proof: ", err)
		}
		fmt.Printf("lift %d: %.5f\n", lift, proof.Rho)
	}
	// Output:
	// lift 1: 0.86041
	// lift 3: 0.84591
}

// Van Scoy and Lessard computed this rate with 256 bits.
func TestRateOfTheFastGradientMethodAtEveryLift(t *testing.T) {
	const want = 0.927933110963822850550405971295
	class := lure.Class{M: 1, L: 100}
	fgm, _ := methods.Parse("fgm", methods.Setup{Class: class})
	for _, lift := range []int{1, 2, 3, 6} {
		proof, err := lyapunov.Rate(t.Context(), fgm.System(), class, 0, lift, lyapunov.Options{Tolerance: 1e-9})
		if err != nil || proof == nil {
			t.Fatalf("lift %d: %v, %v", lift, proof, err)
		}
		if proof.Rho < want-1e-15 || proof.Rho > want+1e-10 {
			t.Errorf("lift %d: %.15f, want %.15f", lift, proof.Rho, want)
		}
		if err := proof.Check(fgm.System(), class, 0); err != nil {
			t.Errorf("lift %d: %v", lift, err)
		}
		if proof.Check(fgm.System(), lure.Class{M: 1, L: 100.001}, 0) == nil || proof.Check(fgm.System(), class, 1e-3) == nil {
			t.Errorf("lift %d: the proof passes for a larger L or δ", lift)
		}
	}
}

func TestRateRefusesBadArguments(t *testing.T) {
	class := lure.Class{M: 1, L: 10}
	gm, _ := methods.Parse("gm", methods.Setup{Class: class})
	for _, c := range []struct {
		delta   float64
		lift    int
		options lyapunov.Options
	}{{lift: -1}, {lift: lyapunov.MaxLift + 1}, {delta: math.NaN()}, {options: lyapunov.Options{Tolerance: -1}}, {options: lyapunov.Options{Lower: math.NaN()}}} {
		if _, err := lyapunov.Prove(t.Context(), gm.Model(), c.delta, c.lift, c.options); err == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
}

func TestLongEntriesAreRefusedAtAHighLift(t *testing.T) {
	const order = 16
	a, b, c := make([][]*big.Rat, order), make([]*big.Rat, order), make([]*big.Rat, order)
	for i := range a {
		a[i], b[i], c[i] = slices.Repeat([]*big.Rat{new(big.Rat)}, order), new(big.Rat), new(big.Rat)
	}
	a[0][0], c[0] = big.NewRat(1, 1), big.NewRat(1, 1)
	b[0].SetFrac(big.NewInt(-1), new(big.Int).Exp(big.NewInt(3), big.NewInt(1000), nil))
	system, err := lure.NewRationalSystem(a, b, c)
	if err != nil {
		t.Fatal(err)
	}
	for lift, refused := range map[int]bool{3: false, lyapunov.MaxLift: true} {
		err := (&lyapunov.Proof{Rho: 0.5, Lift: lift}).Verify(modelOf(system), 0)
		if err == nil || strings.Contains(err.Error(), "too long for lift") != refused {
			t.Errorf("lift %d: %v", lift, err)
		}
	}
}

// The step α = 1/2 on F(1/3, 1) is noisiest on the flattest quadratic, where γ² = α²/(1 − (5/6)²) = 9/11.
func TestSensitivityOnAClassThatIsNotRounded(t *testing.T) {
	on := func(class string) *lure.Model {
		return testenv.Must(methods.Parse("f in "+class+"; x = x - grad(f, x)/2", methods.Setup{})).Model()
	}
	want := math.Sqrt(9.0 / 11)
	gamma, proof, err := lyapunov.ProveSensitivity(t.Context(), on("F(1/3, 1)"), 1)
	if err != nil || !(gamma >= want && gamma <= want*(1+1e-6)) {
		t.Fatalf("got %v, %v, want %v", gamma, err, want)
	}
	if err := proof.Verify(on("F(1/3, 1)"), gamma); err != nil {
		t.Error(err)
	}
	if proof.Verify(on("F(0.333, 1)"), gamma) == nil {
		t.Error("the proof passes for a wider class")
	}
	if gamma, proof, err := lyapunov.ProveSensitivity(t.Context(), on("F(0, 1)"), 1); !math.IsInf(gamma, 1) || proof != nil || err != nil {
		t.Errorf("without strong convexity: %v, %v", gamma, err)
	}
}

func TestASensitivityIsRefusedWhereCallsAreMerged(t *testing.T) {
	method := testenv.Must(methods.Parse(testenv.Case(t, "reading/repeated-gradient.lure"), methods.Setup{Class: lure.Class{M: 1, L: 10}}))
	_, _, err := lyapunov.ProveSensitivity(t.Context(), method.Model().Noiseless(), 1)
	testenv.Refused(t, "merged calls", err, "false under noise")
}

// The step 1/2 on F(1, 2) has the rate 1/2, and γ² = 1/3.
func TestReleasedProblemAndSensitivity(t *testing.T) {
	for rho, provable := range map[float64]bool{0.49: false, 0.51: true} {
		problem := testenv.Must(lyapunov.Problem(t.Context(), descent, class, 0, 0, rho))
		if result := testenv.Must(new(sdp.Solver).Solve(t.Context(), problem, sdp.Options{})); result.Objective < 0 != provable {
			t.Errorf("ρ = %g has the value %g", rho, result.Objective)
		}
	}
	if gamma := testenv.Must(lyapunov.Sensitivity(t.Context(), descent, class, 1)); math.Abs(gamma*math.Sqrt(3)-1) > 1e-6 {
		t.Errorf("γ = %v", gamma)
	}
}
