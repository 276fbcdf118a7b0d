package analysis

import (
	"errors"

	"github.com/lureopt/lureopt/horizon"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

type horizonClaimJSON struct {
	nameJSON
	Steps   int          `json:"steps,omitempty"`
	Terms   []termJSON   `json:"terms"`
	Start   passJSON     `json:"start"`
	Passes  []passJSON   `json:"passes"`
	Output  passJSON     `json:"output"`
	Given   *formJSON    `json:"given,omitempty"`
	Form    *formJSON    `json:"form,omitempty"`
	Measure lure.Measure `json:"measure,omitempty"`
	Delta   float64      `json:"delta"`
	Lower   *float64     `json:"lower"`
	Upper   *float64     `json:"upper"`
}

type formJSON struct {
	Vectors  passJSON      `json:"vectors"`
	Products []productJSON `json:"products,omitempty"`
	Gaps     []gapJSON     `json:"gaps,omitempty"`
}

type productJSON struct {
	Weight exact.Number `json:"weight"`
	U      int          `json:"u"`
	V      int          `json:"v"`
}

type gapJSON struct {
	Weight exact.Number `json:"weight"`
	At     int          `json:"at"`
}

func encodeForm(form *lure.Form) *formJSON {
	if form == nil {
		return nil
	}
	f := &formJSON{Vectors: encodePass(form.Vectors)}
	for _, p := range form.Products {
		f.Products = append(f.Products, productJSON{exact.Rat(p.Weight), p.U, p.V})
	}
	for _, gap := range form.Gaps {
		f.Gaps = append(f.Gaps, gapJSON{exact.Rat(gap.Weight), gap.At})
	}
	return f
}

func (f *formJSON) decode(key string) *lure.Form {
	if f == nil {
		return nil
	}
	form := &lure.Form{Vectors: f.Vectors.decode(), Source: "claim." + key}
	for _, p := range f.Products {
		form.Products = append(form.Products, lure.Product{Weight: p.Weight.Rat(), U: p.U, V: p.V})
	}
	for _, gap := range f.Gaps {
		form.Gaps = append(form.Gaps, lure.WeightedGap{Weight: gap.Weight.Rat(), At: gap.At})
	}
	return form
}

// MarshalJSON writes the certificate, unless it is too large to be read again.
func (c HorizonCertificate) MarshalJSON() ([]byte, error) {
	claim, run := c.evidence.claim, c.evidence.claim.Run
	if len(run.Terms) == 0 {
		return nil, errors.New("the certificate is empty: make one from the result of HorizonOf")
	}
	return seal(horizonFormat, c, horizonClaimJSON{
		nameJSON: c.subject().encode(), Steps: c.Steps,
		Terms: encodeTerms(run.Terms), Start: encodePass(run.Start), Passes: slice.Map(run.Passes, encodePass), Output: encodePass(run.Output),
		Given: encodeForm(run.Given), Form: encodeForm(run.Measure), Measure: claim.Measure,
		Delta: claim.Delta, Lower: nullIfInfinite(claim.Lower), Upper: nullIfInfinite(claim.Upper),
	}, c.evidence.proof, c.evidence.witness, new(HorizonCertificate))
}

func (c HorizonCertificate) subject() Subject {
	return Subject{Method: c.Method, TunedFor: c.TunedFor, Equations: c.Equations}
}

// version returns the earliest version of the format that can hold the certificate.
func (c HorizonCertificate) version() int {
	if c.Equations != nil {
		return 2
	}
	return 1
}

// UnmarshalJSON reads a certificate, and refuses one that is malformed or
// oversized. It proves nothing: call [HorizonCertificate.Verify].
func (c *HorizonCertificate) UnmarshalJSON(data []byte) error {
	return open(horizonFormat, data, c, decodeHorizon)
}

func decodeHorizon(stated horizonClaimJSON, proof *horizon.Proof, lower *horizon.Witness) (HorizonCertificate, error) {
	run := lure.Run{
		Terms: decodeTerms(stated.Terms), Start: stated.Start.decode(), Passes: slice.Map(stated.Passes, passJSON.decode), Output: stated.Output.decode(),
		Given: stated.Given.decode("given"), Measure: stated.Form.decode("form"),
	}
	claim := HorizonClaim{run, stated.Delta, stated.Measure, infiniteIfNull(stated.Lower), infiniteIfNull(stated.Upper)}
	s, err := stated.subject()
	return HorizonCertificate{s.Method, s.TunedFor, stated.Steps, s.Equations, horizonEvidence{claim, proof, lower}}, err
}
