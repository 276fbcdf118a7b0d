package analysis_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

const (
	twoAgents = "f in F(m, L); g in F(m, L)\n"
	extraBody = `x, y, xp, yp = 1.6*x + 0.4*y - (0.8*xp + 0.2*yp) - 0.05*(grad(f, x) - grad(f, xp)), ` +
		`0.4*x + 1.6*y - (0.2*xp + 0.8*yp) - 0.05*(grad(g, y) - grad(g, yp)), x, y`
	nids = twoAgents + `h in F(m, L)
		start x = x0 - grad(f, x0)/L; start y = x0 - grad(g, x0)/L; start z = x0 - grad(h, x0)/L
		a = 2*x - xp - (grad(f, x) - grad(f, xp))/L
		b = 2*y - yp - (grad(g, y) - grad(g, yp))/L
		c = 2*z - zp - (grad(h, z) - grad(h, zp))/L
		x, y, z, xp, yp, zp = (4*a + b + c)/6, (a + 4*b + c)/6, (a + b + 4*c)/6, x, y, z`
	controlVariates = twoAgents + `a = x - (grad(f, x) - p)/L; b = x - (grad(g, x) - q)/L
		x = (a + b)/2; p = p + L*(x - a); q = q + L*(x - b)`
)

func readingCase(tb testing.TB, name string) string { return testenv.Case(tb, "reading/"+name+".lure") }

// typedRate returns a bracket whose certificate, with the equations, has been written, read and verified.
func typedRate(t *testing.T, spec string, delta float64) analysis.Bracket {
	t.Helper()
	method := methodOf(t, spec, classOf(10))
	b := testenv.Must(analysis.ModelRate(t.Context(), method.Model(), analysis.Options{Delta: delta}))
	certificate := b.Certificate(method.Name())
	certificate.Equations = analysis.EquationsOf(method)
	if claim, err := verified(testenv.Must(json.Marshal(certificate))); err != nil || claim.Upper != b.Upper || claim.Lower != b.Lower {
		t.Fatalf("%s: the certificate of [%v, %v] gives [%v, %v], %v", spec, b.Lower, b.Upper, claim.Lower, claim.Upper, err)
	}
	return b
}

// Where the agents agree, each of these is gradient descent, with the rate 1 − step·m.
func TestRatesOfTheStatesThatTheStartReaches(t *testing.T) {
	for spec, want := range map[string]float64{
		readingCase(t, "conserved-gd"):             0.9,
		readingCase(t, "conserved-one-call"):       0.9,
		readingCase(t, "conserved-consensus-admm"): 1 / 1.3,
		readingCase(t, "conserved-tracking"):       0.98,
		readingCase(t, "repeated-gradient"):        0.835875,
		twoAgents + "start x = x0 - 0.05*grad(f, x0); start y = x0 - 0.05*grad(g, x0)\n" + extraBody: 0.95,
		nids:            0.9,
		controlVariates: 0.9,
	} {
		if b := typedRate(t, spec, 0); math.Abs(b.Lower-want) > 1e-6 || math.Abs(b.Upper-want) > 1e-6 || b.Reduction() == nil {
			t.Errorf("%s: [%v, %v], want %v", spec, b.Lower, b.Upper, want)
		}
	}
}

func TestAProjectionTakesTheStepAtWhichTheReducedPassRests(t *testing.T) {
	const consensus = "f in F(m, L); C in sets; x = prox(f, 0.3, z - u); y = project(C, z - v); z = (x + y)/2; u = u + x - z; v = v + y - z"
	got, want := typedRate(t, consensus, 0), typedRate(t, "f in F(m, L); C in sets; x = prox(f, 0.3, z - u); y = project(C, z + u); z = (x + y)/2; u = u + x - z", 0)
	if got.Verdict != analysis.Converges || !sameRate(got.Upper, want.Upper) {
		t.Errorf("%v, but with v = −u it is %v", got.Upper, want.Upper)
	}
}

func TestAStartThatMissesTheValueAtRestGetsNoRate(t *testing.T) {
	for _, text := range []string{
		twoAgents + extraBody + "\nstart x = x0 - 0.05*grad(f, x0)",
		twoAgents + extraBody + "\nstart x = x0 - 0.05*grad(g, x0); start y = x0 - 0.0500001*grad(f, x0)",
		controlVariates + "\nstart p = grad(f, x0); start q = grad(g, x0)",
		"start s = 1e-30*grad(x0); g = grad(x); s = s + g - gp; gp = g; x = x - s/L",
	} {
		if b := typedRate(t, text, 0); b.Verdict != analysis.NoLinearRate {
			t.Errorf("%s: [%v, %v]", text, b.Lower, b.Upper)
		}
	}
}

