package analysis

import (
	"cmp"
	"context"
	"encoding/json"
	"math"

	"github.com/lureopt/lureopt/internal/jsonform"
)

// Verified is what a valid certificate proves. One of its results is set. It marshals to the JSON of lure verify.
type Verified struct {
	Subject
	Rate        *RateResult
	Horizon     *HorizonResult // its Steps are 0 unless the method is built in
	Sensitivity *SensitivityResult
}

// Verify reads a certificate of any kind and version. It checks the proof and the witness in exact arithmetic,
// with no solver, and holds the matrices against the method's equations or its name. The error is the reason for rejecting it.
func Verify(ctx context.Context, certificate []byte) (Verified, error) {
	var header headerJSON
	_ = json.Unmarshal(certificate, &header) // the reader of a rate's says what is wrong with a file of no format
	verify := verifyRate
	switch header.Format {
	case horizonFormat.name:
		verify = verifyHorizon
	case sensitivityFormat.name:
		verify = verifySensitivity
	}
	v, err := verify(ctx, certificate)
	if err != nil {
		return Verified{}, err
	}
	return v, nil
}

func verifyRate(_ context.Context, text []byte) (Verified, error) {
	var c Certificate
	if err := c.UnmarshalJSON(text); err != nil {
		return Verified{}, err
	}
	_, err := c.Verify()
	r := newRateResult(c.subject(), c.bracket)
	return Verified{Subject: r.Subject, Rate: &r}, cmp.Or(err, c.CheckName())
}

func verifySensitivity(_ context.Context, text []byte) (Verified, error) {
	var c SensitivityCertificate
	if err := c.UnmarshalJSON(text); err != nil {
		return Verified{}, err
	}
	_, err := c.Verify()
	r := newSensitivityResult(c.subject(), c)
	return Verified{Subject: r.Subject, Sensitivity: &r}, cmp.Or(err, c.CheckName())
}

func verifyHorizon(ctx context.Context, text []byte) (Verified, error) {
	var c HorizonCertificate
	if err := c.UnmarshalJSON(text); err != nil {
		return Verified{}, err
	}
	claim, err := c.Verify(ctx)
	if err != nil {
		return Verified{}, err
	}
	r := newHorizonResult(c.subject(), HorizonBracket{Lower: claim.Lower, Upper: claim.Upper, evidence: c.evidence}, 0)
	if c.TunedFor != nil {
		r.Steps = c.Steps
	}
	return Verified{Subject: r.Subject, Horizon: &r}, c.CheckName()
}

// MarshalJSON writes the fields that the manual lists for lure verify.
func (v Verified) MarshalJSON() ([]byte, error) {
	valid := struct {
		Valid bool `json:"valid"`
	}{v.Rate != nil || v.Horizon != nil || v.Sensitivity != nil}
	var text struct {
		Equations *textJSON `json:"equations,omitempty"`
	}
	if v.Equations != nil {
		text.Equations = &v.Equations.encode().textJSON
	}
	var claim json.Marshaler = json.RawMessage("{}")
	switch {
	case v.Rate != nil:
		claim = v.Rate
	case v.Sensitivity != nil:
		claim = v.Sensitivity
	case v.Horizon != nil:
		claim = horizonClaimFields(*v.Horizon)
	}
	return jsonform.Marshal(jsonform.Join(valid, jsonform.Join(claim, text)))
}

// horizonClaimFields marshals to as much of a result as a certificate holds.
type horizonClaimFields HorizonResult

func (r horizonClaimFields) MarshalJSON() ([]byte, error) {
	return jsonform.Marshal(struct {
		Method    string         `json:"method"`
		Steps     int            `json:"steps,omitempty"`
		Passes    int            `json:"passes"`
		Delta     float64        `json:"delta"`
		Upper     jsonform.Float `json:"upper"`
		Lower     jsonform.Float `json:"lower"`
		Unbounded bool           `json:"unbounded"`
		HorizonSetting
	}{r.Method, r.Steps, len(r.evidence.claim.Run.Passes), r.Delta, jsonform.Float(r.Upper), jsonform.Float(r.Lower), math.IsInf(r.Lower, 1), r.HorizonSetting})
}
