package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lureopt/lureopt/horizon"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/jsonform"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// HorizonResult is the worst case of a method after some steps. It marshals to the JSON of lure horizon.
type HorizonResult struct {
	HorizonBracket
	Subject
	HorizonSetting
	Steps int
	Delta float64
	Point string // that is measured, as in [methods.Method.Point]
	// Published is the least built-in bound whose hypotheses hold, or +Inf, and Source says whose it is.
	// It is a formula, not a proof. If Lower exceeds it, it is wrong.
	Published float64
	Source    string
	Note      string // for the reader; it is empty unless a caller sets it

	class lure.Class // that the method was set up with
}

// HorizonSetting says in words what a horizon bounds.
type HorizonSetting struct {
	Measure  string   `json:"measure"` // a [lure.Measure], or "form" for the method's own
	Quantity string   `json:"quantity"`
	Given    string   `json:"given"`
	Terms    []string `json:"terms"`
}

// HorizonOf brackets the worst case of a linear method after the given number of steps: over all members
// of its terms' classes, all admissible noise, all starts that its given line allows, and in any dimension. Without
// that line ‖x₀ − x*‖ ≤ 1; for ‖x₀ − x*‖ ≤ R, multiply a gap by R² and a norm by R.
//
// A measure line is bounded as it is written, in place of options.Measure. The default is the gap, or
// the distance where the problem has no values. With several terms, [lure.GradientNorm] is the norm of the sum
// of their answers, and there is no noise. The steps may take up to [horizon.MaxCalls] calls.
func HorizonOf(ctx context.Context, method methods.Method, steps int, options HorizonOptions) (HorizonResult, error) {
	run, options, err := runOf(ctx, method, steps, options)
	if err != nil {
		return HorizonResult{}, err
	}
	b, err := solveHorizon(ctx, run, options)
	if err != nil {
		return HorizonResult{}, named(ctx, method, err)
	}
	r := newHorizonResult(subjectOf(method), b, steps)
	r.Point, r.class = method.Point(), method.Origin().Setup.Class
	if !method.Typed() {
		r.class = classOf(method)
	}
	return r.PublishedFor(method), nil
}

// CheckHorizon returns the error that [HorizonOf] would, and solves nothing.
func CheckHorizon(ctx context.Context, method methods.Method, steps int, options HorizonOptions) error {
	run, options, err := runOf(ctx, method, steps, options)
	if err != nil {
		return err
	}
	return named(ctx, method, checkHorizon(ctx, run, options))
}

// named says which method an error is about, unless the context has ended.
func named(ctx context.Context, method methods.Method, err error) error {
	if err == nil {
		return nil
	}
	return cmp.Or(ctx.Err(), fmt.Errorf("%s: %w", method.Name(), err))
}

// runOf returns the steps of a method, and the options with their measure.
func runOf(ctx context.Context, method methods.Method, steps int, options HorizonOptions) (lure.Run, HorizonOptions, error) {
	switch {
	case steps > horizon.MaxCalls:
		return lure.Run{}, options, fmt.Errorf("%s has %d steps, and a horizon takes at most %d", method.Name(), steps, horizon.MaxCalls)
	case method.Linear() && method.Terms() == nil && method.Origin().On == nil:
		return lure.Run{}, options, errNoClass(method)
	}
	run, err := method.RunContext(ctx, classOf(method), steps)
	has := func(members interpolation.Members) bool { return hasMembers(run, members) }
	if options.Measure == "" && (has(interpolation.Matrices) || !has(interpolation.Quadratics)) {
		options.Measure = lure.Distance
	}
	return run, options, named(ctx, method, err)
}

// classOf returns the class of a method's first term, rounded, or the zero class if that is no smooth function.
func classOf(method methods.Method) (class lure.Class) {
	if terms := method.Terms(); len(terms) > 0 {
		class, _ = terms[0].Class()
	}
	return class
}

func hasMembers(run lure.Run, members interpolation.Members) bool {
	return slices.ContainsFunc(run.Terms, func(t lure.Term) bool { return t.Conditions().Members == members })
}

func newHorizonResult(subject Subject, b HorizonBracket, steps int) HorizonResult {
	claim := b.evidence.claim
	return HorizonResult{HorizonBracket: b, Subject: subject, HorizonSetting: settingOf(claim), Steps: steps, Delta: claim.Delta, Published: math.Inf(1)}
}

