package analysis_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func parsed(spec string, class lure.Class) methods.Method {
	return testenv.Must(methods.Parse(spec, methods.Setup{Class: class, Steps: 3}))
}

// Gradient descent of step 1/L has the rate 1 − m/L, and after N steps on F(0, 1) the gap 1/(4N + 2).
func TestEachEntryTakesAMethodOfAnyShape(t *testing.T) {
	strong, convex := lure.Class{M: 1, L: 8}, lure.Class{L: 1}
	shapes := func(class lure.Class) map[string]methods.Method {
		system := testenv.Must(lure.Momentum(1/class.L, 0, 0))
		return map[string]methods.Method{
			"built in": parsed("gm", class), "typed": parsed("x = x - grad(x)/L", class), "two terms": parsed("proximal-gradient", class),
			"system": methods.Custom("mine", system).On(class), "model": methods.CustomModel("mine", testenv.Must(system.Model(class))),
		}
	}
	verifies := func(name string, certificate json.Marshaler) analysis.Verified {
		t.Helper()
		v, err := analysis.Verify(t.Context(), testenv.Must(json.Marshal(certificate)))
		if text, _ := json.Marshal(v); err != nil || !strings.HasPrefix(string(text), `{"valid":true,"method":`) {
			t.Errorf("%s: %v, %s", name, err, text)
		}
		return v
	}
	for name, method := range shapes(strong) {
		rate := testenv.Must(analysis.RateOf(t.Context(), method, analysis.Options{}))
		if v := verifies(name, rate.Certificate()); math.Abs(rate.Upper-0.875) > 1e-6 || v.Rate.Upper != rate.Upper || (v.TunedFor != nil) != method.Origin().BuiltIn {
			t.Errorf("%s: %v, verified as %+v", name, rate, v)
		}
		sensitivity, err := analysis.SensitivityOf(t.Context(), method, analysis.SensitivityOptions{Lift: 1})
		if (err != nil) != (name == "two terms") {
			t.Fatalf("%s: %v", name, err)
		} else if err == nil && math.Abs(verifies(name, sensitivity.Certificate()).Sensitivity.Lower-math.Sqrt(1.0/15)) > 1e-9 {
			t.Errorf("%s: %+v", name, sensitivity.SensitivityBracket)
		}
	}
	for name, method := range shapes(convex) {
		want := map[bool]float64{true: 1.0 / 12, false: 1.0 / 14}[name == "two terms"]
		worst := testenv.Must(analysis.HorizonOf(t.Context(), method, 3, analysis.HorizonOptions{}))
		if v := verifies(name, worst.Certificate()); math.Abs(worst.Upper-want) > 1e-6 || v.Horizon.Upper != worst.Upper {
			t.Errorf("%s: %v, want %v", name, worst.Upper, want)
		}
	}
}

func TestEntriesSayWhatAMethodLacks(t *testing.T) {
	unset := methods.Custom("mine", testenv.Must(lure.Momentum(0.1, 0, 0)))
	for want, method := range map[string]methods.Method{"Method.On": unset, "varies in time": parsed("fista", lure.Class{L: 1}), "no constant": {}} {
		if _, err := analysis.RateOf(t.Context(), method, analysis.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
	for want, method := range map[string]methods.Method{"Method.On": unset, "not a linear": parsed("monotone", lure.Class{M: 1, L: 2})} {
		if _, err := analysis.HorizonOf(t.Context(), method, 3, analysis.HorizonOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
	for _, empty := range []any{analysis.RateResult{}, analysis.HorizonResult{}, analysis.SensitivityResult{}, analysis.Designed{}, analysis.Verified{}} {
		if _, err := json.Marshal(empty); err != nil {
			t.Errorf("%T: %v", empty, err)
		}
	}
}

func TestAPublishedBoundIsRaisedOnlyByRounding(t *testing.T) {
	convex := lure.Class{L: 1}
	tight := testenv.Must(analysis.HorizonOf(t.Context(), parsed("ogm", convex), 3, analysis.HorizonOptions{}))
	tight.Lower = tight.Published * (1 + 1e-12)
	if got := tight.PublishedFor(parsed("ogm", convex)); got.Published != tight.Lower || got.Source == "" {
		t.Errorf("ogm attains %v, and its bound is %v (%s)", got.Lower, got.Published, got.Source)
	}
	slower := testenv.Must(analysis.HorizonOf(t.Context(), parsed("gm", convex), 3, analysis.HorizonOptions{}))
	if got := slower.PublishedFor(parsed("ogm", convex)); !(got.Published < 0.7*got.Lower) {
		t.Errorf("gm attains %v, and the bound of ogm has become %v", got.Lower, got.Published)
	}
}
