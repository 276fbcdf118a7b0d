package witness

// Each forgery here is refused by one guard, and passes the others.

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
)

type rows = [][]float64

func rats(m rows) [][]*big.Rat { return exact.Matrix(slice.Map(m, exact.Floats)).Rats() }

var (
	smoothTerm = lure.Class{M: 1, L: 10}.Term()
	setTerm    = lure.Term{Name: "C", Kind: lure.SetTerm}
	convexTerm = lure.Term{Name: "g", Kind: lure.FunctionTerm, M: new(big.Rat)}
)

// oneState returns the model x⁺ = x + Bu, y = x + Du.
func oneState(terms []lure.Term, calls []int, b []float64, d rows) *lure.Model {
	return must(lure.NewModel(terms, lure.Pass{Terms: calls, A: rats(rows{{1}}), B: rats(rows{b}), C: rats(slices.Repeat(rows{{1}}, len(calls))), D: rats(d)}))
}

// proximalGradient takes a gradient step on the first term, and then the prox of the last.
func proximalGradient(step float64, terms ...lure.Term) *lure.Model {
	return oneState(terms, []int{0, len(terms) - 1}, []float64{-step, -step}, rows{{0, 0}, {-step, -step}})
}

// chain calls each gradient a step from x along the one before, and then moves by the given weights.
func chain(b ...float64) *lure.Model {
	d := slice.Make(len(b), func(int) []float64 { return make([]float64, len(b)) })
	for i := range len(b) - 1 {
		d[i+1][i] = -1.0 / 16
	}
	return oneState([]lure.Term{smoothTerm}, make([]int, len(b)), b, d)
}

// realSum is one spiral that does not turn.
func realSum(rate float64, amplitudes, values []float64, idle ...int) Witness {
	part := Part{Amplitudes: slice.Map(amplitudes, func(x float64) Complex { return Complex{Re: x} })}
	return Witness{Kind: KindSum, Rate: rate, Sum: &Sum{Spirals: []Part{part}, Values: values, Idle: idle}}
}

func TestGuardsOfALinearWitness(t *testing.T) {
	type claim struct {
		*Linear
		model *lure.Model
		delta float64
	}
	member := func(matrix ...[]float64) Member { return Member{Matrix: rats(matrix)} }
	line := func() claim {
		return claim{&Linear{Offset: atRest, Members: []Member{member([]float64{2})}, Noise: []Complex{{Re: 0.5}, {}}}, proximalGradient(0.125, smoothTerm), 0.5}
	}
	plane := func() claim {
		members := []Member{member([]float64{4, 1}, []float64{1, 4}), {Matrix: rats(rows{{0, 0}, {0, 0}}), Normals: rats(rows{{1, 1}})}}
		return claim{&Linear{Offset: atRest, Members: members}, proximalGradient(0.125, smoothTerm, setTerm), 0}
	}
	withBits := func(c *claim, bits int) {
		c.Members[0].Matrix[0][0], c.Noise = exact.One().Add(exact.One().Shift(-bits)).Rat(), nil
	}
	for _, c := range []struct {
		name   string
		from   func() claim
		forge  func(*claim)
		reason string
	}{
		{"no model", line, func(c *claim) { c.model = nil }, "no constant model"},
		{"no witness", line, func(c *claim) { c.Linear = nil }, "missing"},
		{"a member too few", plane, func(c *claim) { c.Members = c.Members[:1] }, "1 members"},
		{"a noise too few", line, func(c *claim) { c.Noise = c.Noise[:1] }, "1 noises"},
		{"a rate that is no number", line, func(c *claim) { c.Rate = math.NaN() }, "not finite"},
		{"a rate beyond ζ", line, func(c *claim) { c.Rate = 2 }, "claims the rate"},
		{"a ζ beyond the pole 1/2", line, func(c *claim) { c.Offset.Re = -0.5 + 1e-15 }, "as far out"},
		{"a noise that is no number", line, func(c *claim) { c.Noise[0].Re = math.NaN() }, "larger than δ"},
		{"a noise above δ", line, func(c *claim) { c.Noise[0].Re = math.Nextafter(0.5, 1) }, "larger than δ"},
		{"a noise in a prox", line, func(c *claim) { c.Noise[1].Re = -0.5 }, "call 2 cannot"},
		{"a noise that turns on the line", line, func(c *claim) { c.Noise[0] = Complex{Im: 0.5} }, "call 1 cannot"},
		{"no dimension", line, func(c *claim) { c.Members[0] = Member{} }, "of order 1"},
		{"three dimensions", line, func(c *claim) { c.Members[0].Matrix, c.Noise = exact.Identity(3).Rats(), nil }, "of order 1"},
		{"a row too few", plane, func(c *claim) { c.Members[1].Matrix = rats(rows{{0, 0}}) }, "of order 1"},
		{"a long normal", plane, func(c *claim) { c.Members[1].Normals = rats(rows{{0, 0, 1}}) }, "of order 1"},
		{"three normals", plane, func(c *claim) { c.Members[1].Normals = rats(rows{{1, 0}, {0, 1}, {1, 1}}) }, "of order 1"},
		{"dependent normals", plane, func(c *claim) { c.Members[1].Normals = rats(rows{{1, 1}, {2, 2}}) }, "not independent"},
		{"a smooth function with a normal", plane, func(c *claim) { c.Members[0].Normals = rats(rows{{1, 0}}) }, "one answer"},
		{"a set with a curvature", plane, func(c *claim) { c.Members[1].Matrix = exact.Identity(2).Rats() }, "matrix 0"},
		{"a Hessian that turns", plane, func(c *claim) { c.Members[0] = member([]float64{4, 1}, []float64{-1, 4}) }, "symmetric"},
		{"an eigenvalue below m", plane, func(c *claim) { c.Members[0] = member([]float64{4, 3.5}, []float64{3.5, 4}) }, "outside the class"},
		{"a long member", line, func(c *claim) { withBits(c, 9000) }, "its numbers must fit"},
		{"a long answer", line, func(c *claim) { withBits(c, 8000); c.model = chain(0, 0, 0, -0.0625, 0) }, "too long"},
		{"a long pass", line, func(c *claim) { withBits(c, 8000); c.model = chain(0, 0, 0, -0x1p-900) }, "too long"},
	} {
		forged := c.from()
		if err := forged.Check(forged.model, forged.delta); err != nil {
			t.Fatal(c.name, err)
		}
		c.forge(&forged)
		testenv.Refused(t, c.name, forged.Check(forged.model, forged.delta), c.reason)
	}
}

