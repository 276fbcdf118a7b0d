package analysis

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
	"github.com/lureopt/lureopt/sdp"
)

// lyapunovProver looks for a Lyapunov function that remembers the last lift steps.
type lyapunovProver struct{ lift int }

func (p lyapunovProver) prove(ctx context.Context, q question, search lure.RateSearch) (proof, error) {
	var found *lyapunov.Proof
	var err error
	if q.model != nil {
		found, err = lyapunov.ModelRate(ctx, q.model, q.delta, p.lift, search)
	} else {
		found, err = lyapunov.Rate(ctx, q.system, q.class, q.delta, p.lift, search)
	}
	if found == nil {
		return nil, err
	}
	return lyapunovProof{p, found}, nil
}

func (p lyapunovProver) problem(ctx context.Context, q question, rho float64) (*sdp.Problem, error) {
	if q.model != nil {
		return lyapunov.ModelProblem(ctx, q.model, q.delta, p.lift, rho)
	}
	return lyapunov.Problem(ctx, q.system, q.class, q.delta, p.lift, rho)
}

func (p lyapunovProver) String() string { return fmt.Sprintf("a Lyapunov function of lift %d", p.lift) }

type lyapunovProof struct {
	lyapunovProver
	*lyapunov.Proof
}

func (p lyapunovProof) rho() float64 { return p.Rho }

func (p lyapunovProof) check(q question) error {
	if q.model != nil {
		return p.CheckModel(q.model, q.delta)
	}
	return p.Check(q.system, q.class, q.delta)
}

func (lyapunovProof) version() int { return 1 }

type lyapunovJSON struct {
	Kind       Kind           `json:"kind"`
	Lift       int            `json:"lift"`
	P          exact.Matrix   `json:"P"`
	Values     []exact.Number `json:"values,omitempty"`
	Decrease   []exact.Number `json:"decrease,omitempty"`
	Positivity []exact.Number `json:"positivity,omitempty"`
}

func (p lyapunovProof) MarshalJSON() ([]byte, error) {
	return json.Marshal(lyapunovJSON{
		Lyapunov, p.Lift, exact.MatrixFromRats(p.P), exact.FromRats(p.Values), exact.FromRats(p.Decrease), exact.FromRats(p.Positivity),
	})
}

func decodeLyapunov(object []byte, rho float64) (proof, error) {
	var p lyapunovJSON
	if err := decodeObject("proof", object, &p); err != nil {
		return nil, err
	}
	if err := checkProofSize(p.P, p.Values, p.Decrease, p.Positivity); err != nil {
		return nil, err
	}
	return lyapunovProof{lyapunovProver{p.Lift}, &lyapunov.Proof{
		Rho: rho, Lift: p.Lift, P: p.P.Rats(), Values: exact.Rats(p.Values), Decrease: exact.Rats(p.Decrease), Positivity: exact.Rats(p.Positivity),
	}}, nil
}
