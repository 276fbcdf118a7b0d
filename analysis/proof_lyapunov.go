package analysis

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// lyapunovProver looks for a Lyapunov function that remembers the last lift steps.
type lyapunovProver struct{ lift int }

func (p lyapunovProver) lifted(q question) (*lmi.Lifted, error) {
	loop, err := q.loop()
	if err != nil {
		return nil, err
	}
	return lmi.NewLifted(loop, p.lift)
}

func (p lyapunovProver) prove(ctx context.Context, q question, search lure.RateSearch) (proof, error) {
	l, err := p.lifted(q)
	if err != nil {
		return nil, err
	}
	found, rho, err := l.Rate(ctx, search)
	if found == nil {
		return nil, err
	}
	return lyapunovProof{p, *found, rho}, nil
}

func (p lyapunovProver) problem(ctx context.Context, q question, rho float64) (*sdp.Problem, error) {
	l, err := p.lifted(q)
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
}

func (p lyapunovProof) rho() float64 { return p.rate }

func (p lyapunovProof) check(q question) error {
	l, err := p.lifted(q)
	if err != nil {
		return err
	}
	return l.Check(p.point, p.rate)
}

func (lyapunovProof) version() int { return 1 }

// liftedJSON has a name that messages leave out of a key's path.
type liftedJSON = lmi.LiftedProof

type lyapunovJSON struct {
	Kind Kind `json:"kind"`
	liftedJSON
}

func (p lyapunovProof) MarshalJSON() ([]byte, error) {
	return json.Marshal(lyapunovJSON{Lyapunov, p.point})
}

func decodeLyapunov(object []byte, rho float64) (proof, error) {
	var p lyapunovJSON
	if err := decodeObject("proof", object, &p); err != nil {
		return nil, err
	}
	return lyapunovProof{lyapunovProver{p.Lift}, p.liftedJSON, rho}, checkProofSize(p.P, p.Values, p.Decrease, p.Positivity)
}
