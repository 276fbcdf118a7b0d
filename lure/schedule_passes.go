package lure

import (
	"io"

	"github.com/lureopt/lureopt/internal/slice"
)

// Rounded is [Iteration.Rounded] for the schedule: each stage is a pass with one direct
// call of term 0.
func (s *Schedule) Rounded() (start RoundedPass, next NextPass) {
	cursor, pass := s.Cursor(), newStagePass(s.Order())
	output := &RoundedPass{Next: [][]float64{make([]float64, s.Order())}}
	stage := cursor.Next()
	return RoundedPass{Next: slice.Rows(s.Start(), 1)}, func() (*RoundedPass, *RoundedPass, error) {
		if stage == nil {
			return nil, nil, io.EOF
		}
		pass.setMatrices(stage)
		pass.setProjections(stage.Projections)
		pass.Partial, pass.Weight = stage.Partial, stage.Weight
		argument, reported := pass.Calls[0].Argument, output.Next[0]
		for i := range argument {
			argument[i], reported[i] = stage.C[i], stage.Output[i]
		}
		stage, pass.Ahead = cursor.Next(), nil
		if stage != nil {
			pass.Ahead = stage.C
		}
		return pass, output, nil
	}
}

// newStagePass returns a pass with room for a stage of the given order.
func newStagePass(order int) *RoundedPass {
	return &RoundedPass{
		Calls: []RoundedCall{{Argument: make([]float64, order)}},
		Next:  slice.Rows(make([]float64, order*(order+1)), order+1),
	}
}

// setMatrices copies A and B.
func (p *RoundedPass) setMatrices(stage *Stage) {
	n := len(p.Next)
	for i, row := range p.Next {
		copy(row, stage.A[i*n:][:n])
		row[n] = stage.B[i]
	}
}

// setProjections copies them into the memory that the pass has from those before.
func (p *RoundedPass) setProjections(projections []Projection) {
	if len(projections) > cap(p.Projections) {
		p.Projections = make([]Projection, len(projections))
	}
	p.Projections = p.Projections[:len(projections)]
	for i := range projections {
		from, to := &projections[i], &p.Projections[i]
		to.Kind, to.Gain, to.Memory = from.Kind, from.Gain, from.Memory
		to.Row, to.Column = append(to.Row[:0], from.Row...), append(to.Column[:0], from.Column...)
	}
}
