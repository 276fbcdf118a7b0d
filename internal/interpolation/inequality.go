package interpolation

import (
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
)

// Inequality says of every ordered pair of samples i and j that
//
//	Value·(h_i − h_j) + Σ Products ≥ 0.
type Inequality struct {
	Value    exact.Number
	Products []Product
	// AgainstSolution limits it to the pairs of which one sample is the solution.
	AgainstSolution bool
}

// Product is Weight·⟨U, V⟩.
type Product struct {
	Weight exact.Number
	U, V   Vector
}

// Vector names a vector of the pair (i, j).
type Vector int

// The vectors in which the inequalities are written.
const (
	DeltaY Vector = iota // y_i − y_j
	DeltaP               // p_i − p_j
	BaseP                // p_j, which stands only in ⟨p_j, Δy⟩
)

// Normality returns ⟨p_j, y_i − y_j⟩ ≤ 0.
func Normality() Inequality {
	return Inequality{Products: []Product{{exact.Int(-1), BaseP, DeltaY}}}
}

// Convexity returns h_i ≥ h_j + ⟨p_j, y_i − y_j⟩ + smoothness·‖Δp‖²/2, which says that h is convex with a
// 1/smoothness-Lipschitz gradient.
func Convexity(smoothness exact.Number) Inequality {
	q := Normality()
	q.Value = exact.One()
	if !smoothness.IsZero() {
		q.Products = append(q.Products, Product{smoothness.Neg().Shift(-1), DeltaP, DeltaP})
	}
	return q
}

// Quadratic returns yy‖Δy‖² + yp⟨Δp, Δy⟩ + pp‖Δp‖² ≥ 0.
func Quadratic(yy, yp, pp exact.Number) Inequality {
	return Inequality{Products: []Product{{yy, DeltaY, DeltaY}, {yp, DeltaP, DeltaY}, {pp, DeltaP, DeltaP}}}
}

// Symmetric reports whether the pairs (i, j) and (j, i) give the same inequality.
func (q Inequality) Symmetric() bool {
	return q.Value.IsZero() && !slices.ContainsFunc(q.Products, func(t Product) bool { return t.U == BaseP })
}

// IsConvexity reports whether the inequality is a [Convexity] among all pairs. Only then are the
// samples subgradients of a convex function, as a multiplier that uses values needs.
func (q Inequality) IsConvexity() bool {
	_, _, pp := q.weights()
	same := func(a, b Product) bool { return a.U == b.U && a.V == b.V && a.Weight.Cmp(b.Weight) == 0 }
	return !q.AgainstSolution && pp.Sign() <= 0 && q.Value.Cmp(exact.One()) == 0 && slices.EqualFunc(q.Products, Convexity(pp.Neg().Shift(1)).Products, same)
}

// weights returns those of ‖Δy‖², ⟨Δy, Δp⟩ and ‖Δp‖² in the mean of the inequalities of the pairs
// (i, j) and (j, i), in which the values cancel.
func (q Inequality) weights() (yy, yp, pp exact.Number) {
	for _, t := range q.Products {
		switch {
		case t.U == BaseP: // p_j and p_i, against opposite Δy
			yp = yp.Sub(t.Weight.Shift(-1))
		case t.U != t.V:
			yp = yp.Add(t.Weight)
		case t.U == DeltaY:
			yy = yy.Add(t.Weight)
		default:
			pp = pp.Add(t.Weight)
		}
	}
	return yy, yp, pp
}

// Sector returns the weights of ‖Δy‖², ⟨Δy, Δp⟩ and ‖Δp‖² in the sum of the inequalities
// of the pairs (i, j) and (j, i).
func (q Inequality) Sector() (yy, yp, pp exact.Number) {
	yy, yp, pp = q.weights()
	return yy.Shift(1), yp.Shift(1), pp.Shift(1)
}

// holds reports whether the inequality is stated for the samples i and j, given which is the solution.
func (q Inequality) holds(i, j, solution int) bool {
	return i != j && (!q.AgainstSolution || i == solution || j == solution)
}

// PairTable calls entry for each ordered pair of n samples for which q holds, by i and then by j. Stored
// proofs rely on this order. A symmetric inequality has one entry for both orders, which comes at i < j.
func PairTable[T any](q Inequality, n, solution int, entry func(i, j int) T) [][]T {
	table, symmetric := make([][]T, n), q.Symmetric()
	for i := range table {
		table[i] = make([]T, n)
		for j := range n {
			if j < i && symmetric {
				table[i][j] = table[j][i]
			} else if q.holds(i, j, solution) {
				table[i][j] = entry(i, j)
			}
		}
	}
	return table
}
