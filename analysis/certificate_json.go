package analysis

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/strict"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

const (
	certificateFormat  = "lureopt-certificate"
	certificateVersion = 3 // the latest; a file has the earliest that can hold it
)

type certificateJSON struct {
	headerJSON
	Claim   json.RawMessage `json:"claim"`
	Proof   json.RawMessage `json:"proof"`
	Witness json.RawMessage `json:"witness"`
}

// claimJSON is the claim about a method with one gradient a step.
type claimJSON struct {
	nameJSON
	systemJSON
	boundsJSON
}

type nameJSON struct {
	Method    string         `json:"method"`
	TunedFor  *classJSON     `json:"tuned_for,omitempty"`
	Equations *equationsJSON `json:"equations,omitempty"`
}

type systemJSON struct {
	A exact.Matrix   `json:"A"`
	B []exact.Number `json:"B"`
	C []exact.Number `json:"C"`
	classJSON
}

type classJSON struct {
	M float64 `json:"m"`
	L float64 `json:"L"`
}

type boundsJSON struct {
	Delta   float64  `json:"delta"`
	Lower   float64  `json:"lower"`
	Upper   *float64 `json:"upper"`
	Verdict Verdict  `json:"verdict"`
	// Reduction says from which states the bounds hold, if not from all.
	Reduction *reductionJSON `json:"reduction,omitempty"`
}

func encodeSystem(q question) systemJSON {
	a, b, c := q.model.System().Rational()
	return systemJSON{exact.MatrixFromRats(a), exact.FromRats(b), exact.FromRats(c), classJSON(q.class())}
}

func (s systemJSON) decode() (question, error) {
	system, err := lure.NewRationalSystem(s.A.Rats(), exact.Rats(s.B), exact.Rats(s.C))
	switch {
	case err != nil:
		return question{}, err
	case system.Adjustment() != 0:
		return question{}, errors.New("A − I is not exactly singular, so the minimiser is not a fixed point")
	}
	return systemQuestion(system, lure.Class(s.classJSON), 0)
}

// nullIfInfinite returns what JSON holds of a bound, and infiniteIfNull undoes it.
func nullIfInfinite(bound float64) *float64 {
	if math.IsInf(bound, 1) {
		return nil
	}
	return &bound
}

func infiniteIfNull(bound *float64) float64 {
	if bound == nil {
		return math.Inf(1)
	}
	return *bound
}

// version returns the earliest version of the format that can hold the certificate.
func (c Certificate) version() int {
	b, version := c.bracket, 1
	if c.Equations != nil || b.Reduction() != nil {
		return 3
	}
	if _, _, isSystem := b.question.system(); !isSystem || b.Witness != nil && b.Witness.Sum != nil {
		version = 2
	}
	if b.Witness != nil && b.Witness.Sum != nil && len(b.Witness.Sum.Idle) > 0 {
		version = idleVersion
	}
	if b.proof != nil {
		version = max(version, b.proof.version())
	}
	return version
}

// MarshalJSON writes the earliest version of the format that can hold the certificate.
func (c Certificate) MarshalJSON() ([]byte, error) {
	b, q := c.bracket, c.bracket.question
	if q.model == nil {
		return nil, errors.New("the certificate is empty: make one from the result of Rate")
	}
	file := certificateJSON{headerJSON: headerJSON{certificateFormat, c.version()}}
	name := nameJSON{c.Method, (*classJSON)(c.TunedFor), c.Equations.encode()}
	bounds := boundsJSON{q.delta, b.Lower, nullIfInfinite(b.Upper), b.Verdict, encodeReduction(q.model.Reduction())}
	var claimErr, proofErr, witnessErr error
	if _, _, isSystem := q.system(); isSystem {
		file.Claim, claimErr = json.Marshal(claimJSON{name, encodeSystem(q), bounds})
	} else {
		file.Claim, claimErr = json.Marshal(modelClaimJSON{name, encodeTerms(q.model.Terms()), encodePass(q.model.Pass()), bounds})
	}
	file.Proof, proofErr = json.Marshal(b.proof)
	if b.Linear != nil {
		file.Witness, witnessErr = json.Marshal(encodeLinear(b.Linear))
	} else {
		file.Witness, witnessErr = json.Marshal(b.Witness)
	}
	if err := cmp.Or(claimErr, proofErr, witnessErr); err != nil {
		return nil, err
	}
	return encodeFile(file, new(Certificate))
}

// UnmarshalJSON reads a certificate, and refuses one that is malformed or
// oversized. It proves nothing: call [Certificate.Verify].
func (c *Certificate) UnmarshalJSON(data []byte) error {
	var file certificateJSON
	if err := decodeFile(data, headerJSON{certificateFormat, certificateVersion}, &file); err != nil {
		return err
	}
	name, q, bounds, err := decodeClaim(file.Claim)
	if err != nil {
		return err
	}
	if q, err = bounds.Reduction.apply(q); err != nil {
		return err
	}
	equations, err := name.Equations.decode()
	if err != nil {
		return err
	}
	q.delta = bounds.Delta
	b := Bracket{Lower: bounds.Lower, Upper: infiniteIfNull(bounds.Upper), Verdict: bounds.Verdict, question: q, tried: iqcProver{1}}
	if !q.oneGradient() {
		b.tried = lyapunovProver{}
	}
	if err := cmp.Or(b.decodeProof(file.Proof), b.decodeWitness(file.Witness)); err != nil {
		return err
	}
	read := Certificate{Method: name.Method, TunedFor: (*lure.Class)(name.TunedFor), Equations: equations, bracket: b}
	if err := file.allows(read.version()); err != nil {
		return err
	}
	*c = read
	return nil
}

// variantJSON has the keys that tell the variants of an object apart.
type variantJSON struct {
	Kind  string          `json:"kind"`
	Terms json.RawMessage `json:"terms"`
}

// variantOf leaves it to the object's own decoder to say what is wrong with it.
func variantOf(object []byte) (variant variantJSON) {
	_ = json.Unmarshal(object, &variant)
	return variant
}

func decodeClaim(object []byte) (name nameJSON, q question, bounds boundsJSON, err error) {
	if variantOf(object).Terms != nil {
		var claim modelClaimJSON
		if err = strict.Decode("claim", object, &claim); err == nil {
			q.model, err = lure.NewModel(decodeTerms(claim.Terms), claim.decode())
		}
		return claim.nameJSON, q, claim.boundsJSON, err
	}
	var claim claimJSON
	if err = strict.Decode("claim", object, &claim); err == nil {
		q, err = claim.decode()
	}
	return claim.nameJSON, q, claim.boundsJSON, err
}

func (b *Bracket) decodeProof(object []byte) (err error) {
	if strict.IsNull(object) {
		return nil
	}
	kind := Kind(variantOf(object).Kind)
	if proofDecoders[kind] == nil {
		return fmt.Errorf("the proof of kind %.20q is malformed: it must be an object whose kind is one of %q", kind, slices.Sorted(maps.Keys(proofDecoders)))
	}
	b.proof, err = proofDecoders[kind](object, b.Upper)
	if lmi, ok := b.proof.(prover); ok {
		b.tried, b.triedRate = lmi, b.Upper
	}
	return err
}

func (b *Bracket) decodeWitness(object []byte) error {
	switch {
	case strict.IsNull(object):
		return nil
	case variantOf(object).Kind == linearKind && !b.question.oneGradient():
		var linear linearJSON
		err := strict.Decode("witness", object, &linear)
		b.Linear = linear.decode()
		return err
	}
	b.Witness = new(witness.Witness)
	return strict.Decode("witness", object, b.Witness)
}
