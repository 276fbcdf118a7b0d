package analysis_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/analysis"
)

func storedVersion2(tb testing.TB, name string) []byte {
	tb.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", "certificate-v2", name+".json"))
	if err != nil {
		tb.Fatal(err)
	}
	return text
}

var storedMultipliers = []string{"converges-multiplier", "converges-sum", "converges-sum-noise"}

var storedWithSeveralCalls = []string{"converges-prox", "converges-two-gradients"}

func TestStoredMultipliersAndSumsStayValid(t *testing.T) {
	for _, name := range slices.Concat(storedMultipliers, storedWithSeveralCalls) {
		if claim, err := verified(storedVersion2(t, name)); err != nil || claim.Upper-claim.Lower > 1e-6 {
			t.Errorf("%s: %v, %v", name, claim.Bracket, err)
		}
	}
}

func TestVersion2IsWrittenOnlyWhereItIsNeeded(t *testing.T) {
	for name, want := range map[string]int{"rmm:nu=0.5": 1, "gm": 1, "fgm": 2, "hb": 2} {
		var file struct{ Version int }
		if err := json.Unmarshal(encoded(t, rateOf(t, name, 10, analysis.Options{})), &file); err != nil || file.Version != want {
			t.Errorf("%s: version %d, want %d: %v", name, file.Version, want, err)
		}
	}
}

type forgery struct {
	reason string
	edit   func(claim, proof, file object)
}

func rejects(t *testing.T, name string, forgeries []forgery) {
	t.Helper()
	for i, f := range forgeries {
		if _, err := verified(edited(t, storedVersion2(t, name), f.edit)); err == nil || !strings.Contains(err.Error(), f.reason) {
			t.Errorf("%s, forgery %d: got %v, want a reason with %q", name, i, err, f.reason)
		}
	}
}

func TestForgedMultipliersAreRejected(t *testing.T) {
	lag := func(proof object, i int) object { return proof["lags"].([]any)[i].(object) }
	// Room in the sum condition, so that it is the form that must fail.
	roomy := func(proof object) { proof["multipliers"].([]any)[0] = "1e-5" }
	for _, name := range storedMultipliers {
		rejects(t, name, []forgery{
			{"upper bound", func(claim, _, _ object) { claim["upper"] = claim["lower"] }},
			{"not shown to be negative", func(claim, proof, _ object) { claim["upper"] = claim["lower"]; roomy(proof) }},
			{"not shown to be negative", func(claim, _, _ object) { claim["L"] = 10.001 }},
			{"not shown to be negative", func(_, proof, _ object) { proof["lags"] = proof["lags"].([]any)[1:] }},
			{"not shown to be negative", func(_, proof, _ object) { lag(proof, 1)["lag"] = 1; proof["multipliers"].([]any)[0] = "3" }},
			{"ρ = 1", func(claim, _, _ object) { claim["upper"] = 1 }},
			{"is negative", func(_, proof, _ object) { lag(proof, 1)["weight"] = "-1e-300" }},
			{"is negative", func(_, proof, _ object) { proof["multipliers"].([]any)[0] = "-1e-300" }},
			{"sum condition", func(_, proof, _ object) {
				proof["lags"] = append(proof["lags"].([]any), object{"lag": -2, "weight": "1e-12"})
			}},
			{"without a lag", func(_, proof, _ object) { proof["multipliers"] = []string{"1", "1", "1"} }},
			{"no inequality ties", func(_, proof, _ object) { lag(proof, 0)["to"] = 1 }},
			{"no inequality ties", func(_, proof, _ object) { lag(proof, 0)["from"] = -1 }},
			{"too long", func(_, proof, _ object) { lag(proof, 1)["lag"] = 1 << 30 }},
			{"too long", func(_, proof, _ object) { lag(proof, 1)["lag"] = json.Number("-9223372036854775808") }},
			{"too long", func(claim, proof, _ object) { claim["upper"], lag(proof, 1)["lag"] = 1e-300, 16000 }},
			{"too long", func(_, proof, _ object) { lag(proof, 1)["weight"] = "1/" + strings.Repeat("7", 2000) }},
			{"lags: at most", func(_, proof, _ object) { proof["lags"] = slices.Repeat([]object{lag(proof, 1)}, 1000) }},
			{"version", func(_, _, file object) { file["version"] = 1 }},
			{"unknown", func(_, proof, _ object) { proof["lift"] = 1 }},
		})
	}
	rejects(t, "converges-sum-noise", []forgery{
		{"not shown to be negative", func(claim, _, _ object) { claim["delta"] = 0.05001 }},
		{"is negative", func(_, proof, _ object) { proof["multipliers"].([]any)[1] = "-1" }},
		{"no inequality ties", func(_, proof, _ object) { lag(proof, 0)["from"], lag(proof, 0)["to"] = 1, 1 }},
	})
}

