package lmi

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/sdp"
)

// HorizonProgram is a RatioProgram with one block and no P. The dual of that block
// is the Gram matrix of the signals in a worst case.
type HorizonProgram struct {
	RatioProgram
	Main *Block
}

// NewHorizonProgram starts the LMI that bounds a measure by Bound/Unit times the square of signal 0.
func NewHorizonProgram(signals int) *HorizonProgram {
	p := &HorizonProgram{RatioProgram: newRatioProgram(0)}
	p.Main = p.Block("the matrix that shows the bound", signals)
	p.Main.AddProduct(p.Bound, Fixed(1), Signal(0), Signal(0))
	return p
}

// Attempt says how to solve a HorizonProgram once.
type Attempt struct {
	// Signals and Values are the sizes that a worst case is expected to give to the
	// signals, and to the values whose coefficients the rows collect.
	Signals, Values []float64
	// Margin is the share of those sizes that the proof leaves for rounding.
	Margin float64
	// Room is, for each multiplier, the share of its size by which its inequality
	// can be made to hold. The worst case is asked to leave Margin times that.
	Room []float64
	// Progress is told after each iteration what share of the digits has been gained.
	Progress func(share float64)
}

// Answer is the outcome of an Attempt.
type Answer struct {
	Upper  exact.Number
	Proved bool
	// Signals has a vector for each signal, of about the worst case. It is not checked, and may be nil.
	Signals [][]float64
}

// Solve makes one attempt.
func (p *HorizonProgram) Solve(ctx context.Context, try Attempt) (Answer, error) {
	sizes := newDense(len(try.Signals), len(try.Signals))
	for i, size := range try.Signals {
		sizes[i][i] = powerOfTwo(size)
	}
	s, w := p.scaleFor([]dense{sizes}, nil, try.Values, 0), new(workspace)
	w.assembleRatio(&p.RatioProgram, s, try.Margin)
	for i, room := range try.Room {
		if x := Variable(i); x != p.Bound && x != p.Unit {
			w.problem.Minimize(w.scalars[i], -try.Margin*room)
		}
	}
	result, usable := w.solveRatio(ctx, try.Margin, func(at sdp.Iterate) {
		try.Progress(min(max(math.Log(doubt(at))/math.Log(try.Margin), 0), 1))
	})
	var answer Answer
	if !usable {
		return answer, ctx.Err()
	}
	answer.Upper, answer.Proved = p.proves(s.point(w.values(result)))
	const lost = 1e-16
	if root := sizes.times(denseOf(result.Dual(w.blocks[0])).root(lost, lost)); root.finite() && root[0][0] > 0 {
		start := root[0][0]
		for _, vector := range root {
			floats.Scale(1/start, vector)
		}
		answer.Signals = root
	}
	return answer, ctx.Err()
}

// Coefficients returns what multiplies each scalar in the block, when the signals are the given vectors.
func (p *HorizonProgram) Coefficients(signals exact.Matrix) []exact.Number {
	gram := exact.NewMatrix(len(signals))
	for i := range gram {
		for j := range i + 1 {
			gram[i][j] = exact.Dot(signals[i], signals[j])
			gram[j][i] = gram[i][j]
		}
	}
	coefficients := make([]exact.Number, len(p.Scalars))
	for _, t := range p.Main.products {
		for i, x := range t.u {
			if !x.IsZero() {
				coefficients[t.variable] = coefficients[t.variable].Add(t.weight.Value.Mul(x).Mul(t.v.Dot(gram[i])))
			}
		}
	}
	return coefficients
}
