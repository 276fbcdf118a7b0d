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
// again. [CertifySensitivity] makes one, and it marshals to versioned JSON.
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
	if err := witness.CheckSensitivity(claim.System, claim.Class, claim.Lower, claim.Curvature); err != nil {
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

var sensitivityHeader = headerJSON{"lureopt-sensitivity-certificate", 2}

// version returns the earliest version of the format that can hold the certificate.
func (c SensitivityCertificate) version() int {
	if c.Equations != nil || c.claim.System.Reduction() != nil {
		return 2
	}
	return 1
}

type sensitivityJSON struct {
	headerJSON
	Claim struct {
		nameJSON
		systemJSON
		Lower     *float64       `json:"lower"`
		Upper     *float64       `json:"upper"`
		Reduction *reductionJSON `json:"reduction,omitempty"`
	} `json:"claim"`
	Proof   *sensitivityProofJSON `json:"proof"`
	Witness struct {
		Curvature float64 `json:"curvature"`
	} `json:"witness"`
}

// MarshalJSON writes the earliest version of the format that can hold the certificate.
func (c SensitivityCertificate) MarshalJSON() ([]byte, error) {
	if c.claim.System == nil {
		return nil, errors.New("the certificate is empty: make one with CertifySensitivity")
	}
	file := sensitivityJSON{headerJSON: headerJSON{sensitivityHeader.Format, c.version()}, Proof: c.proof}
	file.Claim.nameJSON = nameJSON{c.Method, (*classJSON)(c.TunedFor), c.Equations.encode()}
	file.Claim.Reduction = encodeReduction(c.claim.System.Reduction())
	file.Claim.systemJSON = encodeSystem(c.question)
	file.Claim.Lower, file.Claim.Upper = nullIfInfinite(c.claim.Lower), nullIfInfinite(c.claim.Upper)
	file.Witness.Curvature = c.claim.Curvature
	return encodeFile(file, new(SensitivityCertificate))
}

// UnmarshalJSON reads a certificate, and refuses one that is malformed or oversized.
// It proves nothing: call [SensitivityCertificate.Verify].
func (c *SensitivityCertificate) UnmarshalJSON(data []byte) error {
	var file sensitivityJSON
	if err := decodeFile(data, sensitivityHeader, &file); err != nil {
		return err
	}
	q, err := file.Claim.decode()
	if err != nil {
		return err
	}
	if q, err = file.Claim.Reduction.apply(q); err != nil {
		return err
	}
	if q.mergesCalls() {
		return errMergedCalls
	}
	equations, err := file.Claim.Equations.decode()
	if err != nil {
		return err
	}
	read := SensitivityCertificate{Method: file.Claim.Method, TunedFor: (*lure.Class)(file.Claim.TunedFor), Equations: equations, question: q, claim: SensitivityClaim{
		q.model.System(), q.class(), SensitivityBracket{Lower: infiniteIfNull(file.Claim.Lower), Upper: infiniteIfNull(file.Claim.Upper), Curvature: file.Witness.Curvature},
	}}
	if p := file.Proof; p != nil {
		if err := checkProofSize(p.P, p.Values, p.Decrease, []exact.Number{p.Bound, p.Unit}); err != nil {
			return err
		}
		read.claim.Lift, read.proof = p.Lift, p
	}
	if err := file.allows(read.version()); err != nil {
		return err
	}
	*c = read
	return nil
}
