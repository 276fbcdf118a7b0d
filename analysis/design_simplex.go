package analysis

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/lureopt/lureopt/internal/slice"
)

// minimize returns the best point that Nelder and Mead's method finds from x, for
// a cost with kinks whose coordinates are of unit scale. A gain below accuracy
// counts as none.
//
// At a kink a simplex collapses, and then stops or crawls. So each run is short
// and starts from the best point so far with a new simplex: one that stretches the
// way the last run went if that was cut short, and otherwise a smaller one.
func minimize(cost func([]float64) float64, x []float64, accuracy float64) []float64 {
	const maxRuns, maxIdleRuns, firstSize, leastSize, shrink = 12, 3, 0.3, 1e-3, 4
	random := rand.New(rand.NewPCG(1, 1))
	best, size, idle := optimize.Location{X: x, F: cost(x)}, firstSize, 0
	var edges [][]float64
	for run := 0; run < maxRuns && idle < maxIdleRuns; run++ {
		for len(edges) < len(x) {
			edges = append(edges, randomEdge(random, len(x), max(size, leastSize)))
		}
		reached, cutShort := runSimplex(cost, best, edges, accuracy)
		edges, size, idle = nil, size/shrink, idle+1
		if reached.F < best.F-accuracy {
			idle = 0
			if cutShort {
				stride := floats.SubTo(make([]float64, len(x)), reached.X, best.X)
				edges, size = [][]float64{stride}, floats.Norm(stride, 2)/shrink
			}
		}
		best = reached
	}
	return best.X
}

// runSimplex runs from the simplex with the given edges at start, until the cost
// is level on it. That the best vertex stays put is no sign of the end: a simplex
// needs many steps to take the shape of a narrow valley.
func runSimplex(cost func([]float64) float64, start optimize.Location, edges [][]float64, accuracy float64) (reached optimize.Location, cutShort bool) {
	n := len(edges)
	maxEvaluations, levelEvaluations := max(100, 11*n*n), max(6, 2*n)
	reached, level := start, 0
	problem := optimize.Problem{
		Func: func(x []float64) float64 {
			value := cost(x)
			level++
			if math.Abs(value-reached.F) > accuracy {
				level = 0
			}
			if value < reached.F {
				reached.X, reached.F = slices.Clone(x), value
			}
			return value
		},
		Status: func() (optimize.Status, error) {
			if level >= levelEvaluations {
				return optimize.FunctionConvergence, nil
			}
			return optimize.NotTerminated, nil
		},
	}
	// The classical coefficients follow a kink better than gonum's defaults.
	method := optimize.NelderMead{InitialVertices: [][]float64{start.X}, InitialValues: []float64{start.F}, Expansion: 2, Contraction: 0.5, Shrink: 0.5}
	for _, edge := range edges {
		vertex := floats.AddTo(make([]float64, len(edge)), start.X, edge)
		method.InitialVertices, method.InitialValues = append(method.InitialVertices, vertex), append(method.InitialValues, problem.Func(vertex))
	}
	settings := optimize.Settings{InitValues: &optimize.Location{F: start.F}, FuncEvaluations: maxEvaluations, Converger: optimize.NeverTerminate{}}
	result, err := optimize.Minimize(problem, start.X, &settings, &method)
	return reached, err == nil && result.Status == optimize.FunctionEvaluationLimit
}

func randomEdge(random *rand.Rand, dimension int, length float64) []float64 {
	edge := slice.Make(dimension, func(int) float64 { return random.NormFloat64() })
	floats.Scale(length/floats.Norm(edge, 2), edge)
	return edge
}
