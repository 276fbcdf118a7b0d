package problem

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/lureopt/lureopt/lure"
)

var someSets = []Set{Simplex{}, L1Ball{Radius: 1.5}, Ball{Radius: 0.7}, Box{Lo: -0.5, Hi: 2}}

// violation is positive outside the set, from its definition.
func violation(set Set, x []float64) float64 {
	switch s := set.(type) {
	case L1Ball:
		return floats.Norm(x, 1) - s.Radius
	case Ball:
		return floats.Norm(x, 2) - s.Radius
	case Box:
		return max(s.Lo-floats.Min(x), floats.Max(x)-s.Hi)
	}
	return max(math.Abs(floats.Sum(x)-1), -floats.Min(x))
}

func projection(set Set, x []float64) []float64 {
	y := slices.Clone(x)
	set.Project(y)
	return y
}

// A feasible p is the projection of x exactly when it maximises ⟨x − p, ·⟩ on the set.
func TestProjectionsAreOptimal(t *testing.T) {
	rng := newGenerator(1, 0)
	for _, set := range someSets {
		for trial := range 2000 {
			x := randomVector(rng, 1+rng.IntN(40), math.Pow(10, 3*rng.NormFloat64()))
			if trial%3 == 0 { // ties
				for i := range x {
					x[i] = math.Round(x[i])
				}
			}
			p := projection(set, x)
			normal := difference(x, p)
			if v, loss := violation(set, p), set.Support(normal)-floats.Dot(normal, p); !(v <= 1e-14 && math.Abs(loss) <= 1e-13*(1+norm(x))) {
				t.Fatalf("%v: the projection of %v is outside by %g and short by %g", set, x, v, loss)
			}
		}
	}
}

func TestProjectionsOfExtremePoints(t *testing.T) {
	huge := []float64{1e308, 1e308, -1e308}
	third := 0.7 / math.Sqrt(3)
	for i, want := range [][]float64{{0.5, 0.5, 0}, {0.5, 0.5, -0.5}, {third, third, -third}, {2, 2, -0.5}} {
		nearVector(t, someSets[i].String(), projection(someSets[i], huge), want, 1e-14)
		if p := projection(someSets[i], []float64{3, math.NaN(), 1}); !floats.HasNaN(p) {
			t.Errorf("%v hides a NaN: %v", someSets[i], p)
		}
	}
}

