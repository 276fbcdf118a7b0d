package methods_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/methods"
)

const (
	withAB      = "param alpha = 0.1, beta = 0.3\n"
	heavyBall   = "x_{k+1} = x_k - alpha*grad(x_k) + beta*(x_k - x_{k-1})"
	pastedStep  = `x_{k+1} = x_k - \alpha \nabla f(x_k)`
	plainStep   = "x = x - alpha*grad(x)"
	halvingStep = "start a = 1; a = a/2; x = x - a*grad(x)"
)

func TestPastedTextsAreTheirPlainOnes(t *testing.T) {
	passes := func(text string) (string, error) {
		method, err := fromText(withAB+text, specSetup.Class)
		if err != nil {
			return "", err
		}
		run := must(method.Iteration().Run(3))
		return fmt.Sprint(run.Start, run.Passes, run.Output), nil
	}
	for _, pair := range [][2]string{
		// Signs and scripts.
		{"x = x - beta ** -k * grad(x)", "x = x - grad(x)/beta^k"},
		{"x = x - L ** -1 * grad(x)", descent},
		{`x_{k+1} = x_k - \\ &\quad - \alpha \nabla f(x_k)`, plainStep},
		{"x_(k+1)=x_k-α∇f(x_k )+β(x_k-x_(k-1) )", heavyBall},
		{"t₀ = 2; tₖ₊₁ = t²ₖ; xₖ₊₁ = xₖ − ∇f(xₖ)/tₖ", "start t = 2; x, t = x - grad(x)/t, t^2"},
		{`x^{md}_k = x_k - \nabla f(x_k) \\ x_{k+1} = x_k - \nabla f(x_k^{\text{md}})`, "x = x - grad(x - grad(x))"},
		{`w_{t+1} = w_t - \nabla L(w_t)/L`, descent},
		{descent + `; measure \|x - x^*\|^2_2`, descent},
		// Braces.
		{`{{x}_{k+1}}={{x}_{k}}-{{\alpha }_{k}}\nabla f\left( {{x}_{k}} \right)`, plainStep},
		{`{\bf x}^{k+1} = {{\bf x}^k} - \alpha \nabla f({\bf x}^k)`, plainStep},
		{`x_{k+1} = x_k - \alpha{k} {\beta^k}^2 \nabla f(x_k)`, "x = x - alpha*k*beta^(2*k)*grad(x)"},
		{`x_{k+1} = x_k - \textcolor{red}{\alpha \nabla f(x_k) + \beta (x_k - x_{k-1})}`, heavyBall},
		{pastedStep + `\\ \phantom{x_{k+1}} {\color{red} + \beta (x_k - x_{k-1})}`, heavyBall},
		{`x = x - \nabla f\left( {x - \nabla f(x)} \right)`, "x = x - grad(x - grad(x))"},
		// Sentences.
		{`x_{k+1} = x_k - a \nabla f(x_k), \text{ where } q = 2L, a = 2/q`, descent},
		{`x_0 \in \mathbb{R}^n \\ (\forall k \in \mathbb{N}) \quad ` + pastedStep, plainStep},
		{`x_{n+1} = x_n - \nabla f(x_n)/n \quad \text{for all } n > 0.`, "x = x - grad(x)/(k + 1)"},
		{"x = x - grad(x)/(a*k)\nfor k = 1, 2, ...\nparam a = 2", "x = x - grad(x)/(2*k + 2)"},
		// Loops.
		{"a = 1; for k in range(N): a = a/2; x = x - a*grad(x)", halvingStep},
		{"a = 1; for k = 1:N; a = a./2; x = x - a.*grad(x); % a step\nend", halvingStep},
		{"a_k = 1\nfor k in range(N):\n  a_k = a_k/2\n  x = x - a_k*grad(x)", halvingStep},
		{"v = np.zeros_like(x)\nfor i in range(n):\n  v += grad(x)\n  x -= v/n", "start v = 0; v = v + grad(x); x = x - v/N"},
		{`\begin{algorithm}[ht!] \caption{GD} \For{$t=1,\dots,T$}{ Set $x_t = x_{t-1} - \frac{1}{LT}\nabla f(x_{t-1})$\; } \Return $x_T$ \end{algorithm}`, "x = x - grad(x)/(L*N)"},
	} {
		if got, err := passes(pair[0]); err != nil || got != must(passes(pair[1])) {
			t.Errorf("%q is not read as %q: %v", pair[0], pair[1], err)
		}
	}
}

