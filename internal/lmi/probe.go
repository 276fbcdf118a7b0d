package lmi

import (
	"context"
	"math"
	"sync"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/sdp"
)

// workspaces spares each rate the making of a solver. No result depends on what one held before.
var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// prober tries a program at one rate after another.
type prober struct {
	*workspace
	scale     *scale
	pointSize float64 // the size to expect of the solver's point
}

func newProber(p *RateProgram) *prober {
	const usualSize = 16 // in the starting scale, where a solution's entries are near 1
	return &prober{workspaces.Get().(*workspace), p.startingScale(), usualSize}
}

func (p *prober) release() { workspaces.Put(p.workspace) }

// outcome is what a probe learns.
type outcome struct {
	solution *Solution // nil unless the exact check passed
	root     float64   // Newton's estimate of the least rate, or NaN
}

// roundOff is the least margin that a solve can resolve.
const roundOff = 1e-13

// The accuracy, relative to the margin, that settles its sign, and that a Newton step needs.
const (
	signAccuracy = 0.25
	rootAccuracy = 1e-3
)

// probe solves the margin problem at ρ. A solve that ends with neither a proof nor
// a clearly negative margin is no answer. If it was cut short it is repeated for
// a larger point, and otherwise in coordinates that magnify the margin, which are
// kept if they lead to a proof.
func (p *prober) probe(ctx context.Context, rho float64, use rootUse) (outcome, error) {
	const maxSolves, larger = 7, 1e3 // a few steps of this ratio cover all the digits of a float64
	s, pointSize := p.scale, p.pointSize
	for range maxSolves {
		p.assemble(s, rho, false)
		result, err := p.solver.Solve(ctx, &p.problem, sdp.Options{Tolerance: roundOff, Monitor: func(at sdp.Iterate) bool {
			return settled(at, pointSize, use.accuracy(at.Objective < 0))
		}})
		size := dense.Rows{result.X}.Largest()
		if err != nil || !limit.Finite(size) {
			break // unless the context ended, the data overflowed, and there is no proof
		}
		margin, root := -result.Objective, math.NaN()
		trusted := settled(result.Iterate, size, signAccuracy)
		if slope := p.slope(s, rho, result); slope > 0 && settled(result.Iterate, 1, signAccuracy) {
			root = rho - margin/slope
		}
		if trusted && margin < 0 {
			return outcome{root: root}, nil
		}
		if point := s.point(p.values(result)); s.program.Check(point, exact.Float(rho)) == nil {
			p.scale, p.pointSize = s, pointSize
			return outcome{&Solution{point, rho}, root}, nil
		}
		if result.Status == sdp.Stopped {
			pointSize *= larger
		} else {
			s = s.recentred(p.slack(s, result))
		}
	}
	return outcome{root: math.NaN()}, ctx.Err()
}

// accuracy returns the share of itself to which a margin must be known.
func (u rootUse) accuracy(proved bool) float64 {
	if proved && u.ifProved || !proved && u.ifFailed {
		return rootAccuracy
	}
	return signAccuracy
}

// settled reports whether the margin is known to the given share. A residual may
// move it by the residual times the size of the point, which is taken to be pointSize.
func settled(at sdp.Iterate, pointSize, share float64) bool {
	margin, residual := math.Abs(at.Objective), at.PrimalResidual+at.DualResidual
	doubt := math.Abs(at.Objective-at.DualObjective) + residual + roundOff
	return doubt <= share*margin && pointSize*residual <= signAccuracy*margin
}
