package analysis

import (
	"context"
	"math"

	"github.com/lureopt/lureopt/internal/jsonform"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// Designed is the method that a design found. It marshals to the JSON of lure design.
type Designed struct {
	Candidate
	Settings []methods.Setting
	Ranges   []methods.Range // that were searched; nil for the momentum family, which has none
	Rivals   []Rival

	class   lure.Class
	options DesignOptions
}

// Rival is a method that a design set out to beat. Its Name is "default" for the member of a family at
// the Value of each range, and for the momentum family "rmm", "fgm" or, under a cap, "ram".
type Rival struct {
	Name       string
	*Candidate // nil if it is no method, or does not meet the cap
}

// DesignOf searches for the member of a family, tuned for the class, with the fastest proved rate under
// relative noise, under a cap on the sensitivity, or under both. It searches the [DesignRanges], or for a nil
// family all α, β and γ of the momentum family.
//
// The brackets are those that [RateOf] and [SensitivityOf] give. No rival that lies in the family's ranges
// has a better upper bound, but a faster member may exist. If no rate is proved, as from δ = 1 on, the verdict says
// so. In the momentum family above κ = 10⁴, or κ = 100 under noise, the rivals' brackets are sought only to 10⁻⁴ of 1 − ρ.
func DesignOf(ctx context.Context, family *methods.Family, class lure.Class, options DesignOptions) (Designed, error) {
	d := designer{ctx: ctx, class: class, options: options.Rate}
	search := d.momentum
	if family != nil {
		search = func(options DesignOptions) (Designed, error) { return d.family(*family, options) }
	}
	found, err := search(options)
	if err != nil {
		return Designed{}, err
	}
	found.class, found.options = class, options
	return found, nil
}

// Certificate returns that of the rate. [Verify] reads its JSON.
func (d Designed) Certificate() Certificate {
	return RateResult{Bracket: d.Rate, Subject: subjectOf(d.Method)}.Certificate()
}

// Gain returns the share of a rival's iterations that the design saves, going by the two upper
// bounds. It is NaN if the rival has none.
func (d Designed) Gain(r Rival) float64 {
	switch {
	case r.Candidate == nil || !(r.Rate.Upper < 1):
		return math.NaN()
	case !(d.Rate.Upper < 1):
		return math.Inf(-1)
	}
	return 1 - (math.Ln10/math.Log(d.Rate.Upper))/(math.Ln10/math.Log(r.Rate.Upper))
}

type parametersJSON struct {
	Alpha float64 `json:"alpha"`
	Beta  float64 `json:"beta"`
	Gamma float64 `json:"gamma"`
}

type candidateJSON struct {
	Method          string         `json:"method"`
	*parametersJSON                // of a member of the momentum family
	Upper           jsonform.Float `json:"upper"`
	Lower           jsonform.Float `json:"lower"`
	Verdict         Verdict        `json:"verdict"`
	// Only under a cap:
	SensitivityUpper float64 `json:"sensitivity_upper,omitempty"`
	SensitivityLower float64 `json:"sensitivity_lower,omitempty"`
}

func (c Candidate) fields() candidateJSON {
	fields := candidateJSON{Method: c.Method.Name(), Upper: jsonform.Float(c.Rate.Upper), Lower: jsonform.Float(c.Rate.Lower), Verdict: c.Rate.Verdict}
	// Equations may have an alpha, a beta or a gamma of their own, in another sense.
	if p, ok := c.Method.Parameters(); ok && !c.Method.Typed() {
		fields.parametersJSON = (*parametersJSON)(&p)
	}
	if s := c.Sensitivity; s != nil {
		fields.SensitivityUpper, fields.SensitivityLower = s.Upper, s.Lower
	}
	return fields
}

// MarshalJSON writes the fields that the manual lists for lure design.
func (d Designed) MarshalJSON() ([]byte, error) {
	type rivalJSON struct {
		Name string `json:"name"`
		candidateJSON
		Gain jsonform.Float `json:"gain"`
	}
	settings, rivals := map[string]float64{}, []rivalJSON{}
	for _, s := range d.Settings {
		settings[s.Key] = s.Value
	}
	for _, r := range d.Rivals {
		if r.Candidate != nil {
			rivals = append(rivals, rivalJSON{r.Name, r.fields(), jsonform.Float(d.Gain(r))})
		}
	}
	return jsonform.Marshal(struct {
		classJSON
		Delta          float64 `json:"delta"`
		MaxSensitivity float64 `json:"max_sensitivity,omitempty"`
		candidateJSON
		Settings map[string]float64 `json:"settings"`
		Rivals   []rivalJSON        `json:"rivals"`
	}{classJSON(d.class), d.options.Rate.Delta, d.options.MaxSensitivity, d.fields(), settings, rivals})
}
