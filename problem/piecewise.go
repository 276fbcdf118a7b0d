package problem

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/lure"
)

// Counterexample returns Lessard, Recht and Packard's function in F(1, 25), whose
// gradient is 25x below 1, x + 24 from 1 to 2, and 25x − 24 above. From its start,
// 3.3, the heavy-ball method tends to the cycle (792, −2208, 2592)/1225.
func Counterexample() *Problem {
	p := &Problem{name: "heavy-ball counter-example", class: lure.Class{M: 1, L: 25}, start: []float64{3.3}, objective: counterexample{}}
	p.setOptimum([]float64{0}, 0)
	return p
}

type counterexample struct{}

func (f counterexample) evaluator() evaluator { return f }

// piece returns the coefficients of f(t) = at²/2 + bt + c near t.
func (counterexample) piece(t float64) (a, b, c float64) {
	switch {
	case t < 1:
		return 25, 0, 0
	case t < 2:
		return 1, 24, -12
	}
	return 25, -24, 36
}

func (f counterexample) value(x []float64) float64 {
	a, b, c := f.piece(x[0])
	return (a*x[0]/2+b)*x[0] + c
}

func (f counterexample) gradient(dst, x []float64) {
	a, b, _ := f.piece(x[0])
	dst[0] = a*x[0] + b
}

// Kinked returns a random function in the class that is far from quadratic at
// every scale, and so tests a method all the way to the minimiser, 0:
//
//	f(x) = m‖x‖²/2 + (L − m) Σ_j φ_j(⟨a_j, x⟩),  Σ_j a_j a_jᵀ = I,
//
// where φ_j″ jumps between 1 and 0 in every octave of its argument, at places that
// differ with the sign. The start is a random unit vector.
func Kinked(class lure.Class, dim int, seed uint64) (*Problem, error) {
	if err := cmp.Or(class.CheckConvex(), checkDim(dim, 1, MaxDenseDim/2)); err != nil {
		return nil, err
	}
	rng := newGenerator(seed, problemStream)
	terms := dim + dim/2 // more terms than dimensions couple the coordinates in every basis
	f := &kinked{class: class, frame: randomFrame(terms, dim, rng), kinks: make([][2]kink, terms)}
	for j := range f.kinks {
		f.kinks[j] = [2]kink{kink(rng.Float64()), kink(rng.Float64())}
	}
	p := &Problem{name: "kinked function", class: class, start: randomUnit(dim, rng), objective: f}
	p.setOptimum(make([]float64, dim), 0)
	return p, nil
}

type kinked struct {
	class lure.Class
	frame matrix    // the a_j, by rows
	kinks [][2]kink // for positive and for negative arguments
}

func (f *kinked) evaluator() evaluator { return f }

func (f *kinked) value(x []float64) float64 {
	total := 0.0
	for j := range f.kinks {
		value, _ := f.term(j, x)
		total += value
	}
	return f.class.M*floats.Dot(x, x)/2 + (f.class.L-f.class.M)*total
}

func (f *kinked) gradient(dst, x []float64) {
	floats.ScaleTo(dst, f.class.M, x)
	for j := range f.kinks {
		_, slope := f.term(j, x)
		floats.AddScaled(dst, (f.class.L-f.class.M)*slope, f.frame.row(j))
	}
}

// term returns φ_j and φ_j′ at ⟨a_j, x⟩.
func (f *kinked) term(j int, x []float64) (value, slope float64) {
	t := floats.Dot(f.frame.row(j), x)
	switch {
	case t == 0:
		return 0, 0
	case t > 0:
		return f.kinks[j][0].at(t)
	}
	value, slope = f.kinks[j][1].at(-t)
	return value, -slope
}

// A kink θ is the function with φ″ = 1 on the first share θ of each interval
// [2ᵉ, 2ᵉ⁺¹), and 0 on the rest. So φ(2t) = 4φ(t) and φ′(1) = θ.
type kink float64

// at returns φ(t) and φ′(t) for t > 0.
func (k kink) at(t float64) (value, slope float64) {
	theta := float64(k)
	// growth is φ(1 + s) − φ(1).
	growth := func(s float64) float64 {
		curved := min(s, theta)
		return theta*s + curved*(s-curved/2)
	}
	fraction, exponent := math.Frexp(t)
	s, octave := 2*fraction-1, exponent-1
	return math.Ldexp(growth(1)/3+growth(s), 2*octave), math.Ldexp(theta+min(s, theta), octave)
}
