package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// Certificate is a bracket with all that is needed to check it again: the method,
// the proof and the witness. It marshals to versioned JSON.
type Certificate struct {
	// Method labels the system. If TunedFor is set, it is the spec of a built-in
	// method, tuned for that class. [Certificate.Verify] reads neither, and
	// [Certificate.CheckName] holds them against the matrices.
	Method   string
	TunedFor *lure.Class

	bracket Bracket
}

// Claim is what a certificate proves: over Class, under the relative noise Delta,
// the worst-case rate of System lies in the Bracket.
type Claim struct {
	System *lure.System
	Class  lure.Class
	Delta  float64
	Bracket
}

// Certificate returns the certificate of a bracket that Rate returned.
func (b Bracket) Certificate(method string) Certificate {
	return Certificate{Method: method, bracket: b}
}

// Verify rebuilds every inequality from the method's matrices and checks it in
// exact arithmetic, with no solver. It returns the claim if all hold, and
// otherwise the reason for rejecting it.
func (c Certificate) Verify() (Claim, error) {
	b, q := c.bracket, c.bracket.question
	if err := cmp.Or(q.check(), Options{Delta: q.delta}.Check()); err != nil {
		return Claim{}, err
	}
	switch {
	case b.proof == nil && !math.IsInf(b.Upper, 1):
		return Claim{}, fmt.Errorf("the upper bound %v comes with no proof", b.Upper)
	case b.proof != nil && b.proof.rho() != b.Upper:
		return Claim{}, fmt.Errorf("the upper bound is %v, but the proof is of %v", b.Upper, b.proof.rho())
	case b.Witness == nil:
		return Claim{}, errors.New("the lower bound comes with no witness")
	case !(b.Lower <= b.Witness.Rate):
		return Claim{}, fmt.Errorf("the lower bound is %v, but the witness is of %v", b.Lower, b.Witness.Rate)
	}
	if b.proof != nil {
		if err := b.proof.check(q); err != nil {
			return Claim{}, fmt.Errorf("the proof of the upper bound %v on %v at δ = %v fails: %w", b.Upper, q.class, q.delta, err)
		}
	}
	if err := b.Witness.Check(q.system, q.class, q.delta); err != nil {
		return Claim{}, fmt.Errorf("the witness of the lower bound %v on %v at δ = %v fails: %w", b.Lower, q.class, q.delta, err)
	}
	if want := verdict(b.Lower, b.Upper); b.Verdict != want {
		return Claim{}, fmt.Errorf("the verdict is %.20q, but the bounds give %q", b.Verdict, want)
	}
	return Claim{q.system, q.class, q.delta, b}, nil
}

// CheckName rebuilds the built-in method that the certificate names, so that a proof for
// one method cannot pass under the name of another. It compares to 12 digits, since the
// last ones of a formula vary between machines. Without TunedFor the name is only a
// label, and it returns nil.
func (c Certificate) CheckName() error {
	if c.TunedFor == nil {
		return nil
	}
	// A name from a file must not lead to another file.
	entry, _, _ := strings.Cut(c.Method, ":")
	if _, err := methods.Lookup(entry); err != nil {
		return fmt.Errorf("the method %.40q is said to be built in, but is not", c.Method)
	}
	named, err := methods.Parse(c.Method, methods.Setup{Class: *c.TunedFor})
	if err != nil {
		return err
	}
	entries := func(s *lure.System) []float64 { return slices.Concat(s.A().RawMatrix().Data, s.B(), s.C()) }
	alike := func(x, y float64) bool { return math.Abs(x-y) <= 1e-12*math.Abs(y) }
	if system := c.bracket.question.system; system == nil || named.System() == nil || !floats.EqualFunc(entries(system), entries(named.System()), alike) {
		return fmt.Errorf("A, B and C are not those of %s tuned for %v", named.Name(), *c.TunedFor)
	}
	return nil
}