// The gradient method with step 1/L has the poles 0 and 0.9 on the extreme quadratics. A circle that
// leaves out the poles of all quadratics meets no violation of the form, so only stability tells.
func TestMultiplierNeedsAStableNominalLoop(t *testing.T) {
	rejects(t, "converges-multiplier", []forgery{{"nominal loop", func(claim, proof, _ object) {
		claim["A"], claim["B"], claim["C"] = [][]string{{"1"}}, []string{"-1/100"}, []string{"1"} // poles from 0.9 to 0.99
		claim["upper"], claim["lower"] = 0.5, 0
		proof["multipliers"], proof["lags"] = []string{"1"}, []object{}
	}}})
}

func TestForgedSumsAreRejected(t *testing.T) {
	record := func(file object) object { return file["witness"].(object) }
	sum := func(file object) object { return record(file)["sum"].(object) }
	spiral := func(file object, j int) object { return sum(file)["spirals"].([]any)[j].(object) }
	setRate := func(claim, file object, rate float64) {
		claim["lower"], claim["upper"], record(file)["rate"], file["proof"] = rate, nil, rate, nil
		if claim["verdict"] = "undecided"; rate >= 1 {
			claim["verdict"] = "diverges"
		}
	}
	for _, name := range []string{"converges-sum", "converges-sum-noise"} {
		rejects(t, name, []forgery{
			{"witness of the lower bound", func(claim, _, file object) { setRate(claim, file, claim["upper"].(float64)) }},
			{"witness of the lower bound", func(claim, _, file object) { setRate(claim, file, 1.01) }},
			{"not 1", func(claim, _, file object) { setRate(claim, file, 1) }},
			{"witness of the lower bound", func(claim, _, file object) { setRate(claim, file, claim["lower"].(float64)); claim["L"] = 9.99 }},
			{"unknown", func(_, _, file object) { spiral(file, 1)["rate"] = 0.5 }}, // a modulus of its own
			{"witness of the lower bound", func(_, _, file object) { sum(file)["spirals"] = sum(file)["spirals"].([]any)[:1] }},
			{"inequality of the lag", func(_, _, file object) {
				sum(file)["values"].([]any)[0] = sum(file)["values"].([]any)[0].(float64) * 1.001
			}},
			{"with the solution", func(_, _, file object) { sum(file)["values"] = []float64{1e6} }},
			{"positive", func(_, _, file object) { sum(file)["values"] = []float64{-1} }},
			{"positive", func(_, _, file object) { sum(file)["values"] = []float64{} }},
			{"2 values", func(_, _, file object) { sum(file)["values"] = []float64{1, 1} }},
			{"amplitudes", func(_, _, file object) { spiral(file, 0)["amplitudes"] = []object{} }},
			{"out of range", func(_, _, file object) { spiral(file, 0)["tangent"] = math.SmallestNonzeroFloat64 }},
			{"0 spirals", func(_, _, file object) { sum(file)["spirals"] = []object{} }},
			{"1000 spirals", func(_, _, file object) { sum(file)["spirals"] = slices.Repeat([]object{spiral(file, 0)}, 1000) }},
			{"no noise d", func(_, _, file object) { record(file)["noise"] = object{"re": 0.01, "im": 0} }},
			{"has a sum", func(_, _, file object) { delete(record(file), "sum") }},
			{"has a sum", func(_, _, file object) { record(file)["kind"] = "spiral" }},
			{"version", func(claim, _, file object) { setRate(claim, file, claim["lower"].(float64)); file["version"] = 1 }},
		})
	}
	rejects(t, "converges-sum-noise", []forgery{{"noise is not below", func(_, _, file object) {
		spiral(file, 0)["amplitudes"].([]any)[1] = object{"re": 100, "im": 0}
	}}})
}

// Whatever is accepted must be true: its bounds must not cross those of the papers' LMI and a spiral.
func FuzzMultiplierCertificate(f *testing.F) {
	for _, name := range slices.Concat(storedMultipliers, storedWithSeveralCalls) {
		f.Add(storedVersion2(f, name))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		claim, err := verified(text)
		if err != nil || claim.System == nil {
			return
		}
		b := bracketOf(t, claim.System, claim.Class, analysis.Options{Delta: claim.Delta, Lift: 1})
		if claim.Upper < b.Lower || claim.Lower > b.Upper {
			t.Errorf("%v was accepted, but the rate is in %v", claim.Bracket, b)
		}
	})
}
