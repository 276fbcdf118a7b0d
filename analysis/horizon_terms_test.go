package analysis_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func runOf(tb testing.TB, spec string, class lure.Class, steps int) lure.Run {
	tb.Helper()
	run, err := tunedFor(tb, spec, class, steps).Run(class, steps)
	if err != nil {
		tb.Fatalf("%s: %v", spec, err)
	}
	return run
}

// replayedHorizon returns the bracket, having run its worst case.
func replayedHorizon(t *testing.T, name string, run lure.Run, measure lure.Measure) analysis.HorizonBracket {
	t.Helper()
	b, err := analysis.HorizonOfRun(t.Context(), run, analysis.HorizonOptions{Measure: measure})
	if err != nil || !(b.Lower <= b.Upper) {
		t.Fatalf("%s: [%v, %v], %v", name, b.Lower, b.Upper, err)
	}
	given, got := replayed(t, run, measure, b)
	rounding := 0x1p-50 * floats.Dot(b.Start, b.Start) // in the run itself, where x₀ lies far from x*
	if math.IsInf(b.Lower, 1) && !(got > 0 && given < 1e-12) || b.Lower > 0 && !math.IsInf(b.Lower, 1) && !(math.Abs(given-1) < 1e-6+rounding && math.Abs(got/b.Lower-1) < 1e-5) {
		t.Errorf("%s: the run has given = %v and the measure %v, want %v", name, given, got, b.Lower)
	}
	return b
}

func requireWorstCase(t *testing.T, name string, run lure.Run, measure lure.Measure, want float64) {
	t.Helper()
	if b := replayedHorizon(t, name, run, measure); !(math.Abs(b.Lower/want-1) <= 1e-5 && math.Abs(b.Upper/want-1) <= 1e-5) {
		t.Errorf("%s: [%v, %v], want %v", name, b.Lower, b.Upper, want)
	}
}

