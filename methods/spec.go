package methods

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/input"
)

// maxMethodFile is the largest method file, in bytes.
const maxMethodFile = 64 << 20

// Parse returns the method that a spec names, as the flag -method does: one of the
// catalogue, such as "rmm:nu=0.5", tuned for setup, or the one in a file.
func Parse(spec string, setup Setup) (Method, error) {
	family, err := ParseFamily(spec)
	if err != nil {
		return Method{}, err
	}
	return family.Member(setup)
}

// Family is a spec that has been read, but not yet tuned for a class. Its settings may
// be lists. It never changes once made, and is safe to share between goroutines.
type Family struct {
	name string
	axes []Axis
	file *Method // nil unless it is a file of matrices
}

// Axis is a setting of a spec, with the one or more values that were typed for it.
type Axis struct {
	Key    string
	Values []float64
}

// ParseFamily reads a spec whose values may be lists, such as
// "momentum:alpha=0.01:0.1:10,beta=0.1,0.2".
func ParseFamily(spec string) (Family, error) {
	if isFile(spec) {
		method, err := readMethod(spec)
		return Family{name: method.Name(), file: &method}, err
	}
	typed, err := input.ParseSpec(spec)
	if err != nil {
		return Family{}, err
	}
	entry, err := Lookup(typed.Name, typed.Keys()...)
	if err != nil {
		return Family{}, err
	}
	family := Family{name: entry.Name}
	for _, key := range typed.Keys() {
		values, err := typed.List(key)
		if err != nil {
			return Family{}, err
		}
		family.axes = append(family.axes, Axis{key, values})
	}
	return family, nil
}

// Name returns the name without the settings.
func (f Family) Name() string { return f.name }

// BuiltIn reports whether the family is one of the catalogue.
func (f Family) BuiltIn() bool { return f.file == nil }

// Axes returns the settings of the spec in the order typed. They must not be changed.
func (f Family) Axes() []Axis { return f.axes }

// Member returns the method tuned for setup. The given settings add to those of the
// spec or replace them, and must choose a value for each of its lists.
func (f Family) Member(setup Setup, given ...Setting) (Method, error) {
	chosen := settings(slices.Clip(given))
	for _, axis := range f.axes {
		if _, ok := chosen.get(axis.Key); ok {
			continue
		}
		if len(axis.Values) > 1 {
			return Method{}, fmt.Errorf("%s of %s is a list where one number is expected: lure sweep takes lists", axis.Key, f.name)
		}
		chosen = append(chosen, Setting{axis.Key, axis.Values[0]})
	}
	switch {
	case f.file == nil:
		return New(f.name, setup, chosen...)
	case len(chosen) > 0:
		return Method{}, fmt.Errorf("%s has no setting %.40q: it takes none", f.name, chosen[0].Key)
	}
	return *f.file, nil
}

// isFile lets the catalogue win, so that a stray file called "fgm" changes nothing.
func isFile(text string) bool {
	name, _, _ := strings.Cut(text, ":")
	if strings.EqualFold(filepath.Ext(text), ".json") || text == "-" {
		return true
	}
	if _, err := Lookup(input.Normal(name)); err == nil {
		return false
	}
	_, err := os.Stat(text)
	return err == nil || strings.ContainsAny(name, `/\`) && !strings.Contains(name, "=")
}

func readMethod(path string) (Method, error) {
	text, err := input.ReadText(path, maxMethodFile)
	if err != nil {
		return Method{}, err
	}
	method, err := Decode(path, text)
	if err != nil {
		return Method{}, fmt.Errorf("%s: %w", path, err)
	}
	return method, nil
}
