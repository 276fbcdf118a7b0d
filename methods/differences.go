package methods

import (
	"math"

	"github.com/lureopt/lureopt/lure"
)

// differences is the change of state η₀ = ξ_p/v_p, and η_j = ±(ξ_i − v_i·η₀) for the others
// in turn, where v is the state at rest and p the pivot.
type differences struct {
	rest   []float64 // nil if every state is known to be a point, so that v = 1
	pivot  int
	others []difference
}

type difference struct {
	state int
	sign  float64
}

// The signs of a difference such as v − x, and of one such as x − x⁻.
const ahead, behind = 1, -1

// start returns η at rest.
func (d *differences) start() []float64 {
	start := make([]float64, 1+len(d.others))
	start[0] = 1
	return start
}

// fill makes a stage of a pass, as far as its first call takes it.
func (d *differences) fill(stage *lure.Stage, pass, output *lure.RoundedPass) {
	n := len(stage.B)
	first, pivotRow := stage.A[:n], pass.Next[d.pivot]
	d.restate(first, pivotRow, d.atRest(d.pivot))
	stage.B[0] = weightAt(pivotRow, n)
	if v := d.atRest(d.pivot); v != 1 {
		for k := range first {
			first[k] /= v
		}
		stage.B[0] /= v
	}
	for j, other := range d.others {
		row, from, v := stage.A[(j+1)*n:][:n], pass.Next[other.state], d.atRest(other.state)
		d.restate(row, from, v)
		for k, entry := range first {
			row[k] = signed(other.sign, row[k]-float64(v*entry))
		}
		stage.B[j+1] = signed(other.sign, weightAt(from, n)-float64(v*stage.B[0]))
	}
	d.restate(stage.C, pass.Calls[0].Argument, 1)
	d.restate(stage.Output, output.Next[0], 1)
}

func (d *differences) atRest(state int) float64 {
	if d.rest == nil {
		return 1
	}
	return d.rest[state]
}

// weightAt reads a row that may end early.
func weightAt(row []float64, i int) float64 {
	if i < len(row) {
		return row[i]
	}
	return 0
}

// signed returns sign·x, and never −0.
func signed(sign, x float64) float64 { return sign*x + 0 }

// restate writes a row's weights on η. That on η₀ is its value at rest, which is taken to
// be atRest if only rounding parts the two.
func (d *differences) restate(to, row []float64, atRest float64) {
	const rounding = 0x1p-46
	for j, other := range d.others {
		to[j+1] = signed(other.sign, row[other.state])
	}
	sum, size := 0.0, 0.0
	for i, v := range d.rest {
		sum, size = sum+row[i]*v, size+math.Abs(row[i]*v)
	}
	to[0] = atRest
	if d.rest != nil && !(math.Abs(sum-atRest) <= rounding*size) {
		to[0] = sum
	}
}
