package analysis

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/strict"
	"github.com/lureopt/lureopt/iqc"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// iqcProver is the papers' LMI with Zames–Falb multipliers of the given order, or none at 0.
type iqcProver struct{ order int }

func (p iqcProver) constraints() []iqc.Constraint {
	if p.order == 0 {
		return []iqc.Constraint{iqc.Sector()}
	}
	return []iqc.Constraint{iqc.Sector(), iqc.ZamesFalb(p.order)}
}

func (p iqcProver) prove(ctx context.Context, q question, search lure.RateSearch) (proof, error) {
	found, err := iqc.Prove(ctx, q.model, q.delta, p.constraints(), iqc.Options(search))
	if found == nil {
		return nil, err
	}
	return iqcProof{p, found}, nil
}

func (p iqcProver) problem(ctx context.Context, q question, rho float64) (*sdp.Problem, error) {
	return iqc.MarginProblem(ctx, q.model, q.delta, p.constraints(), rho)
}

func (p iqcProver) String() string {
	switch p.order {
	case 0:
		return "the sector constraint"
	case 1:
		return "the sector and Zames–Falb constraints"
	}
	return fmt.Sprintf("the sector constraint and Zames–Falb multipliers of order %d", p.order)
}

type iqcProof struct {
	iqcProver
	*iqc.Proof
}

func (p iqcProof) rho() float64 { return p.Rho }

func (p iqcProof) check(q question) error { return p.Verify(q.model, q.delta, p.constraints()) }

func (iqcProof) version() int { return 1 }

type iqcJSON struct {
	Kind        Kind           `json:"kind"`
	Lift        int            `json:"lift"`
	P           exact.Matrix   `json:"P"`
	Multipliers []exact.Number `json:"multipliers"`
}

func (p iqcProof) MarshalJSON() ([]byte, error) {
	return json.Marshal(iqcJSON{IQC, p.order, exact.MatrixFromRats(p.P), exact.FromRats(p.Multipliers)})
}

func decodeIQC(object []byte, rho float64) (proof, error) {
	var p iqcJSON
	if err := strict.Decode("proof", object, &p); err != nil {
		return nil, err
	}
	if err := checkProofSize(p.P, p.Multipliers); err != nil {
		return nil, err
	}
	return iqcProof{iqcProver{p.Lift}, &iqc.Proof{Rho: rho, P: p.P.Rats(), Multipliers: exact.Rats(p.Multipliers)}}, nil
}
