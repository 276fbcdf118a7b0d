package horizon

// Runs on sets that are no subspaces, and so have no slope.

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
)

func (p *Problem) hasSet() bool {
	return slices.ContainsFunc(p.terms, (*term).isSet)
}

// addSets adds runs on ellipses to the guess. Each ellipse has x* on its boundary and the half-axis 1.
func (g *guess) addSets() {
	// An initial point at about that distance, and on no axis, along which the run would stay on a line.
	const near = 1 + 0.25i
	for _, displacement := range g.smallShares() {
		g.addEllipses(near, displacement)
	}
	// Initial points of three lengths in three quadrants, so that one is well outside each ellipse, and its
	// projections are active. Any others of that kind would do: they change sizes and slacks, and decide no bound.
	for _, far := range []complex128{3 - 8i, 16 + 4i, -1 + 4i} {
		g.addEllipses(far, real(far))
	}
}

// addEllipses adds a run on which each set is an ellipse, since a subspace leaves no slack in the
// inequalities of a set. Nor does a disc, on which a method with one set stays on a diameter and meets
// the same two points again and again. The other terms have the slope 0, and their u* move a point
// by about the displacement, so that the constraints stay active.
func (g *guess) addEllipses(start complex128, displacement float64) {
	r := planar{g.rounded, lmi.Form{exact.Float(real(start))}, lmi.Form{exact.Float(imag(start))}}
	// direction spaces unit vectors evenly.
	direction := func(i, count int) complex128 { return 1i * cmplx.Rect(1, 2*math.Pi*float64(i)/float64(count)) }
	for i := 1; i < g.inputs; i++ {
		answer := exact.ComplexOf(direction(i-1, g.inputs) * complex(displacement, 0)).Scale(g.unitAnswer(i))
		r.re, r.im = append(r.re, answer.Re), append(r.im, answer.Im)
	}
	flat := linearRun{Slopes: make([]slope, len(g.terms))}
	respond := func(index int, y, p exact.Complex, alpha, beta exact.Number) exact.Complex {
		t := g.terms[index]
		if !t.isSet() {
			return flat.respond(index, y, p, alpha, beta)
		}
		normal := direction(index, len(g.terms))
		if star := r.vector(t.samples[0].p); !star.IsZero() {
			normal = star.Over(exact.Complex{Re: g.unitAnswer(1)})
		}
		normal /= complex(cmplx.Abs(normal), 0)
		v := p.Scale(exact.Int(-1).Quo(beta))
		// The ellipse has its centre at −normal, and v is the point to project.
		if nearest, outside := ontoEllipse(v.Float()/normal + 1); outside && !cmplx.IsNaN(nearest) {
			return exact.ComplexOf((nearest - 1) * normal)
		}
		return v
	}
	run := g.follow(r, respond, exact.Number{}, g.signals, exact.Number.Rounded)
	if given := run.evaluate(g.forms[bound]).Neg(); given.Sign() > 0 {
		g.keep(run, given)
	}
}

// ontoEllipse returns the point of x² + y²/b² = 1 that is nearest to v, if v lies outside.
// That is (x/(1 + t), y/(1 + t/b²)) for some t > 0, to which Newton's method rises from 0.
func ontoEllipse(v complex128) (nearest complex128, outside bool) {
	const squaredAxis = 0.75 // b²: any value near 1 but 1 itself would do
	for t := 0.0; ; {
		x, y := real(v)/(1+t), imag(v)/(1+t/squaredAxis)
		radius := math.Hypot(x, y/math.Sqrt(squaredAxis))
		// 1/radius is concave in t and nearly linear, so few steps are needed.
		next := t + (radius-1)*radius*radius/(x*x/(1+t)+y*y/squaredAxis/(squaredAxis+t))
		if !(next > t) {
			return complex(x, y), t > 0
		}
		t = next
	}
}

// unitAnswer returns the size of a free answer that moves the argument of the first call that it moves by about 1.
func (g *guess) unitAnswer(input int) exact.Number {
	for i, o := range g.origins {
		weight := entry(g.rounded[o.at], input)
		if g.terms[o.term].isSet() {
			weight = entry(g.rounded[o.at+1], input).Quo(g.rounded[o.at+1][g.inputs+i])
		}
		if !weight.IsZero() {
			return exact.One().Shift(-weight.Exponent())
		}
	}
	return exact.One()
}

// offerHalfLines tries the runs on which each set is a half-line that ends at x*, all to one
// side or to each side in turn. The other terms are as in the worst linear run. Such a run meets
// many inequalities with no slack, so that the solver's approximation of it is hard to repair.
func (s *search) offerHalfLines(others linearRun) {
	for _, oddSide := range []int{1, -1} {
		respond := func(index int, y, p exact.Complex, alpha, beta exact.Number) exact.Complex {
			if !s.terms[index].isSet() {
				return others.respond(index, y, p, alpha, beta)
			}
			v := p.Scale(exact.Int(-1).Quo(beta))
			if outside := [2]int{1, oddSide}[index%2]; v.Re.Sign() == outside {
				v.Re = exact.Number{}
			}
			return v
		}
		for _, start := range []int{1, -1} {
			inputs := planar{s.vectors, s.padded(lmi.Form{exact.Int(start)}), make(lmi.Form, s.inputs)}
			w := primalPoint{Vectors: s.follow(inputs, respond, exact.Number{}, s.signals, exact.Number.Reduced).signals()}
			if w.checkSize() != nil {
				continue
			}
			if a, err := s.attain(w); err == nil && s.lower(a) > s.lowerBound() {
				s.worst = a
			}
		}
	}
}
