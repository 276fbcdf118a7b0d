package analysis_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/lyapunov"
)

// modelOf reads equations, or else the file of that name among the cases, with its settings.
func modelOf(tb testing.TB, spec string, class lure.Class) *lure.Model {
	tb.Helper()
	if name, settings, _ := strings.Cut(spec, ":"); !strings.Contains(name, "=") {
		spec = strings.TrimSuffix(testenv.Case(tb, "methods/"+name+".lure")+":"+settings, ":")
	}
	return methodOf(tb, spec, class).Model()
}

// modelRate returns a bracket whose certificate has been written, read and verified.
func modelRate(tb testing.TB, model *lure.Model, options analysis.Options) analysis.Bracket {
	tb.Helper()
	b, err := analysis.ModelRate(tb.Context(), model, options)
	if err != nil {
		tb.Fatal(err)
	}
	if claim, err := verified(encoded(tb, b)); err != nil || claim.Lower != b.Lower || claim.Upper != b.Upper || b.Lower > b.Upper {
		tb.Fatalf("the certificate of %v gives %v, %v", b, claim.Bracket, err)
	}
	return b
}

func TestModelRatesAreThoseOfTheReference(t *testing.T) {
	text, err := os.ReadFile(testenv.Case(t, "rates.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows) < 20 {
		t.Fatal(len(rows), err)
	}
	for _, row := range rows[1:] {
		t.Run(row[0], func(t *testing.T) {
			value := func(column int) float64 { return cellValue(t, "0"+row[column]) }
			b := modelRate(t, modelOf(t, row[0]+":"+row[1], lure.Class{M: value(2), L: value(3)}), analysis.Options{Delta: value(4)})
			if lower, upper, lmi := value(5), value(6), value(7); b.Upper > lmi+1e-5 || b.Lower < lower-1e-5 || b.Upper < lower-3e-6 || b.Lower > upper+3e-6 {
				t.Errorf("%v: got %v", row, b)
			}
		})
	}
}

func TestModelRatesMeetTheClosedForms(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for range max(trials(10), 1) {
		m, u, v := math.Exp(8*rng.Float64()-4), 0.02+0.96*rng.Float64(), 0.02+0.96*rng.Float64()
		L := m * math.Exp(0.05+7*rng.Float64())
		free, root := math.Exp(6*u-3)/math.Sqrt(m*L), math.Hypot(L, L-m)
		forward := 2 * u * m / (L * L)
		for _, c := range []struct {
			spec string
			want float64
		}{
			{fmt.Sprintf("A in monotone(m); x = resolvent(A, %v, x)", free), 1 / (1 + free*m)},
			{fmt.Sprint("proximal-point:step=", free), 1 / (1 + free*m)},
			{fmt.Sprint("proximal-gradient:step=", 2*u/L), max(math.Abs(1-2*u*m/L), math.Abs(1-2*u))},
			{fmt.Sprintf("f in F(m, L); C in sets; x = project(C, x - %v*grad(f, x))", 2*u/L), max(math.Abs(1-2*u*m/L), math.Abs(1-2*u))},
			{fmt.Sprintf("A in monotone(m) & lipschitz(L); x = x - %v*A(x)", forward), math.Sqrt(1 - 2*forward*m + forward*forward*L*L)},
			{fmt.Sprintf("douglas-rachford:step=%v,relax=%v", free, 2*v), 1 - v + v*max((free*L-1)/(free*L+1), (1-free*m)/(1+free*m))},
			{"proximal-tmm", 1 - math.Sqrt(m/L)},
			{"two-steps", (root - L) / (2*m + root - L)},
			{fmt.Sprintf("T in map(%v); x = x + %v*(T(x) - x)", u, v), 1 - v + v*u},
		} {
			if b := modelRate(t, modelOf(t, c.spec, lure.Class{M: m, L: L}), analysis.Options{}); !(math.Abs(b.Lower-c.want) <= 1e-6 && math.Abs(b.Upper-c.want) <= 1e-6) {
				t.Errorf("%s at m = %v, L = %v: got %v, want %v", c.spec, m, L, b, c.want)
			}
		}
	}
}

// randomSplitting returns a relaxed three-operator splitting with momentum, of random classes,
// and the same with each term that it leaves out put back as the function 0.
func randomSplitting(rng *rand.Rand) (text, withZeros string) {
	pick := func(options ...string) string { return options[rng.IntN(len(options))] }
	strong := pick("F(m, L)", "F(m, L)", "monotone(m) & cocoercive(1/L)")
	classes := [2]string{pick("", "convex", "sets", "F(0, 2*L)", "F(m, inf)"), pick("", "convex", "sets", "monotone", "cocoercive(1/m)")}
	step, relax, beta := fmt.Sprintf("%.3f/L", 0.1+1.6*rng.Float64()), 0.3+rng.Float64(), 0.5*rng.Float64()*float64(rng.IntN(2))
	write := func(zero string) string {
		lines := []string{"h in " + strong}
		call := func(name, class, argument string) string {
			if class == "" {
				class = zero
			}
			if class == "" {
				return argument
			}
			lines = append(lines, name+" in "+class)
			return fmt.Sprintf("%s(%s, %s, %s)", map[bool]string{true: "prox", false: "resolvent"}[class == "convex" || class == "sets" || class[0] == 'F'], name, step, argument)
		}
		forward := map[bool]string{true: "grad(h, x)", false: "h(x)"}[strong[0] == 'F']
		first, second := call("f", classes[0], "w"), call("g", classes[1], "(2*x - w - "+step+"*"+forward+")")
		return strings.Join(append(lines, fmt.Sprintf("w = z + %.3f*(z - z_prev)", beta), "x = "+first,
			fmt.Sprintf("z, z_prev = w + %.3f*(%s - x), z", relax, second)), "; ")
	}
	return write(""), write("F(0, 0)")
}

func TestRandomSplittingsAreBracketed(t *testing.T) {
	rng, closed, count := rand.New(rand.NewPCG(15, 1)), 0, max(trials(16), 2)
	for range count {
		class := classOf(math.Round(2 + 30*rng.Float64()))
		text, withZeros := randomSplitting(rng)
		options := analysis.Options{Lift: 1, Tolerance: 1e-5}
		b := modelRate(t, modelOf(t, text, class), options)
		if b.Upper-b.Lower < 1e-5 || b.Lower >= 1 {
			closed++
		}
		if withZeros == text {
			continue
		}
		if same := modelRate(t, modelOf(t, withZeros, class), options); math.Abs(same.Lower-b.Lower) > 2e-5 && b.Lower < 1 || math.Abs(same.Upper-b.Upper) > 2e-5 {
			t.Errorf("%s on %v: %v, and without the terms that are 0, %v", withZeros, class, same, b)
		}
	}
	if closed < count/2 {
		t.Errorf("only %d of %d brackets are closed", closed, count)
	}
}

// Sixteen steps make an LMI of many terms, whose check takes a path of its own.
func TestALongPassHasTheRateOfItsSteps(t *testing.T) {
	b := modelRate(t, modelOf(t, strings.Repeat("x = x - grad(x)/L;", 16), classOf(30)), analysis.Options{})
	if want := math.Pow(29.0/30, 16); math.Abs(b.Lower-want) > 1e-12 || b.Upper > want+1e-6 {
		t.Errorf("got %v, want %v", b, want)
	}
	if _, err := verified(alteration{path: "claim.upper", value: b.Lower}.applyTo(t, encoded(t, b))); err == nil {
		t.Error("the proof holds at the true rate, where it has no margin")
	}
}

func TestRateOneIsNoLinearRate(t *testing.T) {
	for _, spec := range []string{
		"x = x - grad(x)/L", "proximal-gradient", "proximal-point", "alternating-projections", "douglas-rachford:step=0.3",
		"extragradient", "extragradient-operator", "optimistic", "proximal-momentum:beta=0.5", "T in map(1); x = (2*x + T(x))/3",
		"A in monotone(0.1); B in monotone; x = resolvent(A, 1, z); z = z + 2*(resolvent(B, 1, 2*x - z) - x)",
	} {
		if b := modelRate(t, modelOf(t, spec, lure.Class{L: 3}), analysis.Options{}); b.Lower != 1 || b.Verdict != analysis.NoLinearRate {
			t.Errorf("%s: %v", spec, b)
		}
	}
	// With momentum, Douglas–Rachford diverges on two lines at an angle, though on no pair of numbers.
	const inertial = "C in sets; D in sets; y = project(C, x); x, p = x + 1.12*(project(D, 2*y - x) - y) + 0.45*(x - p), x"
	if b := modelRate(t, modelOf(t, inertial, lure.Class{}), analysis.Options{}); b.Verdict != analysis.Diverges || b.Lower < 1.14 {
		t.Errorf("inertial Douglas–Rachford: %v", b)
	}
	// A forward step spirals outwards on a rotation, by √(1 + s²L²).
	b := modelRate(t, modelOf(t, "A in monotone & lipschitz(L); x = x - A(x)/L", lure.Class{L: 3}), analysis.Options{})
	if b.Verdict != analysis.Diverges || math.Abs(b.Lower-math.Sqrt2) > 1e-9 {
		t.Errorf("a forward step on a monotone operator: %v", b)
	}
}

func TestModelRateRefusesWhatDoesNotApply(t *testing.T) {
	for _, c := range []struct {
		spec    string
		options analysis.Options
		reason  string
	}{
		{"proximal-gradient", analysis.Options{Delta: 0.1}, "does not vanish"},
		{"proximal-point", analysis.Options{Delta: 0.1}, "nothing to act on"},
		{"two-steps", analysis.Options{Analysis: analysis.IQC}, "use auto or lyapunov"},
		{strings.Repeat("x = x - grad(x)/L;", 8), analysis.Options{Analysis: analysis.Lyapunov, Lift: 8}, "at most 7"},
	} {
		if _, err := analysis.ModelRate(t.Context(), modelOf(t, c.spec, classOf(10)), c.options); err == nil || !strings.Contains(err.Error(), c.reason) {
			t.Errorf("%s: got %v, want a reason with %q", c.spec, err, c.reason)
		}
	}
	long := modelOf(t, strings.Repeat("x = x - grad(x)*0."+strings.Repeat("0123456789", 30)+";", 60), classOf(10))
	if err := new(lyapunov.Proof).Verify(long, 0); err == nil || !strings.Contains(err.Error(), "grow too long") {
		t.Errorf("a check that would take hours: %v", err)
	}
	if _, err := analysis.ModelRate(t.Context(), nil, analysis.Options{}); err == nil {
		t.Error("a missing model has a rate")
	}
}

// A linear instance is the worst case of all but the last two.
func BenchmarkModelRate(b *testing.B) {
	for _, spec := range []string{"two-steps", "lookahead", "proximal-gradient", "proximal-tmm", "douglas-rachford", "admm", "davis-yin", "douglas-rachford-operators", "proximal-momentum", "optimistic"} {
		class := classOf(10)
		if spec == "davis-yin" { // here it takes matrices that do not commute
			class = classOf(2)
		}
		model := modelOf(b, spec, class)
		b.Run(spec, func(b *testing.B) {
			for b.Loop() {
				if _, err := analysis.ModelRate(b.Context(), model, analysis.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
