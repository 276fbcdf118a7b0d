package horizon

// Each forgery here passes every check but one.

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func runOf(t *testing.T, text string, steps int) lure.Run {
	t.Helper()
	class := lure.Class{L: 1}
	family, err := methods.ParseEquations("mine", text)
	if err != nil {
		t.Fatal(err)
	}
	method, err := family.Member(methods.Setup{Class: class})
	if err != nil {
		t.Fatal(err)
	}
	run, err := method.Run(class, steps)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func problemOf(t *testing.T, text string, steps int, delta float64, measure lure.Measure) *Problem {
	t.Helper()
	p, err := New(t.Context(), runOf(t, text, steps), delta, measure)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// expect requires an error that contains want, or none if that is empty.
func expect(t *testing.T, name string, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("%s: error %v, want %q", name, err, want)
	}
}

const (
	descent  = "x = x - grad(x)"
	proximal = "f in convex; x, old = prox(f, 1, x), x"
	onASet   = "f in F(0, 1); C in sets; x, old = project(C, x - grad(f, x)), x"
)

func TestForgedRuns(t *testing.T) {
	same := func(*lure.Run) {}
	for _, c := range []struct {
		text    string
		change  func(*lure.Run)
		delta   float64
		measure lure.Measure
		want    string
	}{
		{descent, same, 0, "gaps", "unknown measure"},
		{descent, same, -0.5, lure.Gap, "-0.5"},
		{onASet, same, 0.5, lure.Gap, "one term"},
		{proximal, same, 0.5, lure.Gap, "would change nothing"},
		{descent, func(r *lure.Run) { r.Passes = nil }, 0, lure.Gap, "0 steps"},
		{descent, func(r *lure.Run) { r.Output.A = [][]*big.Rat{{big.NewRat(1, 2)}} }, 0, lure.Gap, "must sum to 1"},
		{"y = x - grad(x); x = y - grad(y)", func(r *lure.Run) { r.Passes = slices.Repeat(r.Passes, MaxCalls/4+1) }, 0, lure.Gap, "at most 128"},
		{descent, func(r *lure.Run) { r.Passes = slices.Repeat([]lure.Pass{r.Output}, MaxCalls+1) }, 0, lure.Gap, "at most 128"},
		{descent + "; measure gap(x)", func(r *lure.Run) { r.Measure.Gaps = slices.Repeat(r.Measure.Gaps, maxFormCalls+1) }, 0, "", "they may have 16"},
		{"f in F(1, 1); x = x - grad(x)/3^500", func(r *lure.Run) { r.Passes = slices.Repeat(r.Passes, MaxCalls/2) }, 0, lure.Distance, "too long"},

		{proximal + "; output (x + old)/2", same, 0, lure.Gap, ""},
		{proximal + "; output 2*x - old", same, 0, lure.Gap, "finite at the point"},
		{proximal + "; output (x + x0)/2", same, 0, lure.Gap, "finite at the point"},
		{proximal + "; measure gap(2*x - x_star)", same, 0, "", "finite at the point"},
		{onASet + "; output (x + old)/2", same, 0, lure.Gap, ""},
		{onASet + "; output 2*x - old", same, 0, lure.Gap, "outside C"},
		{"f in convex; g in convex; x = prox(f, 1, z); y = prox(g, 1, 2*x - z); z = z + y - x; output y", same, 0, lure.Gap, "f in convex is not smooth"},
		{"A in cocoercive(1); x = x - A(x)", same, 0, lure.Gap, "has no values"},
		{"C in sets; x = project(C, x)", same, 0, lure.Gap, "sets alone"},
		{onASet, same, 0, lure.GradientNorm, "has no gradient"},
		{proximal, same, 0, lure.GradientNorm, ""},
		{proximal + "; output x0", same, 0, lure.GradientNorm, "only at a point"},
		{"f in convex; start a = prox(f, 1, x0); start b = prox(f, 1, a); start x = b; start s = (a + b)/2; given gap(s) <= 1; x = prox(f, 1, x); s = s; output s",
			same, 0, lure.GradientNorm, "only at a point"},
	} {
		run := runOf(t, c.text, 2)
		c.change(&run)
		_, err := New(t.Context(), run, c.delta, c.measure)
		expect(t, c.text, err, c.want)
	}
}

// A call that is wrongly taken for an earlier one would have a proof about fewer runs.
func TestOnlyCallsWithOneOutcomeShareASample(t *testing.T) {
	for text, samples := range map[string]int{
		"C in sets; y = project(C, x); x = project(C, y + 2*(x - y))":        1,
		"C in sets; y = project(C, x); x = project(C, y - 2*(x - y))":        2,
		"f in convex; y = prox(f, 1, x); x = prox(f, 2, y + 2*(x - y))":      1,
		"f in convex; y = prox(f, 1, x); x = prox(f, 1, y + 2*(x - y))":      2,
		"f in convex; y = prox(f, 1, x); x = prox(f, 1, y)":                  2,
		"f in F(1, 1); y = x - grad(x)/2; x = y - grad(y)/2":                 0,
		"A in monotone(1) & cocoercive(1); y = x - A(x)/2; x = y - A(y)/2":   0,
		"A in monotone(1) & cocoercive(0.9); y = x - A(x)/2; x = y - A(y)/2": 2,
	} {
		if got := len(problemOf(t, text, 1, 0, lure.Distance).terms[0].samples) - 1; got != samples {
			t.Errorf("%s makes %d samples, want %d", text, got, samples)
		}
	}
}

func pair(term, i, j int, value float64) multiplier {
	return multiplier{Term: term, I: i, J: j, Value: exact.Float(value)}
}

func TestForgedProofs(t *testing.T) {
	plain, noisy := problemOf(t, descent, 1, 0, lure.Distance), problemOf(t, descent, 1, 0.5, lure.Distance)
	// The measure is the one inequality itself, which can be as large as 1/4.
	reversed := problemOf(t, "A in cocoercive(1); g = A(x); x = x - g; measure dot(g, x0 - x_star) - norm(g)^2", 1, 0, "")
	// ‖x₁‖² = ‖x₀‖² − 2⟨p, x₁⟩ − ‖p‖² for the normal p, while u* is free.
	projected := problemOf(t, "C in sets; f in F(0, 0); x = project(C, x - grad(f, x))", 1, 0, lure.Distance)
	both := []multiplier{pair(0, 1, 0, 2), pair(0, 0, 1, 2)}
	with := func(m multiplier) []multiplier { return append(slices.Clip(both), m) }
	for _, c := range []struct {
		name        string
		p           *Problem
		bound, unit float64
		multipliers []multiplier
		noise       []float64
		want        string
	}{
		{"true", plain, 2, 1, both, nil, ""},
		{"true under noise", noisy, 20, 1, []multiplier{pair(0, 1, 0, 4), pair(0, 0, 1, 4)}, []float64{1}, ""},
		{"true with a free direction", projected, 2, 1, []multiplier{pair(0, 1, 0, 2), pair(0, 0, 1, 2)}, nil, ""},
		{"too low a bound", plain, 0.5, 1, both, nil, "not positive definite"},
		{"a negative weight on a value", plain, 2, 1, []multiplier{pair(0, 1, 0, 2.125), pair(0, 0, 1, 2)}, nil, "value is negative"},
		{"a slope along the free direction", projected, 2, 1, []multiplier{pair(0, 1, 0, 2.125), pair(0, 0, 1, 2)}, nil, "leaves free"},
		{"the inequality reversed, to prove 0 for 1/4", reversed, 0, 1, []multiplier{pair(0, 0, 1, -1)}, nil, "multiplier is negative"},
		{"no unit", plain, 1, 0, nil, nil, "unit is 0"},
		{"a negative unit", plain, 1, -1, nil, nil, "unit is 0"},
		{"a noise that the run lacks", plain, 2, 1, both[:1], []float64{2}, "multipliers of noise"},
		{"a pair twice", plain, 2, 1, with(both[0]), nil, "twice"},
		{"a sample with itself, in the place of the bound", plain, 0, 1, with(pair(0, 1, 1, 2)), nil, "does not exist"},
		{"a term before the first", plain, 2, 1, with(pair(-1, 0, 1, 0)), nil, "does not exist"},
		{"a term after the last", plain, 2, 1, with(pair(1, 0, 1, 0)), nil, "does not exist"},
		{"a second inequality", plain, 2, 1, with(multiplier{Inequality: 1, J: 1}), nil, "does not exist"},
		{"a third sample as i", plain, 2, 1, with(pair(0, 2, 1, 0)), nil, "does not exist"},
		{"a third sample as j", plain, 2, 1, with(pair(0, 1, 2, 0)), nil, "does not exist"},
	} {
		_, err := c.p.proves(dualPoint{exact.Float(c.bound), exact.Float(c.unit), c.multipliers, exact.Floats(c.noise)})
		expect(t, c.name, err, c.want)
	}
}

func slopeOf(z complex128) slope { return slope{Re: exact.Float(real(z)), Im: exact.Float(imag(z))} }

func TestForgedLinearWitnesses(t *testing.T) {
	const hair = 0x1p-50
	infinite, one := slope{Infinite: true}, []float64{1}
	for _, c := range []struct {
		text   string
		slopes []slope
		inputs []float64
		noise  float64
		want   string
	}{
		{descent, []slope{slopeOf(1)}, one, -1, ""},
		{descent, []slope{slopeOf(1)}, one, 1 + hair, "noise is too large"},
		{descent, []slope{slopeOf(1)}, one, -1 - hair, "noise is too large"},
		{descent, []slope{{}, {}}, one, 0, "2 slopes"},
		{descent, []slope{{}}, []float64{1, 1}, 0, "2 inputs"},
		{descent, []slope{slopeOf(1 + hair)}, one, 0, "slope 1"},
		{descent, []slope{slopeOf(-hair)}, one, 0, "slope 1"},
		{descent, []slope{slopeOf(0.5 + hair*1i)}, one, 0, "slope 1"},
		{descent, []slope{infinite}, one, 0, "slope 1"},
		{"f in F(1, 1); " + descent, []slope{slopeOf(1)}, one, 0, "slope 1"},
		{proximal, []slope{infinite}, one, 0, ""},
		{proximal, []slope{{Re: exact.One(), Infinite: true}}, one, 0, "slope 1"},
		{"A in cocoercive(1); x = x - A(x)", []slope{slopeOf(0.5 + 0.5i)}, one, 0, ""},
		{"A in cocoercive(1); x = x - A(x)", []slope{slopeOf(0.5 + (0.5+hair)*1i)}, one, 0, "slope 1"},
		{onASet, []slope{{}, {}}, []float64{1, 0}, 0, ""},
		{onASet, []slope{{}, infinite}, []float64{1, 1}, 0, ""},
		{onASet, []slope{{}, {}}, []float64{1, hair}, 0, "whole space"},
		{onASet, []slope{{}, slopeOf(1)}, []float64{1, 0}, 0, "slope 2"},
	} {
		delta := 0.0
		if c.noise != 0 {
			delta = 0.5
		}
		_, err := problemOf(t, c.text, 1, delta, lure.Distance).attains(primalPoint{Linear: &linearRun{c.slopes, exact.Float(c.noise), exact.Floats(c.inputs)}})
		expect(t, fmt.Sprint(c), err, c.want)
	}
}

// The signals of one step are x₀ and p₀, and for the gap also p₁.
func TestForgedVectors(t *testing.T) {
	gap, set := problemOf(t, descent, 1, 0, lure.Gap), problemOf(t, "C in sets; x = project(C, x)", 1, 0, lure.Distance)
	huber, flat := onALine(1, 0.25, 0.25).Vectors, &linearRun{Slopes: []slope{{}}, Inputs: []exact.Number{exact.One()}}
	ceilingOn := func(term, sample int) []ceiling { return []ceiling{{term, sample, exact.One()}} }
	for _, c := range []struct {
		name string
		p    *Problem
		w    primalPoint
		want string
	}{
		{"true", gap, primalPoint{Vectors: huber, Ceilings: ceilingOn(0, 2)}, ""},
		{"linear with vectors", gap, primalPoint{Linear: flat, Vectors: huber}, "no vectors"},
		{"linear with ceilings", gap, primalPoint{Linear: flat, Ceilings: ceilingOn(0, 1)}, "no vectors"},
		{"a vector too few", gap, onALine(1, 0), "3 vectors"},
		{"a longer vector", gap, primalPoint{Vectors: exact.Matrix{huber[0], huber[1], {huber[2][0], {}}}}, "one length"},
		{"a ceiling before the first term", gap, primalPoint{Vectors: huber, Ceilings: ceilingOn(-1, 1)}, "a ceiling"},
		{"a ceiling after the last term", gap, primalPoint{Vectors: huber, Ceilings: ceilingOn(1, 1)}, "a ceiling"},
		{"a ceiling on the solution", gap, primalPoint{Vectors: huber, Ceilings: ceilingOn(0, 0)}, "a ceiling"},
		{"a ceiling after the last sample", gap, primalPoint{Vectors: huber, Ceilings: ceilingOn(0, 3)}, "a ceiling"},
		{"a concave function", gap, onALine(1, 0.25, 0.5), "break an inequality"},
		{"a projection", set, onALine(1, 0.5), ""},
		{"a projection past x₀", set, onALine(1, 1.5), "break an inequality"},
	} {
		_, err := c.p.attains(c.w)
		expect(t, c.name, err, c.want)
	}
}

// Values are measured from the solution's, which a low ceiling pulls down too.
func TestACeilingCannotLowerAValueBelowItsInequalities(t *testing.T) {
	p := problemOf(t, "given gap(x) <= 1; "+descent, 1, 0, lure.Distance)
	got, err := p.attains(primalPoint{Vectors: onALine(1, 0.5).Vectors, Ceilings: []ceiling{{0, 1, exact.Float(0x1p-20)}}})
	if want := math.Sqrt2; err != nil || math.Abs(got-want) > 1e-15 { // ‖x₁‖² = 1/4, and the gap is at least p²/2 = 1/8
		t.Errorf("%v, %v; want %v", got, err, want)
	}
}

func TestVectorsAreForOperatorsThatOneInequalityDescribes(t *testing.T) {
	for class, want := range map[string]string{
		"cocoercive(1) & monotone & lipschitz(1)": "",
		"cocoercive(1) & lipschitz(0.9)":          "must be linear",
		"monotone & lipschitz(1)":                 "must be linear",
		"cocoercive(1) & monotone(0.1)":           "must be linear",
	} {
		text := "A in " + class + "; x = x - A(x)"
		_, err := problemOf(t, text, 2, 0, lure.Distance).attains(onALine(1, 0.5, 0.2))
		expect(t, class, err, want)
		_, err = problemOf(t, text, 1, 0, lure.Distance).attains(onALine(1, 0.5))
		expect(t, class+" with one call", err, "")
	}
}

// On the flat function x₁ = x₀, so each form is its weight.
func TestOnlyAPositiveMeasureAttainsAnything(t *testing.T) {
	for _, c := range []struct{ given, measure, want float64 }{
		{2, 1, 0.5}, {1, -1, 0}, {-1, -1, 0}, {0, 0, 0}, {0, 1, math.Inf(1)}, {-1, 1, math.Inf(1)},
	} {
		text := fmt.Sprintf("given norm(grad(x))^2 + (%g)*norm(x - x_star)^2 <= 1; %s; measure norm(grad(x))^2 + (%g)*norm(x - x_star)^2", c.given, descent, c.measure)
		if got, err := problemOf(t, text, 1, 0, "").attains(onALine(1, 0, 0)); err != nil || got != c.want {
			t.Errorf("%+v: %v, %v", c, got, err)
		}
	}
}

func TestBothEndsAreRoundedOutwards(t *testing.T) {
	for _, x := range []exact.Number{exact.One().Quo(exact.Int(3)), exact.One().Quo(exact.Int(10))} { // one rounds down, and one up
		plain, squared := &Problem{}, &Problem{squared: true}
		below, above := exact.Float(squared.below(x)), exact.Float(squared.above(x))
		for _, ends := range [][]exact.Number{exact.Floats([]float64{plain.below(x), plain.above(x)}), {below.Mul(below), above.Mul(above)}} {
			if ends[0].Cmp(x) >= 0 || ends[1].Cmp(x) <= 0 {
				t.Errorf("%v is not between %v and %v", x, ends[0], ends[1])
			}
		}
	}
	if got := new(Problem).below(exact.One().Shift(1100)); got != math.MaxFloat64 {
		t.Errorf("a finite measure is given as %v", got)
	}
}

func TestEvidenceThatIsTooLong(t *testing.T) {
	long := func(bits int) exact.Number { return exact.One().Shift(bits).Add(exact.One()) }
	large, steep := long(maxMultiplierBits), long(maxSlopeBits)
	many := slices.Repeat(exact.Matrix{slices.Repeat([]exact.Number{long(maxVectorBits / 2)}, 256)}, 256)
	for name, evidence := range map[string]interface{ checkSize() error }{
		"bound":        &dualPoint{Bound: large},
		"unit":         &dualPoint{Unit: large},
		"noise":        &dualPoint{Noise: []exact.Number{large}},
		"multiplier":   &dualPoint{Multipliers: []multiplier{{Value: large}}},
		"real slope":   &primalPoint{Linear: &linearRun{Slopes: []slope{{Re: steep}}}},
		"turn":         &primalPoint{Linear: &linearRun{Slopes: []slope{{Im: steep}}}},
		"input":        &primalPoint{Linear: &linearRun{Inputs: []exact.Number{steep}}},
		"linear noise": &primalPoint{Linear: &linearRun{Noise: steep}},
		"ceiling":      &primalPoint{Ceilings: []ceiling{{Value: long(2 * maxVectorBits)}}},
		"vector":       &primalPoint{Vectors: exact.Matrix{{long(maxVectorBits)}}},
		"all vectors":  &primalPoint{Vectors: many},
	} {
		expect(t, name, evidence.checkSize(), "too long")
	}
}
