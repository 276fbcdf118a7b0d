package analysis

// What all certificates share: a format and a version, limits on size, and a syntax so strict
// that two readers cannot take one file in two ways. docs/internals/certificates.md states it.

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/strict"
	"github.com/lureopt/lureopt/lure"
)

// MaxCertificateSize is the size of the largest certificate, in bytes.
const MaxCertificateSize = 16 << 20

// Limits on what a certificate holds, above what an analysis writes.
const (
	maxKeys      = 100  // in one object
	maxProofBits = 4096 // over one denominator
)

type headerJSON struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// format is a kind of certificate. A file has the earliest version that can hold it.
type format struct {
	name   string
	latest int
	values int // the most that a file may hold
}

var (
	rateFormat        = format{"lureopt-certificate", 3, 30_000}
	sensitivityFormat = format{"lureopt-sensitivity-certificate", 2, 30_000}
	horizonFormat     = format{"lureopt-horizon-certificate", 2, 400_000} // a witness has a vector for each call and noise
)

// envelope is a certificate of any format. Its claim begins with a nameJSON.
type envelope[Claim, Proof, Witness any] struct {
	headerJSON
	Claim   Claim   `json:"claim"`
	Proof   Proof   `json:"proof"`
	Witness Witness `json:"witness"`
}

type nameJSON struct {
	Method    string         `json:"method"`
	TunedFor  *classJSON     `json:"tuned_for,omitempty"`
	Equations *equationsJSON `json:"equations,omitempty"`
}

func (s Subject) encode() nameJSON {
	return nameJSON{s.Method, (*classJSON)(s.TunedFor), s.Equations.encode()}
}

func (n nameJSON) subject() (Subject, error) {
	equations, err := n.Equations.decode()
	return Subject{Method: n.Method, TunedFor: (*lure.Class)(n.TunedFor), Equations: equations}, err
}

// contents is what an envelope holds, once it is read.
type contents interface {
	// version returns the earliest version of the format that can hold it.
	version() int
}

// seal writes a certificate, unless its reader would refuse it.
func seal[Claim, Proof, Witness any](f format, c contents, claim Claim, proof Proof, witness Witness, reader json.Unmarshaler) ([]byte, error) {
	data, err := json.Marshal(envelope[Claim, Proof, Witness]{headerJSON{f.name, c.version()}, claim, proof, witness})
	if err != nil {
		return nil, err
	}
	if err := reader.UnmarshalJSON(data); err != nil {
		return nil, fmt.Errorf("the certificate could not be read again: %w", err)
	}
	return data, nil
}

// open reads a whole certificate of the format, in any version up to the latest. It changes nothing if that fails.
func open[Claim, Proof, Witness any, C contents](f format, data []byte, into *C, decode func(Claim, Proof, Witness) (C, error)) error {
	if err := f.vet(data); err != nil {
		return err
	}
	var file envelope[Claim, Proof, Witness]
	if err := strict.Decode("", data, &file); err != nil {
		return err
	}
	read, err := decode(file.Claim, file.Proof, file.Witness)
	if err != nil {
		return err
	}
	if needed := read.version(); needed > file.Version {
		return fmt.Errorf("the certificate has version %d, but what it holds needs version %d", file.Version, needed)
	}
	*into = read
	return nil
}

// vet checks the size and the header.
func (f format) vet(data []byte) error {
	if len(data) > MaxCertificateSize {
		return fmt.Errorf("the certificate has %d bytes: at most %d are allowed", len(data), MaxCertificateSize)
	}
	if err := vetJSON(data, f.values); err != nil {
		return err
	}
	var header headerJSON
	if json.Unmarshal(data, &header) != nil || header.Format != f.name || !utf8.Valid(data) {
		return fmt.Errorf("this is not a certificate: it must be one JSON object, in UTF-8, with \"format\": %q and a whole \"version\"", f.name)
	}
	if header.Version < 1 || header.Version > f.latest {
		return fmt.Errorf("the certificate has version %d: the latest that this release reads is %d", header.Version, f.latest)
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
