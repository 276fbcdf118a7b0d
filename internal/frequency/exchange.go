package frequency

import (
	"context"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/lureopt/lureopt/internal/dense"
)

// exchange finds the margin of a loop at one rate: the largest t for which some sum of
// spirals, of size 1, obeys every inequality with t to spare. By duality t is also the least
// value to which a multiplier, of total weight 1, can hold its form all round the circle.
//
// It solves the linear program of a few inequalities and a few spirals, adds the
// inequalities that the solution breaks most and the spirals at the peaks of the dual
// solution's form, and repeats. What it has gathered is kept from one rate to the next.
type exchange struct {
	*workspace
	loop    *Loop
	rho     float64
	valued  []int // the pairs that have a value q
	rows    []row
	columns []column
	suspect []float64 // angles at which the grid has missed a peak
	work    int64     // about the number of multiplications so far

	// The last solution. The true margin lies between floor, which the spirals attain, and
	// ceiling, to which the multiplier holds its form.
	margin, floor, ceiling float64
	values                 []float64 // Q, by pair
	scratch                []complex128
	matrix                 [maxChannels * maxChannels]complex128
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

// release ends the use of an exchange.
func (e *exchange) release() { workspaces.Put(e.workspace) }

// row is an inequality in the program.
type row struct {
	Inequality
	tight  bool
	idle   int // rounds since it was tight
	weight float64
}

// column is a spiral in the program.
type column struct {
	omega     float64
	direction []complex128 // in the orthonormal basis at ω
	signals   []complex128
	basic     bool
	idle      int // rounds since it was basic
	mass      float64
}

func newExchange(l *Loop) *exchange {
	e := &exchange{workspace: workspaces.Get().(*workspace), loop: l, values: make([]float64, len(l.pairs)), scratch: make([]complex128, l.response.size())}
	for i, p := range l.pairs {
		e.rows = append(e.rows, row{Inequality: Inequality{From: i, To: solution}})
		if p.relation == subgradient {
			e.valued = append(e.valued, i)
			e.rows = append(e.rows, row{Inequality: Inequality{From: solution, To: i}})
		}
	}
	return e
}

func (e *exchange) spend(work int) { e.work += int64(work) }

// moveTo changes the loop, for one with the same pairs, and the rate.
func (e *exchange) moveTo(l *Loop, rho float64) {
	e.loop, e.rho, e.grid.length = l, rho, 0
	for _, c := range e.columns {
		e.setSignals(c.signals, l, rho, c)
	}
	if len(e.columns) > 0 {
		return
	}
	const spread = 3 // the first spirals have angles in this ratio
	for omega := math.Pi; omega > min(math.Abs(1-rho), 1)/spread && len(e.columns) < 12*l.channels; omega /= spread {
		for k := range l.channels {
			direction := make([]complex128, l.channels)
			direction[k] = 1
			e.addColumn(omega, direction)
		}
	}
}

func (e *exchange) setSignals(signals []complex128, l *Loop, rho float64, c column) {
	l.response.basisAt(e.scratch, rho, c.omega)
	l.response.combine(signals, e.scratch, c.direction)
}

func (e *exchange) addColumn(omega float64, direction []complex128) {
	c := column{omega: omega, direction: direction, signals: make([]complex128, e.loop.response.signals)}
	e.setSignals(c.signals, e.loop, e.rho, c)
	e.columns = append(e.columns, c)
}

// spirals returns a copy of the columns that the last solution uses.
func (e *exchange) spirals() []column {
	return slices.DeleteFunc(slices.Clone(e.columns), func(c column) bool { return c.mass == 0 })
}

// product returns conj(p)·b, for the p of one pair and the b of another.
func product(signals []complex128, from, to int) complex128 {
	return cmplx.Conj(signals[2*from]) * signals[2*to+1]
}

// weights returns the weights of the inequality's three parts, as in [Inequality], divided by
// the largest.
func (q Inequality) weights(rho float64) (from, to, cross float64) {
	switch {
	case q.To == solution:
		return 1, 0, 0
	case q.From == solution:
		return 0, 1, 0
	}
	decay := math.Exp(-math.Abs(float64(q.Lag) * math.Log(rho)))
	if (q.Lag > 0) == (rho < 1) {
		return 1, decay * decay, decay
	}
	return decay * decay, 1, decay
}

// part is an inequality, or one half of it, with its row and the weights of its parts.
type part struct {
	Inequality
	row             int
	from, to, cross float64
}

// parts returns those of the rows at a rate.
func (e *exchange) parts(rho float64) []part {
	e.partList = e.partList[:0]
	for i, r := range e.rows {
		for _, half := range e.loop.halves(r.Inequality) {
			from, to, cross := half.weights(rho)
			e.partList = append(e.partList, part{half, i, from, to, cross})
		}
	}
	return e.partList
}

// fill sets the program to that of the rows and the given columns at a rate. Its variables are the
// margin, the value of each pair that has one, and the mass of each spiral.
func (e *exchange) fill(p *program, columns []column, rho float64) {
	free, parts, longestLag := 1+len(e.valued), e.parts(rho), 0
	p.reset(1+len(e.rows), free+len(columns), free)
	for i, r := range e.rows {
		p.row(1 + i)[0], p.tight[1+i] = -e.scale(r.Inequality), r.tight
		longestLag = max(longestLag, r.Lag, -r.Lag)
	}
	for k, pair := range e.valued {
		for _, q := range parts {
			if q.From == pair {
				p.row(1 + q.row)[1+k] -= q.from
			}
			if q.To == pair {
				p.row(1 + q.row)[1+k] += q.to
			}
		}
	}
	for j, c := range columns {
		p.row(0)[free+j], p.basic[free+j] = -1, c.basic
		e.turns.set(c.omega, longestLag)
		for _, q := range parts {
			if q.From == solution {
				continue
			}
			gain := q.from * real(product(c.signals, q.From, q.From))
			if q.To != solution {
				gain -= q.cross * real(e.turns.of(q.Lag)*product(c.signals, q.From, q.To))
			}
			p.a[(1+q.row)*p.columns+free+j] += gain
		}
	}
	e.spend(30 * len(p.a))
}

// scale returns the multiple of the margin that an inequality is to have to spare. Any positive
// scales give the margin the same sign. Long lags have little weight, so room there costs little,
// and it keeps their neighbours from being broken in turn. The scale is therefore the total weight
// over that of the lags at least half as long, on the same side.
func (e *exchange) scale(q Inequality) float64 {
	const largest = 100
	reach := func(q Inequality) int {
		switch {
		case q.To == solution:
			return 2 * MaxLag
		case q.From == solution:
			return -2 * MaxLag
		}
		return q.Lag
	}
	lag, beyond, total := reach(q), 0.0, 0.0
	for _, r := range e.rows {
		if total += r.weight; 2*reach(r.Inequality)*lag >= lag*lag {
			beyond += r.weight
		}
	}
	if total == 0 {
		return 1
	}
	return min(total/beyond, largest)
}

// solveProgram solves the program of the present rows and columns, and drops those long idle.
func (e *exchange) solveProgram() bool {
	p, free := &e.program, 1+len(e.valued)
	e.fill(p, e.columns, e.rho)
	solved := p.solve()
	e.spend(p.pivots * (len(p.a) + 100*(p.rows+p.columns)) / 3)
	if !solved {
		return false
	}
	e.margin = p.x[0]
	for k, pair := range e.valued {
		e.values[pair] = p.x[1+k]
	}
	for i := range e.rows {
		r := &e.rows[i]
		if r.tight, r.weight, r.idle = p.tight[1+i], max(p.y[1+i], 0), r.idle+1; r.tight {
			r.idle = 0
		}
	}
	for j := range e.columns {
		c := &e.columns[j]
		if c.basic, c.mass, c.idle = p.basic[free+j], max(p.x[free+j], 0), c.idle+1; c.basic {
			c.idle = 0
		}
	}
	const idleRow, idleColumn = 4, 6
	e.rows = slices.DeleteFunc(e.rows, func(r row) bool { return r.idle > idleRow && r.From != solution && r.To != solution })
	e.columns = slices.DeleteFunc(e.columns, func(c column) bool { return c.idle > idleColumn })
	return true
}

// goal says how far the margin at one rate is to be pursued.
type goal struct {
	// unit is the change of the margin across the bracket that is wanted. A margin of about that size
	// is pursued until floor or ceiling shows its sign, and any other only until it is steady.
	unit   float64
	insist bool // pursue a margin of any size
	noSum  bool // never pursue a positive one
}

// settle improves the program at the present rate, and reports whether floor and ceiling hold.
// It is stuck if it has found nothing to add.
func (e *exchange) settle(ctx context.Context, g goal, budget int64) (stuck, ok bool) {
	const maxRounds, share = 400, 0.2
	for round, previous := 0, math.Inf(1); ; round, previous = round+1, e.margin {
		if ctx.Err() != nil || !e.solveProgram() {
			return false, false
		}
		size := math.Abs(e.margin)
		pursued := (g.insist || size < 3*g.unit && (e.margin > 0.3*g.unit || e.margin < -0.1*g.unit)) && !(g.noSum && e.margin > 0)
		slack, rows, columns := max(share*size, g.unit/30, 1e-14), len(e.rows), len(e.columns)
		e.addPeaks(slack)
		if e.floor = math.Inf(-1); !pursued || e.margin > 0 { // a multiplier needs no more lags than make it one
			e.addBrokenInequalities(slack, pursued && e.ceiling-e.margin < size)
		}
		unchanged := len(e.rows) == rows && len(e.columns) == columns
		signed := e.floor > size/20 || e.ceiling < -size/20
		rough := max(slack, g.unit/8)
		steady := e.ceiling-e.margin < 2*rough && math.Abs(e.margin-previous) < rough/2
		if unchanged || pursued && signed || !pursued && steady || round == maxRounds || e.work > budget {
			return unchanged && pursued && !signed, true
		}
	}
}

// marginAt returns the margin that the last solution and its dual give together for a nearby
// loop and rate. To first order, that is the margin there.
func (e *exchange) marginAt(l *Loop, rho float64) float64 {
	columns, x := e.spirals(), []float64{0}
	for _, pair := range e.valued {
		x = append(x, e.values[pair])
	}
	for j := range columns {
		c := &columns[j]
		c.signals, x = make([]complex128, len(c.signals)), append(x, c.mass)
		e.setSignals(c.signals, l, rho, *c)
	}
	e.fill(&e.program, columns, rho)
	margin := 0.0
	for i, r := range e.rows {
		margin += r.weight * dense.Dot(x, e.program.row(1+i))
	}
	return margin
}
