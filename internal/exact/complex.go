package exact

import "math"

// Complex is a complex number with rational parts. The zero value is 0.
type Complex struct {
	Re, Im Number
}

// ComplexOf returns the number that the finite z denotes.
func ComplexOf(z complex128) Complex { return Complex{Float(real(z)), Float(imag(z))} }

// Add returns z + w.
func (z Complex) Add(w Complex) Complex { return Complex{z.Re.Add(w.Re), z.Im.Add(w.Im)} }

// Sub returns z − w.
func (z Complex) Sub(w Complex) Complex { return Complex{z.Re.Sub(w.Re), z.Im.Sub(w.Im)} }

// Mul returns zw.
func (z Complex) Mul(w Complex) Complex {
	return Complex{z.Re.Mul(w.Re).Sub(z.Im.Mul(w.Im)), z.Re.Mul(w.Im).Add(z.Im.Mul(w.Re))}
}

// Scale returns xz.
func (z Complex) Scale(x Number) Complex { return Complex{z.Re.Mul(x), z.Im.Mul(x)} }

// PlusOne returns z + 1.
func (z Complex) PlusOne() Complex { return Complex{z.Re.Add(One()), z.Im} }

// Conj returns the conjugate of z.
func (z Complex) Conj() Complex { return Complex{z.Re, z.Im.Neg()} }

// IsZero reports whether z is 0.
func (z Complex) IsZero() bool { return z.Re.IsZero() && z.Im.IsZero() }

// Dot returns Re(z·conj(w)).
func (z Complex) Dot(w Complex) Number { return z.Re.Mul(w.Re).Add(z.Im.Mul(w.Im)) }

// Norm returns |z|².
func (z Complex) Norm() Number { return z.Dot(z) }

// Float rounds both parts.
func (z Complex) Float() complex128 { return complex(z.Re.Float(), z.Im.Float()) }

// Over returns z/w in floating point, however large or small both are.
func (z Complex) Over(w Complex) complex128 {
	if w.IsZero() {
		return complex(math.Inf(1), 0)
	}
	size := math.MinInt
	for _, part := range [2]Number{w.Re, w.Im} {
		if !part.IsZero() {
			size = max(size, part.Exponent())
		}
	}
	scale := One().Shift(-size)
	return z.Scale(scale).Float() / w.Scale(scale).Float()
}
