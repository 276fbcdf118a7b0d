package lyapunov_test

// Each forgery here gets past every guard of its check but one. The proofs are for gradient steps on
// F(1, 2), where the step α gives x⁺ = (1 − α)x − αp, and the pairs' inequalities sum to ⟨p, x − p⟩ ≥ 0.

import (
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
)

// tiny is a fault that no margin notices.
const tiny = 1e-12

var (
	class           = lure.Class{M: 1, L: 2}
	one             = big.NewRat(1, 1)
	descent, ascent = gradientStep(big.NewRat(1, 2)), gradientStep(big.NewRat(-1, 2))
)

func gradientStep(alpha *big.Rat) *lure.System {
	return testenv.Must(lure.NewRationalSystem([][]*big.Rat{{one}}, []*big.Rat{new(big.Rat).Neg(alpha)}, []*big.Rat{one}))
}

func list(xs ...float64) []*big.Rat { return exact.Rats(exact.Floats(xs)) }

func modelOf(system *lure.System) *lure.Model { return testenv.Must(system.Model(class)) }

func errorOf[T any](_ T, err error) error { return err }

type rateClaim struct {
	lyapunov.Proof
	system *lure.System
	delta  float64
}

func (c rateClaim) check() error { return c.Verify(modelOf(c.system), c.delta) }

// requireRefusals checks that a claim holds, and that no change of a fresh one does.
func requireRefusals[Claim interface{ check() error }](t *testing.T, honest func() Claim, forgeries map[string]func(*Claim)) {
	t.Helper()
	if err := honest().check(); err != nil {
		t.Fatal(err)
	}
	for name, forge := range forgeries {
		claim := honest()
		forge(&claim)
		if claim.check() == nil {
			t.Errorf("%s is accepted", name)
		}
	}
}

func TestForgedRateProofs(t *testing.T) {
	requireRefusals(t, func() rateClaim {
		return rateClaim{lyapunov.Proof{Rho: 0.75, P: exact.Identity(1).Rats(), Decrease: list(0.5, 0.5)}, descent, 0}
	}, map[string]func(*rateClaim){
		"a rate that is too fast":      func(c *rateClaim) { c.Rho = 0.49 },
		"a negative rate":              func(c *rateClaim) { c.Rho = -0.75 },
		"the rate 1":                   func(c *rateClaim) { c.Rho = 1 },
		"a negative multiplier":        func(c *rateClaim) { c.Decrease = list(-tiny, 0.6) },
		"a value of the wrong sign":    func(c *rateClaim) { c.Decrease = list(0.5+tiny, 0.5) },
		"a multiplier too many":        func(c *rateClaim) { c.Positivity = list(1) },
		"a multiplier in another list": func(c *rateClaim) { c.Decrease, c.Positivity = list(0.5), list(0.5) },
		"no P":                         func(c *rateClaim) { c.P = nil },
		"a long row of P":              func(c *rateClaim) { c.P[0] = list(1, 0) },
		"a negative V that decreases":  func(c *rateClaim) { c.system, c.P[0], c.Decrease = ascent, list(-1), list(1.5, 1.5) },
	})
	requireRefusals(t, func() rateClaim {
		return rateClaim{lyapunov.Proof{
			Rho: 0.75, Lift: 1, P: [][]*big.Rat{list(1, 0, 0), list(0, 1e-4, 0), list(0, 0, 1e-4)},
			Values: list(0), Decrease: list(0, 0.5, 0, 0.01, 0.5001, 0.0101, 0.01, 0.001), Positivity: list(0, 0, 0),
		}, descent, 0.01}
	}, map[string]func(*rateClaim){
		"a P that is not symmetric":      func(c *rateClaim) { c.P[0][1] = list(tiny)[0] },
		"a negative multiplier of noise": func(c *rateClaim) { c.Positivity = list(0, 0, -tiny) },
		"a negative value in V":          func(c *rateClaim) { c.Values = list(-tiny) },
		"a value that V cannot pay for":  func(c *rateClaim) { c.Values = list(1) },
		"lists that are shifted by one": func(c *rateClaim) {
			all := slices.Concat(c.Values, c.Decrease, c.Positivity)
			c.Values, c.Decrease, c.Positivity = nil, all[:len(c.Decrease)], all[len(c.Decrease):]
		},
	})
	if lmi.Definite(exact.Matrix{exact.Ints(1, 1), exact.Ints(1, 1)}) {
		t.Error("a singular matrix is definite")
	}
}

