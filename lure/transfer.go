package lure

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/exact"
)

// TransferFunction is a ratio of two real polynomials in w = z − 1, with the
// constant coefficient first. A slow method has its poles crowded near z = 1,
// where powers of z would lose them to rounding and powers of w do not.
type TransferFunction struct {
	Numerator, Denominator []float64
}

// TransferFunction returns G(z) = C(zI − A)⁻¹B. The denominator is det(zI − A):
// no pole is cancelled against a zero. Each coefficient is correctly rounded.
func (s *System) TransferFunction() TransferFunction {
	// Faddeev–LeVerrier on D = A − I: adj(wI − D) = Σ M_k w^(n−k).
	n, d := s.Order(), s.shifted()
	g := TransferFunction{Numerator: make([]float64, n), Denominator: make([]float64, n+1)}
	columns, coefficient := exact.NewMatrix(n), exact.One() // the columns of M_k
	g.Denominator[n] = 1
	for k := 1; k <= n; k++ {
		var gain, trace exact.Number
		for j, column := range columns {
			column[j] = column[j].Add(coefficient)
			gain = gain.Add(exact.Dot(s.exactC, column).Mul(s.exactB[j]))
			columns[j] = d.Apply(column)
			trace = trace.Add(columns[j][j])
		}
		coefficient = trace.Quo(exact.Int(-k))
		g.Numerator[n-k], g.Denominator[n-k] = gain.Float(), coefficient.Float()
	}
	return g
}

// Poles returns the eigenvalues of A, the largest in modulus first.
func (s *System) Poles() []complex128 { return s.TransferFunction().Poles() }

// At returns G(z).
func (g TransferFunction) At(z complex128) complex128 {
	return evaluate(g.Numerator, z-1) / evaluate(g.Denominator, z-1)
}

// Response returns G(e^(iω)).
func (g TransferFunction) Response(omega float64) complex128 {
	half := math.Sin(omega / 2)
	w := complex(-2*half*half, math.Sin(omega))
	return evaluate(g.Numerator, w) / evaluate(g.Denominator, w)
}

// Poles returns the roots in z of the denominator, the largest in modulus first.
func (g TransferFunction) Poles() []complex128 { return roots(g.Denominator) }

// Zeros returns the roots in z of the numerator, the largest in modulus first.
func (g TransferFunction) Zeros() []complex128 { return roots(g.Numerator) }

// LoopShift returns mG/(1 − mG), which is what the nonlinearity sees once the
// linear feedback u = my has been closed. Its poles are those of the method on a
// quadratic of curvature m.
func (g TransferFunction) LoopShift(m float64) TransferFunction {
	shifted := TransferFunction{
		Numerator:   make([]float64, len(g.Numerator)),
		Denominator: make([]float64, max(len(g.Numerator), len(g.Denominator))),
	}
	copy(shifted.Denominator, g.Denominator)
	for i, coefficient := range g.Numerator {
		shifted.Numerator[i] = m * coefficient
		shifted.Denominator[i] = math.FMA(-m, coefficient, shifted.Denominator[i])
	}
	return shifted
}

func evaluate(coefficients []float64, w complex128) complex128 {
	var value complex128
	for _, coefficient := range slices.Backward(coefficients) {
		value = value*w + complex(coefficient, 0)
	}
	return value
}

// roots returns 1 + w for each root w, or nil if they are beyond a float64.
func roots(coefficients []float64) []complex128 {
	for len(coefficients) > 0 && coefficients[len(coefficients)-1] == 0 {
		coefficients = coefficients[:len(coefficients)-1]
	}
	var found []complex128
	for len(coefficients) > 1 && coefficients[0] == 0 {
		found, coefficients = append(found, 1), coefficients[1:]
	}
	if degree := len(coefficients) - 1; degree > 0 {
		companion := mat.NewDense(degree, degree, nil)
		for j := range degree {
			entry := -coefficients[degree-1-j] / coefficients[degree]
			if math.IsNaN(entry) || math.IsInf(entry, 0) {
				return nil
			}
			companion.Set(0, j, entry)
			if j > 0 {
				companion.Set(j, j-1, 1)
			}
		}
		var eigen mat.Eigen
		if !eigen.Factorize(companion, mat.EigenNone) {
			return nil
		}
		for _, w := range eigen.Values(nil) {
			found = append(found, 1+w)
		}
	}
	slices.SortStableFunc(found, func(p, q complex128) int { return cmp.Compare(cmplx.Abs(q), cmplx.Abs(p)) })
	return found
}
