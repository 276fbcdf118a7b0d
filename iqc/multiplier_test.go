package iqc

// Each forgery here is refused by one guard, and passes the others.

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/frequency"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

const (
	descent     = "f in F(1, 3); x = x - grad(f, x)/4" // halves x on the curvature 2, where p = b = x/2
	oneStep     = "f in F(1, 1); x = x - grad(f, x)"
	twoClasses  = "A in monotone(1) & lipschitz(10); x = resolvent(A, 1, x)"
	twoTerms    = "f in F(1, 3); g in F(1, 3); x = x - (grad(f, x) + grad(g, x))/8"
	descentStep = "; x = x - grad(f, x)/4"
)

type question struct {
	model *lure.Model
	delta float64
}

func ask(text string, delta float64) question {
	return question{testenv.Must(methods.Parse(text, methods.Setup{Class: lure.Class{M: 1, L: 3}})).Model(), delta}
}

func rat(x float64) *big.Rat { return exact.Float(x).Rat() }

func momentumModel(alpha, beta, gamma, kappa float64) *lure.Model {
	return testenv.Must(testenv.Must(lure.Momentum(alpha, beta, gamma)).Model(lure.Class{M: 1, L: kappa}))
}

func nesterovModel(kappa float64) *lure.Model {
	q := (math.Sqrt(kappa) - 1) / (math.Sqrt(kappa) + 1)
	return momentumModel(1/kappa, q, q, kappa)
}

func loopOf(model *lure.Model) *frequency.Loop {
	return testenv.Must(frequency.NewLoop(testenv.Must(lmi.NewLoop(model, 0))))
}

func TestGuardsOfAMultiplier(t *testing.T) {
	const rho, slight = 0.875, 0x1p-40
	withLags := func(count, from, to, lag int, weight float64) func(*Multiplier) {
		return func(m *Multiplier) {
			m.Lags = slices.Repeat([]Lag{{from, to, lag, rat(weight)}}, count)
		}
	}
	plain, noisy, deadbeat, operator := ask(descent, 0), ask(descent, 1.0/64), ask(oneStep, 0), ask(twoClasses, 0)
	for _, c := range []struct {
		name     string
		question question
		sector   []float64
		forge    func(*Multiplier)
		reason   string
	}{
		{"a rate above 1", plain, []float64{1}, func(m *Multiplier) { m.Rho = 1.5 }, "out of range"},
		{"a negative rate", deadbeat, []float64{1}, func(m *Multiplier) { m.Rho = -rho }, "out of range"},
		{"a weight too many", plain, []float64{1}, func(m *Multiplier) { m.Sector = append(m.Sector, rat(1)) }, "2 weights"},
		{"a negative weight", operator, []float64{1, 0}, func(m *Multiplier) { m.Sector[1] = rat(-slight) }, "of pair 1 is negative"},
		{"a negative weight of a lag", plain, []float64{1}, withLags(1, 0, 0, 1, -slight), "lag 1 is negative"},
		{"a lag too many", plain, []float64{1}, withLags(maxLags+1, 0, 0, 1, slight), "601 lags"},
		{"a long lag forward", plain, []float64{1}, withLags(1, 0, 0, frequency.MaxLag+1, 0), "too long"},
		{"a long lag back", plain, []float64{1}, withLags(1, 0, 0, -frequency.MaxLag-1, 0), "too long"},
		{"a long power of a small rate", deadbeat, []float64{1}, func(m *Multiplier) { m.Rho, m.Lags = 0x1p-20, []Lag{{Steps: 13000}} }, "too long"},
		{"too many long lags", ask(descent+descentStep+descentStep, 0), []float64{1, 1, 1}, withLags(maxLags, 0, 0, frequency.MaxLag, 0), "too long in all"},
		{"an idle term with many members", ask(twoTerms, 0), []float64{1, 1}, func(m *Multiplier) { m.Idle, m.Sector = []int{1}, m.Sector[:1] }, "cannot be idle"},
		{"a pair before the first", plain, []float64{1}, withLags(1, 0, -1, 1, slight), "no inequality ties"},
		{"a pair after the last", plain, []float64{1}, withLags(1, 1, 0, 1, slight), "no inequality ties"},
		{"a lag between noises", noisy, []float64{1, 1.0 / 256}, withLags(1, 1, 1, 1, slight), "no inequality ties"},
		{"a lag between terms", ask(twoTerms, 0), []float64{1, 1}, withLags(1, 0, 1, 1, slight), "no inequality ties"},
		{"a lag between classes", operator, []float64{1, 0}, withLags(1, 0, 1, 1, slight), "no inequality ties"},
		// Here Re M = 1 + 6(ρ² − ρ cos ω) is positive, but 1 < 6(1 − ρ²).
		{"values left with a negative weight", deadbeat, []float64{1}, withLags(1, 0, 0, -1, 6), "sum condition"},
		{"a rate below the true 7/8 of a long step", ask("f in F(1, 3); x = x - grad(f, x)*5/8", 0), []float64{1}, func(m *Multiplier) { m.Rho = 0.5 }, "not shown to be negative"},
	} {
		m := &Multiplier{Rho: 0.9375, Sector: slice.Map(c.sector, rat)}
		if err := m.Verify(c.question.model, c.question.delta); err != nil {
			t.Fatal(c.name, err)
		}
		m.Rho = rho
		c.forge(m)
		testenv.Refused(t, c.name, m.Verify(c.question.model, c.question.delta), c.reason)
	}
}

// An exact Sturm sequence accepts these weights at the first rate and not the second.
func TestAMultiplierFromElsewhere(t *testing.T) {
	for rho, want := range map[float64]bool{0.75129: true, 0.75127: false} {
		m := &Multiplier{Rho: rho, Sector: []*big.Rat{nil}}
		loss := func(s int) exact.Number { return exact.One().Sub(exact.Float(rho).Pow(2 * s)) }
		var forward exact.Number
		for s, weight := range map[int]float64{17: 0.017, 18: 0.2865} {
			m.Lags = append(m.Lags, Lag{Steps: s, Weight: rat(weight)})
			forward = forward.Add(exact.Float(weight).Mul(loss(s)))
		}
		m.Lags = append(m.Lags, Lag{Steps: -1, Weight: forward.Quo(loss(1)).Rat()})
		if err := m.Verify(nesterovModel(10), 0); (err == nil) != want {
			t.Errorf("ρ = %g: %v", rho, err)
		}
	}
}

// On a circle inside the poles of all quadratics the form is negative, though the rate is 0.99.
func TestAnUnstableLoopCanPassTheTestOfTheForm(t *testing.T) {
	model, m := momentumModel(0.01, 0, 0, 10), &Multiplier{Rho: 0.5, Sector: []*big.Rat{rat(1)}}
	l := loopOf(model)
	if err := negatedForm(l, m.expand(l).terms, exact.Float(m.Rho)).PositiveDefinite(); err != nil {
		t.Fatal(err)
	}
	testenv.Refused(t, "an unstable loop", m.Verify(model, 0), "nominal loop")
}
