package analysis_test

// Each forgery here gets past every guard of its check but one.

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/lureopt/lureopt/analysis"
)

func TestForgedBrackets(t *testing.T) {
	const faster = 1 - 1e-3
	stored := func(text []byte) analysis.Bracket {
		claim, err := verified(text)
		if err != nil {
			t.Fatal(err)
		}
		return claim.Bracket
	}
	systems, models := samplesIn(t, "certificate-v1"), samplesIn(t, "model-certificate-v2")
	system, unproved, linear, sum := systems["converges-iqc.json"], systems["undecided.json"], models["converges-linear.json"], storedVersion2(t, "converges-prox")
	for name, c := range map[string]struct {
		text  []byte
		forge func(b *analysis.Bracket)
	}{
		"an upper bound with no proof":          {unproved, func(b *analysis.Bracket) { b.Upper, b.Verdict = 0.9999, analysis.Converges }},
		"less than is proved":                   {system, func(b *analysis.Bracket) { b.Upper *= faster }},
		"no witness":                            {system, func(b *analysis.Bracket) { b.Lower, b.Witness = 0, nil }},
		"a false witness of a system":           {system, func(b *analysis.Bracket) { b.Witness.Rate /= faster }},
		"a false linear witness":                {linear, func(b *analysis.Bracket) { b.Linear.Rate /= faster }},
		"a false sum of spirals":                {sum, func(b *analysis.Bracket) { b.Witness.Rate /= faster }},
		"more than is attained":                 {system, func(b *analysis.Bracket) { b.Lower = math.Nextafter(b.Witness.Rate, 1) }},
		"a negative lower bound":                {system, func(b *analysis.Bracket) { b.Lower = -1 }},
		"a verdict that the bounds do not give": {unproved, func(b *analysis.Bracket) { b.Verdict = analysis.Diverges }},
	} {
		b := stored(c.text)
		c.forge(&b)
		if _, err := b.Certificate(name).Verify(); err == nil {
			t.Errorf("%s is accepted", name)
		}
	}
	for _, text := range [][]byte{system, systems["converges-lyapunov.json"], linear, sum} {
		expectRejected(t, verified, text, []alteration{{"claim.upper", stored(text).Lower * faster, "the proof"}})
	}
	expectRejected(t, verified, system, []alteration{{"claim.A.0.0", "1.00000000000000000001", "singular"}})
	expectRejected(t, verified, systems["diverges.json"], []alteration{{"claim.delta", 2e6, "δ"}})
	expectRejected(t, verified, alteration{"version", 3, ""}.applyTo(t, systems["converges-lyapunov.json"]), []alteration{{"proof.idle", []int{0}, "idle"}})
	expectRejected(t, verified, sum, []alteration{{"version", 1, "version"}})
}

func TestForgedSensitivities(t *testing.T) {
	text := samplesIn(t, "sensitivity-certificate-v1")["bounded.json"]
	claim, _ := verifiedSensitivity(text)
	expectRejected(t, verifiedSensitivity, text, []alteration{
		{"claim.lower", 2 * claim.Upper, "the witness"}, {"claim.upper", claim.Lower / 2, "the proof"}, {"proof", nil, "no proof"},
	})
}

func TestForgedHorizons(t *testing.T) {
	verify := func(text []byte) (analysis.HorizonClaim, error) { return verifyHorizon(t, text) }
	expectRejected(t, verify, storedHorizon(t, "from-a-gap"), []alteration{
		{"claim.measure", "gap", "either a measure"}, {"claim.delta", -1, "δ"},
		{"claim.upper", 0.66, "what is proved"}, {"claim.lower", 0.67, "what is attained"},
		{"proof", nil, "what is proved"}, {"witness", nil, "what is attained"},
	})
	// These claim nothing that the faulty part would be needed for.
	idle := alteration{"claim.upper", nil, ""}.applyTo(t, alteration{"claim.lower", 0, ""}.applyTo(t, storedHorizon(t, "from-a-gap")))
	expectRejected(t, verify, idle, []alteration{{"proof.bound", "0", "the proof"}, {"witness.vectors", [][]string{{"1"}}, "the witness"}})
}

// requireOtherName reads certificates that need not verify, and holds only their names against them.
func requireOtherName[Certificate interface{ CheckName() error }](t *testing.T, honest Certificate, alterations []alteration) {
	t.Helper()
	text, err := json.Marshal(honest)
	if err != nil {
		t.Fatal(err)
	}
	expectRejected(t, func(text []byte) (c Certificate, err error) {
		if err := json.Unmarshal(text, &c); err != nil {
			t.Fatal(err)
		}
		return c, c.CheckName()
	}, text, alterations)
}

func TestForgedNames(t *testing.T) {
	class := classOf(10)
	rate := rateOf(t, "gm", 10, analysis.Options{Analysis: analysis.Sector}).Certificate("gm")
	rate.TunedFor = &class
	requireOtherName(t, rate, []alteration{
		{"claim.B.0", "-0.10000000001", "not those of"}, {"claim.method", "x = x - grad(x)/L", "built in"}, {"claim.method", "gm:alpha=x", "alpha"},
	})
	model := modelOf(t, "douglas-rachford", class)
	calls := model.Pass().Terms
	splitting := modelRate(t, model, analysis.Options{Lift: analysis.NoLift}).Certificate("douglas-rachford")
	splitting.TunedFor = &class
	requireOtherName(t, splitting, []alteration{{"claim.calls", []int{calls[1], calls[0]}, "not those of"}})

	var horizon analysis.HorizonCertificate
	if err := json.Unmarshal(storedHorizon(t, "fista"), &horizon); err != nil {
		t.Fatal(err)
	}
	form := object{"vectors": object{"calls": []int{}, "A": [][]string{}, "B": [][]string{}, "C": [][]string{}, "D": [][]string{}}}
	requireOtherName(t, horizon, []alteration{
		{"claim.steps", 1_000_000, "a horizon takes"}, {"claim.steps", 3, "not that of"},
		{"claim.terms.1.kind", "operator", "not that of"}, {"claim.terms.0.L", "1/2", "not that of"},
		{"claim.passes.0.calls", []int{1, 0}, "not that of"}, {"claim.passes.1.B.0.0", "-1.00000000001", "not that of"},
		{"claim.start.A.0.0", "2", "not that of"}, {"claim.output.A.0.1", "1", "not that of"},
		{"claim.given", form, "not that of"}, {"claim.form", form, "not that of"},
	})
}
