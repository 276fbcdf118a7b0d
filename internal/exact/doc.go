// Package exact is the algebra behind every proof: rational and complex numbers,
// matrices, polynomials and transfer functions, with tests of definiteness, of
// stability and of the sign on the unit circle. No verdict here depends on a
// floating-point operation, so a check gives one answer on every architecture.
package exact
