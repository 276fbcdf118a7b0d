package command

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/jsonform"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

type showJSON struct {
	Method     string   `json:"method"`
	Equations  *string  `json:"equations"`
	States     int      `json:"states"`
	Calls      int      `json:"calls"`
	StateNames []string `json:"state_names"`
	CallTerms  []string `json:"call_terms"`
	Varies     bool     `json:"varies"`
	matricesJSON[float64]
	Exact       matricesJSON[string]    `json:"exact"`
	Passes      []matricesJSON[float64] `json:"passes,omitempty"`
	Start       matricesJSON[float64]   `json:"start"`
	Point       string                  `json:"point"`
	AsRead      []string                `json:"as_read"`
	Numerator   []jsonform.Float        `json:"numerator"`
	Denominator []jsonform.Float        `json:"denominator"`
	Poles       []rootJSON              `json:"poles"`
	Zeros       []rootJSON              `json:"zeros"`
	Equivalent  *string                 `json:"equivalent"`
	Adjustment  float64                 `json:"adjustment,omitempty"`
}

type matricesJSON[T float64 | string] struct {
	A, B, C, D [][]T
}

type rootJSON struct {
	Re float64 `json:"re"`
	Im float64 `json:"im"`
}

func newMatricesJSON[T float64 | string](p lure.Pass, entry func(*big.Rat) T) matricesJSON[T] {
	convert := func(m [][]*big.Rat) [][]T {
		return slice.Map(m, func(row []*big.Rat) []T { return slice.Map(row, entry) })
	}
	return matricesJSON[T]{convert(p.A), convert(p.B), convert(p.C), convert(p.D)}
}

func nearestFloat(x *big.Rat) float64 { return exact.Rat(x).Float() }

func (s *shownMethod) json() showJSON {
	orNull := func(text string) *string {
		if text == "" {
			return nil
		}
		return &text
	}
	first := s.passes[0]
	j := showJSON{
		Method: s.method.Name(), Equations: orNull(s.equations), States: len(s.states), Calls: len(first.Terms), StateNames: s.states,
		Varies: s.varies, matricesJSON: newMatricesJSON(first, nearestFloat), Exact: newMatricesJSON(first, (*big.Rat).RatString),
		Start: newMatricesJSON(s.start, nearestFloat), Point: s.method.Point(), AsRead: s.asRead, Equivalent: orNull(s.equivalent), Adjustment: spec.Adjustment(s.method),
	}
	for _, term := range first.Terms {
		j.CallTerms = append(j.CallTerms, s.terms[term].Name)
	}
	if s.varies {
		for _, pass := range s.passes {
			j.Passes = append(j.Passes, newMatricesJSON(pass, nearestFloat))
		}
	}
	if g, ok := s.transfer(); ok {
		j.Numerator, j.Zeros = polynomialJSON(g.Numerator)
		j.Denominator, j.Poles = polynomialJSON(g.Denominator)
	}
	return j
}

// polynomialJSON returns the coefficients in z, the highest first, and the roots.
func polynomialJSON(p exact.Polynomial) (coefficients []jsonform.Float, roots []rootJSON) {
	for _, c := range slices.Backward(p.InZ()) {
		coefficients = append(coefficients, jsonform.Float(c.Float()))
	}
	return coefficients, slice.Map(estimate.RootsInZ(p), func(z complex128) rootJSON { return rootJSON{real(z), imag(z)} })
}

// report prints the equations, and all else as comments.
func (s *shownMethod) report(w io.Writer) {
	var notes bytes.Buffer
	if s.terms[0].M != nil || s.terms[0].Kind != lure.FunctionTerm {
		fmt.Fprintf(&notes, "With %s:\n", strings.Join(termTexts(s.terms), " and "))
	}
	switch {
	case !s.method.Linear():
		fmt.Fprintln(&notes, "The method also restarts or compares values of f, so it has no equations. This is its linear part.")
	case s.equations == "" && s.varies:
		fmt.Fprintln(&notes, "The method is a list of stages, which take one gradient each.")
	}
	if s.asRead != nil {
		fmt.Fprintf(&notes, "The first passes, as they are read:\n  %s\n\n", strings.Join(s.asRead, "\n  "))
	}
	fmt.Fprintln(&notes, "A pass is ξ⁺ = Aξ + Bu and y = Cξ + Du, where ξ is the state and call i answers u_i at y_i.")
	for k, pass := range s.passes {
		fmt.Fprintln(&notes)
		if !s.method.Varies() {
			s.writeMatrices(&notes, pass)
			break
		}
		fmt.Fprintf(&notes, "Pass %d:\n", k+1)
		s.writeMatrices(&notes, pass)
	}
	fmt.Fprintln(&notes)
	s.writeStart(&notes)
	if g, ok := s.transfer(); ok {
		fmt.Fprintf(&notes, "\nG(z) = %v\n  poles  %s\n  zeros  %s\n", g, rootsText(g.Denominator), rootsText(g.Numerator))
	}
	switch {
	case s.equivalent == "" || s.equivalent == s.method.Name():
	case s.varies:
		fmt.Fprintf(&notes, "\nOver %d passes, it makes the same calls as %s.\n", comparedPasses, s.equivalent)
	default:
		fmt.Fprintf(&notes, "\nThis is %s, perhaps in other coordinates: the two have one transfer function.\n", s.equivalent)
	}

	if !s.method.Typed() {
		fmt.Fprintf(w, "# %s\n", cli.OneLine(s.method.Name()))
	}
	if s.equations != "" {
		fmt.Fprintf(w, "%s\n\n", strings.TrimSpace(withoutLastComments(s.equations)))
	}
	for line := range strings.Lines(notes.String()) {
		fmt.Fprintln(w, strings.TrimSpace("# "+line))
	}
}

