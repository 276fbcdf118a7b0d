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
	twins                 []lmi.Twin
	inRange               bool // the sizes leave floating point room to square them
}

// quadratic is p = slope·y with e = noise·∇f.
type quadratic struct{ slope, noise float64 }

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
		return exact.Float(min(max(x.Float(), -2*lmi.LargestSize), 2*lmi.LargestSize))
	}
	var highest exact.Number
	for _, q := range h.quadratics() {
		signals := h.OnQuadratic(q.slope, q.noise, round)
		for i, x := range signals {
			g.signals[i], g.sizes[i] = append(g.signals[i], x), max(g.sizes[i], math.Abs(x.Float()), lmi.SmallestSize)
		}
		for i, point := range h.Points {
			y := max(math.Abs(point.Y.Dot(signals).Float()), lmi.SmallestSize)
			g.places[i] = max(g.places[i], y)
			g.values[i] = g.places[i] * g.sizes[len(point.P)-1] / 2
		}
		if measure := h.measureOnQuadratic(q.slope, signals); measure.Cmp(highest) > 0 {
			highest, g.worst = measure, q
		}
	}
	g.inRange = slices.Max(slices.Concat(g.sizes, g.places)) <= lmi.LargestSize
	g.findTwins(h)
	g.coefficients = h.program.Coefficients(g.signals)
	return g
}

// pair returns the multipliers of the two inequalities between the points j < i.
func (h *horizon) pair(i, j int) [2]lmi.Variable {
	return [2]lmi.Variable{h.pairs[i][j], h.pairs[j][i]}
}

// findTwins gives each point that all but repeats an earlier one the gradient of that point.
func (g *guess) findTwins(h *horizon) {
	const nearest = 1e-8
	scaled := make([][]float64, len(h.Points))
	for i, point := range h.Points {
		scaled[i] = make([]float64, h.Signals)
		for k, x := range point.Y {
			scaled[i][k] = x.Float() * g.sizes[k]
		}
		for j := range i {
			if distance := floats.Distance(scaled[i], scaled[j], 2) / g.places[i]; distance < nearest {
				twin := lmi.Twin{Signal: len(point.P) - 1, Of: len(h.Points[j].P) - 1, Pair: h.pair(i, j), Distance: distance}
				g.twins, g.signals[twin.Signal] = append(g.twins, twin), g.signals[twin.Of]
				break
			}
		}
	}
}

// attempt returns the first attempt. Its inequalities are those between near
// neighbours, and those with the last point or the minimiser.
func (g *guess) attempt(h *horizon) lmi.Attempt {
	const near, mostRoom, reach = 2, 0.25, 250
	n, scalars := len(h.Points), len(g.coefficients)
	try := lmi.Attempt{
		Signals: slices.Clone(g.sizes), Values: slices.Clone(g.values), Twins: g.twins, Rough: true,
		Room: slices.Repeat([]float64{mostRoom}, scalars), Active: slices.Repeat([]bool{true}, scalars),
	}
	values := slices.Concat(g.values, []float64{0})
	for i := range n + 1 {
		for j := range i {
			// Close points have little room: that of the sum of their two inequalities, in which the values cancel.
			pair := h.pair(i, j)
			room := -g.coefficients[pair[0]].Add(g.coefficients[pair[1]]).Float() / (values[i] + values[j])
			for _, x := range pair {
				try.Room[x], try.Active[x] = min(max(reach*room, 0), mostRoom), i-j <= near || i >= n-1
			}
		}
	}
	for _, twin := range g.twins {
		try.Active[twin.Pair[0]], try.Active[twin.Pair[1]] = true, true
	}
	return try
}

// stretch scales the next attempt to a worst case that has outgrown the quadratics.
func (g *guess) stretch(h *horizon, try *lmi.Attempt, vectors [][]float64) {
	growth := 1.0
	try.Rough = false
	for i, point := range h.Points {
		y := make([]float64, len(vectors[0]))
		for k, x := range point.Y {
			floats.AddScaled(y, x.Float(), vectors[k])
		}
		growth = min(max(growth, floats.Norm(y, 2)/g.places[i]), lmi.LargestSize/g.places[i])
		own := len(point.P) - 1
		for k := own; k < len(g.sizes); k++ {
			try.Signals[k] = min(max(g.sizes[k]*growth, floats.Norm(vectors[k], 2)), lmi.LargestSize)
		}
		try.Values[i] = g.places[i] * growth * try.Signals[own] / 2
	}
}
