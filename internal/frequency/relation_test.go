package frequency

import (
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
)

// Lags are valid only for the relations that tie two steps, so no other inequality may be taken for one.
func TestAnInequalityImpliesOnlyItsOwnRelation(t *testing.T) {
	one := exact.One()
	againstSolution := func(q interpolation.Inequality) interpolation.Inequality {
		q.AgainstSolution = true
		return q
	}
	weaklyConvex := interpolation.Convexity(exact.Number{})
	weaklyConvex.Products = append(weaklyConvex.Products, interpolation.Product{Weight: one, U: interpolation.DeltaY, V: interpolation.DeltaY})
	monotony := interpolation.Quadratic(exact.Number{}, one, exact.Number{})
	for i, c := range []struct {
		q    interpolation.Inequality
		want Relation
	}{
		{interpolation.Convexity(one), Subgradient},
		{interpolation.Convexity(exact.Number{}), Subgradient},
		{monotony, Monotone},
		{interpolation.Convexity(one.Neg()), Sector},
		{weaklyConvex, Sector},
		{interpolation.Normality(), Sector},
		{againstSolution(interpolation.Convexity(one)), Sector},
		{againstSolution(monotony), Sector},
	} {
		if got := relationOf(c.q); got != c.want {
			t.Errorf("inequality %d has the relation %d, want %d", i, got, c.want)
		}
	}
}
