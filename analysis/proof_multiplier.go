package analysis

import (
	"encoding/json"
	"fmt"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/frequency"
	"github.com/lureopt/lureopt/internal/strict"
)

// multiplierKind is the kind of proof that [Bracket.closeGap] finds. It is no analysis of its own.
const multiplierKind Kind = "multiplier"

// multiplierProof is a Zames–Falb multiplier with lags of any length, forward and back.
type multiplierProof struct {
	*frequency.Multiplier
	idle []int
}

func (p multiplierProof) String() string {
	longest := 0
	for _, lag := range p.Lags {
		longest = max(longest, lag.Lag, -lag.Lag)
	}
	if longest <= 1 {
		return "a Zames–Falb multiplier"
	}
	return fmt.Sprintf("a Zames–Falb multiplier with lags of up to %d steps", longest)
}

func (p multiplierProof) rho() float64 { return p.Rho }

func (p multiplierProof) check(q question) error {
	if err := q.checkIdle(p.idle); err != nil {
		return err
	}
	loop, err := q.frequencyLoop(p.idle)
	if err != nil {
		return err
	}
	return loop.CheckMultiplier(p.Multiplier)
}

func (p multiplierProof) version() int {
	if len(p.idle) > 0 {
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
	object := multiplierJSON{multiplierKind, p.idle, p.Sector, make([]lagJSON, len(p.Lags))}
	for i, lag := range p.Lags {
		object.Lags[i] = lagJSON{lag.From, lag.To, lag.Lag, lag.Weight}
	}
	return json.Marshal(object)
}

func decodeMultiplier(object []byte, rho float64) (proof, error) {
	var p multiplierJSON
	if err := strict.Decode("proof", object, &p); err != nil {
		return nil, err
	}
	m := &frequency.Multiplier{Rho: rho, Sector: p.Multipliers}
	var weights []exact.Number
	for _, lag := range p.Lags {
		m.Lags = append(m.Lags, frequency.Lag{Inequality: frequency.Inequality{From: lag.From, To: lag.To, Lag: lag.Lag}, Weight: lag.Weight})
		weights = append(weights, lag.Weight)
	}
	return multiplierProof{m, p.Idle}, checkProofSize(nil, p.Multipliers, weights)
}
