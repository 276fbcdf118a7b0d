package lyapunov

import "github.com/lureopt/lureopt/lure"

// RobustMomentum is the closed-form Lyapunov function of the Robust Momentum Method
// (Cyrus, Hu, Van Scoy and Lessard, 2018). With g = f − f* − m‖· − x*‖²/2 and
// z_k = (x_k − ρ²x_{k−1})/(1 − ρ²),
//
//	V_k = λ‖z_k − x*‖² + (L − m)g(y_{k−1}) − ‖∇g(y_{k−1})‖²/2.
//
// With exact gradients, V_{k+1} ≤ ρ²V_k − ν‖∇g(y_k)‖² for k ≥ 1.
type RobustMomentum struct {
	Class       lure.Class
	Rho, Lambda float64   // those of the tuning
	Minimizer   []float64 // x*
}

// RobustStep is one step of a run, from the query y_k to the point x_{k+1}.
type RobustStep struct {
	Query, Gradient []float64 // y_k and ∇f(y_k)
	Gap             float64   // f(y_k) − f*
	Point           []float64 // x_{k+1}
	Difference      []float64 // x_{k+1} − x_k, which may be nil if ρ = 0
}

// After returns V_{k+1}, and the ‖∇g(y_k)‖² that ν multiplies. The vectors must be as
// long as the minimiser.
func (v RobustMomentum) After(step RobustStep) (value, squaredSlope float64) {
	m, lead := v.Class.M, v.Rho*v.Rho/((1-v.Rho)*(1+v.Rho))
	var squaredZ, squaredY float64
	for i, centre := range v.Minimizer {
		y, z := step.Query[i]-centre, step.Point[i]-centre
		if lead != 0 {
			z += lead * step.Difference[i]
		}
		slope := step.Gradient[i] - m*y
		squaredZ, squaredY, squaredSlope = squaredZ+z*z, squaredY+y*y, squaredSlope+slope*slope
	}
	return v.Lambda*squaredZ + (v.Class.L-m)*(step.Gap-m*squaredY/2) - squaredSlope/2, squaredSlope
}
