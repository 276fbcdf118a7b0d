// Package exchange finds the margin of a loop at one rate: the largest t for which some sum of
// spirals, of size 1, obeys every inequality with t to spare. By duality t is also the least
// value to which a multiplier, of total weight 1, can hold its form all round the circle.
//
// That linear program has a row for each lag and a column for each angle. The exchange method solves
// it for a few of each, adds the inequalities that the solution breaks most and the spirals at
// the peaks of the dual solution's form, and repeats. It uses floating point, and proves nothing.
package exchange

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/frequency"
)

// Exchange is the state of the method. What it has gathered is kept from one rate to the next.
type Exchange struct {
	// The last solution. The true margin lies between Floor, which the spirals attain, and
	// Ceiling, to which the multiplier holds its form.
	Margin, Floor, Ceiling float64
	// Work is about the number of multiplications so far. It stands in for time, so that no
	// result depends on the machine; each step adds a rough count of its own.
	Work int64
	// MissedPeaks holds the angles at which a check has found a peak that the grid did not show.
	MissedPeaks []float64

	*workspace
	loop    *Loop
	rho     float64
	valued  []int     // the pairs that have a value q
	values  []float64 // q in the last solution, by pair
	rows    []row
	columns []column
	scratch []complex128
	matrix  [frequency.MaxChannels * frequency.MaxChannels]complex128
}

// workspace is the storage of an exchange. Nothing in it is read before it is written.
type workspace struct {
	program  program
	grid     grid
	form     form
	turns    turns
	partList []part
}

// workspaces spares a sweep of short searches most of its allocations.
var workspaces = sync.Pool{New: func() any { return &workspace{grid: grid{ffts: map[int]*fourier.FFT{}}} }}

// Release ends the use of an exchange.
func (e *Exchange) Release() { workspaces.Put(e.workspace) }

// row is an inequality in the program.
type row struct {
	frequency.Inequality
	tight  bool
	unused int // rounds since it was tight
	weight float64
}

// column is a spiral in the program.
type column struct {
	omega     float64
	direction []complex128 // in the orthonormal basis at ω
	signals   []complex128
	basic     bool
	unused    int // rounds since it was basic
	mass      float64
}

// New starts with the inequalities between each pair and the solution.
func New(l *Loop) *Exchange {
	e := &Exchange{workspace: workspaces.Get().(*workspace), loop: l, values: make([]float64, len(l.Pairs)), scratch: make([]complex128, l.response.size())}
	for i, p := range l.Pairs {
		e.rows = append(e.rows, row{Inequality: frequency.Inequality{From: i, To: frequency.Solution}})
		if p.Relation == frequency.Subgradient {
			e.valued = append(e.valued, i)
			e.rows = append(e.rows, row{Inequality: frequency.Inequality{From: frequency.Solution, To: i}})
		}
	}
	return e
}

func (e *Exchange) spend(work int) { e.Work += int64(work) }

// MoveTo changes the loop, for one with the same pairs, and the rate.
func (e *Exchange) MoveTo(l *Loop, rho float64) {
	e.loop, e.rho, e.grid.length = l, rho, 0
	for _, c := range e.columns {
		e.setSignals(c.signals, l, rho, c)
	}
	if len(e.columns) > 0 {
		return
	}
	// The first spirals cover every scale of angle from π down to |1 − ρ|, below which signals hardly change.
	const spread, mostAngles = 3, 12
	for omega := math.Pi; omega > min(math.Abs(1-rho), 1)/spread && len(e.columns) < mostAngles*l.Channels; omega /= spread {
		for k := range l.Channels {
			direction := make([]complex128, l.Channels)
			direction[k] = 1
			e.addColumn(omega, direction)
		}
	}
}

func (e *Exchange) setSignals(signals []complex128, l *Loop, rho float64, c column) {
	l.response.basisAt(e.scratch, rho, c.omega)
	l.response.combine(signals, e.scratch, c.direction)
}

func (e *Exchange) addColumn(omega float64, direction []complex128) {
	c := column{omega: omega, direction: direction, signals: make([]complex128, e.loop.response.signals)}
	e.setSignals(c.signals, e.loop, e.rho, c)
	e.columns = append(e.columns, c)
}

// spirals returns a copy of the columns that the last solution uses.
func (e *Exchange) spirals() []column {
	return slices.DeleteFunc(slices.Clone(e.columns), func(c column) bool { return c.mass == 0 })
}

// Weighted is an inequality with its weight in a multiplier.
type Weighted struct {
	frequency.Inequality
	Weight float64
}

// Weights returns the last dual solution, for the loop's own signals. It leaves out the weights of
// q ≥ 0, which follow from the others.
func (e *Exchange) Weights() (weights []Weighted) {
	for _, r := range e.rows {
		if r.From == frequency.Solution {
			continue
		}
		pair := e.loop.Pairs[r.From]
		if weight := r.weight * pair.P.Scale * pair.B.Scale; weight > 0 && weight <= math.MaxFloat64 {
			weights = append(weights, Weighted{r.Inequality, weight})
		}
	}
	return weights
}

// Sum returns the last primal solution, the largest spiral first.
func (e *Exchange) Sum() *frequency.Sum {
	l, s := e.loop, &frequency.Sum{Rho: e.rho}
	flushed := func(x float64) float64 { // the check takes no smaller number than this, but for 0
		if math.Abs(x) < math.Ldexp(1, 1-frequency.MaxExponent) {
			return 0
		}
		return x
	}
	spirals := e.spirals()
	slices.SortStableFunc(spirals, func(a, b column) int { return cmp.Compare(b.mass, a.mass) })
	for _, c := range spirals {
		spiral := frequency.Spiral{Tangent: flushed(math.Tan(c.omega / 2))}
		for _, amplitude := range c.signals[len(c.signals)-l.Channels:] {
			amplitude = estimate.Scaled(amplitude, math.Sqrt(c.mass))
			spiral.Amplitudes = append(spiral.Amplitudes, complex(flushed(real(amplitude)), flushed(imag(amplitude))))
		}
		s.Spirals = append(s.Spirals, spiral)
	}
	for _, i := range e.valued {
		s.Values = append(s.Values, e.values[i]/(l.Pairs[i].P.Scale*l.Pairs[i].B.Scale))
	}
	return s
}
