package language

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/internal/slice"
)

// Parameters returns the names of the parameters, in the spelling of a [Key].
func (p *Program) Parameters() []string {
	return slice.Map(p.parameters, func(p parameter) string { return key(p.name.text) })
}

// Warnings returns what is allowed in the text but is likely to be a mistake.
func (p *Program) Warnings() []string { return p.syntax.warnings }

// Varies reports whether the body uses k, N, x₀ or a scalar state.
func (p *Program) Varies() bool { return p.varies != "" }

// States returns the names of the vectors that the body reads before it assigns them.
// They come first among those that a run carries.
func (p *Program) States() (names []string) {
	for _, s := range p.slots {
		if s.state {
			names = append(names, s.name)
		}
	}
	return names
}

// Text returns the text, with the settings in place of the parameters' defaults.
func (p *Program) Text(settings []*big.Rat) string {
	var text strings.Builder
	var from int32
	for i, setting := range settings {
		if setting != nil {
			value := p.parameters[i].value
			text.WriteString(p.syntax.text[from:value.from] + Number(setting))
			from = value.to
		}
	}
	return text.String() + p.syntax.text[from:]
}

// Number writes x as a short decimal if it is one, and otherwise as a fraction.
func Number(x *big.Rat) string {
	text := strconv.FormatFloat(toFloat(x), 'g', -1, 64)
	if decimal, ok := new(big.Rat).SetString(text); ok && decimal.Cmp(x) == 0 {
		return text
	}
	return x.RatString()
}

// Meant returns the number that the finite x was most likely typed as: a decimal of up to
// 15 digits, or else a fraction of a small denominator, or else the shortest decimal.
func Meant(x float64) *big.Rat {
	const maxDenominator = 1e6
	text := strconv.FormatFloat(x, 'e', -1, 64)
	decimal, _ := new(big.Rat).SetString(text)
	if strings.Index(strings.TrimPrefix(text, "-"), "e") <= len("0.12345678901234") || math.Abs(x) > maxDenominator {
		return decimal
	}
	// The convergents p/q of the continued fraction of x.
	p, q, lastP, lastQ := math.Floor(x), 1.0, 1.0, 0.0
	for rest := x - p; q <= maxDenominator; {
		if p/q == x {
			return big.NewRat(int64(p), int64(q))
		}
		whole := math.Floor(1 / rest)
		p, q, lastP, lastQ, rest = whole*p+lastP, whole*q+lastQ, p, q, 1/rest-whole
	}
	return decimal
}

// Uses reports which of m, L and N the method depends on, given which parameters are set.
func (p *Program) Uses(settings []*big.Rat) (m, l, n bool) {
	roots := slices.Concat(p.start.scalars(), p.body.scalars(), p.output.scalars(), p.given.scalars(), p.measure.scalars())
	for _, t := range p.terms {
		for _, in := range t.classes {
			roots = append(roots, in.constants...)
		}
	}
	for _, s := range p.scalarStates {
		roots = append(roots, s.first, s.next)
	}
	return p.uses(settings, append(roots, p.limit))
}

func (p *Program) uses(settings []*big.Rat, roots []ref) (m, l, n bool) {
	for r, used := range p.reached(p.operations, Binding{Settings: settings}.isSet, roots) {
		code := p.operations[r].code
		m, l, n = m || used && code == opM, l || used && code == opL, n || used && code == opHorizon
	}
	return m, l, n
}

// Range is a parameter with its value and the interval in which a design searches.
type Range struct {
	Key              string
	Value, Low, High float64
}

// Ranges returns the parameters that have a range. A search covers a box, so it is an error
// if the range of a parameter that is not set depends on one that varies: one that is listed,
// or has a range and is not set.
func (p *Program) Ranges(b Binding, listed func(string) bool) (ranges []Range, err error) {
	e := p.evaluator(b)
	defer e.explain(&err)
	defer catch(&err)
	for i, parameter := range p.parameters {
		if parameter.parameterLine.low == nil {
			continue
		}
		at := parameter.parameterLine.low.start()
		if _, l, _ := p.uses(b.Settings, []ref{parameter.low, parameter.high}); l && b.L == 0 {
			at.fail("this range uses L, which is not given: add -L")
		}
		used := p.reached(p.operations, b.isSet, []ref{parameter.low, parameter.high})
		for j, other := range p.parameters[:i] {
			if varies := listed(key(other.name.text)) || other.parameterLine.low != nil && !b.isSet(j); varies && used[other.self] && !b.isSet(i) {
				at.fail("this range depends on %[1]s, which is searched too: search a ratio instead, as in param share = 0.5 in [0, 1]; param %[2]s = share*%[1]s", other.name.typed, parameter.name.typed)
			}
		}
		r := Range{key(parameter.name.text), toFloat(e.value(parameter.self)), toFloat(e.value(parameter.low)), toFloat(e.value(parameter.high))}
		if !(r.Low < r.High && r.High-r.Low < maxWidth) {
			at.fail("[%g, %g] is no range to search: its ends must be finite, and the first below the second", r.Low, r.High)
		}
		ranges = append(ranges, r)
	}
	return ranges, nil
}

const maxWidth = 1e300