func TestNoiseAndConservedQuantities(t *testing.T) {
	if b := typedRate(t, readingCase(t, "conserved-one-call"), 0.1); !sameRate(b.Upper, 0.91) {
		t.Errorf("with one error for each gradient the rate is %v, want that of gradient descent", b.Upper)
	}
	if b := typedRate(t, readingCase(t, "conserved-gd"), 0.1); b.Verdict != analysis.Diverges {
		t.Errorf("with two errors for each gradient the rate is in [%v, %v]", b.Lower, b.Upper)
	}
	merged := methodOf(t, readingCase(t, "conserved-gd"), classOf(10)).Noiseless().System()
	_, rateErr := analysis.Rate(t.Context(), merged, classOf(10), analysis.Options{Delta: 0.1})
	_, sensitivityErr := analysis.Sensitivity(t.Context(), merged, classOf(10), analysis.SensitivityOptions{})
	if !strings.Contains(fmt.Sprint(rateErr), "false under noise") || !strings.Contains(fmt.Sprint(sensitivityErr), "false under noise") {
		t.Errorf("the noiseless system under noise: %v, and %v", rateErr, sensitivityErr)
	}
}

// The difference of two steps of a momentum method is that method, if its first step is a plain one.
func TestADifferencedMethodHasTheRateOfTheOriginal(t *testing.T) {
	rng := rand.New(rand.NewPCG(20, 1))
	for range trials(5) {
		parameters := fmt.Sprintf("param a = %.3f; param b = %.2f\n", 0.02+0.08*rng.Float64(), 0.4*rng.Float64())
		want := typedRate(t, parameters+"x, xp = x + b*(x - xp) - a*grad(x), x", 0)
		got := typedRate(t, parameters+"start x = x0 - a*grad(x0)\nx, xp, xpp = 2*x - xp + b*(x - 2*xp + xpp) - a*(grad(x) - grad(xp)), x, xp", 0)
		if !sameRate(got.Lower, want.Lower) || !sameRate(got.Upper, want.Upper) {
			t.Errorf("%s: [%v, %v], want [%v, %v]", parameters, got.Lower, got.Upper, want.Lower, want.Upper)
		}
	}
}

func TestHorizonsNeedNoRest(t *testing.T) {
	requireWorstCase(t, "incremental", runOf(t, readingCase(t, "incremental"), classOf(10), 1), "", 0.6562)
	requireWorstCase(t, "conserved", runOf(t, readingCase(t, "conserved-one-call"), classOf(10), 5), lure.Distance, math.Pow(0.9, 5))
}

