package sim

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
)

// Expectation is the mean of the gap f − f* over all possible runs. An entry that
// overflows is +Inf.
type Expectation struct {
	// Steps lists the steps that were recorded, as [Run] does with the same options.
	Steps []int
	// Mean is Bias + Variance, at each of Steps.
	Mean []float64
	// Bias is the part that is due to the start: the gap of a run without noise.
	Bias []float64
	// Variance is the part that is due to the noise: the mean gap of runs from x*.
	Variance []float64
}

// ExactMean returns what the Mean of [Run] tends to as the runs grow in number,
// without sampling. It needs a linear method, a quadratic with no feasible set, and
// additive noise or none; otherwise the error says which is missing. Of the options it
// reads Steps, Samples, Noise and Progress.
func ExactMean(ctx context.Context, method methods.Method, p *problem.Problem, options Options) (*Expectation, error) {
	options, err := options.forAll([]methods.Method{method}, p)
	if err != nil {
		return nil, err
	}
	options.Runs = 1
	if err := options.checkRecords(1, p); err != nil {
		return nil, err
	}
	m, err := newMoments(method, p, options)
	if err != nil {
		return nil, err
	}
	e := &Expectation{Steps: sampledSteps(options.Steps, options.Samples)}
	cursor := method.Schedule().Cursor()
	e.record(m.errors(method.Schedule().Cursor().Next().C)) // the first query is x₀
	for k, work := 1, 0; k <= options.Steps; k++ {
		var stage *lure.Stage
		for stage == nil || stage.Partial {
			stage = cursor.Next()
			m.step(stage, k)
			if work += len(m.input) + 1; work >= workPerCheck {
				work = 0
				if ctx.Err() != nil {
					return nil, ctx.Err()
				}
			}
		}
		if k == e.Steps[len(e.Mean)] {
			e.record(m.errors(stage.Output))
			if options.Progress != nil {
				options.Progress(k, options.Steps)
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return e, nil
}

func (e *Expectation) record(bias, variance float64) {
	overflowed := func(x float64) float64 {
		if math.IsNaN(x) {
			return math.Inf(1)
		}
		return x
	}
	bias, variance = overflowed(bias), overflowed(variance)
	e.Bias, e.Variance, e.Mean = append(e.Bias, bias), append(e.Variance, variance), append(e.Mean, bias+variance)
}

// moments holds the mean and covariance of the state along each eigenvector of the
// Hessian, where the method runs on its own: ξ⁺ = Aξ + B(λCξ + η).
//
// The covariance is kept as SSᵀ. The mean and the columns of S then all follow the
// method's step, and are laid side by side as coordinates of one state. Forming SSᵀ
// would lose twice the digits where the reported point varies much less than the
// state, as under averaging.
type moments struct {
	modes []mode
	decay float64
	// Each mode has width coordinates: the mean and, under noise, a column of S for each
	// state, and one that is zero until a step's noise enters it.
	width  int
	order  int
	state  *lure.State
	input  []float64
	factor dense.Rows // a view of one mode's S
}

type mode struct {
	curvature float64
	noise     float64 // the standard deviation at step 1
}

func newMoments(method methods.Method, p *problem.Problem, options Options) (*moments, error) {
	noise, err := p.Guarantee(options.Noise)
	if err != nil {
		return nil, err
	}
	spectrum, quadratic := p.Spectrum()
	optimum, _ := p.Optimum()
	switch {
	case !method.Linear():
		return nil, fmt.Errorf("the exact mean needs a linear method: %s restarts or compares values of f", method.Name())
	case method.Schedule() == nil:
		return nil, fmt.Errorf("the exact mean needs a method of gradients alone, which %s is not", method.Name())
	case !quadratic || p.Set() != nil || optimum.Point == nil:
		return nil, fmt.Errorf("the exact mean needs a quadratic with a minimiser and no feasible set, which this is not: %v", p)
	case !noise.Additive:
		return nil, fmt.Errorf("the exact mean needs Gaussian noise or noise of covariance τ²Σ, not %v", options.Noise)
	case options.Perturb != nil || options.State != nil || options.Mirror != nil || options.Tolerance > 0:
		return nil, errors.New("the exact mean allows none of the options Perturb, State, Mirror and Tolerance")
	}
	m := &moments{decay: noise.Decay, width: 1, order: method.Schedule().Order()}
	if !noise.Exact() {
		m.width += m.order + 1
	}
	if most := MaxValues / ((m.order + 2) * m.width); p.Dim() > most {
		return nil, fmt.Errorf("dimension %d is out of range: at order %d the exact mean allows %d", p.Dim(), m.order, most)
	}

	offset := p.Start()
	floats.Sub(offset, optimum.Point)
	offset = spectrum.Coordinates(offset)
	first := make([]float64, p.Dim()*m.width)
	for j, curvature := range spectrum.Values() {
		if curvature > 0 { // the others never show in f
			first[len(m.modes)*m.width] = offset[j]
			m.modes = append(m.modes, mode{curvature, math.Hypot(noise.Sigma, noise.Tau*math.Sqrt(curvature))})
		}
	}
	m.input = first[:len(m.modes)*m.width]
	m.state, m.factor = lure.NewState(m.order, len(m.input)), make(dense.Rows, m.order)
	m.state.Reset(method.Schedule().Start(), m.input)
	return m, nil
}

// step takes one stage of step k.
func (m *moments) step(stage *lure.Stage, k int) {
	query, decay := m.state.Read(m.input, stage.C), math.Pow(float64(k), -m.decay/2)
	for j, mode := range m.modes {
		from, to := j*m.width, (j+1)*m.width
		floats.ScaleTo(m.input[from:to], mode.curvature, query[from:to])
		if m.width > 1 {
			m.input[to-1] = decay * mode.noise
		}
	}
	m.state.Step(stage, m.input)
	for from := 0; m.width > 1 && from < len(m.input); from += m.width {
		for i := range m.factor {
			m.factor[i] = m.state.Row(i)[from+1 : from+m.width]
		}
		m.factor.Triangularize() // which leaves the last column free for the next noise
	}
}

// errors returns the two parts of the mean gap at the point output·ξ.
func (m *moments) errors(output []float64) (bias, variance float64) {
	point := m.state.Read(m.input, output)
	for j, mode := range m.modes {
		mean, spread := point[j*m.width], point[j*m.width+1:(j+1)*m.width]
		bias += mode.curvature * mean * mean / 2
		variance += mode.curvature * floats.Dot(spread, spread) / 2
	}
	return bias, variance
}
