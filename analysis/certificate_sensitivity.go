package analysis

import (
	"errors"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

// SensitivityCertificate is a bracket on a sensitivity with all that is needed to check it
// again. [SensitivityResult.Certificate] makes one, and it marshals to versioned JSON.
type SensitivityCertificate struct {
	// Method, TunedFor and Equations name the system as those of a [Certificate] do.
	Method    string
	TunedFor  *lure.Class
	Equations *Equations

	question question
	claim    SensitivityClaim
	proof    *sensitivityProofJSON
}

// SensitivityClaim says that over Class the sensitivity of System lies in the bracket.
type SensitivityClaim struct {
	System *lure.System
	Class  lure.Class
	SensitivityBracket
}

// Verify checks both bounds in exact arithmetic, with no solver. It returns the claim if
// they hold, and otherwise the reason for rejecting it.
func (c SensitivityCertificate) Verify() (SensitivityClaim, error) {
	claim := c.claim
	if err := witness.CheckSensitivityOf(c.question.model, claim.Lower, claim.Curvature); err != nil {
		return SensitivityClaim{}, fmt.Errorf("the witness of the lower bound %v on %v fails: %w", claim.Lower, claim.Class, err)
	}
	if (c.proof == nil) != math.IsInf(claim.Upper, 1) {
		return SensitivityClaim{}, errors.New("there is an upper bound with no proof, or a proof with no upper bound")
	}
	if c.proof != nil {
		if err := c.proof.check(c.question, claim.Upper); err != nil {
			return SensitivityClaim{}, fmt.Errorf("the proof of the upper bound %v on %v fails: %w", claim.Upper, claim.Class, err)
		}
	}
	if err := c.Equations.checkConstant(c.question, true); err != nil {
		return SensitivityClaim{}, err
	}
	return claim, nil
}

// CheckName is [Certificate.CheckName].
func (c SensitivityCertificate) CheckName() error {
	return checkName(c.Method, c.TunedFor, c.question)
}

// version returns the earliest version of the format that can hold the certificate.
func (c SensitivityCertificate) version() int {
	if c.Equations != nil || c.claim.System.Reduction() != nil {
		return 2
	}
	return 1
}

type sensitivityClaimJSON struct {
	nameJSON
	systemJSON
	Lower     *float64       `json:"lower"`
	Upper     *float64       `json:"upper"`
	Reduction *reductionJSON `json:"reduction,omitempty"`
}

type curvatureJSON struct {
	Curvature float64 `json:"curvature"`
}

func (c SensitivityCertificate) subject() Subject {
	return Subject{Method: c.Method, TunedFor: c.TunedFor, Equations: c.Equations}
}

// MarshalJSON writes the earliest version of the format that can hold the certificate.
func (c SensitivityCertificate) MarshalJSON() ([]byte, error) {
	if c.claim.System == nil {
		return nil, errors.New("the certificate is empty: make one from the result of SensitivityOf")
	}
	claim := sensitivityClaimJSON{c.subject().encode(), encodeSystem(c.question), nullIfInfinite(c.claim.Lower), nullIfInfinite(c.claim.Upper), encodeReduction(c.claim.System.Reduction())}
	return seal(sensitivityFormat, c, claim, c.proof, curvatureJSON{c.claim.Curvature}, new(SensitivityCertificate))
}

// UnmarshalJSON reads a certificate, and refuses one that is malformed or oversized.
// It proves nothing: call [SensitivityCertificate.Verify].
func (c *SensitivityCertificate) UnmarshalJSON(data []byte) error {
	return open(sensitivityFormat, data, c, decodeSensitivity)
}

func decodeSensitivity(claim sensitivityClaimJSON, proof *sensitivityProofJSON, lower curvatureJSON) (c SensitivityCertificate, err error) {
	q, err := claim.decode()
	if err != nil {
		return c, err
	}
	if q, err = claim.Reduction.apply(q); err != nil {
		return c, err
	}
	if err := q.under(1).check(); err != nil {
		return c, err
	}
	b := SensitivityBracket{Lower: infiniteIfNull(claim.Lower), Upper: infiniteIfNull(claim.Upper), Curvature: lower.Curvature}
	if proof != nil {
		if err := checkProofSize(proof.P, proof.Values, proof.Decrease, []exact.Number{proof.Bound, proof.Unit}); err != nil {
			return c, err
		}
		b.Lift = proof.Lift
	}
	s, err := claim.subject()
	return SensitivityCertificate{s.Method, s.TunedFor, s.Equations, q, SensitivityClaim{q.model.System(), q.class(), b}, proof}, err
}
