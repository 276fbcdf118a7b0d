package methods

import (
	"math"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
)

func TestMomentumFamilyFormulas(t *testing.T) {
	const m, l, rho = 2.0, 18.0, 0.8 // q = 1/2
	for _, c := range []struct {
		name     string
		settings []Setting
		want     Parameters
	}{
		{"gm", nil, Parameters{Alpha: 1 / l}},
		{"GM", []Setting{{"Alpha", 0.3}}, Parameters{Alpha: 0.3}},
		{"gm-fast", nil, Parameters{Alpha: 0.1}},
		{"hb", nil, Parameters{0.125, 0.25, 0}},
		{"fgm", nil, Parameters{1 / l, 0.5, 0.5}},
		{"tmm", nil, Parameters{(5.0 / 3) / l, 1.0 / 3, 0.2}}, // Van Scoy, Freeman and Lynch, at ρ = 2/3
		{"rhb", []Setting{{"rho", rho}}, Parameters{0.02, 0.64, 0}},
		{"ram", []Setting{{"rho", rho}}, Parameters{ // as Van Scoy and Lessard print it
			(1 - rho) * (1 - rho) * (1 + rho) / m,
			rho * (l*(1-rho+2*rho*rho) - m*(1+rho)) / ((l - m) * (3 - rho)),
			rho * (l*(1-rho*rho) - m*(1+2*rho-rho*rho)) / ((l - m) * (3 - rho) * (1 - rho*rho)),
		}},
		{"momentum", []Setting{{"alpha", 0.1}, {"gamma", 0.3}}, Parameters{0.1, 0, 0.3}},
	} {
		method, err := New(c.name, Setup{Class: lure.Class{M: m, L: l}}, c.settings...)
		if err != nil {
			t.Fatal(err)
		}
		got, _ := method.Parameters()
		if max(relativeError(got.Alpha, c.want.Alpha), relativeError(1+got.Beta, 1+c.want.Beta), relativeError(1+got.Gamma, 1+c.want.Gamma)) > 1e-14 {
			t.Errorf("%s: %+v, want %+v", c.name, got, c.want)
		}
	}
}

func TestBadSettingsOfTheMomentumFamily(t *testing.T) {
	for _, c := range []struct {
		name     string
		settings []Setting
		want     string
	}{
		{"fgmm", nil, `did you mean "fgm"`},
		{"rmm", nil, "exactly one of nu and rho"},
		{"rmm", []Setting{{"nu", 0.5}, {"rho", 0.8}}, "exactly one of nu and rho"},
		{"rmm", []Setting{{"nu", 0.5}, {"NU", 0.4}}, "twice"},
		{"tmm", []Setting{{"nu", 0.5}}, "takes none"},
		{"ram", []Setting{{"rho", 1}}, "below 1"},
		{"gm", []Setting{{"alpha", 0}}, "α = 0"},
	} {
		if _, err := New(c.name, Setup{Class: lure.Class{M: 1, L: 10}}, c.settings...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %v: got %v, want an error with %q", c.name, c.settings, err, c.want)
		}
	}
}

// The published formulas cancel at both ends. With s = √κ a power of two, or 1 + 2⁻²⁰, these forms do not.
func TestTuningsKeepTheirDigits(t *testing.T) {
	for _, s := range []float64{1 + 0x1p-20, 0x1p19} {
		setup, q, rho := Setup{Class: lure.Class{M: 1, L: s * s}}, (s-1)/(s+1), (s-1)/s
		for name, want := range map[string]Parameters{
			"fgm": {1 / (s * s), q, q},
			"hb":  {4 / ((s + 1) * (s + 1)), q * q, 0},
			"tmm": {(1 + rho) / (s * s), rho * q, rho * q / (1 + rho)},
		} {
			got, _ := testenv.Must(New(name, setup)).Parameters()
			if relativeError(got.Alpha, want.Alpha) > 1e-15 || relativeError(got.Beta, want.Beta) > 1e-15 || math.Abs(got.Gamma-want.Gamma) > 1e-15*want.Gamma {
				t.Errorf("%s at √κ = %g: %+v, want %+v", name, s, got, want)
			}
		}
	}
}
