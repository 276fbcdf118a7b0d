package sdp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// drift watches for an optimum that is not attained, as where the other side has no
// interior. S or Z must then grow as the gap falls, to about the reciprocal of the
// tolerance, and a step can hardly double it. So the path takes three times the usual
// number of steps, the last of which need Q. From a start that is already so large,
// nothing has to grow, and the path is as short as any.
type drift struct {
	history [4]sizes // of the latest iterates, the newest first
	large   bool     // whether the path is from a large start
	started int      // the iteration at which the path began
}

// sizes describes S/τ and Z/τ in the equilibrated problem.
type sizes struct {
	gap, tau float64
	dual     float64 // the trace
}

// mayStartLarge reports whether the steps that a large start saves are worth the digits
// that it can cost.
func (s *Solver) mayStartLarge() bool {
	return !s.options.Scaled && !s.retrying && s.newton.projector.costly
}

// largestStart returns the size of a solution whose rounding errors reach the tolerance.
func (s *Solver) largestStart() float64 { return s.options.Tolerance / 0x1p-52 }

// begin goes to the first start. That is large if some variable costs nothing and only
// adds a semidefinite F to one block, since FZ = 0 for every Z that is feasible.
func (d *drift) begin(s *Solver) {
	*d = drift{started: s.spent}
	if s.mayStartLarge() {
		uses := s.newton.residual
		clear(uses)
		for _, l := range s.operator.workspace.links {
			uses[l.column]++
		}
		for k := range s.operator.sparseBlocks {
			for _, c := range s.operator.sparseBlocks[k].coefficients {
				d.large = d.large || c.column < s.problem.variables && uses[c.column] == 1 && c.isSumOfSquares()
			}
		}
	}
	if d.large {
		const roundingRoom = 16 // so that the start's own rounding errors stay well below the tolerance
		s.start(max(1, s.largestStart()/roundingRoom), 1)
	} else {
		s.start(1, 1)
	}
}

// restart goes to a larger start if the solution is drifting away, and reports whether it did.
func (d *drift) restart(s *Solver, now Iterate) bool {
	// Near the end, rounding in so large a solution sets a floor, which Q does not lower.
	const nearEnd = 30 // tolerances
	if d.started > s.spent && now.Gap < nearEnd*s.options.Tolerance {
		s.newton.projector.affordable = false
	}
	if !s.mayStartLarge() || d.large {
		return false
	}
	copy(d.history[1:], d.history[:])
	dual, largestDual := sumAndMax(s.dualDiagonal())
	dual, largestDual = dual/s.tau(), largestDual/s.tau()
	d.history[0] = sizes{now.Gap, s.tau(), dual}
	if !d.drifting(s.options.Tolerance) {
		return false
	}
	slack, largestSlack := sumAndMax(s.slackDiagonal())
	// The gap falls as the reciprocal of the size. Much more would add rounding error.
	const overshoot = 1.5
	degree, growth := float64(s.cone.degree), overshoot*now.Gap/s.options.Tolerance
	limit := s.largestStart()
	old := d.history[len(d.history)-1]
	if dual/old.dual < math.Sqrt(old.tau/s.tau()) { // Z has not kept up with 1/τ, so it is S that grows
		s.start(min(largestSlack*growth, limit), dual/degree)
	} else {
		s.start(slack/degree, min(largestDual*growth, limit))
	}
	s.newton.projector.method, s.newton.projector.shift = bySchur, 0
	d.large, d.started = true, now.Iterations+1
	return true
}

// drifting reports whether τ goes on falling although the gap is small.
func (d *drift) drifting(tolerance float64) bool {
	const (
		steadyFall = 0.95 // of τ at each step; where the optimum is attained, τ settles
		smallGap   = 5e-3 // above it, τ also falls on the way to an ordinary solution
		farFromEnd = 1e3  // tolerances; nearer than that, a new path costs more than it saves
		leastPower = 0.25 // of the gap, as which τ must fall
	)
	now, old := d.history[0], d.history[len(d.history)-1]
	for i, before := range d.history[1:] {
		if !(d.history[i].tau < steadyFall*before.tau) {
			return false
		}
	}
	followsGap := now.gap < old.gap && now.tau/old.tau < math.Pow(now.gap/old.gap, leastPower)
	return now.gap < smallGap && now.gap > farFromEnd*tolerance && followsGap
}

// exhausted reports whether the path from a restart has met the floor that the size of
// that start sets: the gap no longer follows tr(SZ) down.
func (d *drift) exhausted(s *Solver, iterations int) bool {
	const (
		patience     = 4   // steps with no better iterate
		highestFloor = 1e3 // tolerances; a pause above that is not due to rounding
	)
	paused := s.best.Iterations > d.started && iterations-s.best.Iterations >= patience
	return d.large && paused && s.best.merit < highestFloor*s.options.Tolerance
}

func sumAndMax(x []float64) (sum, largest float64) { return floats.Sum(x), floats.Max(x) }

// dualDiagonal returns the diagonal of the equilibrated Z: the blocks, and then the rows
// in the problem's order. It lasts until the next call.
func (s *Solver) dualDiagonal() []float64 {
	clear(s.diagonal)
	rest := s.diagonal
	for k := range s.cone.blocks {
		b := &s.cone.blocks[k]
		for i, l := range b.lambda {
			for j, g := range b.g.Row(i)[:b.order] {
				rest[j] += l * g * g
			}
		}
		rest = rest[b.order:]
	}
	for i, at := range s.operator.rows.place {
		rest[i] = s.cone.rows.lambda[at] * s.cone.rows.g[at]
	}
	for i, u := range s.output.units {
		s.diagonal[i] *= s.scaling.objective() / (u * u)
	}
	return s.diagonal
}

// slackDiagonal is dualDiagonal for the size of the constraints at x/τ.
func (s *Solver) slackDiagonal() []float64 {
	s.evaluate()
	diagonal := s.diagonal[:0]
	for k := range s.cone.blocks {
		for j := range s.cone.blocks[k].order {
			diagonal = append(diagonal, s.output.slacks[k].At(j, j))
		}
	}
	diagonal = append(diagonal, s.output.rowSlacks...)
	for i, u := range s.output.units {
		diagonal[i] = math.Abs(diagonal[i]) * u * u * s.scaling.constant() / s.tau()
	}
	return diagonal
}
