package horizon

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
)

// scaled holds vectors in floating point, each as a row of about unit size times 2^exponent.
// So neither the units of a problem nor a tiny worst case leave the range of a float64.
type scaled struct {
	rows      dense.Rows
	exponents []int
}

// newScaled rounds the vectors, after multiplying each column by 2^shifts[column].
// A column whose shift is absent becomes 0.
func newScaled(vectors exact.Matrix, shifts []int) scaled {
	s := scaled{dense.NewRows(len(vectors), len(shifts)), slices.Repeat([]int{absent}, len(vectors))}
	for a, v := range vectors {
		for c, x := range v {
			if !x.IsZero() && shifts[c] != absent {
				s.exponents[a] = max(s.exponents[a], x.Exponent()+shifts[c])
			}
		}
		for c, x := range v {
			if !x.IsZero() && shifts[c] != absent {
				s.rows[a][c] = x.Rounded().Shift(shifts[c] - s.exponents[a]).Float()
			}
		}
	}
	return s
}

// difference writes to row the difference over 2^exponent, and returns that exponent.
func (s scaled) difference(row []float64, d difference) int {
	exponent := max(s.exponents[d.plus], s.exponents[d.minus])
	dense.Scale(row, math.Ldexp(1, s.exponents[d.plus]-exponent), s.rows[d.plus])
	if d.minus != 0 {
		dense.AddScaled(row, -math.Ldexp(1, s.exponents[d.minus]-exponent), s.rows[d.minus])
	}
	return exponent
}

// wide is a float with a wide range: a float64 times 2^exponent.
type wide struct {
	mantissa float64
	exponent int
}

func wideOf(x exact.Number) wide {
	if x.IsZero() {
		return wide{}
	}
	return wide{x.Rounded().Shift(-x.Exponent()).Float(), x.Exponent()}
}

// shifted returns w·2^by.
func (w wide) shifted(by int) float64 { return math.Ldexp(w.mantissa, w.exponent+by) }

// magnitude returns the least power of two that exceeds |w|, as an exponent.
func (w wide) magnitude() int {
	_, exponent := math.Frexp(w.mantissa)
	return w.exponent + exponent
}

// exceeds compares sizes, which are not negative.
func (w wide) exceeds(v wide) bool { return w.shifted(-v.exponent) > v.mantissa }

func (w wide) plus(v wide) wide {
	if w.mantissa == 0 || v.mantissa != 0 && v.exponent > w.exponent {
		w, v = v, w
	}
	return wide{w.mantissa + v.shifted(-w.exponent), w.exponent}
}

// A productVisitor visits each product of a form as weight·⟨u, v⟩. The rows are valid during the visit.
type productVisitor func(f form, visit func(weight wide, u, v []float64))

func (s scaled) products() productVisitor {
	u, v := make([]float64, len(s.rows[0])), make([]float64, len(s.rows[0]))
	return func(f form, visit func(weight wide, u, v []float64)) {
		for _, q := range f.products {
			if first, second := s.difference(u, q.u), s.difference(v, q.v); first != absent && second != absent {
				weight := wideOf(q.weight)
				visit(wide{weight.mantissa, weight.exponent + first + second}, u, v)
			}
		}
	}
}

// quadratics returns the sum of the products of each form, times 2^units[k].
func (s scaled) quadratics(forms []form, units []int) []float64 {
	sums, products := make([]float64, len(forms)), s.products()
	for k, f := range forms {
		products(f, func(weight wide, u, v []float64) { sums[k] += weight.shifted(units[k]) * floats.Dot(u, v) })
	}
	return sums
}
