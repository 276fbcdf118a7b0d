package iqc_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/iqc"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/sdp"
)

var class = lure.Class{M: 1, L: 10}

func momentum(alpha, beta, gamma float64) *lure.Model {
	return testenv.Must(testenv.Must(lure.Momentum(alpha, beta, gamma)).Model(class))
}

func heavyBall() *lure.Model {
	root := math.Sqrt(10)
	q := (root - 1) / (root + 1)
	return momentum(4/((root+1)*(root+1)), q*q, 0)
}

func Example() {
	method, err := methods.Parse("nesterov:alpha=0.1,beta=0.5", methods.Setup{Class: lure.Class{M: 1, L: 10}})
	if err != nil {
		log.Fatal(err)
	}
	const delta = 0.25
	constraints := []iqc.Constraint{iqc.Sector(), iqc.ZamesFalb(1)}
	proof, err := iqc.Prove(context.Background(), method.Model(), delta, constraints, iqc.Options{})
	if err != nil || proof == nil {
		log.Fatal("no proof: ", err)
	}
	fmt.Printf("%.4f %v\n", proof.Rho, proof.Verify(method.Model(), delta, constraints))
	// Output: 0.8308 <nil>
}

func typed(text string) *lure.Model {
	return testenv.Must(methods.Parse(text, methods.Setup{Class: class})).Model()
}

// The step 1/2 on F(1/3, 1) has the rate 5/6, and the float64 nearest to 1/3 gives a slower one.
func TestConstantsAreNotRounded(t *testing.T) {
	const step = "; x = x - grad(f, x)/2"
	model, sector := typed("f in F(1/3, 1)"+step), []iqc.Constraint{iqc.Sector()}
	found, err := iqc.Prove(t.Context(), model, 0, sector, iqc.Options{})
	if err != nil || found == nil || math.Abs(found.Rho-5.0/6) > 1e-6 {
		t.Fatalf("got %+v, %v", found, err)
	}
	// With P = 1 and x⁺ = 5x/6 − a/3, the multiplier 5/9 leaves (ρ² − 25/36)x² + 4a²/9.
	proof := iqc.Proof{Rho: 5.0 / 6, P: [][]*big.Rat{{big.NewRat(1, 1)}}, Multipliers: []*big.Rat{big.NewRat(5, 9)}}
	if err := proof.Verify(model, 0, sector); err != nil {
		t.Errorf("the float64 just above 5/6: %v", err)
	}
	if proof.Verify(typed("f in F(1/3 - 1e-16, 1)"+step), 0, sector) == nil {
		t.Error("the proof passes for a wider class")
	}
	if found, err := iqc.Prove(t.Context(), typed("f in F(0, 1)"+step), 0, sector, iqc.Options{}); found != nil || err != nil {
		t.Errorf("without strong convexity: %+v, %v", found, err)
	}
}

func TestHigherOrdersAreNeverSlower(t *testing.T) {
	previous := 0.86040858 + 1e-6 // order 1, from the frequency-domain test
	for order := 1; order <= 4; order++ {
		proof, err := iqc.Prove(t.Context(), heavyBall(), 0, []iqc.Constraint{iqc.Sector(), iqc.ZamesFalb(order)}, iqc.Options{})
		if err != nil || proof == nil {
			t.Fatalf("order %d: %v, %v", order, proof, err)
		}
		if proof.Rho > previous+1e-6 || proof.Rho < 0.845779 || len(proof.Multipliers) != 1+order { // a spiral has 0.845779
			t.Errorf("order %d: %v with %d multipliers, after %v", order, proof.Rho, len(proof.Multipliers), previous)
		}
		previous = proof.Rho
	}
}

// Below the method's rate the decrease alone can hold, with a P that is not definite.
func TestAWrongLowerHintProvesNothingFalse(t *testing.T) {
	for _, alpha := range []float64{0.01, 0.3} {
		proof, err := iqc.Prove(t.Context(), momentum(alpha, 0, 0), 0, []iqc.Constraint{iqc.Sector()}, iqc.Options{Lower: 0.2})
		if rate := max(1-alpha, 10*alpha-1); err != nil || proof != nil && proof.Rho < rate {
			t.Errorf("α = %g has the rate %g, but got %+v, %v", alpha, rate, proof, err)
		}
	}
	// x⁺ = x + ∇f(x)/10 grows, and V = −x² falls.
	forged := iqc.Proof{Rho: 0.5, P: [][]*big.Rat{{big.NewRat(-1, 1)}}, Multipliers: []*big.Rat{big.NewRat(2, 1)}}
	if err := forged.Verify(momentum(-0.1, 0, 0), 0, []iqc.Constraint{iqc.Sector()}); err == nil || !strings.Contains(err.Error(), "V > 0") {
		t.Errorf("a negative P gave %v", err)
	}
}

func TestTheMarginChangesSignAtTheRate(t *testing.T) {
	for rho, provable := range map[float64]bool{0.8603: false, 0.8605: true} {
		problem, err := iqc.MarginProblem(t.Context(), heavyBall(), 0, []iqc.Constraint{iqc.Sector(), iqc.ZamesFalb(1)}, rho)
		if err != nil {
			t.Fatal(err)
		}
		result, err := new(sdp.Solver).Solve(t.Context(), problem, sdp.Options{})
		if err != nil || result.Status != sdp.Optimal || result.Objective < 0 != provable {
			t.Errorf("ρ = %g: %v with the value %g, %v", rho, result.Status, result.Objective, err)
		}
	}
}

func TestBadQuestions(t *testing.T) {
	sector := []iqc.Constraint{iqc.Sector()}
	for reason, c := range map[string]struct {
		model       *lure.Model
		delta       float64
		constraints []iqc.Constraint
	}{
		"no constraint":     {heavyBall(), 0.1, nil},
		"twice":             {heavyBall(), 0, append(sector, sector...)},
		"order 0":           {heavyBall(), 0, []iqc.Constraint{iqc.ZamesFalb(0)}},
		"δ = -1":            {heavyBall(), -1, sector},
		"no constant model": {nil, 0, sector},
		"one call a step":   {typed("x = x - grad(x)/L; x = x - grad(x)/L"), 0, sector},
		"false under noise": {typed(testenv.Case(t, "reading/repeated-gradient.lure")).Noiseless(), 0.1, sector},
	} {
		_, err := iqc.Prove(t.Context(), c.model, c.delta, c.constraints, iqc.Options{})
		testenv.Refused(t, reason, err, reason)
	}
}

// Under noise the heavy ball gains from a longer memory, though not down to the
// 0.921697 of its worst spiral.
func TestAHigherOrderCanBeFaster(t *testing.T) {
	var rates []float64
	for _, order := range []int{1, 4} {
		proof, err := iqc.Prove(t.Context(), heavyBall(), 0.05, []iqc.Constraint{iqc.ZamesFalb(order), iqc.Sector()}, iqc.Options{})
		if err != nil || proof == nil {
			t.Fatalf("order %d: %v, %v", order, proof, err)
		}
		rates = append(rates, proof.Rho)
	}
	if math.Abs(rates[0]-0.93440054) > 1e-6 || rates[1] > rates[0]-1e-3 || rates[1] < 0.921697 {
		t.Errorf("orders 1 and 4 give %v", rates)
	}
}
