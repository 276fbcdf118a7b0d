package analysis

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

const (
	certificateFormat  = "lureopt-certificate"
	certificateVersion = 2 // the latest; a file has the earliest that can hold it
)

// MaxCertificateSize is the size of the largest certificate, in bytes.
const MaxCertificateSize = 16 << 20

// Limits on what a certificate holds, well above what Rate writes.
const (
	maxCertificateValues = 30_000
	maxKeys              = 100  // in one object
	maxProofBits         = 4096 // over one denominator
)

type certificateJSON struct {
	Format  string           `json:"format"`
	Version int              `json:"version"`
	Claim   claimJSON        `json:"claim"`
	Proof   json.RawMessage  `json:"proof"`
	Witness *witness.Witness `json:"witness"`
}

type claimJSON struct {
	Method   string         `json:"method"`
	TunedFor *classJSON     `json:"tuned_for,omitempty"`
	A        exact.Matrix   `json:"A"`
	B        []exact.Number `json:"B"`
	C        []exact.Number `json:"C"`
	classJSON
	Delta   float64  `json:"delta"`
	Lower   float64  `json:"lower"`
	Upper   *float64 `json:"upper"`
	Verdict Verdict  `json:"verdict"`
}

type classJSON struct {
	M float64 `json:"m"`
	L float64 `json:"L"`
}

// MarshalJSON writes the earliest version of the format that can hold the certificate.
func (c Certificate) MarshalJSON() ([]byte, error) {
	bracket, q := c.bracket, c.bracket.question
	if q.system == nil {
		return nil, errors.New("the certificate is empty: make one from the result of Rate")
	}
	a, b, row := q.system.Rational()
	file := certificateJSON{Format: certificateFormat, Version: witnessVersion(bracket.Witness), Witness: bracket.Witness, Claim: claimJSON{
		Method: c.Method, TunedFor: (*classJSON)(c.TunedFor),
		A: exact.MatrixFromRats(a), B: exact.FromRats(b), C: exact.FromRats(row),
		classJSON: classJSON(q.class), Delta: q.delta, Lower: bracket.Lower, Verdict: bracket.Verdict,
	}}
	if !math.IsInf(bracket.Upper, 1) {
		file.Claim.Upper = &bracket.Upper
	}
	if bracket.proof != nil {
		var err error
		if file.Proof, err = bracket.proof.MarshalJSON(); err != nil {
			return nil, err
		}
		file.Version = max(file.Version, bracket.proof.version())
	}
	return json.Marshal(file)
}

// witnessVersion is the first version of certificates that can hold the witness.
func witnessVersion(w *witness.Witness) int {
	if w != nil && w.Sum != nil {
		return 2
	}
	return 1
}

// UnmarshalJSON reads a certificate, and refuses one that is malformed or
// oversized. It proves nothing: call [Certificate.Verify].
func (c *Certificate) UnmarshalJSON(data []byte) error {
	file, err := decodeCertificate(data)
	if err != nil {
		return err
	}
	if needed := witnessVersion(file.Witness); needed > file.Version {
		return fmt.Errorf("a sum of spirals needs version %d, but the certificate has version %d", needed, file.Version)
	}
	claim := file.Claim
	system, err := lure.NewRationalSystem(claim.A.Rats(), exact.Rats(claim.B), exact.Rats(claim.C))
	if err != nil {
		return err
	}
	if system.Adjustment() != 0 {
		return errors.New("A − I is not exactly singular, so the minimiser is not a fixed point")
	}
	b := Bracket{
		Lower: claim.Lower, Upper: math.Inf(1), Verdict: claim.Verdict, Witness: file.Witness,
		question: question{system, lure.Class(claim.classJSON), claim.Delta}, tried: iqcProver{1},
	}
	if claim.Upper != nil {
		b.Upper = *claim.Upper
	}
	if len(file.Proof) > 0 && string(file.Proof) != "null" {
		if b.proof, err = decodeProof(file.Proof, file.Version, b.Upper); err != nil {
			return err
		}
		if lmi, ok := b.proof.(prover); ok {
			b.tried, b.triedRate = lmi, b.Upper
		}
	}
	*c = Certificate{Method: claim.Method, TunedFor: (*lure.Class)(claim.TunedFor), bracket: b}
	return nil
}

func decodeProof(object []byte, version int, rho float64) (proof, error) {
	var header struct {
		Kind Kind `json:"kind"`
	}
	if json.Unmarshal(object, &header) != nil || proofDecoders[header.Kind] == nil {
		return nil, fmt.Errorf("the proof of kind %.20q is malformed: it must be an object whose kind is one of %q", header.Kind, slices.Sorted(maps.Keys(proofDecoders)))
	}
	p, err := proofDecoders[header.Kind](object, rho)
	if err == nil && p.version() > version {
		return nil, fmt.Errorf("a proof of kind %q needs version %d, but the certificate has version %d", header.Kind, p.version(), version)
	}
	return p, err
}

func checkProofSize(p exact.Matrix, lists ...[]exact.Number) error {
	if !slices.Concat(p, lists).FitsIn(maxProofBits) {
		return fmt.Errorf("the proof's numbers are too long: they must fit in %d bits over one denominator", maxProofBits)
	}
	return nil
}

func decodeCertificate(data []byte) (file certificateJSON, err error) {
	if len(data) > MaxCertificateSize {
		return file, fmt.Errorf("the certificate has %d bytes: at most %d are allowed", len(data), MaxCertificateSize)
	}
	if err := vetJSON(data); err != nil {
		return file, err
	}
	var header struct {
		Format  string `json:"format"`
		Version int    `json:"version"`
	}
	if json.Unmarshal(data, &header) != nil || header.Format != certificateFormat {
		return file, fmt.Errorf("this is not a certificate: it must be a JSON object with \"format\": %q and a whole \"version\"", certificateFormat)
	}
	if header.Version < 1 || header.Version > certificateVersion {
		return file, fmt.Errorf("the certificate has version %d: this release reads versions 1 to %d", header.Version, certificateVersion)
	}
	err = decodeObject("", data, &file)
	return file, err
}

// decodeObject reads the object at the given key of a certificate, and refuses unknown keys.
func decodeObject[T any](key string, object []byte, into *T) error {
	decoder := json.NewDecoder(bytes.NewReader(object))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if wrong := new(*json.UnmarshalTypeError); errors.As(err, wrong) {
		return fmt.Errorf("%s cannot be a JSON %.40s: entries of matrices and multipliers are strings such as \"1/3\", and other values are numbers within the range of a float64",
			strings.TrimPrefix(key+"."+strings.ReplaceAll((*wrong).Field, ".classJSON", ""), "."), (*wrong).Value)
	}
	return err
}

// vetJSON bounds the number of values, and refuses a key that is repeated in any
// letter case: a reader would see the first, and the decoder would take the last.
func vetJSON(data []byte) error {
	type level struct {
		object, atValue bool
		keys            []string
	}
	decoder, levels := json.NewDecoder(bytes.NewReader(data)), []level{{}}
	decoder.UseNumber()
	for range maxCertificateValues {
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
	return fmt.Errorf("the certificate is too large: it may hold at most %d values", maxCertificateValues)
}
