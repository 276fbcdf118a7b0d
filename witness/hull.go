package witness

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/limit"
)

// hull is the corners of spirals in orthogonal planes: for every whole k, x_j·η_jᵏ in
// plane j at the height g·|η|²ᵏ, and 0. Every η_j has one modulus, which is below 1.
type hull struct {
	planes        []spiralPlane
	height, decay float64 // g, and −log |η|
	stride        float64 // an n for which each ηⁿ is near 1, or 1
}

type spiralPlane struct {
	x           complex128
	angle, turn float64 // of η, and of η^stride
}

func pointIn(v []float64, plane int) complex128 { return complex(v[2*plane], v[2*plane+1]) }

func setPoint(v []float64, plane int, z complex128) { v[2*plane], v[2*plane+1] = real(z), imag(z) }

// root returns the square root of |ηᵏ|, and direction returns ηᵏ/|ηᵏ|. They keep the rounding errors
// of k·decay and k·angle, which would otherwise grow with k and shake a run off the spiral.
func (h *hull) root(k float64) float64 {
	level := float64(-k * h.decay)
	return math.Exp(level/2) * (1 + math.FMA(-k, h.decay, -level)/2)
}

func (p spiralPlane) direction(k float64) complex128 {
	angle := float64(k * p.angle)
	sin, cos := math.Sincos(angle)
	rest := math.FMA(k, p.angle, -angle)
	correction := complex(1, rest)
	const linear = 1e-8 // the square of a smaller angle is lost in rounding
	if math.Abs(rest) > linear {
		correction = cmplx.Rect(1, rest)
	}
	return complex(cos, sin) * correction
}

// costlyDecay is the decay below which thousands of corners lie within a factor e of each other.
const costlyDecay = 1e-4

// function returns f = m‖·‖²/2 + (L − m)h.
func (h *hull) function(c *oneGradient) Term {
	m, spread := c.flattest, c.L.Sub(c.m).Float()
	return Term{
		Class: c.model.Terms()[0],
		Value: func(y []float64) float64 {
			size := floats.Norm(y, 2)
			return (m/2 + spread*h.envelope(nil, y, 0, 0)) * size * size
		},
		Answer: func(gradient, y []float64) { h.envelope(gradient, y, m, spread) },
		Resolvent: func(y, v []float64, step float64) {
			// With v/(1 + step·m) = y + (t − 1)∇h(y), the envelope of t times the hull has the slope t∇h(y) there.
			share, taller := step*spread/(1+step*m), *h
			taller.height *= 1 + share
			taller.envelope(y, floats.ScaleTo(y, 1/(1+step*m), v), 1, -share/(1+share))
		},
	}
}

// envelope returns h(y)/‖y‖², and sets gradient, if it is not nil, to m·y + spread·∇h(y).
// Multiplying y by η does the same to ∇h, so y is first brought near the unit sphere.
func (h *hull) envelope(gradient, y []float64, m, spread float64) (ratio float64) {
	size := floats.Norm(y, 2)
	if size == 0 || !limit.Finite(size) {
		for i := range gradient {
			gradient[i] = m * y[i]
		}
		return 0
	}
	var room [planeRoom]float64
	k := math.Round(math.Log(size) / h.decay)
	root, moved, turns := h.root(k), make([]float64, 0, 2), make([]complex128, 0, 1)
	for j, p := range h.planes {
		turns = append(turns, p.direction(k))
		z := estimate.Scaled(estimate.Scaled(pointIn(y, j), root), root) * turns[j]
		moved = append(moved, real(z), imag(z))
	}
	const usualCorners = 6 // room for more is costly to clear, so a face gets it only on need
	const cutsPerDim = 100 // only rounding can keep Wolfe's method going for so long
	f := newFace(room[:], moved, min(len(y), usualCorners)+2)
	for cuts, next := 0, 0.0; cuts < cutsPerDim*len(y) && f.add(h.corner(f.next(), next)); cuts++ {
		var found bool
		if next, found = h.highestCorner(f.slope, f.level()); !found {
			break
		}
		if f.size == f.capacity-1 && f.capacity < len(y)+2 {
			f = f.widened()
		}
	}
	for j := range len(gradient) / 2 {
		slope := estimate.Scaled(estimate.Scaled(pointIn(f.slope, j)*cmplx.Conj(turns[j]), spread/root), 1/root)
		setPoint(gradient, j, estimate.Scaled(pointIn(y, j), m)+slope)
	}
	return f.value() / (size * root * root * size * root * root)
}