func TestPastedTextsThatCouldMeanAnotherMethodAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		`x = x - \nabla f(x) \in \mathbb{R}_+^n`:                   "is not expected here",
		"for i in range(n): x = x - grad(x)/n/N":                   "n is never declared",
		descent + "; L >= 1":                                       "L is in no index",
		`x^+ = x - t \nabla f(x), \quad t \ge 0`:                   "t is in no index",
		`a = \frac{1}{L} \quad (3) \\ x = x - a \nabla f(x)`:       "number of an equation",
		`x = x - {\nabla f(x) + \nabla f(2x - x)}`:                 "does not print these braces",
		`x = x - \nabla_i f(x)`:                                    "a gradient is in all variables",
		`x = x - \nabla_x f(x) - \nabla_y f(x)`:                    "a gradient is in all variables",
		`x_{k+1} = x_k - \alpha^{(k)} \nabla f(x_k)`:               "may be a power or an entry",
		"g in convex\nx = prox_{alpha g}^2(x)":                     "has a step",
		"for k in range(N): " + descent + "\n" + descent:           "after the loop",
		"for k = 1, 2, ...\n  " + descent + "\n" + descent:         "after the loop",
		"x = " + strings.Repeat("a[", 100_000):                     "nested more than",
		numberedLines(10, "a%d_{k+99} = a%[1]d_{k-99}\n"):          "too many names and entries",
		descent + strings.Repeat("\nk >= 0", 100):                  "too many ranges",
		`\Require $x_0$, a step $\alpha$ \State $x = \nabla f(x)$`: "a param line",
	} {
		if _, err := fromText(withAB+text, specSetup.Class); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.80q: %v; want %q", text, err, want)
		}
	}
}

func TestGuessesAboutPastedTextsAreWarnedOf(t *testing.T) {
	for text, want := range map[string]string{
		`x_{k+1} = x_k - g/L, \quad g = \nabla f(x_k)`:                                  "its value from the pass before",
		`x_{k+1} = y - \nabla f(y)/L, \quad y = 2x_{k+1} - x_k`:                         "",
		`x_{k+1} = x_k - \nabla f_{i_k}(x_k)`:                                           "nothing is sampled",
		"g in convex\nx = prox^g_{L}(x)":                                                "some authors write 1/s",
		`x_{k+1} = x_k - \nabla f(x_k)/N, \quad k = 0, \dots, N`:                        "another number of them",
		`x_{k+1} = x_k - \nabla f(x_k)/N, \quad k = 0, \dots, N-1`:                      "",
		`d_0 = \nabla f(x_0) \\ d_k = \nabla f(x_k) + d_{k-1}/2 \\ x_{k+1} = x_k - d_k`: "x_1, which has no start",
		`a_0 = 1 \\ a_k = a_0/(k + 2) \\ x_{k+1} = x_k - a_k \nabla f(x_k)`:             "computes this entry anew",
		"param a = -1\n" + `x = x - a_{+} \nabla f(x)`:                                  "a positive part",
		`x = x - \mathbf{L} \nabla f(x)`:                                                "is read as L, the smoothness",
		`a = \frac1L \quad \text{(L)} \\ x = x - a \nabla f(x)`:                         "a remark",
	} {
		family, err := methods.ParseEquations("mine", text)
		if got := family.Warnings(); err != nil || len(got) != min(len(want), 1) || !strings.Contains(fmt.Sprint(got), want) {
			t.Errorf("%q: %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestHalfEntriesAreNamedWithTheirIndices(t *testing.T) {
	method := must(fromText("x_{-1/2} = x_0\nx_{k+1/2} = x_k - grad(x_{k-1/2})\nx_{k+1} = x_k - grad(x_{k+1/2})\noutput x_{N-1/2}", specSetup.Class))
	if trace := strings.Join(must(method.AsRead(1)), "\n"); method.Point() != "x_{N-1/2}" || strings.Contains(trace, "x_-1") {
		t.Errorf("%s reports %s", trace, method.Point())
	}
}

func TestASettingReachesItsParameterInAnySpelling(t *testing.T) {
	for name, settings := range map[string][]string{
		`\alpha_k`:   {"alpha", "α", `\alpha`, `\alpha_k`, "alpha_k", "αₖ"},
		`\beta_{1}`:  {"beta_1", "β₁", `\beta_{1}`},
		`\bar{\eta}`: {"eta_bar", `\bar\eta`},
		`\vartheta`:  {"theta", "ϑ", `\vartheta`},
	} {
		for _, setting := range settings {
			spec := fmt.Sprintf(`param %s = 0.5; x_{k+1} = x_k - %[1]s \nabla f(x_k):%s=0.25`, name, setting)
			method, err := methods.Parse(spec, specSetup)
			if err != nil || !strings.Contains(fmt.Sprint(must(method.AsRead(1))), "0.25*") {
				t.Errorf("%s: %v", spec, err)
			}
		}
	}
}

func TestATextIsReadInlineAsInAFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pasted.lure")
	for _, text := range []string{
		"for k in 1:N; " + descent + "; end",
		"% note: a=1\n" + descent,
		`{\bf x}_{k+1} = {\bf x}_k - \nabla f({\bf x}_k)/L`,
		`y_k = x_k - \nabla f(x_k) \\ \label{eq:b}x_{k+1}=y_k`,
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		for _, spec := range []string{text, path} {
			if _, err := methods.Parse(spec, specSetup); err != nil {
				t.Errorf("%q: %v", text, err)
			}
		}
	}
}
