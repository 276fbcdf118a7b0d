package methods_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

const (
	descent  = "x = x - grad(x)/L"
	twoTerms = "f in F(m, L)\ng in convex\n"
)

// mistakes lists texts with the line and column, the cause and the cure that each must get.
var mistakes = []struct{ text, at, cause, cure string }{
	// Names.
	{"x, x_prev = x - grad(x)/L + beta*(x - x_prev), x", "1:29", "beta is never declared", "param beta = 0.5"},
	{"x, x_prev = x - grad(x)/L + (x - x_prve)/2, x", "1:34", "x_prve is never", `did you mean "x_prev"`},
	{"x, x_prv = x - grad(x)/L + (x - x_prev)/2, x", "1:33", "x_prev is never", `did you mean "x_prv"`},
	{"x = x - grad(x)/L + (x - x_prev)/2", "1:26", "x_prev is never", "x, x_prev = …, x"},
	{"x_next = x - grad(x)/L", "1:10", "x is never", "x = x_next"},
	{"fast = x - grad(x)/L\nfsat = fast - grad(fast)/L\nx = (x + fast)/2", "2:1", "nothing reads", `did you mean "fast"`},
	{"x = x - 2/(L + mu)*grad(x)", "1:16", "mu is never", "did you mean m"},
	{"x = x - αx - grad(x)", "1:9", "αx is never", "put * between"},
	{twoTerms + "x = prox_{g + f}(x - grad(f, x))", "3:5", "multiple of one term", "prox_{step g}(x)"},
	{twoTerms + "x = prox_{1/g}(x - grad(f, x))", "3:5", "multiple of one term", "prox_{step g}(x)"},
	{twoTerms + "x = prox_{2 g}(x - grad(f, x), 2)", "3:5", "a step too many", "prox(g, step, x)"},
	{"x = x - g_{k, k-1}", "1:9", "neither an index nor a label", "x_{k+1}"},
	{"t = (1 + sqrt(1 + 4*t^2))/2\nx = x - grad(x)/(t*L)", "1:21", "taken for a vector", "start t = 1"},
	{"x = x - step*grad(x)\nstep = 1/(k + 1)", "1:9", "taken for a vector", "assign it above"},
	{"m = m/2 + grad(x)\nx = x - m/L", "1:1", "m is the strong convexity", "another name"},
	{"L = 10\n" + descent, "1:1", "which -L sets", "remove this"},
	{"k += 1\n" + descent, "1:1", "counts itself", "remove this"},
	{"param a = 1\na = a/2\nx = x - a*grad(x)", "2:1", "parameter of line 1", "start a ="},
	{"param a = 1\nparam A = 2\nx = x - a*A*grad(x)", "2:7", "letter case", "rename"},
	{"param a = b\nparam b = 1\nx = x - a*grad(x)", "1:11", "no value here", "above it"},
	{"param a = 1/(k + 1)\nx = x - a*grad(x)", "1:14", "k counts the passes", "in the body"},
	{twoTerms + "g = grad(f, x)\nx = prox(g, 1, x - g)", "3:1", "names a term", "another name"},
	{"x, x = x - grad(x), x", "1:4", "twice at once", "once"},
	{"x = x_star - grad(x)", "1:5", "cannot know x_star", "given and measure"},
	{"x = x - grad", "1:9", "is a function", "grad(f, x)"},

	// Kinds.
	{"x = x - x*grad(x)", "1:10", "product of two vectors", "param"},
	{"g = grad(x)\nv = v/2 + g^2\nx = x - v", "2:12", "power of a vector", "added and scaled"},
	{"g = grad(x)\nx = x - g/sqrt(g)", "2:16", "must be a scalar", "added and scaled"},
	{"g = grad(x)\nx = x - g/norm(g)", "2:11", "for given and measure", "linear"},
	{"x = x - 1/grad(x)", "1:10", "divides by a vector", "added and scaled"},
	{"x = x - grad(x) + 1", "1:17", "a vector and a scalar", "factor is missing"},
	{"start x = 1\n" + descent, "1:7", "starts as a scalar", "start x = x0"},
	{"x = x - grad(2)", "1:14", "must be a vector", "a point"},

	// Syntax.
	{"", "1:1", "no update", "x = x - grad(x)/L"},
	{"param a = 1 # and no more", "1:26", "no update", "body"},
	{"x = x/2", "1:1", "makes no call", "grad(x)"},
	{"x = x - grad(x/L\ny = x", "1:13", "not closed", `add ")"`},
	{"x = x - grad(x))/L", "1:16", "closes nothing", "remove it"},
	{"x = x - grad(x)/", "1:17", "expected a value", "a number"},
	{"x = x - 0,5*grad(x)", "1:3", "left has 1 and the right has 2", "with a point"},
	{"x, y = x - grad(x)", "1:6", "left has 2 and the right has 1", "one value for each"},
	{"y = x - grad(x)/L x = y", "1:21", `second "="`, `";"`},
	{"x = x - 1/2L*grad(x)", "1:12", "ambiguous", "1/(2*L)"},
	{"param a = 1\nx = x - a(k + 1)*grad(x)", "2:9", "a product or an index", "a*(…)"},
	{"x = x(k) - grad(x)", "1:5", "a product or an index", "x_{k-1}"},
	{"x(k+1) = x - grad(x)", "1:2", "cannot follow", "x_{k+1}"},
	{"x = x - 1.2.3*grad(x)", "1:9", "not a number", "0.5"},
	{"while True:\n  " + descent, "1:1", "not part of the language", "only the body"},
	{"for k in range(0, N, 2):\n  " + descent, "1:1", "range of passes is not read", "range(N)"},
	{descent + ", k = 0, 2, 4, …", "1:20", "must go up by 1", "into the body"},
	{"for k in range(N):\n  y = x\n  for j in range(3):\n    " + descent, "3:3", "second loop", "write each"},
	{"for k in range(N):\n  " + descent + "\n" + descent, "3:1", "after the loop", "indent"},
	{"x = x - g/L, where g = grad(x)", "1:20", "read on line 1", "move this above"},
	{"x = x \u00ad grad(x)/L", "1:7", "not part of the language", "remove it"},
	{descent + "\nreturn x", "2:1", "return is not part", "output x"},
	{descent + " // descent", "1:19", `"//"`, "begins with #"},
	{"x = x - 2 . grad(x)", "1:11", "'.'", "a product as *"},
	{`x = x - \alpha \nabla f(x)`, "1:9", "never declared", `param \alpha = 0.5`},
	{`x = x - \gradf{x}`, "1:9", "not a LaTeX command that is read", "write out"},
	{`x = \arg\min_y f(y)`, "1:5", "not part of the language", "prox(g, s, v)"},
	{`x = x - \frac{\nabla f(x}{L}`, "1:14", "not closed", "add"},
	{`x = x - \sqrt[3]{2} \nabla f(x)`, "1:14", "only the square root", "kappa^(1/3)"},
	{`x = \overline{x + y} - \nabla f(x)`, "1:5", "more than a name", "a name of its own"},
	{`a = \begin{cases} 1 \\ 2 \end{cases}`, "1:5", "by cases", "min, max and mod"},
	{"x = x - grad(x)/L \\\\\nparam a = 3 % 2", "2:13", "'%'", "mod(k, 2)"},
	{"parm a = 1\n" + descent, "1:1", "no kind of line", `did you mean "param"`},
	{"param a in [0, 1]\n" + descent, "1:9", `expected "="`, "param NAME = VALUE in"},
	{"output = x\n" + descent, "1:1", "keyword", `no "="`},
	{"x == x - grad(x)", "1:3", `expected "="`, "NAME = VALUE"},
	{descent + "\noutput x\noutput x", "3:1", "on line 2 already", "remove one"},
	{"x_{k+1} = y_k - grad(y_k)/L\ny_k = 2*x_{k+1} - x_k", "2:9", "read before line 1", "order"},
	{"x_{k+1} = y_k - a*grad(y_k)\na = 1/L\ny_k = x_k + a*(x_k - x_{k-1})", "1:11", "read before line 3", "order"},
	{"x_{k+1} = x_k - grad(x_{t+1})", "1:22", "counted by t", "one letter"},
	{"x_{t+1} = x_t - grad(x_t)/(k + 1)", "1:28", "k has no meaning", "write t"},
	{"param a = 0.5\nx^{k+1} = x^k - a^k grad(x^k)", "2:17", "a power or an entry", "(a)^k"},
	{"x_{k+1} = x_k - grad(x_{k+1/2})", "1:22", "never assigned", "a line of its own"},
	{"A in lipschitz(1)\nx_{k+1} = x_k - A_{k}(x_k)", "2:17", "is a term", "cannot have an index"},
	{"t_0 = 1; s_2 = 1\nt_{k+1} = t_k + 1; s_{k+1} = s_k + 1\nx_{k+1} = x_k - grad(x_k)/(s_k*t_k)", "1:1", "does not fit a first pass at k = 2", "start the entries"},
	{"k = 0, 1, …\nx_k = (x_0 + x_{k-1})/2 - grad(x_{k-1})", "2:8", "x_0 has no value", "write x0"},
	{"start y = x0 + grad(x0)\ny = 2*x - p\nx, p = y - grad(y)/L, x", "1:7", "has no effect", "line 2 assigns it"},
	{"y_0 = x_0 + grad(x_0)\ny_k = 2*x_k - x_{k-1}\nx_{k+1} = y_k - grad(y_k)/L", "1:1", "has no effect", "line 2 assigns it"},
	{"x_0 = z_0\nx_{t+1} = (x_t + z_t)/2\nz_t = z_{t-1} - grad(x_t)", "1:7", "z_0 has no value", "start line"},
	{`x_{t+1} = x_t - \nabla f(x_t) \tag{$t \ge 1$}`, "1:31", "limits the passes", "start lines"},
	{"x_{k+1} = x_{k+2} - grad(x_k)", "1:11", "does not fit", "earlier ones"},
	{"x⁺ = x - grad(x)/L\nmeasure norm(x⁺ - x)^2", "2:14", "has an index", "write x"},
	{"x_{k+1} = x_k - grad(x_k)/L\nmeasure gap(x_{N-1})", "2:13", "has an index", "x_{N}"},

	// Terms and calls.
	{"f in F(m, inf)\n" + descent, "2:9", "not smooth", "prox(f, step, x)"},
	{twoTerms + "x = x - grad(f, x) - grad(g, x)", "3:22", "g is not smooth", "prox(g, step, x)"},
	{"param b = inf\nf in F(m, b)\nx = x - grad(x)", "3:9", "not smooth", "prox(f"},
	{twoTerms + "x = prox(g, 1, x - grad(x))", "3:20", "must name one", "grad(f, x)"},
	{twoTerms + "x = prox(g, x - grad(f, x))", "3:5", "has 2 arguments", "prox(g, step, x)"},
	{twoTerms + "x = prox(g, x - grad(f, x), 1)", "3:13", "must be a scalar", "prox(g, step, x)"},
	{twoTerms + "x = prox(g, -1, x + grad(f, x))", "3:5", "step of this call is -1", "positive"},
	{twoTerms + "x = project(g, x - grad(f, x))", "3:5", "does not apply to g", "prox(g, step, x)"},
	{twoTerms + "x = x - grad(f, x)/L", "2:1", "never calls g", "remove it"},
	{"x = prox(g, 1, x - grad(x))", "1:10", "g is not a term", "g in convex"},
	{"x = x - f(x)", "1:9", "values of f", "grad(f, x)"},
	{"x = x - gradient(x)", "1:9", "neither a function nor a term", "grad(f, x)"},
	{"x = x - A(x)", "1:9", "neither a function nor a term", "A in monotone"},
	{"A in monotone\nx = x - A(x)", "2:9", "many values", "resolvent(A, step, x)"},
	{"f in konvex\n" + descent, "1:6", "not a class", `did you mean "convex"`},
	{"f in F(L)\n" + descent, "1:6", "has 1 constants", "F(m, L)"},
	{"f in F(L, m)\n" + descent, "1:1", "no member", "at most"},
	{"f in convex & lipschitz(L)\n" + descent, "1:6", "cannot be joined", "F(0, L)"},

	// Rest and start.
	{"x = 0.9*x - grad(x)/L", "1:1", "x moves from 1·x* to 0.9·x*", "sum to 1"},
	{"x, x_prev = y - grad(y)/L, x\ny = 1.5*x - 0.4*x_prev", "2:1", "does not rest", "sum to 1"},
	{"x = x - 0.1*(grad(x) + 0.01*x)", "1:1", "does not rest", "r in F(wd, wd)"},
	{"x = (1 - 0.1*0.01)*x - 0.1*grad(x)", "1:1", "does not rest", "r in F(wd, wd)"},
	{"b = 0.5*b + grad(p) + 0.01*p\np = p - 0.1*b", "2:1", "does not rest", "r in F(wd, wd)"},
	{"x = x/(k + 2) - grad(x)/L", "1:1", "does not rest", "sum to 1"},
	{"x = x - grad(x) - grad(x/2)", "1:19", "this call is at 0.5·x*", "sum to 1"},
	{"g = grad((a + b)/2)\na = a - g/L\nb = b - g/(2*L)", "3:1", "start of b is not settled", "start b = x0"},
	{"start x_prev = 0\nx, x_prev = x - grad(x)/L + (x - x_prev)/2, x", "1:7", "depend on where the origin is", "1*x0"},
	{"start y = x\nstart x = x0\nx = y - grad(y)\ny = (x + y)/2 + 0*x", "1:11", "run in order", "x0"},
	{descent + "\noutput 2*x", "2:8", "reports 2·x*", "sum to 1"},

	// Forms.
	{descent + "\nmeasure norm(x - x_star)", "2:9", "must be squared", "norm(v)^2"},
	{descent + "\nmeasure norm(x)^2", "2:9", "where the origin is", "x - x_star"},
	{descent + "\nmeasure f(x)", "2:9", "level of the objective", "f(x) - f_star"},
	{descent + "\nmeasure gap(x) - h_star", "2:18", "h_star is not part", "gap(x)"},
	{twoTerms + "x = prox(g, 1, x - grad(f, x))\nmeasure f(x) - f_star", "4:9", "different weights", "gap(x)"},
	{descent + "\nmeasure ‖x − x*‖²", "2:15", "missing after", "x_star"},
	{descent + "\nmeasure x*x", "2:10", "product of a vector and a vector", "dot(u, v)"},
	{descent + "\ngiven gap(x) < 1", "2:14", `expected "<="`, "given FORM <= 1"},
	{descent + "\ngiven gap(x) <= -1", "2:7", "right side", "positive"},
	{"x = y - grad(y)/L\ny = x\ngiven gap(x) <= 1", "3:11", "no value before the first pass", "x0"},
	{"T in map(1)\nx = T(x)\nmeasure gap(x)", "3:9", "no gap", "norm"},

	// Values.
	{"x = x - grad(x)/k", "1:16", "divides by zero, at k = 0", "counts from 0"},
	{"param a = 1/(L - 10)\nx = x - a*grad(x)", "1:12", "divides by zero, at L = 10", ":a=1"},
	{"x = x - sqrt(m - L)*grad(x)", "1:9", "no real value", "m = 1, L = 10"},
	{"x = x - inf*grad(x)", "1:7", "computes with inf", "bound a class"},

	// Limits.
	{"x = " + strings.Repeat("(", 200) + "x", "1:105", "nested more than 100", "names"},
	{"x = x - 0." + strings.Repeat("1", 1300) + "*grad(x)", "1:9", "too long", "1200"},
	{"x = x - 1e9999*grad(x)", "1:9", "not a number", "three digits"},
	{"a = 3^999\na = a*a\na = a*a\nx = x - a*grad(x)", "3:6", "4096 bits", "shorter"},
	{strings.Repeat("x = x - grad(x)/L\n", 65), "65:9", "too many calls", "64"},
	{numberedLines(33, "s%d = s%[1]d/2 + grad(x)\n") + descent, "33:1", "too many states", "32"},
	{strings.Repeat("#", 1<<18+1), "1:1", "262145 bytes", "limit"},
}