func TestStoredCertificatesWithEquationsStayValid(t *testing.T) {
	for name, text := range samplesIn(t, "certificate-v3") {
		if claim, err := verified(text); err != nil || !strings.HasPrefix(name, string(claim.Verdict)) {
			t.Errorf("%s: %q, %v", name, claim.Verdict, err)
		}
	}
	for name, text := range samplesIn(t, "horizon-v2") {
		if _, err := verifyHorizon(t, text); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	for name, text := range samplesIn(t, "sensitivity-certificate-v2") {
		if _, err := verifiedSensitivity(text); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestASumWithNoValuesHasAnEmptyList(t *testing.T) {
	b := typedRate(t, readingCase(t, "null-values"), 0)
	if text := encoded(t, b); strings.Contains(string(text), "null") {
		t.Errorf("%s", text)
	}
	stored := samplesIn(t, "model-certificate-v2")["converges-null-values.json"]
	expectRejected(t, verified, stored, []alteration{{"witness.sum.spirals", nil, "cannot be null"}})
}

func TestForgedReductionsAreRejected(t *testing.T) {
	samples := samplesIn(t, "certificate-v3")
	withoutText := func(name string) []byte {
		return alteration{path: "claim.equations", value: removed{}}.applyTo(t, samples[name])
	}
	expectRejected(t, verified, withoutText("converges-differenced.json"), []alteration{
		{"claim.reduction.start.B.0.0", "-1/5", "start does not put"},
		{"claim.reduction.pass.A.0.0", "3", "reduction fails"},
		{"claim.reduction.conserved", removed{}, "does not leave the matrices"},
		{"claim.reduction.names", []string{"x"}, "names"},
		{"claim.reduction.start.A", [][]string{{"1"}}, "wrong shape"},
		{"claim.reduction.start", object{"calls": []int{}, "A": [][]string{{"1"}}, "B": [][]string{{}}, "C": []int{}, "D": []int{}}, "the start has 1 rows"},
		{"claim.delta", 0.1, "false under noise"},
		{"claim.L", -1, "L"},
		{"version", 2, "needs version 3"},
	})
	// The proof is a true one, but of gradient descent with another step than the full pass has.
	expectRejected(t, verified, withoutText("converges-noise.json"), []alteration{{"claim.reduction.pass.B.2.0", "-1", "does not leave the matrices"}})
	// Under noise that differs from call to call, the method has no such sensitivity.
	var merged struct{ Claim object }
	if err := json.Unmarshal(samples["converges-differenced.json"], &merged); err != nil {
		t.Fatal(err)
	}
	sensitivity := alteration{path: "claim.equations", value: removed{}}.applyTo(t, samplesIn(t, "sensitivity-certificate-v2")["conserved.json"])
	for _, key := range []string{"A", "B", "C", "reduction"} {
		sensitivity = alteration{path: "claim." + key, value: merged.Claim[key]}.applyTo(t, sensitivity)
	}
	if _, err := verifiedSensitivity(sensitivity); !strings.Contains(fmt.Sprint(err), "false under noise") {
		t.Errorf("a sensitivity with a repeated call: %v", err)
	}
}

// retyped returns the alteration that replaces a part of a certificate's equations.
func retyped(t *testing.T, certificate []byte, old, replacement, reason string) alteration {
	t.Helper()
	var file struct {
		Claim struct{ Equations struct{ Text string } }
	}
	if err := json.Unmarshal(certificate, &file); err != nil || !strings.Contains(file.Claim.Equations.Text, old) {
		t.Fatalf("the equations lack %q: %v", old, err)
	}
	return alteration{"claim.equations.text", strings.Replace(file.Claim.Equations.Text, old, replacement, 1), reason}
}

func TestForgedEquationsAreRejected(t *testing.T) {
	const matrices = "do not compile to the matrices"
	rates := samplesIn(t, "certificate-v3")
	text := rates["converges-irrational.json"]
	expectRejected(t, verified, text, []alteration{
		retyped(t, text, "0.25", "0.2500000000000000000001", matrices),
		retyped(t, text, "F(m, L)", "F(m, 2*L)", "not the terms of the claim"),
		retyped(t, text, "exp(-1)", "exp(-k)", "no rate"),
		retyped(t, text, "grad(x)", "grad(x", "claim.equations: line"),
		{"claim.equations.m", 0.5, "not the terms of the claim"},
		{"claim.equations.N", 5, "does not use"},
		{"claim.equations.language", 2, "version 2 of the language"},
		{"version", 2, "needs version 3"},
	})
	text = rates["converges-differenced.json"]
	expectRejected(t, verified, text, []alteration{
		retyped(t, text, "x0 - grad(x0)/L", "x0 - 2*grad(x0)/L", matrices),
		{"claim.reduction.names.0", "y", "names"},
		{"claim.reduction", removed{}, matrices},
	})
	expectRejected(t, verified, rates["converges-other-class.json"], []alteration{{"claim.equations.other_classes", removed{}, "not the terms of the claim"}})
	expectRejected(t, verified, rates["converges-consensus.json"], []alteration{{"claim.terms.0.name", "g", "not the terms of the claim"}})

	text = samplesIn(t, "sensitivity-certificate-v2")["third.json"]
	expectRejected(t, verifiedSensitivity, text, []alteration{
		retyped(t, text, "grad(x)", "grad(x)/2", matrices), retyped(t, text, "1/3", "1/4", "not the terms"), {"version", 1, "needs version 2"},
	})
	text = samplesIn(t, "horizon-v2")["forms.json"]
	expectRejected(t, func(text []byte) (analysis.HorizonClaim, error) { return verifyHorizon(t, text) }, text, []alteration{
		retyped(t, text, "grad(x0)/L", "grad(x0)/(2*L)", matrices),
		retyped(t, text, "k + 1", "k + 2", matrices),
		retyped(t, text, "<= 1", "<= 2", matrices),
		retyped(t, text, "measure gap", "measure 2*gap", matrices),
		{"claim.equations.N", 3, matrices},
		{"version", 1, "needs version 2"},
	})
}

// A certificate holds the text with its settings filled in, which must be the same method.
func TestEveryTextCompilesAgainFromItsCertificate(t *testing.T) {
	paths := testenv.Must(filepath.Glob(filepath.Join(filepath.Dir(testenv.Case(t, "methods/admm.lure")), "*.lure")))
	for _, spec := range append(paths, "fista", "param a = 1; param b = a/3; x = x - (b - a)*grad(x)/L:a=-0.7", "param a = 1; x = x - a*grad(x)/L:a=1/3") {
		method := testenv.Must(methods.Parse(spec, methods.Setup{Class: lure.Class{M: 0.1, L: 1}, Steps: 1}))
		b := testenv.Must(analysis.HorizonOfRun(t.Context(), testenv.Must(method.Iteration().Run(1)), analysis.HorizonOptions{Measure: lure.Distance}))
		certificate := b.Certificate(spec)
		certificate.Equations = analysis.EquationsOf(method)
		if _, err := verifyHorizon(t, testenv.Must(json.Marshal(certificate))); err != nil {
			t.Errorf("%s: %v", spec, err)
		}
	}
}
