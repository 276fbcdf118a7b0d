package spec

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/lureopt/lureopt/internal/cli"
	"github.com/lureopt/lureopt/internal/table"
	"github.com/lureopt/lureopt/methods"
)

// maxMethodFile is the largest method file, in bytes.
const maxMethodFile = 64 << 20

// Method returns the method that text names: one of the catalogue, tuned for
// setup, or the one in a file.
func Method(text string, setup methods.Setup) (methods.Method, error) {
	family, err := parseSingle(text)
	if err != nil {
		return methods.Method{}, err
	}
	return family.member(setup, family.Settings(0))
}

// parseSingle reads a spec whose values are not lists.
func parseSingle(text string) (Family, error) {
	return parseFamily(text, func(s Spec, key string) ([]float64, error) {
		x, err := s.Number(key, 0)
		return []float64{x}, err
	})
}

// Methods is Method for each value of a repeated flag.
func Methods(texts []string, setup methods.Setup) ([]methods.Method, error) {
	all := make([]methods.Method, len(texts))
	for i, text := range texts {
		var err error
		if all[i], err = Method(text, setup); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// Family is a method spec whose values are lists, or a method file.
type Family struct {
	Name string
	Axes []Axis
	File *methods.Method // nil for a method of the catalogue
}

// Axis is one setting of a Family with all its values.
type Axis struct {
	Key    string
	Values []float64
}

// ParseFamily reads a spec such as momentum:alpha=0.01:0.1:10,beta=0.1,0.2.
func ParseFamily(text string) (Family, error) { return parseFamily(text, Spec.List) }

func parseFamily(text string, values func(Spec, string) ([]float64, error)) (Family, error) {
	if isFile(text) {
		method, err := readMethod(text)
		return Family{Name: method.Name(), File: &method}, err
	}
	s, err := Parse(text)
	if err != nil {
		return Family{}, err
	}
	entry, err := methods.Lookup(s.Name, s.keys...)
	if err != nil {
		return Family{}, cli.Usage(err)
	}
	family := Family{Name: entry.Name}
	for _, key := range s.keys {
		list, err := values(s, key)
		if err != nil {
			return Family{}, err
		}
		family.Axes = append(family.Axes, Axis{key, list})
	}
	return family, nil
}

// Settings returns point i of the grid, in which the last axis runs fastest.
func (f Family) Settings(i int) []methods.Setting {
	settings := make([]methods.Setting, len(f.Axes))
	for k := len(f.Axes) - 1; k >= 0; k-- {
		axis := f.Axes[k]
		settings[k] = methods.Setting{Key: axis.Key, Value: axis.Values[i%len(axis.Values)]}
		i /= len(axis.Values)
	}
	return settings
}

func (f Family) member(setup methods.Setup, settings []methods.Setting) (methods.Method, error) {
	if f.File != nil {
		return *f.File, nil
	}
	method, err := methods.New(f.Name, setup, settings...)
	return method, cli.Usage(err)
}

// isFile lets the catalogue win, so that a stray file called "fgm" changes nothing.
func isFile(text string) bool {
	name, _, _ := strings.Cut(text, ":")
	if strings.EqualFold(filepath.Ext(text), ".json") || text == "-" {
		return true
	}
	if _, err := methods.Lookup(normal(name)); err == nil {
		return false
	}
	_, err := os.Stat(text)
	return err == nil || strings.ContainsAny(name, `/\`) && !strings.Contains(name, "=")
}

func readMethod(path string) (methods.Method, error) {
	text, err := table.ReadText(path, maxMethodFile)
	if err != nil {
		return methods.Method{}, cli.Usage(err)
	}
	method, err := methods.Decode(path, text)
	if err != nil {
		return methods.Method{}, cli.Usagef("%s: %w", path, err)
	}
	return method, nil
}