func numberedLines(count int, format string) (text string) {
	for i := range count {
		text += fmt.Sprintf(format, i)
	}
	return text
}

func fromText(text string, class lure.Class) (methods.Method, error) {
	family, err := methods.ParseEquations("mine", text)
	if err != nil {
		return methods.Method{}, err
	}
	return family.Member(methods.Setup{Class: class, Steps: 5})
}

func TestEachMistakeGetsItsPlaceCauseAndCure(t *testing.T) {
	for _, m := range mistakes {
		_, err := fromText(m.text, specSetup.Class)
		place := "mine: line " + strings.Replace(m.at, ":", ", column ", 1) + ": "
		if message := fmt.Sprint(err); !strings.HasPrefix(message, place) || !strings.Contains(message, m.cause) || !strings.Contains(message, m.cure) || strings.Contains(message, "%!") {
			t.Errorf("%.80q: %v\nwant %s%s … %s", m.text, err, place, m.cause, m.cure)
		}
	}
}

func TestValuesThatNothingReadsAreWarnedOf(t *testing.T) {
	family, err := methods.ParseEquations("mine", "param beta = 0.5\nx, x_prev = x - grad(x)/L, x")
	want := "[mine: line 1, column 7: beta is given a value that nothing reads mine: line 2, column 4: x_prev is given a value that nothing reads]"
	if got := fmt.Sprint(family.Warnings()); err != nil || got != want {
		t.Errorf("%s, %v", got, err)
	}
}

