package lure

import (
	"fmt"
	"math"

	"github.com/lureopt/lureopt/internal/limit"
)

// Limits of a class. Past them 1 − ρ, or the square of a curvature, is lost in
// double precision.
const (
	maxKappa     = 1e12
	minCurvature = 1e-100
	maxCurvature = 1e100
)

// Class is F(m, L), the functions that are m-strongly convex and L-smooth.
type Class struct {
	M, L float64
}

// Kappa returns the condition ratio κ = L/m.
func (c Class) Kappa() float64 { return c.L / c.M }

// String returns "F(m, L)" with the two values.
func (c Class) String() string { return fmt.Sprintf("F(%g, %g)", c.M, c.L) }

// CheckConvex returns an error unless 0 ≤ m ≤ L and L > 0.
func (c Class) CheckConvex() error {
	switch {
	case !(c.L >= minCurvature && c.L <= maxCurvature):
		return fmt.Errorf("L = %g is out of range: it must lie between %g and %g", c.L, minCurvature, maxCurvature)
	case math.IsNaN(c.M) || c.M < 0:
		return fmt.Errorf("m = %g is out of range: it must lie between 0 and L = %g", c.M, c.L)
	case c.M > c.L:
		return fmt.Errorf("κ = L/m = %g is out of range: it must be at least 1 (m = %g, L = %g)", c.Kappa(), c.M, c.L)
	}
	return nil
}

// Check returns an error unless 0 < m ≤ L and κ ≤ 10¹², as a linear rate requires.
func (c Class) Check() error {
	if err := c.CheckConvex(); err != nil {
		return err
	}
	if c.M == 0 {
		return fmt.Errorf("m = 0 is out of range: a linear rate needs strong convexity, 0 < m ≤ L = %g", c.L)
	}
	return limit.Between("κ = L/m = %v", c.Kappa(), 1, maxKappa)
}
