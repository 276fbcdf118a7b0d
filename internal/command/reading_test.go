package command

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
)

func readingCase(t *testing.T, name string) string { return testenv.Case(t, "reading/"+name+".lure") }

func TestHorizonsAreOfTheMethodThatWasTyped(t *testing.T) {
	const lasso = "f in F(0, L); g in convex\n"
	for _, c := range []struct {
		spec, flags, point string
		want               float64
	}{
		{readingCase(t, "prox-named-z"), "-steps 1", "z", 1.0 / 4},
		{readingCase(t, "index-from-one"), "-steps 3", "x", 3.0 / 19},
		{readingCase(t, "nesterov-from-one"), "-steps 3", "x", 1.0 / 15},
		{readingCase(t, "start-dropped"), "-steps 1", "x", 8.0 / 3},
		{readingCase(t, "two-thetas"), "-steps 1", "x", 1.0 / 4},
		{readingCase(t, "index-t"), "-steps 3", "x", 1.0 / 14},
		{readingCase(t, "index-superscript"), "-steps 3", "x", 1.0 / 14},
		{readingCase(t, "latex"), "-steps 3", "x", 1.0 / 14},
		{readingCase(t, "index-half"), "-steps 3", "x", 1.0 / 2},
		{readingCase(t, "x-sub-zero"), "-steps 3 -measure distance", "x", 1},
		// N proximal steps of size 1 leave 1/(4N), and gradient steps h/L with h ≤ 1 leave 1/(4Σh + 2).
		{"f in convex; u = prox(f, 1, w); w = prox(f, 1, u)", "-steps 1", "w", 1.0 / 8},
		{`f in convex; \theta^{n+1} = \operatorname{prox}_f(\theta^n)`, "-steps 2", "theta", 1.0 / 8},
		{"ε = 0.5; ϵ = 1; θ = θ - ε*ϵ*grad(θ)/L", "-steps 1", "θ", 1.0 / 4},
		{"param θ = 1; param ϑ = 1; x = x - θ*ϑ²*grad(x)/L:ϑ=0.5", "-steps 2", "x", 1.0 / 4},
		{"param β = 0.5; x = x - βᵏ*grad(x)/L", "-steps 2", "x", 1.0 / 8},
		{"for i in range(1, n + 1):\n  w = w - f.gradient(w)/(L*i)", "-steps 2", "w", 1.0 / 8},
		{"x_{k+1} = x_k - grad(x_k)/(k*L), k = 1, 2, ...", "-steps 2", "x", 1.0 / 8},
		{"x = x - grad(x)/L; measure f(x) - f_star", "-steps 3", "x", 1.0 / 14},
		{`x_{t+1} = x_t - \frac1L \nabla f(x_t); given \|x_0 - x^\star\|_2^2 \le 4; measure L(f(x_N) - f^*)`, "-steps 3", "x", 4.0 / 14},
		{"x = x - grad(x)/L; given (x0 - x_star)**2 <= 1; measure f.gradient(x)**2", "-steps 3", "x", 1.0 / 16},
		{lasso + "x = prox(g, 1/L, x - grad(f, x)/L); measure f(x) + g(x) - f(x_star) - g_star", "-steps 3", "x", 1.0 / 12},
		// FISTA as Beck and Teboulle index it. The value is that of fista in horizons.csv.
		{lasso + `y_1 = x_0,\ t_1 = 1 \\ x_k = \mathrm{prox}_{\frac1L g}\left(y_k - \frac1L \nabla f(y_k)\right) \\
			t_{k+1} = \frac{1 + \sqrt{1 + 4t_k^2}}{2} \\ y_{k+1} = x_k + \left(\frac{t_k - 1}{t_{k+1}}\right)(x_k - x_{k-1})`, "-steps 5", "x", 0.03751161},
		{"f in F(0, L)\nfor _ in range(n):\n  g, _ = f.oracle(x)\n  x = x - g/L", "-steps 3", "x", 1.0 / 14},
		{"f in convex\nfor _ in range(n):\n  y, g, fy = proximal_step(x, f, 1)\n  x = x - g\nreturn y", "-steps 3", "y", 1.0 / 12},
	} {
		got := clitest.JSON[struct {
			Results []struct {
				Point        string
				Lower, Upper float64
			}
		}](clitest.Run(t, Lure, "horizon -json -m 0 -L 1 "+c.flags, "-method", c.spec)).Results[0]
		if got.Point != c.point || math.Abs(got.Lower-c.want) > 1e-6*c.want || math.Abs(got.Upper-c.want) > 1e-6*c.want {
			t.Errorf("%s: %+v, want %g at %s", c.spec, got, c.want, c.point)
		}
	}
}

