package analysis

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/strict"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// lyapunovProver looks for a Lyapunov function that remembers the last lift steps.
type lyapunovProver struct{ lift int }

func (p lyapunovProver) lifted(q question, idle []int) (*lmi.Lifted, error) {
	loop, err := q.loopWithIdle(idle)
	if err != nil {
		return nil, err
	}
	return lmi.NewLifted(loop, p.lift)
}

func (p lyapunovProver) prove(ctx context.Context, q question, search lure.RateSearch) (proof, error) {
	l, err := p.lifted(q, q.linearTerms())
	if err != nil {
		return nil, err
	}
	found, rho, err := l.Rate(ctx, search)
	if found == nil {
		return nil, err
	}
	return lyapunovProof{p, *found, rho, q.linearTerms()}, nil
}

func (p lyapunovProver) problem(ctx context.Context, q question, rho float64) (*sdp.Problem, error) {
	l, err := p.lifted(q, q.linearTerms())
	if err != nil {
		return nil, err
	}
	return l.Problem(ctx, rho)
}

func (p lyapunovProver) String() string { return fmt.Sprintf("a Lyapunov function of lift %d", p.lift) }

type lyapunovProof struct {
	lyapunovProver
	point lmi.LiftedProof
	rate  float64
	idle  []int
}

func (p lyapunovProof) rho() float64 { return p.rate }

func (p lyapunovProof) check(q question) error {
	if err := q.checkIdle(p.idle); err != nil {
		return err
	}
	l, err := p.lifted(q, p.idle)
	if err != nil {
		return err
	}
	return l.Check(p.point, p.rate)
}

func (p lyapunovProof) version() int {
	if len(p.idle) > 0 {
		return idleVersion
	}
	return 1
}

// liftedJSON has a name that messages leave out of a key's path.
type liftedJSON = lmi.LiftedProof

type lyapunovJSON struct {
	Kind Kind  `json:"kind"`
	Idle []int `json:"idle,omitempty"`
	liftedJSON
}

func (p lyapunovProof) MarshalJSON() ([]byte, error) {
	return json.Marshal(lyapunovJSON{Lyapunov, p.idle, p.point})
}

func decodeLyapunov(object []byte, rho float64) (proof, error) {
	var p lyapunovJSON
	if err := strict.Decode("proof", object, &p); err != nil {
		return nil, err
	}
	return lyapunovProof{lyapunovProver{p.Lift}, p.liftedJSON, rho, p.Idle}, checkProofSize(p.P, p.Values, p.Decrease, p.Positivity)
}
