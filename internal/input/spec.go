package input

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/slice"
)

// maxSettings is far above the keys that anything takes.
const maxSettings = 64

// Spec is a name with its settings, in the order typed.
type Spec struct {
	Name   string // in lower case
	keys   []string
	values []string
}

// ParseSpec splits a spec. A comma that no key follows belongs to the value before
// it, so a value may be a list.
func ParseSpec(text string) (Spec, error) {
	name, rest, hasSettings := strings.Cut(text, ":")
	s := Spec{Name: Normal(name)}
	if s.Name == "" {
		return Spec{}, fmt.Errorf("%.60q has no name: write name or name:key=value,key=value", text)
	}
	if !hasSettings {
		return s, nil
	}
	pieces := strings.SplitN(rest, "=", maxSettings+2)
	if len(pieces) < 2 || len(pieces) > maxSettings+1 {
		return Spec{}, malformed(text)
	}
	// Each inner piece is "value,key".
	key := Normal(pieces[0])
	for i, value := range pieces[1:] {
		var next string
		if i+2 < len(pieces) {
			comma := strings.LastIndex(value, ",")
			if comma < 0 {
				return Spec{}, malformed(text)
			}
			value, next = value[:comma], Normal(value[comma+1:])
		}
		switch value = strings.TrimSpace(value); {
		case key == "" || value == "":
			return Spec{}, malformed(text)
		case s.Has(key):
			return Spec{}, fmt.Errorf("%.40s has %.40s set twice: give it once", s.Name, key)
		}
		s.keys, s.values, key = append(s.keys, key), append(s.values, value), next
	}
	return s, nil
}

func malformed(text string) error {
	return fmt.Errorf("%.60q is malformed: write name:key=value,key=value", text)
}

// Normal lowers a name, and spells out the Greek letters of the papers.
func Normal(word string) string {
	word = strings.ToLower(strings.TrimSpace(word))
	if i := slices.Index([]string{"α", "β", "γ", "δ", "ε", "ν", "ρ", "σ", "τ"}, word); i >= 0 {
		return []string{"alpha", "beta", "gamma", "delta", "eps", "nu", "rho", "sigma", "tau"}[i]
	}
	return word
}

// Form is a name that a flag accepts, with its keys.
type Form struct {
	Name     string
	Required []string
	Optional []string
}

// ParseSpecAs is ParseSpec for a spec that must have one of the given forms. what names
// the flag, as in "-noise".
func ParseSpecAs(what, text string, forms []Form) (Spec, error) {
	s, err := ParseSpec(text)
	if err != nil {
		return Spec{}, fmt.Errorf("%s: %w", what, err)
	}
	names := slice.Map(forms, func(form Form) string { return form.Name })
	name, err := Choice(s.Name, names)
	if err != nil {
		return Spec{}, fmt.Errorf("%s: %w", what, err)
	}
	form := forms[slices.Index(names, name)]
	allowed := slices.Concat(form.Required, form.Optional)
	for _, key := range s.keys {
		if len(allowed) == 0 {
			return Spec{}, fmt.Errorf("%s: %s has no setting %.40q: it takes none", what, name, key)
		}
		if !slices.Contains(allowed, key) {
			return Spec{}, fmt.Errorf("%s: %s has no setting %.40q: it takes %s", what, name, key, strings.Join(allowed, ", "))
		}
	}
	for _, key := range form.Required {
		if !s.Has(key) {
			return Spec{}, fmt.Errorf("%s: %s needs %s: write %[2]s:%[3]s=VALUE", what, name, key)
		}
	}
	return s, nil
}

// Keys returns the keys in the order typed.
func (s Spec) Keys() []string { return s.keys }

// Has reports whether the key, in lower case, is set.
func (s Spec) Has(key string) bool { return slices.Contains(s.keys, key) }

// Number returns the key's value, or fallback if it is not set.
func (s Spec) Number(key string, fallback float64) (float64, error) {
	return get(s, key, fallback, Number)
}

// Int returns the key's value, a whole number between lo and hi, or fallback.
func (s Spec) Int(key string, fallback, lo, hi int) (int, error) {
	return get(s, key, fallback, func(text string) (int, error) { return Int(text, lo, hi) })
}

// Word returns the key's value, one of the choices, or fallback.
func (s Spec) Word(key, fallback string, choices ...string) (string, error) {
	return get(s, key, fallback, func(text string) (string, error) { return Choice(text, choices) })
}

// List returns the key's values, or nil if it is not set.
func (s Spec) List(key string) ([]float64, error) { return get(s, key, nil, List) }

func get[T any](s Spec, key string, fallback T, parse func(string) (T, error)) (T, error) {
	i := slices.Index(s.keys, key)
	if i < 0 {
		return fallback, nil
	}
	value, err := parse(s.values[i])
	if err != nil {
		return value, fmt.Errorf("%s of %s: %w", key, s.Name, err)
	}
	return value, nil
}
