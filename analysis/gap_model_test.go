package analysis_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/lureopt/lureopt/analysis"
)

// severalCalls returns a random method with momentum and more than one call, or a prox.
func severalCalls(rng *rand.Rand, kind int) (text string, delta float64) {
	step, beta, gamma := 0.4+0.8*rng.Float64(), 0.2+0.5*rng.Float64(), 0.6*rng.Float64()
	ahead := func(weight float64) string { return fmt.Sprintf("x + %.3f*(x - x_prev)", weight) }
	forward := fmt.Sprintf("%s - %.3f/L*grad(f, %s)", ahead(beta), step, ahead(gamma))
	switch kind % 6 {
	case 0:
		return fmt.Sprintf("f in F(m, L); g in convex; x, x_prev = prox(g, %.3f/L, %s), x", step, forward), 0
	case 1:
		return fmt.Sprintf("f in F(m, L); g in F(m, 3*L); x, x_prev = prox(g, %.3f/L, %s), x", step, forward), 0
	case 2:
		return fmt.Sprintf("f in F(m, L); B in monotone; x, x_prev = resolvent(B, %.3f/L, %s), x", step, forward), 0
	case 3:
		return fmt.Sprintf("f in F(m, inf); x, x_prev = prox(f, %.3f/m, %s), x", step, ahead(beta)), 0
	}
	return fmt.Sprintf("f in F(m, L); z = %s; x, x_prev = z - %.3f/L*grad(f, z), x", forward, 0.5+rng.Float64()), 0.1 * float64(kind%2)
}

// A lift and a linear instance share no arithmetic with the search, and must enclose what it finds.
func TestBracketsCloseWithSeveralCalls(t *testing.T) {
	rng, narrowed := rand.New(rand.NewPCG(14, 15)), 0
	var c closure
	for trial := range max(trials(18), 12) {
		text, delta := severalCalls(rng, trial)
		class := classOf(float64(3 + rng.IntN(20)))
		model := modelOf(t, text, class)
		lifted := modelRate(t, model, analysis.Options{Delta: delta, Lift: 1})
		if lifted.Upper > 0.98 { // nearer to 1, the search may run out of effort
			continue
		}
		b := modelRate(t, model, analysis.Options{Delta: delta})
		if b.Lower > lifted.Upper || b.Upper < lifted.Lower || b.Lower > b.Upper {
			t.Errorf("%s on %v: %v contradicts %v", text, class, b, lifted)
		}
		if _, err := verified(encoded(t, b)); err != nil {
			t.Errorf("%s on %v: %v", text, class, err)
		}
		if c.add(t, fmt.Sprint(text, " on ", class, " at δ = ", delta), b); lifted.Upper-lifted.Lower > closedWidth {
			narrowed++
		}
	}
	if c.require(t, 5); narrowed < 2 {
		t.Errorf("only %d brackets had a gap to close", narrowed)
	}
}

func TestForgeriesWithSeveralCallsAreRejected(t *testing.T) {
	term := func(claim object, i int) object { return claim["terms"].([]any)[i].(object) }
	sum := func(file object) object { return file["witness"].(object)["sum"].(object) }
	unproved := func(claim, file object) { claim["upper"], claim["verdict"], file["proof"] = nil, "undecided", nil }
	lag := func(proof, entry object) { proof["lags"] = append(proof["lags"].([]any), entry) }
	rejects(t, "converges-prox", []forgery{
		{"upper bound", func(claim, _, _ object) { claim["upper"] = claim["lower"] }},
		{"upper bound", func(claim, _, _ object) { term(claim, 0)["L"] = "10.01" }},
		{"upper bound", func(claim, _, _ object) { term(claim, 1)["kind"] = "operator" }}, // a larger class
		{"no inequality ties", func(_, proof, _ object) { lag(proof, object{"from": 0, "to": 1, "lag": 0, "weight": "1"}) }},
		{"sum condition", func(_, proof, _ object) { lag(proof, object{"from": 1, "to": 1, "lag": -1, "weight": "100"}) }},
		{"lower bound", func(claim, _, file object) {
			unproved(claim, file)
			claim["terms"].([]any)[1] = object{"name": "g", "kind": "operator", "m": "0", "L": "1000000"}
		}},
		{"lower bound", func(_, _, file object) { sum(file)["values"].([]any)[1] = 1e3 }},
		{"lower bound", func(_, _, file object) { sum(file)["values"] = sum(file)["values"].([]any)[:1] }},
	})
	rejects(t, "converges-two-gradients", []forgery{
		{"upper bound", func(claim, _, _ object) { claim["delta"] = 0.0501 }},
		{"sum condition", func(_, proof, _ object) { lag(proof, object{"from": 0, "to": 2, "lag": 0, "weight": "100"}) }},
		{"lower bound", func(claim, _, file object) { unproved(claim, file); claim["delta"] = 0.049 }},
	})
}

// A multiplier holds for an operator of two classes, on which spirals need not lie.
func TestTwoClassesGainOnlyAnUpperBound(t *testing.T) {
	model := modelOf(t, "extragradient-operator", classOf(10))
	lifted, b := modelRate(t, model, analysis.Options{Lift: 1}), modelRate(t, model, analysis.Options{})
	if b.Upper > lifted.Upper-1e-4 || b.Lower != lifted.Lower || b.Witness != nil {
		t.Errorf("%v by %s, and with a lift %v", b, b.ProvedBy(), lifted)
	}
}