// The table was computed with PEPit (Goujaud et al.). Projected AGD+ nears its worst case only as
// u* grows without limit, and there the table's solver stopped 1.4e-5 short of what is attained here.
func TestHorizonsOfTheTable(t *testing.T) {
	text, err := os.ReadFile(testenv.Case(t, "horizons.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows) < 17 {
		t.Fatal(len(rows), err)
	}
	number := func(cell string) float64 {
		x, _ := strconv.ParseFloat(cell, 64) // an empty cell is 0
		return x
	}
	for _, row := range rows[1:] {
		want := number(row[6])
		if row[0] == "projected-agd-plus" {
			want = 1.0 / 24
		}
		spec := strings.TrimSuffix(testenv.Case(t, "methods/"+row[0]+".lure")+":"+row[1], ":")
		requireWorstCase(t, strings.Join(row, " "), runOf(t, spec, lure.Class{M: number(row[2]), L: number(row[3])}, int(number(row[4]))), lure.Measure(row[5]), want)
	}
}

func TestHorizonsWithClosedForms(t *testing.T) {
	for _, n := range []float64{1, 3, 8} {
		for _, c := range []struct {
			text    string
			measure lure.Measure
			want    float64
		}{
			// Taylor, Hendrickx and Glineur
			{"f in convex; x = prox(f, 1e-30, x)", lure.Gap, 1e30 / (4 * n)},
			{"f in F(0, 1e40); g in convex; x = prox(g, 1e-40, x - grad(f, x)/1e40)", lure.Gap, 1e40 / (4 * n)},
			{"f in F(0, 1e-40); C in sets; x = project(C, x - 1e40*grad(f, x))", lure.Gap, 1e-40 / (4 * n)},
			// Kim and Fessler. The start may lie at any distance.
			{"given gap(x) <= 1; x = x - grad(x); measure norm(grad(x))^2", "", 2 / (2*n + 1)},
			// Three directions are free here.
			{"f in F(0, 1); g in convex; start x = prox(g, 1, x0 - grad(f, x0)); given gap(x) <= 1; x, old = prox(g, 1, x - grad(f, x)), x; measure norm(x - old)^2", "", 2 / (2*n - 1)},
			// Lieder; Gu and Yang
			{"T in map(1); x = x0/(k + 2) + (k + 1)/(k + 2)*T(x); measure norm(x - T(x))^2", "", 4 / (n + 1) / (n + 1)},
			{"A in monotone; x, before = resolvent(A, 1, x), x; measure norm(x - before)^2", "", math.Pow(1-1/n, n-1) / n},
			// A rotation is worst, and is the only kind of witness for two classes.
			{"A in monotone(1) & lipschitz(3); x = x - A(x)/10", lure.Distance, math.Pow(1-0.2+0.09, n/2)},
			// The first step forgets the start along the steepest quadratic.
			{"f in F(1, 2); start x = x0 - grad(x0)/2; given norm(x - x_star)^2 <= 1; x = x - grad(x)/2", lure.Distance, math.Pow(0.5, n)},
		} {
			requireWorstCase(t, fmt.Sprint(c.text, ", N = ", n), runOf(t, c.text, convex, int(n)), c.measure, c.want)
		}
	}
}

// With m = 0 these starts bound neither x₀ − x* nor the gap, and no proof can use the solution.
func TestHorizonWhereTheLevelOfAFunctionIsFree(t *testing.T) {
	const start = "given norm(grad(x))^2 <= 1; "
	for text, want := range map[string]float64{
		start + "x = x - grad(x); measure norm(grad(x))^2":                                                   1,
		start + "x = x - 2.5*grad(x); measure norm(grad(x))^2":                                               math.Pow(1.5, 6),
		start + "x = x - grad(x); measure norm(x - x0)^2":                                                    9,
		start + "x = x - grad(x); measure gap(x0) - gap(x)":                                                  3,
		"f in convex; given norm(prox(f, 1, x) - x)^2 <= 1; p = x; x = prox(f, 1, x); measure norm(x - p)^2": 1,
	} {
		b, err := analysis.HorizonOfRun(t.Context(), runOf(t, text, convex, 3), analysis.HorizonOptions{})
		if err != nil || !(b.Lower <= want && want <= b.Upper && b.Upper-b.Lower < 1e-5*want) {
			t.Errorf("%s: [%v, %v], %v; want %v", text, b.Lower, b.Upper, err, want)
		}
	}
}

// Tseng's step is worst where the two operators turn opposite ways.
func TestHorizonOfTwoClassesTriesOppositeRotations(t *testing.T) {
	const text = `A in monotone(0.755) & lipschitz(1.86); B in monotone(0.64)
		given norm(x0 - x_star)^2 + norm(A(x_star))^2 <= 1; measure norm(x - x_star)^2
		y = resolvent(B, 1.04, x - 1.04*A(x)); x = y - 1.04*(A(y) - A(x))`
	requireWorstCase(t, text, runOf(t, text, convex, 1), "", 6.24108544)
}

// A step of the gradient method lowers this function, so the worst case of its rise is 0.
func TestHorizonOfAFormThatIsNeverPositive(t *testing.T) {
	const text = "x = x - grad(x); measure gap(x) + norm(x - x_star)^2/2 - norm(x0 - x_star)^2/2"
	if b := replayedHorizon(t, text, runOf(t, text, convex, 1), ""); b.Lower != 0 || b.Upper > 1e-8 {
		t.Errorf("[%v, %v]", b.Lower, b.Upper)
	}
}

func TestUnboundedHorizonsHaveARayAndAReason(t *testing.T) {
	for text, want := range map[string]string{
		"f in F(0, 1); g in convex; x = prox(f, 1, z); y = prox(g, 1, 2*x - z); z = z + y - x; output y": "the answer of f at x*",
		"given gap(x) <= 1; x = x - grad(x)": "x₀ − x*",
	} {
		if b := replayedHorizon(t, text, runOf(t, text, convex, 3), lure.Distance); !math.IsInf(b.Lower, 1) || !strings.Contains(b.Reason, "given leaves "+want) {
			t.Errorf("%s: [%v, %v], %q", text, b.Lower, b.Upper, b.Reason)
		}
	}
}

func TestHorizonOfRunRefusals(t *testing.T) {
	const proximal = "f in F(0, 1); g in convex; y = x - grad(f, x); x = prox(g, 1, y)"
	for _, c := range []struct {
		text    string
		options analysis.HorizonOptions
		want    string
	}{
		{proximal, analysis.HorizonOptions{Delta: 0.1}, "need not vanish at the solution"},
		{proximal + "; output x0", analysis.HorizonOptions{}, "g in convex is not smooth"},
		{"g in convex; x, old = prox(g, 1, x), x; output 2*x - old", analysis.HorizonOptions{}, "an average of such results"},
		{"g in convex; x, old = prox(g, 1, x), x; output (x + old)/2", analysis.HorizonOptions{Measure: lure.GradientNorm}, "only at a point that its prox"},
		{proximal + "; given gap(x) <= 1", analysis.HorizonOptions{}, "line 1"},
		{"f in F(0, 1); C in sets; x = project(C, x - grad(f, x)); output x0", analysis.HorizonOptions{}, "infinite outside C"},
		{"f in convex; x = prox(f, 1, x)", analysis.HorizonOptions{Delta: 0.1}, "would change nothing"},
		{"A in monotone; x = resolvent(A, 1, x)", analysis.HorizonOptions{}, "no gap"},
	} {
		family, err := methods.ParseEquations("mine", c.text)
		if err != nil {
			t.Fatal(err)
		}
		var run lure.Run
		method, err := family.Member(methods.Setup{Class: convex})
		if err == nil {
			run, err = method.Run(convex, 2)
		}
		if err == nil {
			_, err = analysis.HorizonOfRun(t.Context(), run, c.options)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: error %v, want %q", c.text, err, c.want)
		}
	}
}

// randomRun returns passes that call random terms at random points. It need not rest at the
// solution, so given bounds each u* too.
func randomRun(rng *rand.Rand) lure.Run {
	ratio := func(low, high int) *big.Rat { return big.NewRat(int64(low+rng.IntN(high-low+1)), 10) }
	one, zeros := big.NewRat(1, 1), func(n int) []*big.Rat { return make([]*big.Rat, n) }
	point := func() []*big.Rat {
		mix := ratio(-3, 10)
		return []*big.Rat{new(big.Rat).Sub(one, mix), mix}
	}
	run := lure.Run{
		Start:  lure.Pass{A: [][]*big.Rat{{one}, {one}}, B: make([][]*big.Rat, 2)},
		Output: lure.Pass{A: [][]*big.Rat{point()}, B: make([][]*big.Rat, 1)},
	}
	for i := range 1 + rng.IntN(3) {
		term := []lure.Term{
			{Kind: lure.FunctionTerm, M: ratio(0, 3), L: ratio(5, 20)}, {Kind: lure.FunctionTerm, M: ratio(0, 2)}, {Kind: lure.SetTerm},
			{Kind: lure.OperatorTerm, M: ratio(0, 3)}, {Kind: lure.OperatorTerm, Beta: ratio(5, 20)}, {Kind: lure.OperatorTerm, L: ratio(1, 6)}, {Kind: lure.MapTerm, L: ratio(5, 10)},
		}[rng.IntN(7)]
		term.Name, run.Terms = fmt.Sprint("t", i), append(run.Terms, term)
		run.Terms[i].Name = term.Name
	}
	n := len(run.Terms)
	for range 1 + rng.IntN(3) {
		pass := lure.Pass{Terms: rng.Perm(n), A: [][]*big.Rat{point(), point()}, B: [][]*big.Rat{zeros(n), zeros(n)}}
		for i, term := range pass.Terms {
			pass.C, pass.D, pass.B[0][i], pass.B[1][i] = append(pass.C, point()), append(pass.D, zeros(n)), ratio(-10, -1), ratio(-10, 2)
			for j := range i {
				pass.D[i][j] = ratio(-10, 2)
			}
			if !run.Terms[term].SingleValued() || rng.IntN(2) == 0 {
				pass.D[i][i] = ratio(-15, -2)
			}
		}
		run.Passes = append(run.Passes, pass)
	}
	given := lure.Form{Vectors: lure.Pass{A: [][]*big.Rat{{nil, nil, one, big.NewRat(-1, 1)}}, B: [][]*big.Rat{zeros(n)}}, Products: []lure.Product{{Weight: one}}}
	for i := range n {
		v := &given.Vectors
		v.Terms, v.A, v.B, v.C, v.D = append(v.Terms, i), append(v.A, zeros(4)), append(v.B, zeros(n)), append(v.C, []*big.Rat{nil, nil, nil, one}), append(v.D, zeros(n))
		v.B[i+1][i], given.Products = one, append(given.Products, lure.Product{Weight: ratio(1, 30), U: i + 1, V: i + 1})
	}
	run.Given = &given
	return run
}

func TestHorizonOfRandomTerms(t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 1))
	for trial := range trials(40) {
		run := randomRun(rng)
		name := fmt.Sprint("trial ", trial, run.Terms)
		if b := replayedHorizon(t, name, run, lure.Distance); !(b.Upper <= b.Lower*(1+1e-5)) {
			t.Errorf("%s: [%v, %v]", name, b.Lower, b.Upper)
		}
	}
}

// F(0, 0) holds the linear functions, which another term absorbs.
func TestHorizonIsTheSameWithATermFixedAtZero(t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 2))
	for trial := range trials(8) {
		head := fmt.Sprintf("param s = %.2f; param w = %.2f; f in F(%.1f, 1); ", 0.2+1.5*rng.Float64(), 0.1+rng.Float64(), 0.3*rng.Float64())
		with, without := "g in F(0, 0); y = x + w*(x - old); x, old = prox(g, s, y - s*grad(f, y)), x", "y = x + w*(x - old); x, old = y - s*grad(f, y), x"
		if trial%2 == 1 {
			head += "g in convex; given norm(z - x_star - s*grad(f, x_star))^2 <= 1; output y; x = prox(f, s, z); "
			with, without = "h in F(0, 0); y = prox(g, s, 2*x - z - s*grad(h, x)); z = z + w*(y - x)", "y = prox(g, s, 2*x - z); z = z + w*(y - x)"
		}
		steps, measure := 1+rng.IntN(4), measures[rng.IntN(2)]
		want := replayedHorizon(t, head+without, runOf(t, head+without, convex, steps), measure)
		requireWorstCase(t, head+with, runOf(t, head+with, convex, steps), measure, want.Upper)
	}
}
