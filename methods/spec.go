package methods

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/methods/internal/language"
)

// maxMethodFile is the largest method file, in bytes.
const maxMethodFile = 64 << 20

// Parse returns the method that a spec names, as the flag -method does, tuned for setup.
// A spec is a name of the catalogue or the path of a file, either with settings, as in
// "rmm:nu=0.5" and "qhm.lure:nu=0.9"; or the equations themselves, as in "x = x - grad(x)/L".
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
	entry   Entry // a user's own method has one too
	axes    []Axis
	builtIn bool
	file    *Method // nil unless it is a file of matrices
}

// Axis is a setting of a spec, with the one or more values that were typed for it.
type Axis struct {
	Key    string
	Values []float64
}

// ParseFamily reads a spec whose values may be lists, such as
// "momentum:alpha=0.01:0.1:10,beta=0.1,0.2".
func ParseFamily(spec string) (Family, error) { return ParseFamilyFS(input.Disk{}, spec) }

// ParseFamilyFS is [ParseFamily] for a spec whose file, if it names one, is among the given files.
func ParseFamilyFS(files fs.FS, spec string) (Family, error) {
	if path, settings, ok := cutFile(files, spec); ok {
		family, err := readFamily(files, path)
		if err != nil {
			return Family{}, err
		}
		return family.with(settings)
	}
	if text, settings, ok := cutEquations(spec); ok {
		family, err := ParseEquations(shortName(text), text)
		if err != nil {
			return Family{}, err
		}
		return family.with(settings)
	}
	typed, err := input.ParseSpec(spec)
	if err != nil {
		return Family{}, err
	}
	name := canonicalName(typed.Name)
	entry, err := Lookup(name)
	if err != nil {
		return Family{}, unknownMethod(name, input.NearestFile(files, name, ".lure", ".json"))
	}
	return Family{entry: entry, builtIn: true}.withAxes(typed)
}

// with adds the settings of a user's own method, which are empty or begin with a colon.
func (f Family) with(settings string) (Family, error) {
	if settings == "" {
		return f, nil
	}
	if f.file != nil {
		return Family{}, fmt.Errorf("%s is a file of matrices, which takes no settings: lure show prints it as equations, to which you can add param lines", f.entry.Name)
	}
	typed, err := input.ParseSpec("name" + settings)
	if err != nil {
		return Family{}, fmt.Errorf("the settings %.60q of %s are malformed: write :key=value,key=value, each key once", settings, f.entry.Name)
	}
	typed.Name = f.entry.Name
	return f.withAxes(typed)
}

func (f Family) withAxes(typed input.Spec) (Family, error) {
	keys := slice.Map(typed.Keys(), func(key string) string { return language.Key(key, f.entry.Keys) })
	if err := f.entry.checkKeys(keys); err != nil {
		return Family{}, err
	}
	for i, key := range typed.Keys() {
		values, err := typed.List(key)
		if err != nil {
			return Family{}, err
		}
		f.axes = append(f.axes, Axis{keys[i], values})
	}
	return f, nil
}

// anyPoint returns the first value of each setting.
func (f Family) anyPoint() []Setting {
	return slice.Map(f.axes, func(axis Axis) Setting { return Setting{axis.Key, axis.Values[0]} })
}

// Name returns the name without the settings.
func (f Family) Name() string { return f.entry.Name }

// BuiltIn reports whether the family is one of the catalogue.
func (f Family) BuiltIn() bool { return f.builtIn }

// Axes returns the settings of the spec in the order typed. They must not be changed.
func (f Family) Axes() []Axis { return f.axes }

// Equations returns the text of a family that is typed as equations, and is otherwise empty.
func (f Family) Equations() string {
	if f.entry.program == nil {
		return ""
	}
	return f.entry.program.Text(nil)
}

// Uses reports whether the method or its problem depends on m and on L. Only equations
// can do without either. What is not used may be 0 in a [Setup].
func (f Family) Uses() (m, l bool) {
	if f.entry.program == nil {
		return true, true
	}
	values, err := f.entry.exactSettings(f.anyPoint())
	if err != nil { // Member reports it
		return false, false
	}
	m, l, _ = f.entry.program.Uses(values)
	return m, l
}

// Warnings returns what is allowed in the user's file or equations, but may be a mistake.
func (f Family) Warnings() (warnings []string) {
	warn := func(format string, x float64) {
		if x != 0 {
			warnings = append(warnings, f.entry.Name+": "+fmt.Sprintf(format, x))
		}
	}
	switch {
	case f.entry.program != nil:
		for _, warning := range f.entry.program.Warnings() {
			warnings = append(warnings, f.entry.Name+": "+warning)
		}
	case f.file != nil:
		if system := f.file.System(); system != nil {
			warn("rounding had moved the pole off 1, so one entry of A was changed by %.2g; results are for the changed A", system.Adjustment())
		}
		warn(`rounding makes a run from x* stray from it by %.2g·x*; a horizon is for the method with that removed (a string such as "1.1" is exact)`, f.file.Schedule().Drift())
	}
	return warnings
}

// Range is a parameter of a method's equations with the interval in which a design
// searches. Value is its setting, or else its default.
type Range struct {
	Key              string
	Value, Low, High float64
}

// Ranges returns the parameters for which the equations give a range, at the setup. It is
// an error if a range depends on another parameter that a design would search.
func (f Family) Ranges(setup Setup) ([]Range, error) {
	if f.entry.program == nil {
		return nil, nil
	}
	b, err := f.entry.binding(setup, f.anyPoint())
	if err != nil {
		return nil, err
	}
	found, err := f.entry.program.Ranges(b, func(key string) bool {
		return slices.ContainsFunc(f.axes, func(a Axis) bool { return a.Key == key && len(a.Values) > 1 })
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.entry.Name, err)
	}
	return slice.Map(found, func(r language.Range) Range { return Range(r) }), nil
}

// Member returns the method tuned for setup. The given settings add to those of the
// spec or replace them, and must choose a value for each of its lists. Equations take a
// setting as the short decimal or fraction that it is nearest to, so 0.1 is 1/10.
func (f Family) Member(setup Setup, given ...Setting) (Method, error) {
	method, err := f.member(setup, slices.Clone(given))
	method.origin = Origin{BuiltIn: f.builtIn, Setup: setup}
	return method, err
}

func (f Family) member(setup Setup, chosen settings) (Method, error) {
	for _, axis := range f.axes {
		if _, ok := chosen.get(axis.Key); ok {
			continue
		}
		if len(axis.Values) > 1 {
			return Method{}, fmt.Errorf("%s of %s is a list where one number is expected: lure sweep takes lists", axis.Key, f.entry.Name)
		}
		chosen = append(chosen, Setting{axis.Key, axis.Values[0]})
	}
	switch {
	case f.file != nil && len(chosen) == 0:
		return f.file.tunedFor(setup.Class), nil
	case f.file == nil && f.entry.Name == "" && f.entry.program == nil:
		return Method{}, errors.New("the family is empty: make it with ParseFamily or ParseEquations")
	}
	return f.entry.member(setup, chosen)
}
