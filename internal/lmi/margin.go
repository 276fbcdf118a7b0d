package lmi

import (
	"math"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/sdp"
)

// workspace holds the margin problem of a Program at one rate,
//
//	maximise t  subject to  blocks ⪰ tI,  rows ≥ t,  multipliers ≥ t,
//
// with the mean of the multipliers fixed at 1. The blocks stay out of
// that mean: where the state has a mode that nothing drives, P alone could
// otherwise hold the margin at 0 for rates that are out of reach.
type workspace struct {
	problem sdp.Problem
	solver  sdp.Solver
	p       sdp.Symmetric
	scalars []sdp.Variable
	blocks  []sdp.Block // the zero Block where one is left out
	rows    []sdp.Row
}

func (w *workspace) assemble(s *scale, rho float64, withImplied bool) {
	program, problem := s.program, &w.problem
	problem.Reset()
	w.scalars, w.blocks, w.rows = w.scalars[:0], w.blocks[:0], w.rows[:0]
	margin := problem.Scalar()
	problem.Minimize(margin, -1)
	w.p = problem.Symmetric(program.Order)
	mean := problem.Equality()
	for _, scalar := range program.Scalars {
		x := problem.Scalar()
		w.scalars = append(w.scalars, x)
		if !scalar.Free {
			row := problem.Row()
			row.Add(x, 1)
			mean.AddRow(row)
			mean.Add(sdp.Constant, -1)
			row.Add(margin, -1)
		}
	}
	w.addConstraints(s, rho, withImplied, margin, 1)
}

// addConstraints adds the program's rows and blocks, each less depth·margin.
func (w *workspace) addConstraints(s *scale, rho float64, withImplied bool, margin sdp.Variable, depth float64) {
	program, problem := s.program, &w.problem
	for i, source := range program.Rows {
		row := problem.Row()
		for _, t := range source.terms {
			row.Add(w.scalars[t.variable], s.rows[i]*s.scalars[t.variable]*t.weight.rounded(rho))
		}
		row.Add(margin, -depth)
		w.rows = append(w.rows, row)
	}
	for i, source := range program.Blocks {
		var block sdp.Block
		if withImplied || !source.Implied {
			forms := s.blocks[i]
			block = problem.Block(source.Signals)
			for j, t := range source.products {
				weight, u, v := s.scalars[t.variable]*t.weight.rounded(rho), forms.u[j], forms.v[j]
				if size := math.Abs(weight); size > sdp.MaxCoefficient { // the forms are as tiny, so they can take it
					root := dense.Rows{{math.Sqrt(size)}}
					weight, u, v = weight/size, root.Times(dense.Rows{u})[0], root.Times(dense.Rows{v})[0]
				}
				block.AddProduct(w.scalars[t.variable], weight, u, v)
			}
			for j, t := range source.quadratics {
				block.AddQuadratic(w.p, t.weight.rounded(rho), forms.quadratics[j][0], forms.quadratics[j][1])
			}
			block.AddIdentity(margin, -depth)
		}
		w.blocks = append(w.blocks, block)
	}
}

func (w Weight) rounded(rho float64) float64 {
	if w.Steps == 0 {
		return w.Value.Float()
	}
	return -w.Value.Float() * math.Expm1(float64(2*w.Steps)*math.Log(rho))
}

// slope returns the derivative of the weight in ρ.
func (w Weight) slope(rho float64) float64 {
	power := float64(2 * w.Steps)
	return -w.Value.Float() * power * math.Pow(rho, power-1)
}

// values returns the solver's P and scalars.
func (w *workspace) values(result sdp.Result) (p dense.Rows, scalars []float64) {
	p, scalars = dense.NewRows(w.p.Order(), w.p.Order()), make([]float64, len(w.scalars))
	for i, row := range p {
		for j := range row {
			row[j] = result.X[w.p.At(i, j)]
		}
	}
	for i, x := range w.scalars {
		scalars[i] = 1
		if x != sdp.Constant {
			scalars[i] = result.X[x]
		}
	}
	return p, scalars
}

// slope returns the derivative of the best margin in ρ: that of the constraints
// at the solution, weighted by their duals.
func (w *workspace) slope(s *scale, rho float64, result sdp.Result) float64 {
	p, scalars := w.values(result)
	slope := 0.0
	for i, row := range s.program.Rows {
		for _, t := range row.terms {
			if t.weight.Steps > 0 {
				slope += result.RowDual(w.rows[i]) * s.rows[i] * s.scalars[t.variable] * scalars[t.variable] * t.weight.slope(rho)
			}
		}
	}
	for i, block := range s.program.Blocks {
		if block.Implied {
			continue
		}
		dual, forms := dense.RowsOf(result.Dual(w.blocks[i])), s.blocks[i]
		for j, t := range block.products {
			if t.weight.Steps > 0 {
				slope += s.scalars[t.variable] * scalars[t.variable] * t.weight.slope(rho) * dual.Bilinear(forms.u[j], forms.v[j])
			}
		}
		for j, t := range block.quadratics {
			if t.weight.Steps > 0 {
				for k, weighted := range p.Times(forms.quadratics[j][1]) {
					slope += t.weight.slope(rho) * dual.Bilinear(forms.quadratics[j][0][k], weighted)
				}
			}
		}
	}
	return slope
}

// slack returns what the solution leaves above its margin. A block that was left out is P.
func (w *workspace) slack(s *scale, result sdp.Result) *slack {
	p, scalars := w.values(result)
	at := &slack{scalars: scalars, rows: slice.Map(w.rows, result.RowSlack)}
	for i, block := range s.program.Blocks {
		if block.Implied {
			at.blocks = append(at.blocks, p)
		} else {
			at.blocks = append(at.blocks, dense.RowsOf(result.Slack(w.blocks[i])))
		}
	}
	return at
}
