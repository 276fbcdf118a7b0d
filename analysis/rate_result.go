package analysis

import (
	"context"
	"fmt"
	"strings"

	"github.com/lureopt/lureopt/internal/jsonform"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// RateResult is the worst-case rate of a method. It marshals to the JSON of lure rate.
type RateResult struct {
	Bracket
	Subject
	// OtherTuning is the class that the method was tuned for, if it was rated on another.
	OtherTuning *lure.Class
	// Note, for a method with no linear rate, names a quantity that it conserves or would conserve.
	Note string

	m, l jsonform.Float // from which the terms were made, or null
}

// RateOf brackets the worst-case rate of one pass of a constant method, over the classes of its
// terms and under the relative noise in options. Noise is for problems of one term. A method with
// no guarantee is an answer, not an error. To rate it on another class, use [methods.Method.On].
func RateOf(ctx context.Context, method methods.Method, options Options) (RateResult, error) {
	q, err := questionOf(method, options.Delta)
	if err != nil {
		return RateResult{}, err
	}
	b, err := q.rate(ctx, options)
	if err != nil {
		return RateResult{}, err
	}
	return rateResultOf(method, b), nil
}

func newRateResult(subject Subject, b Bracket) RateResult {
	r := RateResult{Bracket: b, Subject: subject, m: jsonform.Null(), l: jsonform.Null()}
	_, class, isSystem := b.question.system()
	if isSystem {
		r.m, r.l = jsonform.Float(class.M), jsonform.Float(class.L)
	}
	r.OtherTuning = subject.tuningOtherThan(class)
	return r
}

// rateResultOf adds what a certificate does not hold.
func rateResultOf(method methods.Method, b Bracket) RateResult {
	r := newRateResult(subjectOf(method), b)
	if b.Lower >= 1 {
		r.Note = whyNotConserved(b.question.model, method.States())
	}
	if _, _, isSystem := b.question.system(); isSystem {
		return r
	}
	origin := method.Origin()
	class, usesM, usesL := origin.Setup.Class, origin.UsesM, origin.UsesL
	if origin.On != nil {
		class = *origin.On
	}
	if usesM || class.M > 0 {
		r.m = jsonform.Float(class.M)
	}
	if usesL || class.L > 0 {
		r.l = jsonform.Float(class.L)
	}
	r.OtherTuning = nil
	if class != origin.Setup.Class && (usesM || usesL) {
		r.OtherTuning = &origin.Setup.Class
	}
	return r
}

// whyNotConserved says what a model with no linear rate conserves or would conserve, or is empty.
func whyNotConserved(model *lure.Model, states []string) string {
	if invariants := model.Invariants(states); len(invariants) > 0 {
		return fmt.Sprintf("no pass changes %s, so the method converges only if its start lines give that its value at rest", strings.Join(invariants, " or "))
	}
	if r := model.Noiseless().Reduction(); model.Noiseless() != model && len(r.Conserved) > 0 {
		return fmt.Sprintf("%s stays 0 only without noise: a repeated call has a new error each time", strings.Join(r.Quantities(), " or "))
	}
	return ""
}

// Certificate returns all that is needed to check the result again. [Verify] reads its JSON.
func (r RateResult) Certificate() Certificate {
	return Certificate{Method: r.Method, TunedFor: r.TunedFor, Equations: r.Equations, bracket: r.Bracket}
}

// MarshalJSON writes the fields that the manual lists for lure rate.
func (r RateResult) MarshalJSON() ([]byte, error) {
	fields := struct {
		Method   string         `json:"method"`
		M        jsonform.Float `json:"m"`
		L        jsonform.Float `json:"L"`
		Terms    []string       `json:"terms,omitempty"` // unless they are one f in F(m, L)
		Calls    int            `json:"calls"`
		Delta    float64        `json:"delta"`
		Upper    jsonform.Float `json:"upper"`
		Lower    jsonform.Float `json:"lower"`
		Verdict  Verdict        `json:"verdict"`
		TunedFor *classJSON     `json:"tuned_for,omitempty"`
		reducedJSON
		Adjustment float64 `json:"adjustment,omitempty"`
		Note       string  `json:"note,omitempty"`
	}{
		Method: r.Method, M: r.m, L: r.l, Delta: r.question.delta, Upper: jsonform.Float(r.Upper), Lower: jsonform.Float(r.Lower), Verdict: r.Verdict,
		TunedFor: (*classJSON)(r.OtherTuning), reducedJSON: newReducedJSON(r.Reduction()), Adjustment: r.Adjustment, Note: r.Note,
	}
	fields.Calls = r.Calls() + len(fields.Repeats)
	if model := r.Claim().Model; model != nil {
		fields.Terms = termTexts(model.Terms())
	}
	return jsonform.Marshal(fields)
}
