package witness

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// trial is a random method with its class and noise.
type trial struct {
	name   string
	system *lure.System
	class  lure.Class
	delta  float64
}

func (c trial) String() string { return fmt.Sprintf("%s on %v at δ = %v", c.name, c.class, c.delta) }

func trials(full int) int {
	if testing.Short() {
		return full / 10
	}
	return full
}

func randomTrial(random *rand.Rand, maxKappa float64) trial {
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	c := trial{class: lure.Class{M: 1, L: math.Exp(between(0.1, math.Log(maxKappa)))}}
	if random.IntN(3) > 0 {
		c.delta = 0.7 * math.Pow(random.Float64(), 2)
	}
	kappa := c.class.L
	rho := 1 - math.Pow(kappa, -between(0.5, 1))
	var method methods.Method
	switch random.IntN(8) {
	case 0:
		method = must(methods.New("rmm", methods.Setup{Class: c.class}, methods.Setting{Key: "nu", Value: between(0, 1) * methods.MaxNu(c.class)}))
	case 1:
		method = must(methods.New("ram", methods.Setup{Class: c.class}, methods.Setting{Key: "rho", Value: rho}))
	case 2:
		method = must(methods.New("rhb", methods.Setup{Class: c.class}, methods.Setting{Key: "rho", Value: rho}))
	case 3:
		method = must(methods.Momentum(methods.Parameters{Alpha: between(0.05, 2.5) / kappa, Beta: between(-0.3, 1), Gamma: between(-0.3, 1.2)}))
	case 4:
		p, _ := must(methods.Parse("fgm", methods.Setup{Class: c.class})).Parameters()
		method = must(methods.Momentum(methods.Parameters{Alpha: p.Alpha * between(0.3, 1.5), Beta: 1 - (1-p.Beta)*between(0.4, 1.5), Gamma: p.Gamma * between(0, 1.2)}))
	default:
		c.system = randomSystem(random, 1+random.IntN(4), between(0.05, 1.5)/kappa)
		c.name = fmt.Sprint(c.system.TransferFunction().Coefficients())
		return c
	}
	c.name, c.system = method.Name(), method.System()
	return c
}

// randomSystem returns a gradient step of about the given length with further stable modes.
func randomSystem(random *rand.Rand, order int, step float64) *lure.System {
	a, b, c := mat.NewDense(order, order, nil), make([]float64, order), make([]float64, order)
	a.Set(0, 0, 1)
	b[0], c[0] = -step, 1
	for i := 1; i < order; i++ {
		b[i], c[i] = step*random.NormFloat64(), random.NormFloat64()
		a.Set(i, i, 1.9*random.Float64()-0.95)
		if i%2 == 0 && random.IntN(3) > 0 {
			pole := cmplx.Rect(0.99*math.Sqrt(random.Float64()), math.Pi*random.Float64())
			a.Set(i-1, i-1, real(pole))
			a.Set(i, i, real(pole))
			a.Set(i-1, i, imag(pole))
			a.Set(i, i-1, -imag(pole))
		}
	}
	return must(lure.NewSystem(a, b, c))
}

// interpolable tests the inequalities in their original form, power by power, for
// a single φ. It shares nothing with the search or the check.
func interpolable(zeta, s complex128, class lure.Class) bool {
	if cmplx.Abs(zeta) > 1 {
		zeta = 1 / zeta
	}
	w, c := s-complex(class.M, 0), class.L-class.M
	low, high := estimate.Dot(w, w)/(2*c), real(w)-estimate.Dot(w, w)/(2*c)
	for z := zeta; low <= high && estimate.Dot(z, z) > 1e-22; z *= zeta {
		bend, inside := estimate.Dot(w, w)*estimate.Dot(1-z, 1-z)/(2*c), 1-estimate.Dot(z, z)
		low, high = max(low, (estimate.Dot(w*z, 1-z)+bend)/inside), min(high, (estimate.Dot(w, 1-z)-bend)/inside)
	}
	return low <= high
}

// bruteForce returns a ζ with a witness on a circle of the given radius, or 0.
func bruteForce(c trial, radius float64, angles int) complex128 {
	g, noises := c.system.TransferFunction(), []complex128{1}
	for i := 0; i < 48 && c.delta > 0; i++ {
		noises = append(noises, 1/(1+cmplx.Rect(c.delta, 2*math.Pi*float64(i)/48)))
	}
	for i := range angles {
		zeta := cmplx.Rect(radius, math.Pi*math.Pow((float64(i)+0.5)/float64(angles), 2))
		t := 1 / g.At(zeta)
		for _, noise := range noises {
			if interpolable(zeta, t*noise, c.class) {
				return zeta
			}
		}
	}
	return 0
}

func TestNoGridOfSpiralsBeatsTheSearch(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range trials(150) {
		c := randomTrial(random, 300)
		w := must(Spiral(t.Context(), c.system, c.class, c.delta, Options{}))
		for gain := 1e-6; gain < 0.5; gain *= 4 {
			if zeta := bruteForce(c, w.Rate+gain, 600); zeta != 0 {
				t.Errorf("%v: the search gives %v, but ζ = %v of modulus %v is a witness", c, w.Rate, zeta, cmplx.Abs(zeta))
			}
		}
		if w.Kind == KindSpiral {
			s := 1 / (c.system.TransferFunction().At(w.Zeta()) * (1 + w.Noise.value()))
			if !interpolable(w.Zeta(), s, c.class) {
				t.Errorf("%v: the witness %+v fails the original inequalities", c, w)
			}
		}
	}
}
