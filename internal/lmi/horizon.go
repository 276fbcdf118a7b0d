package lmi

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/dense"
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
	// Room is, for each scalar, the share of its size by which the worst case is asked
	// to satisfy its inequality, in units of Margin.
	Room []float64
	// Active marks the scalars to start with. Solve marks those that it has to add.
	Active []bool
	Twins  []Twin
	// Rough says that the sizes are a first guess.
	Rough bool
	// Progress is told after each iteration what share of the digits has been gained.
	Progress func(share float64)
}

// Twin is a signal that must all but equal an earlier one, as the gradients at two
// points do that differ by rounding. No solver resolves so thin a set, so it is given
// one signal for both. The proof then pays for their difference with the two
// multipliers of the Pair, whose sum is its square less a term of the size Distance.
type Twin struct {
	Signal, Of int
	Pair       [2]Variable
	Distance   float64 // as a share of the size of the points
}

// Answer is the outcome of an Attempt.
type Answer struct {
	Upper  exact.Number
	Proved bool
	// Signals has a vector for each signal, of about the worst case. It is not checked, and may be nil.
	Signals [][]float64
}

// Solve makes one attempt. Most inequalities play no part in a proof, so it solves
// with the active ones, adds those that the worst case then breaks, and repeats.
func (p *HorizonProgram) Solve(ctx context.Context, try Attempt) (Answer, error) {
	sizes := dense.NewRows(len(try.Signals), len(try.Signals))
	for i, size := range try.Signals {
		sizes[i][i] = powerOfTwo(size)
	}
	for _, twin := range try.Twins {
		sizes[twin.Signal] = sizes[twin.Of]
	}
	s, w := p.scaleFor([]dense.Rows{sizes}, nil, try.Values, 0), new(workspace)
	units := slices.Clone(s.scalars)
	for {
		for i, active := range try.Active {
			if s.scalars[i] = 0; active {
				s.scalars[i] = units[i]
			}
		}
		w.assembleRatio(&p.RatioProgram, s, try.Margin)
		for _, twin := range try.Twins { // the solver's signal of this number stands for nothing
			w.blocks[0].AddEntry(sdp.Constant, twin.Signal, twin.Signal, 1)
		}
		for i, room := range try.Room {
			if x := w.scalars[i]; x != sdp.Constant && Variable(i) != p.Unit {
				w.problem.Minimize(x, -try.Margin*room)
			}
		}
		result, usable := w.solveRatio(ctx, try.Margin, func(at sdp.Iterate) {
			if share := math.Log(doubt(at)) / math.Log(try.Margin); share > 0 {
				try.Progress(min(share, 1))
			}
		})
		if !usable {
			return Answer{}, ctx.Err()
		}
		// A worst case far above the expected sizes is better solved again at its own.
		const outgrown = 1e-4
		if added := activate(try.Active, w.excess(s, units, result)); !added || -result.Objective < outgrown && try.Rough {
			return p.answer(w, s, result, try.Twins), ctx.Err()
		}
	}
}

// activate marks the scalars whose inequalities are broken, and reports whether there
// were any. It takes in the nearest to broken too, which saves later rounds.
func activate(active []bool, excess []float64) bool {
	var left []int
	broken := 0
	for i, x := range excess {
		if !active[i] {
			if left = append(left, i); x > 0 {
				broken++
			}
		}
	}
	count := len(active) - len(left)
	if broken == 0 {
		return false
	}
	slices.SortStableFunc(left, func(i, j int) int { return cmp.Compare(excess[j], excess[i]) })
	for _, i := range left[:min(2*broken+count/8, count, len(left))] {
		active[i] = true
	}
	return true
}

func (p *HorizonProgram) answer(w *workspace, s *scale, result sdp.Result, twins []Twin) (answer Answer) {
	const lost = 1e-16
	point := s.point(w.values(result))
	for _, twin := range twins {
		price := exact.Float(s.scalars[twin.Pair[0]]).Mul(exact.Float(math.Abs(result.Objective) / max(twin.Distance, lost)))
		for _, x := range twin.Pair {
			point.Scalars[x] = point.Scalars[x].Add(price)
		}
	}
	answer.Upper, answer.Proved = p.proves(point)
	if root := s.signals[0].Times(dense.RowsOf(result.Dual(w.blocks[0])).Root(lost, lost)); root.Finite() && root[0][0] > 0 {
		start := root[0][0]
		for _, vector := range root {
			floats.Scale(1/start, vector)
		}
		if root.Finite() {
			answer.Signals = root
		}
	}
	return answer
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

// excess returns by how much the dual solution breaks the inequality of each scalar, in the given units.
func (w *workspace) excess(s *scale, units []float64, result sdp.Result) []float64 {
	excess, gram, forms := make([]float64, len(units)), dense.RowsOf(result.Dual(w.blocks[0])), s.blocks[0]
	for j, t := range s.program.Blocks[0].products {
		excess[t.variable] += units[t.variable] * t.weight.Value.Float() * gram.Bilinear(forms.u[j], forms.v[j])
	}
	for i, row := range s.program.Rows {
		for _, t := range row.terms {
			excess[t.variable] += units[t.variable] * t.weight.Value.Float() * s.rows[i] * result.RowDual(w.rows[i])
		}
	}
	return excess
}