// withoutLastComments drops the notes of an earlier lure show, which an edit has outdated.
func withoutLastComments(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	for strings.HasPrefix(lines[len(lines)-1], "#") {
		lines = lines[:len(lines)-1]
	}
	return strings.Join(lines, "\n")
}

// writeMatrices prints [A B; C D] with a name on each row and column.
func (s *shownMethod) writeMatrices(w io.Writer, p lure.Pass) {
	columns := cli.Columns(w)
	row := func(label string, ofStates, ofAnswers []string, note string) {
		fmt.Fprintf(columns, "  %s\t%s\t|\t%s\t%s\n", label, strings.Join(ofStates, "\t"), strings.Join(ofAnswers, "\t"), note)
	}
	m := newMatricesJSON(p, entryText)
	row("", s.states, numbered("u", len(p.Terms)), "")
	for i, state := range s.states {
		row(state+"⁺", m.A[i], m.B[i], map[int]string{0: "A | B"}[i])
	}
	for i, point := range numbered("y", len(p.Terms)) {
		row(point, m.C[i], m.D[i], map[int]string{0: "C | D"}[i]+"\t"+s.callText(p, i, "u", point))
	}
	columns.Flush()
}

// numbered returns the names of a few things, or the bare name of one.
func numbered(name string, count int) []string {
	if count == 1 {
		return []string{name}
	}
	return slice.Make(count, func(i int) string { return fmt.Sprint(name, i+1) })
}

// callText says what the answer of a call is.
func (s *shownMethod) callText(p lure.Pass, call int, letter, point string) string {
	answer, term := numbered(letter, len(p.Terms))[call], s.terms[p.Terms[call]]
	switch direct := p.D[call][call].Sign() == 0; {
	case term.Kind == lure.SetTerm:
		return fmt.Sprintf("%s is normal to %s at %s", answer, term.Name, point)
	case term.Kind == lure.MapTerm:
		return fmt.Sprintf("%s = %s − %s(%[2]s)", answer, point, term.Name)
	case term.Kind == lure.FunctionTerm && direct:
		return fmt.Sprintf("%s = ∇%s(%s)", answer, term.Name, point)
	case term.Kind == lure.FunctionTerm:
		return fmt.Sprintf("%s ∈ ∂%s(%s)", answer, term.Name, point)
	case direct:
		return fmt.Sprintf("%s = %s(%s)", answer, term.Name, point)
	}
	return fmt.Sprintf("%s ∈ %s(%s)", answer, term.Name, point)
}

func (s *shownMethod) writeStart(w io.Writer) {
	names := append([]string{"x0"}, numbered("u′", len(s.start.Terms))...)
	var starts []string
	for i, state := range s.states {
		if state != "x0" {
			starts = append(starts, state+" = "+sumText(slices.Concat(s.start.A[i], s.start.B[i]), names))
		}
	}
	fmt.Fprintf(w, "It starts from %s", strings.Join(starts, ", "))
	for i := range s.start.Terms {
		fmt.Fprintf(w, ",\n  where %s", s.callText(s.start, i, "u′", sumText(slices.Concat(s.start.C[i], s.start.D[i]), names)))
	}
	point := s.method.Point()
	switch {
	case s.method.Typed():
	case point == "output":
		point = "its output"
	case point == "y" && !strings.Contains(s.equations, "output y"):
		point = "the point of its next call"
	case !strings.Contains(s.equations, point):
		point = s.states[0]
	}
	fmt.Fprintf(w, ", and reports %s.\n", point)
}

func sumText(weights []*big.Rat, names []string) string {
	return cmp.Or(exact.SumText(slice.Map(weights, entryText), "·", names), "0")
}

// entryText prints a short fraction as it is, and any other number to 12 digits.
func entryText(x *big.Rat) string {
	const short = 8
	text, fraction := fmt.Sprintf("%.12g", nearestFloat(x)), x.RatString()
	if len(text) > short && len(fraction) <= short {
		return fraction
	}
	return text
}

func rootsText(p exact.Polynomial) string {
	var texts []string
	for _, z := range estimate.RootsInZ(p) {
		switch {
		case imag(z) == 0:
			texts = append(texts, fmt.Sprintf("%.12g", real(z)))
		case imag(z) > 0:
			texts = append(texts, fmt.Sprintf("%.12g ± %.12gi", real(z), math.Abs(imag(z))))
		}
	}
	return cmp.Or(strings.Join(texts, ", "), "none")
}
