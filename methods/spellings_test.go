package methods_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// spelling is one way to write a recurrence. Each field lists formats, of which one is drawn at each place.
type spelling struct {
	letters                  []string
	index                    func(name, index string) string
	names                    map[string]string
	half                     []string
	times, over, group       []string
	square, sqrt, grad, prox []string
	equals, between, around  []string
	ranges                   []string // of the letter and its first value
	program                  bool     // it has variables in place of sequences
}

func smallLetters(plain, small string) func(name, index string) string {
	return func(name, index string) string {
		return name + strings.Map(func(r rune) rune { return []rune(small)[strings.IndexRune(plain, r)] }, index)
	}
}

var (
	plainSpelling = spelling{
		letters: []string{"k", "t", "n", "i", "j"},
		index: func(name, index string) string {
			if len(index) == 1 {
				return name + "_" + index
			}
			return name + "_{" + index + "}"
		},
		half: []string{"%d/2"}, times: []string{"%s*%s", "%s * %s"}, over: []string{"%s/%s"}, group: []string{"(%s)"},
		square: []string{"%s^2", "%s**2"}, sqrt: []string{"sqrt(%s)"}, grad: []string{"grad(f, %s)", "grad_f(%s)", "f'(%s)"},
		prox: []string{"prox(g, %s, %s)", "prox_{%s*g}(%s)", "resolvent(g, %s, %s)"}, equals: []string{" = ", " := ", " <- "},
		between: []string{"\n", "; ", ", ", "\r\n", "\r", " # and\u2028", " # then\v", " #\u0085", "\u2029", "\f"}, around: []string{"%s", "%s."},
		ranges: []string{"for %s = %d, ...", "%s >= %d"},
	}
	unicodeSpelling = plainSpelling.with(func(s *spelling) {
		s.names = map[string]string{"theta": "θ", "vartheta": "ϑ", "eps": "ε", "epsilon": "ϵ", "v": "𝑣"}
		s.times, s.square, s.sqrt = []string{"%s·%s", "%s × %s"}, []string{"%s²"}, []string{"√(%s)"}
		s.grad, s.equals, s.ranges = []string{"∇f(%s)"}, []string{" ← ", " ≔ "}, []string{"∀%s ≥ %d", "%s = %d, …"}
	})
	latexSpelling = plainSpelling.with(func(s *spelling) {
		s.names = map[string]string{"theta": `\theta`, "vartheta": `\vartheta`, "eps": `\varepsilon`, "epsilon": `\epsilon`}
		s.half, s.times = []string{"%d/2", `\frac{%d}{2}`, `\tfrac%d2`}, []string{"%s %s", `%s \cdot %s`, `%s\,%s`, "%s\n  %s"}
		s.over, s.group = []string{`\frac{%s}{%s}`, `\tfrac {%s} {%s}`, `\dfrac{%s}{%s}`}, []string{`\left(%s\right)`, `\bigl( %s \bigr)`, `\left\{%s\right\}`}
		s.square, s.sqrt = []string{`\left(%s\right)^{2}`, `(%s)^2`}, []string{`\sqrt{%s}`}
		s.grad = []string{`\nabla f(%s)`, `\nabla f\left(%s\right)`, `\nabla_x f\big(%s\big)`}
		s.prox = []string{
			`\operatorname{prox}_{%s g}(%s)`, `\mathrm{prox}_{%s, g}\left[%s\right]`, `\prox_{g}^{%s}(%s)`, `J_{%s \partial g}(%s)`,
			`(I + %s \partial g)^{-1}(%s)`, `\text{prox}_{%s}(g)\left(%s\right)`,
		}
		s.equals = []string{" &= ", " & = & ", ` \gets `, ` &\coloneqq `}
		s.between = []string{" \\\\\n", ", \\\\[2pt]\n", " \\label{eq:a} \\\\ % next\n", `, \quad `, "; \\nonumber \\\\\n", ` \quad\text{and}\quad `}
		s.around = []string{"\\begin{align*}\n%s.\n\\end{align*}", "\\[ \\left\\{ \\begin{array}{rcl} %s \\end{array} \\right. \\]", "$$\n%s\\,,\n$$"}
		s.ranges = []string{`$%s = %d, \dots$`, `\forall %s \geq %d`, `\text{for } %s = %d, \ldots, N`}
	})
)

var spellings = []spelling{
	plainSpelling,
	plainSpelling.with(func(s *spelling) { s.index = func(name, index string) string { return name + "[" + index + "]" } }),
	plainSpelling.with(func(s *spelling) {
		s.index, s.square = func(name, index string) string { return name + "^(" + index + ")" }, []string{"(%s)^2"}
	}),
	unicodeSpelling,
	unicodeSpelling.with(func(s *spelling) {
		s.index = func(name, index string) string {
			if strings.Contains(index, "/") {
				return name + "_{" + index + "}"
			}
			return smallLetters("ktnij+-0123", "ₖₜₙᵢⱼ₊₋₀₁₂₃")(name, index)
		}
	}),
	unicodeSpelling.with(func(s *spelling) {
		s.square = []string{"(%s)²"}
		s.index = func(name, index string) string {
			if strings.Contains(index, "/") {
				return name + "^{" + index + "}"
			}
			return smallLetters("ktnij+-0123", "ᵏᵗⁿⁱʲ⁺⁻⁰¹²³")(name, index)
		}
	}),
	latexSpelling,
	latexSpelling.with(func(s *spelling) { s.index = func(name, index string) string { return name + "^{" + index + "}" } }),
	latexSpelling.with(func(s *spelling) {
		s.letters = []string{"k", `\ell`}
		s.index = func(name, index string) string { return `\mathbf{` + name + "}^{(" + index + ")}" }
	}),
	plainSpelling.with(func(s *spelling) {
		s.program, s.square, s.sqrt = true, []string{"%s ** 2"}, []string{"np.sqrt(%s)", "math.sqrt(%s)"}
		s.grad, s.prox = []string{"f.gradient(%s)", "grad_f(%s)"}, []string{"prox_g(%[2]s, %[1]s)", "g.prox(%[2]s, %[1]s)", "prox_g(%s, %s)"}
	}),
}

