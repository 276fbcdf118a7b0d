package analysis

import (
	"encoding/json"
	"fmt"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/internal/strict"
	"github.com/lureopt/lureopt/iqc"
)

// multiplierKind is the kind of proof that [Bracket.closeGap] finds. It is no analysis of its own.
const multiplierKind Kind = "multiplier"

// multiplierProof is a Zames–Falb multiplier with lags of any length, forward and back.
type multiplierProof struct{ *iqc.Multiplier }

func (p multiplierProof) String() string {
	longest := 0
	for _, lag := range p.Lags {
		longest = max(longest, lag.Steps, -lag.Steps)
	}
	if longest <= 1 {
		return "a Zames–Falb multiplier"
	}
	return fmt.Sprintf("a Zames–Falb multiplier with lags of up to %d steps", longest)
}

func (p multiplierProof) rho() float64 { return p.Rho }

func (p multiplierProof) check(q question) error { return p.Verify(q.model, q.delta) }

func (p multiplierProof) version() int {
	if len(p.Idle) > 0 {
		return idleVersion
	}
	return 2
}

type multiplierJSON struct {
	Kind        Kind           `json:"kind"`
	Idle        []int          `json:"idle,omitempty"`
	Multipliers []exact.Number `json:"multipliers"`
	Lags        []lagJSON      `json:"lags"`
}

type lagJSON struct {
	From   int          `json:"from,omitempty"`
	To     int          `json:"to,omitempty"`
	Lag    int          `json:"lag"`
	Weight exact.Number `json:"weight"`
}

func (p multiplierProof) MarshalJSON() ([]byte, error) {
	object := multiplierJSON{multiplierKind, p.Idle, exact.FromRats(p.Sector), make([]lagJSON, len(p.Lags))}
	for i, lag := range p.Lags {
		object.Lags[i] = lagJSON{lag.From, lag.To, lag.Steps, exact.Rat(lag.Weight)}
	}
	return json.Marshal(object)
}

func decodeMultiplier(object []byte, rho float64) (proof, error) {
	var p multiplierJSON
	if err := strict.Decode("proof", object, &p); err != nil {
		return nil, err
	}
	if err := checkProofSize(nil, p.Multipliers, slice.Map(p.Lags, func(lag lagJSON) exact.Number { return lag.Weight })); err != nil {
		return nil, err
	}
	m := &iqc.Multiplier{Rho: rho, Sector: exact.Rats(p.Multipliers), Idle: p.Idle}
	for _, lag := range p.Lags {
		m.Lags = append(m.Lags, iqc.Lag{From: lag.From, To: lag.To, Steps: lag.Lag, Weight: lag.Weight.Rat()})
	}
	return multiplierProof{m}, nil
}
