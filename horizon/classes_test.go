package horizon

// These classes are made by hand, so a horizon can know them only from their records.

import (
	"math"
	"slices"
	"testing"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/lure"
)

// changedProblem unrolls a text, with a change to the class of its first term.
func changedProblem(t *testing.T, text string, steps int, measure lure.Measure, change func(*interpolation.Class)) (*Problem, error) {
	t.Helper()
	run := runOf(t, text, steps)
	return unroll(t.Context(), run, func(term lure.Term) interpolation.Class {
		class := term.Conditions()
		if term == run.Terms[0] {
			change(&class)
		}
		return class
	}, 0, measure)
}

// checkedResult returns the bracket, having checked both ends again.
func checkedResult(t *testing.T, text string, steps int, measure lure.Measure, change func(*interpolation.Class)) Result {
	t.Helper()
	p, err := changedProblem(t, text, steps, measure, change)
	if err != nil {
		t.Fatal(err)
	}
	r, err := p.Solve(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	if upper, err := r.Proof.Check(p); err != nil || upper != r.Upper {
		t.Errorf("%s: the proof of %v shows %v, %v", text, r.Upper, upper, err)
	}
	if lower, err := r.Witness.Check(p); err != nil || lower != r.Lower {
		t.Errorf("%s: the witness of %v shows %v, %v", text, r.Lower, lower, err)
	}
	return r
}

func requireBracket(t *testing.T, name string, r Result, want float64) {
	t.Helper()
	if !(math.Abs(r.Lower/want-1) < 1e-5 && math.Abs(r.Upper/want-1) < 1e-5) {
		t.Errorf("%s: [%v, %v], want %v", name, r.Lower, r.Upper, want)
	}
}

func unchanged(*interpolation.Class) {}

func prepend(q interpolation.Inequality) func(*interpolation.Class) {
	return func(c *interpolation.Class) { c.Inequalities = slices.Insert(c.Inequalities, 0, q) }
}

func star(c *interpolation.Class) {
	for i := range c.Inequalities {
		c.Inequalities[i].AgainstSolution = true
	}
}

// convexity returns that of a 1/smoothness-smooth function, times a weight.
func convexity(smoothness, weight float64) interpolation.Inequality {
	q := interpolation.Convexity(exact.Float(smoothness))
	q.Value = exact.Float(weight)
	for i := range q.Products {
		q.Products[i].Weight = q.Products[i].Weight.Mul(q.Value)
	}
	return q
}

// descentLemma returns h_i ≤ h_j + ⟨p_j, Δy⟩ + ‖Δy‖²/2.
func descentLemma() interpolation.Inequality {
	q := convexity(0, -1)
	q.Products = append(q.Products, interpolation.Product{Weight: exact.Float(0.5), U: interpolation.DeltaY, V: interpolation.DeltaY})
	return q
}

func TestARedundantInequalityChangesNoBracket(t *testing.T) {
	againstSolution := convexity(0.5, 1)
	againstSolution.AgainstSolution = true
	for _, text := range []string{
		"f in F(0.1, 1); x, old = x + (x - old)/2 - grad(x), x",
		"f in F(0, 1); g in convex; x = prox(g, 1, x - grad(f, x))",
		"given norm(grad(x))^2 <= 1; x = x - 1.5*grad(x); measure gap(x0) - gap(x)", // the level is free
		"x = x - (1 - mod(k, 2) + 1e-17)*grad(x)",                                   // two samples are duplicates
	} {
		want := checkedResult(t, text, 3, lure.Gap, unchanged).Upper
		for name, q := range map[string]interpolation.Inequality{
			"convexity, three times": convexity(0, 3),
			"the descent lemma":      descentLemma(),
			"against the solution":   againstSolution,
			"monotonicity":           interpolation.Quadratic(exact.Number{}, exact.One(), exact.Number{}),
		} {
			requireBracket(t, text+" after "+name, checkedResult(t, text, 3, lure.Gap, prepend(q)), want)
			last := func(c *interpolation.Class) { c.Inequalities = append(c.Inequalities, q) }
			requireBracket(t, text+" before "+name, checkedResult(t, text, 3, lure.Gap, last), want)
		}
	}
}

// The second inequality makes F(0, 2) into F(0, 1), where the gap is 1/(4N + 2) (Drori and Teboulle).
func TestASecondInequalityBindsBothEnds(t *testing.T) {
	one := exact.One()
	requireBracket(t, "F(0, 2) & F(0, 1)", checkedResult(t, "f in F(0, 2); "+descent, 3, lure.Gap, func(c *interpolation.Class) {
		c.Inequalities, c.Sectors = append(c.Inequalities, convexity(2, 3)), append(c.Sectors, interpolation.Sector{High: &one})
	}), 1.0/14)
}

func TestInequalitiesAgainstTheSolution(t *testing.T) {
	// With the step s, ‖y‖² ≤ 1 + s². Then A(y) may be as long, at a right angle to y and away from x,
	// so that ‖x⁺‖² = 1 + 3s² + s⁴. A rotation gives 1 − s² + s⁴, and the operator 0 gives 1.
	const extragradient = "A in monotone & lipschitz(1); y = x - A(x)/2; x = x - A(y)/2"
	const want = 1 + 3.0/4 + 1.0/16
	if r := checkedResult(t, extragradient, 2, lure.Distance, star); r.Lower != 1 || math.Abs(r.Upper/want-1) > 1e-5 || r.Reason == "" {
		t.Errorf("with linear witnesses: [%v, %v], %q; want [1, %v]", r.Lower, r.Upper, r.Reason, want)
	}
	exactStar := func(c *interpolation.Class) { star(c); c.Exact = true }
	requireBracket(t, extragradient, checkedResult(t, extragradient, 2, lure.Distance, exactStar), want)

	// The restricted secant inequality with the error bound: a step multiplies ‖x‖² by 1 − 2sm + s²L².
	const secant = "A in monotone(1) & lipschitz(3); x = x - A(x)/10"
	requireBracket(t, secant, checkedResult(t, secant, 4, lure.Distance, star), 0.89*0.89)
	// Nothing ties the last value to the earlier gradients, which may all but vanish.
	requireBracket(t, "star-convex descent", checkedResult(t, "x = x - grad(x)/2", 3, lure.Gap, star), 0.5)
}

func TestForgedClasses(t *testing.T) {
	for _, c := range []struct {
		text   string
		change func(*interpolation.Class)
		want   string
	}{
		{descent, prepend(descentLemma()), ""},
		{descent, func(c *interpolation.Class) { c.Inequalities[0] = convexity(0, -1) }, "least at the solution"},
		{descent, func(c *interpolation.Class) { c.Inequalities[0] = convexity(-1, 1) }, "least at the solution"},
		{proximal, star, "several results"},
		{proximal, func(c *interpolation.Class) { c.Inequalities[0] = convexity(0, 1); c.Shift = exact.Int(-2) }, "several results"},
		{proximal + "; output (x + old)/2", func(c *interpolation.Class) {
			star(c)
			prepend(interpolation.Quadratic(exact.Number{}, exact.One(), exact.Number{}))(c)
		}, "finite at the point"},
	} {
		_, err := changedProblem(t, c.text, 2, lure.Gap, c.change)
		expect(t, c.text, err, c.want)
	}

	// A Huber function of F(0, 1) is too steep for the second inequality, which is that of F(0, 1/8).
	for want, change := range map[string]func(*interpolation.Class){"": unchanged, "break an inequality": func(c *interpolation.Class) {
		c.Inequalities = append(c.Inequalities, convexity(8, 3))
	}} {
		p, _ := changedProblem(t, descent, 1, lure.Gap, change)
		_, err := p.attains(onALine(1, 0.25, 0.25))
		expect(t, "a Huber function", err, want)
	}

	p, _ := changedProblem(t, descent, 1, lure.Gap, func(c *interpolation.Class) { star(c); c.Exact = false })
	_, err := p.proves(dualPoint{Unit: exact.One(), Multipliers: []multiplier{pair(0, 1, 2, 100)}})
	expect(t, "a pair of two calls, in the place of the bound", err, "does not exist")
	p, _ = changedProblem(t, descent, 1, lure.Distance, func(c *interpolation.Class) { c.Exact = false })
	_, err = p.attains(onALine(1, 0.5))
	expect(t, "one call of a function whose inequalities are only necessary", err, "must be linear")
}
