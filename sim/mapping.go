package sim

// A method of gradients alone runs over a set with a gradient mapping in the place of each
// gradient u. If u moves the method's next point p downhill, p = … − hu with h > 0, the mapping
// is u + (p − P(p))/h, which leads to the projection P(p). Otherwise p is taken to be
// y − u/L, for the point y of the gradient. Either mapping vanishes at a minimiser over the
// set, and only there, so the method rests where it should.

import (
	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
)

// gradientMapping is the hook that does so after each call. A schedule has [constraint] in its place.
type gradientMapping struct {
	set              problem.Set
	smoothness       float64
	weights          []float64
	point, projected []float64
}

// needsMapping reports whether p has a set, and the method takes only gradients of one function.
func needsMapping(iteration *lure.Iteration, p *problem.Problem) bool {
	if p.Set() == nil || len(iteration.Terms) != 1 || iteration.Terms[0].Conditions().Members != interpolation.Quadratics {
		return false
	}
	used, err := usages(iteration)
	return err == nil && used[0].directly && !used[0].byProx
}

// newGradientMapping takes the L that the method declares, or else the problem's.
func newGradientMapping(declared lure.Term, p *problem.Problem) *gradientMapping {
	m := &gradientMapping{set: p.Set(), smoothness: p.Class().L, point: p.Start(), projected: p.Start()}
	if high := declared.Conditions().Slopes().High; high != nil && high.Sign() > 0 {
		m.smoothness = high.Float()
	}
	return m
}

// firstPoint returns the weights on the state of an output's first query, or of its result if it makes no call.
func firstPoint(output *lure.RoundedPass) []float64 {
	if len(output.Calls) > 0 {
		return output.Calls[0].Argument
	}
	return output.Next[0]
}

// pointAfter returns the weights of the point that follows a call, on the states and the results so far.
func (m *gradientMapping) pointAfter(pass *lure.RoundedPass, call, inputs int, following []float64) []float64 {
	if call+1 < len(pass.Calls) {
		return pass.Calls[call+1].Argument
	}
	m.weights = m.weights[:0]
	for j := range inputs + len(pass.Calls) {
		m.weights = append(m.weights, weightAfter(following, pass, j))
	}
	return m.weights
}

// leastStep is the step, as a share of 1/L, below which a gradient does not count as moving a point:
// the weight may be the rounding error of a sum that cancels, and the mapping divides by it.
const leastStep = 0x1p-40

// replace turns the last of the vectors, a gradient taken at y, into its mapping.
func (m *gradientMapping) replace(vectors [][]float64, y, nextPoint []float64) {
	last := len(vectors) - 1
	u, step := vectors[last], 1/m.smoothness
	var point []float64
	if last < len(nextPoint) && -nextPoint[last] > leastStep*step {
		step = -nextPoint[last]
		point = dense.Combine(m.point, nextPoint, vectors)
	} else {
		point = floats.AddScaledTo(m.point, y, -step, u)
	}
	copy(m.projected, point)
	m.set.Project(m.projected)
	floats.AddScaled(u, 1/step, floats.SubTo(m.point, point, m.projected))
}

// addedProjection returns the Projection of a result on p.
func (o Options) addedProjection(method methods.Method, p *problem.Problem) string {
	const added = "it has no projection of its own, so each gradient was replaced by a Euclidean gradient mapping, which projects "
	switch {
	case !o.inStages(method) && needsMapping(o.iteration(method), p):
		return added + "the next point if the gradient moves that downhill, and otherwise a step of 1/L"
	case o.inStages(method) && p.Set() != nil && len(method.Schedule().Cursor().Next().Projections) == 0:
		return added + "the reported point"
	}
	return ""
}
