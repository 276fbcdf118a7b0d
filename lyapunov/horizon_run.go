package lyapunov

import (
	"math"
	"slices"
	"sort"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

// run is a course on a function of the class: a vector for each signal, and values
// of h with which every inequality holds exactly.
type run struct {
	signals exact.Matrix
	values  []exact.Number
	measure exact.Number // for ‖x₀‖ = 1
}

// realise returns the values that make the most of the given coefficients of the
// LMI's scalars, with their measure, or nil if no function and noise fit them.
//
// Each interpolation inequality limits a difference of two values. So the largest
// values are the lengths of shortest paths from the minimiser, if no cycle is negative.
func (h *horizon) realise(coefficients []exact.Number) *run {
	n := len(h.Points)
	if slices.ContainsFunc(h.noises, func(x lmi.Variable) bool { return coefficients[x].Sign() > 0 }) {
		return nil
	}
	values := make([]exact.Number, n+1)
	for j, x := range h.pairs[n][:n] {
		values[j] = coefficients[x].Neg()
	}
	stale := slices.Repeat([]bool{true}, n)
	for pass := 0; slices.Contains(stale, true); pass++ {
		if pass > n {
			return nil
		}
		for i := range n {
			if !stale[i] {
				continue
			}
			stale[i] = false
			for j, x := range h.pairs[i] {
				if limit := values[i].Sub(coefficients[x]); j != i && limit.Cmp(values[j]) < 0 {
					if j == n {
						return nil
					}
					values[j], stale[j] = limit, true
				}
			}
		}
	}
	measure := coefficients[h.program.Unit].Neg()
	if h.output >= 0 {
		measure = measure.Add(h.Spread.Mul(values[h.output]))
	}
	return &run{values: values[:n], measure: measure.Quo(coefficients[h.program.Bound])}
}

// repair turns the solver's vectors, which break some inequalities slightly, into a
// run. It sets the guess beside them in further dimensions, as small as will do.
func (h *horizon) repair(vectors [][]float64, g *guess) *run {
	signals := make(exact.Matrix, len(vectors))
	for i, vector := range vectors {
		signals[i] = exact.Floats(vector)
	}
	own := lmi.Form(h.program.Coefficients(signals))
	best := h.realise(own)
	if best != nil {
		best.signals = signals
		return best
	}
	const halvings = 32
	sort.Search(halvings, func(k int) bool {
		mixed := h.realise(own.PlusTimes(exact.One().Shift(-2*k), g.coefficients))
		if mixed != nil {
			best, mixed.signals = mixed, make(exact.Matrix, len(signals))
			for i := range signals {
				mixed.signals[i] = slices.Concat(signals[i], lmi.Form(g.signals[i]).Times(exact.One().Shift(-k)))
			}
		}
		return mixed == nil
	})
	return best
}

// worstQuadratic returns the worst of the guess's runs, without rounding.
func (h *horizon) worstQuadratic(g *guess) *run {
	signals := h.OnQuadratic(g.worst.slope, g.worst.noise, func(x exact.Number) exact.Number { return x })
	r := &run{measure: h.measureOnQuadratic(g.worst.slope, signals)}
	for _, x := range signals {
		r.signals = append(r.signals, []exact.Number{x})
	}
	for _, point := range h.Points {
		r.values = append(r.values, point.Y.Dot(signals).Mul(point.P.Dot(signals)).Shift(-1))
	}
	return r
}

func (h *horizon) measureOnQuadratic(slope float64, signals []exact.Number) exact.Number {
	y := h.Output.Y.Dot(signals)
	gradient := h.M.Add(h.Spread.Mul(exact.Float(slope))).Mul(y)
	switch h.options.Measure {
	case lure.Distance:
		return y.Mul(y)
	case lure.GradientNorm:
		return gradient.Mul(gradient)
	}
	return gradient.Mul(y).Shift(-1)
}

// rounded returns the run in floating point, scaled to ‖x₀‖ = 1.
func (h *horizon) rounded(r *run) (w WorstCase) {
	unit := exact.Float(1 / math.Sqrt(exact.Dot(r.signals[0], r.signals[0]).Float()))
	signals := make([]lmi.Form, len(r.signals))
	for i, signal := range r.signals {
		signals[i] = lmi.Form(signal).Times(unit)
	}
	vector := func(f lmi.Form) []float64 {
		v := make([]float64, len(signals[0]))
		for j, x := range lmi.Combine(f, signals[:len(f)]) {
			v[j] = x.Float()
		}
		return v
	}
	w.Start = vector(lmi.Signal(0))
	for i, point := range h.Points {
		w.Points, w.Gradients = append(w.Points, vector(point.Y)), append(w.Gradients, vector(point.P))
		w.Values = append(w.Values, r.values[i].Mul(unit).Mul(unit).Float())
	}
	if delta := exact.Float(h.options.Delta); !delta.IsZero() {
		for _, stage := range h.Stages {
			w.Noises = append(w.Noises, vector(stage.E.Times(delta.Shift(h.Exponent))))
		}
	}
	return w
}
