package methods

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods/internal/language"
)

// Equations returns the method as a text that [ParseEquations] reads back, with its
// settings written in. Where it uses m, L or N, it is the same method for the same setup,
// up to rounding. It is empty for a method that is not linear, and for a user's own schedule.
func (m Method) Equations() string {
	switch {
	case m.typed != nil:
		return m.typed.program.Text(m.typed.settings)
	case !m.Linear():
		return ""
	case m.formulas != nil:
		return m.formulas()
	case m.momentum != nil:
		return momentumText(*m.momentum, "")
	case m.system != nil:
		return m.matrixText()
	}
	return ""
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// formulas returns the equations of a method that Go code has made for an entry of the
// catalogue. A setting whose default comes from the problem is read from the first stage.
func formulas(name string, setup Setup, given settings, method Method) string {
	first := method.schedule.Cursor().Next()
	fill := func(file string, values ...Setting) string {
		program := textProgram("texts/coded/" + file + ".lure")
		chosen, _ := entryOf(file, program).exactSettings(values) // the builder has checked them
		return program.Text(chosen)
	}
	weights := []Setting{{"scale", given.or("scale", 1)}}
	if p, ok := given.get("p"); ok {
		weights = append(weights, Setting{"p", p}, Setting{"shift", 0})
	}
	step := Setting{"gamma", -first.B[0]}
	switch _, powered := given.get("p"); {
	case name == "agd" || name == "agd+" || name == "axgd":
		return fill(name, weights...)
	case name == "to-agd+":
		return fill("agd+", Setting{"scale", first.Weight})
	case name == "mu-agd+" && powered:
		return fill("mu-agd+-power", given.inOrder([]string{"p", "cap"})...)
	case name == "mu-agd+":
		return fill(name, given.inOrder([]string{"ratio"})...)
	case name == "regularized":
		return fill(name, Setting{"eps", given.or("eps", 0)}, Setting{"distance", given.or("distance", cmp.Or(setup.Distance, 1))})
	case name == "avaccsgd" && given.or("regularized", 0) == 1:
		return fill("avaccsgd-regularized", append(given.inOrder([]string{"delta"}), step)...)
	case name == "avsgd" || name == "accsgd" || name == "avaccsgd":
		return fill(name, append(given.inOrder([]string{"c", "delta"}), step)...)
	case name == "item" && setup.Class.M == setup.Class.L: // its formulas are 0/0
		return momentumText(Parameters{Alpha: 1 / setup.Class.L}, "")
	case method.momentum == nil:
		return fill(name)
	case len(given.inOrder([]string{"alpha", "beta", "gamma"})) > 0:
		return momentumText(*method.momentum, "")
	}
	return tunedText(name, setup.Class, given, method)
}

// tunedText writes a member of the momentum family with the published formulas for α, β
// and γ, so that the text follows the class. Where those fail, as at κ = 1, it has numbers.
func tunedText(name string, class lure.Class, given settings, method Method) string {
	const (
		ratio  = "(sqrt(kappa) - 1)/(sqrt(kappa) + 1)"
		step   = "param alpha = (1 - rho)^2*(1 + rho)/m\n"
		robust = step + "param beta = kappa*rho^3/(kappa - 1)\nparam gamma = beta/(L*alpha)\n"
	)
	rho, _ := method.PublishedRate()
	rate := "param rho = " + decimal(given.or("rho", rho)) + " in [0, 1]\n"
	tuning := map[string]string{
		"gm":      "param alpha = 1/L in [0, 2/L]\n",
		"gm-fast": "param alpha = 2/(L + m) in [0, 2/L]\n",
		"hb":      "param alpha = 4/(sqrt(L) + sqrt(m))^2\nparam beta = (" + ratio + ")^2\nparam gamma = 0\n",
		"fgm":     "param alpha = 1/L\nparam beta = " + ratio + "\nparam gamma = beta\n",
		"tmm":     "param rho = 1 - 1/sqrt(kappa) in [0, 1]\n" + robust,
		"rmm":     rate + robust,
		"rhb":     rate + "param alpha = (1 - rho)^2/m\nparam beta = rho^2\nparam gamma = 0\n",
		"ram": rate + step + "param beta = rho*(L*(1 - rho + 2*rho^2) - m*(1 + rho))/((L - m)*(3 - rho))\n" +
			"param gamma = rho*(L*(1 - rho^2) - m*(1 + 2*rho - rho^2))/((L - m)*(3 - rho)*(1 - rho^2))\n",
	}[name]
	want := *method.momentum
	text := momentumText(want, tuning)
	near := func(x, y float64) bool { return math.Abs(x-y) <= 1e-13*math.Abs(y) }
	if got, ok := readBack(text, class).Parameters(); ok && near(got.Alpha, want.Alpha) && near(got.Beta, want.Beta) && near(got.Gamma, want.Gamma) {
		return text
	}
	return momentumText(want, "")
}

// readBack returns the method of a text, or the zero Method if it has none.
func readBack(text string, class lure.Class) Method {
	family, err := ParseEquations("", text)
	if err != nil {
		return Method{}
	}
	method, _ := family.Member(Setup{Class: class})
	return method
}

// momentumText writes the momentum family with the given param lines, or else with p.
func momentumText(p Parameters, tuning string) string {
	alpha := "param alpha = " + decimal(p.Alpha) + "\n"
	if p.Beta == 0 && p.Gamma == 0 && !strings.Contains(tuning, "beta") {
		return cmp.Or(tuning, alpha) + "\nx = x - alpha*grad(x)\n"
	}
	return cmp.Or(tuning, alpha+"param beta = "+decimal(p.Beta)+"\nparam gamma = "+decimal(p.Gamma)+"\n") +
		"\ny = x + gamma*(x - x_prev)\nx, x_prev = x + beta*(x - x_prev) - alpha*grad(y), x\n"
}

// matrixText writes a system with the states s1, s2, … It has short decimals, unless those
// move the pole off 1, and then exact fractions.
func (m Method) matrixText() string {
	short := func(x *big.Rat) string {
		if nearest, isExact := x.Float64(); isExact {
			return decimal(nearest)
		}
		return language.Number(x)
	}
	for _, number := range []func(*big.Rat) string{short, language.Number} {
		for _, undriven := range []bool{false, true} {
			if text := m.writeMatrices(number, undriven); readBack(text, lure.Class{M: 1, L: 1}).System() != nil {
				return text
			}
		}
	}
	return ""
}

// writeMatrices can name u in every row, which makes a vector of a state that u never reaches.
func (m Method) writeMatrices(number func(*big.Rat) string, undriven bool) string {
	a, b, c := m.system.Rational()
	names := slice.Make(len(b), func(i int) string { return fmt.Sprint("s", i+1) })
	sum := func(weights []*big.Rat) string {
		return cmp.Or(exact.SumText(slice.Map(weights, number), "*", append(names, "u")), "0*u")
	}
	rows := make([]string, len(b))
	for i := range rows {
		if rows[i] = sum(append(a[i], b[i])); undriven && b[i].Sign() == 0 {
			rows[i] += " + 0*u"
		}
	}
	text := fmt.Sprintf("u = grad(%s)\n%s = %s\n", sum(c), strings.Join(names, ", "), strings.Join(rows, ", "))
	if m.output != nil {
		text += "output " + sum(m.output) + "\n"
	}
	return text
}
