package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

// Certificate is a bracket with all that is needed to check it again: the method,
// the proof and the witness. It marshals to versioned JSON.
type Certificate struct {
	// Method labels the system. If TunedFor is set, it is the spec of a built-in
	// method, tuned for that class. [Certificate.Verify] reads neither, and
	// [Certificate.CheckName] holds them against the matrices.
	Method   string
	TunedFor *lure.Class
	// Equations, if not nil, are those of a typed method. [Certificate.Verify] checks them.
	Equations *Equations

	bracket Bracket
}

// Claim is what a certificate proves: over Class, under the relative noise Delta,
// the worst-case rate of System lies in the Bracket. A claim about several calls, or about
// another class, has a Model in place of System and Class.
type Claim struct {
	System *lure.System
	Class  lure.Class
	Delta  float64
	Bracket
	Model *lure.Model
}

// Certificate returns the certificate of a bracket under a name that is only a label. [RateResult.Certificate] fills in more.
func (b Bracket) Certificate(method string) Certificate {
	return Certificate{Method: method, bracket: b}
}

// Verify rebuilds every inequality from the method's matrices and checks it in
// exact arithmetic, with no solver, and checks that any equations compile to those
// matrices. It returns the claim if all hold, and otherwise the reason for rejecting it.
func (c Certificate) Verify() (Claim, error) {
	b, q := c.bracket, c.bracket.question
	if _, err := q.loop(); err != nil {
		return Claim{}, err
	}
	if err := cmp.Or(b.checkUpper(), b.checkLower(), c.Equations.checkConstant(q, false)); err != nil {
		return Claim{}, err
	}
	if want := b.verdict(); b.Verdict != want && !b.hasWeakerVerdict() {
		return Claim{}, fmt.Errorf("the verdict is %.20q, but the bounds give %q", b.Verdict, want)
	}
	return b.Claim(), nil
}

// hasWeakerVerdict reports whether a rate of exactly 1 is called no linear rate where it might be called
// divergence. Stored claims about one gradient on a class such as F(1/10, 1) do that, and it is true.
func (b Bracket) hasWeakerVerdict() bool {
	_, _, isSystem := b.question.system()
	return !isSystem && b.Lower == 1 && b.Verdict == NoLinearRate && b.verdict() == Diverges
}

// Claim returns the bracket with what it is about.
func (b Bracket) Claim() Claim {
	q := b.question
	if system, class, ok := q.system(); ok {
		return Claim{System: system, Class: class, Delta: q.delta, Bracket: b}
	}
	return Claim{Model: q.model, Delta: q.delta, Bracket: b}
}

func (b Bracket) checkUpper() error {
	switch {
	case b.proof == nil && math.IsInf(b.Upper, 1):
		return nil
	case b.proof == nil:
		return fmt.Errorf("the upper bound %v comes with no proof", b.Upper)
	case b.proof.rho() != b.Upper:
		return fmt.Errorf("the upper bound is %v, but the proof is of %v", b.Upper, b.proof.rho())
	}
	if err := b.proof.check(b.question); err != nil {
		return fmt.Errorf("the proof of the upper bound %v on %v fails: %w", b.Upper, b.question, err)
	}
	return nil
}

func (b Bracket) checkLower() error {
	q, bound := b.question, b.bound()
	if bound == nil {
		return errors.New("the lower bound comes with no witness")
	}
	if err := witness.Check(bound, q.model, q.delta); err != nil {
		return fmt.Errorf("the witness of the lower bound %v on %v fails: %w", b.Lower, q, err)
	}
	if !(b.Lower >= 0 && b.Lower <= bound.Lower()) {
		return fmt.Errorf("the lower bound is %v, but the witness is of %v: it must lie between 0 and that", b.Lower, bound.Lower())
	}
	return nil
}
