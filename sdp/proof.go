package sdp

import (
	"context"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
)

// The argument, with eₖ(x) = 0 for the equalities.
//
// No x is feasible if some Z ⪰ 0 and numbers yₖ make tr(S(x)·Z) + Σ yₖeₖ(x) the same
// negative number for every x, since a feasible x makes it at least 0. Write each
// block of Z as VYVᵀ. Then Z ⪰ 0 if Y ≻ 0, and the rest is linear equations in Y and y.
//
// No Z is feasible if some x has cᵀx < 0, S = Σ xᵢFᵢ ⪰ 0, and the linear part of each eₖ
// zero. Let V have the identity in some rows. If each column of S is the combination of
// those rows' columns that V gives, then S = VYVᵀ with Y a submatrix of S. Again that
// is linear equations, now in x, and Y ≻ 0.
//
// Floating point only proposes V and a solution. The verdict comes from putting that
// solution into every equation, and from testing each Y, in rational arithmetic.

// Proves reports whether the certificate in r, a result of solving p, can be rounded to
// one that proves its status in exact arithmetic. That is false for any status but
// PrimalInfeasible and DualInfeasible. It takes a number that ReadSDPA read as the decimal
// that was written, and any other as the rational that its float64 denotes.
//
// False settles nothing: the problem may be feasible, or have no certificate with
// simple null vectors, or be too large. The rounding solves at most a few hundred
// coupled equations, and about a hundred if their numbers have 17 digits.
func (p *Problem) Proves(ctx context.Context, r Result) (bool, error) {
	if p.err != nil {
		return false, p.err
	}
	if r.Status != PrimalInfeasible && r.Status != DualInfeasible || !r.fits(p) {
		return false, nil
	}
	statement, ok := p.exactly()
	if !ok {
		return false, nil
	}
	prove, parts := statement.provesPrimal, r.rayParts(p)
	if r.Status == DualInfeasible {
		prove = func(ctx context.Context, faces []face) bool { return statement.provesDual(ctx, faces, r.X) }
	}
	var tried [][]face
	for _, precision := range facePrecisions {
		if ctx.Err() != nil {
			break
		}
		faces, found := findFaces(parts, precision)
		if !found || slices.ContainsFunc(tried, func(old []face) bool { return slices.EqualFunc(old, faces, face.equal) }) {
			continue
		}
		tried = append(tried, faces)
		if prove(ctx, faces) {
			return true, nil
		}
	}
	return false, ctx.Err()
}

// fits reports whether r has the sizes of a result of p.
func (r Result) fits(p *Problem) bool {
	if r.output == nil || len(r.X) != p.variables || len(r.output.duals) != len(p.blocks) || len(r.output.rowDuals) < len(p.rows) {
		return false
	}
	for k := range p.blocks {
		if r.output.duals[k].SymmetricDim() != p.blocks[k].order {
			return false
		}
	}
	return true
}

// provesPrimal looks for Z on the faces with tr(FᵢZ) = 0 and tr(F₀Z) < 0.
func (s *statement) provesPrimal(ctx context.Context, faces []face) bool {
	system, terms := linearSystem{unit: s.unit, equations: make([]linear, s.variables+1)}, 0
	starts := make([]int, len(faces))
	for k, f := range faces {
		starts[k] = len(system.unknowns)
		for a, i := range f.pivots {
			for _, j := range f.pivots[:a+1] {
				system.unknowns = append(system.unknowns, unknown{guess: f.at(i, j), size: math.Sqrt(f.at(i, i)) * math.Sqrt(f.at(j, j))})
			}
		}
		for _, e := range s.blocks[k] {
			if e.i != e.j {
				e.weight = e.weight.Shift(1)
			}
			if terms += len(f.rows[e.i]) * len(f.rows[e.j]); terms > maxExactTerms {
				return false
			}
			for _, left := range f.rows[e.i] {
				for _, right := range f.rows[e.j] {
					weight := e.weight
					if min(f.place[e.i], f.place[e.j]) < 0 {
						weight = weight.Mul(left.weight).Mul(right.weight)
					}
					system.add(e.index, starts[k]+packed(left.index, right.index), weight)
				}
			}
		}
	}
	for _, equality := range s.equalities {
		largest := minCoefficient
		for _, t := range equality {
			system.add(t.index, len(system.unknowns), t.weight)
			largest = max(largest, math.Abs(t.weight.Over(s.unit)))
		}
		system.unknowns = append(system.unknowns, unknown{size: 1 / largest, free: true})
	}
	values := system.solve(ctx)
	for k := 0; k < len(faces) && values != nil; k++ {
		y := exact.NewMatrix(len(faces[k].pivots))
		for a := range y {
			copy(y[a], values[starts[k]+triangle(a):][:a+1])
		}
		if ctx.Err() != nil || !isDefinite(y) {
			return false
		}
	}
	return values != nil
}

// provesDual looks near x for a ray with Σ xᵢFᵢ on the faces and cᵀx < 0.
func (s *statement) provesDual(ctx context.Context, faces []face, x []float64) bool {
	system := linearSystem{unit: s.unit}
	homogeneous := func(sum linear) linear {
		return slices.DeleteFunc(slices.Clone(sum), func(t summand) bool { return t.index == s.variables })
	}
	largest, terms := make([]float64, s.variables+1), 0
	for k, f := range faces {
		nullRows, places := f.nullRows(), map[[2]int]int{}
		// The equation (i, j) says that S[i][j] = Σₐ V[j][a]·S[i][pivot a].
		add := func(i, column int, t summand) {
			for _, null := range nullRows[column] {
				place, known := places[[2]int{i, null.index}]
				if !known {
					place, system.equations = len(system.equations), append(system.equations, nil)
					places[[2]int{i, null.index}] = place
				}
				system.add(place, t.index, t.weight.Mul(null.weight))
			}
		}
		for _, e := range s.blocks[k] {
			if terms += len(nullRows[e.i]) + len(nullRows[e.j]); terms > maxExactTerms {
				return false
			}
			largest[e.index] = max(largest[e.index], math.Abs(e.weight.Over(s.unit))*f.units[e.i]*f.units[e.j])
			if e.index == s.variables {
				continue
			}
			add(e.i, e.j, e.summand)
			if e.i != e.j {
				add(e.j, e.i, e.summand)
			}
		}
	}
	for _, equality := range s.equalities {
		system.equations = append(system.equations, homogeneous(equality))
	}
	system.equations = append(system.equations, homogeneous(s.cost))
	reach := 0.0
	for i, guess := range x {
		reach = max(reach, math.Abs(guess)*largest[i])
	}
	for i, guess := range x {
		size := max(math.Abs(guess), 1)
		if largest[i] > 0 && reach > 0 {
			size = reach / largest[i]
		}
		system.unknowns = append(system.unknowns, unknown{guess: guess, size: size})
	}
	values := system.solve(ctx)
	for k := 0; k < len(faces) && values != nil; k++ {
		y := exact.NewMatrix(len(faces[k].pivots))
		for _, e := range s.blocks[k] {
			if a, b := faces[k].place[e.i], faces[k].place[e.j]; min(a, b) >= 0 && e.index < s.variables {
				y[max(a, b)][min(a, b)] = y[max(a, b)][min(a, b)].Add(e.weight.Mul(values[e.index]))
			}
		}
		if ctx.Err() != nil || !isDefinite(y) {
			return false
		}
	}
	return values != nil
}

// isDefinite reports whether the lower triangle y is shown positive definite, at a
// cost that its order bounds.
func isDefinite(y exact.Matrix) bool {
	return len(y) == 0 || y.DefiniteWithin(120) == exact.Definite
}
