package sim

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/problem"
)

// constraint is the hook that carries out the projections and mirror maps of each stage.
type constraint struct {
	nearest, mirror problem.Mirror
	// The dual point less the primal one, for Lazy and for Mirror projections. They
	// differ at the start, where only the second is ∇ψ(x) − x.
	lazyOffset, mirrorOffset []float64
	point, mapped            []float64
	alongB                   [1]lure.Projection
}

func newConstraint(p *problem.Problem, mirror problem.Mirror, order int) *constraint {
	vector := func() []float64 { return make([]float64, p.Dim()) }
	c := &constraint{nearest: problem.Euclidean{Set: p.Set()}, mirror: mirror, lazyOffset: vector(), point: vector(), mapped: vector()}
	if c.mirror == nil {
		c.mirror, c.mirrorOffset = c.nearest, c.lazyOffset
	} else {
		c.mirrorOffset = vector()
	}
	c.alongB[0].Column = make([]float64, order)
	return c
}

// begin starts the dual point at ∇ψ(x).
func (c *constraint) begin(x []float64) {
	clear(c.lazyOffset)
	c.mirror.ToDual(c.mirrorOffset, x)
	floats.Sub(c.mirrorOffset, x)
}

var errNoProjection = errors.New("it cannot run over a set: a gradient must move its reported point downhill at once (CB < 0), so that a projection can take the gradient's place")

// apply makes the state feasible after the linear update with the gradient u. The
// reported point has the given weights.
func (c *constraint) apply(state *lure.State, pass *lure.RoundedPass, reported, u []float64) error {
	projections := pass.Projections
	if len(projections) == 0 {
		order := len(pass.Next)
		gain := weightAfter(reported, pass, order)
		if gain >= 0 {
			return errNoProjection
		}
		c.alongB[0].Row, projections = reported, c.alongB[:]
		for i, row := range pass.Next {
			c.alongB[0].Column[i] = row[order] / gain
		}
	}
	for i := range projections {
		c.project(state, &projections[i], u)
	}
	return nil
}

func (c *constraint) project(state *lure.State, projection *lure.Projection, u []float64) {
	p := state.Read(c.point, projection.Row)
	if projection.Gain != 0 {
		p = floats.AddScaledTo(c.point, p, projection.Gain, u)
	}
	switch projection.Kind {
	case lure.Lazy:
		c.mapDual(c.nearest, c.lazyOffset, p, projection.Memory)
	case lure.Mirror:
		c.mapDual(c.mirror, c.mirrorOffset, p, projection.Memory)
	case lure.MirrorTrial:
		c.mirror.ToPrimal(c.mapped, floats.AddScaledTo(c.mapped, p, projection.Memory, c.mirrorOffset))
	default:
		c.nearest.ToPrimal(c.mapped, p)
	}
	first := state.Row(0)
	landsOnFirst := &p[0] == &first[0] && projection.Column[0] == 1
	state.Shift(projection.Column, floats.SubTo(c.point, c.mapped, p))
	if landsOnFirst { // p + (p̂ − p) may round to outside the set
		copy(first, c.mapped)
	}
}

// mapDual maps z = p + memory·offset, and leaves in offset what the map took off z.
func (c *constraint) mapDual(mirror problem.Mirror, offset, p []float64, memory float64) {
	z := floats.AddScaledTo(offset, p, memory, offset)
	mirror.ToPrimal(c.mapped, z)
	floats.Sub(z, c.mapped)
}
