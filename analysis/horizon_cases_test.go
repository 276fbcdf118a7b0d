package analysis_test

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
)

// certifiedHorizon returns a bracket that is closed, and whose certificate verifies.
func certifiedHorizon(t *testing.T, spec string, steps int, measure lure.Measure) analysis.HorizonBracket {
	t.Helper()
	b, err := analysis.HorizonOfRun(t.Context(), runOf(t, spec, convex, steps), analysis.HorizonOptions{Measure: measure})
	if err != nil || !(b.Upper <= b.Lower*(1+1e-5)) {
		t.Fatalf("%s, N = %d: [%v, %v], %v", spec, steps, b.Lower, b.Upper, err)
	}
	text, err := json.Marshal(b.Certificate("mine"))
	if err != nil {
		t.Fatal(err)
	}
	if claim, err := verifyHorizon(t, text); err != nil || claim.Lower != b.Lower || claim.Upper != b.Upper {
		t.Errorf("%s: [%v, %v] is read as [%v, %v], %v", spec, b.Lower, b.Upper, claim.Lower, claim.Upper, err)
	}
	return b
}

func requireCertified(t *testing.T, spec string, steps int, measure lure.Measure, want float64) {
	t.Helper()
	if b := certifiedHorizon(t, spec, steps, measure); !(math.Abs(b.Lower/want-1) <= 1e-5) {
		t.Errorf("%s, N = %d: [%v, %v], want %v", spec, steps, b.Lower, b.Upper, want)
	}
}

// On c|x| from x₀ = 1 the mean of N proxes is 1 − c(N + 1)/2, and its gap is at most 1/(2N + 2).
func TestGapAtAnAverageOfProxes(t *testing.T) {
	path := testenv.Case(t, "reading/average-of-proxes.lure")
	requireCertified(t, path, 2, lure.Gap, 1.0/6)
	requireWorstCase(t, path, runOf(t, path, convex, 2), lure.Gap, 1.0/6)
	// Half-way to x*, Jensen's inequality halves the 1/(4N) of the last point, and c|x| attains that.
	requireCertified(t, "f in convex; x = prox(f, 1, x); measure gap((x + x_star)/2)", 3, "", 1.0/24)
	const mean = "; s = s + (x - s)/(k + 1); output s"
	for _, text := range []string{
		"f in F(0.1, inf); x = prox(f, 0.7, x)" + mean,
		"f in F(0, 1); g in convex; x = prox(g, 1, x - grad(f, x))" + mean,
		"f in F(0, 1); g in convex; given norm(z - x_star - grad(f, x_star))^2 <= 1; y = prox(f, 1, z); x = prox(g, 1, 2*y - z); z = z + x - y" + mean,
		"f in convex; start a = prox(f, 1, x0); start x = prox(f, 1, a); given gap((a + x)/2) + norm(x0 - x_star)^2 <= 1; x = prox(f, 1, x)",
	} {
		requireWorstCase(t, text, runOf(t, text, convex, 4), lure.Gap, certifiedHorizon(t, text, 4, lure.Gap).Upper)
	}
}

// On a half-line the first projection ends at x*, and the momentum β carries on to β + β² + … + β^(N−1).
func TestHorizonOnAHalfLine(t *testing.T) {
	requireCertified(t, testenv.Case(t, "reading/one-set.lure"), 3, lure.Distance, 1.71)
	for beta, steps := range map[float64]int{0.52: 9, 0.65: 19, 1.22: 9} {
		text := fmt.Sprintf("C in sets; x, xp = project(C, x + %g*(x - xp)), x", beta)
		requireCertified(t, text, steps, lure.Distance, (beta-math.Pow(beta, float64(steps)))/(1-beta))
	}
}

// On x²/2, with the other term flat, a step s multiplies x by 1 − s.
func TestHorizonOfADivergingMethod(t *testing.T) {
	requireCertified(t, testenv.Case(t, "reading/long-step.lure"), 10, lure.Gap, math.Pow(16, 10)/2)
	requireCertified(t, "f in F(0, 1); C in sets; x = project(C, x - 100*grad(f, x))", 14, lure.Distance, math.Pow(99, 14))
	requireCertified(t, "f in F(0, 1); g in F(0, 5); x = prox(g, 100, x - 100*grad(f, x))", 14, lure.Gap, math.Pow(99, 28)/2)
}

// A term of F(a, a) adds a to both constants of another.
func TestHorizonWithALinearGradient(t *testing.T) {
	const with = "f in F(1, 10); r in F(0.01, 0.01); b = 0.5*b + grad(f, x) + grad(r, x); x = x - 0.1*b"
	const without = "f in F(1.01, 10.01); b = 0.5*b + grad(f, x); x = x - 0.1*b"
	for _, measure := range measures {
		requireCertified(t, with, 5, measure, certifiedHorizon(t, without, 5, measure).Upper)
	}
}

// At the least curvature of both terms, x₁ = 0.81·x₀ + 0.01·u*.
func TestHorizonOfAMethodThatDoesNotRest(t *testing.T) {
	path := testenv.Case(t, "reading/incremental.lure")
	requireWorstCase(t, path, runOf(t, path, lure.Class{M: 1, L: 10}, 1), "", 0.81*0.81+0.01*0.01)
}

func TestFormsThatAreIdenticallyZero(t *testing.T) {
	const body = "; x = x - grad(x)/L; measure norm(grad(x))^2"
	var message string
	for _, spec := range []string{"given dot(x - x_star, x - x_star) - norm(x0 - x_star)^2 <= 1" + body, testenv.Case(t, "reading/given-decrease.lure")} {
		_, err := analysis.HorizonOfRun(t.Context(), runOf(t, spec, convex, 2), analysis.HorizonOptions{})
		if message = fmt.Sprint(err); !strings.Contains(message, "given is identically 0") {
			t.Fatalf("%s: %v", spec, err)
		}
	}
	_, cure, _ := strings.Cut(message, "as in: ")
	requireCertified(t, cure+body, 2, "", 0.5)

	for text, zero := range map[string]bool{
		"x = x - grad(x); y = x; measure gap(y) - gap(x)": true,
		"y = x; x = x - grad(x); measure gap(x) - gap(y)": false, // never positive, but not always 0
		"f in F(1, 1); x = x - grad(x)":                   true,
	} {
		b, err := analysis.HorizonOfRun(t.Context(), runOf(t, text, convex, 2), analysis.HorizonOptions{})
		if err != nil || b.Lower != 0 || strings.Contains(b.Reason, "identically 0") != zero {
			t.Errorf("%s: [%v, %v], %q, %v", text, b.Lower, b.Upper, b.Reason, err)
		}
	}
}
