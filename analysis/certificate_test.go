package analysis_test

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/analysis"
)

func encoded(tb testing.TB, b analysis.Bracket) []byte {
	tb.Helper()
	text, err := json.Marshal(b.Certificate("a method"))
	if err != nil {
		tb.Fatal(err)
	}
	return text
}

func verified(text []byte) (analysis.Claim, error) {
	var certificate analysis.Certificate
	if err := certificate.UnmarshalJSON(text); err != nil {
		return analysis.Claim{}, err
	}
	return certificate.Verify()
}

type object = map[string]any

// edited returns the certificate after a change to its claim, its proof or the whole file.
func edited(t *testing.T, text []byte, edit func(claim, proof, file object)) []byte {
	t.Helper()
	var file object
	if err := json.Unmarshal(text, &file); err != nil {
		t.Fatal(err)
	}
	edit(file["claim"].(object), file["proof"].(object), file)
	text, err := json.Marshal(file)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestCertificatesConvinceAnIndependentChecker(t *testing.T) {
	rng, checked := rand.New(rand.NewPCG(4, 4)), 0
	kinds := []analysis.Options{
		{Analysis: analysis.Sector}, {Analysis: analysis.IQC}, {Analysis: analysis.IQC, Lift: 3},
		{Analysis: analysis.Lyapunov, Lift: analysis.NoLift}, {Analysis: analysis.Lyapunov, Lift: 2},
	}
	for trial := range 30 {
		system, class := randomMethod(t, rng, 1+trial%3)
		options := kinds[trial%len(kinds)]
		options.Delta = 0.05 * float64(trial%2)
		b := bracketOf(t, inRandomCoordinates(t, rng, system), class, options)
		text := encoded(t, b)
		if claim, err := verified(text); err != nil || claim.Lower != b.Lower || claim.Upper != b.Upper || claim.Class != class {
			t.Fatalf("trial %d: the certificate of [%v, %v] gives [%v, %v], %v", trial, b.Lower, b.Upper, claim.Lower, claim.Upper, err)
		}
		if b.Verdict != analysis.Converges {
			continue
		}
		checked++
		forged := edited(t, text, func(claim, _, _ object) { claim["upper"] = b.Lower })
		if !refereeAccepts(t, text) || refereeAccepts(t, forged) {
			t.Errorf("trial %d: the independent checker disagrees on %s", trial, text)
		}
	}
	if checked < 15 {
		t.Errorf("only %d proofs were checked", checked)
	}
}

func TestForgedCertificatesAreRejected(t *testing.T) {
	multipliers := func(proof object) []any {
		if list, ok := proof["multipliers"]; ok {
			return list.([]any)
		}
		return proof["decrease"].([]any)
	}
	cell := func(matrix any, i int) []any { return matrix.([]any)[i].([]any) }
	for _, kind := range []analysis.Kind{analysis.IQC, analysis.Lyapunov} {
		b := rateOf(t, "fgm", 10, analysis.Options{Delta: 0.1, Analysis: kind})
		text := encoded(t, b)
		for i, c := range []struct {
			reason string
			edit   func(claim, proof, file object)
		}{
			{"upper bound", func(claim, _, _ object) { claim["upper"] = b.Upper - 1e-6 }},
			{"ρ = -", func(claim, _, _ object) { claim["upper"] = -b.Upper }},
			{"ρ = 1", func(claim, _, _ object) { claim["upper"] = 1 }},
			{"F(1, 10.01)", func(claim, _, _ object) { claim["L"] = 10.01 }},
			{"F(0.999, 10)", func(claim, _, _ object) { claim["m"] = 0.999 }},
			{"claim.m is missing", func(claim, _, _ object) { delete(claim, "m") }},
			{"δ = 0.1001", func(claim, _, _ object) { claim["delta"] = 0.1001 }},
			{"δ = -0.1", func(claim, _, _ object) { claim["delta"] = -0.1 }},
			{"not positive definite", func(claim, _, _ object) { claim["C"].([]any)[1] = "1/2" }},
			{"exactly singular", func(claim, _, _ object) { cell(claim["A"], 0)[0] = "1.0000000000001" }},
			{"is negative", func(_, proof, _ object) { multipliers(proof)[0] = "-1e-300" }},
			{"not symmetric", func(_, proof, _ object) { cell(proof["P"], 0)[1] = "7" }},
			{"P has 1 rows", func(_, proof, _ object) { proof["P"] = [][]string{{"1"}} }},
			{"multipliers", func(_, proof, _ object) { proof["lift"] = 2 }},
			{"out of range", func(_, proof, _ object) { proof["lift"] = 1 << 40 }},
			{"out of range", func(_, proof, _ object) { proof["lift"] = -1 }},
			{"malformed", func(_, proof, _ object) { proof["kind"] = "auto" }},
			{"no proof", func(_, _, file object) { file["proof"] = nil }},
			{"no witness", func(_, _, file object) { file["witness"] = nil }},
			{"the witness is of", func(claim, _, _ object) { claim["lower"] = b.Lower + 1e-9 }},
			{"witness of the lower bound", func(claim, _, file object) { claim["lower"], file["witness"].(object)["rate"] = b.Upper, b.Upper }},
			{"verdict", func(claim, _, _ object) { claim["verdict"] = "diverges" }},
			{"version 4", func(_, _, file object) { file["version"] = 4 }},
			{"unknown field", func(claim, _, _ object) { claim["rho"] = 0.5 }},
			{"appears twice", func(claim, _, _ object) { claim["UPPER"] = 0.5 }},
			{"strings", func(_, proof, _ object) { multipliers(proof)[0] = 1 }},
			{"exponent", func(_, proof, _ object) { multipliers(proof)[0] = "1e999999999" }},
			{"too long", func(_, proof, _ object) { multipliers(proof)[0] = strings.Repeat("7", 1e5) }},
			{"too long", func(_, proof, _ object) { multipliers(proof)[0] = "1/" + strings.Repeat("7", 2000) }},
			{"too long", func(claim, _, _ object) { claim["C"].([]any)[1] = "1/" + strings.Repeat("7", 2000) }},
			{"too large", func(_, proof, _ object) { proof["P"] = make([][200]string, 200) }},
		} {
			if _, err := verified(edited(t, text, c.edit)); err == nil || !strings.Contains(err.Error(), c.reason) {
				t.Errorf("%s, forgery %d: got %v, want a reason with %q", kind, i, err, c.reason)
			}
		}
	}
}

func TestStoredCertificatesStayValid(t *testing.T) {
	for name, text := range samplesIn(t, "certificate-v1") {
		if claim, err := verified(text); err != nil || !strings.HasPrefix(name, string(claim.Verdict)) {
			t.Errorf("%s: %q, %v", name, claim.Verdict, err)
		}
	}
}

// Whatever is accepted must be true: its bounds must not cross the method's own.
func FuzzCertificate(f *testing.F) {
	for _, text := range samplesIn(f, "certificate-v1") {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		claim, err := verified(text)
		if err != nil {
			return
		}
		b := bracketOf(t, claim.System, claim.Class, analysis.Options{Delta: claim.Delta, Analysis: analysis.IQC})
		if claim.Upper < b.Lower || claim.Lower > b.Upper {
			t.Errorf("[%v, %v] was accepted, but the rate is in [%v, %v]", claim.Lower, claim.Upper, b.Lower, b.Upper)
		}
	})
}
