package analysis_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/nyquist"
)

// shear is the change of coordinates ξ_to += by·ξ_from.
type shear struct {
	to, from int
	by       exact.Number
}

// randomShears returns a change whose condition number is far past what a float64 resolves.
func randomShears(rng *rand.Rand, order int) (shears []shear) {
	for range 3 {
		to := rng.IntN(order)
		by := big.NewRat(1+rng.Int64N(int64(math.Pow(10, 1+17*rng.Float64()))), 1+rng.Int64N(20))
		shears = append(shears, shear{to, (to + 1 + rng.IntN(order-1)) % order, exact.Rat(by)})
	}
	return shears
}

// sheared returns TAT⁻¹, TB and CT⁻¹ without rounding.
func sheared(system *lure.System, shears []shear) lure.RationalStage {
	rows, column, row := system.Rational()
	a, b, c := exact.MatrixFromRats(rows), exact.FromRats(column), exact.FromRats(row)
	for _, s := range shears {
		for j := range a {
			a[s.to][j] = a[s.to][j].Add(s.by.Mul(a[s.from][j]))
		}
		b[s.to] = b[s.to].Add(s.by.Mul(b[s.from]))
		for _, row := range append(a[:len(a):len(a)], c) {
			row[s.from] = row[s.from].Sub(s.by.Mul(row[s.to]))
		}
	}
	return lure.RationalStage{A: a.Rats(), B: exact.Rats(b), C: exact.Rats(c)}
}

// An enclosure is a lower and an upper bound on one true value.
type enclosure [2]float64

// analyses are all that bound something about a constant method.
var analyses = map[string]func(t *testing.T, system *lure.System, class lure.Class, delta float64) (enclosure, error){
	"rate": func(t *testing.T, system *lure.System, class lure.Class, delta float64) (enclosure, error) {
		b, err := analysis.Rate(t.Context(), system, class, analysis.Options{Delta: delta})
		return enclosure{b.Lower, b.Upper}, err
	},
	"sensitivity": func(t *testing.T, system *lure.System, class lure.Class, _ float64) (enclosure, error) {
		b, err := analysis.Sensitivity(t.Context(), system, class, analysis.SensitivityOptions{Lift: 1})
		return enclosure{b.Lower, b.Upper}, err
	},
	"noise limit": func(t *testing.T, system *lure.System, class lure.Class, _ float64) (enclosure, error) {
		b, err := analysis.NoiseLimit(t.Context(), system, class, analysis.Options{Analysis: analysis.IQC})
		return enclosure{b.Lower, b.Upper}, err
	},
	"Nyquist test": func(t *testing.T, system *lure.System, class lure.Class, _ float64) (enclosure, error) {
		loop, err := nyquist.NewLoop(t.Context(), system, class)
		if err != nil {
			return enclosure{}, err
		}
		curve, err := loop.Fastest(t.Context(), nyquist.Combined)
		return enclosure{loop.Radius() * (1 - 1e-15), curve.Upper}, err
	},
	"horizon": func(t *testing.T, system *lure.System, class lure.Class, delta float64) (enclosure, error) {
		b, err := analysis.Horizon(t.Context(), system.Schedule(), class, 4, analysis.HorizonOptions{Delta: delta})
		return enclosure{b.Lower, b.Upper}, err
	},
	"horizon of a list": func(t *testing.T, system *lure.System, class lure.Class, delta float64) (enclosure, error) {
		stage := sheared(system, nil)
		schedule, err := lure.NewRationalSchedule(nil, []lure.RationalStage{stage, stage, stage})
		if err != nil || schedule.Drift() != 0 {
			return enclosure{}, fmt.Errorf("no exact start was found: %w", err)
		}
		b, err := analysis.Horizon(t.Context(), schedule, class, 3, analysis.HorizonOptions{Delta: delta, Measure: lure.Distance})
		return enclosure{b.Lower, b.Upper}, err
	},
}

// Both brackets hold the one true value, so they must overlap. Nor may the change widen one.
func TestExactChangeOfCoordinatesMovesNoBound(t *testing.T) {
	for name, analyse := range analyses {
		rng := rand.New(rand.NewPCG(11, 1))
		for trial := range max(trials(10), 2) {
			system, class := randomMethod(t, rng, 2+trial%3)
			stage, delta := sheared(system, randomShears(rng, system.Order())), float64(trial%2)*0.1
			changed, err := lure.NewRationalSystem(stage.A, stage.B, stage.C)
			if err != nil || changed.Adjustment() != 0 {
				t.Fatalf("trial %d: the changed system is not taken as it is: %v", trial, err)
			}
			want, wantErr := analyse(t, system, class, delta)
			got, err := analyse(t, changed, class, delta)
			switch {
			case wantErr != nil || err != nil:
				t.Errorf("%s, trial %d: %v, and after the change %v", name, trial, wantErr, err)
			case got[0] > want[1] || got[1] < want[0]:
				t.Errorf("%s, trial %d: %v contradicts %v", name, trial, got, want)
			case got[0] < want[0]*(1-1e-5) || got[1] > want[1]*(1+1e-5):
				t.Errorf("%s, trial %d: the change widens %v to %v", name, trial, want, got)
			}
		}
	}
}
