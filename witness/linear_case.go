package witness

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// Describe names the member of each of the terms, and the noise, as in "f a quadratic of curvature 10".
func (w *Linear) Describe(terms []lure.Term) string {
	parts := make([]string, len(w.Members))
	for i, member := range w.Members {
		parts[i] = member.describe(terms[i].Conditions())
		if len(terms) > 1 {
			parts[i] += " for " + terms[i].Name
		}
	}
	text := strings.Join(parts, ", and ")
	if slices.ContainsFunc(w.Noise, func(d Complex) bool { return d != Complex{} }) {
		gains := slice.Map(w.Noise, func(d Complex) string { return complexText(1 + d.value()) })
		text += ", with the answers of a pass multiplied by " + strings.Join(gains, ", ")
	}
	if w.StaysAtASolution(terms) {
		text += ", where the problem has many solutions"
		if points, _ := w.otherSolutions(terms); !points {
			text += " that differ only in the terms' answers at x*"
		}
	}
	return text
}

func complexText(z complex128) string {
	if imag(z) == 0 {
		return fmt.Sprintf("%.6g", real(z))
	}
	return fmt.Sprintf("%.6g%+.6gi", real(z), imag(z))
}

func (m Member) describe(class interpolation.Class) string {
	s, dim := exact.MatrixFromRats(m.Matrix).Floats(), len(m.Matrix)
	if class.OfMap { // the user's T, where the term is I − T
		s = exact.Identity(dim).PlusTimes(exact.Int(-1), exact.MatrixFromRats(m.Matrix)).Floats()
	}
	last := dim - 1
	scalar := s[0][0] == s[last][last] && (dim == 1 || s[0][1] == -s[1][0])
	switch {
	case len(m.Normals) == dim && class.Members == interpolation.Matrices:
		return "the normal cone of a point"
	case len(m.Normals) == dim:
		return "the indicator of a point"
	case len(m.Normals) > 0:
		normal := exact.MatrixFromRats(m.Normals).Floats()[0]
		line := fmt.Sprintf("the line at %.4g°", math.Mod(math.Atan2(normal[0], -normal[1])*180/math.Pi+360, 180))
		if class.Members == interpolation.Subspaces {
			return line
		}
		if class.Members == interpolation.Quadratics && dense.Rows(s).Largest() == 0 {
			return "the indicator of " + line
		}
		return fmt.Sprintf("the matrix %.6g confined to %s", s, line)
	case class.Members == interpolation.Subspaces:
		return "the whole space"
	case !scalar && class.Members == interpolation.Quadratics:
		return fmt.Sprintf("a quadratic with the Hessian %.6g", s)
	case !scalar:
		return fmt.Sprintf("the matrix %.6g", s)
	case class.Members == interpolation.Quadratics:
		return fmt.Sprintf("a quadratic of curvature %.6g", s[0][0])
	}
	return "multiplication by " + complexText(complex(s[0][0], s[last][0]*float64(last)))
}

func (w *Linear) build(model *lure.Model, _ float64, _ int) (*Case, error) {
	change, err := w.change(lmi.StageOf(model.Pass()))
	if err != nil {
		return nil, err
	}
	built := &Case{Model: model, Rate: w.Rate}
	if built.Start, err = startOf(slice.Rows(slowestMode(change.Floats()), w.dimension())); err != nil {
		return nil, err
	}
	for i, term := range model.Terms() {
		built.Terms = append(built.Terms, w.Members[i].term(term))
	}
	if len(w.Noise) > 0 {
		gains := slice.Map(directCalls(model), func(call int) complex128 { return 1 + w.Noise[call].value() })
		built.perturb = func(call int, u []float64) { multiply(u, gains[call%len(gains)]) }
	}
	return built, nil
}

// slowestMode returns a real state of norm 1 in the slowest eigenspace of I + change, or nil.
func slowestMode(change dense.Rows) []float64 {
	n := len(change)
	var eigen mat.Eigen
	if !change.Finite() || !eigen.Factorize(mat.NewDense(n, n, slices.Concat(change...)), mat.EigenRight) {
		return nil
	}
	values, slowest := eigen.Values(nil), 0
	for i, offset := range values {
		if excess(offset) > excess(values[slowest]) {
			slowest = i
		}
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	state := slice.Make(n, func(i int) float64 { return real(vectors.At(i, slowest)) }) // its largest entry is real
	floats.Scale(1/floats.Norm(state, 2), state)
	return state
}

// term returns the member rounded.
func (m Member) term(class lure.Term) Term {
	dim := len(m.Matrix)
	rounded := linearTerm{matrix: exact.MatrixFromRats(m.Matrix).Floats(), domain: dense.Identity(dim)[len(m.Normals):]}
	if len(m.Normals) == 1 && dim == 2 {
		normal := exact.FromRats(m.Normals[0])
		angle := math.Atan(normal[1].Over(normal[0]))
		rounded.domain = dense.Rows{{-math.Sin(angle), math.Cos(angle)}}
	}
	t := Term{Class: class, Answer: rounded.answer, Resolvent: rounded.resolvent}
	if isSmoothFunction(class.Conditions()) {
		t.Value = func(y []float64) float64 { return rounded.matrix.Bilinear(y, y) / 2 }
	}
	return t
}

// linearTerm is a rounded Member.
type linearTerm struct {
	matrix dense.Rows
	domain dense.Rows // an orthonormal basis
}

func (t linearTerm) answer(u, y []float64) {
	var image [2]float64
	for i, row := range t.matrix {
		image[i] = dense.Inner(row, y)
	}
	copy(u, image[:len(y)])
}

func (t linearTerm) resolvent(y, v []float64, step float64) {
	s := t.matrix
	switch len(t.domain) {
	case 0:
		clear(y)
	case 1:
		along := t.domain[0]
		floats.ScaleTo(y, dense.Inner(along, v)/(1+step*s.Bilinear(along, along)), along)
	default:
		a, b, c, d := 1+step*s[0][0], step*s[0][1], step*s[1][0], 1+step*s[1][1]
		y[0], y[1] = (d*v[0]-b*v[1])/(a*d-b*c), (a*v[1]-c*v[0])/(a*d-b*c)
	}
}
