package methods_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

var specSetup = methods.Setup{Class: lure.Class{M: 1, L: 10}}

var goodMethods = map[string]string{
	"FGM":                             "fgm",
	"RMM:Nu=1/2":                      "rmm:nu=0.5",
	" rmm : ν = 0.5 ":                 "rmm:nu=0.5",
	"momentum:gamma=−0.5, alpha=1e-1": "momentum:alpha=0.1,beta=0,gamma=-0.5",
}

var badMethods = map[string]string{
	"":                  "no name",
	"fgn":               `did you mean "fgm"`,
	"rmm:":              "malformed",
	"rmm:0.5":           "malformed",
	"rmm:nu=":           "malformed",
	"rmm:nu=0.5;rho=1":  "malformed",
	"rmm:nu=0,5":        "write 0.5",
	"rmm:nu=0.1,0.2":    "one number",
	"rmm:nu=0.1,NU=0.2": "twice",
	"rmm:mu=0.5":        "it takes nu, rho",
	"gmm:alpha=1/3":     "unknown method",
	"missing.json":      "cannot read missing.json",
	"no/such":           "cannot read no/such",
}

func TestParse(t *testing.T) {
	for text, want := range goodMethods {
		if method, err := methods.Parse(text, specSetup); err != nil || method.Name() != want {
			t.Errorf("%q: %q, %v; want %q", text, method.Name(), err, want)
		}
	}
	for text, want := range badMethods {
		if _, err := methods.Parse(text, specSetup); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want %q", text, err, want)
		}
	}
}

func TestMethodFileInWindows1252(t *testing.T) {
	path := testenv.File(t, "step=0.1", "{\"name\": \"caf\xe9\",\r\n\"A\": 1, \"B\": -0.1, \"C\": 1}")
	method, err := methods.Parse(path, specSetup)
	if err != nil || method.Name() != "café" || method.System().B()[0] != -0.1 {
		t.Errorf("%+v, %v", method, err)
	}
}

func TestFamily(t *testing.T) {
	family, err := methods.ParseFamily("momentum:beta=0.1,0.2,gamma=1/2,alpha=0.01:0.03:3")
	if err != nil {
		t.Fatal(err)
	}
	if got, want := fmt.Sprint(family.Axes()), "[{beta [0.1 0.2]} {gamma [0.5]} {alpha [0.01 0.02 0.03]}]"; got != want {
		t.Errorf("axes %s, want %s", got, want)
	}
	method, err := family.Member(specSetup, methods.Setting{Key: "alpha", Value: 0.03}, methods.Setting{Key: "beta", Value: 0.2})
	if got, _ := method.Parameters(); err != nil || got != (methods.Parameters{Alpha: 0.03, Beta: 0.2, Gamma: 0.5}) {
		t.Errorf("%v, %v", got, err)
	}
}

// FuzzSpec checks that a method's name is a spec for the same method.
func FuzzSpec(f *testing.F) {
	for _, texts := range []map[string]string{goodMethods, badMethods} {
		for text := range texts {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		name, _, _ := strings.Cut(text, ":")
		if _, err := methods.Lookup(strings.TrimSpace(name)); err != nil { // it may name a file
			return
		}
		method, err := methods.Parse(text, specSetup)
		if err != nil {
			return
		}
		if again, err := methods.Parse(method.Name(), specSetup); err != nil || again.Name() != method.Name() {
			t.Errorf("%q is called %q, which reads as %q, %v", text, method.Name(), again.Name(), err)
		}
	})
}
