package witness

// A spiral's function is f = m‖y‖²/2 + (L − m)h. With p = (s − m)/(L − m), take the
// corners x_k = (1 − p)ηᵏ at the heights g_k = (h(1) − |p|²/2)|η|²ᵏ, for every whole
// k, and the corner 0 at the height 0. Then h is the Moreau envelope of their lower
// convex hull:
//
//	h(y) = min over weights θ of Σθ_k g_k + ‖y − Σθ_k x_k‖²/2,   ∇h(y) = y − Σθ_k x_k.
//
// Any such envelope is convex and 1-smooth. The interpolation inequalities say that
// at y = ηᵏ all the weight is on corner k, which gives ∇f = sy.

import (
	"math"
	"math/cmplx"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

type hull struct {
	first        corner
	decay, angle float64 // η = e^(−decay + i·angle)
	stride       float64
	turn         float64 // the angle of η^stride
}

type corner struct {
	x      complex128
	height float64
}

// plane returns the value at the slope p of the corner's term in the conjugate.
func (c corner) plane(p complex128) float64 { return estimate.Dot(c.x, p) - c.height }

// newHull builds the hull of a checked spiral whose s is above/below.
func newHull(w *Witness, class lure.Class, above, below exact.Complex) *hull {
	m, L := exact.Float(class.M), exact.Float(class.L)
	p, rest, unit := above.Sub(below.Scale(m)), below.Scale(L).Sub(above), below.Scale(L.Sub(m))
	v := p.Mul(rest.Conj()) // its imaginary part is that of p
	height := exact.Complex{Re: v.Re.Sub(v.Im.Mul(exact.Float(w.Tilt)))}.Over(exact.Complex{Re: unit.Norm().Shift(1)})
	level, angle := powerLogarithm(w.Offset.value(), 1)
	if level > 0 {
		level, angle = -level, -angle
	}
	return &hull{
		first: corner{rest.Over(unit), real(height)},
		decay: -level, angle: angle, stride: float64(w.Stride), turn: strideTurn(w.Stride, angle),
	}
}

// power returns the square root of |ηᵏ|, and ηᵏ/|ηᵏ|. It keeps the rounding errors of
// k·decay and k·angle, which would otherwise grow with k and shake a run off the spiral.
func (h *hull) power(k float64) (root float64, direction complex128) {
	level, angle := float64(-k*h.decay), float64(k*h.angle)
	sin, cos := math.Sincos(angle)
	rest := math.FMA(k, h.angle, -angle)
	correction := complex(1, rest)
	if math.Abs(rest) > 1e-8 {
		correction = cmplx.Rect(1, rest)
	}
	return math.Exp(level/2) * (1 + math.FMA(-k, h.decay, -level)/2), complex(cos, sin) * correction
}

// at returns h(y)/|y|² and ∇h(y)/y. Neither changes when y is multiplied by η, so y
// is first brought near the unit circle.
func (h *hull) at(y complex128) (value float64, gradient complex128) {
	const maxCuts = 200
	if y == 0 || estimate.NotFinite(y) {
		return 0, 0
	}
	root, direction := h.power(math.Round(math.Log(cmplx.Abs(y)) / h.decay))
	y = estimate.Scaled(estimate.Scaled(y, root), root) * direction

	// Add the corner that lies furthest below the supporting plane, until none does.
	current := face{corners: [3]corner{h.first}, size: 1, slope: y - h.first.x}
	for range maxCuts {
		next, found := h.furthestBelow(current)
		if !found {
			break
		}
		current = current.with(next, y)
	}
	p, c := current.slope, current.corners[0]
	return (estimate.Dot(y-c.x, p) - estimate.Dot(p, p)/2 + c.height) / estimate.Dot(y, y), p / y
}

// face is the corners that carry weight, and the gradient that they give.
type face struct {
	corners [3]corner
	size    int
	slope   complex128
}

// level returns the highest plane of the face's corners, with an allowance for rounding.
func (f face) level() float64 {
	level := math.Inf(-1)
	for _, c := range f.corners[:f.size] {
		level = max(level, c.plane(f.slope)+4*roundoff*(estimate.Taxicab(c.x)*estimate.Taxicab(f.slope)+c.height))
	}
	return level
}

// with returns the optimal face among the corners of f and next, which is one of them.
// Faces are compared by how far the other corners lie below their plane: their
// objective values would tell them apart to half the digits only.
func (f face) with(next corner, y complex128) face {
	best, least := f, math.Inf(1)
	for subset := range min(1<<f.size, 7) {
		candidate := face{corners: [3]corner{next}, size: 1}
		for i, c := range f.corners[:f.size] {
			if subset>>i&1 == 1 {
				candidate.corners[candidate.size] = c
				candidate.size++
			}
		}
		if !candidate.solve(y) {
			continue
		}
		worst := math.Inf(-1)
		for _, c := range f.corners[:f.size] {
			worst = max(worst, c.plane(candidate.slope)-next.plane(candidate.slope))
		}
		if worst < least {
			best, least = candidate, worst
		}
	}
	return best
}

// solve finds the slope at which the planes of all the corners agree, and reports
// whether its weights are not negative.
func (f *face) solve(y complex128) bool {
	base := f.corners[0]
	y -= base.x
	a, riseA := f.corners[1].x-base.x, f.corners[1].height-base.height
	b, riseB := f.corners[2].x-base.x, f.corners[2].height-base.height
	switch f.size {
	case 1:
		f.slope = y
		return true
	case 2:
		f.slope = a * complex(riseA/estimate.Dot(a, a), cross(a, y)/estimate.Dot(a, a))
		weight := (estimate.Dot(a, y) - riseA) / estimate.Dot(a, a)
		return weight >= 0 && weight <= 1
	}
	area := cross(a, b)
	f.slope = estimate.Scaled(estimate.Scaled(a, riseB)-estimate.Scaled(b, riseA), 1/area) * 1i
	weightA, weightB := cross(y-f.slope, b)/area, cross(a, y-f.slope)/area
	return weightA >= 0 && weightB >= 0 && weightA+weightB <= 1
}

func cross(z, w complex128) float64 { return real(z)*imag(w) - imag(z)*real(w) }

// cornerSearch maximises plane(slope) over the corners by branch and bound. At the
// radius R = |ηᵏ| that is at most pull·R − height·R².
type cornerSearch struct {
	*hull
	slope          complex128
	pull           float64
	best           corner
	level, highest float64 // to beat, and of the best corner
}

func (h *hull) furthestBelow(f face) (next corner, found bool) {
	level := f.level()
	s := cornerSearch{hull: h, slope: f.slope, pull: cmplx.Abs(h.first.x) * cmplx.Abs(f.slope), level: level, highest: max(level, 0)}
	if discriminant := s.pull*s.pull - 4*h.first.height*s.highest; discriminant > 0 {
		sum := s.pull + math.Sqrt(discriminant)
		outer := sum / (2 * h.first.height)
		inner := max(2*s.highest/sum, roundoff*min(outer, 1))
		from, to := math.Floor(-math.Log(outer)/h.decay), math.Ceil(-math.Log(inner)/h.decay)
		steps := math.Ceil((to - from) / h.stride)
		for family := range int(h.stride) {
			if k := from + float64(family); finite(k, steps) {
				s.between(s.visit(k), s.visit(k+steps*h.stride))
			}
		}
	}
	return s.best, s.highest > level
}

// visited is a corner's index, plane and radius.
type visited struct {
	estimate.Sample
	radius float64
}

func (s *cornerSearch) visit(k float64) visited {
	root, direction := s.power(k)
	radius := root * root
	c := corner{s.first.x * estimate.Scaled(direction, radius), s.first.height * radius * radius}
	value := c.plane(s.slope)
	if value > s.highest {
		s.best, s.highest = c, value
	}
	return visited{estimate.Sample{At: k, Value: value}, radius}
}

// between visits the corners of one family between two, as far as they can be the highest.
func (s *cornerSearch) between(a, b visited) {
	steps, fall := (b.At-a.At)/s.stride, s.stride*s.decay
	k := a.At + math.Floor(steps/2)*s.stride
	if k <= a.At || k >= b.At {
		return
	}
	bend := a.radius * (s.pull*(fall*fall+s.turn*s.turn) + 4*s.first.height*a.radius*fall*fall)
	radius := min(max(s.pull/(2*s.first.height), b.radius), a.radius)
	bound := min(max(a.Value, b.Value)+bend*steps*steps/8, radius*(s.pull-s.first.height*radius))
	// A corner half as far below as the furthest does nearly as well, and is found much sooner.
	if !(bound > 2*s.highest-s.level+roundoff*s.pull*b.radius) {
		return
	}
	middle := s.visit(k)
	if a.Value >= b.Value {
		s.between(a, middle)
		s.between(middle, b)
	} else {
		s.between(middle, b)
		s.between(a, middle)
	}
}
