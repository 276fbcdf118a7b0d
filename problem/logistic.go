package problem

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/lure"
)

// Logistic returns the problem of minimising the mean of log(1 + exp(−y_i⟨x_i, w⟩))
// over the rows x_i of x, started at 0. The labels are −1 and 1, or 0 and 1. The
// columns are standardised, and sparse data stays sparse, as in [LeastSquares].
//
// Without a ridge, a hyperplane may separate some rows or all, and then no w
// attains the infimum: the [Optimum] has a Value but no Point.
func Logistic(ctx context.Context, x mat.Matrix, y []float64, opts Regression) (*Problem, error) {
	return logisticModel().fit(ctx, x, y, opts)
}

func logisticModel() regressionModel {
	return regressionModel{factorize: factorizeLogistic, iterate: iterateLogistic, prepare: func(s *samples) error {
		s.slope = logisticSlope
		return s.absorbLabels()
	}}
}

func factorizeLogistic(ctx context.Context, s *samples) (*Problem, error) {
	cov, err := covariance(ctx, s.x)
	if err != nil {
		return nil, err
	}
	fit, err := fitLogistic(ctx, s.x, cov, s.ridge)
	if err != nil {
		return nil, err
	}
	p := newLogistic(s, s.x.columns, floats.Max(cov.excess), fit)
	if p.minimizer() != nil {
		var uncertainty float64
		p.note, uncertainty = s.optimumNote(cov, fit.w, min(fit.value, 1), math.Ln2)
		p.optimum.Error += uncertainty
	}
	return p, nil
}

// newLogistic returns the problem, given the greatest eigenvalue of XᵀX/n.
func newLogistic(s *samples, dim int, greatest float64, fit logisticFit) *Problem {
	class := lure.Class{M: s.ridge, L: greatest/4 + s.ridge}
	p := &Problem{name: "logistic regression", class: class, start: make([]float64, dim), objective: &logistic{samples: s}}
	switch {
	case !(fit.excess <= negligibleGap):
		p.note = unknownMinimum(fit.value, fit.excess)
	case fit.w != nil:
		p.setOptimum(fit.w, fit.excess)
		clear(p.objective.(*logistic).slopeAtCentre) // it is a rounding error
	case fit.separated > 0:
		p.optimum = &Optimum{Value: fit.value, Error: fit.excess}
		p.note = fmt.Sprintf("a hyperplane separates %d of the %d rows, so f* is an infimum that no point attains; a ridge or a feasible set gives a minimiser", fit.separated, len(s.y))
	default:
		p.optimum = &Optimum{Value: fit.value, Error: fit.excess}
		p.note = "the data is separable, or so nearly that f* was found but no minimiser; a larger ridge or a feasible set gives one"
	}
	return p
}

// absorbLabels multiplies each row by its label, ±1, so that ⟨x_i, w⟩ is a margin.
func (s *samples) absorbLabels() error {
	negative := -1.0
	if !slices.Contains(s.y, -1) {
		negative = 0
	}
	for i, label := range s.y {
		switch {
		case label == negative && s.sparse != nil:
			s.sparse.negateRow(i)
		case label == negative:
			floats.Scale(-1, s.x.row(i))
		case label != 1:
			return fmt.Errorf("label %d is %g: the labels must be −1 and 1, or 0 and 1", i+1, label)
		}
		s.y[i] = 1
	}
	return nil
}

// logLoss returns log(1 + exp(−margin)).
func logLoss(margin float64) float64 {
	return max(-margin, 0) + math.Log1p(math.Exp(-math.Abs(margin)))
}

// errorProbability returns the probability given to the wrong label, which is −logLoss′.
func errorProbability(margin float64) float64 { return 1 / (1 + math.Exp(margin)) }

func logisticSlope(margin, _ float64) float64 { return -errorProbability(margin) }

// logLossDivergence returns the height of logLoss(margin + change) above the tangent at
// margin, where tail = errorProbability(|margin|).
func logLossDivergence(margin, tail, change float64) float64 {
	// logLoss(t) − logLoss(−t) is linear, so the margin may be taken as positive.
	u := -change
	if margin < 0 {
		margin, u = -margin, change
	}
	switch {
	case math.Abs(u) < 2e-3: // the cumulants of a Bernoulli variable
		variance, skew := tail*(1-tail), 1-2*tail
		return variance * u * u * (1./2 + u*(skew/6+u*((1-6*variance)/24+u*skew*(1-12*variance)/120)))
	case u < 30:
		return math.Log1p(tail*math.Expm1(u)) - tail*u
	}
	return logLoss(margin-u) - logLoss(margin) - tail*u
}

// logistic is the objective. The other fields describe its reference point, if it has one.
type logistic struct {
	*samples
	centre, slopeAtCentre []float64
	margins, tail         []float64 // for each row
}

func (f *logistic) evaluator() evaluator {
	return &logisticEvaluator{f, make([]float64, len(f.centre))}
}

func (f *logistic) centredAt(w []float64) objective {
	rows := len(f.y)
	moved := &logistic{f.samples, w, make([]float64, len(w)), make([]float64, rows), make([]float64, rows)}
	f.gradient(moved.slopeAtCentre, w)
	f.features().multiply(moved.margins, w)
	for i, margin := range moved.margins {
		moved.tail[i] = errorProbability(math.Abs(margin))
	}
	return moved
}

type logisticEvaluator struct {
	*logistic
	work []float64
}

func (f *logisticEvaluator) value(w []float64) float64 {
	return f.mean(w, func(_ int, margin float64) float64 { return logLoss(margin) }) + f.penalty(w)
}

func (f *logisticEvaluator) rise(w []float64) float64 {
	e := floats.SubTo(f.work, w, f.centre)
	divergence := f.mean(e, func(i int, change float64) float64 { return logLossDivergence(f.margins[i], f.tail[i], change) })
	return floats.Dot(f.slopeAtCentre, e) + divergence + f.penalty(e)
}

const (
	// maxModelDim is the largest dimension at which a Hessian is faster than gradient steps.
	maxModelDim   = 512
	maxModelSteps = 40
)

// projectedNewton moves w towards the minimiser with a second term by minimising quadratic models
// of f, which takes a few passes over the data where gradient steps take thousands.
func (f *logistic) projectedNewton(ctx context.Context, second *Term, w []float64) error {
	loss := f.evaluator().value
	value := loss
	if second.Value != nil {
		value = func(w []float64) float64 { return loss(w) + second.Value(w) }
	}
	g := make([]float64, len(w))
	for range maxModelSteps {
		h := f.hessian(w)
		if h == nil {
			break
		}
		f.gradient(g, w)
		next := slices.Clone(w)
		settled, err := descend(ctx, &quadratic{hessian: h, centre: w, slope: g}, h.class().L, second, next)
		if err != nil {
			return err
		}
		before := value(w)
		for halvings := 0; !(value(next) <= before*(1+4*epsilon)); halvings++ {
			if halvings == 30 {
				return nil
			}
			floats.Add(next, w)
			floats.Scale(0.5, next)
		}
		copy(w, next)
		if !settled || before-value(w) <= flatDecrement*before {
			break
		}
	}
	return nil
}

// hessian returns ∇²f(w), or nil where the loss is flat to working precision.
func (f *logistic) hessian(w []float64) *dense {
	weights := make([]float64, len(f.y))
	f.features().multiply(weights, w)
	for i, margin := range weights {
		weights[i] = errorProbability(margin) * errorProbability(-margin) / float64(len(f.y))
	}
	h, err := decompose(f.features().gram(weights))
	if err != nil {
		return nil
	}
	h.floor = f.ridge
	return h
}
