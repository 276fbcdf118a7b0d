package analysis

// What all certificates share: a format and a version, limits on size, and a syntax so strict
// that two readers cannot take one file in two ways. docs/certificates.md states it.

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
	"unicode/utf8"

	"github.com/lureopt/lureopt/internal/exact"
)

// MaxCertificateSize is the size of the largest certificate, in bytes.
const MaxCertificateSize = 16 << 20

// Limits on what a certificate holds, above what an analysis writes.
const (
	maxCertificateValues = 30_000
	maxKeys              = 100  // in one object
	maxProofBits         = 4096 // over one denominator
)

type headerJSON struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// allows returns an error if the file is of an earlier version than what it holds needs.
func (h headerJSON) allows(needed int) error {
	if needed > h.Version {
		return fmt.Errorf("the certificate has version %d, but what it holds needs version %d", h.Version, needed)
	}
	return nil
}

// encodeFile writes a certificate, unless its reader would refuse it.
func encodeFile[File any](file File, reader json.Unmarshaler) ([]byte, error) {
	data, err := json.Marshal(file)
	if err != nil {
		return nil, err
	}
	if err := reader.UnmarshalJSON(data); err != nil {
		return nil, fmt.Errorf("the certificate could not be read again: %w", err)
	}
	return data, nil
}

// decodeFile reads a whole certificate of the given format, in any version up to the latest.
func decodeFile[File any](data []byte, latest headerJSON, file *File) error {
	if len(data) > MaxCertificateSize {
		return fmt.Errorf("the certificate has %d bytes: at most %d are allowed", len(data), MaxCertificateSize)
	}
	values := maxCertificateValues
	if latest.Format == horizonFormat {
		values = maxHorizonValues
	}
	if err := vetJSON(data, values); err != nil {
		return err
	}
	var header headerJSON
	if json.Unmarshal(data, &header) != nil || header.Format != latest.Format || !utf8.Valid(data) {
		return fmt.Errorf("this is not a certificate: it must be one JSON object, in UTF-8, with \"format\": %q and a whole \"version\"", latest.Format)
	}
	if header.Version < 1 || header.Version > latest.Version {
		return fmt.Errorf("the certificate has version %d: the latest that this release reads is %d", header.Version, latest.Version)
	}
	return decodeObject("", data, file)
}

// decodeObject reads the object at the given key of a certificate. Each field of the type is
// required unless it is tagged omitempty, and only a required pointer or raw message may be null.
func decodeObject[Object any](key string, object []byte, into *Object) error {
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

func isNull(value []byte) bool { return string(value) == "null" }

// vetValue refuses what the decoder has let pass in a value of the given type: a missing
// key, one in another letter case, a null, and a loosely written rational.
func vetValue(path string, value []byte, t reflect.Type) error {
	switch {
	case t == reflect.TypeFor[json.RawMessage]():
		return nil
	case isNull(value) && path == "witness.sum.values": // stored files have this for no values
	case isNull(value):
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
		case !present, required && isNull(value) && field.Type.Kind() == reflect.Pointer:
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

func checkProofSize(p exact.Matrix, lists ...[]exact.Number) error {
	if !slices.Concat(p, lists).FitsIn(maxProofBits) {
		return fmt.Errorf("the proof's numbers are too long: they must fit in %d bits over one denominator", maxProofBits)
	}
	return nil
}

// vetJSON bounds the number of values, and refuses a key that is repeated in any
// letter case: a reader would see the first, and the decoder would take the last.
func vetJSON(data []byte, values int) error {
	type level struct {
		object, atValue bool
		keys            []string
	}
	decoder, levels := json.NewDecoder(bytes.NewReader(data)), []level{{}}
	decoder.UseNumber()
	for range values {
		token, err := decoder.Token()
		if err != nil {
			return fmt.Errorf("this is not a whole JSON document (%w)", err)
		}
		top := &levels[len(levels)-1]
		if key, ok := token.(string); ok && top.object && !top.atValue {
			if slices.ContainsFunc(top.keys, func(seen string) bool { return strings.EqualFold(seen, key) }) {
				return fmt.Errorf("the key %.40q appears twice", key)
			}
			if len(top.keys) == maxKeys {
				return fmt.Errorf("the certificate is too large: an object may have at most %d keys", maxKeys)
			}
			top.keys, top.atValue = append(top.keys, key), true
			continue
		}
		top.atValue = false
		switch token {
		case json.Delim('{'), json.Delim('['):
			levels = append(levels, level{object: token == json.Delim('{')})
		case json.Delim('}'), json.Delim(']'):
			levels = levels[:len(levels)-1]
		}
		if len(levels) == 1 {
			return nil
		}
	}
	return fmt.Errorf("the certificate is too large: it may hold at most %d values", values)
}
