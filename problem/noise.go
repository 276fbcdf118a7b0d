package problem

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/limit"
)

// Noise is a model of the error η_k in the gradient: [Gaussian], [Hessian],
// [Minibatch], [Relative], [Bounded] or [Inexact]. Nil stands for exact gradients.
type Noise interface {
	fmt.Stringer
	// guarantee checks the model against p, and tightens the fields of g that it bounds.
	guarantee(p *Problem, g *Guarantee) error
	query(o *Oracle, dst, x []float64, k int)
}

// Guarantee lists inequalities that the errors η_k of an oracle obey at every
// feasible point. A bound of +Inf promises nothing.
type Guarantee struct {
	// ZeroMean says that η_k has mean 0, whatever came before.
	ZeroMean bool
	// Additive says that the η_k are independent of one another and of the point,
	// with mean 0 and the covariance (Sigma²·I + Tau²·Σ)/k^Decay, where Σ is the
	// Hessian. Sigma and Tau are 0 otherwise.
	Additive   bool
	Sigma, Tau float64
	// Variance and Decay give E‖η_k‖² ≤ Variance/k^Decay, with equality if Additive.
	Variance, Decay float64
	// Delta gives ‖η_k‖ ≤ Delta·‖∇f‖.
	Delta float64
	// Bounded gives |⟨η_k, y − z⟩| ≤ Bounded for all feasible y and z.
	Bounded float64
	// Inexact and L say that for each answer u at x there is a number φ with
	// 0 ≤ f(y) − φ − ⟨u, y − x⟩ ≤ L‖y − x‖²/2 + Inexact for all feasible y.
	// L is that of the problem, except under [Inexact] noise.
	Inexact, L float64
}

// Exact reports whether there is no noise.
func (g Guarantee) Exact() bool { return g.Delta == 0 }

// VarianceAt returns the bound on E‖η_k‖² at step k ≥ 1.
func (g Guarantee) VarianceAt(k int) float64 { return g.Variance * decayed(k, g.Decay) }

// decayed returns 1/k^decay.
func decayed(k int, decay float64) float64 {
	if decay == 0 || k <= 1 {
		return 1
	}
	return math.Pow(float64(k), -decay)
}

// Guarantee returns what the noise guarantees on this problem, or an error if the
// two do not go together.
func (p *Problem) Guarantee(noise Noise) (Guarantee, error) {
	exact := Guarantee{ZeroMean: true, Additive: true, L: p.class.L}
	if noise == nil {
		return exact, nil
	}
	inf := math.Inf(1)
	g := Guarantee{Variance: inf, Delta: inf, Bounded: inf, Inexact: inf, L: p.class.L}
	if err := noise.guarantee(p, &g); err != nil {
		return Guarantee{}, err
	}
	if g.Variance == 0 || g.Delta == 0 || g.Bounded == 0 || g.Inexact == 0 {
		return exact, nil
	}
	return g, nil
}

// maxDecay keeps k^Decay within the range of a float64.
const maxDecay = 16

// Gaussian is independent normal noise in each coordinate, with the variance
// Sigma²/k^Decay at step k.
type Gaussian struct {
	Sigma, Decay float64
}

func (n Gaussian) String() string {
	if n.Decay != 0 {
		return fmt.Sprintf("Gaussian noise, σ = %g, variance σ²/k^%g", n.Sigma, n.Decay)
	}
	return fmt.Sprintf("Gaussian noise, σ = %g", n.Sigma)
}

func (n Gaussian) guarantee(p *Problem, g *Guarantee) error {
	g.ZeroMean, g.Additive, g.Sigma = true, true, n.Sigma
	g.Variance, g.Decay = float64(p.Dim())*n.Sigma*n.Sigma, n.Decay
	return cmp.Or(limit.Between("decay = %v", n.Decay, 0, maxDecay), checkSize("σ", n.Sigma))
}

func (n Gaussian) query(o *Oracle, dst, x []float64, k int) {
	o.f.gradient(dst, x)
	addWhiteNoise(dst, n.Sigma*decayed(k, n.Decay/2), o.rng)
}

// Hessian is normal noise with the covariance Tau²·Σ, where Σ is the Hessian of a
// quadratic. It models least squares whose labels have the standard deviation Tau.
type Hessian struct {
	Tau float64
}

