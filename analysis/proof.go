package analysis

import (
	"context"
	"fmt"

	"github.com/lureopt/lureopt/iqc"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
	"github.com/lureopt/lureopt/sdp"
)

// question is what a rate is about.
type question struct {
	system *lure.System
	class  lure.Class
	delta  float64
}

// proof is the solution of one rung's LMI. Its kind says which field is set.
type proof struct {
	rung
	iqc      *iqc.Proof
	lyapunov *lyapunov.Proof
}

// prove returns nil if the rung's LMI proves no rate within the search's bounds.
func (r rung) prove(ctx context.Context, q question, search iqc.Options) (*proof, error) {
	p := &proof{rung: r}
	var err error
	if r.kind == IQC {
		p.iqc, err = iqc.Rate(ctx, q.system, q.class, r.constraints(q.delta), search)
	} else {
		p.lyapunov, err = lyapunov.Rate(ctx, q.system, q.class, q.delta, r.lift, lyapunov.Options(search))
	}
	if p.iqc == nil && p.lyapunov == nil {
		return nil, err
	}
	return p, nil
}

func (r rung) problem(ctx context.Context, q question, rho float64) (*sdp.Problem, error) {
	if r.kind == IQC {
		return iqc.Problem(ctx, q.system, q.class, r.constraints(q.delta), rho)
	}
	return lyapunov.Problem(ctx, q.system, q.class, q.delta, r.lift, rho)
}

// String names the LMI.
func (r rung) String() string {
	switch {
	case r.kind == Lyapunov:
		return fmt.Sprintf("a Lyapunov function of lift %d", r.lift)
	case r.lift == 0:
		return "the sector constraint"
	case r.lift == 1:
		return "the sector and Zames–Falb constraints"
	}
	return fmt.Sprintf("the sector constraint and Zames–Falb multipliers of order %d", r.lift)
}

func (p *proof) rho() float64 {
	if p.kind == IQC {
		return p.iqc.Rho
	}
	return p.lyapunov.Rho
}

func (p *proof) check(q question) error {
	if p.kind == IQC {
		return p.iqc.Check(q.system, q.class, p.constraints(q.delta))
	}
	return p.lyapunov.Check(q.system, q.class, q.delta)
}
