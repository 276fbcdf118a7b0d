package methods

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/lureopt/lureopt/internal/input"
)

// maxMethodFile is the largest method file, in bytes.
const maxMethodFile = 64 << 20

// Parse returns the method that a spec names, as the flag -method does: one of the
// catalogue, such as "rmm:nu=0.5", tuned for setup, or the one in a file.
func Parse(text string, setup Setup) (Method, error) {
	family, err := ParseSingle(text)
	if err != nil {
		return Method{}, err
	}
	return family.Member(setup, family.Settings(0))
}

// ParseSingle is ParseFamily for a spec whose values are not lists.
func ParseSingle(text string) (Family, error) {
	return parseFamily(text, func(s input.Spec, key string) ([]float64, error) {
		x, err := s.Number(key, 0)
		return []float64{x}, err
	})
}

// Family is a method spec whose values are lists, or a method file.
type Family struct {
	Name string
	Axes []Axis
	File *Method // nil for a method of the catalogue
}

// Axis is one setting of a Family with all its values.
type Axis struct {
	Key    string
	Values []float64
}

// ParseFamily reads a spec such as momentum:alpha=0.01:0.1:10,beta=0.1,0.2.
func ParseFamily(text string) (Family, error) { return parseFamily(text, input.Spec.List) }

func parseFamily(text string, values func(input.Spec, string) ([]float64, error)) (Family, error) {
	if isFile(text) {
		method, err := readMethod(text)
		return Family{Name: method.Name(), File: &method}, err
	}
	s, err := input.ParseSpec(text)
	if err != nil {
		return Family{}, err
	}
	entry, err := Lookup(s.Name, s.Keys()...)
	if err != nil {
		return Family{}, err
	}
	family := Family{Name: entry.Name}
	for _, key := range s.Keys() {
		list, err := values(s, key)
		if err != nil {
			return Family{}, err
		}
		family.Axes = append(family.Axes, Axis{key, list})
	}
	return family, nil
}

// Settings returns point i of the grid, in which the last axis runs fastest.
func (f Family) Settings(i int) []Setting {
	settings := make([]Setting, len(f.Axes))
	for k := len(f.Axes) - 1; k >= 0; k-- {
		axis := f.Axes[k]
		settings[k] = Setting{Key: axis.Key, Value: axis.Values[i%len(axis.Values)]}
		i /= len(axis.Values)
	}
	return settings
}

// Member returns the method with the given settings, tuned for setup.
func (f Family) Member(setup Setup, settings []Setting) (Method, error) {
	if f.File != nil {
		return *f.File, nil
	}
	return New(f.Name, setup, settings...)
}

// IsBuiltIn reports whether a spec names a method of the catalogue, and not a file.
func IsBuiltIn(text string) bool { return !isFile(text) }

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
