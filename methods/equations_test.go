package methods_test

import (
	"fmt"
	"math"
	"math/big"
	"os"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func ExampleParseEquations() {
	family, err := methods.ParseEquations("heavy ball", `
		param beta = 0.5 in [0, 1]
		x, x_prev = x - grad(x)/L + beta*(x - x_prev), x`)
	if err != nil {
		panic(err)
	}
	method, err := family.Member(methods.Setup{Class: lure.Class{M: 1, L: 10}}, methods.Setting{Key: "beta", Value: 0.3})
	if err != nil {
		panic(err)
	}
	fmt.Println(method.Name(), method.States())
	fmt.Println(method.System().Rational())
	// Output:
	// heavy ball:beta=0.3 [x x_prev]
	// [[13/10 -3/10] [1/1 0/1]] [-1/10 0/1] [1/1 0/1]
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// heavyBallSpellings all have α = 1/10 and β = 1/4 at m = 1 and L = 10.
var heavyBallSpellings = []string{
	"x, x_prev = x - grad(x)/L + 0.25*(x - x_prev), x",
	"param α = 1/L; param β = 1/4; x, x_prev = x − α∇f(x) + β(x − x_prev), x",
	"param alpha = 1e-1; param beta = .5**2; x⁺ = x − α·∇f(x) + β × (x − x⁻)",
	"x_{k+1} = x_k - 1/L ∇f(x_k) + (x_k - x_{k-1})/√16",
	"β = 1/4; ξ_{k+1} = (1 + β)ξ_k − βξ_{k−1} − ∇f(ξ_k)/L",
	"param η = 1/2; param α = 0.1; v = ηηv − αgrad(x); x += v",
	"x[k] = x[k-1] - grad(f, x[k-1])/κ + 2⁻²(x[k-1] - x[k-2])",
	"𝑥ₖ₊₁ ← 𝑥ₖ − L^{-1}∇f(𝑥ₖ) + 0.25[𝑥ₖ − 𝑥ₖ₋₁]",
	"start v = 0\nv *= 0.25\nv += grad(x)\nx -= v/L",
	"h ∈ F(m, L)\r\n\tv := v/4 - grad(h, w)/L # velocity\r\n\tw := w + v\r\n",
	"old = x\nx = (x\n  - grad(x)/L)\n  + \\\n  min(1, 1/4, inf)*(x -\n previous)\nprevious = old",
	"x, x_prev = x - grad(x)/(2*L) - grad(x)/(2*L) + abs(-2^-2)*(x - x_prev), x",
	"start b = exp(log(1))/mod(14, 5)\nx, p = x - floor(1.5)/L*grad(x) + b*cos(0)*(x - p), x",
}

func TestSpellingsOfOneMethod(t *testing.T) {
	for _, text := range heavyBallSpellings {
		method, err := methods.Parse(text, specSetup)
		if p, _ := method.Parameters(); err != nil || p != (methods.Parameters{Alpha: 0.1, Beta: 0.25}) || method.System().Order() != 2 || method.Schedule() == nil {
			t.Errorf("%q: %+v, %v", text, p, err)
		}
	}
}

func TestSettingsAreTheNumbersThatWereTyped(t *testing.T) {
	path := testenv.File(t, "a:b.lure", "param β = 0.5 in [0, 1/m] # momentum\nx, x_prev = x - grad(x)/L + β*(x - x_prev), x")
	for typed, want := range map[string]string{"0.1": "1/10", "1/3": "1/3", "−22/7": "-22/7", "0.491133955137": "491133955137/1000000000000", "1e-20": "1/100000000000000000000"} {
		method := must(methods.Parse(path+":Beta="+typed, specSetup))
		for _, again := range []methods.Method{method, must(methods.Parse(method.Name(), specSetup)), must(methods.Parse(method.Equations(), specSetup))} {
			if a, _, _ := again.System().Rational(); new(big.Rat).Neg(a[0][1]).RatString() != want {
				t.Errorf("%s: A = %v, want β = %s", again.Name(), a, want)
			}
		}
	}
	family := must(methods.ParseFamily(path + ":β=0.1:0.3:3"))
	if got := fmt.Sprint(family.Axes(), must(family.Ranges(methods.Setup{Class: lure.Class{M: 2, L: 3}}))); got != "[{beta [0.1 0.2 0.3]}] [{beta 0.1 0 0.5}]" {
		t.Error(got)
	}
	for spec, want := range map[string]string{
		path + ":nu=1": `no setting "nu": it takes beta`, path + ":beta": "malformed", path + ":beta=1,β=2": "once", "missing.lure:beta=1": "cannot read missing.lure:",
		descent + ":alpha=1": "it takes none", "rmm nu=0.5": "unknown method",
	} {
		if _, err := methods.Parse(spec, specSetup); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", spec, err, want)
		}
	}
}

func TestAClassConstantIsNeededOnlyWhereItIsUsed(t *testing.T) {
	for spec, want := range map[string]string{
		descent: "true true", "fgm": "true true", "proximal-point": "true false", "halpern": "false false",
		"f in F(0, L); " + descent:                             "false true",
		"f in F(1, 4); param a = 1/L; x = x - a*grad(x)":       "false true",
		"f in F(1, 4); param a = 1/L; x = x - a*grad(x):a=0.1": "false false",
	} {
		family := must(methods.ParseFamily(spec))
		m, l := family.Uses()
		var class lure.Class
		if m {
			class.M = 1
		}
		if l {
			class.L = 4
		}
		if _, err := family.Member(methods.Setup{Class: class}); err != nil || fmt.Sprint(m, l) != want {
			t.Errorf("%s uses %v %v, want %s: %v", spec, m, l, want, err)
		}
	}
	if _, err := methods.Parse(descent, methods.Setup{Class: lure.Class{M: 1}}); err == nil || !strings.Contains(err.Error(), "L = 0") {
		t.Errorf("without L: %v", err)
	}
	// The default step divides by m, and the setting replaces it.
	if _, err := methods.Parse("douglas-rachford:step=1", methods.Setup{Class: lure.Class{L: 1}}); err != nil {
		t.Error(err)
	}
	if got := must(methods.Parse("f in F(0.1, 2*L); "+descent, specSetup)).Class(specSetup.Class); got != (lure.Class{M: math.Nextafter(0.1, 0), L: 20}) {
		t.Errorf("the declared class is %v", got)
	}
}

func TestOnlyConstantMethodsHaveARate(t *testing.T) {
	for text, want := range map[string]string{
		"start a = 1/L; x = x - a*grad(x)":                                      "",
		descent + "; measure N*gap(x)":                                          "",
		"x = x - grad(x)/(L + k)":                                               "uses k",
		"param a = 1/N; x = x - a*grad(x)":                                      "uses N",
		"x = (x0 + x)/2 - grad(x)/L":                                            "uses x0",
		"start a = 1; a = a/2; x = x - a*grad(x)":                               "scalar state a",
		"start b = x0; g = grad((a + b)/2); a = a - g; b = b - g":               "",
		"start b = x0 - grad(x0); g = grad((a + b)/2); a = a - g; b = b - g":    "can rest at any value",
		"start s = x0; x = x - grad(x)/L; s = s + x; output s/(k + 2)":          "keeps moving",
		"f in F(m, L); g in convex; x = prox(g, 1, prox(f, 1, x))":              "correct each prox",
		"f in F(m, L); g in convex; x = prox(g, 1, x - grad(f, x)/L)":           "equal steps",
		"f in F(m, L); C in sets; x = project(C, x - grad(f, project(C, x))/L)": "rests in the set",
	} {
		method := must(fromText(text, specSetup.Class))
		if err := method.CheckConstant(); want == "" != (err == nil) || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
		must(method.Iteration().Run(5))
	}
}

func TestAProjectionTakesTheStepAtWhichItRests(t *testing.T) {
	for text, want := range map[string]string{
		"f in F(m, L); C in sets; x = project(C, x - grad(f, x)/L)":                                             "[0 -1/10]",
		"C in sets; A in monotone & lipschitz(L); y = project(C, x - A(x)/20); x = project(C, x - A(y)/30)":     "[0 -1/20 0 -1/30]",
		"f in F(m, L); P in sets; Q in sets; x = project(P, z); z = z + project(Q, 2*x - z - grad(f, x)/7) - x": "[-1/7 0 -1/7]",
	} {
		var steps []string
		for i, row := range must(fromText(text, specSetup.Class)).Model().Pass().D {
			steps = append(steps, row[i].RatString())
		}
		if fmt.Sprint(steps) != want {
			t.Errorf("%s: the diagonal of D is %v, want %s", text, steps, want)
		}
	}
}

func TestFormsAreScaledToTheirBound(t *testing.T) {
	for given, want := range map[string]string{"norm(x0 - x_star)^2 <= 4": "1/4", "‖x₀ − x⋆‖ ≤ 3": "1/9", "L/2*⟨x - x_star, grad(x)⟩ <= 1": "5"} {
		run := must(must(fromText(descent+"\ngiven "+given, specSetup.Class)).Iteration().Run(1))
		if got := run.Given.Products[0].Weight.RatString(); got != want {
			t.Errorf("%s has the weight %s, want %s", given, got, want)
		}
	}
}

func TestWithoutXTheNextCallIsReported(t *testing.T) {
	const body = "y = w + k/(k + 3)*(w - p); w, p = y - grad(y)/L, w"
	implied, stated := must(fromText(body, specSetup.Class)), must(fromText(body+"; output w + (k + 1)/(k + 4)*(w - p)", specSetup.Class))
	reports := func(m methods.Method) string {
		return fmt.Sprintf("%v %.12g", must(m.Iteration().Run(4)).Output.A, must(m.Schedule().Stages(4))[3].Output)
	}
	if want := "[[11/7 -4/7]] [1 0.571428571429]"; reports(implied) != want || reports(stated) != want {
		t.Errorf("%s and %s, want %s", reports(implied), reports(stated), want)
	}
}

func TestScalarsThatOverflowInALongRun(t *testing.T) {
	last := func(text string) (step float64, err error) {
		_, next := must(fromText(text, specSetup.Class)).Iteration().Rounded()
		for range 5000 {
			pass, _, err := next()
			if err != nil {
				return 0, err
			}
			step = pass.Next[0][1]
		}
		return step, nil
	}
	for text, want := range map[string]float64{
		"start a = 1; a, b = 2*a + 1, a; x = x - b/a*grad(x)":                          0.5,
		"start a = 1; a = 10*a; x = x - a/(a + 1)*min(1, 500/(k + 1))*grad(x)":         0.1,
		"start a = 1; a = 2*a; x = x - log(a)*grad(x)":                                 5000 * math.Ln2,
		"start a, b = 1, 3; a, b = a/7, b/7; x = x - a/(a + b)*grad(x)":                0.25,
		"start a = 1; a = -a/3; x = x - sqrt(4*a^2)/abs(a)*grad(x)":                    2,
		"x = x - exp(-k)*exp(k - 1)*grad(x)":                                           1 / math.E,
		"x = x - max(2^k, 3^k)/3^(k + 1)*grad(x)":                                      1.0 / 3,
		"x = x - (-2)^k/2^k*min(sin(2^-k), 1)*2^k*grad(x)":                             -1,
		"start a = 1e400; a = a + 1e400; x = x - (floor(a) + mod(k, 2))/1e400*grad(x)": 5001,
	} {
		if step, err := last(text); math.Abs(step+want) > 1e-11*math.Abs(want) || err != nil {
			t.Errorf("%s: the last step is %g, want %g: %v", text, -step, want, err)
		}
	}
	run := must(must(fromText("start a, b = 1, 3; a, b = a/1e30, b/1e30; x = x - sqrt(a/1e300)/sqrt(3*b/1e300)*grad(x)", specSetup.Class)).Iteration().Run(20))
	if step, _ := run.Passes[19].B[0][0].Float64(); math.Abs(step+1.0/3) > 1e-14 {
		t.Errorf("in a horizon, scalars below the range of a float64 give the step %g, want 1/3", -step)
	}
	for _, text := range []string{"start a = 1; a = 2*a; x = x - a*grad(x)", "start a = 2; a = a*a; x = x - grad(x)/a", "x = x - (k - 99)/(k - 99)*grad(x)"} {
		if _, err := last(text); err == nil || !strings.Contains(err.Error(), "not a finite float64") {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func BenchmarkEquations(b *testing.B) {
	for _, name := range []string{"qhm", "fista", "projected-agd-plus"} {
		text := string(must(os.ReadFile(testenv.Case(b, "methods/"+name+".lure"))))
		b.Run("read/"+name, func(b *testing.B) {
			for b.Loop() {
				must(fromText(text, specSetup.Class))
			}
		})
		b.Run("member/"+name, func(b *testing.B) {
			family := must(methods.ParseEquations(name, text))
			for b.Loop() {
				must(family.Member(specSetup))
			}
		})
	}
}