func (s spelling) with(change func(*spelling)) spelling {
	change(&s)
	return s
}

type writer struct {
	spelling
	rng    *rand.Rand
	letter string // empty in the start lines
	first  int
}

func (w writer) pick(formats []string, args ...any) string {
	return fmt.Sprintf(strings.NewReplacer("% ", "%% ").Replace(formats[w.rng.IntN(len(formats))]), args...)
}

func (w writer) name(name string) string {
	if other := w.names[name]; other != "" {
		return other
	}
	return name
}

// variable names the entry of a program's sequence that has the given index in this pass.
func variable(name string, halves int) string {
	return strings.ReplaceAll(fmt.Sprint(name, "_at", halves, "halves"), "-", "minus")
}

func (w writer) entry(n node) string {
	if w.program {
		if w.letter == "" {
			n.index -= 2 * w.first
		}
		return variable(n.name, n.index)
	}
	size := fmt.Sprint(max(n.index, -n.index) / 2)
	if n.index%2 != 0 {
		size = w.pick(w.half, max(n.index, -n.index))
	}
	switch {
	case n.index < 0:
		size = "-" + size
	case w.letter != "" && n.index == 0:
		size = ""
	case w.letter != "":
		size = "+" + size
	}
	return w.index(w.name(n.name), w.letter+size)
}

func (w writer) formula(n node) string {
	text := func(i int) string { return w.formula(n.args[i]) }
	operand := func(i int) string {
		if slices.Contains([]string{"+", "-", "*", "/"}, n.args[i].op) {
			return w.pick(w.group, text(i))
		}
		return text(i)
	}
	switch n.op {
	case "number":
		return fmt.Sprint(n.index)
	case "name":
		return w.name(n.name)
	case "k":
		return w.letter
	case "first":
		if w.program || w.rng.IntN(2) == 0 {
			return "x0"
		}
		return w.index("x", "0")
	case "entry":
		return w.entry(n)
	case "+", "-":
		return text(0) + " " + n.op + " " + operand(1)
	case "*":
		return w.pick(w.times, operand(0), operand(1))
	case "/":
		return w.pick(w.over, operand(0), operand(1))
	case "square":
		return w.pick(w.square, operand(0))
	case "sqrt":
		return w.pick(w.sqrt, text(0))
	case "grad":
		return w.pick(w.grad, text(0))
	}
	return w.pick(w.prox, operand(0), text(1))
}

func (s spelling) write(r recurrence, rng *rand.Rand) string {
	w := writer{spelling: s, rng: rng, first: r.first}
	text := strings.Join([]string{"f in F(m, L)\n", "g in F(m, L)\n"}[:r.terms], "")
	for _, name := range []string{"theta", "vartheta", "eps", "epsilon"} {
		text += fmt.Sprintln("param", w.name(name), "=", constants[name])
	}
	for _, l := range r.starts {
		text += w.pick([]string{"", "start "}) + w.entry(l.target) + " = " + w.formula(l.value) + "\n"
	}
	w.letter = w.pick(w.letters)
	if w.program {
		return text + w.loop(r)
	}
	var body string
	for i, j := range rng.Perm(len(r.lines)) {
		if i > 0 {
			body += w.pick(w.between)
		}
		body += w.entry(r.lines[j].target) + w.pick(w.equals) + w.formula(r.lines[j].value)
	}
	text += w.pick(w.around, body) + "\n"
	if !r.startsSettleFirst() || rng.IntN(3) == 0 {
		text += w.pick(w.ranges, w.letter, r.first) + "\n"
	}
	return text
}

// loop writes the lines as Python, with a variable for each entry that is in use.
func (w writer) loop(r recurrence) string {
	text := fmt.Sprintf("for %s in range(%d, steps):\n", w.letter, r.first)
	var visit func(n node, do func(node))
	visit = func(n node, do func(node)) {
		do(n)
		for _, arg := range n.args {
			visit(arg, do)
		}
	}
	var moves, output string
	for _, l := range r.lines {
		text += "    " + w.entry(l.target) + " = " + w.formula(l.value) + "\n"
		lowest := l.target.index
		for _, other := range r.lines {
			visit(other.value, func(n node) {
				if n.op == "entry" && n.name == l.target.name && (n.index-lowest)%2 == 0 {
					lowest = min(lowest, n.index)
				}
			})
		}
		for i := lowest; i < l.target.index; i += 2 {
			moves += "    " + variable(l.target.name, i) + " = " + variable(l.target.name, i+2) + w.pick([]string{"", ".copy()"}) + "\n"
		}
		output = variable(l.target.name, l.target.index)
	}
	return text + moves + "return " + output
}