func settingOf(claim HorizonClaim) HorizonSetting {
	run := claim.Run
	s := HorizonSetting{Measure: cmp.Or(string(claim.Measure), "form"), Quantity: "f(x) − f*", Given: "‖x₀ − x*‖ ≤ 1", Terms: termTexts(run.Terms)}
	class, _ := run.Terms[0].Class()
	switch {
	case run.Measure != nil:
		s.Quantity = cmp.Or(run.Measure.Text, "measure")
	case claim.Measure == lure.Distance:
		s.Quantity = "‖x − x*‖"
	case claim.Measure == lure.GradientNorm && len(run.Terms) == 1 && class.L > 0:
		s.Quantity = "‖∇f(x)‖"
	case claim.Measure == lure.GradientNorm:
		s.Quantity = "‖sum of the answers at x‖"
	case len(run.Terms) > 1:
		s.Quantity = "gap"
	}
	if run.Given != nil {
		s.Given = cmp.Or(run.Given.Text, "given") + " ≤ 1"
	}
	return s
}

// Claim returns the bracket with the run that it is about.
func (r HorizonResult) Claim() HorizonClaim { return r.evidence.claim }

// PublishedFor returns the result with the published bounds of a method, which must be the same one or,
// as agd+ is to projected-agd+, the same in another form. None allows for relative noise.
func (r HorizonResult) PublishedFor(method methods.Method) HorizonResult {
	claim := r.evidence.claim
	r.Published, r.Source = math.Inf(1), ""
	if claim.Delta > 0 {
		return r
	}
	conditions := methods.Conditions{Class: classOf(method), Distance: 1, Constrained: hasMembers(claim.Run, interpolation.Subspaces)}
	for _, bound := range method.Bounds(conditions) {
		if value := bound.At(r.Steps)[0]; bound.Measure == claim.Measure && value < r.Published {
			r.Published, r.Source = value, bound.Source
		}
	}
	// A tight theorem may lie below what is attained by the rounding of its formula and of the method's entries.
	const rounding = 1e-9
	if r.Lower <= r.Published*(1+rounding) {
		r.Published = max(r.Published, r.Lower)
	}
	return r
}

// Certificate returns all that is needed to check the result again. [Verify] reads its JSON.
func (r HorizonResult) Certificate() HorizonCertificate {
	c := HorizonCertificate{Method: r.Method, TunedFor: r.TunedFor, Equations: r.Equations, evidence: r.evidence}
	if r.TunedFor != nil {
		c.Steps = r.Steps
	}
	return c
}

// MarshalJSON writes the fields that the manual lists for lure horizon.
func (r HorizonResult) MarshalJSON() ([]byte, error) { return HorizonResults{r}.MarshalJSON() }

// HorizonResults are those of several methods with one setup, after the same steps.
type HorizonResults []HorizonResult

type horizonResultJSON struct {
	Method     string         `json:"method"`
	Point      string         `json:"point"`
	Upper      jsonform.Float `json:"upper"`
	Lower      jsonform.Float `json:"lower"`
	Bound      jsonform.Float `json:"bound"`
	Source     *string        `json:"bound_source"`
	Unbounded  bool           `json:"unbounded"`
	Reason     string         `json:"reason,omitempty"`
	Note       string         `json:"note,omitempty"`
	Adjustment float64        `json:"adjustment,omitempty"`
	HorizonSetting
}

func (r HorizonResult) fields() horizonResultJSON {
	fields := horizonResultJSON{
		Method: r.Method, Point: r.Point, Upper: jsonform.Float(r.Upper), Lower: jsonform.Float(r.Lower), Bound: jsonform.Float(r.Published),
		Unbounded: math.IsInf(r.Lower, 1), Reason: r.Reason, Note: r.Note, Adjustment: r.Adjustment, HorizonSetting: r.HorizonSetting,
	}
	if r.Source != "" {
		fields.Source = &r.Source
	}
	return fields
}

// MarshalJSON writes the first result's fields at the top, and those of each under "results".
func (all HorizonResults) MarshalJSON() ([]byte, error) {
	if len(all) == 0 {
		return nil, errors.New("there is no horizon to write")
	}
	first := all[0]
	return jsonform.Marshal(struct {
		horizonResultJSON
		classJSON
		Delta   float64             `json:"delta"`
		Steps   int                 `json:"steps"`
		Squared bool                `json:"squared"` // no measure is, and a form is as it was written
		Results []horizonResultJSON `json:"results"`
	}{first.fields(), classJSON(first.class), first.Delta, first.Steps, false, slice.Map(all, HorizonResult.fields)})
}