type sensitivityClaim struct {
	lyapunov.SensitivityProof
	model *lure.Model
	gamma float64
}

func (c sensitivityClaim) check() error { return c.Verify(c.model, c.gamma) }

func TestForgedSensitivityProofs(t *testing.T) {
	requireRefusals(t, func() sensitivityClaim {
		return sensitivityClaim{lyapunov.SensitivityProof{Bound: big.NewRat(2, 1), Unit: big.NewRat(1, 2), P: exact.Identity(1).Rats(), Decrease: list(0.5, 0.5)}, modelOf(descent), 1}
	}, map[string]func(*sensitivityClaim){
		"less than is shown":          func(c *sensitivityClaim) { c.gamma = math.Nextafter(1, 0) },
		"a bound below the noise":     func(c *sensitivityClaim) { c.Bound = one },
		"a unit that V does not lose": func(c *sensitivityClaim) { c.Unit = one },
		"the unit 0":                  func(c *sensitivityClaim) { c.Unit = nil },
		"a negative unit":             func(c *sensitivityClaim) { c.Unit = big.NewRat(-1, 1) },
		"a negative lift":             func(c *sensitivityClaim) { c.Lift = -1 },
		"no method":                   func(c *sensitivityClaim) { c.model = nil },
		"a second call": func(c *sensitivityClaim) {
			c.model = stepsModel([]lure.Term{class.Term()}, []int{0, 0}, big.NewRat(1, 2), false)
		},
		"noise in a prox": func(c *sensitivityClaim) {
			c.model, c.Unit = stepsModel([]lure.Term{class.Term()}, []int{0}, big.NewRat(1, 2), true), big.NewRat(1, 4)
		},
		"a multiplier among the values": func(c *sensitivityClaim) { c.Decrease, c.Values = list(0.5), list(0.5) },
		"a negative V that decreases":   func(c *sensitivityClaim) { c.model, c.P[0], c.Decrease = modelOf(ascent), list(-1), list(1.5, 1.5) },
	})
	long := lyapunov.SensitivityProof{Lift: lyapunov.MaxLift + 1, Values: make([]*big.Rat, lyapunov.MaxLift+1)}
	if err := long.Verify(modelOf(descent), 1); err == nil || !strings.Contains(err.Error(), "out of range") {
		t.Errorf("the LMI of a lift that is too long is stated: %v", err)
	}
}

// stepsModel makes the calls in turn, each a prox of the given step, or else a gradient step of that size.
func stepsModel(terms []lure.Term, calls []int, step *big.Rat, prox bool) *lure.Model {
	back := new(big.Rat).Neg(step)
	pass := lure.Pass{Terms: calls, A: [][]*big.Rat{{one}}, B: [][]*big.Rat{slices.Repeat([]*big.Rat{back}, len(calls))}}
	for i := range calls {
		pass.C = append(pass.C, []*big.Rat{one})
		pass.D = append(pass.D, slice.Make(len(calls), func(j int) *big.Rat {
			if j < i || j == i && (prox || calls[i] > 0) {
				return back
			}
			return new(big.Rat)
		}))
	}
	return testenv.Must(lure.NewModel(terms, pass))
}

