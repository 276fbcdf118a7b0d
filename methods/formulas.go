package methods

import (
	"cmp"
	"fmt"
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
		return m.typed.program.Text(m.typed.binding.Settings)
	case !m.Linear():
		return ""
	case m.formulas != nil:
		return m.formulas()
	case m.momentum != nil:
		return momentumText(*m.momentum)
	case m.system != nil:
		return m.matrixText()
	}
	return ""
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// readBack returns the method of a text, or the zero Method if it has none.
func readBack(text string, class lure.Class) Method {
	family, err := ParseEquations("", text)
	if err != nil {
		return Method{}
	}
	method, _ := family.Member(Setup{Class: class})
	return method
}

// momentumText writes a member of the momentum family with numbers.
func momentumText(p Parameters) string {
	lines := "param alpha = " + decimal(p.Alpha) + "\n"
	if p.Beta != 0 || p.Gamma != 0 {
		lines += "param beta = " + decimal(p.Beta) + "\nparam gamma = " + decimal(p.Gamma) + "\n"
	}
	return withMomentumStep(lines)
}

// withMomentumStep completes the lines that give alpha, and perhaps beta and gamma.
func withMomentumStep(lines string) string {
	if !strings.Contains(lines, "beta") {
		return lines + "\nx = x - alpha*grad(x)\n"
	}
	return lines + "\ny = x + gamma*(x - x_prev)\nx, x_prev = x + beta*(x - x_prev) - alpha*grad(y), x\n"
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
		rows[i] = sum(append(a[i], b[i]))
		if undriven && b[i].Sign() == 0 {
			rows[i] += " + 0*u"
		}
	}
	text := fmt.Sprintf("u = grad(%s)\n%s = %s\n", sum(c), strings.Join(names, ", "), strings.Join(rows, ", "))
	if m.output != nil {
		text += "output " + sum(m.output) + "\n"
	}
	return text
}
