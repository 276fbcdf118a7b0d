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

// claimJSON is the claim about a method with one gradient a step.
type claimJSON struct {
	nameJSON
	systemJSON
	boundsJSON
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
	_, _, isSystem := b.question.system()
	_, byIQC := b.proof.(iqcProof)
	inOnePlane := b.Witness != nil && b.Witness.Sum == nil
	if b.question.model.System() != nil && !isSystem && (byIQC || inOnePlane) { // those of one gradient, in a claim with terms
		return 3
	}
	if !isSystem || b.Witness != nil && b.Witness.Sum != nil {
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
		return nil, errors.New("the certificate is empty: make one from the result of RateOf")
	}
	name := c.subject().encode()
	bounds := boundsJSON{q.delta, b.Lower, nullIfInfinite(b.Upper), b.Verdict, encodeReduction(q.model.Reduction())}
	var claim, lower json.RawMessage
	var claimErr, witnessErr error
	if _, _, isSystem := q.system(); isSystem {
		claim, claimErr = json.Marshal(claimJSON{name, encodeSystem(q), bounds})
	} else {
		claim, claimErr = json.Marshal(modelClaimJSON{name, encodeTerms(q.model.Terms()), encodePass(q.model.Pass()), bounds})
	}
	if b.Linear != nil {
		lower, witnessErr = json.Marshal(encodeLinear(b.Linear))
	} else {
		lower, witnessErr = json.Marshal(b.Witness)
	}
	if err := cmp.Or(claimErr, witnessErr); err != nil {
		return nil, err
	}
	return seal(rateFormat, c, claim, b.proof, lower, new(Certificate))
}

func (c Certificate) subject() Subject {
	return Subject{Method: c.Method, TunedFor: c.TunedFor, Equations: c.Equations}
}

// UnmarshalJSON reads a certificate, and refuses one that is malformed or
// oversized. It proves nothing: call [Certificate.Verify].
func (c *Certificate) UnmarshalJSON(data []byte) error { return open(rateFormat, data, c, decodeRate) }

func decodeRate(claim, proof, lower json.RawMessage) (Certificate, error) {
	name, q, bounds, err := decodeClaim(claim)
	if err != nil {
		return Certificate{}, err
	}
	if q, err = bounds.Reduction.apply(q); err != nil {
		return Certificate{}, err
	}
	q.delta = bounds.Delta
	b := Bracket{Lower: bounds.Lower, Upper: infiniteIfNull(bounds.Upper), Verdict: bounds.Verdict, question: q}
	b.tried = Options{}.provers(q.model.Calls(), q.oneGradient())[0]
	s, err := name.subject()
	err = cmp.Or(err, b.decodeProof(proof), b.decodeWitness(lower))
	return Certificate{Method: s.Method, TunedFor: s.TunedFor, Equations: s.Equations, bracket: b}, err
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
	case variantOf(object).Kind == linearKind && b.Claim().Model != nil:
		var linear linearJSON
		err := strict.Decode("witness", object, &linear)
		b.Linear = linear.decode()
		return err
	}
	b.Witness = new(witness.Witness)
	return strict.Decode("witness", object, b.Witness)
}