func TestExtentsMatchTheVertices(t *testing.T) {
	var corners [][]float64
	for bits := range 8 {
		corners = append(corners, []float64{-0.5 + 2.5*float64(bits&1), -0.5 + 2.5*float64(bits>>1&1), -0.5 + 2.5*float64(bits>>2)})
	}
	rng := newGenerator(2, 0)
	for range 50 {
		x := randomVector(rng, 3, 1)
		rim := floats.ScaleTo(make([]float64, 3), 0.7/norm(x), x)
		for i, vertices := range [][][]float64{
			{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
			{{1.5, 0, 0}, {0, 1.5, 0}, {0, 0, 1.5}, {-1.5, 0, 0}, {0, -1.5, 0}, {0, 0, -1.5}},
			{rim, {-rim[0], -rim[1], -rim[2]}},
			corners,
		} {
			set, support, farthest, diameter := someSets[i], math.Inf(-1), 0.0, 0.0
			for _, v := range vertices {
				support, farthest = max(support, floats.Dot(x, v)), max(farthest, floats.Distance(x, v, 2))
				diameter = max(diameter, floats.Distance(vertices[0], v, 2))
			}
			nearVector(t, set.String(), []float64{set.Support(x), set.Farthest(x), set.Diameter(3)}, []float64{support, farthest, diameter}, 1e-15)
		}
	}
}

func TestMirrorMaps(t *testing.T) {
	rng := newGenerator(3, 0)
	for _, mirror := range []Mirror{Euclidean{}, Euclidean{Set: Simplex{}}, Entropy{}} {
		for range 200 {
			points, duals := [3][]float64{}, [3][]float64{}
			for i := range points {
				points[i], duals[i] = make([]float64, 5), make([]float64, 5)
				mirror.ToPrimal(points[i], randomVector(rng, 5, 2))
				mirror.ToDual(duals[i], points[i])
			}
			x, y, z := points[0], points[1], points[2]
			back := slices.Clone(duals[0])
			mirror.ToPrimal(back, back)
			nearVector(t, "∇ψ*(∇ψ(x))", back, x, 1e-14)
			threePoint := mirror.Divergence(x, y) + mirror.Divergence(y, z) + floats.Dot(difference(duals[1], duals[2]), difference(x, y))
			near(t, "1 + D(x, z)", 1+mirror.Divergence(x, z), 1+threePoint, 1e-13)
			if distance := floats.Distance(x, y, 2); mirror.Divergence(x, y) < distance*distance/2 {
				t.Errorf("%T is not 1-strongly convex between %v and %v", mirror, x, y)
			}
		}
	}
}

func TestEntropyStaysFinite(t *testing.T) {
	x := make([]float64, 3)
	Entropy{}.ToPrimal(x, []float64{1e308, 1e308, -1e308})
	nearVector(t, "softmax", x, []float64{0.5, 0.5, 0}, 0)
	near(t, "divergence from the centre", Entropy{}.Divergence(x, []float64{1. / 3, 1. / 3, 1. / 3}), math.Log(1.5), 1e-15)
	Entropy{}.ToDual(x, x)
	if math.IsInf(x[2], 0) {
		t.Error("the dual of a vertex is infinite")
	}
}

// By the optimality conditions, x* = (0.6, 0.3, 0.1, 0, …) and f* = −0.35 for every n ≥ 6.
func TestCycleOnTheSimplex(t *testing.T) {
	for _, n := range []int{6, 100, 5000} {
		p := must(must(Cycle(n)).Over(t.Context(), Simplex{}))
		optimum, want := knownOptimum(t, p), make([]float64, n)
		copy(want, []float64{0.6, 0.3, 0.1})
		near(t, "f*", optimum.Value, -0.35, 1e-14)
		nearVector(t, "x*", optimum.Point, want, 1e-13)
		near(t, "x₀", p.Start()[0], 1/float64(n), 1e-12)
	}
}

// The free minimiser is 10¹² away, where f is −5·10¹¹; that must cost no digits on the set.
func TestOptimumFarFromTheFreeMinimizer(t *testing.T) {
	p := must(Quadratic(mat.NewSymDense(2, []float64{1, 0, 0, 1e-12}), []float64{0.5, 1}))
	near(t, "f*", knownOptimum(t, must(p.Over(t.Context(), Box{Lo: -1, Hi: 1}))).Value, -1.125+0.5e-12, 1e-15)
}

func TestUnconfirmedOptimumIsUnknown(t *testing.T) {
	// The declared L is far too small, so the search cannot settle.
	steep := optimize.Problem{
		Func: func(x []float64) float64 { return 50 * x[0] * x[0] },
		Grad: func(dst, x []float64) { dst[0] = 100 * x[0] },
	}
	p := must(must(New(steep, Options{Class: lure.Class{L: 1}, Start: []float64{0.3}})).Over(t.Context(), Ball{Radius: 1}))
	if _, known := p.Optimum(); known || !strings.Contains(p.Note(), "duality gap") {
		t.Errorf("known = %v, with the note %q", known, p.Note())
	}
}

// On the simplex, ½Σλ_i x_i² has the minimum 1/(2Σ1/λ_i), far below its value at the start.
func TestOptimumIsRightOrUnknownAtAnyConditioning(t *testing.T) {
	for _, kappa := range []float64{1, 1e3, 1e6, 1e12} {
		p := must(must(Spanning(lure.Class{M: 1, L: kappa}, 10)).Over(t.Context(), Simplex{}))
		spectrum, _ := p.Spectrum()
		reciprocals := 0.0
		for _, value := range spectrum.Values() {
			reciprocals += 1 / value
		}
		if _, known := p.Optimum(); known || kappa <= 1e6 {
			near(t, "f*", knownOptimum(t, p).Value, 0.5/reciprocals, 1e-12)
		} else {
			wantNote(t, p, "unknown")
		}
	}
}
