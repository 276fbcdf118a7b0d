package analysis_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
)

func verifyHorizon(t *testing.T, text []byte) (analysis.HorizonClaim, error) {
	t.Helper()
	var certificate analysis.HorizonCertificate
	if err := json.Unmarshal(text, &certificate); err != nil {
		return analysis.HorizonClaim{}, err
	}
	claim, err := certificate.Verify(t.Context())
	if err != nil {
		return claim, err
	}
	return claim, certificate.CheckName()
}

func storedHorizon(tb testing.TB, name string) []byte {
	tb.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", "horizon-v1", name+".json"))
	if err != nil {
		tb.Fatal(err)
	}
	return text
}

// Users keep such files, so these samples never change.
var storedHorizons = map[string]float64{
	"fista": 0.125, "projected": 2.0 / 15, "noisy": 1 / 5.6, "from-a-gap": 2.0 / 3, "rotation": 0.89, "unbounded": math.Inf(1),
}

func TestStoredHorizonCertificatesStillVerify(t *testing.T) {
	for name, want := range storedHorizons {
		claim, err := verifyHorizon(t, storedHorizon(t, name))
		if err != nil || !(claim.Lower >= want*(1-1e-6) && claim.Upper <= want*(1+1e-6)) {
			t.Errorf("%s: [%v, %v], %v; want %v", name, claim.Lower, claim.Upper, err, want)
		}
	}
}

func TestHorizonCertificateStatesItsBracket(t *testing.T) {
	class := lure.Class{M: 0.1, L: 1}
	for _, name := range []string{"axgd", "fista", "projected-agd+", "halpern", "extragradient"} {
		b, err := analysis.HorizonOfRun(t.Context(), runOf(t, name, class, 3), analysis.HorizonOptions{Measure: lure.Distance})
		if err != nil {
			t.Fatal(err)
		}
		certificate := b.Certificate(name)
		certificate.TunedFor, certificate.Steps = &class, 3
		text, err := json.Marshal(certificate)
		if err != nil {
			t.Fatal(name, err)
		}
		if claim, err := verifyHorizon(t, text); err != nil || claim.Lower != b.Lower || claim.Upper != b.Upper {
			t.Errorf("%s: [%v, %v] is read as [%v, %v], %v", name, b.Lower, b.Upper, claim.Lower, claim.Upper, err)
		}
	}
}

func TestForgedHorizonCertificatesAreRejected(t *testing.T) {
	for _, c := range []struct{ file, pattern, forgery, want string }{
		{"fista", `"upper":[^,}]*`, `"upper":0.1249`, "what is proved"},
		{"fista", `"lower":[^,}]*`, `"lower":0.1251`, "what is attained"},
		{"fista", `"lower":[^,}]*`, `"lower":null`, "what is attained"},
		{"fista", `"L":"1"`, `"L":"1001/1000"`, "upper bound"},
		{"fista", `"L":"1"`, `"L":"999/1000"`, "bound"},
		{"fista", `"bound":"[^"]*"`, `"bound":"0"`, "not positive definite"},
		{"fista", `"unit":"[^"]*"`, `"unit":"0"`, "unit is 0"},
		{"fista", `"value":"`, `"value":"-`, "negative"},
		{"fista", `"i":0,"j":1`, `"i":0,"j":2`, "twice"},
		{"fista", `"i":0,"j":1`, `"i":0,"j":0`, "does not exist"},
		{"fista", `"term":0,"inequality":0`, `"term":7,"inequality":0`, "does not exist"},
		{"fista", `"measure":"gap"`, `"measure":"distance"`, "upper bound"},
		{"fista", `"measure":"gap",`, ``, "the name of one"},
		{"fista", `"method":"fista"`, `"method":"ogm"`, "not that of"},
		{"fista", `"steps":2`, `"steps":3`, "not that of"},
		{"fista", `"vectors":\[\["[^"]*"`, `"vectors":[["1/1000"`, "lower bound"},
		{"fista", `"vectors":\[\["[^"]*",`, `"vectors":[[`, "one length"},
		{"fista", `"vectors":\[\["[^"]*"`, `"vectors":[["1/` + strings.Repeat("7", 2000) + `"`, "too long"},
		{"fista", `"version":1`, `"version":3`, "version 3"},
		{"fista", `"proof":.*"witness"`, `"proof":null,"witness"`, "what is proved"},
		{"projected", `"kind":"set"`, `"kind":"function","m":"0"`, "upper bound"},
		{"projected", `("term":1,"inequality":0,"i":2,"j":0,"value":")`, `${1}1`, "leaves free"},
		{"noisy", `"delta":0.1`, `"delta":0.11`, "upper bound"},
		{"noisy", `"delta":0.1`, `"delta":0`, "noise"},
		{"from-a-gap", `"weight":"1"`, `"weight":"1/2"`, "upper bound"},
		{"rotation", `"m":"1"`, `"m":"9/10"`, "upper bound"},
		{"rotation", `"im":"`, `"im":"1`, "not that of a member"},
		{"unbounded", `"inputs":\["0"`, `"inputs":["1"`, "what is attained"},
	} {
		text, pattern := storedHorizon(t, c.file), regexp.MustCompile(`(?s)`+c.pattern)
		at := pattern.FindSubmatchIndex(text)
		if at == nil {
			t.Fatalf("%s has no %s", c.file, c.pattern)
		}
		forged := string(text[:at[0]]) + string(pattern.Expand(nil, []byte(c.forgery), text, at)) + string(text[at[1]:])
		if _, err := verifyHorizon(t, []byte(forged)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %.40s: %v, want %q", c.file, c.forgery, err, c.want)
		}
	}
}

func FuzzHorizonCertificate(f *testing.F) {
	for name := range storedHorizons {
		f.Add(storedHorizon(f, name))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if claim, err := verifyHorizon(t, text); err == nil && !(claim.Lower <= claim.Upper) {
			t.Errorf("[%v, %v] is accepted", claim.Lower, claim.Upper)
		}
	})
}
