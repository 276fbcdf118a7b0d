package witness

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// Linear is the record of a [Bound] for a method with any calls and terms: a linear
// member of each term's class, on the line or on the plane, with its solution at 0.
// On these a pass is a matrix, and that has an eigenvalue of modulus at least Rate.
type Linear struct {
	// Rate is the lower bound, at most |ζ|. From 1 up the method has no linear rate.
	Rate float64
	// Offset is ζ − 1, where ζ is the slowest eigenvalue or lies just inside it.
	Offset  Complex
	Members []Member // one for each term
	// Noise has for each call the d by which the method receives (1 + d)u, with the
	// plane read as ℂ. It is empty if there is no noise.
	Noise []Complex
}

// Member is a linear term. It is defined at the y that are orthogonal to all Normals, and
// its answers there are Matrix·y plus any combination of them. So a function is the quadratic
// with the Hessian Matrix, and has the curvature ∞ along each normal; a set is a subspace.
type Member struct {
	Matrix  [][]*big.Rat // of order 1 or 2
	Normals [][]*big.Rat
}

// Zeta returns ζ, the factor by which one pass turns and scales the state.
func (w *Linear) Zeta() complex128 { return 1 + w.Offset.value() }

// Lower returns Rate.
func (w *Linear) Lower() float64 { return w.Rate }

func (w *Linear) check(model *lure.Model, delta float64) error {
	loop, err := lmi.NewLoop(model, delta)
	if err != nil {
		return err
	}
	terms, stage := model.Terms(), loop.Stage()
	switch {
	case w == nil:
		return errMissing
	case len(w.Members) != len(terms):
		return fmt.Errorf("the witness has %d members, where the problem has %d terms", len(w.Members), len(terms))
	case len(w.Noise) != 0 && len(w.Noise) != len(stage.Terms):
		return fmt.Errorf("the witness has %d noises, where a pass has %d calls", len(w.Noise), len(stage.Terms))
	}
	if !limit.Finite(w.Rate, w.Offset.Re, w.Offset.Im) {
		return errNotFinite
	}
	if err := checkModulus(w.Rate, w.Offset); err != nil {
		return err
	}
	for i, member := range w.Members {
		if err := member.check(terms[i].Conditions(), w.dimension()); err != nil {
			return fmt.Errorf("the witness is no instance of %.80v: %w", terms[i], err)
		}
	}
	for call, d := range w.Noise {
		if err := checkNoise(d, delta); err != nil {
			return err
		}
		if d != (Complex{}) && !stage.D[call][call].IsZero() || d.Im != 0 && w.dimension() == 1 {
			return fmt.Errorf("call %d cannot have the noise d = %v: a prox has none, and on the line it is real", call+1, d.value())
		}
	}
	change, err := w.change(stage)
	if err != nil {
		return err
	}
	if !(closedLoop{re: change.Characteristic()}).hasRootBeyond(w.Offset.value()) {
		return fmt.Errorf("on the witness's terms the method is not shown to have a pole as far out as ζ = %v", w.Zeta())
	}
	return nil
}

func (w *Linear) dimension() int { return len(w.Members[0].Matrix) }