func TestGuardsOfAModelsSum(t *testing.T) {
	type claim struct {
		*Witness
		model *lure.Model
	}
	for _, c := range []struct {
		name   string
		forge  func(*claim)
		reason string
	}{
		{"no model", func(c *claim) { c.model = nil }, "no constant model"},
		{"no witness", func(c *claim) { c.Witness = nil }, "missing"},
		{"another kind", func(c *claim) { c.Kind = KindSpiral }, "of kind"},
		{"no spirals", func(c *claim) { c.Sum = nil }, "of kind"},
		{"an offset that is no number", func(c *claim) { c.Offset.Re = math.NaN() }, "not finite"},
		{"a value above its tangent", func(c *claim) { c.Sum.Values[0] = 1 }, "with the solution"},
		{"too many calls", func(c *claim) { c.model = chain(slices.Repeat([]float64{-0.01}, 9)...) }, "at most 8 calls"},
		{"an idle term before the first", func(c *claim) { c.Sum.Idle = []int{-1} }, "out of range"},
		{"an idle term after the last", func(c *claim) { c.Sum.Idle = []int{2} }, "out of range"},
		{"growth with all terms idle", func(c *claim) { *c.Witness = realSum(2, nil, nil, 0, 1) }, "at least one"},
	} {
		// From x = 1, on the curvatures 5.5 and 5, the pass goes to (1 − 5.5/16)/(1 + 5/16).
		w := realSum(0.5, []float64{0.5, 2.5}, []float64{0.125, 0.625})
		forged := claim{&w, proximalGradient(1.0/16, smoothTerm, setTerm)}
		if err := forged.CheckModel(forged.model, 0); err != nil {
			t.Fatal(c.name, err)
		}
		c.forge(&forged)
		testenv.Refused(t, c.name, forged.CheckModel(forged.model, 0), c.reason)
	}
}

// Each of these sums lies on quadratics, and so is a witness if the last term is a convex function.
func TestGuardsOfAnEpigraph(t *testing.T) {
	growing := realSum(7.0/6, []float64{0.5, -7.0 / 6}, []float64{0.125, 49.0 / 72})
	growing.Sum.Spirals[0].Tangent = 1e9 // half a turn
	for _, c := range []struct {
		name   string
		model  func(last lure.Term) *lure.Model
		sum    Witness
		reason string
	}{
		{"a sum that grows", func(last lure.Term) *lure.Model { return proximalGradient(0.5, smoothTerm, last) }, growing, "only if it shrinks"},
		{
			"a set alone",
			func(last lure.Term) *lure.Model {
				return oneState([]lure.Term{last}, []int{0}, []float64{-1}, rows{{-1}})
			},
			realSum(0.5, []float64{0.5}, []float64{0.125}), "some term is no set",
		},
		{ // On the curvature 1, Tseng's method has x⁺ = (x + 3y)/4. So where x shrinks by ρ² = 1/4, the prox is at y = 0.
			"values that the method cannot follow",
			func(last lure.Term) *lure.Model {
				d := rows{{0, 0, 0}, {-0.25, -0.25, 0}, {-0.25, -0.25, 0}}
				return oneState([]lure.Term{lure.Class{M: 1, L: 2}.Term(), last}, []int{0, 1, 0}, []float64{0, -0.25, -0.25}, d)
			},
			realSum(0.5, []float64{0.5, 1.7, 0.1}, []float64{0.125, 0.17, 0.005}), "cannot follow",
		},
	} {
		if err := c.sum.CheckModel(c.model(convexTerm), 0); err != nil {
			t.Fatal(c.name, err)
		}
		testenv.Refused(t, c.name, c.sum.CheckModel(c.model(setTerm), 0), c.reason)
	}
}
