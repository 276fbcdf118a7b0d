package problem

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A hessian is a positive semidefinite matrix H with a known eigenbasis. Its
// methods act on e = x − centre, which sparse matrices need not store.
type hessian interface {
	// scratch returns the length of the work vector that the next three need.
	scratch() int
	// apply sets dst = He.
	apply(dst, x, centre, work []float64)
	// form returns eᵀHe as a sum of squares.
	form(x, centre, work []float64) float64
	// addNoise adds a normal vector with covariance τ²H to dst.
	addNoise(dst []float64, tau float64, rng *rand.Rand)
	eigenvalues() []float64
	// coordinates returns v in the eigenbasis.
	coordinates(v []float64) []float64
}

// Spectrum is the eigendecomposition of the Hessian Σ of a quadratic.
type Spectrum struct {
	hessian hessian
}

// Spectrum returns the spectrum of the Hessian, and whether f is quadratic. Least squares on
// sparse data is factorised when Values or Coordinates is first called, which is slow, and
// has no spectrum if the data would exceed [MaxEntries] with its zeros.
func (p *Problem) Spectrum() (Spectrum, bool) {
	q := p.quadratic()
	if q == nil {
		return Spectrum{}, false
	}
	if h, ok := q.hessian.(*gramHessian); ok && !fitsDense(h.x.rows, h.x.columns) {
		return Spectrum{}, false
	}
	return Spectrum{q.hessian}, true
}

// Trace returns the trace of the Hessian of a quadratic, and 0 for any other f. It needs
// no [Spectrum].
func (p *Problem) Trace() float64 {
	if q := p.quadratic(); q != nil {
		return Spectrum{q.hessian}.Trace()
	}
	return 0
}

// Values returns the eigenvalues, one for each dimension, in no set order.
func (s Spectrum) Values() []float64 { return s.hessian.eigenvalues() }

// Trace returns tr Σ.
func (s Spectrum) Trace() float64 {
	if h, ok := s.hessian.(*gramHessian); ok { // each column that varies has variance 1
		return float64(len(h.x.varying)) + h.floor*float64(h.x.columns)
	}
	return floats.SumCompensated(s.Values())
}

// Coordinates returns the components of v along orthonormal eigenvectors, in the
// order of Values. Within the eigenspace of a repeated eigenvalue, the choice of
// eigenvectors may depend on v.
func (s Spectrum) Coordinates(v []float64) []float64 { return s.hessian.coordinates(v) }

// diagonal is the matrix with these entries on its diagonal.
type diagonal []float64

func (diagonal) scratch() int { return 0 }

func (d diagonal) apply(dst, x, centre, _ []float64) {
	dst, x, centre = dst[:len(d)], x[:len(d)], centre[:len(d)]
	for i, curvature := range d {
		dst[i] = curvature * (x[i] - centre[i])
	}
}

func (d diagonal) form(x, centre, _ []float64) float64 {
	x, centre = x[:len(d)], centre[:len(d)]
	total := 0.0
	for i, curvature := range d {
		e := x[i] - centre[i]
		total += curvature * e * e
	}
	return total
}

func (d diagonal) addNoise(dst []float64, tau float64, rng *rand.Rand) {
	for i, curvature := range d {
		dst[i] += tau * math.Sqrt(curvature) * rng.NormFloat64()
	}
}

func (d diagonal) eigenvalues() []float64          { return slices.Clone(d) }
func (diagonal) coordinates(v []float64) []float64 { return slices.Clone(v) }

// laplacian is the graph Laplacian of a cycle with this many vertices.
type laplacian int

func (laplacian) scratch() int { return 0 }

func (n laplacian) apply(dst, x, centre, _ []float64) {
	dst, x, centre = dst[:n], x[:n], centre[:n]
	here := x[0] - centre[0]
	closing := here - (x[n-1] - centre[n-1])
	behind := closing
	for i := 1; i < len(dst); i++ {
		next := x[i] - centre[i]
		ahead := next - here
		dst[i-1] = behind - ahead
		here, behind = next, ahead
	}
	dst[n-1] = behind - closing
}

