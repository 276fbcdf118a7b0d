package analysis

// What all certificates share: a format and a version, limits on size, and a syntax so strict
// that two readers cannot take one file in two ways. docs/certificates.md states it.

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/strict"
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
	return strict.Decode("", data, file)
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