func TestRatesAreOfTheMethodThatWasTyped(t *testing.T) {
	for name, want := range map[string]float64{"soft-break": 0.81, "aligned": 0.752615, "latex-prox": 0.9} {
		got := clitest.JSON[struct{ Lower, Upper float64 }](clitest.Run(t, Lure, "rate -json -kappa 10 -method", readingCase(t, name)))
		if math.Abs(got.Lower-want) > 2e-6 || math.Abs(got.Upper-want) > 2e-6 {
			t.Errorf("%s: %+v, want %g", name, got, want)
		}
	}
}

// The steps end at k = 500, and t/(t + 1) is 1 to 20 digits from k = 19 on, so the second text has no large number.
func TestAScalarThatOverflowsKeepsItsEffect(t *testing.T) {
	gap := func(steps int, spec string) float64 {
		line := fmt.Sprint("simulate -json -kappa 10 -skip-rate -steps ", steps)
		return clitest.JSON[struct{ Results []struct{ Gap float64 } }](clitest.Run(t, Lure, line, "-method", spec)).Results[0].Gap
	}
	got, want := gap(20000, readingCase(t, "overflow")), gap(500, "x = x - (1 - 1/(10^min(k + 1, 20) + 1))*grad(x)/L/1000")
	if math.Abs(got-want) > 1e-12*want {
		t.Errorf("the gap is %v, want %v", got, want)
	}
}

func TestShowPrintsThePassesAsTheyAreRead(t *testing.T) {
	for spec, want := range map[string]string{
		readingCase(t, "nesterov-from-one"): "start y_0 = x0; x_0 = x0; k = 1 x_1 = y_0 - grad(f, y_0)/10; y_1 = x_1 + 0*(x_1 - x_0); " +
			"k = 2 x_2 = y_1 - grad(f, y_1)/10; y_2 = x_2 + 0.25*(x_2 - x_1); reports x_2",
		readingCase(t, "index-half"): "start x_0 = x0; k = 0 x_{1/2} = x_0 - grad(x_0)/10; x_1 = x_0 - grad(x_{1/2})/10; " +
			"k = 1 x_{3/2} = x_1 - grad(x_1)/10; x_2 = x_1 - grad(x_{3/2})/10; reports x_2",
		"start t = 2; t = 1/t + 1; v = v/2 - grad(θ + v)/(t*L); θ += v": "start v_0 = 0; θ_0 = x0; t_0 = 2; k = 0 t_1 = 1.5; v_1 = v_0/2 - grad(θ_0 + v_0)/15; θ_1 = θ_0 + v_1; " +
			"k = 1 t_2 = 5/3; v_2 = v_1/2 - grad(θ_1 + v_1)/(50/3); θ_2 = θ_1 + v_2; reports θ_2 + v_2",
		"w_{n+1} = w_n - grad(w_n)/L + (w_n - w_{n-1})/2; w_1 = w_0 - grad(w_0); output (w + w_{N})/2": "start w_0 = x0; w_1 = w_0 - grad(w_0); " +
			"n = 1 w_2 = w_1 - grad(w_1)/10 + (w_1 - w_0)/2; n = 2 w_3 = w_2 - grad(w_2)/10 + (w_2 - w_1)/2; reports (w_3 + w_2)/2",
	} {
		lines := clitest.JSON[struct {
			AsRead []string `json:"as_read"`
		}](clitest.Run(t, Lure, "show -json -kappa 10 -steps 2 -method", spec)).AsRead
		if got := strings.Join(strings.Fields(strings.Join(lines, "; ")), " "); got != want {
			t.Errorf("%s:\n%s, want\n%s", spec, got, want)
		}
	}
	clitest.Run(t, Lure, "show -kappa 10 -method", "y = w + (w - p)/2; w, p = y - grad(y)/L, w").OK("and reports next y.")
	if out := clitest.Run(t, Lure, "show -kappa 10 -method", readingCase(t, "incremental")).OK(); strings.Contains(out, "Pass 2") {
		t.Errorf("a constant method that has no rate is shown as varying:\n%s", out)
	}
}
