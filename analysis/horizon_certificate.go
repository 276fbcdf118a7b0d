package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/horizon"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// HorizonCertificate is a horizon's bracket with all that is needed to check it again: the
// run, the proof and the witness. It marshals to versioned JSON.
type HorizonCertificate struct {
	// Method labels the run. If TunedFor is set, it is the spec of a built-in method, tuned for
	// that class and for Steps. [HorizonCertificate.Verify] reads none of them, and
	// [HorizonCertificate.CheckName] holds them against the run.
	Method   string
	TunedFor *lure.Class
	Steps    int
	// Equations, if not nil, are those of a typed method. [HorizonCertificate.Verify] checks them.
	Equations *Equations

	evidence horizonEvidence
}

// HorizonClaim is what a [HorizonCertificate] proves: under the relative noise Delta, the
// worst case of Run lies between Lower and Upper.
type HorizonClaim struct {
	Run   lure.Run
	Delta float64
	// Measure is taken of the run's output. It is empty if the run has a measure of its own.
	Measure      lure.Measure
	Lower, Upper float64 // as in a HorizonBracket
}

type horizonEvidence struct {
	claim   HorizonClaim
	proof   *horizon.Proof
	witness *horizon.Witness
}

// Certificate returns the certificate of a bracket under a name that is only a label. [HorizonResult.Certificate] fills in more.
func (b HorizonBracket) Certificate(method string) HorizonCertificate {
	return HorizonCertificate{Method: method, evidence: b.evidence}
}

// Verify unrolls the run, rebuilds every inequality and checks it in exact arithmetic, with
// no solver. It returns the claim if all hold, and otherwise the reason for rejecting it.
func (c HorizonCertificate) Verify(ctx context.Context) (HorizonClaim, error) {
	e, claim := c.evidence, c.evidence.claim
	if (claim.Run.Measure == nil) == (claim.Measure == "") {
		return HorizonClaim{}, errors.New("the claim must have either a measure of its own, or the name of one")
	}
	problem, err := horizon.New(ctx, claim.Run, claim.Delta, claim.Measure)
	if err != nil {
		return HorizonClaim{}, err
	}
	if err := c.Equations.checkRun(claim.Run); err != nil {
		return HorizonClaim{}, err
	}
	upper, err := e.proof.Check(problem)
	if err != nil {
		return HorizonClaim{}, fmt.Errorf("the proof of the upper bound %v fails: %w", claim.Upper, err)
	}
	lower, err := e.witness.Check(problem)
	if err != nil {
		return HorizonClaim{}, fmt.Errorf("the witness of the lower bound %v fails: %w", claim.Lower, err)
	}
	switch {
	case !(claim.Upper >= upper):
		return HorizonClaim{}, fmt.Errorf("the upper bound is %v, but what is proved is %v", claim.Upper, upper)
	case !(claim.Lower <= lower):
		return HorizonClaim{}, fmt.Errorf("the lower bound is %v, but what is attained is %v", claim.Lower, lower)
	}
	return claim, nil
}

// CheckName is [Certificate.CheckName] for a horizon. It compares the terms, the passes and the forms.
func (c HorizonCertificate) CheckName() error {
	if c.TunedFor == nil {
		return nil
	}
	if c.Steps > horizon.MaxCalls {
		return fmt.Errorf("%d steps is out of range: a horizon takes at most %d", c.Steps, horizon.MaxCalls)
	}
	named, err := builtIn(c.Method, methods.Setup{Class: *c.TunedFor, Steps: c.Steps, Distance: 1})
	if err != nil {
		return err
	}
	want, err := named.Run(*c.TunedFor, c.Steps)
	if err != nil {
		return err
	}
	got := c.evidence.claim.Run
	got.Passes = slices.Clone(got.Passes)
	for k := range min(len(got.Passes), len(want.Passes)) {
		got.Passes[k] = withoutCancellation(got.Passes[k], want.Passes[k])
	}
	if !slices.EqualFunc(rowsOf(got), rowsOf(want), alikeRows) {
		return fmt.Errorf("the run is not that of %d steps of %s tuned for %v", c.Steps, named.Name(), *c.TunedFor)
	}
	return nil
}

// rowsOf lists all the numbers that make up a run, its counts among them.
func rowsOf(run lure.Run) (rows [][]*big.Rat) {
	counts := func(ns ...int) {
		for _, n := range ns {
			rows = append(rows, []*big.Rat{big.NewRat(int64(n), 1)})
		}
	}
	pass := func(p lure.Pass) {
		counts(append([]int{len(p.Terms), len(p.A)}, p.Terms...)...)
		rows = append(rows, slices.Concat(p.A, p.B, p.C, p.D)...)
	}
	counts(len(run.Terms), len(run.Passes))
	for _, t := range run.Terms {
		counts(slices.Index([]lure.TermKind{lure.FunctionTerm, lure.SetTerm, lure.OperatorTerm, lure.MapTerm}, t.Kind))
		for _, constant := range []*big.Rat{t.M, t.L, t.Beta} {
			rows = append(rows, slices.DeleteFunc([]*big.Rat{constant}, func(x *big.Rat) bool { return x == nil }))
		}
	}
	for _, p := range slices.Concat([]lure.Pass{run.Start, run.Output}, run.Passes) {
		pass(p)
	}
	for _, form := range []*lure.Form{run.Given, run.Measure} {
		if form == nil {
			counts(-1)
			continue
		}
		counts(len(form.Products), len(form.Gaps))
		pass(form.Vectors)
		for _, p := range form.Products {
			counts(p.U, p.V)
			rows = append(rows, []*big.Rat{p.Weight})
		}
		for _, gap := range form.Gaps {
			counts(gap.At)
			rows = append(rows, []*big.Rat{gap.Weight})
		}
	}
	return rows
}

// alikeRows reports whether two rows agree to 12 digits of the largest entry of the second.
func alikeRows(got, want []*big.Rat) bool {
	x, y := exact.ToFloats(exact.FromRats(got)), exact.ToFloats(exact.FromRats(want))
	allowed := 1e-12 * floats.Norm(y, math.Inf(1))
	return slices.EqualFunc(x, y, func(a, b float64) bool { return math.Abs(a-b) <= allowed })
}
