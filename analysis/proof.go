package analysis

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// question is what a rate is about: a system with its class, or else a model.
type question struct {
	system *lure.System
	class  lure.Class
	delta  float64
	model  *lure.Model
}

// loop returns the question's loop, in either case.
func (q question) loop() (lmi.Loop, error) {
	if err := q.checkNoise(); err != nil {
		return lmi.Loop{}, err
	}
	if q.model != nil {
		return lmi.NewModelLoop(q.model, q.delta)
	}
	return lmi.NewLoop(q.system, q.class, q.delta)
}

// idleTerms returns the numbers of a model's terms that pass any of the tests, but for the first if all do.
func (q question) idleTerms(tests ...func(lure.Term) bool) (idle []int) {
	if q.model == nil {
		return nil
	}
	terms := q.model.Terms()
	for i, term := range terms {
		if slices.ContainsFunc(tests, func(passes func(lure.Term) bool) bool { return passes(term) }) {
			idle = append(idle, i)
		}
	}
	if len(idle) == len(terms) {
		return idle[1:]
	}
	return idle
}

// linearTerms returns those whose class has one member. A proof leaves them idle: it could show
// that their signal is 0 only in the limit of weights that are infinite, or 0.
func (q question) linearTerms() []int { return q.idleTerms(isLinear) }

// checkIdle returns an error unless a proof loses no member of a class by leaving these terms idle.
func (q question) checkIdle(terms []int) error {
	for _, term := range terms {
		if q.model == nil || term < 0 || term >= len(q.model.Terms()) || !isLinear(q.model.Terms()[term]) {
			return fmt.Errorf("term %d cannot be idle in a proof: it must be one of claim.terms whose class has one member", term)
		}
	}
	return nil
}

// loopWithIdle returns the question's loop with some terms idle.
func (q question) loopWithIdle(terms []int) (lmi.Loop, error) {
	loop, err := q.loop()
	if err != nil {
		return loop, err
	}
	return loop.WithIdle(terms)
}

// idleVersion is the first version of certificates in which terms can be idle.
const idleVersion = 3

// String names the classes and the noise.
func (q question) String() string {
	if q.model != nil {
		return fmt.Sprintf("%.80v at δ = %v", q.model.Terms(), q.delta)
	}
	return fmt.Sprintf("%v at δ = %v", q.class, q.delta)
}

// prover is one way of proving a rate, such as an LMI of a given size. Its String
// completes the words "proved by". Each kind has a file, with its proof.
type prover interface {
	fmt.Stringer
	// prove returns nil if it proves no rate within the search's bounds.
	prove(ctx context.Context, q question, search lure.RateSearch) (proof, error)
	// problem returns the LMI at the rate ρ, for another solver.
	problem(ctx context.Context, q question, rho float64) (*sdp.Problem, error)
}

// proof shows that the rate is at most rho. It marshals to the "proof" object of a
// certificate, which names its kind and holds no rate: that is the claim's.
type proof interface {
	fmt.Stringer // as for a prover
	json.Marshaler
	rho() float64
	// check uses exact arithmetic and no solver.
	check(q question) error
	// version is the first version of certificates that can hold the proof.
	version() int
}

// proofDecoders read the "proof" object of each kind, as a proof of the rate ρ.
var proofDecoders = map[Kind]func(object []byte, rho float64) (proof, error){
	IQC:            decodeIQC,
	Lyapunov:       decodeLyapunov,
	multiplierKind: decodeMultiplier,
}