// FuzzEquations checks that a text is refused with its place, or else runs in every form.
func FuzzEquations(f *testing.F) {
	for _, m := range mistakes {
		if len(m.text) < 200 {
			f.Add(m.text)
		}
	}
	for _, text := range heavyBallSpellings {
		f.Add(text)
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for _, s := range spellings {
		f.Add(s.write(randomRecurrence(rng), rng))
	}
	for _, entry := range methods.Catalogue() {
		method, _ := methods.New(entry.Name, methods.Setup{Class: specSetup.Class, Steps: 5})
		f.Add(method.Equations())
	}
	f.Fuzz(func(t *testing.T, text string) {
		method, err := fromText(text, specSetup.Class)
		if err != nil {
			if message := err.Error(); !strings.HasPrefix(message, "mine: line ") || strings.Contains(message, "%!") && !strings.Contains(text, "%") {
				t.Errorf("%q: %v", text, err)
			}
			return
		}
		if _, err := fromText(method.Equations(), specSetup.Class); err != nil {
			t.Errorf("%q does not read back: %v", text, err)
		}
		_, _ = method.Iteration().Run(5) // a later pass may fail, but not panic
		_, _ = method.Parameters()
		_, _ = method.AsRead(3)
		_, next := method.Iteration().Rounded()
		for range 5 {
			_, _, _ = next()
		}
		if schedule := method.Schedule(); schedule != nil {
			_, _ = schedule.Stages(5)
		}
	})
}

func TestWhatHasNoEffectOrIsAGuessIsWarnedOf(t *testing.T) {
	for text, want := range map[string]string{
		"start y = x0\ny = 2*x - p\nx, p = y - grad(y)/L, x":                             "line 1, column 7: this start of y has no effect",
		"y_0 = x_0\ny_k = 2*x_k - x_{k-1}\nx_{k+1} = y_k - grad(y_k)/L":                  "line 1, column 1: this start of y_0 has no effect",
		"start a = 1\nstart a = 2\nx = x - a*grad(x)":                                    "line 1, column 7: this value of a has no effect",
		"y = x - grad(x)/L\ny = x - grad(x)\nx = y":                                      "line 1, column 1: this value of y has no effect",
		descent + "\nmean = mean + (x - mean)/(k + 2)":                                   "line 2, column 1: this value of mean has no effect",
		"start x_k = x0 - grad(x0)\nx_k = x_{k-1} - grad(x_{k-1})":                       "read as the start of the entry before it, x_0",
		"param θ = 0.5\nx = x - θ*ϑ*grad(x)":                                             "ϑ is read as θ",
		"x_{k+1} = x_k - grad(x_k)/L\ny = x\noutput y":                                   "x has no index, so it is read as x_{k}",
		"v_k = v_{k-1}/2 + grad(x_k)\nx_{k+1} = x_k - v_k/(k + 1)":                       "leave open where k begins, and it is taken to be 0",
		"for k in range(100):\n  " + descent:                                             "its end 100 has no effect",
		descent + "\nhistory.append(x)":                                                  "only keeps a record",
		descent + " # \u202e":                                                            "U+202E",
		"v_k = v_{k-1}/2 + grad(x_k)\nx_{k+1} = x_k - v_k/(k + 1), k ≥ 0":                "",
		"param theta = 0.5\nx = x - ϑ*grad(x)":                                           "",
		"m_t = m_{t-1}/2 + grad(x_{t-1})\nx_t = x_{t-1} - m_t/(L + m)":                   "",
		`\mathbf{x}_{k+1} = \mathbf{x}_k - \nabla \mathcal{L}(\mathbf{x}_k)/L; output x`: "",
	} {
		family, err := methods.ParseEquations("mine", text)
		if got := family.Warnings(); err != nil || len(got) != min(len(want), 1) || !strings.Contains(fmt.Sprint(got), want) {
			t.Errorf("%q: %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestBuildingPassesStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	method := must(methods.Parse(testenv.Case(t, "reading/slow-interrupt.lure"), specSetup))
	if _, err := method.RunContext(ctx, specSetup.Class, 1000); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func BenchmarkLongSum(b *testing.B) {
	text := descent + strings.Repeat("+x-x", 65000)
	b.ReportAllocs()
	for b.Loop() {
		must(methods.ParseEquations("long", text))
	}
}