func TestForgedLoops(t *testing.T) {
	f, set := lure.Term{Name: "f", Kind: lure.FunctionTerm, M: one, L: big.NewRat(2, 1)}, lure.Term{Name: "C", Kind: lure.SetTerm}
	half := big.NewRat(1, 2)
	long := func(bits uint) *big.Rat {
		power := new(big.Int).Lsh(big.NewInt(1), bits)
		return new(big.Rat).SetFrac(new(big.Int).Sub(power, big.NewInt(1)), power)
	}
	smooth := func(calls int, step *big.Rat) *lure.Model {
		return stepsModel([]lure.Term{f}, make([]int, calls), step, false)
	}
	lifted := func(model *lure.Model, lift int) error { // a search with no rate to try only states the LMI
		return errorOf(lyapunov.Prove(t.Context(), model, 0, lift, lyapunov.Options{Lower: 1}))
	}
	projected := stepsModel([]lure.Term{f, set}, []int{0, 1}, half, false)
	other := lure.Term{Name: "g", Kind: lure.FunctionTerm, M: one}
	three := testenv.Must(lmi.NewLoop(testenv.Must(lure.NewModel([]lure.Term{f, set, other}, lure.Pass{ // Davis and Yin's
		Terms: []int{1, 0, 2}, A: exact.Identity(1).Rats(), B: [][]*big.Rat{list(-1, -1, -1)},
		C: [][]*big.Rat{list(1), list(1), list(1)}, D: [][]*big.Rat{list(-1, 0, 0), list(-1, 0, 0), list(-2, -1, -1)},
	})), 0))
	for name, err := range map[string]error{
		"no term that is not idle":       errorOf(three.WithIdle([]int{0, 1, 2})),
		"a term that is idle twice":      errorOf(three.WithIdle([]int{1, 1})),
		"an idle term that is not there": errorOf(three.WithIdle([]int{3})),
		"an idle term with many members": errorOf(three.WithoutLinear([]int{0})),
		"no system":                      errorOf(lmi.SystemModel(nil, class)),
		"m above L":                      errorOf(lmi.SystemModel(descent, lure.Class{M: 2, L: 1})),
		"negative noise":                 errorOf(lmi.NewLoop(modelOf(descent), -0.1)),
		"infinite noise":                 errorOf(lmi.NewLoop(modelOf(descent), math.Inf(1))),
		"no model":                       errorOf(lmi.NewLoop(nil, 0)),
		"negative noise in a model":      errorOf(lmi.NewLoop(projected, -0.1)),
		"noise with two terms":           errorOf(lmi.NewLoop(projected, 0.1)),
		"noise with only a prox":         errorOf(lmi.NewLoop(stepsModel([]lure.Term{f}, []int{0}, half, true), 0.1)),
		"a lift that is too long":        lifted(smooth(1, half), lyapunov.MaxLift+1),
		"a lift of too many calls":       lifted(smooth(lure.MaxCalls/2+1, half), 1),
		"entries that are too long":      lifted(modelOf(slowDecay(long(2000))), lyapunov.MaxLift),
		"numbers that grow too long":     lifted(smooth(lure.MaxCalls, long(1000)), 0),
	} {
		if err == nil {
			t.Errorf("%s is accepted", name)
		}
	}

	// On the half-line y ≥ 0 with the normal −1 at the solution 0, an inner point has p = 1 and h = y. Take y = 2 and y = 1.
	q, vectors := testenv.Must(lmi.NewLoop(projected, 0)).Classes[1].Inequalities[0], [...]int{interpolation.DeltaY: 1, interpolation.BaseP: 1}
	slack := q.Value
	for _, product := range q.Products {
		slack = slack.Add(product.Weight.Mul(exact.Int(vectors[product.U] * vectors[product.V])))
	}
	if slack.Sign() < 0 {
		t.Error("the inequality of a set takes p for the normal itself, and so rules out a half-line")
	}
}

// slowDecay is a gradient step with as many further states as are allowed, which decay at the given rate.
func slowDecay(rate *big.Rat) *lure.System {
	a := exact.Identity(lure.MaxOrder)
	for i := 1; i < len(a); i++ {
		a[i][i] = exact.Rat(rate)
	}
	ones := slices.Repeat([]*big.Rat{one}, len(a))
	return testenv.Must(lure.NewRationalSystem(a.Rats(), ones, ones))
}

// A proof holds only for the question that was asked.
func TestForgedQuestions(t *testing.T) {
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
		model, _ := descent.Model(c.class)
		if err := proof.Verify(model, c.delta); (err == nil) != (name == "") {
			t.Errorf("%q: %v", name, err)
		}
	}
}
