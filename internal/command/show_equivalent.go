package command

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

const (
	// sameTo is the relative difference below which two methods' numbers count as equal.
	sameTo = 1e-9
	// comparedPasses is the least number of passes over which two methods are compared.
	comparedPasses = 20
)

// equivalentBuiltIn returns the spec of a built-in method that makes the same calls on the same classes, or
// nothing. The class is zero if it was not given.
func equivalentBuiltIn(s *shownMethod, family methods.Family, class lure.Class) string {
	tunedFor := cmp.Or(class, s.method.Class(class))
	if system := s.method.System(); system != nil {
		if p, ok := methods.MomentumForm(system); ok {
			return momentumSpec(p, tunedFor)
		}
		return ""
	}
	switch {
	case family.BuiltIn():
		return s.method.Name()
	case !s.method.Linear():
		return ""
	}
	// Two constant methods that agree over as many passes as they have states agree for ever.
	setup := methods.Setup{Class: tunedFor, Steps: comparedPasses + len(s.states), Distance: 1}
	own, _ := family.Member(methods.Setup{Class: class, Steps: setup.Steps}) // the zero Method has no response
	want := responseOf(own, setup)
	for _, entry := range methods.Catalogue() {
		// A setting of the user's may be one of the built-in's too.
		var shared []methods.Setting
		for _, axis := range family.Axes() {
			if slices.Contains(entry.Keys, axis.Key) {
				shared = append(shared, methods.Setting{Key: axis.Key, Value: axis.Values[0]})
			}
		}
		for _, settings := range [][]methods.Setting{nil, shared} {
			other, err := methods.New(entry.Name, setup, settings...)
			if err == nil && other.Linear() && want.equals(responseOf(other, setup)) {
				return other.Name()
			}
		}
	}
	return ""
}

// momentumSpec names a member of the momentum family by its most special name.
func momentumSpec(p methods.Parameters, class lure.Class) string {
	short := func(x float64) string { return strconv.FormatFloat(x, 'g', 12, 64) }
	specs := []string{"gm", "gm-fast", "fgm", "tmm", "hb"}
	if p.Beta == 0 && p.Gamma == 0 {
		specs = append(specs, "gm:alpha="+short(p.Alpha))
	}
	// The robust methods have β = κρ³/(κ − 1), β = ρ², and αm = (1 − ρ)²(1 + ρ).
	if tuning, err := methods.TuneRobustForRate(class, math.Cbrt(p.Beta*(1-class.M/class.L))); err == nil {
		byNu, byRho := "rmm:nu="+strconv.FormatFloat(tuning.Nu, 'g', 10, 64), "rmm:rho="+short(tuning.Rho)
		specs = append(specs, byNu, byRho)
		if len(byRho) < len(byNu) {
			slices.Reverse(specs[len(specs)-2:])
		}
	}
	rho := 0.0
	for step := 0.5; step > 1e-16; step /= 2 {
		if next := rho + step; (1-next)*(1-next)*(1+next) > p.Alpha*class.M {
			rho = next
		}
	}
	specs = append(specs, "rhb:rho="+short(math.Sqrt(p.Beta)), "ram:rho="+short(rho))
	for _, text := range specs {
		method, _ := methods.Parse(text, methods.Setup{Class: class}) // the zero Method has no parameters
		if q, ok := method.Parameters(); ok && alike([]float64{p.Alpha, p.Beta, p.Gamma}, []float64{q.Alpha, q.Beta, q.Gamma}, 0) {
			return text
		}
	}
	return fmt.Sprintf("momentum:alpha=%v,beta=%v,gamma=%v", p.Alpha, p.Beta, p.Gamma)
}

func alike(x, y []float64, scale float64) bool {
	return floats.EqualFunc(x, y, func(a, b float64) bool { return math.Abs(a-b) <= sameTo*max(math.Abs(a), scale) })
}

// response lists a method's calls: the term of each, numbered by first use, its class, and
// the weight in its point of each answer so far. The weight of x₀ is always 1.
type response struct {
	terms  []string
	points [][]float64
}

func (r response) equals(other response) bool {
	return len(r.terms) > 0 && slices.Equal(r.terms, other.terms) &&
		slices.EqualFunc(r.points, other.points, func(x, y []float64) bool { return alike(x, y, floats.Norm(x, math.Inf(1))) })
}

// responseOf leaves out the start of a constant method, as a transfer function does.
func responseOf(method methods.Method, setup methods.Setup) (r response) {
	run, err := method.Run(setup.Class, setup.Steps)
	if err != nil {
		return response{}
	}
	state := make([][]float64, len(run.Start.A))
	if method.CheckConstant() != nil {
		state, run.Passes = make([][]float64, 1), append([]lure.Pass{run.Start}, run.Passes...)
	}
	var seen []int
	for _, pass := range run.Passes {
		before := len(r.terms)
		combine := func(ofStates, ofAnswers []*big.Rat) []float64 {
			sum := make([]float64, before, before+len(ofAnswers))
			for j, row := range state {
				floats.AddScaled(sum[:len(row)], nearestFloat(ofStates[j]), row)
			}
			return append(sum, slice.Map(ofAnswers, nearestFloat)...)
		}
		for i, term := range pass.Terms {
			if !slices.Contains(seen, term) {
				seen = append(seen, term)
			}
			numberedTerm := run.Terms[term]
			numberedTerm.Name = strconv.Itoa(slices.Index(seen, term))
			r.terms, r.points = append(r.terms, numberedTerm.String()), append(r.points, combine(pass.C[i], pass.D[i][:i+1]))
		}
		next := slice.Make(len(pass.A), func(i int) []float64 { return combine(pass.A[i], pass.B[i]) })
		state = next
	}
	return r
}
