package lyapunov

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
)

// guess is the course on several quadratics, each in a dimension of its own. It
// tells how large each signal gets, which keeps a tiny worst case as well scaled as
// any other. It also leaves room in every inequality, which the solver's answer lacks.
type guess struct {
	signals      exact.Matrix
	coefficients lmi.Form // of the LMI's scalars
	worst        quadratic
	// The largest size on any quadratic, of each signal and of each point's y and h.
	sizes, places, values []float64
	room                  []float64 // for each scalar
	inRange               bool      // the sizes leave floating point room to square them
}

// quadratic is p = slope·y with e = noise·∇f.
type quadratic struct{ slope, noise float64 }

// The range of sizes that the solver can be given.
const smallestSize, largestSize = 1e-140, 1e140

func (h *horizon) quadratics() (all []quadratic) {
	slopes, noises := []float64{0, 1, 0.75, 0.9375}, []float64{0}
	for slope, n := 0.5, float64(len(h.Stages)); slope*n*n > 0.25; slope /= 3 {
		slopes = append(slopes, float64(float32(slope))) // short, for the exact run
	}
	if h.options.Delta > 0 {
		noises = []float64{-1, 0, 1}
	}
	for _, noise := range noises {
		for _, slope := range slopes {
			all = append(all, quadratic{slope, noise})
		}
	}
	return all
}

func (h *horizon) guess() *guess {
	n := len(h.Points)
	g := &guess{signals: make(exact.Matrix, h.Signals), sizes: make([]float64, h.Signals), places: make([]float64, n), values: make([]float64, n)}
	round := func(x exact.Number) exact.Number {
		return exact.Float(min(max(x.Float(), -2*largestSize), 2*largestSize))
	}
	var highest exact.Number
	for _, q := range h.quadratics() {
		signals := h.OnQuadratic(q.slope, q.noise, round)
		for i, x := range signals {
			g.signals[i], g.sizes[i] = append(g.signals[i], x), max(g.sizes[i], math.Abs(x.Float()), smallestSize)
		}
		for i, point := range h.Points {
			y := max(math.Abs(point.Y.Dot(signals).Float()), smallestSize)
			g.places[i] = max(g.places[i], y)
			g.values[i] = g.places[i] * g.sizes[len(point.P)-1] / 2
		}
		if measure := h.measureOnQuadratic(q.slope, signals); measure.Cmp(highest) > 0 {
			highest, g.worst = measure, q
		}
	}
	g.inRange = slices.Max(slices.Concat(g.sizes, g.places)) <= largestSize
	g.coefficients = h.program.Coefficients(g.signals)
	return g
}

// attempt returns the first attempt.
func (g *guess) attempt(h *horizon) lmi.Attempt {
	n := len(h.Points)
	try := lmi.Attempt{Signals: slices.Clone(g.sizes), Values: slices.Clone(g.values), Room: slices.Repeat([]float64{1}, len(g.coefficients))}
	// The two inequalities of a pair share the room of their sum, in which the values cancel.
	pair := func(i, j int) int {
		if j > i {
			j--
		}
		return h.firstPair + i*n + j
	}
	values := append(g.values[:n:n], 0)
	for i := range n + 1 {
		for j := range i {
			room := -g.coefficients[pair(i, j)].Add(g.coefficients[pair(j, i)]).Float() / (values[i] + values[j])
			room = min(max(1e3*room, 0), 1)
			try.Room[pair(i, j)], try.Room[pair(j, i)] = room, room
		}
	}
	return try
}

// stretch scales the next attempt to a worst case that has outgrown the quadratics.
func (g *guess) stretch(h *horizon, try *lmi.Attempt, vectors [][]float64) {
	growth := 1.0
	for i, point := range h.Points {
		y := make([]float64, len(vectors[0]))
		for k, x := range point.Y {
			floats.AddScaled(y, x.Float(), vectors[k])
		}
		growth = min(max(growth, floats.Norm(y, 2)/g.places[i]), largestSize/g.places[i])
		try.Values[i] = g.values[i] * growth * growth
		for k := len(point.P) - 1; k < len(g.sizes); k++ {
			try.Signals[k] = g.sizes[k] * growth
		}
	}
}
