package analysis_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/testenv"
)

// certifiedAndRun returns the bracket of a text at κ = 10, having verified its certificate and run its witness.
func certifiedAndRun(t *testing.T, text string) analysis.Bracket {
	t.Helper()
	model := modelOf(t, text, classOf(10))
	b := modelRate(t, model, analysis.Options{})
	if claim, err := verified(encoded(t, b)); err != nil || claim.AttainedOn() != b.AttainedOn() {
		t.Errorf("%s: %v, on %s", text, err, claim.AttainedOn())
	}
	const passes = 30
	norms := stepsOf(t, model, b, 0, passes)
	if observed := math.Pow(norms[passes-1]/norms[0], 1.0/(passes-1)); !(math.Abs(observed-b.Lower) < 1e-6) {
		t.Errorf("%s: the run on %s has the rate %v, and the lower bound is %v", text, b.AttainedOn(), observed, b.Lower)
	}
	return b
}

// Adding a·y to the gradient of an f in F(1, 10) gives that of any function in F(1 + a, 10 + a).
func TestALinearTermShiftsTheClass(t *testing.T) {
	const body = "b = 0.5*b + grad(f, p) + %s; p = p - 0.1*b"
	for _, c := range []struct {
		class, answer string
		shift         float64
	}{
		{"F(0.01, 0.01)", "grad(r, p)", 0.01},
		{"F(0.01, 0.0100001)", "grad(r, p)", 0.01}, // nearly linear
		{"monotone(0.01) & lipschitz(0.01)", "r(p)", 0.01},
		{"monotone(0.25) & cocoercive(4)", "r(p)", 0.25},
		{"lipschitz(0)", "r(p)", 0},
		{"map(0)", "p - r(p)", 1},
	} {
		want := modelRate(t, modelOf(t, fmt.Sprintf("f in F(%v, %v); "+body, 1+c.shift, 10+c.shift, "0*p"), classOf(10)), analysis.Options{})
		got := certifiedAndRun(t, fmt.Sprintf("f in F(m, L); r in %s; "+body, c.class, c.answer))
		if math.Abs(got.Lower-want.Upper) > 1e-6 || math.Abs(got.Upper-want.Lower) > 1e-6 {
			t.Errorf("r in %s: got %v, want %v", c.class, got, want)
		}
	}
	if b := certifiedAndRun(t, testenv.Read(t, testenv.Case(t, "reading/weight-decay.lure"))); b.Lower < 0.808952 || b.Upper > 0.808953 {
		t.Errorf("weight decay: %v", b)
	}
}

// The prox of ‖y‖²/4 with the step 1/10 divides by 1.05.
func TestALinearProxIsPartOfTheMethod(t *testing.T) {
	got := certifiedAndRun(t, "f in F(m, L); r in F(0.5, 0.5); y = x + 0.52*(x - p); x, p = prox(r, 1/L, y - grad(f, y)/L), x")
	// That is a step of 1/10.5 on f + ‖y‖²/4.
	want := modelRate(t, modelOf(t, "f in F(1.5, 10.5); y = x + 0.52*(x - p); x, p = y - grad(f, y)/10.5, x", classOf(10)), analysis.Options{})
	if math.Abs(got.Lower-want.Upper) > 1e-6 || math.Abs(got.Upper-want.Lower) > 1e-6 {
		t.Errorf("got %v, want %v", got, want)
	}
}

// Polyak's heavy ball diverges on F(1, 25), and so it does beside a term that may be 0.
func TestAMethodThatDivergesAloneDivergesWithAnIdleTerm(t *testing.T) {
	const step = "x + 4/9*(x - p) - grad(f, x)/9"
	for text, member := range map[string]string{
		testenv.Read(t, testenv.Case(t, "reading/projected-heavy-ball.lure")):                       "the whole space for C",
		"f in F(1, 25); g in convex; x, p = prox(g, 1/9, " + step + "), x":                          "spirals",
		"f in F(1, 25); A in monotone & lipschitz(0.1); x, p = " + step + " - A(x)/9, x":            "multiplication by 0 for A",
		"f in F(0, 25); x, p = " + step + ", x":                                                     "spirals",
		"f in F(0, 25); C in sets; x, p = project(C, " + step + "), x":                              "the whole space for C",
		"f in F(1, 25); C in sets; r in F(0, 0); x, p = project(C, " + step + " - grad(r, x)/9), x": "curvature 0 for r",
	} {
		if b := certifiedAndRun(t, text); b.Verdict != analysis.Diverges || b.Lower < 1.0801 || !strings.Contains(b.AttainedOn(), member) {
			t.Errorf("%s: %v on %s", text, b, b.AttainedOn())
		}
	}
}

// This method has the rate 0.986 on subspaces, and diverges with the prox of a convex function.
func TestASetIsSlowWhereAConvexFunctionDiverges(t *testing.T) {
	const body = "w = z - 0.12*(z - p); x = prox(f, 0.069, w); z, p = z + 0.79*(z - p) + 1.62*(prox(g, 0.069, 2*x - w) - x), z"
	if b := certifiedAndRun(t, "f in F(1, 1); g in convex; "+body); b.Verdict != analysis.Diverges {
		t.Errorf("on a function: %v", b)
	}
	if b := certifiedAndRun(t, "f in F(1, 1); g in sets; "+body); b.Verdict != analysis.Undecided || b.Lower < 0.998 {
		t.Errorf("on a set: %v", b)
	}
}

func TestManySolutionsAreNamedOnlyWhereTheWitnessHasThem(t *testing.T) {
	for text, ending := range map[string]string{
		"C in sets; x = project(C, x)":     "the whole space, where the problem has many solutions",
		"alternating-projections":          "many solutions",
		"f in F(0, 1); x = x - grad(f, x)": "many solutions",
		"T in map(1); x = (x + T(x))/2":    "multiplication by 1, where the problem has many solutions",
		"f in F(1, inf); g in convex; x = prox(f, 1, z); z = z + prox(g, 1, 2*x - z) - x": "differ only in the terms' answers at x*",
		"f in F(1, 10); g in convex; x = prox(g, 0.2, x - 0.2*grad(f, x))":                "", // it cycles about the only solution
		"proximal-gradient": "",
	} {
		b := modelRate(t, modelOf(t, text, classOf(10)), analysis.Options{})
		if many := ending != ""; b.StaysAtASolution() != many || strings.Contains(b.AttainedOn(), "solutions") != many || !strings.HasSuffix(b.AttainedOn(), ending) {
			t.Errorf("%s: %v on %s", text, b, b.AttainedOn())
		}
	}
}

func TestForgedIdleTermsAreRejected(t *testing.T) {
	samples := samplesIn(t, "idle-certificate-v3")
	for _, name := range []string{"converges-weight-decay.json", "converges-lyapunov.json"} {
		expectRejected(t, verified, samples[name], []alteration{
			{"claim.terms.1.L", "0.0100001", "cannot be idle"},
			{"proof.idle", []int{0}, "cannot be idle"},
			{"proof.idle", []int{2}, "cannot be idle"},
			{"proof.idle", []int{-1}, "cannot be idle"},
			{"proof.idle", removed{}, "upper bound"},
			{"version", 2, "needs version 3"},
		})
	}
	expectRejected(t, verified, samples["diverges-whole-space.json"], []alteration{
		{"witness.sum.idle", removed{}, "amplitudes"},
		{"witness.sum.idle", []int{0}, "lower bound"},
		{"witness.sum.idle", []int{0, 1}, "at least one"},
		{"version", 2, "needs version 3"},
	})
}
