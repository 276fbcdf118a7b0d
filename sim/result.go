package sim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/problem"
)

// These allow for what a result holds at each sample and for each run, besides the gaps of the traces.
const valuesPerSample, valuesPerRun = 12, 12

// Result is what the runs of one method did.
type Result struct {
	// Steps lists the steps that were recorded, from 0 to the last.
	Steps []int
	// Median, Low and High are quantiles of the gap over the runs, at each of Steps. A
	// run that has blown up counts as +Inf.
	Median, Low, High []float64
	// Mean and Variance are those of the gap over the runs that have not blown up, and
	// +Inf once all have. The variance is the unbiased estimate, and 0 for one run.
	Mean, Variance []float64
	// Rate is the median of the runs' rates. It is NaN unless most of them have one.
	Rate float64
	// Diverged is the number of runs that diverged.
	Diverged int
	// Bounds are the published bounds that hold for these runs, the least at the last
	// step first.
	Bounds []Bound
	// Runs has the trace of each run.
	Runs []Trace
	// Measure is lure.Distance where a term has no values, so that the distance from the
	// solution stands in for the gap.
	Measure lure.Measure
	// Warning is empty if the values below are gaps f − f*. Where f* is not known they
	// are f itself, and it says so, with the reason and the remedy.
	Warning string
	// Projection says in words how the runs were kept to the feasible set, if the method
	// has no projection of its own. Otherwise it is empty.
	Projection string
}

// summarize takes the distinct traces of a method: one for each run, or one for all.
func summarize(traces []Trace, steps []int, options Options) *Result {
	steps = slices.Clone(steps[:len(traces[0].Gap)])
	if options.Tolerance > 0 && !traces[0].Diverged {
		steps[len(steps)-1] = traces[0].Steps
	}
	column := func() []float64 { return make([]float64, len(steps)) }
	r := &Result{
		Steps: steps, Median: column(), Low: column(), High: column(), Mean: column(), Variance: column(),
		Rate: math.NaN(), Runs: slices.Repeat(traces, options.Runs/len(traces)),
	}
	gaps := make([]float64, len(traces))
	for k := range steps {
		for i, t := range traces {
			if gaps[i] = t.Gap[k]; math.IsNaN(gaps[i]) {
				gaps[i] = math.Inf(1)
			}
		}
		slices.Sort(gaps)
		r.Low[k], r.Median[k], r.High[k] = quantile(gaps, options.Quantile), quantile(gaps, 0.5), quantile(gaps, 1-options.Quantile)
		switch finite, _ := slices.BinarySearch(gaps, math.Inf(1)); {
		case finite == 0:
			r.Mean[k], r.Variance[k] = math.Inf(1), math.Inf(1)
		case gaps[0] == gaps[finite-1]:
			r.Mean[k] = gaps[0]
		default:
			r.Mean[k], r.Variance[k] = stat.MeanVariance(gaps[:finite], nil)
		}
	}
	var rates []float64
	for _, t := range r.Runs {
		if t.Diverged {
			r.Diverged++
		}
		if !math.IsNaN(t.Rate) {
			rates = append(rates, t.Rate)
		}
	}
	slices.Sort(rates)
	if 2*len(rates) > len(r.Runs) {
		r.Rate = quantile(rates, 0.5)
	}
	return r
}

// unknownOptimumWarning returns the Warning of a result on p.
func unknownOptimumWarning(p *problem.Problem) string {
	if _, known := p.Optimum(); known {
		return ""
	}
	warning := "the values are f itself, not the gap f − f*: " + p.Note()
	switch {
	case len(p.Terms()) > 1: // Over or Plus has searched for f*
		return warning
	case p.Class().M > 0:
		return warning + "; run on the problem that Problem.Solve returns, or set problem.Options.Minimizer"
	}
	return warning + "; with m = 0, f* takes a given minimiser or a feasible set"
}

// quantile interpolates between sorted values, so that 0.5 gives the usual median,
// which neither kind of stat.Quantile does.
func quantile(sorted []float64, q float64) float64 {
	index, share := math.Modf(q * float64(len(sorted)-1))
	below := sorted[int(index)]
	if share == 0 || math.IsInf(below, 1) {
		return below
	}
	return below + share*(sorted[int(index)+1]-below)
}
