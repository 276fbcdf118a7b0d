package methods_test

import (
	"os"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func TestAliases(t *testing.T) {
	setup := methods.Setup{Class: lure.Class{M: 1, L: 10}}
	for spec, want := range map[string]string{
		"nesterov": "fgm", "Heavy-Ball": "hb", "heavy_ball": "hb", "heavyball": "hb", "gd": "gm", "GD:alpha=0.1": "gm:alpha=0.1",
		"gm_fast": "gm-fast", "robust-momentum:nu=0.5": "rmm:nu=0.5", "ista": "proximal-gradient",
	} {
		if method, err := methods.Parse(spec, setup); err != nil || method.Name() != want {
			t.Errorf("%s is %q, %v; want %s", spec, method.Name(), err, want)
		}
	}
	for _, entry := range methods.Catalogue() {
		for _, alias := range entry.Aliases {
			if family, err := methods.ParseFamily(alias); err != nil || family.Name() != entry.Name {
				t.Errorf("%s is %q, %v; want %s", alias, family.Name(), err, entry.Name)
			}
		}
	}
	if _, err := methods.New("nesterov", methods.Setup{Class: lure.Class{L: 1}}); err == nil || !strings.Contains(err.Error(), "nesterov-convex") {
		t.Errorf("at m = 0 the error is %v", err)
	}
}

func TestMomentumMethodsTakeTheirOwnParameters(t *testing.T) {
	strong, convex := lure.Class{M: 1, L: 9}, lure.Class{L: 9}
	for _, c := range []struct {
		spec, name string
		class      lure.Class
		want       methods.Parameters
	}{
		{"hb:beta=0.5,alpha=0.1", "hb:alpha=0.1,beta=0.5", convex, methods.Parameters{Alpha: 0.1, Beta: 0.5}},
		{"hb:beta=0.5", "hb:beta=0.5", strong, methods.Parameters{Alpha: 0.25, Beta: 0.5}},
		{"heavy-ball:alpha=0.1", "hb:alpha=0.1", strong, methods.Parameters{Alpha: 0.1, Beta: 0.25}},
		{"nesterov:alpha=0.1,beta=0.9", "fgm:alpha=0.1,beta=0.9", convex, methods.Parameters{Alpha: 0.1, Beta: 0.9, Gamma: 0.9}},
		{"fgm:beta=0.9", "fgm:beta=0.9", convex, methods.Parameters{Alpha: 1.0 / 9, Beta: 0.9, Gamma: 0.9}},
		{"fgm:alpha=0.3", "fgm:alpha=0.3", strong, methods.Parameters{Alpha: 0.3, Beta: 0.5, Gamma: 0.5}},
	} {
		method, err := methods.Parse(c.spec, methods.Setup{Class: c.class})
		if got, _ := method.Parameters(); err != nil || got != c.want || method.Name() != c.name {
			t.Errorf("%s is %q with %+v, %v", c.spec, method.Name(), got, err)
		}
		if _, published := method.PublishedRate(); published || method.Bounds(methods.Conditions{Class: c.class, Distance: 1}) != nil {
			t.Errorf("%s claims a guarantee of the published tuning", c.spec)
		}
	}
}

func TestFilesInTheFolderAreSuggestedAndKeepTheirNames(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"my-method.json", "nesterov", "notes.txt"} {
		if err := os.WriteFile(name, []byte(`{"A": 1, "B": -0.1, "C": 1}`), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.Mkdir("gd", 0o700); err != nil {
		t.Fatal(err)
	}
	for spec, builtIn := range map[string]bool{"nesterov": false, "gd": true} {
		if family, err := methods.ParseFamily(spec); err != nil || family.BuiltIn() != builtIn {
			t.Errorf("%s: built in %v, %v", spec, family.BuiltIn(), err)
		}
	}
	for spec, want := range map[string]string{
		"my-method": `the file "my-method.json"`, "My_Metod:a=1": `the file "my-method.json"`, "my-metod.json": `mean "my-method.json"`,
		"my-method.lure": `mean "my-method.json"`, "nestrov": `mean "nesterov"`, "hb:alpah=1": `mean "alpha"`,
		"notes": "", "adagrad": "", "other.json": "",
	} {
		if _, err := methods.ParseFamily(spec); err == nil || !strings.Contains(err.Error(), want) || want == "" && strings.Contains(err.Error(), "did you mean") {
			t.Errorf("%s: error %v, want %q", spec, err, want)
		}
	}
}
