package analysis

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/strict"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
	"github.com/lureopt/lureopt/sdp"
)

// lyapunovProver looks for a Lyapunov function that remembers the last lift steps.
type lyapunovProver struct{ lift int }

func (p lyapunovProver) prove(ctx context.Context, q question, search lure.RateSearch) (proof, error) {
	found, err := lyapunov.Prove(ctx, q.model, q.delta, p.lift, lyapunov.Options(search))
	if found == nil {
		return nil, err
	}
	return lyapunovProof{p, found}, nil
}

func (p lyapunovProver) problem(ctx context.Context, q question, rho float64) (*sdp.Problem, error) {
	return lyapunov.MarginProblem(ctx, q.model, q.delta, p.lift, rho)
}

func (p lyapunovProver) String() string { return fmt.Sprintf("a Lyapunov function of lift %d", p.lift) }

type lyapunovProof struct {
	lyapunovProver
	*lyapunov.Proof
}

func (p lyapunovProof) rho() float64 { return p.Rho }

func (p lyapunovProof) check(q question) error { return p.Verify(q.model, q.delta) }

func (p lyapunovProof) version() int {
	if len(p.Idle) > 0 {
		return idleVersion
	}
	return 1
}

type lyapunovJSON struct {
	Kind       Kind           `json:"kind"`
	Idle       []int          `json:"idle,omitempty"`
	Lift       int            `json:"lift"`
	P          exact.Matrix   `json:"P"`
	Values     []exact.Number `json:"values,omitempty"`
	Decrease   []exact.Number `json:"decrease,omitempty"`
	Positivity []exact.Number `json:"positivity,omitempty"`
}

func (p lyapunovProof) MarshalJSON() ([]byte, error) {
	return json.Marshal(lyapunovJSON{Lyapunov, p.Idle, p.Lift, exact.MatrixFromRats(p.P), exact.FromRats(p.Values), exact.FromRats(p.Decrease), exact.FromRats(p.Positivity)})
}

func decodeLyapunov(object []byte, rho float64) (proof, error) {
	var p lyapunovJSON
	if err := strict.Decode("proof", object, &p); err != nil {
		return nil, err
	}
	if err := checkProofSize(p.P, p.Values, p.Decrease, p.Positivity); err != nil {
		return nil, err
	}
	return lyapunovProof{lyapunovProver{p.Lift}, &lyapunov.Proof{
		Rho: rho, Lift: p.Lift, P: p.P.Rats(), Values: exact.Rats(p.Values), Decrease: exact.Rats(p.Decrease), Positivity: exact.Rats(p.Positivity), Idle: p.Idle,
	}}, nil
}

// sensitivityProofJSON is a [lyapunov.SensitivityProof] as a certificate holds it.
type sensitivityProofJSON struct {
	Lift     int            `json:"lift"`
	Bound    exact.Number   `json:"bound"`
	Unit     exact.Number   `json:"unit"`
	P        exact.Matrix   `json:"P"`
	Values   []exact.Number `json:"values,omitempty"`
	Decrease []exact.Number `json:"decrease"`
}

// proveSensitivity returns the least γ that the lift proves, and its proof, or +Inf and nil.
func proveSensitivity(ctx context.Context, q question, lift int) (float64, *sensitivityProofJSON, error) {
	gamma, p, err := lyapunov.ProveSensitivity(ctx, q.model, lift)
	if p == nil {
		return gamma, nil, err
	}
	return gamma, &sensitivityProofJSON{p.Lift, exact.Rat(p.Bound), exact.Rat(p.Unit), exact.MatrixFromRats(p.P), exact.FromRats(p.Values), exact.FromRats(p.Decrease)}, nil
}

func (p *sensitivityProofJSON) check(q question, claimed float64) error {
	proof := lyapunov.SensitivityProof{Lift: p.Lift, Bound: p.Bound.Rat(), Unit: p.Unit.Rat(), P: p.P.Rats(), Values: exact.Rats(p.Values), Decrease: exact.Rats(p.Decrease)}
	return proof.Verify(q.model, claimed)
}