// check returns nil if the member is one of the class: it has the class's shape, and lies in each of its
// sectors. Such a matrix is in an intersection of classes, which mere samples that obey each need not be.
func (m Member) check(class interpolation.Class, dim int) error {
	const maxBits = 8192 // twice what a class's constants may take
	s, normals := exact.MatrixFromRats(m.Matrix), exact.MatrixFromRats(m.Normals)
	all := slices.Concat(s, normals)
	switch {
	case dim < 1 || dim > 2 || len(s) != dim || len(normals) > dim || slices.ContainsFunc(all, func(row []exact.Number) bool { return len(row) != dim }):
		return errors.New("all matrices must be of order 1, or all of order 2, with at most as many normals of that length")
	case !all.FitsIn(maxBits):
		return fmt.Errorf("its numbers must fit in %d bits over one denominator", maxBits)
	case len(normals) > 0 && class.SingleValued():
		return errors.New("it has normals, but the term has one answer at every point")
	case len(normals) > 0 && !normals.Times(normals.Transposed()).PositiveDefinite():
		return errors.New("its normals are not independent")
	case class.Members == interpolation.Subspaces && !exact.AllZero(slices.Concat(s...)):
		return errors.New("a subspace has the matrix 0")
	case class.Members == interpolation.Quadratics && s[0][dim-1].Cmp(s[dim-1][0]) != 0:
		return errors.New("a Hessian is symmetric")
	}
	// A sector says that ⟨(S − Low)y, (High − S)y⟩ ≥ 0, or ⟨(S − Low)y, y⟩ ≥ 0 if High is ∞.
	identity := exact.Identity(dim)
	for _, sector := range class.Sectors {
		form := s.PlusTimes(sector.Low.Neg(), identity)
		if sector.High != nil {
			form = form.Transposed().Times(exact.NewMatrix(dim).PlusTimes(*sector.High, identity).PlusTimes(exact.Int(-1), s))
		}
		if !form.PlusTimes(exact.One(), form.Transposed()).PositiveSemidefinite() {
			return errors.New("its matrix is outside the class")
		}
	}
	return nil
}

// gain returns the K for which a call with D_ii = d, at y = v + d·u, has the answer u = Kv.
// The member's class has such a resolvent, so the equations are not singular.
func (m Member) gain(d exact.Number) exact.Matrix {
	s, normals := exact.MatrixFromRats(m.Matrix), exact.MatrixFromRats(m.Normals)
	if d.IsZero() {
		return s
	}
	// (I − dS)y + Nᵀλ = v and Ny = 0, for each v in turn.
	dim, size := len(s), len(s)+len(normals)
	equations, sides := exact.NewMatrix(size), exact.Identity(size)
	for i, row := range exact.Identity(dim).PlusTimes(d.Neg(), s) {
		copy(equations[i], row)
		for k, normal := range normals {
			equations[i][dim+k], equations[dim+k][i] = normal[i], normal[i]
		}
	}
	y, _ := equations.Solutions(size, sides)
	for i := range dim {
		y[i] = y[i][:dim]
	}
	return exact.NewMatrix(dim).PlusTimes(exact.One().Quo(d), y[:dim].MinusIdentity())
}

// change returns the matrix of a pass, less I. Coordinate c of state i is entry i·dim + c.
func (w *Linear) change(stage lmi.Stage) (exact.Matrix, error) {
	dim, order := w.dimension(), w.dimension()*len(stage.A)
	const mostBits, budget = 1 << 15, 1 << 29 // they bound the cost of the characteristic polynomial
	bits := min(mostBits, budget/(order*order*order))
	// A form holds the coordinates of a vector one after another, each as a row of weights.
	identity, fits := exact.Identity(order), true
	state := slice.Make(len(stage.A), func(i int) lmi.Form { return slices.Concat(identity[i*dim:][:dim]...) })
	next := stage.Apply(state, func(call int, v lmi.Form) lmi.Form {
		u := w.Members[stage.Terms[call]].gain(stage.D[call][call]).Times(slice.Rows(v, order))
		if len(w.Noise) > 0 {
			u = turning(exact.ComplexOf(w.Noise[call].value()).PlusOne(), dim).Times(u)
		}
		if fits = fits && u.FitsIn(bits); !fits {
			return nil
		}
		return slices.Concat(u...)
	})
	pass := exact.Matrix(slice.Rows([]exact.Number(slices.Concat(next...)), order))
	if !fits || !pass.FitsIn(bits) {
		return nil, fmt.Errorf("on the witness's terms the entries of a pass are too long: at order %d they must fit in %d bits over one denominator", order, bits)
	}
	return pass.MinusIdentity(), nil
}

// turning returns the matrix of the product with z, which on the line is real.
func turning(z exact.Complex, dim int) exact.Matrix {
	if dim == 1 {
		return exact.Matrix{{z.Re}}
	}
	return exact.Matrix{{z.Re, z.Im.Neg()}, {z.Im, z.Re}}
}
