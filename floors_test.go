package lureopt_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"strings"
	"testing"
)

const module = "github.com/lureopt/lureopt/"

// floors lists the packages from the bottom up. A folder's floor is that of all below it.
var floors = [][]string{
	{"internal/slice", "internal/limit", "internal/jsonform"},
	{"internal/exact", "internal/dense", "internal/output", "internal/testenv"},
	{"internal/estimate", "internal/input", "internal/interpolation", "internal/strict"},
	{"internal/table"},
	{"lure", "sdp"},
	{"internal/lmi"},
	{"internal/frequency"},
	{"horizon"},
	{"methods", "iqc", "lyapunov", "witness", "problem"},
	{"nyquist", "sim", "analysis"},
	{"figure"},
	{"internal/command"},
	{"cmd/lure", "cmd/nyquist", "cmd/rmmtune", "examples", "bench"},
}

func floorOf(t *testing.T, folder string) (floor int, owner string) {
	t.Helper()
	for floor, packages := range floors {
		for _, name := range packages {
			if strings.HasPrefix(folder+"/", name+"/") {
				return floor, name
			}
		}
	}
	t.Fatalf("%s is on no floor", folder)
	return 0, ""
}

func TestPackagesImportOnlyFromLowerFloors(t *testing.T) {
	checked := 0
	err := filepath.WalkDir(".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && name != "." && strings.ContainsAny(entry.Name()[:1], "._") {
			return filepath.SkipDir
		}
		folder := path.Dir(filepath.ToSlash(name))
		if err != nil || folder == "." || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		floor, owner := floorOf(t, folder)
		for _, line := range file.Imports {
			if imported, ours := strings.CutPrefix(strings.Trim(line.Path.Value, `"`), module); ours {
				checked++
				if below, other := floorOf(t, imported); below >= floor && other != owner {
					t.Errorf("%s imports %s, which is not on a lower floor", name, imported)
				}
				// These are copied into users' modules, where Go refuses the library's internal packages.
				if (owner == "examples" || owner == "bench") && strings.Contains(imported, "internal/") {
					t.Errorf("%s imports %s, which a user cannot", name, imported)
				}
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("%d imports were checked: %v", checked, err)
	}
}