// corner sets x to corner k, which is 0 for k = +Inf, and returns its height.
func (h *hull) corner(x []float64, k float64) (height float64) {
	clear(x)
	if math.IsInf(k, 1) {
		return 0
	}
	root := h.root(k)
	radius := root * root
	for j, p := range h.planes {
		setPoint(x, j, p.x*estimate.Scaled(p.direction(k), radius))
	}
	return h.height * radius * radius
}

// cornerSearch maximises ⟨x, p⟩ − g over the corners by branch and bound. At the
// radius R = |ηᵏ| that is at most pull·R − height·R².
type cornerSearch struct {
	*hull
	slope            []float64
	pull, bestRadius float64
	bend, heightBend float64 // times R and R², they bound the second differences over a stride
	halfStep         float64 // by which the root of the radius grows over half a stride back
	best             float64
	level, highest   float64 // to beat, and of the best corner
}

// highestCorner returns a corner whose plane is among the highest at the slope, if that is above the level.
func (h *hull) highestCorner(slope []float64, level float64) (k float64, found bool) {
	s := cornerSearch{hull: h, slope: slope, best: math.Inf(1), level: level, highest: max(level, 0)}
	fall := h.stride * h.decay
	for j, p := range h.planes {
		pull := cmplx.Abs(p.x * pointIn(slope, j))
		s.pull, s.bend = s.pull+pull, s.bend+pull*(fall*fall+p.turn*p.turn)
	}
	s.bestRadius, s.heightBend, s.halfStep = s.pull/(2*h.height), 4*h.height*fall*fall, math.Exp(fall/4)
	if discriminant := s.pull*s.pull - 4*h.height*s.highest; discriminant > 0 {
		sum := s.pull + math.Sqrt(discriminant)
		outer := sum / (2 * h.height)
		inner := max(2*s.highest/sum, roundoff*min(outer, 1))
		from, to := math.Floor(-math.Log(outer)/h.decay), math.Ceil(-math.Log(inner)/h.decay)
		steps := math.Ceil((to - from) / h.stride)
		for family := range int(h.stride) {
			if k := from + float64(family); limit.Finite(k, steps) {
				last := k + steps*h.stride
				s.between(s.visit(k, h.root(k)), s.visit(last, h.root(last)))
			}
		}
	}
	return s.best, s.highest > level
}

// visited is a corner's index, the height of its plane, and its radius with the square root of that.
type visited struct {
	k, value, radius, root float64
}

// visit takes the root of the corner's radius to within a few rounding errors, which is
// close enough unless the corner seems to be the highest.
func (s *cornerSearch) visit(k, root float64) visited {
	along := 0.0
	for j, p := range s.planes {
		along += estimate.Dot(p.x*p.direction(k), pointIn(s.slope, j))
	}
	at := func(root float64) visited {
		return visited{k, root * root * (along - s.height*root*root), root * root, root}
	}
	v := at(root)
	if v.value > s.highest {
		if v = at(s.root(k)); v.value > s.highest {
			s.best, s.highest = k, v.value
		}
	}
	return v
}

// between visits the corners of one family between two, as far as they can be the highest.
func (s *cornerSearch) between(a, b visited) {
	if b.k-a.k < 2*s.stride {
		return
	}
	// A corner half as far above the level as the highest does nearly as well, and is found much sooner.
	wanted := 2*s.highest - s.level + roundoff*s.pull*b.radius
	radius, higher := s.bestRadius, a.value
	if radius > a.radius {
		radius = a.radius
	} else if radius < b.radius {
		radius = b.radius
	}
	if b.value > higher {
		higher = b.value
	}
	steps := (b.k - a.k) / s.stride
	k, bend := a.k+math.Floor(steps/2)*s.stride, a.radius*(s.bend+s.heightBend*a.radius)
	byRadius, byEnds := radius*(s.pull-s.height*radius), higher+bend*steps*steps/8 // two bounds on the planes between
	if !(byRadius > wanted && byEnds > wanted) || k <= a.k || k >= b.k {
		return
	}
	root := math.Sqrt(a.root * b.root) // far cheaper than an exponential
	if k-a.k < b.k-k {
		root *= s.halfStep
	}
	middle := s.visit(k, root)
	if a.value >= b.value {
		s.between(a, middle)
		s.between(middle, b)
	} else {
		s.between(middle, b)
		s.between(a, middle)
	}
}
