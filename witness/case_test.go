package witness

import (
	"math"
	"math/big"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
)

// descent returns x⁺ = x − step·∇f(x) on a term.
func descent(step float64, term lure.Term) *lure.Model {
	return oneState([]lure.Term{term}, []int{0}, []float64{-step}, rows{{0}})
}

func function(m, l *big.Rat) lure.Term {
	return lure.Term{Name: "f", Kind: lure.FunctionTerm, M: m, L: l}
}

// The step 6 has the rate 1 on the curvature 1/3, and a smaller one on every float64 below it.
func TestTheEndsOfAClassAreExact(t *testing.T) {
	third := big.NewRat(1, 3)
	for _, m := range []*big.Rat{big.NewRat(1, 10), third} {
		model := descent(6, function(m, third))
		if w := must(SlowestLinear(t.Context(), model, 0)); w.Lower() != 1 || w.(*Witness).Kind != KindQuadratic {
			t.Errorf("m = %v: %+v", m, w)
		}
		if lower, _, err := SensitivityOf(model); !math.IsInf(lower, 1) {
			t.Errorf("m = %v: the sensitivity is at least %v, %v", m, lower, err)
		}
	}
	if lower, curvature, err := SensitivityOf(descent(1, function(new(big.Rat), third))); !math.IsInf(lower, 1) || curvature != 0 {
		t.Errorf("m = 0: the sensitivity is at least %v on the curvature %v, %v", lower, curvature, err)
	}
}

func TestForgedEndsOfAClass(t *testing.T) {
	third := big.NewRat(1, 3)
	model, honest := descent(6, function(big.NewRat(1, 10), third)), Witness{Kind: KindQuadratic, Rate: 1, Offset: Complex{Re: -2}, Curvature: 1.0 / 3}
	if err := Check(&honest, model, 0); err != nil {
		t.Fatal(err)
	}
	for _, s := range []float64{math.Nextafter(0.1, 0), math.Nextafter(1.0/3, 1)} {
		testenv.Refused(t, "a curvature beyond an end", Check(&Witness{Kind: KindQuadratic, Offset: atRest, Curvature: s}, model, 0), "outside")
	}
	nearly := new(big.Rat).Sub(third, big.NewRat(1, 1<<62))
	testenv.Refused(t, "a smaller L with the same float64", Check(&honest, descent(6, function(big.NewRat(1, 10), nearly)), 0), "as far out")
	testenv.Refused(t, "a quadratic for a prox", Check(&honest, proximalGradient(6, function(big.NewRat(1, 10), third)), 0), "not one gradient")
	testenv.Refused(t, "no bound", Check(nil, model, 0), "missing")
}

// Polyak's heavy ball for F(1, 25) diverges on a spiral there, and so on the convex functions.
func TestSpiralsNeedNoStrongConvexity(t *testing.T) {
	model := must(must(lure.Momentum(1.0/9, 4.0/9, 0)).Model(lure.Class{L: 25}))
	w := must(Slower(t.Context(), nil, model, 0, Options{}))
	path := must(Build(t.Context(), w, model, 0, 100)).Path(101)
	if observed := math.Pow(floats.Norm(path[100][0], 2), 0.01); w.Lower() < 1.0801 || math.Abs(observed-w.Lower()) > 1e-9 {
		t.Errorf("%v has the rate %v, and a run shows %v", w, w.Lower(), observed)
	}
}

func TestAResolventInvertsTheGradient(t *testing.T) {
	for _, e := range []example{{"gm", 10, 0}, {"hb", 25, 0}} {
		_, _, _, in := e.build(t, 1)
		f, v, y, u := in.Terms[0], []float64{0.3, -2}, make([]float64, 2), make([]float64, 2)
		f.Resolvent(y, v, 0.4)
		f.Answer(u, y)
		if floats.Distance(floats.AddScaledTo(u, y, 0.4, u), v, 2) > 1e-13 {
			t.Errorf("%v: the prox %v of %v leads back to %v", e, y, v, u)
		}
	}
}

func TestInterpolateRefusesBadSamples(t *testing.T) {
	zero, one := []float64{0}, []float64{1}
	solution := Sample{Point: zero, Answer: zero}
	twoClasses := lure.Term{Name: "A", Kind: lure.OperatorTerm, M: big.NewRat(1, 2), L: big.NewRat(1, 1)}
	for reason, c := range map[string]struct {
		term    lure.Term
		samples []Sample
		noises  rows
	}{
		"must be the solution": {smoothTerm, []Sample{{Point: one, Answer: one}}, nil},
		"both must have 1":     {smoothTerm, []Sample{solution, {Point: one}}, nil},
		"not finite":           {smoothTerm, []Sample{solution, {one, one, math.NaN()}}, nil},
		"finite entries":       {smoothTerm, []Sample{solution}, rows{{1, 2}}},
		"need not lie":         {twoClasses, []Sample{solution, {Point: one, Answer: []float64{2}}}, nil},
	} {
		_, err := Interpolate([]lure.Term{c.term}, [][]Sample{c.samples}, one, c.noises, 0.1)
		testenv.Refused(t, reason, err, reason)
	}
}
