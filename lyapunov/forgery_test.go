package lyapunov_test

import (
	"math/big"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
)

// The guards of the LMI have their forgeries in internal/lmi. These hold the check to the question that was asked.
func TestForgedQuestions(t *testing.T) {
	system := testenv.Must(lure.NewSystem(mat.NewDense(1, 1, []float64{1}), []float64{-0.5}, []float64{1}))
	half := big.NewRat(1, 2)
	for name, c := range map[string]struct {
		class      lure.Class
		delta, rho float64
		lift       int
	}{
		"":                {lure.Class{M: 1, L: 2}, 0.01, 0.75, 0},
		"a wider class":   {lure.Class{M: 1, L: 4}, 0.01, 0.75, 0},
		"no class":        {lure.Class{M: 2, L: 1}, 0.01, 0.75, 0},
		"more noise":      {lure.Class{M: 1, L: 2}, 0.9, 0.75, 0},
		"a faster rate":   {lure.Class{M: 1, L: 2}, 0.01, 0.5, 0},
		"a negative lift": {lure.Class{M: 1, L: 2}, 0.01, 0.75, -1},
	} {
		proof := lyapunov.Proof{Rho: c.rho, Lift: c.lift, P: [][]*big.Rat{{big.NewRat(1, 1)}}, Decrease: []*big.Rat{half, half, big.NewRat(1, 100)}}
		if err := proof.Check(system, c.class, c.delta); (err == nil) != (name == "") {
			t.Errorf("%q: %v", name, err)
		}
	}
}