func (n Hessian) String() string { return fmt.Sprintf("noise of covariance τ²Σ, τ = %g", n.Tau) }

func (n Hessian) guarantee(p *Problem, g *Guarantee) error {
	if p.quadratic() == nil {
		return fmt.Errorf("noise of covariance τ²Σ needs a quadratic objective, which this is not: %s", p.name)
	}
	g.ZeroMean, g.Additive, g.Tau = true, true, n.Tau
	g.Variance = n.Tau * n.Tau * p.Trace()
	return checkSize("τ", n.Tau)
}

func (n Hessian) query(o *Oracle, dst, x []float64, _ int) {
	o.f.gradient(dst, x)
	o.problem.quadratic().hessian.addNoise(dst, n.Tau, o.rng)
}

// Relative is an error of length Delta·‖∇f‖. [Along] gives (1 + δ)∇f, and
// [Against] gives (1 − δ)∇f.
type Relative struct {
	Delta     float64
	Direction Direction
}

func (n Relative) String() string {
	return fmt.Sprintf("relative noise, δ = %g, %v", n.Delta, n.Direction)
}

func (n Relative) guarantee(p *Problem, g *Guarantee) error {
	g.ZeroMean, g.Delta = n.Direction == Random, n.Delta
	return cmp.Or(checkSize("δ", n.Delta), n.Direction.check(p))
}

func (n Relative) query(o *Oracle, dst, x []float64, _ int) {
	o.f.gradient(dst, x)
	switch n.Direction {
	case Along:
		floats.Scale(1+n.Delta, dst)
	case Against:
		floats.Scale(1-n.Delta, dst)
	default:
		floats.AddScaled(dst, n.Delta*norm(dst), o.aim(n.Direction, dst, x))
	}
}

// Bounded is d'Aspremont's approximate gradient: the longest error in its
// direction with |⟨η, y − z⟩| ≤ Delta for all y and z in the feasible set.
type Bounded struct {
	Delta     float64
	Direction Direction
}

func (n Bounded) String() string {
	return fmt.Sprintf("bounded noise, δ = %g, %v", n.Delta, n.Direction)
}

func (n Bounded) guarantee(p *Problem, g *Guarantee) error {
	if p.set == nil {
		return errors.New("bounded noise needs a feasible set, since it is measured across that set")
	}
	g.ZeroMean, g.Bounded, g.Inexact = n.Direction == Random, n.Delta, 2*n.Delta
	return cmp.Or(checkSize("δ", n.Delta), n.Direction.check(p))
}

func (n Bounded) query(o *Oracle, dst, x []float64, _ int) {
	o.f.gradient(dst, x)
	d, set := o.aim(n.Direction, dst, x), o.problem.set
	if _, flat := set.(Simplex); flat {
		// The part of d across the simplex has no effect and no bound.
		floats.AddConst(-floats.Sum(d)/float64(len(d)), d)
	}
	width := set.Support(d)
	floats.Scale(-1, d)
	if width += set.Support(d); width > 0 {
		floats.AddScaled(dst, -n.Delta/width, d)
	}
}

// Inexact is the (δ, 2L)-oracle of Devolder, Glineur and Nesterov that returns the
// exact gradient at a point shifted by √(Delta/L). The direction is that of the
// shift. A method must be tuned for 2L to keep its guarantee. On a feasible set,
// [Bounded] noise is such an oracle with L itself.
type Inexact struct {
	Delta     float64
	Direction Direction
}

func (n Inexact) String() string {
	return fmt.Sprintf("inexact oracle, δ = %g, %v", n.Delta, n.Direction)
}

func (n Inexact) guarantee(p *Problem, g *Guarantee) error {
	g.Inexact, g.L = n.Delta, 2*p.class.L
	g.Variance = n.Delta * p.class.L // ‖η‖ ≤ L·shift
	return cmp.Or(checkSize("δ", n.Delta), n.Direction.check(p))
}

func (n Inexact) query(o *Oracle, dst, x []float64, _ int) {
	if n.Direction != Random {
		o.f.gradient(dst, x)
	}
	shifted := o.aim(n.Direction, dst, x)
	floats.AddScaledTo(shifted, x, math.Sqrt(n.Delta/o.problem.class.L), shifted)
	o.f.gradient(dst, shifted)
}
