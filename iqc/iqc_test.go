package iqc_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/iqc"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

var class = lure.Class{M: 1, L: 10}

func heavyBall() *lure.System {
	root := math.Sqrt(10)
	q := (root - 1) / (root + 1)
	system, err := lure.Momentum(4/((root+1)*(root+1)), q*q, 0)
	if err != nil {
		log.Fatal(err)
	}
	return system
}

func Example() {
	system, err := lure.Momentum(0.1, 0.5, 0.5)
	if err != nil {
		log.Fatal(err)
	}
	constraints := []iqc.Constraint{iqc.Sector(), iqc.ZamesFalb(1), iqc.RelativeNoise(0.25)}
	proof, err := iqc.Rate(context.Background(), system, class, constraints, iqc.Options{})
	if err != nil || proof == nil {
		log.Fatal("no proof: ", err)
	}
	fmt.Printf("%.4f %v\n", proof.Rho, proof.Check(system, class, constraints))
	// Output: 0.8308 <nil>
}

func TestHigherOrdersAreNeverSlower(t *testing.T) {
	previous := 0.86040858 + 1e-6 // order 1, from the frequency-domain test
	for order := 1; order <= 4; order++ {
		proof, err := iqc.Rate(t.Context(), heavyBall(), class, []iqc.Constraint{iqc.Sector(), iqc.ZamesFalb(order)}, iqc.Options{})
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
		system, _ := lure.Momentum(alpha, 0, 0)
		proof, err := iqc.Rate(t.Context(), system, class, []iqc.Constraint{iqc.Sector()}, iqc.Options{Lower: 0.2})
		if rate := max(1-alpha, 10*alpha-1); err != nil || proof != nil && proof.Rho < rate {
			t.Errorf("α = %g has the rate %g, but got %+v, %v", alpha, rate, proof, err)
		}
	}
	// x⁺ = x + ∇f(x)/10 grows, and V = −x² falls.
	ascent, _ := lure.Momentum(-0.1, 0, 0)
	forged := iqc.Proof{Rho: 0.5, P: [][]*big.Rat{{big.NewRat(-1, 1)}}, Multipliers: []*big.Rat{big.NewRat(2, 1)}}
	if err := forged.Check(ascent, class, []iqc.Constraint{iqc.Sector()}); err == nil || !strings.Contains(err.Error(), "V > 0") {
		t.Errorf("a negative P gave %v", err)
	}
}

func TestTheMarginChangesSignAtTheRate(t *testing.T) {
	for rho, provable := range map[float64]bool{0.8603: false, 0.8605: true} {
		problem, err := iqc.Problem(t.Context(), heavyBall(), class, []iqc.Constraint{iqc.Sector(), iqc.ZamesFalb(1)}, rho)
		if err != nil {
			t.Fatal(err)
		}
		result, err := new(sdp.Solver).Solve(t.Context(), problem, sdp.Options{})
		if err != nil || result.Status != sdp.Optimal || result.Objective < 0 != provable {
			t.Errorf("ρ = %g: %v with the value %g, %v", rho, result.Status, result.Objective, err)
		}
	}
}

func TestBadConstraints(t *testing.T) {
	for want, constraints := range map[string][]iqc.Constraint{
		"no constraint": {iqc.RelativeNoise(0.1)},
		"twice":         {iqc.Sector(), iqc.RelativeNoise(0.3), iqc.RelativeNoise(0.1)},
		"order 0":       {iqc.ZamesFalb(0)},
		"δ = -1":        {iqc.Sector(), iqc.RelativeNoise(-1)},
	} {
		if _, err := iqc.Rate(t.Context(), heavyBall(), class, constraints, iqc.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// Under noise the heavy ball gains from a longer memory, though not down to the
// 0.921697 of its worst spiral.
func TestAHigherOrderCanBeFaster(t *testing.T) {
	var rates []float64
	for _, order := range []int{1, 4} {
		proof, err := iqc.Rate(t.Context(), heavyBall(), class, []iqc.Constraint{iqc.RelativeNoise(0.05), iqc.ZamesFalb(order), iqc.Sector()}, iqc.Options{})
		if err != nil || proof == nil {
			t.Fatalf("order %d: %v, %v", order, proof, err)
		}
		rates = append(rates, proof.Rho)
	}
	if math.Abs(rates[0]-0.93440054) > 1e-6 || rates[1] > rates[0]-1e-3 || rates[1] < 0.921697 {
		t.Errorf("orders 1 and 4 give %v", rates)
	}
}
