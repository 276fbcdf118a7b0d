package witness

import (
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// StaysAtASolution reports whether the checked witness has the rate 1, and a solution besides 0.
// A model rests at each solution, so staying at that one attains the rate.
func (w *Linear) StaysAtASolution(terms []lure.Term) bool {
	if w.Rate != 1 {
		return false
	}
	points, answers := w.otherSolutions(terms)
	return points || answers
}

// otherSolutions reports whether the members have a solution x* ≠ 0, and whether they have one whose
// answers have parts along the normals. The unknowns are x*, and a weight for each normal.
func (w *Linear) otherSolutions(terms []lure.Term) (points, answers bool) {
	dim := w.dimension()
	sum, normals := exact.NewMatrix(dim), exact.Matrix{}
	for _, member := range w.Members {
		sum = sum.PlusTimes(exact.One(), exact.MatrixFromRats(member.Matrix))
		normals = append(normals, exact.MatrixFromRats(member.Normals)...)
	}
	if len(normals) > 0 {
		sum = sum.Beside(normals.Transposed())
	}
	equations := sum // the answers sum to zero, and x* is in each domain
	for _, normal := range normals {
		equations = append(equations, slices.Concat(normal, make([]exact.Number, len(normals))))
	}
	_, free := equations.Solutions(len(equations), exact.NewMatrix(len(equations)))
	// Where all terms are sets, a model need rest only where the answers are 0.
	return slices.Contains(free[:dim], true), slices.Contains(free[dim:], true) && lure.FreeAnswers(terms) > 0
}