func (n laplacian) form(x, centre, _ []float64) float64 {
	x, centre = x[:n], centre[:n]
	total, previous := 0.0, x[n-1]-centre[n-1]
	for i := range x {
		e := x[i] - centre[i]
		total += (e - previous) * (e - previous)
		previous = e
	}
	return total
}

// addNoise draws one number for each edge: H is the Gram matrix of the incidence matrix.
func (n laplacian) addNoise(dst []float64, tau float64, rng *rand.Rand) {
	previous := int(n) - 1
	for i := range int(n) {
		flow := tau * rng.NormFloat64()
		dst[i] += flow
		dst[previous] -= flow
		previous = i
	}
}

func (n laplacian) eigenvalues() []float64 {
	values := make([]float64, n)
	for j := range values {
		s := math.Sin(math.Pi * float64(min(j, int(n)-j)) / float64(n))
		values[j] = 4 * s * s
	}
	return values
}

func (laplacian) coordinates(v []float64) []float64 { return hartley(v) }

// dense is the matrix floor·I + Σ excess_j v_j v_jᵀ, with orthonormal v_j. There
// may be fewer of them than dimensions.
type dense struct {
	vectors matrix // the v_j, by rows
	excess  []float64
	floor   float64
}

func (d *dense) dim() int     { return d.vectors.columns }
func (d *dense) scratch() int { return d.dim() + len(d.excess) }

// split returns e and its components along the v_j.
func (d *dense) split(x, centre, work []float64) (e, along []float64) {
	e, along = floats.SubTo(work[:d.dim()], x, centre), work[d.dim():]
	d.vectors.multiply(along, e)
	return e, along
}

func (d *dense) apply(dst, x, centre, work []float64) {
	e, along := d.split(x, centre, work)
	floats.ScaleTo(dst, d.floor, e)
	floats.Mul(along, d.excess)
	d.vectors.addTransposed(dst, along)
}

func (d *dense) form(x, centre, work []float64) float64 {
	e, along := d.split(x, centre, work)
	total := 0.0
	if d.floor > 0 {
		total = d.floor * floats.Dot(e, e)
	}
	for j, c := range along {
		total += d.excess[j] * c * c
	}
	return total
}

func (d *dense) addNoise(dst []float64, tau float64, rng *rand.Rand) {
	if d.floor > 0 {
		addWhiteNoise(dst, tau*math.Sqrt(d.floor), rng)
	}
	for j, excess := range d.excess {
		floats.AddScaled(dst, tau*math.Sqrt(excess)*rng.NormFloat64(), d.vectors.row(j))
	}
}

func (d *dense) eigenvalues() []float64 {
	values := make([]float64, d.dim())
	copy(values, d.excess)
	floats.AddConst(d.floor, values)
	return values
}

// coordinates takes the part of v outside the span of the v_j as the next eigenvector.
func (d *dense) coordinates(v []float64) []float64 {
	coordinates := make([]float64, d.dim())
	rank, rest := len(d.excess), make([]float64, d.dim())
	d.reject(rest, v, coordinates[:rank])
	if rank < len(coordinates) {
		coordinates[rank] = norm(rest)
	}
	return coordinates
}

// reject splits v into its components along the v_j and the rest.
func (d *dense) reject(rest, v, along []float64) {
	d.vectors.multiply(along, v)
	floats.ScaleTo(rest, -1, v)
	d.vectors.addTransposed(rest, along)
	floats.Scale(-1, rest)
}

// solve returns H⁻¹v for a v in the span of the v_j.
func (d *dense) solve(v []float64) []float64 {
	along, x := make([]float64, len(d.excess)), make([]float64, d.dim())
	d.vectors.multiply(along, v)
	for j, excess := range d.excess {
		along[j] /= excess + d.floor
	}
	d.vectors.addTransposed(x, along)
	return x
}

func addWhiteNoise(dst []float64, sigma float64, rng *rand.Rand) {
	for i := range dst {
		dst[i] += sigma * rng.NormFloat64()
	}
}
