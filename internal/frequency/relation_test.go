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
		want relation
	}{
		{interpolation.Convexity(one), subgradient},
		{interpolation.Convexity(exact.Number{}), subgradient},
		{monotony, monotone},
		{interpolation.Convexity(one.Neg()), sector},
		{weaklyConvex, sector},
		{interpolation.Normality(), sector},
		{againstSolution(interpolation.Convexity(one)), sector},
		{againstSolution(monotony), sector},
	} {
		if got := relationOf(c.q); got != c.want {
			t.Errorf("inequality %d has the relation %d, want %d", i, got, c.want)
		}
	}
}
