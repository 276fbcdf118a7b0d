package analysis_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

// samplesIn returns the certificates in a folder of testdata, which every later release must accept.
func samplesIn(tb testing.TB, folder string) map[string][]byte {
	tb.Helper()
	entries, err := os.ReadDir(filepath.Join("testdata", folder))
	if err != nil || len(entries) == 0 {
		tb.Fatal("no stored certificates", err)
	}
	texts := map[string][]byte{}
	for _, entry := range entries {
		if texts[entry.Name()], err = os.ReadFile(filepath.Join("testdata", folder, entry.Name())); err != nil {
			tb.Fatal(err)
		}
	}
	return texts
}

// alteration sets the value at a path such as "claim.terms.0.L", or removes it.
type alteration struct {
	path   string
	value  any
	reason string
}

type removed struct{}

func (f alteration) applyTo(t *testing.T, text []byte) []byte {
	t.Helper()
	var file any
	if err := json.Unmarshal(text, &file); err != nil {
		t.Fatal(err)
	}
	node, keys := file, strings.Split(f.path, ".")
	for i, key := range keys {
		list, isList := node.([]any)
		switch last := i == len(keys)-1; {
		case isList && last:
			list[key[0]-'0'] = f.value
		case isList:
			node = list[key[0]-'0']
		case !last:
			node = node.(object)[key]
		default:
			node.(object)[key] = f.value
			if _, remove := f.value.(removed); remove {
				delete(node.(object), key)
			}
		}
	}
	text, err := json.Marshal(file)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func expectRejected[Claim any](t *testing.T, verify func([]byte) (Claim, error), text []byte, alterations []alteration) {
	t.Helper()
	if _, err := verify(text); err != nil {
		t.Fatal(err)
	}
	for _, f := range alterations {
		if _, err := verify(f.applyTo(t, text)); err == nil || !strings.Contains(err.Error(), f.reason) {
			t.Errorf("%s = %v: got %v, want a reason with %q", f.path, f.value, err, f.reason)
		}
	}
}

func TestStoredModelCertificatesStayValid(t *testing.T) {
	for name, text := range samplesIn(t, "model-certificate-v2") {
		var c analysis.Certificate
		if err := json.Unmarshal(text, &c); err != nil {
			t.Fatal(name, err)
		}
		if claim, err := c.Verify(); err != nil || c.CheckName() != nil || claim.Model == nil || !strings.HasPrefix(name, string(claim.Verdict)) {
			t.Errorf("%s: %q, %v, %v", name, claim.Verdict, err, c.CheckName())
		}
	}
}

func TestModelProofsConvinceAnIndependentChecker(t *testing.T) {
	for spec, delta := range map[string]float64{
		"extragradient": 0.1, "admm": 0, "optimistic": 0, "douglas-rachford-operators": 0, projectedMomentum: 0,
		"T in map(0.5); x = T(x)": 0.1, "x = prox(f, 1/L, x - grad(x)/L)": 0.1,
	} {
		b := modelRate(t, modelOf(t, spec, classOf(4)), analysis.Options{Analysis: analysis.Lyapunov, Lift: 1, Delta: delta})
		text := encoded(t, b)
		if b.Verdict != analysis.Converges || !refereeAcceptsModel(t, text) || refereeAcceptsModel(t, alteration{path: "claim.upper", value: b.Lower}.applyTo(t, text)) {
			t.Errorf("%s: the independent checker disagrees on %v", spec, b)
		}
	}
}

func TestForgedModelCertificatesAreRejected(t *testing.T) {
	const indefinite, outside = "not positive definite", "outside the class"
	type matrix = [][]string
	stored := samplesIn(t, "model-certificate-v2")
	expectRejected(t, verified, stored["converges-linear.json"], []alteration{
		{"claim.upper", 0.7597, indefinite},
		{"claim.terms.0.L", "10.001", indefinite},
		{"claim.terms.0.m", "0.999", indefinite},
		{"claim.terms.0.L", removed{}, "proof of the upper bound"},
		{"claim.terms.0.kind", "operator", indefinite},
		{"claim.terms.1.kind", "operator", "multipliers"},
		{"claim.terms.0.kind", "set", "wrong constants"},
		{"claim.delta", 0.01, "one term"},
		{"claim.B.0.0", "-0.3", "does not rest"},
		{"claim.D.0.1", "1", "lower triangular"},
		{"claim.D.1.1", "0", "may have many or none"},
		{"claim.calls.1", 2, "numbered from 0 to 1"},
		{"claim.calls", []int{}, "wrong shape"},
		{"claim.m", 1, "unknown field"},
		{"claim.verdict", "no-linear-rate", "verdict"},
		{"version", 1, "needs version 2"},
		{"proof.decrease.0", "-1", "is negative"},
		{"proof.lift", 10, "weights of values"},
		{"proof", object{"kind": "iqc", "lift": 0, "P": matrix{{"1"}}, "multipliers": []string{"1"}}, "one call a step"},
		{"witness.offset.re", -0.24, "not shown to have a pole"},
		{"witness.rate", 0.76, "modulus"},
		{"witness.members.0.matrix", matrix{{"0.999"}}, outside},
		{"witness.members.0.matrix", matrix{{"10.001"}}, outside},
		{"witness.members.0.normals", matrix{{"1"}}, "one answer"},
		{"witness.members.1.matrix", matrix{{"-1e-300"}}, outside},
		{"witness.members.1.normals", matrix{{"0"}}, "not independent"},
		{"witness.members.1.matrix", matrix{{"1", "0"}, {"0", "1"}}, "of order 1"},
		{"witness.members.0.matrix", matrix{}, "of order 1"},
		{"witness.members", []object{}, "0 members"},
		{"witness.noise", []object{{"re": 0.1, "im": 0}, {"re": 0, "im": 0}}, "larger than δ"},
		{"witness", object{"kind": "quadratic", "rate": 0.5, "offset": object{"re": -0.5, "im": 0}, "noise": object{"re": 0, "im": 0}, "curvature": 1}, "must be linear"},
	})
	expectRejected(t, verified, stored["converges-noise.json"], []alteration{
		{"claim.delta", 0.101, indefinite},
		{"claim.delta", 0.099, "fails"},
		{"witness.noise.0.im", 0.01, "larger than δ"},
		{"witness.noise.0", object{"re": 0, "im": 0.01}, "on the line it is real"},
	})
	expectRejected(t, verified, stored["converges-set.json"], []alteration{
		{"claim.terms.0.L", "10.1", "proof of the upper bound"},
		{"witness.rate", 1.5, "witness of the lower bound"},
	})

	// What obeys the inequalities is not yet a member: a quadratic is no set, a rotation is no
	// gradient, and a matrix must lie in both of an operator's classes.
	linear := analysis.Options{Lift: 1}
	expectRejected(t, verified, encoded(t, modelRate(t, modelOf(t, projectedMomentum, classOf(10)), linear)), []alteration{
		{"witness.members.1.matrix", matrix{{"1"}}, "a subspace has the matrix 0"},
	})
	expectRejected(t, verified, encoded(t, modelRate(t, modelOf(t, "A in monotone(m) & lipschitz(L); x = x - A(x)/L^2", classOf(5)), linear)), []alteration{
		{"witness.members.0.matrix", matrix{{"1", "-5"}, {"5", "1"}}, outside},
		{"witness.members.0.matrix", matrix{{"1", "0.01"}, {"0", "1"}}, outside},
		{"claim.terms.0.L", "5.01", indefinite},
		{"claim.terms.0.L", removed{}, "may have many or none"},
	})
	expectRejected(t, verified, stored["converges-noise.json"], []alteration{
		{"witness.members.0.matrix", matrix{{"2", "-1"}, {"1", "2"}}, "symmetric"},
	})
}

// A sum of spirals proved for one class of operators is no witness once a second is added, unless the first implies that.
func TestASumIsNoWitnessForTwoClasses(t *testing.T) {
	model := modelOf(t, momentumWithOperator, classOf(10))
	b := modelRate(t, model, analysis.Options{Tolerance: 1e-3})
	if b.Witness == nil {
		t.Fatal(b, b.AttainedOn())
	}
	with := func(lipschitz float64) error {
		terms := model.Terms()
		terms[1].L = rat(lipschitz)
		return witness.Check(b.Witness, testenv.Must(lure.NewModel(terms, model.Pass())), 0)
	}
	if err := with(0.199); err == nil || !strings.Contains(err.Error(), "two classes") {
		t.Errorf("got %v", err)
	}
	if err := with(0.201); err != nil { // cocoercive(5) implies it
		t.Error(err)
	}
}

func TestCertificatesAreHeldToTheirSyntax(t *testing.T) {
	const loose = "a rational is written like"
	text := samplesIn(t, "certificate-v1")["converges-iqc.json"]
	alterations := []alteration{
		{"claim.tuned_for", nil, "cannot be null"}, {"claim.delta", nil, "cannot be null"}, {"claim.method", nil, "cannot be null"},
		{"claim.A.1.0", nil, "claim.A[1][0] cannot be null"}, {"claim", nil, "cannot be null"}, {"witness.noise", nil, "cannot be null"},
		{"claim.A.0.0", "+1", loose}, {"claim.A.0.0", " 1", loose}, {"claim.A.0.0", "1.", loose}, {"claim.A.0.0", ".1e1", loose},
		{"claim.A.0.0", "0.5/0.5", loose}, {"claim.A.0.0", "-1/-1", loose}, {"claim.A.0.0", "1/0", "zero"}, {"claim.A.0.0", "0x1", "not a number"},
		{"witness.Tilt", 0, "letter case"}, {"proof.values", []string{}, "unknown field"}, {"proof.lift", 1.5, "proof.lift"},
		{"claim.lower", -1, "between 0 and"}, {"version", 0, "version 0"},
	}
	for _, key := range strings.Fields(`claim proof witness claim.method claim.A claim.B claim.C claim.m claim.L claim.delta claim.lower claim.upper
		claim.verdict proof.lift proof.P proof.multipliers witness.kind witness.rate witness.offset witness.noise witness.noise.im`) {
		alterations = append(alterations, alteration{key, removed{}, "the key " + key + " is missing"})
	}
	expectRejected(t, verified, text, alterations)
	for _, one := range []string{"1", "01", "3/3", "1.00", "0.1e1", "10E-1", "1e+0"} {
		if _, err := verified(alteration{path: "claim.A.0.0", value: one}.applyTo(t, text)); err != nil {
			t.Errorf("%q for 1: %v", one, err)
		}
	}
	for _, broken := range []string{string(text) + "{}", strings.Replace(string(text), `"method": "`, "\"method\": \"\xff", 1), strings.Replace(string(text), `"lower"`, `"LOWER"`, 1)} {
		if _, err := verified([]byte(broken)); err == nil {
			t.Errorf("accepted: %s", broken)
		}
	}
}

func verifiedSensitivity(text []byte) (analysis.SensitivityClaim, error) {
	var c analysis.SensitivityCertificate
	if err := c.UnmarshalJSON(text); err != nil {
		return analysis.SensitivityClaim{}, err
	}
	if err := c.CheckName(); err != nil {
		return analysis.SensitivityClaim{}, err
	}
	return c.Verify()
}

func TestSensitivityCertificates(t *testing.T) {
	for spec, lift := range map[string]int{"gm": analysis.NoLift, "fgm": 2, testenv.Case(t, "faults/sheared.json"): 1} {
		b, c, err := analysis.CertifySensitivity(t.Context(), methodOf(t, spec, classOf(10)).System(), classOf(10), analysis.SensitivityOptions{Lift: lift})
		if err != nil {
			t.Fatal(err)
		}
		text, err := json.Marshal(c)
		if claim, rejected := verifiedSensitivity(text); err != nil || rejected != nil || claim.SensitivityBracket != b || b.Upper > 1.1*b.Lower {
			t.Fatalf("%s: the certificate of %v gives %v: %v, %v", spec, b, claim.SensitivityBracket, err, rejected)
		}
		if !refereeAcceptsSensitivity(t, text) || refereeAcceptsSensitivity(t, alteration{path: "claim.upper", value: b.Lower}.applyTo(t, text)) {
			t.Errorf("%s: the independent checker disagrees", spec)
		}
	}
	stored := samplesIn(t, "sensitivity-certificate-v1")
	expectRejected(t, verifiedSensitivity, stored["bounded.json"], []alteration{
		{"claim.upper", 0.3282, "shows only the bound"},
		{"claim.upper", -1, "shows only the bound"},
		{"claim.L", 10.1, "proof of the upper bound"},
		{"claim.m", 0.99, "proof of the upper bound"},
		{"claim.lower", 0.3282, "must lie between 0 and"},
		{"claim.lower", nil, "infinite exactly if"},
		{"claim.upper", nil, "a proof with no upper bound"},
		{"claim.method", "tmm", "not those of tmm"},
		{"proof", nil, "no proof"},
		{"proof.bound", "1e-9", "what the noise adds"},
		{"proof.unit", "0", "unit of the bound is 0"},
		{"proof.decrease.0", "-1", "is negative"},
		{"proof.values.0", "1e9", "coefficient of value"},
		{"proof.values", removed{}, "weights of values"},
		{"proof.lift", 11, "out of range"},
		{"witness.curvature", 0.99, "outside"},
		{"format", "lureopt-certificate", "not a certificate"},
		{"version", 3, "version 3"},
	})
	expectRejected(t, verifiedSensitivity, stored["unstable.json"], []alteration{
		{"claim.lower", 1, "infinite exactly if"},
		{"witness.curvature", 1, "infinite exactly if"},
	})
}

// Whatever is accepted must be true: its bounds must not cross the method's own.
func FuzzModelCertificate(f *testing.F) {
	for _, folder := range []string{"model-certificate-v2", "sensitivity-certificate-v1"} {
		for _, text := range samplesIn(f, folder) {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if claim, err := verified(text); err == nil && claim.Model != nil {
			if b := modelRate(t, claim.Model, analysis.Options{Delta: claim.Delta, Lift: 1}); claim.Upper < b.Lower || claim.Lower > b.Upper {
				t.Errorf("%v was accepted, but the rate is in %v", claim.Bracket, b)
			}
		}
		if claim, err := verifiedSensitivity(text); err == nil {
			b, err := analysis.Sensitivity(t.Context(), claim.System, claim.Class, analysis.SensitivityOptions{Lift: 1})
			if err == nil && (claim.Upper < b.Lower || claim.Lower > b.Upper) {
				t.Errorf("%v was accepted, but the sensitivity is in %v", claim.SensitivityBracket, b)
			}
		}
	})
}
