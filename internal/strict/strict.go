// Package strict reads the JSON objects of certificates, so strictly that two readers cannot take one in two ways.
package strict

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/lureopt/lureopt/internal/exact"
)

// Decode reads the object at the given key of a certificate. Each field of the type is
// required unless it is tagged omitempty, and only a required pointer or raw message may be null.
func Decode[Object any](key string, object []byte, into *Object) error {
	decoder := json.NewDecoder(bytes.NewReader(object))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if wrong := new(*json.UnmarshalTypeError); errors.As(err, wrong) {
		path := slices.DeleteFunc(strings.Split(key+"."+(*wrong).Field, "."), func(part string) bool { return part == "" || strings.HasSuffix(part, "JSON") })
		return fmt.Errorf("%s cannot be a JSON %.40s: entries of matrices and multipliers are strings such as \"1/3\", and other values are numbers within the range of a float64",
			strings.Join(path, "."), (*wrong).Value)
	}
	if err != nil {
		return err
	}
	return vetValue(key, object, reflect.TypeFor[Object]())
}

var rationalSyntax = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^"-?\d+(/\d+|(\.\d+)?([eE][+-]?\d+)?)"$`)
})

// IsNull reports whether the value is JSON's null.
func IsNull(value []byte) bool { return string(value) == "null" }

// vetValue refuses what the decoder has let pass in a value of the given type: a missing
// key, one in another letter case, a null, and a loosely written rational.
func vetValue(path string, value []byte, t reflect.Type) error {
	switch {
	case t == reflect.TypeFor[json.RawMessage]():
		return nil
	case IsNull(value) && path == "witness.sum.values": // stored files have this for no values
	case IsNull(value):
		return fmt.Errorf("%s cannot be null", path)
	case t == reflect.TypeFor[exact.Number]():
		if !rationalSyntax().Match(value) {
			return fmt.Errorf("%s holds %.40s: a rational is written like \"-3/8\", \"0.1\" or \"1e-3\", with no spaces, escapes or leading +", path, value)
		}
	case t.Kind() == reflect.Pointer:
		return vetValue(path, value, t.Elem())
	case reflect.PointerTo(t).Implements(reflect.TypeFor[json.Unmarshaler]()):
	case t.Kind() == reflect.Struct:
		return vetFields(path, value, t)
	case t.Kind() == reflect.Slice || t.Kind() == reflect.Array:
		var entries []json.RawMessage
		err := json.Unmarshal(value, &entries)
		if t.Kind() == reflect.Array && len(entries) != t.Len() {
			return fmt.Errorf("%s has %d entries: it must have %d", path, len(entries), t.Len())
		}
		for i := 0; i < len(entries) && err == nil; i++ {
			err = vetValue(fmt.Sprintf("%s[%d]", path, i), entries[i], t.Elem())
		}
		return err
	}
	return nil
}

func vetFields(path string, object []byte, t reflect.Type) error {
	var given map[string]json.RawMessage
	if err := json.Unmarshal(object, &given); err != nil {
		return err
	}
	for _, field := range reflect.VisibleFields(t) {
		key, option, _ := strings.Cut(field.Tag.Get("json"), ",")
		if key == "" || key == "-" {
			continue
		}
		value, present := given[key]
		delete(given, key)
		switch at, required := strings.TrimPrefix(path+"."+key, "."), option == ""; {
		case !present && required:
			return fmt.Errorf("the key %s is missing", at)
		case !present, required && IsNull(value) && field.Type.Kind() == reflect.Pointer:
		default:
			if err := vetValue(at, value, field.Type); err != nil {
				return err
			}
		}
	}
	if len(given) > 0 {
		return fmt.Errorf("unknown field %.40q: the letter case of a key matters", slices.Min(slices.Collect(maps.Keys(given))))
	}
	return nil
}
