package analysis

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// idleVersion is the first version of certificates in which terms can be idle.
const idleVersion = 3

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
